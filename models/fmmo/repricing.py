"""A change of the orders' pricing rules as a shock to the model."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import pandas as pd

from milkshed.algebra import Model
from milkshed.models.fmmo.calibration import Benchmark
from milkshed.models.fmmo.updating import PRODUCTS, by_product
from milkshed.models.pricing.pools import THIRD
from milkshed.parameters import Parameter

PLANTS_KEEP = Parameter(
    "plants_keep",
    "share of the make allowances' saving that the orders' cheese and butter-powder plants keep as a margin",
    0.0,
    at_least=0,
    at_most=1,
)


@dataclass(frozen=True, eq=False)
class Repricing:
    """The benchmark's pounds under other rules, at the same product prices."""

    data: Benchmark
    orders: Collection[str]
    values: pd.Series  # of components, under the new rules
    values_at_new_allowances: pd.Series  # with no other rule changed

    @property
    def wedge_scale(self) -> pd.Series:
        """A competitive plant pays what its milk is worth to it, so only relative class prices matter."""
        return replace(self.data, component_values=self.values).wedge / self.data.wedge

    @property
    def saving(self) -> pd.Series:
        """Dollars that the make allowances take off the milk bill of the orders' Class III and IV plants."""
        saved = by_product(self.data.component_values - self.values_at_new_allowances)
        return saved.loc[list(self.orders), list(PRODUCTS[THIRD:])]

    def apply(self, m: Model, plants_keep: float) -> None:
        m.wedge_scale.store_values(self.wedge_scale.to_dict())
        m.processor_margin.store_values((plants_keep * self.saving / self.data.product_value).dropna().to_dict())
