"""An expression graph as casadi expressions, with its sparse Jacobian.

All nodes of one depth and operation become a single operation on vectors, and the chain rule is applied the same way,
with numpy keeping track of which slope is whose. casadi's own Jacobian sweeps the whole graph once for every variable
in the widest sum, so its cost would grow with the cube of the number of regions, not the square.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import casadi as ca
import numpy as np

from milkshed.solving.columns import Growing, Pool, picked, summed
from milkshed.solving.sizes import Sizes, Step

OPERATIONS: dict[str, Callable[..., Any]] = {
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
# (value, *arguments) -> the slope in each argument. The common ones are written out so that they reuse the value.
_SLOPES: dict[str, Callable[..., tuple[Any, ...]]] = {
    "product": lambda value, a, b: (b, a),
    "division": lambda value, a, b: (1 / b, -value / b),
    "power": lambda value, a, b: (b * a ** (b - 1), value * ca.log(a)),
    "negation": lambda value, a: (-ca.MX.ones(a.shape),),
    "exp": lambda value, a: (value,),
    "log": lambda value, a: (1 / a,),
}
_KINKS = ("if", "max", "min", "abs", "ceil", "floor")
_STEPS = ("<=", "<", "==", "and", "ceil", "floor")  # flat wherever they have a slope
LEAST_NODES_A_BATCH = 100  # with fewer, casadi spends its time between the operations on vectors


@dataclass(frozen=True)
class _Batch:
    """The nodes of one depth and operation."""

    step: Step
    operands: list[Any]
    values: Any


class Layers:
    def __init__(
        self,
        variables: Sequence[int],
        inputs: Sequence[int],
        constants: Mapping[float, int],
        nodes: Mapping[tuple[Any, ...], int],
        depths: Sequence[int],
    ) -> None:
        self._x, self._p = ca.MX.sym("x", len(variables)), ca.MX.sym("p", len(inputs))
        self._constants, self._pool = list(constants), Pool()
        for piece in (self._x, self._p, ca.MX(ca.DM(self._constants))):
            self._pool.add(piece)
        self._leaves = self._pool.size
        self._position = np.zeros(len(depths), dtype=int)
        self._position[[*variables, *inputs, *constants.values()]] = np.arange(self._leaves)
        self._varies = np.arange(len(depths)) < len(variables)  # by position
        self._is_zero = np.zeros(len(depths), dtype=bool)
        self._is_zero[self._position[constants[0.0]] if 0.0 in constants else []] = True

        groups: dict[tuple[int, str], list[tuple[Any, ...]]] = defaultdict(list)
        for key, node in nodes.items():
            groups[depths[node], key[0]].append(key)
        self._batches = []
        for (_, operation), keys in sorted(groups.items()):
            self._position[list(map(nodes.__getitem__, keys))] = self._pool.size + np.arange(len(keys))
            self._batches.append(self._batch(operation, keys))
            self._pool.add(self._batches[-1].values)

    def expressions(self, terms: Sequence[int], others: Sequence[Sequence[int]], least: float) -> list[Any]:
        """x, p, the terms' Jacobian, the terms and a column for each of `others`.

        A wide graph of `least` nodes or more stays in vectors (MX). Any other is written out in scalars (SX).
        """
        columns = [self._pool.take(self._position[list(nodes)]) for nodes in (terms, *others)]
        found = [self._jacobian(self._position[list(terms)]), *columns]
        if self._pool.size >= max(least, LEAST_NODES_A_BATCH * len(self._batches)):
            return [self._x, self._p, *found]
        x, p = ca.SX.sym("x", self._x.numel()), ca.SX.sym("p", self._p.numel())
        jacobian, *columns = ca.Function("all", [self._x, self._p], found).call([x, p])
        return [x, p, ca.sparsify(jacobian), *columns]

    def sizes(self, nodes: Sequence[int]) -> Sizes:
        return Sizes(self._constants, [batch.step for batch in self._batches], self._position[list(nodes)])

    @property
    def has_kinks(self) -> bool:
        """Whether some term switches from one branch to another as the variables move."""
        steps = (batch.step for batch in self._batches if batch.step.operation in _KINKS)
        return any(self._varies[s.arguments[0] if s.operation == "if" else s.results].any() for s in steps)

    def _batch(self, operation: str, keys: list[tuple[Any, ...]]) -> _Batch:
        count = len(keys)
        results = slice(self._pool.size, self._pool.size + count)
        if operation == "sum":
            terms = self._position[[node for key in keys for node in key[1:]]]
            owners = np.repeat(np.arange(count), [len(key) - 1 for key in keys])
            self._varies[results] = np.bincount(owners, self._varies[terms], count) > 0
            return _Batch(Step(operation, [terms], results, owners), [], summed(self._pool.take(terms), owners, count))
        arguments = [self._position[list(nodes)] for nodes in list(zip(*keys, strict=True))[1:]]
        if operation == "product":
            self._is_zero[results] = self._is_zero[arguments].any(axis=0)
        self._varies[results] = self._varies[arguments].any(axis=0) & ~self._is_zero[results]
        operands = list(map(self._pool.take, arguments))
        return _Batch(Step(operation, arguments, results), operands, ca.densify(OPERATIONS[operation](*operands)))

    def _jacobian(self, positions: Any) -> Any:
        size = self._x.numel()
        gradients = _Gradients(size, self._pool.size)
        for batch in self._batches:
            if batch.step.operation not in _STEPS:
                gradients.chain_rule(batch, self._varies[batch.step.results])
        rows, entries = gradients.of(positions)
        columns = gradients.variables.values[entries]
        order = np.argsort(columns, kind="stable")
        starts = np.append(0, np.cumsum(np.bincount(columns, minlength=size)))
        pattern = ca.Sparsity(positions.size, size, starts.tolist(), rows[order].tolist())
        return ca.MX(pattern, gradients.slopes.take(entries[order])) if entries.size else ca.MX(pattern)


class _Gradients:
    """Each node's gradient is a run of entries: a slope, and the variable that it is the slope in."""

    def __init__(self, variables: int, nodes: int) -> None:
        self._width = variables
        self._first, self._count = np.arange(nodes), (np.arange(nodes) < variables).astype(int)
        self.slopes, self.variables = Pool(), Growing()
        self.slopes.add(ca.MX.ones(variables))
        self.variables.extend(np.arange(variables))

    def of(self, positions: Any, wanted: Any = True) -> tuple[Any, Any]:
        """These nodes' entries, each with the number of its node among them."""
        counts = self._count[positions] * wanted
        owners = np.repeat(np.arange(positions.size), counts)
        return owners, np.arange(owners.size) + (self._first[positions] - np.cumsum(counts) + counts)[owners]

    def chain_rule(self, batch: _Batch, varies: Any) -> None:
        step, parts, keys = batch.step, [], []
        if not varies.any():
            return
        slopes = _slopes(batch)
        for number, positions in enumerate(step.arguments):
            owners, entries = self.of(positions, True if step.operation == "sum" else varies)
            if not entries.size or (step.operation == "if" and number == 0):
                continue
            inner = self.slopes.take(entries)
            if step.operation == "sum":
                owners = step.owners[owners]
            elif step.operation == "if":  # a product with zero would let a NaN through from the branch not taken
                inner = ca.if_else(picked(batch.operands[0], owners), *((inner, 0) if number == 1 else (0, inner)))
            else:
                inner = picked(ca.densify(slopes[number]), owners) * inner
            parts.append(ca.densify(inner))
            keys.append(owners * self._width + self.variables.values[entries])
        if not parts:
            return
        if len(parts) == 1 and step.operation != "sum":
            distinct, total = keys[0], parts[0]
        else:
            distinct, places = np.unique(np.concatenate(keys), return_inverse=True)
            total = summed(ca.vertcat(*parts), places, distinct.size)
        counts = np.bincount(distinct // self._width, minlength=varies.size)
        self._first[step.results], self._count[step.results] = self.slopes.size + np.cumsum(counts) - counts, counts
        self.slopes.add(total)
        self.variables.extend(distinct % self._width)


def _slopes(batch: _Batch) -> tuple[Any, ...]:
    operation = batch.step.operation
    if operation in ("sum", "if"):
        return ()
    if operation in _SLOPES:
        return _SLOPES[operation](batch.values, *batch.operands)
    rows = _slope_function(operation, len(batch.operands)).call([operand.T for operand in batch.operands])
    return tuple(row.T for row in rows)


@cache
def _slope_function(operation: str, count: int) -> Any:
    arguments = [ca.SX.sym("argument") for _ in range(count)]
    value = OPERATIONS[operation](*arguments)
    return ca.Function("slopes", arguments, [ca.densify(ca.jacobian(value, one)) for one in arguments])
