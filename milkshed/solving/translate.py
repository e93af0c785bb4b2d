"""Pyomo expressions as casadi expressions.

The expressions are first read into a graph in which equal subexpressions are one node. All nodes of one depth and
operation then become casadi in a single call, since a call from Python costs far more than the operation itself.
"""

import sys
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import casadi as ca
import numpy as np
from pyomo.common.numeric_types import native_numeric_types
from pyomo.core import expr as kinds

from milkshed.algebra import Term
from milkshed.errors import SolveError

_OPERATIONS: dict[str, Callable[..., Any]] = {
    "product": ca.times,
    "division": ca.rdivide,
    "power": ca.power,
    "negation": lambda a: -a,
    "if": ca.if_else,
    "<=": ca.le,
    "<": ca.lt,
    "==": ca.eq,
    "and": ca.logic_and,
    "max": ca.fmax,
    "min": ca.fmin,
    "abs": ca.fabs,
} | {
    name: getattr(ca, name)
    for name in ("log", "log10", "exp", "sqrt", "ceil", "floor", "sin", "cos", "tan", "asin", "acos", "atan")
    + ("sinh", "cosh", "tanh", "asinh", "acosh", "atanh")
}
_SIMPLE = {
    kinds.SumExpression: "sum",
    kinds.ProductExpression: "product",
    kinds.DivisionExpression: "division",
    kinds.PowExpression: "power",
    kinds.NegationExpression: "negation",
    kinds.Expr_ifExpression: "if",
    kinds.EqualityExpression: "==",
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
    def __init__(self) -> None:
        self.variables: list[Any] = []  # the free ones
        self.inputs: list[Any] = []  # parameters and fixed variables, which stay symbolic
        self.named: list[tuple[Any, Term]] = []  # each named Expression, with what it stood for
        self._leaves: dict[str, list[int]] = {"variables": [], "inputs": []}
        self._constants: dict[float, int] = {}
        self._depths: list[int] = []
        self._nodes: dict[tuple[Any, ...], int] = {}
        self._visited: dict[int, int] = {}
        self._simple: dict[type, str] = {}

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
        kind = term.__class__
        if kind in native_numeric_types or kind is bool:
            return self._constant(float(term))
        node = self._visited.get(id(term))
        if node is None:
            if operation := self._simple.get(kind):
                node = self._operation(operation, *map(self._visit, term.args))
            else:
                node = self._visit_other(term)
            self._visited[id(term)] = node
        return node

    def _visit_other(self, term: Term) -> int:
        if term.is_named_expression_type():
            self.named.append((term, term.arg(0)))
            if term.arg(0) is None:
                raise SolveError(f"The expression {term.name} is used but has no definition. Give it one.")
            return self._visit(term.arg(0))
        if not term.is_expression_type():
            if term.is_variable_type() and not term.fixed:
                return self._leaf("variables", term)
            if term.is_variable_type() or term.is_parameter_type():
                return self._leaf("inputs", term)
            return self._constant(float(term()))
        arguments = [self._visit(argument) for argument in term.args]
        for kind, operation in _SIMPLE.items():
            if isinstance(term, kind):
                self._simple[type(term)] = operation
                return self._operation(operation, *arguments)
        if isinstance(term, kinds.InequalityExpression):
            return self._operation("<" if term.strict else "<=", *arguments)
        if isinstance(term, kinds.RangedExpression):
            ends = (self._operation("<" if term.strict[i] else "<=", *arguments[i : i + 2]) for i in (0, 1))
            return self._operation("and", *ends)
        name = term.getname()
        if isinstance(term, kinds.ExternalFunctionExpression) or name not in _OPERATIONS:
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
        node = self._nodes.get(key)
        if node is None:
            node = self._nodes[key] = self._new_node(1 + max(map(self._depths.__getitem__, key[1:]), default=0))
        return node

    def to_casadi(self, *groups: Sequence[int]) -> tuple[Any, Any, list[Any]]:
        """Symbols for the variables and the inputs, and a column of expressions for each group of nodes."""
        x, p = ca.SX.sym("x", len(self.variables)), ca.SX.sym("p", len(self.inputs))
        # One spare row keeps the pool a true column, however few leaves there are.
        pool = ca.vertcat(x, p, ca.SX(ca.DM([*self._constants, 0.0, 0.0])))
        leaves = [*self._leaves["variables"], *self._leaves["inputs"], *self._constants.values()]
        position = np.zeros(len(self._depths), dtype=int)
        position[leaves] = np.arange(len(leaves))

        def take(nodes: Sequence[int]) -> Any:
            return pool[position[list(nodes)].tolist()] if len(nodes) else ca.SX(0, 1)

        layers: dict[int, dict[str, list[tuple[Any, ...]]]] = defaultdict(lambda: defaultdict(list))
        for key, node in self._nodes.items():
            layers[self._depths[node]][key[0]].append(key)
        for depth in sorted(layers):
            size, columns = pool.numel(), []
            for operation, keys in layers[depth].items():
                if operation == "sum":
                    terms = [node for key in keys for node in key[1:]]
                    rows = np.repeat(np.arange(len(keys)), [len(key) - 1 for key in keys]).tolist()
                    adder = ca.SX.ones(ca.Sparsity(len(keys), len(terms), list(range(len(terms) + 1)), rows))
                    columns.append(ca.densify(ca.mtimes(adder, take(terms))))
                else:
                    columns.append(_OPERATIONS[operation](*map(take, list(zip(*keys, strict=True))[1:])))
                position[[self._nodes[key] for key in keys]] = size + np.arange(len(keys))
                size += len(keys)
            pool = ca.vertcat(pool, *columns)
        return x, p, [take(group) for group in groups]
