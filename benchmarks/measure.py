"""Timing and memory helpers. Every target is a ratio within one run, so it means the same on any machine."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
IMPORTS_ONLY = ("-c", "import pyomo.environ, pandas")


@dataclass(frozen=True)
class Process:
    seconds: float
    megabytes: float  # peak resident memory
    output: str


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def median_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    return statistics.median(seconds(work) for _ in range(repeats))


def _one_run(arguments: Sequence[str]) -> Process:
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, *arguments], cwd=ROOT, stdout=subprocess.PIPE, text=True) as child:
        assert child.stdout is not None
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        raise SystemExit(f"python {' '.join(arguments)} exited with status {child.returncode}")
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Process(time.perf_counter() - start, megabytes, output)


def _median(runs: Sequence[Process]) -> Process:
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def run_python(arguments: Sequence[str], repeats: int = 1) -> Process:
    """The median run of a new Python process, start-up included. Needs Linux or macOS."""
    return _median([_one_run(arguments) for _ in range(repeats)])


def in_turns(*commands: Sequence[str], rounds: int = 9) -> list[Process]:
    """The same for several commands. They take turns, since speed drifts, after a round that warms the disk."""
    timed = [[_one_run(command) for command in commands] for _ in range(1 + rounds)][1:]
    return [_median(runs) for runs in zip(*timed, strict=True)]


def target(what: str, measured: float, *, at_most: float | None = None, at_least: float | None = None) -> bool:
    """Print a figure beside its target, and say whether it is met."""
    met = (at_most is None or measured <= at_most) and (at_least is None or measured >= at_least)
    goal = f"at most {at_most:g}" if at_most is not None else f"at least {at_least:g}"
    print(f"{what}: {measured:,.2f} (target: {goal}) {'met' if met else 'MISSED'}")
    return met
