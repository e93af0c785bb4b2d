"""format1.zip holds what the first release wrote: its templates, its scenarios, and an --out folder less its figures.

It stands for what users have stored, so it is never made again.
"""

import os
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

from milkshed.common.discovery import runner

RUNNERS = {
    "fmmo": "fmmo_sensitivity",
    "conduct": "market_conduct",
    "entry_exit": "quota_entry_exit",
    "gravity": "state_trade",
    "forecast": "quarterly_forecast",
}


@pytest.fixture
def stored(tmp_path):
    zipfile.ZipFile(Path(__file__).parent / "format1.zip").extractall(tmp_path)
    return tmp_path


def solved(name, data, scenario=(), **settings):
    result = runner(name)(data, settings, scenario=scenario)
    assert not [line for line in (*result.headline, *result.notes) if line.lower().startswith("warning")]
    return result.results.set_index(["variable", "index"])


@pytest.mark.parametrize("data", ["fmmo", "fmmo.xlsx"])
def test_the_milk_tables_give_the_independent_solution(stored, data):
    scenario = stored / "scenarios" / "fmmo" / "halfway.toml"
    change = solved("fmmo_removal", stored / data, scenario, removed=1)["change"]
    assert (change["consumer_surplus", "US"], change["land_rent", "US"]) == approx((342.5, -85.5), abs=0.05)


@pytest.mark.parametrize(
    ("model", "scenario", "settings"),
    [
        ("conduct", "monopoly", {}),
        ("entry_exit", "cap", {"horizon": 2}),
        ("gravity", "soybean_demand_falls", {}),
        ("forecast", "dear_feed", {"memory": 0, "origin": "2023Q4", "horizon": 2}),
    ],
)
def test_stored_data_and_scenarios_give_what_the_built_in_ones_do(stored, model, scenario, settings):
    ours = solved(RUNNERS[model], stored / model, stored / "scenarios" / model / f"{scenario}.toml", **settings)
    built_in = solved(RUNNERS[model], None, scenario, **settings)
    pd.testing.assert_frame_equal(ours.drop(columns="unit"), built_in.drop(columns="unit"))


@pytest.mark.parametrize("model", RUNNERS)
def test_every_stored_scenario_is_accepted(stored, model):
    run = runner(RUNNERS[model])
    for file in (stored / "scenarios" / model).iterdir():
        (layer,) = run.scenario_layers(file)
        settings = run.prepare(None, [layer], None).settings
        assert all(settings.is_set(name.partition(".")[0]) for name, _ in layer.values)


def test_a_stored_result_can_be_run_into_unless_the_user_has_changed_it(stored, capsys):
    folder = stored / "results"
    written = (folder / "run.json").stat().st_mtime
    arguments = ["--out", str(folder)]
    os.utime(folder / "results.csv", (written + 60, written + 60))
    assert runner("market_conduct").main(arguments) == 2
    assert "results.csv: it has changed since" in capsys.readouterr().err
    os.utime(folder / "results.csv", (written, written))
    assert runner("market_conduct").main(arguments) == 0
    assert not (folder / "report.html").exists()
