"""What GAMS users bring: Walras's equation, blocks, long horizons and ties. And who solves when nobody is named."""

import numpy as np
import pyomo.environ as pyo
import pytest
from known_problems import equations, levels, munson, nonnegative_mcp, transport_mcp
from pyomo.mpec import Complementarity, complements
from pytest import approx

import milkshed
from milkshed import SolveError
from milkshed.solving import search
from milkshed.solving.ipopt import Ipopt
from milkshed.solving.linear import Pattern, SparseLU, linear_solver
from milkshed.solving.solution import Attempt


def exchange(markets):
    """Cobb-Douglas demands with shares 0.2, 0.3 and 0.5, so each price is share * income / endowment."""
    m = pyo.ConcreteModel()
    m.price, m.income = pyo.Var(range(3), bounds=(1e-3, None), initialize=1), pyo.Var(initialize=5)
    shares, owned = (0.2, 0.3, 0.5), (2, 1, 10)
    m.budget = pyo.Constraint(expr=m.income == sum(owned[i] * m.price[i] for i in range(3)))
    excess = [owned[i] - shares[i] * m.income / m.price[i] for i in range(3)]
    if markets == "pairs":
        m.market = Complementarity(range(3), rule=lambda m, i: complements(m.price[i] >= 1e-3, excess[i] >= 0))
        m.numeraire = pyo.Constraint(expr=m.price[0] == 1)
    else:
        m.market = pyo.Constraint(range(3), rule=lambda m, i: excess[i] == 0)
        m.price[0].fix(1)
    if markets == "with an objective":
        m.utility = pyo.Objective(expr=m.income, sense=pyo.maximize)
    return m


@pytest.mark.parametrize("solver", [None, "newton", "pounce"])
@pytest.mark.parametrize("markets", ["equations", "pairs", "with an objective"])
def test_walrass_equation_is_set_aside_and_named(solver, markets):
    m = exchange(markets)
    with pytest.warns(UserWarning, match="redundant.*(market|budget)"):
        solution = milkshed.solve(m, solver)
    assert [price.value for price in m.price.values()] == approx([1, 3, 0.5])
    assert len(solution.redundant) == 1
    assert m.find_component(solution.redundant[0]).active


def test_a_spare_equation_that_does_not_hold_is_named():
    m = equations(lambda a, b: [a + b == 3, a == 2 * b, a * b == 2.0001], [1, 1])
    with pytest.raises(SolveError, match=r"(?s)rows\[\d\]: off by.*Set aside as spare: rows.*1 too many"):
        milkshed.solve(m)


@pytest.mark.filterwarnings("ignore:Set aside")
def test_a_repeated_row_does_not_hide_the_objective():
    """With as many equations as variables, Ipopt looks only for a feasible point."""
    m = equations(lambda a, b: [a + b == 2, 2 * a + 2 * b == 4], [2, 0])
    m.cost = pyo.Objective(expr=m.x[0] ** 2 + 3 * m.x[1] ** 2)
    milkshed.solve(m)
    assert levels(m) == approx([1.5, 0.5])


def test_one_block_is_solved_alone():
    m = equations(lambda x: [x * x == -1], [1])
    m.part = pyo.Block([1, 2])
    m.part[2].price = pyo.Var()
    m.part[2].market = pyo.Constraint(expr=3 * m.part[2].price == 9)
    milkshed.solve(m.part[2])
    assert m.part[2].price.value == approx(3)
    with pytest.raises(SolveError, match="family of blocks"):
        milkshed.solve(m.part)
    m.part[2].deactivate()
    with pytest.raises(SolveError, match="deactivated"):
        milkshed.solve(m.part[2])


@pytest.mark.parametrize("solver", [None, "newton"])
def test_a_bound_in_the_way_is_named(solver):
    m = equations(lambda a, b: [a + b == 10, a == 4 * b], [1, 1], bounds=(0, None))
    m.x[0].setub(5)
    with pytest.raises(SolveError, match=r"Held at a bound: x\[0\] at its upper bound of 5\."):
        milkshed.solve(m, solver)


def test_one_long_row_is_enough_for_sparse_lu():
    every = np.arange(1000)
    assert isinstance(linear_solver(Pattern(np.append(every, 0 * every), np.tile(every, 2), 1000), False), SparseLU)


