"""Forecast fans, the scenario's effects, and the backtest."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from milkshed.models.forecast.as_of.forecast import AsOf
from milkshed.models.forecast.as_of.intervals import monthly_outcomes
from milkshed.models.forecast.evaluation import scores
from milkshed.models.forecast.outlook import Outlook
from milkshed.models.forecast.series import FORECAST, HEADLINE, MONTHLY, PRODUCT_PRICES, SERIES
from milkshed.reports.forecast.exhibits import vantage
from milkshed.results import Chart

if TYPE_CHECKING:
    from matplotlib.figure import Figure

QUARTERS_SHOWN = 16  # before the origin
MONTHS_SHOWN = 24
FANS = {
    "milk": ("Milk production and prices", ("MILK", "COW", "PPC", *HEADLINE[1:])),
    "products": ("Product prices", PRODUCT_PRICES),
    "balances": ("Stocks and trade", ("STEFAT", "IMPFAT", "EXPFAT", "STESS", "IMPSS", "EXPSS")),
}


def forecast_charts(outlook: Outlook, held_out: pd.DataFrame) -> dict[str, Chart]:
    charts = {}
    for key, (title, wanted) in FANS.items():
        if names := [name for name in wanted if name in outlook.variables]:
            caption = f"{title}: the combined forecast {vantage(outlook)}, with its prediction intervals"
            charts[f"fan_{key}"] = Chart(caption, partial(_fans, outlook, held_out, names), _inches(names))
    if outlook.has_scenario:
        caption = "The scenario against the baseline forecast" + (", by estimator" if len(outlook.scenario) > 1 else "")
        charts["scenario"] = Chart(caption, partial(_effects, outlook), _inches(HEADLINE[:2]))
    return charts


def monthly_chart(outlook: Outlook, as_of: AsOf) -> Chart:
    caption = f"The latest published months, and the forecast {vantage(outlook)} with its prediction intervals"
    caption += ". On the right, the scenario's effect" if outlook.has_scenario else ""
    return Chart(
        caption, partial(_monthly_fans, outlook, as_of), (9.0, 9.5) if outlook.has_scenario else _inches(HEADLINE)
    )


def backtest_chart(trials: pd.DataFrame) -> Chart:
    caption = "The combined forecast from each origin beside what happened, and its error by horizon"
    return Chart(caption, partial(_backtest, trials), (9.0, 6.5))


def _fans(outlook: Outlook, held_out: pd.DataFrame, names: list[str], figure: Figure) -> None:
    history = outlook.history
    past = slice(max(history.now - QUARTERS_SHOWN, 0), history.now + 1)
    ahead = _years([history.origin, *outlook.quarters])
    bands = {coverage: outlook.bounds(coverage) for coverage in (outlook.coverage, 0.5)}
    for ax, name in _panels(figure, names):
        seen = history.observed[past, FORECAST.index(name)]
        ax.plot(_years(history.quarters[past]), seen, color="0.2", label="Data")
        for alpha, (coverage, (lower, upper)) in zip((0.15, 0.3), bands.items(), strict=False):
            ends = [np.append(seen[-1], bound.loc[name]) for bound in (lower, upper)]
            ax.fill_between(ahead, *ends, color="C0", alpha=alpha, linewidth=0, label=f"{100 * coverage:g}% interval")
        ax.plot(
            ahead, [seen[-1], *outlook.frame(outlook.forecasts["combined"]).loc[name]], color="C0", label="Forecast"
        )
        if outlook.has_scenario:
            ax.plot(ahead, [seen[-1], *outlook.frame(outlook.scenario["combined"]).loc[name]], "C1--", label="Scenario")
        later = held_out[(held_out["variable"] == name) & (held_out["method"] == "combined")]
        if not later.empty:
            ax.plot(_years(later["quarter"]), later["actual"], ".", color="0.2", label="What happened")
        ax.set_ylabel(SERIES[name].unit)
        ax.locator_params(axis="x", integer=True)
    _legend(figure)


def _monthly_fans(outlook: Outlook, as_of: AsOf, figure: Figure) -> None:
    data, first, count = as_of.data, 3 * (outlook.history.now + 1), 3 * outlook.horizon
    years = np.asarray(data.months.year + (data.months.month - 0.5) / 12)
    baseline, scenario = (as_of.by_month(one["combined"]) for one in (outlook.forecasts, outlook.scenario))
    published = monthly_outcomes(data, outlook.history)
    if outlook.has_scenario:
        fans, effects = figure.subplots(len(HEADLINE), 2, width_ratios=(5, 2)).T
    else:
        fans, effects = figure.subplots(2, 2).ravel(), [None] * len(HEADLINE)
    for ax, beside, name in zip(fans, effects, HEADLINE, strict=True):
        at, shown = MONTHLY.index(name), slice(max(first - MONTHS_SHOWN, 0), first + count)
        per = 1e3 / data.days if name == "MILK" else np.ones(len(years))  # by the day, or month lengths would rule
        ax.plot(years[shown], (published[:, at] * per)[shown], ".-", color="0.2", label="Published", zorder=3)
        ahead = slice(max(int(as_of.errors.published[:, at].sum()) - 1, 0), count)
        x, per = years[first:][ahead], per[first:][ahead]
        for alpha, coverage in ((0.15, outlook.coverage), (0.3, 0.5)):
            ends = [bound[ahead, at] * per for bound in as_of.errors.monthly_bounds(baseline, coverage)]
            ax.fill_between(x, *ends, color="C0", alpha=alpha, linewidth=0, label=f"{100 * coverage:g}% interval")
        ax.plot(x, baseline[ahead, at] * per, color="C0", label="Forecast")
        ax.set(title=SERIES[name].meaning, ylabel="million lb a day" if name == "MILK" else SERIES[name].unit)
        if beside is not None:
            ax.plot(x, scenario[ahead, at] * per, "C1--", label="Scenario")
            beside.plot(x, 100 * (scenario / baseline - 1)[ahead, at].round(9), "C1", drawstyle="steps-mid")
            beside.axhline(0, color="0.5", linewidth=0.8)
            beside.set(title="Scenario against forecast", ylabel="% change")
    for ax in figure.axes:
        ax.grid(axis="y")
        _mark_years(ax, most=3 if ax in effects else 6)
    _legend(figure)


def _mark_years(ax: Any, most: int) -> None:
    """Ticks at the start of months, on an axis in years."""
    low, high = ax.get_xlim()
    step = next((months for months in (1, 3, 6) if 12 * (high - low) / months < most), 12)
    months = np.arange(np.ceil(12 * low / step) * step, 12 * high, step).astype(int)
    ax.set_xticks(months / 12, [f"{month // 12}-{month % 12 + 1:02}" for month in months])


def _effects(outlook: Outlook, figure: Figure) -> None:
    for ax, name in _panels(figure, HEADLINE[:2]):
        for method, forecast in outlook.scenario.items():
            change = 100 * (outlook.frame(forecast).loc[name] / outlook.frame(outlook.forecasts[method]).loc[name] - 1)
            ax.plot(outlook.quarters, change, ".-", linewidth=2.5 if method == "combined" else 1, label=method)
        ax.axhline(0, color="0.5", linewidth=0.8)
        ax.set_ylabel("% change")
        ax.tick_params(axis="x", rotation=45)
    _legend(figure)


def _backtest(trials: pd.DataFrame, figure: Figure) -> None:
    rmse = scores(trials, ["variable", "method", "horizon"])["rmse"].sort_index()
    for (paths, errors), name in zip(figure.subplots(2, 2, width_ratios=(2, 1)), HEADLINE, strict=False):
        rows = trials[(trials["variable"] == name) & (trials["method"] == "combined")]
        for _, one in rows.groupby("origin"):
            paths.plot(_years(one["quarter"]), one["value"], color="C0", linewidth=0.8, alpha=0.6)
        actual = rows.groupby("quarter")["actual"].first()
        paths.plot(_years(actual.index), actual, color="0.2", linewidth=2, label="What happened")
        paths.set(title=SERIES[name].meaning, ylabel=SERIES[name].unit)
        paths.locator_params(axis="x", integer=True)
        for method in ("combined", "naive"):
            errors.plot(rmse[name, method], ".-", label=method)
        errors.set(title="RMSE", xlabel="Quarters ahead", ylim=(0, None))
        errors.locator_params(axis="x", integer=True)
    _legend(figure)


def _panels(figure: Figure, names: Sequence[str]) -> list[tuple[Any, str]]:
    panels = []
    for place, name in enumerate(names, 1):
        ax = figure.add_subplot((len(names) + 1) // 2, 2, place, title=SERIES[name].meaning)
        ax.grid(axis="y")
        panels.append((ax, name))
    return panels


def _legend(figure: Figure) -> None:
    entries = {
        label: handle for ax in figure.axes for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=len(entries))


def _inches(names: Sequence[str]) -> tuple[float, float]:
    return 9.0, 0.9 + 2.4 * ((len(names) + 1) // 2)


def _years(quarters: Iterable[Any]) -> np.ndarray:
    """The middle of each quarter, in years."""
    index = pd.PeriodIndex(list(quarters), freq="Q")
    return np.asarray(index.year + (index.quarter - 0.5) / 4)
