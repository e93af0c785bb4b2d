"""Free entry against the quota, in words and tables."""

from collections.abc import Hashable, Sequence

import pandas as pd

from milkshed.common.names import some
from milkshed.models.entry_exit.equilibrium import Equilibrium
from milkshed.models.entry_exit.outcomes import by_period, distributions, outcomes, priced_periods, stays_below_quota
from milkshed.models.entry_exit.parameters import Quota
from milkshed.reports.entry_exit.charts import equilibrium_charts
from milkshed.results import Basis, Exhibit, Result, diff

FREE, QUOTA = "Free entry", "Quota"
# The heading and the decimals of each column of Table 2.
TABLE_2 = {
    "exit_point": ("Exit point", 3),
    "entry_mass": ("Entry", 2),
    "industry_mass": ("Farms", 2),
    "exit_rate": ("Exit, %", 1),
    "price": ("Price", 1),
    "exit_log_output": ("ln q", 2),
    "quota_cost": ("Quota cost", 1),
}
HEADINGS = {name: heading for name, (heading, _) in TABLE_2.items()}
DECIMALS: dict[Hashable, int] = dict(TABLE_2.values())


def summarise(free: Equilibrium, limited: Equilibrium, quota: Quota) -> Result:
    before, after = by_period(free.values), by_period(limited.values)
    densities = distributions({FREE: free.values, QUOTA: limited.values})
    shown = {FREE: before[list(TABLE_2)].drop(columns="quota_cost"), QUOTA: after[list(TABLE_2)]}
    errors = pd.DataFrame({FREE: free.errors, QUOTA: limited.errors}).rename_axis("variable")
    exhibits = {
        "equilibrium": Exhibit(
            "The equilibrium without and with the quota (laid out as the paper's Table 2)",
            pd.concat({name: table.rename(columns=HEADINGS) for name, table in shown.items()}, axis=1),
            DECIMALS,
            "Farms with a productivity below the exit point leave at the end of the period. Entry and farms are shares "
            "of the farms in period 0. The price and the quota cost are in ct/kg. ln q is the log of the output that a "
            "farm at the exit point expects next period.",
        ),
        "difference": Exhibit(
            "The quota less free entry", (after - before)[list(TABLE_2)].rename(columns=HEADINGS), DECIMALS
        ),
        "quadrature": Exhibit(
            "Quadrature error: the largest change when the model is solved on a second rule",
            errors,
            decimals=-1,
            note="Exit points in units of productivity; the others as shares.",
            printed=False,
        ),
    }
    error = max(free.error, limited.error)
    notes = [
        f"The quadrature error is about {error:.0e}, with {min(free.nodes)} to {max(free.nodes)} nodes a period.",
        "The last periods reflect the horizon, after which farms and quota are worth nothing.",
    ]
    if any(table["exit_point"].iloc[:-1].isna().any() for table in (before, after)):
        notes.append("Where the exit point is empty no farm leaves: it lies below every farm, or at minus infinity.")
    if quota.ends is not None and quota.ends > before.index[-1]:
        notes.append(f"quota_ends is {quota.ends}, after the horizon, so the quota holds in every period.")
    return Result(
        _headline(before, after, quota, free, limited),
        diff([*outcomes(before), *free.declared], [*outcomes(after), *limited.declared]),
        exhibits,
        notes,
        equilibrium_charts({FREE: before, QUOTA: after}, densities),
        files={"distributions": densities},
        record={
            "quadrature": {"error": error, "nodes": free.nodes},
            "starting_values": "Before each solve, Newton's method is tried on the second quadrature rule.",
        },
    )


def basis(is_paper: bool, changed: Sequence[str], horizon: int) -> Basis:
    """`changed` names the parameters of Table 1 that the user's settings replace."""
    edits = f", with {some(changed)} changed" if changed else ""
    years = f"{horizon} period{'s' * (horizon > 1)}"
    if is_paper:
        source = f"West German dairy farms (Kersting, Hüttel and Odening){edits}"
        return Basis(source, "2003", f"{years} of a year, to {2003 + horizon}", "euros, euro cents (ct) and kg of milk")
    units = "kg of milk, and your parameters' money, of which a ct is a hundredth"
    return Basis(f"your own parameters{edits}", "whose base year is period 0", years, units)


def _headline(
    before: pd.DataFrame, after: pd.DataFrame, quota: Quota, free: Equilibrium, limited: Equilibrium
) -> list[str]:
    last, priced = before.index[-1], priced_periods(limited.values)
    policy = f"a tradable cap of {quota.mass:g} on the mass of farms" if quota.is_cap else "a tradable quota"
    if quota.ends is not None and quota.ends <= last:
        policy += f" that ends in period {quota.ends}"
    policy += "".join(f", and {phrase[0].lower()}{phrase[1:]}" for phrase in limited.moved)

    def told(name: str, period: int, form: str, where: str = "") -> tuple[str, str]:
        """The figure with the quota, and how that of free entry compares."""
        own, other = (form.format(table.at[period, name]) for table in (after, before))
        return own, "as with free entry" if own == other else f"against {other}{where}"

    leaving = "{} of farms leave at the end of period 0, {}.".format(
        *told("exit_rate", 0, "{:.1f}%", " with free entry")
    )
    prices = "Milk sells for {} ct/kg in period 1, {}.".format(*told("price", 1, "{:.1f}"))
    ending = "By period {} farms number {} of the start, {}, and average {} kg of milk, {}.".format(
        last, *told("industry_mass", last, "{:.0%}"), *told("farm_output", last, "{:,.0f}")
    )
    lines = [f"With {policy}, {leaving}", prices, ending]
    fewer = f"farm numbers stay below its limit, {100 * quota.mass:g}% of those in period 0"
    if not priced:
        if quota.ends == 1:
            reason = "it ends before any entrant would need it"
        elif stays_below_quota(limited.values, quota.ends):
            reason = fewer
        else:
            reason = "its price is nil or negligible in every period"
        if limited.moved:
            return [f"The quota does not bind: {reason}. The differences come from the other levers.", *lines]
        return [
            f"The quota does not bind: {reason}. It has no effect worth quoting.",
            f"With free entry, {before.at[0, 'exit_rate']:.1f}% of farms leave at the end of period 0. By period "
            f"{last} farms number {before.at[last, 'industry_mass']:.0%} of the start, and average "
            f"{before.at[last, 'farm_output']:,.0f} kg of milk.",
        ]

    def cost(t: int) -> str:
        ct = after.at[t - 1, "quota_cost"]
        return f"{ct:.1f} ct/kg" if ct >= 1 else f"{ct:.2g} ct/kg"

    if all(stays_below_quota(one.values, quota.ends) for one in (free, limited)):
        dearest = max(priced, key=lambda t: after.at[t - 1, "quota_cost"])
        return [
            f"The quota does not bind: {fewer}, even with free entry. The schedule (27) still charges up to "
            f"{cost(dearest)} below that limit, which is all that the quota does here; quota=cap would charge nothing.",
            *lines,
        ]
    first = "first costs" if priced[0] == 1 else f"has no price to speak of until period {priced[0]}, when it costs"
    return [lines[0], f"Quota {first} {cost(priced[0])}. {prices}", ending]
