"""The runner's files, tables and figures."""

import json

import numpy as np
import pandas as pd
import pytest
from gravity.small_accounts import FLOWS, accounts, save, tables
from matplotlib.figure import Figure

from milkshed import InputError, solve
from milkshed.data.gravity import example_models
from milkshed.runners.state_trade import run


def test_the_flow_files_are_full_and_add_up_to_the_results(tmp_path):
    out = tmp_path / "out"
    assert run.main(["--data", str(save(tmp_path / "data")), "--out", str(out), "--report"]) == 0
    results = pd.read_csv(out / "results.csv").set_index(["variable", "index"])
    interstate, exports, imports = (pd.read_csv(out / f"{name}.csv") for name in FLOWS)
    assert (len(interstate), len(exports), len(imports)) == (25, 15, 15)
    sides = ["baseline", "counterfactual"]
    np.testing.assert_allclose(exports.groupby("origin", sort=False)[sides].sum(), results.loc["exports", sides])
    np.testing.assert_allclose(imports.groupby("destination", sort=False)[sides].sum(), results.loc["imports", sides])
    assert json.loads((out / "run.json").read_text())["adding_up_gap"] < 1e-9
    assert "Flows of corn from port to state" in (out / "report.html").read_text(encoding="utf-8")


def test_an_elasticity_can_be_set_for_one_good(tmp_path):
    two = {name: pd.concat([table, table.assign(good="rye")]) for name, table in tables(accounts()).items()}
    folder = save(tmp_path, states=two["states"], ports=two["ports"])
    change = run(folder, {"distance_elasticity.rye": 0}).results.set_index("index")["change"].abs()
    assert change.filter(like="rye.").max() < 1e-9 < 1 < change.filter(like="corn.").max()


def test_regions_without_ports_report_resistances_and_get_bars(tmp_path):
    closed = tables(accounts(exports=(0, 0, 0), imports=(0, 0, 0)))
    names = {"IA": "NA", "IL": "01", "LA": "Württemberg", "WA": "St. Gallen", "NY": "<b>"}
    folder = save(
        tmp_path, states=closed["states"].replace(names), distances=closed["distances"].replace(names), ports=None
    )
    result = run(folder, {"sigma_ln": 5})
    assert result.tables["resistances_corn"].loc["<b>", "Inward"] == 1
    assert {"corn.NA", "corn.01"} < set(result.results.query("variable == 'outward_resistance'")["index"])
    figure = Figure()
    result.charts["sales_corn"].draw(figure)
    assert len(figure.axes[0].patches) == 4
    with pytest.raises(InputError, match="the data has none"):
        run(folder, {"port_cost": 2})


def test_the_cost_at_an_elasticity_of_1_is_noted(tmp_path):
    assert any("those of the default, sigma_x=8" in note for note in run(save(tmp_path), {"sigma_x": 1}).notes)


def test_the_example_models_solve_and_have_every_equation():
    for model in example_models().values():
        assert solve(model).residual < 1e-8
        assert len(model.import_nest) and len(model.national_nest) and len(model.export_cost)
