"""The drafts 1.0.99 and 1.1, which already have mzTab-M's three tables under other column names."""

from __future__ import annotations

import numpy as np
import pandas as pd

from tomztab.plugin import Database, Floats, Param, Request, Study, repaired_uri, terms
from tomztab_mztab.legacy.carrying import move_units
from tomztab_mztab.legacy.confidence import MSI_SCALE
from tomztab_mztab.legacy.document import INDEX, Keys, LegacyFile
from tomztab_mztab.legacy.draft_columns import DraftTable, refusal
from tomztab_mztab.legacy.ions import read_links
from tomztab_mztab.legacy.metadata import DeclaredDesign, add_study_metadata, is_absolute
from tomztab_mztab.legacy.producers import Producer
from tomztab_mztab.legacy.quantities import assay_columns, read_quantities
from tomztab_mztab.legacy.sheet import Sheet

_FEATURE_UNITS = "colunit-small_molecule_feature"


def read_three_tables(document: LegacyFile, request: Request) -> Study:
    keys = document.keys
    sheets = {name: document.sheets.get(name) or Sheet(request, [], 0, [], [], "") for name in ("SML", "SMF", "SME")}
    design = DeclaredDesign(keys, request)
    quantities = read_quantities(sheets["SML"], keys, design, Producer(), request)
    molecules, features, evidence = (DraftTable(sheet, name, design, request) for name, sheet in sheets.items())
    _read_molecules(molecules)
    _read_evidence(evidence)
    _read_features(features, set(evidence.columns["SME_ID"]), keys)
    columns = assay_columns(features.sheet)
    feature_keys = [columns.get(n, "") for n in design.positions["assay"]]
    feature_keys += [""] * (len(design.assays) - len(feature_keys))
    feature_abundances = features.sheet.matrix(feature_keys, "abundance_assay[{}]")
    if _pair_by_position(molecules, features, request) and np.isnan(feature_abundances).all():
        feature_abundances = quantities.assays

    scores = evidence.sheet.numbered(rf"id_confidence_measure{INDEX}")
    numbers = sorted(keys.indices("id_confidence_measure") | set(scores))
    evidence_scores = evidence.sheet.matrix([scores.get(n, "") for n in numbers], "id_confidence_measure[{}]")
    links, unreadable = read_links(evidence.sheet, design, request)
    evidence.keep("spectra_ref", unreadable)
    ids = np.asarray(evidence.columns["SME_ID"])[links["row"]]
    links = links.drop(columns="row").assign(SME_ID=ids, origin=links["spectrum"].notna().map({True: "stored"}))
    study = Study(molecules=molecules.frame(), features=features.frame(), evidence=evidence.frame(), links=links)
    study.molecule_abundances, study.feature_abundances = quantities.assays, feature_abundances
    study.variable_averages, study.variable_variations = quantities.averages, quantities.variations
    study.evidence_scores = evidence_scores
    measures = (keys.param(f"id_confidence_measure[{n}]") for n in numbers)
    study.metadata.confidence_measures = [measure or terms.NOT_REPORTED for measure in measures]
    design.put_into(study.metadata)
    _add_metadata(study, document, [molecules, evidence])
    move_units(study, keys, "colunit-small_molecule", molecules.destinations("molecules"))
    move_units(study, keys, _FEATURE_UNITS, features.destinations("features"))
    move_units(study, keys, "colunit-small_molecule_evidence", evidence.destinations("evidence"))
    _set_polarity(study, features)
    _apply_quantity(study, request)
    _add_molecules_for_uncited_features(study, request)
    return study


def _read_molecules(table: DraftTable) -> None:
    table.ids()
    table.id_lists("SMF_ID_REFS")
    table.identity_lists()
    table.adduct_lists()
    table.sheet.mapped("reliability", "reliability")
    stated = table.sheet.text("reliability")
    message = "Rows that state no reliability were given 4."
    table.request.notices.assume("reliability-assigned", message, count=int(stated.isna().sum()))
    table.columns["reliability"] = stated.fillna("4")
    table.params("best_id_confidence_measure")
    table.numbers("best_id_confidence_value")


def _read_features(table: DraftTable, evidence_ids: set[int], keys: Keys) -> None:
    table.ids()
    table.id_lists("SME_ID_REFS")
    dangling = np.array([not evidence_ids.issuperset(row) for row in table.columns["SME_ID_REFS"]], dtype=bool)
    table.keep("sme_id_refs", dangling)
    table.columns["SME_ID_REFS"] = [[n for n in row if n in evidence_ids] for row in table.columns["SME_ID_REFS"]]
    message, places = (
        "References to evidence rows that do not exist are kept as text only.",
        table.sheet.places(dangling),
    )
    table.request.notices.warn("reference-dangling", message, count=dangling.sum(), places=places)
    codes = table.whole_numbers("sme_id_ref_ambiguity_code", "SME_ID_REF_ambiguity_code")
    several = np.array([len(cited) > 1 for cited in table.columns["SME_ID_REFS"]], dtype=bool)
    table.columns["SME_ID_REF_ambiguity_code"] = written = np.where(several, np.where(codes <= 3, codes, 1), np.nan)
    table.keep("sme_id_ref_ambiguity_code", written != codes)
    table.ion()
    table.params("isotopomer")
    for end in ("", "_start", "_end"):
        table.seconds(f"retention_time{end}", f"retention_time_in_seconds{end}", keys, _FEATURE_UNITS)
    table.columns[terms.SOURCE_ID] = table.sheet.text("smf_id")


