"""A forecast, its scenario and its scores as one result."""

import numpy as np
import pandas as pd

from milkshed.models.forecast.backtest import Backtest
from milkshed.models.forecast.evaluation import scores
from milkshed.models.forecast.market import SHOCKS
from milkshed.models.forecast.outlook import Outlook
from milkshed.models.forecast.series import HEADLINE, SERIES
from milkshed.parameters.levers import describe_levers
from milkshed.reports.forecast.charts import backtest_chart, forecast_charts, monthly_chart
from milkshed.reports.forecast.exhibits import coefficient_file, forecast_file, forecast_tables, results, vantage
from milkshed.reports.forecast.months import last_seen, monthly_file, near_months
from milkshed.reports.forecast.score_tables import backtest_tables, hold_out_tables
from milkshed.results import Basis, Result


def summarise(
    outlook: Outlook,
    held_out: pd.DataFrame,
    backtest: Backtest | None,
    notes: list[str],
    source: str = "the given series",
) -> Result:
    result = Result(
        _headline(outlook),
        results(outlook),
        forecast_tables(outlook),
        notes,
        forecast_charts(outlook, held_out),
        {"forecasts": forecast_file(outlook), "coefficients": coefficient_file(outlook)},
        basis=_basis(outlook, source),
    )
    if as_of := outlook.as_of:
        result.files["monthly_forecasts"] = months = monthly_file(outlook, as_of)
        tables = list(result.exhibits.items())
        tables.insert(list(result.exhibits).index("forecast") + 1, ("months", near_months(months, as_of)))
        result.exhibits = dict(tables)
        result.charts = {"fan_months": monthly_chart(outlook, as_of)} | result.charts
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


def _basis(outlook: Outlook, source: str) -> Basis:
    quarters = outlook.history.quarters[0], outlook.history.origin
    return Basis(
        source,
        f"quarters from {quarters[0]} to {quarters[1]}, "
        + (last_seen(outlook.as_of) if outlook.as_of else "no weeks or months"),
        " to ".join(dict.fromkeys([outlook.quarters[0], outlook.quarters[-1]])),
        "billion lb, and nominal dollars a cwt of milk or a lb of product",
    )


def _headline(outlook: Outlook) -> list[str]:
    value, (lower, upper) = outlook.frame(outlook.forecasts["combined"]), outlook.bounds()
    width = (upper - lower).loc[["MILK", "AMP"]]
    over = [quarter for quarter in outlook.quarters if outlook.as_of and not width[quarter].any()]
    lines = [
        f"{quarter} is over: its published months come to {value.at['MILK', quarter]:.1f} billion lb of milk and an "
        f"all-milk price of ${value.at['AMP', quarter]:.2f} a cwt."
        for quarter in over[-1:]
    ]
    ahead = [quarter for quarter in outlook.quarters if quarter not in over]
    data = vantage(outlook) if outlook.as_of else f"up to {outlook.history.origin}"
    for quarter in dict.fromkeys(ahead[:1] + ahead[-1:]):
        milk, price = ([frame.at[name, quarter] for frame in (value, lower, upper)] for name in ("MILK", "AMP"))
        lines.append(
            f"For {quarter}, the data {data} point to {milk[0]:.1f} billion lb of milk "
            f"({100 * outlook.coverage:g}% interval: {milk[1]:.1f} to {milk[2]:.1f}) and an all-milk price of "
            f"${price[0]:.2f} a cwt (${price[1]:.2f} to ${price[2]:.2f})."
        )
    return lines + _scenario(outlook, value) if outlook.has_scenario else lines


def _scenario(outlook: Outlook, value: pd.DataFrame) -> list[str]:
    last, market = outlook.quarters[-1], outlook.market
    change = 100 * (outlook.frame(outlook.scenario["combined"]) / value - 1)[last]
    effect = f"changes milk production by {change['MILK']:+z.2f}% and the all-milk price by {change['AMP']:+z.2f}%"
    if market is None:
        return [f"By {last} the scenario for {', '.join(outlook.shocked)} {effect}."]
    if not market.open or market.open.first() > outlook.horizon:
        return [f"The scenario changes nothing by {last}, which has begun. Raise horizon, or add later quarterly rows."]
    levers = [phrase.replace(" everywhere", "") for phrase in describe_levers(market, SHOCKS)]
    factors = {
        name: (outlook.scenario_paths[name] / outlook.paths[name])[: outlook.horizon] for name in outlook.shocked
    }
    series = [
        f"{name} " + " to ".join(dict.fromkeys(f"{100 * (x - 1):+z.3g}%" for x in (np.nanmin(by), np.nanmax(by))))
        for name, by in factors.items()
    ]
    return [
        f"The scenario ({'; '.join(series + levers)}) acts from {market.open_quarters.first()}. By {last} it {effect}, "
        f"at an assumed demand elasticity of {market.demand_elasticity.value:g}."
    ]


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
