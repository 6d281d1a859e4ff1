"""Repairs of identifications: identifiers and databases, parallel lists, scores and ambiguity codes."""

from __future__ import annotations

import re

import numpy as np

from tomztab.chemistry.formulas import normalise_formula
from tomztab.model import terms
from tomztab.model.columns import TEXT, TEXTS, factorized, flatten_lists, group_lists, list_lengths, missing
from tomztab.model.metadata import Database, Metadata
from tomztab.model.names import URI
from tomztab.model.study import ambiguity_codes, compound_numbers
from tomztab.model.vocabulary import Param
from tomztab.mztabm.repair.log import Repairs, rewrite_items, set_items
from tomztab.mztabm.repair.metadata import absolute_uri, is_absolute
from tomztab.mztabm.rules.cells import wrong_ambiguity_codes
from tomztab.mztabm.rules.forms import has_declared_prefix, items_of, measure_key
from tomztab.mztabm.rules.metadata import is_no_database
from tomztab.mztabm.rules.reference import UNPARSABLE_URI
from tomztab.mztabm.schema import EVIDENCE, FEATURES, MOLECULES, PARALLEL, Section

_IDENTIFIER = "database_identifier"
_UNKNOWN = "unknown"
_NULL_IDENTIFIER = f"Missing identifiers are written as {_UNKNOWN}:null."


def repair_identities(repairs: Repairs) -> None:
    _repair_null_identifiers(repairs)
    _repair_bar_counts(repairs)
    for section in (MOLECULES, EVIDENCE):
        _repair_prefixes(repairs, section)
        rewrite_items(repairs, section, "uri", _uri, "bad-uri", "URIs were rewritten as valid, absolute ones.")
        rewrite_items(repairs, section, "chemical_formula", _formula, "bad-formula", "Formulas were put in Hill order.")
    _repair_evidence_identifiers(repairs)
    _declare_measures(repairs)
    _repair_ambiguity_codes(repairs)


def _uri(text: str) -> str | None:
    if URI.fullmatch(text) and not re.search(UNPARSABLE_URI, text):
        return text
    return absolute_uri(text) if is_absolute(text) else None


def _formula(text: str) -> str:
    return normalise_formula(text) or text


def _declare_prefix(metadata: Metadata, prefix: str) -> str:
    if prefix.lower() not in (database.prefix.lower() for database in metadata.databases):
        name = terms.NOT_REPORTED if prefix == _UNKNOWN else Param.user(prefix)
        metadata.databases.append(Database(term=name, prefix=prefix, version="Unknown", uri=terms.UNKNOWN_URI))
    return prefix


def _repair_null_identifiers(repairs: Repairs) -> None:
    """jmzTab-m counts the identifier `null` as no item, and then rejects a name or formula beside it."""
    study, molecules = repairs.study, repairs.study.molecules
    counts = np.column_stack([list_lengths(molecules[name]) for name in PARALLEL])
    rows, identifiers = flatten_lists(molecules[_IDENTIFIER])
    without = np.bincount(rows, identifiers.notna(), len(molecules)) == 0
    named = np.zeros(len(molecules), dtype=bool)
    for name in PARALLEL if (without & counts.any(axis=1)).any() else ():
        owners, items = flatten_lists(molecules[name])
        named[owners[items.notna().to_numpy()]] = True
    if (lacking := without & named).any():
        # Two names beside one formula are one name with a bar in it, as lipids have.
        fewest = np.where(counts > 0, counts, counts.max()).min(axis=1)
        owners = np.repeat(np.flatnonzero(lacking), fewest[lacking])
        placeholder = _declare_prefix(study.metadata, _UNKNOWN) + ":null"
        placeholders = group_lists(owners, [placeholder] * len(owners), len(molecules), TEXTS)
        molecules[_IDENTIFIER] = placeholders.where(lacking, molecules[_IDENTIFIER])
        repairs.of_rows("null-identifier", _NULL_IDENTIFIER, MOLECULES, lacking)


