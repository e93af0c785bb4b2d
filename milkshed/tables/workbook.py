"""From the bytes of an xlsx workbook to the cells of its sheets."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from milkshed.errors import InputError
from milkshed.tables.cells import MOST_UNPACKED_BYTES, UNCALCULATED, Cell, Grid, Merged, Percent, check_size

_MERGED = re.compile(rb'<(?:\w+:)?mergeCell [^>]*?ref="([A-Z]+)(\d+):[A-Z]+(\d+)"')
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row (?=[^>]*\bhidden="(?:1|true)")[^>]*?\br="(\d+)"')


class Workbook:
    """A workbook whose sheets are read when asked for."""

    delimiter = None

    def __init__(self, raw: bytes) -> None:
        self._raw = raw
        with _reading(), zipfile.ZipFile(io.BytesIO(raw)) as archive:
            if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED_BYTES:
                raise InputError(
                    f"it unpacks to more than the limit of {MOST_UNPACKED_BYTES // 10**6} MB. "
                    "Keep only the sheets that the model needs, or save them as CSV."
                )
            parts = [archive.read(name) for name in archive.namelist() if name.endswith(".xml")]
            has_formulas = any(re.search(rb"<(\w+:)?f[ >/]", part) for part in parts)
            # Programs that write formulas without calculating them store 0, and ask Excel to recalculate.
            self._zero_is_placeholder = any(b'fullCalcOnLoad="1"' in part for part in parts)
            self._values = self._open(data_only=True)
            self._formulas = self._open(data_only=False) if has_formulas else None
        self.sheets: list[str] = [sheet.title for sheet in self._values.worksheets]
        self.hidden = frozenset(sheet.title for sheet in self._values.worksheets if sheet.sheet_state != "visible")
        self._grids: dict[str, Grid] = {}

    def _open(self, data_only: bool) -> Any:
        from openpyxl import load_workbook

        return load_workbook(io.BytesIO(self._raw), read_only=True, data_only=data_only, keep_links=False)

    def grid(self, sheet: str) -> Grid:
        if sheet not in self._grids:
            with _reading():
                self._grids[sheet] = self._read(sheet)
        return self._grids[sheet]

    def filled_sheets(self) -> list[str]:
        return [sheet for sheet in self.sheets if re.search(rb"<(\w+:)?(v|is|f)[ >]", self._xml(sheet))]

    def hidden_rows(self, sheet: str) -> set[int]:
        return set(map(int, _HIDDEN_ROW.findall(self._xml(sheet))))

    def _xml(self, sheet: str) -> bytes:
        """openpyxl's quick mode tells nothing of merged cells or hidden rows."""
        with _reading(), zipfile.ZipFile(io.BytesIO(self._raw)) as archive:
            return archive.read(self._values[sheet]._worksheet_path)

    def _read(self, sheet: str) -> Grid:
        formulas = set()
        if self._formulas is not None:
            rows = _rows(self._formulas[sheet])
            formulas = {(cell.row, cell.column) for row in rows for cell in row if cell.data_type == "f"}
        grid: Grid = []
        for number, row in enumerate(_rows(self._values[sheet]), 1):
            cells = [
                UNCALCULATED if (number, column) in formulas and self._lacks_value(cell) else _value(cell)
                for column, cell in enumerate(row, 1)
            ]
            while cells and cells[-1] == "":
                cells.pop()
            grid.append(cells)
        while grid and not grid[-1]:
            grid.pop()
        width = max(map(len, grid), default=0)
        check_size(len(grid), width, len(grid) * width)
        grid = [cells + [""] * (width - len(cells)) for cells in grid]
        _fill_merged(grid, self._xml(sheet))
        return grid

    def _lacks_value(self, cell: Any) -> bool:
        return cell.data_type != "str" if cell.value is None else cell.value == 0 and self._zero_is_placeholder


def _fill_merged(grid: Grid, xml: bytes) -> None:
    """A cell merged downwards stands in each of its rows that holds anything else."""
    from openpyxl.utils import column_index_from_string

    is_filled = [any(cell != "" for cell in row) for row in grid]
    for letters, first, last in _MERGED.findall(xml):
        column, top = column_index_from_string(letters.decode()) - 1, int(first) - 1
        if top < len(grid) and column < len(grid[top]):
            cell = grid[top][column]
            for row in range(top + 1, min(int(last), len(grid))):
                if is_filled[row]:
                    grid[row][column] = Merged(cell) if isinstance(cell, int | float) else cell


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # some programs record the wrong size, which would cut the table short
    cells = 0
    for row in sheet.iter_rows():
        cells += len(row) or 1
        check_size(0, 0, cells)
        yield row


def _value(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int) and re.fullmatch("00+", cell.number_format):  # 1 shown as 01
        return str(value).zfill(len(cell.number_format))
    if isinstance(value, int | float) and "%" in re.sub(r'"[^"]*"|[\\_*].', "", cell.number_format):
        return Percent(value)
    return value


@contextmanager
def _reading() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            yield
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in zipfile, zlib, the XML parser or openpyxl, in many ways
        raise InputError(
            "it is damaged, protected by a password, or not an xlsx workbook. Open it in Excel and save it as xlsx."
        ) from error
