import json

import numpy as np
import pandas as pd
import pytest
from entry_exit.value_iteration import PAPER, Farms, series

from milkshed import InputError
from milkshed.data.entry_exit import example_models, replication
from milkshed.runners.quota_entry_exit import run

TOLERANCES = {
    "exit_point": 0.004,
    "entry_mass": 0.006,
    "industry_mass": 0.02,
    "exit_rate": 0.35,
    "price": 0.1,
    "exit_log_output": 0.03,
    "quota_cost": 0.15,
}


def write_parameters(folder, values):
    (folder / "parameters.csv").write_text("name,value\n" + "".join(f"{k},{v}\n" for k, v in values.items()))
    return folder


def test_table_2():
    cells = pd.concat(table.cells() for table in replication.comparisons(run.prepare(None, [], "newton")))
    assert len(cells) == 199
    assert cells["within"].all()
    assert (cells["difference"].abs() <= cells["column"].map(TOLERANCES)).all()


def test_the_erratum_is_shown_for_the_papers_data_only(paper_run, tmp_path):
    assert "0.0001" in paper_run.notes[0] and "Erratum" in paper_run.notes[0]
    other = run(write_parameters(tmp_path, PAPER | {"c_f": 4000, "horizon": 1}))
    assert not any("Erratum" in note for note in other.notes)


def test_the_exit_rate_is_a_true_rate(paper_run):
    mass, entry, rate = (
        series(paper_run, "counterfactual", name) for name in ("industry_mass", "entry_mass", "exit_rate")
    )
    assert mass[1:] == pytest.approx(mass[:-1] * (1 - rate / 100) + entry)


@pytest.mark.parametrize(("scenario", "column"), [("Free entry", "baseline"), ("Quota", "counterfactual")])
def test_figures_5_and_6(paper_run, scenario, column):
    farms = Farms()
    populations = farms.populations(series(paper_run, column, "exit_point"), series(paper_run, column, "entry_mass"))
    curves = paper_run.files["distributions"].query("scenario == @scenario").groupby("period")
    assert list(curves.groups) == [0, 1, 5, 10, 15]
    for t, curve in curves:
        expected = np.interp(curve["productivity"], farms.phi, populations[t] / farms.step)
        assert curve["productivity_density"].to_numpy() == pytest.approx(expected, abs=3e-3)
        assert np.trapezoid(curve["log_output_density"], curve["log_output"]) == pytest.approx(1, abs=1e-4)
        mean = np.trapezoid(curve["log_output_density"] * np.exp(curve["log_output"]), curve["log_output"])
        assert mean == pytest.approx(series(paper_run, column, "farm_output")[t], rel=1e-3)


def test_the_command_writes_its_files(tmp_path, capsys):
    assert run.main(["--set", "horizon=2", "--out", str(tmp_path), "--report"]) == 0
    assert "Table 2" in capsys.readouterr().out
    results = pd.read_csv(tmp_path / "results.csv")
    assert results.query("variable == 'price'")["index"].tolist() == [0, 1, 2]
    assert results.query("variable == 'exit_point'")["index"].tolist() == [0, 1]
    assert json.loads((tmp_path / "run.json").read_text())["quadrature"]["error"] < 1e-4
    assert (tmp_path / "distributions.csv").exists() and (tmp_path / "figures" / "farm_size.png").exists()


def test_settings_win_over_the_file(tmp_path):
    result = run(write_parameters(tmp_path, PAPER | {"horizon": 2, "b": 1}), {"b": PAPER["b"]}, solver="newton")
    assert series(result, "baseline", "price")[0] == pytest.approx(32, abs=0.05)
    assert len(series(result, "baseline", "price")) == 3


def test_every_problem_in_the_file_is_named_at_once(tmp_path):
    values = {name: value for name, value in PAPER.items() if name != "c_e"} | {"alpha": 1.2, "var_g": -1, "horizn": 5}
    with pytest.raises(InputError) as refusal:
        run(write_parameters(tmp_path, values))
    for part in ("parameters.csv, row 5: alpha", "row 12: var_g", "Did you mean 'horizon'", "no value for c_e"):
        assert part in str(refusal.value)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"var_eps": 1e-9}, "beyond the limit"),
        ({"nu_g": 1e6}, "beyond the limit"),
        ({"alpha": 0.999}, "standard deviation"),
        ({"h": 1e300}, "price of milk"),
        ({"horizon": 1000}, "at most 100"),
        ({"beta": 1}, "below 1"),
        ({"quota": "auction"}, "one of schedule, cap"),
    ],
)
def test_impossible_settings_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        run(settings=changes)


def test_every_equation_is_described():
    for model in example_models().values():
        assert all(item.doc for item in model.component_objects(descend_into=False))
