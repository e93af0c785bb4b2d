"""Writing Excel sheets. Numbers are stored unrounded, and text is always stored as text, never as a formula."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from milkshed.common.formats import format_cell
from milkshed.tables.cells import LONGEST_SHEET_NAME

BOLD = Font(name="Calibri", size=11, bold=True)


def write_frames(frames: Mapping[str, pd.DataFrame], path: Path) -> None:
    """One sheet a frame, with its headings in row 1 and without its index."""
    book = Workbook(write_only=True)
    for name, frame in frames.items():
        add_frame(book, name, frame)
    book.save(path)


def add_frame(book: Workbook, name: str, frame: pd.DataFrame, remark: str = "") -> None:
    sheet = add_sheet(book, name, [width([heading, *column.head(200)]) for heading, column in frame.items()])
    sheet.freeze_panes = "A2"
    sheet.append([cell(sheet, str(heading), font=BOLD) for heading in frame.columns])
    for row in frame.itertuples(index=False, name=None):
        sheet.append([cell(sheet, value) for value in row])
    if remark:
        sheet.append([cell(sheet, remark, font=BOLD)])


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
