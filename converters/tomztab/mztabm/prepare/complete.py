"""Filling in what mzTab-M requires and a study does not state. Each assumption is reported."""

from __future__ import annotations

import numpy as np
import pandas as pd

from tomztab.base.diagnostics import Notices
from tomztab.model import terms
from tomztab.model.columns import (
    LINK_COLUMNS,
    TEXT,
    conform,
    flatten_lists,
    group_lists,
    missing,
    text_column,
    to_arrow,
)
from tomztab.model.metadata import Contact, Database, Instrument, Metadata, Sample, Software
from tomztab.model.statistics import compute_statistics, undefined_variable
from tomztab.model.study import Study, positions_of
from tomztab.model.vocabulary import Param
from tomztab.mztabm.cells import NULL, format_numbers
from tomztab.mztabm.prepare.clean import clean_metadata, clean_param, typographic_quotes
from tomztab.mztabm.rules.metadata import is_no_database
from tomztab.mztabm.schema import NATIVE_ID_PATTERNS, PARALLEL, SECTIONS, TIMES, short_version
from tomztab.mztabm.vocabularies import declare_vocabularies

ASSUMPTION = "tomztab assumption"


def complete(study: Study, notices: Notices) -> None:
    """Make a repaired study equal to what will be read back from its file. Doing so twice changes nothing."""
    metadata = study.metadata
    _complete_declarations(study)
    _note_doubtful_method(study, notices)
    _fill_empty_elements(metadata)
    _assume_charges(study, notices)
    _describe_unlinked_evidence(study)
    _fit_id_formats(study, notices)
    if study.variable_averages is None or study.variable_variations is None:
        compute_statistics(study)
    simplify_parallel_lists(study)
    state_assumptions(metadata, notices)
    clean_metadata(metadata)
    declare_vocabularies(study)


def state_assumptions(metadata: Metadata, notices: Notices) -> None:
    """Write each assumption into the metadata once, without the apostrophes that break MetaboAnalyst."""
    metadata.custom = [_assumption(each.value) if each.name == ASSUMPTION else each for each in metadata.custom]
    stated = (_assumption(notice.message) for notice in notices if notice.assumption)
    metadata.custom += [param for param in dict.fromkeys(stated) if param not in metadata.custom]


def _assumption(message: str) -> Param:
    param = clean_param(Param.user(ASSUMPTION, message))
    return param.with_value(typographic_quotes(param.value))


def drop_columns_of_empty_tables(study: Study) -> None:
    """A table without rows is not written, so neither are its optional columns."""
    for section in (section for section in SECTIONS if not len(getattr(study, section.attribute))):
        setattr(study, section.attribute, getattr(study, section.attribute)[list(section.dtypes)])


def complete_design(study: Study) -> None:
    metadata = study.metadata
    if not metadata.study_variables:
        metadata.study_variables = [undefined_variable(metadata)]
        study.variable_averages = study.variable_variations = None
    for variable in metadata.study_variables:
        variable.description = variable.description or variable.name


def _complete_declarations(study: Study) -> None:
    metadata = study.metadata
    metadata.id = metadata.id or "study"
    metadata.software = metadata.software or [Software(term=terms.NOT_REPORTED)]
    metadata.quantification_method = metadata.quantification_method or _default_method(study)
    metadata.molecule_unit = metadata.molecule_unit or metadata.feature_unit or terms.NOT_REPORTED
    metadata.feature_unit = metadata.feature_unit or metadata.molecule_unit
    # Without this line jmzTab-m reads no table.
    metadata.reliability_scale = metadata.reliability_scale or terms.CONFIDENCE_LEVEL
    for software in metadata.software:
        if software.term and not software.term.value:
            software.term = software.term.with_value("unknown")
    metadata.databases = metadata.databases or [Database(term=terms.NO_DATABASE)]
    for database in metadata.databases:
        database.prefix = database.prefix or NULL
        database.version = database.version or "Unknown"
        if database.uri in ("", NULL):
            database.uri = NULL if is_no_database(database) else terms.UNKNOWN_URI
    if not metadata.confidence_measures:
        metadata.confidence_measures = [terms.NOT_REPORTED]
        study.evidence_scores = missing(len(study.evidence), 1)


def _default_method(study: Study) -> Param:
    return terms.RAW_FEATURE_QUANTITATION if _evidence_against_lc(study) else terms.LABEL_FREE


def _evidence_against_lc(study: Study) -> str:
    """Why the study cannot be an LC-MS map of retention time and m/z, if it cannot."""
    sources = (each.source.accession for each in study.metadata.instruments if each.source)
    if terms.ELECTRON_IONIZATION.accession in sources:
        return "the ion source is electron ionisation"
    return "" if (study.features[TIMES[0]] > 0).any() else "no feature has a retention time"


def _note_doubtful_method(study: Study, notices: Notices) -> None:
    """A method that the input or the user states is kept."""
    method = study.metadata.quantification_method
    is_lc = method is not None and method.accession == terms.LABEL_FREE.accession
    if is_lc and len(study.features) and (reason := _evidence_against_lc(study)):
        message = f"The stated quantification method is '{terms.LABEL_FREE.name}', although {reason}."
        notices.info("method-doubtful", message, remedy="Set 'quantification_method' in the file of --metadata.")


