"""Which file or sheet holds a table. Where that is in doubt, the user is told."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from milkshed.common.names import some
from milkshed.errors import InputError
from milkshed.tables.dumps import with_headings
from milkshed.tables.gdx import Gdx
from milkshed.tables.header import filled_rows, nearest
from milkshed.tables.layout import find_header
from milkshed.tables.places import GDX, UNREADABLE_SUFFIXES, Location, is_book, listing, naming, part_of
from milkshed.tables.problems import Warn
from milkshed.tables.schema import Table
from milkshed.tables.workbook import Workbook


@dataclass
class Finder:
    path: Path
    tables: list[Table]  # all that are being read
    locations: list[Location]
    spare: list[Location]  # those that nothing accounts for
    book: Callable[[Path], Workbook | Gdx]
    warn: Warn

    def locate(self, table: Table) -> Location | None:
        found = [location for location in self.locations if location.holds(table.name)]
        if len(found) > 1:
            raise InputError(f"The table {table.name} is there twice: {' and '.join(map(str, found))}. Keep one.")
        if found:
            return self._if_shown(self._with_sheet(found[0], table), table)
        needed = [other for other in self.tables if not other.optional] or self.tables
        if needed == [table] and not self.path.is_dir() and not (table.optional and is_book(self.path)):
            with naming(self.path.name):
                if len(likely := self._likeliest(self.spare, table)) == 1:
                    return self._if_shown(likely[0], table)
        self._explain_absence(table, needed)
        return None

    def _explain_absence(self, table: Table, needed: list[Table]) -> None:
        """Raise, unless the table is optional and nothing suggests that the user meant to supply it."""
        files = listing(self.path) if self.path.is_dir() else []
        for path in files:
            if path.suffix.lower() in (*UNREADABLE_SUFFIXES, GDX) and Location(path).holds(table.name):
                gdx = ", or put all tables in one GDX file and name that as the data" * is_book(path)
                raise InputError(f"{path.name}: this format cannot be read in a folder. Save it as xlsx or CSV{gdx}.")
        spare = {location.title: location for location in self.spare if not location.is_prose}
        similar = [title for title, location in spare.items() if location.mentions(table.name)]
        if close := nearest(table.name, spare, 0.85 if table.optional else 0.7):
            raise InputError(f"The table {table.name} is missing. Is it {spare[close]}? If so, rename that.")
        if table.optional:
            for title in similar:
                self.warn(str(spare[title]), f"it was not read. If it is the table {table.name}, call it just that.")
            return
        if similar:
            raise InputError(f"The table {table.name} is missing. Is it {spare[similar[0]]}? If so, rename that.")
        if self.path.is_dir():
            books = [
                path.name
                for path in files
                if is_book(path) and not any(Location(path).holds(t.name) for t in self.tables)
            ]
            remedy = f"Add {table.name}.csv" + (f", or name {books[0]} as the data" if books else "")
        elif is_book(self.path):
            remedy = f"Add a {part_of(self.path)} of that name"
        else:
            names = some((other.name for other in needed), 20)
            raise InputError(f"{self.path.name} is one table. Give a folder or a workbook with all of: {names}.")
        raise InputError(f"{self.path}: the table {table.name} is missing. {remedy}.")

    def _with_sheet(self, location: Location, table: Table) -> Location:
        """A workbook in a folder holds its table on the sheet of that name, or on the only sheet that fits."""
        if location.sheet or not is_book(location.path):
            return location
        with naming(str(location)):
            names = self.book(location.path).sheets
            sheets = [Location(location.path, name) for name in names]
            likely = [sheet for sheet in sheets if sheet.holds(table.name)] or self._likeliest(sheets, table) or sheets
            if len(likely) != 1:
                raise InputError(f"it has the sheets {some(names)}. Call the one to be read {table.name}.")
        return likely[0]

    def _likeliest(self, locations: list[Location], table: Table) -> list[Location]:
        """The sheets that have the table's header or, if none has, all that are not empty."""
        rows = {one: filled_rows(self.book(one.path).grid(one.sheet)) for one in locations if one.sheet}
        fitting = []
        for location in rows:
            with suppress(InputError):
                find_header(with_headings(rows[location], table), table)
                fitting.append(location)
        return fitting or [one for one in locations if one.sheet is None or rows[one]]

    def _if_shown(self, location: Location, table: Table) -> Location:
        """People hide the old sheet and edit its copy."""
        if location.sheet is None or location.sheet not in (book := self.book(location.path)).hidden:
            return location
        shown = [Location(location.path, name) for name in book.sheets if name not in book.hidden]
        for other in shown:
            is_taken = any(other.holds(one.name) for one in self.tables)
            if not is_taken and (other.mentions(table.name) or nearest(table.name, [other.title], 0.85)):
                raise InputError(
                    f"{location}: it is hidden, and the sheet {other.sheet} is shown. Delete the one that is not meant "
                    f"(right-click a tab, then Unhide), and call the other {table.name}."
                )
        self.warn(str(location), f"it is hidden, and was read as the table {table.name}.")
        return location
