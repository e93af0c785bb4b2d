"""An edit that creates or loses money is caught, and its account named."""

import pytest
from source_edits import edit

from milkshed.models.fmmo import equations
from milkshed.runners import fmmo_removal, fmmo_scenario

FAULTS = {
    "an unfunded subsidy in (25)": (
        equations.milk_production,
        "+ m.net_subsidy[i] ==",
        "+ m.net_subsidy[i] + 0.05 * m.removed[i] ==",
        "farms",
    ),
    "a wrong sign in (11)": (
        equations.consumption,
        "(m.kappa0 - m.epsilon0)",
        "(m.kappa0 + m.epsilon0)",
        "foreign consumers",
    ),
    "a dropped term in (19)": (
        equations.milk_markets,
        "m.pool_share[i, n, k] * m.class_price[i, n, k]",
        "m.pool_share[i, n, k] * m.component_price[i, k]",
        "pools",
    ),
}


def test_the_unedited_model_passes_the_check(capsys):
    assert fmmo_removal.run.main(["--check"]) == 0
    assert capsys.readouterr().out.endswith("The books balance.\n")


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_named_above_the_headline_and_by_the_check(fault, monkeypatch, capsys):
    *change, account = FAULTS[fault]
    edit(monkeypatch, *change)
    named = f"The account of {account} does not balance"
    for runner in (fmmo_removal, fmmo_scenario):
        assert runner.run.main(["--set", "removed=1"]) == 0
        shown = " ".join(capsys.readouterr().out.split())
        assert shown.startswith(f"WARNING: {named}")
        assert shown.count("does not balance") == 1
        assert "million dollars" in shown.partition("WARNING: Welfare is incomplete")[0]
        assert "WARNING: Welfare is incomplete" in shown
    assert fmmo_removal.run.main(["--check"]) == 1
    assert named in capsys.readouterr().out


def test_the_check_finds_a_fault_that_the_users_shock_hides(monkeypatch, capsys):
    edit(monkeypatch, *FAULTS["a dropped term in (19)"][:3])
    assert fmmo_scenario.run.main(["--set", "milk_subsidy=1"]) == 0
    assert "WARNING" not in capsys.readouterr().out
    assert fmmo_scenario.run.main(["--set", "milk_subsidy=1", "--check"]) == 1


def test_the_check_finds_a_lever_that_stands_in_no_equation(monkeypatch, capsys):
    edit(monkeypatch, equations.manufacturing, " + m.class_i_premium[i, n, k]", "")
    assert fmmo_removal.run.main(["--check"]) == 1
    assert capsys.readouterr().out.endswith("class_i_change stands in no equation, so setting it changes nothing.\n")
