"""A Monte Carlo's draws as intervals, a ranking of the elasticities, and figures."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from milkshed.models.fmmo.calibration import NATION, WORLD
from milkshed.results import Chart, Exhibit, Result
from milkshed.sweeps.monte_carlo import DRAWS_PER_PARAMETER, variance_shares

if TYPE_CHECKING:
    from matplotlib.figure import Figure

HEADLINES = {
    "U.S. consumer surplus, million $": ("consumer_surplus", NATION),
    "Foreign consumer surplus, million $": ("consumer_surplus", WORLD),
    "U.S. land rents, million $": ("land_rent", NATION),
    "U.S. welfare, million $": ("welfare", NATION),
    "Milk price, %": ("us_milk_price", ""),
    "Milk produced, %": ("us_milk_produced", ""),
    "Milk value, %": ("us_milk_value", ""),
    "Share of milk shipped, points": ("us_milk_share_shipped", ""),
    "Dairy product value, %": ("us_product_value", ""),
    "Export value, %": ("us_export_value", ""),
}
REGIONAL = {
    "Milk price, %": "milk_price",
    "Milk produced, %": "milk_produced",
    "Consumer surplus, million $": "consumer_surplus",
    "Land rents, million $": "land_rent",
}
QUANTILES = {"lower": 0.025, "median": 0.5, "upper": 0.975}


def summarise(central: pd.DataFrame, inputs: pd.DataFrame, changes: pd.DataFrame, regions: list[str]) -> Result:
    """`central` has a row for each result, and `changes` a column for each and a row for each solved draw."""
    changes = changes.set_axis(pd.MultiIndex.from_frame(central[["variable", "index"]]), axis=1)
    table = central.set_index(["variable", "index"]).rename(columns={"change": "central"})
    table = table.assign(**{name: changes.quantile(share, axis=0).to_numpy() for name, share in QUANTILES.items()})
    national = table.loc[list(HEADLINES.values()), ["central", *QUANTILES]].set_axis(
        pd.Index(HEADLINES, name="Change in")
    )
    regional = pd.DataFrame(
        {
            (heading, end): table.loc[name, end][regions]
            for heading, name in REGIONAL.items()
            for end in ("lower", "upper")
        }
    ).rename_axis("Region")
    result = Result(
        headline=[
            f"  {name}: {row.central:+z,.1f}, and 95% of draws between {row.lower:+z,.1f} and {row.upper:+z,.1f}"
            for name, row in national.head(4).iterrows()
        ],
        results=pd.DataFrame(),
        exhibits={
            "intervals": Exhibit("National results: central value, and the middle 95% of draws", national),
            "regional_intervals": Exhibit("Regional results: the middle 95% of draws", regional),
        },
        notes=["The intervals show the spread over the assumed ranges. They are not confidence intervals from data."],
        charts={
            "intervals": Chart("Central values, and the middle 95% of draws", partial(_bars, table, regions), (9, 8))
        },
        files={"intervals": table.reset_index()},
    )
    if len(changes) < 100:
        result.notes.append(f"From only {len(changes)} draws the intervals are rough, and tend to be too narrow.")
    varied = inputs.loc[changes.index, inputs.nunique() > 1]
    needed = DRAWS_PER_PARAMETER * max(varied.shape[1], 2)
    if len(changes) < needed:
        result.notes.append(f"Ranking the elasticities needs at least {needed} solved draws.")
        return result
    shares = variance_shares(varied, changes[list(HEADLINES.values())].fillna(0).set_axis(list(HEADLINES), axis=1))
    order = shares.iloc[:-1].sort_values(shares.columns[0], ascending=False).index
    shares = shares.loc[[*order, shares.index[-1]]].rename_axis("Elasticity")
    shown = shares.iloc[:, :7].rename(columns=lambda name: name.partition(",")[0])
    result.exhibits["ranking"] = Exhibit("Which elasticity matters: share of each result's variance, %", shown, 1)
    result.files["ranking"] = shares.reset_index()
    result.charts["ranking"] = Chart("Share of the variance that each elasticity explains", partial(_ranking, shown))
    leaders = [
        f"{shown[name].iloc[:-1].idxmax()} for {name}" for name in shown.columns[[0, 2]] if shown[name].notna().all()
    ]
    result.headline += [f"The elasticity that matters most: {'; '.join(leaders)}."] if leaders else []
    return result


def _bars(table: pd.DataFrame, regions: list[str], figure: Figure) -> None:
    for ax, (heading, variable) in zip(figure.subplots(2, 2, sharey=True).flat, REGIONAL.items(), strict=True):
        rows = table.loc[variable].loc[regions[::-1]]
        ax.hlines(rows.index, rows["lower"], rows["upper"], color="#8db8dc", linewidth=6)
        ax.plot(rows["central"], rows.index, "o", color="#12355b", markersize=4)
        ax.axvline(0, color="black", linewidth=0.6)
        ax.locator_params(axis="x", nbins=5)
        ax.set_title(heading, fontsize=10)


def _ranking(shares: pd.DataFrame, figure: Figure) -> None:
    for ax, name in zip(figure.subplots(1, 3, sharey=True), shares.columns[[0, 2, 5]], strict=True):
        ax.barh(shares.index[::-1], shares[name].fillna(0)[::-1], color="#3480b9")
        ax.set(xlim=(0, 100), xlabel="% of variance")
        ax.set_title(name, fontsize=10)
