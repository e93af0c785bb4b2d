"""Refusing a model that cannot be solved as written, with the names of the equations at fault."""

from typing import Any

import casadi as ca
import numpy as np

from milkshed.common.names import some
from milkshed.errors import SolveError
from milkshed.solving.compiled import Compiled, Numbers
from milkshed.solving.residual import describe, violations
from milkshed.solving.solution import Vector


def _incidence(compiled: Compiled) -> tuple[Any, Any, tuple[int, int]]:
    """Which variables each equation and pair holds."""
    rows, columns = compiled.entries
    equations, pairs = len(compiled.equations), len(compiled.system.pairs)
    condition = np.full(compiled.terms.numel(), -1)
    condition[compiled.equations] = np.arange(equations)
    condition[compiled.levels] = condition[compiled.margins] = equations + np.arange(pairs)
    counted = condition[rows] >= 0
    return condition[rows][counted], columns[counted], (equations + pairs, len(compiled.variables))


def surplus(compiled: Compiled) -> int:
    """How many more equations and pairs there are than free variables. Each variable must have one of its own."""
    if compiled.has_objective:
        return max(len(compiled.equations) - len(compiled.variables), 0)
    if "surplus" not in compiled.built:
        rows, columns, shape = _incidence(compiled)
        if ca.sprank(ca.Sparsity.triplet(*shape, rows.tolist(), columns.tolist())) < shape[1]:
            raise SolveError(why_not_square(compiled))
        compiled.built["surplus"] = shape[0] - shape[1]
    return compiled.built["surplus"]


def require_square(compiled: Compiled) -> None:
    if not compiled.has_objective and surplus(compiled):
        raise SolveError(why_not_square(compiled))


def why_not_square(compiled: Compiled) -> str:
    from pyomo.contrib.incidence_analysis.dulmage_mendelsohn import dulmage_mendelsohn
    from scipy.sparse import coo_matrix

    rows, columns, shape = _incidence(compiled)
    by_row, by_column = dulmage_mendelsohn(coo_matrix((np.ones(rows.size), (rows, columns)), shape=shape))
    statements = [compiled.system.rows[i].component for i in compiled.equations]
    statements += [pair.component for pair in compiled.system.pairs]

    def named(components: list[Any], indices: list[int]) -> str:
        return some((components[i].name for i in indices), 6) or "none"

    lines = [f"The system is not square: {shape[0]} equations and pairs for {shape[1]} free variables."]
    if shape[0] == shape[1]:
        lines = ["The system is not square in its parts, although equations and free variables are equal in number."]
    if by_column.unmatched:
        lines.append(
            f"  {len(by_column.unmatched)} too few to determine the variables "
            f"{named(compiled.variables, by_column.unmatched + by_column.underconstrained)}, which appear in "
            f"{named(statements, by_row.underconstrained)}. Add an equation, or fix a variable."
        )
    if by_row.unmatched:
        lines.append(
            f"  {len(by_row.unmatched)} too many among {named(statements, by_row.unmatched + by_row.overconstrained)}, "
            f"which share the variables {named(compiled.variables, by_column.overconstrained)}. "
            "Deactivate an equation, or free a variable."
        )
    lines += _unbalanced_families(compiled, statements)
    return "\n".join(lines)


def _unbalanced_families(compiled: Compiled, statements: list[Any]) -> list[str]:
    """In a connected model the partition takes in nearly everything, so also name what was switched off or fixed."""
    fixed = [item.name for item in compiled.inputs if item.is_variable_type()]
    families = {id(family): family for family in (s.parent_component() for s in statements)}
    inactive = [data.name for family in families.values() for data in family.values() if not data.active]
    return [f"  {label}: {some(names)}." for label, names in (("Fixed", fixed), ("Deactivated", inactive)) if names]


def starting_point(compiled: Compiled, numbers: Numbers, values: Vector) -> Vector:
    """The current values (1 where there is none), inside the bounds and where every equation is defined."""
    lower, upper = compiled.variable_bounds(numbers)
    for names, crossed in (
        (compiled.variables, lower > upper),
        ([row.component for row in compiled.system.rows], numbers.row_lower > numbers.row_upper),
        ([pair.component for pair in compiled.system.pairs], numbers.pair_lower > numbers.pair_upper),
    ):
        if crossed.any():
            raise SolveError(
                f"No value lies between the bounds of {some(names[i].name for i in np.flatnonzero(crossed))}."
            )
    x = np.clip(np.where(np.isnan(values), 1.0, values), lower, upper)
    if compiled.violation(x, numbers) < np.inf:
        return x
    inset = np.minimum(1e-2, (upper - lower) / 2)
    if compiled.violation(inside := np.clip(x, lower + inset, upper - inset), numbers) < np.inf:
        return inside
    for unit in (1.0, 1e3, 1e-6, 1e6, 1e-12, 1e12):  # a variable without a value may be in any unit
        guess = np.where(np.isnan(values) | (x == lower) | (x == upper), np.clip(unit, lower + unit, upper - unit), x)
        if compiled.violation(guess := np.clip(guess, lower + inset * 1e-12, upper), numbers) < np.inf:
            return guess
    compiled.load(x)
    undefined = [violation for violation in violations(compiled.system, ()) if violation.cause]
    raise SolveError(
        f"Domain error at the starting point:\n{describe(undefined)}\n"
        "Start the variables, or set the parameters, where these equations are defined."
    )


def other_starts(compiled: Compiled, numbers: Numbers, x: Vector) -> dict[str, Vector]:
    """A start may lie on a flat spot, or on the wrong side of a local minimum to which every method is drawn."""
    lower, upper = compiled.variable_bounds(numbers)
    bound = np.where(np.isfinite(lower), lower, np.where(np.isfinite(upper), upper, x))
    is_paired = np.isin(np.arange(x.size), compiled.pair_columns)
    far = bound + np.where(np.isfinite(lower), 10, -10) * (1 + np.abs(x - bound))
    starts = {"at the bounds": bound, "far from the bounds": np.clip(far, lower, upper)}
    starts = {where: np.where(is_paired, start, x) for where, start in starts.items()}
    # Unequal moves, since a symmetric start can be as flat as the first. A zero has no unit, so several are tried.
    share = 0.5 + 0.4 * np.random.default_rng(0).random(x.size)
    units = 10.0 ** np.array([0, 3, -3, 6, -6, 9, -9, 12, -12] if (x == 0).any() else [0])
    for where, sign in (("higher", 1), ("lower", -1)):
        moved = [x + sign * share * np.where(x == 0, unit, np.abs(x)) for unit in units]
        moved = [np.clip(one, (x + lower) / 2, (x + upper) / 2) for one in moved]
        starts[where] = min(moved, key=lambda one: compiled.shares(one, numbers).sum())
    # Far out, an equation can fade toward zero and draw every method further out.
    scaled = (np.clip(factor * x, lower, upper) for factor in np.geomspace(1e-6, 0.5, 40))
    starts["nearer zero"] = min(scaled, key=lambda one: compiled.shares(one, numbers).sum().round(9))
    return {
        where: one for where, one in starts.items() if (one != x).any() and compiled.violation(one, numbers) < np.inf
    }
