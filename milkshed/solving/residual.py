"""How far the variables' current values are from a solution, computed from the Pyomo model itself."""

import math
import operator
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from pyomo.common.numeric_types import native_numeric_types
from pyomo.core import expr as kinds
from pyomo.core.base.expression import ExpressionData
from pyomo.core.base.param import ParamData
from pyomo.core.base.var import VarData

from milkshed.algebra import Term
from milkshed.solving.solution import Vector
from milkshed.solving.system import System
from milkshed.solving.translate import deep_recursion

_BINARY: dict[type, Callable[[float, float], float]] = {
    kinds.ProductExpression: operator.mul,
    kinds.MonomialTermExpression: operator.mul,
    kinds.NPV_ProductExpression: operator.mul,
    kinds.DivisionExpression: operator.truediv,
    kinds.NPV_DivisionExpression: operator.truediv,
    kinds.PowExpression: math.pow,
    kinds.NPV_PowExpression: math.pow,
}
_SUMS = {kinds.SumExpression, kinds.LinearExpression, kinds.NPV_SumExpression}
_NEGATIONS = {kinds.NegationExpression, kinds.NPV_NegationExpression}
_LEAVES = {VarData, ParamData}


class DomainError(ArithmeticError):
    """An operation has no real value, such as the log of a negative number."""


@dataclass(frozen=True)
class Violation:
    component: Any
    size: float
    cause: str = ""

    def __str__(self) -> str:
        doc = self.component.parent_component().doc
        return f"{self.component.name}: {self.cause or f'off by {self.size:.3g}'}" + (f"  [{doc}]" if doc else "")


class Evaluator:
    """Pyomo's own arithmetic, with each shared subexpression computed once and failures explained."""

    def __init__(self) -> None:
        self._known: dict[int, float] = {}

    def learn(self, values: Iterable[tuple[int, float]]) -> None:
        """Take values that were computed elsewhere, each with the id of its term."""
        self._known.update(values)

    def value(self, term: Term) -> float:
        """This runs for every node of the model, so the commonest kinds are written out in place."""
        kind, known = term.__class__, self._known
        if kind in native_numeric_types:
            return term
        if (value := known.get(id(term))) is not None:
            return value
        try:
            if operation := _BINARY.get(kind):
                left, right = term.args
                a, b = left if left.__class__ is float else known.get(id(left)), known.get(id(right))
                value = operation(self.value(left) if a is None else a, self.value(right) if b is None else b)
            elif kind in _SUMS:
                value = sum(map(self.value, term.args))
            elif kind is ExpressionData:
                value = self.value(term.args[0])
            elif kind in _NEGATIONS:
                value = -self.value(term.args[0])
            elif kind in _LEAVES and term._value.__class__ is float:
                value = term._value
            elif kind is kinds.UnaryFunctionExpression:
                value = term._apply_operation((self.value(term.args[0]),))
        except DomainError:
            raise
        except (ArithmeticError, ValueError):
            pass  # it fails again below, with the explanation
        known[id(term)] = value = self._compute(term) if value is None else value
        return value

    __call__ = value  # the recursion goes by name, which is twice as fast

    def _compute(self, term: Term) -> float:
        if isinstance(term, bool):
            return term
        if not term.is_expression_type():
            if (value := term(exception=False)) is None:
                raise DomainError(f"{term.name} has no value")
            return float(value)
        if term.is_named_expression_type():
            return self.value(term.arg(0))
        if isinstance(term, kinds.Expr_ifExpression):
            condition, then, otherwise = term.args
            return self.value(then if self.value(condition) else otherwise)
        arguments = [self.value(argument) for argument in term.args]
        try:
            value = term._apply_operation(arguments)
            if not isinstance(value, complex):
                return value
        except (ArithmeticError, ValueError):
            pass
        shown = ", ".join(f"{argument:.6g}" for argument in arguments)
        raise DomainError(f"{term.getname()}({shown}) is undefined, in {str(term)[:100]}")


def violations(system: System, variables: Iterable[Any], evaluator: Evaluator | None = None) -> list[Violation]:
    """Every row, pair and variable bound that does not hold exactly, the worst first.

    A pair's violation is its natural residual: the margin, capped by the level's distance from its bounds.
    """
    value = (evaluator or Evaluator()).value
    found = []

    def measure(component: Any, lower: Term, level: Term, upper: Term, margin: Term) -> None:
        try:
            at, wanted = value(level), value(margin)
            if not (math.isfinite(at) and math.isfinite(wanted)):
                raise DomainError("its value is not a finite number")
            if size := abs(min(at - value(lower), max(at - value(upper), wanted))):
                found.append(Violation(component, size))
        except DomainError as error:
            found.append(Violation(component, math.inf, str(error)))

    with deep_recursion():
        for row in system.rows:
            measure(row.component, row.lower, row.body, row.upper, 0.0)
        for pair in system.pairs:
            measure(pair.component, pair.lower, pair.level, pair.upper, pair.margin)
        if system.objective is not None:
            measure(system.objective, -math.inf, system.cost, math.inf, 0.0)
    for variable in variables:
        lower, upper = variable.bounds
        if variable.value is not None:
            measure(
                variable, -math.inf if lower is None else lower, variable, math.inf if upper is None else upper, 0.0
            )
    return sorted(found, key=lambda violation: -violation.size)


def term_values(system: System, evaluator: Evaluator | None = None) -> Vector:
    """The rows' bodies, the pairs' levels and their margins, and then the cost. NaN where one is undefined."""
    value, found = (evaluator or Evaluator()).value, []
    terms = [row.body for row in system.rows] + [p.level for p in system.pairs] + [p.margin for p in system.pairs]
    with deep_recursion():
        for term in (*terms, system.cost):
            try:
                found.append(value(term))
            except DomainError:
                found.append(math.nan)
    return np.array(found, dtype=float)


def margins(system: System, variables: Mapping[Any, Any], evaluator: Evaluator | None = None) -> dict[Any, float]:
    """The present value of the condition that each variable is paired with. Those without a pair are left out."""
    value, margin_of = (evaluator or Evaluator()).value, system.margin_of
    return {key: value(margin_of[id(level)]) for key, level in variables.items() if id(level) in margin_of}


def describe(worst: list[Violation], most: int = 5) -> str:
    lines = [f"  {violation}" for violation in worst[:most]]
    return "\n".join(lines + [f"  and {len(worst) - most} more"] * (len(worst) > most))
