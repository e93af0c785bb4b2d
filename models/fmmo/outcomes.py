"""What is reported of an equilibrium: the model's ratios times the benchmark's levels."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace

from milkshed.algebra import Model
from milkshed.common.names import some
from milkshed.errors import SolveError
from milkshed.models.fmmo.calibration import NATION, WORLD, Benchmark
from milkshed.models.fmmo.classes import POUNDS_A_CWT, standard_components
from milkshed.models.fmmo.levels import DOLLARS, DOLLARS_A_CWT, POUNDS, RATIO, levels, values
from milkshed.models.fmmo.payments import KEEPERS, PLACE_OF, receipts
from milkshed.results import Outcome
from milkshed.results.declared import declared_outcomes
from milkshed.solving.residual import Evaluator


def outcomes(m: Model, data: Benchmark) -> list[Outcome]:
    check_closure(m)
    return [*_welfare(m), *_milk(m, data), *_products(m, data), *(_with_total(one, m) for one in declared_outcomes(m))]


def check_closure(m: Model) -> None:
    """Section 5.4 fixes the prices of traded crops, which is right only while someone outside dairy still buys them."""
    if exhausted := [crop for crop in m.traded_feeds if m.other_feed_use[crop].value <= 0]:
        raise SolveError(
            f"Dairies would eat all the {some(exhausted)} that is grown, so its price cannot stay fixed. "
            "Try a smaller shock."
        )


def benchmark_gap(m: Model) -> float:
    """How far the prices and quantities at the heart of the model lie from the observed ones, as a ratio."""
    prices = (m.farm_price, m.milk_price, m.component_price, m.product_price, m.crop_price)
    milk = (m.milk_produced, m.milk_used, m.component_use)
    others = (m.product_output, m.consumption, m.exports, m.crop_output, m.feed_use)
    return max(abs(ratio - 1) for family in prices + milk + others for ratio in values(family).values())


def state_milk_value(reported: Iterable[Outcome], region_of: Mapping[str, str], milk: Mapping[str, float]) -> Outcome:
    """Each region's milk value, shared among its states in proportion to their `milk`."""
    value = next(one for one in reported if one.name == "milk_value").by_index()
    shares = {(region_of[state], state): size for state, size in milk.items() if size and region_of.get(state) in value}
    totals = _by_region(shares, value)
    return Outcome("state_milk_value", DOLLARS, {s: value[i] * size / totals[i] for (i, s), size in shares.items()})


def _welfare(m: Model) -> list[Outcome]:
    """Consumer surplus, what each keeper of money receives, and their sum."""
    value = Evaluator()
    kept = {party: dict.fromkeys([PLACE_OF[party]] if party in PLACE_OF else m.regions, 0.0) for party in KEEPERS}
    for party, place, sign, amount in receipts(m, *KEEPERS):
        kept[party][place] += sign * value(amount)
    surplus = values(m.consumer_surplus)
    surplus |= {NATION: sum(surplus.values()), WORLD: value(m.foreign_surplus)}
    for party in KEEPERS.keys() - PLACE_OF.keys():
        kept[party][NATION] = sum(kept[party].values())
    welfare = {place: surplus[place] + sum(by.get(place, 0.0) for by in kept.values()) for place in surplus}
    return [
        Outcome("consumer_surplus", DOLLARS, surplus, has_level=False),
        *(Outcome(name, DOLLARS, kept[party]) for party, name in KEEPERS.items()),
        Outcome("welfare", DOLLARS, welfare, has_level=False),
    ]


def _with_total(declared: Outcome, m: Model) -> Outcome:
    """Dollars or pounds by region gain their U.S. total."""
    by = declared.values
    if declared.unit.startswith("million") and isinstance(by, dict) and by and all(key in m.regions for key in by):
        return replace(declared, values=by | {NATION: sum(by.values())})
    return declared


def _milk(m: Model, data: Benchmark) -> list[Outcome]:
    produced = levels(data.milk_produced, m.milk_produced)
    used = levels(data.milk_used, m.milk_used)
    value = levels(data.milk_production_value, m.milk_produced, m.farm_price)
    use_value = levels(data.milk_use_value, m.milk_used, m.milk_price)
    net_sales = {i: value[i] - use_value[i] for i in m.regions}
    us_value, us_produced = sum(value.values()), sum(produced.values())
    class_prices = levels(data.class_price, m.class_price, unit=1)
    shipped = sum(max(net, 0) for net in net_sales.values())
    return [
        Outcome("us_milk_price", DOLLARS_A_CWT, 100 * us_value / us_produced),
        Outcome("us_milk_produced", POUNDS, us_produced),
        Outcome("us_milk_value", DOLLARS, us_value),
        Outcome("us_milk_used", POUNDS, sum(used.values())),
        Outcome("us_milk_share_shipped", "percent of value", 100 * shipped / us_value, has_percent=False),
        Outcome("farm_price", DOLLARS_A_CWT, levels(data.farm_price, m.farm_price, unit=0.01)),
        Outcome("milk_price", DOLLARS_A_CWT, levels(data.milk_price, m.milk_price, unit=0.01)),
        Outcome("milk_produced", POUNDS, produced),
        Outcome("milk_used", POUNDS, used),
        Outcome("milk_value", DOLLARS, value),
        Outcome("milk_use_value", DOLLARS, use_value),
        Outcome("net_milk_sales", DOLLARS, net_sales, has_percent=False),
        Outcome("silage_price", RATIO, {i: m.crop_price[i, data.silage].value for i in m.regions}),
        Outcome("component_price", "dollars/lb", levels(data.component_price, m.component_price, unit=1)),
        Outcome("class_price", "dollars/lb", class_prices),
        Outcome("class_price_cwt", DOLLARS_A_CWT, _standard_prices(class_prices, data)),
    ]


def _standard_prices(prices: Mapping[tuple[str, str, str], float], data: Benchmark) -> dict[tuple[str, str], float]:
    """A hundredweight of standard milk, in each use that has a price for all three of its components."""
    pounds = {k: POUNDS_A_CWT[name] for k, name in standard_components(data.components).items()}
    return {
        (i, n): sum(weight * prices[i, n, k] for k, weight in pounds.items())
        for i in data.regions
        for n in data.products
        if pounds and all((i, n, k) in prices for k in pounds)
    }


def _products(m: Model, data: Benchmark) -> list[Outcome]:
    value = _by_region(levels(data.product_value, m.product_output, m.product_price), m.regions)
    exports = _by_region(levels(data.export_value, m.exports, m.product_price), m.regions)
    return [
        Outcome("us_product_value", DOLLARS, sum(value.values())),
        Outcome("us_export_value", DOLLARS, sum(exports.values())),
        Outcome("component_cost", RATIO, values(m.component_cost)),
        Outcome("product_price", RATIO, {key: m.product_price[key].value for key in m.made}),
        Outcome("product_output", f"{DOLLARS} at benchmark prices", levels(data.product_value, m.product_output)),
        Outcome("product_value", DOLLARS, value),
        Outcome("export_value", DOLLARS, exports),
        Outcome("dairy_price", RATIO, values(m.dairy_price_index)),
    ]


def _by_region(values: Mapping[tuple[str, str], float], regions: Iterable[str]) -> dict[str, float]:
    totals: dict[str, float] = defaultdict(float)
    for (region, _), value in values.items():
        totals[region] += value
    return {region: totals[region] for region in regions}
