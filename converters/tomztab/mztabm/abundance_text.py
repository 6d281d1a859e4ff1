"""The features' abundances as text, copied from the molecules' lines where they are the same.

Most molecules have one ion, so a file holds most numbers twice, and formatting is the dearest part of writing. The
text is read back from the file, because keeping it would take as much memory as the numbers do.
"""

from __future__ import annotations

import io
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tomztab.model.columns import Integers
from tomztab.model.study import Study, first_molecules
from tomztab.mztabm.cells import format_rows

_MOST_READ_PER_BYTE_USED = 10  # beyond this, formatting again is quicker


@contextmanager
def feature_abundance_text(study: Study, stream: BinaryIO) -> Iterator[AbundanceText]:
    """Only a plain file can be read back. For any other stream, all numbers are formatted again."""
    with ExitStack() as stack:
        written = None
        if isinstance(stream, io.BufferedWriter) and isinstance(stream.name, str):
            with suppress(OSError):
                written = stack.enter_context(Path(stream.name).open("rb", buffering=0))
        yield AbundanceText(study, written)


class AbundanceText:
    """First `note` all molecules and flush the stream; then ask for `of_features`."""

    def __init__(self, study: Study, written: io.FileIO | None) -> None:
        self._molecules, self._features = study.molecule_abundances, study.feature_abundances
        self._written = written
        self.is_read_back = written is not None and bool(study.metadata.assays)
        self._bounds = np.zeros((len(self._molecules), 2), np.int64)  # of each molecule's abundances in the file
        self._owners = first_molecules(study)

    def note(self, molecules: slice, starts: Integers, lengths: Integers) -> None:
        self._bounds[molecules, 0], self._bounds[molecules, 1] = starts, starts + lengths

    def of_features(self, block: slice) -> pa.Array:
        """As `format_rows` gives them."""
        values, owners = self._features[block], self._owners[block]
        if not self.is_read_back:
            return format_rows(values)
        if self._molecules is self._features:
            owners = np.arange(block.start, block.stop)
        is_same = owners >= 0
        if self._molecules is not self._features and is_same.any():
            is_same &= (values.view(np.uint64) == self._molecules[owners].view(np.uint64)).all(axis=1)
        if not is_same.any() or (with_gaps := self._read_back(owners[is_same])) is None:
            return format_rows(values)
        rows = with_gaps.take(pa.array(2 * (np.cumsum(is_same) - 1), mask=~is_same))
        return rows if is_same.all() else pc.replace_with_mask(rows, ~is_same, format_rows(values[~is_same]))

    def _read_back(self, molecules: Integers) -> pa.Array | None:
        """Their abundances, with what lies between two of them as one more item. None if they are far apart."""
        bounds = self._bounds[molecules].ravel()
        steps, size = np.diff(bounds), int(bounds[-1] - bounds[0])
        if self._written is None or (steps < 0).any() or size > _MOST_READ_PER_BYTE_USED * steps[::2].sum():
            return None
        self._written.seek(bounds[0])
        if len(text := self._written.read(size)) < size:
            return None
        return pa.LargeStringArray.from_buffers(len(steps), pa.py_buffer(bounds - bounds[0]), pa.py_buffer(text))
