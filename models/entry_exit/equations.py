"""Definition 1, the whole finite-horizon equilibrium, as one complementarity problem in the paper's order.

An integral over the farms that stay is a weighted sum over nodes that start at the exit point (see quadrature.py).
Values are counted in units of `money`. symbols.py describes every name. An edit here changes every result.
"""

from collections.abc import Callable
from math import pi

import pyomo.environ as pyo
from pyomo.environ import exp, log, sqrt
from pyomo.mpec import complements

from milkshed.algebra import Model, Relation, Term
from milkshed.models.entry_exit.parameters import Industry, Quota
from milkshed.models.entry_exit.quadrature import Quadrature
from milkshed.models.entry_exit.symbols import declare_parameters, declare_sets, declare_variables


def build_model(industry: Industry, quota: Quota, quadrature: Quadrature) -> Model:
    """The model with free entry. Setting `in_force` to 1 brings in the quota."""
    m = pyo.ConcreteModel(name="Farm entry and exit under a quota")
    declare_sets(m, quadrature)
    declare_parameters(m, industry, quota, quadrature)
    declare_variables(m, industry, quadrature)
    for stage in (productivity, production, decisions, industry_structure, milk_market):
        stage(m)
    if quota.is_cap:
        quota_market(m)
    else:
        quota_schedule(m)
    return m


def productivity(m: Model) -> None:
    @m.Expression(m.grid, doc="The productivity at a node, phi")
    def node(m: Model, t: int, i: int) -> Term:
        return m.exit_point[t] + m.position[t, i] * (m.highest[t] - m.exit_point[t])

    @m.Expression(m.grid, doc="The width of productivity that a node stands for")
    def weight(m: Model, t: int, i: int) -> Term:
        return m.share[t, i] * (m.highest[t] - m.exit_point[t])

    @m.Expression(m.grid, doc="(1) The mean of next period's productivity")
    def next_mean(m: Model, t: int, i: int) -> Term:
        return mean_after(m, m.node[t, i])

    m.shock_peak = pyo.Expression(expr=1 / sqrt(2 * pi * m.var_eps), doc="(2) The height of the shock's density")
    m.shock_decay = pyo.Expression(expr=-1 / (2 * m.var_eps), doc="(2) How fast that density falls")

    @m.Expression(m.moves, doc="(2) The density of moving from one node to another, f")
    def transition(m: Model, t: int, i: int, j: int) -> Term:
        return shock_density(m, m.node[t + 1, j], m.next_mean[t, i])


def production(m: Model) -> None:
    @m.Expression(m.periods, doc="(19) The best output of a farm with productivity 0")
    def base_output(m: Model, t: int) -> Term:
        return exp(m.alpha / (1 - m.alpha) * (log(m.alpha / m.h) + m.log_price[t]))

    @m.Expression(m.periods, doc="(9), (18) Its revenue less variable cost")
    def base_margin(m: Model, t: int) -> Term:
        return (1 - m.alpha) * exp(m.log_price[t]) * m.base_output[t] / m.money


def decisions(m: Model) -> None:
    @m.Expression(m.grid, doc="A node's part in the integral of the gain from staying")
    def weighted_gain(m: Model, t: int, i: int) -> Term:
        return m.weight[t, i] * m.unit[t, i] * m.gain[t, i]

    @m.Constraint(m.grid, doc="(10) The gain from staying is next period's expected value less the price of the quota")
    def value_recursion(m: Model, t: int, i: int) -> Relation:
        staying = expected_value(m, t + 1, m.next_mean[t, i], m.var_eps, lambda j: m.transition[t, i, j])
        return m.gain[t, i] == (staying - m.quota_price[t + 1]) / m.unit[t, i]

    @m.Complementarity(m.decisions, doc="(11), (15) A farm at the exit point gains nothing by staying, or none leaves")
    def exit_rule(m: Model, t: int) -> Relation:
        return complements(m.exit_point[t] >= m.lowest[t], marginal_gain(m, t) >= 0)

    @m.Expression(m.later, doc="(12) The expected value of an entrant, v^e")
    def entrant_value(m: Model, t: int) -> Term:
        return expected_value(m, t, m.nu_g, m.var_g, lambda j: normal_density(m.node[t, j], m.nu_g, m.var_g))

    @m.Complementarity(m.decisions, doc="(16) Farms enter only while their value covers the entry cost and the quota")
    def free_entry(m: Model, t: int) -> Relation:
        return complements(m.entry_mass[t] >= 0, m.c_e / m.money + m.quota_price[t + 1] >= m.entrant_value[t + 1])


