"""The combined forecast as of a date: its months, and the quarters that Table 4 is then held to."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from milkshed.models.forecast.as_of.intervals import QUARTERLY_PLACES, PastErrors, past_errors
from milkshed.models.forecast.as_of.projection import Projection, Projector
from milkshed.models.forecast.as_of.published import Published, Recent
from milkshed.models.forecast.as_of.symbols import MONTHS_AHEAD
from milkshed.models.forecast.history import History
from milkshed.models.forecast.series import CLASS_PRICES, FORECAST, HORIZON, MONTHLY, PRODUCT_PRICES


@dataclass(frozen=True)
class AsOf:
    history: History
    data: Published
    projection: Projection
    errors: PastErrors

    @property
    def months(self) -> pd.PeriodIndex:
        return self.data.months[3 * (self.history.now + 1) :][:MONTHS_AHEAD]

    @property
    def rules_month(self) -> pd.Period | None:
        return self.data.rules_month(self.data.now)

    @property
    def quarters_begun(self) -> int:
        """How many of the quarters ahead have a published week or month."""
        last_month = max(self.data.month_at(name)[end] for name, end in self.data.now.ends)
        return min(int(last_month) // 3 - self.history.now, HORIZON)

    def by_month(self, forecast: np.ndarray) -> np.ndarray:
        """The months of a path or a scenario. Each moves in proportion to its quarter."""
        ratios = np.nan_to_num(forecast[:, QUARTERLY_PLACES] / self.projection.quarters[:, QUARTERLY_PLACES], nan=1.0)
        ratios[: self.quarters_begun] = 1
        months = self.projection.months * np.repeat(ratios, 3, axis=0)
        products = (months[:, MONTHLY.index(name)] for name in PRODUCT_PRICES)
        classes = self.history.formulas.monthly(self.months, *products, until=self.rules_month)
        months[:, [MONTHLY.index(name) for name in CLASS_PRICES]] = classes.T
        return months

    def with_known_rules(self, forecast: np.ndarray) -> np.ndarray:
        """A quarterly forecast whose class prices ignore the order rules that take effect after the as-of month."""
        products = (forecast[:, FORECAST.index(name)] for name in PRODUCT_PRICES)
        classes = self.history.formulas.quarterly(self.months[::3].asfreq("Q"), *products, until=self.rules_month)
        forecast = forecast.copy()
        forecast[:, [FORECAST.index(name) for name in CLASS_PRICES]] = classes.T
        return forecast


def forecast_as_of(projector: Projector, origin: pd.Period, recent: Recent, memory: int) -> AsOf:
    """Raises ShortHistoryError or EstimationError, with the rest of a sentence, if the data are too few."""
    history = projector.forecaster.history(origin)
    data = Published(history, projector.forecaster.data, recent)
    projection = projector.project(data, data.now)
    for failure in projection.failures:
        raise failure
    return AsOf(history, data, projection, past_errors(projector, data, history, memory))
