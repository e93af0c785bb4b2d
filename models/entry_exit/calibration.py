"""Section 3.2: the parameters of Table 1 from a farm panel, with standard errors from resampling its farms."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from milkshed.models.entry_exit.equilibrium import Solve
from milkshed.models.entry_exit.estimation import NotIdentified, arellano_bond, exit_threshold, last_year
from milkshed.models.entry_exit.fixed_cost import fixed_cost_problem
from milkshed.models.entry_exit.parameters import HORIZON, TABLE_1, Array, Industry, require_plausible
from milkshed.parameters import Parameter
from milkshed.parameters.settings import Settings
from milkshed.solving.residual import Evaluator
from milkshed.solving.starts import approach

_TABLE_1 = {parameter.name: parameter for parameter in TABLE_1}
ASSUMED = (
    Parameter("base_year", "The year that becomes period 0", kind="integer", default_text="the panel's second year"),
    Parameter("price", "The price of a kg of milk in the base year, such as 0.32 (not cents)", 0.32, above=0),
    replace(_TABLE_1["alpha"], default=0.86),
    replace(_TABLE_1["eta"], default=1.0),
    replace(_TABLE_1["beta"], default=0.9),
    replace(HORIZON, at_most=99),
    Parameter("entry_multiple", "The sunk cost of entry, as a multiple of c_f", 8.0, above=0),
    Parameter(
        "entrants",
        "Which farms count as new: those whose herd expands, or those that were not in the panel a year before",
        "expanding",
        kind="text",
        choices=("expanding", "appearing"),
    ),
    Parameter("expansion", "The least growth of the herd in a year that counts as entry", 0.2, above=0),
    Parameter(
        "estimator",
        "How rho is estimated: by least squares, which suits the model, or by Arellano-Bond, as in the paper",
        "least_squares",
        kind="text",
        choices=("least_squares", "arellano_bond"),
    ),
    replace(_TABLE_1["rho"], default_text="estimated"),
    replace(_TABLE_1["nu_eps"], default_text="estimated"),
    replace(_TABLE_1["c_f"], above=0, at_least=None, default_text="estimated"),
)
FEWEST_FARMS, FEWEST_ENTRANTS = 30, 10
RESAMPLES = 200
STEP = 1e-3  # of a standard error, for the slopes of the fixed cost


@dataclass(frozen=True)
class Panel:
    """One row a farm and one column a year."""

    log_output: Array
    is_entrant: NDArray[np.bool_]
    years: range
    base: int  # the column of the base year

    def resampled(self, random: np.random.Generator) -> "Panel":
        farms = random.integers(len(self.log_output), size=len(self.log_output))
        return replace(self, log_output=self.log_output[farms], is_entrant=self.is_entrant[farms])

    def base_samples(self) -> tuple[Array, Array]:
        """Log output in the base year, of all farms and of the entrants."""
        output = self.log_output[:, self.base]
        return output[np.isfinite(output)], output[self.is_entrant[:, self.base]]


@dataclass(frozen=True)
class Calibration:
    panel: Panel
    estimates: pd.Series  # Table 1, then the threshold and the diagnostics
    standard_errors: pd.Series  # of what was estimated
    failed_resamples: int
    estimator: str = ""  # of rho, unless it was given
    estimator_gap_error: float = 0.0  # the standard error of the gap between the two estimates of rho


def calibrate(records: pd.DataFrame, settings: Settings, solve: Solve) -> Calibration:
    """Raises NotIdentified if the panel holds too little."""
    choices = ("base_year", "entrants", "expansion", "estimator")
    assumed = {p.name: settings.get(p.name) for p in ASSUMED if p.name not in choices}
    estimator = settings.get("estimator") if assumed["rho"] is None else ""
    panel = arrange(records, settings)
    estimates = pd.Series(estimate(panel, assumed, estimator=estimator))
    random, rows = np.random.default_rng(0), []
    for _ in range(RESAMPLES):
        try:  # held at 1, rho would seem more precise than it is
            rows.append(estimate(panel.resampled(random), assumed, most_rho=np.inf, estimator=estimator))
        except NotIdentified:
            continue
    if len(rows) < RESAMPLES / 2:
        raise NotIdentified("most resamples of its farms give no estimate. Add farms, or give rho and c_f with --set")
    draws = pd.DataFrame(rows)

    given = {name: value for name, value in assumed.items() if value is not None}
    estimates = pd.Series(given | estimates.to_dict())
    if "c_f" not in given:
        estimates["c_f"], estimates["entrant_value"], draws["c_f"] = _fixed_cost(estimates, draws, solve)
        draws["c_e"] = estimates["entry_multiple"] * draws["c_f"]
    estimates["c_e"] = estimates["entry_multiple"] * estimates["c_f"]
    require_plausible(_industry(estimates))
    errors = draws.drop(columns=[*given, "nu_0", "first_stage_f"], errors="ignore").std()
    gap_error = (draws["rho_gmm"] - draws["rho_least_squares"]).std() if estimator else 0.0
    return Calibration(panel, estimates, errors, RESAMPLES - len(rows), estimator, gap_error)


def arrange(records: pd.DataFrame, settings: Settings) -> Panel:
    years = range(records["year"].min(), records["year"].max() + 1)
    output, cows = (
        records.pivot(index="farm", columns="year", values=name).reindex(columns=years).to_numpy(float)
        for name in ("output", "cows")
    )
    base_year = settings.get("base_year", years[0] + 1)
    if base_year not in years[1:]:
        raise NotIdentified(
            f"it covers {years[0]} to {years[-1]}, and the calibration needs the base year, {base_year}, and the year "
            "before. Add years, or choose another base_year"
        )
    if settings.get("entrants") == "expanding":
        is_entrant = cows / last_year(cows) >= 1 + settings.get("expansion") - 1e-12
    else:
        is_entrant = np.isfinite(output) & np.isnan(last_year(output))
    return Panel(np.log(output), is_entrant, years, years.index(base_year))


def estimate(
    panel: Panel, assumed: Mapping[str, Any], most_rho: float = 1.0, estimator: str = "least_squares"
) -> dict[str, float]:
    """Everything that needs no solve. Productivity comes from output by (19), at the base year's price."""
    alpha, price, year = assumed["alpha"], assumed["price"], panel.years[panel.base]
    farms, entrants = panel.base_samples()
    is_incumbent = np.isfinite(panel.log_output + last_year(panel.log_output)) & ~panel.is_entrant
    if (incumbents := is_incumbent[:, panel.base].sum()) < FEWEST_FARMS:
        raise NotIdentified(
            f"{incumbents} farms go on from {year - 1} to {year}, and {FEWEST_FARMS} are needed. "
            "Add farms, or choose another base_year"
        )
    if entrants.size < FEWEST_ENTRANTS:
        raise NotIdentified(
            f"{entrants.size} farms count as entrants in {year}, and {FEWEST_ENTRANTS} are needed. "
            "Change entrants, expansion or base_year with --set"
        )
    phi = (1 - alpha) * (panel.log_output - farms.mean())
    lagged = np.where(is_incumbent, last_year(phi), np.nan)
    if min(farms.std(), entrants.std(), (phi - lagged)[:, panel.base][is_incumbent[:, panel.base]].std()) < 1e-6:
        raise NotIdentified(f"output does not vary between farms, or from {year - 1} to {year}. Give each year's own")
    found = {
        "h": alpha * price * np.exp(-farms.mean() * (1 - alpha) / alpha),  # (19), so that productivity is centred
        "nu_0": 0.0,
        "var_0": (1 - alpha) ** 2 * farms.var(ddof=1),
        "nu_g": (1 - alpha) * (entrants.mean() - farms.mean()),
        "var_g": (1 - alpha) ** 2 * entrants.var(ddof=1),
        "b": price ** assumed["eta"] * np.exp(farms.mean() + farms.var(ddof=1) / 2),  # (21)
    }

    if (rho := assumed["rho"]) is None:
        persistence = arellano_bond(phi, lagged)
        rho = persistence.rho if estimator == "arellano_bond" else persistence.least_squares
        if not rho > 0:
            raise NotIdentified(
                f"Arellano-Bond puts rho at {persistence.rho:.3f} and least squares at "
                f"{persistence.least_squares:.3f}, and the model needs it above 0. Add years, or give rho with --set"
            )
        rho = min(rho, most_rho)
        found |= {"rho_gmm": persistence.rho, "rho_least_squares": persistence.least_squares}
        found |= {"first_stage_f": persistence.first_stage_f}
    shocks = pd.DataFrame(phi - rho * lagged)
    nu_eps = np.nanmean(shocks) if assumed["nu_eps"] is None else assumed["nu_eps"]
    var_eps = ((shocks - shocks.mean()) ** 2).sum().sum() / (shocks.count() - 1).clip(lower=0).sum()
    found |= {"rho": rho, "nu_eps": nu_eps, "var_eps": var_eps}

    if assumed["c_f"] is None:
        # What all incumbents gained in the base year beyond the usual drift is a change of price, not of productivity.
        before = phi[:, panel.base - 1] + (shocks[panel.base].mean() - nu_eps) / rho
        found["exit_threshold"] = exit_threshold(
            (1 - alpha) * (farms - farms.mean()),
            (np.nanmean(before), np.nanvar(before, ddof=1)),
            (rho, nu_eps, var_eps),
            (found["nu_g"], found["var_g"]),
        )
    return found


