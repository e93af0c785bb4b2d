"""Where the tables come from: a folder, a workbook, a GDX file or one table's file."""

import hashlib
import os
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path

import pandas as pd

from milkshed.common.hashes import keep_hash
from milkshed.common.names import some
from milkshed.errors import InputError
from milkshed.tables import delimited, places
from milkshed.tables.cells import MOST_BYTES, Grid, text_of
from milkshed.tables.dumps import with_headings, with_row_names
from milkshed.tables.finder import Finder
from milkshed.tables.frames import build_frames
from milkshed.tables.gdx import Gdx
from milkshed.tables.header import filled_rows
from milkshed.tables.layout import Block, cut_block, find_header
from milkshed.tables.places import UNREADABLE_SUFFIXES, Company, Location, is_book, is_gdx, naming
from milkshed.tables.problems import TRUST, Problems, log_warning
from milkshed.tables.schema import Table
from milkshed.tables.totals import find_totals
from milkshed.tables.workbook import Workbook


class Source:
    """A folder of files named like the tables, a workbook or GDX file that holds them, or the file of the only one."""

    def __init__(self, path: str | os.PathLike[str], builtin: bool = False, trusted: bool = False) -> None:
        self.path = Path(os.path.expanduser(path))
        self.builtin = builtin
        self.trusted = trusted  # the user says that figures of an odd size are meant
        self.warnings: list[str] = []  # they go into the result's notes
        self.hashes: dict[str, str] = {}  # SHA-256 of every file read so far, by name
        self._is_quiet = False
        self._accounted_for: set[str] = set()  # the files and sheets that were read, or named in a warning
        self._books: dict[Path, Workbook | Gdx] = {}
        self._read_from: dict[str, Block] = {}
        if not os.path.exists(self.path):
            raise InputError(f"{self.path}: there is no such folder or file. Check the path.")

    def beside(self, path: str | os.PathLike[str], builtin: bool = False) -> "Source":
        """A further input of the same run, such as one download. Its hashes and warnings are kept with these."""
        other = Source(path, builtin, self.trusted)
        other.hashes, other.warnings, other._is_quiet = self.hashes, self.warnings, self._is_quiet
        other._accounted_for, other._books = self._accounted_for, self._books
        if other.path == self.path:
            other._company = self._company
        return other

    def detached(self, path: str | os.PathLike[str] | None = None) -> "Source":
        """The same data, or a copy at `path`, for a worker. It leaves the printing of warnings to the main process."""
        other = Source(path or self.path, self.builtin, self.trusted)
        other._is_quiet, other._company = True, self._company
        return other

    def warn(self, where: str, message: str, aloud: bool = True) -> None:
        """Tell the user once, on standard error and in the result's notes."""
        line = f"{where}: {message}" if where else message
        self._accounted_for.add(where)
        if line not in self.warnings:
            self.warnings.append(line)
            log_warning(where, message, aloud and not self._is_quiet)

    def doubt(self, where: str, message: str, problems: Problems) -> None:
        """Refuse what is almost surely a slip. If the user vouches for the data, only warn."""
        if self.trusted:
            self.warn(where, f"{message} The figures are used as given, as --trust-data asks.")
        else:
            problems.add(where, f"{message} {TRUST}")

    def warn_of_unread(self, known: Iterable[Path] = ()) -> None:
        """Once all is loaded, name the files and sheets that played no part. `known` are files that flags name."""
        if self.builtin:
            return
        sheets = [Location(path, name) for path, book in self._books.items() for name in book.filled_sheets()]
        # A file that was not read at all is named once, and not by its sheets.
        sheets = [sheet for sheet in sheets if sheet.path.name in self._accounted_for and not sheet.is_prose]
        files = [path.name for path in self.files()] if self.path.is_dir() else []
        settled = self._accounted_for | {path.name for path in known}
        if unread := [name for name in (*files, *self._company.strays) if name not in settled]:
            self.warn(some(unread, 20), "not read, being no table or download that this run uses.")
        for path in dict.fromkeys(sheet.path for sheet in sheets):
            own = [sheet for sheet in sheets if sheet.path == path]
            left = [sheet.sheet or "" for sheet in own if str(sheet) not in settled]
            if 0 < len(left) < len(own):
                parts = places.part_of(path) + "s" * (len(left) > 1)
                self.warn(f"{path.name}, {parts} {some(left, 20)}", "not read, being no table that this run uses.")

    def files(self, with_outputs: bool = False) -> list[Path]:
        """The files that may hold tables. A readme is left out and so, unless asked for, is what a run wrote there."""
        if not self.path.is_dir():
            return [self.path]
        paths = [path for path in places.listing(self.path) if places.may_hold_a_table(path)]
        skipped = () if with_outputs else self._company.outputs
        return [path for path in paths if path.name not in skipped and not Location(path).is_prose]

    def has(self, table_name: str) -> bool:
        return table_name in self._read_from or any(found.holds(table_name) for found in self._locations())

    def where(self, table_name: str, row: int | None = None) -> str:
        """A table or one of its rows, as a message should name it."""
        if block := self._read_from.get(table_name):
            return block.place if row is None else block.at(row)
        found = next((location for location in self._locations() if location.holds(table_name)), table_name)
        return str(found) if row is None else f"{found}, row {row}"

    def grid(self, path: Path, sheet: str | None = None) -> Grid:
        """The cells of a file, or of a workbook's sheet (by default the first shown that has any). `grid[0]` is row 1.

        Text is stripped, and an empty cell is "". A workbook also gives numbers and dates.
        """
        path = Path(path)
        with naming(path.name):
            if is_book(path):
                book = self._book(path)
                sheets = [sheet] if sheet else sorted(book.sheets, key=book.hidden.__contains__)
                return next(filter(None, map(book.grid, sheets)), [])
            text = self._text(path)
            return delimited.split(text, delimited.delimiters(text)[0])

    def read(self, tables: Iterable[Table]) -> dict[str, pd.DataFrame]:
        """The tables by name, indexed by the row numbers that the user sees. Absent optional tables are left out."""
        tables, problems = list(tables), Problems()
        finder = self._finder(tables)
        blocks, damaged = {}, []
        for table in tables:
            count = len(problems)
            try:
                if location := finder.locate(table):
                    self._accounted_for |= {location.path.name, str(location)}
                    with naming(str(location)):
                        blocks[table] = self._read_from[table.name] = self._block(location, table, problems)
            except InputError as error:
                problems.add("", str(error))
            if len(problems) > count:
                damaged.append(table)
        frames = build_frames(blocks, damaged, problems, self.warn)
        problems.raise_if_any()
        for table, block in blocks.items():
            for row, evidence, is_sure in find_totals(frames[table.name], table):
                if is_sure:
                    self.doubt(block.at(row), f"{evidence} Delete rows of totals.", problems)
                else:
                    self.warn(block.at(row), f"{evidence} If it is a total, delete its rows.", not self.trusted)
        problems.raise_if_any()
        return frames

    @cached_property
    def _company(self) -> Company:
        return places.company_in(self.path) if self.path.is_dir() and not self.builtin else Company()

    def _locations(self) -> list[Location]:
        if self.path.is_dir() or not is_book(self.path):
            return [Location(path) for path in self.files(with_outputs=True)]
        with naming(self.path.name):
            return [Location(self.path, sheet) for sheet in self._book(self.path).sheets]

    def _finder(self, tables: list[Table]) -> Finder:
        locations = self._locations()
        taken = self._company.outputs | self._accounted_for if self.path.is_dir() else frozenset()
        spare = [one for one in locations if str(one) not in taken and not any(one.holds(t.name) for t in tables)]
        return Finder(self.path, tables, locations, spare, self._book, self.warn)

    def _block(self, location: Location, table: Table, problems: Problems) -> Block:
        place = str(location)
        if location.sheet:
            book = self._book(location.path)
            rows = with_headings(filled_rows(book.grid(location.sheet)), table)
            block = cut_block(rows, find_header(rows, table), table, place, book.delimiter, problems, self.warn)
            if hidden := sorted(book.hidden_rows(location.sheet) & set(block.rows)):
                self.warn(place, f"rows that are hidden or filtered out were read too: {some(map(str, hidden))}.")
            if is_gdx(location.path):
                labels = [cells for column, cells in block.cells.items() if column.name in table.key]
                block.records = {
                    row: ".".join(map(text_of, key)) for row, *key in zip(block.rows, *labels, strict=True)
                }
            return block
        text = self._text(location.path)
        failures = []
        for delimiter in delimited.delimiters(text):  # the right one is the one that reveals the header
            try:
                rows = filled_rows(delimited.split(text, delimiter))
                rows = with_headings(with_row_names(rows, table) if text.startswith('"') else rows, table)
                header = find_header(rows, table)
            except InputError as error:
                failures.append(error)
            else:
                return cut_block(rows, header, table, place, delimiter, problems, self.warn)
        raise failures[0]

    def _text(self, path: Path) -> str:
        return delimited.decode(self._bytes(path), path.name, self.warn)

    def _book(self, path: Path) -> Workbook | Gdx:
        if path not in self._books:
            self._books[path] = (Gdx if is_gdx(path) else Workbook)(self._bytes(path))
        return self._books[path]

    def _bytes(self, path: Path) -> bytes:
        if path.suffix.lower() in UNREADABLE_SUFFIXES:
            raise InputError("this format cannot be read. Save it as xlsx or CSV.")
        if not path.is_file():
            raise InputError("it is not an ordinary file, or is a link to a file that is gone. Replace it.")
        if path.stat().st_size > MOST_BYTES:
            raise InputError(
                f"it is larger than the limit of {MOST_BYTES // 10**6} MB. Keep only what the model needs."
            )
        raw = path.read_bytes()
        keep_hash(self.hashes, path.name, hashlib.sha256(raw).hexdigest())
        return raw
