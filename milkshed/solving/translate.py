"""Pyomo expressions read into a graph in which equal subexpressions are one node."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from pyomo.common.numeric_types import native_numeric_types
from pyomo.core import expr as kinds
from pyomo.core.base.expression import ExpressionData

from milkshed.algebra import Term
from milkshed.errors import SolveError
from milkshed.solving.layers import OPERATIONS, Layers

_SIMPLE = {
    kinds.SumExpression: "sum",
    kinds.ProductExpression: "product",
    kinds.DivisionExpression: "division",
    kinds.PowExpression: "power",
    kinds.NegationExpression: "negation",
    kinds.Expr_ifExpression: "if",
}


@contextmanager
def deep_recursion() -> Iterator[None]:
    """Expressions that build on each other period by period nest deeper than Python allows by default."""
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(max(limit, 100_000))
    try:
        yield
    finally:
        sys.setrecursionlimit(limit)


class Graph:
    def __init__(self, variables: Sequence[Any] = ()) -> None:
        """The `variables` come first, in that order. Others are added as they are met."""
        self.variables: list[Any] = []  # the free ones
        self.inputs: list[Any] = []  # parameters and fixed variables, which stay symbolic
        self.named: list[tuple[Any, Term]] = []  # each named Expression, with what it stood for
        self.conditions: list[Term] = []  # comparisons that hold no variable
        self._leaves: dict[str, list[int]] = {"variables": [], "inputs": []}
        self._constants: dict[float, int] = {}
        self._depths: list[int] = []
        self._nodes: dict[tuple[Any, ...], int] = {}
        self._visited: dict[int, int] = {}
        self._simple: dict[type, str] = {}
        self._binary: dict[type, str] = {}
        for variable in variables:
            self._visit(variable)

    def add(self, terms: Sequence[Term], owners: Sequence[Any]) -> list[int]:
        """The node of each term. The caller keeps the terms alive, since they are remembered by identity."""
        nodes = []
        with deep_recursion():
            for term, owner in zip(terms, owners, strict=True):
                try:
                    nodes.append(self._visit(term))
                except NotImplementedError as error:
                    raise SolveError(f"{owner.name} uses {error}, which cannot be differentiated here.") from None
        return nodes

    def _visit(self, term: Term) -> int:
        """This runs for every node of the model, so the commonest kinds are written out in place."""
        visited, kind = self._visited, term.__class__
        if (node := visited.get(id(term))) is not None:
            return node
        if operation := self._binary.get(kind):
            left, right = term.args
            left, right = visited.get(id(left)) or self._visit(left), visited.get(id(right)) or self._visit(right)
            depths = self._depths
            node = self._nodes.setdefault((operation, left, right), len(depths))
            if node == len(depths):
                depths.append(1 + (depths[left] if depths[left] > depths[right] else depths[right]))
        elif kind is float:
            return self._constants.get(term) or self._constant(term)
        elif kind is ExpressionData and (body := term.args[0]) is not None:
            self.named.append((term, body))
            node = self._visit(body)
        elif operation := self._simple.get(kind):
            node = self._operation(operation, *map(self._visit, term.args))
        elif kind in native_numeric_types or kind is bool:
            return self._constant(float(term))
        elif kind is kinds.UnaryFunctionExpression and (name := term.getname()) in OPERATIONS:
            node = self._operation(name, self._visit(term.args[0]))
        else:
            node = self._visit_other(term)
        visited[id(term)] = node
        return node

    def _visit_other(self, term: Term) -> int:
        if term.is_named_expression_type():
            self.named.append((term, body := term.arg(0)))
            if body is None:
                raise SolveError(f"The expression {term.name} is used but has no definition. Give it one.")
            return self._visit(body)
        if not term.is_expression_type():
            if term.is_variable_type() and not term.fixed:
                return self._leaf("variables", term)
            if term.is_variable_type() or term.is_parameter_type():
                return self._leaf("inputs", term)
            return self._constant(float(term()))
        arguments = [self._visit(argument) for argument in term.args]
        for kind, operation in _SIMPLE.items():
            if isinstance(term, kind):
                (self._binary if operation in ("product", "division", "power") else self._simple)[type(term)] = (
                    operation
                )
                return self._operation(operation, *arguments)
        if isinstance(term, kinds.RelationalExpression) and not term.is_potentially_variable():
            self.conditions.append(term)
        if isinstance(term, kinds.EqualityExpression):
            return self._operation("==", *arguments)
        if isinstance(term, kinds.InequalityExpression):
            return self._operation("<" if term.strict else "<=", *arguments)
        if isinstance(term, kinds.RangedExpression):
            ends = (self._operation("<" if term.strict[i] else "<=", *arguments[i : i + 2]) for i in (0, 1))
            return self._operation("and", *ends)
        name = term.getname()
        if isinstance(term, kinds.ExternalFunctionExpression) or name not in OPERATIONS:
            raise NotImplementedError(f"the function {name}")
        if name in ("max", "min"):
            while len(arguments) > 1:
                arguments.append(self._operation(name, arguments.pop(), arguments.pop()))
            return arguments[0]
        return self._operation(name, *arguments)

    def _new_node(self, depth: int) -> int:
        self._depths.append(depth)
        return len(self._depths) - 1

    def _constant(self, value: float) -> int:
        if value not in self._constants:
            self._constants[value] = self._new_node(0)
        return self._constants[value]

    def _leaf(self, group: str, component: Any) -> int:
        getattr(self, group).append(component)
        self._leaves[group].append(self._new_node(0))
        return self._leaves[group][-1]

    def _operation(self, *key: Any) -> int:
        depths = self._depths
        node = self._nodes.setdefault(key, len(depths))
        if node == len(depths):
            depths.append(1 + max(map(depths.__getitem__, key[1:])) if len(key) > 1 else 1)
        return node

    def layered(self) -> Layers:
        return Layers(self._leaves["variables"], self._leaves["inputs"], self._constants, self._nodes, self._depths)
