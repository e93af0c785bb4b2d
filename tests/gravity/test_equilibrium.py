"""The paper's closure against its closed forms, its identities and an outside solver."""

import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from gravity.small_accounts import (
    DEFAULTS,
    SIGMA_NAMES,
    accounts,
    assert_adds_up,
    assert_same_flows,
    shock,
    study,
)
from hypothesis import given, settings
from hypothesis import strategies as st

from milkshed import InputError, SolveError, solve
from milkshed.models.gravity.equilibria import anchor_model, read_equilibrium
from milkshed.models.gravity.outcomes import is_one_nest, resistances


def test_no_frictions_gives_21_22_and_24():
    data = accounts()
    Y, A, E, M = data.production, data.absorption, data.exports, data.imports
    absorbed = Y.sum() + M.sum() - E.sum()
    solved = study(data, distance_elasticity=0)
    for at in (solved.anchor, solved.benchmark, study(data).anchor):
        np.testing.assert_allclose(at.interstate_flows, np.outer(Y / Y.sum() * (Y.sum() - E.sum()) / absorbed, A))
        np.testing.assert_allclose(at.import_flows, np.outer(M / absorbed, A))
        np.testing.assert_allclose(at.export_flows, np.outer(Y / Y.sum(), E))
        np.testing.assert_allclose(at.price_index, 1)


@settings(max_examples=15)
@given(
    production=st.tuples(st.floats(400, 1e4), *[st.just(0) | st.floats(1e-3, 1e3)] * 4),
    imports=st.tuples(*[st.just(0) | st.floats(1e-3, 1e3)] * 3),
    sigmas=st.tuples(*[st.floats(2, 12)] * 5),
    seed=st.integers(0, 100),
)
def test_16_to_19_add_up(production, imports, sigmas, seed):
    data = accounts(production, imports=imports, seed=seed)
    assert_adds_up(data, study(data, **dict(zip(SIGMA_NAMES, sigmas, strict=True))).benchmark)


def test_flows_have_the_distance_elasticity():
    """In a ratio of ratios, prices and sizes cancel. Imports have the cost of sigma_dm and the response of sigma_mm."""
    data = accounts()
    at = study(data, distance_elasticity=-1.3).benchmark
    for flows, origins, destinations, elasticity in (
        (at.interstate_flows, ["IA", "IL"], ["WA", "NY"], -1.3),
        (at.export_flows, ["IA", "IL"], ["LA_NEWO", "WA_SEAT"], -1.3),
        (at.import_flows, ["WA_SEAT", "NY_NEWY"], ["IA", "LA"], -1.3 * (1 - 8) / (1 - 4)),
    ):
        (a, b), (c, d) = np.log(
            flows.loc[origins, destinations] / data.miles.loc[origins, destinations] ** elasticity
        ).values
        assert a - b == pytest.approx(c - d, abs=1e-9)


def test_the_numeraire_changes_nothing_real():
    closure = shock(closed=["LA_NEWO"])
    iowa, washington = (study(accounts(), closure, numeraire=state) for state in ("IA", "WA"))
    assert iowa.benchmark.farm_price["IA"] == washington.benchmark.farm_price["WA"] == 1
    assert abs(iowa.benchmark.farm_price["WA"] - 1) > 0.01
    assert_same_flows(iowa.benchmark, washington.benchmark)
    assert_same_flows(iowa.shocked, washington.shocked)


@pytest.mark.parametrize("factor", [1e6, 1e-6])
def test_the_money_unit_changes_nothing_real(factor):
    data, closure = accounts(), shock(closed=["WA_SEAT"])
    values = {name: factor * getattr(data, name) for name in ("production", "absorption", "exports", "imports")}
    one, other = study(data, closure), study(replace(data, **values), closure)
    assert_same_flows(one.benchmark, other.benchmark, factor)
    assert_same_flows(one.shocked, other.shocked, factor)
    np.testing.assert_allclose(one.shocked.farm_price, other.shocked.farm_price)


AWKWARD = {
    "states with no output": accounts(production=(500, 0, 0, 400, 0)),
    "states with no absorption": accounts(use=(0, 3, 0, 1, 4)),
    "no imports": accounts(imports=(0, 0, 0)),
    "no exports": accounts(exports=(0, 0, 0)),
    "no foreign trade": accounts(imports=(0, 0, 0), exports=(0, 0, 0)),
    "a single producer": accounts(production=(0, 900, 0, 0, 0)),
    "one state alone": accounts(production=(900, 0, 0, 0, 0), use=(1, 0, 0, 0, 0), imports=(0, 0, 0)),
    "no output": accounts(production=(0, 0, 0, 0, 0), exports=(0, 0, 0)),
    "all output exported": accounts(exports=(600, 300, 0)),
    "no absorption": accounts(exports=(600, 300, 0), imports=(0, 0, 0)),
    "a producer a billionth the size": accounts(production=(900, 1e-6, 0, 5, 0)),
}


