"""The size of each term: what it would come to if none of its parts cancelled. Residuals are judged against it.

A size changes with the units exactly as the term does, and rounding leaves about 1e-16 of it in the term's value.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from milkshed.solving.solution import Vector

# Cancellation in a denominator makes a term uncertain without limit. Uncapped, any equation would hold near its pole.
MOST_MAGNIFIED = 1e3

_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "<=": np.less_equal,
    "<": np.less,
    "==": np.equal,
    "and": np.logical_and,
    "negation": np.negative,
} | {name: getattr(np, name) for name in ("ceil", "floor", "abs")}


@dataclass(frozen=True)
class Step:
    """One operation on many nodes at once. Arguments and results are positions in the pool of all values."""

    operation: str
    arguments: list[Any]
    results: slice
    owners: Any = None  # for sums, whose one argument lists all their terms: the sum that each belongs to


class Sizes:
    def __init__(self, constants: Sequence[float], steps: Sequence[Step], terms: Any) -> None:
        self._constants, self._steps, self._terms = np.array(constants), steps, terms
        self._last: tuple[bytes | None, Vector] = None, np.zeros(0)

    def of_terms(self, x: Vector, p: Vector) -> Vector:
        key = x.tobytes() + p.tobytes()
        if key != self._last[0]:  # a solution is judged more than once
            self._last = key, self._forward(x, p)[1][self._terms]
        return self._last[1].copy()

    def with_slopes(self, x: Vector, p: Vector, weights: Vector) -> tuple[Vector, Vector]:
        """The terms' sizes, and the size of each variable's slope in their weighted sum."""
        values, sizes = self._forward(x, p)
        pull = np.zeros(values.size)
        np.add.at(pull, self._terms, np.abs(weights))
        for step in reversed(self._steps):
            above = pull[step.results]
            if step.operation == "sum":
                np.add.at(pull, step.arguments[0], above[step.owners])
                continue
            given = [values[one] for one in step.arguments], [sizes[one] for one in step.arguments]
            for positions, slope in zip(step.arguments, _slopes(step.operation, values[step.results], *given)):  # noqa: B905
                np.add.at(pull, positions, _finite(above * slope))
        return sizes[self._terms], pull[: x.size]

    def _forward(self, x: Vector, p: Vector) -> tuple[Vector, Vector]:
        leaves = np.concatenate([x, p, self._constants])
        values = np.empty(self._steps[-1].results.stop if self._steps else leaves.size)
        sizes = np.empty(values.size)
        values[: leaves.size], sizes[: leaves.size] = leaves, np.abs(leaves)
        for step in self._steps:
            given = [values[one] for one in step.arguments], [sizes[one] for one in step.arguments]
            if step.operation == "sum":
                count = step.results.stop - step.results.start
                found: list[Any] = [np.bincount(step.owners, part[0], count) for part in given]
            else:
                found = list(_value_and_size(step.operation, *given))
            values[step.results], sizes[step.results] = found
        return values, _finite(sizes)


def _value_and_size(operation: str, values: list[Vector], sizes: list[Vector]) -> tuple[Vector, Vector]:
    a, b, size = values[0], values[-1], sizes[0]
    if operation == "product":
        return a * b, np.maximum(size * np.abs(b), sizes[1] * np.abs(a))
    if operation == "division":
        return a / b, np.maximum(size, np.abs(a) * _magnified(b, sizes[1])) / np.abs(b)
    if operation == "power":
        value = a**b
        return value, np.abs(value) * np.where(b > 0, np.fmax(size / np.abs(a), 1) ** np.minimum(b, 1), 1)
    if operation == "sqrt":
        return np.sqrt(a), np.sqrt(size)
    if operation == "exp":
        return (value := np.exp(a)), value * np.clip(size, 1, MOST_MAGNIFIED)
    if operation in ("log", "log10"):
        return (value := getattr(np, operation)(a)), np.maximum(np.abs(value), _magnified(a, size))
    if operation in ("if", "max", "min"):
        first = _takes_first(operation, values)
        return np.where(first, values[-2], b), np.where(first, sizes[-2], sizes[-1])
    if operation in _FUNCTIONS:
        value = _FUNCTIONS[operation](*values)
        return value, size if operation in ("abs", "negation") else np.abs(value)
    value = getattr(np, operation)(a)  # the trigonometric and hyperbolic functions
    return value, np.maximum(np.abs(value), np.minimum(size, 1))


def _slopes(operation: str, value: Vector, values: list[Vector], sizes: list[Vector]) -> tuple[Any, ...]:
    """The size of the slope in each argument."""
    a, b = np.abs(values[0]), values[-1]
    if operation == "product":
        return sizes[1], sizes[0]
    if operation == "division":
        return 1 / np.abs(b), sizes[0] / b**2
    if operation == "power":
        base = np.where(b > 2, a ** (b - 2) * sizes[0], np.where(b > 1, sizes[0], a) ** (b - 1))
        return np.abs(b) * base, np.abs(value * np.log(a))
    if operation in ("if", "max", "min"):
        first = _takes_first(operation, values)
        return (0, first, ~first)[-len(values) :]
    if operation in ("exp", "sqrt", "log", "log10"):
        return (value if operation == "exp" else 0.5 / value if operation == "sqrt" else 1 / a,)
    return () if operation in _FUNCTIONS and operation not in ("abs", "negation") else (1,)


def _takes_first(operation: str, values: list[Vector]) -> Any:
    return values[0] != 0 if operation == "if" else (values[0] >= values[1]) == (operation == "max")


def _magnified(value: Vector, size: Vector) -> Vector:
    return np.fmin(size / np.abs(value), MOST_MAGNIFIED)


def _finite(sizes: Vector) -> Vector:
    """A size that cannot be computed counts as zero, which is the strictest."""
    return np.where(np.isfinite(sizes), sizes, 0.0)
