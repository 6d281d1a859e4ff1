"""Long-lived worker processes. Each holds one task at a time, so that a death is laid to the right file."""

from __future__ import annotations

import multiprocessing
import signal
import sys
import time
from collections import deque
from collections.abc import Generator, Sequence
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any

from tomztab.batch.outcome import Outcome, failed
from tomztab.batch.task import Task, perform
from tomztab.diagnostics import TomztabError
from tomztab.interrupts import deaf_to_interrupts

_SECONDS_TO_UNWIND = 5
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)


def perform_all(tasks: Sequence[Task], jobs: int) -> Generator[Outcome, None, None]:
    """The outcomes as they come. Closing the generator stops every worker.

    Even one job gets a process of its own: a crash in a native library must not end the batch.
    """
    waiting = deque(tasks)
    workers: list[_Worker] = []
    try:
        while waiting or any(worker.task for worker in workers):
            while waiting and len(workers) < jobs:
                workers.append(_Worker())
                workers[-1].begin(waiting.popleft())
            busy = [worker for worker in workers if worker.task]
            # A worker's own children can hold its pipe open after its death, so look now and then.
            ready = wait([worker.pipe for worker in busy], timeout=1)
            for worker in (each for each in busy if each.pipe in ready or not each.process.is_alive()):
                outcome = worker.finish()
                if not worker.process.is_alive():
                    workers.remove(worker)
                    worker.pipe.close()
                elif waiting:
                    worker.begin(waiting.popleft())
                yield outcome
    finally:
        _stop(workers)


class _Worker:
    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs,))
        self.task: Task | None = None
        with deaf_to_interrupts():
            self.process.start()
        theirs.close()

    def begin(self, task: Task) -> None:
        self.task = task
        with suppress(OSError):  # `finish` reports the death
            self.pipe.send(task)

    def finish(self) -> Outcome:
        file, self.task = self.task.file if self.task else "", None
        with suppress(EOFError, OSError):
            if self.pipe.poll():
                outcome: Outcome = self.pipe.recv()
                return outcome
        self.process.join()
        code = self.process.exitcode or 0
        ending = f"signal {-code}" if code < 0 else f"exit code {code}"
        remedy = "It may have run out of memory: grant more or use fewer --jobs, and add --skip-existing."
        return failed(file, TomztabError("worker-died", f"The process for this file ended with {ending}.", remedy))


def _stop(workers: Sequence[_Worker]) -> None:
    with deaf_to_interrupts():
        for worker in workers:
            worker.pipe.close()
            # On Windows this would kill at once; there, Ctrl-C has reached the worker by itself.
            if worker.task and sys.platform != "win32":
                worker.process.terminate()
        deadline = time.monotonic() + _SECONDS_TO_UNWIND
        for worker in workers:
            worker.process.join(max(0, deadline - time.monotonic()))
            worker.process.kill()
            worker.process.join()


def _serve(pipe: Any) -> None:
    for number in _STOP_SIGNALS:
        signal.signal(number, _unwind)
    with suppress(EOFError, OSError, KeyboardInterrupt):  # the batch is over, gone or interrupted
        while True:
            pipe.send(perform(pipe.recv()))


def _unwind(number: int, frame: object) -> None:
    """Leave by an exception, which removes temporary files, and let no second signal cut that short."""
    for each in _STOP_SIGNALS:
        signal.signal(each, lambda *_: None)
    raise KeyboardInterrupt
