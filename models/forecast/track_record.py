"""The combined forecast from one origin, with its members and intervals taken from the record known at that origin."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from milkshed.models.forecast.combination import (
    CANDIDATES,
    Spread,
    choose_weights,
    combine,
    errors,
    spread,
    within_experience,
)
from milkshed.models.forecast.history import History, ShortHistoryError
from milkshed.models.forecast.methods import RESPONSE, Forecaster
from milkshed.models.forecast.series import FORECAST, HORIZON, REMOVALS
from milkshed.models.forecast.simulation import Simulation


@dataclass(frozen=True)
class Combination:
    weights: np.ndarray  # by candidate and variable. Only those of the behavioural series are used
    spread: Spread
    simulation: Simulation  # loaded and aimed at the combined forecast, until the forecaster's next use


def combination(forecaster: Forecaster, origin: pd.Period, memory: int) -> Combination:
    """The record is the candidates' forecasts from the last `memory` origins, against the data up to this origin.

    The rule is replayed through the record, each time on the errors known by then. The intervals therefore rest on
    errors that `combined` would really have made, and not on those of members picked with hindsight.
    """
    histories = _histories(forecaster, origin, memory)
    history = histories[-1]
    forecasts = np.array([[forecaster.forecast(name, past.origin) for name in CANDIDATES] for past in histories])
    actual = np.array([history.observed[past.now + 1 : past.now + 1 + HORIZON] for past in histories])
    past_errors = errors(forecasts, actual[:, None])
    targets = np.array([past.now + np.arange(1, HORIZON + 1) for past in histories])

    replayed = []
    for past, candidates in zip(histories, forecasts, strict=True):
        known = np.where((targets <= past.now)[:, None, :, None], past_errors, np.nan)
        weights = choose_weights(known, within_experience(candidates, past.naive_errors))
        mean = combine(candidates, weights)
        replayed.append(
            past.completed(np.where(np.isin(FORECAST, REMOVALS), candidates[CANDIDATES.index("ols")], mean))
        )

    simulation = forecaster.loaded(RESPONSE, origin)
    simulation.aim_at(replayed[-1])
    return Combination(weights, own_spread(errors(np.array(replayed), actual), history), simulation)


def _histories(forecaster: Forecaster, origin: pd.Period, memory: int) -> list[History]:
    histories = []
    for past in pd.period_range(max(origin - memory, forecaster.data.index[0]), origin - 1):
        with suppress(ShortHistoryError):
            histories.append(forecaster.history(past))
    return [*histories, forecaster.history(origin)]


def own_spread(own_errors: np.ndarray, history: History) -> Spread:
    """Beginning stocks are the last quarter's ending stocks: known at first, and then exactly as uncertain."""
    found = spread(own_errors, history.naive_errors[-history.window :])
    for name, formula in history.identities.items():
        for source, lag in formula.lags if len(formula.lags) == 1 else ():
            if lag and name in FORECAST and source in FORECAST:
                to, of = FORECAST.index(name), FORECAST.index(source)
                found.scale[:, to] = np.append(np.zeros(lag), found.scale[:, of])[:HORIZON]
                found.degrees_of_freedom[lag:, to] = found.degrees_of_freedom[:-lag, of]
    return found
