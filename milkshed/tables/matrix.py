"""A table as a matrix: finding its header, and reading from its corner which way round it is."""

import re
from dataclasses import replace

from milkshed.errors import InputError
from milkshed.tables.cells import Cell, quoted, text_of
from milkshed.tables.header import Header, Row, heading_key, heading_text, keys_of
from milkshed.tables.numbers import is_blank, is_number
from milkshed.tables.schema import Column, Table

_ORIGIN = re.compile(
    r"from|von|orig\w*|source\w*|src|send\w*|ship(per|ping)s?|export(er|ing)s?|suppl\w+|sell\w+|produc(er|ing)s?"
)
_DESTINATION = re.compile(
    r"to|into|nach|dest\w*|dst|rec[ei]+[vp]\w+|import(er|ing)s?|buy\w+|purchas\w+|consum\w+|target|sink|demand\w*"
)
_NEUTRAL = re.compile(r"(regions?|states?|places?|orders?|names?|rowlabels|rownames|index|x|i|dim1|unnamed0)?")
_END, _EDGE = r"(origin|destination|exporter|importer)s?", r"(row|column|side|top)s?"
_REMARK = re.compile(
    rf"\b{_END}\W+(?:(?:are|is|in|by|on|down|across|along|the)\W+)*{_EDGE}\b|\b{_EDGE}\W+(?:(?:are|is|show|the)\W+)*{_END}\b"
)
_OTHER = {"origin": "destination", "destination": "origin"}


def role_of(cell: Cell) -> str:
    """`origin` or `destination`, whichever a heading speaks of first, or ""."""
    return next(iter(_roles(cell)), "")


def _words(cell: Cell) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text_of(cell)).lower())


def _roles(cell: Cell) -> list[str]:
    patterns = {"origin": _ORIGIN, "destination": _DESTINATION}
    return [role for word in _words(cell) for role, pattern in patterns.items() if pattern.fullmatch(word)]


def find_matrix(rows: list[Row], candidates: list[Header], table: Table) -> Header | None:
    assert table.matrix
    side, top, value = map(table.column, table.matrix)
    if any(side in header.columns and top in header.columns for header in candidates):
        return None  # a long table with a wrong heading
    beside = [column for column in table.columns if column not in (side, top, value) and not column.optional]
    by_corner, is_flow = None, side.domain == top.domain
    for index, header in enumerate(candidates):
        below = [row for _, row in rows[index + 1 : index + 200]]
        columns = {column: at for column, at in header.columns.items() if column not in (top, value)}
        if not below or any(column not in columns for column in beside):
            continue
        free = (at for at, cell in enumerate(below[0]) if cell != "" and at not in columns.values())
        corner_at = columns.setdefault(side, header.columns.get(top, next(free, len(header.cells))))
        across = {
            at: heading_text(cell) for at, cell in enumerate(header.cells) if cell != "" and at not in columns.values()
        }
        headings = {heading_key(name) for name in across.values()}
        if corner_at >= len(header.cells) or not across or headings & {*keys_of(top), *keys_of(value)}:
            continue
        corner = heading_key(header.cells[corner_at])
        labels = {heading_key(row[corner_at]): row[corner_at] for row in below if corner_at < len(row)}
        as_in_r = {_as_r_writes(label): text_of(label) for label in labels.values()}
        across = {at: as_in_r.get(name, name) for at, name in across.items()}
        headings = {heading_key(name) for name in across.values()}
        found = Header(header.row, header.cells, columns, across, top)
        if 2 * len(headings & labels.keys()) >= min(len(headings), len(labels)):
            if corner and corner in labels.keys() - headings and not corner.startswith(keys_of(side)):
                raise InputError(
                    f"the matrix in row {header.row} has no corner cell, so its headings stand one column too far "
                    f"left. Begin that row with '{side.name}'."
                )
            return _directed(found, rows, side, top)
        if by_corner or not all(is_blank(cell) or is_number(cell) for at, cell in enumerate(below[0]) if at in across):
            continue
        if not is_flow and corner.startswith(keys_of(top)) and side not in header.columns:
            by_corner = _turned(found, side, top)
        elif _NEUTRAL.fullmatch(corner) or corner.startswith(keys_of(side)) or _roles(header.cells[corner_at]):
            by_corner = found
    return _directed(by_corner, rows, side, top) if by_corner and is_flow else by_corner


