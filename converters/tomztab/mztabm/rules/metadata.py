"""Rules of the metadata section."""

from __future__ import annotations

import re
from collections import Counter

from tomztab.model import terms
from tomztab.model.metadata import Database, Metadata
from tomztab.mztabm.cells import NULL
from tomztab.mztabm.document import Document
from tomztab.mztabm.metadata_lines import is_absent, keyed_holders, keyed_values
from tomztab.mztabm.rules.forms import PUBLICATION, uri_fault
from tomztab.mztabm.schema import (
    METADATA,
    SECTIONS,
    SPECTRA_REF,
    Element,
    Kind,
    Section,
    key_shape,
    short_version,
)

# Mandatory, yet the reference validator does not ask for them, so public files lack them.
_OFTEN_MISSING = {"assay", "database-prefix", "id_confidence_measure", "study_variable_group"}
_OPTIONAL_IN_DRAFT = {"ms_run-scan_polarity", "study_variable-assay_refs"}
# Keys that are needed only if the file's profile has one of these tables.
_NEEDED_FOR = {
    "quantification_method": "SF",
    "small_molecule-quantification_unit": "S",
    "id_confidence_measure": "SE",
    "database": "SE",
}
_TIME = r"\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)?"
_DATATYPES = {
    "xsd:string": r".+",
    "xsd:integer": r"[+-]?\d+",
    "xsd:decimal": r"[+-]?(?:\d+\.?\d*|\.\d+)",
    "xsd:boolean": r"true|false|0|1",
    "xsd:date": r"\d{4}-\d\d-\d\d(?:Z|[+-]\d\d:\d\d)?",
    "xsd:time": _TIME,
    "xsd:dateTime": rf"\d{{4}}-\d\d-\d\dT{_TIME}",
    "xsd:anyURI": r"\S+",
    "Parameter": r"\[.*,.*,.*,.*\]",
}


def check_metadata(document: Document) -> None:
    metadata = document.study.metadata
    if metadata.version and not re.fullmatch(r"2\.[0-9]\.[0-9]-M", metadata.version):
        document.flag_key("version", "mzTab-version", metadata.version)
    _check_mandatory(document)
    _check_values(document)
    _check_runs(document)
    _check_column_units(document)
    if short_version(metadata) == "2.1":
        document.flag_key("draft-version", "mzTab-version", metadata.version)
        _check_groups(document)
        _check_profile(document)


def is_no_database(database: Database) -> bool:
    return database.term is not None and database.term.name == terms.NO_DATABASE.name


def unit_columns(document: Document, section: Section) -> set[str]:
    """The columns of a table that may be given a unit."""
    measures = [name for name in section.column_names(document.study.metadata) if not name.startswith("abundance_")]
    return {*measures, *map(str, document.table(section)), SPECTRA_REF}


def _check_mandatory(document: Document) -> None:
    metadata, version = document.study.metadata, short_version(document.study.metadata)
    absent = [
        label
        for label, key, holder in keyed_holders(metadata)
        if key.required and is_absent(getattr(holder, key.attribute))
    ]
    absent += [
        f"{entry.name}[1]"
        for entry in METADATA
        if isinstance(entry, Element) and entry.required and entry.only_in in ("", version)
        if not getattr(metadata, entry.attribute)
    ]
    for label in absent:
        shape = key_shape(label)
        if version == "2.1" and shape in _OPTIONAL_IN_DRAFT:
            continue
        if document.profile and shape in _NEEDED_FOR and set(_NEEDED_FOR[shape]).isdisjoint(document.profile):
            continue
        if shape == "small_molecule_feature-quantification_unit" and "SMF" not in document.tables:
            document.flag_key("reference-metadata", label, "absent")
        elif shape in _OFTEN_MISSING and (shape != "assay" or metadata.assays):
            document.flag_key("missing-declaration", label)
        else:
            document.flag_key("missing-key", label)


def _check_values(document: Document) -> None:
    metadata = document.study.metadata
    for label, key, value in keyed_values(metadata):
        if key.kind is Kind.URI and isinstance(value, str) and value not in ("", NULL) and (fault := uri_fault(value)):
            document.flag_key(fault, label, value)
    for number, database in enumerate(metadata.databases, 1):
        if database.uri == NULL and not is_no_database(database):
            document.flag_key("missing-key", f"database[{number}]-uri", NULL)
    for number, items in enumerate(metadata.publications, 1):
        for item in items:
            if not PUBLICATION.fullmatch(item):
                document.flag_key("bad-publication", f"publication[{number}]", item)


def _check_runs(document: Document) -> None:
    for number, run in enumerate(document.study.metadata.runs, 1):
        for first, second in (("format", "id_format"), ("hash", "hash_method")):
            if bool(getattr(run, first)) != bool(getattr(run, second)):
                document.flag_key("incomplete-pair", f"ms_run[{number}]-{first if getattr(run, first) else second}")


def _check_column_units(document: Document) -> None:
    for section in SECTIONS:
        known = unit_columns(document, section)
        for column in getattr(document.study.metadata, section.units):
            if column not in known:
                document.flag_key("unit-of-no-column", f"{section.units_key} {column}")


def _check_groups(document: Document) -> None:
    metadata: Metadata = document.study.metadata
    groups, variables = metadata.study_variable_groups, metadata.study_variables
    memberships = Counter(level for group in groups for level in group.study_variables)
    for position in range(len(variables)) if groups else ():
        if memberships[position] != 1:
            document.flag_key("group-membership", f"study_variable[{position + 1}]")
    for number, group in enumerate(groups, 1):
        assays = [assay for level in group.study_variables for assay in variables[level].assays]
        if len(set(assays)) < len(assays):
            document.flag_key("group-membership", f"study_variable_group[{number}]-study_variable_refs")
        if group.datatype and group.datatype not in _DATATYPES:
            document.flag_key("group-datatype", f"study_variable_group[{number}]-datatype", group.datatype)
        for level in group.study_variables if group.datatype in _DATATYPES else ():
            if variables[level].name and not re.fullmatch(_DATATYPES[group.datatype], variables[level].name):
                document.flag_key("group-datatype", f"study_variable[{level + 1}]", variables[level].name)


def _check_profile(document: Document) -> None:
    present = [letter for letter, section in zip("SFE", SECTIONS, strict=True) if section.prefix in document.tables]
    if document.profile and document.profile != "+".join(["M", *present]):
        document.flag_key("profile", "mzTab-profile", document.profile)
