"""MetaboLights: its draft profile, its converter, and the parser under both (pymzTab-m)."""

from __future__ import annotations

import numpy as np

from tomztab.base.diagnostics import listed
from tomztab.consumers.examination import REPAIR, Examination
from tomztab.consumers.tailoring import Tailoring
from tomztab.model import terms
from tomztab.model.columns import IDENTITY, TEXTS, Mask, flatten_lists, group_lists
from tomztab.model.metadata import PROTOCOL_TYPES, Sample
from tomztab.model.study import Study
from tomztab.mztabm.prepare.complete import simplify_parallel_lists
from tomztab.mztabm.prepare.versions import add_protocols_from_steps
from tomztab.mztabm.schema import EVIDENCE, FEATURES, MOLECULES, SECTIONS, short_version

_SPECIES_VOCABULARIES = ("NCBITAXON:", "ENVO:", "CHEBI:")
_TO_DRAFT = "Convert with --for metabolights, or --mztab-version 2.1."
_TAILOR = "Convert with --for metabolights."
_NO_IDENTIFIER = "unknown:null"
_FILLERS = {"database_identifier": _NO_IDENTIFIER, "chemical_name": "unknown"}
VERSIONS = ("2.1",)


def tailor(file: Tailoring) -> None:
    study, metadata = file.study, file.study.metadata
    add_protocols_from_steps(metadata, file.notices)
    orphans = [assay for assay in metadata.assays if assay.sample is None]
    for assay in orphans:
        assay.sample = len(metadata.samples)
        metadata.samples.append(Sample(name=assay.name))
    file.say("samples", "Each assay without a sample got one of its own, as MetaboLights requires.", len(orphans))
    for instrument in (each for each in metadata.instruments if each.name and not each.source):
        instrument.source = terms.NOT_REPORTED
        message = (
            f"An ion source that is not known is written as '{terms.NOT_REPORTED.name}', as MetaboLights needs one."
        )
        file.say("source", message, remedy="Add 'instruments: source' to the file of --metadata.")
    message = "Charge 1 was written for features whose charge is not known, since MetaboLights rejects null."
    file.say("charge", message, int(study.features["charge"].isna().sum()))
    study.features["charge"] = study.features["charge"].fillna(1)
    message = f"Evidence without an identifier has {_NO_IDENTIFIER}, since MetaboLights rejects null."
    file.say("identifiers", message, int(study.evidence["database_identifier"].isna().sum()))
    study.evidence["database_identifier"] = study.evidence["database_identifier"].fillna(_NO_IDENTIFIER)
    _close_gaps(file)


def _close_gaps(file: Tailoring) -> None:
    """A list cannot hold `null`. Names and identifiers have a word for unknown; other lists move as a whole."""
    simplify_parallel_lists(file.study)
    molecules = file.study.molecules
    for name in (name for name in IDENTITY if _has_gap(file.study, name).any()):
        with_gap, (rows, items) = _has_gap(file.study, name), flatten_lists(molecules[name])
        if name in _FILLERS:
            molecules[name] = group_lists(rows, items.fillna(_FILLERS[name]), len(molecules), TEXTS)
            change = f"it is written as '{_FILLERS[name]}'"
        else:
            change = f"such lists were moved to {file.keep_cells(MOLECULES, name, with_gap)}"
            molecules[name] = group_lists(rows[~with_gap[rows]], items[~with_gap[rows]], len(molecules), TEXTS)
        file.say("gaps", f"MetaboLights cannot read null in a list of {name}, so {change}.", int(with_gap.sum()))


def check(file: Examination) -> None:
    _check_profile(file)
    _check_factors(file)
    _check_converter(file)
    _check_parser(file)


def _check_profile(file: Examination) -> None:
    metadata = file.metadata
    file.report("error", "version", short_version(metadata) != "2.1", "MetaboLights needs version 2.1.", _TO_DRAFT)
    file.report("error", "no-data", not len(file.study.molecules), "MetaboLights needs a molecule.", REPAIR)
    has_contact = any(each.name and each.email and each.affiliation for each in metadata.contacts)
    message = "MetaboLights needs a contact with name, affiliation and email."
    file.report("error", "contact", not has_contact, message, "Add 'contacts' to the file of --metadata.")
    orphans = file.keys("assay[{}]", (assay.sample is None for assay in metadata.assays))
    remedy = "Convert with --samples, or with 'samples' in the file of --metadata."
    file.report("error", "sample", orphans, "MetaboLights needs a sample for every assay.", remedy)
    lacking = [not _has_species(sample) for sample in metadata.samples]
    names = listed(sample.name for sample, lacks in zip(metadata.samples, lacking, strict=True) if lacks)
    message = f"MetaboLights needs a species from NCBITaxon, ENVO or ChEBI for every sample: {names}."
    remedy = (
        "Add a column 'species' to the sheet of --samples, with cells such as 'Homo sapiens (NCBITaxon:9606)' or, for "
        "a blank, 'water (CHEBI:15377)'. 'samples: species' in the file of --metadata sets it for all but the blanks."
    )
    file.report("error", "species", file.keys("sample[{}]", lacking), message, remedy)
    stated = [protocol.type for protocol in metadata.protocols]
    if short_version(metadata) == "2.0":  # where tomztab keeps them in that version
        stated += [term for step in metadata.sample_processing for term in step]
    accessions = {term.accession.upper() for term in stated if term}
    absent = [name for name, term in PROTOCOL_TYPES.items() if term.accession not in accessions]
    message = f"MetaboLights needs protocols of the types {listed(absent, len(PROTOCOL_TYPES))}."
    file.report("error", "protocols", bool(absent), message, "Add them to 'protocols' in the file of --metadata.")


