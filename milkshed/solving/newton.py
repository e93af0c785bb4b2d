"""Newton's method on a square system of pairs. It is both the warm solver and the polish after every other solver.

An equation is a pair whose two bounds are equal. Full steps on the binding side of each pair come first, since
they finish in two or three iterations near a solution. If they wander, damped steps on the Fischer-Burmeister
function take over.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import casadi as ca
import numpy as np

from milkshed.solving.buffers import NumpyFunction
from milkshed.solving.compiled import Compiled, Numbers
from milkshed.solving.linear import linear_solver
from milkshed.solving.solution import TOLERANCE, Attempt, Vector

# Tied routes make the Newton matrix singular. This much of each pair's slack side is added to its row, which in the
# limit gives the step that moves the tied flows least.
PROXIMITY = 1e-10
EXACT = 1e-12
FULL_STEPS = 15


@dataclass(frozen=True)
class Box:
    """Bounds on the levels, and guards that keep the unknowns where the equations are defined."""

    lower: Vector
    upper: Vector
    floor: Vector
    ceiling: Vector


@dataclass(frozen=True)
class _Point:
    z: Vector
    level: Vector
    margin: Vector
    residual: float


class PairedSystem:
    """Levels and margins as functions of (z, p), with their Jacobians, all as casadi MX expressions."""

    def __init__(self, z: Any, p: Any, sides: tuple[Any, Any], jacobians: tuple[Any, Any]) -> None:
        self._sides = NumpyFunction(ca.Function("sides", [z, p], [ca.densify(side) for side in sides]))
        weights = [ca.MX.sym("weight", z.numel()) for _ in jacobians]
        matrix = ca.mtimes(ca.diag(weights[0]), jacobians[0]) + ca.mtimes(ca.diag(weights[1]), jacobians[1])
        self.sparsity = matrix.sparsity()
        self._matrix = NumpyFunction(ca.Function("matrix", [z, p, *weights], [matrix]))
        self._linear = cache(partial(linear_solver, self.sparsity))
        self.is_reused = False  # set once this system serves warm re-solves, not just a polish

    def residual(self, z: Vector, p: Vector, box: Box) -> float:
        return self._at(z, p, box).residual

    def solve(self, z: Vector, p: Vector, box: Box, limit: int = 40, log: bool = False) -> tuple[Vector, float, int]:
        """The best point found, its residual and the number of steps taken."""
        start = best = self._at(z, p, box)
        steps = stalls = 0
        for advance, most in ((self._full_step, FULL_STEPS), (self._damped_step, limit)):
            point: _Point | None = start
            while point is not None and steps < min(most, limit) and best.residual > EXACT and point.residual < np.inf:
                point, steps = advance(point, p, box), steps + 1
                if log and point is not None:
                    print(f"newton {steps:3d}  {advance.__name__.strip('_'):12s} residual {point.residual:.3e}")
                stalls = stalls + 1 if point is None or point.residual > best.residual / 10 else 0
                if point is not None and point.residual < best.residual:
                    best = point
                patience = 1 if best.residual < 10 * EXACT else 2
                if best.residual <= TOLERANCE and stalls >= patience:  # only rounding error is left
                    return best.z, best.residual, steps
            start = best
        return best.z, best.residual, steps

    def _at(self, z: Vector, p: Vector, box: Box) -> _Point:
        z = np.clip(z, box.floor, box.ceiling)
        level, margin = self._sides(z, p)
        if not (np.isfinite(level).all() and np.isfinite(margin).all()):
            return _Point(z, level, margin, np.inf)
        gaps = np.clip(margin, level - box.upper, level - box.lower)
        return _Point(z, level, margin, float(np.abs(gaps).max(initial=0.0)))

    def _direction(self, point: _Point, p: Vector, gaps: Vector, on_level: Vector, on_margin: Vector) -> Vector | None:
        (entries,) = self._matrix(point.z, p, on_level + PROXIMITY, on_margin + PROXIMITY)
        return self._linear(self.is_reused).solve(entries, -gaps) if np.isfinite(entries).all() else None

    def _full_step(self, point: _Point, p: Vector, box: Box) -> _Point | None:
        gaps = np.clip(point.margin, point.level - box.upper, point.level - box.lower)
        interior = ((gaps == point.margin) & (box.lower < box.upper)).astype(float)
        step = self._direction(point, p, gaps, 1 - interior, interior)
        return self._search(point, step, p, box, lambda trial, length: trial.residual < np.inf)

    def _damped_step(self, point: _Point, p: Vector, box: Box) -> _Point | None:
        gaps, on_level, on_margin = _fischer_burmeister(point, box)
        step = self._direction(point, p, gaps, on_level, on_margin)

        def improves(trial: _Point, length: float) -> bool:
            if trial.residual == np.inf:
                return False
            return bool(
                np.linalg.norm(_fischer_burmeister(trial, box)[0]) <= (1 - 1e-4 * length) * np.linalg.norm(gaps)
            )

        return self._search(point, step, p, box, improves)

    def _search(
        self, point: _Point, step: Vector | None, p: Vector, box: Box, accept: Callable[[_Point, float], bool]
    ) -> _Point | None:
        if step is None:
            return None
        for halvings in range(20):
            length = 0.5**halvings
            if accept(trial := self._at(point.z + length * step, p, box), length):
                return trial
        return None


def _smooth_minimum(a: Vector, b: Vector) -> tuple[Vector, Vector, Vector]:
    """a + b - sqrt(a^2 + b^2), which is zero exactly when min(a, b) is, and its two slopes. `a` may be infinite."""
    unbounded = np.isinf(a)
    a = np.where(unbounded, 1.0, a)
    radius = np.maximum(np.hypot(a, b), 1e-300)
    value, on_a, on_b = a + b - radius, 1 - a / radius, 1 - b / radius
    return np.where(unbounded, b, value), np.where(unbounded, 0.0, on_a), np.where(unbounded, 1.0, on_b)


def _fischer_burmeister(point: _Point, box: Box) -> tuple[Vector, Vector, Vector]:
    inner, on_room, on_margin = _smooth_minimum(box.upper - point.level, -point.margin)
    value, on_level, on_inner = _smooth_minimum(point.level - box.lower, -inner)
    equation = box.lower == box.upper
    return (
        np.where(equation, point.level - box.lower, value),
        np.where(equation, 1.0, on_level + on_inner * on_room),
        np.where(equation, 0.0, on_inner * on_margin),
    )


def equilibrium_system(compiled: Compiled) -> PairedSystem:
    """The equations and pairs of a square model without an objective."""
    if "equilibrium" not in compiled.built:
        x, p = ca.MX.sym("x", compiled.x.numel()), ca.MX.sym("p", compiled.p.numel())
        terms, jacobian = compiled.evaluate.function(x, p)[0], compiled.derivatives(x, p)[0]
        every = range(terms.numel())
        levels, margins = [*compiled.equations, *every[compiled.levels]], list(every[compiled.margins])
        pick_level = selector(x.numel(), terms.numel(), range(len(levels)), levels)
        pick_margin = selector(x.numel(), terms.numel(), range(len(compiled.equations), len(levels)), margins)
        compiled.built["equilibrium"] = PairedSystem(
            x,
            p,
            (ca.mtimes(pick_level, terms), ca.mtimes(pick_margin, terms)),
            (ca.mtimes(pick_level, jacobian), ca.mtimes(pick_margin, jacobian)),
        )
    return compiled.built["equilibrium"]


def selector(height: int, width: int, rows: Any, columns: Any) -> Any:
    """A sparse matrix with ones at the given places."""
    return ca.DM.ones(ca.Sparsity.triplet(height, width, [int(i) for i in rows], [int(j) for j in columns]))


def solve_equilibrium(compiled: Compiled, numbers: Numbers, x: Vector, limit: int = 40, log: bool = False) -> Attempt:
    right_sides = numbers.row_lower[compiled.equations]
    lower, upper = np.append(right_sides, numbers.pair_lower), np.append(right_sides, numbers.pair_upper)
    box = Box(lower, upper, numbers.x_lower, numbers.x_upper)
    x, residual, steps = equilibrium_system(compiled).solve(x, numbers.p, box, limit, log)
    return Attempt(x, "converged" if residual <= TOLERANCE else "stalled", residual <= TOLERANCE, steps)
