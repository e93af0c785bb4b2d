"""Which solver takes each of the conduct model's problems."""

from functools import partial

from milkshed.errors import SolverChoiceError
from milkshed.job import Job
from milkshed.models.conduct.equilibrium import Solvers


def solvers_of(job: Job) -> Solvers:
    """The user's solver finds the equilibrium. The choice among tied flows is the same under all of them."""
    return Solvers(
        main=job.solve,
        nearby=partial(job.solve, warm=True),
        tie_plan=partial(job.solve, solver="highs"),
        least_change=partial(job.solve, solver="newton"),
    )


def method_for(job: Job, method: str | None) -> str:
    """HiGHS takes only programmes, so naming it selects the paper's method."""
    if job.solver.name != "highs":
        return method or "mcp"
    if method == "mcp":
        raise SolverChoiceError("HiGHS cannot solve an MCP. Use --method qp or price-qp, or choose ipopt or pounce.")
    return method or "qp"
