"""The tables of a forecast's data."""

from pathlib import Path

from milkshed.models.forecast.as_of.published import MONTH_LAGS
from milkshed.models.forecast.series import PRODUCT_PRICES, SERIES
from milkshed.tables import Column, DataSet, Table

STAND_INS = ("WG", "EI", "BTRPP", "NDMPP")  # series that are often not the report's own may say so in their heading
UNITS = {  # in the reader's words, where these differ
    "1,000 head": "thousand head",
    "lb a quarter": "pounds",
    "lb": "pounds",
    "billion lb": "billion pounds",
    "billion $": "billion dollars",
    "index": "index",
    "index or $/barrel": "any energy price",
}


def _series(name: str) -> Column:
    series = SERIES[name]
    return Column(
        name,
        low=0 if series.least >= 0 else None,
        blanks=True,
        optional=True,
        aliases=(f"{name}_PROXY",) if name in STAND_INS else (),
        unit=UNITS.get(series.unit, series.unit.replace("$", "dollars")),
    )


QUARTERLY = Table(
    "quarterly",
    (
        Column("quarter", "quarter", aliases=("date", "period")),
        *map(_series, SERIES),
        Column("NWEEKS", blanks=True, optional=True),
    ),
    key=("quarter",),
    other_columns=True,
)
MONTHLY = Table(
    "monthly",
    (Column("month", "month", aliases=("date", "period")), *map(_series, MONTH_LAGS)),
    key=("month",),
    optional=True,
    other_columns=True,
)
WEEKLY = Table(
    "weekly",
    (Column("week_ending", "text", aliases=("date", "week", "week_ending_date")), *map(_series, PRODUCT_PRICES)),
    key=("week_ending",),
    optional=True,
    other_columns=True,
)
ENERGY = Table(
    "energy",
    (
        Column("quarter", "quarter"),
        Column("fuel", "name"),
        Column("price", positive=True, unit="any price"),
        Column("quantity", positive=True, unit="any quantity"),
    ),
    key=("quarter", "fuel"),
    optional=True,
)
UNITED_STATES = DataSet(
    "us_quarterly",
    "U.S. dairy and economic series by quarter from 1998, by month from 2011 and by week from 2012",
    Path(__file__).parent / "us",
    (QUARTERLY, MONTHLY, WEEKLY, ENERGY),
)
