"""Solvers that Pyomo runs: POUNCE, an Ipopt executable, PATH, and anything else that SolverFactory knows."""

import logging
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from pyomo.common.errors import ApplicationError
from pyomo.common.log import LoggingIntercept
from pyomo.opt import check_optimal_termination

from milkshed.algebra import Model
from milkshed.errors import InputError, SolverChoiceError
from milkshed.solving import mirror
from milkshed.solving.catalogue import pyomo_solver
from milkshed.solving.compiled import Compiled, Numbers
from milkshed.solving.forms import INTERIOR_POINT_OPTIONS, IPOPT_OPTIONS, Form
from milkshed.solving.optimality import Branch
from milkshed.solving.solution import Attempt, Vector

# Banners mention licences too, so only a complaint counts.
_LICENCE_TROUBLE = re.compile(
    r"(no|invalid|expired|missing|without|need|requir|obtain|exceed|demo)\w*\W[^\n]{0,60}licen[cs]e"
    r"|licen[cs]e[^\n]{0,60}(error|expired|invalid|not found|fail|limit|requir|exceed|restrict)",
    re.IGNORECASE,
)
_BAD_OPTION = re.compile(r".*(not a valid (option|setting)|unknown keyword).*", re.IGNORECASE)
_ITERATIONS = re.compile(r"(?:Number of Iterations|Major Iterations)[. :]*(\d+)")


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
        # Pyomo logs a solver's failure as it happens; here it becomes part of the stage's status.
        with LoggingIntercept(module="pyomo", level=logging.CRITICAL):
            try:
                results = self._solver.solve(problem, options=self.options, tee=self.log, load_solutions=False)
                converged = check_optimal_termination(results)
                status, message = str(results.solver.termination_condition), str(results.solver.message)
                if len(results.solution) and str(results.solver.status) != "error":
                    problem.solutions.load_from(results)
            except (ApplicationError, OSError, RuntimeError, ValueError) as error:
                converged, status, message = False, "", str(error)
        output = f"{getattr(self._solver, '_log', None) or ''}\n{message}".strip()
        if not converged and (trouble := _LICENCE_TROUBLE.search(output)):
            line = output[output.rfind("\n", 0, trouble.start()) + 1 :].partition("\n")[0].strip()
            raise SolverChoiceError(
                f"{self.name} stopped over its licence, not over the model ({len(x)} variables): '{line}'. "
                "Install a full licence (PATH reads PATH_LICENSE_STRING, and stops at 300 variables without it), "
                "or choose ipopt or pounce."
            )
        if not converged and (rejected := _BAD_OPTION.search(output)):
            raise InputError(
                f"{self.name} rejected a solver option: '{rejected[0].strip()}'. Check its name and value."
            )
        if not status:
            status = "crashed: " + " ".join(output.splitlines()[-3:])[-300:]
        multipliers = np.zeros(compiled.terms.numel())
        for i, row in problem.rows.items():
            multipliers[i] = problem.dual.get(row, 0.0)
        counted = _ITERATIONS.search(output)
        return Attempt(compiled.values(), status, converged, int(counted[1]) if counted else None, multipliers)
