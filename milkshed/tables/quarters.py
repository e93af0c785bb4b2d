"""Quarters and months as people write them: `2024Q1`, `Q1/2024`, `2024 Jan-Mar`, `Jan-24`, or any date in them."""

import datetime
import re
from collections.abc import Sequence
from contextlib import suppress

from milkshed.errors import InputError
from milkshed.tables.cells import Cell, checked_text, quoted, text_of

MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)

_GAP = r"[ \-/._:,']*"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_WORD = r"(?:q|qtr\.?|quarter)"
_ORDINALS = {
    name: number
    for names in ("i ii iii iv", "first second third fourth")
    for number, name in enumerate(names.split(), 1)
}
_QUARTER = rf"(?P<quarter>0?[1-4]|{'|'.join(_ORDINALS)})"
_SPAN = r"(?P<first>[a-z]{3,9})\.? ?(?:[-–/ ]|to|through|thru) ?(?P<last>[a-z]{3,9})\.?"
_MONTH = r"(?P<month>[a-z]{3,9})"
_TIME = re.compile(r"[ t]\d\d?:\d\d(:\d\d(\.\d+)?)? ?(am|pm|z|utc|[-+]\d\d:?\d\d)?$")
_EITHER_ORDER = re.compile(rf"(\d\d?)([-/.]) ?(\d\d?)\2 ?{_YEAR}")
_FORMS = [
    re.compile(form)
    for form in (
        rf"{_YEAR}{_GAP}{_WORD}{_GAP}{_QUARTER}",
        rf"{_WORD} ?(?P<quarter>[1-4]|i+|iv){_GAP}{_YEAR}",
        rf"{_QUARTER}(?:st|nd|rd|th)? ?{_WORD}(?: of)?{_GAP}{_YEAR}",
        rf"(?P<year>\d{{4}}){_GAP}{_QUARTER}(?:st|nd|rd|th)? ?{_WORD}",
        rf"(?P<year>\d{{4}}){_GAP}(?P<quarter>i+|iv)",
        rf"(?P<quarter>i+|iv){_GAP}(?P<year>\d{{4}})",
        r"(?P<year>\d{4}) ?: ?(?P<quarter>[1-4])",
        rf"{_YEAR}{_GAP}{_SPAN}",
        rf"{_SPAN}{_GAP}{_YEAR}",
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
        r"(?P<year>\d{4})[-/m](?P<month>\d\d)",
        r"(?P<month>\d\d)[-/.](?P<year>\d{4})",
        rf"{_MONTH}{_GAP}{_YEAR}",
        rf"(?P<year>\d{{4}}){_GAP}{_MONTH}",
        rf"(?P<day>\d\d?){_GAP}{_MONTH}{_GAP}{_YEAR}",
        rf"{_MONTH}{_GAP}(?P<day>\d\d?)(?:st|nd|rd|th)?[ ,\-/]+{_YEAR}",
    )
]


def parse_quarter(cell: Cell, day_first: bool | None = None) -> str:
    """One cell as a quarter such as `2024Q1`. Raises InputError, without the place, if it is not one.

    `day_first` says how to read 01/04/2024. Without it, a date whose quarter depends on the order is refused.
    """
    return parse_period(cell, "quarter", day_first)


def parse_month(cell: Cell, day_first: bool | None = None) -> str:
    """One cell as a month such as `2024-01`, in the manner of `parse_quarter`."""
    return parse_period(cell, "month", day_first)


def parse_period(cell: Cell, kind: str, day_first: bool | None) -> str:
    month_then_day, day_then_month = _readings(cell, kind)
    if day_first is None:
        if month_then_day and day_then_month and month_then_day != day_then_month:
            raise InputError(
                f"{quoted(cell)} is ambiguous: it is {month_then_day} with the month first and {day_then_month} with "
                f"the day first. Write the {kind}, or the date as year-month-day."
            )
        return month_then_day or day_then_month
    if period := day_then_month if day_first else month_then_day:
        return period
    raise InputError(
        f"{quoted(cell)} does not have the {'day' if day_first else 'month'} first, as the other dates do. "
        "Write all dates one way."
    )


