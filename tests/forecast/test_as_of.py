"""The forecast as of a date, and its market, as a user meets them."""

import datetime

import numpy as np
import pandas as pd
import pytest

from milkshed import InputError
from milkshed.data.forecast import UNITED_STATES, load
from milkshed.data.forecast.class_prices import monthly_class_prices
from milkshed.models.forecast.series import PRODUCT_PRICES
from milkshed.runners.quarterly_forecast import run
from milkshed.tables import Source

FEBRUARY = {"as_of": "2024-02-08", "memory": 10, "herd": 0.99, "demand_elasticity": -0.5}


def side(result, column="baseline"):
    return result.results.pivot(index="index", columns="variable", values=column)


def months(result, column="value"):
    return result.files["monthly_forecasts"].pivot(index="month", columns="variable", values=column)


@pytest.fixture(scope="module")
def february():
    return run(settings=FEBRUARY, solver="newton")


@pytest.fixture(scope="module")
def latest(quick):
    return quick(scale={"FC": 1.2, "WG": 1.1, "GDPDEF": 1.02})


def test_the_forecast_matches_an_independent_implementation_of_its_recipe(february):
    found = side(february).loc["2024Q1":"2024Q4"]
    assert found["MILK"].tolist() == pytest.approx([57.457, 58.314, 56.550, 56.280], abs=6e-4)
    assert found["AMP"].tolist() == pytest.approx([19.72, 19.16, 19.73, 21.01], abs=6e-3)


@pytest.mark.parametrize(
    ("day", "week", "milk", "price", "quarter"),
    [
        ("2024-01-24", "2024-01-13", "2023-11", "2023-11", "2023Q3"),
        ("2024-01-25", "2024-01-20", "2023-12", "2023-11", "2023Q3"),
        ("2024-01-30", "2024-01-20", "2023-12", "2023-11", "2023Q3"),
        ("2024-01-31", "2024-01-20", "2023-12", "2023-12", "2023Q4"),
    ],
)
def test_a_figure_is_seen_from_the_day_that_its_lag_ends(day, week, milk, price, quarter):
    data = load(Source(UNITED_STATES.folder), as_of=pd.Timestamp(day))
    assert data.recent.weekly.index[-1] == pd.Timestamp(week) and str(data.origin) == quarter
    assert [str(data.recent.monthly[name].last_valid_index()) for name in ("MILK", "COW", "AMP")] == [milk, milk, price]


def test_scrambling_all_that_was_unpublished_changes_no_forecast(february, tables, saved):
    random = np.random.default_rng(0)
    for name, last in {"quarterly": "2023Q4", "monthly": "2023-12", "weekly": "2024-02-03"}.items():
        later = tables[name].index > last
        tables[name].loc[later] *= np.exp(random.normal(0, 3, tables[name].loc[later].shape))
    scrambled = run(saved(**tables), FEBRUARY, solver="newton")
    pd.testing.assert_frame_equal(scrambled.results, february.results, check_exact=True)
    for name in ("forecasts", "monthly_forecasts", "coefficients"):
        pd.testing.assert_frame_equal(scrambled.files[name], february.files[name], check_exact=True)


def test_the_default_sees_everything_keeps_what_is_published_and_says_so(latest, tables):
    assert "weeks to 2026-11-14 and months to 2026-09 (COW to 2026-08)" in latest.headline[-1]
    assert latest.headline[0].startswith("2026Q3 is over") and latest.headline[1].startswith("For 2026Q4")
    published = tables["monthly"].loc["2026-07":]
    third = latest.files["forecasts"].query("method == 'combined' and quarter == '2026Q3'").set_index("variable")
    for name, figure in {"AMP": published["AMP"].mean(), "MILK": published["MILK"].sum()}.items():
        assert third.loc[name, ["value", "lower", "upper"]].tolist() == pytest.approx([figure] * 3)
    october = tables["weekly"].loc["2026-10-03":"2026-10-31", "CHP"]  # the weeks whose Fridays are in October
    assert months(latest).at["2026-10", "CHP"] == pytest.approx(october.mean())
    assert months(latest, "published").sum()[["MILK", "COW", "AMP", "CLASS3"]].tolist() == [3, 2, 3, 4]


@pytest.mark.parametrize(("column", "of_results"), [("value", "baseline"), ("scenario", "counterfactual")])
def test_months_add_up_to_quarters_and_follow_the_class_formulas(latest, column, of_results):
    monthly, quarterly = months(latest, column), side(latest, of_results)
    index = pd.PeriodIndex(monthly.index, freq="M")
    means = monthly.groupby(index.asfreq("Q").astype(str)).mean()
    means["MILK"] *= 3
    for name in means:
        assert means[name].tolist() == pytest.approx(quarterly[name].tolist(), abs=0.02 if "CLASS" in name else 1e-6)
    classes = monthly_class_prices(index, *monthly[list(PRODUCT_PRICES)].to_numpy().T)
    assert monthly[["CLASS3", "CLASS4"]].to_numpy() == pytest.approx(classes.T)


