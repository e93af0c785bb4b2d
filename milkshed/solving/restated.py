"""The same model in other units, or without its spare equations, for a solver that cannot take it as written."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import ProductExpression, SumExpression

from milkshed.algebra import Term
from milkshed.solving.compiled import Compiled, Numbers
from milkshed.solving.solution import Vector
from milkshed.solving.system import System, is_variable
from milkshed.solving.translate import deep_recursion
from milkshed.solving.units import Units, units_at

WELL_SCALED = 1e4


def natural_units(compiled: Compiled, numbers: Numbers, x: Vector) -> Units:
    """Units for the variables, and for the terms and then the cost. As powers of two, they change no digit."""
    rows, columns = compiled.entries
    jacobian, gradient = compiled.slopes(x, numbers.p)
    sizes = compiled.sizes.of_terms(x, numbers.p)
    ends = np.abs([np.append(numbers.row_lower, numbers.pair_lower), np.append(numbers.row_upper, numbers.pair_upper)])
    sizes[: compiled.levels.stop] += np.where(np.isfinite(ends), ends, 0.0).max(axis=0)
    # The cost's level says nothing of a variable's unit, unless nothing else does.
    alone = np.flatnonzero(np.bincount(columns, minlength=x.size) == 0)
    found = units_at(
        x,
        sizes,
        np.append(rows, np.full(alone.size, compiled.height)),
        np.append(columns, alone),
        np.append(jacobian, gradient[alone]),
        np.append(compiled.term_columns, -1),
    )
    # A flat start overstates a variable's unit, which its bounds can cap.
    lower, upper = compiled.variable_bounds(numbers)
    variables = np.minimum(found.variables, np.where(upper > lower, np.maximum(np.abs(lower), np.abs(upper)), np.inf))
    terms, is_plain = found.terms, compiled.term_columns >= 0
    terms[:-1][is_plain] = variables[compiled.term_columns[is_plain]]
    terms[-1] = np.nan_to_num(np.abs(gradient) * variables, posinf=0).max(initial=0.0) or terms[-1]
    return Units(_powers_of_two(variables), _powers_of_two(terms))


def _powers_of_two(units: Vector) -> Any:
    return 2.0 ** np.clip(np.round(np.log2(units)), -300, 300)


def is_well_scaled(units: Units) -> bool:
    return bool(np.abs(np.log(np.append(units.variables, units.terms))).max() < np.log(WELL_SCALED))


class Restated:
    """A translation of its own, over new variables. The units are parameters, so changing them costs nothing."""

    def __init__(self, original: Compiled, aside: Collection[Any]) -> None:
        self.original, system = original, original.system
        self._holder = holder = pyo.ConcreteModel()
        holder.x = pyo.Var(range(len(original.variables)))
        holder.unit = pyo.Param(holder.x.index_set(), mutable=True, initialize=1.0)
        holder.per = pyo.Param(range(original.height + 1), mutable=True, initialize=1.0)
        self._known = {id(old): holder.unit[j] * holder.x[j] for j, old in enumerate(original.variables)}
        dropped, every = set(map(id, aside)), np.arange(original.height)
        rows = [i for i, row in enumerate(system.rows) if id(row.component) not in dropped]
        pairs = [i for i, pair in enumerate(system.pairs) if id(pair.component) not in dropped]
        self.terms = np.concatenate([every[rows], every[original.levels][pairs], every[original.margins][pairs]])

        def bounded(statement: Any, i: int, **parts: Term) -> Any:
            return replace(
                statement, lower=self._term(statement.lower, i), upper=self._term(statement.upper, i), **parts
            )

        def paired(k: int) -> Any:
            pair, i, column = system.pairs[k], original.levels.start + k, int(original.pair_columns[k])
            level = holder.x[column] if column >= 0 else self._term(pair.level, i)
            return bounded(pair, i, level=level, margin=self._term(pair.margin, original.margins.start + k))

        with deep_recursion():
            restated = System.of(
                [bounded(system.rows[i], i, body=self._term(system.rows[i].body, i)) for i in rows],
                [paired(k) for k in pairs],
                system.objective,
                self._term(system.cost, original.height),
            )
        self.compiled = Compiled(restated, list(holder.x.values()))

    def in_units(self, units: Units, numbers: Numbers) -> None:
        holder = self._holder
        holder.unit.store_values(dict(enumerate(units.variables.tolist())), check=False)
        holder.per.store_values(dict(enumerate((1 / units.terms).tolist())), check=False)
        bounds = zip(
            (numbers.x_lower / units.variables).tolist(), (numbers.x_upper / units.variables).tolist(), strict=True
        )
        for variable, ends in zip(holder.x.values(), bounds, strict=True):
            variable.bounds = ends

    def multipliers(self, found: Vector, units: Units) -> Vector:
        """Those of the original terms, where a spare equation's is zero."""
        multipliers = np.zeros(self.original.height)
        multipliers[self.terms] = found * units.terms[-1] / units.terms[self.terms]
        return multipliers

    def _term(self, term: Term, i: int) -> Term:
        return term if isinstance(term, float) and np.isinf(term) else self._holder.per[i] * self._substituted(term)

    def _substituted(self, term: Term) -> Term:
        """Pyomo's own substitution would copy a shared subexpression once for each use."""
        if id(term) not in self._known:
            if is_variable(term) or not hasattr(term, "args") or not term.is_potentially_variable():
                return term
            parts = [self._substituted(part) for part in term.args]
            if term.is_named_expression_type():
                self._known[id(term)] = parts[0]
            elif isinstance(term, SumExpression):
                self._known[id(term)] = SumExpression(parts)
            elif isinstance(term, ProductExpression):
                self._known[id(term)] = ProductExpression(tuple(parts))
            else:
                self._known[id(term)] = term.create_node_with_local_data(tuple(parts))
        return self._known[id(term)]


def restated(compiled: Compiled, aside: Collection[Any]) -> Restated:
    key = ("restated", frozenset(map(id, aside)))
    if key not in compiled.built:
        compiled.built[key] = Restated(compiled, aside)
    return compiled.built[key]
