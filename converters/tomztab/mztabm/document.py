"""A study under examination, with the places in its file if it was read from one."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd

from tomztab.model.columns import Integers
from tomztab.model.study import Study
from tomztab.mztabm.findings import Findings, quoted
from tomztab.mztabm.schema import Section, key_clause


@dataclass
class TableLines:
    """Where a table stands in its file."""

    header: int
    names: list[str]  # of its columns
    rows: Integers


@dataclass(kw_only=True)
class Document:
    study: Study
    findings: Findings = field(default_factory=Findings)
    tables: dict[str, TableLines] = field(default_factory=dict)  # by row prefix
    key_lines: dict[str, int] = field(default_factory=dict)  # by label as tomztab would write it
    indices: dict[str, list[int]] = field(default_factory=dict)  # the file's own, for each element, by position
    link_rows: Integers | None = None  # each link's row in its table, which a repeated id leaves in doubt
    profile: str = ""  # the 2.1 proposal's list of the sections present, such as `M+F+E`

    def table(self, section: Section) -> pd.DataFrame:
        table: pd.DataFrame = getattr(self.study, section.attribute)
        return table

    def flag_key(self, code: str, label: str, value: object = None) -> None:
        """Report a metadata key, under the index that the file gives its element."""
        shown = label
        if (element := re.match(r"(\w+)\[(\d+)\]", label)) and element[1] in self.indices:
            shown = f"{element[1]}[{self.indices[element[1]][int(element[2]) - 1]}]{label[element.end() :]}"
        example = shown if value is None else f"{shown} is {quoted(value)}"
        self.findings.add(code, example, self.key_lines.get(label, 0), key_clause(label))

    def flag_rows(self, code: str, section: Section, column: str, rows: npt.ArrayLike, values: Any = None) -> None:
        """Report a column in some rows, given as a mask or as positions. `values` has one item for each of them."""
        given = np.asarray(rows)
        positions = np.flatnonzero(given) if given.dtype == bool else given.astype(np.int64)
        if not len(positions):
            return
        table, placed = self.table(section), self.tables.get(section.prefix)
        shown = pd.Series(table[column].iloc[positions] if values is None else values)

        def example(position: int) -> str:
            value = shown.iloc[position]
            text = "|".join(map(_cell, value)) if isinstance(value, list) else _cell(value)
            row = _cell(table[section.id_column].iloc[positions[position]])
            return f"{section.prefix} {row}, {column}: {quoted(text or 'null')}"

        lines = placed.rows[positions] if placed else np.zeros(len(positions), dtype=np.int64)
        self.findings.add_all(code, lines, example, section.clause(column))


def _cell(value: Any) -> str:
    return "null" if pd.isna(value) else str(value)
