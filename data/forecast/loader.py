"""The quarterly, monthly and weekly tables, with any downloads laid over them, as far as a forecast may see them."""

from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

import pandas as pd

from milkshed.common.names import fold, some
from milkshed.data.forecast import checks
from milkshed.data.forecast.downloads import find_downloads, headings_of
from milkshed.data.forecast.figures import Download, Figures, read_figures
from milkshed.data.forecast.layout import ENERGY, MONTHLY, QUARTERLY, UNITED_STATES, WEEKLY
from milkshed.data.order_rules import ORDER_RULES, read_rules
from milkshed.errors import InputError
from milkshed.models.forecast.as_of.published import QUARTER_LAG, Recent, month_of, released_on, visible
from milkshed.models.forecast.class_formulas import ClassFormulas
from milkshed.models.forecast.energy_index import tornqvist
from milkshed.models.forecast.series import BEHAVIOURAL
from milkshed.parameters.settings import Settings
from milkshed.tables import Problems, Source, parse_quarter

LONGEST_WAIT = 2  # quarters that the default origin goes back for a series that is published late


@dataclass(frozen=True)
class Quarterly:
    frame: pd.DataFrame  # a row for every quarter, and a column for every series and NWEEKS
    origin: pd.Period
    remarks: list[str]
    recent: Recent | None = None  # None for a forecast from quarterly data alone
    source: str = ""  # whose figures these are
    unread: tuple[str, ...] = ()

    @property
    def notes(self) -> list[str]:
        """The remarks, and the files that were not read. A run warns of those by itself."""
        unread = f"Not read, being neither a table of the model nor a download that it knows: {some(self.unread)}."
        return [*self.remarks, unread] if self.unread else self.remarks


def load(source: Source, origin: pd.Period | None = None, as_of: pd.Timestamp | None = None) -> Quarterly:
    """Impossible figures that the forecast would see are refused. Later ones are left unscored."""
    if origin is not None and as_of is not None:
        raise InputError("Set origin, for a forecast from quarterly data alone, or as_of, but not both.")
    notes: list[str] = []
    downloads, others = find_downloads(source)
    (quarterly, monthly, weekly), whose = _tables(source, downloads, others, notes)
    has_tables = bool(monthly.rows or weekly.rows)
    for download in downloads:
        said = [
            one.lay_over(download.name, download.frames[one.table.name], download.approximate)
            for one in (quarterly, monthly, weekly)
            if one.table.name in download.frames
        ]
        notes += list(filter(None, said)) or [f"{download.name} adds no whole period, and is not used."][: len(said)]

    frame = quarterly.frame.reindex(pd.period_range(quarterly.frame.index.min(), quarterly.frame.index.max()))
    frame["PPC"] = frame["PPC"].fillna(1e6 * frame["MILK"] / frame["COW"])
    frame["FUSE"] = frame["FUSE"].fillna((frame["MILK"] - frame["MKT"]).where(lambda use: use > 0))
    last = _origin(frame, origin, as_of, quarterly.file, notes)
    seen, problems = frame.loc[:last], Problems()
    checks.report(checks.quarterly_findings(seen), quarterly, source, problems)
    problems.raise_if_any()
    notes += _leave_unscored(frame, last) + checks.disagreements(seen)

    recent = Recent(visible(monthly.frame, as_of), visible(weekly.frame, as_of), as_of)
    has_news = (recent.monthly.index.append(month_of(recent.weekly.index)).asfreq("Q") > last).any()
    if uses_recent := origin is None and (has_tables or has_news):
        for figures, table in ((monthly, recent.monthly), (weekly, recent.weekly)):
            checks.report(checks.recent_findings(table, seen), figures, source, problems)
        problems.raise_if_any()
        for message in checks.monthly_disagreements(recent.monthly, seen):
            source.warn(monthly.file, message)
    ClassFormulas(read_rules(source)).attach(frame)
    read = [source.where(table.name) for table in (*UNITED_STATES.tables, ORDER_RULES)]
    unread = tuple(path.name for path in others if not any(place.startswith(path.name) for place in read))
    return Quarterly(frame, last, notes, recent if uses_recent else None, whose, unread)


def read_quarter(settings: Settings, name: str) -> pd.Period | None:
    if (text := settings.get(name)) is None:
        return None
    try:
        return pd.Period(parse_quarter(text))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def read_day(settings: Settings, name: str) -> pd.Timestamp | None:
    return None if (text := settings.get(name)) is None else pd.Timestamp(text)


