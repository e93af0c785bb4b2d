"""Finding the table among a sheet's cells: the header below a title, the rows above a footer, or a matrix."""

import difflib
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice

from milkshed.errors import InputError
from milkshed.names import fold, some
from milkshed.tables.cells import SPREADSHEET_ERRORS, UNCALCULATED, Cell, Grid, quoted, text_of
from milkshed.tables.numbers import is_number
from milkshed.tables.problems import MOST_LISTED, Problems
from milkshed.tables.schema import Column, Table

MOST_TITLE_ROWS = 50
TOTALS = {"total", "totals", "grandtotal", "sum"}

_NOTE = re.compile(r"(data )?(sources?|(foot)?notes?|quelle|units?)\s*:|[*†©]+ ?\w+ |# |\d/ ", re.IGNORECASE)

Row = tuple[int, list[Cell]]  # with the number that the user sees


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


@dataclass
class Header:
    """Where the columns are. In a matrix, `across` holds the names along the top."""

    row: int
    cells: list[Cell]
    columns: dict[Column, int]
    across: dict[int, str]


def heading_key(cell: Cell) -> str:
    """Headings match like names, and `Value (USD)` is `value_usd`."""
    return re.sub(r"[()\[\].:#*]", "", fold(text_of(cell)))


def nearest(name: str, others: Iterable[str], cutoff: float) -> str | None:
    spelling = {heading_key(other): other for other in others}
    close = difflib.get_close_matches(heading_key(name), spelling, n=1, cutoff=cutoff)
    return spelling[close[0]] if close else None


def filled_rows(grid: Grid) -> list[Row]:
    return [(number, row) for number, row in enumerate(grid, 1) if row.count("") < len(row)]


def find_header(rows: list[Row], table: Table) -> Header:
    if not rows:
        raise InputError(f"it is empty. It needs the columns {_required(table)}.")
    candidates = [Header(number, row, _match(row, table.columns), {}) for number, row in rows[:MOST_TITLE_ROWS]]
    for header in candidates:
        if header.columns and all(column.optional or column in header.columns for column in table.columns):
            return header
    best = max(candidates, key=lambda header: len(header.columns))
    if table.matrix and (matrix := _find_matrix(rows, candidates, table, *map(table.column, table.matrix))):
        return matrix
    if not best.columns:
        raise InputError(
            f"no header row was found. Put the headings {_required(table)} above the data, "
            "separated by commas, semicolons or tabs."
        )
    unused = [text_of(cell) for at, cell in enumerate(best.cells) if cell != "" and at not in best.columns.values()]
    missing = [
        f"'{column.name}'" + (f" (is it {quoted(close)}?)" if (close := nearest(column.name, unused, 0.6)) else "")
        for column in table.columns
        if not column.optional and column not in best.columns
    ]
    raise InputError(
        f"the header in row {best.row} has no column {some(missing)}. Rename or add columns to have {_required(table)}."
    )


def _required(table: Table) -> str:
    return some((column.name for column in table.columns if not column.optional), 40)


def _keys(column: Column) -> list[str]:
    return [heading_key(name) for name in (column.name, *column.aliases)]


def _match(row: list[Cell], columns: Iterable[Column]) -> dict[Column, int]:
    """Each column's position. Its own name comes before an alias."""
    keys = [heading_key(cell) for cell in row]
    found = {column: [keys.index(key) for key in _keys(column) if key in keys] for column in columns}
    return {column: positions[0] for column, positions in found.items() if positions}


def _find_matrix(
    rows: list[Row], candidates: list[Header], table: Table, side: Column, top: Column, value: Column
) -> Header | None:
    if any(side in header.columns and top in header.columns for header in candidates):
        return None  # a long table with a wrong heading
    beside = [column for column in table.columns if column not in (side, top, value) and not column.optional]
    by_corner = None
    for index, header in enumerate(candidates):
        below = [row for _, row in rows[index + 1 : index + 200]]
        columns = {column: at for column, at in header.columns.items() if column not in (top, value)}
        if not below or any(column not in columns for column in beside):
            continue
        free = (at for at, cell in enumerate(below[0]) if cell != "" and at not in columns.values())
        corner_at = columns.setdefault(side, next(free, len(header.cells)))
        across = {
            at: text_of(cell) for at, cell in enumerate(header.cells) if cell != "" and at not in columns.values()
        }
        headings = {heading_key(name) for name in across.values()}
        if corner_at >= len(header.cells) or not across or headings & {*_keys(top), *_keys(value)}:
            continue
        corner = heading_key(header.cells[corner_at])
        labels = {heading_key(row[corner_at]) for row in below if corner_at < len(row)}
        square = 2 * len(headings & labels) >= min(len(headings), len(labels))
        if square and corner.startswith((*_keys(top), "to/", "to\\")):
            raise InputError(
                f"the corner of the matrix in row {header.row} says {quoted(header.cells[corner_at])}, so its direction "
                f"is ambiguous. Put each {side.name} in a row and each {top.name} in a column, with '{side.name}' in "
                "the corner."
            )
        if square:
            return Header(header.row, header.cells, columns, across)
        numbers_below = all(cell == "" or is_number(cell) for at, cell in enumerate(below[0]) if at in across)
        if by_corner is None and numbers_below and (not corner or corner.startswith((*_keys(side), "from"))):
            by_corner = Header(header.row, header.cells, columns, across)
    return by_corner


def cut_block(
    rows: list[Row], header: Header, table: Table, place: str, delimiter: str | None, problems: Problems
) -> Block:
    body = _without_notes([row for row in rows if row[0] > header.row], header)
    if not body and not table.optional:
        raise InputError(f"there are no rows below the header in row {header.row}. Add the data.")
    body = _whole_rows(body, header, place, problems)
    if table.matrix and header.across:
        return _unstack(body, header, table.column(table.matrix[1]), table.column(table.matrix[2]), place, delimiter)
    columns = header.columns | _other_columns(body, header, table, f"{place}, row {header.row}", problems)
    cells: dict[Column, Sequence[Cell]] = {column: [row[at] for _, row in body] for column, at in columns.items()}
    return Block(place, delimiter, [number for number, _ in body], cells)


def _without_notes(body: list[Row], header: Header) -> list[Row]:
    """Drop comments and the footer. A row that might be data, however incomplete, stays to be checked."""
    body = [row for row in body if not (isinstance(row[1][0], str) and row[1][0].startswith("# "))]
    end = len(body)
    for index in reversed(range(len(body))):
        number, row = body[index]
        filled = [text_of(cell) for cell in row if cell != ""]
        after_gap = number - (body[index - 1][0] if index else header.row) > 1
        has_numbers = any(map(is_number, filled))
        words = len(filled[0].split())
        if _NOTE.match(filled[0]) or (not has_numbers and words >= (3 if after_gap else 5)):
            end = index
        elif has_numbers or (len(filled) > 1 and words < 3) or any(map(str.isdigit, filled[0][:1])):
            break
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
