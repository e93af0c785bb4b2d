"""Progress bars, on standard error."""

import sys
from collections.abc import Iterable
from typing import Any, TypeVar

T = TypeVar("T")


def progress_bar(label: str, **details: Any) -> Any:
    """In a log file the bar is redrawn only every few seconds."""
    from tqdm import tqdm

    return tqdm(desc=label, file=sys.stderr, mininterval=0.1 if sys.stderr.isatty() else 5, **details)


def progress(items: Iterable[T], label: str, total: int | None = None) -> Iterable[T]:
    return progress_bar(label, iterable=items, total=total)
