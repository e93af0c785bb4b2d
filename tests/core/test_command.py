import json

import pandas as pd
import pytest
from pytest import approx
from toy_experiment import run

from milkshed.cli import main
from milkshed.common.discovery import runner_names


def test_no_flags_prints_and_writes_nothing(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert run.main(["--shout"]) == 0
    assert capsys.readouterr() == ("PRICE 5.5\n", "")
    assert not list(tmp_path.iterdir())


def test_out_writes_the_diff_and_the_record(tmp_path):
    assert run.main(["--set", "tax=2", "--solver", "pounce", "--out", str(tmp_path)]) == 0
    results = pd.read_csv(tmp_path / "results.csv")
    assert ",".join(results) == "variable,index,unit,baseline,counterfactual,change,percent_change"
    assert list(results.iloc[0, 3:]) == approx([5, 6, 1, 20])
    record = json.loads((tmp_path / "run.json").read_text())
    assert (record["format"], record["solver"], record["settings"]["tax"]) == (1, "pounce", 2)
    assert record["residual"] <= 1e-8
    assert [stage["solver"] for stage in record["solves"][1]["stages"]] == ["pounce", "newton"]
    assert {"pyomo", "pounce"} <= record["versions"].keys()


def test_the_input_hash_follows_the_data(tmp_path):
    def input_hash(*arguments):
        assert main(["fmmo_removal", "--solver", "newton", "--out", str(tmp_path / "out"), *arguments]) == 0
        return json.loads((tmp_path / "out" / "run.json").read_text())["input_hash"]

    assert main(["template", "fmmo-removal", str(tmp_path / "mine")]) == 0
    original = input_hash()
    rent = tmp_path / "mine" / "cropland_rent.csv"
    assert input_hash("--data", str(rent.parent)) == original
    rent.write_text(rent.read_text().replace("237.8", "238"))
    assert input_hash("--data", str(rent.parent)) != original


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["--set", "taxx=1"], 2, "Did you mean 'tax'"),
        (["--set", "tax"], 2, "write NAME=VALUE"),
        (["--set", "tax=0,5"], 2, "decimal point"),
        (["--set", "tax=nan"], 2, "must be a number"),
        (["--set", "tax.Demand=1"], 2, "single value"),
        (["--set", "slope=-1"], 2, "must be at least 0"),
        (["--set", "slope.Demnd=1"], 2, "Did you mean 'Demand'"),
        (["--scenario", "absent.toml"], 2, "no such scenario file"),
        (["--solver", "highs"], 2, "linear and quadratic"),
        (["--workers", "0"], 2, "workers must be"),
        (["--listing", "--at", "other"], 2, "Choose with --at from: 'baseline', 'counterfactual'"),
        (["--export", "model.txt"], 2, ".nl"),
        (["--solver-option", "max_iter=0", "--set", "tax=9"], 1, "In the solve 'counterfactual': No equilibrium"),
    ],
)
def test_a_failure_has_a_message_a_status_and_leaves_earlier_output(tmp_path, capsys, arguments, status, message):
    run.main(["--out", str(tmp_path)])
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    capsys.readouterr()
    assert run.main([*arguments, "--out", str(tmp_path)]) == status
    shown = capsys.readouterr()
    assert message in shown.err
    assert shown.out == ""
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_report_needs_out(capsys):
    assert run.main(["--report"]) == 2
    assert "Add --out" in capsys.readouterr().err


def test_a_setting_that_plays_no_part_is_pointed_out():
    assert run(settings={"label": "x"}).notes == ["The setting 'label' plays no part in this run."]


@pytest.mark.parametrize("name", runner_names())
def test_help_lists_every_parameter(name, capsys):
    with pytest.raises(SystemExit):
        main([name, "--help"])
    shown = " ".join(capsys.readouterr().out.split())
    for parameter in __import__(f"milkshed.runners.{name}", fromlist=["run"]).run.parameters:
        assert parameter.usage in shown
    assert "--solver NAME" in shown
    assert main([]) == 0
    assert name.replace("_", "-") in capsys.readouterr().out


def test_an_unknown_command_suggests_the_nearest(capsys):
    assert main(["fmmo-removel"]) == 2
    assert "Did you mean 'fmmo-removal'" in capsys.readouterr().err


def test_check_judges_the_benchmark_without_solving(capsys):
    assert run.main(["--check", "--solver", "absent"]) == 0
    assert "Every equation holds at the benchmark" in capsys.readouterr().out
    assert run.main(["--check", "--set", "slope.Demand=1.5"]) == 1
    assert "demand: off by 2.5  [(1) Demand]" in capsys.readouterr().out


def test_listing_puts_each_level_beside_its_margin(capsys):
    assert run.main(["--listing", "--set", "tax=12"]) == 0
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert lines[lines.index(["----", "VAR", "sold"]) + 2] == [".", ".", "+INF", "2"]
    assert ["-INF", "10", "+INF", "."] in lines
