"""From a file's rows to a table's columns of cells, whether it is laid out long or as a matrix."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice, pairwise

from milkshed.errors import InputError
from milkshed.tables.cells import SPREADSHEET_ERRORS, UNCALCULATED, Cell, quoted, text_of
from milkshed.tables.footers import split_notes, without_marks
from milkshed.tables.header import MOST_TITLE_ROWS, Header, Row, as_header, heading_key, nearest, no_header
from milkshed.tables.matrix import find_matrix
from milkshed.tables.numbers import is_blank, is_number
from milkshed.tables.problems import MOST_LISTED, Problems, Warn
from milkshed.tables.quarters import with_year
from milkshed.tables.schema import Column, Table
from milkshed.tables.totals import TOTALS, says_total
from milkshed.tables.units import factor_for, other_unit_in, parse_unit

REMARKS = ("note", "notes", "remark", "remarks", "comment", "comments", "source", "unit", "units")


@dataclass
class Block:
    """A table's cells by column, not yet parsed."""

    place: str
    delimiter: str | None  # None in a workbook
    rows: list[int]
    cells: dict[Column, Sequence[Cell]]
    across: Sequence[str] | None = None  # in a matrix, the heading above each value
    units: dict[Column, str] = field(default_factory=dict)  # as the headings state them
    factors: dict[Column, float] = field(default_factory=dict)  # from those units to the columns' own
    records: dict[int, str] = field(default_factory=dict)  # the labels of each row, in a GDX file

    def at(self, row: int) -> str:
        return f"{self.place}, row {row}" + (f" ({self.records[row]})" if row in self.records else "")

    def where(self, position: int, column: Column) -> str:
        heading = quoted(self.across[position]) if self.across and column.numeric else column.name
        return f"{self.at(self.rows[position])}, column {heading}"


def find_header(rows: list[Row], table: Table) -> Header:
    candidates = []
    for number, row in rows[:MOST_TITLE_ROWS]:
        if (header := as_header(number, row, table)).is_complete(table):
            return header
        candidates.append(header)
    if table.matrix and (matrix := find_matrix(rows, candidates, table)):
        return matrix
    raise no_header(candidates, table)


def cut_block(
    rows: list[Row], header: Header, table: Table, place: str, delimiter: str | None, problems: Problems, warn: Warn
) -> Block:
    where = f"{place}, row {header.row}"
    if header.doubt:
        warn(where, header.doubt)
    body, notes = split_notes(_below_units([row for row in rows if row[0] > header.row], header), header, place, warn)
    if not body and not table.optional:
        raise InputError(f"there are no rows below the header in row {header.row}. Add the data.")
    body = _filled_down(_whole_rows(without_marks(body, notes), header, place, problems), header, table, place, warn)
    _check_remarks([*(row for row in rows if row[0] < header.row), *notes], body, header, table, place, warn)
    if table.matrix and header.top:
        return _unstack(body, header, header.top, table.column(table.matrix[2]), place, delimiter, warn)
    body, year_at = _joined_periods(body, header)
    columns = header.columns | _other_columns(body, header, table, year_at, where, problems)
    cells: dict[Column, Sequence[Cell]] = {column: [row[at] for _, row in body] for column, at in columns.items()}
    block = Block(place, delimiter, [number for number, _ in body], cells)
    for column, stated in header.units.items():
        if stated:
            try:
                block.units[column], block.factors[column] = stated, factor_for(stated, column)
            except InputError as error:
                problems.add(where, f"the column {quoted(header.cells[columns[column]])} {error}")
    return block


def _below_units(body: list[Row], header: Header) -> list[Row]:
    """A row of units just below the header counts as part of it."""
    first = dict(enumerate(map(text_of, body[0][1]))) if body else {}
    stated = {column: first.get(at, "").strip("()[]") for column, at in header.columns.items() if column.numeric}
    if any(is_number(text) for text in first.values()) or not any(map(parse_unit, stated.values())):
        return body
    header.units |= {column: unit for column, unit in stated.items() if unit.strip("-–")}
    return body[1:]


