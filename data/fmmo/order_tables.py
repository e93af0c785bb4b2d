"""From AMS's tables to the pools of some months."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
import pandas as pd

from milkshed.common.names import match, some, suggest
from milkshed.data.fmmo import state_production
from milkshed.data.fmmo.order_layout import (
    ADVANCED_PRICES,
    CLASS_USE,
    FINAL_PRICES,
    FROM_AMS,
    MILK_GROWTH,
    ORDERS,
    PRODUCTS,
    SUPPORTING,
    TESTS,
)
from milkshed.data.fmmo.periods import in_words
from milkshed.data.order_rules import read_rules
from milkshed.errors import InputError
from milkshed.models.pricing.formulas import Survey
from milkshed.models.pricing.pools import CLASSES, NONFAT_SPLIT, THIRD, Pools
from milkshed.tables import Problems, Source, Table

ALL_ORDERS = "All"  # AMS's totals may stay in the tables


class OrderTables:
    """The user's tables, with the built-in ones for those left out. AMS's four come together or not at all."""

    def __init__(self, source: Source, regions: list[str]) -> None:
        self.source, self.regions = source, regions
        self.downloads = state_production.files_in(source)
        own = [table for table in ORDERS.tables if source.has(table.name)]
        if source.has("component_values") and not source.has(CLASS_USE.name):
            raise InputError(
                f"{source.path} holds a baseline, and this runner reads the orders' monthly tables. "
                "`milkshed template orders DIR` copies them."
            )
        if set(own) & set(FROM_AMS) or not (own or self.downloads):
            own += FROM_AMS
        self.borrowed = [table for table in ORDERS.tables if table not in own]
        self._builtin = source.beside(ORDERS.folder, builtin=True)
        wanted = (*FROM_AMS, *SUPPORTING)
        self._frames = source.read([table for table in wanted if table in own])
        self._frames |= self._builtin.read([table for table in wanted if table in self.borrowed])
        self.rules = read_rules(source)
        self.state_figures = state_production.read(source, self.downloads)

        problems = Problems()
        for table in (CLASS_USE, TESTS):
            self.respell(table, "region", [*self.rules.orders, ALL_ORDERS], problems)
            self.respell(table, "class", CLASSES, problems)
        problems.raise_if_any()

    def __getitem__(self, table: Table) -> pd.DataFrame:
        return self._frames[table.name]

    def where(self, table: Table, row: int | None = None) -> str:
        if table in self.borrowed:
            return f"the built-in {self._builtin.where(table.name, row)}"
        return self.source.where(table.name, row)

    def respell(self, table: Table, column: str, known: Iterable[str], problems: Problems) -> None:
        """Give a column's names their known spelling, and refuse any others."""
        names, known = self[table][column], list(known)
        spelling = {name: match(name, known) for name in names.unique()}
        for row, name in names.drop_duplicates().items():
            if spelling[name] is None:
                problems.add(self.where(table, row), f"there is no {column} '{name}'. {suggest(name, known)}")
        self[table][column] = names.map(spelling)

    @property
    def latest(self) -> pd.PeriodIndex:
        """The last period of milk_growth."""
        last, first = max(zip(self[MILK_GROWTH]["last_month"], self[MILK_GROWTH]["first_month"], strict=True))
        return pd.period_range(first, last, freq="M")

    @cached_property
    def class_use(self) -> pd.Series:
        """Pounds by month, order and class."""
        return 1e6 * self[CLASS_USE].set_index(list(CLASS_USE.key))["milk_million_lb"]

    def months_in(self, table: Table) -> pd.PeriodIndex:
        return pd.PeriodIndex(self[table]["month"].unique(), freq="M")

    def pools(self, months: pd.PeriodIndex) -> Pools:
        """Of the orders that existed in all these months."""
        problems = Problems()
        for table in (CLASS_USE, FINAL_PRICES, ADVANCED_PRICES):
            if len(absent := months.difference(covered := self.months_in(table))):
                remedy = "Choose other months, or add these to the tables that `milkshed template orders DIR` copies."
                problems.add(self.where(table), f"it lacks {in_words(absent)}. It has {in_words(covered)}. {remedy}")
        problems.raise_if_any()
        orders = self.orders_in(months)
        milk = self.pooled_milk(months, orders)
        surveys = (self.survey(table, months) for table in (FINAL_PRICES, ADVANCED_PRICES))
        return Pools(months, orders, milk, self._tests(months, orders, milk), *surveys)

    def orders_in(self, months: pd.PeriodIndex) -> list[str]:
        return [region for region in self.regions if self.rules.orders.get(region, months[0] + 1) <= months[0]]

    def pooled_milk(self, months: pd.PeriodIndex, orders: list[str]) -> np.ndarray:
        milk = self.class_use.reindex(pd.MultiIndex.from_product([months.astype(str), orders, CLASSES]))
        pounds = milk.to_numpy().reshape(len(months), len(orders), len(CLASSES))
        problems = Problems()
        for order, is_absent in zip(orders, np.isnan(pounds).swapaxes(0, 1), strict=True):
            if is_absent.any():
                classes = some(np.array(CLASSES)[is_absent.any(axis=0)])
                when = in_words(months[is_absent.any(axis=1)])
                message = f"{order} has no row for Class {classes} in {when}. Add it, with 0 if none was pooled."
                problems.add(self.where(CLASS_USE), message)
        for order, is_empty in zip(orders, (pounds[..., 0] == 0).T, strict=True):
            if is_empty.any():
                message = f"{order} has no Class I milk in {in_words(months[is_empty])}, though all of it is pooled."
                problems.add(self.where(CLASS_USE), f"{message} Correct the figure.")
        problems.raise_if_any()
        return pounds

    def _tests(self, months: pd.PeriodIndex, orders: list[str], milk: np.ndarray) -> np.ndarray:
        keys = pd.MultiIndex.from_product([months.year, orders, CLASSES])
        table = self[TESTS].assign(row=self[TESTS].index).set_index(list(TESTS.key)).reindex(keys)
        fat, nonfat, protein, other = (
            table[f"{name}_pct"].to_numpy().reshape(milk.shape) / 100
            for name in ("fat", "nonfat_solids", "protein", "other_solids")
        )
        as_one, apart = nonfat[..., None] * NONFAT_SPLIT, np.stack([protein, other], axis=-1)
        is_third = (np.arange(len(CLASSES)) == THIRD)[:, None]
        tests = np.concatenate([fat[..., None], np.where(is_third, apart, as_one)], axis=-1)
        tests[..., 0] = np.where((milk == 0) & np.isnan(fat), 0.0, fat)

        rules = self.rules.in_force(months)
        by_component = np.column_stack([rules[f"component_pricing.{order}"] == 1 for order in orders])[..., None]
        lacks = np.isnan(tests[..., 0]) | (by_component & (milk > 0) & np.isnan(tests).any(axis=-1))
        problems = Problems()
        for (year, order, use), row in table["row"][lacks.ravel()].items():
            if np.isnan(row):
                remedy = "Add it; for a year in progress, the tests to date or last year's will do."
                problems.add(self.where(TESTS), f"{order} has no row for Class {use} in {year}. {remedy}")
            else:
                solids = "protein_pct and other_solids_pct" if use == CLASSES[THIRD] else "nonfat_solids_pct"
                needs = f"fat_pct and, in an order that prices components, {solids}"
                problems.add(self.where(TESTS, int(row)), f"Class {use} needs {needs}. Fill it in.")
        problems.raise_if_any()
        return tests

    def survey(self, table: Table, months: pd.PeriodIndex) -> Survey:
        prices = self[table].set_index("month").reindex(index=months.astype(str), columns=list(PRODUCTS))
        return Survey(**{product: prices[product].to_numpy(dtype=float) for product in PRODUCTS})
