"""Cutting out the rows below a header, without comments and footers, as columns of cells."""

import logging
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

from milkshed.common.names import fold
from milkshed.errors import InputError
from milkshed.tables.cells import SPREADSHEET_ERRORS, UNCALCULATED, Cell, quoted, text_of
from milkshed.tables.header import Header, Row, heading_key, nearest
from milkshed.tables.numbers import is_number
from milkshed.tables.problems import MOST_LISTED, Problems
from milkshed.tables.schema import Column, Table

TOTALS = {"total", "totals", "grandtotal", "sum"}

_LABELLED_NOTE = re.compile(r"(data )?(sources?|(foot)?notes?|quelle|units?)\s*:", re.IGNORECASE)
_FOOTNOTE = re.compile(r"[*†©]+ ?\w+ |\d/ ")


@dataclass
class Block:
    """A table's cells by column, not yet parsed."""

    place: str
    delimiter: str | None  # None in a workbook
    rows: list[int]
    cells: dict[Column, Sequence[Cell]]
    across: Sequence[str] | None = None  # in a matrix, the heading above each value

    def where(self, position: int, column: Column) -> str:
        heading = quoted(self.across[position]) if self.across and column.numeric else column.name
        return f"{self.place}, row {self.rows[position]}, column {heading}"


def cut_block(
    rows: list[Row], header: Header, table: Table, place: str, delimiter: str | None, problems: Problems
) -> Block:
    body = _without_notes([row for row in rows if row[0] > header.row], header, place)
    if not body and not table.optional:
        raise InputError(f"there are no rows below the header in row {header.row}. Add the data.")
    body = _whole_rows(body, header, place, problems)
    if table.matrix and header.across:
        return _unstack(body, header, table.column(table.matrix[1]), table.column(table.matrix[2]), place, delimiter)
    columns = header.columns | _other_columns(body, header, table, f"{place}, row {header.row}", problems)
    cells: dict[Column, Sequence[Cell]] = {column: [row[at] for _, row in body] for column, at in columns.items()}
    return Block(place, delimiter, [number for number, _ in body], cells)


def _without_notes(body: list[Row], header: Header, place: str) -> list[Row]:
    """Drop comments and the footer. A row that might be data, however incomplete, stays to be checked."""
    body = [row for row in body if not (isinstance(row[1][0], str) and row[1][0].startswith("# "))]
    numeric = [at for column, at in header.columns.items() if column.numeric] + list(header.across)
    end, guessed = len(body), []
    for index in reversed(range(len(body))):
        number, row = body[index]
        filled = [text_of(cell) for cell in row if cell != ""]
        after_gap = number - (body[index - 1][0] if index else header.row) > 1
        words = len(filled[0].split())
        fits_header = len(row) == len(header.cells) and (len(filled) > 1 or len(header.columns) + len(numeric) == 1)
        if _LABELLED_NOTE.match(filled[0]):
            end = index
        elif fits_header and (not numeric or any(row[at] != "" and is_number(row[at]) for at in numeric)):
            break
        elif _FOOTNOTE.match(filled[0]):
            end = index
        elif any(map(is_number, filled)) or (len(filled) > 1 and (fits_header or words < 3)) or filled[0][:1].isdigit():
            break
        elif words >= (3 if after_gap else 5):
            end = index
            guessed.append((number, filled[0]))
    for number, text in guessed[:-4:-1]:  # a sentence could be a long name whose values are missing
        logging.getLogger("milkshed").warning("%s, row %d: %s was skipped as a note.", place, number, quoted(text))
    return body[:end]


def _whole_rows(body: list[Row], header: Header, place: str, problems: Problems) -> list[Row]:
    """Report rows whose cells may have slipped into the wrong columns, and pad the others."""
    headed = [at for at, cell in enumerate(header.cells) if cell != ""]
    first, width = min(*headed, *header.columns.values()), max(*headed, *header.columns.values()) + 1
    gaps = [at for at in range(first, width) if header.cells[at] == "" and at not in header.columns.values()]
    whole, faults = [], []
    for number, row in body:
        if len(row) < width:
            message = (
                f"the row stops after {len(row)} of the header's {width} cells. Complete it, or delete it if it is "
                "a note. If it is the last row, the file may have been cut short."
            )
            faults.append((number, message))
        elif (gaps or len(row) > width) and (
            stray := [cell for cell in (*(row[at] for at in gaps), *row[width:]) if cell != "" and is_number(cell)]
        ):
            message = (
                f"{quoted(stray[0])} stands under no heading. Delete it or give its column a heading. "
                "If a comma split a number or a name, put that in quotes."
            )
            faults.append((number, message))
        else:
            whole.append((number, row))
    for number, message in faults[:MOST_LISTED]:
        problems.add(f"{place}, row {number}", message)
    problems.count_more(len(faults) - MOST_LISTED)
    return whole


def _other_columns(body: list[Row], header: Header, table: Table, where: str, problems: Problems) -> dict[Column, int]:
    """Check the undeclared columns, and return those that the table keeps."""
    seen = {heading_key(header.cells[at]) for at in header.columns.values()}
    absent = [column.name for column in table.columns if column not in header.columns]
    kept = {}
    for at, cell in enumerate(header.cells):
        name, key = text_of(cell), heading_key(cell)
        if not key or at in header.columns.values():
            continue
        if key in seen:
            problems.add(where, f"the column {quoted(name)} appears twice. Delete or rename one.")
        elif table.other_columns:
            filled = (row[at] for _, row in body if row[at] != "")
            sample = list(islice(filled, 1000))
            broken = {UNCALCULATED, *SPREADSHEET_ERRORS}
            if not sample or any(is_number(cell) or cell in broken for cell in sample):  # else it holds remarks
                kept[Column(name, low=None, blanks=True)] = at
                seen.add(key)
        elif meant := nearest(name, absent, 0.8) or nearest(re.split(r"[(\[]", name)[0], absent, 1):
            problems.add(where, f"the column {quoted(name)} is unknown. Did you mean '{meant}'? Rename or delete it.")
    return kept


def _unstack(body: list[Row], header: Header, top: Column, value: Column, place: str, delimiter: str | None) -> Block:
    """One row for each filled cell of a matrix, leaving out its totals."""
    across = {at: name for at, name in header.across.items() if fold(name) not in TOTALS}
    labels = [at for column, at in header.columns.items() if not column.numeric]
    body = [(number, row) for number, row in body if not any(fold(text_of(row[at])) in TOTALS for at in labels)]
    filled = [(number, row, at) for number, row in body for at in across if row[at] != ""]
    if not filled:
        raise InputError(f"the matrix below row {header.row} has no values. Add the data.")
    names = [across[at] for _, _, at in filled]
    cells: dict[Column, Sequence[Cell]] = {
        column: [row[at] for _, row, _ in filled] for column, at in header.columns.items()
    }
    cells |= {top: names, value: [row[at] for _, row, at in filled]}
    return Block(place, delimiter, [number for number, _, _ in filled], cells, names)
