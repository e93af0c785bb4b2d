"""The finished draws of a sweep, one JSON line each, so that an interrupted sweep can resume."""

import json
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from milkshed.errors import InputError


class Journal:
    """The file is named after everything that decides a draw's result, so a changed sweep never reuses old draws."""

    def __init__(self, folder: Path, identity: str) -> None:
        self.path = folder / f"unfinished-{identity[:16]}.jsonl"

    def entries(self) -> Iterator[tuple[str, Any]]:
        if not self.path.is_file():
            return
        with self.path.open("rb") as file:
            for line in file:
                try:
                    entry = json.loads(line)
                    key, outcome = entry["draw"], entry["outcome"]
                except (ValueError, KeyError, TypeError):  # a line cut short by the interruption is solved again
                    continue
                yield key, outcome

    def add(self, entries: Iterable[tuple[str, Any]]) -> None:
        lines = [json.dumps({"draw": draw, "outcome": outcome}) for draw, outcome in entries]
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("a", encoding="utf-8") as file:
                file.write("".join(f"\n{line}" for line in lines))
        except OSError as error:
            raise InputError(f"{self.path} cannot be written ({error.strerror}). Choose another --out.") from None


def remove_journals(folder: Path) -> None:
    for path in folder.glob("unfinished-*.jsonl"):
        if re.fullmatch(r"unfinished-[0-9a-f]{16}", path.stem):
            path.unlink(missing_ok=True)
