"""The paper's tables, with their titles and headings."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from milkshed.models.fmmo import measures
from milkshed.models.fmmo.calibration import NATION, WORLD, Benchmark
from milkshed.results import Exhibit

WELFARE = {
    "consumer_surplus": "Consumer surplus",
    "land_rent": "Land rents",
    "quota_rent": "Quota rents",
    "farm_rent": "Farm rents",
    "processor_rent": "Plants' margins",
    "budget": "Budget",
    "foreign_revenue": "Foreign revenue",
    "welfare": "Social welfare",
}
VALUE = {"percent": "change, %", "share": "U.S. share, %"}
SHIPPED = {"points": "change, points", "baseline": "baseline, %"}


def _headed(frame: pd.DataFrame, upper: Mapping[Any, Any], lower: Mapping[str, str]) -> pd.DataFrame:
    """`upper` gives a variable's heading, or both headings of one column."""
    headings = [upper.get(key) or (upper[key[0]], lower.get(key[1], key[1])) for key in frame.columns]
    return frame.set_axis(pd.Index(headings), axis=1)


def result_tables(results: pd.DataFrame, data: Benchmark) -> dict[str, Exhibit]:
    return {
        "table3": farm_milk(results, data),
        "table4": components(results, data),
        "table5": dairy_products(results, data),
        "table6": welfare(results, data),
    }


def farm_milk(results: pd.DataFrame, data: Benchmark) -> Exhibit:
    headings = {
        "milk_value": "Production value",
        ("farm_price", "percent"): ("Change, %", "price"),
        ("milk_produced", "percent"): ("Change, %", "produced"),
        ("milk_used", "percent"): ("Change, %", "used"),
        "shipped_out": "Share shipped out",
        "shipped_in": "Share shipped in",
    }
    note = "Shipments are net, by value: out of production for a baseline net seller, and of use for a net buyer."
    frame = _headed(measures.farm_milk(results, data), headings, VALUE | SHIPPED)
    return Exhibit("Table 3. Farm milk", frame, note=note)


def components(results: pd.DataFrame, data: Benchmark) -> Exhibit:
    headings = {
        "component_price": f"Price in {data.reference_product}, %",
        "component_cost": "Cost of a product's components, %",
    }
    frame = _headed(measures.components(results, data), headings, {})
    return Exhibit("Table 4. Change in milk component prices", frame)


def dairy_products(results: pd.DataFrame, data: Benchmark) -> Exhibit:
    headings = {
        "product_output": "Change in quantity, %",
        "product_value": "Production value",
        "export_value": "Export value",
    }
    return Exhibit("Table 5. Dairy products", _headed(measures.dairy_products(results, data), headings, VALUE))


def welfare(results: pd.DataFrame, data: Benchmark) -> Exhibit:
    frame = _headed(measures.welfare(results, data), WELFARE, {"percent": "%", "change": "million $"})
    decimals = {key: 1 if key[1] != "%" else 3 if key[0] == WELFARE["welfare"] else 2 for key in frame.columns}
    note = (
        "Consumer surplus is relative to the region's dairy spending, and land rents to its rents. The other "
        f"percentages are relative to the whole dairy market. {WORLD} is the rest of the world."
    )
    return Exhibit("Table 6. Change in consumer surplus, land rents and welfare", frame, decimals, note)


def other_elasticities(cases: pd.DataFrame) -> Exhibit:
    headings = {
        ("us_milk_value", ""): ("Milk", "value, %"),
        ("us_milk_share_shipped", ""): ("Milk", "share shipped, points"),
        ("us_product_value", ""): ("Dairy products", "value, %"),
        ("us_export_value", ""): ("Dairy products", "exports, %"),
        ("consumer_surplus", NATION): ("U.S.", "consumer surplus, %"),
        ("land_rent", NATION): ("U.S.", "land rents, %"),
        ("welfare", NATION): ("U.S.", "welfare, %"),
        ("consumer_surplus", WORLD): (WORLD, "consumer surplus, %"),
        ("welfare", WORLD): (WORLD, "welfare, %"),
    }
    note = "Welfare is relative to the whole dairy market, and consumer surplus to the buyers' own spending."
    return Exhibit("Table D.5. Results under other elasticities", _headed(cases, headings, {}), {"welfare, %": 3}, note)


def calibration_tables(frames: Mapping[str, pd.DataFrame], data: Benchmark) -> dict[str, Exhibit]:
    """`frames` are by the table's number."""
    titles = {
        "1": "Elasticity of milk supply",
        "2": f"Price wedges: a component's price relative to {data.reference_product}",
        "C.1": "Elasticity of product demand",
        "C.2": "Elasticity of feed demand, with milk output constant",
        "C.3": "Elasticities of crop supply",
        "C.4": "Elasticity of demand for components, by product",
    }
    return {f"table{n.replace('.', '')}": Exhibit(f"Table {n}. {titles[n]}", frame) for n, frame in frames.items()}
