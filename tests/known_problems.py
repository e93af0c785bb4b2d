"""Small complementarity problems with published answers (MCPLIB; Dantzig 1963)."""

import pyomo.environ as pyo
from pyomo.mpec import Complementarity, complements


def nonnegative_mcp(margins, start):
    """x >= 0 paired with margins(*x) >= 0."""
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(len(start)), initialize=dict(enumerate(start)))
    terms = margins(*m.x.values())
    m.pair = Complementarity(range(len(start)), rule=lambda m, i: complements(m.x[i] >= 0, terms[i] >= 0))
    return m


def levels(m):
    return [variable.value for variable in m.x.values()]


def kojima_shindo(a, b, c, d):
    return (
        3 * a**2 + 2 * a * b + 2 * b**2 + c + 3 * d - 6,
        2 * a**2 + a + b**2 + 10 * c + 2 * d - 2,
        3 * a**2 + a * b + 2 * b**2 + 2 * c + 9 * d - 9,
        a**2 + 3 * b**2 + 2 * c + 3 * d - 3,
    )


def josephy(a, b, c, d):
    first, _, _, last = kojima_shindo(a, b, c, d)
    return first, 2 * a**2 + a + b**2 + 3 * c + 2 * d - 2, 3 * a**2 + a * b + 2 * b**2 + 2 * c + 3 * d - 1, last


def munson(a, b, c):
    return a + 2 * b + 3 * c - 1, b - c + 1, a + b + 1


CAPACITY = {"Seattle": 350, "San-Diego": 600}
DEMAND = {"New-York": 325, "Chicago": 300, "Topeka": 275}
MILES = {"Seattle": (2.5, 1.7, 1.8), "San-Diego": (2.5, 1.8, 1.4)}
COST = {(i, j): 0.09 * miles for i in CAPACITY for j, miles in zip(DEMAND, MILES[i], strict=True)}
MARKET_PRICES = [0.225, 0.153, 0.126]


def transport_mcp():
    m = pyo.ConcreteModel()
    m.flow = pyo.Var(list(COST), initialize=0)
    m.rent = pyo.Var(list(CAPACITY), initialize=0)
    m.price = pyo.Var(list(DEMAND), initialize=0)

    @m.Complementarity(list(COST))
    def arbitrage(m, i, j):
        return complements(m.flow[i, j] >= 0, m.rent[i] + COST[i, j] >= m.price[j])

    @m.Complementarity(list(CAPACITY))
    def supply(m, i):
        return complements(m.rent[i] >= 0, sum(m.flow[i, :]) <= CAPACITY[i])

    @m.Complementarity(list(DEMAND))
    def demand(m, j):
        return complements(m.price[j] >= 0, sum(m.flow[:, j]) >= DEMAND[j])

    return m


def transport_lp(sense=pyo.minimize):
    m = pyo.ConcreteModel()
    m.flow = pyo.Var(list(COST), within=pyo.NonNegativeReals)
    m.supply = pyo.Constraint(list(CAPACITY), rule=lambda m, i: sum(m.flow[i, :]) <= CAPACITY[i])
    m.demand = pyo.Constraint(list(DEMAND), rule=lambda m, j: sum(m.flow[:, j]) >= DEMAND[j])
    m.cost = pyo.Objective(expr=int(sense) * sum(COST[route] * m.flow[route] for route in COST), sense=sense)
    return m


def equations(rule, start, **keywords):
    """The constraints that rule(*x) lists."""
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(len(start)), initialize=dict(enumerate(start)), **keywords)
    m.rows = pyo.ConstraintList(starting_index=0)
    for relation in rule(*m.x.values()):
        m.rows.add(relation)
    return m
