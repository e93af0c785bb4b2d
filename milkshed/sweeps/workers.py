"""Sending batches of work to this machine's cores or to a Dask cluster. Each yields results as they finish."""

import contextlib
import gc
import itertools
import logging
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from milkshed.errors import InputError

MOST_FORKS = 8


class WorkersLostError(Exception):
    """The message says what was lost, and the remedy."""


def on_cores(workers: int | None, work: Callable[[Any], Any], batches: Sequence[Any]) -> Iterator[Any]:
    from concurrent.futures.process import BrokenProcessPool

    from joblib import Parallel, cpu_count, delayed

    count = min(workers or cpu_count(), len(batches))
    processes = Parallel(
        count, return_as="generator_unordered", batch_size=1, initializer=_end_with, initargs=(os.getpid(),)
    )
    try:
        with _starting_quiet_workers():
            finished = processes(map(delayed(work), batches))
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="joblib")  # on Ctrl-C it counts the batches that went unused
            yield from finished
    except BrokenProcessPool:
        raise WorkersLostError("A worker process died, perhaps short of memory. Use fewer --workers.") from None


_forked_work: Callable[[int], Any] | None = None  # forks inherit it, so it need not pickle


def on_forks(workers: int | None, work: Callable[[int], Any], count: int) -> Iterator[Any]:
    """`work(0)`, `work(1)` and so on, in order, from copies of this process, which have nothing to import.

    What could not be done there comes back as None, for the caller to do itself and so to meet the error. That is
    everything on one core, and wherever forking is unsafe: off Linux, or beside other threads.
    """
    global _forked_work
    is_safe = sys.platform == "linux" and threading.active_count() == 1
    if not is_safe or (size := min(workers or len(os.sched_getaffinity(0)), count, MOST_FORKS)) < 2:
        return itertools.repeat(None, count)
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import get_context

    def results() -> Iterator[Any]:
        try:
            for future in futures:
                yield None if future.exception() else future.result()
        finally:
            pool.shutdown(cancel_futures=True)

    try:
        _forked_work = work
        pool = ProcessPoolExecutor(size, get_context("fork"), initializer=_start_fork, initargs=(os.getpid(),))
        with _starting_quiet_workers():
            futures = [pool.submit(_do_forked, position) for position in range(count)]
    except (OSError, RuntimeError):  # a system that allows no more processes, or no semaphores
        return itertools.repeat(None, count)
    finally:
        _forked_work = None
    return results()


def _start_fork(parent: int) -> None:
    gc.freeze()  # a scan of the parent's objects would copy all of its memory
    _end_with(parent)


def _do_forked(position: int) -> Any:
    assert _forked_work is not None
    return _forked_work(position)


@contextlib.contextmanager
def _starting_quiet_workers() -> Iterator[None]:
    """Processes started meanwhile leave Ctrl-C to this one, and do not remark on what they clear up after it."""
    is_main = threading.current_thread() is threading.main_thread()
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN) if is_main else None
    filters = os.environ.get("PYTHONWARNINGS", "")
    os.environ["PYTHONWARNINGS"] = f"{filters},ignore:resource_tracker".lstrip(",")
    try:
        yield
    finally:
        os.environ["PYTHONWARNINGS"] = filters
        if is_main:
            signal.signal(signal.SIGINT, handler or signal.default_int_handler)


def _end_with(parent: int) -> None:
    """End this worker when the run does, even if that is killed."""

    def watch() -> None:
        if sys.platform == "win32":
            import _winapi

            _winapi.WaitForSingleObject(_winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent), _winapi.INFINITE)
        else:
            while os.getppid() == parent:
                time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def on_cluster(address: str, patience: float, work: Callable[[Any], Any], batches: Sequence[Any]) -> Iterator[Any]:
    try:
        from distributed import Client, KilledWorker, as_completed
    except ImportError:
        raise InputError("--scheduler needs Dask. Install it with: pip install distributed") from None
    from concurrent.futures import CancelledError

    try:
        client = Client(address, timeout=patience, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address} ({error}). Check the address.") from None
    disabled = logging.root.manager.disable
    try:
        with client:
            if not client.nthreads():
                logging.getLogger("milkshed").warning("The cluster has no workers yet. Waiting for one.")
            logging.disable(logging.ERROR)  # Dask's tracebacks on losing the scheduler would bury the message
            futures = (client.submit(_call, work, batch, pure=False) for batch in batches)
            for future in as_completed(futures, loop=client.loop):
                try:
                    finished = future.result()
                except RuntimeError:  # what a client that has closed itself raises
                    if client.status == "running":
                        raise
                    raise ConnectionError from None
                future.release()
                yield finished
    except KilledWorker:
        raise WorkersLostError("Workers of the cluster kept dying, perhaps short of memory.") from None
    except (CancelledError, OSError):
        raise WorkersLostError(f"The Dask scheduler at {address} was lost. Start it again.") from None
    finally:
        logging.disable(disabled)


def _call(work: Callable[[Any], Any], batch: Any) -> Any:
    return work(batch)
