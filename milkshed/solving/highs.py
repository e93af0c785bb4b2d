"""HiGHS, for linear and convex quadratic programmes."""

import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import casadi as ca
import numpy as np

from milkshed.errors import InputError, UnsuitedSolverError
from milkshed.solving.buffers import NumpyFunction
from milkshed.solving.compiled import Compiled, Numbers
from milkshed.solving.interrupts import run_interruptibly
from milkshed.solving.solution import Attempt, Vector

QUICK = 300  # variables, up to which a solve ends before Ctrl-C is missed


def solve_with_highs(compiled: Compiled, numbers: Numbers, x: Vector, options: Mapping[str, Any], log: bool) -> Attempt:
    import highspy

    if "highs" not in compiled.built:
        compiled.built["highs"] = _coefficients(compiled)
    coefficients = compiled.built["highs"]
    constants, matrix, costs, hessian = coefficients(np.zeros(x.size), numbers.p)

    problem = highspy.HighsModel()
    lp = problem.lp_
    lp.num_col_, lp.num_row_, lp.col_cost_ = x.size, constants.size, costs
    lp.col_lower_, lp.col_upper_ = numbers.x_lower, numbers.x_upper
    lp.row_lower_, lp.row_upper_ = numbers.row_lower - constants, numbers.row_upper - constants
    lp.a_matrix_.start_, lp.a_matrix_.index_ = coefficients.function.sparsity_out(1).get_ccs()
    lp.a_matrix_.value_ = matrix
    if hessian.size:
        problem.hessian_.dim_ = x.size
        problem.hessian_.start_, problem.hessian_.index_ = coefficients.function.sparsity_out(3).get_ccs()
        problem.hessian_.value_ = hessian

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        log_file = Path(folder) / "highs.log"
        # The default regularisation leaves errors near 1e-5, and the active-set method can cycle without a limit.
        settings = {
            "log_to_console": False,
            "qp_regularization_value": 0.0,
            "qp_iteration_limit": 10_000 + 100 * x.size,
        }
        highs = highspy.Highs()
        for name, value in (settings | ({"log_file": str(log_file)} if log else {}) | dict(options)).items():
            if highs.setOptionValue(name, str(value)) == highspy.HighsStatus.kError:
                raise InputError(f"HiGHS rejected the solver option {name}={value}. Check its name and value.")
        if highs.passModel(problem) == highspy.HighsStatus.kError:  # running it anyway can crash the process
            return Attempt(x, "coefficients out of range", False)
        run_interruptibly(highs.run) if x.size > QUICK else highs.run()
        if log and log_file.exists():
            print(log_file.read_text())
    status, found, info = highs.getModelStatus(), highs.getSolution(), highs.getInfo()
    if status == highspy.HighsModelStatus.kInfeasible:  # the nearest miss within the bounds shows what is in the way
        highs.feasibilityRelaxation(-1, -1, 1)
        found = highs.getSolution()
    # Beside a tiny bound, HiGHS 1.15 disowns a point that the polish can finish.
    has_point = found.value_valid or (status == highspy.HighsModelStatus.kSolveError and len(found.col_value) == x.size)
    return Attempt(
        np.array(found.col_value) if has_point else x,
        highs.modelStatusToString(status),
        status == highspy.HighsModelStatus.kOptimal,
        max(info.qp_iteration_count, info.simplex_iteration_count, info.ipm_iteration_count),
        np.array(found.row_dual) if found.dual_valid else None,
    )


def _coefficients(compiled: Compiled) -> NumpyFunction:
    if compiled.system.pairs or not compiled.is_quadratic:
        raise UnsuitedSolverError(
            "HiGHS solves linear and quadratic programmes, and this model has complementarity pairs or nonlinear "
            "equations. Choose ipopt or pounce."
        )
    hessian = ca.jacobian(compiled.gradient, compiled.x)
    outputs = [compiled.terms, compiled.jacobian, ca.densify(compiled.gradient), ca.tril(hessian)]
    return NumpyFunction(ca.Function("coefficients", [compiled.x, compiled.p], outputs))
