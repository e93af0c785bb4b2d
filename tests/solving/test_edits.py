"""After any edits, solving a model again is the same as solving a fresh copy of it."""

import pyomo.environ as pyo
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyomo.mpec import Complementarity, complements
from pytest import approx

import milkshed


def test_a_pair_follows_the_bounds_of_its_variable():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(0, 5))
    m.pair = Complementarity(expr=complements(m.x, m.x - 8))
    milkshed.solve(m)
    assert m.x.value == 5
    m.x.setub(20)
    milkshed.solve(m)
    assert m.x.value == approx(8)


def editable(optimise):
    m = pyo.ConcreteModel()
    m.choke, m.cap = (pyo.Param(initialize=value, mutable=True, within=pyo.Reals) for value in (10, 3))
    m.q, m.p = pyo.Var(bounds=(0, 5), initialize=1), pyo.Var(bounds=(-50, 50), initialize=1)
    m.tax = pyo.Var(initialize=0)
    m.tax.fix()
    m.cost = pyo.Expression(expr=2 + m.q)
    m.usual, m.other = pyo.Block(), pyo.Block()
    m.usual.demand = pyo.Constraint(expr=m.p == m.choke - m.q)
    m.other.demand = pyo.Constraint(expr=m.p == m.choke - 3 * m.q)
    m.other.deactivate()
    if optimise:
        m.goal = pyo.Objective(expr=m.cost + m.tax * m.q - 0.7 * m.p)
    else:
        m.supply = Complementarity(expr=complements(m.q, m.cost + m.tax - m.p))
    return m


def swap(m, _):
    for block in (m.usual, m.other):
        block.deactivate() if block.active else block.activate()


EDITS = [
    lambda m, n: m.q.setub(n),
    lambda m, n: m.q.setlb(-n),
    lambda m, n: m.q.setub(m.cap if n % 2 else 2 * m.cap),
    lambda m, n: m.cap.set_value(n),
    lambda m, n: setattr(m.q, "domain", [pyo.Reals, pyo.UnitInterval, pyo.NonPositiveReals][n % 3]),
    lambda m, n: m.q.unfix() if m.q.fixed else m.q.fix(0),
    lambda m, n: m.tax.fix(n),
    lambda m, n: m.choke.set_value(2 * n),
    lambda m, n: m.cost.set_value(n + 2 * m.q),
    lambda m, n: m.usual.demand.set_value(m.p == n - m.q),
    lambda m, n: hasattr(m, "goal") and m.goal.set_sense(pyo.maximize if n % 2 else pyo.minimize),
    swap,
]


@pytest.mark.parametrize(("optimise", "solver"), [(False, None), (False, "newton"), (True, "highs")])
@given(st.lists(st.tuples(st.sampled_from(EDITS), st.integers(1, 9)), min_size=2, max_size=5))
def test_a_re_solve_equals_the_solve_of_a_fresh_copy(optimise, solver, edits):
    m = editable(optimise)
    milkshed.solve(m, solver)
    for edit, number in edits:
        edit(m, number)
        fresh = m.clone()
        for model in (m, fresh):
            milkshed.solve(model, solver)
        assert [m.q.value, m.p.value] == approx([fresh.q.value, fresh.p.value], abs=1e-9)


def test_a_twin_of_a_constraint_gets_its_own_dual():
    m = pyo.ConcreteModel()
    m.x = pyo.Var()
    m.cost, m.first = pyo.Objective(expr=3 * m.x), pyo.Constraint(expr=m.x >= 2)
    m.second = pyo.Constraint(expr=m.first.expr)
    m.second.deactivate()
    milkshed.solve(m)
    m.first.deactivate()
    m.second.activate()
    assert milkshed.solve(m).duals[m.second] == approx(3)
