"""Whether a point is a solution, by tests that do not depend on units.

1. Each pair holds to within TOLERANCE of the size of its own terms.
2. One more Newton step would leave every unknown in place.
3. The equations do not hold merely because some unknowns have run so far that what is left over is lost in rounding.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from milkshed.solving.blocks import Blocks
from milkshed.solving.paired import Point
from milkshed.solving.solution import TOLERANCE, Vector
from milkshed.solving.units import TINY

ROUNDING = 2e-15  # of a term's size
IN_PLACE = 1e-7  # of an unknown's value
TIED = 1e-11  # routes whose costs differ by less than this share count as tied
FAINT = 1e-7  # an unknown that makes up less than this share of a term has no grip on it
NOISE = 1e-15  # an unknown this small, with a grip as small as itself, is zero but for rounding


@dataclass(frozen=True)
class Verdict:
    point: Point
    fault: str = ""  # "off", "moving" or "drifting"; none for a solution
    unknowns: Any = ()  # those that are moving or drifting

    @property
    def residual(self) -> float:
        return float(self.point.shares.max(initial=0.0))


def judge(point: Point) -> Verdict:
    if not (point.shares <= TOLERANCE).all():
        return Verdict(point, "off")
    if not np.isfinite(point.z).all():
        return Verdict(point, "drifting", np.flatnonzero(~np.isfinite(point.z)))
    binding = _Binding(point)
    if (drifting := binding.drifting()).size:
        return Verdict(point, "drifting", drifting)
    if (moving := binding.moving()).size:
        return Verdict(point, "moving", moving)
    return Verdict(point)


class _Binding:
    """The side of each pair that holds at a point: the level if it is at a bound, and otherwise the margin."""

    def __init__(self, point: Point) -> None:
        system, box, count = point.system, point.box, point.system.count
        self.point, self.count = point, count
        bound = np.where(point.level - box.lower <= box.upper - point.level, box.lower, box.upper)
        distance = np.abs(point.level - bound) / (point.sizes[:count] + np.abs(bound) + TINY)
        self.at_bound = (box.lower == box.upper) | (distance <= point.shares)
        self.sides = np.arange(count) + count * ~self.at_bound
        self.targets = np.where(self.at_bound, bound, 0.0)
        self.gaps = point.sides[self.sides] - self.targets
        self.sizes = point.sizes[self.sides] + np.abs(self.targets) + TINY
        self.entries = np.flatnonzero(self.sides[system.rows % count] == system.rows)
        self.rows, self.columns = system.rows[self.entries] % count, system.columns[self.entries]
        self.elasticities = self._elasticities(point)
        self.grip = self._by_row(np.abs(self.elasticities))
        # What counts as holding just as well. The last of a drift's error may sit in any row.
        self.slack = 5 * ROUNDING + np.maximum(2 * self.off, 4 * min(self.off.max(initial=0.0), TIED))

    def _elasticities(self, point: Point) -> Vector:
        """What doubling each unknown would add to each side, to first order, as a share of the side's size."""
        found = point.slopes[self.entries] * point.z[self.columns] / self.sizes[self.rows]
        return np.where(np.isfinite(found), found, 0.0)

    def _by_row(self, values: Any) -> Any:
        return np.bincount(self.rows, values, self.count)

    def _by_column(self, chosen: Any) -> Any:
        return np.bincount(self.columns[chosen], minlength=self.count) > 0

    def _shares(self, point: Point) -> Vector:
        sizes = point.sizes[self.sides] + np.abs(self.targets) + TINY
        return np.abs(point.sides[self.sides] - self.targets) / sizes

    def _scaled(self, unknowns: Any, factor: float) -> Point:
        return self.point.at(np.where(unknowns, factor * self.point.z, self.point.z))

    @cached_property
    def off(self) -> Vector:
        return np.abs(self.gaps) / self.sizes

    def moving(self) -> Any:
        point = self.point
        if (self.off <= ROUNDING + 1e-13 * np.minimum(self.grip, 1)).all():
            return np.zeros(0, dtype=int)
        gaps = np.where(self.off <= ROUNDING, 0.0, self.gaps) / point.units.terms[self.sides]
        step = point.direction(gaps, 1.0 * self.at_bound, 1.0 * ~self.at_bound, in_units=True)
        noise = ROUNDING * point.units.variables * (point.z == 0)  # a share of zero would count any rounding as a move
        moving = (
            self._by_column((self.off > ROUNDING)[self.rows])
            if step is None
            else np.abs(step) > IN_PLACE * np.abs(point.z) + noise
        )
        if moving.any() and (self.off <= 10 * ROUNDING + TIED * np.minimum(self.grip, 1)).all():
            # A step that gains nothing only trades one tied route for another.
            gains = step is not None and self._shares(point.at(point.z + step)).max() < self.off.max() / 2
            moving &= gains
        return np.flatnonzero(moving)

    def drifting(self) -> Any:
        for find in (self._on_a_ray, self._on_a_ray_in_its_block, self._fading, self._loose):
            unknowns, rows, reach = find()
            if unknowns.any() and self._holds_only_far_out(unknowns, rows, reach):
                return np.flatnonzero(unknowns)
        return np.zeros(0, dtype=int)

    @cached_property
    def _is_nonzero(self) -> Any:
        size, grip = np.abs(self.point.z), np.bincount(self.columns, np.abs(self.elasticities), self.count)
        return (size > NOISE) | (grip < 1e-6 * size) | (grip > 1e6 * size)

    @cached_property
    def _grips(self) -> Any:
        """The entries through which an unknown could settle a row. One at zero has no elasticity to show it."""
        return np.where(self._is_nonzero[self.columns], np.abs(self.elasticities) > FAINT, self._has_slope)

    @cached_property
    def _has_slope(self) -> Any:
        return self.point.slopes[self.entries] != 0

    @cached_property
    def _blocks(self) -> Blocks:
        return self.point.system.blocks_of(self.entries[self._grips])

    def _on_a_ray(self, among: Any = True) -> tuple[Any, Any, int]:
        """The unknowns that could all grow in proportion without disturbing any equation."""
        free = self._is_nonzero.copy()
        if self.point.system.has_kinks:  # beyond a kink, an equation can be flat and exact
            free &= self._by_column((self.elasticities != 0) & among)
        live = np.flatnonzero(free[self.columns] & among)
        while True:
            rows, columns, elasticities = self.rows[live], self.columns[live], self.elasticities[live]
            disturbed = np.abs(np.bincount(rows, elasticities, self.count)) > FAINT
            held = columns[disturbed[rows] & (np.abs(elasticities) > FAINT / 100)]
            if not held.size:
                return free, np.bincount(rows, minlength=self.count) > 0, 5
            free[held] = False
            live = live[free[columns]]

    def _on_a_ray_in_its_block(self) -> tuple[Any, Any, int]:
        """The same, leaving out equations that only follow, as revenue follows a price."""
        found = self._blocks
        among = (found.of_row[self.rows] == found.of_column[self.columns]) & ~found.is_surplus[self.rows]
        unknowns, rows, reach = self._on_a_ray(among & ~found.is_loose[self.columns])
        return unknowns & self._by_column(among & rows[self.rows]), rows, reach

    def _loose(self) -> tuple[Any, Any, int]:
        """The unknowns that only a faint grip could settle, on equations which other unknowns already satisfy."""
        faint = self._blocks.is_surplus[self.rows] & (self._blocks.is_loose & self._is_nonzero)[self.columns]
        if self.point.system.has_kinks:
            faint &= self._has_slope
        if (unknowns := self._by_column(faint)).any():
            further = self._shares(self._scaled(unknowns, 2))
            faint &= ~self._by_column(faint & (further > self.slack)[self.rows])[self.columns]
        return self._by_column(faint), self._by_row(faint) > 0, 9

    def _fading(self) -> tuple[Any, Any, int]:
        """The unknowns of equations on which each of them has a faint grip, and a fainter one as it grows."""
        point = self.point
        at_zero = (point.z[self.columns] == 0) & self._has_slope
        flat = (self.grip < FAINT) & (self._by_row(at_zero) == 0) & ((self.grip > 0) | (not point.system.has_kinks))
        if (unknowns := self._by_column(flat[self.rows])).any():
            further = self._elasticities(self._scaled(unknowns, 2))
            flat &= self._by_row(np.abs(further) > np.abs(self.elasticities)) == 0
        return self._by_column(flat[self.rows]), flat, 9

    def _holds_only_far_out(self, unknowns: Any, rows: Any, reach: int) -> bool:
        """Whether these rows hold as well with the unknowns doubled, and fail once they are brought far enough in."""

        def scaled(factor: float) -> Vector:
            return self._shares(self._scaled(unknowns, factor))[rows]

        # Prices without a numeraire hold all along their ray, until the first of them meets its bound.
        least = np.max(self.point.box.floor / self.point.z, where=unknowns & (self.point.z > 0), initial=0.0)
        inmost = self._scaled(unknowns, least if 0 < least < 1e-3 else 0.1 ** (2 ** (reach - 1)))
        # The linear parts stand in for the sizes at first, since they cost far less and mostly suffice.
        linear = self._by_row(np.abs(inmost.slopes[self.entries] * inmost.z[self.columns]))
        gaps = np.abs(inmost.sides[self.sides] - self.targets)

        def holds(sizes: Vector) -> bool:  # and not merely because every term has underflowed
            return bool(((gaps <= self.slack * sizes) & (sizes > TINY) & np.isfinite(sizes))[rows].all())

        if holds(linear) or holds(inmost.sizes[self.sides] + np.abs(self.targets)):
            return False
        grip = self._by_row(np.abs(self.elasticities) * unknowns[self.columns])
        if not (scaled(2.0) <= (self.slack + FAINT * grip)[rows]).all():
            return False
        return any((scaled(0.1 ** (2**power)) > 100 * TOLERANCE).any() for power in reversed(range(reach)))
