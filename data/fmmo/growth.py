"""How a period differs from 2017, in the figures that carry the paper's tables forward."""

from dataclasses import dataclass, field

import pandas as pd

from milkshed.common.names import some
from milkshed.data.fmmo import state_production
from milkshed.data.fmmo.loader import Data
from milkshed.data.fmmo.order_layout import (
    CLASS_USE,
    EXPORTS,
    INDEXES,
    MILK_GROWTH,
    POPULATION,
    RECEIPTS,
    STATE_MILK_2017,
    by_state,
)
from milkshed.data.fmmo.order_tables import OrderTables
from milkshed.data.fmmo.periods import BASE_YEAR, calendar_year, in_words
from milkshed.errors import InputError
from milkshed.models.fmmo.updating import Growth
from milkshed.models.pricing.pools import FIRST, Pools
from milkshed.output.states import NAMES
from milkshed.tables import Problems, Table
from milkshed.tables.scale import contradiction

BASE_MONTHS = calendar_year(BASE_YEAR)
MOST_GROWTH = 5.0  # or its inverse: beyond it, a figure is in another unit
STALEST = 2  # years for which an earlier figure may stand in


class NoBaseline(InputError):
    """The data are sound, but too few for a baseline. Prices and pools can still be had."""


@dataclass
class GrowthReader:
    tables: OrderTables
    base: Data
    pools: Pools
    notes: list[str] = field(default_factory=list)  # what stood in for a missing figure
    problems: Problems = field(default_factory=Problems)

    def read(self) -> Growth:
        tables, pools = self.tables, self.pools
        milk = self._milk()
        if not BASE_MONTHS.isin(tables.months_in(CLASS_USE)).all():
            raise NoBaseline(
                f"{tables.where(CLASS_USE)} lacks {BASE_YEAR}, from which pools' growth is measured. Add it."
            )
        first_orders = tables.orders_in(BASE_MONTHS)
        then, now = (
            pd.DataFrame(pooled.sum(axis=0), orders)
            for pooled, orders in (
                (tables.pooled_milk(BASE_MONTHS, first_orders), first_orders),
                (pools.milk, pools.orders),
            )
        )
        people_then, people = self._population(BASE_YEAR), self._population(self._year_of(POPULATION, "population"))
        a_head_then, a_head = (
            pooled[FIRST].sum() / heads[pooled.index].sum() for pooled, heads in ((then, people_then), (now, people))
        )
        growth = Growth(
            milk,
            self._plausible(CLASS_USE, "pooled milk", (now.sum(axis=1) / then.sum(axis=1)).dropna()),
            self._plausible(POPULATION, "population", people / people_then),
            a_head / a_head_then,
            self._exports(),
            *self._indexes(),
        )
        self.problems.raise_if_any()
        return growth

    def _plausible(self, table: Table | str, what: str, growth: pd.Series) -> pd.Series:
        where = table if isinstance(table, str) else self.tables.where(table)
        for name, ratio in growth[(growth > MOST_GROWTH) | (growth < 1 / MOST_GROWTH)].head(1).items():
            evidence = f"{what} ({name}) comes to {ratio:.3g} times its level of {BASE_YEAR}"
            contradiction(self.tables.source, self.problems, where, evidence, ratio)
        return growth

    def _milk(self) -> pd.Series:
        """From the user's NASS figures if they cover the period, and otherwise from milk_growth."""
        tables, months, regions = self.tables, self.pools.months, self.base.benchmark.regions
        if months.equals(BASE_MONTHS):
            return pd.Series(1.0, regions)
        lack = "the data hold no download from NASS"
        if tables.downloads:
            try:
                return self._milk_from_nass()
            except state_production.NotCovered as gap:
                lack = str(gap)
        tables.respell(MILK_GROWTH, "region", regions, self.problems)
        self.problems.raise_if_any()
        rows = tables[MILK_GROWTH]
        rows = rows[(rows["first_month"] == str(months[0])) & (rows["last_month"] == str(months[-1]))]
        if rows.empty:
            raise NoBaseline(
                f"Milk production by region is not known for {in_words(months)}: {tables.where(MILK_GROWTH)} has no "
                f"such period, and {lack}. Download '{state_production.ITEM}' by state from NASS Quick Stats, "
                "and put the file in the folder that --data names."
            )
        if absent := [region for region in regions if region not in set(rows["region"])]:
            raise InputError(f"{tables.where(MILK_GROWTH)}: {in_words(months)} lacks {some(absent)}. Add the rows.")
        if tables.downloads:
            self.notes.append(f"{lack}, so milk production is from {tables.where(MILK_GROWTH)}.")
        self.notes += list(rows["remark"].dropna().unique()) if "remark" in rows else []
        return self._plausible(MILK_GROWTH, "milk production", rows.set_index("region")["milk_over_2017"])

    def _milk_from_nass(self) -> pd.Series:
        figures, files = self.tables.state_figures, some(path.name for path in self.tables.downloads)
        in_2017 = 1e6 * self._by_state(STATE_MILK_2017, BASE_YEAR)
        receipts = self._by_state(RECEIPTS, self.tables[RECEIPTS]["year"].max())  # they cover every state
        now, notes = state_production.production(figures, self.pools.months, receipts / receipts.sum() * in_2017.sum())
        try:  # the download's own 2017 has the same revisions as its later years
            then, _ = state_production.production(figures, BASE_MONTHS, in_2017)
        except state_production.NotCovered:
            then = in_2017
        self.notes += [f"Milk production is from {files}.", *notes]
        growth = self._by_region(now, RECEIPTS) / self._by_region(then, STATE_MILK_2017)
        return self._plausible(files, "milk production", growth)

    def _by_state(self, table: Table, year: int) -> pd.Series:
        return by_state(self.tables[table], year, table, self.tables.where(table))

    def _by_region(self, figures: pd.Series, table: Table) -> pd.Series:
        # The capital has people and no cows.
        if absent := [NAMES[code] for code in self.base.state_regions if code not in figures and code != "DC"]:
            raise InputError(f"{self.tables.where(table)}: the year in use lacks {some(absent)}. Add the rows.")
        return figures.groupby(self.base.state_regions).sum()

    def _population(self, year: int) -> pd.Series:
        if year not in set(self.tables[POPULATION]["year"]):
            raise NoBaseline(f"{self.tables.where(POPULATION)} lacks {year}, from which growth is measured. Add it.")
        return self._by_region(self._by_state(POPULATION, year), POPULATION)

    def _year_of(self, table: Table, what: str) -> int:
        """The first month's year or, until that is published, one shortly before."""
        wanted, years = self.pools.months[0].year, self.tables[table]["year"]
        if (usable := years[years.between(wanted - STALEST, wanted)]).empty:
            raise NoBaseline(f"{self.tables.where(table)} has no {what} for {wanted}. Add that year.")
        if usable.max() != wanted:
            self.notes.append(f"The tables have no {what} for {wanted}, so {usable.max()}'s figures stand in.")
        return int(usable.max())

    def _exports(self) -> float:
        if self.pools.months[0].year == BASE_YEAR:
            return 1.0
        year = self._year_of(EXPORTS, "exports")
        exports = 1e6 * self.tables[EXPORTS].set_index("year")["value_million_usd"][[year]]
        return float(self._plausible(EXPORTS, "exports", exports / self.base.benchmark.export_value.sum()).iloc[0])

    def _indexes(self) -> pd.Series:
        """The deflator and the feed value. Each month has its quarter's figure."""
        table = self.tables[INDEXES].set_index("quarter")[["GDPDEF", "FC"]].sort_index()
        then, now = (months.asfreq("Q").astype(str) for months in (BASE_MONTHS, self.pools.months))
        late = now[now > table.index[-1]].unique()
        if len(absent := then.union(now).unique().difference(table.index).difference(late if len(late) < 3 else [])):
            raise NoBaseline(f"{self.tables.where(INDEXES)} lacks {some(absent)}. Add those quarters.")
        if len(late):
            self.notes.append(f"The price indexes end in {table.index[-1]}, which stands in for {some(late)}.")
        growth = table.reindex(now, method="ffill") / table.loc[then].mean()
        for index in growth:
            self._plausible(INDEXES, index, growth[index])
        return growth.mean()
