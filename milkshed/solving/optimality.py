"""The first-order conditions of a model with an objective, as a square system of pairs.

They let Newton polish an optimum, expose a solver that stops at a merely feasible point, and give every solver's
duals one sign. Complementarity pairs are held on the side that binds, so the optimum certified is a local one.
"""

from dataclasses import dataclass

import casadi as ca
import numpy as np

from milkshed.solving.compiled import Compiled, Numbers
from milkshed.solving.newton import Box, PairedSystem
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
    """x pairs with the Lagrangian's gradient, and each term with its multiplier."""
    if "optimality" not in compiled.built:
        n, m = compiled.x.numel(), compiled.terms.numel()
        z, p = ca.MX.sym("z", n + m), ca.MX.sym("p", compiled.p.numel())
        x, multipliers = ca.vertsplit(z, [0, n, n + m])
        terms = compiled.evaluate.function(x, p)[0]
        jacobian, gradient = compiled.derivatives(x, p)
        hessian = compiled.curvature(x, p, 1, -multipliers)
        sides = ca.vertcat(x, terms), ca.vertcat(gradient - ca.mtimes(jacobian.T, multipliers), multipliers)
        on_levels = ca.horzcat(ca.vertcat(ca.MX.eye(n), jacobian), ca.MX(n + m, m))
        on_margins = ca.vertcat(ca.horzcat(hessian, -jacobian.T), ca.horzcat(ca.MX(m, n), ca.MX.eye(m)))
        compiled.built["optimality"] = PairedSystem(z, p, sides, (on_levels, on_margins))
    return compiled.built["optimality"]


class Optimum:
    """A solver's claimed optimum, with multipliers signed as the cost's change per unit rise in each bound."""

    def __init__(self, compiled: Compiled, numbers: Numbers, attempt: Attempt) -> None:
        branch = branch_at(compiled, numbers, attempt.x)
        self._system, self._p, self._size = _conditions(compiled), numbers.p, attempt.x.size
        free = np.full(branch.lower.size, np.inf)
        lower, upper = np.append(branch.x_lower, branch.lower), np.append(branch.x_upper, branch.upper)
        self._box = Box(lower, upper, np.append(numbers.x_lower, -free), np.append(numbers.x_upper, free))
        multipliers = np.zeros(free.size) if attempt.multipliers is None else attempt.multipliers
        # Solvers differ in the sign of their duals, so none is trusted: the sign that fits the conditions is taken.
        self._z = min((np.append(attempt.x, sign * multipliers) for sign in (1, -1)), key=self._residual)
        self.residual = self._residual(self._z)

    def _residual(self, z: Vector) -> float:
        return self._system.residual(z, self._p, self._box)

    def polish(self) -> Attempt:
        z, self.residual, steps = self._system.solve(self._z, self._p, self._box)
        self._z = z
        return Attempt(z[: self._size], "polished", True, steps, z[self._size :])
