"""One solve: take the first point that passes, check it against the Pyomo model, and load it."""

import contextlib
import sys
import time
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

import numpy as np

from milkshed.algebra import Model
from milkshed.common.names import some, suggest
from milkshed.errors import InputError, SolveError
from milkshed.solving.compiled import compile_model
from milkshed.solving.failure import explanation
from milkshed.solving.forms import FORMS
from milkshed.solving.interrupts import noticing_interrupts
from milkshed.solving.marginals import duals, fill_suffixes
from milkshed.solving.residual import Evaluator, term_values
from milkshed.solving.search import Search
from milkshed.solving.solution import TOLERANCE, Solution
from milkshed.solving.stages import Candidate


@dataclass(frozen=True)
class Solver:
    """A solver by name, with its options. With no name, the model's size chooses between Ipopt and Newton."""

    name: str | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    form: str | None = None  # pose pairs this one way, with no fallback
    log: bool = False
    degenerate: bool = False  # many routes will open or close, so Newton's method sets out on the interior path
    attempts: int | None = None  # give up after this many, for a caller that has a better fallback of its own

    def __post_init__(self) -> None:
        if self.form is not None and self.form not in FORMS:
            raise InputError(f"There is no form '{self.form}'. {suggest(self.form, FORMS)}")

    def solve(self, model: Model) -> Solution:
        with noticing_interrupts() as stop_if_interrupted:
            return self._solve(model, stop_if_interrupted)

    def _solve(self, model: Model, stop_if_interrupted: Callable[[], None]) -> Solution:
        start = time.perf_counter()
        compiled = compile_model(model)
        before = compiled.values()
        try:
            with contextlib.redirect_stdout(sys.stderr), np.errstate(all="ignore"):
                search = Search(compiled, self.name, self.options, self.form, self.log, self.degenerate)
                found = _first_solution(search, self.attempts, stop_if_interrupted)
                fill_suffixes(model, compiled, search.numbers, found)
        except BaseException:
            compiled.load(before)
            raise
        redundant = tuple(statement.name for statement in search.aside)
        if redundant and compiled.last_solved is None:
            message = f"Set aside as redundant, and found to hold at the solution: {some(redundant)}."
            warnings.warn(message, stacklevel=4)  # the line that called `solve`
        compiled.last_solved = found.x, search.numbers.p
        seconds = time.perf_counter() - start
        return Solution(found.solver, found.residual, seconds, tuple(search.record), duals(compiled, found), redundant)


def solve(
    model: Model,
    solver: str | None = None,
    *,
    options: Mapping[str, Any] | None = None,
    form: str | None = None,
    log: bool = False,
) -> Solution:
    """Solve a Pyomo model or block of constraints, complementarity pairs and at most one objective.

    The solve starts from the variables' values and loads the solution into them. It raises SolveError, and leaves the
    values as they were, unless every equation holds to 1e-8 of its own terms at a point that is going nowhere.
    """
    return Solver(solver, options or {}, form, log).solve(model)


def _first_solution(search: Search, attempts: int | None, stop_if_interrupted: Callable[[], None]) -> Candidate:
    compiled, refused, least = search.compiled, [], np.inf
    multipliers = np.zeros(compiled.height) if compiled.has_objective else None
    nothing_free = [Candidate(search.name or "ipopt", search.start, multipliers, 0.0, "")]
    for candidate in islice(search.candidates(), attempts) if compiled.variables else nothing_free:
        stop_if_interrupted()
        terms = None
        if not candidate.fault:
            compiled.load(candidate.x)
            if candidate.solver != "newton" or compiled.last_solved is None:
                compiled.checked = candidate.x, search.numbers.p, Evaluator()
                values = term_values(compiled.system, compiled.checked[2])
                terms = np.where(np.isfinite(values[-1]), values[:-1], np.nan)
        # This takes in what the solver was not given: the spare equations, and for Newton the inequalities.
        shares = compiled.shares(candidate.x, search.numbers, terms)
        residual = max(candidate.residual, float(shares.max(initial=0.0)))
        if not candidate.fault and residual <= TOLERANCE:
            return replace(candidate, residual=residual)
        refused.append(replace(candidate, residual=residual, fault=candidate.fault or "off"))
        distance = float(shares.sum()) + candidate.residual
        if distance < least and not len(candidate.variables):
            search.nearest, least = candidate.x, distance
    raise SolveError(explanation(search, refused))
