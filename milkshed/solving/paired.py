"""A square system of pairs in unknowns z: the one shape that equilibria and optimality conditions both take.

Each pair has two sides, a level between bounds and a margin. An equation is a pair whose two bounds are equal.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from milkshed.solving.blocks import Blocks, blocks
from milkshed.solving.compiled import Compiled, Numbers
from milkshed.solving.linear import FEW_SOLVES, Pattern, SparseLU, linear_solver
from milkshed.solving.solution import Vector
from milkshed.solving.units import Units, shares, units_at

# Tied routes make the Newton matrix singular. This much of each pair's slack side is added to its row, which in the
# limit gives the step that moves the tied flows least.
PROXIMITY = 1e-10

Function = Callable[[Vector, Vector], Vector]  # of the unknowns and the parameters


@dataclass(frozen=True)
class Box:
    """Bounds on the levels, and guards that keep the unknowns where the equations are defined."""

    lower: Vector
    upper: Vector
    floor: Vector
    ceiling: Vector


@dataclass(eq=False)
class PairedSystem:
    """All levels and then all margins are stacked as `sides`. `slopes` gives their Jacobian at (rows, columns)."""

    sides: Function
    sizes: Function
    slopes: Function
    rows: Any
    columns: Any
    unknown: Any  # for each side, the unknown that it simply is, or -1
    has_kinks: bool
    re_solves: int = 0  # warm solves by Newton so far

    def __post_init__(self) -> None:
        self.count = self.unknown.size // 2
        self._solvers: dict[bool, Any] = {}
        self._blocks: tuple[bytes, Blocks] | None = None

    def blocks_of(self, entries: Any) -> Blocks:
        """For these entries, at most one side's for each pair. A re-solve mostly asks for the same ones again."""
        if self._blocks is None or self._blocks[0] != entries.tobytes():
            self._blocks = entries.tobytes(), blocks(self.rows[entries] % self.count, self.columns[entries], self.count)
        return self._blocks[1]

    @cached_property
    def _pattern(self) -> Pattern:
        return Pattern(self.rows % self.count, self.columns, self.count)

    def solve_linear(self, entries: Vector, right: Vector, rough: bool = False) -> Vector | None:
        """Solve with the matrix whose rows add up these entries of each pair's two sides."""
        if not np.isfinite(entries).all():
            return None
        if (is_reused := self.re_solves > FEW_SOLVES) not in self._solvers:
            self._solvers[is_reused] = linear_solver(self._pattern, is_reused)
        solver = self._solvers[is_reused]
        solve = solver.estimate if rough and isinstance(solver, SparseLU) else solver.solve
        return solve(self._pattern.assembled(entries), right)


class Point:
    """The system at one value of its unknowns. What is dear to compute waits until it is asked for."""

    def __init__(self, system: PairedSystem, z: Vector, p: Vector, box: Box) -> None:
        self.system, self.p, self.box = system, p, box
        self.z = np.minimum(np.maximum(z, box.floor), box.ceiling)
        self.sides = system.sides(self.z, p)
        self.level, self.margin = self.sides[: system.count], self.sides[system.count :]
        self.is_defined = bool(np.isfinite(self.sides).all())
        self.gaps = np.minimum(np.maximum(self.margin, self.level - box.upper), self.level - box.lower)
        self.residual = float(np.abs(self.gaps).max(initial=0.0)) if self.is_defined else np.inf  # in the model's units

    def at(self, z: Vector) -> "Point":
        return Point(self.system, z, self.p, self.box)

    def bounds(self) -> tuple[Vector, Vector]:
        """The guards on the unknowns, narrowed by the bounds of the pairs whose levels they are."""
        box, levels = self.box, self.system.unknown[: self.system.count]
        lower, upper = box.floor.copy(), box.ceiling.copy()
        np.maximum.at(lower, levels[levels >= 0], box.lower[levels >= 0])
        np.minimum.at(upper, levels[levels >= 0], box.upper[levels >= 0])
        return lower, upper

    @cached_property
    def slopes(self) -> Vector:
        return self.system.slopes(self.z, self.p)

    @cached_property
    def sizes(self) -> Vector:
        return self.system.sizes(self.z, self.p)

    @cached_property
    def shares(self) -> Vector:
        """How far each pair is from holding, as a share of its own terms."""
        count = self.system.count
        return shares(self.box.lower, self.level, self.box.upper, self.margin, self.sizes[:count], self.sizes[count:])

    @cached_property
    def units(self) -> Units:
        system = self.system
        return units_at(self.z, self.sizes, system.rows, system.columns, self.slopes, system.unknown)

    def direction(
        self, gaps: Vector, on_level: Vector, on_margin: Vector, in_units: bool = False, rough: bool = False
    ) -> Vector | None:
        """Newton's step for a function of the two sides with these slopes, as they stand or each in its own unit."""
        system, weights = self.system, np.concatenate((on_level, on_margin)) + PROXIMITY
        if not in_units:
            return system.solve_linear(weights[system.rows] * self.slopes, -gaps, rough)
        units = self.units
        # The slope of a root at zero is infinite. Any steep one moves the variable off that point.
        slopes = np.nan_to_num(
            self.slopes * units.variables[system.columns] / units.terms[system.rows], False, 0, 1e8, -1e8
        )
        step = system.solve_linear(weights[system.rows] * slopes, -gaps)
        return None if step is None else step * units.variables


def equilibrium_system(compiled: Compiled) -> PairedSystem:
    """The equations and pairs of a model without an objective."""
    if "equilibrium" not in compiled.built:
        height, equations = compiled.height, len(compiled.equations)
        every = np.arange(height)
        # An equation's margin is the zero that is appended to the terms.
        taken = np.concatenate(
            [compiled.equations, every[compiled.levels], [height] * equations, every[compiled.margins]]
        )
        taken = taken.astype(int)
        side = np.full(height + 1, -1)
        side[taken] = np.arange(taken.size)
        rows, columns = compiled.entries
        kept = np.flatnonzero(side[rows] >= 0)
        compiled.built["equilibrium"] = PairedSystem(
            sides=lambda x, p: np.concatenate((compiled.evaluate(x, p)[0], (0.0,)))[taken],
            sizes=lambda x, p: np.append(compiled.sizes.of_terms(x, p)[:-1], 0.0)[taken],
            slopes=lambda x, p: compiled.slopes(x, p)[0][kept],
            rows=side[rows[kept]],
            columns=columns[kept],
            unknown=np.append(compiled.term_columns, -1)[taken],
            has_kinks=compiled.has_kinks,
        )
    return compiled.built["equilibrium"]


def equilibrium_at(compiled: Compiled, numbers: Numbers, x: Vector) -> Point:
    right_sides = numbers.row_lower[compiled.equations]
    lower, upper = np.append(right_sides, numbers.pair_lower), np.append(right_sides, numbers.pair_upper)
    return Point(equilibrium_system(compiled), x, numbers.p, Box(lower, upper, numbers.x_lower, numbers.x_upper))
