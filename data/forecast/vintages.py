"""USDA's own forecasts, by WASDE release."""

from pathlib import Path

import pandas as pd

from milkshed.common.names import match, suggest
from milkshed.data.forecast.dates import read_dates
from milkshed.models.forecast.series import FORECAST, SERIES
from milkshed.tables import Column, Problems, Source, Table

VINTAGES = Table(
    "vintages",
    (
        Column("release", "text"),
        Column("variable", "name"),
        Column("quarter", "quarter"),
        Column("projection", "integer", high=1, optional=True),
        Column("low", low=None),
        Column("high", low=None),
    ),
    key=("release", "variable", "quarter"),
)


def read_vintages(path: Path) -> pd.DataFrame:
    """Origin, horizon, variable, value and release date, from the release in the middle month of each quarter.

    That is the first release to know all of the quarter before, which is therefore its origin.
    """
    source = Source(path)
    table = source.read([VINTAGES])["vintages"]
    table["release"] = read_dates(table["release"], source.where("vintages"))
    names = table["variable"].map({typed: match(typed, FORECAST) for typed in table["variable"].unique()})
    problems = Problems()
    for row, typed in table.loc[names.isna(), "variable"].drop_duplicates().items():
        problems.add(source.where("vintages", row), f"'{typed}' is not a variable. {suggest(typed, FORECAST)}")
    for row, name, low, high in table.assign(variable=names)[["variable", "low", "high"]].dropna().itertuples():
        if low > high:
            problems.add(source.where("vintages", row), "low is above high. Swap them.")
        elif fault := SERIES[name].fault(low) or SERIES[name].fault(high):
            problems.add(source.where("vintages", row), fault)
    problems.raise_if_any()

    table = table.assign(variable=names).sort_values("release")
    table = table[(table["release"].dt.month % 3 == 2) & (table.get("projection", 1) == 1)]
    origins = pd.PeriodIndex(table["release"], freq="Q") - 1
    forecasts = pd.DataFrame(
        {
            "origin": origins.astype(str),
            "horizon": pd.PeriodIndex(table["quarter"], freq="Q").asi8 - origins.asi8,
            "variable": table["variable"].to_numpy(),
            "value": (table["low"] + table["high"]).to_numpy() / 2,
            "release": table["release"].to_numpy(),
        }
    )
    return forecasts[forecasts["horizon"] > 0].drop_duplicates(["origin", "horizon", "variable"])
