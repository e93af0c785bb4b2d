"""A change of pricing rules in words, tables and charts, with milk and product prices as they were."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from milkshed.models.pricing.formulas import Survey
from milkshed.models.pricing.rules import GROUPS, Rules, rule_of
from milkshed.models.pricing.static import ALL_ORDERS, RuleChange
from milkshed.reports.fmmo.policy import dollars
from milkshed.results import Basis, Chart, Exhibit, Result, diff

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

SETS = {
    "in_force": "the rules in force in each month",
    "before_2025": "the rules before the 2025 amendments",
    "amended": "the rules as amended in 2025",
}
LEFT_OUT = (
    "A differential is the one at the order's principal pricing point. Location adjustments, and those for "
    "extended-shelf-life milk and somatic cells, are left out."
)
TOTAL = {ALL_ORDERS: "All orders"}


def describe(before: str, after: str, figures: Mapping[str, float]) -> str:
    """The two sets of rules in a sentence."""
    names = [SETS.get(name, f"the rules of {name}") for name in (before, after)]
    own = [
        f"the mover as the {'higher' if figure else 'average'} of Classes III and IV"
        if name == "higher_of"
        else f"{name} at {figure:g} {rule_of(name).unit}"
        for name, figure in figures.items()
    ]
    if before == after:
        return f"Baseline: {names[0]}." + (f" Counterfactual: the same, with {', '.join(own)}." if own else "")
    return f"Baseline: {names[0]}. Counterfactual: {names[1]}{', with ' * bool(own)}{', '.join(own)}."


def result(change: RuleChange, rules: str, period: str, source: str, in_force: Rules, ams: pd.DataFrame) -> Result:
    is_change = bool(change.months_changed)
    exhibits = _changes(change, period) if is_change else _levels(change, period)
    if len(ams):
        gap = ams.xs("Gap", axis=1, level=1).abs().mean(axis=None)
        note = f"AMS's figures are by calendar year. The mean absolute gap is ${gap:.2f}/cwt."
        title = "Uniform prices under the rules in force, beside AMS's, $/cwt"
        exhibits["ams"] = Exhibit(title, ams.rename_axis("Order"), 2, note, printed=not is_change)
    return Result(
        headline=[rules, *(_effect(change, period) if is_change else _today(change, period))],
        results=diff(*change.outcomes()),
        exhibits=exhibits,
        notes=[*_barrels(change, in_force), *_partly_in_force(change), *_idle_adjuster(change), LEFT_OUT],
        charts=_charts(change, period),
        files={"monthly_prices": change.by_month()},
        basis=Basis(source, period, "static, with pooled milk and product prices as they were", "current dollars"),
    )


def _today(change: RuleChange, period: str) -> list[str]:
    value, price = change.pool_value.iloc[:, 0], change.uniform_price.iloc[:, 0]
    by_order = price.drop(ALL_ORDERS)
    return [
        f"In {period} the orders pooled {change.pooled_cwt[ALL_ORDERS] / 1e7:,.1f} billion pounds of milk, worth "
        f"{value[ALL_ORDERS]:,.0f} million dollars at test. The uniform price is ${price[ALL_ORDERS]:.2f}/cwt, from "
        f"${by_order.min():.2f} in {by_order.idxmin()} to ${by_order.max():.2f} in {by_order.idxmax()}.",
        "No rule differs in these months. To change one, try --set make_allowance.cheese=0.30 or "
        "--scenario amendments_2025.",
    ]


def _effect(change: RuleChange, period: str) -> list[str]:
    effects = change.effects(change.pool_value)
    a_cwt = 1e6 * effects.sum(axis=1) / change.pooled_cwt
    by_order, total = a_cwt.drop(ALL_ORDERS), effects.loc[ALL_ORDERS]
    lines = [
        f"Static, over {period}: the pools' value at test changes by {total.sum():+z,.1f} million dollars, or "
        f"{dollars(a_cwt[ALL_ORDERS])} a pooled cwt: from {dollars(by_order.max())} in {by_order.idxmax()} to "
        f"{dollars(by_order.min())} in {by_order.idxmin()}."
    ]
    parts = ", ".join(f"{group} {amount:+z,.0f}" for group, amount in total.items())
    return lines + [f"  By rule, each on top of those before it: {parts}."] * (len(total) > 1)


def _class_prices(change: RuleChange) -> pd.DataFrame:
    prices = change.distinct_class_prices
    return prices.set_axis([f"{use}, {order}".removesuffix(f", {ALL_ORDERS}") for order, use in prices.index])


def _levels(change: RuleChange, period: str) -> dict[str, Exhibit]:
    prices = change.class_price.iloc[:, 0].unstack(sort=False)
    columns = {("Class prices, $/cwt", use): prices[use] for use in prices} | {
        ("", "Uniform price, $/cwt"): change.uniform_price.iloc[:, 0],
        ("Pool", "Million pounds"): change.pooled_cwt / 1e4,
        ("Pool", "Million dollars at test"): change.pool_value.iloc[:, 0],
    }
    frame = pd.DataFrame(columns, index=change.pool_value.index).rename(TOTAL).rename_axis("Order")
    note = "Prices are at 3.5% fat. Class prices are the mean of the months; the uniform price is weighted by pounds."
    return {
        "pools": Exhibit(f"Prices and pools, {period}", frame, {key: 0 for key in columns if key[0] == "Pool"}, note)
    }


def _changes(change: RuleChange, period: str) -> dict[str, Exhibit]:
    def split(steps: pd.DataFrame, rows: str) -> pd.DataFrame:
        before, after, effects = steps.iloc[:, 0], steps.iloc[:, -1], change.effects(steps)
        columns = {("", "Baseline"): before, ("", "New rules"): after, ("", "Change"): after - before}
        columns |= {("Of which", group.capitalize()): effects[group] for group in effects if effects.shape[1] > 1}
        return pd.DataFrame(columns).rename(TOTAL).rename_axis(rows)

    values = split(change.pool_value, "Order")
    values["", "Change, $/cwt"] = values["", "Change"] * 1e6 / change.pooled_cwt.to_numpy()
    whole = dict.fromkeys(values.columns[:-1], 1)
    months = split(change.monthly_value.rename(str), "Month")
    return {
        "pool_values": Exhibit(f"Pool values at test, {period}, million dollars", values, whole),
        "uniform_prices": Exhibit(f"Uniform prices at 3.5% fat, {period}, $/cwt", split(change.uniform_price, "Order")),
        "class_prices": Exhibit(
            f"Class prices at 3.5% fat, mean of {period}, $/cwt", split(_class_prices(change), "Class")
        ),
        "months": Exhibit("All pools' value at test by month, million dollars", months, 1, printed=False),
    }


def _barrels(change: RuleChange, in_force: Rules) -> list[str]:
    """Where a set of rules asks for a cheese price that AMS did not publish."""

    def lacks(rules: Rules, survey: Survey) -> np.ndarray:
        return (rules["blocks_only"] != in_force["blocks_only"]) & np.isnan(survey.blocks)

    surveys = (change.pools.survey, change.pools.advanced_survey)
    unknown = np.any([lacks(rules, one) for rules in (change.before, change.after) for one in surveys], axis=0)
    causes = {
        1: "barrels had left the survey, so no price with barrels exists",
        0: "the tables have no price for blocks alone",
    }
    return [
        f"In {count} of the {len(unknown)} months {cause}. There both sets of rules use the cheese price that AMS "
        "did, and the effect of dropping barrels is left out."
        for blocks_only, cause in causes.items()
        if (count := (unknown & (in_force["blocks_only"] == blocks_only)).sum())
    ]


def _partly_in_force(change: RuleChange) -> list[str]:
    parts = [f"{group} in {months.sum()}" for group, months in change.months_changed.items() if not months.all()]
    count = len(change.pools.months)
    return [f"Of the {count} months, the two sets differ on {', '.join(parts)} only."] if parts else []


def _idle_adjuster(change: RuleChange) -> list[str]:
    is_changed = (change.after["mover_adjuster"] != change.before["mover_adjuster"]).any()
    if is_changed and (change.after["higher_of"] == 1).all():
        return ["mover_adjuster has no effect while the mover is the higher of the two. Add --set mover=average_of."]
    return []


def _charts(change: RuleChange, period: str) -> dict[str, Chart]:
    if not change.months_changed:
        prices = change.uniform_price.iloc[:, 0].drop(ALL_ORDERS).sort_values()
        return {"uniform_prices": Chart(f"Uniform prices, {period}", partial(_prices, prices), (8, 4.2))}
    by_order = change.effects(change.pool_value).div(change.pooled_cwt / 1e6, axis=0).rename(TOTAL)
    by_month = change.effects(change.monthly_value).rename(str)
    return {
        "effect_by_order": Chart(f"Static effect by order, {period}", partial(_by_order, by_order), (9, 5)),
        "effect_by_month": Chart("Static effect on all pools, by month", partial(_by_month, by_month), (9, 4.5)),
    }


def _prices(prices: pd.Series, figure: Figure) -> None:
    ax = figure.subplots()
    ax.bar_label(ax.barh(prices.index, prices), fmt="%.2f", padding=3)
    ax.set_xlabel("$/cwt at 3.5% fat")


def _by_order(effects: pd.DataFrame, figure: Figure) -> None:
    ax = figure.subplots()
    orders = [*effects.index[-1:], *effects[:-1].sum(axis=1).sort_values().index]
    _stack(effects.loc[orders], ax, is_across=True)
    ax.set_xlabel("change in pool value at test, $ a pooled cwt")


def _by_month(effects: pd.DataFrame, figure: Figure) -> None:
    ax = figure.subplots()
    _stack(effects, ax, is_across=False)
    ax.set_xticks(range(0, len(effects), 1 + len(effects) // 13))
    ax.set_ylabel("change in pool value at test, million dollars")


def _stack(effects: pd.DataFrame, ax: Axes, is_across: bool) -> None:
    """Gains stack on one side of zero and losses on the other. A dot marks their sum."""
    effects, net = effects.loc[:, effects.abs().max() > 0], effects.sum(axis=1)
    bars, zero, start = (ax.barh, ax.axvline, "left") if is_across else (ax.bar, ax.axhline, "bottom")
    gains = losses = np.zeros(len(effects))
    for group, effect in effects.items():
        style = {start: np.where(effect < 0, losses, gains), "color": f"C{GROUPS.index(group)}", "label": group}
        bars(effects.index, effect, **style)
        gains, losses = gains + effect.clip(lower=0), losses + effect.clip(upper=0)
    ax.plot(
        *((net, net.index) if is_across else (net.index, net)), "o", color="black", markerfacecolor="white", label="net"
    )
    zero(0, color="black", linewidth=0.6)
    ax.use_sticky_edges = False
    ax.figure.legend(loc="outside upper center", ncols=6)
