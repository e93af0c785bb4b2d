"""The quarterly table, with any USDA downloads laid over it, as one frame with a row for every quarter."""

from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

import pandas as pd

from milkshed.common.names import fold, some
from milkshed.data.forecast.checks import disagreements, faults
from milkshed.data.forecast.downloads import Download, layout_of, read_download
from milkshed.errors import InputError
from milkshed.models.forecast.energy_index import tornqvist
from milkshed.models.forecast.series import BEHAVIOURAL, SERIES
from milkshed.parameters.settings import Settings
from milkshed.tables import Column, DataSet, Problems, Source, Table, parse_quarter

STAND_INS = ("WG", "EI", "BTRPP", "NDMPP")  # series that are often not the report's own may say so in their heading
LONGEST_WAIT = 2  # quarters that the default origin goes back for a series that is published late

Places = dict[tuple[pd.Period, str], str]  # where each figure came from, by quarter and series

QUARTERLY = Table(
    "quarterly",
    (
        Column("quarter", "quarter", aliases=("date", "period")),
        *(
            Column(
                name,
                low=0 if series.least >= 0 else None,
                blanks=True,
                optional=True,
                aliases=(f"{name}_PROXY",) if name in STAND_INS else (),
            )
            for name, series in SERIES.items()
        ),
        Column("NWEEKS", blanks=True, optional=True),
    ),
    key=("quarter",),
    other_columns=True,
)
ENERGY = Table(
    "energy",
    (
        Column("quarter", "quarter"),
        Column("fuel", "name"),
        Column("price", positive=True),
        Column("quantity", positive=True),
    ),
    key=("quarter", "fuel"),
    optional=True,
)
UNITED_STATES = DataSet(
    "us_quarterly",
    "U.S. dairy and economic series by quarter, from 1998",
    Path(__file__).parent / "us",
    (QUARTERLY, ENERGY),
)


@dataclass(frozen=True)
class Quarterly:
    frame: pd.DataFrame  # a column for every series, and NWEEKS
    origin: pd.Period
    notes: list[str]


def load(source: Source, origin: pd.Period | None = None) -> Quarterly:
    """Impossible figures up to the origin are refused. Later ones reach no forecast, and are left unscored."""
    notes: list[str] = []
    downloads, others = _downloads(source)
    if downloads and not others:
        source = _builtin_beside(source)
        notes.append("There is no table `quarterly` among the data, so the downloads update the built-in one.")
    tables = source.read(UNITED_STATES.tables)
    if unread := [path.name for path in others if not any(source.where(name).startswith(path.name) for name in tables)]:
        notes.append(f"Not read, being neither a table of the model nor a USDA download that it knows: {some(unread)}.")
    frame, places = _quarterly(source, tables["quarterly"], notes)
    if len(tables.get("energy", ())):
        downloads.append(_energy_index(source, tables["energy"]))
        frame["EI"] = float("nan")  # the index has a base of its own
    for download in downloads:
        frame, places = _lay_over(frame, places, download, notes)
    frame = frame.reindex(pd.period_range(frame.index.min(), frame.index.max()))
    frame["PPC"] = frame["PPC"].fillna(1e6 * frame["MILK"] / frame["COW"])
    frame["FUSE"] = frame["FUSE"].fillna((frame["MILK"] - frame["MKT"]).where(lambda use: use > 0))
    origin = _origin(frame, origin, source.where("quarterly"), notes)

    problems, unscored = Problems(), set()
    for quarter, name, message in faults(frame):
        if quarter <= origin:
            problems.add(places.get((quarter, name), f"{source.where('quarterly')}, {name} in {quarter}"), message)
        else:
            unscored.add(quarter)
    problems.raise_if_any()
    if unscored:
        frame.loc[sorted(unscored)] = float("nan")
        notes.append(f"The forecast is not scored on {some(map(str, sorted(unscored)))}, where figures are impossible.")
    return Quarterly(frame, origin, notes + disagreements(frame.loc[:origin]))