def _has_species(sample: Sample) -> bool:
    return any(term.accession.upper().startswith(_SPECIES_VOCABULARIES) for term in sample.species)


def _check_factors(file: Examination) -> None:
    metadata = file.metadata
    if short_version(metadata) != "2.1":
        return
    variables = range(len(metadata.study_variables))
    grouped = {level for group in metadata.study_variable_groups for level in group.study_variables}
    loose = file.keys("study_variable[{}]", (position not in grouped for position in variables))
    remedy = "Convert with --samples SHEET --group COLUMN --mztab-version 2.1."
    file.report("error", "factors", loose, "MetaboLights needs every study variable to be in a group.", remedy)
    message = (
        "MetaboLights finds a study variable's group only by study_variable[n]-group_refs, a key of earlier drafts."
    )
    stale = file.flagged("stale-group-refs")
    file.report("error", "factors", stale or not file.has_group_references(len(grouped)), message, REPAIR)
    untyped = (group.study_variables and not group.type for group in metadata.study_variable_groups)
    message = "MetaboLights' converter crashes on a study variable group without a type."
    file.report("error", "factors", file.keys("study_variable_group[{}]", untyped), message, REPAIR)
    empty = file.keys("study_variable[{}]", (not variable.assays for variable in metadata.study_variables))
    message = "MetaboLights' converter crashes on a study variable without assay_refs."
    file.report("error", "factors", empty, message, "Convert with --samples SHEET --group COLUMN.")


def _check_converter(file: Examination) -> None:
    metadata = file.metadata
    custom = file.keys("assay[{}]-custom[1]", (assay.custom for assay in metadata.assays))
    file.report("error", "assay-custom", custom, "MetaboLights' converter crashes on assay[n]-custom.", REPAIR)
    sourceless = file.keys("instrument[{}]-name", (each.name and not each.source for each in metadata.instruments))
    message = "MetaboLights' converter crashes on an instrument without an ion source."
    file.report("error", "instrument", sourceless, message, "Add 'instruments: source' to the file of --metadata.")
    message = "MetaboLights reads only molecules, so features that no molecule cites are lost."
    file.report("warning", "dropped", file.features_without_molecule(), message, REPAIR)
    gaps = file.rows(MOLECULES, np.isnan(file.study.molecule_abundances).any(axis=1))
    message = "MetaboLights' converter writes a null abundance as the text None."
    file.report("info", "null-abundance", gaps, message, "Empty these cells in the table that it makes.")


def _check_parser(file: Examination) -> None:
    study, metadata = file.study, file.metadata
    failures = {
        "an empty cell": file.flagged("empty-cell", "empty-value"),
        "an unclosed quote": file.hazards.unclosed_quotes,
        "a spectra_ref that is only a run": file.evidence_with_bare_run(),
        "references that are separated by commas": file.flagged("comma-list"),
    }
    for what, lines in failures.items():
        file.report("error", "syntax", lines, f"MetaboLights' parser cannot read {what}.", REPAIR)
    for name in IDENTITY:
        message = f"MetaboLights' parser cannot read null between the bars of {name}."
        file.report("error", "syntax", file.rows(MOLECULES, _has_gap(study, name)), message, _TAILOR)
    ids = ((section, getattr(study, section.attribute)[section.id_column]) for section in SECTIONS)
    unidentified = study.evidence["database_identifier"].isna().to_numpy()
    complaints: dict[str, list[int] | bool] = {
        "an id of 0": [
            line for section, each in ids for line in file.rows(section, (each == 0).to_numpy(bool, na_value=False))
        ],
        "a location that is not a URI": file.keys(
            "ms_run[{}]-location", (":" not in run.location for run in metadata.runs)
        ),
        "an assay without a name": file.keys("assay[{}]-ms_run_ref", (not assay.name for assay in metadata.assays)),
        "evidence without identifier or spectra_ref": file.rows(EVIDENCE, unidentified | ~file.evidence_with_link()),
        "a file that does not declare its reliability scale": metadata.reliability_scale is None,
        "a byte-order mark": file.flagged("byte-order-mark"),
    }
    for what, found in complaints.items():
        file.report("warning", "parser", found, f"MetaboLights' parser reports an error for {what}.", _TAILOR)
    message = "MetaboLights' parser reports an error for a null charge, which version 2.1 allows."
    remedy = "Export the table with charges, or convert with --for metabolights, which assumes charge 1."
    file.report("warning", "null-charge", file.rows(FEATURES, study.features["charge"].isna()), message, remedy)
    message = "MetaboLights' parser reports an error for a theoretical m/z of NaN, the only legal way to say unknown."
    unknown = file.rows(EVIDENCE, study.evidence["theoretical_mass_to_charge"].isna())
    file.report("warning", "unknown-mz", unknown, message, "Give these annotations a formula and an adduct.")


def _has_gap(study: Study, name: str) -> Mask:
    rows, items = flatten_lists(study.molecules[name])
    return np.bincount(rows[items.isna().to_numpy()], minlength=len(study.molecules)) > 0
