"""Matching the names that people type to the names in the data."""

import difflib
import re
import unicodedata
from collections.abc import Hashable, Iterable


def fold(name: str) -> str:
    """The form in which names are compared: `Upper Midwest`, `upper_midwest` and `Upper-Midwest` are one name."""
    return re.sub(r"[\s_\-\u2010-\u2015]+", "", unicodedata.normalize("NFKC", name)).casefold()


def match(name: str, known: Iterable[str]) -> str | None:
    """The known spelling of `name`, if there is one."""
    folded = fold(name)
    return next((candidate for candidate in known if fold(candidate) == folded), None)


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence offering the nearest known name or, failing that, the choices."""
    spelling = {fold(candidate): candidate for candidate in known}
    if nearest := difflib.get_close_matches(fold(name), spelling, n=1):
        return f"Did you mean '{spelling[nearest[0]]}'?"
    return f"Choose from: {some(spelling.values(), 20)}." if spelling else "There are none to choose from."


def some(names: Iterable[str], most: int = 8) -> str:
    """A list for a message, cut short when it is long."""
    listed = list(names)
    return ", ".join(listed[:most]) + (f" and {len(listed) - most} more" if len(listed) > most else "")


def join_keys(key: Hashable) -> str:
    return ".".join(map(str, key)) if isinstance(key, tuple) else str(key)
