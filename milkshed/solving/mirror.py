"""Throw-away Pyomo models that restate a user's model for an outside solver, over the user's own variables.

Pyomo's mpec transformations rewrite the model they are given, refuse mutable bounds and trip on fixed variables.
So they never see the user's model: a mirror has numeric bounds and only the pairs that are in force.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import replace_expressions
from pyomo.mpec import Complementarity, complements

from milkshed.algebra import Model, Term
from milkshed.solving.compiled import Compiled, Numbers
from milkshed.solving.forms import PRODUCTS, SMOOTHED, Form
from milkshed.solving.optimality import Branch
from milkshed.solving.solution import Vector


@contextmanager
def narrowed(compiled: Compiled, lower: Vector, upper: Vector) -> Iterator[None]:
    """Give the user's variables these bounds for a while."""
    declared = [(variable._lb, variable._ub) for variable in compiled.variables]
    try:
        for variable, low, high in zip(compiled.variables, lower, upper, strict=True):
            variable.bounds = _finite(low), _finite(high)
        yield
    finally:
        for variable, (low, high) in zip(compiled.variables, declared, strict=True):
            variable._lb, variable._ub = low, high


def as_nlp(compiled: Compiled, numbers: Numbers, x: Vector, form: Form, looseness: float) -> Model:
    mirror = _with_rows(compiled, numbers.row_lower, numbers.row_upper)
    terms, _ = compiled.evaluate(x, numbers.p)
    mirror.extra = pyo.VarList()
    mirror.links = pyo.ConstraintList()
    products = []
    levels = _level_variables(mirror, compiled, numbers, terms[compiled.levels])
    for i, (pair, level) in enumerate(zip(compiled.system.pairs, levels, strict=True)):
        signed_slacks = []
        for sign, bound in ((1, float(numbers.pair_lower[i])), (-1, float(numbers.pair_upper[i]))):
            if np.isfinite(bound):
                gap = sign * (level - bound)
                slack = _new_variable(mirror, 0.0, np.inf, max(sign * terms[compiled.margins][i], 0.0))
                signed_slacks.append(sign * slack)
                products.append(gap * slack)
                if (coupling := form.coupling(gap, slack, looseness)) is not None:
                    mirror.links.add(coupling == 0 if form is SMOOTHED else coupling <= 0)
        mirror.links.add((0.0, _writable(compiled, pair.margin) - sum(signed_slacks), 0.0))
    mirror.cost = pyo.Objective(
        expr=_writable(compiled, compiled.system.cost) + (sum(products) / looseness if form is PRODUCTS else 0)
    )
    return mirror


def as_branch(compiled: Compiled, branch: Branch) -> Model:
    mirror = _with_rows(compiled, branch.lower, branch.upper)
    mirror.cost = pyo.Objective(expr=_writable(compiled, compiled.system.cost))
    return mirror


def as_mcp(compiled: Compiled, numbers: Numbers, x: Vector) -> Model:
    """The pairs intact, in the form that the NL writer marks as complementarity."""
    mirror = _with_rows(compiled, numbers.row_lower, numbers.row_upper)
    mirror.extra = pyo.VarList()
    mirror.links = pyo.ConstraintList()
    levels = _level_variables(mirror, compiled, numbers, compiled.evaluate(x, numbers.p)[0][compiled.levels])

    def restated(_: Model, i: int) -> Any:
        level, margin = levels[i], _writable(compiled, compiled.system.pairs[i].margin) + 0 * levels[i]
        lower, upper = _finite(numbers.pair_lower[i]), _finite(numbers.pair_upper[i])
        if lower is not None and upper is not None:
            return complements(pyo.as_numeric(margin), pyo.inequality(lower, level, upper))
        if lower is None and upper is None:
            return complements(margin == 0, level)
        return complements(margin >= 0, level >= lower) if upper is None else complements(margin <= 0, level <= upper)

    mirror.pairs = Complementarity(range(len(levels)), rule=restated)
    if compiled.has_objective:
        mirror.cost = pyo.Objective(expr=_writable(compiled, compiled.system.cost))
    pyo.TransformationFactory("mpec.nl").apply_to(mirror)
    return mirror


def _with_rows(compiled: Compiled, lower: Vector, upper: Vector) -> Model:
    """A model of the first terms, as many as there are bounds. Those without a bound or a variable are left out."""
    system = compiled.system
    terms = [row.body for row in system.rows] + [p.level for p in system.pairs] + [p.margin for p in system.pairs]
    kept = [i for i in np.flatnonzero(np.isfinite(lower) | np.isfinite(upper)).tolist() if compiled.varies[i]]
    mirror = pyo.ConcreteModel()
    mirror.variables = pyo.Reference(compiled.variables)
    mirror.rows = pyo.Constraint(kept, rule=lambda _, i: _between(lower[i], _writable(compiled, terms[i]), upper[i]))
    mirror.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return mirror


def _level_variables(mirror: Model, compiled: Compiled, numbers: Numbers, values: Vector) -> list[Any]:
    """Each pair's level as a variable: its own, or a new one tied to its expression."""
    levels = []
    for i, pair in enumerate(compiled.system.pairs):
        if compiled.pair_columns[i] >= 0:
            levels.append(pair.level)
        else:
            levels.append(_new_variable(mirror, numbers.pair_lower[i], numbers.pair_upper[i], values[i]))
            mirror.links.add(levels[-1] == _writable(compiled, pair.level))
    return levels


def _writable(compiled: Compiled, term: Term) -> Term:
    """Pyomo's NL writer crashes on a comparison of parameters, so each is replaced by its truth value."""
    truths = {id(condition): int(pyo.value(condition)) for condition in compiled.conditions}
    return replace_expressions(term, truths) if truths else term


def _new_variable(mirror: Model, lower: float, upper: float, start: float) -> Any:
    variable = mirror.extra.add()
    variable.bounds = _finite(lower), _finite(upper)
    variable.set_value(float(np.clip(start, lower, upper)))
    return variable


def _between(lower: Any, body: Term, upper: Any) -> Any:
    return body == float(lower) if lower == upper else (_finite(lower), body, _finite(upper))


def _finite(bound: float) -> float | None:
    return float(bound) if np.isfinite(bound) else None
