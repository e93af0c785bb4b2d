"""--sweep: any experiment, run whole at every point of a grid of settings."""

from __future__ import annotations

import itertools
import math
import tempfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import astuple, dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
import pandas as pd

from milkshed.common.hashes import digest, keep_hash
from milkshed.common.names import match, suggest
from milkshed.errors import InputError, SolveError
from milkshed.output.files import plain
from milkshed.parameters import number_or_text
from milkshed.results import Basis, Chart, Exhibit, Result
from milkshed.running.job import Job
from milkshed.running.sweep_store import PointStore, SweepRun, packed
from milkshed.sweeps.pool import Draw, Settings, record_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_POINTS = 10_000
MOST_SHOWN = 6
MOST_IN_A_BATCH = 4  # a point's results are large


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
    contents = {path.name: _read(path) for path in job.data.files(with_outputs=True)}
    named = {name: _read(path) for name, path in flags.items() if isinstance(path, Path) and path.is_file()}
    task = _Task(experiment, job.detached(), flags, contents, named)
    given = [layer.values for layer in job.settings.layers]
    identity = [experiment.name, contents, named, given, flags, job.solver, job.solver_is_named, job.data.trusted]
    store, shared, draws = PointStore(), _Shared(), [Draw()] * len(points)
    for position, draw in job.pool.stream(task, points, identity, "Points", MOST_IN_A_BATCH):
        if not draw.error:
            store.add(position + 1, draw.values["rows"])
            shared.add(position, draw.values)
        draws[position] = replace(draw, values=None)
    if all(draw.error for draw in draws):
        is_input = all(draw.error.startswith(_BAD_INPUT) for draw in draws)
        raise (InputError if is_input else SolveError)(f"Every point of the sweep failed. The first: {draws[0].error}")

    grid = pd.DataFrame(points, index=pd.RangeIndex(1, len(points) + 1, name="point"))
    texts = [one.name for one in job.settings.parameters.values() if one.kind == "text"]  # a year is no quantity
    summary = grid.astype({name: str for name in grid if match(name, texts)}).join(_summary(store, show))
    failures = [f"Point {number} failed: {draw.error}" for number, draw in enumerate(draws, 1) if draw.error]
    count = f"{len(points):,} points: {len(points) - len(failures):,} solved and {len(failures):,} failed"
    bases = [Basis(*basis) for basis in _in_order(shared.bases)]
    return SweepRun(
        store,
        grid.assign(error=[draw.error for draw in draws]),
        headline=[*shared.warnings, f"{experiment.title}, at {count}.", *(one.sentence for one in bases[:MOST_SHOWN])],
        exhibits={"sweep": Exhibit("Results by point", summary, 4, "Choose others with --show.")},
        notes=[*failures, *_in_order(shared.notes)],
        charts={"sweep": Chart("Results across the sweep", partial(_draw, summary, list(grid)), (9, 6))},
        failed=bool(failures),
        record=record_of(draws) | shared.inputs | {"settings": shared.settings, "sweep": grid.to_dict("list")},
        basis=bases[0] if len(bases) == 1 else None,
    )


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: it cannot be read ({error.strerror}). Check its permissions.") from None


class _Shared:
    """What the points have in common, whatever the order in which they finish."""

    def __init__(self) -> None:
        self.is_empty = True
        self.settings: dict[str, Any] = {}
        self.files: dict[Any, tuple[int, int]] = {}  # each name with its hash
        self.warnings: list[str] = []
        self.notes: dict[Any, tuple[int, int]] = {}  # each with the place where it first stands
        self.bases: dict[Any, tuple[int, int]] = {}
        self._first_warned = math.inf

    def add(self, position: int, values: Mapping[str, Any]) -> None:
        own = values["settings"]
        self.settings = own if self.is_empty else {k: v for k, v in self.settings.items() if own.get(k) == v}
        self.is_empty = False
        if values["warnings"] and position < self._first_warned:
            self._first_warned = position
            self.warnings = [f"{line} (At point {position + 1}, the first such.)" for line in values["warnings"]]
        files, bases = values["inputs"].items(), map(tuple, values["bases"])
        for seen, items in ((self.notes, values["notes"]), (self.bases, bases), (self.files, files)):
            for rank, item in enumerate(items):
                seen[item] = min(seen.get(item, (position, rank)), (position, rank))

    @property
    def inputs(self) -> dict[str, Any]:
        """Every file that any point read, since a setting may choose the data."""
        hashes: dict[str, str] = {}
        for name, value in _in_order(self.files):
            keep_hash(hashes, name, value)
        return {"input_hash": digest(hashes), "inputs": hashes}


