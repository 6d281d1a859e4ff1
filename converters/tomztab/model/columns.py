"""The columns of a study's tables, their types, and helpers for the kinds of cell that pandas lacks."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Mapping
from typing import Any, TypeAlias

import numpy as np
import numpy.typing as npt
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

Floats: TypeAlias = npt.NDArray[np.float64]
Integers: TypeAlias = npt.NDArray[np.int64]
Mask: TypeAlias = npt.NDArray[np.bool_]

DType: TypeAlias = Any
"""A pandas or NumPy dtype. The pandas stubs have no common type that their functions accept."""
AnySeries: TypeAlias = "pd.Series[Any]"

# These say `Any` itself: through the alias, mypy would take pandas' first overload for them.
# Arrow strings with NaN for a missing cell, which pandas 2.2 has under another name.
_TEXT_ARGUMENTS: Any = ("pyarrow_numpy",) if pd.__version__.startswith("2.2.") else ("pyarrow", np.nan)
TEXT: Any = pd.StringDtype(*_TEXT_ARGUMENTS)
INTEGER: Any = pd.Int64Dtype()
NUMBER: Any = np.dtype("float64")
PARAM: Any = np.dtype("object")  # a Param or None
TEXTS: Any = pd.ArrowDtype(pa.list_(pa.large_string()))
INTEGERS: Any = pd.ArrowDtype(pa.list_(pa.int64()))
NUMBERS: Any = pd.ArrowDtype(pa.list_(pa.float64()))

IDENTITY = ("database_identifier", "chemical_formula", "smiles", "inchi", "chemical_name", "uri")
MOLECULE_COLUMNS: dict[str, DType] = {
    "SML_ID": INTEGER,
    "SMF_ID_REFS": INTEGERS,
    **dict.fromkeys(IDENTITY, TEXTS),
    "theoretical_neutral_mass": NUMBERS,
    "adduct_ions": TEXTS,
    "reliability": TEXT,
    "best_id_confidence_measure": PARAM,
    "best_id_confidence_value": NUMBER,
}
FEATURE_COLUMNS: dict[str, DType] = {
    "SMF_ID": INTEGER,
    "SME_ID_REFS": INTEGERS,
    "SME_ID_REF_ambiguity_code": INTEGER,
    "adduct_ion": TEXT,
    "isotopomer": PARAM,
    "exp_mass_to_charge": NUMBER,
    "charge": INTEGER,
    "retention_time_in_seconds": NUMBER,
    "retention_time_in_seconds_start": NUMBER,
    "retention_time_in_seconds_end": NUMBER,
}
EVIDENCE_COLUMNS: dict[str, DType] = {
    "SME_ID": INTEGER,
    "evidence_input_id": TEXT,
    **dict.fromkeys(IDENTITY, TEXT),
    "derivatized_form": PARAM,
    "adduct_ion": TEXT,
    "exp_mass_to_charge": NUMBER,
    "charge": INTEGER,
    "theoretical_mass_to_charge": NUMBER,
    "identification_method": PARAM,
    "ms_level": PARAM,
    "rank": INTEGER,
}
LINK_COLUMNS: dict[str, DType] = {
    "SMF_ID": INTEGER,  # a link belongs to a feature or to a piece of evidence: one of the two ids is set
    "SME_ID": INTEGER,
    "run": INTEGER,  # position in Metadata.runs
    "spectrum": TEXT,  # the native id; missing where evidence names only its run
    "origin": TEXT,  # "stored" or "inferred"
}
LARGEST_ID = 999_999_999  # readers keep ids in 32-bit integers

OPT_PREFIX = r"opt_(?:global|(?:assay|study_variable|ms_run)\[[1-9]\d*\])_"
OPT_NAME = re.compile(rf"{OPT_PREFIX}(?!cv_(?!\w+:\w+_))[\w\[\]:-]+", re.ASCII)

# mzTab-M distinguishes `null` (not measured) from `NaN` (cannot be calculated). As in R, they differ in their bits.
_NOT_CALCULABLE_BITS = np.uint64(0x7FF8_0000_0000_0A11)
NOT_CALCULABLE = float(_NOT_CALCULABLE_BITS.view(np.float64))


def is_not_calculable(values: Floats) -> Mask:
    """Where a float array holds `NaN` as opposed to `null`."""
    return np.asarray(values.view(np.uint64) == _NOT_CALCULABLE_BITS)


def missing(rows: int, columns: int) -> Floats:
    return np.full((rows, columns), np.nan)


def without_float_noise(values: npt.ArrayLike) -> Floats:
    """Round computed numbers to 15 digits, so that 4.0509 x 60 is 243.054 and not 243.05399999999997."""
    numbers = np.asarray(values, dtype=np.float64)
    with np.errstate(all="ignore"):
        places = 14 - np.floor(np.log10(np.abs(numbers)))
        scale = 10.0**places  # exact only up to 1e22
        return np.where((places >= 0) & (places <= 22), np.rint(numbers * scale) / scale, numbers)


def conform(frame: pd.DataFrame, columns: Mapping[str, DType]) -> pd.DataFrame:
    """The frame with `columns` first, each of its type and missing throughout if absent; other columns follow."""
    frame = frame.reset_index(drop=True)
    typed = {name: _typed(frame.get(name), dtype, len(frame)) for name, dtype in columns.items()}
    others = frame.drop(columns=[name for name in columns if name in frame])
    return pd.concat([pd.DataFrame(typed, index=frame.index), others], axis=1)


def _typed(column: AnySeries | None, dtype: DType, length: int) -> AnySeries:
    if isinstance(dtype, pd.ArrowDtype):
        if column is None:
            return group_lists([], [], length, dtype)
        if column.dtype != dtype or column.hasnans:
            cells = [list(cell) if pd.api.types.is_list_like(cell) else [] for cell in column]
            return pd.Series(pd.arrays.ArrowExtensionArray(pa.array(cells, dtype.pyarrow_dtype, from_pandas=True)))
        return column
    if column is None:
        return pd.Series([None], dtype=dtype).repeat(length).reset_index(drop=True)
    if dtype == PARAM:
        params = column.to_numpy(object)
        return pd.Series(np.where(pd.isna(params), None, params), dtype=PARAM)  # type: ignore[call-overload]
    return column if column.dtype == dtype else column.astype(dtype)


def factorized(column: AnySeries) -> tuple[Integers, list[Any]]:
    """Each cell's position among the distinct values (-1 if missing), and those values in order of appearance."""
    if column.dtype != PARAM:
        codes, distinct = pd.factorize(column)
        return np.asarray(codes, dtype=np.int64), distinct.tolist()
    # Hashing a Param is slow, and a column repeats a few objects: so group them by address first.
    cells = column.to_numpy()
    objects, identities = pd.factorize(np.frombuffer(cells.tobytes(), np.intp))
    one_of_each = np.empty(len(identities), dtype=object)
    one_of_each[objects] = cells
    codes, params = pd.factorize(one_of_each)
    return np.asarray(codes[objects], dtype=np.int64), params.tolist()


