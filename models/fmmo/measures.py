"""The figures of Tables 3 to 6 and D.5, from the diff of two equilibria. A column is (variable, measure)."""

from collections.abc import Iterable
from math import nan
from typing import Any

import pandas as pd

from milkshed.models.fmmo.calibration import NATION, WORLD, Benchmark
from milkshed.models.fmmo.levels import levels
from milkshed.models.fmmo.payments import KEEPERS
from milkshed.results import column

TOTAL = "Total"

Column = dict[str, float]


def by_index(results: pd.DataFrame, variable: str, part: str) -> Column:
    return column(results, variable, part).to_dict()


def _with_nation(results: pd.DataFrame, variable: str, part: str = "percent_change") -> Column:
    return by_index(results, variable, part) | {NATION: by_index(results, f"us_{variable}", part)[""]}


def _value(results: pd.DataFrame, variable: str) -> dict[Any, Column]:
    today = _with_nation(results, variable, "baseline")
    shares = {place: 100 * level / (today[NATION] or nan) for place, level in today.items()}
    return {(variable, "percent"): _with_nation(results, variable), (variable, "share"): shares}


def _across(results: pd.DataFrame, variable: str, data: Benchmark, names: list[str]) -> dict[Any, Column]:
    changes = by_index(results, variable, "percent_change")
    return {(variable, name): {i: changes.get(f"{i}.{name}", nan) for i in data.regions} for name in names}


def by_region(columns: dict[Any, Column], rows: Iterable[str]) -> pd.DataFrame:
    """A table with these rows. A cell that its column lacks is empty."""
    index = pd.Index(list(rows), name="Region")
    cells = [[one.get(row, nan) for one in columns.values()] for row in index]
    return pd.DataFrame(cells, index, pd.Index(list(columns)), dtype=float)


def farm_milk(results: pd.DataFrame, data: Benchmark) -> pd.DataFrame:
    """Table 3. Shipments are net: a share of production for a baseline net seller, and of use for a net buyer."""
    columns = _value(results, "milk_value")
    columns["farm_price", "percent"] = by_index(results, "farm_price", "percent_change")
    columns["farm_price", "percent"][NATION] = by_index(results, "us_milk_price", "percent_change")[""]
    columns |= {(name, "percent"): _with_nation(results, name) for name in ("milk_produced", "milk_used")}
    sales = {part: by_index(results, "net_milk_sales", part) for part in ("baseline", "counterfactual")}
    for name, whole, sign in (("shipped_out", "milk_value", 1), ("shipped_in", "milk_use_value", -1)):
        shown = [i for i in data.regions if (sales["baseline"][i] >= 0) == (sign > 0)]
        shares = []
        for part, net in sales.items():
            total = by_index(results, whole, part)
            shares.append({i: 100 * sign * net[i] / total[i] if total[i] > 1e-6 else nan for i in shown})
            shares[-1][NATION] = by_index(results, "us_milk_share_shipped", part)[""]
        columns[name, "points"] = {place: shares[1][place] - share for place, share in shares[0].items()}
        columns[name, "baseline"] = shares[0]
    return by_region(columns, [*data.regions, NATION])


def components(results: pd.DataFrame, data: Benchmark) -> pd.DataFrame:
    """Table 4."""
    prices = _across(results, "component_price", data, data.components)
    return by_region(prices | _across(results, "component_cost", data, data.products), data.regions)


def dairy_products(results: pd.DataFrame, data: Benchmark) -> pd.DataFrame:
    """Table 5."""
    columns = _across(results, "product_output", data, data.products)
    columns |= _value(results, "product_value") | _value(results, "export_value")
    return by_region(columns, [*data.regions, NATION])


def welfare(results: pd.DataFrame, data: Benchmark) -> pd.DataFrame:
    """Table 6, with any other part of welfare that has changed."""
    spending = levels(data.spending)
    market = sum(spending.values())
    spending[NATION] = sum(spending[i] for i in data.regions)
    bases = {"consumer_surplus": spending, "land_rent": by_index(results, "land_rent", "baseline")}
    columns = {}
    for variable in ("consumer_surplus", *KEEPERS.values(), "welfare"):
        change = by_index(results, variable, "change")
        if variable in (*bases, "welfare") or any(change.values()):
            change[TOTAL] = change.get(NATION, 0.0) + change.get(WORLD, 0.0)
            base = bases.get(variable, dict.fromkeys(change, market)) | {TOTAL: market}
            columns[variable, "percent"] = {place: 100 * x / base.get(place, nan) for place, x in change.items()}
            columns[variable, "change"] = change
    return by_region(columns, [*data.regions, NATION, WORLD, TOTAL])


def national(results: pd.DataFrame, data: Benchmark) -> dict[tuple[str, str], float]:
    """A row of Table D.5, by (variable, index)."""
    table6 = welfare(results, data)
    parts = {
        "us_milk_value": "percent_change",
        "us_milk_share_shipped": "change",
        "us_product_value": "percent_change",
        "us_export_value": "percent_change",
    }
    places = {NATION: ("consumer_surplus", "land_rent", "welfare"), WORLD: ("consumer_surplus", "welfare")}
    return {(name, ""): by_index(results, name, part)[""] for name, part in parts.items()} | {
        (name, place): table6.at[place, (name, "percent")] for place, names in places.items() for name in names
    }
