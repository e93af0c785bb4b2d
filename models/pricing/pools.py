"""What the orders' pooled milk is worth. Arrays run by month, order, class and component, as far as they apply."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from milkshed.models.pricing.formulas import Prices, Survey
from milkshed.models.pricing.rules import Rules

CLASSES = ("I", "II", "III", "IV")
FIRST, SECOND, THIRD, FOURTH = range(4)
FAT, PROTEIN, OTHER_SOLIDS = range(3)
# Nonfat solids that are tested or priced as one are divided as in the paper's section B.2.
NONFAT_SPLIT = np.array([3.1, 5.9]) / 9
UNTESTED_NONFAT = 0.09  # pounds in a pound of milk, where an order reports only fat


@dataclass(frozen=True, eq=False)
class Pools:
    """Some months of pooled milk, and the product prices of those months."""

    months: pd.PeriodIndex
    orders: list[str]
    milk: np.ndarray  # pounds
    tests: np.ndarray  # pounds of each component in a pound of milk; NaN where it is not reported
    survey: Survey
    advanced_survey: Survey

    @cached_property
    def content(self) -> np.ndarray:
        """The tests, with the gaps filled."""
        return np.where(np.isnan(self.tests), [np.nan, *(UNTESTED_NONFAT * NONFAT_SPLIT)], self.tests)

    @cached_property
    def pounds(self) -> np.ndarray:
        return self.milk[..., None] * self.content

    def prices(self, rules: Rules) -> Prices:
        return Prices(rules, self.survey.components(rules), self.advanced_survey.components(rules))

    def class_prices(self, p: Prices) -> np.ndarray:
        """$/cwt at 3.5% fat, at each order's principal pricing point."""
        first = p.base_class_i[:, None] + p.by_order("differential", self.orders)
        return self._by_class(first, p.class_ii, p.final.class_iii, p.final.class_iv)

    def values(self, p: Prices, at_mean_prices: bool = False) -> np.ndarray:
        """Dollars, at test. The paper takes Classes II to IV `at_mean_prices`, the simple mean of the months'."""
        c, differential = p.final, p.by_order("differential", self.orders)
        fat = self._by_class(p.advanced.fat[:, None] + differential / 100, p.class_ii_fat, c.fat, c.fat)
        skim = self._by_class(p.mover[:, None] + differential, p.class_ii_skim, c.class_iii_skim, c.class_iv_skim)
        nonfat = np.stack(
            [
                self._by_class(np.zeros_like(c.fat), p.class_ii_nonfat_solids, in_cheese, c.nonfat_solids)
                for in_cheese in (c.protein, c.other_solids)
            ],
            axis=-1,
        )
        if at_mean_prices:
            for price in (fat, skim, nonfat):
                price[:, :, SECOND:] = price[:, :, SECOND:].mean(axis=0)

        fat_pounds = self.pounds[..., FAT]
        as_skim = (skim * (self.milk - fat_pounds) / 100)[..., None] * NONFAT_SPLIT
        as_solids = nonfat * self.pounds[..., PROTEIN:]
        by_component = (p.by_order("component_pricing", self.orders) == 1)[..., None] & (np.arange(4) != FIRST)
        return np.concatenate(
            [(fat * fat_pounds)[..., None], np.where(by_component[..., None], as_solids, as_skim)], -1
        )

    def values_at_standard_fat(self, p: Prices) -> np.ndarray:
        """Dollars, as if every class tested 3.5% fat. Over the pooled hundredweights, this is the uniform price."""
        return self.class_prices(p) * self.milk / 100

    def _by_class(self, *prices: np.ndarray) -> np.ndarray:
        """From each class's prices, by month or by month and order."""
        shape = self.milk.shape[:2]
        return np.stack([np.broadcast_to(price.reshape(shape[0], -1), shape) for price in prices], axis=-1)
