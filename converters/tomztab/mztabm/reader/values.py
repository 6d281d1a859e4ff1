"""The text of cells as values, with a finding for each cell that is not written as the specification demands."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from tomztab.model.columns import PARAM, Floats, Integers, Mask
from tomztab.model.vocabulary import Param
from tomztab.mztabm.cells import NULL, unguarded
from tomztab.mztabm.findings import Findings, quoted
from tomztab.mztabm.schema import Section
from tomztab.tabular.numbers import classify_numbers, matches

_QUOTED = r'^"(?:[^"]|"")*"$'


@dataclass(frozen=True)
class Cells:
    """Text row by row: one cell for each of `names` on each of `lines`."""

    text: pa.Array
    lines: Integers
    names: list[str]
    section: Section
    findings: Findings

    def flag(self, code: str, faulty: Mask) -> None:
        positions = np.flatnonzero(faulty)
        if len(positions):
            rows, columns = np.divmod(positions, len(self.names))

            def example(at: int) -> str:
                return f"{self.section.prefix} {self.names[columns[at]]}: {quoted(self.text[positions[at]].as_py())}"

            self.findings.add_all(code, self.lines[rows], example, self.section.clause(self.names[columns[0]]))

    def items(self) -> tuple[Integers, Cells]:
        """The row and the text of each item of a column of bar lists."""
        lists = pc.split_pattern(parse_texts(self), "|")
        rows = np.asarray(pc.list_parent_indices(lists), dtype=np.int64)
        items = pc.utf8_trim_whitespace(lists.flatten())
        empty = _mask(pc.equal(items, ""))
        self.flag("empty-item", np.bincount(rows[empty], minlength=len(self.text)) > 0)
        return rows, replace(self, text=pc.if_else(empty, NULL, items), lines=self.lines[rows])


def _mask(truths: pa.Array) -> Mask:
    return np.asarray(truths.fill_null(False).to_numpy(zero_copy_only=False), dtype=bool)


def plain_text(cell: str) -> str:
    """A cell without blanks around it, and without the quotes that a spreadsheet adds."""
    text = cell.strip()
    return text[1:-1].replace('""', '"').strip() if text[:1] == '"' and re.match(_QUOTED, text) else text


def unquoted(cells: Cells) -> pa.Array:
    enclosed = _mask(pc.starts_with(cells.text, '"'))
    if not enclosed.any():
        return cells.text
    enclosed = _mask(pc.match_substring_regex(cells.text, _QUOTED))
    cells.flag("quoted-cell", enclosed)
    inner = pc.replace_substring(pc.utf8_slice_codeunits(cells.text, 1, -1), '""', '"')
    return pc.if_else(enclosed, inner, cells.text)


def without_nulls(text: pa.Array) -> pa.Array:
    return pc.if_else(pc.is_in(text, pa.array([NULL, ""], text.type)), None, text)


def parse_texts(cells: Cells) -> pa.Array:
    text = pc.utf8_trim_whitespace(cells.text)
    cells.flag("empty-cell", _mask(pc.equal(text, "")))
    return unguarded(without_nulls(text))


def parse_doubles(cells: Cells, unreadable: str = "bad-number") -> tuple[Floats, Mask]:
    """The numbers, and a mask of the cells that hold other text."""
    plain = _plain_decimals(cells.text)
    if plain is not None:
        return plain, np.zeros(len(plain), dtype=bool)
    found = classify_numbers(parse_texts(cells))
    cells.flag("exponent", found.exponent)
    cells.flag("infinite", np.isinf(found.values))
    cells.flag("decimal-comma", found.comma)
    cells.flag("missing-value-spelling", found.missing_word)
    cells.flag(unreadable, found.unreadable)
    return found.values, found.unreadable


def _plain_decimals(text: pa.Array) -> Floats | None:
    """The usual case, detected from the bytes without a regular expression: only plain decimals and `null`."""
    if not len(text):
        return np.empty(0)
    _, offsets, data = text.buffers()
    if text.offset or text.null_count or data is None:
        return None
    # From '-' to '9' there is also '/', on which the cast fails, as it does on an empty cell.
    characters = np.frombuffer(data, np.uint8)[: np.frombuffer(offsets, np.int64)[len(text)]]
    if letters := np.count_nonzero(characters - np.uint8(ord("-")) > ord("9") - ord("-")):
        present = pc.not_equal(text, NULL)
        if letters != len(NULL) * present.false_count:
            return None
        text = pa.Array.from_buffers(text.type, len(text), [present.buffers()[1], offsets, data])
    try:
        values = np.asarray(text.cast(pa.float64()).to_numpy(zero_copy_only=False))
    except pa.ArrowInvalid:
        return None
    return None if np.isinf(values).any() else values


def parse_integers(cells: Cells) -> tuple[pa.Array, Mask]:
    """The integers, and a mask of the cells that hold other text."""
    text = parse_texts(cells)
    good = matches(text, "[+-]?[0-9]{1,18}")
    if good.sum() + text.null_count < len(text):
        cells.flag("reference-large-id", large := matches(text, "[0-9]{19,}"))
        cells.flag("bad-integer", ~good & ~large & _mask(text.is_valid()))
        text = pc.replace_substring_regex(text, r"^([+-]?[0-9]+)[.,]0*$", r"\1")
        text = pc.replace_substring_regex(text, r"^([0-9]+)([+-])$", r"\2\1")  # a charge
        good = matches(text, "[+-]?[0-9]{1,18}")
    integers = pc.utf8_ltrim(pc.if_else(good, text, None), "+").cast(pa.int64())
    return integers, ~good & _mask(text.is_valid())


def parse_params(cells: Cells) -> pd.Series[Any]:
    encoded = parse_texts(cells).dictionary_encode()
    parsed = [parse_param(text) for text in encoded.dictionary.to_pylist()]
    codes = np.asarray(encoded.indices.fill_null(len(parsed)))
    faults = np.array([*(fault for _, fault in parsed), ""])
    for fault in sorted(set(faults.tolist()) - {""}):
        cells.flag(fault, (faults == fault)[codes])
    return pd.Series(np.array([*(param for param, _ in parsed), None], dtype=object)[codes], dtype=PARAM)


def parse_param(text: str) -> tuple[Param, str]:
    """The parameter, and the code of what is wrong with its text, if anything. No text is lost."""
    if param := Param.parse(text):
        if "," not in param.value or re.search(r'"\s*\]$', text):
            return param, ""
        return param, "reference-parameter" if re.search(r"\]\s*\]$", text) else "unquoted-comma"
    inner = text.removeprefix("[").removesuffix("]")
    for completed in (f"[{inner}]", f"[{inner}, ]"):
        if (param := Param.parse(completed)) and (":" in param.accession or not param.label + param.accession):
            return param, "bad-parameter"
    return Param.user(inner.strip()), "bad-parameter"
