"""Writing files whole or not at all."""

import contextlib
import os
import re
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from milkshed.errors import InputError


def cannot_write(path: Path, cause: str) -> InputError:
    return InputError(f"Cannot write {path}: {cause}. Nothing was changed.")


@contextlib.contextmanager
def staged(folder: Path, obsolete: Iterable[str] = ()) -> Iterator[Path]:
    """An empty folder to write in. On success its files move into `folder` and the `obsolete` ones there go."""
    created = [path for path in (folder, *folder.parents) if not os.path.lexists(path)]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # Inside the destination, so that every move stays on one file system and is atomic.
        with tempfile.TemporaryDirectory(prefix=".milkshed-", dir=folder, ignore_cleanup_errors=True) as scratch:
            new = Path(scratch, "new")
            new.mkdir()
            yield new
            swap(new, folder, Path(scratch, "old"), obsolete)
    except PermissionError as error:
        raise cannot_write(folder, f"{describe(error)}. Close it if it is open, or choose another place") from None
    except OSError as error:
        raise cannot_write(folder, f"{describe(error)}. Choose another place") from None
    finally:
        remove_if_empty(created)


def describe(error: OSError) -> str:
    cause = (error.strerror or str(error)).lower()
    name = Path(str(error.filename or "")).name
    return f"{cause} ({name})" if name and not name.startswith(".milkshed-") else cause


def files_under(folder: Path) -> list[str]:
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


def swap(new: Path, folder: Path, old: Path, obsolete: Iterable[str]) -> None:
    """Set the earlier files aside, then move the new ones in. Any failure, or Ctrl-C, undoes every move."""
    names = files_under(new)
    for name in names:
        if (folder / name).is_dir():
            raise cannot_write(folder / name, "a folder has that name. Move it, or choose another place")
    leaving = [name for name in dict.fromkeys([*names, *obsolete]) if os.path.lexists(folder / name)]
    moves = [(folder / name, old / name) for name in leaving] + [(new / name, folder / name) for name in names]
    done = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            os.replace(source, target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            os.replace(target, source)
        raise
    finally:
        remove_if_empty({(folder / name).parent for name in [*names, *leaving]} - {folder})


def remove_if_empty(folders: Iterable[Path]) -> None:
    for folder in folders:
        with contextlib.suppress(OSError):
            folder.rmdir()


def write_text(path: Path, text: str) -> None:
    """Save one file, whole or not at all."""
    with staged(path.parent) as stage:
        (stage / path.name).write_text(text, encoding="utf-8")


def file_stem(name: str) -> str:
    return re.sub(r"[^\w.-]+", "_", name).strip(".")[:100] or "_"