def test_a_month_lies_in_its_interval_which_is_empty_only_once_it_is_published(february, latest):
    for rows in (february.files["monthly_forecasts"], latest.files["monthly_forecasts"]):
        assert rows["value"].between(rows["lower"], rows["upper"]).all()
        assert ((rows["lower"] == rows["upper"]) == rows["published"]).all()


def test_rules_that_take_effect_after_the_date_are_not_seen(february):
    late = months(february).loc[["2025-12"]]
    then = monthly_class_prices(pd.PeriodIndex(["2024-02"], freq="M"), *late[list(PRODUCT_PRICES)].to_numpy().T)
    assert late[["CLASS3", "CLASS4"]].to_numpy() == pytest.approx(then.T)
    assert "The class formulas are those of 2024-02" in " ".join(february.notes)


def test_fewer_cows_raise_prices_along_the_demand_curve(february):
    before, after = side(february), side(february, "counterfactual")
    ratio, rise = after / before, after - before
    assert ratio.loc["2024Q1", ["MILK", "AMP", "CHP", "DCDFAT"]].tolist() == pytest.approx([1] * 4)  # it has begun
    assert ratio.loc["2024Q2", ["COW", "MILK", "AMP"]].tolist() == pytest.approx([0.99, 0.99, 0.99**-2])
    assert ratio["MILK"].tolist() == pytest.approx((ratio["AMP"] ** -0.5).tolist())
    assert (ratio.loc["2024Q2":, list(PRODUCT_PRICES)] > 1.01).all(axis=None)
    assert rise["AMP"].tolist() == pytest.approx(rise[["CLASS3", "CLASS4"]].mean(axis=1).tolist(), abs=0.015)
    assert ratio["MILK"].iloc[-1] > 0.9902  # the higher price has brought some milk back
    assert after["MILK"].tolist() == pytest.approx((after["COW"] * after["PPC"] / 1e6).tolist())
    assert after["milk_value"].tolist() == pytest.approx((after["MILK"] * 1e7 * after["AMP"] / 1e6).tolist())
    assert "acts from 2024Q2" in february.headline[-2] and "demand elasticity of -0.5" in february.headline[-2]


def test_no_scenario_changes_a_quarter_that_has_begun(latest):
    change = side(latest, "percent_change")
    assert change.loc[:"2026Q4", ["MILK", "AMP", *PRODUCT_PRICES, "CLASS4", "STEFAT"]].abs().max(axis=None) < 1e-7
    assert (change.loc["2027Q1":, "MILK"].abs() > 1e-3).all()


def test_a_herd_shock_clears_the_market_on_quarterly_data_too(quick, table, saved):
    result = quick(
        saved(table[["COW", "PPC", "AMP", "GDPDEF"]]), herd={"2026Q3": 0.98}, as_of=datetime.date(2026, 8, 1)
    )
    assert side(result, "percent_change").at["2026Q3", "AMP"] == pytest.approx(100 * (0.98**-2.5 - 1))
    assert "monthly_forecasts" not in result.files and "to 2026Q2, no weeks or months" in result.headline[-1]


def test_without_the_series_that_it_needs_the_forecast_is_quarterly_and_says_why(quick, tables, saved):
    result = quick(saved(tables["quarterly"].drop(columns="FC"), monthly=tables["monthly"]))
    assert "no week or month is used: it needs FC" in " ".join(result.notes)
    assert "monthly_forecasts" not in result.files


def test_the_backtest_holds_what_a_run_as_of_the_release_gives(february, tmp_path):
    (tmp_path / "usda.csv").write_text("release,variable,quarter,low,high\n2024-02-08,AMP,2024Q1,21,22\n")
    settings = {"as_of": "2024-08-01", "first_origin": "2023Q4", "memory": 10}
    rows = run(settings=settings, vintages=tmp_path / "usda.csv", solver="newton").files["backtest"]
    key = ["variable", "quarter", "method"]
    tested = rows.query("origin == '2023Q4' and method != 'wasde'").set_index(key)[["value", "lower", "upper"]]
    assert len(tested) == 23 * 2 * 10
    pd.testing.assert_frame_equal(tested, february.files["forecasts"].set_index(key).loc[tested.index], rtol=1e-6)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"as_of": "2/8/2024"}, "must be a date written as 2024-02-08"),
        ({"as_of": "2024-02-30"}, "must be a date"),
        ({"as_of": "1998-04-15"}, "as_of: the data start in 1998Q1"),
        ({"as_of": "2024-02-08", "origin": "2023Q4"}, "not both"),
        ({"demand_elasticity": 0.4}, "at most -0.1"),
        ({"herd": -1}, "at least 0.75"),
    ],
)
def test_bad_settings_are_refused(quick, settings, message):
    with pytest.raises(InputError, match=message):
        quick(**settings)
