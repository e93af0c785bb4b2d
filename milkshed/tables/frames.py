"""From cells to checked frames: kinds, ranges, names across tables, and keys."""

import datetime
import re
from collections import Counter
from collections.abc import Callable, Mapping
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from milkshed.common.names import fold, some, suggest
from milkshed.errors import InputError
from milkshed.tables.cells import Cell, checked_text, quoted, text_of
from milkshed.tables.layout import Block
from milkshed.tables.numbers import NumberColumn
from milkshed.tables.problems import MOST_LISTED, Problems, Warn
from milkshed.tables.quarters import day_comes_first, numbered_quarters, parse_period
from milkshed.tables.schema import Column, Table
from milkshed.tables.totals import TOTALS
from milkshed.tables.units import is_free, parse_unit

Spellings = dict[str, str]  # by folded name
Errors = dict[int, str]  # by position in the column

MISSING_VALUE = "the value is missing. Fill it in."


def _key(name: str) -> str:
    """As `fold`, and R's `Upper.Midwest` is the same name. The dot in `1.1` stays."""
    return fold(re.sub(r"(?<!\d)\.|\.(?!\d)", "", name) if "." in name else name) or fold(name)


class Domains:
    """The sets of names that tables share. One that is not fully known refuses no name."""

    def __init__(self, blocks: Mapping[Table, Block], damaged: list[Table]) -> None:
        self.members: dict[str, Spellings] = {}
        self.defined_in: dict[str, dict[str, None]] = {}
        counts: dict[str, Counter[str]] = {}
        for block in blocks.values():
            for column, cells in block.cells.items():
                if not column.domain:
                    continue
                names = Counter[str]()
                for cell, count in Counter(cells).items():
                    names[text_of(cell)] += count
                counts.setdefault(column.domain, Counter()).update(names)
                if column.defines:
                    self.defined_in.setdefault(column.domain, {})[block.place] = None
                    outside = {"", *map(_key, column.extra)}
                    members = self.members.setdefault(column.domain, {})
                    members |= {key: name for name in names if (key := _key(name)) not in outside}
        for domain, names in counts.items():  # each name takes its commonest spelling
            ranked = sorted(names, key=lambda name: (bool(re.search(r"\w\.\w", name)), -names[name]))  # R's dots last
            commonest = {_key(name): name for name in reversed(ranked) if name}
            self.members[domain] = {key: commonest[key] for key in self.members.get(domain, commonest)}
        for table in damaged:
            for column in table.columns:
                if column.domain and column.defines:
                    self.defined_in.pop(column.domain, None)

    def reader(self, column: Column) -> Callable[[Cell], str]:
        """A function from a cell of this column to the name in its agreed spelling."""
        members = self.members.setdefault(column.domain, {}) if column.domain else {}
        extra = {_key(name): name for name in column.extra}
        places = self.defined_in.get(column.domain or "")
        unknown: list[str] = []

        def read(cell: Cell) -> str:
            name = checked_text(cell)
            key = _key(name)
            if isinstance(cell, datetime.date | datetime.time):
                raise InputError(f"{quoted(cell)} is a date, not a name. Format the column as text and retype it.")
            if not key:
                raise InputError("the name is missing. Fill it in.")
            if not name.isprintable() or "\ufffd" in name:
                raise InputError(f"{quoted(name)} holds a damaged or unprintable character. Retype it.")
            if key in extra:
                return extra[key]
            if column.domain and key in TOTALS and len(members) > 1:
                raise InputError(f"{quoted(name)} would be counted as one more {column.domain}. Delete rows of totals.")
            if places and key not in members:
                unknown.append(name)  # a suggestion is slow, so only those that can be listed get one
                advice = suggest(name, [*members.values(), *column.extra]) if len(unknown) <= MOST_LISTED else ""
                raise InputError(f"{quoted(name)} is not a {column.domain} in {' or '.join(places)}. {advice}")
            return members.setdefault(key, name)

        return read


def build_frames(
    blocks: Mapping[Table, Block], damaged: list[Table], problems: Problems, warn: Warn
) -> dict[str, pd.DataFrame]:
    _check_stated_units(blocks, problems, warn)
    domains = Domains(blocks, damaged)
    numbers = {
        table: {
            column: NumberColumn(column, cells, block.delimiter)
            for column, cells in block.cells.items()
            if column.numeric
        }
        for table, block in blocks.items()
    }
    marks = {table: {mark for column in numbers[table].values() for mark in column.votes} for table in blocks}
    # Comma-separated files that were saved together show whether `"1,234"` in one of them has a thousands separator.
    together = [table for table, block in blocks.items() if block.delimiter == ","]
    if set().union(*(marks[table] for table in together)) == {"."}:
        for table in together:
            marks[table].add(".")
    return {
        table.name: _frame(block, table, numbers[table], marks[table], domains, problems)
        for table, block in blocks.items()
    }


def _check_stated_units(blocks: Mapping[Table, Block], problems: Problems, warn: Warn) -> None:
    """Say what is converted. Columns whose unit the user chooses are not converted, so they must agree."""
    groups: dict[str, dict[tuple[str, str], str]] = {}
    for block in blocks.values():
        for column in block.cells:
            stated = block.units.get(column, "")
            if is_free(column):
                groups.setdefault(column.unit, {})[block.place, column.name] = stated
            elif (factor := block.factors.get(column, 1)) != 1:
                message = f"{column.name} is in '{stated}', and was multiplied by {factor:,.10g} to give {column.unit}."
                warn(block.place, message, aloud=False)
    for columns in groups.values():
        stating = {where: stated for where, stated in columns.items() if stated}
        silent = some(f"{name} in {place}" for place, name in columns if (place, name) not in stating)
        for (place, name), stated in islice(stating.items(), 1):
            for (other_place, other_name), other in stating.items():
                if parse_unit(other) != parse_unit(stated):
                    fault = f"{other_name} is in '{other}', but {name} in {place} is in '{stated}'"
                    problems.add(other_place, f"{fault}. Convert the figures to one unit.")
            if silent:
                warn(place, f"{name} is in '{stated}', which was taken to be the unit of {silent} too.")


