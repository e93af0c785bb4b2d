"""Walras's groping: raise each variable whose margin is negative, and lower each whose margin is positive.

It uses only signs, so it crosses the flat stretches on which Newton's method heads off toward infinity.
"""

import numpy as np

from milkshed.solving.paired import Point
from milkshed.solving.solution import Vector

MOST_ROUNDS = 200


def grope(point: Point) -> Vector:
    """A start for Newton. A variable's stride grows while its margin keeps its sign, and halves when that turns."""
    levels = point.system.unknown[: point.system.count]
    lower, upper = point.bounds()
    columns, last = levels[levels >= 0], np.zeros(point.z.size)
    stride = 0.1 * np.where(point.z == 0, point.units.variables, np.abs(point.z))
    for _ in range(MOST_ROUNDS):
        push = np.zeros(point.z.size)
        push[columns] = -np.sign(point.margin[levels >= 0])
        push[(push < 0) & (point.z <= lower) | (push > 0) & (point.z >= upper)] = 0
        stride *= np.where(push * last > 0, 1.2, np.where(push * last < 0, 0.5, 1.0))
        trial = point.at(np.clip(point.z + push * stride, lower, upper))
        if trial.is_defined:
            point, last = trial, push
        else:
            stride, last = stride / 2, 0 * last
    return point.z