def _read_evidence(table: DraftTable) -> None:
    table.ids()
    grouping = table.sheet.find("evidence_grouping_id", "evidence_input_id", "evidence_unique_id")
    table.sheet.mapped(grouping, "evidence_input_id")
    table.columns["evidence_input_id"] = table.sheet.text(grouping).fillna(table.sheet.text("sme_id"))
    table.identity()
    table.params("derivatized_form")
    table.ion()
    table.numbers("theoretical_mass_to_charge")
    table.params("identification_method", terms.NOT_REPORTED)
    table.params("ms_level", terms.MS_LEVEL)
    table.columns["rank"] = np.nan_to_num(table.whole_numbers("rank", "rank"), nan=1)


def _pair_by_position(molecules: DraftTable, features: DraftTable, request: Request) -> bool:
    """Repair the references of an xcms prototype, which cites missing peaks but has one feature per molecule."""
    if {n for row in molecules.columns["SMF_ID_REFS"] for n in row} <= set(features.columns["SMF_ID"]):
        return False
    measured = ("exp_mass_to_charge", "retention_time")
    if not all(np.array_equal(molecules.sheet.numbers(key), features.sheet.numbers(key)) for key in measured):
        raise refusal("its molecules cite features that do not exist", molecules.sheet.place(key="smf_id_refs"))
    molecules.keep("smf_id_refs", np.ones(len(molecules.sheet), dtype=bool))
    molecules.columns["SMF_ID_REFS"] = [[each] for each in features.columns["SMF_ID"]]
    message = "SMF_ID_REFS cites rows that do not exist; each molecule was paired with the feature of its m/z and time."
    request.notices.assume("features-paired", message, level="warning")
    return True


def _add_metadata(study: Study, document: LegacyFile, identifying: list[DraftTable]) -> None:
    metadata, keys = study.metadata, document.keys
    add_study_metadata(metadata, document)
    metadata.quantification_method = metadata.quantification_method or terms.NOT_REPORTED
    metadata.molecule_unit = keys.param("small_molecule-quantification_unit")
    metadata.feature_unit = keys.param("small_molecule_feature-quantification_unit")
    metadata.reliability_scale = keys.param("small_molecule-identification_reliability") or MSI_SCALE
    metadata.derivatization_agents = keys.params("derivatization_agent")
    for n in sorted(keys.indices("database")):
        if any(keys.values(f"database[{n}]-prefix")) and (term := keys.param(f"database[{n}]")):
            uri = keys.take(f"database[{n}]-url", is_absolute) or keys.take(f"database[{n}]-uri", is_absolute)
            prefix, version = keys.take(f"database[{n}]-prefix"), keys.take(f"database[{n}]-version")
            metadata.databases.append(
                Database(term=term, prefix=prefix, version=version, uri=uri and repaired_uri(uri))
            )
    for prefix in dict.fromkeys(prefix for table in identifying for prefix in table.prefixes):
        if prefix.lower() not in {database.prefix.lower() for database in metadata.databases}:
            metadata.databases.append(Database(term=Param.user(prefix), prefix=prefix))


def _apply_quantity(study: Study, request: Request) -> None:
    """`--quantity` supplies the units that the file does not state."""
    if request.options.quantity is None:
        return
    metadata, asked = study.metadata, terms.AREA if request.options.quantity == "area" else terms.HEIGHT
    metadata.molecule_unit, metadata.feature_unit = metadata.molecule_unit or asked, metadata.feature_unit or asked
    if other := [unit.name for unit in (metadata.molecule_unit, metadata.feature_unit) if unit != asked]:
        message = f"--quantity was not applied: the file states its unit, '{other[0]}'."
        request.notices.info("option-unused", message)


def _set_polarity(study: Study, features: DraftTable) -> None:
    adducts = [*study.features["adduct_ion"].dropna(), *study.evidence["adduct_ion"].dropna()]
    signs = {adduct[-1] for adduct in [*adducts, *(each for row in study.molecules["adduct_ions"] for each in row)]}
    signs |= {"-"} if features.has_negative_charges else set()
    shown = [term for sign, term in (("+", terms.POSITIVE), ("-", terms.NEGATIVE)) if sign in signs]
    for run in study.metadata.runs:
        run.scan_polarities = run.scan_polarities or list(shown)


def _add_molecules_for_uncited_features(study: Study, request: Request) -> None:
    """Readers find features only through molecules, so add an unidentified molecule for each uncited feature."""
    uncited = np.setdiff1d(np.arange(len(study.features)), study.molecule_features()[1])
    if not len(uncited):
        return
    added = {
        "SML_ID": study.molecules["SML_ID"].max() + 1 + np.arange(len(uncited)),
        "SMF_ID_REFS": [[each] for each in study.features["SMF_ID"].take(uncited)],
        "reliability": "4",
    }
    study.molecules = pd.concat([study.molecules, Study(molecules=pd.DataFrame(added)).molecules], ignore_index=True)
    study.molecule_abundances = np.vstack([study.molecule_abundances, study.feature_abundances[uncited]])

    def lengthened(matrix: Floats | None) -> Floats | None:
        return None if matrix is None else np.vstack([matrix, np.full((len(uncited), matrix.shape[1]), np.nan)])

    study.variable_averages, study.variable_variations = map(
        lengthened, (study.variable_averages, study.variable_variations)
    )
    message = "Features that no molecule cites were each given an unidentified molecule."
    request.notices.assume("molecules-added", message, count=len(uncited))
