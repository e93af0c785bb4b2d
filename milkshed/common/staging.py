"""Writing files whole or not at all."""

import contextlib
import os
import re
import shutil
import uuid
from collections.abc import Iterable, Iterator
from pathlib import Path

from milkshed.common.locking import locked
from milkshed.errors import InputError

SCRATCH = ".milkshed-"
COMMITTED = "committed"  # marks that the earlier files are all set aside


def cannot_write(path: Path, cause: str) -> InputError:
    return InputError(f"Cannot write {path}: {cause}. Nothing was changed.")


@contextlib.contextmanager
def staged(folder: Path, obsolete: Iterable[str] = ()) -> Iterator[Path]:
    """An empty folder to write in. On success its files move into `folder` and the `obsolete` ones there go.

    Other runs wait meanwhile, so `obsolete`, which is read last, may be filled from what the folder then holds.
    """
    created = [path for path in (folder, *folder.parents) if not os.path.lexists(path)]
    # Inside the destination, so that every move stays on one file system and is atomic.
    scratch = folder / f"{SCRATCH}{uuid.uuid4().hex[:12]}"
    try:
        with locked(folder) as is_alone:
            for leftover in folder.glob(f"{SCRATCH}*") if is_alone else ():
                recover(leftover, folder)
            try:
                (scratch / "new").mkdir(parents=True)
                yield scratch / "new"
                swap(scratch / "new", folder, scratch / "old", obsolete)
            finally:
                shutil.rmtree(scratch, ignore_errors=True)
    except PermissionError as error:
        raise cannot_write(folder, f"{describe(error)}. Close it if it is open, or choose another place") from None
    except OSError as error:
        raise cannot_write(folder, f"{describe(error)}. Choose another place") from None
    finally:
        remove_if_empty(created)


def describe(error: OSError) -> str:
    cause = (error.strerror or str(error)).lower()
    name = Path(str(error.filename or "")).name
    return f"{cause} ({name})" if name and not name.startswith(SCRATCH) else cause


def files_under(folder: Path) -> list[str]:
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


def swap(new: Path, folder: Path, old: Path, obsolete: Iterable[str]) -> None:
    """Set the earlier files aside, then move the new ones in. Any failure, or Ctrl-C, undoes every move."""
    names = files_under(new)
    for name in names:
        if (folder / name).is_dir():
            raise cannot_write(folder / name, "a folder has that name. Move it, or choose another place")
    leaving = [name for name in dict.fromkeys([*names, *obsolete]) if os.path.lexists(folder / name)]
    begun = []

    def move(source: Path, target: Path) -> None:
        target.parent.mkdir(parents=True, exist_ok=True)
        begun.append((source, target))
        os.replace(source, target)

    try:
        for name in leaving:
            move(folder / name, old / name)
        (new.parent / COMMITTED).touch()
        for name in names:
            move(new / name, folder / name)
    except BaseException:
        for source, target in reversed(begun):
            if not os.path.lexists(source):
                os.replace(target, source)
        raise
    finally:
        remove_if_empty({(folder / name).parent for name in [*names, *leaving]} - {folder})


def recover(scratch: Path, folder: Path) -> None:
    """Finish or undo the swap of a run that was killed, so that the folder again holds one run, and clear up."""
    source = scratch / ("new" if (scratch / COMMITTED).exists() else "old")
    for name in files_under(source):
        if not os.path.lexists(folder / name):
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            os.replace(source / name, folder / name)
    shutil.rmtree(scratch, ignore_errors=True)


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
