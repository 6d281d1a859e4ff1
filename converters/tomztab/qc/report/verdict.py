"""The top of the report, in plain words."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from tomztab.base.diagnostics import Level, Notice, counted
from tomztab.model import terms
from tomztab.model.metadata import Metadata
from tomztab.model.polarity import NAMES, run_signs
from tomztab.qc.annotations import annotated_features
from tomztab.qc.injections import NO_GROUP
from tomztab.qc.inputs import QcInput

_MOST_LINES = 6


@dataclass(frozen=True)
class Verdict:
    level: Level
    headline: str
    figures: dict[str, str]
    answers: dict[str, list[str]]


def reach_verdict(subject: QcInput, concerns: Sequence[str], linked_features: int) -> Verdict:
    """`concerns` are what the plots show to be amiss."""
    noticed = {notice.code for notice in subject.conversion.notices}
    said = [
        *subject.conversion.notices,
        *(each for each in subject.findings if each.code not in noticed or each.level == "error"),
    ]
    errors, warnings = ([_line(each) for each in said if each.level == level] for level in ("error", "warning"))
    looks = [*errors, *concerns, *warnings]
    level: Level = "error" if errors else "warning" if looks else "info"
    need = "Nothing needs" if not looks else "One thing needs" if len(looks) == 1 else f"{len(looks):,} things need"
    answers = {
        "What went in": [" ".join(_what_went_in(subject))],
        "What came out" if subject.source else "What it holds": list(_what_came_out(subject)) or ["Nothing."],
        "What was assumed": subject.assumptions
        or ["Nothing." if subject.source else "The file records no assumption."],
        "What needs a look": _first(looks) or ["Nothing."],
    }
    return Verdict(
        level, f"{_state(subject, bool(errors))} {need} a look.", _figures(subject, linked_features), answers
    )


def _state(subject: QcInput, failed: bool) -> str:
    if any(finding.level == "error" for finding in subject.findings):
        return "This is not valid mzTab-M."
    if failed:
        return "The file does not fit its spectra."
    if subject.source is None:
        return "This is valid mzTab-M."
    return "Converted to valid mzTab-M." if subject.results else "Converted; no mzTab-M file was written."


def _figures(subject: QcInput, linked_features: int) -> dict[str, str]:
    study = subject.study
    groups = len(set(subject.injections.groups) - {NO_GROUP})
    figures = {
        "Features": len(study.features),
        "Annotated": int(annotated_features(study).sum()),
        "With a spectrum": linked_features,
        "Molecules": len(study.molecules),
        "Assays": len(study.metadata.assays),
        "Groups": groups if groups > 1 else 0,
    }
    return {label: f"{number:,}" for label, number in figures.items() if number or label in ("Features", "Annotated")}


def _what_went_in(subject: QcInput) -> Iterator[str]:
    metadata = subject.study.metadata
    tools = ", ".join(_tools(metadata))
    modes = " and ".join(NAMES[sign] for sign in NAMES if any(sign in run_signs(run) for run in metadata.runs))
    yield (
        subject.conversion.input_name + (f", from {tools}" if tools else "") + (f", in {modes} mode." if modes else ".")
    )
    if subject.linking.indexes:
        yield f"The spectra of {len(subject.linking.indexes):,} of {counted(len(metadata.runs), 'run')} were read."
    else:
        yield "No spectra were read."


def _what_came_out(subject: QcInput) -> Iterator[str]:
    conversion, links = subject.conversion, subject.conversion.links
    if subject.results:
        names = f"{' and '.join(file.name for file in subject.results)}, in " if subject.source else ""
        evidence = len(subject.study.evidence)
        rows = f"with {counted(evidence, 'evidence row')}" if evidence else "without evidence rows"
        yield f"{names}mzTab-M {subject.study.metadata.version.removesuffix('-M')}, {rows}."
    for label, counts in (
        (
            "Spectrum links",
            {kind: links.get(kind) for kind in ("stored", "inferred", "checked", "unchecked", "broken")},
        ),
        ("Input columns", Counter(column.fate.replace("_", " ") for column in conversion.columns)),
    ):
        if any(counts.values()):
            yield f"{label}: " + ", ".join(f"{count:,} {kind}" for kind, count in counts.items() if count) + "."


def _tools(metadata: Metadata) -> Iterator[str]:
    for term in dict.fromkeys(software.term for software in metadata.software if software.term):
        general = term.accession == terms.ANALYSIS_SOFTWARE.accession or term.name.lower() in term.value.lower()
        words = [term.value] if general else [term.name, term.value]
        name = " ".join(word for word in words if word.lower() not in ("", "unknown", "null"))
        if name and not name.startswith("tomztab"):
            yield name.removesuffix(" unknown")


def _line(notice: Notice) -> str:
    """The example that a finding ends in is left to the table."""
    return notice.message.partition(" First: ")[0] + (f" ({notice.count:,} times)" if notice.count > 1 else "")


def _first(lines: list[str]) -> list[str]:
    if len(lines) <= _MOST_LINES + 1:
        return lines
    return [*lines[:_MOST_LINES], f"{len(lines) - _MOST_LINES:,} more are listed under “Notices and validation”."]
