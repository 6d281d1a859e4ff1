"""Making a study ready to write: clean, repair, set the version, complete, and check by the validator's rules."""

from __future__ import annotations

from collections.abc import Iterator

from tomztab.base.diagnostics import Notices, TomztabError
from tomztab.model.columns import LINK_COLUMNS, conform
from tomztab.model.study import Study
from tomztab.mztabm.document import Document
from tomztab.mztabm.findings import Finding, as_notice, rules
from tomztab.mztabm.metadata_lines import keyed_holders
from tomztab.mztabm.prepare.clean import clean_text
from tomztab.mztabm.prepare.complete import complete, complete_design, drop_columns_of_empty_tables
from tomztab.mztabm.prepare.versions import to_version
from tomztab.mztabm.repair import repair
from tomztab.mztabm.rules import apply_rules
from tomztab.mztabm.rules.cells import check_ids
from tomztab.mztabm.schema import METADATA, SECTIONS

# Faults of the input's own data, besides those of the topic "meaning". They are written unchanged, with a warning.
_TOLERATED = {
    *("bad-formula", "reliability-scale", "ms-level", "null-identifier", "molecule-without-features"),
    *("group-membership", "group-datatype", "msdial-minutes"),
}
_LISTS = {entry.name: entry.attribute for entry in METADATA}
_REPORT = "Correct the study, or report this to the author of its source."


def prepare(study: Study, version: str | None, notices: Notices) -> None:
    """Change the study into what its file will hold, or raise `TomztabError` if that would be invalid."""
    check_structure(study)
    drop_columns_of_empty_tables(study)
    clean_text(study, notices)
    repair(Document(study=study), notices)
    complete_design(study)
    to_version(study, version, notices)
    complete(study, notices)
    check_study(study, notices)


def check_structure(study: Study) -> None:
    """Raise `TomztabError` unless tables, matrices and metadata fit together, which all later steps rely on."""
    try:
        for section in SECTIONS:
            setattr(study, section.attribute, conform(getattr(study, section.attribute), section.dtypes))
        study.links = conform(study.links, LINK_COLUMNS)
    except (TypeError, ValueError) as error:
        raise _invalid([f"a column has the wrong type or occurs twice ({error})"], _REPORT) from error
    document = Document(study=study)
    check_ids(document)
    faults = [*_misfits(document), *(_described(finding) for finding in document.findings if finding.level == "error")]
    if faults:
        raise _invalid(faults, _REPORT)


def check_study(study: Study, notices: Notices) -> None:
    """Warn of what `validate --strict` would object to; raise `TomztabError` if the file would be invalid."""
    document = Document(study=study)
    apply_rules(document)
    if faults := [finding for finding in document.findings if _forbids_writing(finding)]:
        remedy = faults[0].remedy
        if any("study_variable" in example for example in faults[0].examples):
            remedy += " --samples with --group replaces the study variables."
        raise _invalid(list(map(_described, faults)), remedy)
    for finding in document.findings:
        if finding.level == "warning":
            notices.add(as_notice(finding))


def _forbids_writing(finding: Finding) -> bool:
    if finding.level == "warning":
        return rules()[finding.code].topic != "meaning" and finding.code not in _TOLERATED
    return finding.level == "error" or finding.code.startswith("reference-")


def _described(finding: Finding) -> str:
    return finding.message.rstrip(".") + (f" ({finding.examples[0]})" if finding.examples else "")


def _invalid(faults: list[str], remedy: str) -> TomztabError:
    return TomztabError("invalid-study", f"The result would not be valid mzTab-M: {'; '.join(faults[:5])}.", remedy)


def _misfits(document: Document) -> Iterator[str]:
    study, metadata = document.study, document.study.metadata
    for section in SECTIONS:
        table = document.table(section)
        if not table.columns.is_unique:
            yield f"two columns of {section.attribute} have one name"
        for series in section.series:
            matrix, wanted = getattr(study, series.matrix), (len(table), len(getattr(metadata, series.items)))
            if matrix is not None and matrix.shape != wanted:
                yield f"{series.matrix} has the shape {matrix.shape}, where {wanted} is needed"
    for label, key, holder in keyed_holders(metadata, any_version=True):
        if key.target and not _all_within(getattr(holder, key.attribute), len(getattr(metadata, _LISTS[key.target]))):
            yield f"{label} names a {key.target} that does not exist"
    links = study.links
    if not links["run"].between(0, len(metadata.runs) - 1).fillna(False).all():
        yield "a link names a run that does not exist"
    if (document.rows_of_links() < 0).any() or (links["SMF_ID"].notna() & links["SME_ID"].notna()).any():
        yield "a link does not belong to exactly one feature or piece of evidence"


def _all_within(positions: list[int] | int | None, length: int) -> bool:
    listed = positions if isinstance(positions, list) else [] if positions is None else [positions]
    return all(0 <= position < length for position in listed)
