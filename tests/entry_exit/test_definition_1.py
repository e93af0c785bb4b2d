"""The solved equilibria against plain value iteration, from the paper's case to the hard ones."""

import numpy as np
import pytest
from entry_exit.value_iteration import PAPER, Farms, confirm, series
from hypothesis import given, settings
from hypothesis import strategies as st

from milkshed.models.entry_exit import equations, equilibrium, quadrature
from milkshed.runners.quota_entry_exit import run

BOTH = ("baseline", "counterfactual")


def confirmed(changes, solver=None, **grid):
    result = run(settings=changes, solver=solver)
    confirm(result, changes, **grid)
    assert result.record["residual"] <= 1e-8 and result.record["quadrature"]["error"] <= 1e-4
    return result


def test_the_papers_case(paper_run):
    confirm(paper_run, {})


def test_the_check_notices_a_wrong_equilibrium(paper_run):
    for wrong in ({"c_f": 3945}, {"c_e": 31450}, {"b": 81520}):
        with pytest.raises(AssertionError):
            confirm(paper_run, wrong)


@pytest.mark.parametrize("horizon", [1, 30, 50])
def test_horizons(horizon):
    assert len(series(confirmed({"horizon": horizon}), "baseline", "price")) == horizon + 1


def test_horizon_1_has_a_closed_form():
    """(A.30): a farm stays if it expects a profit in the last period."""
    result = run(settings={"horizon": 1})
    alpha, price = PAPER["alpha"], series(result, "baseline", "price")[1] / 100
    margin = (1 - alpha) * price * (alpha * price / PAPER["h"]) ** (alpha / (1 - alpha))
    mean = (1 - alpha) * np.log(PAPER["c_f"] / margin) - PAPER["var_eps"] / (2 * (1 - alpha))
    assert series(result, "baseline", "exit_point") == pytest.approx(
        [(mean - PAPER["nu_eps"]) / PAPER["rho"]], abs=1e-9
    )


def test_the_printed_variance_solves_and_does_not_give_table_2():
    result = run(scenario="printed_variance")
    confirm(result, {"var_eps": 0.0001}, low=-0.6, high=0.9)
    assert abs(series(result, "baseline", "entry_mass")[0] - 0.85) > 0.1


def test_nobody_enters():
    result = confirmed({"c_e": 1e7})
    assert not any(series(result, scenario, "entry_mass").any() for scenario in BOTH)


def test_nobody_leaves():
    result = confirmed({"c_f": 20, "horizon": 8}, low=-1.3)
    assert series(result, "baseline", "exit_rate").max() < 1e-3
    assert series(result, "counterfactual", "exit_rate")[0] > 10  # selling the quota is reason enough


def test_without_fixed_costs_the_exit_point_is_minus_infinity():
    result = confirmed({"c_f": 0, "horizon": 3})
    assert np.isnan(series(result, "baseline", "exit_point")).all()
    assert not series(result, "baseline", "exit_rate").any()
    assert any("no farm leaves" in note for note in result.notes)


def test_a_quota_that_ends(paper_run):
    ending = confirmed({"quota_ends": 4}, "newton")
    price = series(ending, "counterfactual", "quota_price")
    assert price[:3].all() and not price[3:].any()
    assert price[0] < series(paper_run, "counterfactual", "quota_price")[0]
    assert series(ending, "counterfactual", "industry_mass")[4] > 1.1  # entrants come in once they need no quota


def test_a_true_cap_is_the_limit_of_a_steep_schedule():
    cap = confirmed({"horizon": 6, "quota": "cap"})
    steep = confirmed({"horizon": 6, "quota_slope": 3000}, "newton")
    assert series(cap, "counterfactual", "quota_price")[0] > 1000
    for name in ("exit_point", "entry_mass", "industry_mass"):
        assert series(cap, "counterfactual", name) == pytest.approx(series(steep, "counterfactual", name), abs=2e-3)


@pytest.mark.parametrize(
    "changes",
    [{"quota": "cap", "quota_mass": 3}, {"quota_ends": 1}, {"quota_level": 0}, {"quota": "cap", "c_f": 0, "c_e": 1e7}],
)
def test_a_quota_that_does_not_bind_changes_nothing(changes):
    result = run(settings={"horizon": 3} | changes, solver="newton")
    assert result.results["change"].abs().max() < 1e-5


