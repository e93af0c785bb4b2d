"""A sweep's results, kept on disk: at 10,000 points they would not fit in memory."""

import tempfile
import weakref
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from milkshed.results import RESULT_COLUMNS, Result, full_names
from milkshed.running.run import Run

LABELS, NUMBERS = RESULT_COLUMNS[:3], RESULT_COLUMNS[3:]


def packed(results: pd.DataFrame) -> dict[str, list[Any]]:
    """One point's rows, as plain JSON."""
    return {column: results[column].tolist() for column in RESULT_COLUMNS}


class PointStore:
    """The numbers go to a temporary file. Points with the same rows share one copy of their labels."""

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._labels: dict[tuple[tuple[str, ...], ...], pd.DataFrame] = {}
        self._places: dict[int, tuple[int, pd.DataFrame]] = {}

    def add(self, point: int, rows: Mapping[str, list[Any]]) -> None:
        key = tuple(tuple(rows[column]) for column in LABELS)
        if key not in self._labels:
            labels = pd.DataFrame(dict(zip(LABELS, key, strict=True)), dtype=str)
            self._labels[key] = labels.set_axis(pd.Index(full_names(labels), name="name"))
        self._places[point] = self._file.seek(0, 2), self._labels[key]
        self._file.write(np.array([rows[column] for column in NUMBERS], dtype=float).tobytes())

    @property
    def row_count(self) -> int:
        return sum(len(labels) for _, labels in self._places.values())

    def items(self) -> Iterator[tuple[int, pd.DataFrame]]:
        """Each solved point in order, with its rows under their full names."""
        for point, (offset, labels) in sorted(self._places.items()):
            self._file.seek(offset)
            numbers = np.frombuffer(self._file.read(8 * len(NUMBERS) * len(labels))).reshape(len(NUMBERS), -1)
            yield point, labels.assign(**dict(zip(NUMBERS, numbers, strict=True)))


class SweepRun(Run):
    """Its two long tables are written a point at a time, and are put together only if a program asks for them."""

    def __init__(self, store: PointStore, grid: pd.DataFrame, **rest: Any) -> None:
        super().__init__(results=pd.DataFrame(), **rest)
        del self.results, self.files
        self._store, self._grid = store, grid

    @cached_property
    def results(self) -> pd.DataFrame:
        return pd.concat(self._results(), ignore_index=True)

    @cached_property
    def files(self) -> dict[str, Any]:  # type: ignore[override]
        return {"sweep": pd.concat(self._beside_settings(), ignore_index=True)}

    @property
    def row_count(self) -> int:
        return self._store.row_count

    def results_in_parts(self) -> Iterable[pd.DataFrame]:
        return super().results_in_parts() if "results" in vars(self) else self._results()

    def files_in_parts(self) -> dict[str, Any]:
        return super().files_in_parts() if "files" in vars(self) else {"sweep": self._beside_settings()}

    def __reduce__(self) -> tuple[Any, ...]:
        return Run, tuple(getattr(self, field.name) for field in fields(Result))

    def _results(self) -> Iterator[pd.DataFrame]:
        for point, rows in self._store.items():
            yield rows.assign(index=(f"{point}." + rows["index"]).str.rstrip("."))

    def _beside_settings(self) -> Iterator[pd.DataFrame]:
        solved = self._store.items()
        empty = pd.DataFrame(np.nan, [0], RESULT_COLUMNS).astype(dict.fromkeys(LABELS, str))
        for settings in self._grid.reset_index().to_dict("records"):
            rows = empty if settings["error"] else next(solved)[1]
            yield pd.concat([pd.DataFrame(settings, index=rows.index), rows], axis=1)
