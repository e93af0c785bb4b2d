"""One set of equations, estimated and then solved. Both are read from its Pyomo model."""

from collections.abc import Container, Mapping

import numpy as np
from pyomo.core.expr import identify_mutable_parameters, identify_variables
from pyomo.environ import Constraint, Var

from milkshed.algebra import Model, Term
from milkshed.errors import InputError
from milkshed.models.forecast.estimation import Estimate
from milkshed.models.forecast.estimators import Sample, ridge
from milkshed.models.forecast.history import ShortHistoryError
from milkshed.models.forecast.simulation import Solve
from milkshed.models.forecast.specification import Columns, Formula, read_regressions


class Block:
    def __init__(self, model: Model, solve: Solve) -> None:
        self.model, self._solve = model, solve
        self.regressions = read_regressions(model)
        self._inputs: dict[str, dict[int, Term]] = {}  # the figures that the equations use, by place from the end
        for row in model.component_data_objects(Constraint, active=True):
            fixed = (leaf for leaf in identify_variables(row.expr) if leaf.fixed)
            for leaf in (*fixed, *identify_mutable_parameters(row.expr)):
                symbol = leaf.parent_component()
                if symbol is not model.beta and not isinstance(leaf.index(), str | tuple):
                    end = symbol.index_set().last() if symbol.is_indexed() and symbol.ctype is not Var else 0
                    self._inputs.setdefault(symbol.local_name, {})[(leaf.index() or 0) - end - 1] = leaf
        self._outputs = {
            symbol.local_name: [cell for cell in symbol.values() if not cell.fixed]
            for symbol in model.component_objects(Var)
        }

    def estimate(
        self, columns: Columns, window: int = 0, penalty: float = 0.0, only: Container[str] | None = None
    ) -> list[Estimate]:
        """On the last `window` rows, or on all. `only` names the series whose equations these columns are for."""
        values: dict[str, np.ndarray] = {}

        def column(formula: Formula) -> np.ndarray:
            if unknown := formula.series - columns.keys():
                raise InputError(
                    f"{self.model.name}: {formula.label} cannot be estimated, as there is no history of "
                    f"{', '.join(sorted(unknown))}. Choose from: {', '.join(columns)}."
                )
            if formula.label not in values:
                values[formula.label] = formula.values(columns)[-window:]
            return values[formula.label]

        estimates = []
        for regression in self.regressions:
            if only is None or regression.series in only:
                terms = regression.terms.values()
                y, x = column(regression.dependent), np.column_stack([column(term) for term in terms])
                rows = np.isfinite(y + x.sum(axis=1))
                fit = ridge(Sample(regression.title, y[rows], x[rows], [term.label for term in terms]), penalty)
                for position, coefficient in zip(regression.terms, fit.coefficients.tolist(), strict=True):
                    self.model.beta[regression.name, position].value = coefficient
                estimates.append(Estimate(regression, fit))
        return estimates

    def solve(self, label: str, given: Mapping[str, np.ndarray | float]) -> dict[str, np.ndarray]:
        """The variables after time 0. A variable's given figures end at 0, and a parameter's at its last index."""
        for name, figures in given.items():
            known = np.atleast_1d(figures)
            for place, cell in self._inputs.get(name, {}).items():
                if -place > len(known) or not np.isfinite(known[place]):
                    raise ShortHistoryError(f"the equations of {self.model.name.lower()} lack recent figures of {name}")
                cell.value = float(known[place])
            if np.isfinite(known[-1]):
                for cell in self._outputs.get(name, ()):
                    cell.value = float(known[-1])
        self._solve(self.model, label, warm=True)
        return {name: np.array([cell.value for cell in cells]) for name, cells in self._outputs.items()}
