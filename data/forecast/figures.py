"""One table's figures, with where each came from, and the downloads that are laid over them."""

from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import pandas as pd

from milkshed.common.names import some
from milkshed.data.forecast.dates import label, read_weeks
from milkshed.data.forecast.layout import MONTHLY, QUARTERLY, WEEKLY
from milkshed.errors import InputError
from milkshed.tables import Source, Table

SAME = 1e-4  # a smaller difference, as a share, is rounding


@dataclass(frozen=True)
class Download:
    path: Path
    frames: dict[str, pd.DataFrame]  # by the table that each updates; rows are periods and columns series
    approximate: tuple[str, ...] = ()  # series that only fill blanks of the quarterly table
    issued: pd.Timestamp = pd.Timestamp.min  # if the file tells
    ends: dict[str, pd.Timestamp] = field(default_factory=dict)  # the last day that it covers, by series

    def __post_init__(self) -> None:
        for frame in self.frames.values():
            for name in frame:
                if (last := frame[name].last_valid_index()) is not None:
                    day = last.end_time if isinstance(last, pd.Period) else last
                    self.ends[name] = max(day, self.ends.get(name, day))

    @property
    def name(self) -> str:
        return self.path.name


@dataclass
class Figures:
    table: Table
    frame: pd.DataFrame  # a column for each of the table's series
    file: str
    rows: dict[Any, str] = field(default_factory=dict)  # the place of each period
    downloaded: dict[tuple[Any, str], str] = field(default_factory=dict)  # the file, by period and series

    def where(self, period: Any, name: str) -> str:
        if (period, name) in self.downloaded or period not in self.rows:
            return f"{self.downloaded.get((period, name), self.file)}, {name} in {label(period)}"
        return f"{self.rows[period]}, column {name}"

    def lay_over(self, name: str, new: pd.DataFrame, approximate: tuple[str, ...] = ()) -> str:
        """Revise and extend these figures by those of the file `name`, and say what that changed."""
        new = (new.loc[self.frame.index.min() :] if self.table is QUARTERLY else new).dropna(how="all")
        if (new := new.filter(self.frame.columns).dropna(how="all", axis=1)).empty:
            return ""
        old = self.frame.reindex(index=new.index, columns=new.columns)
        taken = new.mask(old.notna() & new.columns.isin(approximate if self.table is QUARTERLY else ()))
        added, revised = (taken.notna() & old.isna()).sum().sum(), ((taken / old - 1).abs() > SAME).sum().sum()
        self.downloaded |= dict.fromkeys(taken.stack().dropna().index, name)
        self.frame = (taken.combine_first(self.frame) if len(self.frame) else taken).reindex(columns=self.frame.columns)
        span = f"{label(new.index.min())} to {label(new.index.max())}"
        return f"{name} gives {', '.join(new.columns)} for {span}: {added} new figures and {revised} revised."


def read_figures(source: Source, table: Table, rows: pd.DataFrame | None, notes: list[str]) -> Figures:
    """`rows` is None for a table that the data lack."""
    key, *names = (column.name for column in table.columns)
    if rows is None:
        index = pd.PeriodIndex([], freq="M") if table is MONTHLY else pd.DatetimeIndex([])
        return Figures(table, pd.DataFrame(index=index, columns=names, dtype=float), table.name)
    file = source.where(table.name)
    if unused := [name for name in rows.columns if name not in [key, *names]]:
        absent = [name for name in names if name not in rows]
        guesses = {name: get_close_matches(name.upper(), absent, 1, 0.6) for name in unused}
        listed = (f"'{name}'" + (f" (did you mean {meant[0]}?)" if meant else "") for name, meant in guesses.items())
        notes.append(f"{file}: the model has no series for the columns {some(listed)}.")
    if table is WEEKLY:
        periods: pd.Index = pd.DatetimeIndex(read_weeks(rows[key], file))
    else:
        periods = pd.PeriodIndex(rows[key], freq="M" if table is MONTHLY else "Q")
    for row, period in zip(rows.index[periods.duplicated()], periods[periods.duplicated()], strict=True):
        raise InputError(f"{file}, row {row}: {label(period)} is a duplicate of an earlier row. Delete one.")
    frame = rows.set_axis(periods).reindex(columns=names).sort_index()
    places = {period: source.where(table.name, row) for period, row in zip(periods, rows.index, strict=True)}
    return Figures(table, frame, file, places)
