"""The forecast as a user meets it."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from milkshed import InputError
from milkshed.models.forecast.class_prices import quarterly_class_prices
from milkshed.models.forecast.history import History
from milkshed.models.forecast.series import BEHAVIOURAL, PRODUCT_PRICES
from milkshed.runners.quarterly_forecast import run


def by_quarter(result, method="combined", column="value"):
    rows = result.files["forecasts"].query("method == @method")
    return rows.pivot(index="quarter", columns="variable", values=column)


def side(result, column):
    return result.results.pivot(index="index", columns="variable", values=column)


def coefficients(result, method, equation):
    rows = result.files["coefficients"].query("method == @method")
    return rows[rows["equation"].str.endswith(equation)].set_index("term")["coefficient"]


@pytest.fixture(scope="module")
def dear_feed(quick):
    return quick(scale={"FC": 1.2})


def test_the_command_writes_the_forecast_and_a_report(tmp_path, capsys):
    settings = ["--set=origin=Q4 2023", "--set=horizon=4", "--set=memory=0", "--scenario=dear_feed"]
    assert run.main([*settings, "--out", str(tmp_path), "--report"]) == 0
    printed = capsys.readouterr().out
    assert "(Table 5)" in printed and "(Table 7)" in printed and "best three" in printed
    forecasts = pd.read_csv(tmp_path / "forecasts.csv")
    assert list(forecasts.columns) == ["variable", "quarter", "method", "value", "lower", "upper"]
    assert sorted(set(forecasts["quarter"])) == ["2024Q1", "2024Q2", "2024Q3", "2024Q4"]
    assert {"combined", "ols", "2sls", "sur", "3sls", "varx", "varx_restricted", "naive"} < set(forecasts["method"])
    assert json.loads((tmp_path / "run.json").read_text())["residual"] < 1e-8
    assert (tmp_path / "figures" / "fan_milk.png").is_file()


def test_the_default_origin_is_the_last_quarter_and_the_fallbacks_are_stated(dear_feed):
    assert list(by_quarter(dear_feed).index[[0, -1]]) == ["2026Q3", "2028Q2"]
    notes = " ".join(dear_feed.notes)
    assert "in (2.1), (2.2), (2.3) BTRPDI is the real domestic price" in notes
    assert "zero takes the place of (4.1) and (4.2)" in notes


def test_the_balances_close_and_the_class_prices_follow(dear_feed, builtin):
    methods = ["combined", "ols", "2sls", "sur", "3sls", "varx", "varx_restricted", "autoregression", "annual_growth"]
    farm_use = by_quarter(dear_feed, "assumed")["FUSE"]
    for f in [side(dear_feed, "counterfactual"), *(by_quarter(dear_feed, method) for method in methods)]:
        assert f["MILK"].to_numpy() == pytest.approx(f["COW"] * f["PPC"] / 1e6)
        for basis, removals in [("FAT", "GOVNRF"), ("SS", "GOVNRS")]:
            supply = f["MILK"] - farm_use + f[f"STB{basis}"] + f[f"IMP{basis}"]
            assert supply.to_numpy() == pytest.approx(
                f[[f"DCD{basis}", f"STE{basis}", f"EXP{basis}", removals]].sum(axis=1)
            )
            assert f[f"STB{basis}"].tolist() == pytest.approx([builtin[f"STE{basis}"].iloc[-1], *f[f"STE{basis}"][:-1]])
        classes = quarterly_class_prices(pd.PeriodIndex(f.index, freq="Q"), *f[list(PRODUCT_PRICES)].to_numpy().T)
        assert f[["CLASS3", "CLASS4"]].to_numpy() == pytest.approx(classes.T)


def test_combined_is_the_weighted_mean_of_its_members_and_lies_in_its_interval(dear_feed):
    weights, combined = dear_feed.tables["members"].fillna(0), by_quarter(dear_feed)
    mean = sum(by_quarter(dear_feed, method)[BEHAVIOURAL] * weights[method] for method in weights)
    assert combined[BEHAVIOURAL].to_numpy() == pytest.approx(mean[BEHAVIOURAL].to_numpy())
    lower, upper = (by_quarter(dear_feed, column=end) for end in ("lower", "upper"))
    assert ((lower <= combined) & (combined <= upper)).all(axis=None)
    assert upper["STBFAT"].tolist() == pytest.approx([combined["STBFAT"].iloc[0], *upper["STEFAT"][:-1]])


def test_the_solve_is_the_recursion_of_the_estimated_equation(dear_feed, builtin):
    known = pd.concat([builtin.iloc[-2:], by_quarter(dear_feed, "sur").join(by_quarter(dear_feed, "assumed"))])
    real = np.log(known[["AMP", "FC", "SCP"]].div(known["GDPDEF"] / builtin["GDPDEF"].iloc[-1], axis=0)).to_numpy()
    cows = np.log(known["COW"].iloc[:2]).tolist()
    for step, trend in enumerate(range(112, 120)):  # 1998Q4 is 1
        cows.append(coefficients(dear_feed, "sur", "COW") @ [1, cows[-1], cows[-2], *real[step], trend, trend**2])
    assert known["COW"].to_numpy() == pytest.approx(np.exp(cows))


def test_dear_feed_shrinks_the_herd_after_two_quarters_by_the_estimated_elasticity(dear_feed):
    change = side(dear_feed, "percent_change")
    elasticity = coefficients(dear_feed, "combined", "COW")["log(FC[t-2])"]
    assert change["FC"].to_numpy() == pytest.approx(20)
    assert change["COW"][:3].tolist() == pytest.approx([0, 0, 100 * (1.2**elasticity - 1)], abs=1e-7)
    assert (change["MILK"][2:] < 0).all() and change["AMP"].iloc[-1] > 0
    assert coefficients(dear_feed, "ols", "PPC")["log(FC[t-2])"] > 0  # the wrong sign, so the scenario leaves it out
    assert "log(FC[t-2]) in (1.2)" in " ".join(dear_feed.notes)


def test_a_path_moves_the_baseline_as_the_same_scenario_would(dear_feed, quick):
    scenario = side(dear_feed, "counterfactual")
    on_path = quick(path={"FC": scenario["FC"].to_dict()})
    pd.testing.assert_frame_equal(side(on_path, "baseline"), scenario, rtol=1e-7)
    assert on_path.results["change"].abs().max() < 1e-7


def test_the_restricted_varx_keeps_the_terms_with_t_above_one(dear_feed):
    table = (
        dear_feed.files["coefficients"]
        .query("term.str.contains('log')")
        .set_index(["method", "equation", "term"])
        .sort_index()
    )
    free = table.loc["varx"]
    assert set(table.loc["varx_restricted"].index) == set(free.index[free["coefficient"].abs() > free["std_error"]])
    assert len(table.loc["varx_restricted"]) < len(free) == 7 * 7 + 2 * 3 * 3


def test_the_unit_of_the_deflator_and_of_sales_does_not_matter(dear_feed, quick, table, saved):
    table[["GDPDEF", "CHQ", "EI"]] *= [0.01, 1e-6, 7]
    pd.testing.assert_frame_equal(by_quarter(quick(saved(table)), "3sls"), by_quarter(dear_feed, "3sls"), rtol=1e-6)


def test_absent_series_change_the_equations_and_the_notes_say_how(quick, table, saved):
    result = quick(saved(table.drop(columns=["WHP", "SCP", "STESS"])))
    notes = " ".join(result.notes)
    assert "Equations left out: (1.6) WHP, (3.1) STESS." in notes
    assert "log(SCP[t-2]) in (1.1); log(WHP[t-1]) in (1.7)" in notes
    assert "There is no forecast of WHP, CLASS3, STBSS, TSSS, STESS, DCDSS." in notes
    assert {"CLASS4", "DCDFAT"} < set(by_quarter(result)) and by_quarter(result).notna().all(axis=None)


def test_the_four_required_series_are_enough(quick, table, saved):
    result = quick(saved(table[["COW", "PPC", "AMP", "GDPDEF"]].iloc[-16:]))
    assert set(by_quarter(result)) == {"COW", "PPC", "MILK", "AMP", "GOVNRF", "GOVNRS"}


def test_world_prices_enter_the_trade_equations(reference, quick):
    result = quick(reference / "forecast" / "quarterly_extended.csv", scale={"BTRPP": 1.5})
    assert "The data lack BTRPP" not in " ".join(result.notes)
    assert side(result, "change")["EXPFAT"].iloc[-1] > 0 and side(result, "change")["IMPFAT"].iloc[-1] < 0


def test_a_short_gap_is_filled_with_its_season_and_noted(builtin):
    data = builtin.assign(STEFAT=np.resize([16.0, 18, 15, 13], len(builtin)) * 1.01 ** np.arange(len(builtin)))
    expected = data["STEFAT"].to_numpy().copy()
    data.loc["2025Q2":"2025Q3", "STEFAT"] = np.nan
    history = History(data, pd.Period("2026Q2"), {}, 42)
    assert history.columns["STEFAT"][: len(data)] == pytest.approx(expected)
    assert "STEFAT: missing in 2025Q2 and 2025Q3, and interpolated." in history.notes


def test_the_break_in_cheese_sales_is_spliced(builtin):
    data = builtin.assign(CHQ=100.0, NWEEKS=13.0)
    data.loc["2025Q2", "CHQ"], data.loc["2025Q3":, "CHQ"] = 80, 40  # one month of three on the new basis, then all
    data.loc["2020Q1", ["CHQ", "NWEEKS"]] = [100 * 14 / 13, 14]
    assert History(data, pd.Period("2026Q2"), {}, 42).columns["CHQ"] == pytest.approx(40)


@pytest.mark.parametrize("removals", ["tobit", "two_part"])
def test_net_removals_are_estimated_when_the_data_have_them(quick, table, saved, removals):
    random = np.random.default_rng(0)
    for name, price in {"GOVNRF": "BTRP", "GOVNRS": "CHP"}.items():
        wanted = 0.4 * (table[price].mean() - table[price]) + random.normal(0.1, 0.2, len(table))
        table[name] = wanted.where(wanted > 0, 0)
    result = quick(saved(table.assign(BTRSP=1.05, CHSP=1.13)), removals=removals)
    first, last = by_quarter(result).iloc[0], table.iloc[::-1]
    level = by_quarter(result, "assumed")["GDPDEF"].iloc[0] / last["GDPDEF"].iloc[0]
    lags, gdp = last["GOVNRS"].iloc[:2].tolist(), last["GDP"].iloc[1]
    if removals == "tobit":
        index = coefficients(result, "ols", "GOVNRS") @ [1, *lags, (first["CHP"] - 1.13) / level, gdp]
        sigma = result.files["coefficients"].query("equation == '(4.2) GOVNRS'")["rmse"].iloc[0]
        draws = index + sigma * norm.ppf((np.arange(10_000) + 0.5) / 10_000)
        expected = draws.clip(0, table["GOVNRS"].iloc[-42:].max()).mean()
    else:
        gap = last["CHP"].iloc[0] - 1.13
        chance = norm.cdf(coefficients(result, "ols", "GOVNRS decision") @ [1, gap, gdp])
        expected = chance * (coefficients(result, "ols", "GOVNRS amount") @ [1, *lags, gap])
    assert first["GOVNRS"] == pytest.approx(expected, abs=2e-4) and expected > 0.05
    assert first["DCDSS"] == pytest.approx(first["TSSS"] - first["STESS"] - first["EXPSS"] - first["GOVNRS"])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"origin": "2031Q1"}, "from 1998Q1 to 2026Q2, not 2031Q1"),
        ({"origin": "1999Q1"}, "needs COW, PPC, AMP, GDPDEF in that quarter and the 15 before"),
        ({"origin": "2023Q5"}, "origin: '2023Q5' is not a quarter"),
        ({"horizon": 9}, "at most 8"),
        ({"scale.FC": 20}, "at most 5"),
        ({"scale.WG": 5, "scale.EI": 0.001}, "to impossible values"),
        ({"scale.AMP": 1.1}, "there is no series 'AMP'"),
        ({"scale.BTRPP": 1.1}, "the data lack BTRPP"),
        ({"path.FC.2020Q1": 9}, "there is no quarter '2020Q1'"),
        ({"path.FC": 190}, r"Give it in this unit: \$/cwt"),
    ],
)
def test_bad_settings_are_refused(quick, settings, message):
    with pytest.raises(InputError, match=message):
        quick(**settings)
