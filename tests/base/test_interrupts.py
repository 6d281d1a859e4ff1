import signal
import sys
import time

import pytest

from tomztab.base.interrupts import interruptible

# pytest-timeout would use the same timer.
pytestmark = [
    pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals"),
    pytest.mark.timeout(60, method="thread"),
]


def test_neither_the_repeats_nor_a_second_signal_disturb_the_cleaning_up():
    steps = []

    def work():
        try:
            signal.raise_signal(signal.SIGTERM)
            steps.append("went on")
        finally:
            signal.raise_signal(signal.SIGINT)
            time.sleep(0.3)
            steps.append("cleaned up")

    with pytest.raises(KeyboardInterrupt), interruptible():
        work()
    assert steps == ["cleaned up"]


def test_handlers_and_timer_are_as_before_afterwards():
    numbers = (signal.SIGINT, signal.SIGTERM, signal.SIGALRM)
    before = list(map(signal.getsignal, numbers))
    with pytest.raises(KeyboardInterrupt), interruptible():
        signal.raise_signal(signal.SIGTERM)
    assert (list(map(signal.getsignal, numbers)), signal.getitimer(signal.ITIMER_REAL)) == (before, (0, 0))
