"""Solve the models with several solvers and forms, and compare."""

import time
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from milkshed.common import discovery
from milkshed.common.names import fold, suggest
from milkshed.common.progress import progress
from milkshed.errors import InputError, SolveError, UnsuitedSolverError
from milkshed.experiment import Experiment, Flag, experiment
from milkshed.results import Chart, Exhibit, Outcome, Result, diff
from milkshed.running.job import Job
from milkshed.solving.catalogue import ROUTES
from milkshed.solving.forms import FORMS

Names = list[str] | None  # None if the flag is absent

AGREEMENT = 1e-6
MEASURES = {"Seconds": "seconds", "Iterations": "count", "Residual": "largest", "Disagreement": "relative"}
FLAGS = (
    Flag("models", "runners to solve, or a word of their names (default: all)", str, many=True),
    Flag("solvers", "solvers to compare (default: those installed)", str, many=True),
    Flag("forms", "also pose each MCP these ways; with no name, all", str, choices=tuple(FORMS), many=True),
    Flag("scenarios", "solve these built-in scenarios instead; with no name, all", str, many=True),
)


@experiment(None, flags=FLAGS)
def run(job: Job, models: Names, solvers: Names, forms: Names, scenarios: Names) -> Result:
    """Solver comparison.

    Each model runs whole under each solver. The disagreement is the largest difference from the first solver in any
    reported value, relative to the larger of 1 and that value. A failure is a row of the table.
    """
    named = [job.solver.name] if job.solver.name else []
    solvers = list(dict.fromkeys([*(solvers or []), *named])) or [name for name in ROUTES if ROUTES[name].version()]
    extra_forms = [] if forms is None else forms or list(FORMS)
    ways = [(solver, form) for solver in solvers for form in (job.solver.form, *extra_forms)]
    ways = [(solver, form) for solver, form in ways if form is None or solver not in ("highs", "newton", "path")]
    rows: dict[tuple[str, ...], dict[str, Any]] = {}
    references: dict[str, pd.DataFrame] = {}
    notes, set_up = [], []
    plan = [(*case, *way) for case in cases(models, scenarios) for way in ways]
    for case, runner, arguments, solver, form in progress(plan, "Runs"):
        row = rows[case, solver, form or "default"] = {}
        start = time.perf_counter()
        try:
            result = runner(**arguments, solver=solver, form=form, solver_options=job.solver.options)
        except UnsuitedSolverError:
            row["Result"] = "not applicable"
            continue
        except (SolveError, InputError) as error:
            row["Result"] = "FAILED"
            notes.append(f"{case}, {solver}: {str(error).splitlines()[0]}")
            set_up += [error] * isinstance(error, InputError)
            continue
        values = result.results.set_index(["variable", "index"])[["baseline", "counterfactual", "change"]]
        gap = disagreement(references.setdefault(case, values), values)
        stages = [stage for solve in result.record["solves"] for stage in solve["stages"]]
        measured = time.perf_counter() - start, sum(stage["iterations"] or 0 for stage in stages)
        row.update(zip(MEASURES, (*measured, result.record["residual"], gap), strict=True))
        row["Result"] = "solved" if gap <= AGREEMENT else "DISAGREES"
    if set_up and len(set_up) == len(notes) and not references:  # no solver got as far as a model
        raise set_up[0]
    return report(pd.DataFrame(rows.values(), index=pd.MultiIndex.from_tuples(rows)), notes)


def cases(wanted: Names, scenarios: Names = None) -> Iterator[tuple[str, Experiment, Mapping[str, Any]]]:
    runners = {name: discovery.runner(name) for name in discovery.runner_names()}
    runners = {name.replace("_", "-"): runner for name, runner in runners.items() if runner.cases}
    words = {
        name: fold(name + str(runner.scenario_folder and runner.scenario_folder.parent.name))
        for name, runner in runners.items()
    }
    for word in wanted or []:
        if not any(fold(word) in known for known in words.values()):
            raise InputError(f"--models: no runner is called '{word}'. {suggest(word, runners)}")
    runners = {name: runners[name] for name in runners if not wanted or any(fold(w) in words[name] for w in wanted)}
    built_in = [scenario for runner in runners.values() for scenario in runner.scenarios]
    for scenario in scenarios or []:
        if scenario not in built_in:
            raise InputError(f"--scenarios: these models have no scenario '{scenario}'. {suggest(scenario, built_in)}")
    for name, runner in runners.items():
        if scenarios is None:
            for case, arguments in runner.cases.items():
                yield name + f", {case}" * (len(runner.cases) > 1), runner, arguments
        else:
            for scenario in runner.scenarios:
                if not scenarios or scenario in scenarios:
                    yield f"{name}, {scenario}", runner, {"scenario": scenario}


def disagreement(reference: pd.DataFrame, values: pd.DataFrame) -> float:
    first, second = (frame.to_numpy(dtype=float) for frame in reference.align(values))
    if (np.isnan(first) != np.isnan(second)).any():
        return np.inf
    scale = np.maximum(1, np.nan_to_num(np.abs(first)).max(axis=1, keepdims=True))
    return float(np.nan_to_num(np.abs(first - second) / scale).max())


def report(table: pd.DataFrame, notes: list[str]) -> Result:
    table = table.reindex(columns=[*MEASURES, "Result"]).rename_axis(["Model", "Solver", "Form"])
    counts = table["Result"].value_counts()
    solved = table.dropna(subset="Seconds")
    headline = [f"{len(table)} runs: " + ", ".join(f"{count} {word.lower()}" for word, count in counts.items()) + "."]
    headline += [f"The largest disagreement is {solved['Disagreement'].max():.1e}."] * (len(solved) > 1)
    note = "Seconds are for the whole run, and the first also pays for loading. Iterations include the polish."
    decimals = {"Iterations": 0, "Residual": -1, "Disagreement": -1}
    return Result(
        headline,
        diff([], [Outcome(name.lower(), unit, table[name]) for name, unit in MEASURES.items()]),
        {"solvers": Exhibit("Each model under each solver", table, decimals, note)},
        notes,
        {"seconds": Chart("Seconds for a whole run", lambda figure: draw(solved, figure), (9, 1 + 0.22 * len(solved)))},
        {"solvers": table.reset_index()},
        failed=solved.empty or "DISAGREES" in counts,
        record={"solver": ", ".join(table.index.unique("Solver")), "residual": solved["Residual"].max()},
    )


def draw(solved: pd.DataFrame, figure: Any) -> None:
    ax = figure.subplots()
    ax.barh([": ".join(run).removesuffix(": default") for run in solved.index][::-1], solved["Seconds"][::-1])
    ax.set_xlabel("seconds")
    ax.margins(y=0.01)


if __name__ == "__main__":
    raise SystemExit(run.main())
