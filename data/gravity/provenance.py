"""What the data are, and what a reader must be told of them."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from milkshed.models.gravity.outcomes import MONEY
from milkshed.output.states import state_code

FOLDERS = {2017: Path(__file__).parent / "soybeans_wheat", 2024: Path(__file__).parent / "crops_2024"}


@dataclass(frozen=True)
class Provenance:
    source: str
    period: str
    money: str
    notes: tuple[str, ...] = ()
    results_unit: str = MONEY  # in results.csv, where programs may match it


BUILTIN_NOTE = "The built-in data has no imports, and splits a state's port exports equally among its ports."
OWN = Provenance("your own tables", "for whatever period they cover", "the data's unit of money")
BUILT_IN = {
    2017: Provenance(
        "built-in accounts of oilseeds (mostly soybeans) and wheat, from the paper's Tables 1 and 2",
        "2017",
        "million dollars",
        (BUILTIN_NOTE,),
    ),
    2024: Provenance(
        "built-in accounts of corn, sorghum, soybeans and wheat, from USDA's crop values and export inspections",
        "2024",
        "million dollars",
        (
            "Exports are those of calendar 2024, valued at the farm price, so they are below customs values. There are "
            "no imports or stocks. Destinations are known by coast, so a coast's ports share one mix of buyers, and "
            "some ports are assumed, among them all of sorghum's seaports. China excludes Hong Kong.",
            "The flows between states differ from those of the Freight Analysis Framework by 61-74%, so they are a "
            "weak guide.",
        ),
        "million dollars",
    ),
}

PROXY_NOTE = (
    "Absorption is a proxy: each state's share of it is its share of the population, which misplaces crushing, milling "
    "and feeding. Exports by state depend little on it, but the flows between states are only illustrative."
)
BY_POPULATION = "population"
# What absorption follows in each good of 2024. In 2017 it follows population for both.
PROXIES = {
    "corn": "livestock receipts for the part that is fed, and production for the rest",
    "sorghum": "livestock receipts for the part that is fed, and production for the rest",
    "soybeans": "production",
    "wheat": BY_POPULATION,
}


def proxy_notes(states: pd.DataFrame) -> list[str]:
    """A note if some good has built-in shares of absorption, as it does in an edited template too."""
    builtin = pd.read_csv(FOLDERS[2024] / "states.csv").pivot(index="state", columns="good", values="absorption")
    found: dict[str, list[str]] = {}
    for good, rows in states.groupby("good", sort=False):
        absorption = (
            rows.groupby(rows["state"].map(state_code))["absorption"].sum().reindex(builtin.index, fill_value=0)
        )
        for name, proxy in PROXIES.items():
            shares = builtin[name] / builtin[name].sum()
            if absorption.sum() and np.allclose(absorption / absorption.sum(), shares, atol=1e-4):
                found.setdefault(proxy, []).append(good)
    return _proxy_words(found)


def _proxy_words(goods_by_proxy: Mapping[str, list[str]]) -> list[str]:
    if goods_by_proxy.keys() <= {BY_POPULATION}:
        return [PROXY_NOTE] * len(goods_by_proxy)
    parts = "; ".join(f"for {' and '.join(goods)}, {proxy}" for proxy, goods in goods_by_proxy.items())
    return [
        f"Absorption is a proxy, and not the same one for each good. A state's share of it follows: {parts}. "
        "No figure on ethanol, crushing or milling by state is used."
    ]
