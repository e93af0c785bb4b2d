"""The closure for shocks, which is Milkshed's own and not the paper's.

It starts from the benchmark with frictions. Farm quantities and world prices of imports stay as they were, buyers at
home and abroad move along demand curves, and farm prices clear the markets. Nothing needs a numeraire.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import pyomo.environ as pyo
from pyomo.environ import log

from milkshed.algebra import Model, Relation, Term, ces, lever
from milkshed.models.gravity.calibration import Accounts
from milkshed.models.gravity.equations import build_model
from milkshed.models.gravity.symbols import positive


@dataclass(frozen=True)
class Shock:
    """What happens to one good, by port, and the elasticities that only this closure needs."""

    closed: frozenset[str]
    port_cost: Mapping[str, float]
    export_demand: Mapping[str, float]
    elasticities: Mapping[str, float]

    def idle_exits(self, data: Accounts) -> set[str]:
        return {k for k in data.exits if k in self.closed or self.export_demand[k] == 0}


def build_shock_model(data: Accounts, benchmark: Model, shock: Shock) -> Model:
    """The shocked model, starting at the solved `benchmark` and with its elasticities."""
    m = build_model(data, no_exports=shock.idle_exits(data), no_imports=shock.closed)
    m.name = f"A shock to state trade in {data.good}"
    start_from(m, benchmark)
    declare_symbols(m, benchmark)
    supply_and_demand(m)
    m.log_landed_price.fix()
    m.port_cost.store_values({k: shock.port_cost[k] for k in m.ports})
    m.export_demand.store_values({k: shock.export_demand[k] for k in m.benchmark_exits})
    for name, value in shock.elasticities.items():
        m.component(name).set_value(value)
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

    @m.Expression(m.benchmark_exits, doc="What foreign buyers would spend at a port at benchmark prices")
    def foreign_orders(m: Model, k: str) -> Term:
        return m.export_demand[k] * m.base_port_exports[k]

    @m.Expression(m.exits, doc="The price of a port's exports, relative to the benchmark")
    def export_price_change(m: Model, k: str) -> Term:
        return m.export_price[k] / m.base_export_price[k]

    positive(m, "foreign_price", doc="Price of exports from all ports, relative to the benchmark")

    @m.Constraint(doc="(S3) The price that foreign buyers face. A closed port counts as infinitely dear")
    def foreign_index(m: Model) -> Relation:
        orders = sum(m.foreign_orders[k] for k in m.benchmark_exits)
        basket = [(m.foreign_orders[k] / orders, m.export_price_change[k]) for k in m.exits]
        return log(m.foreign_price) == log(ces(basket, m.sigma_ports))

    @m.Constraint(m.exits, doc="(S4) Foreign buyers switch between ports, and spend less as all grow dearer")
    def foreign_demand(m: Model, k: str) -> Relation:
        switching = (m.export_price_change[k] / m.foreign_price) ** (1 - m.sigma_ports)
        overall = m.foreign_price ** (1 - m.export_demand_elasticity)
        return log(m.port_exports[k]) == log(m.foreign_orders[k] * switching * overall)


def declare_symbols(m: Model, benchmark: Model) -> None:
    m.benchmark_exits = pyo.Set(initialize=list(benchmark.exits), doc="Ports that export before the shock")
    m.export_demand = lever(m.benchmark_exits, value=1.0, doc="Factor on foreign demand at a port, at given prices")
    m.sigma_ports = lever(doc="Foreign buyers' substitution between ports")
    m.export_demand_elasticity = lever(doc="Elasticity of foreign demand for exports from all ports")
    m.home_demand_elasticity = lever(doc="Elasticity of a state's demand")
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
