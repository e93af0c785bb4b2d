"""The rule that chooses and weighs the members of `combined`, and the width of its intervals.

Errors are arrays that end in (horizon, variable), with NaN for one that is not known.
"""

from dataclasses import dataclass

import numpy as np

from milkshed.models.forecast.series import FORECAST, HORIZON, REMOVALS

# One method of each kind. The other estimators of the same equations would fill the places with near copies.
CANDIDATES = ("ols", "varx", "autoregression", "annual_growth", "naive")
MOST_MEMBERS = 3
FEWEST_ERRORS = 8  # one quarter ahead, before a method can be judged
UNTRIED_MEMBERS = ("autoregression", "annual_growth", "naive")  # until then: those with the fewest coefficients
NAIVE_ERRORS_COUNT_AS = 1  # error of `combined`. They steady an interval that rests on a short record
FEWEST_DEGREES_OF_FREEDOM = 4

IN_LEVELS = np.isin(FORECAST, REMOVALS)  # these can be negative; other errors are proportional


def errors(forecast: np.ndarray, actual: np.ndarray) -> np.ndarray:
    with np.errstate(all="ignore"):
        found = np.where(IN_LEVELS, actual - forecast, np.log(actual / forecast))
    return np.where(np.isfinite(found), found, np.nan)


def within_experience(forecasts: np.ndarray, naive_errors: np.ndarray) -> np.ndarray:
    """Whether each (candidate, variable) has a forecast that stays as near the naive one as the data ever have.

    An explosive estimate can have a good record, and still run away from this origin.
    """
    departures = np.abs(errors(forecasts[CANDIDATES.index("naive")], forecasts))
    largest = np.fmax.accumulate(np.fmax.reduce(np.abs(naive_errors), axis=0))
    return (np.isfinite(forecasts) & ~(departures > largest)).all(axis=1)


def choose_weights(past_errors: np.ndarray, available: np.ndarray) -> np.ndarray:
    """Weights by (candidate, variable), from errors by (origin, candidate, horizon, variable).

    A candidate's score is its mean squared error over the naive forecast's, averaged over the horizons. The members
    are the best three, less any that did worse than the naive forecast. Their weights are inverse to their scores.
    """
    own, naive = past_errors**2, past_errors[:, [CANDIDATES.index("naive")]] ** 2
    paired = np.isfinite(own + naive)
    counts = paired.sum(axis=0)
    tiny = 1e-24  # keeps a series that is forecast without any error from giving 0 / 0
    ratios = (np.where(paired, own, 0).sum(axis=0) + tiny) / (np.where(paired, naive, 0).sum(axis=0) + tiny)
    scores = (ratios * counts).sum(axis=1) / np.maximum(counts.sum(axis=1), 1)
    scores[(counts[:, 0] < FEWEST_ERRORS) | ~available] = np.inf
    places = scores.argsort(axis=0, kind="stable").argsort(axis=0)
    weights = np.where((places < MOST_MEMBERS) & (scores <= 1), 1 / scores, 0)
    untried = available & np.isin(CANDIDATES, UNTRIED_MEMBERS)[:, None]
    weights = np.where(weights.any(axis=0), weights, untried)
    with np.errstate(invalid="ignore"):
        return weights / weights.sum(axis=0)


def combine(forecasts: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The weighted mean of forecasts by (candidate, horizon, variable)."""
    return (np.nan_to_num(forecasts) * weights[:, None]).sum(axis=0)


@dataclass(frozen=True)
class Spread:
    """Student's t distribution for the error, by horizon and variable."""

    scale: np.ndarray
    degrees_of_freedom: np.ndarray

    def reach(self, coverage: float) -> np.ndarray:
        from scipy.special import stdtrit

        return self.scale * stdtrit(self.degrees_of_freedom, (1 + coverage) / 2)

    def bounds(self, forecast: np.ndarray, coverage: float) -> tuple[np.ndarray, np.ndarray]:
        return around(forecast, self.reach(coverage))


def around(forecast: np.ndarray, reach: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    lower, upper = (np.where(IN_LEVELS, forecast + step, forecast * np.exp(step)) for step in (-reach, reach))
    return np.minimum(lower, upper), np.maximum(lower, upper)


def spread(own_errors: np.ndarray, naive_errors: np.ndarray) -> Spread:
    """The root mean squared error, from errors by (origin, horizon, variable). It never falls with the horizon.

    Forecasts h quarters ahead from successive origins overlap, so about 2 in h + 1 count as independent.
    """
    with np.errstate(invalid="ignore"):
        naive = np.nansum(naive_errors**2, axis=0) / np.isfinite(naive_errors).sum(axis=0)
    count = np.isfinite(own_errors).sum(axis=0) + NAIVE_ERRORS_COUNT_AS
    variance = (np.nansum(own_errors**2, axis=0) + NAIVE_ERRORS_COUNT_AS * naive) / count
    independent = 2 * count / (np.arange(1, HORIZON + 1)[:, None] + 1)
    return Spread(np.sqrt(np.fmax.accumulate(variance)), np.maximum(independent, FEWEST_DEGREES_OF_FREEDOM))
