"""Newton's method on a square system of pairs, in the model's own units.

Full steps on the binding side of each pair come first, since they finish in two or three iterations near a solution.
If they wander, damped steps on the Fischer-Burmeister function take over.
"""

from collections.abc import Callable

import numpy as np

from milkshed.solving.paired import Point
from milkshed.solving.solution import TOLERANCE, Vector

EXACT = 1e-12
FULL_STEPS = 15
MOST_STEPS = 40


def newton(start: Point, limit: int = MOST_STEPS, log: bool = False, exact: float = EXACT) -> tuple[Point, int]:
    """The best point found, and the number of steps taken. Whether it is a solution is for `verdict` to say."""
    best, steps, stalls = start, 0, 0
    for advance, most in ((_full_step, FULL_STEPS), (_damped_step, limit)):
        point: Point | None = best
        while point is not None and steps < min(most, limit) and best.residual > exact and point.is_defined:
            last, point, steps = point, advance(point), steps + 1
            if log and point is not None:
                print(f"newton {steps:3d}  {advance.__name__.strip('_'):12s} residual {point.residual:.3e}")
            stalls = stalls + 1 if point is None or point.residual > best.residual / 10 else 0
            if point is not None and point.residual < best.residual:
                best = point
            if best.residual <= TOLERANCE and stalls >= (1 if best.residual < 10 * EXACT else 2):
                return best, steps  # only rounding error is left
            if stalls and point is not None and np.allclose(point.z, last.z, 1e-12, 0) and point.shares.max() < 1e-14:
                return point, steps  # the same, in large units
    return best, steps


def _full_step(point: Point) -> Point | None:
    interior = ((point.gaps == point.margin) & (point.box.lower < point.box.upper)).astype(float)
    return along(point, point.direction(point.gaps, 1 - interior, interior))


def _damped_step(point: Point) -> Point | None:
    gaps, on_level, on_margin = fischer_burmeister(point)

    def improves(trial: Point, length: float) -> bool:
        return bool(np.linalg.norm(fischer_burmeister(trial)[0]) <= (1 - 1e-4 * length) * np.linalg.norm(gaps))

    return along(point, point.direction(gaps, on_level, on_margin), improves)


def along(point: Point, step: Vector | None, accept: Callable[[Point, float], bool] | None = None) -> Point | None:
    """The step, halved until it ends where the equations are defined and `accept` agrees."""
    if step is None:
        return None
    for halvings in range(20):
        trial = point.at(point.z + 0.5**halvings * step)
        if trial.is_defined and (accept is None or accept(trial, 0.5**halvings)):
            return trial
    return None


def _smooth_minimum(a: Vector, b: Vector) -> tuple[Vector, Vector, Vector]:
    """a + b - sqrt(a^2 + b^2), which is zero exactly when min(a, b) is, and its two slopes. `a` may be infinite."""
    unbounded = np.isinf(a)
    a = np.where(unbounded, 1.0, a)
    radius = np.maximum(np.hypot(a, b), 1e-300)
    value, on_a, on_b = a + b - radius, 1 - a / radius, 1 - b / radius
    return np.where(unbounded, b, value), np.where(unbounded, 0.0, on_a), np.where(unbounded, 1.0, on_b)


def fischer_burmeister(point: Point, units: Vector | None = None) -> tuple[Vector, Vector, Vector]:
    """Its value for each pair, and its slopes in the level and the margin, optionally with the sides in `units`."""
    box = point.box
    level_unit, margin_unit = (1.0, 1.0) if units is None else np.split(units, 2)
    above = (point.level - box.lower) / level_unit
    inner, on_room, on_margin = _smooth_minimum((box.upper - point.level) / level_unit, -point.margin / margin_unit)
    value, on_level, on_inner = _smooth_minimum(above, -inner)
    equation = box.lower == box.upper
    return (
        np.where(equation, above, value),
        np.where(equation, 1.0, on_level + on_inner * on_room),
        np.where(equation, 0.0, on_inner * on_margin),
    )
