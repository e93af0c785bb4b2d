"""Compare every published table with what the models compute."""

import pkgutil
from importlib import import_module
from types import ModuleType
from typing import Any

import pandas as pd

from milkshed.common.discovery import data_packages
from milkshed.common.names import match, suggest
from milkshed.common.progress import progress
from milkshed.errors import InputError
from milkshed.experiment import Flag, experiment
from milkshed.results import Chart, Exhibit, Outcome, Result, diff
from milkshed.running.job import Job

FLAGS = (
    Flag("models", "the papers to replicate, by their folder in models/ (default: all)", str, many=True),
    Flag("cells", "print every cell, not only the furthest of each known gap"),
)
FIGURES = ["published", "computed", "difference", "tolerance"]


@experiment(None, flags=FLAGS)
def run(job: Job, models: list[str] | None, cells: bool) -> Result:
    """Replication of the published tables.

    Prints published, computed and difference, with the reason for each known gap. Exits with status 1 if a cell has
    drifted beyond its gap, as it should after an equation is edited.
    """
    available = {name: modules for name, package in data_packages().items() if (modules := replications(package))}
    for name in models or []:
        if match(name, available) is None:
            raise InputError(f"--models: there is no paper '{name}'. {suggest(name, available)}")
    tables = {
        (model, comparison.title): comparison.cells()
        for model in progress([name for name in available if not models or match(name, models)], "Papers")
        for module in available[model]
        for comparison in import_module(module).comparisons(job)
    }
    found = pd.concat(tables, names=["model", "table"]).reset_index(["model", "table"]).reset_index(drop=True)
    drifted = found[~found["within"]]
    exhibits = {
        f"{model}_{number}": furthest(model, title, part)
        for number, ((model, title), part) in enumerate(tables.items(), 1)
    }
    for model, part in found.groupby("model", sort=False):
        exhibits[f"{model}_cells"] = listed(f"{model}: every cell", part, cells)
    if len(drifted):
        exhibits["drifted"] = listed("Cells that have drifted", drifted, True)

    keyed = found.assign(key=found["table"] + "." + found["row"] + "." + found["column"]).set_index("key")
    published, computed = (
        [Outcome(model, "as published", part[side]) for model, part in keyed.groupby("model", sort=False)]
        for side in FIGURES[:2]
    )
    verdict = (
        f"{len(drifted):,} have DRIFTED beyond their known gap" if len(drifted) else "all lie within their known gaps"
    )
    return Result(
        [f"{len(found):,} published figures in {len(tables)} tables: {verdict}."],
        diff(published, computed),
        exhibits,
        ["In results.csv the baseline is the published figure, and the counterfactual the computed one."],
        {"gaps": Chart("Each table's furthest cell", lambda figure: draw(found, figure), (9, 1 + 0.22 * len(tables)))},
        {"replication": found},
        failed=bool(len(drifted)),
    )


def replications(package: ModuleType) -> list[str]:
    """A data package's `replication` module, and then any others whose names end so."""
    names = (module.name for module in pkgutil.iter_modules(package.__path__) if module.name.endswith("replication"))
    return [f"{package.__name__}.{name}" for name in sorted(names, key=len)]


def share_of_gap(cells: pd.DataFrame) -> pd.Series:
    return (cells["difference"].abs() / cells["tolerance"].clip(lower=1e-12)).fillna(float("inf"))


def furthest(model: str, title: str, cells: pd.DataFrame) -> Exhibit:
    """For each known gap of a table, the cell that uses most of it."""
    rows = cells.loc[share_of_gap(cells).groupby(cells["reason"], sort=False).idxmax()]
    frame = rows.assign(cell=rows["row"] + ", " + rows["column"]).set_index("cell")[[*FIGURES, "reason"]]
    return Exhibit(f"{model}: {title} ({len(cells)} figures)", frame.rename_axis("furthest cell"), 4)


def listed(title: str, cells: pd.DataFrame, printed: bool) -> Exhibit:
    return Exhibit(title, cells.set_index(["table", "row", "column"])[FIGURES], 4, printed=printed)


def draw(cells: pd.DataFrame, figure: Any) -> None:
    used = (
        100 * share_of_gap(cells).clip(upper=2).groupby(cells["model"] + ": " + cells["table"], sort=False).max()[::-1]
    )
    ax = figure.subplots()
    ax.barh(used.index, used, color=["#c6473d" if share > 100 else "#3480b9" for share in used])
    ax.axvline(100, color="black", linewidth=0.8)
    ax.set_xlabel("difference from the paper, % of the known gap")
    ax.tick_params(axis="y", labelsize=8)
    ax.margins(y=0.01)


if __name__ == "__main__":
    raise SystemExit(run.main())
