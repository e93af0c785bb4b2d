"""A change of pricing rules in equilibrium, beside its static figure."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from milkshed.algebra import Model
from milkshed.models.fmmo.calibration import NATION
from milkshed.models.fmmo.repricing import ONE_YEAR, Repricing
from milkshed.models.fmmo.supply import short_run
from milkshed.models.pricing.rules import ALLOWANCES
from milkshed.models.pricing.static import ALL_ORDERS, RuleChange
from milkshed.reports.fmmo.policy import dollars
from milkshed.results import Chart, Exhibit, Result, column

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FARM_PRICE, MILK = ("", "Farm price, $/cwt"), ("", "Milk, %")
MONEY = {"consumer_surplus": "U.S. consumers", "farm_rent": "Farms", "land_rent": "Land", "processor_rent": "Plants"}
RELATIVE_PRICES = (
    "With competitive plants only relative class prices matter: what the rules take off the price of milk, plants bid "
    "back in premiums. So higher make allowances alone raise the farm price here, by making Class I dearer against the "
    "other classes, and lower ones reduce it. If plants keep the saving instead (plants_keep=1), farms lose by them."
)


def assumption(m: Model, plants_keep: float) -> str:
    elasticities = set(short_run(m).values())
    horizon = "at the elasticities of milk supply that you set" if elasticities else "in the long run"
    if len(elasticities) == 1 and len(short_run(m)) == len(m.regions):
        horizon = f"at a supply elasticity of {max(elasticities):g}"
    return f"In equilibrium {horizon}, with plants keeping {plants_keep:.0%} of any saving on make allowances"


def without_a_change(static: Result, as_set: Result) -> Result:
    """The model has nothing to add but its levels, which results.csv holds."""
    warnings = [line for line in as_set.headline if line.startswith("WARNING")]
    return replace(static, headline=[*warnings, *static.headline], results=_both(static, as_set))


def result(
    static: Result,
    as_set: Result,
    four: Mapping[tuple[float | None, float], pd.DataFrame],
    change: RuleChange,
    shock: Repricing,
) -> Result:
    pools = 1e6 * change.effects(change.pool_value).loc[ALL_ORDERS].sum()
    static_rows = {
        "static, a pooled cwt": {FARM_PRICE: pools / change.pooled_cwt[ALL_ORDERS]},
        "static, over all U.S. milk": {FARM_PRICE: pools / (shock.data.milk_produced.sum() / 100)},
    }
    rows = {
        f"{'one year' if elasticity else 'long run'}, plants_keep={keep:g}": _row(results)
        for (elasticity, keep), results in four.items()
    }
    prices, own = [row[FARM_PRICE] for row in rows.values()], _row(as_set.results)
    if not any(pd.Series(row).sub(pd.Series(own)).abs().max() < 1e-3 for row in rows.values()):
        rows["as you set"] = own
    frame = pd.DataFrame([*static_rows.values(), *rows.values()], [*static_rows, *rows]).rename_axis("Assumption")
    frame.columns = pd.MultiIndex.from_tuples(frame.columns)

    low, high = min(prices), max(prices)
    sign = ", so even its sign depends on the assumption" if low < -5e-4 and high > 5e-4 else ""
    spread = (
        f"The U.S. farm price changes by {dollars(own[FARM_PRICE], 3)}/cwt. Over four assumptions it ranges from "
        f"{dollars(low, 3)} to {dollars(high, 3)}{sign}. "
        f"The static figure, over all U.S. milk, is {dollars(frame[FARM_PRICE].iloc[1], 3)}."
    )
    warnings = [line for line in as_set.headline if line.startswith("WARNING")]
    lines = [line for line in as_set.headline if line not in warnings]
    lines.insert(next(at for at, line in enumerate(lines) if line.startswith("In equilibrium")) + 1, spread)
    note = (
        "The equilibrium rows are over all U.S. milk, pooled or not. One year is "
        f"supply_elasticity={ONE_YEAR:g}, which is an assumption, and only milk supply is short-run."
    )
    decimals = dict.fromkeys(frame.columns, 1) | {FARM_PRICE: 3, MILK: 2}
    assumptions = Exhibit("The static figure and the equilibrium under four assumptions", frame, decimals, note)
    details = {name: replace(exhibit, printed=False) for name, exhibit in as_set.exhibits.items()}
    chart = Chart("Change in the farm price, by assumption", partial(_prices, frame[FARM_PRICE]), (9, 3.6))
    return replace(
        as_set,
        headline=[*warnings, *static.headline, *lines],
        results=_both(static, as_set),
        exhibits={"assumptions": assumptions} | static.exhibits | details,
        notes=list(dict.fromkeys([*_allowances(change, shock), *static.notes, *as_set.notes])),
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
