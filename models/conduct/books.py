"""The books of a solved market, from its prices and quantities. They balance unless an edited equation is at fault."""

from collections import defaultdict
from dataclasses import replace

from milkshed.algebra import Model
from milkshed.models.conduct.market import FLUID, WITHIN_QUOTA
from milkshed.models.conduct.structure import Case
from milkshed.results.books import Account, imbalances
from milkshed.solving.residual import Evaluator

PRECISION = 1e-7  # as a share of the market's turnover
BUDGET = "the budget"


def faults(m: Model, case: Case, value: Evaluator, scale: float) -> list[str]:
    """A sentence for each kind of account that does not balance. The model counts `scale` of the data's money as 1."""
    money, margins = _accounts(m, case, value)
    tolerance = PRECISION * sum(abs(account.receipts) for account in money)
    # A new tax or subsidy opens a gap for those who bear it. If budget_cost counts it, the budget's gap closes that.
    has_transfers = any(account.name == BUDGET and abs(account.gap) > tolerance for account in money)
    if has_transfers and abs(sum(account.gap for account in money)) <= tolerance:
        money = []
    faulty = [
        replace(account, receipts=scale * account.receipts, outlays=scale * account.outlays)
        for account in (*money, *margins)
        if not abs(account.gap) <= tolerance
    ]
    return imbalances(faulty, case.market.units.value, 0.0)


def _accounts(m: Model, case: Case, value: Evaluator) -> tuple[list[Account], list[Account]]:
    """The accounts through which money passes, and those that split the boards' sales into costs and rents."""
    guaranteed, standard = value(m.guaranteed_price), value(m.standard_price)
    sales, rents, delivered, in_quota = (dict.fromkeys(m.regions, 0.0) for _ in range(4))
    for (i, outlet, j), shipment in m.shipped.items():
        if not (milk := shipment.value):
            continue
        price = standard
        if outlet == FLUID:
            price = value(m.fluid_price[j])
            delivered[j] += milk
            rents[i] += value(m.markup[i, j]) * milk
        elif outlet == WITHIN_QUOTA:
            price = guaranteed
            in_quota[j] += milk
            rents[i] += value(m.quota_rent[j]) * milk
        sales[i] += (price - value(m.transport_cost[i, outlet, j])) * milk

    money, margins = [], []
    pools: dict[str, list[float]] = defaultdict(lambda: [0.0, 0.0])
    pool_of = {i: "+".join(members) for members in case.structure.cartels for i in members if case.pooling != "own"}
    for i in m.regions:
        price, supply, revenue = value(m.fluid_price[i]), value(m.milk_supply[i]), value(m.revenue[i])
        spent, paid = price * value(m.fluid_demand[i]), value(m.pooled_price[i]) * supply
        outside = m.outside_price[i] * m.outside_shipment[i]
        money += [
            Account("fluid consumers", i, value(m.fluid_worth[i]), spent + value(m.consumer_surplus[i])),
            Account("fluid markets", i, spent, price * delivered[i]),
            Account("boards", i, outside + sales[i], revenue),
            Account("farms", i, paid, value(m.farm_cost[i]) + value(m.producer_surplus[i])),
            Account(BUDGET, i, value(m.budget_cost[i]), (guaranteed - standard) * in_quota[i]),
        ]
        pool = pools[pool_of.get(i, i)]
        pool[0] += revenue
        pool[1] += paid
        at_margin = outside + value(m.marginal_revenue[i]) * (supply - m.outside_shipment[i]) + rents[i]
        # A levy on sales enters both (1) and (11)-(13), and a lump sum only (1). Either is consistent.
        earned = min(revenue, outside + sales[i], key=lambda amount: abs(amount - at_margin))
        rent = value(m.quota_rent[i])
        margins += [
            Account("boards' selling, (11)-(13) and (16),", i, earned, at_margin),
            Account("quota holders", i, rent * in_quota[i], rent * value(m.quota[i])),
        ]
    return [*money, *(Account("pools", name, *sides) for name, sides in pools.items())], margins
