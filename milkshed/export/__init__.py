"""A model for use elsewhere: NL for a solver, LaTeX for a paper, Markdown for the manual."""

import hashlib
import os
import re
import tempfile
from collections.abc import Sequence
from pathlib import Path

from milkshed.algebra import Model
from milkshed.common.staging import cannot_write, staged

SEAL = re.compile(rb" [#%] Milkshed (\w+)")


def export(model: Model, path: Path) -> list[Path]:
    """Write the model in the format that the file's suffix names. Returns the files written.

    A comment on the first line holds their hashes, so that a later export replaces only what an export wrote.
    """
    from milkshed.export.nl import write_nl
    from milkshed.export.pages import latex_document

    if path.suffix.lower() == ".nl":
        with tempfile.TemporaryDirectory() as folder:
            contents = {file.name: file.read_bytes() for file in write_nl(model, Path(folder, path.name))}
        comment = b"#"
    else:
        contents, comment = {path.name: latex_document(model).encode()}, b"%"
    written = [path.with_name(name) for name in contents]
    with staged(path.parent) as stage:
        _require_exported(written, list(contents.values()))
        seal = b" %s Milkshed %s" % (comment, b"".join(map(_mark, contents.values())))
        contents[written[0].name] = re.sub(rb"(?=\r?\n)", seal, contents[written[0].name], count=1)
        for name, content in contents.items():
            (stage / name).write_bytes(content)
    return written


def _require_exported(paths: Sequence[Path], contents: Sequence[bytes]) -> None:
    seal = SEAL.search(paths[0].read_bytes()) if paths[0].is_file() else None
    for path, content in zip(paths, contents, strict=True):
        if os.path.isfile(path):
            mark = _mark(SEAL.sub(b"", path.read_bytes(), count=1))
            if mark != _mark(content) and not (seal and mark in seal[1]):
                cause = "it is not an export, or has changed since. Move or delete it, or choose another name"
                raise cannot_write(path, cause)


def _mark(content: bytes) -> bytes:
    return hashlib.sha256(content).hexdigest()[:8].encode()
