"""Ipopt in this process, from the casadi wheel, on the compiled model."""

import contextlib
import io
from collections.abc import Mapping
from functools import partial
from typing import Any

import casadi as ca
import numpy as np

from milkshed.errors import InputError, SolverChoiceError
from milkshed.solving.compiled import Compiled, Numbers
from milkshed.solving.faults import setup_fault
from milkshed.solving.forms import IPOPT_OPTIONS, PRODUCTS, SMOOTHED, Form
from milkshed.solving.optimality import Branch
from milkshed.solving.solution import Attempt, Vector

_SETUP_FAILURES = ("Invalid_Option", "Unrecoverable_Exception", "Internal_Error")
# Ipopt pushes its start well off the bounds, and takes dozens of steps to come back. One this near is left in place.
NEAR = 1e-8
WARM_OPTIONS = {"mu_init": 1e-11, "bound_mult_init_method": "mu-based", "bound_push": 1e-11, "bound_frac": 1e-11}


class Ipopt:
    name = "ipopt"

    def __init__(self, options: Mapping[str, Any], log: bool) -> None:
        self.options = {"print_level": 5 if log else 0, "sb": "no" if log else "yes"} | IPOPT_OPTIONS
        self.options |= options
        self._given = options

    def check_options(self) -> None:
        """Try the options on a trivial problem, with the log on, since only there does Ipopt say what is wrong."""
        x, said = ca.SX.sym("x"), io.StringIO()
        level = self.options["print_level"] or 1
        try:
            with contextlib.redirect_stdout(said):
                solver = _ipopt({"x": x, "f": (x - 1) ** 2}, {}, self.options | {"print_level": level, "sb": "yes"})
                solver()
            if solver.stats()["return_status"] not in _SETUP_FAILURES:
                return
            reason = solver.stats()["return_status"]
        except (RuntimeError, NotImplementedError) as error:
            reason = str(error).strip().splitlines()[-1].split(": ", 1)[-1]
        given = ", ".join(f"{name}={value}" for name, value in self._given.items())
        raise setup_fault("Ipopt", said.getvalue()) or (
            InputError(f"Ipopt rejected a solver option ({reason}). Check the names and values in {given}.")
            if given
            else SolverChoiceError(f"Ipopt cannot start: '{reason}'. Run pip install --force-reinstall casadi.")
        )

    def solve_form(self, compiled: Compiled, numbers: Numbers, x: Vector, form: Form, looseness: float) -> Attempt:
        lowers, uppers = (np.flatnonzero(np.isfinite(bound)) for bound in (numbers.pair_lower, numbers.pair_upper))
        general = np.flatnonzero(compiled.pair_columns < 0)
        key = (form.name, lowers.tobytes(), uppers.tobytes())
        is_near = form is PRODUCTS and not compiled.has_objective and compiled.violation(x, numbers) <= NEAR
        reformulate = partial(_Reformulation, compiled, form, lowers, uppers, general)
        solver = self._built(compiled, key, reformulate, WARM_OPTIONS if is_near else {})

        terms, _ = compiled.evaluate(x, numbers.p)
        level, margin = terms[compiled.levels], terms[compiled.margins]
        slacks = np.maximum(np.append(margin[lowers], -margin[uppers]), 0)
        x_lower, x_upper = compiled.variable_bounds(numbers)
        definitions = np.zeros(general.size + margin.size)
        couplings = np.zeros(0 if form is PRODUCTS else slacks.size)
        return self._run(
            solver,
            x.size,
            x0=np.concatenate([x, level[general], slacks]),
            p=np.concatenate([numbers.p, numbers.pair_lower[lowers], numbers.pair_upper[uppers], [looseness]]),
            lbx=np.concatenate([x_lower, numbers.pair_lower[general], np.zeros(slacks.size)]),
            ubx=np.concatenate([x_upper, numbers.pair_upper[general], np.full(slacks.size, np.inf)]),
            lbg=np.concatenate(
                [
                    self._rows(compiled, numbers.row_lower, -1),
                    definitions,
                    couplings - (0 if form is SMOOTHED else np.inf),
                ]
            ),
            ubg=np.concatenate([self._rows(compiled, numbers.row_upper, 1), definitions, couplings]),
        )

    def solve_branch(self, compiled: Compiled, numbers: Numbers, x: Vector, branch: Branch) -> Attempt:
        solver = self._built(compiled, "branch", lambda: _Reformulation(compiled))
        return self._run(
            solver,
            x.size,
            x0=x,
            p=numbers.p,
            lbx=branch.x_lower,
            ubx=branch.x_upper,
            lbg=branch.lower,
            ubg=branch.upper,
        )

    @staticmethod
    def _rows(compiled: Compiled, bound: Vector, sign: int) -> Vector:
        """Equations without a free variable are released, or Ipopt would count them against the unknowns."""
        idle = np.array([row.is_equation for row in compiled.system.rows], dtype=bool)
        idle[compiled.equations] = False
        return np.where(idle, sign * np.inf, bound)

    def _built(self, compiled: Compiled, key: Any, reformulate: Any, defaults: Mapping[str, Any] | None = None) -> Any:
        options = {**(defaults or {}), **self.options}
        key = ("ipopt", key, repr(sorted(options.items())))
        if key not in compiled.built:
            try:
                compiled.built[key] = reformulate().solver(options)
            except (RuntimeError, NotImplementedError):
                self.check_options()
                raise
        return compiled.built[key]

    def _run(self, solver: Any, size: int, **arguments: Vector) -> Attempt:
        try:
            found = solver(**arguments)
        except RuntimeError:
            self.check_options()
            raise
        stats = solver.stats()
        if stats["return_status"] == "NonIpopt_Exception_Thrown":  # casadi swallows Ctrl-C, and a fallback would start
            raise KeyboardInterrupt
        if stats["return_status"] in _SETUP_FAILURES:
            self.check_options()
        x, multipliers = found["x"].full().ravel()[:size], found["lam_g"].full().ravel()
        return Attempt(x, stats["return_status"], stats["success"], stats.get("iter_count"), multipliers)


