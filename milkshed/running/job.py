"""What a runner works with during one run: the data, the settings and the chosen solver."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from milkshed.algebra import Model
from milkshed.errors import SolveError
from milkshed.parameters.settings import Settings
from milkshed.solving import Solution, Solver
from milkshed.sweeps.pool import Pool
from milkshed.tables import Source


@dataclass
class Job:
    data: Source
    settings: Settings
    solver: Solver
    solver_is_named: bool = False
    solves: list[tuple[str, Solution]] = field(default_factory=list)
    pool: Pool = field(default_factory=Pool)
    # The diagnostic flags look at the model around each solve.
    before_solve: Callable[[Model, str], None] = lambda model, label: None
    after_solve: Callable[[Model, str, Solution], None] = lambda model, label, solution: None

    def detached(self) -> "Job":
        """A copy to send to another process: the same inputs, with no record, no diagnostics and no pool of its own."""
        return Job(self.data.detached(), self.settings, self.solver, self.solver_is_named, pool=Pool(1))

    def solve(
        self, model: Model, label: str, *, warm: bool = False, solver: str | None = None, degenerate: bool = False
    ) -> Solution:
        """Solve and keep a record. The two main solves of an experiment are labelled `baseline` and `counterfactual`.

        `warm` marks one of many re-solves from a nearby solution: these go to Newton unless the user named a solver.
        `solver` is for a side problem that the user's solver may not suit, such as a QP beside an MCP.
        `degenerate` says that many routes will open or close, as `Solver` describes.
        """
        chosen = self.solver
        if solver is not None:
            chosen = Solver(solver)
        elif warm and not self.solver_is_named:
            chosen = Solver("newton")
        if degenerate:
            chosen = replace(chosen, degenerate=True)
        self.before_solve(model, label)
        try:
            solution = chosen.solve(model)
        except SolveError as error:
            raise type(error)(f"In the solve '{label}': {error}") from None
        self.solves.append((label, solution))
        self.after_solve(model, label, solution)
        return solution
