"""The equations as of a date: their accuracy, their intervals, and what an edit or other data do to them."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyomo.environ import log
from scipy.stats import ttest_rel

from milkshed import InputError, solve
from milkshed.data.forecast import UNITED_STATES, load, read_vintages
from milkshed.data.order_rules import FOLDER
from milkshed.models.forecast import market, scenario
from milkshed.models.forecast.as_of import milk_price, product_prices, production, stocks_and_trade
from milkshed.models.forecast.as_of.forecast import forecast_as_of
from milkshed.models.forecast.as_of.intervals import order_statistic
from milkshed.models.forecast.as_of.projection import Projector
from milkshed.models.forecast.combiner import Combiner
from milkshed.models.forecast.evaluation import equal_accuracy, scores, trials, with_official
from milkshed.models.forecast.methods import Forecaster
from milkshed.models.forecast.parameters import PARAMETERS
from milkshed.models.forecast.series import FORECAST, MONTHLY
from milkshed.models.forecast.symbols import betas
from milkshed.parameters.levers import Lever
from milkshed.parameters.settings import Layer, Settings
from milkshed.tables import Source


def forecaster_of(data):
    return Forecaster(data.frame, lambda m, *_, **__: solve(m, "newton"), 42)


@pytest.fixture(scope="module")
def data():
    return load(Source(UNITED_STATES.folder))


@pytest.fixture(scope="module")
def forecaster(data):
    return forecaster_of(data)


@pytest.fixture(scope="module")
def project(data, forecaster):
    def by_month_and_quarter(recent=data.recent, using=forecaster):
        made = forecast_as_of(Projector(using), data.origin, recent, 0)
        months = pd.DataFrame(made.projection.months, made.months.astype(str), MONTHLY)
        return months, pd.DataFrame(made.projection.quarters, columns=FORECAST)

    return by_month_and_quarter


@pytest.fixture(scope="module")
def unedited(project):
    return project()[0]


@pytest.fixture
def edit(monkeypatch):
    def replace_equation(module, name, rule):
        m = module.build_model()
        for index, row in m.component(name).items():
            row.set_value(rule(m, *np.atleast_1d(np.array(index, dtype=object))))
        monkeypatch.setattr(module, "build_model", lambda: m)

    return replace_equation


def test_accuracy_and_coverage_on_wasdes_releases_are_as_required_and_as_documented(reference, data, forecaster):
    vintages = read_vintages(reference / "forecast" / "wasde_quarterly_vintages.csv").query("origin >= '2018Q4'")
    projector, actual, frames = Projector(forecaster), forecaster.history(data.origin).observed, []
    for origin, day in vintages[["origin", "release"]].drop_duplicates().to_numpy():
        made = forecast_as_of(projector, pd.Period(origin), data.recent.on(day), 120)
        forecasts = {"combined": made.projection.quarters, "naive": made.history.naive()}
        frames.append(trials(made.history, forecasts, made.errors.bounds(forecasts["combined"], 0.9), actual))
    rows = with_official(pd.concat(frames).query("horizon <= 4"), vintages)
    assert len(frames) == 26

    pooled = scores(rows, ["method", "variable"]).sort_index()
    for name in (item + basis for item in ("STE", "IMP", "EXP", "DCD") for basis in ("FAT", "SS")):
        assert pooled.at[("combined", name), "rmse"] <= 1.05 * pooled.at[("naive", name), "rmse"]
    page = (Path(__file__).parents[2] / "docs" / "forecast.md").read_text("utf-8")
    independent = {"MILK": [0.51, 0.65, 0.76, 0.82], "AMP": [0.98, 2.39, 2.84, 2.99]}  # another code's, of this recipe
    for name, recipe in independent.items():
        own = rows[rows["variable"] == name].assign(error=lambda rows: rows["actual"] - rows["value"])
        errors = own.pivot(index="origin", columns=["method", "horizon"], values="error")
        rmse = np.sqrt((errors**2).mean()).sort_index()
        assert (rmse["combined"] <= 1.03 * np.array(recipe)).all()
        assert 82 <= (held := pooled.at[("combined", name), "percent_in_interval"]) <= 96
        p = [equal_accuracy(errors["combined", h].to_numpy(), errors["wasde", h].to_numpy(), h) for h in range(1, 5)]
        cells = [f"{a:.2f} / {b:.2f} ({c:.2f})" for a, b, c in zip(rmse["combined"], rmse["wasde"], p, strict=True)]
        assert f"| {' | '.join(cells)} | {held:.0f}% |" in page


def test_the_test_of_equal_accuracy_is_the_paired_t_test_one_step_ahead():
    ours, theirs = np.random.default_rng(0).normal(0, [[1], [1.5]], (2, 26))
    assert equal_accuracy(ours, theirs, 1) == pytest.approx(ttest_rel(ours**2, theirs**2).pvalue)


@given(st.integers(10, 40), st.sampled_from([0.5, 0.8, 0.9]))
def test_an_interval_holds_as_many_of_the_left_out_errors_as_it_claims(count, coverage):
    errors = np.random.default_rng(count).standard_t(3, (count, 1))
    held = [abs(errors[at]) <= order_statistic(np.delete(errors, at, 0), coverage, np.zeros(1)) for at in range(count)]
    assert coverage - 1e-9 <= np.mean(held) < coverage + 1 / count


def test_too_few_errors_give_an_interval_no_narrower_than_the_largest():
    few = np.array([[0.1, 0.1], [-0.3, -0.3], [np.nan, np.nan]])
    assert order_statistic(few, 0.9, np.array([0.2, 0.5])).tolist() == [0.3, 0.5]


def test_an_edit_to_each_file_is_estimated_and_solved(edit, project, data, builtin):
    def drift(m, name, j):
        return log(m.component(name)[j] / m.component(name)[0]) == betas(m, f"{name} week {j}")[0]

    edit(product_prices, "momentum", drift)
    edit(milk_price, "monthly_milk_price", lambda m, t: m.AMP[t] == m.last_feed_cost + 11)
    edit(production, "monthly_milk", lambda m, t: m.daily_milk[t] == 1.02 * m.daily_milk[t - 12])
    edit(stocks_and_trade, "fading_gap", lambda m, name, t: m.component(name)[t] == m.component(name)[t - 1])
    months, quarters = project()
    whey = data.recent.weekly["WHP"]
    ahead = [whey.iloc[-1] * np.exp(np.log(whey).diff(j).mean() / (1 + product_prices.RIDGE)) for j in (1, 2)]
    assert months.at["2026-11", "WHP"] == pytest.approx(np.mean([*whey.iloc[-2:], *ahead]))
    assert months.loc["2026-10":, "AMP"].to_numpy() == pytest.approx(builtin["FC"].iloc[-1] + 11)
    assert months.at["2026-12", "MILK"] == pytest.approx(1.02 * data.recent.monthly.at["2025-12", "MILK"])
    assert quarters["EXPSS"].to_numpy() == pytest.approx(builtin["EXPSS"].iloc[-1])


def test_a_regressor_without_a_history_is_explained(edit, project):
    edit(milk_price, "bridge", lambda m, t: m.implied_price[t] == betas(m, "AMP bridge")[0] * m.wait[t])
    with pytest.raises(InputError, match="there is no history of wait"):
        project()


def test_a_lever_and_a_result_take_one_declaration_each_and_the_equation(monkeypatch, data, forecaster):
    lever = Lever("demand", "a factor on the demand for milk", 1.0, keys=("quarter",))

    def equations(m):
        market.market_equations(m)
        for t in m.open:
            left, right = m.milk_demand[t].expr.args
            m.milk_demand[t].set_value(left == right + log(m.demand[m.quarter[t]]))
        m.Expression(m.open, doc="Milk lost [billion lb]")(lambda m, t: m.forecast_milk[t] - m.MILK[t])

    for module in (market, scenario):
        monkeypatch.setattr(module, "SHOCKS", (*market.SHOCKS[:1], lever))
    monkeypatch.setattr(scenario, "market_equations", equations)
    settings = Settings([*PARAMETERS, lever], [Layer("test", [("demand.2026Q3", 1.01), ("memory", 0)])])
    cleared = scenario.Market(forecaster, Combiner(forecaster, settings).at(data.origin).simulation, 0, settings)
    before = cleared.solve("baseline", {})
    cleared.shock()
    after = cleared.solve("counterfactual", {})
    price = FORECAST.index("AMP")
    assert after.forecast[0, price] / before.forecast[0, price] == pytest.approx(1.01**2.5)
    assert [outcome.unit for outcome in after.declared] == ["ratio", "million dollars", "billion lb"]


def test_a_new_row_in_the_order_rules_reaches_the_forecast(project, unedited, tmp_path):
    with open(shutil.copy(FOLDER / "order_rules.csv", tmp_path), "a") as rules:
        rules.write("2027-03,make_allowance.nfdm,0.3393\n")  # ten cents more
    months, _ = project(using=forecaster_of(load(Source(tmp_path))))
    change = months - unedited
    assert change.loc[:"2027-02"].abs().max(axis=None) < 1e-6 and change["NDMP"].abs().max() < 1e-6
    assert change.loc["2027-03":, "CLASS4"].to_numpy() == pytest.approx(-0.1 * 0.99 * 9.3 * 0.965, abs=0.015)
    assert (change.loc["2027-03":, "AMP"] < 0).all()


def test_the_last_week_and_month_seen_move_the_forecast(project, unedited, data):
    monthly, weekly = data.recent.monthly.copy(), data.recent.weekly.copy()
    monthly.loc["2026-09", "MILK"] *= 1.01
    weekly.loc["2026-11-14", "CHP"] *= 1.05
    months, _ = project(replace(data.recent, monthly=monthly, weekly=weekly))
    assert ((months / unedited).loc["2026-12", ["MILK", "AMP", "CLASS3"]] > 1.004).all()


def test_quarters_stand_in_for_a_table_that_is_missing(project, unedited, data, builtin):
    months, _ = project(replace(data.recent, weekly=data.recent.weekly.iloc[:0]))
    assert months["MILK"].tolist() == pytest.approx(unedited["MILK"].tolist())
    assert months.at["2026-07", "CHP"] == pytest.approx(builtin["CHP"].iloc[-1], rel=1e-3)
    months, _ = project(replace(data.recent, monthly=data.recent.monthly.iloc[:0]))
    assert months.at["2026-11", "CHP"] == pytest.approx(unedited.at["2026-11", "CHP"])
    assert months["MILK"].iloc[:3].sum() == pytest.approx(unedited["MILK"].iloc[:3].sum(), rel=0.02)
