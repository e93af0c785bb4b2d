"""Prints a GDX file's parameters and sets as JSON: python gdx_records.py LIBRARY FILE MOST_RECORDS [SYMBOL].

It is a program of its own because a damaged file can crash GAMS's library. It imports nothing of Milkshed's, so that it
starts quickly.
"""

import json
import sys
from typing import Any

from gams.core import gdx

SPECIAL = {
    gdx.GMS_SV_EPS: 0.0,
    gdx.GMS_SV_NA: "NA",
    gdx.GMS_SV_UNDEF: "UNDF",
    gdx.GMS_SV_PINF: "+INF",
    gdx.GMS_SV_MINF: "-INF",
}


def symbols(library: str, path: str, most: str, only: str = "") -> dict[str, Any]:
    """A symbol with more than `most` records is listed without them."""
    handle = gdx.new_gdxHandle_tp()
    _require(gdx.gdxCreateD(handle, library, gdx.GMS_SSSIZE)[0] and gdx.gdxOpenRead(handle, path)[0])
    found = {}
    for number in range(1, gdx.gdxSystemInfo(handle)[1] + 1):
        _, name, size, kind = gdx.gdxSymbolInfo(handle, number)
        if kind in (gdx.GMS_DT_PAR, gdx.GMS_DT_SET) and only in ("", name):
            count, is_parameter = gdx.gdxSymbolInfoX(handle, number)[1], kind == gdx.GMS_DT_PAR
            found[name] = {
                "is_parameter": is_parameter,
                "domains": gdx.gdxSymbolGetDomainX(handle, number)[1][:size],
                "count": count,
                "records": _records(handle, number, size, is_parameter) if count <= int(most) else None,
            }
    return found


def _records(handle: Any, number: int, size: int, is_parameter: bool) -> list[list[Any]]:
    is_started, count = gdx.gdxDataReadStrStart(handle, number)
    _require(is_started)
    records = []
    for _ in range(count):
        is_read, labels, (value, *_), _ = gdx.gdxDataReadStr(handle)
        _require(is_read)
        if is_parameter:
            last = "acronym" if value >= gdx.GMS_SV_ACR else SPECIAL.get(value, value)
        else:
            last = _decoded(gdx.gdxGetElemText(handle, int(value))[1]) if value else ""
        records.append([*map(_decoded, labels[:size]), last])
    gdx.gdxDataReadDone(handle)
    return records


def _decoded(label: str) -> str:
    """GDX holds bytes, which older GAMS programs on Windows wrote in its code page."""
    raw = label.encode("utf-8", "surrogateescape")
    try:
        return raw.decode().strip()
    except UnicodeDecodeError:
        return raw.decode("cp1252", "replace").strip()


def _require(success: int) -> None:
    if not success:
        sys.exit(1)


if __name__ == "__main__":
    print(json.dumps(symbols(*sys.argv[1:])))
