"""Which files in a folder are Milkshed's own, and still as it wrote them. Only those may be replaced or removed."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from milkshed.common.hashes import digest, file_hash
from milkshed.common.staging import cannot_write

RECORD = "run.json"
CLOCK_SLACK = 2  # seconds; a copied folder's files get their dates one after another


class EarlierRun:
    """What the folder's run.json says. Its `file_hashes` also cover the files that runs before it left there."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.record = _read_record(folder)
        self.hashes: dict[str, str] = self.record.get("file_hashes", {})
        self.files = [name for name in self.record.get("files", ()) if self._is_inside(name)]

    def is_unchanged(self, name: str) -> bool:
        path = self.folder / name
        if not self._is_inside(name):
            return False
        if "file_hashes" not in self.record:  # the first release kept no hashes, and wrote run.json last
            is_listed = name in self.files or (name == RECORD and bool(self.record))
            return is_listed and path.stat().st_mtime <= (self.folder / RECORD).stat().st_mtime + CLOCK_SLACK
        return self.hashes.get(name) == (_seal(self.record) if name == RECORD else file_hash(path))

    def require_ours(self, names: Iterable[str]) -> None:
        for name in names:
            path = self.folder / name
            if (path.is_file() or path.is_symlink()) and not self.is_unchanged(name):
                is_known = name in self.files or name in self.hashes
                cause = "it has changed since Milkshed wrote it" if is_known else "no earlier run here wrote it"
                raise cannot_write(path, f"{cause}. Move or delete it, or choose another folder")

    def staying(self, leaving: Iterable[str]) -> dict[str, str]:
        """The hashes of Milkshed's files that a new run leaves in place, so that a later one still knows them."""
        names = {*self.files, *self.hashes} - {RECORD, *leaving}
        return {name: file_hash(self.folder / name) for name in sorted(names) if self.is_unchanged(name)}

    def _is_inside(self, name: str) -> bool:
        """Whether the name is that of a file which is reached through no link and no `..`."""
        path = self.folder.resolve() / name
        return not Path(name).is_absolute() and path.resolve() == path and path.is_file()


def sealed(record: Mapping[str, Any], hashes: Mapping[str, str]) -> dict[str, Any]:
    """The record with the hashes of the files, its own among them."""
    whole = {**record, "file_hashes": dict(hashes)}
    whole["file_hashes"][RECORD] = _seal(whole)
    return whole


def _seal(record: Mapping[str, Any]) -> str:
    others = {name: value for name, value in record["file_hashes"].items() if name != RECORD}
    return digest({**record, "file_hashes": others})


def _read_record(folder: Path) -> dict[str, Any]:
    try:
        record = json.loads((folder / RECORD).read_text(encoding="utf-8-sig"))
        names = [*record["files"], *record.get("file_hashes", {}).keys()]
        return record if {"format", "experiment"} <= record.keys() and all(isinstance(n, str) for n in names) else {}
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return {}
