"""The months that a run describes: choosing them, and naming them."""

from dataclasses import replace
from itertools import groupby

import pandas as pd

from milkshed.common.names import fold
from milkshed.errors import InputError
from milkshed.parameters import Parameter
from milkshed.parameters.settings import Settings
from milkshed.tables import parse_month

LATEST = "latest"
BASE_YEAR = 2017
YEAR = Parameter(
    "year",
    "the built-in baseline: the paper's year, or one carried forward from it; `latest` is the newest twelve months",
    str(BASE_YEAR),
    kind="text",
    choices=(str(BASE_YEAR), "2024", "2025", LATEST),
)
MONTHS = (
    Parameter(
        "first_month", "first month, as in 2024-01; `latest` is the last period in milk_growth", LATEST, kind="text"
    ),
    Parameter("last_month", "last month, likewise", LATEST, kind="text"),
    replace(
        YEAR, meaning="a calendar year or `latest`, in place of first_month and last_month", default=LATEST, choices=()
    ),
)


def chosen_months(settings: Settings, latest: pd.PeriodIndex) -> pd.PeriodIndex:
    """`year` stands for both ends, so of it and an end, the one that is set later holds."""
    ranks = {fold(name): rank for rank, layer in enumerate(settings.layers) for name, _ in layer.values}
    year = settings.get("year")
    whole = latest if fold(year) == LATEST else calendar_year(_year(year))
    ends = []
    for name, end in (("first_month", 0), ("last_month", -1)):
        typed = settings.get(name)
        month = latest[end] if fold(typed) == LATEST else _month(name, typed)
        own_rank, year_rank = ranks.get(fold(name), -1), ranks.get("year", -1)
        if own_rank == year_rank >= 0 and month != whole[end]:
            raise InputError(f"year={year} and {name}={typed} disagree. Set the year or the months, not both.")
        ends.append(month if own_rank > year_rank else whole[end])
        settings.used[name] = str(ends[-1])
    del settings.used["year"]
    if ends[0] > ends[1]:
        raise InputError(f"first_month is {ends[0]}, which is after last_month, {ends[1]}. Set both.")
    return pd.period_range(*ends)


def _month(setting: str, typed: str) -> pd.Period:
    try:
        return pd.Period(parse_month(typed), "M")
    except InputError as error:
        raise InputError(f"{setting}: {error}") from None


def _year(typed: str) -> int:
    if not (typed.isascii() and typed.isdecimal() and 1900 <= int(typed) <= 2200):
        raise InputError(f"year: '{typed}' is not a year. Write it like 2024, or write {LATEST}.")
    return int(typed)


def calendar_year(year: int) -> pd.PeriodIndex:
    return pd.period_range(f"{year}-01", periods=12, freq="M")


def in_words(months: pd.PeriodIndex) -> str:
    """Such as `2024`, `June 2025` or `2017 and July 2025 to June 2026`."""
    runs = []
    for _, numbered in groupby(enumerate(sorted(set(months))), key=lambda pair: pair[1].ordinal - pair[0]):
        run = [month for _, month in numbered]
        first, last = (month.strftime("%B %Y") for month in (run[0], run[-1]))
        is_a_year = len(run) == 12 and run[0].month == 1
        runs.append(str(run[0].year) if is_a_year else first if first == last else f"{first} to {last}")
    return " and ".join(runs)
