"""Text that mzTab-M cannot hold, or that breaks its readers, replaced and counted."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from tomztab.base.diagnostics import Notices
from tomztab.model.columns import (
    IDENTITY,
    PARAM,
    TEXT,
    TEXTS,
    factorized,
    flatten_lists,
    group_lists,
    text_bytes,
    to_arrow,
)
from tomztab.model.metadata import Metadata
from tomztab.model.study import Study
from tomztab.model.vocabulary import Param
from tomztab.mztabm.cells import FORMULA, NULL, guarded_text, is_formula
from tomztab.mztabm.metadata_lines import is_absent, keyed_holders
from tomztab.mztabm.schema import SECTIONS, Kind

_CONTROLS = "[\x00-\x1f\x7f\x85\u2028\u2029]"
_BLANK = "[ \xa0\u1680\u2000-\u200a\u202f\u205f\u3000]"
_SUSPECT = f'{_CONTROLS}|["|\ufffd]|^{_BLANK}|{_BLANK}$|^(?:{NULL})?$'
_MESSAGES = {
    "text-blanked": "Tabs and line breaks inside text became spaces.",
    "bar-replaced": "A '|' inside one item, which would split it, became '\u00a6'.",
    "quote-replaced": "Double quotes that would break a reader became ', or '' after a position number.",
    "character-lost": "Characters that were already lost in the input (U+FFFD) became '?'.",
    "formula-guarded": "Text that a spreadsheet would run as a formula is written with a leading apostrophe.",
}


def clean_text(study: Study, notices: Notices) -> None:
    cleaner = _Cleaner()
    cleaner.metadata(study.metadata)
    for section in SECTIONS:
        table = getattr(study, section.attribute)
        for name, column in list(table.items()):
            cleaned = cleaner.column(column, is_item=name in IDENTITY, optional=name not in section.dtypes)
            if cleaned is not column:
                table[name] = cleaned
    study.links["spectrum"] = cleaner.column(study.links["spectrum"], is_item=True, optional=False)
    for code, message in _MESSAGES.items():
        notices.info(code, message, count=cleaner.changes[code])


def clean_metadata(metadata: Metadata) -> None:
    """For text that was copied into the metadata after `clean_text` counted its changes."""
    _Cleaner().metadata(metadata)


def clean_param(param: Param) -> Param:
    return _Cleaner().param(param)


def typographic_quotes(text: str) -> str:
    """The text with curly quotes and apostrophes in place of straight single ones."""
    return re.sub(r"(?<![^\s(\[=])'", "\u2018", text).replace("'", "\u2019")


def _without_quotes(text: str) -> str:
    """In a compound's name a quote after a locant is a double prime: 2"-O and 2'-O are different positions."""
    text = re.sub(r'(^|[\s(\[=])"([^"]*)"', r"\1'\2'", text)
    return re.sub("(?<=[0-9'\u2032])\"", "''", text).replace('"', "'")


def _needs_a_look(cells: pa.Array) -> bool:
    """Whether any cell matches `_SUSPECT` or `FORMULA`. The bytes settle that for most columns."""
    content, edges = text_bytes(cells)
    is_plain = (
        ord(" ") <= content.min(initial=ord(" "))
        and content.max(initial=0) <= ord("~")
        and not any((content == sign).any() for sign in b'"|')
        and not any((edges == sign).any() for sign in b" '=@+-")
        and not any(pc.equal(cells, text).true_count for text in ("", NULL))
    )
    return not is_plain and bool(pc.match_substring_regex(pc.unique(cells), f"{_SUSPECT}|{FORMULA}").true_count)


class _Cleaner:
    def __init__(self) -> None:
        self.changes: Counter[str] = Counter()

    def text(self, text: str, *, is_item: bool = False, in_param: bool = False, times: int = 1) -> str:
        text = text.strip()
        if text.isascii() and text.isprintable() and '"' not in text and "|" not in text:
            return text
        steps: dict[str, Callable[[str], str]] = {
            "text-blanked": lambda old: re.sub(_CONTROLS + "+", " ", old).strip(),
            "character-lost": lambda old: re.sub("[\ud800-\udfff\ufffd]", "?", old),
            "bar-replaced": lambda old: old.replace("|", "\u00a6") if is_item else old,
            "quote-replaced": lambda old: (
                _without_quotes(old) if in_param or old[:1] == '"' or old.count('"') % 2 else old
            ),
        }
        for code, step in steps.items():
            if (changed := step(text)) != text:
                self.changes[code] += times
                text = changed
        return text

    def param(self, param: Param, *, is_item: bool = False, times: int = 1) -> Param:
        fields = (param.label, param.accession, param.name, param.value)
        cleaned = tuple(self.text(field, is_item=is_item, in_param=True, times=times) for field in fields)
        return param if cleaned == fields else Param(*cleaned)

    def metadata(self, metadata: Metadata) -> None:
        for _, key, holder in keyed_holders(metadata, any_version=True):
            is_item = key.kind in (Kind.TEXTS, Kind.PARAMS)
            if value := getattr(holder, key.attribute):
                setattr(holder, key.attribute, self._value(value, is_item))
        metadata.comments = list(filter(None, (str(self._value(each, False)) for each in metadata.comments)))

    def _value(self, value: object, is_item: bool) -> object:
        if isinstance(value, list):
            return [cleaned for item in value if not is_absent(cleaned := self._value(item, is_item))]
        if isinstance(value, dict):
            return {name: self._value(item, is_item) for name, item in value.items()}
        if isinstance(value, Param):
            return self.param(value, is_item=is_item)
        if isinstance(value, str) and value:
            value = self.text(value, is_item=is_item)
            self.changes["formula-guarded"] += guarded_text(value) != value
        return value

    def column(self, column: pd.Series[Any], *, is_item: bool, optional: bool) -> pd.Series[Any]:
        if optional and column.dtype != TEXT:
            column = column.astype(TEXT)
        if column.dtype == PARAM:
            codes, distinct = factorized(column)
            counts = np.bincount(codes[codes >= 0], minlength=len(distinct))
            cleaned = [self.param(param, times=int(count)) for param, count in zip(distinct, counts, strict=True)]
            return column if cleaned == distinct else pd.Series(np.array([*cleaned, None])[codes], dtype=PARAM)
        if column.dtype == TEXTS:
            rows, items = flatten_lists(column)
            cleaned_items = self._texts(items, is_item=True)
            return column if cleaned_items is items else group_lists(rows, cleaned_items, len(column), TEXTS)
        return self._texts(column, is_item) if column.dtype == TEXT else column

    def _texts(self, column: pd.Series[str], is_item: bool) -> pd.Series[str]:
        if not _needs_a_look(to_arrow(column)):
            return column
        suspects = column[column.str.contains(_SUSPECT, na=False)]
        if len(suspects):
            counts = suspects.value_counts().items()
            cleaned = {old: self.text(str(old), is_item=is_item, times=count) for old, count in counts}
            column = column.mask(column.index.isin(suspects.index), suspects.map(cleaned).astype(TEXT))
            column = column.mask(column.isin(["", NULL]))
        self.changes["formula-guarded"] += pc.sum(is_formula(to_arrow(column)).cast(pa.int64())).as_py() or 0
        return column
