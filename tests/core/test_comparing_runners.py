"""runners/solver_swap.py and runners/replicate.py."""

from dataclasses import replace

import pandas as pd
from pytest import approx

from milkshed.data.conduct import replication
from milkshed.runners import replicate, solver_swap


def test_every_model_solves_and_agrees_under_every_installed_solver():
    table = solver_swap.run().tables["solvers"]
    assert len({name.partition(",")[0] for name in table.index.unique("Model")}) == 5
    assert set(table["Result"]) == {"solved", "not applicable"}, table
    assert set(table.query("Result != 'solved'").index.unique("Solver")) <= {"highs", "path"}
    assert table["Disagreement"].max() <= 1e-6
    assert table["Residual"].max() <= 1e-8


def test_forms_are_compared_and_a_failure_is_a_row():
    result = solver_swap.run(models=["fmmo"], solvers=["ipopt", "absent"], forms=["relaxed"])
    assert list(result.tables["solvers"]["Result"]) == ["solved", "solved", "FAILED", "FAILED"]
    assert "no working solver 'absent'" in result.notes[0]


def test_disagreement_is_relative_and_notices_a_missing_value():
    first = pd.DataFrame({"baseline": [1000, 0.5], "counterfactual": [1000, 0.5]})
    assert solver_swap.disagreement(first, first + 0.001) == approx(0.001)
    assert solver_swap.disagreement(first, first.head(1)) == float("inf")


def test_replication_fails_when_a_table_drifts(monkeypatch, capsys):
    assert replicate.run.main(["--models", "conduct"]) == 0
    assert "all lie within their known gaps" in capsys.readouterr().out
    original = replication.comparisons
    monkeypatch.setattr(
        replication, "comparisons", lambda job: [replace(one, computed=one.computed * 1.01) for one in original(job)]
    )
    assert replicate.run.main(["--models", "conduct"]) == 1
    assert "DRIFTED" in capsys.readouterr().out
