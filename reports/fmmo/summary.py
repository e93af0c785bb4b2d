"""A result in words and pictures: who gains, who loses, and how the milk map changes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from milkshed.common.names import some
from milkshed.models.fmmo.calibration import NATION, WORLD, Benchmark
from milkshed.models.fmmo.measures import by_index
from milkshed.output import states
from milkshed.results import Chart, column

if TYPE_CHECKING:
    from matplotlib.figure import Figure


REPLICATES = 1e-7
MAP_INCHES = (9.0, 6.0)
KEEPERS = {
    "quota holders": ("quota_rent", NATION),
    "dairy farms": ("farm_rent", NATION),
    "plants": ("processor_rent", NATION),
    "taxpayers": ("budget", NATION),
    "foreign governments": ("foreign_revenue", WORLD),
}


def replication(benchmark_gap: float, residual: float) -> str:
    if benchmark_gap < REPLICATES:
        return f"The unshocked model replicates the benchmark (residual {residual:.0e})."
    return (
        f"WARNING: the unshocked model lies up to {100 * benchmark_gap:.3g}% from the benchmark, so an edited equation "
        "no longer fits the data (--check names it). Changes are measured from that solution."
    )


def gains_and_losses(results: pd.DataFrame, data: Benchmark) -> list[str]:
    surplus, rent, welfare = (
        by_index(results, name, "change") for name in ("consumer_surplus", "land_rent", "welfare")
    )
    amounts = {"U.S. consumers": surplus[NATION], "foreign consumers": surplus[WORLD], "U.S. landowners": rent[NATION]}
    amounts |= {who: x for who, (name, place) in KEEPERS.items() if (x := by_index(results, name, "change")[place])}
    losers = [region for region in data.regions if welfare[region] < -0.05]
    aside = ", before taxpayers' part" if "taxpayers" in amounts else ""
    return [
        "Million dollars a year: " + "; ".join(f"{who} {amount:+z,.1f}" for who, amount in amounts.items()) + ".",
        f"U.S. welfare changes by {welfare[NATION]:+z,.1f} million dollars. "
        + (
            f"Regions that lose on balance{aside}: {some(losers, 12)}."
            if losers
            else f"No region loses on balance{aside}."
        ),
    ]


def milk_markets(
    results: pd.DataFrame, before: list[list[str]], after: list[list[str]], state_regions: Mapping[str, str]
) -> list[str]:
    prices = column(results, "milk_price", "percent_change")

    def price(market: list[str]) -> str:
        ends = dict.fromkeys(f"{end:+z.3f}%" for end in (prices[market].min(), prices[market].max()))
        return "milk price " + " to ".join(ends)

    if len(after) == 1:
        return [f"Farm milk trades in one market: {price(after[0])}."]
    if all(len(market) == 1 for market in after):
        return [f"No farm milk moves between regions: {price(list(prices.index))}."]
    verb = "splits into" if len(after) > len(before) else "trades in"
    alone = [market[0] for market in after if len(market) == 1] if len(after) > 2 else []
    shared = [market for market in after if market[0] not in alone]
    names = _compass(after, state_regions) or [f"Market {number}" for number in range(1, len(shared) + 1)]
    lines = [f"  {name}, {price(market)}: {some(market, 12)}" for name, market in zip(names, shared, strict=True)]
    lines += [f"  Each on its own, {price(alone)}: {some(alone, 12)}"] if alone else []
    return [f"Farm milk {verb} {len(after)} markets:", *lines]


def _compass(markets: list[list[str]], state_regions: Mapping[str, str]) -> list[str]:
    """Names for two markets of which one lies wholly west of the other."""
    eastings: dict[str, list[float]] = {}
    for code, region in state_regions.items():
        if code in states.NAMES and code not in states.INSET:
            eastings.setdefault(region, []).append(float(np.vstack(states.rings(code))[:, 0].mean()))
    if len(markets) != 2 or any(region not in eastings for market in markets for region in market):
        return []
    first, second = ([float(np.mean(eastings[region])) for region in market] for market in markets)
    names = ["Western market", "Eastern market"]
    return names if max(first) < min(second) else names[::-1] if max(second) < min(first) else []


def _on_map(regions: Iterable[str], state_regions: Mapping[str, str]) -> bool:
    return set(regions) <= {region for code, region in state_regions.items() if code in states.NAMES}


def regional_chart(values: Mapping[str, float], label: str, state_regions: Mapping[str, str], fmt: str = "+") -> Chart:
    """A map if every region has a place on one, and bars otherwise."""
    if _on_map(values, state_regions):
        return Chart(label, partial(_map, state_regions, values, label, fmt), MAP_INCHES)
    return Chart(label, partial(_bars, pd.Series(values), label), (9.0, 1.5 + 0.25 * len(values)))


def charts(results: pd.DataFrame, data: Benchmark, state_regions: Mapping[str, str]) -> dict[str, Chart]:
    regional = {
        "milk_production": ("milk_produced", "percent_change", "Change in milk production, %"),
        "consumer_surplus": ("consumer_surplus", "change", "Change in consumer surplus, million dollars a year"),
        "land_rent": ("land_rent", "change", "Change in land rents, million dollars a year"),
        "farm_rent": ("farm_rent", "change", "Change in farm rents, million dollars a year"),
    }
    found = {}
    for name, (variable, part, label) in regional.items():
        values = by_index(results, variable, part)
        if max(map(abs, values.values())) > 1e-5:
            found[name] = regional_chart({i: values[i] for i in data.regions}, label, state_regions)
    for part in ("baseline", "counterfactual") if _on_map(data.regions, state_regions) else ():
        pounds = by_index(results, "milk_shipped", part)
        flows = {(i, j): pounds[f"{i}.{j}"] for i, j in data.milk_shipments.index}
        found[f"milk_flows_{part}"] = Chart(f"Milk flows, {part}", partial(_flows, state_regions, flows), MAP_INCHES)
    return found


def _map(state_regions: Mapping[str, str], values: Mapping[str, float], label: str, fmt: str, figure: Figure) -> None:
    from milkshed.output import maps

    maps.choropleth(figure.subplots(), values, label, state_regions, fmt)


def _bars(values: pd.Series, label: str, figure: Figure) -> None:
    ax = figure.subplots()
    ax.barh(values.index[::-1], values[::-1], color=np.where(values[::-1] < 0, "#c6473d", "#3480b9"))
    ax.axvline(0, color="black", linewidth=0.6)
    ax.set_xlabel(label)


def _flows(state_regions: Mapping[str, str], flows: Mapping[tuple[str, str], float], figure: Figure) -> None:
    from milkshed.output import maps

    maps.flow_map(figure.subplots(), flows, "million pounds a year", state_regions)
