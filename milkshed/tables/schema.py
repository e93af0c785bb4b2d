"""How a loader declares the tables that it needs."""

from dataclasses import KW_ONLY, dataclass
from pathlib import Path

KINDS = ("number", "integer", "name", "text", "quarter", "month")


@dataclass(frozen=True)
class Column:
    """One column. Quarters come back as `2024Q1`, months as `2024-01`, and names in one spelling."""

    name: str
    kind: str = "number"
    _: KW_ONLY
    low: float | None = 0.0  # None allows negative numbers
    high: float | None = None
    positive: bool = False  # refuses zero
    blanks: bool = False  # cells may be empty, and are then NaN
    optional: bool = False  # the column may be absent, and is then absent from the frame
    aliases: tuple[str, ...] = ()  # other headings for it
    unit: str = ""  # such as "thousand head" or "dollars/cwt"; columns in "any money" or "any X" need only agree
    domain: str | None = None  # a set of names shared by the tables of one `Source.read`
    defines: bool = False  # this column supplies the domain's members and their spelling
    extra: tuple[str, ...] = ()  # names outside the domain that this column may hold

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise ValueError(f"Column '{self.name}' has kind '{self.kind}'. Choose from: {', '.join(KINDS)}.")

    @property
    def numeric(self) -> bool:
        return self.kind in ("number", "integer")


@dataclass(frozen=True)
class Table:
    """One table: a file in a folder, or a sheet in a workbook."""

    name: str
    columns: tuple[Column, ...]
    key: tuple[str, ...]  # columns that together must be unique; empty for no check
    _: KW_ONLY
    optional: bool = False
    matrix: tuple[str, str, str] | None = None  # (down the side, across the top, in the cells) if it may be a matrix
    other_columns: bool = False  # keep undeclared columns, as numbers that may be blank or negative

    def column(self, name: str) -> Column:
        return {column.name: column for column in self.columns}[name]


@dataclass(frozen=True)
class DataSet:
    """A built-in data set: a folder with one CSV file a table."""

    name: str
    description: str
    folder: Path
    tables: tuple[Table, ...]