def selector(height: int, width: int, rows: Any, columns: Any) -> Any:
    """A sparse matrix with ones at the given places."""
    return ca.DM.ones(ca.Sparsity.triplet(height, width, [int(i) for i in rows], [int(j) for j in columns]))


def _ipopt(problem: Any, settings: dict[str, Any], options: Mapping[str, Any]) -> Any:
    settings = settings | {"print_time": False, "show_eval_warnings": False, "ipopt": dict(options)}
    return ca.nlpsol("ipopt", "ipopt", problem, settings)


class _Reformulation:
    """An NLP in w = (x, levels that are not variables, slacks), or without a form the terms as plain constraints.

    The model's terms enter linearly, so Ipopt is handed the compiled Jacobian and nothing is differentiated twice.
    """

    def __init__(self, compiled: Compiled, form: Form | None = None, *sides: Any) -> None:
        self.compiled = compiled
        n, m = compiled.x.numel(), compiled.terms.numel()
        if form is None:
            self.w, self.q, self.kept = ca.SX.sym("w", n), ca.SX(0, 1), list(range(m))
            self.added, self.penalty = ca.SX(m, 1), ca.SX(0)
            return
        lowers, uppers, general = sides
        pairs, count = len(compiled.system.pairs), lowers.size + uppers.size
        self.w, self.q = ca.SX.sym("w", n + general.size + count), ca.SX.sym("q", count + 1)
        _, copies, slacks = ca.vertsplit(self.w, [0, n, n + general.size, self.w.numel()])
        bounds, looseness = ca.vertsplit(self.q, [0, count, count + 1])
        columns = compiled.pair_columns.copy()
        columns[general] = n + np.arange(general.size)
        owners = np.append(lowers, uppers)
        signs = ca.DM(np.append(np.ones(lowers.size), -np.ones(uppers.size)))
        gaps = signs * (ca.mtimes(selector(count, self.w.numel(), range(count), columns[owners]), self.w) - bounds)
        margins = ca.mtimes(selector(pairs, count, owners, range(count)), signs * slacks)
        coupling = form.coupling(gaps, slacks, looseness)
        rows = compiled.rows.stop
        self.kept = [*range(rows), *(rows + general), *range(m)[compiled.margins]]
        self.added = ca.vertcat(ca.SX(rows, 1), -copies, -margins, ca.SX(0, 1) if coupling is None else coupling)
        self.penalty = ca.dot(gaps, slacks) / looseness if form is PRODUCTS else ca.SX(0)

    def solver(self, options: Mapping[str, Any]) -> Any:
        compiled = self.compiled
        n, size, height = compiled.x.numel(), self.w.numel(), self.added.numel()
        w, given = ca.MX.sym("w", size), ca.MX.sym("given", compiled.p.numel() + self.q.numel())
        weight, multipliers = ca.MX.sym("weight"), ca.MX.sym("multipliers", height)
        x, (p, q) = w[:n], ca.vertsplit(given, [0, compiled.p.numel(), given.numel()])
        pick = selector(height, compiled.terms.numel(), range(len(self.kept)), self.kept)

        def own(expression: Any) -> Any:
            return ca.Function("own", [self.w, self.q], [expression])(w, q)

        terms, cost = compiled.evaluate.function(x, p)
        constraints = ca.densify(ca.mtimes(pick, terms) + own(self.added))
        objective = ca.densify(own(self.penalty))
        gradient = ca.densify(own(ca.gradient(self.penalty, self.w)))
        jacobian = ca.horzcat(ca.mtimes(pick, compiled.derivatives(x, p)[0]), ca.MX(height, size - n))
        jacobian += own(ca.jacobian(self.added, self.w))
        s, y = ca.SX.sym("s"), ca.SX.sym("y", height)
        own_hessian, _ = ca.hessian(s * self.penalty + ca.dot(y, self.added), self.w)
        hessian = ca.Function("own", [self.w, self.q, s, y], [own_hessian])(w, q, weight, multipliers)
        # At an equilibrium the multipliers of the model's equations are zero, so their curvature can be left out.
        # That saves the Hessian, which is by far the dearest thing to build.
        if compiled.has_objective:
            objective += cost
            gradient += ca.vertcat(
                ca.Function("g", [compiled.x, compiled.p], [compiled.gradient])(x, p), ca.MX(size - n, 1)
            )
            curvature = compiled.curvature(x, p, weight, ca.mtimes(pick.T, multipliers))
            hessian += ca.diagcat(curvature, ca.MX(size - n, size - n))
        settings = {
            "grad_f": ca.Function("grad_f", [w, given], [objective, gradient]),
            "jac_g": ca.Function("jac_g", [w, given], [constraints, jacobian]),
            "hess_lag": ca.Function("hess_lag", [w, given, weight, multipliers], [ca.triu(hessian)]),
            "no_nlp_grad": True,
            "calc_lam_p": False,
        }
        return _ipopt({"x": w, "p": given, "f": objective, "g": constraints}, settings, options)
