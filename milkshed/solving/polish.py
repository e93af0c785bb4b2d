"""From near a solution to one that passes the verdict: Newton's method with every side in its own unit.

An equation whose terms all vanish at the solution holds only if they are exactly zero, so noise is cleared as well.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from milkshed.solving.newton import along
from milkshed.solving.paired import Point
from milkshed.solving.solution import TOLERANCE, Vector
from milkshed.solving.verdict import Verdict, judge

MOST_STEPS = 60
PATIENCE = 8
SHARP = 1e-11  # a solution with a larger residual gets one more step


def settle(
    point: Point, limit: int = MOST_STEPS, keep_to: Callable[[Vector], bool] = lambda z: True
) -> tuple[Verdict, int]:
    """The verdict on the best point within `limit` steps, and the number of steps taken."""
    if not point.is_defined:
        return Verdict(point, "off"), 0
    # A flow of 1e-17 is made exactly zero, unless the equations are that sensitive to it.
    bound = _nearest_bounds(point)
    tidy = point.at(np.where(np.abs(point.z - bound) < 1e-12, bound, point.z))
    best = _cleared(tidy if tidy.residual <= max(10 * point.residual, 1e-11) else point, 1e-12)
    first, steps, stalls, peak, least = point, 0, 0, np.abs(point.z), np.inf
    while best.fault in ("off", "moving") and steps < limit and stalls < PATIENCE:
        if (following := _step(point)) is None or not keep_to(following.z):
            break
        point, steps, peak = following, steps + 1, np.maximum(peak, np.abs(following.z))
        verdict = _cleared(point, 1e-3 * peak)
        if verdict.fault != "off" or verdict.residual < best.residual:
            best = verdict
        distance = float(np.abs(_gaps(point, first.units.terms)[0]).sum())  # so that nearing a root at zero counts
        stalls, least = (0, distance) if distance < 0.7 * least else (stalls + 1, least)
    if not best.fault and best.residual > SHARP and limit and (sharper := _step(best.point)) is not None:
        verdict, steps = _cleared(sharper, 1e-12), steps + 1
        best = verdict if not verdict.fault and verdict.residual < best.residual else best
    return best, steps


def _gaps(point: Point, units: Vector) -> tuple[Vector, Any]:
    """The natural residual in these units, and whether each pair's margin is the side that binds."""
    box, count = point.box, point.system.count
    margin = point.margin / units[count:]
    gaps = np.clip(margin, (point.level - box.upper) / units[:count], (point.level - box.lower) / units[:count])
    return gaps, (gaps == margin) & (box.lower < box.upper)


def _step(point: Point) -> Point | None:
    box, count = point.box, point.system.count
    gaps, interior = _gaps(point, point.units.terms)
    step = point.direction(gaps, 1.0 * ~interior, 1.0 * interior, in_units=True)
    if step is None:
        return None
    step = np.where(np.abs(point.z + step) < 1e-9 * np.abs(point.z), -point.z, step)
    # A binding side that is simply an unknown goes exactly to its bound.
    unknown = point.system.unknown[np.arange(count) + count * interior]
    at_lower = gaps == (point.level - box.lower) / point.units.terms[:count]
    targets = np.where(interior, 0.0, np.where(at_lower, box.lower, box.upper))
    z = point.z + step
    z[unknown[unknown >= 0]] = targets[unknown >= 0]
    return whole if (whole := point.at(z)).is_defined else along(point, step / 2)


def _nearest_bounds(point: Point) -> Vector:
    """For each unknown, the nearest of its own bounds and its pair's. A margin that is an unknown has one at zero."""
    (lower, upper), margins = point.bounds(), point.system.unknown[point.system.count :]
    nearest = np.where(point.z - lower <= upper - point.z, lower, upper)
    margins = margins[margins >= 0]
    nearest[margins] = np.where(np.abs(point.z - nearest)[margins] < np.abs(point.z[margins]), nearest[margins], 0.0)
    return nearest


def _cleared(point: Point, noise: Any) -> Verdict:
    """The verdict with the small unknowns of failing pairs set to zero, if that passes, or else on the point itself."""
    system, trial = point.system, point
    is_small = np.abs(point.z) <= noise
    while (failing := trial.shares > TOLERANCE).any():
        involved = np.bincount(system.columns[failing[system.rows % system.count]], minlength=system.count) > 0
        if not (cleared := involved & is_small & (trial.z != 0)).any():
            return Verdict(point, "off")
        is_small &= ~cleared
        trial = point.at(np.where(cleared, 0.0, trial.z))
    return judge(trial)
