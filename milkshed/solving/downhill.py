"""The first-order conditions also hold on a peak, a saddle or a level shelf. From there, some way leads down."""

import numpy as np

from milkshed.solving.compiled import Compiled, Numbers
from milkshed.solving.paired import Point
from milkshed.solving.solution import TOLERANCE, Vector
from milkshed.solving.verdict import ROUNDING

MOST_FOR_CURVATURE = 500  # variables and constraints, since this test uses dense matrices
FLAT = 1e-6  # of a variable's own curvature
MOST_PROBED = 10  # directions, the flattest first
STRIDES = (1e-4, 1e-3, 1e-2, 1e-1)  # in the variables' units


def downhill(compiled: Compiled, numbers: Numbers, point: Point) -> Vector | None:
    """A start below a point that meets the first-order conditions, or None if it is a local minimum."""
    system, box, count, size = point.system, point.box, point.system.count, len(compiled.variables)
    in_hessian = (system.rows >= count) & (system.rows < count + size) & (system.columns < size)
    if count > MOST_FOR_CURVATURE or not in_hessian.any():
        return None
    x, units, matrix = point.z[:size], point.units, np.zeros((2 * count, count))
    scale = units.variables[:size]
    matrix[system.rows, system.columns] = np.nan_to_num(point.slopes, posinf=0, neginf=0)
    matrix = matrix[:, :size] * scale
    hessian = matrix[count : count + size] * scale[:, None]
    # Each variable's own curvature is its yardstick, so that a small part of the objective counts like a large one.
    largest = np.abs(hessian).max(axis=1)
    balance = 1 / np.sqrt(np.where(largest > 0, largest, largest.max() or 1.0))
    hessian *= balance * balance[:, None]
    if compiled.is_quadratic and np.linalg.eigvalsh(hessian)[0] > -FLAT:
        return None
    binds = np.minimum(point.level - box.lower, box.upper - point.level) <= TOLERANCE * units.terms[:count]
    held = np.vstack([matrix[:count][binds] * balance, np.zeros(size)])
    _, strengths, directions = np.linalg.svd(held / (np.linalg.norm(held, axis=1, keepdims=True) + 1e-300))
    free = directions[(strengths > 1e-12).sum() :]
    curvatures, axes = np.linalg.eigh(free @ hessian @ free.T)
    ways = (axes.T @ free)[:MOST_PROBED] * balance
    ways *= scale / np.abs(ways).max(axis=1, keepdims=True)
    if curvatures.size and curvatures[0] < -FLAT:
        return np.clip(x + STRIDES[-1] * ways[0], numbers.x_lower, numbers.x_upper)
    # Without curvature, as for x**3 at zero, only the cost itself can tell.
    sizes = compiled.sizes.of_terms(x, numbers.p)
    noise = 10 * ROUNDING * (sizes[-1] + np.abs(point.z[size:]) @ sizes[:-1])
    for way in (*ways, *-ways, ways.sum(axis=0), -ways.sum(axis=0)):
        if (lower := _followed(compiled, numbers, x, way, noise)) is not None:
            return lower
    return None


def _followed(compiled: Compiled, numbers: Numbers, x: Vector, way: Vector, noise: float) -> Vector | None:
    """The furthest stride to which the cost falls without first rising, and which is as feasible as x."""
    found, least = None, compiled.evaluate(x, numbers.p)[1][0]
    for stride in STRIDES:
        trial = np.clip(x + stride * way, numbers.x_lower, numbers.x_upper)
        cost = compiled.evaluate(trial, numbers.p)[1][0]
        if not cost <= least + noise:
            break
        if cost < least - noise:
            if (compiled.shares(trial, numbers) > compiled.shares(x, numbers) + ROUNDING).any():
                break
            found, least = trial, cost
    return found
