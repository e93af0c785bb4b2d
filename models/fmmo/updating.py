"""A benchmark for any twelve months (Appendix B): pooled milk as measured, and the rest carried forward from 2017."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from milkshed.errors import InputError
from milkshed.models.fmmo import unpooled
from milkshed.models.fmmo.calibration import NATION, WORLD, Benchmark
from milkshed.models.pricing.formulas import Prices
from milkshed.models.pricing.pools import FIRST, SECOND, Pools
from milkshed.results import Outcome

PRODUCTS = ("Beverage", "Softs", "Cheese", "Butter-Powder")  # Classes I to IV
COMPONENTS = ("Fat", "Protein", "Other-Solids")
# These orders pool nearly all the milk that their plants use, so their pools show how that use has grown.
DEFICIT_ORDERS = ("Appalachian", "Florida", "Southeast")


@dataclass(frozen=True)
class Growth:
    """The period's figures over 2017's."""

    milk: pd.Series  # production, by region
    pools: pd.Series  # by order
    population: pd.Series  # by region
    class_i_a_head: float
    exports: float
    deflator: float
    feed_value: float


@dataclass(frozen=True, eq=False)
class Update:
    """The period's pounds, which any set of prices turns into a benchmark."""

    base: Benchmark
    pools: Pools
    growth: Growth
    treatment: unpooled.Treatment = unpooled.Treatment()

    @cached_property
    def milk_shipments(self) -> pd.Series:
        produced = self.base.milk_produced * self.growth.milk
        used = (self.base.milk_used * self.growth.pools)[list(DEFICIT_ORDERS)]
        return ras(self.base.milk_shipments, produced, used, "milk flows")

    @cached_property
    def milk_used(self) -> pd.Series:
        return self.milk_shipments.groupby(level="destination").sum()

    @cached_property
    def unpooled_milk(self) -> np.ndarray:
        """Pounds by order. It is negative if the data contradict each other."""
        return self.milk_used[self.pools.orders].to_numpy() - self.pools.milk.sum(axis=(0, 2))

    @cached_property
    def unpooled_shares(self) -> np.ndarray:
        return unpooled.class_shares(self.pools, self.treatment)

    @cached_property
    def _unpooled_pounds(self) -> np.ndarray:
        by_class = self.unpooled_milk[:, None] * self.unpooled_shares
        return by_class[..., None] * unpooled.content(self.pools, self.treatment)

    @cached_property
    def _outside(self) -> list[str]:
        """The regions with no federal order: Unregulated, and California until it joined."""
        return [region for region in self.base.regions if region not in self.pools.orders]

    @cached_property
    def _pounds_outside(self) -> np.ndarray:
        """Section B.3: beverages follow population, and the rest of the milk divides as it did in 2017."""
        then = _as_array(self.base.component_quantities, self._outside)
        tests = self.pools.pounds.sum(axis=(0, 1, 2)) / self.pools.milk.sum()
        drinkers = self.growth.population[self._outside].to_numpy() * self.growth.class_i_a_head
        beverages = then[:, FIRST] * drinkers[:, None]
        rest = self.milk_used[self._outside].to_numpy()[:, None] * tests - beverages
        shares = then[:, SECOND:] / then[:, SECOND:].sum(axis=1, keepdims=True)
        return np.concatenate([beverages[:, None], rest[:, None] * shares], axis=1)

    @cached_property
    def component_quantities(self) -> pd.Series:
        return self._by_use(self.pools.pounds.sum(axis=0) + self._unpooled_pounds, self._pounds_outside)

    def component_values(self, p: Prices) -> pd.Series:
        pooled = self.pools.values(p, at_mean_prices=self.treatment.rule == "paper").sum(axis=0)
        in_orders = pooled + self._unpooled_pounds * unpooled.prices(p, self.treatment)
        outside = self._pounds_outside * unpooled.class_iv_prices(p) * _as_array(self.base.wedge, self._outside)
        return self._by_use(in_orders, outside)

    def benchmark(self, component_values: pd.Series) -> Benchmark:
        base, feed = self.base, self.growth.feed_value
        return replace(
            base,
            milk_shipments=self.milk_shipments,
            component_quantities=self.component_quantities,
            component_values=component_values,
            product_shipments=self._product_shipments(component_values),
            crop_values=feed * base.crop_values * self._with_the_herd(base.crop_values, base.silage),
            crop_acres=base.crop_acres * self._with_the_herd(base.crop_acres, base.silage),
            purchased_feed=feed * base.purchased_feed * self._with_the_herd(base.purchased_feed, *base.crops),
            rent_per_acre=feed * base.rent_per_acre,
        )

    def pooling(self) -> list[Outcome]:
        orders = self.pools.orders
        milk = {"pooled_milk": self.pools.milk.sum(axis=(0, 2)), "unpooled_milk": self.unpooled_milk}
        shares = pd.DataFrame(100 * self.unpooled_shares[:, SECOND:], orders, PRODUCTS[SECOND:]).stack()
        return [
            *(Outcome(name, "million pounds", with_total(pd.Series(lb / 1e6, orders))) for name, lb in milk.items()),
            Outcome("unpooled_share", "percent", shares),
        ]

    def _product_shipments(self, component_values: pd.Series) -> pd.Series:
        """Sales are the milk's value plus 2017's other costs a pound of solids, in the period's dollars."""
        base, growth = self.base, self.growth
        other_costs = (base.product_value - by_product(base.component_values)) * growth.deflator
        more_solids = by_product(self.component_quantities) / by_product(base.component_quantities)
        sales = by_product(component_values) + other_costs * more_solids
        flows = {}
        for product in base.products:
            then = base.product_shipments.xs(product, level="product")
            sold, bought = (then.groupby(level=end).sum() for end in ("origin", "destination"))
            now = sales.xs(product, level="product")
            if WORLD in sold:  # imports move with sales
                now = pd.concat([now, sold[[WORLD]] * now.sum() / sold.drop(WORLD).sum()])
            abroad = bought[bought.index == WORLD] * growth.exports
            at_home = bought.drop(abroad.index) * growth.population
            at_home *= (now.sum() - abroad.sum()) / at_home.sum()
            flows[product] = ras(then, now, pd.concat([at_home, abroad]), f"shipments of {product}")
        by_route = pd.concat(flows, names=["product"]).reorder_levels(base.product_shipments.index.names)
        return by_route.reindex(base.product_shipments.index)

    def _with_the_herd(self, by_crop: pd.Series, *crops: str) -> np.ndarray:
        """The growth of the region's milk for these crops, and 1 for the others."""
        region, crop = (by_crop.index.get_level_values(level) for level in ("region", "crop"))
        return np.where(crop.isin(crops), self.growth.milk[region], 1.0)

    def _by_use(self, in_orders: np.ndarray, outside: np.ndarray) -> pd.Series:
        uses = pd.MultiIndex.from_product([[*self.pools.orders, *self._outside], PRODUCTS, COMPONENTS])
        figures = pd.Series(np.concatenate([in_orders, outside]).ravel(), uses)
        return figures.reindex(self.base.component_values.index)


