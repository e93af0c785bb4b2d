"""A farm panel: one row for each farm and year, with its milk output and its cows."""

from pathlib import Path

import pandas as pd

from milkshed.common.names import some
from milkshed.data.entry_exit.parameters import PRICES, USUAL_PRICE
from milkshed.tables import Column, DataSet, Problems, Source, Table
from milkshed.tables.problems import MOST_LISTED
from milkshed.tables.scale import contradiction, unusual

TABLE = Table(
    "panel",
    (
        Column("farm", "name", domain="farm", defines=True, aliases=("farm_id", "id")),
        Column("year", "integer", low=1800, high=2200),
        Column("output", positive=True, unit="kg", aliases=("milk", "output_kg", "milk_kg")),
        Column("cows", positive=True, unit="head", aliases=("herd",)),
    ),
    key=("farm", "year"),
)
SIMULATED = DataSet(
    "simulated_panel",
    "A simulated farm panel, for the calibration of the entry and exit model",
    Path(__file__).parent / "simulated_panel",
    (TABLE,),
)
MOST_MILK_A_COW = 50_000  # kg a year, beyond any cow's record
USUAL_MILK_A_COW = (1_000, 15_000)
SLIP = 10  # no year, and hardly a farm, is this many times off the panel's milk a cow
MOST_CELLS = 2_000_000  # farms times years


def load_panel(source: Source) -> pd.DataFrame:
    panel = source.read([TABLE])[TABLE.name]
    problems = Problems()
    impossible = (panel["output"] / panel["cows"]).loc[lambda milk: milk > MOST_MILK_A_COW]
    for row, milk in impossible.head(MOST_LISTED).items():
        problems.add(
            source.where(TABLE.name, row),
            f"that is {milk:,.0f} kg of milk a cow, and no cow gives over {MOST_MILK_A_COW:,}. "
            "Give the output in kg a year and the cows as a head count.",
        )
    problems.count_more(len(impossible) - MOST_LISTED)
    if panel["output"].median() < panel["cows"].median():
        problems.add(
            source.where(TABLE.name), "most farms have more cows than kg of milk. Are the two columns swapped?"
        )
    farms, years = panel["farm"].nunique(), panel["year"].max() - panel["year"].min() + 1
    if farms * years > MOST_CELLS:
        problems.add(
            source.where(TABLE.name),
            f"{farms:,} farms over {years} years are beyond the limit of {MOST_CELLS:,} for farms times years. "
            "Keep a sample of the farms, or fewer years.",
        )
    problems.raise_if_any()
    _check_scale(source, panel, problems)
    problems.raise_if_any()
    return panel


def _check_scale(source: Source, panel: pd.DataFrame, problems: Problems) -> None:
    where, milk = source.where(TABLE.name), panel["output"] / panel["cows"]
    usual, yearly = milk.median(), milk.groupby(panel["year"]).median()
    if not USUAL_MILK_A_COW[0] <= usual <= USUAL_MILK_A_COW[1]:
        unusual(
            source, where, f"the median farm has an output of {usual:,.0f} a cow, and it is read as kg", usual / 8_000
        )
    for year, median in yearly.items():
        if not 1 / SLIP < median / usual < SLIP:
            evidence = f"the median output a cow is {median:,.6g} in {year}, and {usual:,.6g} in the whole panel"
            contradiction(source, problems, where, evidence, median / usual)
    ratios = milk / panel["year"].map(yearly)
    if len(odd := ratios[(ratios < 1 / SLIP) | (ratios > SLIP)]):
        evidence = f"the output a cow in row {some(map(str, odd.index))} is far from that of the other farms"
        unusual(source, where, evidence, odd.iloc[0])


def check_price(source: Source, price: float) -> None:
    low, usual, high = PRICES
    if not low <= price <= high:
        unusual(source, "the setting price", f"it is {price:g} a kg, {USUAL_PRICE}", price / usual)
