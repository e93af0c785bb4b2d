"""Ctrl-C from inside compiled code. casadi turns it into other errors or a failed solve, and HiGHS does not look."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def noticing_interrupts() -> Iterator[Callable[[], None]]:
    """Ends in KeyboardInterrupt if Ctrl-C was pressed, whatever became of it. Gives a way to check sooner."""
    pressed = []

    def note(*_: object) -> None:
        pressed.append(True)
        raise KeyboardInterrupt

    def check() -> None:
        if pressed:
            raise KeyboardInterrupt from None

    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield check
        return
    signal.signal(signal.SIGINT, note)
    try:
        yield check
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        check()


def run_interruptibly(work: Callable[[], object]) -> None:
    """Wait for `work` in another thread, so that this one can take Ctrl-C. Interrupted work is left behind."""
    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    while thread.is_alive():
        thread.join(0.1)
