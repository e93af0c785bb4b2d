"""A question and its answer for a reader who is no modeller: prices in $/cwt, and who gains and loses.

`by_horizon` holds the rows of results.csv for each horizon that is shown, the shortest first.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TypeAlias

import pandas as pd

from milkshed.models.fmmo.calibration import NATION, WORLD, Benchmark
from milkshed.models.fmmo.classes import CLASS_OF
from milkshed.models.fmmo.measures import by_index, by_region
from milkshed.output import states
from milkshed.parameters import Parameter
from milkshed.reports.fmmo.policy import dollars
from milkshed.reports.fmmo.summary import regional_chart
from milkshed.results import Chart, Exhibit

ByHorizon: TypeAlias = Mapping[str, pd.DataFrame]

AT_HOME = {
    "Consumers": "consumer_surplus",
    "Dairy farms": "farm_rent",
    "Landowners": "land_rent",
    "Quota holders": "quota_rent",
    "Plants": "processor_rent",
    "Taxpayers": "budget",
    "U.S. total": "welfare",
}
ABROAD = {"Foreign consumers": "consumer_surplus", "Foreign governments": "foreign_revenue"}
PRICE, MILK, MONEY = "farm price, $/cwt", "milk, %", "million $"


def findings(by_horizon: ByHorizon) -> list[str]:
    lines = []
    for horizon, results in by_horizon.items():
        before, change = (by_index(results, "us_milk_price", part)[""] for part in ("baseline", "change"))
        milk = by_index(results, "us_milk_produced", "percent_change")[""]
        price = f"{_moves(change)} ${abs(change):.2f}/cwt from" if abs(change) >= 0.005 else "stays within a cent of"
        output = f"{_moves(milk)} {abs(milk):.2f}%" if abs(milk) >= 0.005 else "barely moves"
        gains = {who: by_index(results, name, "change")[NATION] for who, name in AT_HOME.items()}
        total = gains.pop("U.S. total")
        parts = [f"{who.lower()} {gain:+z,.1f}" for who, gain in gains.items() if abs(gain) >= 0.05]
        lines += [
            f"In {horizon}: the U.S. farm price {price} ${before:.2f}, and milk production {output}.",
            *_with_subsidy(results, change),
            "  Million dollars a year: " + "; ".join([*parts, f"U.S. total {total:+z,.1f}."]),
        ]
    return lines


def _with_subsidy(results: pd.DataFrame, price_change: float) -> list[str]:
    if not (paid := by_index(results, "milk_subsidy_paid", "change")[NATION]):
        return []
    change = price_change + 100 * paid / by_index(results, "us_milk_produced", "counterfactual")[""]
    return [
        f"  With the {'subsidy' if paid > 0 else 'assessment'}, what farms receive changes by {dollars(change)}/cwt."
    ]


def _moves(change: float) -> str:
    return "rises" if change > 0 else "falls"


def _heading(horizon: str) -> str:
    return f"Change in {horizon}"


def _with_nation(results: pd.DataFrame, regional: str, national: str, part: str) -> dict[str, float]:
    return by_index(results, regional, part) | {NATION: by_index(results, national, part)[""]}


def farms(today: pd.DataFrame, by_horizon: ByHorizon, data: Benchmark) -> Exhibit:
    prices, milk = ("farm_price", "us_milk_price"), ("milk_produced", "us_milk_produced")
    columns = {
        ("Today", PRICE): _with_nation(today, *prices, "baseline"),
        ("Today", "milk, million lb"): _with_nation(today, *milk, "baseline"),
    }
    for horizon, results in by_horizon.items():
        columns[_heading(horizon), PRICE] = _with_nation(results, *prices, "change")
        columns[_heading(horizon), MILK] = _with_nation(results, *milk, "percent_change")
    decimals = {("Today", PRICE): 2, PRICE: 3, "milk, million lb": 0}
    note = "The U.S. price also moves as production shifts between dear and cheap regions." if by_horizon else ""
    return Exhibit("Farm price and milk production", by_region(columns, [*data.regions, NATION]), decimals, note)


def class_prices(today: pd.DataFrame, by_horizon: ByHorizon, data: Benchmark) -> dict[str, Exhibit]:
    """Nothing, for data whose components are not those of standard milk."""
    parts = {"Today": by_index(today, "class_price_cwt", "baseline")}
    parts |= {_heading(name): by_index(one, "class_price_cwt", "change") for name, one in by_horizon.items()}
    known = {n: CLASS_OF[n] for n in CLASS_OF if n in data.products}
    names = known | {n: n for n in data.products if n not in known}
    columns = {
        (heading, name.removeprefix("Class ")): {i: prices.get(f"{i}.{n}", float("nan")) for i in data.regions}
        for heading, prices in parts.items()
        for n, name in names.items()
    }
    key = "; ".join(f"{name} is {n}" for n, name in known.items())
    note = f"{key}. " * bool(key) + "These are averages over a region's milk, pooled or not, and no announced prices."
    title = "Class prices, $/cwt of milk with 3.5% fat"
    return {"class_prices": Exhibit(title, by_region(columns, data.regions), note=note)} if parts["Today"] else {}


def gains(by_horizon: ByHorizon) -> Exhibit:
    columns = {}
    for horizon, results in by_horizon.items():
        rows = {who: by_index(results, name, "change")[NATION] for who, name in AT_HOME.items()}
        rows |= {who: by_index(results, name, "change")[WORLD] for who, name in ABROAD.items()}
        rows["World total"] = rows["U.S. total"] + by_index(results, "welfare", "change")[WORLD]
        columns[f"In {horizon}"] = rows
    note = "Dairy farms' figure is the return to what they cannot quickly change, such as barns and the herd."
    return Exhibit("Who gains and loses, million dollars a year", pd.DataFrame(columns).rename_axis("Who"), 1, note)


def gains_by_region(by_horizon: ByHorizon, data: Benchmark) -> Exhibit:
    columns = {
        (f"In {horizon}", who.removeprefix("U.S. ").capitalize()): change
        for horizon, results in by_horizon.items()
        for who, name in AT_HOME.items()
        if any((change := by_index(results, name, "change")).values()) or name == "welfare"
    }
    frame = by_region(columns, [*data.regions, NATION])
    return Exhibit("Who gains and loses by region, million dollars a year", frame, 1, printed=False)


def by_state(today: pd.DataFrame, by_horizon: ByHorizon, region_of: Mapping[str, str], weights: str) -> Exhibit:
    columns = {"Today": by_index(today, "state_milk_value", "baseline")}
    columns |= {_heading(name): by_index(one, "state_milk_value", "change") for name, one in by_horizon.items()}
    frame = pd.DataFrame(columns)
    frame.insert(0, "Region", frame.index.map(dict(region_of)))
    frame = frame.rename(index=states.NAMES).sort_index().rename_axis("State")
    note = f"This is an apportionment, and no model of states: each shares its region's figure by its {weights}."
    return Exhibit("Value of farm milk by state, million dollars a year", frame, 1, note, printed=False)


def charts(today: pd.DataFrame, by_horizon: ByHorizon, region_of: Mapping[str, str]) -> dict[str, Chart]:
    if not by_horizon:
        prices = by_index(today, "farm_price", "baseline")
        return {"farm_price": regional_chart(prices, "Farm price today, $/cwt", region_of, ".2f")}
    found = {}
    for horizon, results in by_horizon.items():
        for variable, part, words, groups in (
            ("farm_price", "change", "the farm price in {}, $/cwt", region_of),
            ("milk_produced", "percent_change", "milk production in {}, %", region_of),
            ("state_milk_value", "change", "milk's value in {}, million dollars (apportioned to states)", None),
        ):
            values = by_index(results, variable, part)
            if any(abs(value) > 1e-5 for value in values.values()):
                name = f"{variable}_{horizon.removeprefix('the ').replace(' ', '_')}"
                label = f"Change in {words.format(horizon)}"
                found[name] = regional_chart(values, label, groups if groups is not None else {s: s for s in values})
    return found


def menu(levers: Iterable[Parameter], scenarios: Mapping[str, str]) -> dict[str, Exhibit]:
    """What there is to ask. `scenarios` gives each one's description."""
    settings = pd.DataFrame({"Meaning": {one.usage: one.described for one in levers}}).rename_axis("Setting")
    ready = pd.DataFrame({"Question": dict(scenarios)}).rename_axis("Scenario")
    return {
        "levers": Exhibit("Levers, for --set NAME=VALUE", settings, note="--help gives the defaults and ranges."),
        "scenarios": Exhibit("Scenarios, for --scenario NAME or --compare NAME NAME", ready),
    }
