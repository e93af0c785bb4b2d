"""results.gdx: each variable of results.csv as a GAMS parameter, whose last index is the column."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import pandas as pd

from milkshed.results import RESULT_COLUMNS
from milkshed.tables.gdx import LONGEST_LABEL, Symbol, write_gdx

GDX_FILE = "results.gdx"
COLUMNS = RESULT_COLUMNS[3:]
NO_KEY = "-"  # fills the indices that a row lacks, as a national total does


def write_results(parts: Iterable[pd.DataFrame], path: Path) -> None:
    """A cell that results.csv leaves empty is NA, since GAMS would take an absent record for zero."""
    write_gdx(_symbols(pd.concat(parts)), path)


def _symbols(results: pd.DataFrame) -> Iterator[Symbol]:
    taken: set[str] = set()
    for variable, rows in results.groupby("variable", sort=False):
        keys = [_keys(index) for index in rows["index"]]
        depth = max(map(len, keys))
        records = (
            ([*key, *[NO_KEY] * (depth - len(key)), column], value)
            for key, values in zip(keys, rows[COLUMNS].to_numpy(float).tolist(), strict=True)
            for column, value in zip(COLUMNS, values, strict=True)
        )
        yield Symbol(_identifier(variable, taken), "; ".join(rows["unit"].unique()), ["*"] * (depth + 1), records)


def _keys(index: str) -> list[str]:
    """The dot in `St. Paul` joins no keys."""
    return re.split(r"(?<=[^.])\.(?=[^ ])", index) if index else []


def _identifier(variable: str, taken: set[str]) -> str:
    name = re.sub(r"^(?![A-Za-z])", "v_", re.sub(r"\W", "_", variable, flags=re.ASCII))[: LONGEST_LABEL - 4]
    while name.lower() in taken:
        name += "_"
    taken.add(name.lower())
    return name