def read_quarter(settings: Settings, name: str) -> pd.Period | None:
    if (text := settings.get(name)) is None:
        return None
    try:
        return pd.Period(parse_quarter(text))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _downloads(source: Source) -> tuple[list[Download], list[Path]]:
    """The downloads among the source's files, and the other files."""
    problems, downloads, others = Problems(), [], []
    for path in source.files():
        try:
            if fold(path.stem) in (QUARTERLY.name, ENERGY.name) or (layout := layout_of(source, path)) is None:
                others.append(path)
            else:
                downloads.append(read_download(path, layout))
        except InputError as error:
            problems.add("", str(error))
    problems.raise_if_any()
    return downloads, others


def _builtin_beside(source: Source) -> Source:
    builtin = Source(UNITED_STATES.folder, builtin=True)
    builtin.hashes = source.hashes  # so that run.json lists both
    return builtin


def _quarterly(source: Source, table: pd.DataFrame, notes: list[str]) -> tuple[pd.DataFrame, Places]:
    names = [*SERIES, "NWEEKS"]
    if unused := [name for name in table.columns if name not in ["quarter", *names]]:
        absent = [name for name in names if name not in table]
        guesses = {name: get_close_matches(name.upper(), absent, 1, 0.6) for name in unused}
        listed = (f"'{name}'" + (f" (did you mean {meant[0]}?)" if meant else "") for name, meant in guesses.items())
        notes.append(f"{source.where('quarterly')}: the model has no series for the columns {some(listed)}.")
    quarters = pd.PeriodIndex(table["quarter"], freq="Q")
    places = {
        (quarter, name): f"{source.where('quarterly', row)}, column {name}"
        for row, quarter in zip(table.index, quarters, strict=True)
        for name in table.columns
    }
    return table.set_axis(quarters).reindex(columns=names).sort_index(), places


def _energy_index(source: Source, table: pd.DataFrame) -> Download:
    wide = table.pivot(index="quarter", columns="fuel")
    problems = Problems()
    for (quarter, fuel), lacking in wide["price"].isna().stack().items():
        if lacking:
            problems.add(source.where("energy"), f"{quarter} has no row for {fuel}. Give every fuel in every quarter.")
    problems.raise_if_any()
    index = tornqvist(wide["price"], wide["quantity"])
    return Download(source.where("energy"), index.set_axis(pd.PeriodIndex(index.index, freq="Q")).to_frame("EI"))


def _lay_over(frame: pd.DataFrame, places: Places, download: Download, notes: list[str]) -> tuple[pd.DataFrame, Places]:
    figures = download.figures.loc[frame.index.min() :].dropna(how="all").dropna(how="all", axis=1)
    old = frame.reindex(index=figures.index, columns=figures.columns)
    for name in figures.columns.intersection(download.approximate):
        figures[name] = old[name].fillna(figures[name])
    added, revised = (figures.notna() & old.isna()).sum().sum(), ((figures / old - 1).abs() > 1e-4).sum().sum()
    span = f"{figures.index.min()} to {figures.index.max()}"
    notes.append(
        f"{download.name} gives {', '.join(figures.columns)} for {span}: {added} new figures and {revised} revised."
        if len(figures)
        else f"{download.name} has no complete quarter from {frame.index.min()} on, and is not used."
    )
    given = {
        (quarter, name): f"{download.name}, {name} in {quarter}" for quarter, name in figures.stack().dropna().index
    }
    return figures.combine_first(frame)[frame.columns], places | given


def _origin(frame: pd.DataFrame, chosen: pd.Period | None, place: str, notes: list[str]) -> pd.Period:
    core = frame[["COW", "PPC", "AMP"]].dropna()
    if core.empty:
        raise InputError(f"{place}: no quarter has all of COW, PPC and AMP. Add these columns, and GDPDEF.")
    first, last = core.index[0], core.index[-1]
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
        notes.append(f"The origin is {origin}, where {', '.join(late)} end. Later figures are not used.{remedy}")
    return origin
