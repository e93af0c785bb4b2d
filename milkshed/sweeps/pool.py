"""Running draws in this process, on every core or on a Dask cluster, with the same results."""

import contextlib
import logging
import sys
import threading
import uuid
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

from milkshed.common.hashes import code_hash, digest
from milkshed.common.progress import progress_bar
from milkshed.errors import InputError, SolveError, SolverChoiceError
from milkshed.sweeps.journal import Journal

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
    _journals: list[Journal] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.workers is not None and not 1 <= self.workers <= 1024:
            raise InputError(f"workers must be from 1 to 1024, not {self.workers}.")

    def run(self, prepare: Preparation, draws: Sequence[Settings], inputs: Any, label: str = "Draws") -> list[Draw]:
        """One outcome for each draw, in order. `inputs` is all else that decides a result: data, settings, solver."""
        code = code_hash()
        keys = [digest(draw) for draw in draws]
        journal = Journal(self.folder, digest([code, inputs])) if self.folder else None
        done = {key: Draw(**outcome) for key, outcome in journal.read().items()} if journal else {}
        waiting = list({key: draw for key, draw in zip(keys, draws, strict=True) if key not in done}.items())
        kept = sum(key in done for key in keys)
        if kept:
            print(f"Resuming: {kept:,} of {len(draws):,} draws were already finished.", file=sys.stderr)
        size = min(max(len(waiting) // 32, 1), MOST_IN_A_BATCH)
        batches = [waiting[start : start + size] for start in range(0, len(waiting), size)]
        try:
            with progress_bar(label, total=kept + len(waiting), initial=kept) as bar:
                for finished in self._finished(_Work(prepare, code, uuid.uuid4().hex), batches):
                    if journal:
                        journal.add((key, asdict(draw)) for key, draw in finished)
                    done.update(finished)
                    bar.update(len(finished))
        except KeyboardInterrupt:
            advice = "Run the same command to resume." if journal else "With --out, finished draws would be kept."
            raise KeyboardInterrupt(f"{len(done):,} draws had finished. {advice}") from None
        self._journals += [journal] if journal else []
        return [done[key] for key in keys]

    def forget_finished(self) -> None:
        """Delete the journals, once the results that they led to are safely written."""
        for journal in self._journals:
            journal.path.unlink(missing_ok=True)

    def _finished(self, work: "_Work", batches: list[_Batch]) -> Iterator[list[tuple[str, Draw]]]:
        if self.scheduler is not None:
            yield from _on_cluster(self.scheduler, work, batches)
        elif self.workers == 1 or len(batches) <= 1:
            yield from map(work, batches)
        else:
            yield from _on_cores(self.workers, work, batches)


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


def _on_cores(workers: int | None, work: _Work, batches: list[_Batch]) -> Iterator[list[tuple[str, Draw]]]:
    from concurrent.futures.process import BrokenProcessPool

    from joblib import Parallel, cpu_count, delayed

    count = min(workers or cpu_count(), len(batches))
    try:
        yield from Parallel(count, return_as="generator_unordered", batch_size=1)(map(delayed(work), batches))
    except BrokenProcessPool:
        raise SolveError("A worker process died, perhaps short of memory. Run again with fewer --workers.") from None


def _on_cluster(address: str, work: _Work, batches: list[_Batch]) -> Iterator[list[tuple[str, Draw]]]:
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError("--scheduler needs Dask. Install it with: pip install distributed") from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address} ({error}). Check the address.") from None
    with client:
        if not client.nthreads():
            logging.getLogger("milkshed").warning("The cluster has no workers yet. Waiting for one.")
        futures = [client.submit(_solve_batch, work, batch, pure=False) for batch in batches]
        for future in as_completed(futures, loop=client.loop):
            yield future.result()
