"""The AMS Datamart's weekly prices and sales, from the website or the API."""

import re
from pathlib import Path

import pandas as pd

from milkshed.common.names import fold
from milkshed.data.forecast.dates import by_quarter, read_dates, read_weeks
from milkshed.data.forecast.figures import Download
from milkshed.errors import InputError
from milkshed.models.forecast.as_of.published import month_of
from milkshed.models.forecast.history import BARRELS_LEFT
from milkshed.models.forecast.series import PRODUCT_PRICES
from milkshed.tables import Column, Source, Table

BY_FILE_NAME = {"butter": "BTR", "nonfat|ndm|nfdm": "NDM", "whey": "WH", "block|40(lb|pound)": "CH"}
BY_API_FIELD = {"Butter": "BTR", "nonfat_milk": "NDM", "whey": "WH", "cheese_40": "CH"}  # with _Price and _Sales
BLOCKS_ONLY = pd.Timestamp("2025-06-01")  # earlier cheese prices include barrels
WEBSITE = Table(
    "download",
    (
        Column("Week Ending Date", "text"),
        Column("Date", "text"),
        Column("Weighted Prices", blanks=True, aliases=("Weighted Price",)),
        Column("Sales", blanks=True),
    ),
    key=(),
)


def read_datamart(source: Source, path: Path, headings: list[str]) -> Download:
    """`headings` are folded."""
    if fields := [field for field in BY_API_FIELD if fold(f"{field}_Price") in headings]:
        weeks = [place for place, heading in enumerate(headings) if heading == "weekendingdate"]
        return _download(path, {BY_API_FIELD[field]: _api_reports(source, path, weeks, field) for field in fields})
    if "barrel" in fold(path.name) or any(re.search("moisture|cheese500", heading) for heading in headings):
        source.warn(
            path.name, "barrels are not used, since the orders' cheese price is that of blocks. It is left out."
        )
        return Download(path, {})
    products = [stem for words, stem in BY_FILE_NAME.items() if re.search(words, fold(path.name))]
    if len(products) != 1:
        raise InputError(
            f"{path.name}: a Datamart file does not say which product it holds. Put one of butter, nonfat, whey or "
            "block (cheddar) in its name."
        )
    table = source.beside(path).read([WEBSITE])[WEBSITE.name]
    dates = {"week": read_weeks(table["Date"], path.name), "report": read_dates(table["Week Ending Date"], path.name)}
    return _download(
        path, {products[0]: pd.DataFrame(dates | {"price": table["Weighted Prices"], "sales": table["Sales"]})}
    )


def _api_reports(source: Source, path: Path, weeks: list[int], field: str) -> pd.DataFrame:
    """`weeks` are the columns that give a week's end. Of two, the earlier is the sale's and the later the report's."""
    columns = (Column(f"{field}_Price", blanks=True), Column(f"{field}_Sales", blanks=True, optional=True))
    table = source.beside(path).read([Table("download", columns, key=())])["download"]
    reports = table.reindex(columns=[column.name for column in columns]).set_axis(["price", "sales"], axis=1)
    cells = pd.DataFrame(source.grid(path)).rename(index=lambda place: place + 1).loc[table.index]
    dates = pd.DataFrame({at: read_weeks(cells[at].astype(str).rename("week_ending_date"), path.name) for at in weeks})
    reports = reports.assign(week=dates.min(axis=1), report=dates.max(axis=1)).drop_duplicates()
    if (twice := reports.duplicated(["week", "report"])).any():
        raise InputError(
            f"{path.name}, row {twice.idxmax()}: its week_ending_date has several prices. Download the file with the "
            "column Week Ending Date too, which tells the weeks of sale apart."
        )
    return reports


def _download(path: Path, products: dict[str, pd.DataFrame]) -> Download:
    """Five reports give each week, and the last has the revised figures."""
    if any(reports.empty for reports in products.values()):
        raise InputError(f"{path.name}: it has no weeks. Download it again, or take it out.")
    weekly, quarterly = {}, pd.DataFrame(index=pd.PeriodIndex([], freq="Q"))
    for stem, reports in products.items():
        weeks = reports.sort_values("report", kind="stable").drop_duplicates("week", keep="last").set_index("week")
        quarters = _quarters(weeks, stem)
        prices = weeks["price"].where(weeks["price"] != 0).sort_index()  # a zero stands for a week without a survey
        weekly[f"{stem}P"] = prices.loc[BLOCKS_ONLY:] if stem == "CH" else prices
        quarterly = (quarters.loc[BARRELS_LEFT + 1 :] if stem == "CH" else quarters).combine_first(quarterly)
    issued = max(reports["report"].max() for reports in products.values())
    # Weekly prices are revised after AMS has announced the month's, so they give it only to about a cent.
    return Download(path, {"quarterly": quarterly, "weekly": pd.DataFrame(weekly).sort_index()}, PRODUCT_PRICES, issued)


def _quarters(weeks: pd.DataFrame, stem: str) -> pd.DataFrame:
    margin = pd.Timedelta(weeks=14)  # of blank weeks, so that a quarter that the file only touches is incomplete
    weeks = weeks.reindex(pd.date_range(weeks.index.min() - margin, weeks.index.max() + margin, freq="W-SAT"))
    sales, months, quarters = weeks["sales"], month_of(weeks.index), weeks.index.to_period("Q")
    quarterly_sales = _whole_sum(sales.where(sales > 0), quarters)
    return pd.DataFrame(
        {
            f"{stem}P": by_quarter(_whole_sum(sales * weeks["price"], months) / _whole_sum(sales, months)),
            f"{stem}Q": quarterly_sales,
            "NWEEKS": sales.groupby(quarters).size().where(quarterly_sales.notna()),
        }
    )


def _whole_sum(weekly: pd.Series, periods: pd.PeriodIndex) -> pd.Series:
    return weekly.groupby(periods).sum().mask(weekly.isna().groupby(periods).any())
