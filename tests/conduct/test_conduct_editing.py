"""Editing the model: a new lever and result, and books that catch a faulty equation."""

import os
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from doc_edits import edited_as_in

from milkshed import InputError
from milkshed.data.conduct import KYUSHU_OBSERVED
from milkshed.models.conduct import equations, equilibrium, parameters, symbols
from milkshed.parameters import Lever
from milkshed.runners.market_conduct import run

LEVY = (
    (
        "(m.fluid_price[j] - m.transport_cost[i, FLUID, j]) *",
        "(m.fluid_price[j] - 2 - m.transport_cost[i, FLUID, j]) *",
    ),
    ("m.fluid_price[j] - m.markup[i, j]", "m.fluid_price[j] - 2 - m.markup[i, j]"),
)
BUDGET = "return (m.guaranteed_price - m.standard_price) *"


@pytest.fixture
def edit(monkeypatch):
    def edit(*changes):
        source, module = Path(equations.__file__).read_text(encoding="utf-8"), {}
        for old, new in changes:
            assert source.count(old) == 1
            source = source.replace(old, new)
        exec(source, module)
        monkeypatch.setattr(equilibrium, "build_model", module["build_model"])

    return edit


def warnings_of(result):
    return [line for line in result.headline if line.startswith("WARNING")]


@pytest.mark.skipif(os.name != "posix", reason="uses a POSIX shell")
def test_the_manuals_lever_and_result(tmp_path):
    shown = edited_as_in("conduct.md", tmp_path)(
        f"python runners/market_conduct.py --set coalitions=monopoly --set fluid_subsidy.2=6 --out {tmp_path}/out"
    )
    assert "subsidy on fluid milk: 6 yen/kg for 2" in " ".join(shown.split()) and "WARNING" not in shown
    results = pd.read_csv(tmp_path / "out" / "results.csv", dtype={"index": str}).set_index(["variable", "index"])
    # A monopolist with a constant marginal cost and linear demand takes half of a subsidy.
    assert results.at[("fluid_price", "2"), "counterfactual"] == pytest.approx((181.071 / 0.666 + 6 + 67.25) / 2)
    paid = results.loc[("subsidy_paid", "2")]
    assert paid["counterfactual"] == pytest.approx(6 * results.at[("fluid_demand", "2"), "counterfactual"])
    assert (paid["baseline"], paid["unit"]) == (0, "million yen")


def test_a_new_lever_and_result_are_in_the_units_of_the_data(edit, monkeypatch, kyushu, solve):
    market = replace(kyushu.rescaled(1e-6, 1e3), counted_in=(1, 1), levers={"bonus": {None: 0.004}})
    edit(
        ("m.fluid_price[j] >= worth", "m.fluid_price[j] - m.bonus >= worth"),
        (
            "def welfare(m: Model) -> None:",
            "def welfare(m):\n    m.given = pyo.Expression(expr=m.bonus, doc='A [price]')",
        ),
    )
    monkeypatch.setattr(symbols, "LEVERS", (*parameters.LEVERS, Lever("bonus", "A bonus", 0.0, unit="price")))
    found = solve(market, "monopoly", "own")
    assert found.regions.at["2", "fluid_price"] == pytest.approx((181.071 / 0.666 + 4 + 67.25) / 2000)
    assert found.others[0].by_index() == pytest.approx({"": 0.004})
    monkeypatch.setattr(symbols, "LEVERS", (*parameters.LEVERS, Lever("bonus", "A bonus", 0.0, unit="$/lb")))
    with pytest.raises(InputError, match="bonus is declared in '\\$/lb'"):
        solve(market, "monopoly", "own")


@pytest.mark.parametrize(
    ("change", "account"),
    [
        (("m.supply_slope[i] * m.pooled_price[i]", "m.supply_slope[i] * (m.pooled_price[i] + 3)"), "farms"),
        (("m.markup[i, j] - m.transport_cost", "m.markup[i, j] + m.transport_cost"), "boards' selling"),
        (("m.outside_price[i] * m.outside_shipment[i] + ", ""), "boards does"),
        (("m.differential[i] + to_share", "m.differential[i] + 1 + to_share"), "pools"),
        (("m.fluid_price[j] >= worth", "m.fluid_price[j] - 2 >= worth"), "fluid consumers"),
        ((">= m.fluid_demand[j])", ">= 0.9 * m.fluid_demand[j])"), "fluid markets"),
        (("m.quota[j] >= sum", "0.5 * m.quota[j] >= sum"), "quota holders"),
        ((BUDGET, "return m.guaranteed_price *"), "the budget"),
    ],
)
def test_a_faulty_edit_is_named_above_the_headline_and_by_check(edit, capsys, change, account):
    edit(change)
    headline = run(solver="newton").headline
    assert headline[0].startswith("WARNING") and f"The account of {account}" in headline[0]
    assert "million yen" in headline[0] and any("Welfare is incomplete" in line for line in headline)
    assert run.main(["--check", "--solver", "newton"]) == 1
    assert f"The account of {account}" in capsys.readouterr().out


def test_a_levy_balances_only_once_the_budget_receives_it(edit):
    edit(*LEVY)
    result = run(solver="newton")
    levied = 2 * result.results.query("variable == 'fluid_demand'")["counterfactual"].sum()
    assert f"boards does not balance: receipts exceed outlays and rents by {levied:,.1f}" in result.headline[0]
    edit(*LEVY, (BUDGET, BUDGET.replace("return", "return -2 * m.fluid_demand[j] +")))
    assert warnings_of(run(solver="newton")) == []


def test_check_finds_a_fault_that_the_default_run_does_not_reach(edit, capsys):
    """Milk over quota is sold at home, where transport is free until the trial shock."""
    edit(("earns = m.standard_price - m.transport_cost", "earns = m.standard_price - 2 * m.transport_cost"))
    assert warnings_of(run(solver="newton")) == []
    assert run.main(["--check", "--solver", "newton"]) == 1
    assert "boards' selling" in capsys.readouterr().out


@pytest.mark.parametrize("scenario", [(), *run.scenarios])
def test_the_unedited_model_is_silent(scenario, capsys):
    assert warnings_of(run(scenario=scenario)) == warnings_of(run(KYUSHU_OBSERVED.folder, scenario=scenario)) == []
    assert run.main(["--check", *(["--scenario", scenario] if scenario else ["--solver", "highs"])]) == 0
    assert "The books balance." in capsys.readouterr().out
