"""Long casadi columns that grow by pieces. Index arrays go to casadi as lists, which it reads far faster."""

from typing import Any

import casadi as ca
import numpy as np


class Pool:
    """Values by position. The pieces are never all joined, which would copy the pool at every layer."""

    def __init__(self) -> None:
        self.size = 0
        self._pieces: list[Any] = []
        self._starts = Growing()

    def add(self, piece: Any) -> None:
        if count := piece.numel():
            self._pieces.append(piece)
            self._starts.extend([self.size])
            self.size += count

    def take(self, positions: Any) -> Any:
        if not positions.size:
            return ca.MX(0, 1)
        starts = self._starts.values
        homes = np.searchsorted(starts, positions, "right") - 1
        places, parts, size = positions - starts[homes], [], 0
        used = np.flatnonzero(np.bincount(homes)).tolist()
        if len(used) == 1:
            return picked(self._pieces[used[0]], places)
        for home in used:
            piece, own = self._pieces[home], homes == home
            if (count := np.count_nonzero(own)) < piece.numel() // 4:
                piece, places[own] = picked(piece, places[own]), np.arange(count)
            places[own] += size
            parts.append(piece)
            size += piece.numel()
        return picked(ca.vertcat(*parts), places)


class Growing:
    """An array of integers with room to grow."""

    def __init__(self) -> None:
        self._all, self._size = np.zeros(64, dtype=int), 0

    @property
    def values(self) -> Any:
        return self._all[: self._size]

    def extend(self, more: Any) -> None:
        end = self._size + len(more)
        if end > self._all.size:
            self._all = np.resize(self._all, 2 * end)
        self._all[self._size : end], self._size = more, end


def picked(column: Any, places: Any) -> Any:
    if places.size == column.numel() and (places == np.arange(places.size)).all():
        return column
    found = column.get_nz(False, places.tolist())
    return found if found.size2() == 1 else found.T  # from a scalar, casadi picks a row


def summed(terms: Any, owners: Any, count: int) -> Any:
    """`count` sums, each of the terms that name it as their owner."""
    if not owners.size:
        return ca.MX.zeros(count)
    adder = ca.Sparsity(count, owners.size, list(range(owners.size + 1)), owners.tolist())
    return ca.densify(ca.mtimes(ca.MX.ones(adder), terms))
