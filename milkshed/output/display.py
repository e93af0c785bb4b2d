"""An exhibit as rows of text, rounded once for both the terminal and the report."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from milkshed.results import Exhibit

SCIENTIFIC = -1  # as a count of decimals


@dataclass(frozen=True)
class Column:
    group: str  # the upper level of a two-level header
    heading: str
    cells: list[str]
    is_text: bool


def format_cell(value: Any, decimals: int = 2) -> str:
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if not isinstance(value, Real):
        return str(value)
    if math.isnan(value):
        return ""
    # `z` drops the sign of a value that rounds to zero.
    return f"{float(value):z.1e}" if decimals == SCIENTIFIC else f"{float(value):z,.{decimals}f}"


def decimals_of(exhibit: Exhibit, position: int) -> int:
    """A two-level column can be named by its pair, by its lower heading or by its upper one."""
    column = exhibit.frame.columns[position]
    if isinstance(exhibit.decimals, Mapping):
        for name in (column, *reversed(column)) if isinstance(column, tuple) else (column,):
            if name in exhibit.decimals:
                return exhibit.decimals[name]
    if pd.api.types.is_integer_dtype(exhibit.frame.dtypes.iloc[position]):
        return 0
    return 2 if isinstance(exhibit.decimals, Mapping) else exhibit.decimals


def split_heading(column: Hashable) -> tuple[str, str]:
    parts = [str(part) for part in (column if isinstance(column, tuple) else (column,)) if part != ""] or [""]
    return ", ".join(parts[:-1]), parts[-1]


def label_levels(frame: pd.DataFrame) -> list[pd.Index]:
    """The levels of the index, unless it only counts the rows."""
    index = frame.index
    if index.nlevels == 1 and index.name is None and index.equals(pd.RangeIndex(len(frame))):
        return []
    return [index.get_level_values(level) for level in range(index.nlevels)]


def label_columns(frame: pd.DataFrame) -> list[Column]:
    """The row labels. An outer label stands only on the first row of its run."""
    levels = label_levels(frame)
    rows = list(zip(*(["" if pd.isna(label) else str(label) for label in level] for level in levels), strict=True))
    columns = []
    for depth, level in enumerate(levels, 1):
        cells = [
            "" if depth < len(levels) and above[:depth] == row[:depth] else row[depth - 1]
            for above, row in zip([(), *rows], rows, strict=False)
        ]
        columns.append(Column("", "" if level.name is None else str(level.name), cells, is_text=True))
    return columns


def value_columns(exhibit: Exhibit) -> list[Column]:
    columns = []
    for position, (name, series) in enumerate(exhibit.frame.items()):
        values, decimals = series.tolist(), decimals_of(exhibit, position)
        has_number = any(isinstance(value, Real) and not isinstance(value, bool) and value == value for value in values)
        cells = [format_cell(value, decimals) for value in values]
        columns.append(Column(*split_heading(name), cells, is_text=any(cells) and not has_number))
    return columns
