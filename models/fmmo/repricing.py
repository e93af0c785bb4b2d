"""A change of the orders' pricing rules as a shock to the model."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

import pandas as pd

from milkshed.algebra import Model
from milkshed.models.fmmo.calibration import Benchmark
from milkshed.models.fmmo.levers import LEVERS, SUPPLY_ELASTICITY
from milkshed.models.fmmo.outcomes import outcomes
from milkshed.models.fmmo.supply import set_horizon
from milkshed.models.fmmo.updating import PRODUCTS, by_product
from milkshed.models.pricing.pools import THIRD
from milkshed.parameters import Parameter
from milkshed.parameters.levers import put_at_rest
from milkshed.results import diff

PLANTS_KEEP = Parameter(
    "plants_keep",
    "share of the make allowances' saving that the orders' cheese and butter-powder plants keep as a margin",
    0.0,
    at_least=0,
    at_most=1,
)
ONE_YEAR = 0.12  # an elasticity of milk supply that is assumed, not estimated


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


def under_four_assumptions(
    m: Model, shock: Repricing, solve: Callable[[str], object]
) -> dict[tuple[float | None, float], pd.DataFrame]:
    """Results by the elasticity of supply (None for the long run) and `plants_keep`. `solve` takes a label."""
    results = {}
    for elasticity, horizon in ((None, "long run"), (ONE_YEAR, "one year")):
        put_at_rest(m, (*LEVERS, SUPPLY_ELASTICITY))
        if elasticity:
            m.supply_elasticity.store_values(elasticity)
        set_horizon(m)
        solve(f"{horizon}, unshocked")
        before = outcomes(m, shock.data)
        for keep in (0.0, 1.0):
            shock.apply(m, keep)
            solve(f"{horizon}, plants_keep={keep:g}")
            results[elasticity, keep] = diff(before, outcomes(m, shock.data))
    return results
