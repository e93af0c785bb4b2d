"""Free entry and the quota, each solved on a quadrature that is refined until its measured error is small."""

from collections.abc import Callable
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from milkshed.algebra import Model
from milkshed.common.names import some
from milkshed.errors import InputError, SolveError
from milkshed.models.entry_exit.equations import build_model
from milkshed.models.entry_exit.parameters import Array, Industry, Quota, further_levers
from milkshed.models.entry_exit.quadrature import Quadrature, design
from milkshed.models.entry_exit.start import start_free_entry, start_quota
from milkshed.parameters.levers import describe_levers, set_levers
from milkshed.parameters.settings import Settings
from milkshed.results import Outcome
from milkshed.results.declared import declared_outcomes
from milkshed.solving.residual import Evaluator
from milkshed.solving.starts import approach, restore, save

Solve = Callable[..., object]  # (model, label, warm=False)

ACCURACY = 1e-4
MOST_REFINEMENTS = 4
NO_TRADE = 1e-5  # a share of farms this small may be quadrature error
AT_BOUND = 1e-8
WIDENING = 0.5  # of the second rule, in standard deviations of productivity


@dataclass(frozen=True)
class Equilibrium:
    """`values` mirrors the solved model in plain numbers, so the functions of equations.py work on it too."""

    values: Any
    nodes: list[int]
    errors: dict[str, float]  # of the quadrature, by variable
    declared: tuple[Outcome, ...] = ()  # whatever the model declares with a unit
    moved: tuple[str, ...] = ()  # the further levers that are not at rest

    @property
    def error(self) -> float:
        return max(self.errors.values())


def solve_both(
    industry: Industry, quota: Quota, solve: Solve, settings: Settings | None = None
) -> tuple[Equilibrium, Equilibrium]:
    """The equilibria with free entry and with the quota. `settings` moves any further levers in the second."""
    first = 1 if quota.is_cap else 0  # a cap needs a rule that errs by less than its leak
    quadrature = design(industry, first)
    for refinement in range(first + 1, MOST_REFINEMENTS + 2):
        with PauseGC():  # the model is a great many small objects, and none of them is garbage
            free, limited = _solve_on(quadrature, industry, quota, solve, settings)
        error = max(free.error, limited.error)
        if error <= ACCURACY:
            if quota.is_cap:
                _require_trade(limited.values)
            return free, limited
        try:
            quadrature = design(industry, refinement, np.array([path(e.values.exit_point) for e in (free, limited)]))
        except InputError:
            break
    raise SolveError(
        f"The quadrature error is {error:.1g} with up to {max(free.nodes)} nodes a period, and {ACCURACY:g} is needed. "
        "Nearly all farms leave, or the equilibrium is not unique. Try less extreme costs or a looser quota."
    )


def _solve_on(
    quadrature: Quadrature, industry: Industry, quota: Quota, solve: Solve, settings: Settings | None
) -> tuple[Equilibrium, Equilibrium]:
    m = build_model(industry, quota, quadrature)
    default_start = save(m)
    free = solve_measured(m, quadrature, "baseline", solve, start_free_entry)
    free_entry = save(m)

    for t in m.later:
        m.in_force[t] = float(quota.ends is None or t < quota.ends)
    if settings is not None:
        set_levers(m, further_levers(), settings)
    restore(default_start)
    try:
        return free, solve_measured(m, quadrature, "counterfactual", solve, lambda m: start_quota(m, free_entry))
    except SolveError as error:
        if quota.is_cap and not isinstance(error, InputError):
            raise SolveError(
                f"{error}\nIf hardly a farm leaves, a cap barely fixes a price: use quota=schedule."
            ) from None
        raise


def _require_trade(e: Any) -> None:
    """A price at which nobody buys quota and hardly anybody sells may be the work of quadrature error."""
    idle = [
        t + 1
        for t in e.decisions
        if e.quota_price[t + 1] > ACCURACY
        and e.entry_mass[t] < AT_BOUND
        and exit_mass(e, t) < NO_TRADE * e.industry_mass[t]
    ]
    if idle:
        raise SolveError(
            f"No quota changes hands in period {some(map(str, idle))}, so the cap does not determine its price. "
            "Use quota=schedule, which does."
        )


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
    is_easy = approach(m)
    wide = snapshot(m) if is_easy or find_start(m) else None
    widen(0)
    # An interior-point solver leaves even a good start, and in a hard case it may not find its way back.
    is_hard = wide is not None and not is_easy
    if not is_hard:
        if is_easy:
            approach(m)  # the nodes have moved
        try:
            solve(m, label)
        except SolveError as error:
            if isinstance(error, InputError) or wide is None:
                raise
            is_hard = True
    if is_hard:
        if not approach(m):
            find_start(m)
        solve(m, label, warm=True)
    values = snapshot(m)
    if wide is None:
        solution = save(m)
        widen(WIDENING)
        solve(m, f"quadrature check of the {label}", warm=True)
        wide = snapshot(m)
        widen(0)
        restore(solution)
    declared, moved = declared_outcomes(m), describe_levers(m, further_levers())
    return Equilibrium(values, quadrature.counts, _differences(values, wide), tuple(declared), tuple(moved))


def _differences(one: Any, other: Any) -> dict[str, float]:
    """Exit points differ in units of productivity, and the rest as shares of the industry's mass, price or money."""

    def gap(name: str, scale: Array | float = 1.0) -> float:
        return float((np.abs(path(getattr(one, name)) - path(getattr(other, name))) / scale).max())

    mass = path(one.industry_mass)
    return {
        "exit_point": max(
            (abs(one.exit_point[t] - other.exit_point[t]) for t in one.decisions if has_exit_point(one, t)), default=0.0
        ),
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


def _at_lowest(e: Any, t: int) -> bool:
    return e.exit_point[t] <= e.lowest[t] + AT_BOUND


def has_exit_point(e: Any, t: int) -> bool:
    """An exit point below every farm is known only if the later ones are, since it rests on the values down there."""
    return exit_mass(e, t) > NO_TRADE * e.industry_mass[t] or not any(_at_lowest(e, later) for later in e.decisions[t:])


def exit_mass(e: Any, t: int) -> float:
    """The farms that leave at the end of period t. Quadrature error must not make this negative."""
    if _at_lowest(e, t):
        return 0.0
    return max(e.industry_mass[t] + e.entry_mass[t] - e.industry_mass[t + 1], 0.0)


def path(by_period: dict[int, float]) -> Array:
    return np.array(list(by_period.values()))
