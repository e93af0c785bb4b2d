"""Milk supply: its long-run elasticity (section 6.7), and the rising costs that give a shorter horizon."""

from collections.abc import Callable, Mapping

import pyomo.environ as pyo

from milkshed.algebra import Model
from milkshed.errors import SolveError
from milkshed.models.fmmo.levers import LEVERS
from milkshed.parameters.levers import resting
from milkshed.solving.starts import approach, restore, save

# Sections 6.7 and 6.8 raise a price by an amount that they do not state. A step this small gives the point elasticity.
STEP = 1e-5

# An assumption: a secondary source gives it as the figure of Chavas and Klemme (1986), which was not confirmed.
ONE_YEAR = 0.12
TEN_YEARS = 0.89  # Bozic, Kanter and Gould (2012), as the paper cites them


class SupplySide:
    """The supply side alone, (22)-(28) and (30)-(31). It shares the equations and variables of the model."""

    def __init__(self, m: Model) -> None:
        self.m, self.alone = m, pyo.ConcreteModel(name="Milk supply")
        self.alone.equations = pyo.ConstraintList()
        farms = (m.feed_demand, m.feed_index, m.feed_crop_index, m.milk_zero_profit)
        for family in (*farms, m.silage_market, m.crop_supply, m.crop_zero_profit, m.outside_crop_price):
            for equation in family.values():
                self.alone.equations.add(equation.expr)

    def elasticities(self, solve: Callable[[Model], object] | None = None) -> dict[str, float]:
        """With all farm prices raised together, and every lever at rest. The model is left as it was."""
        m, supply = self.m, []
        point, free = save(m), [x for x in (*m.farm_price.values(), *m.quota_rent.values()) if not x.fixed]
        try:
            with resting(m, LEVERS):
                m.quota_rent.fix(0.0)
                for price in (1 - STEP, 1 + STEP):
                    m.farm_price.fix(price)
                    (solve or _solve)(self.alone)
                    supply.append(m.milk_produced.extract_values())
        finally:
            restore(point)
            for variable in free:
                variable.unfix()
        low, high = supply
        return {i: (high[i] - low[i]) / (high[i] + low[i]) / STEP for i in m.regions}


def _solve(supply: Model) -> None:
    if not approach(supply):
        raise SolveError(
            "The long-run elasticity of milk supply, on which a shorter horizon rests, could not be found: (22)-(28) "
            "have no solution at given farm prices. If you edited one of them, try --tables 1 on fmmo_removal."
        )


def set_horizon(m: Model, side: SupplySide | None = None) -> None:
    """Make costs rise just fast enough to give `supply_elasticity`. Where that is above the long run's, they do not."""
    m.cost_elasticity.store_values(0.0)
    if wanted := short_run(m):
        long_run = (side or SupplySide(m)).elasticities()
        for i, elasticity in wanted.items():
            m.cost_elasticity[i] = max(1 / elasticity - 1 / long_run[i], 0) / (1 - m.feed_share[i])


def short_run(m: Model) -> Mapping[str, float]:
    """`supply_elasticity`, in the regions that have one."""
    values = {i: element(exception=False) for i, element in m.supply_elasticity.items()}
    return {i: value for i, value in values.items() if value is not None}