@pytest.mark.parametrize(
    "changes",
    [
        {"horizon": 5, "rho": 0.9, "eta": 2.1, "quota_mass": 0.3, "quota_slope": 1000},
        {"horizon": 4, "quota": "cap", "quota_mass": 0.8, "quota_ends": 3, "rho": 1, "beta": 0.97},
        {"horizon": 4, "c_f": 200_000, "beta": 0},
    ],
)
def test_far_from_the_paper(changes):
    confirmed(changes)


@settings(max_examples=5)
@given(
    st.fixed_dictionaries(
        {
            "alpha": st.floats(0.7, 0.88),
            "eta": st.floats(0.2, 3),
            "nu_eps": st.floats(-0.02, 0.02),
            "var_eps": st.floats(0.001, 0.003),
            "nu_g": st.floats(-0.05, 0.1),
            "c_e": st.floats(2000, 30000),
            "quota": st.sampled_from(["schedule", "cap"]),
        }
    )
)
def test_any_parameters(changes):
    confirmed(changes | {"horizon": 3}, "newton")


@settings(max_examples=3)
@given(st.floats(0.01, 100))
def test_the_currency_does_not_matter(rate):
    money = {name: rate * PAPER[name] for name in ("b", "h", "c_f", "c_e")}
    before, after = (
        run(settings={"horizon": 2, "c_e": PAPER["c_e"]} | changes, solver="newton") for changes in ({}, money)
    )
    for scenario in BOTH:
        assert series(after, scenario, "exit_point") == pytest.approx(series(before, scenario, "exit_point"), abs=1e-8)
        assert series(after, scenario, "price") == pytest.approx(rate * series(before, scenario, "price"))


def test_the_reported_quadrature_error_is_about_the_true_one(monkeypatch):
    monkeypatch.setattr(equilibrium, "ACCURACY", 1.0)
    results = {}
    for name, (tail, spacing) in {
        "exact": (6.5, 0.9),
        "usual": (4.5, 1.2),
        "short": (3, 1.2),
        "coarse": (4.5, 2),
    }.items():
        monkeypatch.setattr(quadrature, "UPPER_TAIL", tail)
        monkeypatch.setattr(quadrature, "SPACING", spacing)
        results[name] = run(settings={"horizon": 4}, solver="newton")
    exact = results.pop("exact")
    for result in results.values():
        true = np.abs(
            series(result, "baseline", "industry_mass") / series(exact, "baseline", "industry_mass") - 1
        ).max()
        assert true / 2 < result.tables["quadrature"].at["industry_mass", "Free entry"] < 20 * true


def test_a_poor_rule_is_refined(monkeypatch):
    monkeypatch.setattr(quadrature, "UPPER_TAIL", 2.5)
    result = confirmed({"horizon": 3}, "newton")
    assert len(result.record["solves"]) > 2


def test_a_full_cap_that_nobody_leaves_has_the_lowest_price_that_keeps_entrants_out():
    changes = {"horizon": 1, "quota": "cap", "rho": 0.3, "var_0": 0.001, "c_f": 2000, "c_e": 8000}
    result = run(settings=changes)
    _, (entrant_value,) = Farms(changes).decisions(series(result, "counterfactual", "price") / 100, [0])
    assert series(result, "counterfactual", "exit_rate") < 1e-3
    assert series(result, "counterfactual", "quota_price") == pytest.approx([entrant_value - 8000], rel=1e-5)


def test_a_cap_with_low_fixed_costs():
    confirmed({"horizon": 4, "quota": "cap", "c_f": 50}, "newton", low=-1.2)


def test_an_edited_equation_reaches_the_results(monkeypatch):
    shifted = run(settings={"horizon": 2, "nu_eps": PAPER["nu_eps"] + 0.01}, solver="newton")
    monkeypatch.setattr(equations, "mean_after", lambda m, phi: m.rho * phi + m.nu_eps + 0.01)
    edited = run(settings={"horizon": 2}, solver="newton")
    assert series(edited, "baseline", "price") == pytest.approx(series(shifted, "baseline", "price"), rel=1e-5)