def _frame(
    block: Block,
    table: Table,
    numbers: dict[Column, NumberColumn],
    marks: set[str],
    domains: Domains,
    problems: Problems,
) -> pd.DataFrame:
    declared = [column for column in table.columns if column in block.cells]
    data: dict[str, Any] = {}
    bad_keys: set[int] = set()
    for column in dict.fromkeys([*declared, *block.cells]):
        if column.numeric:
            data[column.name], errors = _numbers(column, numbers[column], marks, block.factors.get(column, 1.0))
        else:
            data[column.name], errors = _words(column, block, domains)
        _report(errors, block, column, problems)
        if column.name in table.key:
            bad_keys.update(errors)
    _check_key({name: data[name] for name in table.key if name in data}, bad_keys, block, problems)
    return pd.DataFrame(data, index=pd.Index(np.array(block.rows, dtype=np.int64)))


def _numbers(column: Column, cells: NumberColumn, marks: set[str], factor: float) -> tuple[np.ndarray, Errors]:
    values = cells.values(marks) * factor
    checks = [(np.isinf(values), "is too large. Write a finite number.")]
    if column.positive:
        checks.append((values <= 0, "must be above zero. Correct it."))
    if column.low is not None:
        fault = "is negative" if column.low == 0 else f"is below {column.low:g}"
        checks.append((values < column.low, f"{fault}. It must be {column.low:g} or more."))
    if column.high is not None:
        checks.append((values > column.high, f"is above {column.high:g}, the most it can be. Check its unit."))
    if column.kind == "integer":
        checks.append(((np.floor(values) < values) | (abs(values) > 2**53), "is not a whole number. Correct it."))
    errors = cells.errors
    for failed, message in checks:
        for position in np.flatnonzero(failed).tolist():
            errors.setdefault(position, f"{quoted(cells.cells[position])} {message}")
    empty = np.isnan(values)
    if not column.blanks:
        for position in np.flatnonzero(empty).tolist():
            errors.setdefault(position, MISSING_VALUE)
    if column.kind == "integer" and not errors and not empty.any():
        return values.astype(np.int64), errors
    return values + 0.0, errors  # adding zero turns -0.0 into 0.0


def _words(column: Column, block: Block, domains: Domains) -> tuple[list[Any], Errors]:
    cells = block.cells[column]
    distinct = list(dict.fromkeys(cells))
    read: Callable[[Cell], str] = _free_text
    if column.kind == "name":
        read = domains.reader(column)
    elif column.kind == "quarter" and (numbered := numbered_quarters(distinct)):
        read = numbered.__getitem__
    elif column.kind in ("quarter", "month"):
        read = partial(parse_period, kind=column.kind, day_first=day_comes_first(distinct, column.kind))
    parsed: dict[Cell, Any] = {}
    refused = {}
    for cell in distinct:
        try:
            if cell == "" and not column.blanks:
                raise InputError(MISSING_VALUE)
            parsed[cell] = np.nan if cell == "" else read(cell)
        except InputError as error:
            parsed[cell], refused[cell] = np.nan, str(error)
    errors = {position: refused[cell] for position, cell in enumerate(cells) if cell in refused} if refused else {}
    return [parsed[cell] for cell in cells], errors


def _free_text(cell: Cell) -> str:
    return checked_text(cell) if str(cell).startswith("#") else text_of(cell)


def _report(errors: Errors, block: Block, column: Column, problems: Problems) -> None:
    """One line for each distinct fault: a name misspelt in fifty rows is one problem."""
    positions: dict[str, list[int]] = {}
    for position in sorted(errors):
        fault = "ambiguous" if " is ambiguous: " in errors[position] else errors[position]
        positions.setdefault(fault, []).append(position)
    for first, *others in islice(positions.values(), MOST_LISTED):
        rows = list(dict.fromkeys(block.rows[at] for at in others if block.rows[at] != block.rows[first]))
        also = f" Likewise row{'s' * (len(rows) > 1)} {some(map(str, rows))}." if rows else ""
        problems.add(block.where(first, column), errors[first] + also)
    problems.count_more(len(positions) - MOST_LISTED)


def _check_key(key: dict[str, Any], bad_keys: set[int], block: Block, problems: Problems) -> None:
    keys = list(zip(*key.values(), strict=True))
    if len(set(keys)) == len(keys):
        return
    first: dict[tuple[Any, ...], int] = {}
    repeats = [at for at, values in enumerate(keys) if at not in bad_keys and first.setdefault(values, at) != at]
    for position in repeats[:MOST_LISTED]:
        named = ", ".join(f"{name} {quoted(value)}" for name, value in zip(key, keys[position], strict=True))
        row, earlier = block.rows[position], block.rows[first[keys[position]]]
        original = "another column" if row == earlier else f"row {earlier}"
        problems.add(block.at(row), f"{named} is a duplicate of {original}. Delete one, or combine the two.")
    problems.count_more(len(repeats) - MOST_LISTED)
