"""Equations (16)-(27) for one good: unit costs, then the flows that they imply, then the markets that those clear.

symbols.py describes every name. Equations compare logs, so that each holds to the same relative precision.
(25)-(27) are derivatives of (20) and (23): edit them together, or the flows will no longer add up.
"""

from collections.abc import Collection

import pyomo.environ as pyo
from pyomo.environ import log

from milkshed.algebra import Model, Relation, Term, ces
from milkshed.models.gravity.calibration import Accounts
from milkshed.models.gravity.symbols import declare_parameters, declare_sets, declare_variables


def build_model(data: Accounts, no_exports: Collection[str] = (), no_imports: Collection[str] = ()) -> Model:
    """The equations that both closures share. The ports named are left out, and the others keep their shares."""
    m = pyo.ConcreteModel(name=f"State trade in {data.good}")
    declare_sets(m, data, no_exports, no_imports)
    declare_parameters(m, data)
    declare_variables(m, data)
    for stage in (trade_costs, unit_costs, flows, markets):
        stage(m)
    return m


def trade_costs(m: Model) -> None:
    @m.Expression(m.route_kinds, doc="Elasticity of the iceberg cost t with distance")
    def cost_exponent(m: Model, kind: str) -> Term:
        return m.distance_elasticity / (1 - m.cost_sigma[kind])

    @m.Expression(m.state_routes, doc="Price of a state's good delivered to a state, t_rs p_r^y")
    def price_at_state(m: Model, r: str, s: str) -> Term:
        return m.miles[r, s] ** m.cost_exponent["interstate"] * m.farm_price[r]

    @m.Expression(m.import_routes, doc="Price of a port's imports delivered to a state, t_ks p_k^m")
    def price_from_port(m: Model, k: str, s: str) -> Term:
        return m.miles[k, s] ** m.cost_exponent["import"] * m.port_cost[k] * m.landed_price[k]

    @m.Expression(m.export_routes, doc="Price of a state's good delivered to a port, t_rk p_r^y")
    def price_at_port(m: Model, r: str, k: str) -> Term:
        return m.miles[r, k] ** m.cost_exponent["export"] * m.port_cost[k] * m.farm_price[r]


def unit_costs(m: Model) -> None:
    """(20) is in calibrated share form: weights add up to 1 within a nest, and the nest's own share stands outside."""

    @m.Constraint(m.national_buyers, doc="(20) The national nest: other states' goods")
    def national_nest(m: Model, s: str) -> Relation:
        basket = [(m.production_share[r] / m.national_share[s], m.price_at_state[r, s]) for r in m.producers if r != s]
        return log(m.national_price[s]) == log(ces(basket, m.sigma_nn))

    @m.Constraint(m.domestic_buyers, doc="(20) The domestic nest: the local good against the national nest")
    def domestic_nest(m: Model, s: str) -> Relation:
        local = [(m.production_share[s], m.price_at_state[s, s])] if s in m.producers else []
        national = [(m.national_share[s], m.national_price[s])] if s in m.national_buyers else []
        return log(m.domestic_price[s]) == log(ces(local + national, m.sigma_ln))

    @m.Constraint(m.import_buyers, doc="(20) The import nest: imports from each port")
    def import_nest(m: Model, s: str) -> Relation:
        basket = [(m.entry_share[k], m.price_from_port[k, s]) for k in m.entries]
        return log(m.import_price[s]) == log(ces(basket, m.sigma_mm))

    @m.Constraint(m.buyers, doc="(20) The unit cost of absorption: domestic goods against imports")
    def absorption_cost(m: Model, s: str) -> Relation:
        domestic = [(m.domestic_share, m.domestic_price[s])] if s in m.domestic_buyers else []
        imported = [(m.import_share, m.import_price[s])] if s in m.import_buyers else []
        return log(m.price_index[s]) == log(ces(domestic + imported, m.sigma_dm))

    @m.Constraint(m.exits, doc="(23) The unit cost of a port's exports")
    def export_cost(m: Model, k: str) -> Relation:
        basket = [(m.production_share[r], m.price_at_port[r, k]) for r in m.producers]
        return log(m.export_price[k]) == log(ces(basket, m.sigma_x))


def flows(m: Model) -> None:
    power_nn, power_mm, power_x = 1 - m.sigma_nn, 1 - m.sigma_mm, 1 - m.sigma_x

    @m.Expression(m.domestic_buyers, doc="A state's spending on domestic goods")
    def domestic_spending(m: Model, s: str) -> Term:
        return m.domestic_share * m.absorption[s] * (m.domestic_price[s] / m.price_index[s]) ** (1 - m.sigma_dm)

    @m.Expression(m.national_buyers, doc="A state's spending on other states' goods")
    def national_spending(m: Model, s: str) -> Term:
        relative_price = m.national_price[s] / m.domestic_price[s]
        return m.national_share[s] * m.domestic_spending[s] * relative_price ** (1 - m.sigma_ln)

    @m.Expression(m.import_buyers, doc="A state's spending on imports")
    def import_spending(m: Model, s: str) -> Term:
        return m.import_share * m.absorption[s] * (m.import_price[s] / m.price_index[s]) ** (1 - m.sigma_dm)

    @m.Expression(m.state_routes, doc="(25) Sales from state to state, X_rs")
    def interstate_flow(m: Model, r: str, s: str) -> Term:
        if r == s:
            relative_price = m.price_at_state[s, s] / m.domestic_price[s]
            return m.production_share[s] * m.domestic_spending[s] * relative_price ** (1 - m.sigma_ln)
        relative_price = m.price_at_state[r, s] / m.national_price[s]
        return m.production_share[r] / m.national_share[s] * m.national_spending[s] * relative_price**power_nn

    @m.Expression(m.import_routes, doc="(26) Imports from port to state, M_ks")
    def import_flow(m: Model, k: str, s: str) -> Term:
        relative_price = m.price_from_port[k, s] / m.import_price[s]
        return m.entry_share[k] * m.import_spending[s] * relative_price**power_mm

    @m.Expression(m.export_routes, doc="(27) Exports from state to port, E_rk")
    def export_flow(m: Model, r: str, k: str) -> Term:
        relative_price = m.price_at_port[r, k] / m.export_price[k]
        return m.production_share[r] * m.port_exports[k] * relative_price**power_x


def markets(m: Model) -> None:
    @m.Constraint(m.buyers, doc="(16) Absorption is what a state buys from states and ports")
    def absorption_balance(m: Model, s: str) -> Relation:
        domestic = sum(m.interstate_flow[r, s] for r in m.producers) if s in m.domestic_buyers else 0
        return log(m.absorption[s]) == log(domestic + sum(m.import_flow[k, s] for k in m.entries))

    @m.Constraint(m.producers, doc="(17) Output is sold to states and ports")
    def farm_market(m: Model, r: str) -> Relation:
        at_home = sum(m.interstate_flow[r, s] for s in m.domestic_buyers)
        return log(m.revenue[r]) == log(at_home + sum(m.export_flow[r, k] for k in m.exits))

    @m.Constraint(m.entries, doc="(18) A port's imports are sold to states")
    def import_market(m: Model, k: str) -> Relation:
        return log(m.port_imports[k]) == log(sum(m.import_flow[k, s] for s in m.buyers))

    @m.Constraint(m.exits, doc="(19) A port's exports come from states")
    def export_balance(m: Model, k: str) -> Relation:
        return log(m.port_exports[k]) == log(sum(m.export_flow[r, k] for r in m.producers))

    # (20) and (23) imply these two, so they are checked after a solve and not imposed.
    m.absorption_balance.deactivate()
    m.export_balance.deactivate()
