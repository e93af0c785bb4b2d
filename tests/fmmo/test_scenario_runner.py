"""fmmo_scenario as its user meets it: the answer, its warnings, and what a slip gets."""

import json

import pandas as pd
import pytest
from fmmo_cases import part
from pytest import approx

from milkshed import InputError
from milkshed.models.fmmo.levers import LEVERS
from milkshed.parameters.levers import DOLLARS_A_CWT, FACTOR, RATE
from milkshed.reports.fmmo import pricing_equilibrium
from milkshed.runners import fmmo_policy_design, fmmo_pricing, fmmo_removal, fmmo_sensitivity, fmmo_trade_costs
from milkshed.runners.fmmo_scenario import run

ONE_YEAR = {"supply_elasticity": 0.12}


def refusal(capsys, *settings, runner=run, status=2):
    assert runner.main([word for setting in settings for word in ("--set", setting)]) == status
    shown = capsys.readouterr()
    assert shown.out == ""
    assert "Traceback" not in shown.err
    return shown.err


def names_in(unit):
    return [one.name for one in run.parameters if one.unit == unit]


def test_with_nothing_set_it_shows_the_baseline_and_what_to_ask(capsys):
    assert run.main([]) == 0
    shown = capsys.readouterr().out
    assert shown.startswith("No lever is set")
    assert [name for name in (*(one.name for one in LEVERS), *run.scenarios) if name not in shown] == []


def test_the_answer_has_both_horizons_and_saves_the_long_run(tmp_path, capsys):
    """The figures are those of an independent solution."""
    assert run.main(["--scenario", "dear_feed", "--set", "year=2017", "--out", str(tmp_path), "--report"]) == 0
    shown = " ".join(capsys.readouterr().out.split())
    assert shown.startswith("Question: what would change with the feed cost of milk up $2.00/cwt everywhere, and the")
    assert "orders kept? Data: the authors' calibration from Census Bureau and USDA figures, 2017." in shown
    assert "In one year: the U.S. farm price rises $0.69/cwt" in shown
    assert "In the long run: the U.S. farm price rises $1.9" in shown
    saved = pd.read_csv(tmp_path / "results.csv").set_index("variable")
    assert saved.loc["us_milk_price", "change"] == approx(1.945, abs=5e-4)
    assert json.loads((tmp_path / "run.json").read_text())["results_horizon"].startswith("the long run")
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Wisconsin" in report and "This is an apportionment" in report
    assert (tmp_path / "figures" / "state_milk_value_one_year.png").exists()


def test_gains_and_losses_add_up_and_a_subsidy_is_shown_net():
    result = run(settings={"milk_subsidy": 1, "year": 2017})
    for _, gains in result.tables["gains"].items():
        assert gains[:"Taxpayers"].sum() == approx(gains["U.S. total"])
        assert gains["U.S. total":"Foreign governments"].sum() == approx(gains["World total"])
    assert "  With the subsidy, what farms receive changes by +$0.04/cwt." in result.headline  # 1 - 0.957


@pytest.fixture(scope="module")
def scenarios():
    return {name: run(scenario=name) for name in run.scenarios}


def test_the_unedited_model_is_silent_on_every_scenario(scenarios):
    assert len(scenarios) >= 8
    for name, result in scenarios.items():
        assert not any("WARNING" in line for line in result.headline), name
        assert result.headline[0].startswith("No lever" if name in ("one_year", "ten_years") else "Question"), name


CAVEATS = {
    "profit is zero": set(run.scenarios) - {"bird_flu_california", "one_year", "ten_years"},
    "only milk supply is slow": set(run.scenarios) - {"one_year", "ten_years"},
    "the real orders set them nationally": {"southeast_differential"},
    "no measure of welfare": {"falling_fluid_demand"},
    "feed suppliers": {"dear_feed"},
    **dict.fromkeys(("permanent", "quota", "no order today", "cut in freight", "far outside", "%, write"), set()),
}


