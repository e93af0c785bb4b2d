"""A result as an Excel workbook."""

from itertools import groupby
from pathlib import Path

import pandas as pd
from openpyxl import Workbook
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from milkshed.output import about
from milkshed.output.display import SCIENTIFIC, decimals_of, label_levels, split_heading
from milkshed.results import Exhibit, Result
from milkshed.tables.sheets import BOLD, add_frame, add_sheet, cell, width
from milkshed.tables.sheets import write_frames as write_frames

MOST_ROWS = 100_000  # a sheet; beyond this a workbook is slow to write and to open
TITLE = Font(name="Calibri", size=13, bold=True)
FOLDED = Alignment(wrap_text=True, vertical="top")
HEADING = Alignment(wrap_text=True, horizontal="center")


def write_results(result: Result, path: Path) -> None:
    """A summary, one sheet an exhibit, the rows of results.csv, the settings and the solves."""
    book = Workbook(write_only=True)
    add_summary(book, result)
    for name, exhibit in result.exhibits.items():
        add_exhibit(book, f"{name} table" if name.lower() == "results" else name, exhibit)
    add_frame(book, "results", first_rows(result), cut_short(result.row_count))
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
    for count, row in enumerate(zip(*columns, strict=True)):
        if exhibit.row_decimals:
            formats[len(levels) :] = [number_format(exhibit.row_decimals[count])] * frame.shape[1]
        sheet.append([cell(sheet, value, number_format=shown) for value, shown in zip(row, formats, strict=True)])
    for remark in filter(None, [cut_short(len(exhibit.frame)), exhibit.note]):
        sheet.append([])
        sheet.append([cell(sheet, remark)])


def first_rows(result: Result) -> pd.DataFrame:
    parts = []
    for part in result.results_in_parts():
        parts.append(part)
        if sum(map(len, parts)) >= MOST_ROWS:
            break
    return pd.concat(parts).head(MOST_ROWS)


def cut_short(count: int) -> str:
    return f"These are the first {MOST_ROWS:,} of {count:,} rows." if count > MOST_ROWS else ""


def number_format(decimals: int) -> str:
    return "0.0E+00" if decimals == SCIENTIFIC else f"#,##0.{'0' * decimals}".rstrip(".")
