"""Edits to the gravity model's source: faulty ones are named, and a lever or a result takes one declaration."""

import os

import pandas as pd
import pytest
from checkouts import editable_copy, shell
from gravity.small_accounts import accounts, save
from source_edits import edit

from milkshed.models.gravity import equations, shocks
from milkshed.runners.state_trade import run

SHOCK = ["--set", "port_cost.LA_NEWO=1.2"]


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    return ["--data", str(save(tmp_path_factory.mktemp("data"), accounts()))]


def test_the_unedited_model_is_silent(data, capsys):
    assert run.main([*data, "--check"]) == run.main([*data, *SHOCK]) == 0
    shown = capsys.readouterr().out
    assert "The books balance." in shown and "WARNING" not in shown


@pytest.mark.parametrize(
    ("function", "old", "new", "account"),
    [
        (shocks.supply_and_demand, "** (1 - m.sigma_ports)", "** (m.sigma_ports - 1)", "buyers abroad"),
        (shocks.supply_and_demand, "ces(basket, m.sigma_ports)", "ces(basket, m.sigma_ports / 2)", "buyers abroad"),
    ],
)
def test_an_edit_that_loses_money_is_warned_of_above_the_headline(
    function, old, new, account, data, monkeypatch, capsys
):
    edit(monkeypatch, function, old, new)
    assert run.main([*data, *SHOCK]) == 0
    assert capsys.readouterr().out.startswith(f"WARNING: The account of {account} does not balance")
    assert run.main([*data, "--check"]) == 1
    assert f"The account of {account} does not balance" in capsys.readouterr().out


def test_the_gap_of_a_subsidy_that_nobody_pays_is_its_amount(data, monkeypatch):
    """Farms get a tenth more for exports when a port's cost is raised by a tenth. The benchmark is untouched."""
    edit(monkeypatch, equations.markets, "m.export_flow[r, k] for k", "m.port_cost[k] * m.export_flow[r, k] for k")
    result = run(data[1], {"port_cost": 1.1})
    gift = 0.1 * result.tables["ports_corn"].loc["Total", ("Exports", "Shock")]
    assert f"farms does not balance: receipts fall short of outlays and rents by {gift:.1f} " in result.headline[0]
    assert run.main([*data, "--check"]) == 1


@pytest.mark.parametrize(
    ("function", "old", "new", "named"),
    [
        (equations.flows, "relative_price**power_x", "relative_price**-power_x", "(19) A port's exports come from"),
        (equations.flows, "m.national_price[s] / m.domestic_price[s]", "1", "The account of buyers at home does not"),
    ],
)
def test_a_flow_that_does_not_match_its_unit_cost_stops_the_run(function, old, new, named, data, monkeypatch, capsys):
    """Both hold at the frictionless anchor, where every price is 1."""
    edit(monkeypatch, function, old, new)
    assert run.main(data) == run.main([*data, "--check"]) == 1
    shown = capsys.readouterr()
    assert all(named in text for text in shown)


@pytest.mark.skipif(os.name != "posix", reason="uses a POSIX shell")
def test_the_manuals_lever_and_result_take_one_declaration_each(data, tmp_path):
    checkout, environment = editable_copy(tmp_path)
    lever = 'Lever("harvest", "size of the crop", 1.0, unit=FACTOR, keys=("good", "state"), above=0),'
    result = """
    @m.Expression(m.producers, doc="Quantity sold [benchmark = 1]")
    def quantity(m, r):
        return m.revenue[r] / m.base_revenue[r] * m.base_farm_price[r] / m.farm_price[r]
"""
    for name, old, new in (
        ("levers", "\nSHOCKS = (\n", f"\nSHOCKS = (\n    {lever}\n"),
        ("shocks", "log(m.base_revenue[r] *", "log(m.harvest[r] * m.base_revenue[r] *"),
        ("shocks", "\n    if not m.exits:\n", f"{result}\n    if not m.exits:\n"),
    ):
        file = checkout / "models" / "gravity" / f"{name}.py"
        assert file.read_text().count(old) == 1
        file.write_text(file.read_text().replace(old, new))
    command = f"python runners/state_trade.py --data {data[1]} --set harvest.corn.IA=0.8 --out out"
    assert shell(command, checkout, environment).startswith("The shock: size of the crop: 0.8 for corn in IA.")
    rows = pd.read_csv(checkout / "out" / "results.csv").set_index(["variable", "index"]).loc["quantity"]
    assert rows["percent_change"].to_dict() == pytest.approx(
        {"corn.IA": -20, "corn.IL": 0, "corn.LA": 0, "corn.WA": 0}, abs=1e-6
    )
