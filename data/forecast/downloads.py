"""Downloads as they come, known by their headings. Where two give one figure, the newer wins."""

from itertools import combinations
from pathlib import Path

import pandas as pd

from milkshed.common.names import fold
from milkshed.data.forecast.datamart import read_datamart
from milkshed.data.forecast.dates import label
from milkshed.data.forecast.figures import SAME, Download
from milkshed.data.forecast.fred import code_of, read_fred
from milkshed.data.forecast.layout import ENERGY, QUARTERLY
from milkshed.data.forecast.usda import read_ers, read_nass
from milkshed.errors import InputError
from milkshed.tables import Problems, Source

HEADER_WITHIN = 20  # rows
SAVED_TOGETHER = 2  # seconds. Files that were copied or unpacked at once have times that tell nothing


def find_downloads(source: Source) -> tuple[list[Download], list[Path]]:
    """The downloads among the source's files, and the other files."""
    problems, downloads, others = Problems(), [], []
    for path in source.files():
        try:
            if fold(path.stem) in (QUARTERLY.name, ENERGY.name) or (download := _read(source, path)) is None:
                others.append(path)
            else:
                downloads.append(download)
        except InputError as error:
            problems.add("", str(error))
    problems.raise_if_any()
    for table in ("weekly", "monthly", "quarterly"):
        for pair in combinations([download for download in downloads if table in download.frames], 2):
            for name in pair[0].frames[table].columns.intersection(pair[1].frames[table].columns):
                _keep_newer(source, pair, table, name)
    return downloads, others


def headings_of(source: Source, path: Path) -> list[list[str]]:
    """The rows that may hold a file's headings."""
    return [[str(cell) for cell in row] for row in source.grid(path)[:HEADER_WITHIN]]


def _read(source: Source, path: Path) -> Download | None:
    for row in headings_of(source, path):
        found = set(map(fold, row)) - {""}
        if found >= {"geolevel", "dataitem"} or found >= {"shortdesc", "aggleveldesc"}:
            return read_nass(source, path)
        if "dataitem" in found and found & {"unit", "units"}:
            return read_ers(source, path)
        if "weekendingdate" in found and any(heading.endswith(("sales", "price")) for heading in found):
            return read_datamart(source, path, list(map(fold, row)))
        is_fred = "observationdate" in found or (
            "date" in found and ("realtimestart" in found or any(map(code_of, row)))
        )
        if is_fred and not found & {"cow", "amp"}:  # those would make it the user's own quarterly table
            return read_fred(source, path, row)
    return None


def _keep_newer(source: Source, pair: tuple[Download, Download], table: str, name: str) -> None:
    """Blank the older one's figures where both have one, and say so if they differ."""
    both = pd.concat([download.frames[table][name] for download in pair], axis=1, keys=(0, 1)).dropna()
    differing = both.index[(both[0] - both[1]).abs() > SAME * both[0].abs()]
    if differing.empty:
        return
    yielding = [download for download in pair if table == QUARTERLY.name and name in download.approximate]
    if len(yielding) == 1:  # it would only have filled blanks
        yielding[0].frames[table].loc[both.index, name] = float("nan")
        return
    (older, newer), why = _by_age(pair, name, differing)
    older.frames[table].loc[both.index, name] = float("nan")
    files = f"{newer.name} and {older.name}"
    if not any(line.startswith(f"{files}: they differ on {name} ") for line in source.warnings):
        source.warn(files, f"they differ on {_span(name, differing)}. {newer.name} is used, as the newer: it {why}.")


def _by_age(pair: tuple[Download, Download], name: str, differing: pd.Index) -> tuple[tuple[Download, Download], str]:
    first, second = (download.ends[name] for download in pair)
    if first != second:
        return pair if first < second else pair[::-1], "goes on longer"
    first, second = (download.issued for download in pair)
    if first != second and pd.Timestamp.min not in (first, second):
        return pair if first < second else pair[::-1], "was issued later"
    later_by = pair[1].path.stat().st_mtime - pair[0].path.stat().st_mtime
    if abs(later_by) > SAVED_TOGETHER:
        return pair if later_by > 0 else pair[::-1], "was saved later"
    raise InputError(
        f"{pair[0].name} and {pair[1].name} differ on {_span(name, differing)}, and neither is newer: they end "
        "together and were saved together. Take one out."
    )


def _span(name: str, periods: pd.Index) -> str:
    first, last = label(periods.min()), label(periods.max())
    return f"{name} in {first}" if first == last else f"{name} from {first} to {last}"
