"""The regions' curves, the policy in force and what was observed."""

import math
from dataclasses import dataclass, replace

import pandas as pd

FLUID, WITHIN_QUOTA, OVER_QUOTA = OUTLETS = ("fluid", "within_quota", "over_quota")
ROUTE = ["origin", "outlet", "destination"]
MOST_REGIONS = 100


@dataclass(frozen=True)
class Units:
    """Labels only. The model works in any units in which price times quantity is a value."""

    quantity: str = "quantity units"
    price: str = "price units"
    value: str = "price x quantity"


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
        return Market(regions, transport / price, self.guaranteed_price / price, self.standard_price / price)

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
