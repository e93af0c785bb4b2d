"""The dual-structure equilibrium as one MCP: equations (1), (4) and (10)-(18), in the paper's order.

symbols.py and LEVERS in parameters.py describe every name. An edit here changes every result of the next
run. programmes.py holds the paper's two QPs, whose answers are accepted only if they satisfy these equations.
"""

from collections.abc import Iterable

import pyomo.environ as pyo
from pyomo.mpec import complements

from milkshed.algebra import Model, Relation, Term
from milkshed.models.conduct import symbols
from milkshed.models.conduct.market import FLUID, OVER_QUOTA, WITHIN_QUOTA, Market
from milkshed.models.conduct.structure import Structure


def build_model(market: Market, structures: Iterable[Structure]) -> Model:
    """A model that can hold any of `structures`. symbols.set_case puts one in, with the policy."""
    m = pyo.ConcreteModel(name="Market conduct")
    symbols.declare_sets(m, market, structures)
    symbols.declare_parameters(m, market)
    symbols.declare_quantities(m)
    symbols.declare_prices(m)
    symbols.declare_farm_variables(m)
    for stage in (revenue, market_power, sales, market_clearing, farmers, welfare):
        stage(m)
    return m


def revenue(m: Model) -> None:
    @m.Constraint(m.regions, doc="(1) A board's sales in all markets, and outside them, net of transport")
    def net_revenue(m: Model, i: str) -> Relation:
        return m.revenue[i] == m.outside_price[i] * m.outside_shipment[i] + sum(
            (m.fluid_price[j] - m.transport_cost[i, FLUID, j]) * m.shipped[i, FLUID, j]
            + (m.guaranteed_price - m.transport_cost[i, WITHIN_QUOTA, j]) * m.shipped[i, WITHIN_QUOTA, j]
            + (m.standard_price - m.transport_cost[i, OVER_QUOTA, j]) * m.shipped[i, OVER_QUOTA, j]
            for j in m.regions
        )


def market_power(m: Model) -> None:
    members = {p: [i for i in m.regions if (i, p) in m.memberships] for p in m.players}
    players = {i: [p for p in m.players if (i, p) in m.memberships] for i in m.regions}

    @m.Expression(m.players, m.regions, doc="(4) The fluid price less a player's perceived marginal revenue, q")
    def player_markup(m: Model, p: str, j: str) -> Term:
        fluid_sales = sum(m.member[i, p] * m.shipped[i, FLUID, j] for i in members[p])
        return (1 + m.conjecture[p, j]) / m.demand_slope[j] * fluid_sales

    @m.Expression(m.regions, m.regions, doc="(4) A board has the markup of its player, and a price taker has none")
    def markup(m: Model, i: str, j: str) -> Term:
        return sum(m.member[i, p] * m.player_markup[p, j] for p in players[i])


def sales(m: Model) -> None:
    @m.Complementarity(m.regions, doc="(10) Fluid milk is bought until its worth falls to its price")
    def fluid_buying(m: Model, j: str) -> Relation:
        worth = (m.demand_intercept[j] - m.fluid_demand[j]) / m.demand_slope[j]
        return complements(m.fluid_demand[j] >= 0, m.fluid_price[j] >= worth)

    @m.Complementarity(m.regions, m.regions, doc="(11) Fluid milk is sold where it earns the board's marginal revenue")
    def fluid_selling(m: Model, i: str, j: str) -> Relation:
        earns = m.fluid_price[j] - m.markup[i, j] - m.transport_cost[i, FLUID, j]
        return complements(m.shipped[i, FLUID, j] >= 0, m.marginal_revenue[i] >= earns)

    @m.Complementarity(m.regions, m.regions, doc="(12) So is milk within quota, net of the quota's rent")
    def within_quota_selling(m: Model, i: str, j: str) -> Relation:
        earns = m.guaranteed_price - m.quota_rent[j] - m.transport_cost[i, WITHIN_QUOTA, j]
        return complements(m.shipped[i, WITHIN_QUOTA, j] >= 0, m.marginal_revenue[i] >= earns)

    @m.Complementarity(m.regions, m.regions, doc="(13) So is milk over quota")
    def over_quota_selling(m: Model, i: str, j: str) -> Relation:
        earns = m.standard_price - m.transport_cost[i, OVER_QUOTA, j]
        return complements(m.shipped[i, OVER_QUOTA, j] >= 0, m.marginal_revenue[i] >= earns)


