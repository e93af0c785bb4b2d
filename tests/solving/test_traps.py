"""Ways in which Pyomo and the solvers give a wrong answer without complaint."""

import pyomo.environ as pyo
import pytest
from known_problems import nonnegative_mcp, transport_lp, transport_mcp
from pyomo.mpec import Complementarity, complements
from pytest import approx

import milkshed
from milkshed import SolveError
from milkshed.solving.ipopt import Ipopt
from milkshed.solving.solution import Attempt

solvers = pytest.mark.parametrize("solver", ["ipopt", "pounce", "newton"])


def market():
    """Sales are max(floor, 10 - price), and revenue follows."""
    m = pyo.ConcreteModel()
    m.price = pyo.Param(initialize=4.0, mutable=True, within=pyo.Reals)
    m.floor = pyo.Param(initialize=0.0, mutable=True, within=pyo.Reals)
    m.sales, m.revenue = pyo.Var(initialize=1), pyo.Var(initialize=1)
    m.wanted = pyo.Expression(expr=10 - m.price)
    m.demand = Complementarity(expr=complements(m.sales >= m.floor, m.sales >= m.wanted))
    m.takings = pyo.Constraint(expr=m.revenue == m.price * m.sales, doc="(2) Revenue")
    return m


@solvers
def test_a_bound_paired_with_an_equation_keeps_the_bound(solver):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(initialize=1)
    m.pair = Complementarity(expr=complements(m.x >= 0, m.x + 2 == 0))
    with pytest.warns(UserWarning, match="as in GAMS"):
        milkshed.solve(m, solver)
    assert m.x.value == 0


@solvers
def test_the_model_is_left_as_it_was(solver):
    def described(m):
        parts = [(c.name, c.ctype, getattr(c, "active", None)) for c in m.component_objects()]
        return parts, [(v.bounds, v.fixed) for v in m.component_data_objects(pyo.Var)]

    m = transport_mcp()
    before = described(m)
    milkshed.solve(m, solver)
    assert described(m) == before


@solvers
def test_a_mutable_bound_moves(solver):
    m = market()
    for floor, sales in ((0, 6), (8, 8), (-1, 6)):
        m.floor = floor
        milkshed.solve(m, solver)
        assert m.sales.value == approx(sales)


@solvers
def test_a_fixed_variable_drops_its_pair_until_it_is_freed(solver):
    m = market()
    m.sales.fix(2)
    milkshed.solve(m, solver)
    assert m.revenue.value == approx(8)
    m.sales.unfix()
    milkshed.solve(m, solver)
    assert m.revenue.value == approx(24)


@pytest.mark.parametrize("solver", ["ipopt", "pounce"])
def test_a_pair_beside_an_objective_is_not_ignored(solver):
    m = market()
    m.goal = pyo.Objective(expr=(m.sales - 100) ** 2)
    milkshed.solve(m, solver)
    assert m.sales.value == approx(6)


def test_a_local_minimum_of_the_products_is_refused_and_the_next_form_is_tried():
    """The only solution is 0. The product x * F has a local minimum near the start, where it is not zero."""

    def problem():
        return nonnegative_mcp(lambda x: [(x - 2) ** 2 + 0.1], [2.1])

    options = {"max_iter": 50}  # given hundreds of steps, some builds of Ipopt stray out of it
    with pytest.raises(SolveError, match="off by 0.1"):
        milkshed.solve(problem(), form="products", options=options)
    m = problem()
    forms = [stage.form for stage in milkshed.solve(m, options=options).stages]
    assert forms[0] == "products"
    assert any(form.startswith(("smoothed", "relaxed")) for form in forms)
    assert m.x[0].value == 0


def test_newton_falls_back_on_ipopt():
    """The slope of a cube is zero at zero, so Newton cannot leave the start."""
    m = pyo.ConcreteModel()
    m.x = pyo.Var(initialize=0, bounds=(0, None))
    m.cube = pyo.Constraint(expr=m.x**3 == 8)
    assert [stage.solver for stage in milkshed.solve(m, "newton").stages][:2] == ["newton", "ipopt"]
    assert m.x.value == approx(2)


@pytest.mark.parametrize(
    ("edit", "revenue"),
    [
        (lambda m: m.price.set_value(5), 25),
        (lambda m: m.takings.set_value(m.revenue == 2 * m.sales), 12),
        (lambda m: m.wanted.set_value(20 - m.price), 64),
        (lambda m: m.demand.set_value(complements(m.sales >= 0, m.sales >= 1)), 4),
        (lambda m: (m.takings.deactivate(), m.add_component("flat", pyo.Constraint(expr=m.revenue == 7))), 7),
        (lambda m: (m.demand.deactivate(), m.sales.fix(3)), 12),
    ],
)
def test_a_warm_solve_notices_every_kind_of_change(edit, revenue):
    m = market()
    for _ in range(2):
        milkshed.solve(m, "newton")
    edit(m)
    milkshed.solve(m, "newton")
    assert m.revenue.value == approx(revenue)


def test_a_warm_solve_notices_a_new_bound():
    m = market()
    milkshed.solve(m, "newton")
    m.revenue.setub(20)
    with pytest.raises(SolveError, match="No equilibrium"):
        milkshed.solve(m, "newton")


def test_too_few_equations_names_the_variable():
    m = market()
    m.tax = pyo.Var()
    m.takings.set_value(m.revenue == m.price * m.sales - m.tax)
    with pytest.raises(SolveError, match=r"(?s)not square: 2 equations and pairs for 3.*tax.*appear in takings"):
        milkshed.solve(m)


def test_too_many_equations_names_them_and_what_was_fixed():
    m = market()
    m.revenue.fix(1)
    with pytest.raises(SolveError, match=r"(?s)1 too many among.*takings.*Fixed: revenue"):
        milkshed.solve(m)


def test_a_domain_error_names_the_equation_and_the_operation():
    m = market()
    m.takings.set_value(m.revenue == pyo.log(m.price - 5))
    with pytest.raises(SolveError, match=r"takings: log\(-1\) is undefined.*\(2\) Revenue"):
        milkshed.solve(m)


@solvers
def test_a_condition_on_parameters(solver):
    m = market()
    m.takings.set_value(m.revenue == pyo.Expr_if(IF=m.price >= 3, THEN=m.sales, ELSE=pyo.log(-m.sales)))
    milkshed.solve(m, solver)
    assert m.revenue.value == approx(6)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda m: setattr(m.flow["Seattle", "Chicago"], "domain", pyo.Integers), "Only continuous"),
        (lambda m: m.add_component("other", pyo.Objective(expr=0)), "Deactivate all but one"),
        (lambda m: m.add_component("sos", pyo.SOSConstraint(var=m.flow, sos=1)), "sos is a SOSConstraint"),
        (lambda m: m.flow["Seattle", "Chicago"].setub(-1), "No value lies between"),
    ],
)
def test_what_cannot_be_solved_is_refused(spoil, message):
    m = transport_lp()
    spoil(m)
    with pytest.raises(SolveError, match=message):
        milkshed.solve(m)


def test_a_start_that_is_a_solution_is_kept_if_the_solver_loses_it(monkeypatch):
    m = transport_mcp()
    milkshed.solve(m)
    prices = m.price.extract_values()
    monkeypatch.setattr(Ipopt, "solve_form", lambda self, compiled, numbers, x, *_: Attempt(x + 500, "lost", False))
    assert "start" in [stage.form for stage in milkshed.solve(m).stages]
    assert m.price.extract_values() == approx(prices)
