"""Sparse linear solves, for a sequence of matrices with one pattern. Each gives None if the matrix is singular."""

from typing import Any

import casadi as ca
import numpy as np

from milkshed.solving.buffers import NumpyFunction
from milkshed.solving.solution import Vector

# Loading scipy beside Pyomo takes about a second, which a few solves of a small system never earn back.
SMALL = 20_000


def linear_solver(sparsity: Any, is_reused: bool) -> "SparseQR | SparseLU":
    return SparseLU(sparsity) if is_reused or sparsity.nnz() > SMALL else SparseQR(sparsity)


class SparseQR:
    def __init__(self, sparsity: Any) -> None:
        matrix, right = ca.MX.sym("matrix", sparsity), ca.MX.sym("right", sparsity.size1())
        self._solve = NumpyFunction(ca.Function("solve", [matrix, right], [ca.solve(matrix, right, "qr")]))

    def solve(self, entries: Vector, right: Vector) -> Vector | None:
        try:
            return _if_finite(self._solve(entries, right)[0])
        except RuntimeError:
            return None


class SparseLU:
    """SuperLU. Its own ordering costs several times the factorisation, so one is found at the start and kept."""

    def __init__(self, sparsity: Any) -> None:
        from scipy.sparse import csc_array

        starts, rows = (np.array(part, dtype=np.intc) for part in sparsity.get_ccs())
        self._positions = csc_array((np.arange(1.0, rows.size + 1), rows, starts), shape=sparsity.shape)
        self._matrix: Any = None

    def solve(self, entries: Vector, right: Vector) -> Vector | None:
        try:
            if self._matrix is None:
                self._choose_order(entries)
            self._matrix.data = entries[self._taken]
            factors = _factorise(self._matrix, "NATURAL")
        except (RuntimeError, ValueError):
            return None
        solution = np.empty(right.size)
        solution[self._columns] = factors.solve(right[self._rows])
        return _if_finite(solution)

    def _choose_order(self, entries: Vector) -> None:
        """Put large entries on the diagonal, then order rows and columns alike to keep the factors sparse."""
        from scipy.sparse.csgraph import min_weight_full_bipartite_matching

        matrix = self._positions.copy()
        # Whole numbers, since the matching can loop for ever on costs that differ only by rounding.
        matrix.data = np.round(1000 - np.log2(np.abs(entries) + 1e-30))
        rows, columns = min_weight_full_bipartite_matching(matrix.tocsr())
        matrix.data = entries
        order = np.argsort(_factorise(matrix[rows][:, columns].tocsc(), "MMD_AT_PLUS_A").perm_c)
        self._rows, self._columns = rows[order], columns[order]
        self._matrix = self._positions[self._rows][:, self._columns].tocsc()
        self._matrix.sort_indices()
        self._taken = self._matrix.data.astype(int) - 1


def _factorise(matrix: Any, ordering: str) -> Any:
    from scipy.sparse.linalg import splu

    return splu(matrix, ordering, diag_pivot_thresh=1e-3, relax=1, panel_size=1, options={"SymmetricMode": True})


def _if_finite(solution: Vector) -> Vector | None:
    return solution if np.isfinite(solution).all() else None
