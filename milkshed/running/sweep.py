"""--sweep: any experiment, run whole at every point of a grid of settings."""

from __future__ import annotations

import itertools
import math
import tempfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
import pandas as pd

from milkshed.common.names import match, suggest
from milkshed.errors import InputError, SolveError
from milkshed.parameters import number_or_text
from milkshed.results import RESULT_COLUMNS, Chart, Exhibit, Result, full_names
from milkshed.running.job import Job
from milkshed.sweeps.pool import Draw, Settings, record_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_POINTS = 10_000
MOST_SHOWN = 6


class Runnable(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def title(self) -> str: ...

    def perform(self, job: Job, flags: Mapping[str, Any]) -> Result: ...


def sweep(
    experiment: Runnable, job: Job, flags: Mapping[str, Any], axes: Mapping[str, Any], show: Sequence[str]
) -> Result:
    points = _points(job, axes)
    contents = {path.name: path.read_bytes() for path in job.data.files()}
    task = _Task(experiment, job.detached(), flags, contents)
    given = [layer.values for layer in job.settings.layers]
    draws = job.pool.run(
        task, points, [experiment.name, contents, given, flags, job.solver, job.data.trusted], "Points"
    )
    if all(draw.error for draw in draws):
        is_input = all(draw.error.startswith(_BAD_INPUT) for draw in draws)
        raise (InputError if is_input else SolveError)(f"Every point of the sweep failed. The first: {draws[0].error}")

    grid = pd.DataFrame(points, index=pd.RangeIndex(1, len(points) + 1, name="point"))
    solved = {number: draw.values for number, draw in enumerate(draws, 1) if not draw.error}
    frames = {number: pd.DataFrame(values["rows"], columns=RESULT_COLUMNS) for number, values in solved.items()}
    rows = pd.concat(frames, names=["point"]).reset_index("point").reset_index(drop=True)
    summary = grid.join(_summary(rows, show))
    failures = [f"Point {number} failed: {draw.error}" for number, draw in enumerate(draws, 1) if draw.error]
    notes = dict.fromkeys(note for values in solved.values() for note in values["notes"])
    first = next(iter(solved.values()))
    fixed = {name: value for name, value in first["settings"].items() if all(
        values["settings"].get(name) == value for values in solved.values()
    )}  # fmt: skip
    return Result(
        headline=[
            f"{experiment.title}, at {len(points):,} points: {len(solved):,} solved and {len(failures):,} failed."
        ],
        results=rows.assign(index=(rows["point"].astype(str) + "." + rows["index"]).str.rstrip("."))[RESULT_COLUMNS],
        exhibits={"sweep": Exhibit("Results by point", summary, 4, "Choose others with --show.")},
        notes=[*failures, *notes],
        charts={"sweep": Chart("Results across the sweep", partial(_draw, summary, list(grid)), (9, 6))},
        files={
            "sweep": grid.assign(error=[draw.error for draw in draws]).reset_index().merge(rows, how="left", on="point")
        },
        failed=bool(failures),
        record=record_of(draws) | first["inputs"] | {"settings": fixed, "sweep": grid.to_dict("list")},
    )


_BAD_INPUT = "Bad input: "


@dataclass(frozen=True)
class _Task:
    """Carries the data files' bytes, since a cluster's workers may not see the user's disk."""

    experiment: Runnable
    job: Job
    flags: Mapping[str, Any]
    contents: Mapping[str, bytes]

    def __call__(self) -> Callable[[Settings], Draw]:
        return self._solve

    def _solve(self, point: Settings) -> Draw:
        with tempfile.TemporaryDirectory() as folder:
            for name, content in self.contents.items():
                Path(folder, name).write_bytes(content)
            is_one_file = list(self.contents) == [self.job.data.path.name]
            data = self.job.data.detached(Path(folder, *self.contents) if is_one_file else folder)
            job = replace(self.job, data=data, settings=self.job.settings.overridden(point, "--sweep"), solves=[])
            try:
                result = self.experiment.perform(job, self.flags)
            except InputError as error:
                if isinstance(error, SolveError):
                    raise
                return Draw(error=_BAD_INPUT + str(error))
        if result.failed:
            return Draw(error=" ".join(result.headline))
        record = result.record
        values = {
            "rows": result.results.to_numpy().tolist(),
            "notes": result.notes,
            "settings": record["settings"],
            "inputs": {key: record[key] for key in ("input_hash", "inputs")},
        }
        return Draw(values, record["residual"], record["stage_counts"])


def _points(job: Job, axes: Mapping[str, Any]) -> list[dict[str, Any]]:
    values = {name: _values(name, given) for name, given in axes.items()}
    if math.prod(map(len, values.values())) > MOST_POINTS:
        raise InputError(f"The sweep has more than the limit of {MOST_POINTS:,} points. Use fewer values.")
    for name, choices in values.items():
        for value in choices:
            job.settings.overridden({name: value}, "--sweep")
    return [dict(zip(values, point, strict=True)) for point in itertools.product(*values.values())]


def _values(name: str, given: Any) -> list[Any]:
    if not isinstance(given, str):
        values = np.ravel(given).tolist()
    elif ":" not in given:  # text that itself holds commas is listed with semicolons
        values = [number_or_text(item.strip()) for item in given.split(";" if ";" in given else ",") if item.strip()]
    else:
        try:
            start, end, count = given.split(":")
            ends, size = (float(start), float(end)), int(count)
        except ValueError:
            raise InputError(f"--sweep {name}={given}: write FROM:TO:COUNT, as in 0:1:11, or a list.") from None
        if not 2 <= size <= MOST_POINTS:
            raise InputError(f"--sweep {name}={given}: the count must be from 2 to {MOST_POINTS:,}.")
        values = [number_or_text(f"{value:.12g}") for value in np.linspace(*ends, size)]
    if not values:
        raise InputError(f"--sweep {name}: give some values, as in {name}=0,0.5,1.")
    return values


def _summary(rows: pd.DataFrame, show: Sequence[str]) -> pd.DataFrame:
    """The chosen results by point or, by default, the totals that move."""
    rows = rows.assign(name=full_names(rows))
    changes, levels = (rows.pivot(index="point", columns="name", values=part) for part in ("change", "counterfactual"))
    described = rows.drop_duplicates("name").set_index("name")
    names = []
    for wanted in show:
        if (name := match(wanted, described.index)) is None:
            raise InputError(f"--show {wanted}: there is no such result. {suggest(wanted, described.index)}")
        names.append(name)
    if not names:
        moves = (changes.max() - changes.min() > 1e-9) | (levels.max() - levels.min() > 1e-9)
        moving = described[moves[described.index]]
        totals_first = moving.sort_values("index", key=lambda index: ~index.isin(["", "US"]), kind="stable")
        names = list(totals_first.drop_duplicates("variable").index[:MOST_SHOWN])
    columns = {}
    for name in names:
        has_change = changes[name].notna().all() and (changes[name].abs().max() > 0 or levels[name].isna().all())
        label = f"{name}, change" if has_change else name
        columns[f"{label} ({described.loc[name, 'unit']})"] = (changes if has_change else levels)[name]
    return pd.DataFrame(columns, index=changes.index, dtype=float)


def _draw(summary: pd.DataFrame, swept: list[str], figure: Figure) -> None:
    shown = [column for column in summary if column not in swept]
    across, *others = swept
    for position, column in enumerate(shown, 1):
        ax = figure.add_subplot(math.ceil(len(shown) / 2), min(len(shown), 2), position)
        for key, line in summary.groupby(others) if others else [((), summary)]:
            label = ", ".join(f"{name}={value}" for name, value in zip(others, key, strict=True))
            ax.plot(line[across], line[column], marker="o", markersize=3, label=label)
        ax.set_title(column, fontsize=9)
        ax.set_xlabel(across)
        if others and position == 1 and len(ax.lines) <= 10:
            ax.legend(fontsize=7)
