"""Neither the verdict nor the answer depends on units, and a point that is only drifting is no solution."""

import math

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from known_problems import equations, josephy, levels, munson, nonnegative_mcp
from pytest import approx

import milkshed
from milkshed import SolveError
from milkshed.solving.listing import check

solvers = pytest.mark.parametrize("solver", [None, "ipopt", "newton"])
FACTORS = st.lists(st.sampled_from([1e-9, 1.0, 1e9]), min_size=4, max_size=4)


@pytest.mark.parametrize("solver", [None, "ipopt", "newton", "pounce"])
def test_a_flat_residual_does_not_pass_for_a_solution(solver):
    m = equations(lambda a, b: [a**-3 == b**-3, a + b == 1e5], [3e4, 7e4], bounds=(1e-6, None))
    milkshed.solve(m, solver)
    assert levels(m) == approx([5e4, 5e4], rel=1e-10)


@solvers
def test_large_units_do_not_fail_a_solution(solver):
    m = equations(lambda x: [x**0.5 + 1.1 * x == 2.3e10], [1], bounds=(0, None))
    assert milkshed.solve(m, solver).residual <= 1e-8
    assert levels(m) == approx([(((1 + 4.4 * 2.3e10) ** 0.5 - 1) / 2.2) ** 2], rel=1e-12)
    assert check(m, is_benchmark=True)[1]


@settings(max_examples=12)
@given(FACTORS, FACTORS, st.sampled_from([(munson, [1, 0, 0]), (josephy, [1.5**0.5, 0, 0, 0.5])]))
def test_rescaling_rows_and_variables_keeps_the_answer(rows, units, problem):
    margins, answer = problem
    units = np.array(units[: len(answer)])
    m = nonnegative_mcp(lambda *x: np.array(margins(*(units * x))) * rows[: len(answer)], (1 / units).tolist())
    milkshed.solve(m)
    assert units * levels(m) == approx(answer, abs=1e-9)


@pytest.mark.parametrize("solver", [None, "highs"])
@pytest.mark.parametrize(("row", "unit", "worth"), [(1e-9, 1, 1), (1, 1e9, 1), (1, 1, 1e-9), (1e9, 1e-9, 1e9)])
def test_rescaling_keeps_an_optimum_and_its_dual(solver, row, unit, worth):
    m = equations(lambda a, b: [row * (unit * a + b) <= row * 600], [0, 0], bounds=(0, None))
    a, b = unit * m.x[0], m.x[1]
    m.surplus = pyo.Objective(expr=worth * (100 * a - a**2 / 20 + 70 * b), sense=pyo.maximize)
    dual = milkshed.solve(m, solver).duals[m.rows[0]]
    assert [pyo.value(a), b.value, dual * row / worth] == approx([300, 300, 70])


@pytest.mark.parametrize("factor", [1e-9, 1e9])
def test_a_near_miss_is_refused_in_any_units(factor):
    m = equations(lambda x: [factor * (x - 1) ** 2 == -factor * 1e-6], [2])
    with pytest.raises(SolveError):
        milkshed.solve(m, options={"max_iter": 40})


@pytest.mark.parametrize(
    ("rule", "start"),
    [
        (lambda x: [1 / x == 0], [1]),
        (lambda x: [10 + 5 * x**-0.5 == 10], [1e40]),  # exact, after rounding
        (lambda x: [pyo.exp(-x) == 0], [800]),  # exact, after underflow
        (lambda x: [(x * x + 1e-300) * pyo.exp(-x) == 0], [800]),
        (lambda x: [pyo.tanh(x) == 1], [1]),
        (lambda x: [1 / (x - 1) == 0], [1 + 1e-12]),
        (lambda x: [1 / pyo.log(x) == 0], [1e300]),  # exact, after overflow
        (lambda x: [pyo.sqrt(x + 1) == pyo.sqrt(x)], [1e17]),
        (lambda x, y: [x == y, x + 1 / x == y], [1e9, 1e9]),
        (lambda x, y: [x == pyo.exp(y), 1 + 1 / x == 1], [math.exp(50), 50]),
        (lambda x, y: [x == y + 1, x == y + 2], [1e17, 1e17]),
        # With a third equation that only follows the others:
        (lambda q, p, y: [q == 10, 10 + 5 * p**-1.5 == q, y == p * q], [10, 1e9, 1e10]),
        (lambda p, w, q, y: [p == w + 1, w == p, q == 10, y == p * q], [1e17, 1e17, 10, 1e18]),
    ],
)
def test_a_point_on_its_way_to_infinity_is_no_solution(rule, start):
    with pytest.raises(SolveError, match="No equilibrium"):
        milkshed.solve(equations(rule, start), "newton", options={"max_iter": 60})


