"""A file being checked for one program, with the queries that several programs' checks share."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from pathlib import Path

import numpy as np
import numpy.typing as npt

from tomztab.base.diagnostics import Level, Notice, Notices, Place
from tomztab.model.columns import Mask, flatten_lists, list_lengths
from tomztab.mztabm.document import Document
from tomztab.mztabm.schema import EVIDENCE, FEATURES, SECTIONS, Section
from tomztab.tabular.lines import read_lines

REPAIR = "`tomztab convert FILE -o NEW` repairs this."
_PLACES_KEPT = 10

_UNCLOSED_QUOTE = re.compile(rb'\t"[^"\t]*(?:""[^"\t]*)*(?:\t|$)')
_ROWS_OF_HEADER = {section.header.encode(): section.prefix.encode() for section in SECTIONS}
_GROUP_REFERENCE = re.compile(rb"MTD\tstudy_variable\[\d+\]-group_refs?\t")


class Examination:
    """Each query returns one line number per occurrence, or 0 if the occurrence has no line.

    Without a path the study is about to be written, so it has no lines and no faults of syntax.
    """

    def __init__(self, reader: str, path: Path | None, document: Document) -> None:
        self._reader, self._path, self._document = reader, path, document
        self.study, self.metadata = document.study, document.study.metadata
        self.profile = document.profile
        self.findings = {finding.code: finding for finding in document.findings}
        self.notices = Notices()

    def report(self, level: Level, topic: str, found: Sequence[int] | bool, message: str, remedy: str) -> None:
        """Nothing is reported if nothing was `found`."""
        lines = [0] * found if isinstance(found, bool) else found
        places = [Place(self._path.name, line) for line in lines[:_PLACES_KEPT] if line and self._path]
        self.notices.add(Notice(f"{self._reader}-{topic}", level, message, remedy, len(lines), places))

    @cached_property
    def hazards(self) -> Hazards:
        return find_hazards(self.lines())

    def lines(self) -> Iterator[bytes]:
        return chain.from_iterable(read_lines(self._path) if self._path else ())

    def header(self, section: Section) -> list[str]:
        table = self._document.tables.get(section.prefix)
        return table.names if table else []

    def keys(self, label: str, chosen: Iterable[object]) -> list[int]:
        """The lines of a key, such as `assay[{}]-ms_run_ref`, in the elements for which `chosen` is true."""
        known = self._document.key_lines
        return [known.get(label.format(number), 0) for number, is_chosen in enumerate(chosen, 1) if is_chosen]

    def rows(self, section: Section, chosen: npt.ArrayLike | slice = slice(None)) -> list[int]:
        """The lines of a table's rows, chosen by a mask or by position."""
        table = self._document.tables.get(section.prefix)
        lines = table.rows if table else np.zeros(len(self._document.table(section)), dtype=np.int64)
        return list(lines[chosen if isinstance(chosen, slice) else np.asarray(chosen)].tolist())

    def flagged(self, *codes: str) -> list[int]:
        """The lines of the validator's findings with these codes."""
        found = [self.findings[code] for code in codes if code in self.findings]
        return [line for each in found for line in [*each.lines, *[0] * each.count][: each.count]]

    def has_table(self, section: Section) -> bool:
        return section.prefix in self._document.tables or len(self._document.table(section)) > 0

    def has_group_references(self, needed: int) -> bool:
        """The writer states `group_refs` for each study variable in a group."""
        return self._path is None or self.hazards.group_references >= needed

    def features_without_evidence(self) -> list[int]:
        return self.rows(FEATURES, list_lengths(self.study.features["SME_ID_REFS"]) == 0)

    def features_without_molecule(self) -> list[int]:
        cited = flatten_lists(self.study.molecules["SMF_ID_REFS"])[1]
        return self.rows(FEATURES, ~self.study.features["SMF_ID"].isin(cited).to_numpy(bool))

    def evidence_with_link(self) -> Mask:
        return self.study.evidence["SME_ID"].isin(self.study.links["SME_ID"].dropna()).to_numpy(bool)

    def evidence_with_bare_run(self) -> list[int]:
        """A `spectra_ref` without a colon."""
        links = self.study.links
        bare = links["SME_ID"][links["spectrum"].isna()].dropna()
        return self.rows(EVIDENCE, self.study.evidence["SME_ID"].isin(bare).to_numpy(bool))


@dataclass
class Hazards:
    """Line numbers, except for the count of `group_references`."""

    hashes: dict[int, int] = field(default_factory=dict)  # with the column of the line's first '#'
    unclosed_quotes: list[int] = field(default_factory=list)
    long_rows: list[int] = field(default_factory=list)
    group_references: int = 0


def find_hazards(lines: Iterable[bytes]) -> Hazards:
    hazards, tabs_of_header = Hazards(), dict[bytes, int]()
    for number, line in enumerate(lines, 1):
        prefix = line[:3]
        if (start := line.find(b"#")) >= 0:
            hazards.hashes[number] = line.count(b"\t", 0, start)
        if b'\t"' in line and _UNCLOSED_QUOTE.search(line):
            hazards.unclosed_quotes.append(number)
        if prefix in _ROWS_OF_HEADER:
            tabs_of_header[_ROWS_OF_HEADER[prefix]] = line.count(b"\t")
        elif prefix in tabs_of_header and line.count(b"\t") > tabs_of_header[prefix]:
            hazards.long_rows.append(number)
        elif _GROUP_REFERENCE.match(line):
            hazards.group_references += 1
    return hazards
