"""The statistics of section 3.2, on a panel of log output: one row a farm, one column a year, NaN where unobserved."""

from dataclasses import dataclass

import numpy as np

from milkshed.models.entry_exit.parameters import Array

DEEPEST_LAG = 5  # instruments are the levels two to five years back
THRESHOLD_RANGE = (-3.5, 1.5)  # in standard deviations of productivity: exit rates from 0.02% to 93%


class NotIdentified(ValueError):
    """The panel holds too little to estimate a parameter. The message says which, and the remedy."""


@dataclass(frozen=True)
class Persistence:
    rho: float
    least_squares: float  # consistent if, as (22) assumes, farms have no lasting effects of their own
    first_stage_f: float


def arellano_bond(level: Array, lagged: Array) -> Persistence:
    """(22) by two-step GMM on first differences, with year effects, which take in the normalisation (23).

    `lagged` is last year's level, and NaN for an entrant, whose productivity is a new draw.
    """
    from scipy.special import log_ndtr

    now, before = _less_year_means(np.where(np.isnan(lagged), np.nan, level)), _less_year_means(lagged)
    pilot = np.nansum(now * before) / np.nansum(before**2)
    shocks = now - pilot * before
    spread = np.sqrt(np.nanmean(shocks**2))
    # A farm is seen in year t only if its shock in t - 1 kept it above the exit point, so that shock has a positive
    # mean near the point. Uncorrected, this drags the estimate far down. The least productive survivor marks the point.
    floor = np.where(np.isnan(lagged), np.inf, lagged).min(axis=0)
    with np.errstate(invalid="ignore"):
        room = (last_year(level - shocks) - floor) / spread
        selection = spread * np.exp(-(room**2) / 2 - log_ndtr(room)) / np.sqrt(2 * np.pi)

    change, last_change = level - lagged + selection, lagged - last_year(lagged)
    usable = np.isfinite(change + last_change)
    if usable.any(axis=1).sum() < 5 * DEEPEST_LAG:
        raise NotIdentified(
            f"fewer than {5 * DEEPEST_LAG} farms are seen in three successive years, which Arellano-Bond needs, "
            f"even to check least squares (which gives {pilot:.3f}). Add years, or give rho with --set"
        )
    instruments = []
    for _ in range(DEEPEST_LAG - 1):
        lagged = last_year(lagged) + 0 * lagged
        if np.isfinite(lagged[usable]).sum() >= 5 * DEEPEST_LAG:
            instruments.append(np.nan_to_num(_less_year_means(np.where(usable, lagged, np.nan))))
    y, x = (np.nan_to_num(_less_year_means(np.where(usable, part, np.nan))) for part in (change, last_change))
    rho, f_statistic = two_step_gmm(y, x, np.stack(instruments, axis=-1), int(usable.sum()))
    return Persistence(rho, float(pilot), f_statistic)


def two_step_gmm(y: Array, x: Array, z: Array, observations: int) -> tuple[float, float]:
    """The slope of y on x with instruments z (farm, year, instrument), clustered by farm, and the first stage's F.

    It is written out because the bootstrap calls it hundreds of times.
    """
    zy, zx = np.einsum("ftk,ft->fk", z, y), np.einsum("ftk,ft->fk", z, x)
    stacked = z.reshape(-1, z.shape[-1])
    first_stage = np.linalg.pinv(stacked.T @ stacked) @ zx.sum(axis=0)
    moments = zy - zx * (first_stage @ zy.sum(axis=0)) / (first_stage @ zx.sum(axis=0))
    weights = np.linalg.pinv(moments.T @ moments) @ zx.sum(axis=0)
    explained = first_stage @ zx.sum(axis=0)
    f_statistic = explained / z.shape[-1] / (((x**2).sum() - explained) / observations)
    return float(weights @ zy.sum(axis=0) / (weights @ zx.sum(axis=0))), float(f_statistic)


def next_density(
    z: Array,
    threshold: float,
    start: tuple[float, float],
    shock: tuple[float, float, float],
    entrants: tuple[float, float],
) -> Array:
    """(24) The density of productivity a year on, when entrants replace the farms below the threshold.

    `start` and `entrants` are a mean and a variance; `shock` is rho with the shock's mean and variance.
    """
    from scipy.special import ndtr

    def normal(mean: float, variance: float) -> Array:
        return np.exp(-((z - mean) ** 2) / (2 * variance)) / np.sqrt(2 * np.pi * variance)

    (nu, var), (rho, nu_eps, var_eps) = start, shock
    total = var_eps + rho**2 * var
    origin = (var * rho * (z - nu_eps) + var_eps * nu) / total
    stayed = ndtr((origin - threshold) / np.sqrt(var_eps * var / total))
    return normal(rho * nu + nu_eps, total) * stayed + ndtr((threshold - nu) / np.sqrt(var)) * normal(*entrants)


def exit_threshold(
    sample: Array, start: tuple[float, float], shock: tuple[float, float, float], entrants: tuple[float, float]
) -> float:
    """(25) The threshold that makes the sample most likely."""
    from scipy.optimize import minimize_scalar

    def surprise(threshold: float) -> float:
        return float(-np.log(next_density(sample, threshold, start, shock, entrants) + 1e-300).sum())

    grid = start[0] + np.sqrt(start[1]) * np.linspace(*THRESHOLD_RANGE, 21)  # the likelihood can have several peaks
    best = int(np.argmin([surprise(threshold) for threshold in grid]))
    if best in (0, grid.size - 1):
        raise NotIdentified(
            "the distribution of output shows no exit threshold: the likelihood (25) is highest if "
            f"{'no farm' if best == 0 else 'nearly every farm'} leaves. Try another base_year, or give c_f with --set"
        )
    return float(minimize_scalar(surprise, bounds=(grid[best - 1], grid[best + 1]), options={"xatol": 1e-9}).x)


def last_year(values: Array) -> Array:
    return np.column_stack([np.full(len(values), np.nan), values[:, :-1]])


def _less_year_means(values: Array) -> Array:
    return values - np.nansum(values, axis=0) / np.maximum(np.isfinite(values).sum(axis=0), 1)
