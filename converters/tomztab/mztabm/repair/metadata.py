"""Repairs of the metadata: missing keys, and invalid URIs and publications."""

from __future__ import annotations

import re

from tomztab.model import terms
from tomztab.model.columns import missing
from tomztab.model.metadata import Assay, Run, Software
from tomztab.model.names import URI, file_name, repaired_uri, run_stem, uri_of_name
from tomztab.model.vocabulary import Param
from tomztab.mztabm.cells import NULL
from tomztab.mztabm.metadata_lines import keyed_holders
from tomztab.mztabm.repair.log import Repairs
from tomztab.mztabm.rules.forms import PUBLICATION
from tomztab.mztabm.rules.reference import UNPARSABLE_URI
from tomztab.mztabm.schema import Kind, key_shape

# Mandatory keys that can take a placeholder.
_NAMED = (
    "software",
    "study_variable",
    "study_variable_group",
    "protocol-name",
    "protocol-type",
    "cv-label",
    "database",
)


def repair_metadata(repairs: Repairs) -> None:
    _repair_runs_and_assays(repairs)
    _name_elements(repairs)
    _repair_study_variables(repairs)
    _repair_uris(repairs)
    _repair_publications(repairs)


def is_absolute(location: str) -> bool:
    """Whether `repaired_uri` keeps all that the text says."""
    return bool(re.match(r"[A-Za-z]:[/\\]|[/\\]{2}|/|[A-Za-z][A-Za-z0-9+.-]+:(?!#|//$)\S", location))


def absolute_uri(text: str) -> str:
    """`repaired_uri`, in a form that Java parses. Two '#' cannot both start a fragment."""
    uri = repaired_uri(text)
    if not re.search(UNPARSABLE_URI, uri):
        return uri
    start, mark, fragment = ("", "", uri) if uri.lower().startswith("file:") else uri.partition("#")
    return start + mark + fragment.replace("#", "%23")


def _repair_runs_and_assays(repairs: Repairs) -> None:
    study, metadata = repairs.study, repairs.study.metadata
    if not metadata.assays:
        metadata.assays = [Assay(runs=[run]) for run in range(len(metadata.runs))] or [Assay()]
        study.molecule_abundances = missing(len(study.molecules), len(metadata.assays))
        study.feature_abundances = missing(len(study.features), len(metadata.assays))
        repairs.of_key(
            "missing-key", "No assay is declared, so each run became one, without abundances.", "", assumed=True
        )
    for number, assay in enumerate(metadata.assays, 1):
        if not assay.runs:
            assay.runs = [len(metadata.runs)]
            metadata.runs.append(Run())
            message = "Each assay that names no run got one of its own, whose location is unknown."
            repairs.of_key("missing-key", message, f"assay[{number}]", "warning", assumed=True)
    for number, run in enumerate(metadata.runs, 1):
        if run.location in ("", NULL) or re.fullmatch(r"[A-Za-z][A-Za-z0-9+.-]+:(?:#.*|//)?", run.location):
            if run.location not in ("", NULL):
                repairs.keep_value(f"ms_run[{number}]-location", run.location)
            run.location = uri_of_name(f"unknown_run_{number}")
            message = "Runs without a location were given a placeholder, file:///unknown_run_<n>."
            repairs.of_key("missing-key", message, f"ms_run[{number}]-location", assumed=True)


