"""Finding a table's header: below a title, in any order and spelling, or along the top of a matrix."""

import difflib
import re
from collections.abc import Iterable
from dataclasses import dataclass

from milkshed.common.names import fold, some
from milkshed.errors import InputError
from milkshed.tables.cells import Cell, Grid, quoted, text_of
from milkshed.tables.numbers import is_number
from milkshed.tables.schema import Column, Table

MOST_TITLE_ROWS = 50

Row = tuple[int, list[Cell]]  # with the number that the user sees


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
                f"the corner of the matrix in row {header.row} says {quoted(header.cells[corner_at])}, so its "
                f"direction is ambiguous. Put each {side.name} in a row and each {top.name} in a column, with "
                f"'{side.name}' in the corner."
            )
        if square and corner and corner in labels - headings and not corner.startswith(tuple(_keys(side))):
            raise InputError(
                f"the matrix in row {header.row} has no corner cell, so its headings stand one column too far left. "
                f"Begin that row with '{side.name}'."
            )
        if square:
            return Header(header.row, header.cells, columns, across)
        numbers_below = all(cell == "" or is_number(cell) for at, cell in enumerate(below[0]) if at in across)
        if by_corner is None and numbers_below and (not corner or corner.startswith((*_keys(side), "from"))):
            by_corner = Header(header.row, header.cells, columns, across)
    return by_corner