def levels(data: Benchmark) -> list[Outcome]:
    """The main figures of a benchmark, to set beside another's."""
    used = with_total(data.milk_used)
    return [
        Outcome("milk_produced", "million pounds", with_total(data.milk_produced) / 1e6),
        Outcome("milk_used", "million pounds", used / 1e6),
        Outcome("milk_price", "dollars/cwt", 100 * with_total(data.milk_use_value) / used),
        Outcome("wedge", "ratio", data.wedge),
    ]


def with_total(by_region: pd.Series) -> pd.Series:
    return pd.concat([by_region, pd.Series({NATION: by_region.sum()})])


def by_product(by_use: pd.Series) -> pd.Series:
    return by_use.groupby(level=["region", "product"]).sum()


def _as_array(by_use: pd.Series, regions: list[str]) -> np.ndarray:
    uses = pd.MultiIndex.from_product([regions, PRODUCTS, COMPONENTS])
    return by_use.reindex(uses).to_numpy().reshape(len(regions), len(PRODUCTS), len(COMPONENTS))


def ras(flows: pd.Series, sent: pd.Series, received: pd.Series, what: str) -> pd.Series:
    """Flows by origin and destination, scaled by turns to new totals. A destination without a total is free."""
    (origin, origins), (destination, destinations) = (pd.factorize(flows.index.get_level_values(end)) for end in (0, 1))
    rows, columns = sent.reindex(origins).to_numpy(), received.reindex(destinations).to_numpy()
    scaled = flows.to_numpy(dtype=float, copy=True)
    short = [*origins[~(rows > 0)], *destinations[columns <= 0]]
    for _ in range(0 if short else 20_000):
        scaled *= np.nan_to_num(columns / np.bincount(destination, scaled), nan=1.0)[destination]
        factors = rows / np.bincount(origin, scaled)
        scaled *= factors[origin]
        if np.abs(factors - 1).max() < 1e-12:
            return pd.Series(scaled, flows.index)
    place = short[0] if short else origins[np.abs(factors - 1).argmax()]
    raise InputError(
        f"2017's {what} cannot be scaled to the period's totals: on the routes of that year, {place}'s total cannot "
        "be met. Check the period's milk production, pooled milk and exports."
    )
