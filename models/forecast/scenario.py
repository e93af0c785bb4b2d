"""Solving the baseline and the counterfactual around a combined forecast: by Table 4, or with a market that clears."""

from dataclasses import dataclass

import numpy as np
from pyomo.environ import value

from milkshed.algebra import Model
from milkshed.models.forecast.history import Paths
from milkshed.models.forecast.market import ELASTICITIES, REPLACED, SHOCKS, declare_market, market_equations
from milkshed.models.forecast.methods import Forecaster
from milkshed.models.forecast.model import build_model
from milkshed.models.forecast.series import BEHAVIOURAL, FORECAST, SERIES
from milkshed.models.forecast.simulation import Simulation, Solve
from milkshed.parameters.levers import set_levers
from milkshed.parameters.settings import Settings
from milkshed.results import Outcome
from milkshed.results.declared import declared_outcomes


@dataclass(frozen=True)
class Solved:
    forecast: np.ndarray
    declared: list[Outcome]  # by quarter ahead, counted from 1


def solve_table_4(table_4: Simulation, solve: Solve, label: str, paths: Paths) -> Solved:
    return Solved(table_4.forecast(solve, label, paths, warm=False), declared_outcomes(table_4.model))


class Market:
    """Table 4 with market.py in place of its price equations. `table_4` is aimed at the combined forecast."""

    def __init__(self, forecaster: Forecaster, table_4: Simulation, begun: int, settings: Settings) -> None:
        self.table_4, self.begun, self._solve, self._settings = table_4, begun, forecaster.solve, settings
        history = table_4.history
        self._reference = table_4.forecast(self._solve, "Table 4 on the projected paths", {})
        self._simulation = Simulation(build_model(two_part=forecaster.two_part))
        self._simulation.load(history, table_4.estimates)
        self._simulation.aim_at(self._reference)

        m: Model = self._simulation.model
        self.model = m
        declare_market(m, [str(quarter) for quarter in history.quarters[history.ahead]], begun)
        market_equations(m)
        for regression in self._simulation.specification.regressions:
            for t in m.ahead:
                if regression.series in (REPLACED if t in m.open else BEHAVIOURAL):
                    m.component(regression.equation)[t].deactivate()
        for t in m.open:
            m.milk_production[t].deactivate()

        set_levers(m, ELASTICITIES, settings)
        m.milk_yield.store_values(history.formulas.yields((history.origin + begun).asfreq("M", "start")))
        real = self._real(self._reference, {})
        m.forecast_milk.store_values(real["MILK"])
        m.forecast_milk_price.store_values(real["AMP"])
        m.forecast_price.store_values({(p, t): real[p][t] for p, t in m.forecast_price})

    def shock(self) -> None:
        set_levers(self.model, SHOCKS, self._settings, {"quarter": self.model.open_quarters})

    def solve(self, label: str, paths: Paths) -> Solved:
        m = self.model
        supplied = self._real(self.table_4.forecast(self._solve, "Table 4 on the given paths", paths), paths)
        m.supply_price.store_values({(p, t): supplied[p][t] for p, t in m.supply_price})
        m.price_level.store_values(dict(enumerate(self.table_4.history.price_level(paths).tolist(), 1)))
        for name, path in self._real(self._reference, paths).items():
            for t in m.ahead if name in BEHAVIOURAL else ():
                m.component(name)[t].set_value(path[t])
                m.component(name)[t].fixed = t not in m.open
        forecast = self._simulation.forecast(self._solve, label, paths, warm=False)
        forecast[self.begun :, FORECAST.index("COW")] = [value(m.cows[t]) for t in m.open]
        return Solved(forecast, declared_outcomes(m))

    def _real(self, forecast: np.ndarray, paths: Paths) -> dict[str, dict[int, float]]:
        """By series and quarter ahead. As in a `Simulation`, a series that the data lack is 1."""
        level = self.table_4.history.price_level(paths)
        return {
            name: dict(enumerate(np.nan_to_num(path / (level if SERIES[name].money else 1), nan=1.0).tolist(), 1))
            for name, path in zip(FORECAST, forecast.T, strict=True)
        }
