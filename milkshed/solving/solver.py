"""One solve: run the chosen solver, polish, judge the point from the model, and fall back until one passes."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pyomo.environ as pyo

from milkshed.algebra import Model
from milkshed.common.names import suggest
from milkshed.errors import InputError, SolveError, UnsuitedSolverError
from milkshed.solving.compiled import Compiled, compile_model
from milkshed.solving.external import External
from milkshed.solving.forms import FORMS, PENALTY_LOOSENESS, PRODUCTS, RELAXED, Form
from milkshed.solving.highs import solve_with_highs
from milkshed.solving.ipopt import Ipopt
from milkshed.solving.newton import equilibrium_system, solve_equilibrium
from milkshed.solving.optimality import Optimum, branch_at
from milkshed.solving.residual import describe, violations
from milkshed.solving.solution import TOLERANCE, Attempt, Solution, Stage, Vector
from milkshed.solving.structure import other_starts, require_square, starting_point

# A polish only sharpens a solver's answer. If it must move further than this share of the largest variable, the solver
# did not find the solution, and the point is refused rather than credited to it.
POLISH_REACH = 1e-2
SHOCK_STEPS = 8


@dataclass(frozen=True)
class Solver:
    """A solver by name, with its options."""

    name: str = "ipopt"
    options: Mapping[str, Any] = field(default_factory=dict)
    form: str | None = None  # pose pairs this one way, with no fallback
    log: bool = False

    def __post_init__(self) -> None:
        if self.form is not None and self.form not in FORMS:
            raise InputError(f"There is no form '{self.form}'. {suggest(self.form, FORMS)}")

    def solve(self, model: Model) -> Solution:
        start = time.perf_counter()
        compiled = compile_model(model)
        before = compiled.values()
        try:
            with contextlib.redirect_stdout(sys.stderr), np.errstate(all="ignore"):
                search = _Search(self, compiled, before)
                residual = search.run()
        except BaseException:
            compiled.load(before)
            raise
        duals = search.duals()
        if isinstance(suffix := model.component("dual"), pyo.Suffix) and suffix.import_enabled():
            suffix.update(duals)
        return Solution(self.name, residual, time.perf_counter() - start, tuple(search.stages), duals)


def solve(
    model: Model,
    solver: str = "ipopt",
    *,
    options: Mapping[str, Any] | None = None,
    form: str | None = None,
    log: bool = False,
) -> Solution:
    """Solve a Pyomo model of constraints, complementarity pairs and at most one objective.

    The solve starts from the variables' values and loads the solution into them. It raises SolveError, and leaves the
    values as they were, unless the residual recomputed from the model is at most 1e-8.
    """
    return Solver(solver, options or {}, form, log).solve(model)


class _Search:
    def __init__(self, solver: Solver, compiled: Compiled, values: Vector) -> None:
        self.solver, self.compiled = solver, compiled
        self.numbers = compiled.numbers()
        require_square(compiled)
        self.start = starting_point(compiled, self.numbers, values)
        self.stages: list[Stage] = []
        self.best, self.best_residual = Attempt(self.start, "start", False), np.inf
        self.false_claim = False

    def run(self) -> float:
        for attempt in self._attempts():
            point, residual = self._polished(attempt)
            if residual <= TOLERANCE:
                self.compiled.load(point.x)
                if not (self.solver.name == "newton" and self.compiled.last_solved):
                    worst = violations(self.compiled.system, self.compiled.variables)
                    residual = max(worst[0].size if worst else 0.0, residual if self.compiled.has_objective else 0.0)
            if residual <= self.best_residual:
                self.best, self.best_residual = point, residual
            if residual <= TOLERANCE:
                self.compiled.last_solved = point.x, self.numbers.p
                return residual
            self.false_claim |= attempt.converged
        raise SolveError(self._explanation())

    def duals(self) -> Any:
        if self.best.multipliers is None or not self.compiled.has_objective:
            return {}
        values = (self.compiled.system.sense * self.best.multipliers[self.compiled.rows] + 0.0).tolist()
        return pyo.ComponentMap(zip((row.component for row in self.compiled.system.rows), values, strict=True))

    def _attempts(self) -> Iterator[Attempt]:
        """Each way to a solution, the quickest first. The next one runs only if the last was refused."""
        solver, compiled, name = self.solver, self.compiled, self.solver.name
        if not compiled.variables:
            yield Attempt(self.start, "nothing to solve for", False)
        elif name == "highs":
            run = partial(solve_with_highs, compiled, self.numbers, self.start, log=solver.log)
            yield self._stage(name, "direct", partial(run, solver.options))
            # Without regularisation HiGHS can take a flat direction for non-convexity. The polish undoes the bias.
            yield self._stage(name, "regularised", partial(run, {"qp_regularization_value": 1e-7, **solver.options}))
        elif name == "path":
            if compiled.has_objective:
                raise UnsuitedSolverError(
                    "PATH solves equilibria, and this model has an objective. Choose ipopt or pounce."
                )
            path = External(name, solver.options, solver.log)
            yield self._stage(name, "mcp", partial(path.solve_mcp, compiled, self.numbers, self.start))
        elif name in ("newton", "ipopt"):
            if name == "newton" and not compiled.has_objective:
                equilibrium_system(compiled).is_reused = compiled.last_solved is not None
                limit = int(solver.options.get("max_iter", 40))
                run = partial(solve_equilibrium, compiled, self.numbers, self.start, limit, solver.log)
                yield self._stage(name, "mcp", run)
            yield from self._nlp_attempts("ipopt", Ipopt(solver.options, solver.log))
        else:
            yield from self._nlp_attempts(name, External(name, solver.options, solver.log))

    def _nlp_attempts(self, name: str, engine: Ipopt | External) -> Iterator[Attempt]:
        compiled = self.compiled
        if compiled.has_objective and compiled.system.pairs and name in ("ipopt", "ipopt-exe", "pounce"):
            engine.options.setdefault("mu_strategy", "adaptive")  # a third of the iterations on such problems
        forms = [PRODUCTS, RELAXED] if compiled.has_objective else list(FORMS.values())
        if self.solver.form is not None:
            forms = [FORMS[self.solver.form]]
        for form in forms if compiled.system.pairs else [PRODUCTS]:
            yield self._solve_form(name, engine, form, self.start)
        if not compiled.has_objective and compiled.violation(self.start, self.numbers) <= TOLERANCE:
            # An interior-point method leaves its start, and on a stiff model may not find the way back.
            yield self._stage("none", "start", lambda: Attempt(self.start, "already a solution", True))
        if self.solver.form is None and compiled.last_solved and (compiled.last_solved[1] != self.numbers.p).any():
            yield self._solve_in_steps(name, engine, forms[0] if compiled.system.pairs else PRODUCTS)
        if self.solver.form is None and compiled.system.pairs:
            for where, x in other_starts(compiled, self.numbers, self.start).items():
                yield self._solve_form(name, engine, PRODUCTS, x, f", restarted {where}")

    def _solve_form(self, name: str, engine: Ipopt | External, form: Form, x: Vector, note: str = "") -> Attempt:
        compiled, has_pairs = self.compiled, bool(self.compiled.system.pairs)
        is_penalty = form is PRODUCTS and compiled.has_objective and has_pairs
        for looseness in PENALTY_LOOSENESS if is_penalty else form.looseness:
            label = (form.name if has_pairs else "direct") + (
                f" {looseness:g}" if is_penalty or form is not PRODUCTS else ""
            )
            attempt = self._stage(
                name, label + note, partial(engine.solve_form, compiled, self.numbers, x, form, looseness)
            )
            if self.stages[-1].residual == np.inf or (not attempt.converged and self.stages[-1].residual > 1):
                break
            x = attempt.x
        is_near = self.stages[-1].residual < (np.inf if attempt.converged else POLISH_REACH)
        if compiled.has_objective and has_pairs and is_near:
            branch = branch_at(compiled, self.numbers, attempt.x)
            run = partial(engine.solve_branch, compiled, self.numbers, attempt.x, branch)
            attempt = self._stage(name, "binding sides" + note, run)
        return attempt

    def _solve_in_steps(self, name: str, engine: Ipopt | External, form: Form) -> Attempt:
        """Move the parameters a little at a time from the last solve's values."""
        compiled, target = self.compiled, self.numbers.p
        assert compiled.last_solved is not None
        x, origin = compiled.last_solved
        moved = np.flatnonzero(origin != target)
        wanted = [compiled.inputs[i].value for i in moved]
        try:
            for step in range(1, SHOCK_STEPS):
                _assign(compiled, moved, (origin + (target - origin) * step / SHOCK_STEPS)[moved].tolist())
                self.numbers = compiled.numbers()
                attempt = self._solve_form(name, engine, form, x, f", step {step} of {SHOCK_STEPS}")
                if not attempt.converged:
                    break
                x = attempt.x
        except ValueError:  # a parameter that takes only whole numbers has no values in between
            pass
        finally:
            _assign(compiled, moved, wanted)
            self.numbers = compiled.numbers()
        return self._solve_form(name, engine, form, x, ", last step")

    def _stage(self, solver: str, form: str, run: Callable[[], Attempt]) -> Attempt:
        start = time.perf_counter()
        attempt = run()
        residual = self.compiled.violation(attempt.x, self.numbers)
        self.stages.append(
            Stage(solver, form, attempt.status, attempt.iterations, residual, time.perf_counter() - start)
        )
        return attempt

    def _polished(self, attempt: Attempt) -> tuple[Attempt, float]:
        compiled, numbers = self.compiled, self.numbers
        residual = compiled.violation(attempt.x, numbers)
        if residual == np.inf or not compiled.variables:
            return attempt, residual
        optimum = Optimum(compiled, numbers, attempt) if compiled.has_objective else None
        if self.stages[-1].solver == "newton":
            point = attempt
        elif optimum is None:
            point = self._stage("newton", "polish", partial(solve_equilibrium, compiled, numbers, attempt.x))
        else:
            residual = max(residual, optimum.residual)
            point = self._stage("newton", "polish", optimum.polish)
        if np.abs(point.x - attempt.x).max() > POLISH_REACH * (1 + np.abs(attempt.x).max()):
            self.stages[-1] = replace(self.stages[-1], status="refused: too far from the solver's point")
            return attempt, residual
        point = self._on_bounds(point)
        return point, max(compiled.violation(point.x, numbers), optimum.residual if optimum else 0.0)

    def _on_bounds(self, point: Attempt) -> Attempt:
        """Make a flow of 1e-17 exactly zero, unless the equations are that sensitive to it."""
        lower, upper = self.compiled.variable_bounds(self.numbers)
        x = np.where(point.x < lower + 1e-12, lower, np.where(point.x > upper - 1e-12, upper, point.x))
        allowed = max(10 * self.compiled.violation(point.x, self.numbers), 1e-11)
        return replace(point, x=x) if self.compiled.violation(x, self.numbers) <= min(allowed, TOLERANCE) else point

    def _explanation(self) -> str:
        self.compiled.load(self.best.x)
        worst = [v for v in violations(self.compiled.system, self.compiled.variables) if v.size > TOLERANCE]
        goal = "optimum" if self.compiled.has_objective else "equilibrium"
        lines = [f"No {goal} found. The best residual was {self.best_residual:.3g}, and {TOLERANCE:g} is needed."]
        if worst:
            lines += ["Furthest from holding:", describe(worst)]
        elif self.compiled.has_objective:
            lines.append(
                f"The point is feasible, but {self.compiled.system.objective.name} can still be improved there."
            )
        if self.false_claim:
            lines.append(f"{self.solver.name} reported success at a point that does not solve the model.")
        tried = {f"{s.solver} on {s.form.split()[0].strip(',')}": s.status for s in self.stages if s.form != "polish"}
        lines.append(
            "Tried: " + ("; ".join(f"{stage} ({status})" for stage, status in tried.items()) or "nothing") + "."
        )
        lines.append(
            "Check those equations and their scale, or try a smaller shock, other starting values or another solver."
        )
        return "\n".join(lines)


def _assign(compiled: Compiled, positions: Any, values: list[Any]) -> None:
    for i, value in zip(positions, values, strict=True):
        compiled.inputs[i].set_value(value)