def _repair_evidence_identifiers(repairs: Repairs) -> None:
    study = repairs.study
    nulls, databases = study.evidence[_IDENTIFIER].isna(), study.metadata.databases
    if nulls.any() and databases and not any(map(is_no_database, databases)):
        study.evidence[_IDENTIFIER] = study.evidence[_IDENTIFIER].fillna(
            _declare_prefix(study.metadata, _UNKNOWN) + ":null"
        )
        repairs.of_rows("null-identifier", _NULL_IDENTIFIER, EVIDENCE, nulls)


def _repair_bar_counts(repairs: Repairs) -> None:
    molecules = repairs.study.molecules
    wanted = list_lengths(molecules[_IDENTIFIER])
    for name in PARALLEL:
        counts = list_lengths(molecules[name])
        wrong = (counts > 0) & (counts != wanted)
        if not wrong.any():
            continue
        rows, items = flatten_lists(molecules[name])
        stated = wrong & (np.bincount(rows, items.notna(), len(molecules)) > 0)
        one_name = stated & (wanted == 1) & (name == "chemical_name")
        kept = repairs.keep_cells(MOLECULES, name, stated & ~one_name)
        joined = items[one_name[rows]].astype(TEXT).fillna("null").groupby(rows[one_name[rows]]).agg("\u00a6".join)
        replaced = group_lists(joined.index, joined, len(molecules), molecules[name].dtype)
        molecules[name] = replaced.where(wrong, molecules[name])
        message = "Several names beside one identifier were taken as one, with '\u00a6' for each '|'."
        repairs.of_rows("bar-count", message, MOLECULES, one_name)
        message = f"Lists of {name} that cannot be paired with the identifiers were moved to {kept}."
        repairs.of_rows("bar-count", message, MOLECULES, stated & ~one_name, "warning")


def _repair_prefixes(repairs: Repairs, section: Section) -> None:
    table, metadata = repairs.document.table(section), repairs.study.metadata
    rows, identifiers = items_of(table[_IDENTIFIER])
    wrong = identifiers.notna().to_numpy() & ~has_declared_prefix(identifiers, metadata)
    if not wrong.any():
        return
    prefixed = wrong & identifiers.str.match(r"[A-Za-z][A-Za-z0-9_.-]*:", na=False).to_numpy(bool)
    for prefix in dict.fromkeys(re.sub(":.*", "", text) for text in identifiers[prefixed]):
        _declare_prefix(metadata, prefix)
    message = "A database was declared for each identifier prefix that had none."
    repairs.of_rows("undeclared-prefix", message, section, rows[prefixed])
    if (bare := wrong & ~prefixed).any():
        set_items(
            table, _IDENTIFIER, rows, identifiers.mask(bare, _declare_prefix(metadata, _UNKNOWN) + ":" + identifiers)
        )
        message = f"Identifiers that name no database got the prefix '{_UNKNOWN}:'."
        repairs.of_rows("undeclared-prefix", message, section, rows[bare])


def _declare_measures(repairs: Repairs) -> None:
    study = repairs.study
    declared = set(map(measure_key, study.metadata.confidence_measures))
    used = {measure_key(each): each for each in factorized(study.molecules["best_id_confidence_measure"])[1]}
    for measure in (measure.with_value("") for key, measure in used.items() if key not in declared):
        study.metadata.confidence_measures.append(measure)
        study.evidence_scores = np.hstack([study.evidence_scores, missing(len(study.evidence), 1)])
        repairs.of_key("undeclared-measure", f"The score '{measure.name}' was declared.", "")


def _repair_ambiguity_codes(repairs: Repairs) -> None:
    study, name = repairs.study, "SME_ID_REF_ambiguity_code"
    wrong = wrong_ambiguity_codes(repairs.document)
    if not wrong.any():
        return
    features = study.features
    owners, cited = study.feature_evidence()
    codes = ambiguity_codes(owners, compound_numbers(study.evidence)[cited], len(features))
    repairs.keep_cells(FEATURES, name, wrong & features[name].notna().to_numpy())
    features[name] = features[name].mask(wrong, codes)
    repairs.of_rows(
        "ambiguity-code", "Ambiguity codes were set from the evidence that each feature cites.", FEATURES, wrong
    )
