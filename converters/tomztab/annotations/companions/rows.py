"""What every reader of an annotation file returns, and the helpers that the readers share."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
import pandas as pd
import pyarrow as pa

from tomztab.base.diagnostics import TomztabError, listed
from tomztab.model import terms
from tomztab.model.columns import Floats, Integers, Mask, opt_name, text_column, to_arrow
from tomztab.model.names import name_key
from tomztab.model.vocabulary import Param
from tomztab.tabular.numbers import MISSING, trimmed
from tomztab.tabular.table import Table

TOOL = "opt_global_annotation_tool"  # of evidence that was joined
NAMED_BY = "opt_global_named_by"  # of a molecule that joined evidence names
PLANAR_KEY = "opt_global_InChIkey2D"  # the first 14 letters of an InChIKey, which ignore stereochemistry
STATED_LEVEL = "opt_global_stated_level"
CLASS_PREFIX = "opt_global_canopus_"

SHEET = terms.SHEET_METHOD.value
TOOLS = (SHEET, "MZmine", "GNPS", "SIRIUS", "MS2Query")
"""Which tool names a molecule when several are equally reliable. The table's own annotations come after the sheet."""

MZ_TOLERANCE = 0.02
NO_VALUE = (*MISSING, "na", "Na", "N/a", "NAN", "Null", "none", "NONE")

_IDENTITY = ("name", "formula", "smiles", "inchi", "identifier")

Texts = dict[str, "pd.Series[str]"]
Columns = dict[str, "pd.Series[str] | Floats | Mask"]


@dataclass(kw_only=True)
class Rows:
    """The content of one file. Every array and column has one item for each row of the file."""

    ids: pd.Series[str]
    mz: Floats  # of the feature, as the file gives it; NaN where it does not
    times: Floats
    seconds_per_unit: Sequence[float] = (1,)  # the possible units of `times`
    mz_tolerance: float = MZ_TOLERANCE
    candidates: Columns = field(default_factory=dict)  # as for `build_study`
    scores: Mapping[str, Floats] = field(default_factory=dict)  # the most important first
    signs: Integers | None = None  # the polarity of each hit, where the file states one besides the adduct
    analog: Mask | None = None  # for a library search: the hits that are a similar compound and not this one
    of_analogs: Texts = field(default_factory=dict)  # what is kept of an analog besides its name, SMILES and score
    of_features: Texts = field(default_factory=dict)  # optional columns of the feature

    def hits(self) -> Mask:
        """The rows that name a compound, a formula or a structure."""
        filled = [np.asarray(pd.notna(self.candidates[name])) for name in _IDENTITY if name in self.candidates]
        return np.asarray(np.logical_or.reduce([np.zeros(len(self.ids), dtype=bool), *filled]))


@dataclass(frozen=True, kw_only=True)
class Kind:
    """One kind of annotation file. `is_header` is given the `column_key`s of a row."""

    name: str  # in the summary
    title: str  # in messages
    tool: str
    method: Param | None  # None if the rows give their own, or give no candidates
    database: str = ""
    is_header: Callable[[list[str]], bool]
    read: Callable[[Table], Rows]


@lru_cache(maxsize=4)
def _positions(keys: tuple[str, ...]) -> dict[str, int]:
    """Punctuation does not count, because R turns `CSI:FingerIDScore` into `CSI.FingerIDScore` and `#` into `X.`."""
    return {name_key(key.removeprefix("x.")): position for position, key in reversed(list(enumerate(keys)))}


def has(keys: Sequence[str], *names: str) -> bool:
    return _positions(tuple(keys)).keys() >= set(map(name_key, names))


def find(table: Table, *names: str) -> int | None:
    """The position of the first of these columns that the table has."""
    positions = _positions(tuple(table.keys))
    return next((positions[key] for key in map(name_key, names) if key in positions), None)


def starting_with(table: Table, *words: str) -> list[int]:
    """The positions of the columns whose first word is one of these."""
    return [position for position, key in enumerate(table.keys) if re.split(r"[\W_]", key)[0] in words]