def _check_remarks(remarks: list[Row], body: list[Row], header: Header, table: Table, place: str, warn: Warn) -> None:
    """Only a heading's unit is acted on. One in a title, a footnote, a corner or a column of units is pointed out."""
    figures = [column for column in table.columns if column.kind == "number"]
    if len(figures) != 1 or header.units.get(figures[0]):
        return
    texts = {" ".join(map(text_of, row)).strip(): number for number, row in remarks}
    for at, cell in enumerate(header.cells):
        if header.top and at in header.columns.values():
            texts[text_of(cell)] = header.row
        elif heading_key(cell) in ("unit", "units") and at not in header.columns.values():
            texts |= {text_of(row[at]): number for number, row in reversed(body)}
    for text, number in texts.items():
        if word := other_unit_in(text, figures[0]):
            read = f"the figures were read as {figures[0].unit}"
            warn(f"{place}, row {number}", f"it says '{word}', but {read}. If they are not, convert them.")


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


def _filled_down(body: list[Row], header: Header, table: Table, place: str, warn: Warn) -> list[Row]:
    """A pivot table writes a name once, at the head of its group of rows. One empty cell is no such pattern."""
    keys = sorted(at for column, at in header.columns.items() if column.name in table.key and not column.blanks)
    for at in keys[:-1]:
        names = [row[at] for _, row in body]
        if names.count("") < max(2, len(names) / 3) or names[0] == "" or any(a == b != "" for a, b in pairwise(names)):
            continue
        filled = body[:1]
        for number, row in body[1:]:
            filled.append((number, [*row[:at], filled[-1][1][at] if row[at] == "" else row[at], *row[at + 1 :]]))
        body = filled
        warn(place, f"each empty cell under {quoted(header.cells[at])} was given the name above it.")
    return body


def _joined_periods(body: list[Row], header: Header) -> tuple[list[Row], int | None]:
    """Join a column of years to one of quarters or months, and say where the years were. A blank year is the last."""
    year_at = next((at for at, cell in enumerate(header.cells) if heading_key(cell) in ("year", "yr")), None)
    periods = [(at, column.kind) for column, at in header.columns.items() if column.kind in ("quarter", "month")]
    if len(periods) != 1 or year_at is None or year_at in header.columns.values():
        return body, None
    (at, kind), joined, year = periods[0], [], ""
    for number, row in body:
        year = text_of(row[year_at]) or year
        joined.append((number, [*row[:at], with_year(row[at], year, kind), *row[at + 1 :]]))
    return joined, year_at


def _other_columns(
    body: list[Row], header: Header, table: Table, year_at: int | None, where: str, problems: Problems
) -> dict[Column, int]:
    """Check the undeclared columns, and return those that the table keeps."""
    seen = {heading_key(header.cells[at]) for at in header.columns.values()}
    absent = [column.name for column in table.columns if column not in header.columns]
    kept = {}
    for at, cell in enumerate(header.cells):
        name, key = text_of(cell), heading_key(cell)
        if not key or at == year_at or at in header.columns.values():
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


def _unstack(
    body: list[Row], header: Header, top: Column, value: Column, place: str, delimiter: str | None, warn: Warn
) -> Block:
    """One row for each filled cell of a matrix, leaving out its totals."""
    labels = {at: column for column, at in header.columns.items() if not column.numeric}
    named = {(text_of(row[at]), column) for _, row in body for at, column in labels.items()}
    named |= {(name, top) for name in header.across.values()}
    totals = {name for name, column in named if says_total(name, column.domain or column.name)}
    for name in sorted(name for name in totals if heading_key(name) not in TOTALS):
        warn(place, f"{quoted(name)} was left out as a total. If it is not one, rename it.")
    across = {
        at: name
        for at, name in header.across.items()
        if name not in totals and not (heading_key(name) in REMARKS and not any(is_number(row[at]) for _, row in body))
    }
    body = [(number, row) for number, row in body if not any(text_of(row[at]) in totals for at in labels)]
    filled = [(number, row, at) for number, row in body for at in across if row[at] != ""]
    if gaps := sum(row[at] == "NA" for _, row, at in filled):  # how R writes an empty cell
        warn(place, f"{gaps:,} cells of the matrix say NA, and were read as empty. Fill in any that are not nothing.")
        filled = [(number, row, at) for number, row, at in filled if row[at] != "NA"]
    if all(is_blank(row[at]) for _, row, at in filled):
        raise InputError(f"the matrix below row {header.row} has no values. Add the data.")
    names = [across[at] for _, _, at in filled]
    cells: dict[Column, Sequence[Cell]] = {
        column: [row[at] for _, row, _ in filled] for column, at in header.columns.items()
    }
    cells |= {top: names, value: [row[at] for _, row, at in filled]}
    return Block(place, delimiter, [number for number, _, _ in filled], cells, names)
