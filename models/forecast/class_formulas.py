"""Class III and IV prices from the four product prices, by the rules that came with the data."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from milkshed.models.forecast.series import PRODUCT_PRICES
from milkshed.models.pricing.formulas import component_prices
from milkshed.models.pricing.rules import RuleBook


@dataclass(frozen=True)
class ClassFormulas:
    """The loader attaches these to the quarterly frame. Without a book, every class price is NaN."""

    book: RuleBook | None = None

    def __deepcopy__(self, memo: object) -> "ClassFormulas":
        return self  # pandas copies a frame's attributes at every step

    def attach(self, frame: pd.DataFrame) -> None:
        frame.attrs["class_formulas"] = self

    @staticmethod
    def of(frame: pd.DataFrame) -> "ClassFormulas":
        return frame.attrs.get("class_formulas", ClassFormulas())

    def monthly(self, months: pd.PeriodIndex, *products: np.ndarray, until: pd.Period | None = None) -> np.ndarray:
        """Rows for Class III and IV in $/cwt, from nominal $/lb. Months after `until` keep its rules."""
        if self.book is None:
            return np.full((2, len(months)), np.nan)
        rules = self.book.in_force(months if until is None else months.where(months <= until, until))
        prices = component_prices(rules, *products)
        return np.array([prices.class_iii, prices.class_iv])

    def quarterly(self, quarters: pd.PeriodIndex, *products: np.ndarray, until: pd.Period | None = None) -> np.ndarray:
        """The mean of each quarter's three months, with the quarter's product prices holding in all three."""
        months = pd.period_range(quarters[0].asfreq("M", "start"), periods=3 * len(quarters))
        monthly = self.monthly(months, *(np.repeat(prices, 3) for prices in products), until=until)
        return monthly.reshape(2, -1, 3).mean(axis=2)

    def yields(self, month: pd.Period) -> dict[str, float]:
        """What $1/lb on a product adds to the mean of the two class prices. Before the first rules, the last hold."""
        step = 1e4  # so large that the formulas' rounding does not show
        for at in (month, pd.Period("9999-12")):
            means = self.monthly(pd.PeriodIndex([at] * 5), *(step * np.eye(4, 5, 1))).mean(axis=0)
            if np.isfinite(means).all():
                break
        return dict(zip(PRODUCT_PRICES, ((means[1:] - means[0]) / step).tolist(), strict=True))