def to_arrow(column: AnySeries) -> pa.Array:
    """A column as one Arrow array, with missing cells as nulls."""
    array = pa.array(column, from_pandas=True)
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array


def text_column(values: pa.Array | pa.ChunkedArray) -> pd.Series[str]:
    return pd.Series(pd.array(values.cast(pa.large_string()), dtype=TEXT))


def text_bytes(cells: pa.Array) -> tuple[npt.NDArray[np.uint8], npt.NDArray[np.uint8]]:
    """The bytes of all cells, and the bytes with which the cells start or end. A missing cell may have bytes too.

    A look at these is many times faster than a pattern, and often shows that a column needs no further work.
    """
    cells = cells.cast(pa.large_string())
    _, offsets, buffer = cells.buffers()
    if not len(cells) or buffer is None:
        return np.zeros(0, np.uint8), np.zeros(0, np.uint8)
    content = np.frombuffer(buffer, np.uint8)
    bounds = np.frombuffer(offsets, np.int64, cells.offset + len(cells) + 1)[cells.offset :]
    filled = bounds[:-1] < bounds[1:]
    return content[bounds[0] : bounds[-1]], content[np.append(bounds[:-1][filled], bounds[1:][filled] - 1)]


def joined_cells(*parts: pa.Array | pa.Scalar | str, between: str = "") -> pa.Array:
    """The parts joined row by row; null where one is null. A scalar or `str` is repeated in every row."""
    texts = (pa.scalar(part, pa.large_string()) if isinstance(part, str) else part for part in (*parts, between))
    return pc.binary_join_element_wise(*texts)


def group_lists(owners: npt.ArrayLike, values: npt.ArrayLike | AnySeries, length: int, dtype: DType) -> AnySeries:
    """A list column of `length` rows, in which row `owners[i]` holds `values[i]`. Values keep their order."""
    rows = np.asarray(owners, dtype=np.int64)
    item_type = dtype.pyarrow_dtype.value_type
    items = to_arrow(pd.Series(values)).cast(item_type) if len(rows) else pa.array([], item_type)
    offsets = np.concatenate([[0], np.cumsum(np.bincount(rows, minlength=length))]).astype(np.int32)
    lists = pa.ListArray.from_arrays(offsets, items.take(np.argsort(rows, kind="stable")))
    return pd.Series(pd.arrays.ArrowExtensionArray(lists))


def flatten_lists(column: AnySeries) -> tuple[Integers, AnySeries]:
    """The row position and the value of every item of a list column; the inverse of `group_lists`."""
    lists = to_arrow(column)
    items = lists.flatten()
    values = text_column(items) if pa.types.is_large_string(items.type) else items.to_pandas()
    return np.repeat(np.arange(len(lists)), list_lengths(column)), values


def list_lengths(column: AnySeries) -> Integers:
    return np.asarray(pc.list_value_length(to_arrow(column)).fill_null(0), dtype=np.int64)


def opt_name(name: str, taken: Collection[str] = (), scope: str = "global") -> str:
    """A legal, unused name for an optional column; `scope` is `global` or, for example, `assay[2]`."""
    ascii_name = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    words = re.sub(r"[^A-Za-z0-9-]+", "_", ascii_name.replace("m/z", "mz").replace("%", " percent ")).strip("_")
    # After the scope, `cv_` announces a vocabulary term.
    stem = f"opt_{scope}_" + (re.sub("^cv_", "CV-", words, flags=re.IGNORECASE) or "column")
    candidate, number = stem, 1
    while candidate in taken:
        number += 1
        candidate = f"{stem}_{number}"
    return candidate
