"""Saying why a solve failed, in the model's own names."""

from dataclasses import replace

import numpy as np

from milkshed.common.names import some
from milkshed.solving.compiled import Compiled, Numbers
from milkshed.solving.newton import newton
from milkshed.solving.paired import equilibrium_at
from milkshed.solving.residual import Violation, describe, violations
from milkshed.solving.restated import natural_units
from milkshed.solving.search import Search
from milkshed.solving.solution import TOLERANCE, Vector
from milkshed.solving.stages import Candidate
from milkshed.solving.structure import surplus, why_not_square
from milkshed.solving.system import Pair, Row


def explanation(search: Search, refused: list[Candidate]) -> str:
    compiled = search.compiled
    best = next((one for one in refused if one.x is search.nearest), refused[0])
    goal = "optimum" if compiled.has_objective else "equilibrium"
    lines = [f"No {goal} found. The best relative residual was {best.residual:.3g}, and {TOLERANCE:g} is needed."]
    if unsettled := next((one for one in refused if len(one.variables)), None):
        values = some(f"{compiled.variables[j].name} = {unsettled.x[j]:.3g}" for j in unsettled.variables)
        how = "only as variables run toward infinity" if unsettled.fault == "drifting" else "where variables still move"
        lines = [f"No {goal} found. The conditions come near to holding {how}: {values}."]
    elif any(one.fault == "peak" for one in refused):
        lines = ["No optimum found. The solver stopped where the objective is level, but can still be improved nearby."]
    compiled.load(best.x)
    if worst := not_holding(compiled, search.numbers, best.x):
        lines += ["Furthest from holding:", describe(worst)]
    elif compiled.has_objective:
        lines.append(f"The point is feasible, but {compiled.system.objective.name} can still be improved there.")
    if worst and (bounds := _bounds_in_the_way(compiled, search.numbers, best.x)):
        lines.append(f"Held at a bound: {some(bounds)}. Widen the bound, or pair it with an inequality.")
    if search.aside:
        lines.append(f"Set aside as spare: {some(one.name for one in search.aside)}. The others must imply them.")
    if surplus(compiled) and not compiled.has_objective:
        lines.append(why_not_square(compiled))
    if claimed := next((one for one in refused if one.was_claimed), None):
        lines.append(f"{claimed.solver} reported success at a point that does not solve the model.")
    tried = {f"{s.solver} on {s.form.split()[0].strip(',')}": s.status for s in search.record if s.form != "polish"}
    lines.append("Tried: " + ("; ".join(f"{stage} ({status})" for stage, status in tried.items()) or "nothing") + ".")
    lines.append("Check those equations, or try a smaller shock, other starting values or another solver.")
    return "\n".join(lines)


def not_holding(compiled: Compiled, numbers: Numbers, x: Vector) -> list[Violation]:
    """The violations at the loaded point x that are more than TOLERANCE of their own terms, the worst first."""
    statements: list[Row | Pair] = [*compiled.system.rows, *compiled.system.pairs]
    with np.errstate(all="ignore"):
        share = dict(zip((id(one.component) for one in statements), compiled.shares(x, numbers).tolist(), strict=True))
    found = violations(compiled.system, compiled.variables)
    return [violation for violation in found if violation.cause or share.get(id(violation.component), 1) > TOLERANCE]


def _bounds_in_the_way(compiled: Compiled, numbers: Numbers, x: Vector) -> list[str]:
    """The declared bounds, other than a pair's own, that the point rests on or that a solution lies beyond."""
    lower, upper = numbers.x_lower.copy(), numbers.x_upper.copy()
    paired = compiled.pair_columns >= 0
    for own, of_pair, sign in ((lower, numbers.pair_lower, -1), (upper, numbers.pair_upper, 1)):
        columns = compiled.pair_columns[paired]
        own[columns[sign * of_pair[paired] <= sign * own[columns]]] = sign * np.inf
    if not compiled.has_objective and not surplus(compiled):
        free = np.full(x.size, np.inf)
        unbounded, _ = newton(equilibrium_at(compiled, replace(numbers, x_lower=-free, x_upper=free), x))
        if unbounded.residual <= TOLERANCE and ((unbounded.z < lower) | (unbounded.z > upper)).any():
            x = unbounded.z
    rows, columns = compiled.entries
    failing = np.flatnonzero(compiled.shares(np.clip(x, lower, upper), numbers) > TOLERANCE)
    failing = np.append(failing, failing[failing >= compiled.levels.start] + len(compiled.system.pairs))
    is_involved = np.isin(np.arange(x.size), columns[np.isin(rows, failing)])
    near = 1e-6 * natural_units(compiled, numbers, np.clip(x, lower, upper)).variables
    held = [(j, "lower", lower[j]) for j in np.flatnonzero(x <= lower + near)]
    held += [(j, "upper", upper[j]) for j in np.flatnonzero(x >= upper - near)]
    held.sort(key=lambda one: not is_involved[one[0]])
    return [f"{compiled.variables[j].name} at its {end} bound of {bound:g}" for j, end, bound in held]
