"""What an experiment hands back: words, tables, figures and the baseline/counterfactual diff."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import pandas as pd

from milkshed.common.names import join_keys, some
from milkshed.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

RESULT_COLUMNS = ["variable", "index", "unit", "baseline", "counterfactual", "change", "percent_change"]

Values: TypeAlias = Mapping[Any, float] | pd.Series | float


@dataclass(frozen=True)
class Outcome:
    """One reported variable at one equilibrium: a number, or numbers by key or by tuple of keys."""

    name: str
    unit: str
    values: Values
    has_percent: bool = True  # False where a percent change means nothing, as for a level that can be negative
    has_level: bool = True  # False where only the change is known, as for consumer surplus

    def by_index(self) -> dict[str, float]:
        if isinstance(self.values, Mapping | pd.Series):
            return {join_keys(key): float(value) for key, value in self.values.items()}
        return {"": float(self.values)}


@dataclass(frozen=True)
class Exhibit:
    """A table for people. The frame holds full precision; its index and two-level column headers are shown."""

    title: str
    frame: pd.DataFrame
    decimals: int | Mapping[Any, int] = 2  # by column; columns left out get 2
    note: str = ""
    printed: bool = True  # False keeps a long table to the report, the workbook and Python
    row_decimals: Sequence[int] = ()  # in place of `decimals`, where the rows differ in size


@dataclass(frozen=True)
class Chart:
    """A figure, drawn only when a report is asked for. `draw` fills an empty matplotlib figure."""

    caption: str
    draw: Callable[[Figure], None]
    inches: tuple[float, float] = (9.0, 5.0)


@dataclass(frozen=True)
class Basis:
    """What a result rests on. It goes into the headline, the report and run.json."""

    source: str  # whose figures, of what
    period: str  # the time that the data describe
    horizon: str  # the time allowed for adjustment
    units: str

    @property
    def sentence(self) -> str:
        return f"Data: {self.source}, {self.period}. Horizon: {self.horizon}. Units: {self.units}."


@dataclass(repr=False)
class Result:
    """The outcome of one experiment."""

    headline: list[str]
    results: pd.DataFrame  # the rows of results.csv
    exhibits: dict[str, Exhibit] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)  # caveats that must travel with the numbers
    charts: dict[str, Chart] = field(default_factory=dict)
    files: dict[str, Any] = field(default_factory=dict)  # a frame is saved as NAME.csv, and text as NAME
    failed: bool = False  # the tables are worth showing, but the command exits with status 1
    record: dict[str, Any] = field(default_factory=dict)  # the contents of run.json
    basis: Basis | None = None
    # What the run read, so that saving it overwrites none of that.
    data_path: Path | None = None
    other_inputs: list[Path] = field(default_factory=list)

    def __repr__(self) -> str:
        title = self.record.get("title", "Result") + " (failed)" * self.failed
        findings = textwrap.shorten(" ".join(self.headline), 600, placeholder=" ...")
        contents = f"{self.row_count:,} rows in .results; {len(self.notes)} in .notes; .tables: {some(self.exhibits)}"
        return "\n".join([title, *textwrap.wrap(findings, 100), *textwrap.wrap(contents, 100)])

    @property
    def row_count(self) -> int:
        return len(self.results)

    def results_in_parts(self) -> Iterable[pd.DataFrame]:
        """For writing. A sweep gives its long tables a point at a time."""
        return [self.results]

    def files_in_parts(self) -> dict[str, Any]:
        return self.files

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table by name, at full precision."""
        return {name: exhibit.frame for name, exhibit in self.exhibits.items()}


def diff(baseline: Iterable[Outcome], counterfactual: Iterable[Outcome]) -> pd.DataFrame:
    """The rows of results.csv. A value that only one side has leaves the other side and the changes empty."""
    before, after = _by_name(baseline), _by_name(counterfactual)
    nan = float("nan")
    rows = []
    for name, outcome in (before | after).items():
        old = before[name].by_index() if name in before else {}
        new = after[name].by_index() if name in after else {}
        for index in old | new:
            start, end = old.get(index, nan), new.get(index, nan)
            # A baseline within the solver's tolerance of zero would turn rounding noise into a percentage.
            percent = 100 * (end - start) / abs(start) if outcome.has_percent and abs(start) > 1e-8 else nan
            cells = (start, end, end - start, percent) if outcome.has_level else (nan, nan, end - start, nan)
            rows.append((name, index, outcome.unit, *cells))
    return pd.DataFrame(rows, columns=RESULT_COLUMNS)


def _by_name(outcomes: Iterable[Outcome]) -> dict[str, Outcome]:
    named: dict[str, Outcome] = {}
    for outcome in outcomes:
        if named.setdefault(outcome.name, outcome) is not outcome:
            raise InputError(f"Two results are named {outcome.name}. Give the one that you declared another name.")
    return named


def column(results: pd.DataFrame, variable: str, part: str) -> pd.Series:
    """One variable's baseline, counterfactual, change or percent_change, by index."""
    rows = results["variable"].to_numpy() == variable
    return pd.Series(results[part].to_numpy()[rows], index=results["index"].to_numpy()[rows])


def full_names(results: pd.DataFrame) -> pd.Series:
    """Each row's variable with its index, as in `land_rent.US`."""
    return (results["variable"] + "." + results["index"]).str.rstrip(".")
