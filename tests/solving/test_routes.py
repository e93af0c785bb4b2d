"""Outside executables, played by stand-ins that misbehave on purpose. test_setup.py runs the real Ipopt."""

import os
import shutil
import sys
from pathlib import Path

import pytest
from known_problems import levels, munson, nonnegative_mcp, transport_lp
from pytest import approx

import milkshed
from milkshed import InputError, SolveError
from milkshed.cli import main

posix_only = pytest.mark.skipif(os.name != "posix", reason="the stand-ins are scripts")
POUNCE = shutil.which("pounce", path=Path(sys.executable).parent) or shutil.which("pounce")

# Writes the answer that `values` gives for each column, and calls it optimal.
CLAIMS = """
stub = next(word for word in sys.argv[1:] if not word.startswith("-")).removesuffix(".nl")
text = open(stub + ".nl").read()
open({seen!r}, "w").write(text)
columns, rows = map(int, text.splitlines()[1].split()[:2])
lines = ["Solution found", "", "Options", 3, 1, 1, 0, rows, 0, columns, columns, *({values})[:columns], "objno 0 0"]
open(stub + ".sol", "w").write("".join(f"{{line}}\\n" for line in lines))
"""


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Put a script where IDAES keeps its solvers, in a home with nothing else on PATH."""
    for name, value in {"HOME": tmp_path, "PATH": tmp_path / "empty"}.items():
        monkeypatch.setenv(name, str(value))
    monkeypatch.delenv("IDAES_DATA", raising=False)

    def install(name, code):
        path = tmp_path / ".idaes" / "bin" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        version = "if sys.argv[1] in ('-v', '--version'): sys.exit(print('Stand-in 3.14.99'))"
        path.write_text(f"#!{sys.executable}\nimport os, sys\n{version}\n{code}\n")
        path.chmod(0o755)

    return install


@posix_only
def test_an_ipopt_is_found_in_idaes_folder(install, capsys):
    with pytest.raises(InputError, match="not installed.*idaes get-extensions"):
        milkshed.solve(nonnegative_mcp(munson, [0, 0, 0]), "ipopt-exe")
    install("ipopt", "")
    assert main(["solvers"]) == 0
    assert "installed: 3.14.99" in capsys.readouterr().out


@posix_only
@pytest.mark.parametrize("status", [0, 1])
def test_a_licence_failure_is_named_as_one(install, status):
    install("pathampl", f"print('** EXIT - license error: limited to 300 variables.'); sys.exit({status})")
    with pytest.raises(SolveError, match="stopped over its licence, not over the model"):
        milkshed.solve(nonnegative_mcp(munson, [0, 0, 0]), "path")


@posix_only
@pytest.mark.parametrize(("solver", "program"), [("path", "pathampl"), ("ipopt-exe", "ipopt")])
def test_success_claimed_at_a_wrong_point_is_caught(install, tmp_path, solver, program):
    install(program, CLAIMS.format(seen=str(tmp_path / "seen"), values="[5] * columns"))
    m = nonnegative_mcp(munson, [0, 0, 0])
    with pytest.raises(SolveError, match=f"{solver} reported success at a point that does not solve the model"):
        milkshed.solve(m, solver)
    assert levels(m) == [0, 0, 0]


@posix_only
def test_a_feasible_point_is_not_taken_for_an_optimum(install, tmp_path):
    install("ipopt", CLAIMS.format(seen=str(tmp_path / "seen"), values="[110, 110, 110, 215, 190, 165]"))
    with pytest.raises(SolveError, match="feasible, but cost can still be improved"):
        milkshed.solve(transport_lp(), "ipopt-exe")


@posix_only
def test_path_gets_the_pairs_intact_and_its_answer_is_used(install, tmp_path):
    install("pathampl", CLAIMS.format(seen=str(tmp_path / "seen"), values="[2, 0]"))
    m = nonnegative_mcp(lambda x: [x * x - 4], [1])
    assert milkshed.solve(m, "path").stages[0].solver == "path"
    assert levels(m) == [2]
    assert "\n5 1 1" in (tmp_path / "seen").read_text()  # NL's mark for a row that complements column 1


@posix_only
def test_any_other_name_goes_to_pyomo(install, tmp_path, monkeypatch):
    install("campus_solver", f"os.execv({POUNCE!r}, sys.argv)")
    monkeypatch.setenv("PATH", str(tmp_path / ".idaes" / "bin"))
    m = nonnegative_mcp(munson, [0, 0, 0])
    assert milkshed.solve(m, "campus_solver").stages[0].solver == "campus_solver"
    assert levels(m) == approx([1, 0, 0])


def test_an_unknown_solver_suggests_the_nearest():
    with pytest.raises(InputError, match="Did you mean 'ipopt'"):
        milkshed.solve(transport_lp(), "ipotp")


def test_a_linear_solver_of_pyomos_declines_an_mcp():
    with pytest.raises(InputError, match="appsi_highs cannot take this model.*NLP solver"):
        milkshed.solve(nonnegative_mcp(munson, [0, 0, 0]), "appsi_highs")


def test_highs_declines_an_mcp():
    with pytest.raises(InputError, match="linear and quadratic"):
        milkshed.solve(nonnegative_mcp(munson, [0, 0, 0]), "highs")


@pytest.mark.parametrize("solver", ["ipopt", "pounce"])
def test_options_reach_the_solver(solver):
    with pytest.raises(SolveError, match="No equilibrium"):
        milkshed.solve(nonnegative_mcp(munson, [9, 9, 9]), solver, options={"max_iter": 0})


@pytest.mark.parametrize("solver", ["ipopt", "highs", "pounce"])
def test_a_misspelt_option_is_named(solver):
    with pytest.raises(InputError, match="(?i)option"):
        milkshed.solve(transport_lp(), solver, options={"max_itre": 5})


@pytest.mark.parametrize(("solver", "word"), [("ipopt", "iter"), ("pounce", "iter"), ("highs", "HiGHS")])
def test_the_log_goes_to_standard_error_on_request(solver, word, capfd):
    milkshed.solve(transport_lp(), solver)
    assert capfd.readouterr() == ("", "")
    milkshed.solve(transport_lp(), solver, log=True)
    shown = capfd.readouterr()
    assert word in shown.err
    assert shown.out == ""
