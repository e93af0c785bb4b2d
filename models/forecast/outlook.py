"""Everything that is forecast from one origin: each method, the combined forecast, and the scenario."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from milkshed.algebra import Model
from milkshed.common.names import some
from milkshed.errors import InputError
from milkshed.models.forecast.as_of.forecast import AsOf
from milkshed.models.forecast.as_of.intervals import PastErrors
from milkshed.models.forecast.combination import Spread
from milkshed.models.forecast.combiner import Combiner
from milkshed.models.forecast.estimation import Estimate
from milkshed.models.forecast.history import History, Paths
from milkshed.models.forecast.market import ELASTICITIES, SHOCKS
from milkshed.models.forecast.methods import METHODS, STRUCTURAL, Forecaster
from milkshed.models.forecast.parameters import read_paths
from milkshed.models.forecast.scenario import Market, solve_table_4
from milkshed.models.forecast.series import BEHAVIOURAL, FORECAST, SERIES
from milkshed.models.forecast.specification import Specification
from milkshed.parameters.levers import moved
from milkshed.parameters.settings import Settings
from milkshed.results import Outcome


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
    spread: Spread | PastErrors
    weights: pd.DataFrame  # by behavioural series and candidate
    estimates: dict[str, list[Estimate]]  # by method; those of `combined` carry the paths and the scenario
    failures: dict[str, str]  # why a method is missing
    as_of: AsOf | None = None  # None for a forecast from quarterly data alone
    why_quarterly: str = ""  # if there are weeks or months, and they could not be used
    market: Model = None  # at the counterfactual, if the market clears
    declared: tuple[Sequence[Outcome], Sequence[Outcome]] = ((), ())  # of the baseline and the counterfactual

    @property
    def quarters(self) -> list[str]:
        return [str(quarter) for quarter in self.history.quarters[self.history.ahead][: self.horizon]]

    @property
    def shocked(self) -> list[str]:
        """The exogenous series that the scenario changes."""
        return [name for name, path in self.paths.items() if (path != self.scenario_paths[name])[: self.horizon].any()]

    @property
    def has_scenario(self) -> bool:
        return bool(self.shocked) or (self.market is not None and any(moved(self.market, one) for one in SHOCKS))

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


def forecast_from(
    forecaster: Forecaster, origin: pd.Period, settings: Settings, combiner: Combiner | None = None
) -> Outlook:
    """Without a `combiner`, the forecast is from the quarterly data alone."""
    history, solve = forecaster.history(origin), forecaster.solve
    paths, scenario_paths = read_paths(settings, history)
    # Another method may fail and be left out. If this one does, the specification or the data are at fault.
    forecaster.loaded(METHODS["ols"], origin).forecast(solve, f"ols from {origin}", {})

    combined = (combiner or Combiner(forecaster, settings)).at(origin)
    as_of, market = combined.as_of, None
    has_levers = any(settings.is_set(lever.name) for lever in (*ELASTICITIES, *SHOCKS))
    if as_of or has_levers:
        market = Market(forecaster, combined.simulation, as_of.quarters_begun if as_of else 0, settings)
        baseline = market.solve("baseline", paths)
        market.shock()
        changed = market.solve("counterfactual", scenario_paths)
    else:
        baseline = solve_table_4(combined.simulation, solve, "baseline", paths)
        changed = solve_table_4(combined.simulation, solve, "counterfactual", scenario_paths)
    forecasts, scenario = ({"combined": combined.finished(one.forecast)} for one in (baseline, changed))
    if has_levers or settings.is_set("path") or settings.is_set("scale"):
        _refuse_impossible(np.vstack([one["combined"][: settings.get("horizon")] for one in (forecasts, scenario)]))
    estimates = {"combined": list(combined.simulation.estimates)}

    for name in METHODS:
        forecast = combined.finished(forecaster.forecast(name, origin, paths))
        if (name, origin) not in forecaster.failures:
            forecasts[name], estimates[name] = forecast, forecaster.estimates(METHODS[name], origin)
            if name in STRUCTURAL and settings.is_set("scale"):
                scenario[name] = combined.finished(forecaster.forecast(name, origin, scenario_paths))
    forecasts["naive"] = history.naive()
    if as_of:
        estimates["as_of"] = as_of.projection.estimates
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
        combined.weights.loc[[name for name in BEHAVIOURAL if name not in history.absent]],
        estimates,
        {name: reason for (name, at), reason in forecaster.failures.items() if at == origin},
        as_of,
        combined.why_quarterly,
        market.model if market else None,
        (baseline.declared, changed.declared),
    )


def _refuse_impossible(figures: np.ndarray) -> None:
    beyond = [name for name, path in zip(FORECAST, figures.T, strict=True) if any(map(SERIES[name].fault, path))]
    if beyond:
        raise InputError(
            f"The settings of the paths and the scenario drive {some(beyond)} to impossible values. The equations "
            "hold only near the data: choose a smaller change."
        )