def test_ramsey_growth_over_200_periods():
    """With log utility and full depreciation, a share alpha * beta of output is saved. Prices fall to 1e-9."""
    alpha, beta, years = 0.33, 0.9, range(200)
    steady = (alpha * beta) ** (1 / (1 - alpha))
    m = pyo.ConcreteModel()
    m.k, m.c = (pyo.Var(years, bounds=(1e-6, None), initialize=0.3) for _ in "kc")
    m.p = pyo.Var(years, initialize=lambda m, t: beta**t)
    output = [(m.k[t - 1] if t else steady / 2) ** alpha for t in years]
    m.eating = Complementarity(years, rule=lambda m, t: complements(m.c[t] >= 1e-6, m.p[t] >= beta**t / m.c[t]))
    m.goods = Complementarity(years, rule=lambda m, t: complements(m.p[t] >= 0, output[t] >= m.c[t] + m.k[t]))
    m.saving = pyo.Constraint(years[:-1], rule=lambda m, t: m.p[t] == m.p[t + 1] * alpha * m.k[t] ** (alpha - 1))
    m.end = pyo.Constraint(expr=m.k[199] == steady)
    assert milkshed.solve(m, "newton").solver == "newton"
    assert [m.k[t].value / pyo.value(output[t]) for t in years] == approx([alpha * beta] * 200, rel=1e-9)


def test_a_week_of_tied_power_plants():
    """Demand is load - price. Two plants cost 10 and two cost 30, and each makes up to 50."""
    hours, costs = range(168), (10, 10, 30, 30)
    load = 150 + 100 * np.sin(np.arange(168) / 4)
    m = pyo.ConcreteModel()
    m.made, m.price = pyo.Var(range(4), hours, bounds=(0, 50), initialize=0), pyo.Var(hours, initialize=1)
    m.runs = Complementarity(range(4), hours, rule=lambda m, g, t: complements(m.made[g, t], costs[g] - m.price[t]))
    m.clears = pyo.Constraint(hours, rule=lambda m, t: sum(m.made[:, t]) == load[t] - m.price[t])
    assert milkshed.solve(m, "newton").solver == "newton"
    assert [price.value for price in m.price.values()] == approx(np.maximum(np.clip(load - 100, 10, 30), load - 200))


def test_with_no_solver_named_the_size_decides(monkeypatch):
    assert milkshed.solve(transport_mcp()).solver == "ipopt"
    monkeypatch.setattr(search, "LARGE", 2)
    assert milkshed.solve(nonnegative_mcp(munson, [2, 0, 0])).solver == "newton"
    assert milkshed.solve(nonnegative_mcp(munson, [2, 0, 0]), "ipopt").solver == "ipopt"


def test_only_an_unnamed_solver_is_replaced(monkeypatch):
    monkeypatch.setattr(Ipopt, "solve_form", lambda self, compiled, numbers, x, *_: Attempt(x + 500, "lost", False))
    assert milkshed.solve(transport_mcp()).solver == "newton"
    with pytest.raises(SolveError):
        milkshed.solve(transport_mcp(), "ipopt")


@pytest.mark.filterwarnings("ignore:Set aside")
@pytest.mark.parametrize("solver", [None, "ipopt"])
def test_the_spare_equation_may_be_the_one_that_picks_the_root(solver):
    m = equations(lambda x: [x * x == 4, x == -2], [5])
    milkshed.solve(m, solver)
    assert levels(m) == approx([-2])


def test_highs_names_the_bound_in_the_way():
    m = equations(lambda x: [x >= 8], [1], bounds=(0, 5))
    m.cost = pyo.Objective(expr=m.x[0])
    with pytest.raises(SolveError, match=r"Held at a bound: x\[0\] at its upper bound of 5\."):
        milkshed.solve(m, "highs")


def test_with_every_variable_fixed_the_equations_are_still_checked():
    m = equations(lambda x: [x == 2], [3])
    m.x.fix()
    with pytest.raises(SolveError, match=r"rows\[0\]: off by 1"):
        milkshed.solve(m)


def test_a_planner_gets_the_periods_right_that_hardly_count():
    """The last period's weight is 1e-14. As above, a share alpha * beta of output is saved."""
    alpha, beta, years = 0.33, 0.9, range(300)
    m = pyo.ConcreteModel()
    m.k, m.c = (pyo.Var(years, bounds=(1e-6, None), initialize=0.3) for _ in "kc")
    m.k[299].fix((alpha * beta) ** (1 / (1 - alpha)))
    output = [(m.k[t - 1] if t else 0.05) ** alpha for t in years]
    m.goods = pyo.Constraint(years, rule=lambda m, t: m.c[t] + m.k[t] == output[t])
    m.utility = pyo.Objective(expr=sum(beta**t * pyo.log(m.c[t]) for t in years), sense=pyo.maximize)
    milkshed.solve(m)
    assert [m.k[t].value / pyo.value(output[t]) for t in years] == approx([alpha * beta] * 300, rel=1e-9)
