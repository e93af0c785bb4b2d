"""One writer at a time in a folder. The system releases the lock when its holder ends, even if it is killed."""

import contextlib
import os
import sys
import time
from collections.abc import Iterator
from pathlib import Path


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[bool]:
    """Create the folder and wait for its lock. Yields False on a file system that has no locks."""
    told = False
    while True:
        folder.mkdir(parents=True, exist_ok=True)
        try:
            handle = _take(folder)
            break
        except (BlockingIOError, FileExistsError):
            if not told:
                print(f"Waiting for another run to finish writing in {folder}", file=sys.stderr)
            told = True
            time.sleep(0.1)
    try:
        yield handle is not None
    finally:
        if handle is not None:
            os.close(handle)


def _take(folder: Path) -> int | None:
    if sys.platform == "win32":
        return os.open(folder / ".milkshed.lock", os.O_CREAT | os.O_EXCL | os.O_TEMPORARY)
    import fcntl

    handle = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        os.close(handle)
        if isinstance(error, BlockingIOError):
            raise
        return None
    return handle
