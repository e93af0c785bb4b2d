"""The ways to attack one statement of a model from one start. Each run is recorded as a stage, and then polished."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from milkshed.solving.compiled import Compiled, Numbers
from milkshed.solving.downhill import downhill
from milkshed.solving.forms import PENALTY_LOOSENESS, PRODUCTS, Form
from milkshed.solving.interior import follow_path
from milkshed.solving.newton import EXACT, newton
from milkshed.solving.optimality import branch_at, optimum_at
from milkshed.solving.paired import equilibrium_at
from milkshed.solving.polish import settle
from milkshed.solving.restated import Restated
from milkshed.solving.solution import TOLERANCE, Attempt, Stage, Vector
from milkshed.solving.structure import other_starts
from milkshed.solving.units import Units
from milkshed.solving.verdict import ROUNDING, Verdict

# A polish only sharpens a solver's answer. If it must move further than this share of the largest variable, the solver
# did not find the solution, and the point is refused rather than credited to it.
POLISH_REACH = 1e-2
SAME_COST = 1e-7  # or, with an objective, it may move any distance that changes that by less than this share
NEAR_ENOUGH = 1e-4
SHOCK_STEPS = 8
MOST_DESCENTS = 5


@dataclass(frozen=True)
class Candidate:
    """A polished point in the model's own units, with the verdict on it."""

    solver: str
    x: Vector
    multipliers: Vector | None
    residual: float
    fault: str  # as in Verdict, or "peak"; none for a solution
    variables: Any = ()  # the columns of those that are moving or drifting
    was_claimed: bool = False
    below: Vector | None = None  # for a peak: a start that is lower, in the solver's units


