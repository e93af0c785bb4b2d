"""Linear solves, for a sequence of matrices with one pattern. Each gives None if the matrix is singular."""

from functools import cached_property
from typing import Any

import casadi as ca
import numpy as np

from milkshed.solving.buffers import NumpyFunction
from milkshed.solving.solution import Vector

# Loading scipy beside Pyomo takes about a second, which a few solves of a small system never earn back.
FEW_SOLVES, SMALL, MOST_FILL = 8, 2_000, 200_000
REFINED = 1e-6  # of the solution: the last correction, after which the error is ten times less again
DENSE, MOST_DENSE = 150, 600  # up to the second size, a matrix that is a twentieth full counts as dense


class Pattern:
    """The places of a square matrix's entries, column by column. Entries given for the same place are added."""

    def __init__(self, rows: Any, columns: Any, size: int) -> None:
        places, self._place = np.unique(columns * size + rows, return_inverse=True)
        self.size, self.rows, self.columns = size, places % size, places // size
        self.starts = np.searchsorted(self.columns, np.arange(size + 1))

    def assembled(self, entries: Vector) -> Any:
        return np.bincount(self._place, entries, self.rows.size)


def linear_solver(pattern: Pattern, is_reused: bool) -> "DenseLU | SparseQR | SparseLU":
    if pattern.size <= DENSE or (pattern.size <= MOST_DENSE and 20 * pattern.rows.size > pattern.size**2):
        return DenseLU(pattern)
    # QR works on the pattern of A'A, in which each row of A becomes a full square.
    is_small = pattern.size <= SMALL and (np.bincount(pattern.rows) ** 2).sum() <= MOST_FILL
    return SparseQR(pattern) if is_small and not is_reused else SparseLU(pattern)


class DenseLU:
    def __init__(self, pattern: Pattern) -> None:
        self._pattern = pattern

    def solve(self, entries: Vector, right: Vector) -> Vector | None:
        matrix = np.zeros((right.size, right.size))
        matrix[self._pattern.rows, self._pattern.columns] = entries
        try:
            first = np.linalg.solve(matrix, right)
            return _if_finite(first + np.linalg.solve(matrix, right - matrix @ first))
        except np.linalg.LinAlgError:
            return None


class SparseQR:
    def __init__(self, pattern: Pattern) -> None:
        self._solve = _casadi_solver(pattern.starts, pattern.rows, "qr")

    def solve(self, entries: Vector, right: Vector) -> Vector | None:
        try:
            return _if_finite(self._solve(entries, right)[0])
        except RuntimeError:
            return None


class SparseLU:
    """SuperLU. Its own ordering costs several times the factorisation, so one is found at the start and kept."""

    def __init__(self, pattern: Pattern) -> None:
        from scipy.sparse import csc_array

        starts, rows = pattern.starts.astype(np.intc), pattern.rows.astype(np.intc)
        self._positions = csc_array((np.arange(1.0, rows.size + 1), rows, starts), shape=(pattern.size,) * 2)
        self._matrix: Any = None
        self._factors: Any = None
        self._last_right = 0.0

    def solve(self, entries: Vector, right: Vector) -> Vector | None:
        try:
            if self._matrix is None:
                self._choose_order(entries)
            self._matrix.data = entries[self._taken]
            ordered = right[self._rows]
            if (found := self._by_last_factors(ordered)) is None:
                self._factors = _factorise(self._matrix, "NATURAL")
                found = self._factors.solve(ordered)
                # One refinement wins back the digits that tied routes and loose pivoting cost.
                found += self._factors.solve(ordered - self._matrix @ found)
        except (RuntimeError, ValueError):
            return None
        solution = np.empty(right.size)
        solution[self._columns] = found
        return _if_finite(solution)

    def _by_last_factors(self, right: Vector) -> Vector | None:
        """Near a solution the matrix hardly changes, and a few refinements cost less than factorising it again."""
        before, self._last_right = self._last_right, np.abs(right).max()
        if self._factors is None or not self._last_right < before / 100:  # Newton is not closing in yet
            return None
        found = self._factors.solve(right)
        size = last = np.abs(found).max()
        while True:
            found += (correction := self._factors.solve(right - self._matrix @ found))
            if (change := np.abs(correction).max()) <= REFINED * size:
                return found
            if not change < last / 10:
                return None
            last = change

    def estimate(self, entries: Vector, right: Vector) -> Vector | None:
        """For a step that need not be exact: in the kept order, with hardly any pivoting, in half the time."""
        if self._matrix is None:
            return self.solve(entries, right)
        solution = np.empty(right.size)
        try:
            solution[self._columns] = self._unpivoted(entries[self._taken], right[self._rows])[0]
        except RuntimeError:
            return None
        return _if_finite(solution)

    @cached_property
    def _unpivoted(self) -> NumpyFunction:
        return _casadi_solver(self._matrix.indptr, self._matrix.indices, "csparse")

    def _choose_order(self, entries: Vector) -> None:
        """Put large entries on the diagonal, then order rows and columns alike to keep the factors sparse."""
        matrix = self._positions.copy()
        matrix.data = entries
        rows, columns = _large_diagonal(matrix.tocoo())
        order = np.argsort(_factorise(matrix[rows][:, columns].tocsc(), "MMD_AT_PLUS_A").perm_c)
        self._rows, self._columns = rows[order], columns[order]
        self._matrix = self._positions[self._rows][:, self._columns].tocsc()
        self._matrix.sort_indices()
        self._taken = self._matrix.data.astype(int) - 1


def _casadi_solver(starts: Any, rows: Any, method: str) -> NumpyFunction:
    size = starts.size - 1
    matrix, right = (
        ca.MX.sym("matrix", ca.Sparsity(size, size, starts.tolist(), rows.tolist())),
        ca.MX.sym("right", size),
    )
    return NumpyFunction(ca.Function("solve", [matrix, right], [ca.solve(matrix, right, method)]))


def _large_diagonal(matrix: Any) -> tuple[Any, Any]:
    """Matched rows and columns, from the largest entries that allow it. scipy's two matchings can run for ever."""
    height = matrix.shape[0]
    largest = np.full(height, 1e-300)
    np.maximum.at(largest, matrix.row, np.abs(matrix.data))
    size = np.abs(matrix.data) / largest[matrix.row]
    for least in (0.5, 1e-1, 1e-2, 1e-3, 1e-4, 1e-6, 1e-9, 1e-14, 0.0):
        kept = size >= least
        pattern = ca.Sparsity.triplet(height, height, matrix.row[kept].tolist(), matrix.col[kept].tolist())
        if ca.sprank(pattern) == height:
            break
    _, rows, columns, *_ = pattern.btf()
    return np.array(rows), np.array(columns)


def _factorise(matrix: Any, ordering: str) -> Any:
    from scipy.sparse.linalg import splu

    return splu(matrix, ordering, diag_pivot_thresh=1e-3, relax=1, panel_size=1, options={"SymmetricMode": True})


def _if_finite(solution: Vector) -> Vector | None:
    return solution if np.isfinite(solution).all() else None
