"""Where the tables come from: a folder, a workbook or one file."""

import hashlib
import logging
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from milkshed.common.hashes import keep_hash
from milkshed.common.names import fold, some
from milkshed.errors import InputError
from milkshed.tables import delimited
from milkshed.tables.cells import LONGEST_SHEET_NAME, MOST_BYTES, Grid
from milkshed.tables.frames import build_frames
from milkshed.tables.header import filled_rows, find_header, nearest
from milkshed.tables.layout import Block, cut_block
from milkshed.tables.problems import Problems
from milkshed.tables.schema import Table
from milkshed.tables.workbook import Workbook

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
UNREADABLE_SUFFIXES = (".xls", ".xlsb", ".ods", ".numbers", ".gdx", ".dta", ".zip", ".gz")


class Location(NamedTuple):
    path: Path
    sheet: str | None = None

    def __str__(self) -> str:
        return self.path.name if self.sheet is None else f"{self.path.name}, sheet {self.sheet}"

    @property
    def title(self) -> str:
        """The name that should be a table's. Windows hides extensions, so people save `rent.csv.csv`."""
        name = Path(self.sheet.replace("/", " ") if self.sheet else self.path.stem)
        return name.stem if name.suffix.lower() in TEXT_SUFFIXES + WORKBOOK_SUFFIXES else name.name

    def holds(self, table_name: str) -> bool:
        return fold(self.title) in (fold(table_name), fold(table_name[:LONGEST_SHEET_NAME]))


