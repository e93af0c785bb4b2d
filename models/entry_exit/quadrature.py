"""Which productivities the integrals cover in each period, and with how many nodes.

Only farms that stay matter to the next period, so every integral runs upwards from the exit point. The nodes move with
that point, which keeps the equations smooth: they need no maximum and no normal distribution function.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import leggauss

from milkshed.errors import InputError
from milkshed.models.entry_exit.parameters import Array, Industry

UPPER_TAIL = 4.5  # standard deviations above the mean of productivity weighted by output
LOWER_TAIL = 5.5  # and below its plain mean
SPACING = 1.2  # between nodes, in standard deviations of the narrowest bell that is integrated
EDGE_NODES = 3  # more, for the cluster at the exit point
FEWEST_NODES = 10
MOST_TRANSITIONS = 1_000_000  # pairs of nodes in successive periods; the paper's model has 9,000


@dataclass(frozen=True)
class Quadrature:
    """Each array has one entry for each period 0 to T - 1."""

    lowest: Array  # no farm lies below this, so an exit point here stands for minus infinity
    highest: Array
    spread: Array  # the standard deviation of the widest cohort
    start: Array  # the exit point from which the solver sets out
    counts: list[int]


def design(industry: Industry, refinement: int = 0, exit_points: Array | None = None) -> Quadrature:
    """The rule for these parameters.

    A refinement reaches further with closer nodes. It knows the `exit_points` of the last solves, one row for each.
    """
    tail, spacing = UPPER_TAIL + 0.7 * refinement, SPACING * 0.87**refinement
    spread = _over_cohorts(industry, lambda mean, variance: np.sqrt(variance))
    tilt = industry.size_elasticity
    highest = _over_cohorts(industry, lambda mean, variance: mean + tilt * variance + tail * np.sqrt(variance))
    lowest = -_over_cohorts(industry, lambda mean, variance: LOWER_TAIL * np.sqrt(variance) - mean)

    means, variances = (moments[:-1] for moments in industry.cohort(industry.nu_0, industry.var_0))
    if exit_points is None:  # were most farms to leave, the price would rise to keep some
        exit_points = np.minimum(industry.break_even(), means)[np.newaxis]
    # An exit point below every farm is still found, unless it lies so far off that it would double the nodes.
    guess = exit_points.min(axis=0)
    if (guess > lowest - (highest - lowest)).all():
        lowest = np.minimum(lowest, guess - 3 * spread)
    guess = np.maximum(guess, lowest)
    highest = np.maximum(highest, exit_points.max(axis=0) + (3 + 0.5 * refinement) * spread)

    narrowest = (1 / industry.var_eps + 1 / min(industry.var_0, industry.var_g)) ** -0.5
    counts = np.maximum(np.ceil((highest - guess) / (spacing * narrowest)) + EDGE_NODES, FEWEST_NODES)
    if not counts @ counts <= MOST_TRANSITIONS:
        raise InputError(
            f"These parameters need up to {counts.max():,.0f} quadrature nodes in each of {industry.horizon} periods, "
            f"which is beyond the limit of {MOST_TRANSITIONS:,} pairs of nodes in all. Raise the smallest of var_eps, "
            "var_0 and var_g, bring nu_0 and nu_g closer together, or shorten the horizon."
        )
    # Values are convex in productivity, so Newton's method finds an exit point safely from above.
    start = np.maximum(guess, means - np.sqrt(variances))
    return Quadrature(lowest, highest, spread, start, counts.astype(int).tolist())


def _over_cohorts(industry: Industry, measure: Callable[[Array, Array], Array]) -> Array:
    """The largest value in each period, over the first farms and the entrants of every earlier period."""
    first = measure(*industry.cohort(industry.nu_0, industry.var_0))
    entrants = np.maximum.accumulate(measure(*industry.cohort(industry.nu_g, industry.var_g)))
    return np.maximum(first, np.append(-np.inf, entrants[:-1]))[:-1]


def nodes_and_weights(count: int) -> tuple[Array, Array]:
    """A rule on [0, 1] for a smooth function that has died out by 1.

    It is the lower half of a Gauss-Legendre rule, as nothing is gained from the cluster of nodes at the upper end. The
    map of Kosloff and Tal-Ezer then evens out the spacing. Together they save a third of the nodes.
    """
    nodes, weights = (part[:count] for part in leggauss(2 * count))
    stretch = 1 / np.cosh(6 / count)
    slope = stretch / np.sqrt(1 - (stretch * nodes) ** 2) / np.arcsin(stretch)
    return 1 + np.arcsin(stretch * nodes) / np.arcsin(stretch), weights * slope
