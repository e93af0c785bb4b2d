"""ERS Dairy Data and NASS Quick Stats, from the websites or the API: a row for each item and period."""

import calendar
import re
from pathlib import Path

import numpy as np
import pandas as pd

from milkshed.common.names import fold, some
from milkshed.data.forecast.dates import by_quarter
from milkshed.data.forecast.figures import Download
from milkshed.errors import InputError
from milkshed.tables import Column, Problems, Source, Table, parse_number

MONTHS = {fold(names[month]): month for names in (calendar.month_abbr, calendar.month_name) for month in range(1, 13)}
QUARTERS = {"janmar": 3, "aprjun": 6, "julsep": 9, "octdec": 12}  # by their last months
# The series, the unit that the file must state, and the factor to the model's unit.
ERS_QUARTERLY = {
    "Milk cow": ("COW", "1,000 head", 1),
    "Milk per cow": ("PPC", "Pounds", 1),
    "Milk production": ("MILK", "Million pounds", 1e-3),
    "16-percent protein feed value": ("FC", "Dollars per hundredweight", 1),
}
ERS_MONTHLY = {  # as in its dairy situation at a glance
    "Milk cows": ("COW", "Thousands", 1),
    "Production": ("MILK", "Million pounds", 1e-3),
    "All milk (at average milk-fat test)": ("AMP", "Dollars per hundredweight", 1),
}
NASS_ITEMS = {
    "CATTLE, COWS - PRICE RECEIVED, MEASURED IN $ / CWT": ("SCP", 1),
    "MILK - PRICE RECEIVED, MEASURED IN $ / CWT": ("AMP", 1),
    "MILK - PRODUCTION, MEASURED IN LB": ("MILK", 1e-9),
    "CATTLE, COWS, MILK - INVENTORY, AVG, MEASURED IN HEAD": ("COW", 1e-3),
}

YEAR = Column("Year", "integer", low=1800, high=2200)
PERIOD = Column("Period", "text", aliases=("reference_period_desc",))
ERS = Table(
    "download",
    (
        YEAR,
        PERIOD,
        Column("Data_item", "text"),
        Column("Value", low=None, blanks=True),
        Column("Units", "text", aliases=("Unit",)),
    ),
    key=(),
)
NASS = Table(
    "download",
    (
        YEAR,
        PERIOD,
        Column("Geo Level", "text", aliases=("agg_level_desc",)),
        Column("Data Item", "text", aliases=("short_desc",)),
        Column("Value", "text", blanks=True),
        Column("load_time", "text", blanks=True, optional=True),
    ),
    key=(),
)


def read_ers(source: Source, path: Path) -> Download:
    """The annual rows are left out."""
    table, problems = source.beside(path).read([ERS])[ERS.name], Problems()
    quarterly, monthly = (
        _ers_series(table.assign(month=table["Period"].map(fold).map(periods)), items, path.name, problems)
        for periods, items in ((QUARTERS, ERS_QUARTERLY), (MONTHS, ERS_MONTHLY))
    )
    problems.raise_if_any()
    if quarterly:
        frame = pd.DataFrame(quarterly).sort_index()
        return Download(path, {"quarterly": frame.set_axis(frame.index.asfreq("Q"))})
    if not monthly:
        raise InputError(f"{path.name}: it has no quarterly rows for {some(ERS_QUARTERLY)}. Take it out of the data.")
    return _from_months(path, monthly)


def read_nass(source: Source, path: Path) -> Download:
    """The national monthly rows."""
    table, file = source.beside(path).read([NASS])[NASS.name], path.name
    months = table["Period"].map(fold).map(MONTHS)
    table = table.assign(month=months)[months.notna() & (table["Geo Level"].map(fold) == "national")]
    problems, series = Problems(), {}
    for item, (name, factor) in NASS_ITEMS.items():
        rows = table[table["Data Item"].map(fold) == fold(item)]
        if len(rows):
            values = [_nass_value(cell, f"{file}, row {row}", problems) for row, cell in rows["Value"].items()]
            series[name] = _dated(rows.assign(Value=values), file, problems) * factor
    problems.raise_if_any()
    if not series:
        wanted = " or ".join(f"'{item}'" for item in NASS_ITEMS)
        raise InputError(f"{file}: it has no national monthly rows for {wanted}. Download those, or take it out.")
    loaded = pd.to_datetime(table.get("load_time", pd.Series([""])), errors="coerce", format="ISO8601").max()
    return _from_months(path, series, pd.Timestamp.min if pd.isna(loaded) else loaded.tz_localize(None))


def _from_months(path: Path, series: dict[str, pd.Series], issued: pd.Timestamp = pd.Timestamp.min) -> Download:
    """Quarterly cows and production are left as they are where given, since milk per cow goes with them."""
    months = pd.DataFrame(series).sort_index()
    quarters = pd.DataFrame({name: by_quarter(months[name]) * (3 if name == "MILK" else 1) for name in months})
    frames = {"quarterly": quarters, "monthly": months}
    return Download(path, frames, ("MILK", "COW"), issued)


def _ers_series(
    table: pd.DataFrame, items: dict[str, tuple[str, str, float]], file: str, problems: Problems
) -> dict[str, pd.Series]:
    series = {}
    for item, (name, unit, factor) in items.items():
        rows = table[table["month"].notna() & (table["Data_item"].map(fold) == fold(item))]
        for row, stated in rows.loc[rows["Units"].map(fold) != fold(unit), "Units"].drop_duplicates().items():
            problems.add(f"{file}, row {row}", f"{item} is in '{stated}', not '{unit}'. Download the file again.")
        if len(rows):
            series[name] = _dated(rows, file, problems) * factor
    return series


def _nass_value(cell: str | float, place: str, problems: Problems) -> float:
    """NASS writes a code such as (D) where it withholds a figure, and commas between thousands."""
    if not isinstance(cell, str) or re.fullmatch(r"\([A-Z]+\)", cell):
        return np.nan
    try:
        if (figure := parse_number(cell)) <= 0:
            problems.add(place, f"a figure of {figure:g} is not possible. Correct it.")
        return figure
    except InputError as error:
        problems.add(place, str(error))
        return np.nan


def _dated(rows: pd.DataFrame, file: str, problems: Problems) -> pd.Series:
    index = pd.PeriodIndex.from_fields(year=rows["Year"].to_numpy(), month=rows["month"].to_numpy(dtype=int), freq="M")
    for row, year, period in rows.loc[index.duplicated(), ["Year", "Period"]].itertuples():
        problems.add(f"{file}, row {row}", f"{period} {year} is a duplicate of an earlier row. Delete one.")
    return rows["Value"].set_axis(index)