def _name_elements(repairs: Repairs) -> None:
    metadata = repairs.study.metadata
    taken = {assay.name for assay in metadata.assays}
    for number, assay in enumerate(metadata.assays, 1):
        if not assay.name:
            stem = run_stem(metadata.runs[assay.runs[0]].location)
            assay.name = stem if stem not in taken else f"{stem} (assay {number})"
            taken.add(assay.name)
            repairs.of_key("missing-declaration", "Assays without a name were named after their runs.", "")
    if not metadata.software and repairs.file:  # a conversion adds tomztab, which did not make the results
        metadata.software = [Software()]
    unnamed = [
        (label, key, holder)
        for label, key, holder in keyed_holders(metadata, any_version=True)
        if not getattr(holder, key.attribute) and key_shape(label) in _NAMED
    ]
    for label, key, holder in unnamed:
        name = re.sub(r"\[(\d+)\].*", r" \1", label).replace("_", " ")
        fallback = Param.user(getattr(holder, "prefix", "") or terms.NOT_REPORTED.name)
        setattr(holder, key.attribute, fallback if key.kind is Kind.PARAM else name)
        repairs.of_key("missing-key", f"{label} was missing, and got a placeholder.", "")
    for number, database in enumerate(metadata.databases, 1):
        if database.prefix.strip(":") and database.prefix.endswith(":"):
            database.prefix = database.prefix.rstrip(":")
            repairs.of_key(
                "undeclared-prefix",
                "The colon at the end of a database prefix was removed.",
                f"database[{number}]-prefix",
            )


def _repair_study_variables(repairs: Repairs) -> None:
    metadata = repairs.study.metadata
    for number, variable in enumerate(metadata.study_variables, 1):
        if not variable.assays and (variable.runs or len(metadata.study_variables) == 1):
            runs = set(variable.runs)
            variable.assays = [at for at, assay in enumerate(metadata.assays) if not runs or runs & set(assay.runs)]
            message = "A study variable without assays got those of its runs or, being the only one, all."
            repairs.of_key("missing-key", message, f"study_variable[{number}]", assumed=True)


def _repair_uris(repairs: Repairs) -> None:
    for label, key, holder in list(keyed_holders(repairs.study.metadata)):
        held = getattr(holder, key.attribute)
        if key.kind is not Kind.URI or not held:
            continue
        if key.indexed:
            repaired = (_repair_uri(repairs, f"{label}[{number}]", uri) for number, uri in enumerate(held, 1))
            setattr(holder, key.attribute, list(filter(None, repaired)))
        else:
            setattr(holder, key.attribute, _repair_uri(repairs, label, held))


def _repair_uri(repairs: Repairs, label: str, text: str) -> str:
    """An absolute URI, or an empty string if the text cannot be made into one."""
    if text == NULL:
        return NULL if label.startswith("database") else ""
    is_location = label.endswith("-location")
    if URI.fullmatch(text) and not is_location and not re.search(UNPARSABLE_URI, text):
        return text
    repaired = absolute_uri(text) if is_location or is_absolute(text) else ""
    if not is_absolute(text) and (not repaired or file_name(text) != text):
        repairs.keep_value(label, text)
        repairs.of_key("loose-uri", "Text that is not an absolute URI was kept as a custom parameter.", label)
    if repaired and repaired != text:
        repairs.of_key("bad-uri", "URIs were rewritten as valid, absolute ones.", label)
    return repaired


def _repair_publications(repairs: Repairs) -> None:
    metadata = repairs.study.metadata
    publications = []
    for number, items in enumerate(metadata.publications, 1):
        repaired = [_publication(item) for item in items]
        for old, new in zip(items, repaired, strict=True):
            if not new:
                repairs.keep_value("publication", old)
            if new != old:
                message = "A publication was rewritten as pubmed:ID or doi:ID, or else kept as a custom parameter."
                repairs.of_key("bad-publication", message, f"publication[{number}]")
        publications.append(list(filter(None, repaired)))
    metadata.publications = list(filter(None, publications))


def _publication(text: str) -> str:
    """jmzTab-m allows one colon in an item, so a DOI's own are percent-encoded, as in its URL."""
    if doi := re.fullmatch(r"(?:(?:doi|uri):\s*)?(?:https?://(?:dx\.)?doi\.org/)?(10\.\d+/.+)", text, re.IGNORECASE):
        return "doi:" + doi[1].replace(":", "%3A")
    if pubmed := re.fullmatch(r"(?:pmid:?\s*)?([0-9]+)", text, re.IGNORECASE):
        return "pubmed:" + pubmed[1]
    item = PUBLICATION.fullmatch(text)
    return f"{item[1].lower()}:{item[2]}" if item and ":" not in item[2] else ""
