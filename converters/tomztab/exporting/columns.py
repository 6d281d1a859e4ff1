"""The columns of an exported table, which know whether they hold numbers or text."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from tomztab.model import terms
from tomztab.model.columns import (
    INTEGER,
    INTEGERS,
    NUMBER,
    NUMBERS,
    PARAM,
    TEXT,
    TEXTS,
    Floats,
    Integers,
    factorized,
    group_lists,
    text_column,
    to_arrow,
)
from tomztab.model.names import numbered_names
from tomztab.model.vocabulary import Param
from tomztab.mztabm.cells import NULL, format_column, unguarded

# Narrow on purpose: `007`, the well `1E5` and an id of 19 digits would change if they became numbers.
_WHOLE = r"-?(?:0|[1-9][0-9]{0,14})"
_DECIMAL = rf"{_WHOLE}(?:\.[0-9]+(?:[eE][+-]?[0-9]{{1,2}})?|[eE][+-][0-9]{{1,2}})?"
_ID_HEAD = re.compile(r"(?:^|[\W_])(?:ids?|name|identifier|version|batch|label)(?:$|[\W_])", re.IGNORECASE)
_CELLS_AT_ONCE = 100_000


@dataclass(frozen=True)
class Column:
    """`cells` is text, with nulls. If `is_numeric`, a cell that spells one number is a number in a workbook."""

    head: str
    cells: pa.Array
    is_numeric: bool = False


@dataclass(frozen=True)
class Matrix:
    """Neighbouring columns of numbers."""

    heads: list[str]
    values: Floats
    of_samples: bool = False


@dataclass(frozen=True)
class Table:
    name: str
    parts: list[Column | Matrix]

    def __len__(self) -> int:
        first = self.parts[0]
        return len(first.cells if isinstance(first, Column) else first.values)

    def heads(self) -> list[str]:
        """Unique heads. If a sample is named like another column, the sample keeps its name."""
        heads, is_other = [], []
        for part in self.parts:
            own = [part.head] if isinstance(part, Column) else part.heads
            heads += [head or "unnamed" for head in own]
            is_other += [isinstance(part, Column) or not part.of_samples] * len(own)
        order = sorted(range(len(heads)), key=is_other.__getitem__)
        unique = dict(zip(order, numbered_names(heads[position] for position in order), strict=True))
        return [unique[position] for position in range(len(heads))]

    def blocks(self) -> Iterator[slice]:
        """The rows in parts, so that only a little text is in memory at a time."""
        step = _CELLS_AT_ONCE // len(self.heads()) + 1
        return (slice(start, min(start + step, len(self))) for start in range(0, len(self), step))


def text_of(column: pd.Series[Any]) -> pd.Series[str]:
    """A column of the model as text: a term by its name, and a list with bars between its items."""
    if column.dtype == TEXT:
        return column.reset_index(drop=True)
    if column.dtype == PARAM:
        codes, params = factorized(column)
        return text_column(
            pa.array([*map(_term_text, params), None], pa.large_string()).take(codes % (len(params) + 1))
        )
    cells = unguarded(format_column(column))
    return text_column(pc.if_else(pc.equal(cells, NULL), None, cells))


def _term_text(param: Param) -> str:
    if param.accession == terms.MS_LEVEL.accession and param.value:
        return param.value
    return f"{param.name}: {param.value}" if param.value else param.name


def column_of(head: str, column: pd.Series[Any]) -> Column:
    is_numeric = any(column.dtype == dtype for dtype in (NUMBER, INTEGER, NUMBERS, INTEGERS))
    return Column(head, to_arrow(text_of(column)).cast(pa.large_string()), is_numeric)


def guessed_column(head: str, column: pd.Series[str]) -> Column:
    """A column of free text, which counts as numbers if every cell is one, or a list of them."""
    number = _WHOLE if _ID_HEAD.search(head) else f"(?:{_DECIMAL}|NaN)"
    cells = column_of(head, column).cells
    return Column(head, cells, not pc.match_substring_regex(cells, rf"^{number}(?:\|{number})*$").false_count)


def numbers_in(cells: pa.Array) -> Floats:
    """The number of each cell that spells one; NaN for all others."""
    is_number = pc.match_substring_regex(cells, r"^-?[0-9]+(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?$")
    return np.asarray(pc.if_else(is_number, cells, None).cast(pa.float64()).to_numpy(zero_copy_only=False))


def joined_by_row(rows: Integers, texts: pd.Series[str], length: int) -> pd.Series[str]:
    """A column of `length` rows, in which row `rows[i]` holds `texts[i]`. Several texts get bars between them."""
    present = texts.notna().to_numpy()
    return text_of(group_lists(rows[present], texts[present], length, TEXTS))
