"""What is reported about an equilibrium: the columns of Table 2, and the distributions of Figures 5 and 6."""

from typing import Any

import numpy as np
import pandas as pd

from milkshed.models.entry_exit.equations import farm_density, mean_after, mean_size, shock_density
from milkshed.models.entry_exit.equilibrium import exit_mass, has_exit_point
from milkshed.models.entry_exit.parameters import Array
from milkshed.results import Outcome

MASS = "share of the farms in period 0"
UNITS = {
    "exit_point": "productivity",
    "entry_mass": MASS,
    "industry_mass": MASS,
    "exit_mass": MASS,
    "exit_rate": "%",
    "price": "ct/kg",
    "exit_log_output": "log kg",
    "quota_cost": "ct/kg",
    "quota_price": "money a farm",
    "farm_output": "kg a farm",
    "milk_output": "kg a farm of period 0",
}
WITHOUT_PERCENT = ("exit_point", "exit_mass", "exit_rate", "exit_log_output")
NEGLIGIBLE_PRICE = 1e-3  # of quota, in units of money; about 15 euros a farm in the paper's case
FEWEST_POINTS, MOST_POINTS = 160, 800


def by_period(e: Any) -> pd.DataFrame:
    """One row a period. Decisions belong to the period at whose end they are taken, so the last row has none."""
    rows = {t: _state(e, t) | (_decisions(e, t) if t in e.decisions else {}) for t in e.periods}
    return pd.DataFrame.from_dict(rows, orient="index").reindex(columns=list(UNITS)).rename_axis("period")


def _state(e: Any, t: int) -> dict[str, float]:
    output = e.base_output[t] * e.industry_size[t]
    return {
        "industry_mass": e.industry_mass[t],
        "price": 100 * np.exp(e.log_price[t]),
        "farm_output": output / e.industry_mass[t],
        "milk_output": output,
    }


def _decisions(e: Any, t: int) -> dict[str, float]:
    quota_price = e.money * e.quota_price[t + 1] if e.quota_price[t + 1] > 1e-12 else 0.0  # below that is rounding
    row = {
        "entry_mass": e.entry_mass[t],
        "exit_mass": exit_mass(e, t),
        "exit_rate": 100 * exit_mass(e, t) / e.industry_mass[t],
        "quota_price": quota_price,
        "quota_cost": 100 * quota_price / (e.base_output[t + 1] * mean_size(e, e.nu_g, e.var_g)),
    }
    if has_exit_point(e, t):
        marginal_size = mean_size(e, mean_after(e, e.exit_point[t]), e.var_eps)
        row |= {"exit_point": e.exit_point[t], "exit_log_output": np.log(e.base_output[t + 1] * marginal_size)}
    return row


def outcomes(table: pd.DataFrame) -> list[Outcome]:
    """The variables of results.csv. An exit point of minus infinity is an empty cell."""
    decided = table.iloc[:-1]
    return [
        Outcome(name, unit, (decided if pd.isna(table[name].iloc[-1]) else table)[name], name not in WITHOUT_PERCENT)
        for name, unit in UNITS.items()
    ]


def priced_periods(e: Any) -> list[int]:
    """The periods whose quota has a price worth naming. That of (27) is never quite zero."""
    return [t for t, price in e.quota_price.items() if price > NEGLIGIBLE_PRICE]


def stays_below_quota(e: Any, ends: int | None) -> bool:
    """Whether there are fewer farms than the quota allows in every period that has one."""
    return all(e.industry_mass[t] < e.quota_mass - 1e-6 for t in e.periods[1:ends])


def distributions(scenarios: dict[str, Any]) -> pd.DataFrame:
    """The density of farms over productivity (its area is their mass) and over log output (its area is 1).

    The periods are the paper's 0, 1, 5, 10 and 15, stretched to the horizon.
    """
    first = next(iter(scenarios.values()))
    horizon = first.periods[-1]
    periods = sorted({0, 1, round(horizon / 3), round(2 * horizon / 3), horizon})
    grid = _productivity_grid(list(scenarios.values()))
    parts = []
    for scenario, e in scenarios.items():
        for t in periods:
            density = np.array([_density(e, t, phi) for phi in grid.tolist()])
            columns = {
                "productivity": grid,
                "productivity_density": density,
                "log_output": np.log(e.base_output[t]) + grid / (1 - e.alpha),
                "log_output_density": density * (1 - e.alpha) / e.industry_mass[t],
            }
            parts.append(pd.DataFrame({"scenario": scenario, "period": t} | columns))
    return pd.concat(parts, ignore_index=True)


def _density(e: Any, t: int, phi: float) -> float:
    return farm_density(e, t, phi, lambda i: shock_density(e, phi, e.next_mean[t - 1, i]))


def _productivity_grid(solved: list[Any]) -> Array:
    """Even steps over all farms of all periods, close enough to show the shoulder at the exit point."""
    e = solved[0]
    centres = [
        (one.next_mean[key], one.var_eps)
        for one in solved
        for key, mass in one.stayers.items()
        if mass > 1e-6 * one.industry_mass[key[0]]
    ]
    means, variances = np.array([(e.nu_0, e.var_0), (e.nu_g, e.var_g), *centres]).T
    spreads = np.sqrt(variances)
    low, high = (means - 4.5 * spreads).min(), (means + 4.5 * spreads).max()
    return np.linspace(low, high, int(np.clip((high - low) / spreads.min() * 2, FEWEST_POINTS, MOST_POINTS)) + 1)
