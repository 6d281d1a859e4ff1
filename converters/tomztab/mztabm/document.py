"""A study being checked, with the line numbers of its keys and rows if it was read from a file."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

import numpy as np
import numpy.typing as npt
import pandas as pd

from tomztab.model.columns import Integers
from tomztab.model.study import Study, positions_of
from tomztab.mztabm.findings import Findings, quoted
from tomztab.mztabm.schema import Section, key_clause


@dataclass
class TableLines:
    """The line numbers of a table in its file."""

    header: int
    names: list[str]  # of its columns
    rows: Integers


@dataclass(kw_only=True)
class Document:
    study: Study
    findings: Findings = field(default_factory=Findings)
    tables: dict[str, TableLines] = field(default_factory=dict)  # by row prefix
    key_lines: dict[str, int] = field(default_factory=dict)  # by label as tomztab would write it
    indices: dict[str, list[int]] = field(default_factory=dict)  # each element's index in the file, by position
    link_rows: Integers | None = None  # each link's row in its table; needed when ids repeat
    profile: str = ""  # the 2.1 proposal's list of the sections present, such as `M+F+E`

    def table(self, section: Section) -> pd.DataFrame:
        table: pd.DataFrame = getattr(self.study, section.attribute)
        return table

    def rows_of_links(self) -> Integers:
        """Each link's row among the features or the evidence, or -1."""
        if self.link_rows is not None:
            return self.link_rows
        study, links = self.study, self.study.links
        of_evidence = positions_of(links["SME_ID"], study.evidence["SME_ID"])
        return np.where(of_evidence >= 0, of_evidence, positions_of(links["SMF_ID"], study.features["SMF_ID"]))

    def flag_key(self, code: str, label: str, value: object = None, hint: str = "") -> None:
        """Report a metadata key, under the index that the file gives its element."""
        shown = label
        if (element := re.match(r"(\w+)\[(\d+)\]", label)) and self.indices.get(element[1]):
            shown = f"{element[1]}[{self.indices[element[1]][int(element[2]) - 1]}]{label[element.end() :]}"
        example = shown if value is None else f"{shown} is {quoted(value)}{hint}"
        self.findings.add(code, example, self.key_lines.get(label, 0), key_clause(label))

    def flag_rows(
        self,
        code: str,
        section: Section,
        column: str,
        rows: npt.ArrayLike,
        values: pd.Series[str] | list[str] | None = None,
        hint: str | list[str] = "",
    ) -> None:
        """Report a column in some rows, given as a mask or as positions.

        `values` are shown instead of the cells. `hint` is appended: one text for all rows, or one per row.
        """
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
            return f"{section.prefix} {row}, {column}: {quoted(text or 'null')}" + (
                hint if isinstance(hint, str) else hint[position]
            )

        lines = placed.rows[positions] if placed else np.zeros(len(positions), dtype=np.int64)
        self.findings.add_all(code, lines, example, section.clause(column))


def _cell(value: object) -> str:
    return "null" if value is None or value is pd.NA or value != value else str(value)
