"""A Pyomo model read as rows, pairs and an objective, without changing it."""

import warnings
from dataclasses import dataclass
from functools import cached_property
from operator import is_
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.block import BlockData
from pyomo.core.expr import EqualityExpression, InequalityExpression, RangedExpression
from pyomo.core.expr.numvalue import is_potentially_variable
from pyomo.mpec import Complementarity

from milkshed.algebra import Model, Term
from milkshed.errors import SolveError

INFINITY = float("inf")
_STATED = {pyo.Constraint, pyo.Objective, Complementarity}
_UNDERSTOOD = {pyo.Block, pyo.Suffix, *_STATED}


@dataclass(frozen=True, eq=False)
class Row:
    """lower <= body <= upper. The bounds hold no variables, and an absent one is infinite."""

    component: Any
    lower: Term
    body: Term
    upper: Term
    is_equation: bool


@dataclass(frozen=True, eq=False)
class Pair:
    """lower <= level <= upper, with a margin that is positive only at the lower bound, negative only at the upper."""

    component: Any
    lower: Term
    level: Term
    upper: Term
    margin: Term


@dataclass(frozen=True, eq=False)
class _Side:
    lower: Term | None
    body: Term
    upper: Term | None
    is_equation: bool = False

    @property
    def bounds(self) -> int:
        return (self.lower is not None) + (self.upper is not None)

    @property
    def slack(self) -> Term:
        return self.body - self.lower if self.upper is None else self.upper - self.body


def is_variable(term: Term) -> bool:
    return hasattr(term, "is_variable_type") and term.is_variable_type()


class System:
    def __init__(self, model: Model) -> None:
        _refuse_other_components(model)
        self.rows: list[Row] = []
        self.pairs: list[Pair] = []
        self.paired_variables: list[Any] = []  # fixing or freeing one of these drops or restores its pair
        self._statements = _statements(model)
        self._borrowed: list[tuple[Any, ...]] = []  # variables that lend their bounds to a pair
        for constraint in model.component_data_objects(pyo.Constraint, active=True):
            self._add_constraint(constraint)
        for pair in model.component_data_objects(Complementarity, active=True):
            self._add_pair(pair)
        objectives = list(model.component_data_objects(pyo.Objective, active=True))
        if len(objectives) > 1:
            raise SolveError(
                f"Objectives {', '.join(o.name for o in objectives)} are all active. Deactivate all but one."
            )
        self.objective: Any = objectives[0] if objectives else None
        self.sense = int(objectives[0].sense) if objectives else 1
        self.cost = self.sense * objectives[0].expr if objectives else 0.0  # always minimised

    @classmethod
    def of(cls, rows: list[Row], pairs: list[Pair], objective: Any, cost: Term) -> "System":
        """A system that no model holds."""
        system = cls(pyo.ConcreteModel())
        system.rows, system.pairs, system.objective, system.cost = rows, pairs, objective, cost
        return system

    @cached_property
    def margin_of(self) -> dict[int, Term]:
        """Each pair's margin, by the id of its level."""
        return {id(pair.level): pair.margin for pair in self.pairs}

    def describes(self, model: Model) -> bool:
        """Whether the model still has the very same active statements."""
        now = _statements(model)
        return (
            len(now) == len(self._statements)
            and all(map(is_, now, self._statements))
            and all(_declared_bounds(variable) == declared for variable, declared, *_ in self._borrowed)
        )

    def _add_constraint(self, constraint: Any) -> None:
        is_range = isinstance(constraint.expr, RangedExpression)  # whose bounds may be fixed variables
        lower, body, upper = constraint.expr.args if is_range else constraint.to_bounded_expression()
        self.rows.append(Row(constraint, _or(lower, -INFINITY), body, _or(upper, INFINITY), constraint.equality))

    def _add_pair(self, component: Any) -> None:
        level, margin = (_read_side(argument, component) for argument in component._args)
        if _claim_to_be_level(margin) > _claim_to_be_level(level):
            level, margin = margin, level
        if is_variable(level.body):
            self.paired_variables.append(level.body)
            if level.body.fixed:
                return
        if level.bounds == 0 and (level.is_equation or margin.is_equation):
            self.rows.append(Row(component, 0.0, (margin if margin.is_equation else level).body, 0.0, True))
            return
        if level.bounds == 0 and is_variable(level.body):
            self._borrowed.append((level.body, _declared_bounds(level.body), level.body._lb, level.body._ub))
            level = _Side(level.body.lower, level.body, level.body.upper)
            if level.bounds == 0 and margin.bounds:
                level, margin = margin, level
        if margin.bounds and level.bounds + margin.bounds > 2:
            raise SolveError(
                f"{component.name} has more than two bounds. For a variable between two bounds write "
                "complements(inequality(lower, x, upper), F), with no inequality on F."
            )
        if margin.is_equation:
            warnings.warn(
                f"{component.parent_component().name} pairs a bound with an equation. It is read as in GAMS: left side "
                "less right side may be positive at a lower bound. Write the inequality to make that plain.",
                stacklevel=2,
            )
        term = margin.body if margin.bounds == 0 else margin.slack if level.upper is None else -margin.slack
        self.pairs.append(Pair(component, _or(level.lower, -INFINITY), level.body, _or(level.upper, INFINITY), term))


