"""Tables as GAMS and R write them, whose headings say only `Dim1, Dim2, Val`, or nothing above the row names."""

import re

from milkshed.errors import InputError
from milkshed.tables.cells import Cell, text_of
from milkshed.tables.header import Row, as_header, heading_key, keys_of
from milkshed.tables.matrix import role_of
from milkshed.tables.numbers import is_number
from milkshed.tables.schema import Column, Table

VALUE, TEXT = "Val", "Text"  # gdxdump's headings for a parameter's figures and for a set's descriptions
NO_LABEL = "-"  # stands for an empty cell among a record's labels

_ANONYMOUS = re.compile(r"(dim|var|uni|v)\d+|uni|[a-z]?")


def labels_and_figures(table: Table) -> tuple[list[Column], list[Column]]:
    """The columns that are a GAMS parameter's indices, in order, and those that hold its values."""
    labels = [
        column
        for column in table.columns
        if not column.numeric or (column.kind == "integer" and column.name in table.key)
    ]
    return labels, [column for column in table.columns if column not in labels]


def is_stacked(table: Table) -> bool:
    """Where a table has several columns of figures, a last index says which one each value belongs to."""
    return len(labels_and_figures(table)[1]) > 1 or table.other_columns


def with_row_names(rows: list[Row], table: Table) -> list[Row]:
    """R's `write.table` puts no heading above the row names, which are counters or the names of a matrix."""
    if len(rows) < 2 or any(len(row) != len(rows[0][1]) + 1 or row[-1] == "" for _, row in rows[1:]):
        return rows
    (number, header), *body = rows
    named = {heading_key(cell) for cell in header} & {key for column in table.columns for key in keys_of(column)}
    are_counters = all(row[0].isdigit() for _, row in body) and not all(is_number(row[1]) for _, row in body)
    return [(number, ["", *header]), *body] if are_counters or (table.matrix and not named) else rows


def with_headings(rows: list[Row], table: Table) -> list[Row]:
    """The rows under the table's own headings, if they are a dump. Indices without a name take the documented order."""
    if not rows:
        return rows
    (number, header), *body = rows
    keys = [heading_key(cell) for cell in header]
    labels, figures = labels_and_figures(table)
    if (
        body and keys[0] == "" and len(keys) > 2 and all(str(row[0]).isdigit() for _, row in body)
    ):  # R's or pandas' counter
        unnumbered = [(at, row[1:]) for at, row in rows]
        return rows if (named := with_headings(unnumbered, table)) is unnumbered else named
    is_dump = header[-1] == VALUE or (
        keys[-1] in ("val", "value", "freq") and all(_ANONYMOUS.fullmatch(key) for key in keys[:-1])
    )
    if is_dump and figures and not set(figures) & set(_headed(rows[0], table)):
        return _parameter(rows, table, labels, figures)
    if figures and header[-1] == TEXT and len(header) == 2 and not as_header(number, header, table).is_complete(table):
        raise InputError("it is a set, where a parameter with figures is needed. Rename the set.")
    if not figures and (header[-1] == TEXT or keys[0] == "dim1"):
        return [(number, _named(header[: len(labels)], labels) + header[len(labels) :]), *body]
    count = next((at for at, key in enumerate(keys) if key != f"dim{at + 1}"), len(keys))
    # gdxdump can also spread the last index across the top.
    if (
        1 < count == len(labels) - 1
        and figures
        and not is_stacked(table)
        and all(len(row) == len(header) for _, row in body)
    ):
        spread = [(at, row[:count], zip(header[count:], row[count:], strict=True)) for at, row in body]
        long = [(at, [*index, name, value]) for at, index, cells in spread for name, value in cells if value != ""]
        return [(number, [column.name for column in (*labels, *figures)]), *long]
    if 0 < count <= len(labels):
        return [(number, [column.name for column in labels[:count]] + header[count:]), *body]
    return rows


def _headed(row: Row, table: Table) -> list[Column]:
    """The columns that a row heads, apart from its last cell."""
    return list(as_header(row[0], row[1][:-1], table).columns)


def _parameter(rows: list[Row], table: Table, labels: list[Column], figures: list[Column]) -> list[Row]:
    number, header = rows[0]
    body = [(at, ["" if cell == NO_LABEL else cell for cell in row[:-1]] + row[-1:]) for at, row in rows[1:]]
    stacked = is_stacked(table)
    indices, needed = header[: -1 - stacked], [column for column in labels if not column.optional]
    has_counter = any(column.name in table.key for column in figures)  # nothing else tells such rows apart
    if not len(needed) <= len(indices) <= len(labels) + has_counter or any(len(row) != len(header) for _, row in body):
        order = ", ".join([*(column.name for column in needed), *["*"] * stacked])
        last = f", where * is the name of a column, such as {figures[0].name}" * stacked
        raise InputError(f"its records do not have the indices {table.name}({order}){last}. Write it with those.")
    headings = _named(indices[: len(labels)], labels) + ["point"] * (len(indices) > len(labels))
    if not stacked:
        return [(number, [*headings, figures[0].name]), *body]

    records: dict[tuple[Cell, ...], tuple[int, dict[str, Cell]]] = {}
    spelling: dict[str, Cell] = {}
    for at, (*index, name, value) in body:
        _, record = records.setdefault(tuple(index), (at, {}))
        spelling.setdefault(key := heading_key(name), name)
        if key in record:
            raise InputError(f"row {at} gives {text_of(name)} a second time. Delete one of the two.")
        record[key] = value
    # GAMS stores no zeros. Only where a column may have gaps is an absent record a gap.
    zeros = {key for column in figures if not column.blanks for key in keys_of(column)}
    for column in figures:
        if not column.optional and not spelling.keys() & set(keys_of(column)) and spelling.keys() <= zeros:
            spelling[keys_of(column)[0]] = column.name
    wide = [
        (at, [*index, *(record.get(key, 0 if key in zeros else "") for key in spelling)])
        for index, (at, record) in records.items()
    ]
    return [(number, [*headings, *spelling.values()]), *wide]


def _named(indices: list[Cell], labels: list[Column]) -> list[Cell]:
    """An index that is called like a column is that column, wherever it stands."""
    known: dict[int, str] = {}
    for column in labels[: len(indices)]:
        fitting = [
            at
            for at, cell in enumerate(indices)
            if heading_key(cell) in keys_of(column) or role_of(cell) == column.name
        ]
        if len(fitting) == 1 and fitting[0] not in known:
            known[fitting[0]] = column.name
    rest = (column.name for column in labels if column.name not in known.values())
    return [known.get(at) or next(rest) for at in range(len(indices))]
