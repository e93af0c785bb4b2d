"""Collecting what is wrong with the input, so that one run reports all of it."""

import logging
from collections import Counter
from typing import Protocol

from milkshed.errors import InputError

MOST_LISTED = 40
TRUST = "If the figures are meant, add --trust-data (trust_data=True in Python)."


class Warn(Protocol):
    def __call__(self, where: str, message: str, aloud: bool = True) -> None: ...


def log_warning(where: str, message: str, aloud: bool = True) -> None:
    if aloud:
        logging.getLogger("milkshed").warning("%s", f"{where}: {message}" if where else message)


class Problems:
    """Problems with their places. `raise_if_any` turns them into one InputError."""

    def __init__(self) -> None:
        self._found: dict[tuple[str, str], None] = {}
        self._unlisted = 0

    def __len__(self) -> int:
        return len(self._found) + self._unlisted

    def add(self, where: str, message: str) -> None:
        self._found[where, message] = None

    def count_more(self, count: int) -> None:
        """Count further problems like those added, without the cost of wording each."""
        self._unlisted += max(count, 0)

    def raise_if_any(self) -> None:
        if not self._found:
            return
        lines = [f"{where}: {message}" if where else message for where, message in self._listed()]
        if len(self) == 1:
            raise InputError(lines[0])
        if len(self) > len(lines):
            lines.append(f"... and {len(self) - len(lines):,} more.")
        raise InputError("\n  ".join([f"{len(self):,} problems in the data:", *lines]))

    def _listed(self) -> list[tuple[str, str]]:
        """The files take turns at the places in the list, so that one bad file cannot hide the others."""
        seen: Counter[str] = Counter()
        turn = {}
        for problem in self._found:
            file = problem[0].partition(", row ")[0]
            seen[file] += 1
            turn[problem] = seen[file]
        chosen = set(sorted(turn, key=turn.__getitem__)[:MOST_LISTED])
        return [problem for problem in self._found if problem in chosen]
