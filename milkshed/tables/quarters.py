"""Quarters as people write them: `2024Q1`, `Q1 2024`, `Q1/2024`, or any date in the quarter."""

import datetime
import re
from collections.abc import Sequence
from contextlib import suppress

from milkshed.errors import InputError
from milkshed.tables.cells import Cell, checked_text, quoted

MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)

_GAP = r"[ \-/._:,']*"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_WORD = r"(?:q|qtr|quarter)"
_MONTH = r"(?P<month>[a-z]{3,9})"
_TIME = re.compile(r"[ t]\d\d?:\d\d(:\d\d(\.\d+)?)? ?(am|pm|z|utc|[-+]\d\d:?\d\d)?$")
_EITHER_ORDER = re.compile(rf"(\d\d?)([-/.]) ?(\d\d?)\2 ?{_YEAR}")
_FORMS = [
    re.compile(form)
    for form in (
        rf"{_YEAR}{_GAP}{_WORD}{_GAP}(?P<quarter>[1-4])",
        rf"{_WORD} ?(?P<quarter>[1-4]){_GAP}{_YEAR}",
        rf"(?P<quarter>[1-4])(?:st|nd|rd|th)? ?{_WORD}{_GAP}{_YEAR}",
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
        r"(?P<year>\d{4})[-/m](?P<month>\d\d)",
        r"(?P<month>\d\d)[-/.](?P<year>\d{4})",
        rf"{_MONTH}{_GAP}{_YEAR}",
        rf"(?P<day>\d\d?){_GAP}{_MONTH}{_GAP}{_YEAR}",
        rf"{_MONTH}{_GAP}(?P<day>\d\d?)(?:st|nd|rd|th)?[ ,\-/]+{_YEAR}",
    )
]


def parse_quarter(cell: Cell, day_first: bool | None = None) -> str:
    """One cell as a quarter such as `2024Q1`. Raises InputError, without the place, if it is not one.

    `day_first` says how to read 01/04/2024. Without it, a date whose quarter depends on the order is refused.
    """
    month_then_day, day_then_month = _readings(cell)
    if day_first is None:
        if month_then_day and day_then_month and month_then_day != day_then_month:
            raise InputError(
                f"{quoted(cell)} is ambiguous: it is {month_then_day} with the month first and {day_then_month} with "
                "the day first. Write the quarter, or the date as year-month-day."
            )
        return month_then_day or day_then_month
    if quarter := day_then_month if day_first else month_then_day:
        return quarter
    raise InputError(
        f"{quoted(cell)} does not have the {'day' if day_first else 'month'} first, as the other dates do. "
        "Write all dates one way."
    )


def day_comes_first(cells: Sequence[Cell]) -> bool | None:
    """The order of day and month that a column shows, if it shows one."""
    both = []
    for cell in cells:
        with suppress(InputError):
            both.append(_readings(cell))
    month_first, day_first = [pair[0] for pair in both], [pair[1] for pair in both]
    if "" in month_first or "" in day_first:
        return month_first.count("") > day_first.count("")
    # 01/01, 01/04, 01/07 and 01/10 are four quarters one way, and four days of one January the other.
    if len(set(month_first)) != len(set(day_first)):
        return len(set(day_first)) > len(set(month_first))
    return None


def _readings(cell: Cell) -> tuple[str, str]:
    """The quarter with the month first and with the day first; "" for an order that gives no date."""
    if isinstance(cell, datetime.date):
        cell = f"{cell:%Y-%m-%d}"
    text = _TIME.sub("", checked_text(cell).lower())
    found = ("", "")
    if date := _EITHER_ORDER.fullmatch(text):
        first, second, year = int(date[1]), int(date[3]), date["year"]
        found = (
            "" if date[2] == "." and second <= 12 else _quarter(year, first, second),
            _quarter(year, second, first),
        )
    elif parts := next((match.groupdict() for form in _FORMS if (match := form.fullmatch(text))), None):
        month = 3 * int(parts["quarter"]) if "quarter" in parts else _month(parts["month"])
        quarter = _quarter(parts["year"], month, int(parts.get("day", 1)))
        found = (quarter, quarter)
    if any(found):
        return found
    if re.fullmatch(r"\d{5}", text):
        raise InputError(f"{quoted(cell)} looks like a date shown as a number. Format the column as dates.")
    raise InputError(f"{quoted(cell)} is not a quarter. Write it like 2024Q1, or as a date like 2024-01-01.")


def _month(text: str) -> int:
    if text.isdecimal():
        return int(text)
    return next((number for number, name in enumerate(MONTHS, 1) if name.startswith(text)), 0)


def _quarter(year: str, month: int, day: int) -> str:
    full_year = int(year) if len(year) == 4 else int(year) + (1900 if int(year) >= 69 else 2000)
    try:
        datetime.date(full_year, month, day)
    except ValueError:
        return ""
    return f"{full_year}Q{(month + 2) // 3}" if 1800 <= full_year <= 2200 else ""