@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_accounts_solve(case):
    solved = study(AWKWARD[case], shock())
    assert_adds_up(AWKWARD[case], solved.benchmark)
    assert_same_flows(solved.benchmark, solved.shocked)


@pytest.mark.parametrize("names", [[name] for name in SIGMA_NAMES] + [SIGMA_NAMES], ids="+".join)
def test_an_elasticity_of_1_solves_alike_with_two_solvers(names):
    """Some prices are then not unique, but the flows are."""
    ones, dearer = dict.fromkeys(names, 1.0), shock(cost={"WA_SEAT": 1.2})
    one, other = (study(accounts(), dearer, solver=solver, **ones) for solver in ("ipopt", "newton"))
    assert_adds_up(accounts(), one.benchmark)
    assert_same_flows(one.benchmark, other.benchmark)
    assert_same_flows(one.shocked, other.shocked)


def test_cobb_douglas_everywhere_keeps_the_frictionless_shares():
    solved = study(accounts(), **dict.fromkeys(SIGMA_NAMES, 1.0))
    assert_same_flows(solved.anchor, solved.benchmark)


@pytest.mark.parametrize("name", ["sigma_ln", "sigma_mm"])
def test_an_elasticity_of_1_is_the_limit_where_costs_do_not_depend_on_it(name):
    at_one, near = (study(accounts(), **{name: sigma}).benchmark for sigma in (1, 1 + 1e-5))
    np.testing.assert_allclose(at_one.interstate_flows, near.interstate_flows, rtol=1e-3)


def test_a_cost_too_steep_to_compute_is_refused():
    with pytest.raises(InputError, match=r"sigma_nn=1\.001 makes the interstate cost miles \*\* 1000"):
        study(accounts(), sigma_nn=1.001)


def test_an_edit_that_breaks_the_accounts_is_caught():
    data = accounts()
    m = anchor_model(data, DEFAULTS)
    m.export_flow["IL", "LA_NEWO"] = 1.01 * m.export_flow["IL", "LA_NEWO"].expr
    solve(m)
    with pytest.raises(SolveError, match=r"do not add up. (farm_market\[IA\]|export_balance\[LA_NEWO\])"):
        read_equilibrium(m, data)


def test_the_dropped_market_is_verified():
    data = accounts()
    unbalanced = replace(data, absorption=1.01 * data.absorption)
    with pytest.raises(SolveError, match=r"farm_market\[IA\] is off"):
        study(unbalanced)


def test_one_nest_satisfies_10_and_12():
    data, sigma = accounts(production=(500, 300, 60, 40, 7), imports=(0, 0, 0), exports=(0, 0, 0)), 4.0
    solved = study(data, sigma_ln=sigma, sigma_nn=sigma)
    assert is_one_nest(solved) and not is_one_nest(study(data))
    inward, outward = (values ** (1 - sigma) for values in resistances(solved, solved.benchmark).values())
    ease, world = 1 / data.miles.loc[data.producers, data.buyers], data.production.sum()
    np.testing.assert_allclose(outward, ease @ (data.absorption / world / inward))
    gravity = np.outer(data.production / outward, data.absorption / inward) / world * ease
    np.testing.assert_allclose(solved.benchmark.interstate_flows, gravity)


def test_one_nest_agrees_with_gegravity(monkeypatch):
    pytest.importorskip("gegravity")
    folder = Path(__file__).parents[2] / "benchmarks"
    monkeypatch.syspath_prepend(folder)
    benchmark = runpy.run_path(str(folder / "gravity.py"))
    data = benchmark["random_regions"](50)
    ours, theirs = benchmark["with_milkshed"](data), benchmark["with_gegravity"](data)
    found = resistances(ours, ours.benchmark)
    np.testing.assert_allclose(found["inward"], theirs.baseline_mr["baseline imr"], rtol=1e-6)
    np.testing.assert_allclose(found["outward"], theirs.baseline_mr["baseline omr"], rtol=1e-6)
    power = benchmark["SIGMA"] - 1
    sellers = data.production * theirs.baseline_mr["baseline omr"] ** power
    buyers = data.absorption * theirs.baseline_mr["baseline imr"] ** power
    flows = np.outer(sellers, buyers) / data.production.sum() / data.miles
    np.testing.assert_allclose(ours.benchmark.interstate_flows, flows, rtol=1e-6)
