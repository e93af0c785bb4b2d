"""A model translated to casadi once, and kept for as long as its equations stay the same."""

import math
import weakref
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from operator import attrgetter, is_
from typing import Any

import casadi as ca
import numpy as np
from pyomo.common.gc_manager import PauseGC
from pyomo.core.base.global_set import GlobalSetBase
from pyomo.core.staleflag import StaleFlagManager

from milkshed.algebra import Model
from milkshed.common.names import some
from milkshed.errors import SolveError
from milkshed.solving.buffers import NumpyFunction
from milkshed.solving.residual import Evaluator
from milkshed.solving.solution import Vector
from milkshed.solving.system import Pair, Row, System, is_variable, require_model
from milkshed.solving.translate import Graph
from milkshed.solving.units import shares

_MODELS_KEPT = 8
# Scalars take a few microseconds a node to make, and a third less time than vectors to evaluate. A model with pairs is
# evaluated far more often than one without, and a Hessian needs scalars.
_LEAST_FOR_VECTORS, _LEAST_WITH_PAIRS = 5_000, 50_000
_cache: weakref.WeakKeyDictionary[Model, "Compiled"] = weakref.WeakKeyDictionary()


@dataclass(frozen=True)
class Numbers:
    """The model's parameter values and bounds at the time of one solve."""

    p: Vector
    x_lower: Vector
    x_upper: Vector
    row_lower: Vector
    row_upper: Vector
    pair_lower: Vector
    pair_upper: Vector


