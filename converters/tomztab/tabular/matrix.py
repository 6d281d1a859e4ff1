"""A matrix that is filled as a file is read. Keeping the blocks and joining them would need twice the memory."""

from __future__ import annotations

from typing import Literal

import numpy as np

from tomztab.model.columns import Floats


class GrowingMatrix:
    """Room is set aside for as many rows as the file's size suggests. Memory that is never written to costs nothing.

    The first `spare` columns are not filled.
    """

    def __init__(self, columns: int, file_bytes: int, order: Literal["C", "F"], spare: int = 0) -> None:
        self._file_bytes, self._order, self._spare = file_bytes, order, spare
        self._room, self._rows, self._bytes_read = np.empty((0, spare + columns)), 0, 0

    @property
    def values(self) -> Floats:
        return self._room[: self._rows]

    def append(self, block: Floats, text_bytes: int) -> None:
        """`text_bytes` is the length of the lines that the block was read from."""
        rows, self._bytes_read = self._rows + len(block), self._bytes_read + text_bytes
        if rows > len(self._room):
            expected = rows * self._file_bytes // self._bytes_read  # too few for a compressed file
            room = expected + expected // 32 if expected >= rows else 2 * rows
            earlier, self._room = self.values, np.empty((room, self._room.shape[1]), order=self._order)
            self.values[:, self._spare :] = earlier[:, self._spare :]
        self._room[self._rows : rows, self._spare :] = block
        self._rows = rows
