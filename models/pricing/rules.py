"""The figures in the orders' price formulas, by the month in which each took effect."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

# Each rule's figure in each of some months, and NaN before its first row.
Rules: TypeAlias = dict[str, np.ndarray]


class Rule(NamedTuple):
    group: str  # a change of rules is split by these
    unit: str
    most: float  # a larger figure is in another unit
    by_order: bool = False  # written with the order's name, as in `differential.Florida`


GROUPS = ALLOWANCES, DIFFERENTIALS, MOVER, BARRELS, COMPOSITION = (
    "make allowances",
    "differentials",
    "mover",
    "barrels",
    "composition",
)
SWITCH = "1 for yes and 0 for no"
MANUFACTURED = ("cheese", "butter", "nfdm", "whey")
RULES = {
    **{f"make_allowance.{product}": Rule(ALLOWANCES, "$/lb", 1) for product in MANUFACTURED},
    "butter_yield": Rule(ALLOWANCES, "lb/lb", 3),
    "nfdm_yield": Rule(ALLOWANCES, "lb/lb", 3),
    "whey_yield": Rule(ALLOWANCES, "lb/lb", 3),
    "cheese_protein_yield": Rule(ALLOWANCES, "lb/lb", 3),
    "cheese_fat_yield": Rule(ALLOWANCES, "lb/lb", 3),
    "fat_recovery": Rule(ALLOWANCES, "lb/lb", 1),
    "fat_to_protein": Rule(ALLOWANCES, "lb/lb", 3),
    "differential": Rule(DIFFERENTIALS, "$/cwt", 20, by_order=True),
    "class_ii_skim_differential": Rule(DIFFERENTIALS, "$/cwt", 10),
    "class_ii_fat_differential": Rule(DIFFERENTIALS, "$/lb", 0.1),
    "higher_of": Rule(MOVER, SWITCH, 1),
    "mover_adjuster": Rule(MOVER, "$/cwt", 10),
    "blocks_only": Rule(BARRELS, SWITCH, 1),
    "skim_protein": Rule(COMPOSITION, "lb/cwt", 10),
    "skim_other_solids": Rule(COMPOSITION, "lb/cwt", 10),
    "component_pricing": Rule(COMPOSITION, SWITCH, 1, by_order=True),
}


def rule_of(name: str) -> Rule:
    return RULES.get(name) or RULES[name.partition(".")[0]]


@dataclass(frozen=True)
class RuleBook:
    """Each rule's figures by the month from which they hold, earliest first."""

    changes: dict[str, dict[pd.Period, float]]

    def in_force(self, months: pd.PeriodIndex) -> Rules:
        return {
            name: np.array([np.nan, *figures.values()])[
                np.searchsorted([month.ordinal for month in figures], months.asi8, side="right")
            ]
            for name, figures in self.changes.items()
        }

    def as_of(self, month: pd.Period, months: pd.PeriodIndex) -> Rules:
        """One month's rules, applied in all of `months`."""
        return self.in_force(pd.PeriodIndex([month] * len(months)))

    @property
    def orders(self) -> dict[str, pd.Period]:
        """Each order's first month, which is that of its first differential."""
        prefix = "differential."
        return {name.removeprefix(prefix): min(by) for name, by in self.changes.items() if name.startswith(prefix)}


def not_in_force(rules: Rules, orders: Sequence[str]) -> list[str]:
    """The rules that these orders need, and that have no figure in some month."""
    needed = (name for name in rules if not rule_of(name).by_order or name.partition(".")[2] in orders)
    return [name for name in needed if np.isnan(rules[name]).any()]


def one_group_at_a_time(before: Rules, after: Rules) -> dict[str, Rules]:
    """The rules once each group has changed, on top of the groups before it. The last are `after`."""
    return {
        group: before | {name: after[name] for name in after if rule_of(name).group in GROUPS[:count]}
        for count, group in enumerate(GROUPS, 1)
    }
