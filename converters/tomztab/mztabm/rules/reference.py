"""Content on which jmzTab-m 1.0.6, the reference validator, fails although no other rule makes it an error."""

from __future__ import annotations

import re

from tomztab.model import terms
from tomztab.model.columns import PARAM, factorized
from tomztab.model.metadata import EMAIL, Database
from tomztab.model.vocabulary import Param
from tomztab.mztabm.cells import NULL
from tomztab.mztabm.document import Document
from tomztab.mztabm.metadata_lines import keyed_values, params_in
from tomztab.mztabm.rules.forms import each_distinct, present_items
from tomztab.mztabm.rules.metadata import is_no_database
from tomztab.mztabm.schema import EVIDENCE, NATIVE_ID_PATTERNS, SECTIONS, Kind

_CODE = "reference-metadata"
_LARGEST_ID = 2**31 - 1
_LONGEST_EMAIL = 1000
# Java's URI class rejects a second '#', and a scheme with nothing after it.
UNPARSABLE_URI = r"#.*#|^[A-Za-z][A-Za-z0-9+.-]*:(?:#|(?://)?$)"


def check_reference_limits(document: Document) -> None:
    _check_declarations(document)
    _check_runs(document)
    _check_design(document)
    _check_values(document)
    _check_tables(document)


def is_email(text: str) -> bool:
    """jmzTab-m searches for an address, so text around one does no harm."""
    return bool(re.search(EMAIL, text[:_LONGEST_EMAIL]))


def has_whole_accession(param: Param) -> bool:
    """True for `prefix:number`, and for no accession at all."""
    prefix, _, number = param.accession.partition(":")
    return not param.accession or bool(prefix.strip() and number.strip())


def is_described_no_database(database: Database) -> bool:
    """The database named 'no database' must have neither a prefix nor a URI."""
    return is_no_database(database) and bool({database.prefix, database.uri} - {"", NULL})


def _check_declarations(document: Document) -> None:
    metadata = document.study.metadata
    if metadata.id.lower() == NULL:
        document.flag_key(_CODE, "mzTab-ID", NULL)
    if metadata.reliability_scale is None:
        document.flag_key(_CODE, "small_molecule-identification_reliability", "absent")
    for number, software in enumerate(metadata.software, 1):
        if software.term and not software.term.value:
            document.flag_key(_CODE, f"software[{number}]", software.term, " (no version)")
    for number, items in enumerate(metadata.publications, 1):
        for item in (item for item in items if item.count(":") > 1):
            document.flag_key(_CODE, f"publication[{number}]", item, " (two colons)")
    for number, contact in enumerate(metadata.contacts, 1):
        if contact.email and not is_email(contact.email):
            document.flag_key(_CODE, f"contact[{number}]-email", contact.email, " (not an address)")
    for number, database in enumerate(metadata.databases, 1):
        if is_described_no_database(database):
            document.flag_key(_CODE, f"database[{number}]", database.term, " (its prefix and uri must be null)")
    for section in SECTIONS:
        for column, unit in getattr(metadata, section.units).items():
            if "=" in str(unit):
                document.flag_key(_CODE, f"{section.units_key} {column}", unit, " (a second '=')")


def _check_runs(document: Document) -> None:
    for number, run in enumerate(document.study.metadata.runs, 1):
        if run.location == NULL:
            document.flag_key(_CODE, f"ms_run[{number}]-location", NULL)
        if run.hash and not run.hash_method:
            document.flag_key(_CODE, f"ms_run[{number}]-hash_method", "absent")
        if run.id_format and run.id_format.accession and run.id_format.accession not in NATIVE_ID_PATTERNS:
            document.flag_key(_CODE, f"ms_run[{number}]-id_format", run.id_format)


def _check_design(document: Document) -> None:
    metadata = document.study.metadata
    for number, assay in enumerate(metadata.assays, 1):
        if assay.custom:
            document.flag_key(_CODE, f"assay[{number}]-custom[1]", assay.custom[0])
    undefined = 0
    for number, variable in enumerate(metadata.study_variables, 1):
        undefined += variable.name == terms.UNDEFINED_GROUP
        if len(variable.factors) > 1:
            document.flag_key(_CODE, f"study_variable[{number}]-factors", "|".join(map(str, variable.factors)))
        if undefined > 1 and variable.name == terms.UNDEFINED_GROUP:
            document.flag_key(_CODE, f"study_variable[{number}]", variable.name, " (for the second time)")


def _check_values(document: Document) -> None:
    for label, key, value in keyed_values(document.study.metadata):
        if key.kind is Kind.URI and re.search(UNPARSABLE_URI, str(value)):
            document.flag_key(_CODE, label, value)
        for param in params_in(value):
            if not param.name:
                document.flag_key("reference-parameter", label, param)
            if not has_whole_accession(param):
                document.flag_key("bad-accession", label, param)


def _check_tables(document: Document) -> None:
    for section in SECTIONS:
        table = document.table(section)
        large = table[section.id_column] > _LARGEST_ID
        document.flag_rows("reference-large-id", section, section.id_column, large.to_numpy(bool, na_value=False))
        for name in (name for name, dtype in section.dtypes.items() if dtype == PARAM):
            if any(_is_rejected_in_cell(each) or not has_whole_accession(each) for each in factorized(table[name])[1]):
                rejected = each_distinct(table[name], _is_rejected_in_cell, False)
                document.flag_rows("reference-parameter", section, name, rejected)
                whole = each_distinct(table[name], has_whole_accession, True)
                document.flag_rows("bad-accession", section, name, ~whole)
        if placed := document.tables.get(section.prefix):
            optional = sum(name.startswith("opt_") for name in placed.names)
            if optional > 1 and len(placed.names) > section.widest_with_several_optional:
                example = f"{section.header} has {len(placed.names)} columns, {optional} of them optional"
                document.findings.add("reference-wide-table", example, placed.header)
    rows, uris = present_items(document.study.evidence["uri"])
    document.flag_rows(
        "reference-uri", EVIDENCE, "uri", rows[uris.str.contains(UNPARSABLE_URI, na=False).to_numpy(bool)]
    )


def _is_rejected_in_cell(param: Param) -> bool:
    return not param.name or bool(param.accession and ":" not in param.accession)
