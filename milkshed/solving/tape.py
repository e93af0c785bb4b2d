"""Pyomo expressions that are evaluated thousands of times, with all nodes of one depth and kind in one numpy call."""

from collections import defaultdict
from collections.abc import Iterable
from operator import attrgetter
from typing import Any

import numpy as np
from pyomo.core import expr as kinds
from pyomo.core.base.expression import ExpressionData
from pyomo.core.base.param import ParamData
from pyomo.core.base.var import VarData

from milkshed.algebra import Term
from milkshed.solving.residual import DomainError, Evaluator
from milkshed.solving.translate import deep_recursion

# Any other kind of node is left to the Evaluator.
_OPERATIONS: dict[type, Any] = {
    **dict.fromkeys((kinds.ProductExpression, kinds.MonomialTermExpression, kinds.NPV_ProductExpression), np.multiply),
    **dict.fromkeys((kinds.SumExpression, kinds.LinearExpression, kinds.NPV_SumExpression, ExpressionData), np.add),
    **dict.fromkeys((kinds.DivisionExpression, kinds.NPV_DivisionExpression), np.divide),
    **dict.fromkeys((kinds.NegationExpression, kinds.NPV_NegationExpression), np.negative),
}


class Tape:
    """It shares nothing with the translation that solvers see, and holds only while no expression is edited."""

    def __init__(self, terms: Iterable[Term]) -> None:
        self._terms = list(terms)
        self._symbols: list[Term] = []
        self._others: list[Term] = []
        depths: dict[int, int] = {}
        groups: dict[tuple[int, Any], list[Term]] = defaultdict(list)

        def visit(term: Term) -> int:
            if id(term) not in depths:
                if (operation := _OPERATIONS.get(term.__class__)) and term.args:
                    depths[id(term)] = 1 + max(map(visit, term.args))
                    groups[depths[id(term)], operation].append(term)
                else:
                    depths[id(term)] = 0
                    (self._symbols if isinstance(term, VarData | ParamData) else self._others).append(term)
            return depths[id(term)]

        with deep_recursion():
            for term in self._terms:
                visit(term)
        place = {id(leaf): position for position, leaf in enumerate([*self._symbols, *self._others])}
        self._steps = []
        for (_, operation), nodes in sorted(groups.items(), key=lambda group: group[0][0]):
            arguments = np.array([place[id(argument)] for node in nodes for argument in node.args])
            starts = np.cumsum([0, *(len(node.args) for node in nodes[:-1])])
            self._steps.append((operation, arguments, starts, slice(len(place), len(place) + len(nodes))))
            place |= {id(node): position for position, node in enumerate(nodes, len(place))}
        self._size, self._ids = len(place), list(map(id, self._terms))
        self._wanted = np.array([place[identity] for identity in self._ids], dtype=int)

    def evaluator(self) -> Evaluator:
        """One that already knows the terms at the present values, unless some are undefined: then it can say why."""
        evaluator, values = Evaluator(), np.empty(self._size)
        try:
            leaves = [*map(attrgetter("_value"), self._symbols), *map(evaluator.value, self._others)]
            values[: len(leaves)] = leaves
        except (DomainError, TypeError, ValueError):  # a symbol without a value
            return evaluator
        with np.errstate(all="ignore"):
            for operation, arguments, starts, results in self._steps:
                given = values[arguments]
                values[results] = -given if operation is np.negative else operation.reduceat(given, starts)
        if np.isfinite(values).all():
            evaluator.learn(zip(self._ids, values[self._wanted].tolist(), strict=True))
        return evaluator
