"""Intervals from the errors that the same equations made at the same point of earlier quarters."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from milkshed.models.forecast.as_of.projection import Projector
from milkshed.models.forecast.as_of.published import MONTH_LAGS, Moment, Published
from milkshed.models.forecast.as_of.symbols import MONTHS_AHEAD
from milkshed.models.forecast.combination import Spread, around, errors
from milkshed.models.forecast.history import History, ShortHistoryError
from milkshed.models.forecast.series import CLASS_PRICES, FORECAST, HORIZON, MONTHLY, PRODUCT_PRICES
from milkshed.models.forecast.track_record import own_spread

QUARTERLY_PLACES = [FORECAST.index(name) for name in MONTHLY]
# What a month or week that is only its quarter's figure would give away about that quarter.
GIVES_AWAY = {
    "MILK": ("MILK", "PPC", "MKT"),
    "COW": ("COW", "PPC"),
    "AMP": ("AMP",),
    **{name: (name, "AMP", *CLASS_PRICES) for name in PRODUCT_PRICES},
}


@dataclass(frozen=True)
class PastErrors:
    """Log errors by origin, period and variable, with NaN for one that is not known."""

    quarters: np.ndarray
    months: np.ndarray
    published: np.ndarray  # by month and variable: whether it is known already
    otherwise: Spread  # for where the errors are too few

    def bounds(self, forecast: np.ndarray, coverage: float) -> tuple[np.ndarray, np.ndarray]:
        return around(forecast, self._quarterly_reach(coverage))

    def monthly_bounds(self, forecast: np.ndarray, coverage: float) -> tuple[np.ndarray, np.ndarray]:
        by_quarter = np.repeat(self._quarterly_reach(coverage)[:, QUARTERLY_PLACES], 3, axis=0)
        reach = np.where(self.published, 0, order_statistic(self.months, coverage, by_quarter))
        return forecast * np.exp(-reach), forecast * np.exp(reach)

    def _quarterly_reach(self, coverage: float) -> np.ndarray:
        reach = order_statistic(self.quarters, coverage, self.otherwise.reach(coverage))
        whole = dict(zip(MONTHLY, np.all(self.published.reshape(HORIZON, 3, -1), axis=1).T, strict=True))
        whole["PPC"] = whole["MILK"] & whole["COW"]
        for name in (*MONTH_LAGS, "PPC"):  # not the product prices, as AMS weighs their weeks by sales
            reach[whole[name], FORECAST.index(name)] = 0
        return reach


def order_statistic(past: np.ndarray, coverage: float, otherwise: np.ndarray) -> np.ndarray:
    """The ceil(coverage (n + 1))-th smallest of n absolute errors. The next is within it that often.

    Where n is too small for that rank, it is `otherwise` or the largest error, whichever is greater.
    """
    sizes = np.sort(np.concatenate([np.abs(past), np.full((1, *otherwise.shape), np.nan)]), axis=0)
    rank = np.ceil(coverage * (np.isfinite(sizes).sum(axis=0) + 1) - 1e-9).astype(int)
    found = np.take_along_axis(sizes, rank[None] - 1, axis=0)[0]
    return np.where(np.isnan(found), np.fmax(otherwise, np.fmax.reduce(sizes, axis=0)), found)


def past_errors(projector: Projector, data: Published, history: History, memory: int) -> PastErrors:
    """From up to `memory` earlier origins, against what is published now."""
    outcomes = monthly_outcomes(data, history)
    by_quarter, by_month = [], []
    for back in range(1, min(memory, history.now) + 1):
        then = data.earlier(back)
        with suppress(ShortHistoryError):
            made, fair = projector.project(data, then), _fair(data, then)
            by_quarter.append(errors(made.quarters, history.observed[then.quarter + 1 :][:HORIZON]) * fair)
            with np.errstate(invalid="ignore"):
                missed = np.log(outcomes[3 * (then.quarter + 1) :][:MONTHS_AHEAD] / made.months)
            by_month.append(missed * np.repeat(fair[:, QUARTERLY_PLACES], 3, axis=0))
    quarters = np.reshape(by_quarter, (-1, HORIZON, len(FORECAST)))
    published = np.isfinite(outcomes[3 * (history.now + 1) :][:MONTHS_AHEAD])
    months = np.reshape(by_month, (-1, *published.shape))
    return PastErrors(quarters, months, published, own_spread(quarters, history))


def monthly_outcomes(data: Published, history: History) -> np.ndarray:
    """By month, from the start of the data, and variable. After the origin, nothing is interpolated."""
    known = {}
    for name, filled in data.filled.items():
        figures = np.where(data.month_at(name) // 3 > history.now, data.reported[name], filled)
        known[name] = figures if name in MONTH_LAGS else data.by_month(figures)
    known["MILK"] = known["MILK"] * data.days
    classes = history.formulas.monthly(data.months, *(known[name] for name in PRODUCT_PRICES))
    known |= dict(zip(CLASS_PRICES, classes, strict=True))
    return np.column_stack([known[name] for name in MONTHLY])


def _fair(data: Published, then: Moment) -> np.ndarray:
    """By horizon and variable: 1, or NaN where the replay saw part of a quarter that was filled in from its outcome."""
    fair = np.ones((HORIZON, len(FORECAST)))
    for name, end in then.ends:
        steps = data.month_at(name)[: end + 1] // 3 - then.quarter - 1
        for step in np.unique(steps[(steps >= 0) & np.isnan(data.reported[name][: end + 1])]):
            fair[step, [FORECAST.index(other) for other in GIVES_AWAY[name]]] = np.nan
    return fair
