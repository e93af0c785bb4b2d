"""What a solve reports."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Vector: TypeAlias = NDArray[np.float64]

TOLERANCE = 1e-8


@dataclass(frozen=True)
class Attempt:
    """Where one run of a solver stopped. `converged` is only its claim."""

    x: Vector
    status: str
    converged: bool
    iterations: int | None = None
    multipliers: Vector | None = None  # of the rows, then the pairs' levels, then their margins; of either sign


@dataclass(frozen=True)
class Stage:
    """One solver on one form, or a polish, with the residual that it left, in the units that it was given."""

    solver: str
    form: str
    status: str
    iterations: int | None
    residual: float
    seconds: float


@dataclass(frozen=True)
class Solution:
    solver: str  # the one that found the point
    residual: float  # the largest, as a share of its equation's terms
    seconds: float
    stages: tuple[Stage, ...]
    # With an objective: its change per unit rise in each constraint's right-hand side, as GAMS's marginals.
    duals: Mapping[Any, float] = field(default_factory=dict, repr=False)
    redundant: tuple[str, ...] = ()  # the equations that were set aside, and that hold at the solution
