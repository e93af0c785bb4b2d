"""Forecasts beside what happened, and the report's measures of accuracy and of turns (its page 21).

A trial is one row: origin, horizon, quarter, variable, method, value, lower, upper and actual, with the forecast and
the actual figure of the quarter before.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from milkshed.models.forecast.history import History
from milkshed.models.forecast.series import FORECAST, HORIZON

TARGET = ["origin", "horizon", "variable"]
OFFICIAL = "wasde"


def trials(
    history: History, forecasts: Mapping[str, np.ndarray], bounds: tuple[np.ndarray, np.ndarray], actual: np.ndarray
) -> pd.DataFrame:
    """`actual` is by quarter, from the start of the data, and variable. `bounds` are those of `combined`."""
    happened = actual[history.now : history.now + 1 + HORIZON]
    forecastable = np.isfinite(forecasts["combined"]) & ~np.isin(FORECAST, list(history.absent))
    frames = []
    for method, forecast in forecasts.items():
        step, column = np.nonzero(forecastable & np.isfinite(forecast + happened[1:]))
        lower, upper = (bound[step, column] if method == "combined" else np.nan for bound in bounds)
        rows = {
            "origin": str(history.origin),
            "horizon": step + 1,
            "quarter": np.array([str(history.origin + ahead) for ahead in range(1, HORIZON + 1)])[step],
            "variable": np.array(FORECAST)[column],
            "method": method,
            "value": forecast[step, column],
            "lower": lower,
            "upper": upper,
            "actual": happened[step + 1, column],
            "previous_value": np.vstack([happened[0], forecast])[step, column],
            "previous_actual": happened[step, column],
        }
        frames.append(pd.DataFrame(rows))
    return pd.concat(frames, ignore_index=True)


def with_official(own: pd.DataFrame, vintages: pd.DataFrame) -> pd.DataFrame:
    """Add USDA's forecasts (origin, horizon, variable, value) for the targets that the trials have."""
    vintages = vintages[[*TARGET, "value"]]
    targets = own.loc[own["method"] == "combined", [*TARGET, "quarter", "actual", "previous_actual"]]
    earlier = vintages.assign(horizon=vintages["horizon"] + 1).rename(columns={"value": "previous_value"})
    official = targets.merge(vintages, on=TARGET).merge(earlier, on=TARGET, how="left").assign(method=OFFICIAL)
    official["previous_value"] = official["previous_value"].mask(official["horizon"] == 1, official["previous_actual"])
    return pd.concat([own, official], ignore_index=True)


def equal_accuracy(errors: np.ndarray, other_errors: np.ndarray, horizon: int) -> float:
    """The two-sided p-value for equal mean squared errors, from successive origins.

    It is Diebold and Mariano's test with the small-sample correction of Harvey, Leybourne and Newbold. If the
    autocovariances make the variance negative, they are left out.
    """
    from scipy.special import stdtr

    loss, n = errors**2 - other_errors**2, len(errors)
    if n <= 2 * horizon or not loss.std():
        return np.nan
    centred = loss - loss.mean()
    variance = (centred @ centred + 2 * sum(centred[lag:] @ centred[:-lag] for lag in range(1, horizon))) / n**2
    if variance <= 0:
        return equal_accuracy(errors, other_errors, 1)
    correction = (n + 1 - 2 * horizon + horizon * (horizon - 1) / n) / n
    return float(2 * stdtr(n - 1, -abs(loss.mean()) * np.sqrt(correction / variance)))


def scores(rows: pd.DataFrame, by: list[str], turns_from: int = 1) -> pd.DataFrame:
    """The measures for each group of trials. Turns are counted from the horizon `turns_from` on."""
    error, change = rows["actual"] - rows["value"], rows["actual"] - rows["previous_actual"]
    before = rows["previous_actual"].where(rows["previous_actual"] != 0)
    predicted = rows["value"] - rows["previous_value"]
    slack = 1e-7  # a solved figure is only this exact, so a smaller change is none
    same_way = np.sign(predicted.mask(predicted.abs() < slack, 0)) == np.sign(change)
    inside = rows["actual"].between(rows["lower"] - slack, rows["upper"] + slack)
    parts = {
        "error": error**2,
        "level": rows["actual"] ** 2,
        "change_error": (error / before) ** 2,
        "change": (change / before) ** 2,
        "turns": (100.0 * same_way).where((predicted + change).notna() & (rows["horizon"] >= turns_from)),
        "inside": (100.0 * inside).where(rows["lower"].notna()),
    }
    groups = pd.DataFrame(parts).groupby([rows[name] for name in by], sort=False)
    means = groups.mean()
    return pd.DataFrame(
        {
            "forecasts": groups.size(),
            "rmse": np.sqrt(means["error"]),
            "theil_u_accuracy": np.sqrt(means["error"] / means["level"].where(means["level"] > 0)),
            "percent_correct_turns": means["turns"],
            "theil_u_turns": np.sqrt(means["change_error"] / means["change"].where(means["change"] > 0)),
            "percent_in_interval": means["inside"],
        }
    )