def _in_order(places: Mapping[Any, tuple[int, int]]) -> list[Any]:
    return sorted(places, key=places.__getitem__)


_BAD_INPUT = "Bad input: "


@dataclass(frozen=True)
class _Task:
    """Carries the data files' bytes, since a cluster's workers may not see the user's disk."""

    experiment: Runnable
    job: Job
    flags: Mapping[str, Any]
    contents: Mapping[str, bytes]
    named: Mapping[str, bytes]  # the files that flags name

    def __call__(self) -> Callable[[Settings], Draw]:
        return self._solve

    def _solve(self, point: Settings) -> Draw:
        with tempfile.TemporaryDirectory() as folder:
            for name, content in self.contents.items():
                Path(folder, name).write_bytes(content)
            is_one_file = list(self.contents) == [self.job.data.path.name]
            data = self.job.data.detached(Path(folder, *self.contents) if is_one_file else folder)
            job = replace(self.job, data=data, settings=self.job.settings.overridden(point, "--sweep"), solves=[])
            copies = {flag: Path(folder, flag, self.flags[flag].name) for flag in self.named}
            for flag, copy in copies.items():
                copy.parent.mkdir()
                copy.write_bytes(self.named[flag])
            try:
                result = self.experiment.perform(job, {**self.flags, **copies})
            except InputError as error:
                if isinstance(error, SolveError):
                    raise
                return Draw(error=_BAD_INPUT + str(error))
        if result.failed:
            return Draw(error=" ".join(result.headline))
        record, basis = result.record, result.basis
        if basis:  # a run may print more horizons than its rows hold
            basis = replace(basis, horizon=record.get("results_horizon", basis.horizon))
        values = {
            "rows": packed(result.results),
            "warnings": [line for line in result.headline if line.startswith("WARNING")],
            "bases": [astuple(basis)] if basis else [],
            "notes": result.notes,
            "settings": plain(record["settings"]),
            "inputs": record["inputs"],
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


def _summary(store: PointStore, show: Sequence[str]) -> pd.DataFrame:
    """The chosen results by point or, by default, the totals that move."""
    parts = ["change", "counterfactual"]
    described = lowest = highest = next(store.items())[1]
    for _, rows in store.items():
        if not rows.index.equals(described.index):
            described = pd.concat([described, rows[~rows.index.isin(described.index)]])
        lowest = np.fmin(lowest[parts].reindex(described.index), rows[parts].reindex(described.index))
        highest = np.fmax(highest[parts].reindex(described.index), rows[parts].reindex(described.index))
    names = []
    for wanted in show:
        if (name := match(wanted, described.index)) is None:
            raise InputError(f"--show {wanted}: there is no such result. {suggest(wanted, described.index)}")
        names.append(name)
    if not names:
        moving = described[(highest - lowest > 1e-9).any(axis=1)]
        totals_first = moving.sort_values("index", key=lambda index: ~index.isin(["", "US"]), kind="stable")
        names = list(totals_first.drop_duplicates("variable").index[:MOST_SHOWN])
    names = list(dict.fromkeys(names))
    chosen = {point: rows[parts].reindex(names).to_numpy() for point, rows in store.items()}
    numbers = np.array(list(chosen.values()))
    changes, levels = (pd.DataFrame(numbers[:, :, at], list(chosen), names) for at in (0, 1))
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
