"""The outcome of a conversion, and its summary as JSON."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, TypedDict

from tomztab._version import __version__
from tomztab.base.diagnostics import ColumnFate, Notice
from tomztab.model.columns import list_lengths
from tomztab.model.study import Study

SUMMARY_VERSION = 1


class LinkTally(TypedDict):
    """A link is stored or inferred, and it is also checked, unchecked or broken."""

    stored: int
    inferred: int
    checked: int
    unchecked: int
    broken: int


class RunLinkCounts(LinkTally):
    run: str  # as in `ms_run[1]`
    name: str
    spectra_file: str | None


class LinkCounts(LinkTally):
    """The keys of `Conversion.links`."""

    runs: list[RunLinkCounts]


class AnnotationCounts(TypedDict):
    """One file of `--annotations`. Each of its rows is joined, analog, contradicted or not in the table."""

    name: str
    sha256: str
    kind: str
    title: str
    rows: int
    joined: int
    analog: int
    contradicted: int
    not_in_table: int
    evidence: int  # the evidence rows that the file added


@dataclass(kw_only=True)
class Conversion:
    """The input, the study made from it, and the notices of the conversion."""

    study: Study
    source: str
    input_name: str
    input_sha256: str | None = None
    notices: list[Notice] = field(default_factory=list)
    columns: list[ColumnFate] = field(default_factory=list)
    links: dict[str, Any] = field(default_factory=dict)  # total counts, and under "runs" those of each run
    outputs: list[Path] = field(default_factory=list)
    annotations: list[AnnotationCounts] = field(default_factory=list, init=False)

    def counts(self) -> dict[str, int]:
        study = self.study
        return {
            "molecules": len(study.molecules),
            "features": len(study.features),
            "annotated_features": int((list_lengths(study.features["SME_ID_REFS"]) > 0).sum()),
            "evidence": len(study.evidence),
            "assays": len(study.metadata.assays),
            "runs": len(study.metadata.runs),
            "samples": len(study.metadata.samples),
            "study_variables": len(study.metadata.study_variables),
        }

    def annotation_lines(self) -> list[str]:
        """A sentence for each file of `--annotations`, for the terminal and the report."""
        return [
            f"{file['name']} ({file['title']}): {file['joined']:,} joined, {file['analog']:,} analog, "
            f"{file['contradicted']:,} contradicted, {file['not_in_table']:,} not in the table."
            for file in self.annotations
        ]

    def summary(self) -> dict[str, Any]:
        """What `--summary` writes."""
        return {
            "summary_version": SUMMARY_VERSION,
            "tomztab": __version__,
            "source": self.source,
            "input": {"name": self.input_name, "sha256": self.input_sha256},
            "outputs": [path.name for path in self.outputs],
            "mztab_version": self.study.metadata.version,
            "counts": self.counts(),
            "assumptions": [notice.message for notice in self.notices if notice.assumption],
            "links": self.links,
            "annotations": self.annotations,
            "columns": [asdict(column) for column in self.columns],
            "notices": [notice.as_dict() for notice in self.notices],
        }
