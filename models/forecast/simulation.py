"""The dynamic solve: history, coefficients and exogenous paths go into the Pyomo model, and a forecast comes out."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from pyomo.environ import Var

from milkshed.algebra import Model
from milkshed.errors import SolveError
from milkshed.models.forecast.censored import TobitFit
from milkshed.models.forecast.estimation import Estimate
from milkshed.models.forecast.history import History, Paths
from milkshed.models.forecast.series import BEHAVIOURAL, CALENDAR, EXOGENOUS, HORIZON, LONGEST_LAG, SERIES
from milkshed.models.forecast.specification import read_specification

Solve = Callable[..., Any]  # solve(model, label, warm=...)


class Simulation:
    """One model, built once and solved at many origins."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.specification = read_specification(model)
        self._variables = {variable.name: list(variable.values()) for variable in model.component_objects(Var)}
        self._inputs = {name: list(model.component(name).values()) for name in [*EXOGENOUS, *CALENDAR]}

    def load(self, history: History, estimates: Sequence[Estimate]) -> None:
        """An equation or a term that the data lack keeps coefficients of zero, and its series the value 1."""
        m = self.model
        self.history, self.estimates = history, estimates
        span = slice(history.now + 1 - LONGEST_LAG, None)
        for name, cells in self._inputs.items():
            _assign(cells, np.nan_to_num(history.columns[name][span], nan=1.0))
        for name, cells in self._variables.items():
            past = np.nan_to_num(history.columns[name][span][:LONGEST_LAG], nan=1.0)
            if name in history.unknown:
                past[:] = 1.0
            _assign(cells, np.append(past, np.resize(past[-4:], HORIZON)))  # the solve starts from the last year
        for parameter in (m.beta, m.error, m.lowest, m.highest):
            for cell in parameter.values():
                if cell.value:
                    cell.value = 0.0
        for estimate in estimates:
            name, fit = estimate.regression.name, estimate.fit
            _assign([m.beta[name, position] for position in estimate.regression.terms], fit.coefficients)
            if isinstance(fit, TobitFit):
                m.lowest[name], m.highest[name], m.sigma[name] = fit.lower, fit.upper, fit.rmse

    def aim_at(self, target: np.ndarray) -> None:
        """Choose each equation's errors (add-factors) so that, on the projected paths, the solution is `target`."""
        columns = self.history.with_forecast(target)
        for estimate in self.estimates:
            if (name := estimate.regression.name) in BEHAVIOURAL:
                errors = estimate.residuals(columns)[self.history.ahead]
                _assign([self.model.error[name, t] for t in self.model.ahead], errors)

    def forecast(self, solve: Solve, label: str, paths: Paths, warm: bool = True) -> np.ndarray:
        """`paths` holds all the exogenous series, or none to keep those that are loaded."""
        level = self.history.price_level(paths)
        for name, path in paths.items():
            _assign(self._inputs[name][LONGEST_LAG:], path / level if SERIES[name].money else path)
        solve(self.model, label, warm=warm)
        solved = {
            name: np.array([cell.value for cell in cells[LONGEST_LAG:]]) for name, cells in self._variables.items()
        }
        for gap, use in {"GAPFAT": "DCDFAT", "GAPSS": "DCDSS"}.items():
            if (np.abs(solved[gap]) > 1e-7 * (1 + np.abs(solved[use]))).any():
                raise SolveError(f"The balance (5.5) does not close: {gap} is not zero. Check identities 5.2 to 5.5.")
        return self.history.as_forecast(solved, paths)


def _assign(cells: Iterable[Any], numbers: np.ndarray) -> None:
    for cell, number in zip(cells, numbers.tolist(), strict=True):
        cell._value = number  # a backtest sets a million of these, and Pyomo's checks would take a sixth of its time
