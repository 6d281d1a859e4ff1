"""Validating an mzTab-M file: its text, the rules, its spectrum links, and what other programs need of it."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from tomztab.base.diagnostics import Notice, Notices, TomztabError, UsageError
from tomztab.base.options import LinkSettings, Progress, as_paths, no_progress
from tomztab.consumers import check_for, reader_named
from tomztab.model.study import Study
from tomztab.mztabm.document import Document
from tomztab.mztabm.findings import LEVELS, LINES_KEPT, Finding, rules
from tomztab.mztabm.reader import read_document
from tomztab.mztabm.rules import apply_rules
from tomztab.mztabm.schema import EVIDENCE, FEATURES, SPECTRA_REF

_StrPath = str | os.PathLike[str]


@dataclass(kw_only=True)
class Validation:
    """The result for one file. `study` is its content, or None if it is too damaged to read reliably."""

    path: Path
    findings: list[Finding] = field(default_factory=list)
    strict: bool = False
    study: Study | None = None
    readers: dict[str, bool] = field(default_factory=dict)  # whether each program asked about will load the file

    @property
    def valid(self) -> bool:
        failing = ("error", "warning") if self.strict else ("error",)
        return not any(finding.level in failing for finding in self.findings)

    def as_dict(self) -> dict[str, Any]:
        """What `validate --json` prints for the file."""
        findings = [finding.as_dict() for finding in self.findings]
        return {"path": str(self.path), "valid": self.valid, "readers": self.readers, "findings": findings}


def validate(
    path: _StrPath,
    *,
    strict: bool = False,
    spectra: _StrPath | Sequence[_StrPath] = (),
    runs: Mapping[str, _StrPath] | None = None,
    readers: str | Sequence[str] = (),
    jobs: int = 1,
    mz_tolerance: float = LinkSettings.mz_tolerance,
    rt_window: float = LinkSettings.rt_window,
    progress: Progress = no_progress,
) -> Validation:
    """Check an mzTab-M file. Every problem, even a file that cannot be opened, is a finding, not an exception.

    With `spectra` or `runs` its links are checked too; `mz_tolerance` and `rt_window` are as for `convert`.
    `readers` names programs, such as "gnps", that should be able to load the file.
    """
    settings = LinkSettings(
        spectra=as_paths(spectra),
        runs={name: Path(run) for name, run in (runs or {}).items()},
        mz_tolerance=mz_tolerance,
        rt_window=rt_window,
        jobs=jobs,
        progress=progress,
    )
    result = Validation(path=Path(path), strict=strict)
    result.readers = dict.fromkeys(map(reader_named, [readers] if isinstance(readers, str) else readers), False)
    try:
        document = read_document(result.path, jobs=jobs)
    except TomztabError as error:
        result.findings = list(_as_findings([error.as_notice()], result.path))
        return result
    apply_rules(document)
    result.findings = list(document.findings)
    if not any(rules()[finding.code].unreadable for finding in result.findings):
        result.study = document.study
    if settings.has_spectra:
        result.findings += _link_findings(document, settings, result.path)
    for reader in result.readers:
        notices = check_for(reader, result.path, document)
        result.readers[reader] = result.study is not None and all(notice.level != "error" for notice in notices)
        result.findings += _as_findings(notices, result.path)
    result.findings.sort(key=lambda finding: LEVELS.index(finding.level))
    return result


def _link_findings(document: Document, settings: LinkSettings, path: Path) -> list[Finding]:
    from tomztab.spectra.linking import check_links

    notices = Notices()
    document.link_rows = None  # checking may reorder the links
    try:
        check_links(document.study, settings, notices)
    except UsageError:
        raise
    except TomztabError as error:
        notices.add(error.as_notice())
    findings = list(_as_findings(notices, path))
    for finding in findings:
        if finding.level == "error" and (lines := _lines_of_broken_links(document)):
            finding.lines, finding.section = lines[:LINES_KEPT], EVIDENCE.clause(SPECTRA_REF)
    return findings


def _lines_of_broken_links(document: Document) -> list[int]:
    links, rows = document.study.links, document.rows_of_links()
    if "status" not in links:
        return []
    broken = (links["status"] == "broken").to_numpy(bool) & (rows >= 0)
    lines: set[int] = set()
    for section in (section for section in (FEATURES, EVIDENCE) if section.prefix in document.tables):
        own = broken & links[section.id_column].notna().to_numpy()
        lines.update(document.tables[section.prefix].rows[rows[own]].tolist())
    return sorted(lines)


def _as_findings(notices: Iterable[Notice], path: Path) -> Iterator[Finding]:
    for notice in notices:
        here = [place for place in notice.places if place.file in (None, path.name, str(path))]
        yield Finding(
            code=notice.code,
            level=notice.level,
            message=notice.message,
            count=notice.count,
            lines=sorted({place.line for place in here if place.line}),
            section=rules()[notice.code].section if notice.code in rules() else "",
            remedy=notice.remedy,
            examples=[str(place) for place in notice.places if place not in here or place.column],
        )
