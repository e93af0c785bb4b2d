"""From the bytes of a text file to its cells: the encoding, the delimiter and the quotes."""

import codecs
import csv
import io
import re
from contextlib import suppress
from itertools import groupby

from milkshed.errors import InputError
from milkshed.tables.cells import Grid, check_size, quoted
from milkshed.tables.problems import Warn, log_warning

SAVE_AS_UTF8 = "Save it as 'CSV UTF-8' or as xlsx."

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# How other code pages look when read as Windows-1252: rare signs, signs or capitals inside words, runs of accents.
_NOT_WESTERN = re.compile(
    r"[\ufffd‚ƒˆ˜¤¦¨¬¯¸]|[À-ÿ]{4}|(?<![A-Za-zÀ-ÿ])[À-ÖØ-öø-ÿ]{2,}(?![A-Za-zÀ-ÿ])|[a-z][À-ÖØ-ÞŠŽŒŸ]|[ÂÃ][^\x00-\x7fÀ-ÿ]"
    r"|[A-Za-zÀ-ÿ][¡-¬®-³µ¶¹-¿†‡‰‹›™][A-Za-zÀ-ÿ]|[£¥¼½¾³¹][a-zà-ÿ]{2}"
)
_SEP_LINE = re.compile(r'"?sep=([^\r\n])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)


def decode(raw: bytes, file_name: str, warn: Warn = log_warning) -> str:
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"%PDF")):
        raise InputError(f"it is a workbook, an archive or a PDF under a text file's name. {SAVE_AS_UTF8}")
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS.items() if raw.startswith(mark)), None)
    if encoding is None and raw[:1000].count(0) > len(raw[:1000]) / 4:
        encoding = "utf-16-le" if raw[1:1000:2].count(0) > raw[:1000:2].count(0) else "utf-16-be"
    try:
        text = raw.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding or 0 in raw:
            raise InputError(f"it is damaged, cut short or not text. {SAVE_AS_UTF8}") from None
        text = _decode_code_page(raw, file_name, warn)
    if "\0" in text:
        raise InputError(f"it is damaged or not text. {SAVE_AS_UTF8}")
    return text.lstrip("\ufeff").rstrip("\x1a")


def _decode_code_page(raw: bytes, file_name: str, warn: Warn) -> str:
    """A file does not name its code page. Take one only if it gives plausible words, and say which."""
    text, page = raw.decode("cp1252", errors="replace"), "Windows-1252 (Western)"
    if odd := _NOT_WESTERN.search(text):
        japanese = _as_japanese(raw)
        if japanese is None:
            row = text.count("\n", 0, odd.start()) + 1
            raise InputError(f"it is not UTF-8, and row {row} does not show which code page it is in. {SAVE_AS_UTF8}")
        text, page = japanese, "Windows-932 (Japanese)"
    if letter := re.search(r"[^\W\x00-\x7f]", text):
        around = text[max(letter.start() - 20, 0) : letter.end() + 20]
        word = next(word for word in re.findall(r"\w+", around) if not word.isascii())
        remedy = f"If {quoted(word)} is misspelt, save it as 'CSV UTF-8'."
        warn("", f"{file_name} is not UTF-8 and was read as {page}. {remedy}")
    return text


def _as_japanese(raw: bytes) -> str | None:
    """The text, if it is kana and common kanji. Other scripts come out as half-width kana and rare kanji."""
    with suppress(UnicodeError):
        text = raw.decode("cp932")
        codes = [character.encode("cp932") for character in set(text) if not character.isascii()]
        common = sum(len(code) == 2 and code < b"\x98\x73" for code in codes)
        if common >= 0.9 * len(codes) and re.search(r"[\u3040-\u9fff]{2}", text):
            return text
    return None


def delimiters(text: str) -> list[str]:
    """The delimiters that the file may have, likeliest first: the one on the longest run of lines."""
    if declared := _SEP_LINE.match(text):
        return [declared[1]]
    lines = [line for line in re.sub(r'"[^"]*"', "x", text[:100_000]).splitlines() if line.strip()]

    def longest_run(delimiter: str) -> int:
        return max((len(list(run)) for has, run in groupby(delimiter in line for line in lines) if has), default=0)

    runs = {delimiter: longest_run(delimiter) for delimiter in "\t;|,"}  # a tie means that commas are decimal marks
    found = sorted((delimiter for delimiter in runs if runs[delimiter]), key=lambda found: -runs[found]) or [","]
    return [" ", *found] if re.match(r'"[^"\n]*" "', text) else found  # R's write.table


def split(text: str, delimiter: str) -> Grid:
    if declared := _SEP_LINE.match(text):
        text = text[declared.end() :]
    check_size(max(text.count("\n"), text.count("\r")), 0, text.count(delimiter))
    text = text.replace("\r\r\n", "\r\n")
    if '" ' in text and delimiter != " ":
        text = re.sub(rf'" +(?=[{re.escape(delimiter)}\r\n]|$)', '"', text)
    grid: Grid = []
    try:
        # Strict, because an unclosed quote would otherwise swallow the rows after it.
        for row in csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True):
            grid.append([cell.strip() for cell in row])
    except csv.Error:
        raise InputError(
            f"row {len(grid) + 1} has a quotation mark without its partner, or an overlong cell. Repair that row."
        ) from None
    check_size(len(grid), max(map(len, grid), default=0), 0)
    return grid
