"""The top of the report, in plain words."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from tomztab.annotations.companions.rows import TOOLS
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


def reach_verdict(qc_input: QcInput, concerns: Sequence[str], linked_features: int) -> Verdict:
    """`concerns` are the problems that the plots found."""
    noticed = {notice.code for notice in qc_input.conversion.notices}
    said = [
        *qc_input.conversion.notices,
        *(each for each in qc_input.findings if each.code not in noticed or each.level == "error"),
    ]
    errors, warnings = ([_line(each) for each in said if each.level == level] for level in ("error", "warning"))
    looks = [*errors, *concerns, *warnings]
    level: Level = "error" if errors else "warning" if looks else "info"
    need = "Nothing needs" if not looks else "One thing needs" if len(looks) == 1 else f"{len(looks):,} things need"
    answers = {
        "What went in": [" ".join(_what_went_in(qc_input))],
        "What came out" if qc_input.source else "What it holds": list(_what_came_out(qc_input)) or ["Nothing."],
        "What was assumed": qc_input.assumptions
        or ["Nothing." if qc_input.source else "The file records no assumption."],
        "What needs a look": _first(looks) or ["Nothing."],
    }
    return Verdict(
        level, f"{_state(qc_input, bool(errors))} {need} a look.", _figures(qc_input, linked_features), answers
    )


def _state(qc_input: QcInput, failed: bool) -> str:
    if any(finding.level == "error" for finding in qc_input.findings):
        return "This is not valid mzTab-M."
    if failed:
        return "The file does not match its spectra."
    if qc_input.source is None:
        return "This is valid mzTab-M."
    return "Converted to valid mzTab-M." if qc_input.results else "Converted; no mzTab-M file was written."


def _figures(qc_input: QcInput, linked_features: int) -> dict[str, str]:
    study = qc_input.study
    groups = len(set(qc_input.injections.groups) - {NO_GROUP})
    figures = {
        "Features": len(study.features),
        "Annotated": int(annotated_features(study).sum()),
        "With a spectrum": linked_features,
        "Molecules": len(study.molecules),
        "Assays": len(study.metadata.assays),
        "Groups": groups if groups > 1 else 0,
    }
    return {label: f"{number:,}" for label, number in figures.items() if number or label in ("Features", "Annotated")}


def _what_went_in(qc_input: QcInput) -> Iterator[str]:
    metadata = qc_input.study.metadata
    software = list(_tools(metadata))
    # The tools of annotation files stand last, and did not make the table.
    while qc_input.conversion.annotations and software and software[-1] in TOOLS:
        software.pop()
    tools = ", ".join(software)
    modes = " and ".join(NAMES[sign] for sign in NAMES if any(sign in run_signs(run) for run in metadata.runs))
    yield (
        qc_input.conversion.input_name
        + (f", from {tools}" if tools else "")
        + (f", in {modes} mode." if modes else ".")
    )
    if files := qc_input.conversion.annotations:
        titles = ", ".join(dict.fromkeys(file["title"] for file in files))
        yield f"Identifications from {counted(len(files), 'further file')} were joined: {titles}."
    if qc_input.linking.indexes:
        yield f"The spectra of {len(qc_input.linking.indexes):,} of {counted(len(metadata.runs), 'run')} were read."
    else:
        yield "No spectra were read."


def _what_came_out(qc_input: QcInput) -> Iterator[str]:
    conversion, links = qc_input.conversion, qc_input.conversion.links
    if qc_input.results:
        names = f"{' and '.join(file.name for file in qc_input.results)}, in " if qc_input.source else ""
        evidence = len(qc_input.study.evidence)
        rows = f"with {counted(evidence, 'evidence row')}" if evidence else "without evidence rows"
        yield f"{names}mzTab-M {qc_input.study.metadata.version.removesuffix('-M')}, {rows}."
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
    """The message without its closing example, which the table of findings shows."""
    return notice.message.partition(" First: ")[0] + (f" ({notice.count:,} times)" if notice.count > 1 else "")


def _first(lines: list[str]) -> list[str]:
    if len(lines) <= _MOST_LINES + 1:
        return lines
    return [*lines[:_MOST_LINES], f"{len(lines) - _MOST_LINES:,} more are listed under “Notices and validation”."]
