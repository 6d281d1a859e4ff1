"""Worker processes. Each does one task at a time, so that a crash can be traced to its task."""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from typing import Generic, TypeVar

from tomztab.base.interrupts import STOP_SIGNALS, interruptible

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")
_MOST_WORKERS = 61  # the most that Windows can wait for
_SECONDS_TO_UNWIND = 5


@dataclass(frozen=True)
class WorkerDied:
    """Given in place of a result. `ending` is, for example, "signal 9" or "exit code 1"."""

    ending: str


def run_in_workers(
    function: Callable[[_Task], _Result], tasks: Sequence[_Task], jobs: int
) -> Generator[tuple[_Task, _Result | WorkerDied], None, None]:
    """Each task with its result, in the order in which they finish. Closing the generator stops every worker.

    `function` must return its errors, not raise them.
    """
    waiting = deque(tasks)
    workers: list[_Worker[_Task, _Result]] = []
    try:
        while waiting or any(worker.is_busy for worker in workers):
            while waiting and len(workers) < min(jobs, _MOST_WORKERS):
                workers.append(_Worker(function))
                workers[-1].begin(waiting.popleft())
            busy = [worker for worker in workers if worker.is_busy]
            # A worker's own children can keep its pipe open after it died, so check every second.
            ready = wait([worker.pipe for worker in busy], timeout=1)
            for worker in (each for each in busy if each.pipe in ready or not each.process.is_alive()):
                finished = worker.finish()
                if not worker.process.is_alive():
                    workers.remove(worker)
                    worker.pipe.close()
                elif waiting:
                    worker.begin(waiting.popleft())
                yield finished
    finally:
        _stop(workers)


class _Worker(Generic[_Task, _Result]):
    def __init__(self, function: Callable[[_Task], _Result]) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(function, theirs))
        self.is_busy = False
        with _ignoring_interrupts():
            self.process.start()
        theirs.close()

    def begin(self, task: _Task) -> None:
        self._task, self.is_busy = task, True
        with suppress(OSError):  # `finish` reports that the worker died
            self.pipe.send(task)

    def finish(self) -> tuple[_Task, _Result | WorkerDied]:
        self.is_busy = False
        with suppress(EOFError, OSError):
            if self.pipe.poll():
                return self._task, self.pipe.recv()
        self.process.join()
        code = self.process.exitcode or 0
        return self._task, WorkerDied(f"signal {-code}" if code < 0 else f"exit code {code}")


def _stop(workers: Sequence[_Worker[_Task, _Result]]) -> None:
    with _ignoring_interrupts():
        for worker in workers:
            worker.pipe.close()
            # On Windows this would kill at once; there, Ctrl-C reaches the worker directly.
            if worker.is_busy and sys.platform != "win32":
                worker.process.terminate()
        deadline = time.monotonic() + _SECONDS_TO_UNWIND
        for worker in workers:
            worker.process.join(max(0, deadline - time.monotonic()))
            worker.process.kill()
            worker.process.join()


def _serve(function: Callable[[_Task], _Result], pipe: Connection) -> None:
    threading.Thread(target=_stop_with_parent, daemon=True).start()
    # The parent has finished, died or was interrupted.
    with suppress(EOFError, OSError, KeyboardInterrupt), interruptible():
        while True:
            pipe.send(function(pipe.recv()))


def _stop_with_parent() -> None:
    if sys.platform != "win32":  # a signal that reached this thread would not wake the main one
        signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
    if parent := multiprocessing.parent_process():
        parent.join()
        os.kill(os.getpid(), signal.SIGTERM)


@contextmanager
def _ignoring_interrupts() -> Iterator[None]:
    """Processes started in this block ignore Ctrl-C, which would otherwise end their imports with a traceback."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
