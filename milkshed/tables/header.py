"""Finding a long table's header: below a title, in any order and spelling, with or without units."""

import difflib
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache

from milkshed.common.names import fold, some
from milkshed.errors import InputError
from milkshed.tables.cells import Cell, Grid, quoted, text_of
from milkshed.tables.schema import Column, Table
from milkshed.tables.units import is_free, stated_unit

MOST_TITLE_ROWS = 50

Row = tuple[int, list[Cell]]  # with the number that the user sees

_FOOTNOTE_MARKS = re.compile(r"( (\d\d?|[a-z])/|[¹²³⁴-⁹†‡]| ?\[\d\])+$")


@dataclass
class Header:
    """Where the columns are. In a matrix, `across` holds the names along the top, which fill the column `top`."""

    row: int
    cells: list[Cell]
    columns: dict[Column, int]
    across: dict[int, str] = field(default_factory=dict)
    top: Column | None = None
    units: dict[Column, str] = field(default_factory=dict)  # as the headings state them
    doubt: str = ""  # what was assumed, for a warning

    def is_complete(self, table: Table) -> bool:
        return bool(self.columns) and all(column.optional or column in self.columns for column in table.columns)


def heading_text(cell: Cell) -> str:
    return _FOOTNOTE_MARKS.sub("", text_of(cell))


def heading_key(cell: Cell) -> str:
    """Headings match like names, and `Value (USD)` is `value_usd`."""
    return re.sub(r"[()\[\].:#*]", "", fold(heading_text(cell)))


@lru_cache(maxsize=1024)
def keys_of(column: Column) -> tuple[str, ...]:
    others = ("qtr", "q") if column.kind == "quarter" else ()
    return tuple(heading_key(name) for name in (column.name, *column.aliases, *others))


def nearest(name: str, others: Iterable[str], cutoff: float) -> str | None:
    spelling = {heading_key(other): other for other in others}
    close = difflib.get_close_matches(heading_key(name), spelling, n=1, cutoff=cutoff)
    return spelling[close[0]] if close else None


def filled_rows(grid: Grid) -> list[Row]:
    return [(number, row) for number, row in enumerate(grid, 1) if row.count("") < len(row)]


def as_header(number: int, row: list[Cell], table: Table) -> Header:
    """The columns that a row would head. A column's own name comes before an alias, and both before one with a unit."""
    keys = [heading_key(cell) for cell in row]
    found = {column: [keys.index(key) for key in keys_of(column) if key in keys] for column in table.columns}
    header = Header(number, row, {column: positions[0] for column, positions in found.items() if positions})
    if not header.columns and not all(column.numeric for column in table.columns):
        return header
    figures = [column for column in table.columns if column.kind == "number"]
    for column in (column for column in figures if column not in header.columns):
        free = (at for at, cell in enumerate(row) if cell != "" and at not in header.columns.values())
        stated = {at: stated_unit(heading_text(row[at]), column, len(figures) == 1) for at in free}
        if fitting := [(at, unit) for at, unit in stated.items() if unit is not None]:
            header.columns[column], header.units[column] = fitting[0]
            if len(fitting) > 1:
                chosen, other = (quoted(row[at]) for at, _ in fitting[:2])
                header.doubt = f"both {chosen} and {other} could be the column {column.name}. The first was read."
    return header


def no_header(candidates: list[Header], table: Table) -> InputError:
    """Why none of these rows is the header."""
    required = some((column.name for column in table.columns if not column.optional), 40)
    if not candidates:
        return InputError(f"it is empty. It needs the columns {required}.")
    best = max(candidates, key=lambda header: len(header.columns))
    if not best.columns:
        return InputError(
            f"no header row was found. Put the headings {required} above the data, "
            "separated by commas, semicolons or tabs."
        )
    unused = [text_of(cell) for at, cell in enumerate(best.cells) if cell != "" and at not in best.columns.values()]
    absent = [column for column in table.columns if not column.optional and column not in best.columns]
    missing = [
        f"'{column.name}'" + (f" (is it {quoted(close)}?)" if (close := nearest(column.name, unused, 0.6)) else "")
        for column in absent
    ]
    fixed = some(dict.fromkeys(column.unit for column in absent if column.unit and not is_free(column)))
    units = f" The figures must be in {fixed}." if fixed else ""
    return InputError(
        f"the header in row {best.row} has no column {some(missing)}. Rename or add columns to have {required}.{units}"
    )