def _industry(estimates: pd.Series, extra_periods: int = 0) -> Industry:
    values: dict[str, Any] = {name: float(estimates.get(name, 0.0)) for name in _TABLE_1}
    return Industry(**values, horizon=int(estimates["horizon"]) + extra_periods)


def _fixed_cost(estimates: pd.Series, draws: pd.DataFrame, solve: Solve) -> tuple[float, float, pd.Series]:
    """(26): the fixed cost, an entrant's value with it, and the fixed cost of each resample, to first order in logs.

    Period 0 of this problem is the year before the base year, so its horizon is one longer.
    """
    industry = _industry(estimates, extra_periods=1)
    require_plausible(industry)
    m = fixed_cost_problem(industry, estimates["price"], estimates["exit_threshold"])
    approach(m)
    solve(m, "fixed cost")
    fixed_cost, entrant_value = m.c_f.value, m.money.value * Evaluator()(m.entrant_value[1])

    log_change = -industry.alpha / (1 - industry.alpha) * np.log(draws["h"] / industry.h)  # profit is a power of h
    inputs = {"exit_threshold": m.exit_point[0], "rho": m.rho, "nu_eps": m.nu_eps, "var_eps": m.var_eps}
    for name, component in inputs.items():
        if (step := STEP * draws[name].std()) > 1e-12:
            component.set_value(estimates[name] + step)
            solve(m, f"fixed cost, slope in {name}", warm=True)
            component.set_value(estimates[name])
            log_change += np.log(m.c_f.value / fixed_cost) / step * (draws[name] - estimates[name])
    return fixed_cost, entrant_value, fixed_cost * (1 + log_change)
