"""Builds a study from mzTab 1.0's single table, in which molecule, feature and evidence share a row."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd
import pyarrow as pa

from tomztab.plugin import (
    TEXT,
    Floats,
    Integers,
    Mask,
    Request,
    Software,
    Study,
    adduct_charges,
    build_study,
    formula_mass,
    terms,
)
from tomztab_mztab.legacy.candidates import read_candidates
from tomztab_mztab.legacy.carrying import SOURCE_ROWS, Carrier, Namer, declare_unit, move_units, source_name
from tomztab_mztab.legacy.confidence import EVIDENCE, read_scores, read_stated_levels, reliability_scale
from tomztab_mztab.legacy.document import LegacyFile
from tomztab_mztab.legacy.ions import read_ions, read_links
from tomztab_mztab.legacy.metadata import DeclaredDesign, add_study_metadata
from tomztab_mztab.legacy.producers import MZMINE, SPECTRAL_MATCHER, read_descriptions, recognise
from tomztab_mztab.legacy.quantities import read_quantities
from tomztab_mztab.legacy.sheet import Sheet, Texts

_CANDIDATE_COLUMNS = [
    *("feature", "name", "formula", "smiles", "inchi", "uri", "identifier", "database", "adduct", "theoretical_mz"),
    *("method", "ms_level", "rank", "reliability", *EVIDENCE),
]
_KEPT_AS = {"inchi_key": "inchi_key", "search_engine": "search_engine", "chemical_formula": "source_formula"}

IDENTITY = ["database_identifier", "chemical_formula", "smiles", "inchi", "chemical_name", "uri"]
_MASS_DECIMALS = 6


class FlatTable:
    """Reads each part of the table. `trusts_reliability` is false for drafts, whose scale is not known."""

    def __init__(self, document: LegacyFile, sheet: Sheet, request: Request, *, trusts_reliability: bool) -> None:
        self._document, self._sheet, self._request = document, sheet, request
        keys = document.keys
        self._producer = producer = recognise(keys, sheet)
        self._design = DeclaredDesign(keys, request)
        self._quantities = quantities = read_quantities(sheet, keys, self._design, producer, request)
        measured = [quantities.assays, quantities.averages, quantities.variations]
        self._ions = read_ions(sheet, keys, producer, [each for each in measured if each is not None], request)
        descriptions = read_descriptions(sheet, producer)
        self._scores = read_scores(sheet, keys, producer, descriptions["score"].to_numpy())
        self._levels = read_stated_levels(sheet, trusts_reliability)
        self._candidates = read_candidates(sheet, self._ions, descriptions, self._scores.values, self._levels, producer)
        self._entries = entries = self._candidates.entries
        self._links, self._unreadable_links = read_links(sheet, self._design, request)
        self._rows: Integers = entries["row"].to_numpy()
        best = entries.drop_duplicates("feature")
        self._best_rows: Integers = best["row"].to_numpy()
        self._best_levels: Floats = best["reliability"].to_numpy()
        self._scale = reliability_scale(self._levels, self._best_levels, request)
        self._has_mz: Mask = np.isfinite(self._ions.mz[self._best_rows])

    def study(self) -> Study:
        order = self._evidence_order()
        study = self._built(order)
        owners = self._entries["feature"].to_numpy()[order]
        in_evidence = self._has_mz[owners]
        list_candidates(study, self._entries.iloc[order[in_evidence]], self._has_mz)
        scores = self._scores.values[self._rows[order]]
        study.metadata.confidence_measures, study.evidence_scores = self._scores.measures, scores[in_evidence]
        set_best_scores(study, scores[np.argsort(order)], owners)
        if self._quantities.averages is not None and self._quantities.variations is not None:
            study.variable_averages = self._quantities.averages[self._best_rows]
            study.variable_variations = self._quantities.variations[self._best_rows]
        self._add_metadata(study)
        self._carry(study, order[in_evidence])
        if not self._has_mz.all():
            message = "Rows without an m/z were written only as molecules, since feature and evidence rows need an m/z."
            places = self._sheet.places(~np.isfinite(self._ions.mz), self._ions.mz_column)
            self._request.notices.warn("no-mz", message, count=(~self._has_mz).sum(), places=places)
        return study

    def _evidence_order(self) -> Integers:
        """The named entries by feature, reliability, method and rank, an order that `build_study` keeps."""
        named = self._entries[self._entries["named"]]
        order = np.lexsort((named["rank"], pd.factorize(named["method"])[0], named["tier"], named["feature"]))
        return np.asarray(named.index[order], dtype=np.int64)

    def _built(self, order: Integers) -> Study:
        entries = self._entries
        annotations = entries[_CANDIDATE_COLUMNS].copy()
        links = entries[["row", "feature"]].assign(annotation=pd.Series(np.arange(len(order)), index=order))
        links = links[self._has_mz[links["feature"]]].reset_index(names="entry").merge(self._links, on="row")
        annotations["run"] = links[links["spectrum"].isna()].groupby("entry")["run"].first()
        abundances = self._quantities.assays[self._best_rows]
        unit = self._document.keys.param("small_molecule-quantification_unit")
        has_no_quantities = np.isnan(abundances).all() and self._quantities.averages is None
        return build_study(
            self._request,
            software=[],
            features=self._features(),
            abundances=abundances,
            assays=[assay.name for assay in self._design.assays],
            quantity=unit or (terms.NOT_REPORTED if has_no_quantities and not self._request.options.quantity else None),
            annotations=annotations.iloc[order],
            databases=self._candidates.databases,
            links=links[links["spectrum"].notna()],
        )

    def _features(self) -> pd.DataFrame:
        """A feature has its best candidate's charge, and an adduct only if all candidates have the same."""
        ions, best = self._ions, self._best_rows
        adducts = ions.adducts.take(best).reset_index(drop=True)
        agreed = ions.adducts.groupby(ions.features).nunique(dropna=False) == 1
        signs = adducts.str[-1].fillna(pd.Series("-", adducts.index).where(ions.charges[best] < 0))
        charges = pd.Series(np.abs(adduct_charges(adducts))).fillna(pd.Series(ions.charges[best]))
        if self._producer.is_a(SPECTRAL_MATCHER):  # its adducts are the library's: the builder reports what they imply
            agreed, signs = agreed & False, signs.where(adducts.isna())
        return pd.DataFrame(
            {
                "id": ions.source_ids.take(best).array,
                "mz": ions.mz[best],
                "molecule_only": ~self._has_mz,
                "reliability": self._best_levels,
                "rt": ions.seconds[best],
                "charge": charges,
                "adduct": adducts.where(agreed),
                "polarity": signs.map({"+": "positive", "-": "negative"}),
            }
        )

    def _add_metadata(self, study: Study) -> None:
        metadata, design, producer = study.metadata, self._design, self._producer
        for run in design.runs:
            run.scan_polarities = run.scan_polarities or list(metadata.runs[0].scan_polarities)
        design.put_into(metadata)
        add_study_metadata(metadata, self._document)
        metadata.reliability_scale = self._scale
        default_method = terms.LABEL_FREE if producer.label_free else terms.NOT_REPORTED
        metadata.quantification_method = metadata.quantification_method or default_method
        declared = "".join(re.sub(r"\W", "", str(each.term)) for each in metadata.software).casefold()
        if producer.name and re.sub(r"\W", "", producer.name).casefold() not in declared:
            metadata.software.append(Software(term=producer.term))
        if producer.is_a(SPECTRAL_MATCHER):
            message = "MetaboliteSpectralMatcher names MassBank as the database, whichever library was searched."
            self._request.notices.warn("database-doubtful", message, remedy="Correct database[n] if it was another.")

    def _carry(self, study: Study, order: Integers) -> None:
        """Every cell that no standard column took goes into an optional one."""
        sheet, namer = self._sheet, Namer(self._design, study.molecules.columns)
        carrier = Carrier(sheet, self._entries, order, self._has_mz)
        numbers = pd.Series(np.arange(1, len(sheet) + 1)).astype(TEXT)
        is_merged = len(self._best_rows) < len(sheet)
        study.molecules[SOURCE_ROWS] = numbers.groupby(self._ions.features).agg("|".join) if is_merged else numbers
        study.evidence[SOURCE_ROWS] = numbers.take(self._rows[order]).array
        for key, cells in self._leftover(study, carrier, order).items():
            if cells.notna().any():
                carrier.carry(key, namer.new(_KEPT_AS.get(key) or source_name(key)), cells)
        carrier.destinations.clear()
        for position, key in self._quantities.deviations.items():
            if (cells := carrier.cells(key)).notna().any():
                carrier.carry(key, namer.new("stdev", f"study_variable[{position + 1}]"), cells)
        for key in sheet.unused():
            if (cells := carrier.cells(key)).notna().any():
                name, home = namer.of_column(sheet.names[key])
                carrier.carry(key, name, cells, home)
            else:
                sheet.leave_out(key, "it is empty")
        carrier.add_to(study)
        move_units(study, self._document.keys, "colunit-small_molecule", carrier.destinations)
        if self._producer.is_a(MZMINE) and self._request.options.rt_unit != "seconds":
            for key, (home, name) in carrier.destinations.items():
                if re.fullmatch(r"opt_assay\[\d+\]_(?:peak_)?rt", key):
                    declare_unit(study, home, name, terms.MINUTE)

    def _leftover(self, study: Study, carrier: Carrier, order: Integers) -> dict[str, Texts]:
        """For each mapped column, the source cells that were changed or not written (one for each entry)."""
        ions, rows, no_evidence, no_feature = self._ions, self._rows, ~carrier.has_evidence, ~carrier.has_feature
        of_features = np.full(len(self._has_mz), np.nan)
        of_features[self._has_mz] = study.features["charge"].to_numpy(np.float64, na_value=np.nan)
        charges = of_features[self._entries["feature"]]
        charges[order] = study.evidence["charge"].to_numpy(np.float64, na_value=np.nan)
        bare_runs = np.isin(rows, self._links["row"][self._links["spectrum"].isna()])
        lost: dict[str, Mask] = {
            ions.mz_column: no_feature | self._producer.is_a(SPECTRAL_MATCHER),
            "calc_mass_to_charge": no_evidence | ~(self._entries["theoretical_mz"].to_numpy() > 0),
            "retention_time": no_feature
            | carrier.cells("retention_time").str.contains("|", regex=False, na=False).to_numpy(),
            "charge": no_feature | (np.abs(ions.charges[rows]) != charges),
            "spectra_ref": no_feature | self._unreadable_links[rows] | (bare_runs & no_evidence),
            "search_engine": no_evidence,
            "uri": ~self._entries["named"].to_numpy(),
            "reliability": self._levels[rows] != self._best_levels[self._entries["feature"]],
            **{key: no_evidence | unread[rows] for key, unread in self._scores.unread.items()},
        }
        for key, infinite in self._sheet.infinite.items():
            lost[key] = lost.get(key, False) | infinite[rows]
        leftover: dict[str, Texts] = {str(key): cells for key, cells in self._candidates.leftover.items()}
        for key, mask in lost.items():
            leftover[key] = carrier.cells(key).where(mask, leftover.get(key))
        return leftover


