"""Which solver takes each of the conduct model's problems."""

from functools import partial

from milkshed.algebra import Model
from milkshed.errors import SolveError, UnsuitedSolverError
from milkshed.models.conduct.equilibrium import Solvers
from milkshed.running.job import Job
from milkshed.solving import Solution

SMALL_PLAN = 500


def solvers_of(job: Job) -> Solvers:
    """The user's solver finds the equilibrium. The choice among tied flows is the same under all of them."""
    return Solvers(
        main=job.solve,
        nearby=partial(job.solve, warm=True, degenerate=True),
        tie_plan=partial(_solve_tie_plan, job),
        least_change=partial(job.solve, solver="newton"),
    )


def method_for(job: Job, method: str | None) -> str:
    """HiGHS takes only programmes, so naming it selects the paper's method."""
    if job.solver.name != "highs":
        return method or "mcp"
    if method == "mcp":
        raise UnsuitedSolverError("HiGHS cannot solve an MCP. Use --method qp or price-qp, or choose ipopt or pounce.")
    return method or "qp"


def _solve_tie_plan(job: Job, plan: Model, label: str) -> Solution:
    """The plan is unique, so either solver serves. HiGHS is quicker on a small one, but can fail on tiny flows."""
    first, second = ("highs", "ipopt") if len(plan.flow) <= SMALL_PLAN else ("ipopt", "highs")
    try:
        return job.solve(plan, label, solver=first)
    except SolveError:
        return job.solve(plan, label, solver=second)
