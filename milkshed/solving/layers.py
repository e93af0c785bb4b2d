"""An expression graph as casadi expressions, with its sparse Jacobian.

All nodes of one depth and operation become casadi in a single call, since a call from Python costs far more than the
operation itself. The chain rule is applied the same way. casadi's own Jacobian sweeps the whole graph once for every
variable in the widest sum, so its cost would grow with the cube of the number of regions, not the square.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import casadi as ca
import numpy as np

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
    "negation": lambda value, a: (-ca.SX.ones(a.shape),),
    "exp": lambda value, a: (value,),
    "log": lambda value, a: (1 / a,),
}
_KINKS = ("if", "max", "min", "abs", "ceil", "floor")


@dataclass(frozen=True)
class _Batch:
    """The nodes of one depth and operation. Arguments are positions in the pool of all values."""

    operation: str
    arguments: list[list[int]]  # by argument; for sums, one list of all their terms
    operands: list[Any]
    values: Any
    owners: Any = None  # for sums: which term belongs to which, as a list and as a matrix
    adder: Any = None


class Layers:
    def __init__(
        self,
        variables: Sequence[int],
        inputs: Sequence[int],
        constants: Mapping[float, int],
        nodes: Mapping[tuple[Any, ...], int],
        depths: Sequence[int],
    ) -> None:
        self.x, self.p = ca.SX.sym("x", len(variables)), ca.SX.sym("p", len(inputs))
        # Spare rows keep the pool a true column, however few leaves there are.
        self._constants = [*constants, 0.0, 0.0]
        self._pool = ca.vertcat(self.x, self.p, ca.SX(ca.DM(self._constants)))
        self._leaves = self._pool.numel()
        leaves = [*variables, *inputs, *constants.values()]
        self._position = np.zeros(len(depths), dtype=int)
        self._position[leaves] = np.arange(len(leaves))

        by_depth: dict[int, dict[str, list[tuple[Any, ...]]]] = defaultdict(lambda: defaultdict(list))
        for key, node in nodes.items():
            by_depth[depths[node]][key[0]].append(key)
        self._layers: list[list[_Batch]] = []
        for depth in sorted(by_depth):
            layer = [self._batch(operation, keys) for operation, keys in by_depth[depth].items()]
            added = [nodes[key] for keys in by_depth[depth].values() for key in keys]
            self._position[added] = self._pool.numel() + np.arange(len(added))
            self._pool = ca.vertcat(self._pool, *(batch.values for batch in layer))
            self._layers.append(layer)

    def take(self, nodes: Sequence[int]) -> Any:
        """A column of these nodes' expressions."""
        return self._pool[self._positions(nodes)] if len(nodes) else ca.SX(0, 1)

    def sizes(self, nodes: Sequence[int]) -> Sizes:
        steps, start = [], self._leaves
        for batch in (batch for layer in self._layers for batch in layer):
            arguments = [np.array(positions, dtype=int) for positions in batch.arguments]
            steps.append(Step(batch.operation, arguments, slice(start, start + batch.values.numel()), batch.owners))
            start += batch.values.numel()
        return Sizes(self._constants, steps, self._position[list(nodes)])

    @property
    def has_kinks(self) -> bool:
        """Whether some term switches from one branch to another as the variables move."""
        batches = (batch for layer in self._layers for batch in layer)
        switches = [b.operands[0] if b.operation == "if" else b.values for b in batches if b.operation in _KINKS]
        return any(ca.depends_on(switch, self.x) for switch in switches)

    def jacobian(self, nodes: Sequence[int]) -> Any:
        size = self.x.numel()
        if not (size and nodes):
            return ca.SX(len(nodes), size)
        gradients = ca.horzcat(ca.SX.eye(size), ca.SX(size, self._leaves - size))  # one sparse column a node
        for layer in self._layers:
            gradients = ca.horzcat(gradients, *(_chain_rule(batch, gradients) for batch in layer))
        return ca.sparsify(_columns(gradients, self._positions(nodes))).T

    def _positions(self, nodes: Sequence[int]) -> list[int]:
        return self._position[list(nodes)].tolist()

    def _batch(self, operation: str, keys: list[tuple[Any, ...]]) -> _Batch:
        if operation != "sum":
            arguments = [self._positions(nodes) for nodes in list(zip(*keys, strict=True))[1:]]
            operands = [self._pool[positions] for positions in arguments]
            return _Batch(operation, arguments, operands, ca.densify(OPERATIONS[operation](*operands)))
        terms = self._positions([node for key in keys for node in key[1:]])
        owners = np.repeat(np.arange(len(keys)), [len(key) - 1 for key in keys])
        adder = ca.SX.ones(ca.Sparsity(len(keys), len(terms), list(range(len(terms) + 1)), owners.tolist()))
        values = ca.densify(ca.mtimes(adder, self._pool[terms])) if terms else ca.SX.zeros(len(keys))
        return _Batch(operation, [terms], [], values, owners, adder)


def _chain_rule(batch: _Batch, gradients: Any) -> Any:
    inner = [_columns(gradients, positions) for positions in batch.arguments]
    total = ca.SX(gradients.size1(), batch.values.numel())
    if not any(part.nnz() for part in inner):
        return total
    if batch.operation == "sum":
        return ca.mtimes(inner[0], batch.adder.T)
    if batch.operation == "if":  # a product with zero would let a NaN through from the branch not taken
        condition = batch.operands[0]
        taken = _scaled(inner[1], condition, lambda test, slope: ca.if_else(test, slope, 0))
        return taken + _scaled(inner[2], condition, lambda test, slope: ca.if_else(test, 0, slope))
    if batch.operation in _SLOPES:
        slopes = _SLOPES[batch.operation](batch.values, *batch.operands)
    else:
        rows = _slope_function(batch.operation, len(inner)).call([operand.T for operand in batch.operands])
        slopes = tuple(row.T for row in rows)
    for part, slope in zip(inner, slopes, strict=True):
        total += _scaled(part, slope, ca.times)
    return total


def _columns(matrix: Any, positions: list[int]) -> Any:
    """A product with a selector, which takes time in proportion to the nonzeros. casadi's own indexing does not."""
    selector = ca.Sparsity(matrix.size2(), len(positions), list(range(len(positions) + 1)), positions)
    return ca.mtimes(matrix, ca.SX.ones(selector))


def _scaled(matrix: Any, by_column: Any, times: Callable[[Any, Any], Any]) -> Any:
    if not matrix.nnz():
        return matrix
    pattern = matrix.sparsity()
    entries = ca.sparsity_cast(matrix, ca.Sparsity.dense(matrix.nnz(), 1))
    return ca.SX(pattern, ca.densify(times(ca.vec(by_column[pattern.get_col()]), entries)))


@cache
def _slope_function(operation: str, count: int) -> Any:
    arguments = [ca.SX.sym("argument") for _ in range(count)]
    value = OPERATIONS[operation](*arguments)
    return ca.Function("slopes", arguments, [ca.densify(ca.jacobian(value, one)) for one in arguments])