class Compiled:
    """`terms` stacks the rows' bodies, the pairs' levels and the pairs' margins; `cost` is minimised."""

    def __init__(self, system: System, variables: Sequence[Any] = ()) -> None:
        self.system = system
        graph = Graph(variables)

        def nodes(items: Any, part: str) -> list[int]:
            return graph.add([getattr(item, part) for item in items], [item.component for item in items])

        terms = nodes(system.rows, "body") + nodes(system.pairs, "level") + nodes(system.pairs, "margin")
        bounds = [nodes(items, end) for items in (system.rows, system.pairs) for end in ("lower", "upper")]
        cost = graph.add([system.cost], [system.objective])
        layers = graph.layered()
        least = math.inf if self.has_objective else _LEAST_WITH_PAIRS if system.pairs else _LEAST_FOR_VECTORS
        self.x, self.p, self.jacobian, self.terms, self.cost, *limits = layers.expressions(
            terms, [cost, *bounds], least
        )
        self.height, self.sizes, self.has_kinks = len(terms), layers.sizes(terms + cost), layers.has_kinks
        self.variables, self.inputs, self._named = graph.variables, graph.inputs, graph.named
        self.conditions = graph.conditions
        self._watched = [*self.variables, *filter(is_variable, self.inputs), *system.paired_variables]
        self._fixed = [variable.fixed for variable in self._watched]

        rows, pairs = len(system.rows), len(system.pairs)
        self.rows, self.levels, self.margins = slice(0, rows), slice(rows, rows + pairs), slice(rows + pairs, None)
        self.evaluate = NumpyFunction(ca.Function("terms", [self.x, self.p], [self.terms, self.cost]))
        if any(ca.depends_on(limit, self.x) for limit in limits):
            bounded: list[Row | Pair] = [*system.rows * 2, *system.pairs * 2]
            ends = zip(bounded, ca.vertsplit(ca.vertcat(*limits)), strict=True)
            moving = next(statement.component.name for statement, end in ends if ca.depends_on(end, self.x))
            raise SolveError(f"{moving} has a variable in a bound. Fix it, or write two inequalities.")
        self._limits = NumpyFunction(ca.Function("limits", [self.x, self.p], limits))
        column = {id(variable): i for i, variable in enumerate(self.variables)}
        # The column of each pair's variable, or -1 where its level is an expression.
        self.pair_columns = np.array([column.get(id(pair.level), -1) for pair in system.pairs], dtype=int)
        self.term_columns = np.full(self.height, -1)
        self.term_columns[self.levels] = self.pair_columns
        self.built: dict[Any, Any] = {}  # what each solver derives from this translation
        self.last_solved: tuple[Vector, Vector] | None = None  # (x, p)
        self.checked: tuple[Vector, Vector, Evaluator] | None = None  # the last (x, p) that Pyomo evaluated
        self._constant_bounds: tuple[list[Any], tuple[Vector, Vector]] | None = None

    @property
    def has_objective(self) -> bool:
        return self.system.objective is not None

    def describes(self, model: Model) -> bool:
        return (
            list(map(attrgetter("_fixed"), self._watched)) == self._fixed
            and all(expression.args[0] is body for expression, body in self._named)
            and self.system.describes(model)
        )

    @cached_property
    def gradient(self) -> Any:
        return ca.densify(ca.gradient(self.cost, self.x))

    @cached_property
    def derivatives(self) -> Any:
        """(x, p) -> the terms' Jacobian and the cost's gradient."""
        return ca.Function("derivatives", [self.x, self.p], [self.jacobian, self.gradient])

    @cached_property
    def slopes(self) -> NumpyFunction:
        """The same as arrays: the Jacobian's values at `entries`, and the whole gradient."""
        return NumpyFunction(self.derivatives)

    @cached_property
    def entries(self) -> tuple[Any, Any]:
        rows, columns = self.jacobian.sparsity().get_triplet()
        return np.array(rows, dtype=int), np.array(columns, dtype=int)

    @cached_property
    def curvature(self) -> Any:
        """(x, p, weight, multipliers) -> the Hessian of weight * cost + multipliers . terms."""
        weight, multipliers = ca.SX.sym("weight"), ca.SX.sym("multipliers", self.terms.numel())
        hessian, _ = ca.hessian(weight * self.cost + ca.dot(multipliers, self.terms), self.x)
        return ca.Function("curvature", [self.x, self.p, weight, multipliers], [hessian])

    @cached_property
    def is_quadratic(self) -> bool:
        """Whether the terms are linear and the cost at most quadratic."""
        return not any(ca.depends_on(part, self.x) for part in (self.jacobian, ca.jacobian(self.gradient, self.x)))

    @cached_property
    def varies(self) -> Any:
        """Whether each term holds a free variable."""
        return np.bincount(self.entries[0], minlength=self.height) > 0

    @cached_property
    def equations(self) -> Any:
        """The rows that are equations and hold a free variable."""
        return np.flatnonzero(
            np.array([row.is_equation for row in self.system.rows], dtype=bool) & self.varies[self.rows]
        )

    def numbers(self) -> Numbers:
        try:
            p = np.array(list(map(attrgetter("_value"), self.inputs)), dtype=float)
        except (TypeError, AttributeError):  # a parameter without a value
            p = np.array([item(exception=False) for item in self.inputs], dtype=float)
        if unset := [self.inputs[i].name for i in np.flatnonzero(np.isnan(p))]:
            raise SolveError(f"Give a value to {some(unset)} before solving.")
        return Numbers(p, *self._declared_bounds(), *self._limits(0.0, p))

    def _declared_bounds(self) -> tuple[Vector, Vector]:
        """Asking Pyomo for every bound would be a third of a warm solve, so constant ones are read only once."""
        declared = list(chain.from_iterable(map(attrgetter("_lb", "_ub", "_domain"), self.variables)))
        if self._constant_bounds and all(map(is_, declared, self._constant_bounds[0])):
            return self._constant_bounds[1]
        if discrete := [variable.name for variable in self.variables if not variable.is_continuous()]:
            raise SolveError(f"Only continuous variables can be solved for. Fix or relax {some(discrete)}.")
        lower, upper = np.array([variable.bounds for variable in self.variables], dtype=float).reshape(-1, 2).T
        bounds = np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)
        is_constant = all(isinstance(part, int | float | GlobalSetBase | None) for part in declared)
        self._constant_bounds = (declared, bounds) if is_constant else None
        return bounds

    def variable_bounds(self, numbers: Numbers) -> tuple[Vector, Vector]:
        """The declared bounds, narrowed by those of the pairs."""
        lower, upper, paired = numbers.x_lower.copy(), numbers.x_upper.copy(), self.pair_columns >= 0
        np.maximum.at(lower, self.pair_columns[paired], numbers.pair_lower[paired])
        np.minimum.at(upper, self.pair_columns[paired], numbers.pair_upper[paired])
        return lower, upper

    def values(self) -> Vector:
        """The variables' values, with NaN for those that have none."""
        return np.array(list(map(attrgetter("_value"), self.variables)), dtype=float)

    def load(self, x: Vector) -> None:
        """As `set_value` without validation would, in a fraction of the time."""
        fresh = StaleFlagManager.get_flag(self.variables[0]._stale) if self.variables else 0
        for variable, value in zip(self.variables, x.tolist(), strict=True):
            variable._value, variable._stale = value, fresh
        for i in np.flatnonzero(np.isnan(x)):
            self.variables[i]._value, self.variables[i]._stale = None, 0

    def violation(self, x: Vector, numbers: Numbers) -> float:
        """The same figure as `residual.violations` gives from the Pyomo model, far faster."""
        terms, cost = self.evaluate(x, numbers.p)
        if not (np.isfinite(terms).all() and np.isfinite(cost).all()):
            return np.inf
        body, level, margin = terms[self.rows], terms[self.levels], terms[self.margins]
        gaps = (
            body - np.clip(body, numbers.row_lower, numbers.row_upper),
            x - np.clip(x, numbers.x_lower, numbers.x_upper),
            np.clip(margin, level - numbers.pair_upper, level - numbers.pair_lower),
        )
        return float(np.abs(np.concatenate(gaps)).max(initial=0.0))

    def shares(self, x: Vector, numbers: Numbers, terms: Vector | None = None) -> Vector:
        """How far each row and then each pair is from holding, as a share of its own terms."""
        terms = self.evaluate(x, numbers.p)[0] if terms is None else terms
        sizes, bounded = self.sizes.of_terms(x, numbers.p)[:-1], self.levels.stop
        lower, upper = (
            np.append(numbers.row_lower, numbers.pair_lower),
            np.append(numbers.row_upper, numbers.pair_upper),
        )
        margins, margin_sizes = (np.append(np.zeros(self.rows.stop), part[bounded:]) for part in (terms, sizes))
        return shares(lower, terms[:bounded], upper, margins, sizes[:bounded], margin_sizes)


def compile_model(model: Model) -> Compiled:
    """The model's translation, made anew if an equation was edited or a variable fixed or freed."""
    require_model(model)
    compiled = _cache.pop(model, None)
    if compiled is None or not compiled.describes(model):
        with PauseGC():  # translation makes many small objects and no garbage
            compiled = Compiled(System(model))
    _cache[model] = compiled
    # A rule that refers to its model keeps the model alive through this cache, so weak keys are not enough.
    if len(_cache) > _MODELS_KEPT:
        del _cache[next(iter(_cache))]
    return compiled


def evaluator_of(model: Model) -> Evaluator:
    """An evaluator that starts with all that the check of the last solve computed, if nothing has changed since."""
    if (compiled := _cache.get(model)) and compiled.checked and compiled.describes(model):
        (x, p, evaluator), compiled.checked = compiled.checked, None
        if np.array_equal(x, compiled.values()) and np.array_equal(p, compiled.numbers().p):
            return evaluator
    return Evaluator()


def forget(model: Model) -> None:
    """Let go of a model that will not be solved again."""
    _cache.pop(model, None)
