"""Ctrl-C and a scheduler's SIGTERM as a `KeyboardInterrupt` that cannot get lost."""

from __future__ import annotations

import signal
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_SECONDS_BETWEEN_REPEATS = 0.1


@contextmanager
def interruptible(signals: Collection[signal.Signals] = STOP_SIGNALS) -> Iterator[None]:
    """These signals end the block with `KeyboardInterrupt`, so that temporary files are removed on the way out.

    pandas and NumPy swallow the exception in places, so a timer raises it again until the block has ended. Windows has
    no such timer. Only the main thread may use this.
    """
    was_interrupted = False

    def interrupt(number: int, frame: object) -> None:
        nonlocal was_interrupted
        if not was_interrupted and sys.platform != "win32":
            earlier[signal.SIGALRM] = signal.signal(signal.SIGALRM, interrupt)
            signal.setitimer(signal.ITIMER_REAL, _SECONDS_BETWEEN_REPEATS, _SECONDS_BETWEEN_REPEATS)
        was_interrupted = True
        if not _is_cleaning_up():
            raise KeyboardInterrupt

    earlier = {number: signal.getsignal(number) for number in signals}
    try:
        for number in signals:
            signal.signal(number, interrupt)
        yield
    except Exception as error:
        if was_interrupted:  # a library has turned it into an error of its own
            raise KeyboardInterrupt from error
        raise
    finally:
        if was_interrupted and sys.platform != "win32":
            signal.setitimer(signal.ITIMER_REAL, 0)
        for number, handler in earlier.items():
            signal.signal(number, handler)


def _is_cleaning_up() -> bool:
    """Whether this runs in an `except`, `finally` or `__exit__` that an interrupt has led to."""
    error = sys.exception()
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__context__
    return error is not None
