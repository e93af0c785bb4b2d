"""Which equations determine which unknowns, from a square pattern alone (Dulmage and Mendelsohn's decomposition)."""

from dataclasses import dataclass
from typing import Any

import casadi as ca
import numpy as np


@dataclass(frozen=True)
class Blocks:
    """Each block of rows determines its own columns, once those of earlier blocks are known."""

    of_row: Any
    of_column: Any
    is_surplus: Any  # rows that have too few columns among them
    is_loose: Any  # columns that have too few rows among them


def blocks(rows: Any, columns: Any, size: int) -> Blocks:
    pattern = ca.Sparsity.triplet(size, size, rows.tolist(), columns.tolist())
    _, row_order, column_order, row_starts, column_starts, coarse_rows, coarse_columns = pattern.btf()
    row_places, column_places = np.argsort(row_order), np.argsort(column_order)
    return Blocks(
        np.searchsorted(row_starts, row_places, "right"),
        np.searchsorted(column_starts, column_places, "right"),
        row_places < coarse_rows[2],
        column_places >= coarse_columns[2],
    )
