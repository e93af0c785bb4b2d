"""From surveyed product prices to class prices, as in 7 CFR 1000.50. Every array holds one figure a month.

Product and component prices are in $/lb. Skim prices are in $/cwt, and so are class prices, at 3.5% fat.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from milkshed.models.pricing.rules import Rules


@dataclass(frozen=True)
class Components:
    fat: np.ndarray
    protein: np.ndarray
    other_solids: np.ndarray
    nonfat_solids: np.ndarray
    class_iii_skim: np.ndarray
    class_iv_skim: np.ndarray

    @property
    def class_iii(self) -> np.ndarray:
        return at_standard_fat(self.class_iii_skim, self.fat)

    @property
    def class_iv(self) -> np.ndarray:
        return at_standard_fat(self.class_iv_skim, self.fat)


def component_prices(
    r: Rules, cheese: np.ndarray, butter: np.ndarray, nfdm: np.ndarray, whey: np.ndarray
) -> Components:
    """Each product's price, less the allowance for making it, times its yield."""
    fat = half_up(r["butter_yield"] * (butter - r["make_allowance.butter"]), 4)
    net_cheese = cheese - r["make_allowance.cheese"]
    fat_in_cheese = r["cheese_fat_yield"] * net_cheese - r["fat_recovery"] * fat
    protein = half_up(r["cheese_protein_yield"] * net_cheese + r["fat_to_protein"] * fat_in_cheese, 4)
    other_solids = half_up(r["whey_yield"] * (whey - r["make_allowance.whey"]), 4)
    nonfat_solids = half_up(r["nfdm_yield"] * (nfdm - r["make_allowance.nfdm"]), 4)
    class_iii_skim = half_up(r["skim_protein"] * protein + r["skim_other_solids"] * other_solids, 2)
    class_iv_skim = half_up(skim_solids(r) * nonfat_solids, 2)
    return Components(fat, protein, other_solids, nonfat_solids, class_iii_skim, class_iv_skim)


@dataclass(frozen=True)
class Survey:
    """AMS's product prices. `cheese` is the price that it used; `blocks` is NaN where that is all it published."""

    cheese: np.ndarray
    blocks: np.ndarray
    butter: np.ndarray
    nfdm: np.ndarray
    whey: np.ndarray

    def components(self, r: Rules) -> Components:
        cheese = np.where((r["blocks_only"] == 1) & ~np.isnan(self.blocks), self.blocks, self.cheese)
        return component_prices(r, cheese, self.butter, self.nfdm, self.whey)


@dataclass(frozen=True)
class Prices:
    """A month's announcements. Classes I and II's skim are priced in advance, on two weeks of the month before."""

    rules: Rules
    final: Components
    advanced: Components

    @property
    def mover(self) -> np.ndarray:
        """The base skim price of Class I."""
        third, fourth = self.advanced.class_iii_skim, self.advanced.class_iv_skim
        average = half_up((third + fourth) / 2 + self.rules["mover_adjuster"], 2)
        return np.where(self.rules["higher_of"] == 1, np.maximum(third, fourth), average)

    @property
    def base_class_i(self) -> np.ndarray:
        return at_standard_fat(self.mover, self.advanced.fat)

    @property
    def class_ii_skim(self) -> np.ndarray:
        return self.advanced.class_iv_skim + self.rules["class_ii_skim_differential"]

    @property
    def class_ii_fat(self) -> np.ndarray:
        return self.final.fat + self.rules["class_ii_fat_differential"]

    @property
    def class_ii_nonfat_solids(self) -> np.ndarray:
        return half_up(self.class_ii_skim / skim_solids(self.rules), 4)

    @property
    def class_ii(self) -> np.ndarray:
        return at_standard_fat(self.class_ii_skim, self.class_ii_fat)

    def by_order(self, rule: str, orders: Sequence[str]) -> np.ndarray:
        """By month and order."""
        return np.column_stack([self.rules[f"{rule}.{order}"] for order in orders])


def skim_solids(r: Rules) -> np.ndarray:
    return r["skim_protein"] + r["skim_other_solids"]


def at_standard_fat(skim: np.ndarray, fat: np.ndarray) -> np.ndarray:
    return half_up(0.965 * skim + 3.5 * fat, 2)


def half_up(values: np.ndarray, decimals: int) -> np.ndarray:
    """As the announcements round. The small term keeps a binary 0.49999... from going down."""
    return np.sign(values) * np.floor(np.abs(values) * 10**decimals + 0.5 + 1e-7) / 10**decimals
