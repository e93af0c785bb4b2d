"""From the orders' tables to a period's pools and, for twelve months, its baseline (Appendix B)."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from milkshed.common.names import join_keys, some
from milkshed.data.fmmo import order_checks
from milkshed.data.fmmo.growth import GrowthReader, NoBaseline
from milkshed.data.fmmo.layout import US2017
from milkshed.data.fmmo.loader import Data, load
from milkshed.data.fmmo.order_layout import CLASS_USE, RECEIPTS, STATE_MILK_2017
from milkshed.data.fmmo.order_tables import OrderTables
from milkshed.data.fmmo.periods import BASE_YEAR, chosen_months, in_words
from milkshed.data.fmmo.years import CARRIED, MEASURED, PERIOD, Baseline, with_period
from milkshed.models.fmmo.calibration import Benchmark
from milkshed.models.fmmo.parameters import ROLES
from milkshed.models.fmmo.unpooled import Treatment
from milkshed.models.fmmo.updating import Growth, Update
from milkshed.models.pricing.pools import CLASSES, Pools
from milkshed.models.pricing.rules import Rules
from milkshed.parameters.settings import Settings
from milkshed.tables import Problems, Source, Table

IMPUTED = (
    f"This baseline is carried forward from {BASE_YEAR}, and its unpooled milk is imputed. That milk's treatment can "
    "move the effect of removing the orders by more than half: `fmmo_baseline` gives the period's range."
)


@dataclass(frozen=True, eq=False)
class Period:
    """The months that a run's settings choose, with all that the tables say of them."""

    tables: OrderTables
    base: Data  # the paper's year
    pools: Pools

    @cached_property
    def name(self) -> str:
        return in_words(self.pools.months)

    @property
    def source(self) -> str:
        return MEASURED if self.tables.source.builtin else "your own tables of pooled milk and prices"

    @cached_property
    def in_force(self) -> Rules:
        return self.tables.rules.in_force(self.pools.months)

    @cached_property
    def breaks(self) -> list[str]:
        return order_checks.breaks(self.tables, self.pools)

    @property
    def notes(self) -> list[str]:
        borrowed = some((table.name for table in self.tables.borrowed), 20)
        return [
            *self.breaks,
            *order_checks.amendments(self.tables, self.pools.months),
            *([f"Your data lack these tables, so the built-in ones serve: {borrowed}."] if borrowed else []),
        ]

    @property
    def stand_ins(self) -> list[str]:
        """What a baseline assumes where a figure is not yet published."""
        return self._growth[1]

    @cached_property
    def _growth(self) -> tuple[Growth, list[str]]:
        if (count := len(self.pools.months)) != 12:
            raise NoBaseline(
                f"A baseline is a year's flows, and {self.name} is {count} month{'s' * (count > 1)}. "
                "Set first_month and last_month to span twelve."
            )
        reader = GrowthReader(self.tables, self.base, self.pools)
        return reader.read(), reader.notes

    def update(self, treatment: Treatment) -> Update:
        """Raises NoBaseline if the tables are too few for one."""
        update = Update(self.base.benchmark, self.pools, self._growth[0], treatment)
        problems, pooled = Problems(), self.pools.milk.sum(axis=0)
        for order, unpooled, by_class in zip(self.pools.orders, update.unpooled_milk, pooled, strict=True):
            if unpooled < 0:
                problems.add(
                    self.tables.where(CLASS_USE),
                    f"{order} pooled {by_class.sum() / 1e6:,.0f} million pounds in {self.name}, more than the "
                    f"{update.milk_used[order] / 1e6:,.0f} that its plants use, going by milk production and "
                    f"{BASE_YEAR}'s shipments. Check the pooled milk and the production.",
                )
        problems.raise_if_any()
        for order, use in np.argwhere(pooled == 0):
            raise NoBaseline(
                f"{self.pools.orders[order]} pooled no Class {CLASSES[use]} milk in {self.name}, and the model needs "
                "some of every class. Enter a small quantity in one month."
            )
        return update

    def values(self, update: Update, rules: Rules) -> pd.Series:
        """What the baseline's components are worth under some rules."""
        values = update.component_values(self.pools.prices(rules))
        if len(worthless := values.index[~(values > 0)]):
            raise NoBaseline(
                f"Over {self.name}, {some(map(join_keys, worthless), 3)} would be worth nothing or less, and the "
                "model's wedges are ratios of positive prices. Check the product prices against the make allowances."
            )
        return values

    def baseline(self, update: Update, rules: Rules) -> Baseline:
        benchmark = update.benchmark(self.values(update, rules))
        if len(losing := benchmark.feed_share.index[benchmark.feed_share >= 1]):
            raise NoBaseline(f"Feed would cost more than milk earns in {some(losing)}. Check the prices and FC.")
        data = replace(self.base, benchmark=benchmark, notes=self.caveats(update.treatment))
        table, rows = self._states
        return with_period(data, f"{self.source} {CARRIED}", self.name, rows, table, self.tables.where(table))

    def caveats(self, treatment: Treatment) -> list[str]:
        """What must travel with the baseline, into every run that uses it."""
        return [
            *self.breaks,
            *self.stand_ins,
            *(["Unpooled milk follows the paper's rule."] if treatment.rule == "paper" else []),
            *(["Unpooled cheese milk is paid Class III."] if treatment.cheese_is_paid_class_iii else []),
        ]

    @property
    def _states(self) -> tuple[Table, pd.DataFrame]:
        """The figures by state that are nearest in time."""
        year, receipts = self.pools.months[0].year, self.tables[RECEIPTS]
        if year == BASE_YEAR:
            return STATE_MILK_2017, self.tables[STATE_MILK_2017]
        return RECEIPTS, receipts[receipts["year"] == min(receipts["year"], key=lambda other: abs(other - year))]

    def files(self, data: Baseline) -> dict[str, pd.DataFrame]:
        """The eight tables, and two that give their period and the states' shares."""
        months, (table, states) = self.pools.months, self._states
        period = {"first_month": str(months[0]), "last_month": str(months[-1]), "caveats": [*data.notes, IMPUTED]}
        files = eight_tables(data.benchmark) | {PERIOD.name: pd.DataFrame(period)}
        return files | {table.name: states} if table is RECEIPTS else files


def load_period(source: Source, settings: Settings) -> Period:
    base = load(source.beside(US2017.folder, builtin=True), Settings(ROLES))
    tables = OrderTables(source, base.benchmark.regions)
    months = chosen_months(settings, tables.latest)
    return Period(tables, base, order_checks.checked_pools(tables, months, base.benchmark.milk_used))


def eight_tables(data: Benchmark) -> dict[str, pd.DataFrame]:
    levels = {
        "cropland_rent": data.rent_per_acre,
        "component_values": data.component_values,
        "component_quantities": data.component_quantities,
        "product_shipments": data.product_shipments,
        "milk_shipments": data.milk_shipments,
        "crop_production_values": data.crop_values,
        "crop_acres": data.crop_acres,
        "dairy_feed_use_values": data.purchased_feed,
    }
    return {
        table.name: levels[table.name].reset_index().set_axis([column.name for column in table.columns], axis=1)
        for table in US2017.tables
    }
