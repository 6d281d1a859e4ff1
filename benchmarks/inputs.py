"""The benchmark's input files by name: `python -m benchmarks.inputs FOLDER SIZE NAME`."""

from __future__ import annotations

import shutil
import sys
from collections.abc import Callable
from pathlib import Path

import tomztab
from benchmarks import annotations as annotation_files
from benchmarks import merging, other_tables, runs, tables


def make(folder: Path, size: float, name: str) -> None:
    """`size` scales the number of features and spectra."""
    rows, samples, spectra = int(50_000 * size), 200, int(28_000 * size)
    linked_rows, linked_spectra = int(10_000 * size), int(1_000 * size) + 10
    makers: dict[str, Callable[[Path], object]] = {
        "legacy.csv": lambda path: tables.legacy(path, rows, samples),
        "legacy.mztab": lambda path: _converted(folder, size, path),
        "annotated.csv": lambda path: tables.legacy(path, rows, samples, annotated=True),
        "Height_msdial.txt": lambda path: tables.msdial(path, rows, samples),
        "modular.csv": lambda path: tables.modular(path, rows, samples),
        "xcms.csv": lambda path: other_tables.xcms(path, rows, samples),
        "progenesis.csv": lambda path: other_tables.progenesis(path, rows, samples),
        "long.csv": lambda path: tables.legacy(path, 10 * rows, samples),
        "wide.csv": lambda path: tables.legacy(path, rows, 10 * samples),
        "small.mztab": lambda path: merging.converted(path, rows // 5, samples),
        "small_negative.mztab": lambda path: merging.converted(path, rows // 5, samples, "negative"),
        "large.mztab": lambda path: merging.converted(path, 2 * rows, samples),
        "large_negative.mztab": lambda path: merging.converted(path, 2 * rows, samples, "negative"),
        "huge.csv": lambda path: tables.legacy(path, 2 * rows, 5 * samples),
        **dict.fromkeys(annotation_files.FILES, lambda path: annotation_files.write(path, rows)),
        "run.mzML": lambda path: runs.one_run(path, spectra, peaks=250),
        "features.featureXML": lambda path: _feature_xml(path, 2 * rows),
        "30_runs.csv": lambda path: tables.legacy(path, linked_rows, 30),
        "300_runs.csv": lambda path: tables.legacy(path, linked_rows, 300),
        "30_runs": lambda path: runs.many_runs(path, 30, linked_spectra),
        "300_runs": lambda path: runs.many_runs(path, 300, linked_spectra),
    }
    if not (folder / name).exists():
        unfinished = folder / f"unfinished-{name}"
        shutil.rmtree(unfinished, ignore_errors=True)
        unfinished.mkdir()
        makers[name](unfinished / name)
        (unfinished / name).rename(folder / name)
        unfinished.rmdir()


def _converted(folder: Path, size: float, path: Path) -> None:
    make(folder, size, "legacy.csv")
    tomztab.convert(folder / "legacy.csv", path, polarity="positive")


def _feature_xml(path: Path, count: int) -> None:
    from synthetic.openms import feature_xml

    path.write_bytes(feature_xml(count).encode())


if __name__ == "__main__":
    make(Path(sys.argv[1]), float(sys.argv[2]), sys.argv[3])
