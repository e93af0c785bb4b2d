"""The files of `--out`: results.csv, run.json, a runner's further tables and, on request, the report."""

import json
import math
import os
import re
from collections.abc import Mapping, Set
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from milkshed.common.staging import cannot_write, file_stem, files_under, staged
from milkshed.common.staging import write_text as write_text
from milkshed.results import RESULT_COLUMNS, Result, join_keys

RECORD = "run.json"
REPORT_FILES = ("report.html", "results.xlsx", "figures/")
FORMULA = re.compile(r"[\t\r]|\s*[=+\-@]")
PLAIN_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def check_destination(folder: Path) -> None:
    """Refuse a folder that cannot be written, before any time is spent on solving. Creates nothing."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise cannot_write(folder, f"{nearest} is not a folder. Name a folder")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise cannot_write(folder, f"you have no permission to write in {nearest}. Choose another folder")


def write(result: Result, folder: Path, report: bool) -> list[Path]:
    """Save a result, replacing what an earlier run saved in the folder. Returns the files written."""
    check_destination(folder)
    inputs = inputs_in(folder, result.record)
    with staged(folder, obsolete=set(earlier_files(folder, result.record.get("experiment"))) - inputs) as stage:
        write_csv(result.results[RESULT_COLUMNS], stage / "results.csv")
        for name, content in result.files.items():
            if isinstance(content, str):
                (stage / file_stem(name)).write_text(content, encoding="utf-8")
            else:
                write_csv(content, stage / f"{file_stem(name)}.csv")
        if report:
            from milkshed.output.report import write_report

            write_report(result, stage)
        names = [*files_under(stage), RECORD]
        for name in inputs.intersection(names):
            raise cannot_write(folder / name, "it is this run's data. Choose another folder")
        record = json.dumps(plain(result.record | {"files": names}), indent=2, ensure_ascii=False, allow_nan=False)
        (stage / RECORD).write_text(record + "\n", encoding="utf-8", errors="backslashreplace")
    return [folder / name for name in names]


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    """Numbers keep every digit. The index is left out."""
    safe = frame.rename(columns=as_text)
    for position, dtype in enumerate(frame.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            safe.isetitem(position, frame.iloc[:, position].astype(object).map(as_text))
    safe.to_csv(path, index=False, encoding="utf-8", lineterminator="\n")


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


def inputs_in(folder: Path, record: Mapping[str, Any]) -> set[str]:
    """The files of the folder that this run read. They are neither replaced nor removed."""
    data = Path(record.get("data", "")).resolve()
    return set(record.get("inputs", ())) if folder.resolve() == (data.parent if data.is_file() else data) else set()


def earlier_files(folder: Path, experiment: str | None) -> list[str]:
    """The files that the last run lists as its own. Another experiment's tables may be input, so only its report."""
    try:
        record = json.loads((folder / RECORD).read_text(encoding="utf-8"))
        names = record["files"] if {"format", "experiment"} <= record.keys() else []
        if record["experiment"] != experiment:
            names = [name for name in names if name.startswith(REPORT_FILES)]
        root = folder.resolve()
        return [
            name
            for name in names
            if not Path(name).is_absolute()
            and (root / name).resolve() == root / name  # reached through no link and no `..`
            and (root / name).is_file()
        ]
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return []
