"""Scoring forecasts: those from one origin, as the report does, or those from every origin in turn."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import pandas as pd

from milkshed.common.names import some
from milkshed.errors import InputError
from milkshed.models.forecast.combiner import Combiner
from milkshed.models.forecast.estimators import EstimationError
from milkshed.models.forecast.evaluation import OFFICIAL, trials, with_official
from milkshed.models.forecast.history import ShortHistoryError, observed
from milkshed.models.forecast.methods import METHODS, Forecaster
from milkshed.models.forecast.outlook import Outlook
from milkshed.models.forecast.series import HORIZON
from milkshed.parameters.settings import Settings

FIRST_TEST_ORIGIN = pd.Period("2018Q4")  # the rule for quarterly data was settled on data that end here
MOST_ORIGINS = 200
USUAL_DAY = 10  # of the month, for a WASDE release


@dataclass(frozen=True)
class Backtest:
    trials: pd.DataFrame
    notes: list[str]


def hold_out(outlook: Outlook, data: pd.DataFrame, vintages: pd.DataFrame | None) -> pd.DataFrame:
    """The trials of one outlook, if the data go beyond its origin."""
    history = outlook.history
    actual = observed(data, history.quarters, history.identities)
    rows = trials(
        history, outlook.forecasts, outlook.spread.bounds(outlook.forecasts["combined"], outlook.coverage), actual
    )
    rows = rows[rows["horizon"] <= outlook.horizon]
    return rows if vintages is None else with_official(rows, vintages)


def roll_origin(
    forecaster: Forecaster,
    first: pd.Period | None,
    last: pd.Period,
    settings: Settings,
    vintages: pd.DataFrame | None,
    progress: Callable[[Iterable[pd.Period], str], Iterable[pd.Period]],
    combiner: Combiner | None = None,
) -> Backtest:
    """Forecast from each origin before `last` exactly as a run from that origin would, and score up to `last`.

    With weeks and months, that is a run as of WASDE's release in the middle of the next quarter, or of its usual day.
    """
    combiner = combiner or Combiner(forecaster, settings)
    releases = {} if vintages is None else dict(zip(vintages["origin"], vintages.get("release", ()), strict=False))
    data = forecaster.data.loc[:last]
    origins = pd.period_range(max(first or min(FIRST_TEST_ORIGIN, last - 20), data.index[0]), last - 1)
    if not 0 < len(origins) <= MOST_ORIGINS:
        raise InputError(f"first_origin must lie 1 to {MOST_ORIGINS} quarters before the origin, {last}.")
    actual = observed(data, pd.period_range(data.index[0], last + HORIZON), forecaster.specification.identities)
    frames, skipped = [], []
    for origin in progress(origins, "Backtest"):
        try:
            history = forecaster.history(origin)
            usual = (origin.asfreq("M", "end") + 2).start_time.replace(day=USUAL_DAY)
            combined = combiner.at(origin, releases.get(str(origin), usual))
        except (ShortHistoryError, EstimationError):
            skipped.append(str(origin))
            continue
        solved = combined.simulation.forecast(forecaster.solve, f"combined from {origin}", {})
        forecasts = {"combined": combined.finished(solved)}
        forecasts |= {name: combined.finished(forecaster.forecast(name, origin)) for name in METHODS}
        forecasts["naive"] = history.naive()
        bounds = combined.spread.bounds(forecasts["combined"], settings.get("coverage"))
        frames.append(trials(history, forecasts, bounds, actual))
    if not frames:
        raise InputError(f"The data are too short for a forecast from any origin before {last}. Add earlier quarters.")
    rows = pd.concat(frames, ignore_index=True).query(f"horizon <= {settings.get('horizon')}")

    notes = ["The backtest sees today's revised data. A forecaster at the time had first estimates, and had them late."]
    if combiner.recent:
        notes.append(
            f"In the backtest, combined is as of the {USUAL_DAY}th of the middle month of horizon 1, or of a release "
            "in --vintages. The other methods see whole quarters only. The as-of rules were settled with knowledge of "
            "2019 to 2025, which flatters their scores and intervals."
        )
    if skipped:
        notes.append(f"The backtest leaves out the origins {some(skipped)}, at which the data are too few.")
    for name in METHODS:
        if failed := [str(origin) for origin in origins if (name, origin) in forecaster.failures]:
            notes.append(f"The method {name} gave no forecast from {some(failed)}, so its scores leave those out.")
    if vintages is not None:
        rows = with_official(rows, vintages)
        if OFFICIAL not in rows["method"].array:
            raise InputError(
                f"The vintages file has no forecast made in a February, May, August or November of {origins[0] + 1} "
                f"to {last}. Add those releases, or change first_origin."
            )
        notes.append("WASDE is the release in the middle month of horizon 1, so it has seen part of that quarter.")
    return Backtest(rows, notes)
