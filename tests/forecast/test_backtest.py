import contextlib
import io

import numpy as np
import pandas as pd
import pytest

from milkshed import InputError
from milkshed.data.forecast import load, read_vintages
from milkshed.runners.quarterly_forecast import run
from milkshed.tables import Source

VINTAGES = """release,variable,quarter,projection,low,high
2024-01-12,AMP,2024Q1,1,30,30
2024-02-08,AMP,2023Q4,0,20,20
2024-02-08,AMP,2024Q1,1,21,22
2024-02-08,amp,Q2 2024,1,20,20
"""


@pytest.fixture(scope="module")
def backtest(tmp_path_factory):
    """The whole backtest on quarterly data alone, and what it wrote to standard error."""
    file = tmp_path_factory.mktemp("vintages") / "usda.csv"
    file.write_text(VINTAGES)
    with contextlib.redirect_stderr(io.StringIO()) as errors:
        return run(settings={"origin": "2026Q2"}, vintages=file), errors.getvalue()


def test_combined_beats_naive_on_production_and_price_at_every_horizon(backtest):
    rmse = backtest[0].tables["backtest"]
    assert list(rmse.columns) == list(range(1, 9))
    for name in ("MILK", "AMP"):
        assert (rmse.loc[name].loc["combined"] < rmse.loc[name].loc["naive"]).all()


def test_the_naive_scores_are_those_of_the_data(backtest, builtin):
    rmse = backtest[0].tables["backtest"]
    for name, horizon, lag in [("AMP", 1, 1), ("AMP", 6, 6), ("MILK", 1, 4), ("MILK", 5, 8)]:
        errors = builtin[name].diff(lag).loc[pd.Period("2018Q4") + horizon :]
        assert rmse.at[(name, "naive"), horizon] == pytest.approx(np.sqrt((errors**2).mean()))


def test_coverage_is_the_share_of_outcomes_inside_the_interval(backtest):
    rows = backtest[0].files["backtest"].query("variable == 'MILK' and method == 'combined' and horizon == 2")
    assert len(rows) == 29
    inside = rows["actual"].between(rows["lower"], rows["upper"]).mean()
    assert backtest[0].tables["backtest_coverage"].at["MILK", 2] == pytest.approx(100 * inside)


def test_the_backtest_holds_what_a_run_without_the_later_data_gives(backtest, table, saved):
    key = ["variable", "quarter", "method"]
    tested = backtest[0].files["backtest"].query("origin == '2019Q2'").set_index(key)[["value", "lower", "upper"]]
    alone = run(saved(table.loc[:"2019Q2"])).files["forecasts"].set_index(key)
    assert len(tested) == 23 * 8 * 10
    pd.testing.assert_frame_equal(tested, alone.loc[tested.index], rtol=1e-7)


def test_usda_is_scored_on_its_mid_quarter_release_and_on_the_same_targets(backtest, builtin):
    beside, price = backtest[0].tables["backtest_wasde"].loc["AMP"], builtin["AMP"]
    assert beside["wasde"].tolist() == pytest.approx([abs(21.5 - price["2024Q1"]), abs(20 - price["2024Q2"])])
    assert beside["naive"].tolist() == pytest.approx((price["2024Q1":"2024Q2"] - price["2023Q4"]).abs().tolist())


def test_the_backtest_shows_progress(backtest):
    assert "Backtest" in backtest[1] and "30/30" in backtest[1]


def test_quarterly_data_alone_score_as_in_the_first_release(backtest):
    released = {
        "MILK": "0.52 0.74 0.87 0.96 1.11 1.20 1.20 1.23",
        "AMP": "1.80 2.60 2.97 3.36 3.49 3.43 3.38 3.29",
        "COW": "32.6 60.1 81.2 101.3 114.7 122.8 126.0 125.4",
        "CHP": "0.213 0.296 0.318 0.336 0.344 0.345 0.357 0.329",
        "CLASS3": "2.13 2.97 3.24 3.51 3.69 3.68 3.78 3.59",
        "CLASS4": "2.07 3.25 3.95 4.71 5.03 5.17 5.27 5.29",
        "STEFAT": "0.61 0.80 0.91 1.05 1.41 1.64 1.81 1.98",
        "DCDSS": "1.10 0.95 1.16 1.22 1.81 1.38 1.58 1.56",
    }
    for name, row in released.items():
        digits, found = len(row.split()[0].partition(".")[2]), backtest[0].tables["backtest"].loc[name].loc["combined"]
        assert " ".join(f"{rmse:.{digits}f}" for rmse in found) == row


def test_wasde_errors_match_an_independent_scoring(reference):
    actual = load(Source(reference / "forecast" / "quarterly_extended.csv")).frame
    rows = read_vintages(reference / "forecast" / "wasde_quarterly_vintages.csv").query("origin >= '2018Q4'")
    for name, expected in {"AMP": [0.73, 2.22, 2.82, 3.31], "MILK": [0.45, 0.69, 0.82, 0.89]}.items():
        own = rows[rows["variable"] == name]
        errors = own["value"] - actual[name][pd.PeriodIndex(own["origin"], freq="Q") + own["horizon"].array].array
        assert np.sqrt((errors**2).groupby(own["horizon"]).mean()).round(2).tolist() == expected


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("21,22", "22,21", "row 4: low is above high"),
        ("21,22", "2100,2200", r"row 4: .* \$/cwt"),
        ("amp", "AMPP", "row 5: 'AMPP' is not a variable. Did you mean 'AMP'"),
        ("2024-01-12", "soon", "row 2, column release: 'soon' is not a date"),
    ],
)
def test_a_bad_vintages_file_is_refused(tmp_path, old, new, message):
    (tmp_path / "usda.csv").write_text(VINTAGES.replace(old, new))
    with pytest.raises(InputError, match=message):
        read_vintages(tmp_path / "usda.csv")
