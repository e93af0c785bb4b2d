"""The files and sheets that may hold a table, and those that merely keep it company."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from milkshed.common.names import fold
from milkshed.errors import InputError
from milkshed.tables.cells import LONGEST_SHEET_NAME

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
GDX = ".gdx"
UNREADABLE_SUFFIXES = (".xls", ".xlsb", ".ods", ".numbers", ".dta", ".zip", ".gz", ".rds", ".rdata", ".parquet")

# Prose, programs and what operating systems leave behind: nobody expects these to be read as data.
_PROSE = re.compile(
    r"(\d*|data)(readme.*|notes?|sources?|about|contents|documentation|metadata|citation|licen[cs]e|change(log|s))"
)
_NOT_DATA = re.compile(
    r".*\.(md|rst|docx?|pdf|html?|tex|nl|png|svg|jpe?g|toml|py|ipynb|r|rmd|rproj|do|gms|gpr|lst|lxi|log|sh|bat)"
    r"|thumbs\.db|desktop\.ini|makefile|run\.json|unfinished.*",
    re.IGNORECASE,
)


class Location(NamedTuple):
    path: Path
    sheet: str | None = None  # or a symbol, in a GDX file

    def __str__(self) -> str:
        return self.path.name if self.sheet is None else f"{self.path.name}, {part_of(self.path)} {self.sheet}"

    @property
    def title(self) -> str:
        """The name that should be a table's. Windows hides extensions, so people save `rent.csv.csv`."""
        name = Path(self.sheet.replace("/", " ") if self.sheet else self.path.stem)
        return name.stem if name.suffix.lower() in TEXT_SUFFIXES + WORKBOOK_SUFFIXES else name.name

    @property
    def is_prose(self) -> bool:
        return bool(_PROSE.fullmatch(fold(self.title)))

    def holds(self, table_name: str) -> bool:
        return fold(self.title) in (fold(table_name), fold(table_name[:LONGEST_SHEET_NAME]))

    def mentions(self, table_name: str) -> bool:
        """As `ports_2017` and `Copy of ports` mention `ports`, and `exports` does not."""
        words = r"[\W_]*".join(map(re.escape, table_name.split("_")))
        return bool(re.search(rf"(?<![a-z]){words}(?![a-z])", self.title, re.IGNORECASE))


class Company(NamedTuple):
    """What else a folder of tables holds."""

    outputs: frozenset[str] = frozenset()  # files that a run wrote there
    strays: tuple[str, ...] = ()  # files and folders that might be meant as data, and that no loader can read


def is_gdx(path: Path) -> bool:
    return path.suffix.lower() == GDX


def is_book(path: Path) -> bool:
    """Whether the file holds several tables."""
    return path.suffix.lower() in (*WORKBOOK_SUFFIXES, GDX)


def may_hold_a_table(path: Path) -> bool:
    return path.suffix.lower() in TEXT_SUFFIXES + WORKBOOK_SUFFIXES and not path.is_dir()


def part_of(book: Path) -> str:
    return "symbol" if is_gdx(book) else "sheet"


def listing(folder: Path) -> list[Path]:
    """Without hidden files and Excel's lock files."""
    with naming(str(folder)):
        return [path for path in sorted(folder.iterdir()) if not path.name.startswith((".", "~$"))]


def company_in(folder: Path) -> Company:
    outputs, strays = _written_by_runs(folder), []
    for path in listing(folder):
        if path.is_dir():
            with suppress(OSError):
                if any(map(may_hold_a_table, path.iterdir())) and not (path / "run.json").exists():
                    strays.append(f"{path.name}/")
        elif not (may_hold_a_table(path) or Location(path).is_prose or _NOT_DATA.fullmatch(path.name)):
            strays.append(path.name)
    return Company(outputs, tuple(name for name in strays if name not in outputs))


def _written_by_runs(folder: Path) -> frozenset[str]:
    try:
        record = json.loads((folder / "run.json").read_text(encoding="utf-8-sig"))
        return frozenset([*record["files"], *record.get("file_hashes", ())])
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return frozenset()


@contextmanager
def naming(place: str) -> Iterator[None]:
    """Put the place in front of what goes wrong there."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    except OSError as error:
        raise InputError(
            f"{place}: it cannot be read ({error.strerror}). Close it in other programs and check its permissions."
        ) from None
