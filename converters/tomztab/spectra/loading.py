"""The index of every paired file, scanned side by side where it was not given."""

from __future__ import annotations

import io
import multiprocessing
import os
import signal
import tempfile
import threading
import weakref
from collections import deque
from collections.abc import Generator, Mapping
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import closing
from multiprocessing.connection import Connection, wait
from pathlib import Path

from tomztab import limits
from tomztab.diagnostics import TomztabError
from tomztab.interrupts import deaf_to_interrupts
from tomztab.options import Options
from tomztab.spectra.files import SpectraFile
from tomztab.spectra.index import RunIndex, open_index, saved_index
from tomztab.spectra.scanning import scan

_TASK = "Scanning spectra"
_KEPT_IN_MEMORY = 32 * limits.MIB
_MOST_WORKERS = 61  # all that Windows allows


def load_indexes(files: Mapping[int, SpectraFile], options: Options) -> dict[int, RunIndex]:
    """A scanned run goes through the same bytes as a saved index, so the two cannot give different results."""
    paths = list(dict.fromkeys(file.path for file in files.values() if file.facts is None))
    shelf, scanned = _Shelf(), {}
    if paths:
        options.progress(_TASK, 0, len(paths))
    with closing(_scan_all(paths, options.jobs)) as contents:
        for path, content in zip(paths, contents, strict=True):
            scanned[path] = shelf.put(content, path.name)
            options.progress(_TASK, len(scanned), len(paths))
    return {run: scanned.get(file.path) or saved_index(file.path) for run, file in files.items()}


class _Shelf:
    """Indexes wait here: in memory, or for a large study in a temporary file that has no name to leave behind."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_KEPT_IN_MEMORY)  # noqa: SIM115 - lives as long as the indexes
        weakref.finalize(self, self._file.close)

    def put(self, content: bytes, name: str) -> RunIndex:
        start, size = self._file.seek(0, os.SEEK_END), len(content)
        self._file.write(content)

        def take() -> io.BytesIO:
            self._file.seek(start)
            return io.BytesIO(self._file.read(size))

        return open_index(take, name)


def _scan_all(paths: list[Path], jobs: int) -> Generator[bytes, None, None]:
    if min(jobs, len(paths)) < 2:
        yield from map(scan, paths)
        return
    context = multiprocessing.get_context("spawn")
    stop, keep_going = context.Pipe(duplex=False)
    workers = min(jobs, len(paths), _MOST_WORKERS)
    with ProcessPoolExecutor(workers, context, _start_worker, (stop,)) as pool:
        try:
            # Not `pool.map`: the futures that it cancels make Python 3.11 print a traceback when the workers end.
            with deaf_to_interrupts():
                waiting = deque(pool.submit(scan, path) for path in paths)
            while waiting:
                yield waiting.popleft().result()
        except BaseException as error:
            keep_going.close()
            if not isinstance(error, BrokenExecutor):
                raise
            remedy = "Use fewer --jobs. In a Python script, call tomztab under `if __name__ == '__main__':`."
            raise TomztabError("worker-died", "A process that scanned spectra ended early.", remedy) from error


def _start_worker(stop: Connection) -> None:
    """A worker ends as soon as its parent closes the pipe, or is killed."""

    def end_with_parent() -> None:
        wait([stop])
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()
