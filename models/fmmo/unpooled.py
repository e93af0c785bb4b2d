"""Milk that a region's plants use and its order does not pool (section B.2). Nobody reports it, so it is imputed."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from milkshed.models.pricing.formulas import Prices
from milkshed.models.pricing.pools import FAT, FIRST, PROTEIN, THIRD, Pools
from milkshed.parameters import Parameter
from milkshed.parameters.settings import Settings

PARAMETERS = (
    Parameter(
        "unpooled_rule",
        "how unpooled milk is divided among classes: by their `shortfall` from the peak month, or as in the `paper`",
        "shortfall",
        kind="text",
        choices=("shortfall", "paper"),
    ),
    Parameter(
        "unpooled_cheese_price",
        "the class price paid for unpooled milk that goes to cheese",
        "class_iv",
        kind="text",
        choices=("class_iv", "class_iii"),
    ),
)


@dataclass(frozen=True)
class Treatment:
    rule: Literal["shortfall", "paper"] = "shortfall"
    cheese_is_paid_class_iii: bool = False  # otherwise all unpooled milk is paid Class IV, as in the paper

    @property
    def name(self) -> str:
        return f"{self.rule}_class_{'iii' if self.cheese_is_paid_class_iii else 'iv'}"


TREATMENTS = (Treatment(), Treatment("paper"), Treatment("shortfall", True), Treatment("paper", True))


def chosen_treatment(settings: Settings) -> Treatment:
    return Treatment(settings.get("unpooled_rule"), settings.get("unpooled_cheese_price") == "class_iii")


def class_shares(pools: Pools, treatment: Treatment) -> np.ndarray:
    """How each order's unpooled milk divides among the classes. Class I must be pooled."""
    days = pools.months.days_in_month.to_numpy()[:, None, None]
    daily = pools.milk / days
    if treatment.rule == "paper":
        # Months in which a class is below its average both in pounds and as a share of the pool.
        share = pools.milk / pools.milk.sum(axis=2, keepdims=True)
        missing = np.maximum(daily.mean(axis=0) - daily, 0) * (share < share.mean(axis=0))
    else:
        # An average hides milk that stays out of the pool for most of the year. The peak month shows it.
        missing = (daily.max(axis=0) - daily) * days
    weights, pooled = missing.sum(axis=0), pools.milk.sum(axis=0)
    weights[:, FIRST] = pooled[:, FIRST] = 0
    is_steady = weights.sum(axis=1, keepdims=True) <= 1e-9 * pooled.sum(axis=1, keepdims=True)
    weights = np.where(is_steady, pooled, weights)
    return weights / weights.sum(axis=1, keepdims=True)


def content(pools: Pools, treatment: Treatment) -> np.ndarray:
    """Pounds of each component in a pound of unpooled milk, by order and class."""
    milk, pounds = pools.milk.sum(axis=0), pools.pounds.sum(axis=0)
    if treatment.rule == "paper":
        return pounds / milk[..., None]
    # A class's own test will not do: what little Class IV stays in a pool may be cream, at 20% fat.
    fat = pounds[..., FAT].sum(axis=1) / milk.sum(axis=1)
    solids, skim = pounds[:, THIRD, PROTEIN:], milk[:, THIRD] - pounds[:, THIRD, FAT]
    is_tested = ~np.isnan(pools.tests[:, :, THIRD, PROTEIN]).any(axis=0)
    usual = solids[is_tested].sum(axis=0) / skim[is_tested].sum()
    in_skim = np.where(is_tested[:, None], solids / skim[:, None], usual)
    farm_milk = np.column_stack([fat, in_skim * (1 - fat[:, None])])
    return np.broadcast_to(farm_milk[:, None], pounds.shape)


def class_iv_prices(p: Prices) -> np.ndarray:
    """$/lb of each component: the simple mean of the months'."""
    return np.array([p.final.fat, p.final.nonfat_solids, p.final.nonfat_solids]).mean(axis=1)


def prices(p: Prices, treatment: Treatment) -> np.ndarray:
    """$/lb, by class and component."""
    paid = np.tile(class_iv_prices(p), (4, 1))
    if treatment.cheese_is_paid_class_iii:
        paid[THIRD, PROTEIN:] = p.final.protein.mean(), p.final.other_solids.mean()
    return paid
