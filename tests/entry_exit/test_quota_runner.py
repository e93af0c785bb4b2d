import json
import os

import numpy as np
import pandas as pd
import pytest
from doc_edits import edited_as_in
from entry_exit.value_iteration import PAPER, Farms, series

from milkshed import InputError
from milkshed.data.entry_exit import example_models, replication
from milkshed.data.entry_exit.parameters import check_scale
from milkshed.models.entry_exit.parameters import Industry
from milkshed.runners.quota_entry_exit import run
from milkshed.tables import Source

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


def test_the_headline_names_its_data_period_horizon_and_units(paper_run, tmp_path):
    assert all(words in paper_run.headline[-1] for words in ("West German", "2003", "15 periods", "2018", "euro"))
    assert "bind" not in " ".join(paper_run.headline) and any("no forecast" in note for note in paper_run.notes)
    own = run(write_parameters(tmp_path, PAPER), {"horizon": 1, "c_f": 4000})
    assert "your own parameters, with c_f changed" in own.headline[-1] and "German" not in own.headline[-1]
    assert not any("Warning" in note for note in own.notes)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"c_f": 9000}, "farm numbers stay below its limit"),
        ({"c_f": 9000, "quota": "cap"}, "farm numbers stay below its limit"),
        ({"c_f": 2000}, "(27) still charges"),
        ({"quota_ends": 1}, "it ends before"),
        ({"c_e": 2000, "quota_level": 0}, "its price is nil"),
    ],
)
def test_a_quota_that_does_not_bind_says_so(changes, reason):
    headline = run(settings={"horizon": 2} | changes, solver="newton").headline
    assert headline[0].startswith("The quota does not bind") and reason in headline[0]
    assert ("against" in " ".join(headline)) == ("(27)" in reason)


@pytest.mark.parametrize("factor", [100, 1 / 100])
@pytest.mark.parametrize("name", ["b", "h", "c_f", "c_e"])
def test_a_slip_of_units_gets_a_warning(name, factor, tmp_path):
    source = Source(tmp_path)
    check_scale(source, Industry(**PAPER | {name: factor * PAPER[name]}))
    assert "times too" in source.warnings[0]


@pytest.mark.skipif(os.name != "posix", reason="uses a POSIX shell")
def test_the_manuals_lever_and_result(tmp_path):
    """Without a quota, a grant to entrants is a lower cost of entry."""
    settings = "--set horizon=3 --set quota_level=0 --set entry_grant=25000 --set entry_grant.3=0"
    shown = edited_as_in("entry_exit.md", tmp_path)(
        f"python runners/quota_entry_exit.py {settings} --out {tmp_path}/out"
    )
    assert "grant to each entrant: 25000 money for 0, 1, 2" in " ".join(shown.split())
    results = pd.read_csv(tmp_path / "out" / "results.csv").set_index("variable")
    entry = series(run(settings={"horizon": 3, "c_e": PAPER["c_e"] - 25000}), "baseline", "entry_mass")
    assert entry[0] > 0.1 and results.loc["entry_mass", "counterfactual"].tolist() == pytest.approx(entry, abs=1e-4)
    assert results.loc["grants_paid", "counterfactual"].tolist() == pytest.approx(25000 * entry, abs=3)
    assert not results.loc[["entry_mass", "grants_paid"], "baseline"].any()
