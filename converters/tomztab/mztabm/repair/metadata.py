"""Repairs of the metadata: invalid keys, misspelt terms, and legal forms on which jmzTab-m 1.0.6 fails."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import pandas as pd

from tomztab.model import terms, vocabulary
from tomztab.model.columns import PARAM, factorized, missing
from tomztab.model.metadata import Assay, Run, Sample, Software
from tomztab.model.names import URI, file_name, name_key, repaired_uri, run_stem, uri_of_name
from tomztab.model.vocabulary import Param
from tomztab.mztabm.cells import NULL
from tomztab.mztabm.metadata_lines import keyed_holders
from tomztab.mztabm.repair.log import Repairs
from tomztab.mztabm.rules.forms import PUBLICATION
from tomztab.mztabm.schema import SECTIONS, Kind, key_shape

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
_CODE = "reference-metadata"
_HASH_OF_LENGTH = {32: Param.term("MS:1000568", "MD5"), 40: Param.term("MS:1000569", "SHA-1"), 64: terms.SHA_256}


def repair_metadata(repairs: Repairs) -> None:
    _repair_runs_and_assays(repairs)
    _name_elements(repairs)
    _repair_study_variables(repairs)
    _repair_uris(repairs)
    _repair_publications(repairs)


def is_absolute(location: str) -> bool:
    """Whether `repaired_uri` keeps all that the text says."""
    return bool(re.match(r"[A-Za-z]:[/\\]|[/\\]{2}|/|[A-Za-z][A-Za-z0-9+.-]+:\S", location))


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
        if run.location in ("", NULL):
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
    if URI.fullmatch(text) and not is_location:
        return text
    repaired = repaired_uri(text) if is_location or is_absolute(text) else ""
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


def repair_terms(repairs: Repairs) -> None:
    @cache
    def respell(param: Param) -> Param:
        repaired = _respelled(param)
        if repaired != param:
            repairs.of_key("term-name", f"The term {param.with_value('')} is now {repaired.with_value('')}.", "")
        return repaired

    for _, key, holder in keyed_holders(repairs.study.metadata, any_version=True):
        if value := getattr(holder, key.attribute):
            setattr(holder, key.attribute, _throughout(value, respell))
    for section in SECTIONS:
        table = repairs.document.table(section)
        for name in (name for name, dtype in section.dtypes.items() if dtype == PARAM):
            codes, distinct = factorized(table[name])
            if (repaired := list(map(respell, distinct))) != distinct:
                table[name] = pd.Series([*repaired, None], dtype=PARAM).to_numpy()[codes]


def _throughout(value: object, respell: Callable[[Param], Param]) -> object:
    if isinstance(value, list):
        return [_throughout(item, respell) for item in value]
    if isinstance(value, dict):
        return {name: _throughout(item, respell) for name, item in value.items()}
    return respell(value) if isinstance(value, Param) else value


def _respelled(param: Param) -> Param:
    if parts := re.fullmatch(r"(MS|UO)\s*[:_]\s*([0-9]{7})", param.accession, re.IGNORECASE):
        param = replace(param, accession=f"{parts[1].upper()}:{parts[2]}")
        term = vocabulary.terms().get(param.accession)
        # The file formats were once called "mzML file" and so on.
        if term and (not param.name or name_key(re.sub(r" file$", " format", param.name)) == name_key(term.name)):
            param = replace(param, name=term.name)
    if ":" in param.accession and not param.label:
        param = replace(param, label=param.accession.partition(":")[0])
    return param if param.name else replace(param, name=terms.NOT_REPORTED.name)


def avoid_quirks(repairs: Repairs) -> None:
    _move_assay_parameters(repairs)
    _complete_hashes(repairs)
    _number_undefined_variables(repairs)


def _move_assay_parameters(repairs: Repairs) -> None:
    metadata = repairs.study.metadata
    users = Counter(assay.sample for assay in metadata.assays)
    if any(assay.custom for assay in metadata.assays) and not metadata.samples:
        metadata.samples = [Sample(name=assay.name) for assay in metadata.assays]
        for position, assay in enumerate(metadata.assays):
            assay.sample, users[position] = position, 1
    for number, assay in enumerate(metadata.assays, 1):
        if not assay.custom:
            continue
        if assay.sample is not None and users[assay.sample] == 1:
            metadata.samples[assay.sample].custom += assay.custom
            message = "An assay's custom parameters, on which jmzTab-m crashes, were moved to its sample."
        else:
            for param in assay.custom:
                repairs.keep_value(f"assay {number} custom", param)
            message = "Custom parameters of an assay without a sample of its own were moved to the file's custom[n]."
        assay.custom = []
        repairs.of_key(_CODE, message, f"assay[{number}]-custom[1]")


def _complete_hashes(repairs: Repairs) -> None:
    for number, run in enumerate(repairs.study.metadata.runs, 1):
        label = f"ms_run[{number}]-hash"
        is_digest = not run.hash.strip("0123456789abcdefABCDEF")
        if run.hash and is_digest and not run.hash_method and len(run.hash) in _HASH_OF_LENGTH:
            run.hash_method = _HASH_OF_LENGTH[len(run.hash)]
            repairs.of_key(_CODE, "The method of a run's hash was told from its length.", label, assumed=True)
        elif run.hash and not (is_digest and run.hash_method):
            repairs.keep_value(label, run.hash)
            run.hash = ""
            repairs.of_key(_CODE, "A hash without a method, or not in hexadecimal, became a custom parameter.", label)


def _number_undefined_variables(repairs: Repairs) -> None:
    variables = repairs.study.metadata.study_variables
    undefined = [number for number, each in enumerate(variables, 1) if each.name == terms.UNDEFINED_GROUP]
    for number in undefined[1:]:
        variables[number - 1].name += f" {number}"
        message = "Only one study variable may be 'undefined', so the others were numbered."
        repairs.of_key(_CODE, message, f"study_variable[{number}]")
