"""USDA's downloads as they come: ERS Dairy Data, NASS Quick Stats and the AMS Datamart, known by their headings."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from milkshed.common.names import fold, some
from milkshed.data.forecast.dates import read_dates
from milkshed.errors import InputError
from milkshed.models.forecast.history import BARRELS_LEFT
from milkshed.models.forecast.series import PRODUCT_PRICES
from milkshed.tables import Column, Problems, Source, Table, parse_number

HEADER_WITHIN = 20  # rows
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
ERS_QUARTERS = {"janmar": 1, "aprjun": 2, "julsep": 3, "octdec": 4}
ERS_ITEMS = {  # the series, the unit that the file must state, and the factor to the model's unit
    "Milk cow": ("COW", "1,000 head", 1),
    "Milk per cow": ("PPC", "Pounds", 1),
    "Milk production": ("MILK", "Million pounds", 1e-3),
    "16-percent protein feed value": ("FC", "Dollars per hundredweight", 1),
}
NASS_ITEMS = {
    "CATTLE, COWS - PRICE RECEIVED, MEASURED IN $ / CWT": "SCP",
    "MILK - PRICE RECEIVED, MEASURED IN $ / CWT": "AMP",
}
AMS_PRODUCTS = {"butter": "BTR", "nonfat|ndm|nfdm": "NDM", "whey": "WH", "block": "CH"}  # by a word in the file's name


@dataclass(frozen=True)
class Download:
    name: str
    figures: pd.DataFrame  # by quarter and series
    approximate: tuple[str, ...] = ()  # series that only fill blanks


@dataclass(frozen=True)
class Layout:
    table: Table
    to_quarters: Callable[[pd.DataFrame, str], pd.DataFrame]  # from the table and the file's name


def layout_of(source: Source, path: Path) -> Layout | None:
    for row in source.grid(path)[:HEADER_WITHIN]:
        headings = {fold(str(cell)) for cell in row}
        for marks, layout in LAYOUTS.items():
            if headings.issuperset(map(fold, marks)):
                return layout
    return None


def read_download(path: Path, layout: Layout) -> Download:
    table = Source(path).read([layout.table])[layout.table.name]
    # Weekly prices are revised after AMS has announced the month's, so they give it only to about a cent.
    return Download(path.name, layout.to_quarters(table, path.name).sort_index(), approximate=PRODUCT_PRICES)


def _ers(table: pd.DataFrame, file: str) -> pd.DataFrame:
    """Quarterly milk production and factors. The annual rows are left out."""
    table = table.assign(quarter=table["Period"].map(fold).map(ERS_QUARTERS)).dropna(subset="quarter")
    problems, series = Problems(), {}
    for item, (name, unit, factor) in ERS_ITEMS.items():
        rows = table[table["Data_item"].map(fold) == fold(item)]
        for row, stated in rows.loc[rows["Units"].map(fold) != fold(unit), "Units"].drop_duplicates().items():
            problems.add(f"{file}, row {row}", f"{item} is in '{stated}', not '{unit}'. Download the file again.")
        if len(rows):
            series[name] = _dated(rows, 3 * rows["quarter"], file, problems).pipe(_by_quarter, months=1) * factor
    problems.raise_if_any()
    if not series:
        raise InputError(f"{file}: it has no quarterly rows for {some(ERS_ITEMS)}. Take it out of the data.")
    return pd.DataFrame(series)


def _nass(table: pd.DataFrame, file: str) -> pd.DataFrame:
    """National monthly prices. A quarter is the mean of its months, and needs all three."""
    months = table["Period"].map(fold).map({month: number for number, month in enumerate(MONTHS, 1)})
    table = table.assign(month=months)[months.notna() & (table["Geo Level"].map(fold) == "national")]
    problems, series = Problems(), {}
    for item, name in NASS_ITEMS.items():
        rows = table[table["Data Item"].map(fold) == fold(item)]
        if len(rows):
            values = [_nass_value(cell, f"{file}, row {row}", problems) for row, cell in rows["Value"].items()]
            series[name] = _dated(rows.assign(Value=values), rows["month"], file, problems).pipe(_by_quarter, months=3)
    problems.raise_if_any()
    if not series:
        wanted = " or ".join(f"'{item}'" for item in NASS_ITEMS)
        raise InputError(f"{file}: it has no national monthly rows for {wanted}. Download those, or take it out.")
    return pd.DataFrame(series)


def _nass_value(cell: str | float, place: str, problems: Problems) -> float:
    """NASS writes a code such as (D) where it withholds a figure."""
    if not isinstance(cell, str) or re.fullmatch(r"\([A-Z]+\)", cell):
        return np.nan
    try:
        if (price := parse_number(cell)) <= 0:
            problems.add(place, f"a price of {price:g} is not possible. Correct it.")
        return price
    except InputError as error:
        problems.add(place, str(error))
        return np.nan


def _ams(table: pd.DataFrame, file: str) -> pd.DataFrame:
    """Weekly prices and sales of one product. Five reports give each week, and the last has the revised figures."""
    products = [stem for words, stem in AMS_PRODUCTS.items() if re.search(words, fold(file))]
    if len(products) != 1 or "barrel" in fold(file):
        raise InputError(
            f"{file}: a Datamart file does not say which product it holds. Put one of butter, nonfat, whey or block "
            "(cheddar) in its name. Barrels are not read."
        )
    table = table.assign(week=read_dates(table["Date"], file), report=read_dates(table["Week Ending Date"], file))
    if (odd := table["week"].dt.day_name() != "Saturday").any():
        raise InputError(
            f"{file}, row {odd.idxmax()}: the Date is not a Saturday, as a week's end must be. Correct it."
        )
    weeks = table.sort_values("report", kind="stable").drop_duplicates("week", keep="last").set_index("week")
    margin = pd.Timedelta(weeks=14)  # of blank weeks, so that a quarter that the file only touches is incomplete
    weeks = weeks.reindex(pd.date_range(weeks.index.min() - margin, weeks.index.max() + margin, freq="W-SAT"))
    sales, value = weeks["Sales"], weeks["Sales"] * weeks["Weighted Prices"]

    # AMS announces a month's price by the 5th of the next, from the weeks reported since it last did so.
    months = (weeks.index - pd.Timedelta(days=1)).to_period("M")
    prices = _whole_sum(value, months) / _whole_sum(sales, months)
    quarters = weeks.index.to_period("Q")
    quarterly_sales = _whole_sum(sales.where(sales > 0), quarters)  # a zero stands for a week without a survey
    figures = pd.DataFrame(
        {
            f"{products[0]}P": _by_quarter(prices, months=3),
            f"{products[0]}Q": quarterly_sales,
            "NWEEKS": sales.groupby(quarters).size().where(quarterly_sales.notna()),
        }
    )
    return figures.loc[BARRELS_LEFT + 1 :] if products == ["CH"] else figures  # earlier cheese figures include barrels


def _dated(rows: pd.DataFrame, months: pd.Series, file: str, problems: Problems) -> pd.Series:
    index = pd.PeriodIndex.from_fields(year=rows["Year"].to_numpy(), month=months.to_numpy(dtype=int), freq="M")
    for row, year, period in rows.loc[index.duplicated(), ["Year", "Period"]].itertuples():
        problems.add(f"{file}, row {row}", f"{period} {year} is a duplicate of an earlier row. Delete one.")
    return rows["Value"].set_axis(index)


def _by_quarter(monthly: pd.Series, months: int) -> pd.Series:
    groups = monthly.groupby(monthly.index.asfreq("Q"))
    return groups.mean().where(groups.count() == months)


def _whole_sum(weekly: pd.Series, periods: pd.PeriodIndex) -> pd.Series:
    return weekly.groupby(periods).sum().mask(weekly.isna().groupby(periods).any())


def _table(*columns: Column) -> Table:
    return Table("download", columns, key=())


YEAR, PERIOD = Column("Year", "integer", low=1800, high=2200), Column("Period", "text")
ERS = _table(YEAR, PERIOD, Column("Data_item", "text"), Column("Value", low=None, blanks=True), Column("Units", "text"))
NASS = _table(
    YEAR, PERIOD, Column("Geo Level", "text"), Column("Data Item", "text"), Column("Value", "text", blanks=True)
)
AMS = _table(
    Column("Week Ending Date", "text"),
    Column("Date", "text"),
    Column("Weighted Prices", blanks=True, aliases=("Weighted Price",)),
    Column("Sales", blanks=True),
)
LAYOUTS = {
    ("Geo Level", "Data Item"): Layout(NASS, _nass),
    ("Data_item", "Units"): Layout(ERS, _ers),
    ("Week Ending Date", "Sales"): Layout(AMS, _ams),
}
