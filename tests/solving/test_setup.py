"""Real Ipopt executables, faults of set-up, and Ctrl-C."""

import os
import signal
from pathlib import Path

import pytest
from known_problems import MARKET_PRICES, transport_lp, transport_mcp
from pytest import approx

import milkshed
from milkshed import InputError
from milkshed.runners import solver_swap
from milkshed.solving.catalogue import ROUTES
from milkshed.solving.ipopt import Ipopt

ROOT = Path(__file__).parents[2]


@pytest.fixture(params=["3.13.2", "3.14"])
def executable(request, tmp_path, monkeypatch):
    """Each version is found as IDAES's would be, in the folder that IDAES_DATA names."""
    folder = ROOT / ".ipopt" / request.param
    if not (folder / "bin" / "ipopt").exists():
        pytest.skip(f"needs Ipopt {request.param} in .ipopt/, which .ci/run installs when micromamba is on the path")
    monkeypatch.chdir(folder.parent)
    monkeypatch.setenv("IDAES_DATA", folder.name)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert ROUTES["ipopt-exe"].version().startswith(request.param)


@pytest.mark.parametrize("form", [None, "smoothed", "relaxed"])
def test_a_real_executable_solves_an_equilibrium(executable, form):
    m = transport_mcp()
    assert milkshed.solve(m, "ipopt-exe", form=form).solver == "ipopt-exe"
    assert [price.value for price in m.price.values()] == approx(MARKET_PRICES)


def test_a_real_executable_gives_duals_and_takes_options(executable):
    m = transport_lp()
    duals = milkshed.solve(m, "ipopt-exe").duals
    assert [duals[row] for row in m.demand.values()] == approx(MARKET_PRICES)
    with pytest.raises(milkshed.SolveError, match="maxIterations"):
        milkshed.solve(transport_lp(), "ipopt-exe", options={"max_iter": 0})


FAULTS = [
    ({"linear_solver": "ma27"}, r"cannot load its linear solver: '.*(MA27|libhsl).*linear_solver=mumps"),
    ({"tol": -1}, "rejected a solver option: '.*tol"),
    ({"max_itre": 5}, "rejected a solver option.*max_itre"),
]


@pytest.mark.parametrize(("options", "message"), FAULTS)
def test_a_real_executable_reports_faults_of_set_up(executable, options, message):
    with pytest.raises(InputError, match=message):
        milkshed.solve(transport_mcp(), "ipopt-exe", options=options)


@pytest.mark.parametrize(
    ("solver", "options", "message"),
    [
        *((solver, *fault) for fault in FAULTS for solver in (None, "newton")),
        ("pounce", {"max_iter": 1e3}, "Integer value expected"),
        ("pounce", {"tol": -1}, "out of range"),
        ("newton", {"max_iter": "many"}, "whole number"),
    ],
)
def test_no_fallback_hides_a_fault_of_set_up(solver, options, message):
    with pytest.raises(InputError, match=message):
        milkshed.solve(transport_mcp(), solver, options=options)


def test_a_comparison_in_which_no_solver_starts_is_a_fault_of_set_up():
    with pytest.raises(InputError, match="no working solver 'absent'"):
        solver_swap.run(models=["conduct"], solvers=["absent"])


def test_a_comparison_takes_built_in_scenarios():
    table = solver_swap.run(solvers=["ipopt", "newton"], scenarios=["monopoly"]).tables["solvers"]
    assert table["Result"].to_dict() == {
        ("market-conduct, monopoly", solver, "default"): "solved" for solver in ("ipopt", "newton")
    }
    with pytest.raises(InputError, match="Did you mean 'monopoly'"):
        solver_swap.run(scenarios=["monopol"])


@pytest.mark.skipif(os.name != "posix", reason="the stand-in is a script")
@pytest.mark.parametrize("words", ["error while loading shared libraries: libgfortran.so.5", "Illegal instruction"])
def test_an_executable_that_cannot_start_is_quoted(tmp_path, monkeypatch, words):
    (tmp_path / "ipopt").write_text(f"#!/bin/sh\necho '{words}' >&2\nexit 127\n")
    (tmp_path / "ipopt").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match=f"{words}.*[Ii]nstall"):
        milkshed.solve(transport_mcp(), "ipopt-exe")


def test_ctrl_c_survives_being_turned_into_another_error(monkeypatch):
    def as_casadi_does(*_):
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            raise SystemError("returned a result with an exception set") from None

    monkeypatch.setattr(Ipopt, "solve_form", as_casadi_does)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            milkshed.solve(transport_mcp())
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)


def test_the_conda_environment_brings_ipopt_idaes_and_what_the_tests_need():
    listed = (ROOT / "environment.yml").read_text()
    assert all(f"- {name}" in listed for name in ("ipopt", "idaes-pse", "-e .[dev]"))
