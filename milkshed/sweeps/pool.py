"""Running draws in this process, on every core or on a Dask cluster, with the same results."""

import contextlib
import sys
import threading
import uuid
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

from milkshed.common.hashes import builtin_data_hash, code_hash, digest
from milkshed.common.progress import progress_bar
from milkshed.errors import InputError, SolveError, SolverChoiceError
from milkshed.sweeps.journal import Journal, remove_journals
from milkshed.sweeps.workers import WorkersLostError, on_cluster, on_cores

MOST_IN_A_BATCH = 20
CONNECT_SECONDS = 10


@dataclass(frozen=True)
class Draw:
    """The outcome of one draw. `values` must be plain JSON; it is None when the draw failed."""

    values: Any = None
    residual: float | None = None
    stages: Mapping[str, int] = field(default_factory=dict)
    error: str = ""


Settings: TypeAlias = Mapping[str, Any]
# Called once in each process, to build what the draws share. A draw's result must not depend on the draws before it.
Preparation: TypeAlias = Callable[[], Callable[[Settings], Draw]]
_Batch: TypeAlias = list[tuple[str, Settings]]


@dataclass
class Pool:
    workers: int | None = None  # None is one a core
    scheduler: str | None = None
    folder: Path | None = None  # where finished draws are kept

    def __post_init__(self) -> None:
        if self.workers is not None and not 1 <= self.workers <= 1024:
            raise InputError(f"workers must be from 1 to 1024, not {self.workers}.")

    def run(self, prepare: Preparation, draws: Sequence[Settings], inputs: Any, label: str = "Draws") -> list[Draw]:
        """One outcome for each draw, in order. `inputs` is all else that decides a result: data, settings, solver."""
        done = dict(self.stream(prepare, draws, inputs, label))
        return [done[position] for position in range(len(draws))]

    def stream(
        self, prepare: Preparation, draws: Sequence[Settings], inputs: Any, label: str, most: int = MOST_IN_A_BATCH
    ) -> Iterator[tuple[int, Draw]]:
        """Each draw's position and outcome, as it finishes. `most` limits a batch, for outcomes that are large."""
        code = code_hash()
        waiting: dict[str, list[int]] = {}
        for position, draw in enumerate(draws):
            waiting.setdefault(digest(draw), []).append(position)
        journal = Journal(self.folder, digest([code, builtin_data_hash(), inputs])) if self.folder else None
        total = len(waiting)
        try:
            for key, outcome in journal.entries() if journal else ():
                yield from ((position, Draw(**outcome)) for position in waiting.pop(key, ()))
            if kept := total - len(waiting):
                print(f"Resuming: {kept:,} of {total:,} draws were already finished.", file=sys.stderr)
            rest = [(key, draws[positions[0]]) for key, positions in waiting.items()]
            size = min(max(len(rest) // 32, 1), most)
            batches = [rest[start : start + size] for start in range(0, len(rest), size)]
            with progress_bar(label, total=total, initial=kept) as bar:
                for finished in self._finished(_Work(prepare, code, uuid.uuid4().hex), batches):
                    if journal:
                        journal.add((key, vars(draw)) for key, draw in finished)
                    yield from [(position, draw) for key, draw in finished for position in waiting.pop(key)]
                    bar.update(len(finished))
        except (KeyboardInterrupt, WorkersLostError) as cause:
            advice = "Run the same command to resume." if journal else "With --out, finished draws would be kept."
            progress = f"{total - len(waiting):,} draws had finished. {advice}"
            if isinstance(cause, KeyboardInterrupt):
                raise KeyboardInterrupt(progress) from None
            raise InputError(f"{cause} {progress}") from None

    def forget_finished(self) -> None:
        """Delete the folder's journals, once a run's results are safely written there."""
        if self.folder:
            remove_journals(self.folder)

    def _finished(self, work: "_Work", batches: list[_Batch]) -> Iterator[list[tuple[str, Draw]]]:
        if self.scheduler is not None and batches:
            yield from on_cluster(self.scheduler, CONNECT_SECONDS, work, batches)
        elif self.workers == 1 or len(batches) <= 1:
            yield from map(work, batches)
        else:
            yield from on_cores(self.workers, work, batches)


def record_of(draws: Sequence[Draw]) -> dict[str, Any]:
    """What run.json says about a sweep."""
    stages: Counter[str] = Counter()
    for draw in draws:
        stages.update(draw.stages)
    failures = [{"draw": number, "error": draw.error} for number, draw in enumerate(draws, 1) if draw.error]
    residual = max((draw.residual for draw in draws if draw.residual is not None), default=None)
    return {"residual": residual, "draws": len(draws), "failed_draws": failures, "stage_counts": dict(stages)}


_prepared: dict[str, Callable[[Settings], Draw]] = {}
_one_at_a_time = threading.RLock()  # neither Pyomo nor Ipopt is safe across the threads of a Dask worker


@dataclass(frozen=True)
class _Work:
    prepare: Preparation
    code: str
    token: str

    def __call__(self, batch: _Batch) -> list[tuple[str, Draw]]:
        return _solve_batch(self, batch)


def _solve_batch(work: _Work, batch: _Batch) -> list[tuple[str, Draw]]:
    with _one_at_a_time, contextlib.redirect_stdout(sys.stderr):
        if (solve := _prepared.get(work.token)) is None:
            if code_hash() != work.code:
                raise InputError("A worker's model files differ from yours. Install this same copy on every worker.")
            _prepared.clear()
            solve = _prepared[work.token] = work.prepare()
        return [(key, _attempt(solve, settings)) for key, settings in batch]


def _attempt(solve: Callable[[Settings], Draw], settings: Settings) -> Draw:
    try:
        return solve(settings)
    except SolverChoiceError:  # no draw could do better
        raise
    except (SolveError, InputError, ArithmeticError) as error:
        return Draw(error=str(error) or type(error).__name__)
