"""Tables 3 to 6 of the paper, from the diff of two equilibria."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from milkshed.models.fmmo.calibration import NATION, WORLD, Benchmark
from milkshed.models.fmmo.symbols import MILLION
from milkshed.results import Exhibit, column


def result_tables(results: pd.DataFrame, data: Benchmark) -> dict[str, Exhibit]:
    return {
        "table3": farm_milk(results, data),
        "table4": components(results, data),
        "table5": dairy_products(results, data),
        "table6": welfare(results, data),
    }


def _with_nation(results: pd.DataFrame, variable: str, part: str = "percent_change") -> pd.Series:
    return pd.concat([column(results, variable, part), column(results, f"us_{variable}", part).set_axis([NATION])])


def _share_of_nation(results: pd.DataFrame, variable: str) -> pd.Series:
    levels = _with_nation(results, variable, "baseline")
    return 100 * levels / (levels[NATION] or np.nan)


def _across(results: pd.DataFrame, variable: str, heading: str, data: Benchmark, names: list[str]) -> dict[Any, Any]:
    changes = column(results, variable, "percent_change")
    return {(heading, name): {i: changes.get(f"{i}.{name}", np.nan) for i in data.regions} for name in names}


def _frame(columns: dict[Any, Any], rows: Iterable[str]) -> pd.DataFrame:
    return pd.DataFrame(columns).reindex(list(rows)).rename_axis("Region")


def farm_milk(results: pd.DataFrame, data: Benchmark) -> Exhibit:
    columns = {
        ("Production value", "change, %"): _with_nation(results, "milk_value"),
        ("Production value", "U.S. share, %"): _share_of_nation(results, "milk_value"),
        ("Change, %", "price"): _with_nation(results, "milk_price"),
        ("Change, %", "produced"): _with_nation(results, "milk_produced"),
        ("Change, %", "used"): _with_nation(results, "milk_used"),
    }
    is_seller = column(results, "net_milk_sales", "baseline") >= 0
    for heading, whole, sign, shown in (
        ("Share shipped out", "milk_value", 1, is_seller),
        ("Share shipped in", "milk_use_value", -1, ~is_seller),
    ):
        shares = {}
        for part in ("baseline", "counterfactual"):
            shares[part] = (100 * sign * column(results, "net_milk_sales", part) / column(results, whole, part))[shown]
            shares[part][NATION] = column(results, "us_milk_share_shipped", part).item()
        columns[heading, "change, points"] = shares["counterfactual"] - shares["baseline"]
        columns[heading, "baseline, %"] = shares["baseline"]
    note = "Shipments are net, by value: out of production for a baseline net seller, and of use for a net buyer."
    return Exhibit("Table 3. Farm milk", _frame(columns, [*data.regions, NATION]), note=note)


def components(results: pd.DataFrame, data: Benchmark) -> Exhibit:
    prices = _across(results, "component_price", f"Price in {data.reference_product}, %", data, data.components)
    costs = _across(results, "component_cost", "Cost of a product's components, %", data, data.products)
    return Exhibit("Table 4. Change in milk component prices", _frame(prices | costs, data.regions))


def dairy_products(results: pd.DataFrame, data: Benchmark) -> Exhibit:
    columns = _across(results, "product_output", "Change in quantity, %", data, data.products)
    for heading, variable in (("Production value", "product_value"), ("Export value", "export_value")):
        columns[heading, "change, %"] = _with_nation(results, variable)
        columns[heading, "U.S. share, %"] = _share_of_nation(results, variable)
    return Exhibit("Table 5. Dairy products", _frame(columns, [*data.regions, NATION]))


def welfare(results: pd.DataFrame, data: Benchmark) -> Exhibit:
    spending = data.spending / MILLION
    market = spending.sum()
    spending[NATION] = spending[data.regions].sum()
    bases = {
        "Consumer surplus": ("consumer_surplus", spending),
        "Land rents": ("land_rent", column(results, "land_rent", "baseline")),
        "Quota rents": ("quota_rent", market),
        "Social welfare": ("welfare", market),
    }
    if not column(results, "quota_rent", "change").any():
        del bases["Quota rents"]
    columns = {}
    for heading, (variable, base) in bases.items():
        change = column(results, variable, "change")
        percent, total = 100 * change / base, change[NATION] + change.get(WORLD, 0.0)
        columns[heading, "%"] = pd.concat([percent, pd.Series({"Total": 100 * total / market})])
        columns[heading, "million $"] = pd.concat([change, pd.Series({"Total": total})])
    decimals = {key: 1 if key[1] != "%" else 3 if key[0] == "Social welfare" else 2 for key in columns}
    note = (
        "Consumer surplus is relative to the region's dairy spending, and land rents to its rents. The other "
        f"percentages are relative to the whole dairy market. {WORLD} is the rest of the world."
    )
    frame = _frame(columns, [*data.regions, NATION, WORLD, "Total"])
    return Exhibit("Table 6. Change in consumer surplus, land rents and welfare", frame, decimals, note)
