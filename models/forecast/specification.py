"""Reads the regressions and identities out of the Pyomo model, so that what is solved is what was estimated."""

import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from pyomo.core.expr import identify_mutable_parameters, identify_variables
from pyomo.core.expr import numeric_expr as nodes
from pyomo.environ import Constraint, Expression

from milkshed.algebra import Model, Term
from milkshed.errors import InputError
from milkshed.models.forecast.series import BEHAVIOURAL, REMOVALS, SERIES
from milkshed.solving.system import is_variable

Columns = Mapping[str, np.ndarray]  # series by name, all over the same quarters

OPERATIONS: dict[type, Callable[..., Term]] = {
    nodes.SumExpression: lambda *parts: sum(parts),
    nodes.ProductExpression: operator.mul,
    nodes.DivisionExpression: operator.truediv,
    nodes.PowExpression: operator.pow,
    nodes.NegationExpression: operator.neg,
}


@dataclass(frozen=True, eq=False)
class Formula:
    """A Pyomo expression for one period ahead, which can be evaluated for every period of the data."""

    expression: Term
    at: int = 1  # that period

    @cached_property
    def label(self) -> str:
        return re.sub(
            r"\[(-?\d+)\]", lambda at: f"[t{int(at[1]) - self.at:+d}]".replace("+0", ""), str(self.expression)
        )

    @cached_property
    def lags(self) -> set[tuple[str, int]]:
        """The series that it uses, each with its lag."""
        leaves = [*identify_variables(self.expression), *identify_mutable_parameters(self.expression)]
        return {(_name(leaf), self.at - leaf.index()) for leaf in leaves if isinstance(leaf.index(), int)}

    @cached_property
    def series(self) -> set[str]:
        return {name for name, _ in self.lags}

    def values(self, columns: Columns) -> np.ndarray:
        """NaN where a figure is missing or a logarithm has no value."""
        with np.errstate(all="ignore"):
            values = _evaluate(self.expression, columns, self.at) + np.zeros(len(next(iter(columns.values()))))
        return np.where(np.isfinite(values), values, np.nan)


@dataclass(frozen=True, eq=False)
class Regression:
    name: str  # as given to `betas`
    number: str
    dependent: Formula  # with any imposed terms taken over to its side
    terms: dict[int, Formula]  # by the position of the coefficient
    equation: str = ""  # the name of its Pyomo component

    @property
    def series(self) -> str:
        return self.name.split()[0]

    @property
    def block(self) -> int | None:
        return SERIES[self.series].block

    @property
    def title(self) -> str:
        return f"({self.number}) {self.name}" if self.number else self.name


@dataclass(frozen=True)
class Specification:
    regressions: list[Regression]
    identities: dict[str, Formula]  # by the variable that each defines, in the model's order


def read_specification(m: Model) -> Specification:
    regressions, identities = [], {}
    for component in m.component_objects((Constraint, Expression), active=True):
        number = found[1] if (found := re.match(r"\((\w+\.?\d*)\)", component.doc or "")) else ""
        for index, item in component.items():
            if (index[-1] if isinstance(index, tuple) else index) != 1:
                continue
            left, right = item.expr.args if component.ctype is Constraint else (None, item.expr)
            if _coefficients(left):
                left, right = right, left
            if is_variable(left) and _name(left) in REMOVALS:
                continue  # its regressions are the Expressions
            if _coefficients(right):
                regressions.append(_regression(m, component.name, number, left, right))
            elif is_variable(left):
                identities[_name(left)] = Formula(right)
            elif left is not None:
                raise InputError(f"Equation {component.name} has no coefficients. Write it as VARIABLE[t] == ...")
    explained = {regression.series for regression in regressions}
    if unexplained := [name for name in BEHAVIOURAL if name not in explained]:
        raise InputError(
            f"No estimated equation explains {', '.join(unexplained)}. "
            "Give each one in model.py, with at least a constant b[0]."
        )
    return Specification(regressions, identities)


