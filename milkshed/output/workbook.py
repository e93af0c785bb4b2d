"""Excel workbooks. Numbers are stored unrounded, and text is always stored as text, never as a formula."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from milkshed.output import about
from milkshed.output.display import SCIENTIFIC, decimals_of, format_cell, label_levels, split_heading
from milkshed.results import Exhibit, Result
from milkshed.tables.cells import LONGEST_SHEET_NAME

MOST_ROWS = 100_000  # a sheet; beyond this a workbook is slow to write and to open
BOLD, TITLE = Font(name="Calibri", size=11, bold=True), Font(name="Calibri", size=13, bold=True)
FOLDED = Alignment(wrap_text=True, vertical="top")
HEADING = Alignment(wrap_text=True, horizontal="center")


def write_frames(frames: Mapping[str, pd.DataFrame], path: Path) -> None:
    """One sheet a frame, with its headings in row 1 and without its index."""
    book = Workbook(write_only=True)
    for name, frame in frames.items():
        add_frame(book, name, frame)
    book.save(path)


def write_results(result: Result, path: Path) -> None:
    """A summary, one sheet an exhibit, the rows of results.csv, the settings and the solves."""
    book = Workbook(write_only=True)
    add_summary(book, result)
    for name, exhibit in result.exhibits.items():
        add_exhibit(book, f"{name} table" if name.lower() == "results" else name, exhibit)
    add_frame(book, "results", result.results.head(MOST_ROWS), cut_short(result.results))
    if result.record.get("settings"):
        add_exhibit(book, "settings", about.settings(result.record))
    if result.record.get("solves"):
        add_exhibit(book, "solves", about.solves(result.record))
    book.save(path)


def add_summary(book: Workbook, result: Result) -> None:
    sheet = add_sheet(book, "summary", [28, 110])
    sheet.append([cell(sheet, result.record.get("title", "Milkshed"), font=TITLE)])
    sections = {
        "Findings": [("", line) for line in result.headline],
        "Notes": [("", note) for note in result.notes],
        "Sheets": [(name, exhibit.title) for name, exhibit in result.exhibits.items()],
        "Run": list(about.facts(result.record).items()),
    }
    for title, rows in sections.items():
        if rows:
            sheet.append([])
            sheet.append([cell(sheet, title, font=BOLD)])
        for row in rows:
            sheet.append([cell(sheet, text, alignment=FOLDED) for text in row])


def add_frame(book: Workbook, name: str, frame: pd.DataFrame, remark: str = "") -> None:
    sheet = add_sheet(book, name, [width([heading, *column.head(200)]) for heading, column in frame.items()])
    sheet.freeze_panes = "A2"
    sheet.append([cell(sheet, str(heading), font=BOLD) for heading in frame.columns])
    for row in frame.itertuples(index=False, name=None):
        sheet.append([cell(sheet, value) for value in row])
    if remark:
        sheet.append([cell(sheet, remark, font=BOLD)])


def add_exhibit(book: Workbook, name: str, exhibit: Exhibit) -> None:
    frame = exhibit.frame.head(MOST_ROWS)
    levels = label_levels(frame)
    headings = [("", level.name) for level in levels] + [split_heading(column) for column in frame.columns]
    columns = [*levels, *(column for _, column in frame.items())]
    formats = ["General"] * len(levels) + [number_format(decimals_of(exhibit, at)) for at in range(frame.shape[1])]
    sheet = add_sheet(book, name, [width(column.tolist()[:200]) for column in columns])
    two_levels = any(group for group, _ in headings)
    sheet.freeze_panes = f"{get_column_letter(len(levels) + 1)}{4 + two_levels}"
    sheet.append([cell(sheet, exhibit.title, font=TITLE)])
    sheet.append([])
    if two_levels:
        across = Alignment(horizontal="centerContinuous")
        runs = groupby(group for group, _ in headings)
        upper = [(group, not at) for group, run in runs for at, _ in enumerate(run)]
        sheet.append(
            [cell(sheet, g if first else "", font=BOLD, alignment=across) if g else None for g, first in upper]
        )
    sheet.append([cell(sheet, heading, font=BOLD, alignment=HEADING) for _, heading in headings])
    for row in zip(*columns, strict=True):
        sheet.append([cell(sheet, value, number_format=shown) for value, shown in zip(row, formats, strict=True)])
    for remark in filter(None, [cut_short(exhibit.frame), exhibit.note]):
        sheet.append([])
        sheet.append([cell(sheet, remark)])


def cut_short(frame: pd.DataFrame) -> str:
    return f"These are the first {MOST_ROWS:,} of {len(frame):,} rows." if len(frame) > MOST_ROWS else ""


def add_sheet(book: Workbook, name: str, widths: Sequence[float]) -> Any:
    """Excel wants short, distinct sheet names without some signs."""
    title = stem = re.sub(r"[\\/*?:\[\]'\x00-\x1f]", "_", name)[:LONGEST_SHEET_NAME] or "_"
    count = 1
    while title.lower() in ("history", *map(str.lower, book.sheetnames)):
        count += 1
        title = f"{stem[: LONGEST_SHEET_NAME - 4]} {count}"
    sheet = book.create_sheet(title)
    for position, characters in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(position)].width = characters
    return sheet


def width(values: Iterable[Any]) -> int:
    return min(max([13, *(len(format_cell(value)) for value in values)]) + 3, 70)


def number_format(decimals: int) -> str:
    return "0.0E+00" if decimals == SCIENTIFIC else f"#,##0.{'0' * decimals}".rstrip(".")


def cell(sheet: Any, value: Any, **style: Any) -> Any:
    made = WriteOnlyCell(sheet)
    if isinstance(value, bool | np.bool_):
        made.value = bool(value)
    elif isinstance(value, Real) and math.isfinite(value):
        # As text typed as a number, because openpyxl would round a float to 16 digits.
        made.value, made.data_type = repr(float(value)).removesuffix(".0"), "n"
    elif text := format_cell(value):
        made.value, made.data_type = ILLEGAL_CHARACTERS_RE.sub("\ufffd", text), "s"
    elif not style:
        return None
    for name, setting in style.items():
        setattr(made, name, setting)
    return made
