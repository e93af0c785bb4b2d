"""Duals and reduced costs, against finite differences of the optimum."""

import pyomo.environ as pyo
import pytest
from pytest import approx

import milkshed

STEP = 1e-5


def purchase(sense):
    m = pyo.ConcreteModel()
    m.dual, m.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT), pyo.Suffix(direction=pyo.Suffix.IMPORT)
    m.x = pyo.Var(range(3), bounds=(0, None))
    m.x[2].setub(1)
    m.cost = pyo.Objective(expr=int(sense) * (m.x[0] ** 2 + 9 * m.x[1] + m.x[2]), sense=sense)
    m.bought = m.x[0] + m.x[1] + m.x[2]
    m.parameter, m.fixed = pyo.Param(initialize=3.0, mutable=True), pyo.Var(initialize=3.0)
    m.fixed.fix()
    m.named = pyo.Expression(expr=m.parameter)
    return m


def slope(m, solver, move):
    optima = []
    for step in (STEP, -STEP):
        move(step)
        milkshed.solve(m, solver)
        optima.append(pyo.value(m.cost))
    move(0)
    return (optima[0] - optima[1]) / (2 * STEP)


@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
@pytest.mark.parametrize("need", ["parameter", "fixed", "named"])
@pytest.mark.parametrize(
    "written",
    [
        lambda bought, need: bought >= need,
        lambda bought, need: bought == need,
        lambda bought, need: need == bought,
        lambda bought, need: bought - need >= 0,
        lambda bought, need: pyo.inequality(need, bought, 10),
    ],
)
def test_a_dual_is_the_slope_in_the_right_hand_side_however_it_is_written(sense, need, written):
    m = purchase(sense)
    m.meet = pyo.Constraint(expr=written(m.bought, m.component(need)))
    expected = slope(m, "highs", lambda step: (m.parameter.set_value(3 + step), m.fixed.fix(3 + step)))
    assert milkshed.solve(m, "highs").duals[m.meet] == approx(expected) == 4 * int(sense)


@pytest.mark.parametrize(
    ("written", "sign"),
    [
        (lambda x, need: x[0] + x[1] >= need - x[2], 1),
        (lambda x, need: x[2] <= x[1] + x[0] + 2 * x[2] - need, -1),
    ],
)
def test_with_variables_on_both_sides_the_constant_marks_the_right_hand_side(written, sign):
    m = purchase(pyo.minimize)
    m.meet = pyo.Constraint(expr=written(m.x, m.parameter))
    expected = slope(m, "highs", lambda step: m.parameter.set_value(3 + step))
    assert sign * milkshed.solve(m).duals[m.meet] == approx(expected) == 4


def test_the_suffix_follows_the_row_as_pyomo_holds_it():
    m = purchase(pyo.minimize)
    m.meet = pyo.Constraint(expr=m.bought >= m.fixed)
    assert (milkshed.solve(m).duals[m.meet], m.dual[m.meet]) == approx((4, -4))
    m.meet.deactivate()
    milkshed.solve(m)
    assert m.meet not in m.dual


@pytest.mark.parametrize("solver", ["ipopt", "highs", "pounce"])
@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
def test_a_reduced_cost_is_the_slope_in_the_bound(solver, sense):
    m = purchase(sense)
    m.meet = pyo.Constraint(expr=m.bought >= 3)
    expected = [0, slope(m, "highs", m.x[1].setlb), slope(m, "highs", lambda step: m.x[2].setub(1 + step))]
    milkshed.solve(m, solver)
    assert [m.rc[x] for x in m.x.values()] == approx(expected, abs=1e-8)
    assert expected[1:] == approx([5 * int(sense), -3 * int(sense)])
