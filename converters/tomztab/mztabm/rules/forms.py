"""Patterns and helpers shared by the validation rules and by repair."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from tomztab.model.columns import TEXTS, AnySeries, Integers, Mask, factorized, flatten_lists, text_column, to_arrow
from tomztab.model.metadata import Metadata
from tomztab.model.names import URI
from tomztab.model.vocabulary import Param

ADDUCT = r"\[\d*M(?:[+-]\w+)*\]\d*[+-]"
PUBLICATION = re.compile(r"(pubmed|doi|uri):\s*(\S.*)", re.IGNORECASE)
_NOT_IN_A_URI = re.compile(r'[\s\\<>"{}|^`]|%(?![0-9A-Fa-f]{2})|^[^?#\[\]]*(?<!//)[\[\]]')
_SCALES = {
    None: ("1", "2", "3", "4"),
    "MS:1002896": ("0", "1", "2", "3", "4"),
    "MS:1002955": ("1", "2", "2a", "2b", "3", "4", "5"),
}


def uri_fault(text: str) -> str:
    """The finding code for a faulty URI, or ""."""
    if URI.fullmatch(text):
        return ""
    return "bad-uri" if _NOT_IN_A_URI.search(text) else "loose-uri"


def reliability_levels(metadata: Metadata) -> tuple[str, ...]:
    """The values of the declared scale, with the weakest last; none if the scale is not known."""
    scale = metadata.reliability_scale
    return _SCALES.get(scale.accession if scale else None, ())


def measure_key(measure: Param) -> str:
    return measure.accession or measure.name.casefold()


def has_declared_prefix(identifiers: pd.Series[str], metadata: Metadata) -> Mask:
    declared = [database.prefix.lower() for database in metadata.databases if database.prefix]
    parts = pc.split_pattern(to_arrow(identifiers), ":", max_splits=1)
    prefixes = text_column(pc.list_element(parts, 0)).str.lower()
    return identifiers.str.contains(":", regex=False, na=False).to_numpy(bool) & prefixes.isin(declared).to_numpy(bool)


def items_of(column: AnySeries) -> tuple[Integers, AnySeries]:
    """The row and the value of each item, null ones too, of a list column or a plain one."""
    return flatten_lists(column) if column.dtype == TEXTS else (np.arange(len(column)), column)


def present_items(column: AnySeries) -> tuple[Integers, AnySeries]:
    rows, items = items_of(column)
    present = items.notna().to_numpy()
    return rows[present], items[present].reset_index(drop=True)


def each_distinct(values: AnySeries, function: Callable[[Any], object], of_null: object) -> np.ndarray:
    """`function` of every value, called once for each distinct one."""
    codes, distinct = factorized(values)
    return np.array([*map(function, distinct), of_null])[codes]
