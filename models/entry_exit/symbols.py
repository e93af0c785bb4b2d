"""The sets, parameters and variables of the entry and exit model. Descriptions end with the paper's symbol.

A variable or expression whose description ends with a unit in square brackets is written to results.csv.
"""

from dataclasses import replace

import numpy as np
import pyomo.environ as pyo

from milkshed.algebra import Model, lever
from milkshed.models.entry_exit.parameters import LEVERS, TABLE_1, Array, Industry, Quota, further_levers
from milkshed.models.entry_exit.quadrature import Quadrature, nodes_and_weights
from milkshed.parameters.levers import declare_levers


def declare_sets(m: Model, quadrature: Quadrature) -> None:
    horizon = len(quadrature.counts)
    m.periods = pyo.Set(initialize=range(horizon + 1), doc="Periods 0 to T, t")
    m.decisions = pyo.Set(initialize=range(horizon), doc="Periods 0 to T - 1, at whose end farms enter and leave")
    m.later = pyo.Set(initialize=range(1, horizon + 1), doc="Periods 1 to T")
    m.nodes = pyo.Set(m.decisions, initialize=lambda m, t: range(quadrature.counts[t]), doc="A period's nodes, i and j")
    m.grid = pyo.Set(initialize=[(t, i) for t in m.decisions for i in m.nodes[t]], dimen=2, doc="(period, node)")
    moves = [(t, i, j) for t, i in m.grid if t + 1 < horizon for j in m.nodes[t + 1]]
    m.moves = pyo.Set(initialize=moves, dimen=3, doc="(period, node, node of the next period)")


def declare_parameters(m: Model, industry: Industry, quota: Quota, quadrature: Quadrature) -> None:
    def by_node(values: list[Array], doc: str) -> pyo.Param:
        return pyo.Param(m.grid, initialize=lambda m, t, i: float(values[t][i]), doc=doc)

    given = {one.name: getattr(industry, one.name) for one in TABLE_1 if one.name != "c_f"} | quota.levers
    declare_levers(m, [replace(one, default=given[one.name]) for one in (*TABLE_1, *LEVERS) if one.name in given])
    declare_levers(m, further_levers())
    m.c_f = pyo.Var(initialize=industry.c_f, doc="Fixed cost of a farm each period; fixed, except to calibrate it")
    m.c_f.fix()
    m.in_force = lever(m.later, value=0.0, doc="1 in the periods that have a quota, 0 in the others")

    m.lowest = lever(m.decisions, value=_by_period(quadrature.lowest), doc="A productivity below that of every farm")
    m.highest = lever(m.decisions, value=_by_period(quadrature.highest), doc="A productivity above that of every farm")
    # Where hardly a farm leaves, a rule that gained mass would overfill a cap, and the price of quota would jump.
    m.leak = lever(value=1e-7 if quota.is_cap else 0.0, doc="Share of the stayers that the quadrature drops")
    positions, shares = zip(*map(nodes_and_weights, quadrature.counts), strict=True)
    m.position = by_node(list(positions), "A node's place between the exit point (0) and the highest productivity (1)")
    m.share = by_node(list(shares), "A node's quadrature weight on that scale")

    first_profit = np.exp(industry.log_variable_profit(industry.log_prices()[0], industry.nu_0, industry.var_0))
    m.money = pyo.Param(initialize=float(industry.c_f + first_profit), doc="The unit in which values are counted")
    sizes = [life * (1 + profit / m.money.value) for life, profit in _prospects(m, industry, quadrature)]
    m.unit = by_node(sizes, "The rough size of a farm's value at a node, since values span many powers of ten")


def declare_variables(m: Model, industry: Industry, quadrature: Quadrature) -> None:
    """The default start: no entry, no quota, and farms that look one period ahead."""
    means, variances = industry.cohort(industry.nu_0, industry.var_0)
    densities = [
        np.exp(-((nodes - means[t]) ** 2) / (2 * variances[t])) / np.sqrt(2 * np.pi * variances[t])
        for t, nodes in enumerate(_first_nodes(m, quadrature))
    ]
    gains = [
        np.maximum(profit - industry.c_f, 0) / (profit + m.money.value)
        for _, profit in _prospects(m, industry, quadrature)
    ]

    def by_node(values: list[Array], doc: str) -> pyo.Var:
        return pyo.Var(m.grid, initialize=lambda m, t, i: float(values[t][i]), doc=doc)

    m.exit_point = pyo.Var(m.decisions, initialize=_by_period(quadrature.start), doc="Farms below it leave, x")
    m.entry_mass = pyo.Var(m.decisions, initialize=0.0, doc="Farms that enter, to produce from the next period, M")
    m.industry_mass = pyo.Var(m.periods, initialize=1.0, doc="Farms that produce, mu(R)")
    m.log_price = pyo.Var(m.periods, initialize=_by_period(industry.log_prices()), doc="Log price of milk, log p")
    m.quota_price = pyo.Var(m.later, initialize=0.0, doc="Price of one farm's quota, in units of money, r")
    m.density = by_node(densities, "Density of farms at a node, m")
    m.gain = by_node(gains, "Value of staying less the price of the quota, in the node's unit")


def _by_period(values: Array) -> dict[int, float]:
    return dict(enumerate(values.tolist()))


def _first_nodes(m: Model, quadrature: Quadrature) -> list[Array]:
    return [
        start + (end - start) * np.array([m.position[t, i] for i in m.nodes[t]])
        for t, (start, end) in enumerate(zip(quadrature.start, quadrature.highest, strict=True))
    ]


def _prospects(m: Model, industry: Industry, quadrature: Quadrature) -> list[tuple[float, Array]]:
    """For each period, the discounted number of periods to come, and next period's variable profit at each node."""
    lives = np.cumsum(industry.beta ** np.arange(industry.horizon))[::-1]
    means = [industry.rho * nodes + industry.nu_eps for nodes in _first_nodes(m, quadrature)]
    return [
        (life, np.exp(industry.log_variable_profit(log_price, mean, industry.var_eps)))
        for life, log_price, mean in zip(lives, industry.log_prices()[1:], means, strict=True)
    ]
