"""Duals and reduced costs, from the multipliers of an optimum."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.expression import NamedExpressionData
from pyomo.core.expr import NegationExpression, RangedExpression, SumExpression
from pyomo.core.expr.numvalue import is_fixed, is_potentially_variable

from milkshed.algebra import Model, Term
from milkshed.solving.compiled import Compiled, Numbers
from milkshed.solving.solution import Vector
from milkshed.solving.stages import Candidate
from milkshed.solving.translate import deep_recursion


def duals(compiled: Compiled, found: Candidate) -> Mapping[Any, float]:
    """The objective's change per unit rise in each right-hand side."""
    if found.multipliers is None:
        return {}
    if "turned" not in compiled.built:
        with deep_recursion():
            compiled.built["turned"] = np.array([_is_turned(row.component) for row in compiled.system.rows], dtype=bool)
    multipliers = found.multipliers[compiled.rows]
    return _by_row(compiled, np.where(compiled.built["turned"], -multipliers, multipliers))


def _is_turned(constraint: Any) -> bool:
    """Pyomo keeps `s >= d` as d - s <= 0 if d could hold a variable, and forgets which way round it was written.

    So the right-hand side is taken to be the one with no free variable or, failing that, with the only constant term.
    """
    if constraint.ctype is not pyo.Constraint or isinstance(constraint.expr, RangedExpression):
        return False
    left, right = constraint.expr.args
    if not (is_potentially_variable(left) and is_potentially_variable(right)) or is_fixed(right):
        return False
    return is_fixed(left) or (not constraint.equality and _has_constant(left) and not _has_constant(right))


def _has_constant(side: Term) -> bool:
    if isinstance(side, SumExpression | NegationExpression | NamedExpressionData):
        return any(map(_has_constant, side.args))
    return is_fixed(side)


def _by_row(compiled: Compiled, multipliers: Vector) -> Any:
    values = (compiled.system.sense * multipliers + 0.0).tolist()
    return pyo.ComponentMap(zip((row.component for row in compiled.system.rows), values, strict=True))


def fill_suffixes(model: Model, compiled: Compiled, numbers: Numbers, found: Candidate) -> None:
    """As Pyomo's own solvers do: `dual` is for each row as Pyomo holds it, and an earlier solve's entries go."""
    for name in ("dual", "rc"):
        if not (isinstance(suffix := model.component(name), pyo.Suffix) and suffix.import_enabled()):
            continue
        suffix.clear()
        if found.multipliers is not None and name == "dual":
            suffix.update(_by_row(compiled, found.multipliers[compiled.rows]))
        elif found.multipliers is not None:
            (rows, columns), (jacobian, gradient) = compiled.entries, compiled.slopes(found.x, numbers.p)
            pulls = np.where(found.multipliers[rows] == 0, 0.0, jacobian * found.multipliers[rows])
            costs = compiled.system.sense * (gradient - np.bincount(columns, pulls, found.x.size)) + 0.0
            suffix.update(zip(compiled.variables, costs.tolist(), strict=True))
