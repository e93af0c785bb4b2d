"""The model's equations at the present values, evaluated once for the ties, the checks and the results."""

from collections.abc import Mapping
from typing import Any

import pyomo.environ as pyo

from milkshed.algebra import Model
from milkshed.solving.residual import margins
from milkshed.solving.system import System
from milkshed.solving.tape import Tape

EXACT = 1e-10


class Present:
    """Change values through `load`, or call `refresh` afterwards."""

    def __init__(self, m: Model) -> None:
        self.system = System(m)
        self._rows = {id(row.component): row for row in self.system.rows}
        sides = (side for pair in self.system.pairs for side in (pair.level, pair.margin))
        bodies = (row.body for row in self.system.rows)
        self._tape = Tape([*bodies, *sides, *m.component_data_objects((pyo.Var, pyo.Expression))])
        self.refresh()

    def refresh(self) -> None:
        self.value = self._tape.evaluator()

    def load(self, variable: Any, values: Mapping[Any, float]) -> None:
        if values:
            variable.set_values(values, skip_validation=True)
            self.refresh()

    def margins(self, variables: Mapping[Any, Any]) -> dict[Any, float]:
        return margins(self.system, variables, self.value)

    def residuals(self, equation: Any) -> dict[Any, float]:
        """Those that are more than rounding error."""
        rows = {key: self._rows[id(one)] for key, one in equation.items() if one.active}
        gaps = {key: self.value(row.body) - self.value(row.lower) for key, row in rows.items()}
        return {key: gap for key, gap in gaps.items() if abs(gap) > EXACT}
