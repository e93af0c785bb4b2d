"""The closure for shocks, which is Milkshed's own and not the paper's.

It starts from the benchmark with frictions. Farm quantities and world prices of imports stay as they were, buyers at
home and abroad move along demand curves, and farm prices clear the markets. Nothing needs a numeraire.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pyomo.environ as pyo
from pyomo.environ import log

from milkshed.algebra import Model, Relation, Term, ces
from milkshed.models.gravity.calibration import Accounts
from milkshed.models.gravity.equations import build_model
from milkshed.models.gravity.symbols import positive, store


@dataclass(frozen=True)
class Shock:
    """What happens to one good, and the elasticities that only this closure needs."""

    closed: frozenset[str]
    port_cost: Mapping[str, float]
    export_demand: Mapping[str, float]
    elasticities: Mapping[str, float]
    other_levers: Mapping[str, Any] = field(default_factory=dict)  # by name; one left out stays at its default

    @property
    def levers(self) -> dict[str, Any]:
        return {"port_cost": self.port_cost, "export_demand": self.export_demand, **self.other_levers}

    def deserted_exits(self, data: Accounts) -> set[str]:
        """The ports at which nobody wants to buy."""
        demand = self.other_levers.get("partner_demand", {})
        return {
            k
            for k in data.exits
            if self.export_demand[k] == 0
            or not (data.unnamed_shares[k] or any(demand.get(c, 1) for c in data.partners[k]))
        }

    def idle_exits(self, data: Accounts) -> set[str]:
        return self.deserted_exits(data) | (self.closed & set(data.exits))


def build_shock_model(data: Accounts, benchmark: Model, shock: Shock) -> Model:
    """The shocked model, starting at the solved `benchmark` and with its elasticities."""
    m = build_model(data, no_exports=shock.idle_exits(data), no_imports=shock.closed)
    m.name = f"A shock to state trade in {data.good}"
    start_from(m, benchmark)
    declare_symbols(m, benchmark)
    declare_partners(m, data)
    supply_and_demand(m)
    m.log_landed_price.fix()
    store(m, {**shock.levers, **shock.elasticities})
    return m


def supply_and_demand(m: Model) -> None:
    @m.Constraint(m.producers, doc="(S1) The quantity supplied is fixed, so revenue moves with the farm price")
    def fixed_supply(m: Model, r: str) -> Relation:
        return log(m.revenue[r]) == log(m.base_revenue[r] * m.farm_price[r] / m.base_farm_price[r])

    @m.Constraint(m.buyers, doc="(S2) A state's spending, which is fixed at a demand elasticity of 1")
    def home_demand(m: Model, s: str) -> Relation:
        price_change = m.price_index[s] / m.base_price_index[s]
        return log(m.absorption[s]) == log(m.base_absorption[s] * price_change ** (1 - m.home_demand_elasticity))

    if not m.exits:
        return

    @m.Expression(m.countries, doc="Factor on a country's spending before duty, at benchmark prices")
    def partner_factor(m: Model, c: str) -> Term:
        return m.partner_demand[c] * (1 + m.partner_tariff[c]) ** -m.export_demand_elasticity

    @m.Expression(m.benchmark_exits, doc="What foreign buyers would spend at a port at benchmark prices")
    def foreign_orders(m: Model, k: str) -> Term:
        named = sum(m.partner_share[k, c] * m.partner_factor[c] for c in m.partners[k])
        return m.export_demand[k] * m.base_port_exports[k] * (named + m.unnamed_share[k])

    @m.Expression(doc="The same, at all ports")
    def all_orders(m: Model) -> Term:
        return sum(m.foreign_orders[k] for k in m.benchmark_exits)

    @m.Expression(m.exits, doc="The price of a port's exports, relative to the benchmark")
    def export_price_change(m: Model, k: str) -> Term:
        return m.export_price[k] / m.base_export_price[k]

    positive(m, "foreign_price", doc="Price of exports from all ports, relative to the benchmark")

    @m.Constraint(doc="(S3) The price that foreign buyers face. A closed port counts as infinitely dear")
    def foreign_index(m: Model) -> Relation:
        basket = [(m.foreign_orders[k] / m.all_orders, m.export_price_change[k]) for k in m.exits]
        return log(m.foreign_price) == log(ces(basket, m.sigma_ports))

    @m.Expression(doc="Foreign buyers' spending, before duty")
    def foreign_spending(m: Model) -> Term:
        return m.all_orders * m.foreign_price ** (1 - m.export_demand_elasticity)

    @m.Constraint(m.exits, doc="(S4) Foreign buyers switch their spending between ports")
    def foreign_demand(m: Model, k: str) -> Relation:
        switching = (m.export_price_change[k] / m.foreign_price) ** (1 - m.sigma_ports)
        return log(m.port_exports[k]) == log(m.foreign_orders[k] / m.all_orders * switching * m.foreign_spending)


def declare_partners(m: Model, data: Accounts) -> None:
    shares = {(k, c): share for k in data.exits for c, share in data.partners[k].items()}
    buying = {k: list(data.partners[k]) for k in data.exits}
    m.partners = pyo.Set(m.benchmark_exits, initialize=buying, doc="The countries that buy at a port")
    m.partner_share = pyo.Param(
        m.benchmark_exits, m.countries, initialize=shares, default=0.0, doc="A country's share of a port's exports"
    )
    m.unnamed_share = pyo.Param(m.benchmark_exits, initialize=data.unnamed_shares, doc="The share of all other buyers")


def declare_symbols(m: Model, benchmark: Model) -> None:
    m.benchmark_exits = pyo.Set(initialize=list(benchmark.exits), doc="Ports that export before the shock")
    for name, index in (
        ("revenue", m.producers),
        ("farm_price", m.producers),
        ("absorption", m.buyers),
        ("price_index", m.buyers),
        ("port_exports", m.benchmark_exits),
        ("export_price", m.benchmark_exits),
    ):
        levels = {key: pyo.value(benchmark.component(name)[key]) for key in index}
        m.add_component(f"base_{name}", pyo.Param(index, initialize=levels, doc=f"Benchmark level of {name}"))


def start_from(m: Model, benchmark: Model) -> None:
    """Copy the benchmark's variables and levers."""
    for symbol in m.component_objects((pyo.Var, pyo.Param)):
        if symbol.ctype is pyo.Var or symbol.mutable:
            for key in symbol.index_set():
                symbol[key] = pyo.value(benchmark.component(symbol.name)[key])