def market_clearing(m: Model) -> None:
    @m.Complementarity(m.regions, doc="(14) Shipments meet fluid demand")
    def fluid_clearing(m: Model, j: str) -> Relation:
        return complements(m.fluid_price[j] >= 0, sum(m.shipped[i, FLUID, j] for i in m.regions) >= m.fluid_demand[j])

    @m.Complementarity(m.regions, doc="(15) A quota earns a rent only when it is full")
    def quota_limit(m: Model, j: str) -> Relation:
        return complements(m.quota_rent[j] >= 0, m.quota[j] >= sum(m.shipped[i, WITHIN_QUOTA, j] for i in m.regions))

    @m.Complementarity(m.regions, doc="(16) A board sells no more than its farmers supply")
    def supply_limit(m: Model, i: str) -> Relation:
        sold = m.outside_shipment[i] + sum(m.shipped[i, outlet, j] for outlet in m.outlets for j in m.regions)
        return complements(m.marginal_revenue[i] >= 0, m.milk_supply[i] >= sold)


def farmers(m: Model) -> None:
    @m.Constraint(m.regions, doc="(17) A pool pays out its revenue, at prices that keep the members' differentials")
    def pooling(m: Model, i: str) -> Relation:
        pool = [k for k in m.regions if (i, k) in m.partners]
        to_share = sum(m.pooled_with[i, k] * (m.revenue[k] - m.differential[k] * m.milk_supply[k]) for k in pool)
        milk = sum(m.pooled_with[i, k] * m.milk_supply[k] for k in pool)
        return m.pooled_price[i] == m.differential[i] + to_share / milk

    @m.Expression(m.regions, doc="(18) What farmers wish to supply at the pooled price")
    def supply_curve(m: Model, i: str) -> Term:
        return m.supply_intercept[i] + m.supply_slope[i] * m.pooled_price[i]

    @m.Complementarity(m.regions, doc="(18) Supply is on its curve. A solution at the lower bound is refused")
    def farm_supply(m: Model, i: str) -> Relation:
        return complements(m.milk_supply[i] >= m.least_supply[i], m.milk_supply[i] >= m.supply_curve[i])


def welfare(m: Model) -> None:
    """books.py checks these against the payments. A new tax or subsidy belongs in budget_cost."""

    @m.Expression(m.regions, doc="The area under fluid demand")
    def fluid_worth(m: Model, j: str) -> Term:
        return (m.demand_intercept[j] - m.fluid_demand[j] / 2) * m.fluid_demand[j] / m.demand_slope[j]

    @m.Expression(m.regions, doc="The area under the supply curve, above a price of zero")
    def farm_cost(m: Model, i: str) -> Term:
        if m.supply_slope[i] == 0:
            return 0.0
        beyond_intercept = m.milk_supply[i] - m.supply_intercept[i]
        return (beyond_intercept**2 - min(m.supply_intercept[i], 0) ** 2) / (2 * m.supply_slope[i])

    @m.Expression(m.regions, doc="The area under fluid demand and above the price [value]")
    def consumer_surplus(m: Model, j: str) -> Term:
        return m.fluid_demand[j] ** 2 / (2 * m.demand_slope[j])

    @m.Expression(m.regions, doc="The area left of the supply curve, from a price of zero to the pooled price [value]")
    def producer_surplus(m: Model, i: str) -> Term:
        if m.supply_intercept[i] < 0:
            return m.milk_supply[i] ** 2 / (2 * m.supply_slope[i])
        return (m.supply_intercept[i] + m.milk_supply[i]) / 2 * m.pooled_price[i]

    @m.Expression(m.regions, doc="Deficiency payments on the milk that is sold within a region's quota [value]")
    def budget_cost(m: Model, j: str) -> Term:
        return (m.guaranteed_price - m.standard_price) * sum(m.shipped[i, WITHIN_QUOTA, j] for i in m.regions)
