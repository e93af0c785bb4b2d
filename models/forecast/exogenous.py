"""Projecting the exogenous series: a small VARX for each group of them, with one lag and seasonal dummies."""

import numpy as np

from milkshed.models.forecast.series import SERIES

IN_LEVELS = ("sales", "world", "interest")  # these return to a mean; the other groups are modelled in growth rates


def project(columns: dict[str, np.ndarray], names: list[str], now: int, window: int) -> None:
    """Fill in the named columns after position `now`, from their last `window` quarters."""
    seasons = np.column_stack([columns[f"DQ{quarter}"] for quarter in (1, 2, 3, 4)])
    for group in dict.fromkeys(SERIES[name].group for name in names):
        members = [name for name in names if SERIES[name].group == group]
        if group == "policy":  # a support price stays at its nominal level
            for name in members:
                columns[name][now + 1 :] = columns[name][now] * columns["GDPDEF"][now] / columns["GDPDEF"][now + 1 :]
            continue
        shift = np.array([name == "TB" for name in members])  # the equations use log(1 + TB)
        logs = np.log(np.column_stack([columns[name] for name in members]) + shift)
        if group in IN_LEVELS:
            ahead = _varx_path(logs, seasons, now, window)
        else:
            growth = np.diff(logs, axis=0, prepend=np.nan)
            ahead = logs[now] + _varx_path(growth, seasons, now, window).cumsum(axis=0)
        for name, path in zip(members, np.maximum(np.exp(ahead) - shift, 0).T, strict=True):
            columns[name][now + 1 :] = path


def _varx_path(y: np.ndarray, seasons: np.ndarray, now: int, window: int) -> np.ndarray:
    """(B1), by least squares. An explosive estimate gives way to the seasonal means."""
    complete = np.isfinite(y).all(axis=1)
    rows = np.array([t for t in range(max(now + 1 - window, 1), now + 1) if complete[t] and complete[t - 1]])
    x = np.column_stack([seasons[rows], y[rows - 1]])
    coefficients = np.linalg.pinv(x, 1e-15) @ y[rows]  # a constant series has no unique estimate, but its path is right
    seasonal, lagged = coefficients[:4], coefficients[4:]
    if np.abs(np.linalg.eigvals(lagged)).max() >= 1:
        seasonal, lagged = seasons[rows].T @ y[rows] / seasons[rows].sum(axis=0)[:, None], 0 * lagged
    path = [y[now]]
    for season in seasons[now + 1 :]:
        path.append(season @ seasonal + path[-1] @ lagged)
    return np.array(path[1:])
