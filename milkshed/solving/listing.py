"""A model at its current values, for someone who has just edited it: a check without a solve, and a listing."""

import math
from collections.abc import Iterable, Mapping
from itertools import groupby
from typing import Any

import pyomo.environ as pyo

from milkshed.algebra import Model, Term
from milkshed.common.names import join_keys
from milkshed.errors import SolveError
from milkshed.solving.compiled import compile_model
from milkshed.solving.failure import not_holding
from milkshed.solving.residual import DomainError, Evaluator, describe, violations
from milkshed.solving.solution import TOLERANCE
from milkshed.solving.structure import require_square
from milkshed.solving.translate import deep_recursion


def check(model: Model, is_benchmark: bool) -> tuple[str, bool]:
    """A verdict in words, and whether it is good. Only a calibrated benchmark is expected to hold before a solve."""
    compiled = compile_model(model)
    system, passed = compiled.system, True
    lines = [
        f"{len(compiled.variables):,} free variables, {len(system.rows):,} constraints, {len(system.pairs):,} pairs."
    ]
    try:
        require_square(compiled)
        lines.append("It has an objective." if compiled.has_objective else "The system is square.")
    except SolveError as error:
        lines.append(str(error))
        passed = False
    worst = violations(system, compiled.variables)
    try:
        off = not_holding(compiled, compiled.numbers(), compiled.values())
    except SolveError:  # a parameter has no value, and the violations name it
        off = [violation for violation in worst if violation.size > TOLERANCE]
    point = "benchmark" if is_benchmark else "starting point"
    if not off:
        lines.append(f"Every equation holds at the {point}: the residual is {worst[0].size if worst else 0:.1e}.")
    else:
        aside = "" if is_benchmark else ", which is only a guess"
        lines += [f"{len(off):,} do not hold at the {point}{aside}:", describe(off, 20)]
    return "\n".join(lines), passed and not (is_benchmark and off)


def listing(model: Model, duals: Mapping[Any, float] | None = None) -> str:
    """Variables, then constraints, in GAMS's layout.

    A paired variable's margin is the value of its condition. A constraint's is its dual if there is an objective, and
    otherwise the amount by which it is off.
    """
    compiled = compile_model(model)
    system, evaluate = compiled.system, Evaluator()

    def value(term: Term) -> float:
        try:
            with deep_recursion():
                return float(evaluate(term))
        except DomainError:
            return math.nan

    pairs = {id(pair.level): pair for pair in system.pairs}
    variables = []
    for variable in model.component_data_objects(pyo.Var):
        level = value(variable)
        lower = -math.inf if variable.lb is None else variable.lb
        upper = math.inf if variable.ub is None else variable.ub
        if variable.fixed:
            variables.append((variable, level, level, level, 0.0))
        elif pair := pairs.pop(id(variable), None):
            bounds = max(lower, value(pair.lower)), min(upper, value(pair.upper))
            variables.append((variable, bounds[0], level, bounds[1], value(pair.margin)))
        else:
            variables.append((variable, lower, level, upper, 0.0))
    equations = [(p.component, *map(value, (p.lower, p.level, p.upper, p.margin))) for p in pairs.values()]
    for row in system.rows:
        lower, level, upper = map(value, (row.lower, row.body, row.upper))
        margin = duals.get(row.component, 0.0) if duals else level - min(max(level, lower), upper)
        equations.append((row.component, lower, level, upper, margin))
    return "\n".join([*_blocks("VAR", variables), *_blocks("EQU", equations)]).strip()


def _blocks(kind: str, entries: list[Any]) -> Iterable[str]:
    for _, group in groupby(entries, key=lambda entry: id(entry[0].parent_component())):
        rows = list(group)
        family = rows[0][0].parent_component()
        labels = [join_keys(row[0].index()) if family.is_indexed() else "" for row in rows]
        width = max(map(len, labels))
        yield f"\n---- {kind} {family.name}  {family.doc or ''}".rstrip()
        yield " " * width + "".join(f"{heading:>15}" for heading in ("LOWER", "LEVEL", "UPPER", "MARGIN"))
        for label, (_, *numbers) in zip(labels, rows, strict=True):
            yield f"{label:<{width}}" + "".join(f"{_shown(number):>15}" for number in numbers)


def _shown(number: float) -> str:
    if math.isnan(number):
        return "UNDF"
    if math.isinf(number):
        return "+INF" if number > 0 else "-INF"
    return "." if abs(number) < 1e-10 else f"{number:.7g}"
