"""mzTab-M files for the benchmarks of `export` and `merge`."""

from __future__ import annotations

import tempfile
from pathlib import Path

import tomztab
from benchmarks import tables


def converted(path: Path, rows: int, samples: int, polarity: str = "positive") -> None:
    """An annotated study. Both polarities have the same samples, so that they can be merged."""
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        table = Path(folder) / f"{polarity}.csv"
        tables.legacy(table, rows, samples, annotated=True)
        tomztab.convert(table, path, polarity=polarity)
