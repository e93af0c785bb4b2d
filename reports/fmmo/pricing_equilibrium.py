"""A change of pricing rules in equilibrium, beside its static figure."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from milkshed.algebra import Model
from milkshed.models.fmmo.calibration import NATION
from milkshed.models.fmmo.repricing import Repricing
from milkshed.models.fmmo.supply import ONE_YEAR
from milkshed.models.pricing.rules import ALLOWANCES
from milkshed.models.pricing.static import ALL_ORDERS, RuleChange
from milkshed.reports.fmmo.caveats import horizon
from milkshed.reports.fmmo.policy import dollars
from milkshed.results import Chart, Exhibit, Result, column

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FARM_PRICE, MILK = ("", "Farm price, $/cwt"), ("", "Milk, %")
STATIC = "static, over all U.S. milk"
MONEY = {"consumer_surplus": "U.S. consumers", "farm_rent": "Farms", "land_rent": "Land", "processor_rent": "Plants"}
UNPOOLED = (
    "The equilibrium rests on imputed unpooled milk. To see how much, change unpooled_cheese_price or unpooled_rule."
)
RELATIVE_PRICES = (
    "With competitive plants only relative class prices matter: what the rules take off the price of milk, plants bid "
    "back in premiums. So higher make allowances, raised together, raise the farm price here, by making Class I dearer "
    "against the other classes. One raised alone also moves Class III against Class IV, and can go either way. "
    "plants_keep=1 assumes instead that plants keep the saving."
)


def assumption(m: Model, plants_keep: float, results: pd.DataFrame) -> str:
    return (
        f"What follows, and results.csv, are for {horizon(m)}, with plants keeping {plants_keep:.0%} of any saving on "
        f"make allowances. There the U.S. farm price changes by {dollars(_row(results)[FARM_PRICE], 3)}/cwt"
    )


def assumptions(four: Mapping[str, pd.DataFrame], change: RuleChange, shock: Repricing) -> pd.DataFrame:
    """The two static figures, and a row for each equilibrium's results."""
    pools = 1e6 * change.effects(change.pool_value).loc[ALL_ORDERS].sum()
    rows = {
        "static, a pooled cwt": {FARM_PRICE: pools / change.pooled_cwt[ALL_ORDERS]},
        STATIC: {FARM_PRICE: pools / (shock.data.milk_produced.sum() / 100)},
    } | {name: _row(results) for name, results in four.items()}
    table = pd.DataFrame(rows.values(), pd.Index(rows, name="Assumption"))
    return table.set_axis(pd.MultiIndex.from_tuples(table.columns), axis=1)


def spread(table: pd.DataFrame) -> str:
    prices = table.dropna()[FARM_PRICE]
    low, high = prices.min(), prices.max()
    sign = ", so even its sign depends on the assumption" if low < -5e-4 and high > 5e-4 else ""
    return (
        f"The static figure over all U.S. milk is {dollars(table[FARM_PRICE][STATIC], 3)}/cwt. In equilibrium the U.S. "
        f"farm price changes by {dollars(low, 3)} to {dollars(high, 3)} under four assumptions{sign}."
    )


def without_a_change(static: Result, as_set: Result) -> Result:
    """The model has nothing to add but its levels, which results.csv holds."""
    warnings = [line for line in as_set.headline if line.startswith("WARNING")]
    return replace(static, headline=[*warnings, *static.headline], results=_both(static, as_set))


def result(static: Result, as_set: Result, table: pd.DataFrame, change: RuleChange, shock: Repricing) -> Result:
    own = pd.Series(_row(as_set.results))
    if (table.dropna() - own).abs().max(axis=1).min() > 1e-3:
        table = pd.concat([table, own.to_frame("as you set").T]).rename_axis(table.index.name)
    note = (
        "The equilibrium rows are over all U.S. milk, pooled or not. One year is "
        f"supply_elasticity={ONE_YEAR:g}, which is an assumption, and only milk supply is short-run."
    )
    decimals = dict.fromkeys(table.columns, 1) | {FARM_PRICE: 3, MILK: 2}
    exhibit = Exhibit("The static figure and the equilibrium under four assumptions", table, decimals, note)
    details = {name: replace(one, printed=False) for name, one in as_set.exhibits.items()}
    chart = Chart("Change in the farm price, by assumption", partial(_prices, table[FARM_PRICE]), (9, 3.6))
    return replace(
        as_set,
        results=_both(static, as_set),
        exhibits={"assumptions": exhibit} | static.exhibits | details,
        notes=list(dict.fromkeys([*_allowances(change, shock), *static.notes, *as_set.notes, UNPOOLED])),
        charts=static.charts | {"assumptions": chart} | as_set.charts,
        files=static.files | as_set.files,
    )


def _both(static: Result, as_set: Result) -> pd.DataFrame:
    return pd.concat([static.results, as_set.results], ignore_index=True)


def _row(results: pd.DataFrame) -> dict[tuple[str, str], float]:
    return {
        FARM_PRICE: column(results, "us_milk_price", "change").iloc[0],
        MILK: column(results, "us_milk_produced", "percent_change").iloc[0],
    } | {("Million dollars a year", who): column(results, name, "change")[NATION] for name, who in MONEY.items()}


def _allowances(change: RuleChange, shock: Repricing) -> list[str]:
    if ALLOWANCES not in change.months_changed:
        return ["The make allowances do not differ, so plants have no saving to keep, and plants_keep has no effect."]
    saving = shock.saving.sum() / 1e6
    return [
        f"The make allowances {'save' if saving >= 0 else 'cost'} the orders' cheese and butter-powder plants "
        f"{abs(saving):,.0f} million dollars, unpooled milk included. plants_keep is the share of that which falls on "
        "their margin.",
        RELATIVE_PRICES,
    ]


def _prices(changes: pd.Series, figure: Figure) -> None:
    ax, changes = figure.subplots(), changes[::-1]
    colours = ["C6" if name.startswith("static") else "C0" for name in changes.index]
    ax.bar_label(ax.barh(changes.index, changes, color=colours), fmt="{:+z.3f}", padding=3)
    ax.axvline(0, color="black", linewidth=0.6)
    ax.use_sticky_edges = False
    ax.margins(x=0.12)
    ax.set_xlabel("$/cwt")
