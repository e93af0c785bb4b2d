"""What a runner works with during one run: the data, the settings and the chosen solver."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from milkshed.algebra import Model
from milkshed.common.progress import progress
from milkshed.errors import SolveError
from milkshed.parameters.settings import Settings
from milkshed.solving import Solution, Solver
from milkshed.sweeps.pool import Pool
from milkshed.sweeps.workers import on_forks
from milkshed.tables import Source

T = TypeVar("T")
LEAST_TO_SHARE, LEAST_FOR_A_BAR = 3, 5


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
    is_watched: bool = False  # by one of those flags

    def detached(self) -> "Job":
        """A copy to send to another process: the same inputs, with no record, no diagnostics and no pool of its own."""
        return Job(self.data.detached(), self.settings, self.solver, self.solver_is_named, pool=Pool(1))

    def each(self, work: Callable[["Job", Any], T], items: Sequence[Any], label: str) -> list[T]:
        """`work(job, item)` for items that do not depend on each other, on several cores where that is possible."""

        def apart(position: int) -> tuple[T, list[tuple[str, Solution]]]:
            own = replace(self, solves=[])
            return work(own, items[position]), own.solves

        is_shared = len(items) >= LEAST_TO_SHARE and not self.is_watched
        done = on_forks(self.pool.workers if is_shared else 1, apart, len(items))
        found = []
        for position, finished in enumerate(
            progress(done, label, len(items)) if len(items) >= LEAST_FOR_A_BAR else done
        ):
            result, solves = finished or apart(position)
            found.append(result)
            self.solves += solves
        return found

    def solve(self, model: Model, label: str, *, warm: bool = False, solver: str | None = None, **how: Any) -> Solution:
        """Solve and keep a record. The two main solves of an experiment are labelled `baseline` and `counterfactual`.

        `warm` marks one of many re-solves from a nearby solution: these go to Newton unless the user named a solver.
        `solver` is for a side problem that the user's solver may not suit, such as a QP beside an MCP.
        `how` is `degenerate` or `attempts`, as `Solver` describes them.
        """
        chosen = self.solver
        if solver is not None:
            chosen = Solver(solver)
        elif warm and not self.solver_is_named:
            chosen = Solver("newton")
        chosen = replace(chosen, **how)
        self.before_solve(model, label)
        try:
            solution = chosen.solve(model)
        except SolveError as error:
            raise type(error)(f"In the solve '{label}': {error}") from None
        self.solves.append((label, solution))
        self.after_solve(model, label, solution)
        return solution
