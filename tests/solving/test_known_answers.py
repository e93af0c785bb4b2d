import pyomo.environ as pyo
import pytest
from hypothesis import given
from hypothesis import strategies as st
from known_problems import (
    MARKET_PRICES,
    josephy,
    kojima_shindo,
    levels,
    munson,
    nonnegative_mcp,
    transport_lp,
    transport_mcp,
)
from pyomo.mpec import Complementarity, complements
from pytest import approx

import milkshed

solvers = pytest.mark.parametrize("solver", ["ipopt", "pounce", "newton"])
DEGENERATE = [1.5**0.5, 0, 0, 0.5]


def one_pair(rule, start=0.0):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(initialize=start)
    m.pair = Complementarity(expr=rule(m.x))
    return m


@solvers
@pytest.mark.parametrize("start", [0, 1, 10])
def test_kojima_shindo(solver, start):
    m = nonnegative_mcp(kojima_shindo, [start] * 4)
    assert milkshed.solve(m, solver).residual <= 1e-8
    assert levels(m) in (approx([1, 0, 3, 0], abs=1e-7), approx(DEGENERATE, abs=1e-7))


@solvers
@pytest.mark.parametrize("start", [0, 1, 10])
def test_josephy(solver, start):
    m = nonnegative_mcp(josephy, [start] * 4)
    milkshed.solve(m, solver)
    assert levels(m) == approx(DEGENERATE, abs=1e-7)


@solvers
def test_munson(solver):
    m = nonnegative_mcp(munson, [0, 0, 0])
    milkshed.solve(m, solver)
    assert levels(m) == approx([1, 0, 0], abs=1e-9)


@solvers
def test_billups_is_solved_or_refused_but_never_wrong(solver):
    m = nonnegative_mcp(lambda x: [(x - 1) ** 2 - 1.01], [0])
    try:
        milkshed.solve(m, solver)
    except milkshed.SolveError as error:
        assert "pair[0]" in str(error)
        assert levels(m) == [0]
    else:
        assert levels(m) == approx([2.0049876])


@solvers
@pytest.mark.parametrize("form", [None, "products", "smoothed", "relaxed"])
def test_transport_prices_are_unique_though_routes_are_tied(solver, form):
    m = transport_mcp()
    milkshed.solve(m, solver, form=form)
    assert [price.value for price in m.price.values()] == approx(MARKET_PRICES, abs=1e-9)


@pytest.mark.parametrize("solver", ["ipopt", "pounce", "highs", "newton"])
@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
def test_duals_are_the_objectives_slope_on_every_solver(solver, sense):
    m = transport_lp(sense)
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    duals = milkshed.solve(m, solver).duals
    assert [int(sense) * duals[row] for row in m.demand.values()] == approx(MARKET_PRICES, abs=1e-9)
    assert m.dual[m.demand["Chicago"]] == duals[m.demand["Chicago"]]


@pytest.mark.parametrize("solver", ["ipopt", "pounce", "highs"])
def test_quadratic_programme_to_full_precision(solver):
    m = pyo.ConcreteModel()
    m.q = pyo.Var([1, 2], bounds=(0, None))
    m.supply = pyo.Constraint(expr=m.q[1] + m.q[2] <= 600)
    m.surplus = pyo.Objective(expr=100 * m.q[1] - m.q[1] ** 2 / 20 + 70 * m.q[2], sense=pyo.maximize)
    duals = milkshed.solve(m, solver).duals
    assert [m.q[1].value, m.q[2].value, duals[m.supply]] == approx([300, 300, 70], abs=1e-9)


@solvers
@pytest.mark.parametrize(
    ("rule", "answer"),
    [
        (lambda x: complements(x >= 1, x + 2 >= 0), 1),
        (lambda x: complements(x + 2 >= 0, x >= 1), 1),
        (lambda x: complements(x <= 3, x - 5 <= 0), 3),
        (lambda x: complements(x <= 3, 2 - x >= 0), 2),
        (lambda x: complements(2 * x + 1 >= 0, 3 * x - 6 >= 0), 2),
        (lambda x: complements(pyo.inequality(0, x, 1), x - 2), 1),
        (lambda x: complements(pyo.inequality(0, x, 1), x + 2), 0),
        (lambda x: complements(x - 0.25, pyo.inequality(0, x, 1)), 0.25),
        (lambda x: complements(pyo.inequality(2, x, 2), x - 5), 2),
        (lambda x: complements(x, 2 * x == -3), -1.5),
        (lambda x: complements(x >= 0, 2), 0),
    ],
)
def test_each_kind_of_bound(solver, rule, answer):
    m = one_pair(rule)
    milkshed.solve(m, solver)
    assert m.x.value == approx(answer, abs=1e-10)


@solvers
def test_constant_margin(solver):
    two = pyo.Param(initialize=2.0, mutable=True)
    two.construct()
    m = nonnegative_mcp(lambda a, b: (a + 2, two), [1, 1])
    milkshed.solve(m, solver)
    assert levels(m) == [0, 0]


@solvers
def test_no_solution_names_the_pair_and_restores_the_start(solver):
    m = nonnegative_mcp(lambda x: [-1 - x], [0.5])
    with pytest.raises(milkshed.SolveError, match=r"pair\[0\]: off by"):
        milkshed.solve(m, solver)
    assert levels(m) == [0.5]


@pytest.mark.parametrize("solver", ["ipopt", "pounce"])
@pytest.mark.parametrize("form", [None, "products", "smoothed", "relaxed"])
def test_objective_over_an_equilibrium(solver, form):
    """Demand is max(0, 10 - tax), so revenue peaks at a tax of 5."""
    m = pyo.ConcreteModel()
    m.tax = pyo.Var(bounds=(0, 20), initialize=1)
    m.sales = pyo.Var(initialize=1)
    m.demand = Complementarity(expr=complements(m.sales >= 0, m.tax >= 10 - m.sales))
    m.revenue = pyo.Objective(expr=m.tax * m.sales, sense=pyo.maximize)
    milkshed.solve(m, solver, form=form)
    assert [m.tax.value, m.sales.value] == approx([5, 5], abs=1e-8)


@given(*[st.floats(-5, 5)] * 2, st.floats(0, 5), st.sampled_from(["ipopt", "newton"]))
def test_a_box_pair_is_a_projection(target, lower, width, solver):
    m = one_pair(lambda x: complements(pyo.inequality(lower, x, lower + width), x - target))
    milkshed.solve(m, solver)
    assert m.x.value == approx(min(max(target, lower), lower + width), abs=1e-8)