def as_lists(owners: Integers, items: pd.Series, length: int, item_type: pa.DataType) -> pd.Series:
    """A list column from items that are sorted by their owner."""
    offsets = np.searchsorted(owners, np.arange(length + 1)).astype(np.int32)
    values = pa.array(items, item_type, from_pandas=True)
    lists = pa.ListArray.from_arrays(
        offsets, values.combine_chunks() if isinstance(values, pa.ChunkedArray) else values
    )
    return pd.Series(pd.arrays.ArrowExtensionArray(lists))


def list_candidates(study: Study, entries: pd.DataFrame, has_mz: Mask) -> None:
    """List each molecule's candidates, best first. `entries` are those of the evidence rows, with their own index.

    A molecule has one reliability, so less reliable candidates are left to the evidence table.
    """
    owners, count = entries["feature"].to_numpy(), len(study.molecules)
    evidence = study.evidence[[*IDENTITY, "adduct_ion"]].assign(owner=owners, tier=entries["tier"].to_numpy())
    distinct = evidence.take(np.argsort(entries.index)).drop_duplicates([*IDENTITY, "owner"])
    shown = distinct[distinct["tier"] == distinct.groupby("owner")["tier"].transform("min")]
    rows = shown["owner"].to_numpy()
    lists = {name: as_lists(rows, shown[name], count, pa.large_string()) for name in IDENTITY}
    masses = shown["chemical_formula"].map(formula_mass, na_action="ignore").astype("float64")
    lists["theoretical_neutral_mass"] = as_lists(rows, masses.round(_MASS_DECIMALS), count, pa.float64())
    lists["adduct_ions"] = _adduct_lists(shown, count)
    has_candidates = np.bincount(rows, minlength=count) > 0
    for name, cells in lists.items():
        study.molecules[name] = cells.where(has_candidates, study.molecules[name])
    codes = study.features["SME_ID_REF_ambiguity_code"]
    all_differ = np.bincount(distinct["owner"], minlength=count) == np.bincount(owners, minlength=count)
    study.features["SME_ID_REF_ambiguity_code"] = codes.mask(codes.notna() & all_differ[has_mz], 1)


def _adduct_lists(candidates: pd.DataFrame, count: int) -> pd.Series:
    """One adduct if all candidates share it, else one for each. An empty list if any candidate has none."""
    adducts = candidates.groupby("owner")["adduct_ion"]
    complete = adducts.transform("count") == adducts.transform("size")
    needed = (adducts.transform("nunique") > 1) | ~candidates["owner"].duplicated()
    kept = candidates[complete & needed]
    return as_lists(kept["owner"].to_numpy(), kept["adduct_ion"], count, pa.large_string())


def set_best_scores(study: Study, scores: Floats, owners: Integers) -> None:
    """Give each molecule the first score of its best candidate."""
    measures = study.metadata.confidence_measures
    best_measures, best_values = np.full(len(study.molecules), None), np.full(len(study.molecules), np.nan)
    molecules, first = np.unique(owners, return_index=True)
    for position in reversed(range(len(measures))):
        scored = ~np.isnan(scores[first, position])
        best_measures[molecules[scored]] = measures[position]
        best_values[molecules[scored]] = scores[first[scored], position]
    study.molecules["best_id_confidence_measure"] = pd.Series(best_measures, dtype=object)
    study.molecules["best_id_confidence_value"] = best_values
