"""Numbers as people write them: `1,234.5`, `1.234,5`, `1 234`, `$12`, `(3)`."""

import datetime
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from milkshed.errors import InputError
from milkshed.tables.cells import MOST_CHARACTERS, Cell, Merged, Percent, checked_text, quoted, text_of
from milkshed.tables.schema import Column

MISSING = {"", "na", "n/a", "n.a.", "(na)", "#n/a", "nan", "null", "none", ".", ".."}
WITHHELD = re.compile(r"\((D|S|X|Z|L|H|ND)\)", re.IGNORECASE)  # USDA's codes for a figure that it does not give
MARK_NAMES = {".": "point", ",": "comma"}

_CURRENCY = re.compile(r"(?:US|CA?|AU?|NZ|R)?\$|[€£¥₹₩円]|USD|EUR|GBP|JPY|CHF|CAD")
_SHAPE = re.compile(r"(?P<sign>[-+]?) ?(?P<digits>[0-9.,][0-9.,' ]*)(?P<exponent>[eE][-+]?[0-9]+)?")
_NOT_PLAIN = re.compile(r"[^0-9.eE+\-]")
_ASCII = str.maketrans("\u2212\u2010\u2013\u2014\u2019", "----'")


def _digits_pattern(decimal: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}([{group} '])\d{{3}}(?:\1\d{{3}})*"
    lakhs = rf"[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    return re.compile(rf"(?:\d+|{grouped}|{lakhs})(?:[{decimal}]\d*)?|[{decimal}]\d+")


_DIGITS = {".": _digits_pattern(".", ","), ",": _digits_pattern(",", ".")}


class Readings(NamedTuple):
    """A cell's value if the decimal mark is a point, and if it is a comma. None where it cannot be."""

    point: float | None
    comma: float | None
    currency: str = ""


def readings(cell: Cell) -> Readings:
    if type(cell) in (int, float, Merged):
        return Readings(float(cell), float(cell))
    if text_of(cell).lower() in MISSING:
        return Readings(math.nan, math.nan)
    text = checked_text(cell)
    if text.lower() == "eps":  # GAMS's zero
        return Readings(0.0, 0.0)
    if not text.isascii() and not any(unicodedata.category(character) == "No" for character in text):
        text = unicodedata.normalize("NFKC", text).translate(_ASCII)  # but a footnote's ² must not become a digit
    currency = ""
    if found := _CURRENCY.search(text):
        before, after = text[: found.start()], text[found.end() :]
        if not (before.strip("(+- ") and after.strip(")- ")):
            currency, text = found[0], (before + after).strip()
    if currency and text == "-":  # zero in Excel's accounting format
        return Readings(0.0, 0.0, currency)
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1].strip()
    if shape := _SHAPE.fullmatch(text):
        digits = shape["digits"]
        point, comma = (
            float(shape["sign"] + re.sub(rf"[^\d{mark}]", "", digits).replace(",", ".") + (shape["exponent"] or ""))
            if pattern.fullmatch(digits) and not (shape["exponent"] and digits.strip("0123456789" + mark))
            else None
            for mark, pattern in _DIGITS.items()
        )
        if point is not None or comma is not None:
            return Readings(point, comma, currency)
    if text.endswith("%"):
        raise InputError(f"{quoted(cell)} has a percent sign. Write a plain number in the column's unit.")
    if isinstance(cell, datetime.date | datetime.time):
        raise InputError(f"{quoted(cell)} is a date, not a number. Format the column as numbers and retype it.")
    if WITHHELD.fullmatch(text_of(cell)):
        raise InputError(f"{quoted(cell)} is USDA's code for a figure that it does not give. Write your own estimate.")
    if text in ("-", "--"):
        raise InputError("a dash may mean zero or unknown. Write the number.")
    raise InputError(f"{quoted(cell)} is not a number. Write digits only, without units or notes.")


def is_blank(cell: Cell) -> bool:
    return text_of(cell).lower() in MISSING or bool(WITHHELD.fullmatch(text_of(cell)))


def is_number(cell: Cell) -> bool:
    try:
        point = readings(text_of(cell).removesuffix("%").strip()).point
    except InputError:
        return False
    return point is None or not math.isnan(point)


def parse_number(cell: Cell, decimal: str | None = None) -> float:
    """One cell as a number, NaN if it is empty or `NA`. Raises InputError, without the place, for anything else.

    `decimal` is the decimal mark, "." or ",", if it is known. Otherwise `1.234` is a decimal and `1,234` is refused.
    """
    found = readings(cell)
    value = _choose(cell, found, decimal or ("." if found.point is not None and "," not in str(cell) else None))
    if math.isinf(value):
        raise InputError(f"{quoted(cell)} is too large. Write a finite number.")
    return value


def _choose(cell: Cell, found: Readings, decimal: str | None) -> float:
    possible = [value for value in (found.point, found.comma) if value is not None]
    if decimal is None:
        if len(possible) == 1 or possible[0] == possible[1] or math.isnan(possible[0]):
            return possible[0]
        small, large = sorted(possible, key=abs)
        raise InputError(
            f"{quoted(cell)} is ambiguous: it is {large:.0f} with a thousands separator or {small:g} with a decimal "
            "mark, and the file does not show which. Remove thousands separators, or show four decimals."
        )
    value = found.point if decimal == "." else found.comma
    if value is None:
        raise InputError(
            f"{quoted(cell)} does not fit the decimal {MARK_NAMES[decimal]} of the other numbers. "
            "Use one decimal mark throughout."
        )
    return value


class NumberColumn:
    """The cells of one column, and what they show about its decimal mark."""

    def __init__(self, column: Column, cells: Sequence[Cell], delimiter: str | None) -> None:
        self.column = column
        self.cells = cells
        self.delimiter = delimiter
        self.votes: Counter[str] = Counter()  # cells that only one decimal mark can explain
        self.errors: dict[int, str] = {}
        self._readings: dict[int, Readings] = {}
        self._plain = self._read_plain()
        if self._plain is not None:
            return
        for position, cell in enumerate(cells):
            try:
                found = self._readings[position] = self._read(cell)
            except InputError as error:
                self.errors[position] = str(error)
                continue
            if found.comma is None:
                self.votes["."] += 1
            elif found.point is None:
                self.votes[","] += 1

    def _read(self, cell: Cell) -> Readings:
        """`5%` is 5 in a column of percentages and 0.05 in a column of shares. Elsewhere it is refused."""
        whole = (
            100
            if re.search("percent|pct", self.column.name + self.column.unit)
            else 1
            if self.column.high == 1
            else None
        )
        if self.column.blanks and is_blank(cell):
            return Readings(math.nan, math.nan)
        if isinstance(cell, Merged) and self.column.kind == "number":
            raise InputError(f"{quoted(cell)} is in a merged cell, so it may be a sum. Give each row its own figure.")
        if whole and isinstance(cell, Percent):
            return Readings(cell * whole, cell * whole)
        if whole and isinstance(cell, str) and cell.endswith("%") and is_number(cell):
            point, comma, _ = readings(cell[:-1])
            return Readings(point and point / (100 / whole), comma and comma / (100 / whole))
        return readings(cell)

    def _read_plain(self) -> np.ndarray | None:
        """The quick way, for a column of nothing but digits and decimal points."""
        try:
            joined = "".join(self.cells)
            if _NOT_PLAIN.search(joined):
                return None
            values = np.array([float(cell or "nan") for cell in self.cells])
        except (TypeError, ValueError):
            return None
        if any("." in cell and len(cell) <= MOST_CHARACTERS and readings(cell).comma is None for cell in self.cells):
            self.votes["."] = 1
        elif "." in joined:
            return None
        return values

    def values(self, marks_nearby: set[str]) -> np.ndarray:
        """The numbers, with NaN for empty cells and for those now listed in `errors`."""
        if self._plain is not None:
            return self._plain
        decimal = self._decimal_mark(marks_nearby)
        signs = Counter(found.currency for found in self._readings.values() if len(found.currency) == 1)
        usual = signs.most_common(1)[0][0] if signs else ""
        values = np.full(len(self.cells), np.nan)
        typed = [abs(cell) for cell in self.cells if type(cell) in (int, float) and cell]
        sizes = (min(typed), max(typed)) if typed else None
        for position, found in self._readings.items():
            cell = self.cells[position]
            try:
                values[position] = _choose(cell, found, decimal or _mark_by_size(found, sizes))
            except InputError as error:
                self.errors[position] = str(error)
            if found.currency in signs and found.currency != usual:
                self.errors[position] = f"{quoted(cell)} is not in {usual} like the others. Use one currency."
        return values

    def _decimal_mark(self, marks_nearby: set[str]) -> str | None:
        """The mark that this column shows, or failing that the columns near it. None if it is in doubt."""
        texts = [cell for cell in self.cells if isinstance(cell, str)]
        if len(self.votes) == 2:
            return self.votes.most_common(1)[0][0]
        marks = set(self.votes) or marks_nearby
        if self.delimiter == ",":
            if not self.votes and not any("," in text for text in texts):
                return "." if "," not in marks or not any("." in text for text in texts) else None
            if marks == {","} and not any(re.search(r"\.\d{3}[.,]", text) for text in texts):
                return None  # one stray `0,5` must not turn every `1.234` into thousands
            if not marks and any(text.startswith(("$", "£", "¥")) for text in texts):
                return "."
        if not marks and self.column.kind == "integer":  # a count of `1,234` has no decimals
            return _mark_of_whole_numbers(self._readings.values(), {",": ".", ";": ","}.get(self.delimiter or ""))
        return next(iter(marks)) if len(marks) == 1 else None


def _mark_by_size(found: Readings, sizes: tuple[float, float] | None) -> str | None:
    """For text among a workbook's true numbers: the mark that alone gives a figure of their size."""
    if sizes is None or not (found.point and found.comma):
        return None
    distance = [max(sizes[0] / abs(value), abs(value) / sizes[1], 1) for value in (found.point, found.comma)]
    return ".,"[distance.index(min(distance))] if min(distance) <= 10 and max(distance) > 5 * min(distance) else None


def _mark_of_whole_numbers(cells: Iterable[Readings], usual: str | None) -> str | None:
    """The delimiter's usual decimal mark, if it alone makes every cell a whole number."""
    known = [(point, comma) for point, comma, _ in cells if point and comma and math.isfinite(point + comma)]
    whole = {mark for at, mark in enumerate(".,") if all(pair[at].is_integer() for pair in known)}
    return usual if whole == {usual} else None
