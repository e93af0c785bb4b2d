"""Free entry against the quota, in words and tables."""

from collections.abc import Hashable

import pandas as pd

from milkshed.models.entry_exit.equilibrium import Equilibrium
from milkshed.models.entry_exit.outcomes import by_period, distributions, outcomes
from milkshed.models.entry_exit.parameters import Quota
from milkshed.reports.entry_exit.charts import equilibrium_charts
from milkshed.results import Exhibit, Result, diff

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
            "The equilibrium without and with the quota (the paper's Table 2)",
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
        _headline(before, after, quota),
        diff(outcomes(before), outcomes(after)),
        exhibits,
        notes,
        equilibrium_charts({FREE: before, QUOTA: after}, densities),
        files={"distributions": densities},
        record={
            "quadrature": {"error": error, "nodes": free.nodes},
            "starting_values": "Before each solve, Newton's method is tried on the second quadrature rule.",
        },
    )


def _headline(before: pd.DataFrame, after: pd.DataFrame, quota: Quota) -> list[str]:
    last = before.index[-1]
    policy = f"a tradable cap of {quota.mass:g} on the mass of farms" if quota.is_cap else "a tradable quota"
    if quota.ends is not None and quota.ends <= last:
        policy += f" that ends in period {quota.ends}"

    def pair(name: str, period: int, form: str) -> tuple[str, str]:
        return form.format(after.at[period, name]), form.format(before.at[period, name])

    return [
        "With {}, {} of farms leave at the end of period 0, against {} with free entry.".format(
            policy, *pair("exit_rate", 0, "{:.1f}%")
        ),
        "Quota first costs {:.1f} ct/kg. Milk sells for {} ct/kg in period 1, against {}.".format(
            after.at[0, "quota_cost"], *pair("price", 1, "{:.1f}")
        ),
        "By period {} farms number {} of the start, against {}, and average {} kg of milk, against {}.".format(
            last, *pair("industry_mass", last, "{:.0%}"), *pair("farm_output", last, "{:,.0f}")
        ),
    ]
