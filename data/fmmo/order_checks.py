"""Slips and breaks in AMS's tables, for the months of one run."""

import numpy as np
import pandas as pd

from milkshed.common.names import some
from milkshed.data.fmmo.order_layout import ADVANCED_PRICES, CLASS_USE, FINAL_PRICES, PRODUCTS, TESTS
from milkshed.data.fmmo.order_tables import OrderTables
from milkshed.data.fmmo.periods import BASE_YEAR, in_words
from milkshed.data.order_rules import ORDER_RULES
from milkshed.models.pricing.formulas import Prices
from milkshed.models.pricing.pools import CLASSES, FIRST, Pools
from milkshed.models.pricing.rules import GROUPS, not_in_force, rule_of
from milkshed.tables import Problems, Table
from milkshed.tables.scale import contradiction

# The least, the usual and the most. The limits are far outside anything seen, and well inside a slip of 100.
PRODUCT_PRICE = (0.1, 1.5, 10.0)  # $/lb
POOL_OVER_USE = (0.03, 0.7, 5.0)  # against the region's use of milk in 2017
TEST_RANGES = {
    "fat_pct": (0.3, 4.0, 60.0),
    "nonfat_solids_pct": (3.0, 9.0, 15.0),
    "protein_pct": (1.0, 3.3, 8.0),
    "other_solids_pct": (2.0, 5.8, 10.0),
}
BREAK = 0.3  # with the seasons, Class I use moves by up to a quarter


def checked_pools(tables: OrderTables, months: pd.PeriodIndex, use_in_2017: pd.Series) -> Pools:
    pools, problems = tables.pools(months), Problems()
    if early := not_in_force(tables.rules.in_force(months), pools.orders):
        message = f"no row of {some(early)} is in force in {in_words(months[:1])}. Add earlier rows."
        problems.add(tables.where(ORDER_RULES), message)

    def within(table: Table, figures: pd.Series, limits: tuple[float, float, float], evidence: str) -> None:
        """`figures` are by row. One line stands for a whole column in the wrong unit."""
        least, usual, most = limits
        if len(odd := figures[(figures < least) | (figures > most)]):
            more = f", and so do {len(odd) - 1} more rows" if len(odd) > 1 else ""
            where = tables.where(table, odd.index[0])
            contradiction(tables.source, problems, where, evidence.format(odd.iloc[0]) + more, odd.iloc[0] / usual)

    for table in (FINAL_PRICES, ADVANCED_PRICES):
        rows = tables[table][tables[table]["month"].isin(months.astype(str))]
        for product in rows.columns.intersection(PRODUCTS):
            within(table, rows[product], PRODUCT_PRICE, f"the price of {product} reads as {{:g}} dollars a pound")
    rows = tables[TESTS][tables[TESTS]["year"].isin(months.year)]
    for test, limits in TEST_RANGES.items():
        within(TESTS, rows[test][rows[test] > 0], limits, f"{test} reads as {{:g}} percent")
    rows = tables[CLASS_USE][tables[CLASS_USE]["month"].isin(months.astype(str))]
    pooled = rows.groupby(["month", "region"])["milk_million_lb"]
    share = 12e6 * pooled.transform("sum") / rows["region"].map(use_in_2017)
    evidence = f"the month's pool comes to {{:.3g}} times the milk that the region used in a month of {BASE_YEAR}"
    within(CLASS_USE, share[pooled.idxmax()], POOL_OVER_USE, evidence)
    problems.raise_if_any()

    _compare_with_announcements(tables, pools.prices(tables.rules.in_force(months)), months)
    return pools


def announced_prices(p: Prices) -> dict[Table, dict[str, np.ndarray]]:
    """What the formulas give for each column of announced prices."""
    return {
        FINAL_PRICES: {
            "class2": p.class_ii,
            "class3": p.final.class_iii,
            "class3_skim": p.final.class_iii_skim,
            "class4": p.final.class_iv,
            "class4_skim": p.final.class_iv_skim,
            "butterfat": p.final.fat,
            "nonfat_solids": p.final.nonfat_solids,
            "protein": p.final.protein,
            "other_solids": p.final.other_solids,
        },
        ADVANCED_PRICES: {
            "base_class1": p.base_class_i,
            "base_class1_skim": p.mover,
            "class3_skim": p.advanced.class_iii_skim,
            "class4_skim": p.advanced.class_iv_skim,
            "class2_skim": p.class_ii_skim,
            "butterfat": p.advanced.fat,
        },
    }


def _compare_with_announcements(tables: OrderTables, p: Prices, months: pd.PeriodIndex) -> None:
    """A gap means a mistyped price, or an amendment that the rules lack."""
    for table, computed in announced_prices(p).items():
        announced = tables[table].set_index("month").reindex(index=months.astype(str), columns=list(computed))
        is_off = (announced - pd.DataFrame(computed, announced.index)).abs() > 0.0101
        if is_off.any(axis=None):
            tables.source.warn(
                tables.where(table),
                f"in {in_words(months[is_off.any(axis=1)])} the rules in force do not give the announced "
                f"{some(is_off.columns[is_off.any()])}. Results use the product prices and order_rules: check both.",
            )


def breaks(tables: OrderTables, pools: Pools) -> list[str]:
    """Class I use far from its level in the surrounding years, and orders that had not yet begun."""
    daily = tables.class_use.xs(CLASSES[FIRST], level="class").unstack("region")
    daily = daily.set_axis(pd.PeriodIndex(daily.index, freq="M"))
    daily = daily.div(daily.index.days_in_month, axis=0)
    usual = daily[(daily.index >= pools.months[0] - 24) & (daily.index <= pools.months[-1] + 24)].median()
    found = []
    for order in pools.orders:
        change = daily.loc[pools.months, order] / usual[order] - 1
        for side, odd in (("below", change[change < -BREAK]), ("above", change[change > BREAK])):
            if len(odd):
                found.append(
                    f"A break in the data: {order}'s Class I use in {in_words(odd.index)} is "
                    f"{abs(odd.mean()):.0%} {side} its usual level. It is used as reported."
                )
    for order, start in tables.rules.orders.items():
        if pools.months[0] < start:
            found.append(f"{order} had no federal order until {start.strftime('%B %Y')}, so no pool of it is counted.")
    return found


def amendments(tables: OrderTables, months: pd.PeriodIndex) -> list[str]:
    """The changes of rules within the period, since prices before and after one are not alike."""
    rules, changes = tables.rules.in_force(months), []
    for position in range(1, len(months)):
        changed = {rule_of(name).group for name, by in rules.items() if abs(by[position] - by[position - 1]) > 0}
        if changed:
            groups = ", ".join(group for group in GROUPS if group in changed)
            changes.append(f"{in_words(months[[position]])} ({groups})")
    return [f"The rules in force changed within the period, in {' and '.join(changes)}."] if changes else []
