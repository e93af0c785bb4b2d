"""The books: each agent's receipts against its outlays and rents, in million dollars.

They are drawn up from the solution's prices and quantities and the payments marked `@paid`, never from the equation
that should make them balance. So an edit that creates or loses money leaves a gap.
"""

from collections import defaultdict
from collections.abc import Iterator

from milkshed.algebra import Model
from milkshed.models.fmmo.calibration import NATION, WORLD, Benchmark
from milkshed.models.fmmo.levels import DOLLARS, levels, values
from milkshed.models.fmmo.levers import ELASTICITIES, LEVERS
from milkshed.models.fmmo.parameters import limit_by_quota
from milkshed.models.fmmo.payments import AGENTS, receipts
from milkshed.models.fmmo.supply import set_horizon
from milkshed.parameters.levers import trial_shock
from milkshed.results.books import Account, imbalances
from milkshed.solving.residual import Evaluator
from milkshed.solving.solution import TOLERANCE

# An entry is (account, place, amount): a receipt if positive, an outlay if negative.
Entries = Iterator[tuple[str, str, float]]

NAMES = {"customs": "the budget's import duties", "components": "the pools' components", "land": "cropland"}


def faults(m: Model, data: Benchmark) -> list[str]:
    """A sentence for each kind of account that is further off than a solver's tolerance could put it."""
    return imbalances(accounts(m, data), DOLLARS, 10 * TOLERANCE * sum(m.base_spending.values()))


def accounts(m: Model, data: Benchmark) -> list[Account]:
    value = Evaluator()
    payments = ((party, place, sign * value(amount)) for party, place, sign, amount in receipts(m, *AGENTS))
    sides: dict[tuple[str, str], list[float]] = defaultdict(lambda: [0.0, 0.0])
    for entries in (_products(m, data), _milk(m, data), _crops(m, data), payments):
        for name, place, amount in entries:
            sides[name, place][amount < 0] += abs(amount)
    return [
        Account(NAMES.get(name, name), None if place in (NATION, WORLD) else place, *both)
        for (name, place), both in sides.items()
    ]


def _products(m: Model, data: Benchmark) -> Entries:
    """Consumers bring the spending that their price index implies. Imports cost 1 at the border."""
    value, price = Evaluator(), values(m.product_price)
    quantity = values(m.consumption) | {(i, WORLD, n): x for (i, n), x in values(m.exports).items()}
    for j, index in m.dairy_price_index.items():
        yield "consumers", j, m.base_spending[j] * value(m.total_demand[j]) * index.value ** (1 - m.epsilon.value)
    if m.exported:
        spending = m.base_spending[WORLD] * value(m.total_foreign_demand)
        yield "foreign consumers", WORLD, spending * m.export_price_index.value ** (1 - m.epsilon0.value)
    for (i, j, n), benchmark in levels(data.product_shipments).items():
        bought = benchmark * quantity[i, j, n]
        yield "foreign consumers" if j == WORLD else "consumers", j, -bought * price[i, n]
        yield ("customs", NATION, bought * (price[i, n] - 1)) if i == WORLD else ("plants", i, bought * price[i, n])


def _milk(m: Model, data: Benchmark) -> Entries:
    for (i, _, _), paid in levels(data.component_values, m.component_use, m.class_price).items():
        yield "plants", i, -paid
        yield "pools", i, paid
    arrived: dict[str, float] = defaultdict(float)
    for (i, j), delivered in levels(data.milk_flow_value, m.milk_shipped).items():
        yield "pools", j, -delivered * m.milk_price[j].value
        yield "hauling", i, delivered * m.milk_price[j].value
        arrived[j] += m.milk_source_share[i, j] * m.milk_shipped[i, j].value
    for i, sold in levels(data.milk_production_value, m.milk_produced, m.farm_price).items():
        yield "hauling", i, -sold
        yield "farms", i, sold
    # The components that plants use against those in the milk that arrived, both at the reference product's prices.
    price, use = levels(data.component_price, m.component_price, unit=1), values(m.component_use)
    for (i, n, k), pounds in levels(data.component_quantities).items():
        yield "components", i, price[i, k] * pounds * use[i, n, k]
        yield "components", i, -price[i, k] * pounds * arrived[i]


def _crops(m: Model, data: Benchmark) -> Entries:
    value, price, eta, theta = Evaluator(), values(m.crop_price), m.eta.value, m.theta.value
    for (i, crop), eaten in levels(data.feed_value, m.feed_use).items():
        paid = eaten * m.feed_crop_price[i, crop].value
        yield "farms", i, -paid
        yield "crop growers", i, paid
        if crop != data.silage:  # it would otherwise have gone to buyers outside dairy
            yield "crop growers", i, -eaten * price.get((i, crop), 1.0)
    rents: dict[str, float] = defaultdict(float)
    for (i, crop), grown in levels(data.crop_values, m.crop_output).items():
        if crop != data.silage:
            yield "crop growers", i, grown * price[i, crop]
        yield "crop growers", i, -grown * (1 - m.land_share[i, crop]) * price[i, crop] ** eta
        rents[i] += m.acreage_share[i, crop] * value(m.crop_rent[i, crop]) ** theta
    # The rent paid by crop against what the region's land earns when each parcel grows its best crop.
    for i, benchmark in levels(data.land_rent).items():
        yield "land", i, value(m.land_rent[i])
        yield "land", i, -benchmark * rents[i] ** (1 / theta)


def trial_shocks(m: Model) -> Iterator[str]:
    """Small shocks that move every lever between them, since a slip can hide under one and show under another.

    The caller solves the model after each.
    """
    trial_shock(m, (*LEVERS, *ELASTICITIES))
    set_horizon(m)
    yield "every lever"
    m.supply_elasticity.store_values(0.5)
    set_horizon(m)
    m.quota.store_values({i: 0.99 * produced.value for i, produced in m.milk_produced.items()})
    limit_by_quota(m, m.regions)
    yield "every lever, with quotas in the short run"