class Stages:
    """`restatement` holds the units and the translation, unless the model is taken as written."""

    def __init__(
        self,
        compiled: Compiled,
        numbers: Numbers,
        start: Vector,
        record: list[Stage],
        restatement: tuple[Restated, Units] | None = None,
        note: str = "",
    ) -> None:
        self.compiled, self.numbers, self.start = compiled, numbers, start
        self._record, self._restatement, self._note = record, restatement, note
        self._exact = EXACT if restatement is None else ROUNDING / 10  # in units near 1, the last digits are in reach

    def run(self, solver: str, form: str, run: Callable[[], Attempt]) -> Attempt:
        began = time.perf_counter()
        attempt = run()
        self._keep(solver, form, attempt, self.compiled.violation(attempt.x, self.numbers), began)
        return attempt

    def direct(self, solver: str, form: str, run: Callable[..., Attempt]) -> Candidate:
        return self.polished(solver, self.run(solver, form, partial(run, self.compiled, self.numbers, self.start)))

    def by_newton(
        self, limit: int | None, log: bool, interior: bool = False, where: str = "", warm: bool = False
    ) -> Candidate:
        began = time.perf_counter()
        point = equilibrium_at(self.compiled, self.numbers, self.start)
        most = {} if limit is None else {"limit": limit}
        if interior:
            point, steps = follow_path(point, log=log, warm=warm, **most)
            point, more = newton(point, min(10, steps), log, self._exact)
            steps += more
        else:
            point, steps = newton(point, log=log, exact=self._exact, **most)
        verdict, more = settle(point) if limit is None else settle(point, max(limit - steps, 0))
        attempt = Attempt(verdict.point.z, "stalled" if verdict.fault else "converged", False, steps + more)
        form = ("interior" if interior else "mcp") + f", restarted {where}" * bool(where)
        self._keep("newton", form, attempt, verdict.point.residual, began)
        return self._candidate("newton", verdict)

    def by_form(self, engine: Any, form: Form) -> Candidate:
        """The tightest runs of a form are by far the slowest, and are left out if a looser one can be polished."""
        found: list[Candidate] = []

        def is_enough(attempt: Attempt) -> bool:
            if self.compiled.has_objective or self._record[-1].residual > NEAR_ENOUGH:
                return False
            found[:] = [self.polished(engine.name, attempt)]
            return not found[0].fault

        attempt = self._solve_form(engine, form, self.start, is_enough=is_enough)
        candidate = found[0] if self._record[-1].form == "polish" else self.polished(engine.name, attempt)
        for _ in range(MOST_DESCENTS):
            if candidate.below is None:
                break
            lower = self.polished(engine.name, self._solve_form(engine, form, candidate.below, ", restarted below"))
            candidate = replace(candidate, below=None) if lower.fault == "off" else lower
        return candidate

    def start_itself(self, solver: str) -> Iterator[Candidate]:
        """An interior-point method leaves its start, and on a stiff model may not find the way back."""
        if not self.compiled.has_objective and self.compiled.shares(self.start, self.numbers).max() <= TOLERANCE:
            kept = self.run("none", "start", lambda: Attempt(self.start, "already a solution", False))
            yield self.polished(solver, kept)

    def restarts(self, engine: Any, form: Form) -> Iterator[Candidate]:
        for where, x in other_starts(self.compiled, self.numbers, self.start).items():
            yield self.polished(engine.name, self._solve_form(engine, form, x, f", restarted {where}"))

    def in_steps(self, engine: Any, form: Form) -> Iterator[Candidate]:
        """Move the parameters a little at a time from the last solve's values."""
        compiled, target = self.compiled, self.numbers.p
        if compiled.last_solved is None or (compiled.last_solved[1] == target).all():
            return
        x, origin = compiled.last_solved
        moved = np.flatnonzero(origin != target)
        wanted = [compiled.inputs[i].value for i in moved]
        try:
            for step in range(1, SHOCK_STEPS):
                _assign(compiled, moved, (origin + (target - origin) * step / SHOCK_STEPS)[moved].tolist())
                self.numbers = compiled.numbers()
                attempt = self._solve_form(engine, form, x, f", step {step} of {SHOCK_STEPS}")
                if not attempt.converged:
                    break
                x = attempt.x
        except ValueError:  # a parameter that takes only whole numbers has no values in between
            pass
        finally:
            _assign(compiled, moved, wanted)
            self.numbers = compiled.numbers()
        yield self.polished(engine.name, self._solve_form(engine, form, x, ", last step"))

    def _solve_form(
        self, engine: Any, form: Form, x: Vector, note: str = "", is_enough: Callable[[Attempt], bool] = lambda _: False
    ) -> Attempt:
        compiled, has_pairs = self.compiled, bool(self.compiled.system.pairs)
        is_penalty = form is PRODUCTS and compiled.has_objective and has_pairs
        for looseness in PENALTY_LOOSENESS if is_penalty else form.looseness:
            label = (form.name if has_pairs else "direct") + f" {looseness:g}" * (is_penalty or form is not PRODUCTS)
            run = partial(engine.solve_form, compiled, self.numbers, x, form, looseness)
            attempt = self.run(engine.name, label + note, run)
            if self._record[-1].residual == np.inf or (not attempt.converged and self._record[-1].residual > 1):
                break
            if is_enough(attempt):
                return attempt
            x = attempt.x
        is_near = self._record[-1].residual < (np.inf if attempt.converged else POLISH_REACH)
        if compiled.has_objective and has_pairs and is_near:
            branch = branch_at(compiled, self.numbers, attempt.x)
            run = partial(engine.solve_branch, compiled, self.numbers, attempt.x, branch)
            attempt = self.run(engine.name, "binding sides" + note, run)
        return attempt

    def polished(self, solver: str, attempt: Attempt) -> Candidate:
        compiled, size, began = self.compiled, attempt.x.size, time.perf_counter()
        if compiled.has_objective:
            found = optimum_at(compiled, self.numbers, attempt)
        else:
            found = equilibrium_at(compiled, self.numbers, attempt.x)
        if not found.is_defined:
            return replace(self._candidate(solver, Verdict(found, "off")), was_claimed=attempt.converged)

        def is_near(z: Vector) -> bool:
            return bool(np.abs(z[:size] - attempt.x).max() <= POLISH_REACH * (1 + np.abs(attempt.x).max()))

        point, steps = newton(found, exact=self._exact)
        verdict, more = settle(point if is_near(point.z) else found, keep_to=is_near)
        if verdict.fault and compiled.has_objective and attempt.converged:
            further, most = settle(found)
            if not further.fault and self._is_as_good(attempt.x, further.point.z[:size]):
                verdict, more = further, more + most
        status, below = "stalled" if verdict.fault else "converged", None
        if verdict.fault and not is_near(point.z):
            status = "refused: too far from the solver's point"
        elif not verdict.fault and compiled.has_objective and not compiled.system.pairs:
            below = downhill(compiled, self.numbers, verdict.point)
        if below is not None:
            verdict, status = replace(verdict, fault="peak"), "refused: a peak or a saddle"
        self._keep("newton", "polish", Attempt(point.z, status, False, steps + more), verdict.point.residual, began)
        return replace(self._candidate(solver, verdict), was_claimed=attempt.converged, below=below)

    def _is_as_good(self, claimed: Vector, optimum: Vector) -> bool:
        """No solver can place what hardly counts, such as the last periods of a long discounted horizon."""
        compiled, p = self.compiled, self.numbers.p
        gap = abs(compiled.evaluate(claimed, p)[1][0] - compiled.evaluate(optimum, p)[1][0])
        is_feasible = compiled.shares(claimed, self.numbers).max(initial=0.0) <= NEAR_ENOUGH
        return bool(is_feasible and gap <= SAME_COST * compiled.sizes.of_terms(optimum, p)[-1])

    def _keep(self, solver: str, form: str, attempt: Attempt, residual: float, began: float) -> None:
        form += self._note * (form != "polish")
        self._record.append(
            Stage(solver, form, attempt.status, attempt.iterations, residual, time.perf_counter() - began)
        )

    def _candidate(self, solver: str, verdict: Verdict) -> Candidate:
        x, multipliers = np.split(verdict.point.z, [self.start.size])
        if self._restatement is not None:
            restated, units = self._restatement
            x = x * units.variables
            multipliers = restated.multipliers(multipliers, units) if self.compiled.has_objective else multipliers
        variables = [j for j in verdict.unknowns if j < x.size]
        found = multipliers if self.compiled.has_objective else None
        return Candidate(solver, x, found, verdict.residual, verdict.fault, variables)


def _assign(compiled: Compiled, positions: Any, values: list[Any]) -> None:
    for i, value in zip(positions, values, strict=True):
        compiled.inputs[i].set_value(value)
