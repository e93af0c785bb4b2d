"""NASS's milk production by state: from Quick Stats as downloaded, or as a table by quarter and state."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from milkshed.common.names import fold, some
from milkshed.data.fmmo.order_layout import MILK, ORDERS, STATE, YEAR
from milkshed.data.fmmo.periods import in_words
from milkshed.errors import InputError
from milkshed.output.states import INSET, NAMES, state_code
from milkshed.tables import Column, Problems, Source, Table, parse_number

ITEM = "MILK - PRODUCTION, MEASURED IN LB"
OTHER_STATES = "Other States"
LARGEST_LUMPED = 0.01  # a state with more of the nation's milk than this is always reported by name
MOST_ESTIMATED = 0.1  # of the period's milk
MONTH_NAMES = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
# The first month and the number of months of each period that Quick Stats names.
SPANS = {"year": (1, 12)} | {name: (number, 1) for number, name in enumerate(MONTH_NAMES, 1)}
SPANS |= {f"{MONTH_NAMES[first]}thru{MONTH_NAMES[first + 2]}": (first + 1, 3) for first in range(0, 12, 3)}


def _text(name: str, in_the_api: str, optional: bool = False) -> Column:
    return Column(name, "text", blanks=True, aliases=(in_the_api,), optional=optional)


QUICK_STATS = Table(
    "download",
    (
        YEAR,
        _text("Period", "reference_period_desc"),
        _text("Geo Level", "agg_level_desc", optional=True),
        _text("State", "state_name"),
        _text("Data Item", "short_desc"),
        _text("Domain", "domain_desc", optional=True),
        Column("Value", "text", blanks=True),
    ),
    key=(),
)
BY_QUARTER = Table("state_milk_quarterly", (Column("quarter", "quarter"), STATE, MILK), ("quarter", "state"))
MARKS = {("dataitem", "value"): QUICK_STATS, ("shortdesc", "value"): QUICK_STATS, ("quarter", "state"): BY_QUARTER}

Span = tuple[pd.Period, int]  # the first month, and the number of months
Figures = dict[Span, dict[str, float]]  # pounds by state's code


class NotCovered(InputError):
    """The figures do not reach over the period."""


def files_in(source: Source) -> dict[Path, Table]:
    """A download is known by its headings, since its name is a string of random letters."""
    found: dict[Path, Table] = {}
    for path in source.files():
        if not any(fold(path.stem) == fold(table.name) for table in ORDERS.tables):
            for row in source.grid(path)[:20]:
                headings = {fold(str(cell)) for cell in row}
                found.update((path, table) for marks, table in MARKS.items() if headings.issuperset(marks))
    return found


def read(source: Source, files: dict[Path, Table]) -> Figures:
    figures: Figures = {}
    problems = Problems()
    for path, table in files.items():
        rows = source.beside(path).read([table])[table.name]
        entries = _from_quick_stats(rows, path.name) if table is QUICK_STATS else _from_quarters(rows)
        for row, span, name, cell in entries:
            where = f"{path.name}, row {row}"
            state = OTHER_STATES if fold(name) == fold(OTHER_STATES) else state_code(name)
            if state is None:
                if fold(name) not in ("us", "ustotal", "unitedstates"):
                    problems.add(where, f"'{name}' is not a state. Correct it.")
                continue
            pounds = _pounds(cell, where, problems)
            if not np.isnan(pounds) and figures.setdefault(span, {}).setdefault(state, pounds) != pounds:
                problems.add(where, f"{name} has another figure for this period elsewhere. Keep the newer.")
    problems.raise_if_any()
    return figures


def _from_quick_stats(rows: pd.DataFrame, file: str) -> list[tuple[int, Span, str, str | float]]:
    text = rows.drop(columns=["year", "Value"]).fillna("").map(fold)
    is_wanted = (text["Data Item"] == fold(ITEM)) & text["Period"].isin(SPANS)
    is_wanted &= (text.get("Geo Level", "state") == "state") & (text.get("Domain", "total") == "total")
    if not is_wanted.any():
        raise InputError(f"{file}: it has no rows by state for '{ITEM}'. Download those, or take it out of the data.")
    return [
        (row, (pd.Period(year=year, month=SPANS[fold(period)][0], freq="M"), SPANS[fold(period)][1]), state, value)
        for row, year, period, state, value in rows.loc[is_wanted, ["year", "Period", "State", "Value"]].itertuples()
    ]


def _from_quarters(rows: pd.DataFrame) -> list[tuple[int, Span, str, str | float]]:
    return [
        (row, (pd.Period(quarter).asfreq("M", "start"), 3), state, 1e6 * millions)
        for row, quarter, state, millions in rows[["quarter", "state", MILK.name]].itertuples()
    ]


def _pounds(cell: str | float, where: str, problems: Problems) -> float:
    """NASS writes a code such as (D) where it withholds a figure, and always sets off thousands with commas."""
    if not isinstance(cell, str):
        return cell
    if re.fullmatch(r"\([A-Z]+\)", cell):
        return np.nan
    try:
        pounds = float(cell.replace(",", "")) if re.fullmatch(r"\d{1,3}(,\d{3})+", cell) else parse_number(cell)
    except InputError as error:
        problems.add(where, str(error))
        return np.nan
    if pounds < 0:
        problems.add(where, "production is negative. Correct it.")
    return pounds


def production(figures: Figures, months: pd.PeriodIndex, typical: pd.Series) -> tuple[pd.Series, list[str]]:
    """The pounds of these months in each state, and what had to be estimated.

    `typical` is a rough figure for each state's pounds a year. Alaska and Hawaii are in no region, and are left out.
    """
    named: Figures = {}
    for span in sorted(figures):
        year_before = {one: by_state for one, by_state in named.items() if one[0].year == span[0].year - 1}
        named[span] = _with_lumped_states(figures[span], year_before, typical)
    whole_years = {month.year for month in months if month.month == 1 and month + 11 in months}

    def in_month(month: pd.Period) -> dict[str, float]:
        """The month's own figure, or else its days' share of the quarter's or of a whole year's."""
        pounds: dict[str, float] = {}
        for length in (12, 3, 1) if month.year in whole_years else (3, 1):
            first = month - (month.month - 1) % length
            share = month.days_in_month / sum((first + later).days_in_month for later in range(length))
            pounds |= {state: share * figure for state, figure in named.get((first, length), {}).items()}
        return pounds

    states = typical.index.difference(list(INSET))
    by_month, a_year_before = (pd.DataFrame(map(in_month, when), months, states) for when in (months, months - 12))
    is_absent, notes = by_month.isna(), []
    if is_absent.any(axis=None):  # small states are reported only once a quarter is over
        by_month = by_month.fillna(a_year_before)
        gap = f"{some(NAMES[code] for code in states[is_absent.any()])} in {in_words(months[is_absent.any(axis=1)])}"
        if by_month.isna().any(axis=None) or (is_absent @ typical[states]).max() > MOST_ESTIMATED * typical.sum():
            raise NotCovered(f"NASS's figures lack {gap}")
        notes.append(f"NASS's figures lack {gap}, so those of a year before stand in.")
    spans = [span for span in figures if months[0] < span[0] + span[1] and span[0] <= months[-1]]
    if lumped := [code for code in states if any(code in named[span] and code not in figures[span] for span in spans)]:
        notes.append(f"NASS's '{OTHER_STATES}' are shared among {', '.join(lumped)}, by their earlier output.")
    return by_month.sum(), notes


def _with_lumped_states(reported: dict[str, float], year_before: Figures, typical: pd.Series) -> dict[str, float]:
    by_state = dict(reported)
    lumped = [state for state in typical.index if state not in by_state]
    total = by_state.pop(OTHER_STATES, None)
    if total is None or not lumped or typical[lumped].max() > LARGEST_LUMPED * typical.sum():
        return by_state

    def a_month(state: str) -> float:
        known = [(pounds[state], length) for (_, length), pounds in year_before.items() if state in pounds]
        return sum(one[0] for one in known) / sum(one[1] for one in known) if known else typical[state] / 12

    weights = pd.Series({state: a_month(state) for state in lumped})
    return by_state | (total * weights / weights.sum()).to_dict()