def industry_structure(m: Model) -> None:
    @m.Expression(m.grid, doc="The mass of farms at a node, all of which stay")
    def stayers(m: Model, t: int, i: int) -> Term:
        return (1 - m.leak) * m.weight[t, i] * m.density[t, i]

    @m.Constraint(m.periods, doc="(13) The industry is last period's stayers and entrants")
    def farm_count(m: Model, t: int) -> Relation:
        if t == 0:
            return m.industry_mass[t] == 1
        return m.industry_mass[t] == sum(m.stayers[t - 1, i] for i in m.nodes[t - 1]) + m.entry_mass[t - 1]

    @m.Constraint(m.grid, doc="(14) Stayers draw a shock, and entrants draw from their own distribution")
    def law_of_motion(m: Model, t: int, j: int) -> Relation:
        return m.density[t, j] == farm_density(m, t, m.node[t, j], lambda i: m.transition[t - 1, i, j])


def milk_market(m: Model) -> None:
    @m.Expression(m.periods, doc="(8), (A.25) The industry's output, as a multiple of base_output")
    def industry_size(m: Model, t: int) -> Term:
        if t == 0:
            return mean_size(m, m.nu_0, m.var_0)
        incumbents = sum(m.stayers[t - 1, i] * mean_size(m, m.next_mean[t - 1, i], m.var_eps) for i in m.nodes[t - 1])
        return incumbents + m.entry_mass[t - 1] * mean_size(m, m.nu_g, m.var_g)

    @m.Constraint(m.periods, doc="Definition 1 (i), (21) Supply meets demand")
    def market_clearing(m: Model, t: int) -> Relation:
        return log(m.base_output[t] * m.industry_size[t]) == log(m.b) - m.eta * m.log_price[t]


def quota_schedule(m: Model) -> None:
    @m.Constraint(m.later, doc="(27) The price of quota rises steeply with the mass of farms")
    def quota_pricing(m: Model, t: int) -> Relation:
        excess = m.in_force[t] * m.industry_mass[t] - m.quota_mass
        return m.quota_price[t] == m.in_force[t] * m.quota_level * m.c_f / m.money * exp(m.quota_slope * excess)


def quota_market(m: Model) -> None:
    @m.Complementarity(m.later, doc="In place of (27): quota has a price only when all of it is in use")
    def quota_cap(m: Model, t: int) -> Relation:
        return complements(m.quota_price[t] >= 0, m.quota_mass >= m.in_force[t] * m.industry_mass[t])


def expected_value(m: Model, t: int, mean: Term, variance: Term, density_at: Callable[[int], Term]) -> Term:
    """The mean of the value (10) in period t, over normal productivity that has `density_at(j)` at node j.

    The better of leaving and staying is the price of the quota, plus the gain from staying above the exit point.
    """
    profit = m.base_margin[t] * mean_size(m, mean, variance) - m.c_f / m.money
    if t not in m.decisions:
        return profit
    return profit + m.beta * (m.quota_price[t + 1] + sum(density_at(j) * m.weighted_gain[t, j] for j in m.nodes[t]))


def marginal_gain(m: Model, t: int) -> Term:
    """(15) The gain from staying, for a farm at the exit point."""
    mean = mean_after(m, m.exit_point[t])
    staying = expected_value(m, t + 1, mean, m.var_eps, lambda j: shock_density(m, m.node[t + 1, j], mean))
    return (staying - m.quota_price[t + 1]) / m.unit[t, 0]


def farm_density(m: Model, t: int, phi: Term, arrival_from: Callable[[int], Term]) -> Term:
    """(14) The density of farms at productivity phi, which last period's node i reaches with `arrival_from(i)`."""
    if t == 0:
        return normal_density(phi, m.nu_0, m.var_0)
    incumbents = sum(arrival_from(i) * m.stayers[t - 1, i] for i in m.nodes[t - 1])
    return incumbents + m.entry_mass[t - 1] * normal_density(phi, m.nu_g, m.var_g)


def mean_after(m: Model, phi: Term) -> Term:
    """(1) The mean of productivity one period after it was phi."""
    return m.rho * phi + m.nu_eps


def mean_size(m: Model, mean: Term, variance: Term) -> Term:
    """(19), (20) Output and variable profit rise with exp(phi / (1 - alpha)). This is its mean, for normal phi."""
    return exp(mean / (1 - m.alpha) + variance / (2 * (1 - m.alpha) ** 2))


def shock_density(m: Model, phi: Term, mean: Term) -> Term:
    return m.shock_peak * exp(m.shock_decay * (phi - mean) ** 2)


def normal_density(phi: Term, mean: Term, variance: Term) -> Term:
    return exp(-((phi - mean) ** 2) / (2 * variance)) / sqrt(2 * pi * variance)
