"""The headline forecast, `combined`: as of a date where there are weeks and months, and else from quarters alone."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from milkshed.models.forecast.as_of.forecast import AsOf, forecast_as_of
from milkshed.models.forecast.as_of.intervals import PastErrors
from milkshed.models.forecast.as_of.projection import Projector
from milkshed.models.forecast.as_of.published import Recent
from milkshed.models.forecast.combination import CANDIDATES, Spread
from milkshed.models.forecast.estimators import EstimationError
from milkshed.models.forecast.history import ShortHistoryError
from milkshed.models.forecast.methods import RESPONSE, Forecaster
from milkshed.models.forecast.parameters import LONGEST_MEMORY, QUARTERLY_MEMORY
from milkshed.models.forecast.series import FORECAST
from milkshed.models.forecast.simulation import Simulation
from milkshed.models.forecast.track_record import combination
from milkshed.parameters.settings import Settings


@dataclass(frozen=True)
class Combined:
    simulation: Simulation  # Table 4, loaded and aimed at the forecast until the forecaster's next use
    spread: Spread | PastErrors
    weights: pd.DataFrame  # by variable and member
    as_of: AsOf | None = None
    why_quarterly: str = ""

    def finished(self, solved: np.ndarray) -> np.ndarray:
        return self.as_of.with_known_rules(solved) if self.as_of else solved


@dataclass
class Combiner:
    forecaster: Forecaster
    settings: Settings
    recent: Recent | None = None

    def at(self, origin: pd.Period, date: pd.Timestamp | None = None) -> Combined:
        """With a `date`, only the weeks and months that were published by then are seen."""
        why = ""
        if self.recent:
            try:
                return self._as_of(origin, self.recent.on(date) if date else self.recent)
            except (ShortHistoryError, EstimationError) as error:
                why = str(error)
        found = combination(self.forecaster, origin, self.settings.get("memory", QUARTERLY_MEMORY))
        return Combined(found.simulation, found.spread, pd.DataFrame(found.weights.T, FORECAST, CANDIDATES), None, why)

    def _as_of(self, origin: pd.Period, recent: Recent) -> Combined:
        as_of = forecast_as_of(self._projector, origin, recent, self.settings.get("memory", LONGEST_MEMORY))
        simulation = self.forecaster.loaded(RESPONSE, origin)
        simulation.aim_at(as_of.projection.quarters)
        weights = pd.DataFrame(dict.fromkeys(CANDIDATES, 0.0) | {"as_of": 1.0}, FORECAST)
        return Combined(simulation, as_of.errors, weights, as_of)

    @cached_property
    def _projector(self) -> Projector:
        return Projector(self.forecaster)
