"""An exhibit as rows of text, rounded once for both the terminal and the report."""

import textwrap
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from itertools import groupby
from numbers import Real

import pandas as pd

from milkshed.common.formats import SCIENTIFIC as SCIENTIFIC
from milkshed.common.formats import format_cell
from milkshed.results import Exhibit

GAP = "  "
NARROWEST_HEADING = 12  # headings are folded to their column's width, but not below this
WIDEST_TEXT = 60


@dataclass(frozen=True)
class Column:
    group: str  # the upper level of a two-level header
    heading: str
    cells: list[str]
    is_text: bool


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
        cells = list(map(format_cell, values, exhibit.row_decimals or [decimals] * len(values)))
        columns.append(Column(*split_heading(name), cells, is_text=any(cells) and not has_number))
    return columns


def fold_lines(text: str, width: int, indent: str = "") -> list[str]:
    if len(text) <= width and "\n" not in text:
        return [text]
    return textwrap.wrap(text, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False) or [""]


@dataclass
class Sized:
    """A column whose heading and cells are folded into lines."""

    column: Column
    heading: list[str]
    cells: list[list[str]]
    width: int

    def pad(self, text: str) -> str:
        return text.ljust(self.width) if self.column.is_text else text.rjust(self.width)


def sized(column: Column) -> Sized:
    cells = [fold_lines(cell, WIDEST_TEXT) for cell in column.cells]
    width = max((len(line) for cell in cells for line in cell), default=0)
    heading = fold_lines(column.heading, max(width, NARROWEST_HEADING))
    return Sized(column, heading, cells, max(width, *map(len, heading)))


def span(columns: list[Sized]) -> int:
    return sum(column.width for column in columns) + len(GAP) * (len(columns) - 1)


def grouped(columns: list[Sized]) -> list[tuple[str, list[Sized]]]:
    return [(name, list(run)) for name, run in groupby(columns, key=lambda sized: sized.column.group)]


def split_into_blocks(columns: list[Sized], room: int) -> list[list[Sized]]:
    """Columns under one upper heading stay together where they fit."""
    blocks: list[list[Sized]] = [[]]
    for name, run in grouped(columns):
        run[0].width += max(0, max(map(len, name.split()), default=0) - span(run))
        for unit in [run] if name and span(run) <= room else [[column] for column in run]:
            if blocks[-1] and span(blocks[-1] + unit) > room:
                blocks.append([])
            blocks[-1] += unit
    return blocks


def blocks(exhibit: Exhibit, width: int) -> list[list[Sized]]:
    """The columns in blocks no wider than `width` characters, each block beginning with the row labels."""
    labels = [sized(column) for column in label_columns(exhibit.frame)]
    values = [sized(column) for column in value_columns(exhibit)]
    while not label_levels(exhibit.frame) and len(values) > 1 and values[0].column.is_text and span(labels) < width / 4:
        labels.append(values.pop(0))
    return [labels + block for block in split_into_blocks(values, width - span(labels) - len(GAP))]
