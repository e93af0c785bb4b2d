"""Fingerprints of a run's inputs and of the code that ran."""

import hashlib
import itertools
import json
from pathlib import Path
from typing import Any

from milkshed.common.discovery import folder_of


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def builtin_data_hash() -> str:
    """A run may read built-in tables beside the user's, and users update those too."""
    return digest([file_hash(path) for path in sorted(folder_of("data").rglob("*.csv"))])


def keep_hash(hashes: dict[str, str], name: str, value: str) -> None:
    """Two data sets in one run may each have a file of this name. The second is then `name (2)`."""
    names = (f"{name} ({count})" if count > 1 else name for count in itertools.count(1))
    hashes[next(free for free in names if hashes.get(free, value) == value)] = value


def code_hash() -> str:
    """Users edit equations, so the version number alone does not identify the model that ran."""
    sources = {}
    for package in ("models", "data", "reports", "runners"):
        folder = folder_of(package)
        for path in folder.rglob("*.py"):
            sources[f"{package}/{path.relative_to(folder).as_posix()}"] = path.read_text("utf-8", errors="replace")
    return digest(sources)
