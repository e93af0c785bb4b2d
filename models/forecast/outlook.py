"""Everything that is forecast from one origin: each method, the combined forecast, and the scenario."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from milkshed.common.names import some
from milkshed.errors import InputError
from milkshed.models.forecast.combination import CANDIDATES, Spread
from milkshed.models.forecast.estimation import Estimate
from milkshed.models.forecast.history import History, Paths
from milkshed.models.forecast.methods import METHODS, STRUCTURAL, Forecaster
from milkshed.models.forecast.parameters import read_paths
from milkshed.models.forecast.series import BEHAVIOURAL, FORECAST, SERIES
from milkshed.models.forecast.specification import Specification
from milkshed.models.forecast.track_record import combination
from milkshed.parameters.settings import Settings


@dataclass(frozen=True)
class Outlook:
    history: History
    specification: Specification
    horizon: int
    coverage: float
    paths: Paths
    scenario_paths: Paths
    forecasts: dict[str, np.ndarray]  # by method, `combined` first
    scenario: dict[str, np.ndarray]  # likewise, for `combined` and the structural methods
    spread: Spread
    weights: pd.DataFrame  # by behavioural series and candidate
    estimates: dict[str, list[Estimate]]  # by method; those of `combined` carry the paths and the scenario
    failures: dict[str, str]  # why a method is missing

    @property
    def quarters(self) -> list[str]:
        return [str(quarter) for quarter in self.history.quarters[self.history.ahead][: self.horizon]]

    @property
    def shocked(self) -> list[str]:
        """The exogenous series that the scenario changes."""
        return [name for name, path in self.paths.items() if (path != self.scenario_paths[name])[: self.horizon].any()]

    @property
    def variables(self) -> list[str]:
        """Those that the data allow."""
        return [name for name, first in zip(FORECAST, self.forecasts["combined"][0], strict=True) if np.isfinite(first)]

    def frame(self, forecast: np.ndarray) -> pd.DataFrame:
        """By variable and quarter."""
        return pd.DataFrame(forecast[: self.horizon].T, FORECAST, self.quarters).loc[self.variables]

    def bounds(self, coverage: float | None = None) -> tuple[pd.DataFrame, pd.DataFrame]:
        lower, upper = self.spread.bounds(self.forecasts["combined"], coverage or self.coverage)
        return self.frame(lower), self.frame(upper)


def forecast_from(forecaster: Forecaster, origin: pd.Period, settings: Settings) -> Outlook:
    history, solve = forecaster.history(origin), forecaster.solve
    paths, scenario_paths = read_paths(settings, history)
    # Another method may fail and be left out. If this one does, the specification or the data are at fault.
    forecaster.loaded(METHODS["ols"], origin).forecast(solve, f"ols from {origin}", {})

    combined = combination(forecaster, origin, settings.get("memory"))
    forecasts = {"combined": combined.simulation.forecast(solve, "baseline", paths, warm=False)}
    scenario = {"combined": combined.simulation.forecast(solve, "counterfactual", scenario_paths, warm=False)}
    if settings.is_set("path") or settings.is_set("scale"):
        _refuse_impossible(np.vstack([one["combined"][: settings.get("horizon")] for one in (forecasts, scenario)]))
    estimates = {"combined": list(combined.simulation.estimates)}

    for name in METHODS:
        forecast = forecaster.forecast(name, origin, paths)
        if (name, origin) not in forecaster.failures:
            forecasts[name], estimates[name] = forecast, forecaster.estimates(METHODS[name], origin)
            if name in STRUCTURAL and settings.is_set("scale"):
                scenario[name] = forecaster.forecast(name, origin, scenario_paths)
    forecasts["naive"] = history.naive()
    weights = pd.DataFrame(combined.weights.T, FORECAST, CANDIDATES)
    return Outlook(
        history,
        forecaster.specification,
        settings.get("horizon"),
        settings.get("coverage"),
        paths,
        scenario_paths,
        forecasts,
        scenario,
        combined.spread,
        weights.loc[[name for name in BEHAVIOURAL if name not in history.absent]],
        estimates,
        {name: reason for (name, at), reason in forecaster.failures.items() if at == origin},
    )


def _refuse_impossible(figures: np.ndarray) -> None:
    beyond = [name for name, path in zip(FORECAST, figures.T, strict=True) if any(map(SERIES[name].fault, path))]
    if beyond:
        raise InputError(
            f"The settings of path and scale drive {some(beyond)} to impossible values. The equations hold only near "
            "the data: choose a smaller change."
        )
