"""What is reported of an equilibrium: the model's ratios times the benchmark's levels."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd
import pyomo.environ as pyo

from milkshed.algebra import Model
from milkshed.common.names import some
from milkshed.errors import SolveError
from milkshed.models.fmmo.calibration import NATION, WORLD, Benchmark
from milkshed.models.fmmo.symbols import MILLION
from milkshed.results import Outcome
from milkshed.solving.residual import Evaluator

DOLLARS, POUNDS, RATIO = "million dollars", "million pounds", "benchmark = 1"


def outcomes(m: Model, data: Benchmark) -> list[Outcome]:
    check_closure(m)
    return [*_welfare(m), *_milk(m, data), *_products(m, data)]


def check_closure(m: Model) -> None:
    """Section 5.4 fixes the prices of traded crops, which is right only while someone outside dairy still buys them."""
    if exhausted := [crop for crop in m.traded_feeds if m.other_feed_use[crop].value <= 0]:
        raise SolveError(
            f"Dairies would eat all the {some(exhausted)} that is grown, so its price cannot stay fixed. "
            "Try a smaller shock."
        )


def benchmark_gap(m: Model) -> float:
    """How far the prices and quantities at the heart of the model lie from the observed ones, as a ratio."""
    ratios = (m.milk_price, m.milk_produced, m.milk_used, m.component_price, m.product_output, m.product_price)
    others = (m.consumption, m.exports, m.component_use, m.crop_output, m.crop_price, m.feed_use)
    return max(abs(ratio.value - 1) for family in ratios + others for ratio in family.values())


def _welfare(m: Model) -> list[Outcome]:
    surplus, rent, quota = (_values(family) for family in (m.consumer_surplus, m.land_rent, m.quota_income))
    for by_region in (surplus, rent, quota):
        by_region[NATION] = sum(by_region.values())
    abroad = {WORLD: pyo.value(m.foreign_surplus)}
    return [
        Outcome("consumer_surplus", DOLLARS, surplus | abroad, has_level=False),
        Outcome("land_rent", DOLLARS, rent),
        Outcome("quota_rent", DOLLARS, quota),
        Outcome("welfare", DOLLARS, {i: surplus[i] + rent[i] + quota[i] for i in surplus} | abroad, has_level=False),
    ]


def _milk(m: Model, data: Benchmark) -> list[Outcome]:
    produced = _levels(data.milk_produced, m.milk_produced)
    used = _levels(data.milk_used, m.milk_used)
    value = _levels(data.milk_production_value, m.milk_produced, m.milk_price)
    use_value = _levels(data.milk_use_value, m.milk_used, m.milk_price)
    net_sales = {i: value[i] - use_value[i] for i in m.regions}
    us_value, us_produced = sum(value.values()), sum(produced.values())
    shipped = sum(max(net, 0) for net in net_sales.values())
    return [
        Outcome("us_milk_price", "dollars/cwt", 100 * us_value / us_produced),
        Outcome("us_milk_produced", POUNDS, us_produced),
        Outcome("us_milk_value", DOLLARS, us_value),
        Outcome("us_milk_used", POUNDS, sum(used.values())),
        Outcome("us_milk_share_shipped", "percent of value", 100 * shipped / us_value, has_percent=False),
        Outcome("milk_price", "dollars/cwt", _levels(data.milk_price, m.milk_price, unit=0.01)),
        Outcome("milk_produced", POUNDS, produced),
        Outcome("milk_used", POUNDS, used),
        Outcome("milk_value", DOLLARS, value),
        Outcome("milk_use_value", DOLLARS, use_value),
        Outcome("net_milk_sales", DOLLARS, net_sales, has_percent=False),
        Outcome("silage_price", RATIO, {i: m.crop_price[i, data.silage].value for i in m.regions}),
        Outcome("component_price", "dollars/lb", _levels(data.component_price, m.component_price, unit=1)),
        Outcome("class_price", "dollars/lb", _levels(data.class_price, m.class_price, unit=1)),
    ]


def _products(m: Model, data: Benchmark) -> list[Outcome]:
    value = _by_region(_levels(data.product_value, m.product_output, m.product_price), m.regions)
    exports = _by_region(_levels(data.export_value, m.exports, m.product_price), m.regions)
    return [
        Outcome("us_product_value", DOLLARS, sum(value.values())),
        Outcome("us_export_value", DOLLARS, sum(exports.values())),
        Outcome("component_cost", RATIO, _values(m.component_cost)),
        Outcome("product_price", RATIO, {key: m.product_price[key].value for key in m.made}),
        Outcome("product_output", f"{DOLLARS} at benchmark prices", _levels(data.product_value, m.product_output)),
        Outcome("product_value", DOLLARS, value),
        Outcome("export_value", DOLLARS, exports),
        Outcome("dairy_price", RATIO, _values(m.dairy_price_index)),
    ]


def _values(family: Any) -> dict[Any, float]:
    value = Evaluator()
    return {key: value(member) for key, member in family.items()}


def _levels(benchmark: pd.Series, *ratios: Any, unit: float = MILLION) -> dict[Any, float]:
    levels = dict(zip(benchmark.index, (benchmark.to_numpy() / unit).tolist(), strict=True))
    value = Evaluator()
    for ratio in ratios:
        for key in levels:
            levels[key] *= value(ratio[key])
    return levels


def _by_region(values: Mapping[tuple[str, str], float], regions: Iterable[str]) -> dict[str, float]:
    totals: dict[str, float] = defaultdict(float)
    for (region, _), value in values.items():
        totals[region] += value
    return {region: totals[region] for region in regions}