class Source:
    """A folder of files named like the tables, a workbook with one sheet a table, or the file of the only table."""

    def __init__(self, path: str | os.PathLike[str], builtin: bool = False, trusted: bool = False) -> None:
        self.path = Path(os.path.expanduser(path))
        self.builtin = builtin
        self.trusted = trusted  # the user says that figures of an odd size are meant
        self.warnings: list[str] = []  # they go into the result's notes
        self._is_quiet = False
        self.hashes: dict[str, str] = {}  # SHA-256 of every file read so far, by name
        self._workbooks: dict[Path, Workbook] = {}
        self._read_from: dict[str, Location] = {}
        if not os.path.exists(self.path):
            raise InputError(f"{self.path}: there is no such folder or file. Check the path.")

    def beside(self, path: str | os.PathLike[str], builtin: bool = False) -> "Source":
        """A further input of the same run, such as one download. Its hashes and warnings are kept with these."""
        other = Source(path, builtin, self.trusted)
        other.hashes, other.warnings, other._is_quiet = self.hashes, self.warnings, self._is_quiet
        return other

    def detached(self, path: str | os.PathLike[str] | None = None) -> "Source":
        """The same data, or a copy at `path`, for a worker. It leaves the printing of warnings to the main process."""
        other = Source(path or self.path, self.builtin, self.trusted)
        other._is_quiet = True
        return other

    def warn(self, where: str, message: str, aloud: bool = True) -> None:
        """Tell the user once, on standard error and in the result's notes."""
        line = f"{where}: {message}" if where else message
        if line not in self.warnings:
            self.warnings.append(line)
            if aloud and not self._is_quiet:
                logging.getLogger("milkshed").warning("%s", line)

    def files(self) -> list[Path]:
        """The files that may hold tables, without hidden files and Excel's lock files."""
        if not self.path.is_dir():
            return [self.path]
        return [path for path in self._listing() if path.suffix.lower() in TEXT_SUFFIXES + WORKBOOK_SUFFIXES]

    def has(self, table_name: str) -> bool:
        return table_name in self._read_from or any(found.holds(table_name) for found in self._locations())

    def where(self, table_name: str, row: int | None = None) -> str:
        """A table or one of its rows, as a message should name it."""
        found = self._read_from.get(table_name) or next(
            (location for location in self._locations() if location.holds(table_name)), table_name
        )
        return str(found) if row is None else f"{found}, row {row}"

    def grid(self, path: Path, sheet: str | None = None) -> Grid:
        """The cells of a file, or of a workbook's sheet (by default the first that has any). `grid[0]` is row 1.

        Text is stripped, and an empty cell is "". A workbook also gives numbers and dates.
        """
        path = Path(path)
        with _naming(path.name):
            if _is_workbook(path):
                book = self._workbook(path)
                return next(filter(None, map(book.grid, [sheet] if sheet else book.sheets)), [])
            text = delimited.decode(self._bytes(path), path.name)
            return delimited.split(text, delimited.delimiters(text)[0])

    def read(self, tables: Iterable[Table]) -> dict[str, pd.DataFrame]:
        """The tables by name, indexed by the row numbers that the user sees. Absent optional tables are left out."""
        tables = list(tables)
        locations = self._locations()
        problems = Problems()
        blocks, damaged = {}, []
        for table in tables:
            count = len(problems)
            try:
                if location := self._locate(table, tables, locations):
                    self._read_from[table.name] = location
                    with _naming(str(location)):
                        blocks[table] = self._block(location, table, problems)
            except InputError as error:
                problems.add("", str(error))
            if len(problems) > count:
                damaged.append(table)
        frames = build_frames(blocks, damaged, problems)
        problems.raise_if_any()
        return frames

    def _listing(self) -> list[Path]:
        with _naming(str(self.path)):
            paths = sorted(self.path.iterdir())
            return [path for path in paths if not path.name.startswith((".", "~$")) and not path.is_dir()]

    def _locations(self) -> list[Location]:
        if self.path.is_dir() or not _is_workbook(self.path):
            return [Location(path) for path in self.files()]
        with _naming(self.path.name):
            return [Location(self.path, sheet) for sheet in self._workbook(self.path).sheets]

    def _locate(self, table: Table, tables: list[Table], locations: list[Location]) -> Location | None:
        found = [location for location in locations if location.holds(table.name)]
        if len(found) > 1:
            raise InputError(f"The table {table.name} is there twice: {' and '.join(map(str, found))}. Keep one.")
        if found:
            return self._with_sheet(found[0], table)
        spare = [location for location in locations if not any(location.holds(other.name) for other in tables)]
        needed = [other for other in tables if not other.optional] or tables
        if needed == [table] and not self.path.is_dir():
            with _naming(self.path.name):
                if len(likely := self._likeliest(spare, table)) == 1:
                    return likely[0]
        self._explain_absence(table, needed, {location.title: location for location in spare})
        return None

    def _explain_absence(self, table: Table, needed: list[Table], spare: dict[str, Location]) -> None:
        """Raise, unless the table is optional and nothing suggests that the user meant to supply it."""
        for path in self._listing() if self.path.is_dir() else []:
            if path.suffix.lower() in UNREADABLE_SUFFIXES and Location(path).holds(table.name):
                raise InputError(f"{path.name}: this format cannot be read. Save it as xlsx or CSV.")
        if close := nearest(table.name, spare, 0.85 if table.optional else 0.7):
            raise InputError(f"The table {table.name} is missing. Is it {spare[close]}? If so, rename that.")
        if table.optional:
            return
        if self.path.is_dir():
            books = [location.path.name for location in spare.values() if _is_workbook(location.path)]
            remedy = f"Add {table.name}.csv" + (f", or name the workbook {books[0]} as the data" if books else "")
        elif _is_workbook(self.path):
            remedy = "Add a sheet of that name"
        else:
            names = some((other.name for other in needed), 20)
            raise InputError(f"{self.path.name} is one table. Give a folder or a workbook with all of: {names}.")
        raise InputError(f"{self.path}: the table {table.name} is missing. {remedy}.")

    def _with_sheet(self, location: Location, table: Table) -> Location:
        """A workbook in a folder holds its table on the sheet of that name, or on the only sheet that fits."""
        if location.sheet or not _is_workbook(location.path):
            return location
        with _naming(str(location)):
            names = self._workbook(location.path).sheets
            sheets = [Location(location.path, name) for name in names]
            likely = [sheet for sheet in sheets if sheet.holds(table.name)] or self._likeliest(sheets, table) or sheets
            if len(likely) != 1:
                raise InputError(f"it has the sheets {some(names)}. Call the one to be read {table.name}.")
        return likely[0]

    def _likeliest(self, locations: list[Location], table: Table) -> list[Location]:
        """The sheets that have the table's header or, if none has, all that are not empty."""
        rows = {one: filled_rows(self._workbook(one.path).grid(one.sheet)) for one in locations if one.sheet}
        fitting = []
        for location in rows:
            with suppress(InputError):
                find_header(rows[location], table)
                fitting.append(location)
        return fitting or [one for one in locations if one.sheet is None or rows[one]]

    def _block(self, location: Location, table: Table, problems: Problems) -> Block:
        if location.sheet:
            rows = filled_rows(self._workbook(location.path).grid(location.sheet))
            return cut_block(rows, find_header(rows, table), table, str(location), None, problems)
        text = delimited.decode(self._bytes(location.path), location.path.name)
        failures = []
        for delimiter in delimited.delimiters(text):  # the right one is the one that reveals the header
            try:
                rows = filled_rows(delimited.split(text, delimiter))
                header = find_header(rows, table)
            except InputError as error:
                failures.append(error)
            else:
                return cut_block(rows, header, table, str(location), delimiter, problems)
        raise failures[0]

    def _workbook(self, path: Path) -> Workbook:
        if path not in self._workbooks:
            self._workbooks[path] = Workbook(self._bytes(path))
        return self._workbooks[path]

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


def _is_workbook(path: Path) -> bool:
    return path.suffix.lower() in WORKBOOK_SUFFIXES


@contextmanager
def _naming(place: str) -> Iterator[None]:
    """Put the place in front of what goes wrong there."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    except OSError as error:
        raise InputError(
            f"{place}: it cannot be read ({error.strerror}). Close it in other programs and check its permissions."
        ) from None
