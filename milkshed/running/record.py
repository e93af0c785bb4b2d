"""The contents of run.json: enough to say how a number was made, and to make it again."""

import platform
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict
from importlib import metadata
from pathlib import Path
from typing import Any

from milkshed.common.hashes import code_hash, digest, file_hash
from milkshed.running.job import Job
from milkshed.solving import Solution
from milkshed.solving.catalogue import ROUTES

FORMAT = 1
MOST_SOLVES_LISTED = 200


def run_record(name: str, title: str, job: Job, flags: Mapping[str, Any], seconds: float) -> dict[str, Any]:
    solutions = [solution for _, solution in job.solves]
    inputs = job.data.hashes | {
        path.name: file_hash(path) for path in flags.values() if isinstance(path, Path) and path.is_file()
    }
    return {
        "format": FORMAT,
        "experiment": name,
        "title": title,
        "solver": _main_solver(job),
        "solver_options": dict(job.solver.options),
        "residual": max((solution.residual for solution in solutions), default=None),
        "seconds": seconds,
        "settings": job.settings.used,
        "meanings": {parameter.name: parameter.described for parameter in job.settings.parameters.values()},
        "flags": dict(flags),
        "data": "built-in" if job.data.builtin else str(job.data.path),
        "trust_data": job.data.trusted,
        "input_hash": digest(inputs),
        "inputs": inputs,
        "code_hash": code_hash(),
        "versions": _versions(solutions),
        "solves": [{"label": label} | _described(solution) for label, solution in job.solves[:MOST_SOLVES_LISTED]],
        "solve_count": len(solutions),
        "stage_counts": stage_counts(solutions),
    }


def _main_solver(job: Job) -> str:
    """The solver that found the counterfactual or, in a run without one, the first choice if it found anything."""
    first_choice, ran = job.solver.name or "ipopt", [solution.solver for _, solution in job.solves]
    main = [solution.solver for label, solution in job.solves if label.startswith("counterfactual")]
    return main[0] if main else first_choice if first_choice in ran or not ran else ran[0]


def stage_counts(solutions: Sequence[Solution]) -> dict[str, int]:
    return dict(Counter(f"{stage.solver} {stage.form}" for solution in solutions for stage in solution.stages))


def _described(solution: Solution) -> dict[str, Any]:
    stages = [asdict(stage) for stage in solution.stages]
    return {"solver": solution.solver, "residual": solution.residual, "seconds": solution.seconds, "stages": stages} | (
        {"redundant": list(solution.redundant)} if solution.redundant else {}
    )


def _versions(solutions: Sequence[Solution]) -> dict[str, str | None]:
    versions: dict[str, str | None] = {"python": platform.python_version()}
    for package in ("milkshed", "pyomo", "casadi", "numpy", "pandas"):
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return versions | {name: ROUTES[name].version() for name in {s.solver for s in solutions} & ROUTES.keys()}
