"""Starting values: keeping a point to come back to, and a cheap step toward a solution."""

from typing import Any, TypeAlias

import numpy as np
import pyomo.environ as pyo

from milkshed.algebra import Model
from milkshed.errors import SolveError
from milkshed.solving.compiled import compile_model
from milkshed.solving.newton import newton
from milkshed.solving.paired import equilibrium_at
from milkshed.solving.solution import TOLERANCE
from milkshed.solving.structure import require_square

Point: TypeAlias = list[tuple[Any, float]]


def save(model: Model) -> Point:
    return [(variable, variable.value) for variable in model.component_data_objects(pyo.Var)]


def restore(point: Point) -> None:
    for variable, value in point:
        variable.set_value(value, skip_validation=True)


def approach(model: Model, limit: int = 40) -> bool:
    """Newton alone, with no fallback and no record: it finds starting values, and is never the answer.

    The variables move only if it converges.
    """
    compiled = compile_model(model)
    try:
        require_square(compiled)
    except SolveError:  # the solve that follows explains this
        return False
    with np.errstate(all="ignore"):
        point, _ = newton(equilibrium_at(compiled, compiled.numbers(), compiled.values()), limit)
        converged = point.residual <= TOLERANCE or bool(point.shares.max() <= TOLERANCE)
    if converged:
        compiled.load(point.z)
    return converged
