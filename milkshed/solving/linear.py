"""Sparse LU for a sequence of matrices with one pattern."""

from typing import Any

import casadi as ca
import numpy as np

from milkshed.solving.derivatives import NumpyFunction
from milkshed.solving.solution import Vector


class SparseSolver:
    def __init__(self, sparsity: Any) -> None:
        matrix, right = ca.MX.sym("matrix", sparsity), ca.MX.sym("right", sparsity.size1())
        self._solve = NumpyFunction(ca.Function("solve", [matrix, right], [ca.solve(matrix, right, "qr")]))

    def solve(self, entries: Vector, right: Vector) -> Vector | None:
        """None if the matrix is singular."""
        if not np.isfinite(entries).all():
            return None
        try:
            (solution,) = self._solve(entries, right)
        except RuntimeError:
            return None
        return solution if np.isfinite(solution).all() else None
