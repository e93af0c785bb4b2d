"""Solvers that Pyomo runs: POUNCE, an Ipopt executable, PATH, and anything else that SolverFactory knows."""

import logging
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import ApplicationError, PyomoException
from pyomo.common.log import LoggingIntercept
from pyomo.opt import check_optimal_termination

from milkshed.algebra import Model
from milkshed.errors import SolverChoiceError, UnsuitedSolverError
from milkshed.solving import mirror
from milkshed.solving.catalogue import pyomo_solver
from milkshed.solving.compiled import Compiled, Numbers
from milkshed.solving.faults import REINSTALL, last_words, setup_fault
from milkshed.solving.forms import INTERIOR_POINT_OPTIONS, IPOPT_OPTIONS, Form
from milkshed.solving.optimality import Branch
from milkshed.solving.solution import Attempt, Vector

_ITERATIONS = re.compile(r"(?:Number of Iterations|Major Iterations)[. :]*(\d+)")
_TOO_CURVED = re.compile(r"non-?linear|of degree|quadratic", re.IGNORECASE)


class External:
    def __init__(self, name: str, options: Mapping[str, Any], log: bool) -> None:
        self.name, self.log = name, log
        self._solver = pyomo_solver(name)
        self.options = {"pounce": INTERIOR_POINT_OPTIONS, "ipopt-exe": IPOPT_OPTIONS}.get(name, {}) | dict(options)

    def solve_form(self, compiled: Compiled, numbers: Numbers, x: Vector, form: Form, looseness: float) -> Attempt:
        with mirror.narrowed(compiled, *compiled.variable_bounds(numbers)):
            return self._run(mirror.as_nlp(compiled, numbers, x, form, looseness), compiled, x)

    def solve_branch(self, compiled: Compiled, numbers: Numbers, x: Vector, branch: Branch) -> Attempt:
        with mirror.narrowed(compiled, branch.x_lower, branch.x_upper):
            return self._run(mirror.as_branch(compiled, branch), compiled, x)

    def solve_mcp(self, compiled: Compiled, numbers: Numbers, x: Vector) -> Attempt:
        with mirror.narrowed(compiled, *compiled.variable_bounds(numbers)):
            return self._run(mirror.as_mcp(compiled, numbers, x), compiled, x)

    def _run(self, problem: Model, compiled: Compiled, x: Vector) -> Attempt:
        compiled.load(x)
        converged, status, output = self._call(problem)
        if not converged and (fault := setup_fault(self.name, output, f" ({len(x)} variables)")):
            raise fault
        if not status and not self._call(_trivial_problem())[1]:
            raise SolverChoiceError(
                f"{self.name} fails even on a trivial problem: '{last_words(output)}'. Check any solver options. "
                f"{REINSTALL}"
            )
        multipliers = np.zeros(compiled.height)
        for i, row in problem.rows.items():
            multipliers[i] = problem.dual.get(row, 0.0)
        counted = _ITERATIONS.search(output)
        status = status or f"crashed: {last_words(output)}"
        return Attempt(compiled.values(), status, converged, int(counted[1]) if counted else None, multipliers)

    def _call(self, problem: Model) -> tuple[bool, str, str]:
        """Whether the solver claims success, its status (none if it crashed) and all that it said."""
        options = self.options
        if self.name == "ipopt-exe" and "option_file_name" not in options:
            # Pyomo sends these through an options file. Ipopt 3.13 knows only some options on its command line.
            own = ("wantsol", "halt_on_ampl_error", "outlev", "maxit")
            options = {name if name in own else f"OF_{name.removeprefix('OF_')}": options[name] for name in options}
        elif self.name == "ipopt-exe":
            options = {name: options[name] for name in options if name != "mumps_permuting_scaling"}
        # Pyomo logs a solver's failure as it happens; here it becomes part of the stage's status.
        with LoggingIntercept(module="pyomo", level=logging.CRITICAL):
            try:
                results = self._solver.solve(problem, options=options, tee=self.log, load_solutions=False)
                converged = check_optimal_termination(results)
                status, message = str(results.solver.termination_condition), str(results.solver.message)
                if len(results.solution) and str(results.solver.status) != "error":
                    problem.solutions.load_from(results)
            except (ApplicationError, PyomoException, OSError, RuntimeError, ValueError, TypeError) as error:
                if _TOO_CURVED.search(str(error)):
                    raise UnsuitedSolverError(
                        f"{self.name} cannot take this model: '{last_words(str(error))}'. Choose an NLP solver."
                    ) from None
                converged, status, message = False, "", str(error)
        return converged, status, f"{getattr(self._solver, '_log', None) or ''}\n{message}".strip()


def _trivial_problem() -> Model:
    problem = pyo.ConcreteModel()
    problem.x = pyo.Var(initialize=0)
    problem.row = pyo.Constraint(expr=problem.x == 1)
    return problem