def _tables(
    source: Source, downloads: list[Download], others: list[Path], notes: list[str]
) -> tuple[list[Figures], str]:
    """The quarterly, monthly and weekly figures before any download, and whose they are."""
    taken = {fold(download.path.stem) for download in downloads}
    own = [table for table in (MONTHLY, WEEKLY) if source.has(table.name) and table.name not in taken]
    base, whose = source, "USDA and other U.S. government series, built in" if source.builtin else "your own series"
    updates = downloads or own or source.has(ORDER_RULES.name)
    if updates and not source.has(QUARTERLY.name) and not _has_misnamed_quarters(source, others):
        base, whose = source.beside(UNITED_STATES.folder, builtin=True), "the built-in U.S. series and your files"
        notes.append("There is no table `quarterly` among the data, so the files there update the built-in tables.")
        rows = base.read([table for table in (QUARTERLY, MONTHLY, WEEKLY) if table not in own])
        rows |= source.read([*own, ENERGY]) if own or source.has(ENERGY.name) else {}
    else:
        rows = source.read([QUARTERLY, *own, ENERGY])
    tables = [
        read_figures(source if table in own else base, table, rows.get(table.name), notes)
        for table in (QUARTERLY, MONTHLY, WEEKLY)
    ]
    if len(rows.get(ENERGY.name, ())):
        tables[0].frame["EI"] = float("nan")  # the index has a base of its own
        notes += filter(None, [tables[0].lay_over(source.where(ENERGY.name), _energy_index(source, rows[ENERGY.name]))])
        for download in downloads:
            download.frames.get(QUARTERLY.name, pd.DataFrame()).drop(columns="EI", errors="ignore", inplace=True)
    return tables, whose


def _has_misnamed_quarters(source: Source, others: list[Path]) -> bool:
    """Whether the user seems to have meant a quarterly table of their own, which the built-in one must not replace."""
    files = source.files()
    beside = [path for path in source.path.iterdir() if path not in files] if source.path.is_dir() else []
    stems = [fold(path.stem) for path in (*others, *beside) if not path.is_dir()]
    spare = [path for path in others if fold(path.stem) not in (MONTHLY.name, WEEKLY.name, ENERGY.name)]
    rows = (set(map(fold, row)) for path in spare for row in headings_of(source, path))
    return bool(get_close_matches(QUARTERLY.name, stems, cutoff=0.7)) or any(row >= {"cow", "ppc"} for row in rows)


def _energy_index(source: Source, table: pd.DataFrame) -> pd.DataFrame:
    wide = table.pivot(index="quarter", columns="fuel")
    problems = Problems()
    for (quarter, fuel), lacking in wide["price"].isna().stack().items():
        if lacking:
            problems.add(source.where("energy"), f"{quarter} has no row for {fuel}. Give every fuel in every quarter.")
    problems.raise_if_any()
    index = tornqvist(wide["price"], wide["quantity"])
    return index.set_axis(pd.PeriodIndex(index.index, freq="Q")).to_frame("EI")


def _leave_unscored(frame: pd.DataFrame, origin: pd.Period) -> list[str]:
    findings = checks.quarterly_findings(frame) if frame.index[-1] > origin else ()
    unscored = sorted({one.period for one in findings if one.period > origin and one.kind != "unusual"})
    if not unscored:
        return []
    frame.loc[unscored] = float("nan")
    return [f"The forecast is not scored on {some(map(str, unscored))}, where figures are impossible."]


def _origin(
    frame: pd.DataFrame, chosen: pd.Period | None, as_of: pd.Timestamp | None, place: str, notes: list[str]
) -> pd.Period:
    core = frame[["COW", "PPC", "AMP"]].dropna().index
    if core.empty:
        raise InputError(f"{place}: no quarter has all of COW, PPC and AMP. Add these columns, and GDPDEF.")
    if as_of is not None:
        frame, start = frame[released_on(frame.index) <= as_of], core[0]
        if (core := core.intersection(frame.index)).empty:
            raise InputError(
                f"as_of: the data start in {start}, and a quarter is seen {QUARTER_LAG} days after its end. "
                f"Choose a date well after {as_of:%Y-%m-%d}."
            )
    first, last = core[0], core[-1]
    if chosen is not None:
        if not first <= chosen <= last:
            raise InputError(
                f"origin: the data have COW, PPC and AMP from {first} to {last}, not {chosen}. Choose again."
            )
        return chosen
    ends = {name: end for name in BEHAVIOURAL if (end := frame[name].last_valid_index()) is not None}
    origin = min(last, *(end for end in ends.values() if end >= last - LONGEST_WAIT))
    if max(ends.values()) > origin:
        late = [name for name, end in ends.items() if end == origin]
        remedy = f" Set origin={last} to forecast without them." if last > origin else ""
        notes.append(f"The origin is {origin}, where {', '.join(late)} end. Later quarterly rows are not used.{remedy}")
    return origin
