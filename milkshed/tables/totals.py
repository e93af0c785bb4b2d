"""Rows of totals, which would count everything twice. They are known by their names and by their sums."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from milkshed.common.names import fold
from milkshed.tables.schema import Column, Table

TOTALS = {"total", "totals", "grandtotal", "sum"}

_TOTAL = re.compile(r"\b((sub)? ?totals?|sum|overall|gesamt|insgesamt|summe)\b|合計")
_AVERAGE = re.compile(r"(us |u s |national |weighted )?(average|mean|avg)")
_WHOLE = re.compile(r"all\b.*|.*\b(all|combined|aggregate)|u ?s( ?a)?|united states.*|nation\w*|country|world")


def _plain(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", name.lower()))


def says_total(name: str, noun: str) -> bool:
    """`Total crops`, `U.S. total` and `All crops` do. `All wheat` is a crop like any other."""
    return bool(_TOTAL.search(_plain(name))) or fold(name) in (*TOTALS, "all", f"all{noun}", f"all{noun}s")


def find_totals(frame: pd.DataFrame, table: Table) -> Iterator[tuple[int, str, bool]]:
    """For each name that looks like a total: its first row, the evidence, and whether that is beyond doubt."""
    keys = [column for column in table.columns if column.name in table.key and column.name in frame]
    figures = [
        frame[one.name].to_numpy(float)
        for one in table.columns
        if one.numeric and one not in keys and one.name in frame
    ]
    if not figures or len(frame) < 2:
        return
    codes = {column: pd.factorize(np.asarray(frame[column.name]), use_na_sentinel=False) for column in keys}
    for column in (column for column in keys if column.kind == "name" and column.domain):
        groups = np.zeros(len(frame), dtype=np.int64)  # the rows that differ in this column alone
        for other in (other for other in keys if other != column):
            groups = pd.factorize(groups * len(frame) + codes[other][0])[0]
        yield from _in_column(column, codes[column][0], codes[column][1], groups, figures, frame.index)


def _in_column(
    column: Column, codes: np.ndarray, names: np.ndarray, groups: np.ndarray, figures: list[np.ndarray], rows: pd.Index
) -> Iterator[tuple[int, str, bool]]:
    def count(flags: np.ndarray) -> np.ndarray:
        return np.bincount(codes, flags, len(names))

    cases, exact, near, large = (np.zeros(len(names)) for _ in range(4))
    for values in map(np.nan_to_num, figures):
        rest = np.bincount(groups, values)[groups] - values
        others = np.bincount(groups, values > 0)[groups] - 1
        gap, counts = abs(values - rest), (values > 0) & (others >= 1)
        cases += count(counts)
        near += count(counts & (others >= 2) & (gap <= 0.01 * values))
        large += count(counts & (others >= 2) & (values * others >= rest) | counts & (gap <= 0.01 * values))
        is_exact = counts & (others >= 3) & (gap <= 1e-4 * values)
        # Round figures add up by chance, as 10, 20, 30 and 60 do.
        is_exact[is_exact] = [float(f"{value:.2g}") != value for value in values[is_exact]]
        exact += count(is_exact)
    noun = column.domain or ""
    for at, name in enumerate(names if len(names) > 1 else []):
        adds_up, is_named = 2 * near[at] > cases[at], says_total(name, noun)
        if is_named or _AVERAGE.fullmatch(_plain(name)):
            is_sure = not is_named or 2 * large[at] > cases[at]
        elif adds_up and (_WHOLE.fullmatch(_plain(name)) or 2 * exact[at] > cases[at]):
            is_sure = bool(_WHOLE.fullmatch(_plain(name)))
        else:
            continue
        evidence = "is the sum of the others" if adds_up else "looks like a total"
        yield rows[np.argmax(codes == at)], f"'{name}' {evidence}, but counts as one more {noun}.", is_sure
