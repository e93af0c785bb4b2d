"""The first-order conditions of a model with an objective, as a square system of pairs.

They let Newton polish an optimum, expose a solver that stops at a merely feasible point, and give every solver's
duals one sign. Complementarity pairs are held on the side that binds, so the optimum certified is a local one.
"""

from dataclasses import dataclass

import numpy as np

from milkshed.solving.buffers import NumpyFunction
from milkshed.solving.compiled import Compiled, Numbers
from milkshed.solving.paired import Box, PairedSystem, Point
from milkshed.solving.solution import Attempt, Vector


@dataclass(frozen=True)
class Branch:
    """Bounds on the variables and on all terms, once each pair is held on one side."""

    x_lower: Vector
    x_upper: Vector
    lower: Vector
    upper: Vector


def branch_at(compiled: Compiled, numbers: Numbers, x: Vector) -> Branch:
    terms, _ = compiled.evaluate(x, numbers.p)
    level, margin = terms[compiled.levels], terms[compiled.margins]
    at_lower, at_upper = level - numbers.pair_lower < margin, level - numbers.pair_upper > margin
    level_lower = np.where(at_upper, numbers.pair_upper, numbers.pair_lower)
    level_upper = np.where(at_lower, numbers.pair_lower, numbers.pair_upper)
    # A level that is a variable is bounded as a variable; repeating the bound as a row would split its multiplier.
    x_lower, x_upper, is_variable = numbers.x_lower.copy(), numbers.x_upper.copy(), compiled.pair_columns >= 0
    np.maximum.at(x_lower, compiled.pair_columns[is_variable], level_lower[is_variable])
    np.minimum.at(x_upper, compiled.pair_columns[is_variable], level_upper[is_variable])
    lower = [numbers.row_lower, np.where(is_variable, -np.inf, level_lower), np.where(at_upper, -np.inf, 0.0)]
    upper = [numbers.row_upper, np.where(is_variable, np.inf, level_upper), np.where(at_lower, np.inf, 0.0)]
    return Branch(x_lower, x_upper, np.concatenate(lower), np.concatenate(upper))


def _conditions(compiled: Compiled) -> PairedSystem:
    """In z = (x, multipliers): x pairs with the Lagrangian's gradient, and each term with its multiplier."""
    if "optimality" not in compiled.built:
        n, m = len(compiled.variables), compiled.height
        rows, columns = compiled.entries
        curvature, gradient = NumpyFunction(compiled.curvature), compiled.slopes
        curved = [np.array(part, dtype=int) for part in compiled.curvature.sparsity_out(0).get_triplet()]

        def sides(z: Vector, p: Vector) -> Vector:
            jacobian, slopes = gradient(z[:n], p)
            pulls = np.where(z[n + rows] == 0, 0.0, jacobian * z[n + rows])
            return np.concatenate(
                [z[:n], compiled.evaluate(z[:n], p)[0], slopes - np.bincount(columns, pulls, n), z[n:]]
            )

        def sizes(z: Vector, p: Vector) -> Vector:
            terms, slopes = compiled.sizes.with_slopes(z[:n], p, np.append(z[n:], 1.0))
            return np.concatenate([np.abs(z[:n]), terms[:-1], slopes, np.abs(z[n:])])

        def slopes(z: Vector, p: Vector) -> Vector:
            jacobian = gradient(z[:n], p)[0]
            return np.concatenate([np.ones(n), jacobian, curvature(z[:n], p, 1.0, -z[n:])[0], -jacobian, np.ones(m)])

        own, multipliers = np.arange(n), n + np.arange(m)
        compiled.built["optimality"] = PairedSystem(
            sides,
            sizes,
            slopes,
            rows=np.concatenate([own, n + rows, n + m + curved[0], n + m + columns, n + m + multipliers]),
            columns=np.concatenate([own, columns, curved[1], n + rows, multipliers]),
            unknown=np.concatenate([own, np.full(m + n, -1), multipliers]),
            has_kinks=compiled.has_kinks,
        )
    return compiled.built["optimality"]


def optimum_at(compiled: Compiled, numbers: Numbers, attempt: Attempt) -> Point:
    """A solver's claimed optimum, with multipliers signed as the cost's change per unit rise in each bound."""
    branch = branch_at(compiled, numbers, attempt.x)
    free = np.full(branch.lower.size, np.inf)
    lower, upper = np.append(branch.x_lower, branch.lower), np.append(branch.x_upper, branch.upper)
    box = Box(lower, upper, np.append(numbers.x_lower, -free), np.append(numbers.x_upper, free))
    multipliers = np.zeros(free.size) if attempt.multipliers is None else attempt.multipliers
    # Solvers differ in the sign of their duals, so none is trusted: the sign that fits the conditions is taken.
    points = [Point(_conditions(compiled), np.append(attempt.x, s * multipliers), numbers.p, box) for s in (1, -1)]
    return min(points, key=lambda point: np.abs(point.gaps).sum())