def read_regressions(m: Model) -> list[Regression]:
    """For a model whose coefficients may differ by period ahead. Each set of them is read where it first appears."""
    regressions: dict[str, Regression] = {}
    for row in m.component_data_objects(Constraint, active=True):
        left, right = sorted(row.expr.args, key=lambda side: bool(_coefficients(side)))
        if (found := _coefficients(right)) and (name := found[0].index()[0]) not in regressions:
            at = row.index()[-1] if isinstance(row.index(), tuple) else row.index()
            regressions[name] = _regression(m, row.parent_component().name, "", left, right, at)
    return list(regressions.values())


def _regression(m: Model, place: str, number: str, left: Term, right: Term, at: int = 1) -> Regression:
    name = _coefficients(right)[0].index()[0]
    if name.split()[0] not in SERIES:
        raise InputError(f"Equation {place}: betas(m, '{name}') must name the series that the equation explains.")
    dependent = m.component(name.split()[0])[1] if left is None else left
    parts = _summands(right)
    if name in BEHAVIOURAL and m.component("error") is not None:
        parts = [part for part in parts if part is not m.error[name, 1]]
        if len(parts) != len(_summands(right)) - 1:
            raise InputError(f'Equation {place} lacks its error. End it with + m.error["{name}", t].')
    terms: dict[int, Term] = {}
    for part in parts:
        if not (found := _coefficients(part)):
            dependent = dependent - part
            continue
        equation, position = found[0].index()
        term = _without(part, found[0]) if len(found) == 1 and equation == name else None
        if term is None:
            raise InputError(
                f"Equation {place} is not linear in its own coefficients: {Formula(part).label}. "
                "Write it as a sum of b[k] * term."
            )
        terms[position] = terms[position] + term if position in terms else term
    formulas = {position: Formula(term, at) for position, term in terms.items()}
    return Regression(name, number, Formula(dependent, at), formulas, place)


def _summands(expression: Term) -> list[Term]:
    if isinstance(expression, nodes.SumExpression):
        return [part for argument in expression.args for part in _summands(argument)]
    return [expression]


def _without(part: Term, coefficient: Term) -> Term | None:
    """The term that `coefficient` multiplies, or None if `part` is not proportional to it."""
    if part is coefficient:
        return 1
    if isinstance(part, nodes.NegationExpression):
        return None if (term := _without(part.args[0], coefficient)) is None else -term
    if isinstance(part, nodes.ProductExpression | nodes.DivisionExpression):
        first, second = part.args
        is_product = isinstance(part, nodes.ProductExpression)
        if is_product and not _coefficients(first):
            first, second = second, first
        if not _coefficients(second) and (term := _without(first, coefficient)) is not None:
            return term * second if is_product else term / second
    return None


def _coefficients(expression: Term) -> list[Term]:
    leaves = [] if expression is None else identify_mutable_parameters(expression)
    return [leaf for leaf in leaves if _name(leaf) == "beta"]


def _name(leaf: Term) -> str:
    return leaf.parent_component().local_name


def _evaluate(node: Term, columns: Columns, at: int) -> np.ndarray | float:
    if isinstance(node, int | float):
        return node
    if node.is_named_expression_type():
        return _evaluate(node.expr, columns, at)
    if not node.is_expression_type():
        if _name(node) not in columns:
            return node.value
        column, lag = columns[_name(node)], at - node.index()
        return np.concatenate([np.full(lag, np.nan), column])[: len(column)]
    arguments = [_evaluate(argument, columns, at) for argument in node.args]
    if isinstance(node, nodes.UnaryFunctionExpression):
        return getattr(np, node.getname())(*arguments)
    for kind, operation in OPERATIONS.items():
        if isinstance(node, kind):
            return operation(*arguments)
    raise InputError(f"The term {Formula(node).label} cannot be estimated. Use + - * / ** and functions such as log.")
