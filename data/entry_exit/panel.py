"""A farm panel: one row for each farm and year, with its milk output and its cows."""

from pathlib import Path

import pandas as pd

from milkshed.tables import Column, DataSet, Problems, Source, Table
from milkshed.tables.problems import MOST_LISTED

TABLE = Table(
    "panel",
    (
        Column("farm", "name", domain="farm", defines=True, aliases=("farm_id", "id")),
        Column("year", "integer", low=1800, high=2200),
        Column("output", positive=True, aliases=("milk", "output_kg", "milk_kg")),
        Column("cows", positive=True, aliases=("herd",)),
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
    return panel


def panel_notes(source: Source, panel: pd.DataFrame) -> list[str]:
    notes = (
        ["This panel is simulated and describes no real farms. Give your own with --data."] if source.builtin else []
    )
    if not USUAL_MILK_A_COW[0] <= (milk := (panel["output"] / panel["cows"]).median()) <= USUAL_MILK_A_COW[1]:
        notes.append(f"The median farm has an output of {milk:,.0f} a cow. Check that the output is in kg a year.")
    return notes
