"""Quasi-random draws of parameters, and which parameter a result's spread comes from."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

DRAWS_PER_PARAMETER = 5  # fewer leave the regression in `variance_shares` fitting noise


def quasi_random(ranges: Mapping[str, tuple[float, float]], count: int, seed: int) -> pd.DataFrame:
    """Scrambled Sobol draws, independent and log-uniform (uniform for a range that starts at 0).

    More draws with the same seed extend the sequence, and leave the earlier ones as they were.
    """
    from scipy.stats import qmc

    names = sorted(ranges)  # so that the order of rows in the data does not change the draws
    unit = qmc.Sobol(len(names), rng=seed).random_base2(math.ceil(math.log2(count)))[:count]
    columns = {}
    for name, share in zip(names, unit.T, strict=True):
        low, high = ranges[name]
        columns[name] = low * (high / low) ** share if low > 0 else low + (high - low) * share
    return pd.DataFrame(columns, index=pd.RangeIndex(1, count + 1, name="draw"))[list(ranges)]


def variance_shares(draws: pd.DataFrame, results: pd.DataFrame) -> pd.DataFrame:
    """The percentage of each result's variance that each parameter explains alone: its first-order Sobol index.

    It is estimated by one regression on a cubic in each parameter's rank. The last row is what that leaves over.
    """
    ranks = 2 * (draws.rank().to_numpy() - 0.5) / len(draws) - 1
    basis = np.polynomial.legendre.legvander(ranks, 3)[:, :, 1:]
    regressors = np.column_stack([np.ones(len(draws)), basis.reshape(len(draws), -1)])
    values = results.to_numpy()
    slopes = np.linalg.lstsq(regressors, values, rcond=None)[0]
    explained = np.einsum("dpk,pkr->dpr", basis, slopes[1:].reshape(*basis.shape[1:], -1)).var(axis=0)
    parts = np.vstack([explained, (values - regressors @ slopes).var(axis=0)])
    total = np.where(values.std(axis=0) > 1e-9, parts.sum(axis=0), np.nan)
    return pd.DataFrame(100 * parts / total, index=[*draws.columns, "interactions"], columns=results.columns)