@pytest.mark.parametrize("words", CAVEATS)
def test_a_caveat_comes_only_where_it_applies(scenarios, words):
    assert {name for name, result in scenarios.items() if words in " ".join(result.notes)} == CAVEATS[words]


@pytest.mark.parametrize(
    ("values", "said", "unsaid"),
    [
        ({"milk_yield": 0.98}, "the change of yield is permanent", "far outside"),
        ({"quota.Central": 0.99} | ONE_YEAR, "includes the quota's rent", "does not bind"),
        ({"quota": 1.1} | ONE_YEAR, "does not bind in any region", "includes the quota's rent"),
        ({"quota": 0.8} | ONE_YEAR, "far outside the data, so its size is unsure", "profit is zero"),
        ({"export_demand": 0.9} | ONE_YEAR, "no measure of welfare", "feed suppliers"),
        ({"class_i_change": 1} | ONE_YEAR, "add class_i_change.Unregulated=0", "Florida has no order"),
        ({"haul_cost": -0.5} | ONE_YEAR, "Hauling there earns money", "milk_trade_cost"),
        ({"haul_cost.*.Florida": -0.1} | ONE_YEAR, "only milk supply", "Hauling there earns money"),
        ({"milk_trade_cost": 1.3} | ONE_YEAR, "set haul_cost", "Hauling there earns money"),
        ({"import_tariff": 2.5} | ONE_YEAR, "For 2.5%, write 0.025", "export_tariff"),
        ({"feed_cost": 1, "supply_elasticity.Florida": 50}, "exceeds the long-run elasticity in Florida", "is slow"),
    ],
)
def test_caveats_of_other_settings(values, said, unsaid):
    notes = " ".join(run(settings=values).notes)
    assert said in notes
    assert unsaid not in notes


@pytest.mark.parametrize("name", [*names_in(RATE), "removed"])
@pytest.mark.parametrize("typed", ["25", "25%"])
def test_a_percentage_for_a_rate(name, typed, capsys):
    assert "For 25%, write 0.25." in refusal(capsys, f"{name}={typed}")


@pytest.mark.parametrize("name", names_in(FACTOR))
def test_a_percentage_for_a_factor(name, capsys):
    assert "For 110% of today's, write 1.1." in refusal(capsys, f"{name}=110")


@pytest.mark.parametrize("name", names_in(DOLLARS_A_CWT))
def test_cents_for_dollars(name, capsys):
    assert "For 50 cents, write 0.5." in refusal(capsys, f"{name}=50")
    assert "For -15 cents, write -0.15." in refusal(capsys, f"{name}=-15")


def test_every_lever_with_a_unit_is_among_those():
    assert {*names_in(RATE), *names_in(FACTOR), *names_in(DOLLARS_A_CWT), "removed"} == {one.name for one in LEVERS}


@pytest.mark.parametrize("lever", [one for one in LEVERS if one.keys], ids=lambda one: one.name)
def test_an_unknown_key(lever, capsys):
    typed, meant = ("Chese", "Cheese") if lever.keys[0] == "product" else ("Californa", "California")
    assert f"Did you mean '{meant}'?" in refusal(capsys, f"{lever.name}.{typed}=0.5")


@pytest.mark.parametrize(
    ("setting", "remedy"),
    [
        (
            "haul_cost.Central.Central=1",
            "between two regions. Write haul_cost[.ORIGIN[.DESTINATION]]=VALUE, with one of: Central.",
        ),
        ("haul_cost.Florida=1", "Southeast.Florida"),
        ("haul_cost.*.New-York=1", "Its region is 'Northeast'."),
        ("milk_subsidy.WI=1", "Its region is 'Upper-Midwest'."),
        ("demand.Class-I=0.9", "as in 'demand.*.Beverage'."),
        ("export_tariff.Beverage=0.2", "only to products that are exported"),
    ],
)
def test_a_key_that_picks_nothing(setting, remedy, capsys):
    assert remedy in refusal(capsys, setting)


