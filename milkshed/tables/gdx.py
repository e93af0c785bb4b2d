"""GAMS's GDX files, through GAMS's own library, which needs no licence. A symbol is read as gdxdump would write it."""

import json
import math
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from milkshed.errors import InputError
from milkshed.tables.cells import MOST_ROWS, Grid, check_size
from milkshed.tables.dumps import TEXT, VALUE

LONGEST_LABEL, LONGEST_TEXT = 63, 254  # GAMS's limits, in bytes
MOST_READ_UNASKED = 20_000  # records; a larger symbol is read only if it is a table


def library() -> tuple[Any, str]:
    """GAMS's Python module, and the folder of the library that it calls."""
    try:
        import gams_gdxgmd
        from gams.core import gdx
    except ImportError:
        raise InputError(
            "GDX files need the optional extra `gams`, which takes no GAMS licence. Install it with "
            'pip install -e ".[gams]" in a checkout, or else pip install gamsapi gams-gdxgmd'
        ) from None
    return gdx, str(Path(gams_gdxgmd.__file__).parent)


@contextmanager
def _session() -> Iterator[tuple[Any, Any, Path]]:
    """The module, a handle and a scratch file. The library cannot open every name that Python can."""
    gdx, folder = library()
    handle = gdx.new_gdxHandle_tp()
    is_loaded, message = gdx.gdxCreateD(handle, folder, gdx.GMS_SSSIZE)
    if not is_loaded:
        raise InputError(f"GAMS's GDX library did not load ({message}). Reinstall gamsapi and gams-gdxgmd together.")
    with tempfile.TemporaryDirectory() as scratch:
        try:
            yield gdx, handle, Path(scratch, "data.gdx")
        finally:
            gdx.gdxFree(handle)


class Gdx:
    """The parameters and sets of a GDX file, offered as a workbook offers its sheets."""

    delimiter = None
    hidden: frozenset[str] = frozenset()

    def __init__(self, raw: bytes) -> None:
        self._raw = raw
        self._symbols = _symbols(raw, MOST_READ_UNASKED)
        # A set of one index is a domain, such as `regions`, and never a table, unless it has descriptions.
        self.sheets = [
            name
            for name, symbol in self._symbols.items()
            if symbol["is_parameter"] or len(symbol["domains"]) > 1 or any(row[-1] for row in symbol["records"] or ())
        ]

    def filled_sheets(self) -> list[str]:
        return [name for name in self.sheets if self._symbols[name]["is_parameter"]]

    def hidden_rows(self, sheet: str) -> set[int]:
        return set()

    def grid(self, sheet: str) -> Grid:
        symbol = self._symbols[sheet]
        header = [name if name not in ("*", "") else f"Dim{at}" for at, name in enumerate(symbol["domains"], 1)]
        check_size(symbol["count"], len(header), symbol["count"] * (len(header) + 1))
        if symbol["records"] is None:
            symbol = _symbols(self._raw, MOST_ROWS, sheet)[sheet]
        return [[*header, VALUE if symbol["is_parameter"] else TEXT], *symbol["records"]]


@lru_cache(maxsize=4)  # a sweep reads the same file at every point
def _symbols(raw: bytes, most: int, only: str = "") -> dict[str, Any]:
    with _session() as (_, _, path):
        path.write_bytes(raw)
        program = [sys.executable, "-P", str(Path(__file__).with_name("gdx_records.py"))]
        done = subprocess.run([*program, library()[1], str(path), str(most), only], capture_output=True)
    if done.returncode:
        raise InputError("it is damaged, cut short or not a GDX file. Write it again.")
    return json.loads(done.stdout.splitlines()[-1])


@dataclass(frozen=True)
class Symbol:
    """A parameter or, if its records hold text, a set with descriptions. NaN is written as NA."""

    name: str
    text: str
    indices: Sequence[str]
    records: Iterable[tuple[Sequence[str], float | str]]
    is_set: bool = False


def write_gdx(symbols: Iterable[Symbol], destination: Path, zero_as_eps: bool = False) -> None:
    """GAMS drops a zero when it loads one, and keeps EPS."""
    with _session() as (gdx, handle, path):
        if not gdx.gdxOpenWrite(handle, str(path), "Milkshed")[0]:
            raise OSError(f"no scratch file could be made in {path.parent}")
        special = {math.inf: gdx.GMS_SV_PINF, -math.inf: gdx.GMS_SV_MINF, 0.0: gdx.GMS_SV_EPS * zero_as_eps}
        values, labels = gdx.doubleArray(gdx.GMS_VAL_MAX), _Labels()
        for number, symbol in enumerate(symbols, 1):
            kind = gdx.GMS_DT_SET if symbol.is_set else gdx.GMS_DT_PAR
            gdx.gdxDataWriteStrStart(handle, symbol.name, _cut(symbol.text, LONGEST_TEXT), len(symbol.indices), kind, 0)
            for key, value in symbol.records:
                if isinstance(value, str):
                    values[0] = gdx.gdxAddSetText(handle, _cut(value, LONGEST_TEXT))[1] if value else 0
                else:
                    values[0] = gdx.GMS_SV_NA if math.isnan(value) else special.get(value, value)
                gdx.gdxDataWriteStr(handle, [labels[label] for label in key], values)
            gdx.gdxDataWriteDone(handle)
            gdx.gdxSymbolSetDomainX(handle, number, list(symbol.indices))
            if gdx.gdxErrorCount(handle):
                fault = gdx.gdxErrorStr(handle, gdx.gdxGetLastError(handle))[1]
                gdx.gdxClose(handle)
                raise InputError(f"{destination.name}: GAMS cannot hold {symbol.name} ({fault}). Use the CSV files.")
        gdx.gdxClose(handle)
        shutil.copyfile(path, destination)


def _cut(text: str, most: int) -> str:
    """Within GAMS's limits: no control characters, and only one kind of quotation mark."""
    text = " ".join(text.split())
    return (text.replace('"', "'") if "'" in text else text).encode()[:most].decode(errors="ignore").strip()


class _Labels(dict[str, str]):
    """Labels that are too long are cut, and numbered where they would then be alike."""

    def __init__(self) -> None:
        self._owners: dict[str, str] = {}

    def __missing__(self, name: str) -> str:
        label, count = _cut(name, LONGEST_LABEL), 1
        while self._owners.setdefault(label.lower(), name.lower()) != name.lower():
            count += 1
            label = f"{_cut(name, LONGEST_LABEL - 6)}~{count}"
        self[name] = label
        return label
