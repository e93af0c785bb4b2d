"""A forecast, its scenario and its scores as one result."""

import pandas as pd

from milkshed.models.forecast.backtest import Backtest
from milkshed.models.forecast.evaluation import scores
from milkshed.models.forecast.outlook import Outlook
from milkshed.models.forecast.series import HEADLINE, SERIES
from milkshed.reports.forecast.charts import backtest_chart, forecast_charts
from milkshed.reports.forecast.exhibits import coefficient_file, forecast_file, forecast_tables, results
from milkshed.reports.forecast.score_tables import backtest_tables, hold_out_tables
from milkshed.results import Result


def summarise(outlook: Outlook, held_out: pd.DataFrame, backtest: Backtest | None, notes: list[str]) -> Result:
    result = Result(
        _headline(outlook),
        results(outlook),
        forecast_tables(outlook),
        notes,
        forecast_charts(outlook, held_out),
        {"forecasts": forecast_file(outlook), "coefficients": coefficient_file(outlook)},
    )
    result.exhibits |= hold_out_tables(held_out)
    if backtest is not None:
        trials = backtest.trials
        result.headline += _verdicts(trials, outlook.coverage)
        result.exhibits |= backtest_tables(trials, outlook.coverage)
        result.notes += backtest.notes
        result.charts["backtest"] = backtest_chart(trials)
        result.files["backtest"] = trials.drop(columns=["previous_value", "previous_actual"])
        result.files["backtest_scores"] = scores(trials, ["variable", "method", "horizon"]).reset_index()
    return result


def _headline(outlook: Outlook) -> list[str]:
    value, (lower, upper) = outlook.frame(outlook.forecasts["combined"]), outlook.bounds()
    last = outlook.quarters[-1]
    lines = []
    for quarter in dict.fromkeys([outlook.quarters[0], last]):
        milk, price = ([frame.at[name, quarter] for frame in (value, lower, upper)] for name in ("MILK", "AMP"))
        lines.append(
            f"For {quarter}, the data up to {outlook.history.origin} point to {milk[0]:.1f} billion lb of milk "
            f"({100 * outlook.coverage:g}% interval: {milk[1]:.1f} to {milk[2]:.1f}) and an all-milk price of "
            f"${price[0]:.2f} a cwt (${price[1]:.2f} to ${price[2]:.2f})."
        )
    if outlook.shocked:
        change = 100 * (outlook.frame(outlook.scenario["combined"]) / value - 1)[last]
        lines.append(
            f"By {last} the scenario for {', '.join(outlook.shocked)} changes milk production by "
            f"{change['MILK']:+z.2f}% and the all-milk price by {change['AMP']:+z.2f}%."
        )
    return lines


def _verdicts(trials: pd.DataFrame, coverage: float) -> list[str]:
    rmse = scores(trials, ["variable", "horizon", "method"])["rmse"].unstack("method").sort_index()
    inside = scores(trials[trials["method"] == "combined"], ["variable"])["percent_in_interval"]
    lines = []
    for name in HEADLINE[:2]:
        wins = rmse.loc[name, "combined"] < rmse.loc[name, "naive"]
        losses = ", ".join(map(str, wins.index[~wins]))
        verdict = (
            f"does not beat the naive one at horizon {losses}" if losses else "beats the naive one at every horizon"
        )
        lines.append(
            f"{SERIES[name].meaning} since {trials['quarter'].min()}: the combined forecast {verdict}, and its "
            f"{100 * coverage:g}% intervals held {inside[name]:.0f}% of outcomes."
        )
    return lines
