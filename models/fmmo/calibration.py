"""From the eight tables of levels to the share parameters of section 5.

Equations (33)-(46) deduce some shares from others. With the levels at hand each share is a ratio of two of them, which
satisfies those identities by construction.
"""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from milkshed.models.fmmo.classes import POUNDS_A_DIFFERENTIAL, class_i_product, standard_components

WORLD = "ROW"
NATION = "US"


def _within(values: pd.Series, *levels: str) -> pd.Series:
    """Each value as a share of the total that has the same `levels`."""
    return values / values.groupby(level=list(levels), sort=False).transform("sum")


def _total(values: pd.Series, *levels: str) -> pd.Series:
    return values.groupby(level=list(levels) if len(levels) > 1 else levels[0], sort=False).sum()


@dataclass(frozen=True, eq=False)
class Benchmark:
    """The observed year, in dollars, pounds and acres. Zero entries are left out."""

    regions: list[str]
    products: list[str]
    components: list[str]
    crops: list[str]
    reference_product: str  # wedges are relative to this product's component prices
    silage: str  # the one crop that is fed where it grows
    product_shipments: pd.Series  # origin, destination, product
    milk_shipments: pd.Series  # origin, destination
    component_quantities: pd.Series  # region, product, component
    component_values: pd.Series  # region, product, component
    crop_values: pd.Series  # region, crop
    crop_acres: pd.Series  # region, crop
    purchased_feed: pd.Series  # region, crop
    rent_per_acre: pd.Series  # region

    # Dairy products, (33)-(36)

    @cached_property
    def spending(self) -> pd.Series:
        """P_j C_j, with the rest of the world's spending on U.S. products."""
        return _total(self.product_shipments, "destination")

    @cached_property
    def export_value(self) -> pd.Series:
        """By origin and product."""
        shipments = self.product_shipments
        return shipments[shipments.index.get_level_values("destination") == WORLD].droplevel("destination")

    @cached_property
    def product_value(self) -> pd.Series:
        """p_i^n Q_i^n in U.S. regions."""
        made = _total(self.product_shipments, "origin", "product").rename_axis(["region", "product"])
        return made[made.index.get_level_values("region") != WORLD]

    @cached_property
    def budget_share(self) -> pd.Series:
        """b_j^n."""
        return _within(_total(self.product_shipments, "destination", "product"), "destination")

    @cached_property
    def origin_share(self) -> pd.Series:
        """b_ij^n."""
        return _within(self.product_shipments, "destination", "product")

    @cached_property
    def sales_share(self) -> pd.Series:
        """a_ij^n."""
        return _within(self.product_shipments, "origin", "product")

    # Milk components, (37), (38) and (46)

    @cached_property
    def component_cost_share(self) -> pd.Series:
        """c_i^nk."""
        return _within(self.component_values, "region", "product")

    @cached_property
    def milk_share(self) -> pd.Series:
        """psi_i^n."""
        return _total(self.component_values, "region", "product") / self.product_value

    @cached_property
    def volume_share(self) -> pd.Series:
        """chi_i^nk."""
        return _within(self.component_quantities, "region", "component")

    @cached_property
    def pool_share(self) -> pd.Series:
        """theta_i^k times theta_i^nk."""
        return _within(self.component_values, "region")

    @cached_property
    def class_price(self) -> pd.Series:
        """delta_i^nk v_i^k, in dollars a pound."""
        return self.component_values / self.component_quantities

    @cached_property
    def component_price(self) -> pd.Series:
        """v_i^k, in dollars a pound."""
        return self.class_price.xs(self.reference_product, level="product")

    @cached_property
    def wedge(self) -> pd.Series:
        """delta_i^nk."""
        return self.class_price / self.component_price.reindex(self.class_price.index.droplevel("product")).to_numpy()

    @cached_property
    def class_i_step(self) -> dict[tuple[str, str, str], float]:
        """What $1/cwt on the Class I differential adds to a component's price, as a share of that price."""
        beverage, standard = class_i_product(self.products), standard_components(self.components)
        return {
            (i, n, k): 1 / POUNDS_A_DIFFERENTIAL[standard[k]] / price
            for (i, n, k), price in self.class_price.items()
            if n == beverage and standard
        }

    # Farm milk, (39)-(41)

    @cached_property
    def milk_produced(self) -> pd.Series:
        return _total(self.milk_shipments, "origin").rename_axis("region")

    @cached_property
    def milk_used(self) -> pd.Series:
        return _total(self.milk_shipments, "destination").rename_axis("region")

    @cached_property
    def milk_use_value(self) -> pd.Series:
        return _total(self.component_values, "region")

    @cached_property
    def milk_price(self) -> pd.Series:
        """m_i, in dollars a pound: equation (3)."""
        return self.milk_use_value / self.milk_used

    @cached_property
    def milk_flow_value(self) -> pd.Series:
        """A flow is worth its destination's price, which with iceberg costs is also what its origin receives."""
        return (
            self.milk_shipments * self.milk_price[self.milk_shipments.index.get_level_values("destination")].to_numpy()
        )

    @cached_property
    def milk_production_value(self) -> pd.Series:
        return _total(self.milk_flow_value, "origin").rename_axis("region")

    @cached_property
    def farm_price(self) -> pd.Series:
        """In dollars a pound. It differs from the plants' price by the prices of the regions that the milk goes to."""
        return self.milk_production_value / self.milk_produced

    @cached_property
    def milk_source_share(self) -> pd.Series:
        """mu_ij."""
        return _within(self.milk_shipments, "destination")

    @cached_property
    def milk_sales_share(self) -> pd.Series:
        """a_ij."""
        return _within(self.milk_flow_value, "origin")

    # Crops, (42)-(45)

    @cached_property
    def feed_value(self) -> pd.Series:
        """W_i^l F_i^l."""
        return pd.concat([self.purchased_feed, self.crop_values.xs(self.silage, level="crop", drop_level=False)])

    @cached_property
    def other_feed_share(self) -> pd.Series:
        """The share of a traded feed crop that U.S. dairies do not eat."""
        eaten = _total(self.purchased_feed, "crop")
        return 1 - eaten / _total(self.crop_values, "crop")[eaten.index]

    @cached_property
    def ration_share(self) -> pd.Series:
        """xi_i^l."""
        return _within(self.feed_value, "region")

    @cached_property
    def feed_share(self) -> pd.Series:
        """phi_i."""
        return _total(self.feed_value, "region") / self.milk_production_value

    @cached_property
    def acreage_share(self) -> pd.Series:
        """pi_i^l."""
        return _within(self.crop_acres, "region")

    @cached_property
    def crop_land_rent(self) -> pd.Series:
        """R_i^l."""
        return self.crop_acres * self.rent_per_acre[self.crop_acres.index.get_level_values("region")].to_numpy()

    @cached_property
    def land_rent(self) -> pd.Series:
        return _total(self.crop_land_rent, "region")

    @cached_property
    def land_share(self) -> pd.Series:
        """varphi_i^l."""
        return self.crop_land_rent / self.crop_values
