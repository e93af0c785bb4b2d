"""The first second of a command, which goes to loading libraries. A program that imports Milkshed is left alone."""

import gc
import os
import signal
import sys
from types import FrameType


def begin() -> None:
    """Make Ctrl-C quiet, and spare the imports the search for garbage, of which they make next to none."""
    if not _is_a_command():
        return
    # The dense matrices are small, so idle BLAS threads only take the cores from the workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _leave)
        gc.disable()


def end() -> None:
    if signal.getsignal(signal.SIGINT) is _leave:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        gc.freeze()
        gc.set_threshold(50_000)
        gc.enable()


def _is_a_command() -> bool:
    script = os.path.abspath(sys.argv[0]) if sys.argv and sys.argv[0] else ""
    folder, name = os.path.split(script)
    if name == "-m":
        module = sys.orig_argv[-len(sys.argv)]
        return module == "milkshed" or module.startswith("milkshed.runners.")
    is_runner = os.path.basename(folder) == "runners" and os.path.isdir(os.path.join(folder, "..", "reports"))
    return is_runner or name in ("milkshed", "milkshed.exe")


def _leave(number: int, frame: FrameType | None) -> None:
    os.write(2, b"\nInterrupted.\n")
    os._exit(130)  # nothing is written yet, and a library that is half imported may swallow an exception
