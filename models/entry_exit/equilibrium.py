"""Free entry and the quota, each solved on a quadrature that is refined until its measured error is small."""

from collections.abc import Callable
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np
import pyomo.environ as pyo

from milkshed.algebra import Model
from milkshed.errors import InputError, SolveError
from milkshed.models.entry_exit import start
from milkshed.models.entry_exit.equations import build_model
from milkshed.models.entry_exit.parameters import Array, Industry, Quota
from milkshed.models.entry_exit.quadrature import Quadrature, design
from milkshed.solving.residual import Evaluator

Solve = Callable[..., object]  # (model, label, warm=False)

ACCURACY = 1e-4
MOST_REFINEMENTS = 4
WIDENING = 0.5  # of the second rule, in standard deviations of productivity


@dataclass(frozen=True)
class Equilibrium:
    """`values` mirrors the solved model in plain numbers, so the functions of equations.py work on it too."""

    values: Any
    nodes: list[int]
    errors: dict[str, float]  # of the quadrature, by variable

    @property
    def error(self) -> float:
        return max(self.errors.values())


def solve_both(industry: Industry, quota: Quota, solve: Solve) -> tuple[Equilibrium, Equilibrium]:
    """The equilibria with free entry and with the quota."""
    quadrature = design(industry)
    for refinement in range(1, MOST_REFINEMENTS + 2):
        free, limited = _solve_on(quadrature, industry, quota, solve)
        error = max(free.error, limited.error)
        if error <= ACCURACY:
            return free, limited
        try:
            quadrature = design(industry, refinement, np.array([path(e.values.exit_point) for e in (free, limited)]))
        except InputError:
            break
    raise SolveError(
        f"The quadrature error is {error:.1g} with up to {max(free.nodes)} nodes a period, and {ACCURACY:g} is needed. "
        "Nearly all farms leave, or the equilibrium is not unique. Try less extreme costs or a looser quota."
    )


def _solve_on(quadrature: Quadrature, industry: Industry, quota: Quota, solve: Solve) -> tuple[Equilibrium, Equilibrium]:
    m = build_model(industry, quota, quadrature)
    default_start = start.save(m)
    free = solve_measured(m, quadrature, "baseline", solve, start.start_free_entry)
    free_entry = start.save(m)

    for t in m.later:
        m.in_force[t] = float(quota.ends is None or t < quota.ends)
    largest = max(m.in_force[t].value * m.industry_mass[t].value for t in m.later)
    if quota.is_cap and largest <= quota.mass * (1 + free.errors["industry_mass"]) + 1e-9:
        # Where no farm enters or leaves, quadrature error alone could break the cap, and quota would get a price.
        return free, free
    start.restore(default_start)
    return free, solve_measured(m, quadrature, "counterfactual", solve, lambda m: start.start_quota(m, free_entry))


def solve_measured(
    m: Model, quadrature: Quadrature, label: str, solve: Solve, find_start: Callable[[Model], bool]
) -> Equilibrium:
    """Solve on two rules, and take their difference as the error.

    The second rule spreads the same nodes over a wider range. It cuts off less of the tail and resolves the shock less
    well, so it differs from the first by about the sum of both errors. Its solution also starts the solve that counts.
    """

    def widen(by: float) -> None:
        for t in m.decisions:
            m.highest[t] = float(quadrature.highest[t] + by * quadrature.spread[t])

    widen(WIDENING)
    wide = snapshot(m) if find_start(m) else None
    widen(0)
    solve(m, label)
    values = snapshot(m)
    if wide is None:
        solution = start.save(m)
        widen(WIDENING)
        solve(m, f"quadrature check of the {label}", warm=True)
        wide = snapshot(m)
        widen(0)
        start.restore(solution)
    return Equilibrium(values, quadrature.counts, _differences(values, wide))


def _differences(one: Any, other: Any) -> dict[str, float]:
    """Exit points differ in units of productivity, and the rest as shares of the industry's mass, price or money."""

    def gap(name: str, scale: Array | float = 1.0) -> float:
        return float((np.abs(path(getattr(one, name)) - path(getattr(other, name))) / scale).max())

    mass = path(one.industry_mass)
    return {
        "exit_point": gap("exit_point"),
        "entry_mass": gap("entry_mass", mass[1:]),
        "industry_mass": gap("industry_mass", mass),
        "price": gap("log_price"),
        "quota_price": gap("quota_price", 1 + one.c_e / one.money + path(one.quota_price)),
    }


def snapshot(m: Model) -> Any:
    """Every parameter, variable and expression as a number or a dict of numbers, and the sets of periods and nodes."""
    value = Evaluator()
    numbers = {
        item.name: {key: value(one) for key, one in item.items()} if item.is_indexed() else value(item)
        for item in m.component_objects((pyo.Param, pyo.Var, pyo.Expression))
        if item.name != "transition"  # most of the model's terms, and of no use afterwards
    }
    nodes = {t: list(m.nodes[t]) for t in m.decisions}
    return SimpleNamespace(periods=list(m.periods), decisions=list(m.decisions), nodes=nodes, **numbers)


def path(by_period: dict[int, float]) -> Array:
    return np.array(list(by_period.values()))