def _as_r_writes(name: Cell) -> str:
    """R makes a column's name of letters, digits and dots, with a letter first."""
    return re.sub(r"^(?=[\d_])", "X", re.sub(r"[^\w.]", ".", text_of(name)))


def _turned(header: Header, side: Column, top: Column) -> Header:
    columns = {top if column == side else column: at for column, at in header.columns.items()}
    return replace(header, columns=columns, top=side)


def _directed(header: Header, rows: list[Row], side: Column, top: Column) -> Header:
    """Origins are down the side unless the matrix says otherwise. A lone `To` might speak of either edge."""
    above, below = [row for row in rows if row[0] < header.row], [row for row in rows if row[0] > header.row]
    corner = header.cells[header.columns[side]]
    roles = _roles(corner) or (["destination"] if heading_key(corner).startswith(keys_of(top)) else [])
    remarks = (cell for _, row in above + below[-5:] for cell in row if isinstance(cell, str))
    told = _roles_of_rows(corner)
    signs = told.union(*map(_roles_of_rows, remarks))  # what the names down the side are said to be
    if over := _role_of_top(header, above):
        signs.add(_OTHER[over])
    if roles and not told and (roles[0] == "origin" or ("\\" in str(corner) and len(set(roles)) == 2)):
        signs.add(roles[0])
    if signs == {"destination"}:
        doubt = f"each row of the matrix was read as a {top.name} and each column as an {side.name}, as it is labelled."
        return replace(_turned(header, side, top), doubt=doubt)
    is_ambiguous = len(signs) == 2 or (roles[:1] == ["destination"] and not signs)
    if (is_ambiguous or not signs) and _is_symmetric(header, below, side):
        return header
    remedy = f"Put each {side.name} in a row and each {top.name} in a column, with '{side.name}' in the corner"
    if is_ambiguous:
        raise InputError(
            f"the corner of the matrix in row {header.row} says {quoted(corner)}, so its direction is ambiguous. "
            f"{remedy}. Or, if each row is a {top.name}, write '{top.name} \\ {side.name}' there."
        )
    if not signs and not _NEUTRAL.fullmatch(heading_key(corner)):
        doubt = (
            f"the corner of the matrix, {quoted(corner)}, gives no direction, so each row was read as an {side.name}"
        )
        return replace(header, doubt=f"{doubt}. {remedy}.")
    return header


def _roles_of_rows(cell: Cell) -> set[str]:
    """What a remark such as `Rows are destinations` or `origins across the top` makes of the rows."""
    said = [(role_of(found[1] or found[4]), found[2] or found[3]) for found in _REMARK.finditer(str(cell).lower())]
    return {role if edge in ("row", "side") else _OTHER[role] for role, edge in said}


def _role_of_top(header: Header, above: list[Row]) -> str:
    """What a word such as `Origin`, set just over the headings, makes of them."""
    number, row = above[-1] if above else (0, [])
    spanners = {text_of(cell) for at, cell in enumerate(row) if at in header.across and cell != ""}
    if number != header.row - 1 or len(spanners) != 1:
        return ""
    (spanner,) = spanners
    others = [word for word in _words(spanner) if not role_of(word) and not _NEUTRAL.fullmatch(word)]
    return "" if others else role_of(spanner)


def _is_symmetric(header: Header, below: list[Row], side: Column) -> bool:
    """Then its direction does not matter, as with most tables of distances."""
    others = [at for column, at in header.columns.items() if column != side]
    across = {at: heading_key(name) for at, name in header.across.items()}
    cells = {
        (label, name, *(row[other] for other in others)): row[at]
        for _, row in below
        if len(row) > max(*across, *header.columns.values()) and (label := heading_key(row[header.columns[side]]))
        for at, name in across.items()
        if row[at] != ""
    }
    return all(cells.get((to, start, *rest)) == cell for (start, to, *rest), cell in cells.items())
