"""Measures that stay the same when an equation is multiplied through or a variable changes its unit."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from milkshed.solving.solution import Vector

TINY = 1e-280  # below this, floating point loses digits
_ROUNDS = 8


def shares(lower: Any, level: Any, upper: Any, margin: Any, level_size: Any, margin_size: Any) -> Vector:
    """Each pair's natural residual, with its level and its margin each as a share of its own size."""

    def beyond(bound: Any) -> Vector:
        return np.where(np.isinf(bound), -bound, (level - bound) / (level_size + np.abs(bound) + TINY))

    found = np.abs(np.minimum(np.maximum(margin / (margin_size + TINY), beyond(upper)), beyond(lower)))
    return np.where(np.isfinite(level + margin) & ~np.isnan(found), found, np.inf)


@dataclass(frozen=True)
class Units:
    variables: Vector
    terms: Vector


def units_at(x: Vector, sizes: Vector, rows: Any, columns: Any, slopes: Vector, unknown: Any) -> Units:
    """A term's unit is its size. A variable's is its value or, if more, the least that would fill a term it enters.

    Where everything in a term is zero, units spread to it from the neighbours. `unknown` marks each term that is just
    a variable with that variable's column, and the others with -1.
    """
    is_plain = unknown >= 0
    kept = ~is_plain[rows] & np.isfinite(slopes) & (slopes != 0)
    rows, columns, slopes = rows[kept], columns[kept], np.abs(slopes[kept])
    terms, variables = np.where(sizes > TINY, sizes, 0.0), np.zeros(x.size)
    for _ in range(_ROUNDS):
        filling = np.full(x.size, np.inf)
        np.minimum.at(filling, columns, np.where(terms[rows] > 0, terms[rows] / slopes, np.inf))
        found = np.maximum(np.abs(x), np.where(filling < 1 / TINY, filling, 0.0))
        is_new = (variables == 0) & (found > TINY)
        variables[is_new] = found[is_new]
        terms = np.where(terms > 0, terms, np.bincount(rows, slopes * variables[columns], terms.size))
        if variables.all() or not is_new.any():
            break
    variables[variables == 0] = 1.0
    terms = np.maximum(terms, np.bincount(rows, slopes * variables[columns], terms.size) * (sizes <= TINY))
    terms[is_plain] = variables[unknown[is_plain]]
    return Units(variables, np.where(terms > TINY, terms, 1.0))
