"""Telling the notes below a table from its rows, and taking the marks of footnotes off its cells."""

import re

from milkshed.tables.cells import quoted, text_of
from milkshed.tables.header import Header, Row
from milkshed.tables.numbers import is_number
from milkshed.tables.problems import Warn

_SLASHED = r"(?:\d\d?|[a-z])/"  # USDA's style, as in `California 1/`
_LABELLED_NOTE = re.compile(rf"(?i:(data )?(sources?|(foot)?notes?|quelle|units?)\s*:)|{_SLASHED} [^\W\d]")
_FOOTNOTE = re.compile(rf"([*†‡©]+|[¹²³⁴-⁹]|\(\w\w?\)|\[\w\w?\]|{_SLASHED}|\d\))(?: \S|[^\W\d]\w*[ .,]|(?<=[*†©])\d+ )")
_SLASHED_MARKS = re.compile(rf"(?<=\S)(?: {_SLASHED},?)+$|(?<=[^\W\d]{{2}})\d/$")


def split_notes(body: list[Row], header: Header, place: str, warn: Warn) -> tuple[list[Row], list[Row]]:
    """The rows of data, and the comments and footer. A row that might be data, however incomplete, stays."""
    comments = [row for row in body if isinstance(row[1][0], str) and row[1][0].startswith("# ")]
    if comments:
        numbers = {number for number, _ in comments}
        body = [row for row in body if row[0] not in numbers]
    numeric = [at for column, at in header.columns.items() if column.numeric] + list(header.across)
    end, guessed = len(body), []
    for index in reversed(range(len(body))):
        number, row = body[index]
        filled = [text_of(cell) for cell in row if cell != ""]
        after_gap = number - (body[index - 1][0] if index else header.row) > 1
        words = len(filled[0].split())
        fits_header = len(row) == len(header.cells) and (len(filled) > 1 or len(header.columns) + len(numeric) == 1)
        if _LABELLED_NOTE.match(filled[0]):
            end = index
        elif fits_header and (not numeric or any(row[at] != "" and is_number(row[at]) for at in numeric)):
            break
        elif _FOOTNOTE.match(filled[0]):
            end = index
        elif any(map(is_number, filled)) or (len(filled) > 1 and (fits_header or words < 3)) or filled[0][:1].isdigit():
            break
        elif words >= (3 if after_gap else 5):
            end = index
            guessed.append((number, filled[0]))
    for number, text in guessed[:-4:-1]:  # a sentence could be a long name whose values are missing
        warn(f"{place}, row {number}", f"{quoted(text)} was skipped as a note.")
    return body[:end], comments + body[end:]


def without_marks(body: list[Row], notes: list[Row]) -> list[Row]:
    """`1/` always goes. A sign such as `*` or `(1)` may be part of a name, so it goes only if a note explains it."""
    starts = (_FOOTNOTE.match(next(text_of(cell) for cell in row if cell != "")) for _, row in notes)
    explained = sorted({start[1] for start in starts if start}, key=len, reverse=True)
    marks = _SLASHED_MARKS
    if explained:
        marks = re.compile(rf"{marks.pattern}|(?<=[^\s(])(?: ?(?:{'|'.join(map(re.escape, explained))}))+$")
    endings = ("/", *(mark[-1] for mark in explained))
    if not explained and "/" not in str(body):
        return body
    return [
        (number, [marks.sub("", cell) if type(cell) is str and cell.endswith(endings) else cell for cell in row])
        for number, row in body
    ]
