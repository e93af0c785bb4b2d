"""The forecasting methods: each is a set of equations and an estimator. A `Forecaster` runs them at any origin."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from milkshed.algebra import Model
from milkshed.errors import SolveError, SolverChoiceError
from milkshed.models.forecast.estimation import Estimate, Estimation, Estimator
from milkshed.models.forecast.estimators import EstimationError
from milkshed.models.forecast.history import History, Paths
from milkshed.models.forecast.model import build_model, structural_equations
from milkshed.models.forecast.series import FORECAST, HORIZON, REMOVALS
from milkshed.models.forecast.simulation import Simulation, Solve
from milkshed.models.forecast.time_series import autoregressions, growth_equations, varx_equations

Equations = Callable[[Model], None]


@dataclass(frozen=True)
class Method:
    equations: Equations
    estimator: Estimator


METHODS = {
    "ols": Method(structural_equations, Estimation.ols),
    "2sls": Method(structural_equations, Estimation.two_stage),
    "sur": Method(structural_equations, Estimation.sur),
    "3sls": Method(structural_equations, Estimation.three_stage),
    "varx": Method(varx_equations, Estimation.ols),
    "varx_restricted": Method(varx_equations, Estimation.restricted),
    "autoregression": Method(autoregressions, Estimation.long_ols),
    "annual_growth": Method(growth_equations, Estimation.ols),
}
STRUCTURAL = [name for name, method in METHODS.items() if method.equations is structural_equations]
# Add-factors hold these equations to the combined forecast, so their coefficients matter only to a path or a scenario.
RESPONSE = Method(structural_equations, Estimation.signed)
NO_FORECAST = np.full((HORIZON, len(FORECAST)), np.nan)


class Forecaster:
    """Builds each model once, and remembers the work done at each origin."""

    def __init__(self, data: pd.DataFrame, solve: Solve, window: int, two_part: bool = False) -> None:
        self.data, self.solve, self.window, self.two_part = data, solve, window, two_part
        self.failures: dict[tuple[str, pd.Period], str] = {}  # why a method gave no forecast at an origin
        self._simulations = {
            equations: Simulation(build_model(equations, two_part))
            for equations in dict.fromkeys(method.equations for method in METHODS.values())
        }
        self.specification = self._simulations[structural_equations].specification
        self._removals = [regression for regression in self.specification.regressions if regression.series in REMOVALS]
        self._estimations: dict[pd.Period, Estimation] = {}
        self._forecasts: dict[tuple[str, pd.Period], np.ndarray] = {}

    def history(self, origin: pd.Period) -> History:
        return self._estimation(origin).history

    def estimates(self, method: Method, origin: pd.Period) -> list[Estimate]:
        """Block 4 has an estimator of its own, whatever the method."""
        estimation = self._estimation(origin)
        regressions = self._simulations[method.equations].specification.regressions
        others = [regression for regression in regressions if regression.series not in REMOVALS]
        return estimation.estimate(method.estimator, others) + estimation.estimate(Estimation.removals, self._removals)

    def loaded(self, method: Method, origin: pd.Period) -> Simulation:
        simulation = self._simulations[method.equations]
        simulation.load(self.history(origin), self.estimates(method, origin))
        return simulation

    def forecast(self, name: str, origin: pd.Period, paths: Paths | None = None) -> np.ndarray:
        """On the projected paths, unless others are given. All NaN if the method fails: `failures` says why."""
        if name == "naive":
            return self.history(origin).naive()
        if paths:
            return self._attempt(name, origin, paths)
        if (name, origin) not in self._forecasts:
            self._forecasts[name, origin] = self._attempt(name, origin, {})
        return self._forecasts[name, origin]

    def _attempt(self, name: str, origin: pd.Period, paths: Paths) -> np.ndarray:
        try:
            return self.loaded(METHODS[name], origin).forecast(self.solve, f"{name} from {origin}", paths)
        except SolverChoiceError:
            raise
        except (EstimationError, SolveError) as error:
            self.failures[name, origin] = str(error).splitlines()[0]
            return NO_FORECAST

    def _estimation(self, origin: pd.Period) -> Estimation:
        if origin not in self._estimations:
            history = History(self.data, origin, self.specification.identities, self.window)
            self._estimations[origin] = Estimation(history)
        return self._estimations[origin]