def test_a_drift_is_seen_though_its_error_sits_in_another_pair():
    m = nonnegative_mcp(lambda q, p, y: [q - 10, q - 10 - 5 / (1 + p), y - p * q], [10 + 1e-10, 5e10, 5e11])
    with pytest.raises(SolveError, match=r"toward infinity: x\[1\]"):
        milkshed.solve(m, "newton", options={"max_iter": 20})


def test_a_faint_term_may_still_settle_a_variable():
    m = equations(lambda q, p, y: [q == 10 + 2**-20, 10 + 1 / p == q, y == p * q], [1, 1, 1], bounds=(1e-3, None))
    milkshed.solve(m)
    assert m.x[1].value == approx(2**20)


def test_a_drift_is_named():
    with pytest.raises(SolveError, match=r"only as variables run toward infinity: x\[0\]"):
        milkshed.solve(equations(lambda x: [1 + pyo.exp(-x) == 1], [50]), options={"max_iter": 20})


def test_pounce_is_held_to_the_same_test():
    with pytest.raises(SolveError):
        milkshed.solve(equations(lambda x: [1 / x == 0], [1]), "pounce", form="products")


@pytest.mark.parametrize("gain", [pyo.log, lambda x: 1 - 1 / x, lambda x: x - pyo.sqrt(x * x + 1)])
def test_an_objective_that_rises_for_ever_has_no_optimum(gain):
    m = equations(lambda x: [], [1], bounds=(1e-6, None))
    m.gain = pyo.Objective(expr=gain(m.x[0]), sense=pyo.maximize)
    with pytest.raises(SolveError, match="No optimum"):
        milkshed.solve(m, options={"max_iter": 60})


def test_logit_pricing_from_a_price_at_which_nobody_buys():
    """A monopolist's price solves p = 1 / (1 - share), which is 2 when the taste is 2."""

    def fading_loss(p):
        share = pyo.exp(2 - p) / (1 + pyo.exp(2 - p))
        return [share * (p * (1 - share) - 1)]

    m = nonnegative_mcp(fading_loss, [40])
    milkshed.solve(m)
    assert levels(m) == approx([2])


@solvers
@pytest.mark.parametrize(
    ("rule", "start", "answer"),
    [
        (lambda x: [x**3 == 8], [0], [2]),
        (lambda x: [(1e-9 * x) ** 3 == -8], [0], [-2e9]),
        (lambda x: [1e9 + x**3 == 1e9 + 8], [0], [2]),
        (lambda x: [x**3 == 0], [1], [0]),
        (lambda x: [(x - 1) * pyo.exp(-x) == 0], [30], [1]),
        (lambda x, y: [x + 3 * y == 0, 0.7 * x == pyo.sin(y)], [0.3, 0.1], [0, 0]),
        (lambda x: [pyo.log(1 + x) == 1e-12], [1], [1e-12]),
        (lambda x, y: [x == pyo.exp(-y), y == 200], [1, 1], [math.exp(-200), 200]),
    ],
)
def test_flat_starts_and_vanishing_terms(solver, rule, start, answer):
    m = equations(rule, start)
    milkshed.solve(m, solver)
    assert levels(m) == approx(answer, rel=1e-3 if answer == [1e-12] else 1e-7, abs=0)


def test_a_start_on_a_peak_is_not_taken_for_a_minimum():
    m = equations(lambda x: [], [0])
    m.cost = pyo.Objective(expr=(m.x[0] ** 2 - 1) ** 2)
    milkshed.solve(m)
    assert abs(m.x[0].value) == approx(1)


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
@pytest.mark.parametrize("start", [1, 2])
def test_a_level_shelf_is_not_taken_for_a_minimum(unit, start):
    m = equations(lambda x: [], [start * unit], bounds=(-unit, 3 * unit))
    m.cost = pyo.Objective(expr=5 + (m.x[0] / unit - 1) ** 3)
    milkshed.solve(m)
    assert levels(m) == approx([-unit], abs=0)


def test_prices_without_a_numeraire_are_not_drifting():
    m = equations(lambda a, b: [(a + 2 * b) / a == 2, (a + 2 * b) / b == 4], [1, 1], bounds=(1e-6, None))
    milkshed.solve(m)
    assert m.x[0].value / m.x[1].value == approx(2)