def _declared_bounds(variable: Any) -> tuple[Any, ...]:
    """A bound that is an expression goes by its identity, so the caller keeps it alive."""
    ends = (end if isinstance(end, int | float) else (id(end),) for end in (variable._lb, variable._ub))
    return *ends, variable.domain.bounds()


def _or(bound: Term | None, absent: float) -> Term:
    return absent if bound is None else bound


def _claim_to_be_level(side: _Side) -> int:
    """Which side is "the variable" of a pair: a box, else a bounded variable, else a variable. The first wins a tie."""
    if side.bounds == 2:
        return 4
    return 0 if side.is_equation else 2 * is_variable(side.body) + side.bounds


def _read_side(relation: Any, component: Any) -> _Side:
    if isinstance(relation, bool):
        raise SolveError(
            f"One side of {component.name} is always {relation}. Write a constant margin as a bare number."
        )
    if isinstance(relation, EqualityExpression):
        return _Side(None, relation.args[0] - relation.args[1], None, is_equation=True)
    if isinstance(relation, RangedExpression):
        return _Side(*relation.args)
    if isinstance(relation, InequalityExpression):
        small, large = relation.args
        if not is_potentially_variable(small):
            return _Side(small, large, None)
        if not is_potentially_variable(large):
            return _Side(None, small, large)
        return _Side(0.0, large - small, None)
    return _Side(None, relation, None)


def _statements(model: Model) -> list[Any]:
    """Pyomo's expressions are immutable, so an edit always puts a new object in this list."""
    found: list[Any] = []
    for component in model.component_objects(active=True):
        kind = component.ctype
        found.append(component if kind in _STATED else kind)
        if kind is pyo.Constraint:
            found += [data._expr for data in component._data.values() if data._active]
        elif kind is Complementarity:
            found += [data._args for data in component._data.values() if data._active]
        elif kind is pyo.Objective:
            found += [part for data in component.values() if data.active for part in (data.expr, data.sense)]
    return found


def require_model(model: Model) -> None:
    if isinstance(model, pyo.Block) and model.is_indexed():
        raise SolveError(f"{model.name} is a family of blocks. Solve one of them, or the model that holds them.")
    if not isinstance(model, BlockData) or not model.parent_component()._constructed:
        raise SolveError(
            "milkshed.solve needs a ConcreteModel or a Block. For an AbstractModel, call create_instance() first."
        )
    if not model.active:
        raise SolveError(f"{model.name} is deactivated, so it has no equations to solve. Activate it first.")


def _refuse_other_components(model: Model) -> None:
    """A statement that is silently ignored would give a wrong answer."""
    for component in model.component_objects(active=True):
        if hasattr(component, "deactivate") and component.ctype not in _UNDERSTOOD:
            raise SolveError(
                f"{component.name} is a {component.ctype.__name__}. Only constraints, complementarity pairs and one "
                "objective can be solved, so rewrite it as those."
            )
