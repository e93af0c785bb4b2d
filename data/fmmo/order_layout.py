"""The input format of `fmmo_baseline` and `fmmo_pricing`: AMS's figures, and what carries 2017's patterns forward."""

import pandas as pd

from milkshed.data.order_rules import FOLDER, ORDER_RULES
from milkshed.models.pricing.pools import CLASSES
from milkshed.output.states import state_code
from milkshed.tables import Column, DataSet, Problems, Table

MONTH = Column("month", "month")
YEAR = Column("year", "integer", low=1900, high=2200)
REGION, STATE = Column("region", "name", aliases=("order",)), Column("state", "name")
CLASS = Column("class", "name", extra=CLASSES)
MILK = Column("milk_million_lb", unit="million pounds")
FIRST_AND_LAST = (Column("first_month", "month"), Column("last_month", "month"))
PRODUCTS = ("cheese", "blocks", "butter", "nfdm", "whey")


def _prices(name: str, per_cwt: tuple[str, ...], per_pound: tuple[str, ...]) -> Table:
    """The product prices, which the formulas need, and the announced prices, which only check them."""
    surveyed = (
        Column(product, positive=True, unit="dollars/pound", blanks=product == "blocks", optional=product == "blocks")
        for product in PRODUCTS
    )
    announced = (
        Column(price, low=None, blanks=True, optional=True, unit=f"dollars/{unit}")
        for unit, prices in (("cwt", per_cwt), ("pound", per_pound))
        for price in prices
    )
    return Table(name, (MONTH, *announced, *surveyed), ("month",))


def _test(name: str) -> Column:
    return Column(f"{name}_pct", high=100, unit="percent", blanks=True)


CLASS_USE = Table("class_use_monthly", (MONTH, REGION, CLASS, MILK), ("month", "region", "class"))
TESTS = Table(
    "class_use_annual",
    (
        *(YEAR, REGION, CLASS, Column(MILK.name, unit=MILK.unit, blanks=True, optional=True)),
        *map(_test, ("fat", "nonfat_solids", "protein", "other_solids")),
    ),
    ("year", "region", "class"),
)
FINAL_PRICES = _prices(
    "class_prices_monthly",
    ("class2", "class3", "class3_skim", "class4", "class4_skim"),
    ("butterfat", "nonfat_solids", "protein", "other_solids"),
)
ADVANCED_PRICES = _prices(
    "advanced_prices_monthly",
    ("base_class1", "base_class1_skim", "esl_adjustment", "class3_skim", "class4_skim", "class2_skim"),
    ("butterfat",),
)
FROM_AMS = (CLASS_USE, TESTS, FINAL_PRICES, ADVANCED_PRICES)

MILK_GROWTH = Table(
    "milk_growth",
    (
        *FIRST_AND_LAST,
        REGION,
        Column("milk_over_2017", positive=True),
        Column("remark", "text", blanks=True, optional=True),
    ),
    ("first_month", "last_month", "region"),
    optional=True,
)
POPULATION = Table(
    "state_population",
    (YEAR, STATE, Column("population", positive=True, unit="people")),
    ("year", "state"),
    optional=True,
)
EXPORTS = Table(
    "dairy_exports",
    (YEAR, Column("value_million_usd", positive=True, unit="million dollars")),
    ("year",),
    optional=True,
)
INDEXES = Table(
    "price_indexes",
    (
        Column("quarter", "quarter"),
        Column("GDPDEF", positive=True, unit="index"),
        Column("FC", positive=True, unit="dollars/cwt"),
    ),
    ("quarter",),
    optional=True,
)
STATE_MILK_2017 = Table("state_milk_2017", (YEAR, STATE, MILK), ("state",), optional=True)
RECEIPTS = Table(
    "state_milk_receipts",
    (YEAR, STATE, Column("milk_receipts_thousand_usd", unit="thousand dollars")),
    ("year", "state"),
    optional=True,
)
SUPPORTING = (MILK_GROWTH, POPULATION, EXPORTS, INDEXES, STATE_MILK_2017, RECEIPTS)

ORDERS = DataSet(
    "orders",
    "Pooled milk, prices and pricing rules of the federal orders by month, for 2017 and from 2024",
    FOLDER,
    (*FROM_AMS, ORDER_RULES, *SUPPORTING),
)


def by_state(rows: pd.DataFrame, year: int, table: Table, where: str) -> pd.Series:
    """One year of a table by year and state, by the states' codes."""
    rows = rows[rows["year"] == year]
    codes, problems = rows["state"].map(state_code), Problems()
    for row, state in rows["state"][codes.isna() | codes.duplicated()].items():
        problems.add(f"{where}, row {row}", f"'{state}' is not a state, or is there twice. Correct or delete it.")
    problems.raise_if_any()
    return rows[table.columns[-1].name].set_axis(codes)