def day_comes_first(cells: Sequence[Cell], kind: str = "quarter") -> bool | None:
    """The order of day and month that a column shows, if it shows one."""
    both = []
    for cell in cells:
        with suppress(InputError):
            both.append(_readings(cell, kind))
    month_first, day_first = [pair[0] for pair in both], [pair[1] for pair in both]
    if "" in month_first or "" in day_first:
        return month_first.count("") > day_first.count("")
    # 01/01, 01/04, 01/07 and 01/10 are four quarters one way, and four days of one January the other.
    if len(set(month_first)) != len(set(day_first)):
        return len(set(day_first)) > len(set(month_first))
    return None


def with_year(cell: Cell, year: str, kind: str) -> Cell:
    """A cell such as `1`, `Q1` or `Jan-Mar`, completed by the year beside it. A whole date stays as it is."""
    text = re.sub(r"^(\d)(st|nd|rd|th)$", r"\1", text_of(cell))
    if re.fullmatch(r"\d\d?", text):
        return f"{year} Q{text}" if kind == "quarter" else f"{year}-{text:0>2}"
    return cell if not text or re.search(r"\d\d", text) else f"{year} {text}"


def numbered_quarters(cells: Sequence[Cell]) -> dict[Cell, str]:
    """`1998.2` and `1998-02` are quarters only in a column that counts to four and starts again, or by 0.25."""
    found = {cell: re.fullmatch(r"(\d{4})[-./:_ ]?(\d\d?)?", text_of(cell)) for cell in cells if cell != ""}
    parts = {cell: (match[1], match[2] or "0") for cell, match in found.items() if match}
    if len(parts) < len(found) or len({year for year, _ in parts.values()}) < 2:
        return {}
    endings = {ending for _, ending in parts.values()}
    if {int(ending) for ending in endings} == {1, 2, 3, 4}:
        return {cell: f"{year}Q{int(ending)}" for cell, (year, ending) in parts.items()}
    if {ending.ljust(2, "0") for ending in endings} == {"00", "25", "50", "75"}:  # R's time()
        return {cell: f"{year}Q{int(ending.ljust(2, '0')) // 25 + 1}" for cell, (year, ending) in parts.items()}
    return {}


def _readings(cell: Cell, kind: str) -> tuple[str, str]:
    """The period with the month first and with the day first; "" for an order that gives no date."""
    if isinstance(cell, datetime.date):
        cell = f"{cell:%Y-%m-%d}"
    text = _TIME.sub("", checked_text(cell).lower())
    found = ("", "")
    if date := _EITHER_ORDER.fullmatch(text):
        first, second, year = int(date[1]), int(date[3]), date["year"]
        found = (
            "" if date[2] == "." and second <= 12 else _period(kind, year, first, second),
            _period(kind, year, second, first),
        )
    elif parts := next((match.groupdict() for form in _FORMS if (match := form.fullmatch(text))), None):
        if "month" in parts:
            month = _month(parts["month"])
        elif kind == "month":
            month = 0
        elif "quarter" in parts:
            month = 3 * (int(parts["quarter"]) if parts["quarter"].isdecimal() else _ORDINALS.get(parts["quarter"], 0))
        else:
            month = _month(parts["last"])
            month *= month % 3 == 0 and _month(parts["first"]) == month - 2  # a calendar quarter, or nothing
        found = (_period(kind, parts["year"], month, int(parts.get("day", 1))),) * 2
    if any(found):
        return found
    if re.fullmatch(r"\d{5}", text):
        raise InputError(f"{quoted(cell)} looks like a date shown as a number. Format the column as dates.")
    example = "2024Q1" if kind == "quarter" else "2024-01"
    raise InputError(f"{quoted(cell)} is not a {kind}. Write it like {example}, or as a date like 2024-01-01.")


def _month(text: str) -> int:
    if text.isdecimal():
        return int(text)
    return next((number for number, name in enumerate(MONTHS, 1) if name.startswith(text)), 0)


def _period(kind: str, year: str, month: int, day: int) -> str:
    full_year = int(year) if len(year) == 4 else int(year) + (1900 if int(year) >= 69 else 2000)
    try:
        datetime.date(full_year, month, day)
    except ValueError:
        return ""
    if not 1800 <= full_year <= 2200:
        return ""
    return f"{full_year}Q{(month + 2) // 3}" if kind == "quarter" else f"{full_year}-{month:02}"
