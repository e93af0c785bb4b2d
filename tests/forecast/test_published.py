"""Against the report, AMS's announcements and closed forms."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from milkshed.data.forecast import load
from milkshed.data.forecast.replication import PUBLISHED, comparisons
from milkshed.models.forecast.class_prices import monthly_class_prices, quarterly_class_prices
from milkshed.models.forecast.energy_index import tornqvist
from milkshed.models.forecast.evaluation import scores
from milkshed.models.forecast.methods import METHODS, Forecaster
from milkshed.models.forecast.series import PRODUCT_PRICES
from milkshed.tables import Source


def milk_equations(data):
    return [estimate.fit for estimate in Forecaster(data, None, 38).estimates(METHODS["ols"], pd.Period("2009Q1"))[:2]]


def test_the_milk_equations_match_an_independent_regression_to_its_last_digit(reference):
    """It covered 1999Q4 to 2009Q1 and deflated by the chain price index, which this compilation has."""
    cows, per_cow = milk_equations(load(Source(reference / "forecast" / "quarterly_extended.csv")).frame)
    assert list(map(round, cows.coefficients[1:6], (2, 2, 3, 3, 3))) == [1.22, -0.52, 0.008, -0.006, -0.012]
    assert round(cows.rmse, 4) == 0.0020
    assert list(map(round, per_cow.coefficients[1:], (2, 3, 3, 3, 4))) == [-0.36, 0.029, -0.040, 0.029, 0.0056]


def test_the_reports_tables_are_reproduced():
    tables = comparisons(SimpleNamespace(solve=None))
    assert sum(len(table.cells()) for table in tables) == 20
    assert [table.title for table in tables if not table.drifted().empty] == []


def test_the_class_formulas_match_all_175_announced_months():
    announced = pd.read_csv(PUBLISHED / "class_prices_monthly.csv")
    months = pd.PeriodIndex(announced["month"], freq="M")
    computed = monthly_class_prices(months, *announced[list(PRODUCT_PRICES)].to_numpy().T)
    assert len(months) == 175
    assert np.abs(computed.T - announced[["CLASS3", "CLASS4"]].to_numpy()).max() <= 0.02


def test_a_quarter_takes_each_months_own_formula():
    prices = [np.full(3, price) for price in (1.8, 2.5, 1.2, 0.55)]
    before, mixed, after = quarterly_class_prices(pd.period_range("2025Q1", "2025Q3", freq="Q"), *prices).T
    assert (after < before - 0.5).all()  # the make allowances rose in June
    assert mixed == pytest.approx((2 * before + after) / 3)


def test_the_tornqvist_index_is_exact_for_cobb_douglas_demand():
    prices = pd.DataFrame({"gas": [2.0, 3, 5], "power": [10.0, 9, 14]})
    index = tornqvist(prices, pd.Series({"gas": 0.3, "power": 0.7}) / prices)
    assert index.to_numpy() == pytest.approx((prices["gas"] / 2) ** 0.3 * (prices["power"] / 10) ** 0.7)
    shifting = tornqvist(pd.DataFrame([[1.0, 1], [4, 1]]), pd.DataFrame([[1.0, 3], [3, 4]]))
    assert shifting[1] == pytest.approx(2)  # the first fuel's share goes from 1/4 to 3/4


def test_the_measures_follow_the_reports_formulas():
    actual, forecast = [10.0, 12, 9, 10, 8], [10.0, 11, 10, 9, 7]
    rows = pd.DataFrame(
        {"method": "m", "horizon": [1, 2, 3, 4], "value": forecast[1:], "actual": actual[1:], "lower": 8.5, "upper": 13}
    ).assign(previous_value=forecast[:-1], previous_actual=actual[:-1])
    found = scores(rows, ["method"], turns_from=2).loc["m"]
    assert found["rmse"] == pytest.approx(1)
    assert found["theil_u_accuracy"] == pytest.approx((4 / (144 + 81 + 100 + 64)) ** 0.5)
    assert found["percent_correct_turns"] == pytest.approx(200 / 3)
    assert found["theil_u_turns"] ** 2 == pytest.approx((2 / 100 + 1 / 144 + 1 / 81) / (8 / 100 + 9 / 144 + 1 / 81))
    assert found["percent_in_interval"] == 75
