"""The files that `--spectra` names: the names by which each is known, and its index."""

from __future__ import annotations

import io
import os
import tempfile
import weakref
from collections.abc import Generator, Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from tomztab.base import limits
from tomztab.base.diagnostics import Place, TomztabError
from tomztab.base.inputs import open_input, sha256
from tomztab.base.options import LinkSettings
from tomztab.base.workers import WorkerDied, run_in_workers
from tomztab.spectra.formats import PARQUET_MAGIC, has_vendor_name, is_vendor_folder, kind_of, vendor_refusal
from tomztab.spectra.index import RunFacts, RunIndex, open_index, saved_index
from tomztab.spectra.scanning import read_preamble, scan

_KEPT_IN_MEMORY = 32 * limits.MIB
_TASK = "Scanning spectra"

_EXTENSIONS = (".mzml", ".mzxml", ".mgf")


@dataclass(eq=False)
class SpectraFile:
    """A run or an index. It is read only when needed, since a folder may hold runs of other studies."""

    path: Path
    in_folder: bool = False

    @cached_property
    def facts(self) -> RunFacts | None:
        """The run's facts if this is an index, else None."""
        if self.in_folder and _has_spectra_extension(self.path):
            return None
        return saved_index(self.path).facts if kind_of(self.path) == "index" else None

    @property
    def name(self) -> str:
        """The name of the run's own file, also for an index."""
        return self.facts.file_name if self.facts else self.path.name

    @property
    def is_mgf(self) -> bool:
        return self.name.lower().removesuffix(".gz").endswith(".mgf")

    @cached_property
    def entry(self) -> Path:
        """The same however the path is spelt. A symbolic link keeps its own name, which is what pairs it."""
        return self.path.parent.resolve() / self.path.name

    def inner_names(self) -> list[str]:
        """The run's id and the names of the files that it was made from."""
        preamble = self.facts or read_preamble(self.path, kind_of(self.path))
        return [name for name in (preamble.run_id, *preamble.source_files) if name]

    def hash(self) -> str:
        return self.facts.sha256 if self.facts else sha256(self.path)


def find_files(paths: Iterable[Path]) -> list[SpectraFile]:
    """Each file once, however often it is named."""
    found: dict[Path, SpectraFile] = {}
    for path in paths:
        for file in _in_folder(path) if path.is_dir() else [SpectraFile(path)]:
            if file.entry not in found or not file.in_folder:
                found[file.entry] = file
    return list(found.values())


def _in_folder(folder: Path) -> list[SpectraFile]:
    if is_vendor_folder(folder):
        raise vendor_refusal(folder)
    members = sorted((each for each in folder.iterdir() if not each.name.startswith(".")), key=lambda each: each.name)
    files = [each for each in members if not each.is_dir() and (_has_spectra_extension(each) or _is_index(each))]
    if files:
        return [SpectraFile(each, in_folder=True) for each in files]
    if raw := next(filter(has_vendor_name, members), None):
        raise vendor_refusal(raw)
    message = "The folder holds no mzML, mzXML, MGF or index file."
    raise TomztabError("no-spectra", message, "Name the folders that hold the runs themselves.", Place(str(folder)))


def _has_spectra_extension(path: Path) -> bool:
    return path.name.lower().removesuffix(".gz").endswith(_EXTENSIONS)


def _is_index(path: Path) -> bool:
    """An index may have any name. A damaged one is refused, and any other file is skipped."""
    try:
        with open_input(path) as stream:
            if stream.read(len(PARQUET_MAGIC)) != PARQUET_MAGIC:
                return False
        saved_index(path)
    except TomztabError as error:
        if error.code in ("damaged-index", "index-version"):
            raise
        return False
    return True


def load_indexes(files: Mapping[int, SpectraFile], settings: LinkSettings) -> dict[int, RunIndex]:
    """A scanned run goes through the same bytes as a saved index, so the two cannot give different results."""
    paths = list(dict.fromkeys(file.path for file in files.values() if file.facts is None))
    store, scanned = _IndexStore(), {}
    if paths:
        settings.progress(_TASK, 0, len(paths))
    with closing(_scan_all(paths, settings.jobs)) as contents:
        for path, content in zip(paths, contents, strict=True):
            scanned[path] = store.put(content, path.name)
            settings.progress(_TASK, len(scanned), len(paths))
    return {run: scanned.get(file.path) or saved_index(file.path) for run, file in files.items()}


class _IndexStore:
    """Holds indexes in memory, or for a large study in an unnamed temporary file, which cannot be left behind."""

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
    """The indexes in the order of `paths`, so that the first damaged file is reported whatever the number of jobs."""
    if min(jobs, len(paths)) < 2:
        yield from map(scan, paths)
        return
    results: dict[Path, bytes | Exception | WorkerDied] = {}
    with closing(run_in_workers(_index_or_error, paths, jobs)) as finished:
        for path in paths:
            while path not in results:
                results.update([next(finished)])
            result = results.pop(path)
            if isinstance(result, WorkerDied):
                message = f"The process that scanned this file ended early, with {result.ending}."
                remedy = "Use fewer --jobs. In a Python script, call tomztab under `if __name__ == '__main__':`."
                raise TomztabError("worker-died", message, remedy, Place(path.name))
            if isinstance(result, Exception):
                raise result
            yield result


def _index_or_error(path: Path) -> bytes | Exception:
    try:
        return scan(path)
    except Exception as error:
        return error
