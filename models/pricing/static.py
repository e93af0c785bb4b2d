"""One set of rules against another, with pooled milk and product prices as they were."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from milkshed.models.pricing.formulas import Prices
from milkshed.models.pricing.pools import CLASSES, FIRST, Pools
from milkshed.models.pricing.rules import BARRELS, GROUPS, Rules, one_group_at_a_time, rule_of
from milkshed.results import Outcome

ALL_ORDERS = "US"
BEFORE = "baseline"
DOLLARS, DOLLARS_A_CWT = "million dollars", "dollars/cwt"


@dataclass(frozen=True, eq=False)
class RuleChange:
    """A frame has a column for the rules `before`, and one more as each group of rules changes, up to `after`."""

    pools: Pools
    before: Rules
    after: Rules

    @cached_property
    def steps(self) -> dict[str, Rules]:
        return {BEFORE: self.before} | one_group_at_a_time(self.before, self.after)

    @cached_property
    def months_changed(self) -> dict[str, np.ndarray]:
        """For each group of rules that differs, the months in which it does."""
        differs = dict.fromkeys(GROUPS, np.zeros(len(self.pools.months), dtype=bool))
        for name, figures in self.after.items():
            group = rule_of(name).group
            differs[group] = differs[group] | (np.abs(figures - self.before[name]) > 0)
        # Where AMS published one cheese price, no rule can choose another.
        blocks = np.fmax(self.pools.survey.blocks, self.pools.advanced_survey.blocks)
        differs[BARRELS] = differs[BARRELS] & ~np.isnan(blocks)
        return {group: months for group, months in differs.items() if months.any()}

    @cached_property
    def pooled_cwt(self) -> pd.Series:
        return self._by_order(self.pools.milk / 100)

    @cached_property
    def pool_value(self) -> pd.DataFrame:
        """Million dollars at test, by order."""
        return self._by_step(lambda p: self._by_order(self.pools.values(p).sum(axis=3)) / 1e6)

    @cached_property
    def monthly_value(self) -> pd.DataFrame:
        return self._by_step(lambda p: pd.Series(self.pools.values(p).sum(axis=(1, 2, 3)) / 1e6, self.pools.months))

    @cached_property
    def uniform_price(self) -> pd.DataFrame:
        return self._by_step(lambda p: self._by_order(self.pools.values_at_standard_fat(p)) / self.pooled_cwt)

    @cached_property
    def class_price(self) -> pd.DataFrame:
        """The simple mean of the months, by order and class."""
        keys = pd.MultiIndex.from_product([self.pools.orders, CLASSES])
        return self._by_step(lambda p: pd.Series(self.pools.class_prices(p).mean(axis=0).ravel(), keys))

    @property
    def distinct_class_prices(self) -> pd.DataFrame:
        """Only Class I differs by order."""
        first, others = self.class_price.iloc[FIRST :: len(CLASSES)], self.class_price.iloc[FIRST + 1 : len(CLASSES)]
        return pd.concat([first, others.rename(index={self.pools.orders[0]: ALL_ORDERS})])

    def effects(self, frame: pd.DataFrame) -> pd.DataFrame:
        """What each group that differs adds to the change, given those before it."""
        return frame.diff(axis=1)[list(self.months_changed)]

    def outcomes(self) -> tuple[list[Outcome], list[Outcome]]:
        """Under the rules before, and after."""
        at_standard_fat = self.uniform_price.mul(self.pooled_cwt / 1e6, axis=0)
        levels = (
            ("pool_value", DOLLARS, self.pool_value),
            ("pool_value_at_standard_fat", DOLLARS, at_standard_fat),
            ("uniform_price", DOLLARS_A_CWT, self.uniform_price),
            ("minimum_price", DOLLARS_A_CWT, self.class_price),
        )
        before, after = ([Outcome(name, unit, frame.iloc[:, end]) for name, unit, frame in levels] for end in (0, -1))
        for name, unit, frame in levels:
            effects = self.effects(frame).rename(columns=lambda group: group.replace(" ", "_")).stack()
            before.append(Outcome(f"{name}_by_rule", unit, 0 * effects, has_level=False))
            after.append(Outcome(f"{name}_by_rule", unit, effects, has_level=False))
        return before, after

    def by_month(self) -> pd.DataFrame:
        """Every month, order and class."""
        pools = self.pools
        columns = {"milk_million_lb": pools.milk / 1e6}
        for side, rules in (("baseline", self.before), ("counterfactual", self.after)):
            p = pools.prices(rules)
            columns[f"{side}_usd_per_cwt"] = pools.class_prices(p).round(6)
            columns[f"{side}_million_usd"] = pools.values(p).sum(axis=3) / 1e6
        keys = pd.MultiIndex.from_product(
            [pools.months.astype(str), pools.orders, CLASSES], names=["month", "region", "class"]
        )
        return pd.DataFrame({name: cells.ravel() for name, cells in columns.items()}, keys).reset_index()

    def _by_step(self, measure: Callable[[Prices], pd.Series]) -> pd.DataFrame:
        return pd.DataFrame({step: measure(self.pools.prices(rules)) for step, rules in self.steps.items()})

    def _by_order(self, by_month_order_and_class: np.ndarray) -> pd.Series:
        totals = by_month_order_and_class.sum(axis=(0, 2))
        return pd.Series([*totals, totals.sum()], [*self.pools.orders, ALL_ORDERS])
