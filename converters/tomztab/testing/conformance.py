"""What every source must do, as tests. They are plain methods, so tomztab itself need not depend on pytest."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from difflib import unified_diff
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, ClassVar

import tomztab
from tomztab.base.diagnostics import TomztabError, listed
from tomztab.base.inputs import open_input
from tomztab.base.options import Options
from tomztab.model.columns import OPT_NAME
from tomztab.model.conversion import Conversion
from tomztab.sources import installed
from tomztab.sources.contract import Request, Source, settings_for
from tomztab.tabular.peek import Peek
from tomztab.testing import files, fresh

_IMPORT_SECONDS = 1.0
# The error codes for a source that crashed or returned an invalid study.
_SOURCE_BUG_CODES = ("source-failed", "invalid-study")


class SourceConformance:
    """Subclass this as `TestSomething`, set `source` and `sample`, and run pytest. The plugin must be installed."""

    source: ClassVar[str]  # the name of its entry point
    sample: ClassVar[str | os.PathLike[str]]  # a small file that it converts
    options: ClassVar[Mapping[str, Any]] = {}  # what `tomztab.convert` needs for the sample
    detected: ClassVar[bool] = True  # False if only --from chooses the source
    beside: ClassVar[Sequence[str | os.PathLike[str]]] = ()  # files that the source finds beside the sample

    def test_claims_its_sample(self, tmp_path: Path) -> None:
        source = self._source()
        unnamed = tmp_path / "sample"
        unnamed.write_bytes(self._sample().read_bytes())
        for what, path in (("its sample", self._sample()), ("its sample under another name", unnamed)):
            confidence = source.detect(self._peek(path))
            if not self.detected:
                _expect(confidence == 0, f"detect() recognises {what}, although the test says `detected = False`.")
                continue
            _expect(0 < confidence <= 1, f"detect() gives {confidence} for {what}: it must be above 0, at most 1.")
            others = (other for other in installed().sources.values() if other is not source)
            competing = [other.name for other in others if other.detect(self._peek(path)) >= confidence]
            _expect(not competing, f"The source {listed(competing)} recognises {what} at least as well.")

    def test_claims_no_other_file(self, tmp_path: Path) -> None:
        source = self._source()
        taken = [what for what, path in files.foreign_files(self.source, tmp_path) if source.detect(Peek(path)) != 0]
        _expect(not taken, f"detect() must give 0 for {listed(taken, 20)}.")

    def test_output_is_valid(self, tmp_path: Path) -> None:
        self._convert_validly(self._sample(), tmp_path / "study.mztab")

    def test_output_is_repeatable(self, tmp_path: Path) -> None:
        # Convert a copy in another folder, to catch a source that writes the input's path.
        copy = tmp_path / self._sample().name
        copy.write_bytes(self._sample().read_bytes())
        self._copy_files_beside(tmp_path)
        elsewhere = fresh.in_new_process(tmp_path, fresh.converted, partial(tomztab.convert, copy, **self._options()))
        for _ in range(2):  # the second call catches state kept from the first
            self._convert(self._sample(), tmp_path / "study.mztab")
            here = (tmp_path / "study.mztab").read_bytes()
            changes = unified_diff(here.decode().splitlines(), elsewhere.decode().splitlines(), n=0)
            shown = "".join(f"\n{line[:200]}" for line in islice(changes, 3, 9))
            _expect(here == elsewhere, f"The same input gave different bytes:{shown}")

    def test_every_column_is_accounted_for(self) -> None:
        source, options = self._source(), Options(**self._options())
        request = Request(path=self._sample(), options=options, settings=settings_for(source, options.source_options))
        study, log = source.read(request), list(request.columns)
        is_table = self._peek(self._sample()).header() is not None
        _expect(log or not is_table, "No column was recorded: use request.open_table(), or request.columns.")
        forgotten = request.columns.unaccounted()
        _expect(not forgotten, f"The columns {listed(forgotten, 20)} are neither mapped, carried nor left out.")
        written = {name for table in (study.molecules, study.features, study.evidence) for name in table}
        carried = (entry for entry in log if entry.fate == "carried" and OPT_NAME.fullmatch(entry.detail))
        lost = [entry.column for entry in carried if entry.detail not in written]
        _expect(not lost, f"The columns {listed(lost, 20)} are recorded as carried, but the study lacks them.")

    def test_refuses_an_empty_file(self, tmp_path: Path) -> None:
        _expect(self._try(b"", "An empty file", tmp_path) is None, "An empty file was converted.")

    def test_refuses_a_cut_off_file(self, tmp_path: Path) -> None:
        with open_input(self._sample()) as stream:
            content = stream.read()
        for length in files.cuts(content):
            self._try(content[:length], f"The sample's first {length} bytes", tmp_path)
        cut = self._try(content[: files.evident_cut(content)], "The sample cut off in its last row", tmp_path)
        whole = self._convert(self._sample(), tmp_path / "whole.mztab")
        noticed = cut is None or _warnings(cut) - _warnings(whole)
        _expect(noticed, "The sample was cut off in its last row, and was converted without an error or a warning.")

    def test_import_is_cheap(self, tmp_path: Path) -> None:
        libraries, seconds = fresh.in_new_process(tmp_path, fresh.cost_of_import, self._source().name)
        _expect(not libraries, f"Importing the source loads {listed(libraries)}: import that inside read().")
        _expect(seconds < _IMPORT_SECONDS, f"Importing the source takes {seconds:.1f} s: do that work inside read().")

    def _source(self) -> Source:
        known = {*installed().sources, *installed().broken}
        _expect(self.source in known, f"No source '{self.source}' is installed: run `pip install -e .` in its package.")
        return installed().named(self.source)

    def _sample(self) -> Path:
        return Path(self.sample).absolute()

    def _copy_files_beside(self, folder: Path) -> None:
        for path in map(Path, self.beside):
            (folder / path.name).write_bytes(path.read_bytes())

    def _options(self) -> dict[str, Any]:
        return {**self.options, "source": self._source().name}

    def _peek(self, path: Path) -> Peek:
        return Peek(path, encoding=self.options.get("encoding"), worksheet=self.options.get("worksheet"))

    def _convert(self, path: Path, output: Path) -> Conversion:
        return tomztab.convert(path, output, **self._options())

    def _convert_validly(self, path: Path, output: Path) -> Conversion:
        conversion = self._convert(path, output)
        for written in conversion.outputs:
            errors = [finding.message for finding in tomztab.validate(written).findings if finding.level == "error"]
            _expect(not errors, f"The output is not valid mzTab-M: {' '.join(errors)}")
        return conversion

    def _try(self, content: bytes, what: str, folder: Path) -> Conversion | None:
        """Convert damaged content. It must give a valid file, or a clean refusal, which is returned as None."""
        damaged = folder / self._sample().name.removesuffix(".gz")
        damaged.write_bytes(content)
        self._copy_files_beside(folder)
        try:
            return self._convert_validly(damaged, folder / "from_damaged.mztab")
        except TomztabError as error:
            _expect(error.code not in _SOURCE_BUG_CODES, f"{what} must be refused with a TomztabError. {error}")
            return None


def _warnings(conversion: Conversion) -> set[tuple[str, int]]:
    return {(notice.code, notice.count) for notice in conversion.notices if notice.level == "warning"}


def _expect(condition: object, failure: str) -> None:
    __tracebackhide__ = True
    if not condition:
        raise AssertionError(failure)
