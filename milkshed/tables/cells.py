"""What any cell may hold, and the limits on how many there are."""

import unicodedata
from typing import Any

from milkshed.errors import InputError

Cell = Any  # text, stripped and "" when empty; from a workbook also a number, a date or a truth value
Grid = list[list[Cell]]  # grid[0] is row 1

MOST_BYTES = 50_000_000
MOST_UNPACKED_BYTES = 100_000_000
MOST_ROWS = 1_000_000
MOST_COLUMNS = 2_000
MOST_CELLS = 10_000_000
MOST_CHARACTERS = 200  # in a name or a number
LONGEST_SHEET_NAME = 31  # Excel's limit

UNCALCULATED = "#UNCALCULATED"  # stands for a formula whose value the workbook does not hold
SPREADSHEET_ERRORS = {"#N/A", "#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"}
INVISIBLE = dict.fromkeys([0x00AD, 0x200B, 0x200E, 0x200F, 0x202A, 0x202C, 0x2060, 0xFEFF])


class Percent(float):
    """A workbook's cell that holds 0.05 and shows 5%. Which of the two is meant depends on the column."""

    def __str__(self) -> str:
        return f"{100 * self:.15g}%"


class Merged(float):
    """A number in a workbook's cell that is merged with the one above."""


def check_size(rows: int, columns: int, cells: int) -> None:
    for count, most, what in (
        (rows, MOST_ROWS, "rows"),
        (columns, MOST_COLUMNS, "columns"),
        (cells, MOST_CELLS, "cells"),
    ):
        if count > most:
            raise InputError(f"it has more than {most:,} {what}, which is the limit. Keep only what the model needs.")


def text_of(cell: Cell) -> str:
    """A cell as the user sees it: region 1 is `1`, though a workbook holds it as 1.0."""
    if type(cell) in (float, Merged) and cell.is_integer():
        return str(int(cell))
    text = "" if cell is None else str(cell)
    if text.startswith('="') and text.endswith('"'):  # how exports protect a leading zero from Excel
        text = text[2:-1]
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(INVISIBLE))
    return " ".join(text.split())


def quoted(cell: Cell) -> str:
    """A cell for a message: short, and without characters that would upset a terminal."""
    text = "".join(character if character.isprintable() else "?" for character in text_of(cell)[:61])
    return f"'{text}'" if len(text) <= 60 else f"'{text[:57]}...'"


def checked_text(cell: Cell) -> str:
    """The text of a cell that is to be a name, a number or a quarter."""
    text = text_of(cell)
    if text == UNCALCULATED:
        raise InputError("the formula has no saved value. Open the workbook in Excel, recalculate and save it.")
    if text in SPREADSHEET_ERRORS:
        raise InputError(f"the cell holds the spreadsheet error {text}. Repair the formula or type the value.")
    if len(text) > MOST_CHARACTERS:
        raise InputError(f"{quoted(text)} is longer than the limit of {MOST_CHARACTERS} characters. Shorten it.")
    return text
