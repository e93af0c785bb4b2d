"""The compiled functions against Pyomo's own evaluation and differentiation."""

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyomo.core.expr.calculus.derivatives import differentiate
from pytest import approx

from milkshed import solve
from milkshed.algebra import box_cox, ces
from milkshed.common.discovery import data_packages
from milkshed.solving.compiled import compile_model, evaluator_of
from milkshed.solving.residual import Evaluator, violations

UNARY = (lambda a: -a, pyo.sin, pyo.atan, lambda a: pyo.exp(pyo.cos(a)), lambda a: pyo.log(2 + a * a))
BINARY = (
    lambda a, b: a + b,
    lambda a, b: a * b,
    lambda a, b: a / (1 + b * b),
    lambda a, b: (1 + a * a) ** pyo.sin(b),
    lambda a, b: pyo.sqrt(1 + (a - b) ** 2),
)
TREES = st.recursive(
    st.integers(0, 4),
    lambda parts: st.tuples(st.sampled_from(UNARY), parts) | st.tuples(st.sampled_from(BINARY), parts, parts),
    max_leaves=12,
)


@pytest.mark.parametrize("kind", ["SX", "MX"])
@given(st.lists(TREES, min_size=1, max_size=4), st.lists(st.floats(-2, 2), min_size=4, max_size=4))
def test_values_and_derivatives_equal_pyomos(kind, trees, point):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(3), initialize=dict(enumerate(point[:3])))
    m.p = pyo.Param(initialize=point[3], mutable=True, within=pyo.Reals)

    def built(tree):
        return [*m.x.values(), m.p, 0.5][tree] if isinstance(tree, int) else tree[0](*map(built, tree[1:]))

    m.rows = pyo.Constraint(range(len(trees)), rule=lambda m, i: built(trees[i]) + m.x[0] == 0)
    with pytest.MonkeyPatch.context() as patch:
        if kind == "MX":  # as if the model were a wide one
            patch.setattr("milkshed.solving.layers.LEAST_NODES_A_BATCH", 0)
            patch.setattr("milkshed.solving.compiled._LEAST_FOR_VECTORS", 0)
        compiled = compile_model(m)
    assert type(compiled.x).__name__ == kind
    x, p = compiled.values(), compiled.numbers().p
    bodies = [row.body for row in m.rows.values()]
    assert compiled.evaluate(x, p)[0] == approx([pyo.value(body) for body in bodies], abs=1e-12)
    assert list(map(Evaluator(), bodies)) == approx([pyo.value(body) for body in bodies], abs=1e-12)
    slopes = [differentiate(body, wrt_list=compiled.variables, mode="reverse_numeric") for body in bodies]
    assert compiled.derivatives(x, p)[0].full() == approx(np.array(slopes), abs=1e-10)


@pytest.mark.parametrize("name", list(data_packages()))
def test_the_compiled_residual_equals_pyomos_on_every_model(name):
    for model in data_packages()[name].example_models().values():
        for parameter in model.component_data_objects((pyo.Param, pyo.Var)):
            if hasattr(parameter, "set_value") and parameter(exception=False) is None:
                parameter.set_value(1.0)
        compiled = compile_model(model)
        noise = np.random.default_rng(0).uniform(0, 0.01, len(compiled.variables))
        x = compiled.values() * (1 + noise) + noise
        compiled.load(x)
        numbers, rows = compiled.numbers(), compiled.system.rows
        assert compiled.violation(x, numbers) == approx(violations(compiled.system, compiled.variables)[0].size)
        some = slice(0, len(rows), 1 + len(rows) // 100)
        assert compiled.evaluate(x, numbers.p)[0][some] == approx([pyo.value(r.body) for r in rows[some]], abs=1e-9)


@given(st.floats(0.2, 5), st.floats(0.2, 5), st.floats(0.05, 0.95), st.sampled_from([0, 0.5, 1, 1 + 1e-7, 4]))
def test_ces_obeys_shephards_lemma_and_is_homogeneous(a, b, share, elasticity):
    m = pyo.ConcreteModel()
    m.price = pyo.Var([0, 1], initialize={0: a, 1: b})
    m.sigma = pyo.Param(initialize=elasticity, mutable=True, within=pyo.Reals)
    m.index_is = pyo.Constraint(expr=ces([(share, m.price[0]), (1 - share, m.price[1])], m.sigma) == 0)
    compiled = compile_model(m)
    x, p = compiled.values(), compiled.numbers().p
    index, slopes = compiled.evaluate(x, p)[0][0], compiled.derivatives(x, p)[0].full()[0]
    assert slopes @ x == approx(index)
    assert slopes[0] == approx(share * (index / a) ** elasticity)


def test_box_cox_is_continuous_at_zero():
    assert [pyo.value(box_cox(3.0, power)) for power in (-1e-5, 0, 1e-5)] == approx([np.log(3)] * 3, rel=1e-5)


@pytest.mark.parametrize("change", ["nothing", "variable", "parameter", "expression"])
def test_values_kept_from_a_solve_are_never_stale(change):
    m = pyo.ConcreteModel()
    m.x, m.p = pyo.Var(initialize=1), pyo.Param(initialize=2, mutable=True)
    m.twice = pyo.Expression(expr=m.p * m.x)
    m.row = pyo.Constraint(expr=m.twice == 6)
    solve(m)
    if change == "variable":
        m.x = 5
    elif change == "parameter":
        m.p = 7
    elif change == "expression":
        m.twice = m.x + 8
    assert evaluator_of(m)(m.twice) == pyo.value(m.twice)
