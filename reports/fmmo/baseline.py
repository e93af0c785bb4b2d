"""A carried-forward baseline in words and tables: what is measured, what is imputed, and how much that matters."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from milkshed.models.fmmo.calibration import NATION
from milkshed.models.fmmo.unpooled import TREATMENTS
from milkshed.models.fmmo.updating import PRODUCTS
from milkshed.results import Chart, Exhibit, column

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ORIGINS = {
    "component_quantities": ("partly measured", "AMS's pooled milk; unpooled and Unregulated milk are imputed"),
    "component_values": ("partly measured", "those pounds at the orders' prices; milk outside a pool at Class IV"),
    "milk_shipments": ("carried from 2017", "scaled to NASS's production, and to the three southeastern pools"),
    "product_shipments": ("carried from 2017", "scaled to the milk's value, the deflator, population and exports"),
    "crop_production_values": ("carried from 2017", "scaled by the feed value; silage also by the region's milk"),
    "crop_acres": ("carried from 2017", "unchanged, but silage grows with the region's milk"),
    "dairy_feed_use_values": ("carried from 2017", "scaled by the feed value and the region's milk"),
    "cropland_rent": ("carried from 2017", "scaled by the feed value"),
}
TREATMENT_WORDS = {
    "shortfall_class_iv": "shortfall from the peak month, paid Class IV",
    "paper_class_iv": "the paper's rule, paid Class IV",
    "shortfall_class_iii": "shortfall from the peak month, cheese milk paid Class III",
    "paper_class_iii": "the paper's rule, cheese milk paid Class III",
}


def _now(results: pd.DataFrame, variable: str) -> pd.Series:
    return column(results, variable, "counterfactual")


def headline(results: pd.DataFrame, period: str, treatment: str) -> list[str]:
    produced, pooled, unpooled = (
        _now(results, name)[NATION] / 1e3 for name in ("milk_produced", "pooled_milk", "unpooled_milk")
    )
    gains = _now(results, "removal_consumer_surplus")
    return [
        f"A baseline for {period}: {produced:,.1f} billion pounds of milk, of which {pooled:,.1f} are pooled and so "
        f"measured. Another {unpooled:,.1f} are used in the orders' regions without being pooled, and are imputed.",
        f"On it, removing the orders changes U.S. consumer surplus by {gains[treatment]:+,.1f} million dollars a year. "
        f"Over the treatments of unpooled milk, that ranges from {gains.min():+,.0f} to {gains.max():+,.0f}.",
    ]


def exhibits(results: pd.DataFrame, period: str, regions: list[str]) -> dict[str, Exhibit]:
    now, rows = partial(_now, results), [*regions, NATION]
    milk = {
        (title, when): column(results, variable, part)[rows]
        for title, variable in (
            ("Produced", "milk_produced"),
            ("Used", "milk_used"),
            ("Plant price, $/cwt", "milk_price"),
        )
        for when, part in (("2017", "baseline"), ("This period", "counterfactual"))
    }
    pooled, unpooled, shares = now("pooled_milk"), now("unpooled_milk"), now("unpooled_share")
    pooling = {
        ("Million pounds", "Pooled"): pooled,
        ("Million pounds", "Unpooled"): unpooled,
        ("", "Unpooled, % of use"): 100 * unpooled / (pooled + unpooled),
    } | {
        ("Imputed use of unpooled milk, %", product): shares.filter(like=f".{product}").rename(
            lambda key: key.split(".")[0]
        )
        for product in PRODUCTS[1:]
    }
    removal = {
        "U.S. consumers": now("removal_consumer_surplus"),
        "U.S. land rents": now("removal_land_rent"),
    }
    return {
        "origins": Exhibit(
            "What is measured and what is carried from 2017",
            pd.DataFrame(ORIGINS, index=["Status", "From"]).T.rename_axis("Table"),
        ),
        "milk": Exhibit(
            f"Milk by region in 2017 and {period}, million pounds",
            pd.DataFrame(milk).rename_axis("Region"),
            {key: 2 if "price" in key[0] else 0 for key in milk},
        ),
        "unpooled": Exhibit(
            f"Pooled and unpooled milk by order, {period}",
            pd.DataFrame(pooling).loc[pooled.index].rename_axis("Order"),
            0,
            "Unpooled milk is the region's use less its order's pool, so it also holds any error in the carried flows.",
        ),
        "treatments": Exhibit(
            f"Removing the orders under each treatment of unpooled milk, {period}, million dollars a year",
            pd.DataFrame(removal)
            .loc[[one.name for one in TREATMENTS]]
            .rename(TREATMENT_WORDS)
            .rename_axis("Treatment"),
            1,
            "Choose one with unpooled_rule and unpooled_cheese_price. Elasticities are the paper's.",
        ),
    }


def charts(results: pd.DataFrame, period: str) -> dict[str, Chart]:
    milk = pd.DataFrame({part: _now(results, f"{part}_milk") for part in ("pooled", "unpooled")}).drop(NATION)
    return {"pooling": Chart(f"Milk used in each order's region, {period}", partial(_pooling, milk / 1e3), (8, 4.2))}


def _pooling(milk: pd.DataFrame, figure: Figure) -> None:
    milk, ax = milk.loc[milk.sum(axis=1).sort_values().index], figure.subplots()
    ax.barh(milk.index, milk["pooled"], label="pooled (measured)")
    ax.barh(milk.index, milk["unpooled"], left=milk["pooled"], label="unpooled (imputed)")
    ax.set_xlabel("billion pounds")
    ax.legend(loc="lower right")
