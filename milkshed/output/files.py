"""The files of `--out`: results.csv, run.json, a runner's further tables and, on request, the report."""

import contextlib
import json
import logging
import math
import os
import re
from collections.abc import Iterable, Mapping, Set
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from milkshed.common.discovery import folder_of
from milkshed.common.hashes import file_hash
from milkshed.common.locking import locked
from milkshed.common.staging import SCRATCH, cannot_write, file_stem, files_under, staged
from milkshed.common.staging import write_text as write_text
from milkshed.output.gdx import GDX_FILE, write_results
from milkshed.output.ownership import RECORD, EarlierRun, sealed
from milkshed.results import RESULT_COLUMNS, Result, join_keys
from milkshed.tables.gdx import library

REPORT_FILES = ("report.html", "results.xlsx", "figures/")
FORMULA = re.compile(r"[\t\r]|\s*[=+\-@]")
PLAIN_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def check_destination(folder: Path, data: Path | None = None, report: bool = False, gdx: bool = False) -> None:
    """Refuse a folder that cannot or must not be written, before any time is spent on solving. Creates nothing."""
    if gdx:
        library()
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise cannot_write(folder, f"{nearest} is not a folder. Name a folder")
    if not os.access(nearest, os.R_OK | os.W_OK | os.X_OK):
        raise cannot_write(folder, f"you have no permission to write in {nearest}. Choose another folder")
    if folder.resolve().is_relative_to(folder_of("data").resolve()):
        raise cannot_write(folder, "it lies among the built-in data. Choose another folder")
    with locked(folder) if folder.is_dir() else contextlib.nullcontext():
        earlier = EarlierRun(folder)
        # Tables that a run wrote may be read from its folder, as after a calibration.
        if data and data.exists() and folder.exists() and folder.samefile(data) and not earlier.record:
            raise cannot_write(folder, f"it holds this run's data. Choose another folder, such as {folder / 'out'}")
        if not any(folder.glob(f"{SCRATCH}*")):  # a killed run's swap is mended, and then judged, when this one writes
            earlier.require_ours(["results.csv", RECORD, *(REPORT_FILES if report else ()), *[GDX_FILE] * gdx])


def write(result: Result, folder: Path, report: bool, gdx: bool = False) -> list[Path]:
    """Save a result, replacing what an earlier run saved in the folder. Returns the files written."""
    check_destination(folder, result.data_path, gdx=gdx)
    inputs = inputs_in(folder, result)
    obsolete: list[str] = []
    with staged(folder, obsolete) as stage:
        write_tables(result, stage)
        if gdx:
            write_results(result.results_in_parts(), stage / GDX_FILE)
        if report:
            from milkshed.output.report import write_report

            write_report(result, stage)
        hashes = {name: file_hash(stage / name) for name in files_under(stage)}
        names = [*hashes, RECORD]
        for name in inputs.intersection(names):
            raise cannot_write(folder / name, "it is this run's data. Choose another folder")
        earlier = EarlierRun(folder)
        earlier.require_ours(name for name in names if not is_same(folder / name, hashes.get(name)))
        obsolete += superseded(earlier, result.record.get("experiment"), {*names, *inputs})
        record = plain(result.record | {"files": names})
        text = json.dumps(sealed(record, earlier.staying([*names, *obsolete]) | hashes), indent=2, ensure_ascii=False)
        (stage / RECORD).write_text(text + "\n", encoding="utf-8", errors="backslashreplace")
    return [folder / name for name in names]


def is_same(path: Path, hashed: str | None) -> bool:
    return path.is_file() and not path.is_symlink() and file_hash(path) == hashed


def inputs_in(folder: Path, result: Result) -> set[str]:
    """The files of the folder that this run read. They are neither replaced nor removed."""
    data = result.data_path or Path(result.record.get("data", ""))
    tables = [data] if data.is_file() else [data / name for name in result.record.get("inputs", ())]
    return {
        path.resolve().name for path in (*tables, *result.other_inputs) if path.resolve().parent == folder.resolve()
    }


def superseded(earlier: EarlierRun, experiment: str | None, kept: Set[str]) -> list[str]:
    """The last run's files that must go. Another experiment's tables may be input, so only its report does."""
    is_rerun = earlier.record.get("experiment") == experiment
    names = [
        name for name in earlier.files if name not in kept and (is_rerun or name.startswith((*REPORT_FILES, GDX_FILE)))
    ]
    for name in [name for name in names if not earlier.is_unchanged(name)]:
        names.remove(name)
        logging.getLogger("milkshed").warning(
            "%s is from an earlier run, and is kept because you have changed it.", earlier.folder / name
        )
    return names


def write_tables(result: Result, folder: Path) -> None:
    write_csv((part[RESULT_COLUMNS] for part in result.results_in_parts()), folder / "results.csv")
    for name, content in result.files_in_parts().items():
        if isinstance(content, str):
            (folder / file_stem(name)).write_text(content, encoding="utf-8")
        else:
            write_csv(content, folder / f"{file_stem(name)}.csv")


def write_csv(table: pd.DataFrame | Iterable[pd.DataFrame], path: Path) -> None:
    """A table, whole or in parts. Numbers keep every digit. The index is left out."""
    with path.open("w", encoding="utf-8", newline="") as file:
        for count, frame in enumerate([table] if isinstance(table, pd.DataFrame) else table):
            safe = frame.rename(columns=as_text)
            for position, dtype in enumerate(frame.dtypes):
                if not pd.api.types.is_numeric_dtype(dtype):
                    safe.isetitem(position, frame.iloc[:, position].astype(object).map(as_text))
            safe.to_csv(file, header=not count, index=False, lineterminator="\n")


def as_text(cell: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if isinstance(cell, str) and FORMULA.match(cell) and not PLAIN_NUMBER.fullmatch(cell):
        return f"'{cell}"
    return cell


def plain(value: Any) -> Any:
    """The value in JSON's own types. JSON has no NaN or infinity, so these become null and "inf"."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, Mapping | pd.Series):
        return {join_keys(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | Set):
        return [plain(item) for item in (sorted(value, key=str) if isinstance(value, Set) else value)]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value if value is None or isinstance(value, str | int | float) else str(value)
