"""mzTab 1.0's one table, in which molecule, feature and evidence share a row, as a study."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from tomztab.plugin import Request, Software, Study, build_study, terms
from tomztab_mztab.legacy import molecules
from tomztab_mztab.legacy.candidates import read_candidates
from tomztab_mztab.legacy.carrying import SOURCE_ROWS, Carrier, Namer, declare_unit, move_units, source_name
from tomztab_mztab.legacy.confidence import ms_levels, read_reliabilities, read_scores
from tomztab_mztab.legacy.design import Design
from tomztab_mztab.legacy.document import Document
from tomztab_mztab.legacy.ions import adduct_charges, read_ions
from tomztab_mztab.legacy.links import read_links
from tomztab_mztab.legacy.metadata import describe_study
from tomztab_mztab.legacy.producers import MZMINE, SPECTRAL_MATCHER, recognise
from tomztab_mztab.legacy.quantities import read_quantities
from tomztab_mztab.legacy.sheet import Integers, Mask, Sheet, Texts

_ENTRY = "opt_global_entry"  # tells, after the builder has sorted the evidence, which entry each row is
_CANDIDATE_COLUMNS = [
    "feature",
    "name",
    "formula",
    "smiles",
    "inchi",
    "uri",
    "identifier",
    "database",
    "method",
    "rank",
]
_KEPT_AS = {"inchi_key": "inchi_key", "search_engine": "search_engine", "chemical_formula": "source_formula"}


class FlatTable:
    """Reads each part of the table. `trusts_reliability` is false for drafts, whose scale is not known."""

    def __init__(self, document: Document, sheet: Sheet, request: Request, *, trusts_reliability: bool) -> None:
        self._document, self._sheet, self._request = document, sheet, request
        keys = document.keys
        self._producer = producer = recognise(keys, sheet)
        self._design = Design(keys, request)
        self._quantities = quantities = read_quantities(sheet, keys, self._design, producer, request)
        measured = [quantities.assays, quantities.averages, quantities.variations]
        self._ions = read_ions(sheet, keys, producer, [each for each in measured if each is not None], request)
        self._scores = read_scores(sheet, keys, producer)
        self._candidates = read_candidates(sheet, self._ions, self._scores.values, producer)
        self._entries = entries = self._candidates.entries
        self._reliabilities = read_reliabilities(sheet, entries, producer, trusts_reliability, request)
        self._links, self._unreadable_links = read_links(sheet, self._design, request)
        self._rows: Integers = entries["row"].to_numpy()
        self._best_rows: Integers = entries.drop_duplicates("feature")["row"].to_numpy()
        self._has_mz: Mask = np.isfinite(self._ions.mz[self._best_rows])

    def study(self) -> Study:
        study = self._built()
        order = study.evidence.pop(_ENTRY).to_numpy(np.int64)
        owners = self._entries["feature"].to_numpy()[order]
        levels = ms_levels(self._entries, self._producer).take(order)
        unknown = pd.Series([terms.MS_LEVEL] * len(order), dtype=object)
        study.evidence["ms_level"] = study.evidence["ms_level"].where(levels.notna().to_numpy(), unknown)
        study.molecules["reliability"] = pd.Series(self._reliabilities.of_features).astype("str")
        molecules.list_candidates(study, owners, self._has_mz)
        molecules.set_scores(study, self._scores.measures, self._scores.values[self._rows[order]], owners)
        if self._quantities.averages is not None and self._quantities.variations is not None:
            study.variable_averages = self._quantities.averages[self._best_rows]
            study.variable_variations = self._quantities.variations[self._best_rows]
        self._describe(study)
        self._carry(study, order)
        if not self._has_mz.all():
            molecules.drop_features_without_mz(study, owners, self._has_mz)
            message = "Rows without an m/z are molecules only: a feature or evidence row cannot do without one."
            places = self._sheet.places(~np.isfinite(self._ions.mz), self._ions.mz_column)
            self._request.notices.warn("no-mz", message, count=(~self._has_mz).sum(), places=places)
        return study

    def _built(self) -> Study:
        entries, ions = self._entries, self._ions
        named = entries["named"].to_numpy()
        annotations = entries[_CANDIDATE_COLUMNS].assign(
            adduct=ions.adducts.take(self._rows).array,
            theoretical_mz=ions.theoretical_mz[self._rows],
            ms_level=ms_levels(entries, self._producer),
            **{_ENTRY: entries.index.astype("str")},
        )
        links = entries[["row", "feature"]].assign(annotation=np.where(named, named.cumsum() - 1, np.nan))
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
            annotations=annotations[named],
            databases=[replace(database, term=None) for database in self._candidates.databases],  # found by prefix
            links=links[links["spectrum"].notna()],
        )

    def _features(self) -> pd.DataFrame:
        """A feature has its best candidate's charge, and an adduct only if all candidates have the same."""
        ions, best = self._ions, self._best_rows
        adducts = ions.adducts.take(best).reset_index(drop=True)
        agreed = ions.adducts.groupby(ions.features).nunique(dropna=False) == 1
        signs = adducts.str[-1].fillna(pd.Series("-", adducts.index).where(ions.charges[best] < 0))
        return pd.DataFrame(
            {
                "id": ions.source_ids.take(best).array,
                "mz": np.where(self._has_mz, ions.mz[best], 0),  # those without one are dropped afterwards
                "rt": ions.seconds[best],
                "charge": pd.Series(adduct_charges(adducts)).fillna(pd.Series(ions.charges[best])),
                "adduct": adducts.where(agreed),
                "polarity": signs.map({"+": "positive", "-": "negative"}),
            }
        )

    def _describe(self, study: Study) -> None:
        metadata, design, producer = study.metadata, self._design, self._producer
        for run in design.runs:
            run.scan_polarities = run.scan_polarities or list(metadata.runs[0].scan_polarities)
        design.put_into(metadata)
        describe_study(metadata, self._document)
        metadata.databases[: len(self._candidates.databases)] = self._candidates.databases
        metadata.reliability_scale = self._reliabilities.scale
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
        sheet, namer = self._sheet, Namer(self._design)
        carrier = Carrier(sheet, self._entries, order, self._has_mz)
        numbers = pd.Series(np.arange(1, len(sheet) + 1)).astype("str")
        is_merged = len(self._best_rows) < len(sheet)
        study.molecules[SOURCE_ROWS] = numbers.groupby(self._ions.features).agg("|".join) if is_merged else numbers
        study.evidence[SOURCE_ROWS] = numbers.take(self._rows[order]).array
        for key, cells in self._unheld(study, carrier, order).items():
            if cells.notna().any():
                carrier.carry(key, namer.new(_KEPT_AS.get(key) or source_name(key)), cells)
        carrier.destinations.clear()
        for position, key in self._quantities.deviations.items():
            if (cells := carrier.cells(key)).notna().any():
                carrier.carry(key, namer.new("stdev", f"study_variable[{position + 1}]"), cells)
        for key in sheet.unsettled():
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

    def _unheld(self, study: Study, carrier: Carrier, order: Integers) -> dict[str, Texts]:
        """By mapped column and entry, the cells whose value the mapping changed or had no row for."""
        ions, rows, no_evidence, no_feature = self._ions, self._rows, ~carrier.has_evidence, ~carrier.has_feature
        charges = study.features["charge"].to_numpy(np.float64, na_value=np.nan)[self._entries["feature"]]
        charges[order] = study.evidence["charge"].to_numpy(np.float64, na_value=np.nan)
        bare_runs = np.isin(rows, self._links["row"][self._links["spectrum"].isna()])
        lost: dict[str, Mask] = {
            ions.mz_column: no_feature | self._producer.is_a(SPECTRAL_MATCHER),
            "calc_mass_to_charge": no_evidence | ~(ions.theoretical_mz[rows] > 0),
            "retention_time": no_feature | carrier.cells("retention_time").str.contains("|", regex=False).to_numpy(),
            "charge": no_feature | (np.abs(ions.charges[rows]) != charges),
            "spectra_ref": no_feature | self._unreadable_links[rows] | (bare_runs & no_evidence),
            "search_engine": no_evidence,
            "uri": ~self._entries["named"].to_numpy(),
            "reliability": ~self._reliabilities.is_held,
            **dict.fromkeys(filter(None, self._scores.columns), no_evidence),
        }
        for key, infinite in self._sheet.infinite.items():
            lost[key] = lost.get(key, False) | infinite[rows]
        unheld: dict[str, Texts] = {str(key): cells for key, cells in self._candidates.unheld.items()}
        for key, mask in lost.items():
            unheld[key] = carrier.cells(key).where(mask, unheld.get(key))
        return unheld
