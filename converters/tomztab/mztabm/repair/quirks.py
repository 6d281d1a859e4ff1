"""Repairs of metadata on which jmzTab-m 1.0.6 fails, although the specification allows most of it."""

from __future__ import annotations

from collections import Counter

from tomztab.model import terms
from tomztab.model.metadata import Sample
from tomztab.model.vocabulary import Param
from tomztab.mztabm.cells import NULL
from tomztab.mztabm.repair.log import Repairs
from tomztab.mztabm.rules.forms import present_items
from tomztab.mztabm.rules.reference import is_described_no_database, is_email
from tomztab.mztabm.schema import SECTIONS

_CODE = "reference-metadata"
_HASH_OF_LENGTH = {32: Param.term("MS:1000568", "MD5"), 40: Param.term("MS:1000569", "SHA-1"), 64: terms.SHA_256}


def avoid_quirks(repairs: Repairs) -> None:
    _drop_null_id(repairs)
    _move_bad_emails(repairs)
    _repair_no_database(repairs)
    _repair_units(repairs)
    _move_assay_parameters(repairs)
    _complete_hashes(repairs)
    _number_undefined_variables(repairs)


def _drop_null_id(repairs: Repairs) -> None:
    if repairs.study.metadata.id.lower() == NULL:
        repairs.study.metadata.id = ""
        repairs.of_key(_CODE, "The mzTab-ID was null, which jmzTab-m rejects, so it was replaced.", "mzTab-ID")


def _move_bad_emails(repairs: Repairs) -> None:
    for number, contact in enumerate(repairs.study.metadata.contacts, 1):
        if contact.email and not is_email(contact.email):
            label = f"contact[{number}]-email"
            repairs.keep_value(f"email of {contact.name or f'contact {number}'}", contact.email)
            message = f"'{contact.email[:100]}' is not an email address, so it became a custom parameter."
            repairs.of_key(_CODE, message, label, "info" if contact.email == NULL else "warning")
            contact.email = ""


def _repair_no_database(repairs: Repairs) -> None:
    study = repairs.study
    for number, database in enumerate(study.metadata.databases, 1):
        if not is_described_no_database(database):
            continue
        identifiers = (present_items(table["database_identifier"])[1] for table in (study.molecules, study.evidence))
        start = database.prefix.lower() + ":"
        if any(each.str.lower().str.startswith(start, na=False).any() for each in identifiers):
            database.term = Param.user("no known database")
            message = "'no database' was renamed 'no known database', since identifiers use its prefix."
        else:
            for key in (key for key in ("prefix", "uri") if getattr(database, key) not in ("", NULL)):
                repairs.keep_value(f"database[{number}]-{key}", getattr(database, key))
            database.prefix = database.uri = NULL
            message = "The prefix and URI of 'no database' must be null, so they became custom parameters."
        repairs.of_key(_CODE, message, f"database[{number}]")


def _repair_units(repairs: Repairs) -> None:
    for section in SECTIONS:
        units: dict[str, Param] = getattr(repairs.study.metadata, section.units)
        for column in [column for column, unit in units.items() if "=" in str(unit)]:
            repairs.keep_value(f"unit of {section.prefix} {column}", units[column])
            units[column] = units[column].with_value("")
            if "=" in str(units[column]):
                del units[column]
            message = "jmzTab-m rejects '=' inside a column's unit, so the full unit became a custom parameter."
            repairs.of_key(_CODE, message, f"{section.units_key} {column}")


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
