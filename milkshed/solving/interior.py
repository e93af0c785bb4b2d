"""An interior-point path on the pairs themselves. It needs no NLP form, and tied routes do not disturb it.

Each finite bound has a gap (the level's distance from it) and a slack (the margin's part of that sign). Both stay
positive, while Newton steps bring their products down together and make them agree with the model.
"""

import math
from typing import Any

import numpy as np

from milkshed.solving.paired import Point
from milkshed.solving.solution import Vector

MOST_STEPS = 150
TO_BOUNDARY = 0.995
PATIENCE = 25
HANDOVER = 5e-5  # of a warm start's residual


def follow_path(start: Point, limit: int = MOST_STEPS, log: bool = False, warm: bool = False) -> tuple[Point, int]:
    """For a system in units near 1. Returns the last point and the number of steps taken.

    A `warm` start is the solution of a similar system. Its residual then sets how far from the bounds the path begins,
    and the path ends as soon as Newton's method can take over.
    """
    box, count = start.box, start.system.count
    is_equation = box.lower == box.upper
    owners = [np.flatnonzero(np.isfinite(bound) & ~is_equation) for bound in (box.lower, box.upper)]
    bounds = np.append(box.lower[owners[0]], box.upper[owners[1]])
    signs, owner = np.repeat([1.0, -1.0], [owners[0].size, owners[1].size]), np.concatenate(owners)
    inset = np.sqrt(start.residual) if warm else 0.1
    room = np.full(count, inset)
    if warm:  # an unknown stays nearer to a bound that its margin presses it against
        unknown = start.system.unknown[:count]
        room[unknown[unknown >= 0]] = (inset**2 / np.maximum(np.abs(start.margin), inset))[unknown >= 0]
    point = _inside(start, room) if limit else start
    if not point.is_defined:
        return start, 0
    gap = signs * (point.level[owner] - bounds)
    gap = np.where(gap > 1e-6, gap, 1.0)
    slack = np.maximum(signs * point.margin[owner], 0) + 1
    if warm:
        slack = np.maximum(signs * start.margin[owner], start.residual / gap)
    enough = max(HANDOVER * start.residual * warm, 1e-11)

    def errors(at: Point, gap: Vector, slack: Vector) -> tuple[Vector, Vector]:
        margins = np.where(is_equation, at.level - box.lower, at.margin - np.bincount(owner, signs * slack, count))
        return margins, signs * (at.level[owner] - bounds) - gap

    def merit(margins: Vector, gaps: Vector, products: Vector) -> float:
        return math.sqrt(margins @ margins + gaps @ gaps + products @ products)

    margins, gaps = errors(point, gap, slack)
    length, history = 0.5, [merit(margins, gaps, gap * slack)]
    while len(history) <= limit and point.residual > enough and history[-1] > 1e-14:
        target = max(0.05, min(0.8, (1 - length) ** 2)) * (gap @ slack) / max(gap.size, 1)
        centring = (target - gap * slack - slack * gaps) / gap
        on_level = is_equation + np.bincount(owner, slack / gap, count)
        scale = 1 / (1 + on_level)
        aim = scale * (margins - np.bincount(owner, signs * centring, count))
        if (step := point.direction(aim, scale * on_level, scale, rough=warm)) is None:
            break
        system = point.system
        moved = signs * np.bincount(system.rows, point.slopes * step[system.columns], 2 * count)[owner]
        gap_step, slack_step = moved + gaps, centring - slack / gap * moved
        length = _longest([gap, slack], [gap_step, slack_step])
        down, up = TO_BOUNDARY * (box.floor - point.z), TO_BOUNDARY * (box.ceiling - point.z)
        for _ in range(25):
            z = point.z + np.minimum(np.maximum(length * step, down), up)
            trial = point.at(z), gap + length * gap_step, slack + length * slack_step
            margins, gaps = errors(*trial)
            if trial[0].is_defined and (reached := merit(margins, gaps, trial[1] * trial[2])) < 2 * max(history[-5:]):
                break
            length /= 2
        else:
            break
        point, gap, slack = trial
        history.append(reached)
        if log:
            print(f"newton {len(history) - 1:3d}  interior     residual {point.residual:.3e}")
        if len(history) > PATIENCE and min(history[-PATIENCE:]) > 0.9 * min(history[:-PATIENCE]):
            break
    return point, len(history) - 1


def _inside(point: Point, room: Vector) -> Point:
    """Unknowns that start on a bound are moved well off it."""
    lower, upper = point.bounds()
    inset = np.minimum(room, (upper - lower) / 4)
    return point.at(np.clip(point.z, lower + inset, upper - inset))


def _longest(values: list[Vector], steps: list[Any]) -> float:
    shrinking = max(float((-step / value).max(initial=0.0)) for value, step in zip(values, steps, strict=True))
    return min(1.0, TO_BOUNDARY / shrinking) if shrinking > 0 else 1.0
