"""What a runner works with during one run: the data, the settings and the chosen solver."""

import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import TypeVar

from milkshed.algebra import Model
from milkshed.errors import SolveError
from milkshed.settings import Settings
from milkshed.solving import Solution, Solver
from milkshed.tables import Source

T = TypeVar("T")


@dataclass
class Job:
    data: Source
    settings: Settings
    solver: Solver
    solver_is_named: bool = False
    solves: list[tuple[str, Solution]] = field(default_factory=list)
    # The diagnostic flags look at the model around each solve.
    before_solve: Callable[[Model, str], None] = lambda model, label: None
    after_solve: Callable[[Model, str], None] = lambda model, label: None

    def solve(self, model: Model, label: str, *, warm: bool = False, solver: str | None = None) -> Solution:
        """Solve and keep a record. The two main solves of an experiment are labelled `baseline` and `counterfactual`.

        `warm` marks one of many re-solves from a nearby solution: these go to Newton unless the user named a solver.
        `solver` is for a side problem that the user's solver may not suit, such as a QP beside an MCP.
        """
        chosen = self.solver
        if solver is not None:
            chosen = Solver(solver)
        elif warm and not self.solver_is_named:
            chosen = Solver("newton")
        self.before_solve(model, label)
        try:
            solution = chosen.solve(model)
        except SolveError as error:
            raise SolveError(f"In the solve '{label}': {error}") from None
        self.solves.append((label, solution))
        self.after_solve(model, label)
        return solution


def progress(items: Iterable[T], label: str, total: int | None = None) -> Iterable[T]:
    """`items`, with a progress bar on standard error. In a log file the bar is redrawn only every few seconds."""
    from tqdm import tqdm

    return tqdm(items, desc=label, total=total, file=sys.stderr, mininterval=0.1 if sys.stderr.isatty() else 5)
