"""The boards' problem at given supplies, as the paper's two quadratic programmes.

Each takes its policy and structure from the equilibrium model, and writes its answer back into it.
"""

from collections.abc import Mapping
from typing import Any

import pyomo.environ as pyo

from milkshed.algebra import Model, Relation, Term, lever
from milkshed.models.conduct import symbols
from milkshed.models.conduct.equations import market_power
from milkshed.models.conduct.market import FLUID, OVER_QUOTA, WITHIN_QUOTA
from milkshed.models.conduct.structure import Case

Duals = Mapping[Any, float]


def quantity_programme(case: Case) -> Model:
    """Equations (5)-(9). The bounds of the variables are (9), and the prices are the duals."""
    m = _at_given_supply(case, "Market conduct, quantity form")
    symbols.declare_quantities(m)
    market_power(m)

    @m.Objective(sense=pyo.maximize, doc="(5) Net social payoff, adjusted for market power")
    def adjusted_payoff(m: Model) -> Term:
        pairs = list(m.regions * m.regions)
        return (
            sum(
                (m.demand_intercept[j] - m.fluid_demand[j] / 2) * m.fluid_demand[j] / m.demand_slope[j]
                for j in m.regions
            )
            + sum(m.guaranteed_price * m.shipped[i, WITHIN_QUOTA, j] for i, j in pairs)
            + sum(m.standard_price * m.shipped[i, OVER_QUOTA, j] for i, j in pairs)
            - sum(m.markup[i, j] * m.shipped[i, FLUID, j] / 2 for i, j in pairs)
            - sum(m.transport_cost[route] * m.shipped[route] for route in m.routes)
        )

    @m.Constraint(m.regions, doc="(6) Shipments meet fluid demand. The dual is the fluid price")
    def fluid_clearing(m: Model, j: str) -> Relation:
        return m.fluid_demand[j] - sum(m.shipped[i, FLUID, j] for i in m.regions) <= 0

    @m.Constraint(m.regions, doc="(7) Sales within quota are limited. The dual is the quota's rent")
    def quota_limit(m: Model, j: str) -> Relation:
        return sum(m.shipped[i, WITHIN_QUOTA, j] for i in m.regions) <= m.quota[j]

    @m.Constraint(m.regions, doc="(8) A board sells no more than it has. The dual is its marginal revenue")
    def supply_limit(m: Model, i: str) -> Relation:
        return sum(m.shipped[i, outlet, j] for outlet in m.outlets for j in m.regions) <= m.consigned[i]

    return m


def read_quantity_programme(programme: Model, duals: Duals, m: Model) -> None:
    m.shipped.set_values(programme.shipped.extract_values(), skip_validation=True)
    m.fluid_demand.set_values(programme.fluid_demand.extract_values(), skip_validation=True)
    for price, limit in (
        (m.fluid_price, programme.fluid_clearing),
        (m.quota_rent, programme.quota_limit),
        (m.marginal_revenue, programme.supply_limit),
    ):
        price.set_values({i: duals[limit[i]] for i in m.regions}, skip_validation=True)


def price_programme(case: Case) -> Model:
    """Appendix Table 2, for any conjecture. The shipments are the duals."""
    m = _at_given_supply(case, "Market conduct, price form")
    symbols.declare_prices(m)
    player = dict(list(m.memberships))
    with_power = [(p, j) for p in m.players for j in m.regions if m.conjecture[p, j].value > -1]
    m.player_markup = pyo.Var(
        with_power, within=pyo.NonNegativeReals, initialize=0.0, doc="Fluid price less perceived marginal revenue, q"
    )

    @m.Objective(sense=pyo.maximize, doc="(Appendix Table 2) The dual of the adjusted payoff")
    def dual_payoff(m: Model) -> Term:
        return (
            sum(
                (m.demand_intercept[j] - m.demand_slope[j] * m.fluid_price[j] / 2) * m.fluid_price[j] for j in m.regions
            )
            - sum(m.consigned[i] * m.marginal_revenue[i] for i in m.regions)
            - sum(m.demand_slope[j] / (1 + m.conjecture[p, j]) * m.player_markup[p, j] ** 2 / 2 for p, j in with_power)
            - sum(m.quota[j] * m.quota_rent[j] for j in m.regions)
        )

    @m.Constraint(m.routes, doc="(Appendix Table 2) No route earns more than its transport. The dual is the shipment")
    def no_gain(m: Model, i: str, outlet: str, j: str) -> Relation:
        markup = m.player_markup[player[i], j] if (player.get(i), j) in m.player_markup else 0
        earns = {
            FLUID: m.fluid_price[j] - markup,
            WITHIN_QUOTA: m.guaranteed_price - m.quota_rent[j],
            OVER_QUOTA: m.standard_price,
        }
        return earns[outlet] - m.marginal_revenue[i] <= m.transport_cost[i, outlet, j]

    return m


def read_price_programme(programme: Model, duals: Duals, m: Model) -> None:
    m.shipped.set_values({route: duals[programme.no_gain[route]] for route in m.routes}, skip_validation=True)
    for price in (m.fluid_price, m.quota_rent, m.marginal_revenue):
        price.set_values(programme.component(price.local_name).extract_values(), skip_validation=True)
    for j in m.regions:
        m.fluid_demand[j] = max(m.demand_intercept[j] - m.demand_slope[j] * m.fluid_price[j].value, 0.0)


def _at_given_supply(case: Case, name: str) -> Model:
    m = pyo.ConcreteModel(name=name)
    symbols.declare_sets(m, case.market, [case.structure])
    symbols.declare_parameters(m, case.market)
    symbols.set_case(m, case, {})
    m.consigned = lever(m.regions, value=0.0, doc="Milk supply less the outside shipment, FS")
    return m