def keep_columns(table: Table, names: Iterable[str], positions: Iterable[int] = ()) -> None:
    """Leave out all other columns. Call it before the first cell is read, so that they are not even parsed."""
    wanted = {*positions, *(find(table, name) for name in names)}
    others = (position for position in range(len(table.keys)) if position not in wanted)
    table.leave_out(others, "it is a detail of the tool's run, not of the identification")


def text(table: Table, to: str, *names: str) -> pd.Series[str]:
    """The first of these columns that the table has; all missing if it has none."""
    return table.text(find(table, *names), to=to, missing=NO_VALUE)


def library_names(table: Table, *names: str) -> pd.Series[str]:
    """As `text`, for compounds' names. Some libraries hold a name with the quotes of the file that it came from."""
    cells = text(table, "chemical_name", *names)
    return (
        cells.str.replace(r'^"+([^"]+)"+$', r"\1", regex=True) if cells.str.startswith('"', na=False).any() else cells
    )


def numbers(table: Table, to: str, *names: str) -> Floats:
    """As `text`, for numbers. `-Infinity`, which SIRIUS writes for a score that it could not compute, is missing."""
    column = find(table, *names)
    values = table.numbers(column, to=to, lenient=True)
    if column is not None and np.isnan(values).any():
        words = table.text(column, missing=NO_VALUE)[np.isnan(values)].dropna()
        if len(words := words[~words.str.fullmatch("(?i:[+-]?(?:inf|infinity|\u221e)|-)", na=False)]):
            remedy, place = "Correct the cell, or empty it if there is no value.", table.place(words.index[0], column)
            raise TomztabError("not-a-number", f"{listed(words[:1])} is not a number.", remedy, place)
    return values


def compared(table: Table, *names: str) -> Floats:
    """An m/z or a time of the feature. Tools write 0 where they have none."""
    values = numbers(table, "compared with the feature", *names)
    return np.where(values > 0, values, np.nan)


def score(table: Table, *names: str) -> Floats:
    return numbers(table, "id_confidence_measure", *names)


def carry(table: Table, column: str | int, name: str) -> Texts:
    """The column as the optional column `name`, if the table has it."""
    position = find(table, column) if isinstance(column, str) else column
    if position is None:
        return {}
    cells = table.carry(position, name)
    return {name: text_column(trimmed(to_arrow(cells), NO_VALUE))}


def carry_all(table: Table, prefix: str, columns: Iterable[str]) -> Texts:
    """Each column under its own name, after a prefix that says which tool wrote it."""
    return {
        name: cells for column in columns for name, cells in carry(table, column, opt_name(prefix + column)).items()
    }


def inchis(cells: pd.Series[str]) -> pd.Series[str]:
    """Libraries wrap an InChI in quotes or omit `InChI=`. Text that is still not an InChI becomes missing."""
    bare = cells.str.strip("\"' ")
    bare = bare.mask(bare.str.startswith("1", na=False), "InChI=" + bare)
    return bare.where(bare.str.match(r"InChI=1S?/\w", na=False))


def smiles(cells: pd.Series[str]) -> pd.Series[str]:
    """Without quotes. An InChI or a remark in the column is not a SMILES."""
    bare = cells.str.strip("\"' ")
    return bare.where(
        bare.str.match(r"[BCNOPSFIcnops\[*]\S*(?:$| \|)", na=False) & ~bare.str.startswith("InChI", na=False)
    )


def differs(mz: Floats, other: Floats) -> Mask:
    """Where two precursors belong to different compounds. A missing value differs from nothing."""
    return np.asarray(np.abs(mz - other).round(6) > MZ_TOLERANCE)


def as_text(values: Floats) -> pd.Series[str]:
    """Numbers for an optional column, without exponents."""
    codes, distinct = pd.factorize(values)
    cells = pa.array([np.format_float_positional(value, trim="-") for value in distinct], pa.large_string())
    return text_column(cells.take(pa.array(codes, mask=codes < 0)))
