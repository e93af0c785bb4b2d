import openpyxl
import pandas as pd
import pytest
from pytest import approx
from toy_experiment import run


@pytest.fixture(autouse=True)
def scenarios(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    texts = {"low": "tax = 1", "high": "tax = 4", "steep": "slope.Demand = 3", "flat": "slope = 0", "typo": "taxx = 1"}
    for name, text in texts.items():
        (tmp_path / f"{name}.toml").write_text(text)


def test_scenarios_stand_side_by_side_everywhere(tmp_path, capsys):
    assert run.main(["--compare", "low.toml", "high.toml", "--out", "out", "--report"]) == 0
    assert "price dollars 5.00 0.50 2.00" in " ".join(capsys.readouterr().out.split())
    price = pd.read_csv("out/comparison.csv").set_index("variable").loc["price"]
    assert (price["low.counterfactual"], price["high.counterfactual"]) == approx((5.5, 7))
    assert pd.read_csv("out/results.csv")["index"].tolist() == ["low", "low", "high", "high"]
    rows = list(openpyxl.load_workbook("out/results.xlsx")["comparison"].values)
    assert rows[4][2:] == approx((5, 0.5, 2))
    assert "Price 7" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_each_scenario_lies_between_the_shared_ones_and_the_settings():
    result = run(settings={"slope.Demand": 2}, scenario="high.toml", compare=["low.toml", "steep.toml"], show="price")
    assert result.results.query("variable == 'price'")["counterfactual"].tolist() == approx([11 / 3, 14 / 3])
    assert list(result.tables["comparison"].index) == [("price", "dollars")]


def test_different_baselines_are_pointed_out_and_shown():
    result = run(compare=["low.toml", "steep.toml"])
    assert "do not share one baseline" in result.notes[0]
    assert result.tables["comparison"]["Baseline"].iloc[0].tolist() == approx([5, 2.5])


def test_a_scenario_without_an_equilibrium_fails_the_run_and_leaves_the_others():
    result = run(compare=["flat.toml", "low.toml"])
    assert result.failed and "The scenario flat failed" in result.headline[1]
    assert set(result.results["index"]) == {"low"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["low.toml"], "two or more different"),
        (["low.toml", "low.toml"], "two or more different"),
        (["low.toml", "absent"], "no such scenario"),
        (["low.toml", "typo.toml"], "typo.toml, taxx"),
        (["low.toml", "high.toml", "--sweep", "tax=1,2"], "Choose one"),
        (["low.toml", "high.toml", "--check"], "look at one solve"),
        (["low.toml", "high.toml", "--show", "prize"], "Did you mean 'price'"),
    ],
)
def test_a_bad_comparison_is_refused(arguments, message, capsys):
    assert run.main(["--compare", *arguments]) == 2
    assert message in capsys.readouterr().err
