"""GAMS's GDX files, through GAMS's own library, which needs no licence. A symbol is read as gdxdump would write it."""

import math
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from milkshed.errors import InputError
from milkshed.tables.cells import Cell, Grid, check_size
from milkshed.tables.dumps import TEXT, VALUE

LONGEST_LABEL, LONGEST_TEXT = 63, 254  # GAMS's limits, in bytes


def library() -> tuple[Any, str]:
    """GAMS's Python module, and the folder of the library that it calls."""
    try:
        import gams_gdxgmd
        from gams.core import gdx
    except ImportError:
        raise InputError(
            "GDX files need the optional extra `gams`, which takes no GAMS licence. Install it with "
            'pip install "milkshed[gams]" or, in a checkout, pip install -e ".[gams]".'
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
        self._grids: dict[str, Grid] = {}
        with self._opened() as (gdx, handle):
            symbols = {
                number: gdx.gdxSymbolInfo(handle, number) for number in range(1, gdx.gdxSystemInfo(handle)[1] + 1)
            }
            kinds = (gdx.GMS_DT_PAR, gdx.GMS_DT_SET)
            self._numbers = {name: number for number, (_, name, _, kind) in symbols.items() if kind in kinds}
            self._parameters = [name for _, name, _, kind in symbols.values() if kind == gdx.GMS_DT_PAR]
            # A set of one index is a domain, such as `regions`, and never a table, unless it has descriptions.
            self._domains = [name for _, name, size, kind in symbols.values() if kind == gdx.GMS_DT_SET and size == 1]
        self.sheets = [name for name in self._numbers if name not in self._domains or self._is_described(name)]

    def _is_described(self, name: str) -> bool:
        return any(row[-1] for row in self.grid(name)[1:])

    def filled_sheets(self) -> list[str]:
        return self._parameters

    def hidden_rows(self, sheet: str) -> set[int]:
        return set()

    def grid(self, sheet: str) -> Grid:
        if sheet not in self._grids:
            with self._opened() as (gdx, handle):
                self._grids[sheet] = _records(gdx, handle, self._numbers[sheet], sheet in self._parameters)
        return self._grids[sheet]

    @contextmanager
    def _opened(self) -> Iterator[tuple[Any, Any]]:
        with _session() as (gdx, handle, path):
            path.write_bytes(self._raw)
            if not gdx.gdxOpenRead(handle, str(path))[0]:
                raise _damaged()
            try:
                yield gdx, handle
            finally:
                gdx.gdxClose(handle)


def _damaged() -> InputError:
    return InputError("it is damaged, cut short or not a GDX file. Write it again.")


def _records(gdx: Any, handle: Any, number: int, is_parameter: bool) -> Grid:
    size = gdx.gdxSymbolInfo(handle, number)[2]
    domains = gdx.gdxSymbolGetDomainX(handle, number)[1][:size]
    header = [name if name not in ("*", "") else f"Dim{at}" for at, name in enumerate(domains, 1)]
    is_started, count = gdx.gdxDataReadStrStart(handle, number)
    if not is_started:
        raise _damaged()
    check_size(count, size, count * (size + 1))
    special = {
        gdx.GMS_SV_EPS: 0.0,
        gdx.GMS_SV_NA: "NA",
        gdx.GMS_SV_UNDEF: "UNDF",
        gdx.GMS_SV_PINF: "+INF",
        gdx.GMS_SV_MINF: "-INF",
    }
    grid: Grid = [[*header, VALUE if is_parameter else TEXT]]
    for _ in range(count):
        is_read, labels, (value, *_), _ = gdx.gdxDataReadStr(handle)
        if not is_read:
            raise _damaged()
        if is_parameter:
            cell: Cell = "acronym" if value >= gdx.GMS_SV_ACR else special.get(value, value)
        else:
            cell = gdx.gdxGetElemText(handle, int(value))[1] if value else ""
        grid.append([*map(_decoded, labels[:size]), _decoded(cell) if isinstance(cell, str) else cell])
    gdx.gdxDataReadDone(handle)
    return grid


def _decoded(label: str) -> str:
    """GDX holds bytes, which older GAMS programs on Windows wrote in its code page."""
    raw = label.encode("utf-8", "surrogateescape")
    try:
        return raw.decode().strip()
    except UnicodeDecodeError:
        return raw.decode("cp1252", "replace").strip()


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
