"""The regions' curves, the policy in force and what was observed."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from milkshed.common.names import match
from milkshed.errors import InputError

FLUID, WITHIN_QUOTA, OVER_QUOTA = OUTLETS = ("fluid", "within_quota", "over_quota")
ROUTE = ["origin", "outlet", "destination"]
MOST_REGIONS = 100
PURE_NUMBERS = ("", "%", "percent", "share", "fraction", "factor", "ratio", "index")


@dataclass(frozen=True)
class Units:
    """Labels only. The model works in any units in which price times quantity is a value."""

    quantity: str = "quantity units"
    price: str = "price units"
    value: str = "price x quantity"

    def kind_of(self, unit: str) -> str | None:
        """Which of the three a declaration means: by that word, by its default label or by the data's own."""
        kinds = {label: kind for kind, own in vars(self).items() for label in (own, getattr(Units, kind), kind)}
        return kinds.get(unit) or kinds.get(match(unit, kinds) or "")

    def label(self, unit: str) -> str:
        return getattr(self, kind) if (kind := self.kind_of(unit)) else unit

    def scale_of(self, name: str, unit: str, scales: tuple[float, float]) -> float:
        """What the model counts as 1 of a lever or result, if it counts `scales` of quantity and price as 1."""
        quantity, price = scales
        if scales == (1, 1) or unit in PURE_NUMBERS:
            return 1.0
        if (kind := self.kind_of(unit)) is None:
            raise InputError(
                f"{name} is declared in '{unit}'. This data is solved in a power of ten of its units, so the model "
                "must know how to convert it: declare it in price, quantity or value, or as a share, factor or %."
            )
        return {"quantity": quantity, "price": price, "value": quantity * price}[kind]


@dataclass(frozen=True, eq=False)
class Observations:
    prices: pd.DataFrame  # by region: fluid_price, pooled_price and, if known, fluid_demand and milk_supply
    flows: pd.Series | None = None  # by (origin, outlet, destination)


@dataclass(frozen=True, eq=False)
class Market:
    """Supply is intercept + slope x pooled price. Fluid demand is intercept - slope x fluid price."""

    regions: pd.DataFrame  # by region: both curves, quota, outside_shipment and outside_price
    transport: pd.DataFrame  # unit cost, origins down the side and destinations across the top
    guaranteed_price: float
    standard_price: float
    units: Units = Units()
    observed: Observations | None = None
    levers: Mapping[str, Any] = field(default_factory=dict)  # those moved from rest that `policy` lacks; never rescaled
    counted_in: tuple[float, float] = (1.0, 1.0)  # how many of the data's units of quantity and price are 1 here

    @property
    def policy(self) -> dict[str, Any]:
        """The levers that the data gives a value."""
        cost = self.transport.to_dict("index")
        return {
            "guaranteed_price": self.guaranteed_price,
            "standard_price": self.standard_price,
            "quota": self.regions["quota"].to_dict(),
            "transport_cost": {(i, outlet, j): cost[i][j] for i in cost for outlet in OUTLETS for j in cost},
        }

    @property
    def names(self) -> list[str]:
        return list(self.regions.index)

    def scales(self) -> tuple[float, float]:
        """The quantity and the price that the model counts as 1.

        A residual of 1e-8 is out of reach in pounds of milk and means little in billions, so such data is solved
        in a power of ten of its units. Data of ordinary size is left as it is.
        """
        return _unit_of(self.regions["demand_intercept"].mean()), _unit_of(choke_prices(self.regions).median())

    def rescaled(self, quantity: float, price: float) -> "Market":
        regions = self.regions.copy()
        regions[["supply_intercept", "demand_intercept", "quota", "outside_shipment"]] /= quantity
        regions[["supply_slope", "demand_slope"]] *= price / quantity
        regions["outside_price"] /= price
        # A route that is closed by a cost of 1e9 is as closed at this one, which solvers can cope with.
        prohibitive = 10 * max(choke_prices(self.regions).max(), self.guaranteed_price)
        transport = self.transport.clip(upper=prohibitive)
        prices = self.guaranteed_price / price, self.standard_price / price
        counted_in = self.counted_in[0] * quantity, self.counted_in[1] * price
        return Market(regions, transport / price, *prices, self.units, None, self.levers, counted_in)

    def with_quotas(self, quotas: pd.Series) -> "Market":
        return replace(self, regions=self.regions.assign(quota=quotas))


def choke_prices(regions: pd.DataFrame) -> pd.Series:
    """The price at which each region stops buying fluid milk."""
    return regions["demand_intercept"] / regions["demand_slope"]


def flow_totals(flows: pd.Series, regions: pd.DataFrame) -> pd.DataFrame:
    """The fluid demand and the milk supply that these flows amount to."""
    demand = flows.xs(FLUID, level="outlet").groupby("destination").sum()
    supply = flows.groupby("origin").sum() + regions["outside_shipment"]
    return pd.DataFrame({"fluid_demand": demand, "milk_supply": supply})


def _unit_of(typical: float) -> float:
    return 1.0 if 10 <= typical < 1000 else 10.0 ** (math.floor(math.log10(typical)) - 2)