def _fill_empty_elements(metadata: Metadata) -> None:
    """An element without any value has no line, so a reference to it would name nothing."""
    metadata.contacts = [contact for contact in metadata.contacts if contact != Contact()]
    for number, sample in enumerate(metadata.samples, 1):
        sample.name = sample.name if sample != Sample() else f"sample {number}"
    for instrument in metadata.instruments:
        instrument.name = instrument.name if instrument != Instrument() else terms.NOT_REPORTED


def _assume_charges(study: Study, notices: Notices) -> None:
    """2.0 has no way to say that a charge is unknown; 2.1 has for features only."""
    tables = {"evidence rows": study.evidence} | (
        {"features": study.features} if short_version(study.metadata) == "2.0" else {}
    )
    for what, table in tables.items():
        message = f"Charge 1 was written for {what} whose charge is not known, since mzTab-M demands one."
        notices.assume("charge-assumed", message, count=int(table["charge"].isna().sum()))
        table["charge"] = table["charge"].fillna(1)


def _describe_unlinked_evidence(study: Study) -> None:
    """Evidence without a known spectrum describes its feature instead, since jmzTab-m rejects a bare run."""
    evidence, links = study.evidence, study.links
    feature_of = np.full(len(evidence), -1)
    features, cited = study.feature_evidence()
    feature_of[cited[::-1]] = features[::-1]
    unlinked = np.flatnonzero(~evidence["SME_ID"].isin(links["SME_ID"].dropna()))
    if len(unlinked):
        added = pd.DataFrame(
            {"SME_ID": evidence["SME_ID"].array[unlinked], "run": _strongest_runs(study, feature_of[unlinked])}
        )
        links = pd.concat([links, conform(added, LINK_COLUMNS)], ignore_index=True)
    run_only = (links["spectrum"].isna() & links["SME_ID"].notna()).to_numpy()
    if run_only.any():
        rows = positions_of(links["SME_ID"][run_only], evidence["SME_ID"])
        times = np.append(study.features["retention_time_in_seconds"].to_numpy(), np.nan)[feature_of[rows]]
        mz = text_column(format_numbers(evidence["exp_mass_to_charge"].to_numpy()[rows]))
        rt = (";rt=" + text_column(format_numbers(times))).where(~np.isnan(times), "")
        links.loc[run_only, "spectrum"] = ("mz=" + mz + rt).array
        links.loc[run_only, "origin"] = np.nan
    study.links = links.reset_index(drop=True)


def _strongest_runs(study: Study, features: np.ndarray) -> np.ndarray:
    """The run of each feature's most abundant assay; the first run for -1."""
    run_of_assay = np.array([(assay.runs or [0])[0] for assay in study.metadata.assays] or [0])
    strongest = np.zeros(len(features), dtype=np.int64)
    known = np.flatnonzero(features >= 0) if study.feature_abundances.size else np.array([], dtype=np.int64)
    for rows in np.array_split(known, len(known) // 500 + 1) if len(known) else ():
        strongest[rows] = np.fmax(study.feature_abundances[features[rows]], -np.inf).argmax(axis=1)
    return np.asarray(run_of_assay[strongest])


def _fit_id_formats(study: Study, notices: Notices) -> None:
    """Declare the general id format where jmzTab-m does not know the run's own, or evidence does not follow it."""
    cited = study.links[study.links["SME_ID"].notna()]
    ids_of_run = {run: ids.astype(TEXT) for run, ids in cited.groupby("run")["spectrum"]}
    for position, run in enumerate(study.metadata.runs):
        if run.id_format is None or not run.id_format.accession:
            continue
        pattern = NATIVE_ID_PATTERNS.get(run.id_format.accession)
        if pattern is None or (
            position in ids_of_run and not ids_of_run[position].str.fullmatch(pattern, na=False).all()
        ):
            message = (
                f"Runs of the id format '{run.id_format.name}' declare the general {terms.ANY_SPECTRUM_ID.accession}"
            )
            cause = "jmzTab-m does not know theirs" if pattern is None else "some references do not have that form"
            notices.info("id-format", f"{message}, since {cause}.")
            run.id_format = terms.ANY_SPECTRUM_ID


def simplify_parallel_lists(study: Study) -> None:
    """A list of only nulls is one `null`. So is a list of structures with a gap, if the evidence holds its values."""
    for name in ("database_identifier", *PARALLEL):
        column = study.molecules[name]
        if not to_arrow(column).flatten().null_count:
            continue
        rows, items = flatten_lists(column)
        present = items.notna().to_numpy()
        with_gap = np.bincount(rows[~present], minlength=len(column)) > 0
        needed = present & with_gap[rows]
        if name in ("smiles", "inchi", "uri") and needed.any():
            needed[needed] = ~items[needed].isin(study.evidence[name].dropna().unique())
        staying = (~with_gap | (np.bincount(rows[needed], minlength=len(column)) > 0))[rows]
        study.molecules[name] = group_lists(rows[staying], items[staying], len(column), column.dtype)