def test_a_class_is_another_name_for_its_product(scenarios):
    result = run(settings={"export_tariff.Class-III": 0.25})
    assert "25% for Cheese (Class III)" in result.headline[0]
    assert part(result, "welfare").to_dict() == approx(part(scenarios["cheese_tariff"], "welfare").to_dict())


GLUT = ("milk_subsidy=10", "demand=0.5", "year=2017")


def test_a_shock_with_no_equilibrium_names_the_market(capsys):
    shown = refusal(capsys, *GLUT, "supply_elasticity=0.12", status=1)
    assert "The market for farm milk in" in shown and "would have to fall below zero" in shown
    shown = refusal(capsys, "class_i_change=-10", "removed=1", "demand=0.5", "supply_elasticity=0.12", status=1)
    assert " for Beverage in " in shown.splitlines()[0]


def test_the_long_run_is_shown_when_only_one_year_fails():
    result = run(settings={"class_i_change": -10, "removed": 1, "demand": 0.5})
    assert list(result.tables["gains"]) == ["In the long run"]
    assert any(note.startswith("There are no figures for one year. The market for") for note in result.notes)


def test_a_comparison_says_which_horizon_each_column_holds():
    headline = run(compare=["dear_feed", "bird_flu_california"]).headline
    assert headline[-3] == "The tables mix horizons:"
    assert headline[-2].startswith("  dear_feed: the long run")
    assert headline[-1].startswith("  bird_flu_california: one year")


def test_a_sweep_names_its_years_and_the_one_horizon_that_it_holds():
    result = run(scenario="dear_feed", sweep={"year": "2017,2024"}, workers=1)
    assert list(result.tables["sweep"]["year"]) == ["2017", "2024"]
    assert all("Horizon: the long run" in line and "one year" not in line for line in result.headline[1:])
    assert len(result.headline) == 3


def test_removal_points_here_only_when_a_lever_is_set_without_removed(removal):
    assert "use fmmo_scenario" in fmmo_removal.run(scenario="dear_feed").headline[1]
    kept = fmmo_removal.run(settings={"removed": 0}, scenario="dear_feed")
    assert part(kept, "us_milk_price").item() == approx(1.945, abs=5e-4)
    assert not any("fmmo_scenario" in line for one in (kept, removal) for line in (*one.headline, *one.notes))


@pytest.mark.parametrize(
    "runner",
    [fmmo_policy_design, fmmo_pricing, fmmo_removal, fmmo_sensitivity, fmmo_trade_costs],
    ids=lambda r: r.run.name,
)
def test_every_runner_takes_each_lever_or_says_why_not(runner, capsys):
    taken = {one.name: one for one in runner.run.parameters}
    for name in (one.name for one in LEVERS if taken[one.name].refusal):
        assert f"{name} cannot apply, since the " in refusal(capsys, f"{name}=0.5", runner=runner.run)
    assert "dear_feed" in runner.run.scenarios
    assert ("halfway" in runner.run.scenarios) == (not taken["removed"].refusal)


def test_a_scenario_of_another_runner_is_named_as_such():
    with pytest.raises(InputError, match=r"for another runner \(For fmmo-pricing.*This one takes: bird_flu"):
        run(scenario="amendments_2025")


def test_in_pricing_a_lever_holds_under_both_sets_of_rules():
    result = fmmo_pricing.run(settings={"quota": 0.95}, scenario="amendments_2025")
    assert any(
        line.startswith("In the baseline and the counterfactual alike: a milk quota") for line in result.headline
    )
    assert part(result, "quota_rent", "baseline")["US"] > 0
    milk = result.tables["assumptions"][pricing_equilibrium.MILK].dropna()
    assert list(milk) == approx([0] * 4, abs=1e-6)
    with pytest.raises(InputError, match="use fmmo_scenario"):
        fmmo_pricing.run(settings={"quota": 0.95})
