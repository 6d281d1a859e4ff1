"""`--mgf`: the spectra that the source exported beside its table, one or a few for each feature."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from tomztab.base.diagnostics import Notices, Place, TomztabError, UsageError, listed
from tomztab.base.options import LinkSettings
from tomztab.chemistry.adducts import parse_adduct
from tomztab.model import terms
from tomztab.model.columns import INTEGER, TEXT, Floats, Integers, Mask
from tomztab.model.metadata import Run
from tomztab.model.names import file_name, run_finder, usi_scans
from tomztab.model.polarity import NAMES, feature_signs, polarity_terms, run_signs
from tomztab.model.study import INFERRED, STORED, Study
from tomztab.spectra.checking import MZ_OF_AN_EXPORT
from tomztab.spectra.formats import kind_of, mgf
from tomztab.spectra.formats.mgf import Entry
from tomztab.spectra.index import as_number
from tomztab.spectra.inference import StudyIons
from tomztab.spectra.links import feature_links, fill_evidence_charges, joined_links
from tomztab.spectra.matching import nearest_features
from tomztab.spectra.precursors import is_unusable_entry
from tomztab.spectra.run_metadata import describe_file
from tomztab.spectra.scanning import index_in_memory, mgf_index

_MOST_DIGITS_OF_A_ROW_ID = 9
_EXPORTS_IDS = re.compile(r"mzmine|ms-?dial|openms|topp|xcms", re.IGNORECASE)  # the same in table and MGF
_SAME_MASS = 0.05  # Da, between neutral masses that are computed from two ions
_EI_SECONDS = 0.5  # the table's times are the MGF's, rounded


class ExportedMgf:
    """The MGF's entries, each joined to its feature. Construction adds its run to the study."""

    def __init__(self, path: Path, study: Study, settings: LinkSettings, notices: Notices) -> None:
        if (kind := kind_of(path)) != "MGF":
            message = f"--mgf needs an MGF file, and this is an {kind}."
            raise UsageError("bad-option", message, "Give it with --spectra.", Place(path.name))
        self._study, self._notices, self._place = study, notices, Place(path.name)
        self._entries = mgf.read_entries(path)
        self.index = index_in_memory(mgf_index(path, self._entries), path)
        self.headers = self.index.headers()
        self.run = self._add_run()
        ids = self._feature_ids()
        self._origin = STORED if ids.count() else INFERRED
        self._features, self._found = self._by_id(ids) if ids.count() else self._by_position(settings)
        if ids.count() and settings.infer_links and self._ids_are_unrelated():
            features, found = self._by_position(settings)
            if 2 * len(set(found)) > len(ids):
                self._origin, self._features, self._found = INFERRED, features, found
        if self._origin == INFERRED:
            message = "The MGF's entries name no feature, and were matched to them by m/z and retention time."
            notices.assume("links-inferred", message)
        if not len(self._found):
            message = "No entry belongs to a feature of the table, by FEATURE_ID, SCANS, or precursor and time."
            raise TomztabError("mgf-mismatch", message, "Export both files from one feature list.", self._place)
        message = "Entries that belong to no feature of the table were skipped."
        notices.info("mgf-entry-unused", message, count=len(ids) - len(set(self._found)), places=[self._place])
        other = self._are_other_ions()
        message = "Entries of another adduct of their feature's compound were not linked to the feature."
        notices.info("mgf-other-ion", message, count=other.sum(), places=[self._place])
        self._features, self._found = self._features[~other], self._found[~other]

    def links(self) -> pd.DataFrame:
        """Links to the entries and to the scans they were made from. MS1 and empty entries are left out."""
        fragments = ((self.headers["ms_level"].to_numpy() != 1) & ~is_unusable_entry(self.headers))[self._found]
        message = "Entries without peaks were not linked."
        empty = (self.headers["peaks"].to_numpy()[self._found] == 0).sum()
        self._notices.info("mgf-entry-empty", message, count=empty, places=[self._place])
        features, found = self._features[fragments], self._found[fragments]
        ids = self.headers["id"].array.take(found)
        own = feature_links(self._study, features, run=self.run, spectrum=ids, origin=self._origin)
        entries = [self._entries[position] for position in found]
        return joined_links([scan_list_links(self._study, features, entries, self._place, self._notices), own])

    def fill_charges(self) -> None:
        """Fill in missing charges from the entries whose links have passed the check."""
        features, links = self._study.features, self._study.links
        linked = self.headers["id"].isin(links.loc[links["run"] == self.run, "spectrum"])
        stated = self.headers["precursor_charge"].where(linked).iloc[self._found].groupby(self._features)
        charges = stated.min().where(stated.min() == stated.max()).reindex(features.index).astype(INTEGER)
        message = "The MGF and the table give different charges. The table's charge was kept."
        self._notices.info("charge-contradicted", message, count=(charges != features["charge"]).sum())
        features["charge"] = features["charge"].fillna(charges)
        fill_evidence_charges(self._study)

    def fill_polarity(self) -> None:
        """Set the polarity from `IONMODE`, `ION` and negative charges, unless the option or the table states it."""
        study, signs = self._study, self.headers["polarity"].to_numpy(np.int64)[self._found]
        if any(run.scan_polarities for run in study.metadata.runs):
            opposed = feature_signs(study)[self._features] * signs < 0
            message = "MGF entries have the opposite polarity to their feature. The feature's polarity was kept."
            places = (Place(self._place.file, self._entries[position].line) for position in self._found[opposed])
            remedy = "Check --polarity."
            self._notices.warn("polarity-contradicted", message, remedy=remedy, count=opposed.sum(), places=places)
        elif signs.any():
            charges = self._charge_signs()  # a tool that writes minus signs means its plus signs too
            self._set_polarity(np.where(signs == 0, charges, signs) if charges.min(initial=0) < 0 else signs)

    def assume_polarity(self) -> None:
        """As the last resort, `CHARGE=1+` means positive. The MGF's own run has the polarities of the others."""
        runs = self._study.metadata.runs
        if not any(run.scan_polarities for run in runs) and self._charge_signs().any():
            self._set_polarity(self._charge_signs())
            message = "The polarity was taken from the MGF's positive charges, which some tools also write for anions."
            self._notices.assume("polarity-assumed", message, remedy="Give --polarity to be sure.")
        runs[self.run].scan_polarities = polarity_terms(sign for run in runs for sign in run_signs(run))

    def _charge_signs(self) -> Integers:
        return np.array([self._entries[position].charge[1] for position in self._found], dtype=np.int64)

    def _set_polarity(self, signs: Integers) -> None:
        present, features = set(signs.tolist()) - {0}, self._study.features
        for run in self._study.metadata.runs:
            run.scan_polarities = polarity_terms(present)
        if len(present) > 1:
            votes = np.sign(np.bincount(self._features, signs, len(features)))
            features[terms.FEATURE_POLARITY] = pd.Series(votes).map(NAMES).astype(TEXT)

    def _add_run(self) -> int:
        """A study that was converted with this MGF before has the run already."""
        metadata, facts = self._study.metadata, self.index.facts
        names = [file_name(run.location) for run in metadata.runs]
        if facts.file_name not in names:
            metadata.runs.append(Run())
        position = [*names, facts.file_name].index(facts.file_name)
        describe_file(metadata, position, facts)
        return position

    def _feature_ids(self) -> pd.Series[str]:
        """In these exports `SCANS` is the feature's id, not a scan number, except in MS-DIAL's GC export."""
        fields = [{} if "modelion" in entry.fields else entry.fields for entry in self._entries]
        columns = ([each.get(key) or None for each in fields] for key in ("feature_id", "scans"))
        stated, scans = (_plain(pd.Series(column, dtype=TEXT)) for column in columns)
        # OpenMS numbers the rows of its GNPS table, and keeps FEATURE_ID for the id in the consensusXML.
        is_foreign = stated.count() and stated.str.len().min() > _MOST_DIGITS_OF_A_ROW_ID
        return scans if is_foreign and not stated.isin(self._own_ids()).any() else stated.fillna(scans)

    def _own_ids(self) -> pd.Series[str]:
        features = self._study.features
        return _plain(features.get(terms.SOURCE_ID, features["SMF_ID"]))

    def _by_id(self, ids: pd.Series[str]) -> tuple[Integers, Integers]:
        """Ids repeat in a table that was pasted together; the nearest m/z then decides."""
        own, mz = self._own_ids(), self._study.features["exp_mass_to_charge"]
        entries = pd.DataFrame({"id": ids, "entry": ids.index, "precursor": self.headers["precursor_mz"]})
        pairs = entries.dropna(subset="id").merge(pd.DataFrame({"id": own, "feature": own.index, "mz": mz}))
        nearest_first = pairs.iloc[np.argsort((pairs["precursor"] - pairs["mz"]).abs().to_numpy(), kind="stable")]
        pairs = nearest_first.drop_duplicates("entry").sort_values("entry")
        return pairs["feature"].to_numpy(np.int64), pairs["entry"].to_numpy(np.int64)

    def _precursor_errors(self) -> Floats:
        mz = self._study.features["exp_mass_to_charge"].to_numpy()[self._features]
        return np.asarray(np.abs(self.headers["precursor_mz"].to_numpy()[self._found] - mz))

    def _ids_are_unrelated(self) -> bool:
        """Whether the table has labels or mere row numbers in place of the MGF's ids, so that most joins are wrong."""
        software = " ".join(
            f"{each.term.name} {each.term.value}" for each in self._study.metadata.software if each.term
        )
        own = self._own_ids()
        only_counts = own.tolist() == list(map(str, range(1, len(own) + 1))) and not _EXPORTS_IDS.search(software)
        if not only_counts and own.str.fullmatch(r"\d+", na=False).any():
            return False
        return bool(2 * (self._precursor_errors() <= MZ_OF_AN_EXPORT).sum() <= len(self._found))

    def _are_other_ions(self) -> Mask:
        """MetaboScape may export the spectrum of [M+Na]+ under the id of [M+H]+. Its `ION` line says so."""
        features, precursors = self._study.features, self.headers["precursor_mz"].to_numpy()
        adducts, mz = features["adduct_ion"].fillna("").to_numpy(), features["exp_mass_to_charge"].to_numpy()
        other = np.zeros(len(self._found), dtype=bool)
        for row in np.flatnonzero(self._precursor_errors() > MZ_OF_AN_EXPORT):
            feature, entry = self._features[row], self._found[row]
            own, theirs = parse_adduct(adducts[feature]), parse_adduct(self._entries[entry].fields.get("ion", ""))
            if own and theirs:
                other[row] = abs(own.neutral_mass(mz[feature]) - theirs.neutral_mass(precursors[entry])) < _SAME_MASS
        return other

    def _by_position(self, settings: LinkSettings) -> tuple[Integers, Integers]:
        """Entries without ids are found by m/z and time. MS-DIAL's EI spectra have a model ion for a precursor."""
        if not settings.infer_links:
            message = "The entries have no feature ids, and --no-infer-links rules out matching by m/z and time."
            raise TomztabError("mgf-mismatch", message, "Leave out one of the two options.", self._place)
        ions = StudyIons(self._study)
        features = ions.points(ions.overall, settings.rt_window)
        spectra = ions.spectrum_points(self.headers.assign(polarity=0))  # a contradiction is reported later
        if np.isnan(spectra.mz).all():
            mz = np.array([as_number(entry.fields.get("modelion", "").replace(",", ".")) for entry in self._entries])
            spectra = replace(spectra, mz=mz)
            features = replace(features, early=features.seconds - _EI_SECONDS, late=features.seconds + _EI_SECONDS)
        return nearest_features(features, spectra, settings.mz_tolerance)


def _plain(ids: pd.Series[str]) -> pd.Series[str]:
    """OpenMS writes its ids with and without `e_`, XCMS writes 17 as `FT0017`, and pandas as `17.0`."""
    return ids.astype(TEXT).str.replace(r"^(?:[ef]_|FT0*)?(\d+)(?:\.0+)?$", r"\1", regex=True)


def scan_list_links(
    study: Study, features: Integers, entries: Sequence[Entry], place: Place, notices: Notices
) -> pd.DataFrame:
    """`features` holds the row position of each entry's feature. A spectrum is `scan=N` until it is resolved."""
    measured = {run for assay in study.metadata.assays for run in assay.runs}
    find_run = run_finder(
        [file_name(run.location) if n in measured else "" for n, run in enumerate(study.metadata.runs)]
    )
    in_step = _lists_are_in_step(entries)
    rows: list[tuple[int, int, str]] = []
    unknown = set()
    for feature, entry in zip(features.tolist(), entries, strict=True):
        for name, scans in _scans(entry, in_step):
            if (run := find_run(name)) is not None:
                rows += [(feature, run, f"scan={scan}") for scan in scans]
            else:
                unknown.add(name)
    message = f"The runs {listed(sorted(unknown))} are not among the table's samples, so their scans are not linked."
    notices.info("link-run-unknown", message, count=len(unknown), places=[place])
    found = pd.DataFrame(rows, columns=["feature", "run", "spectrum"])
    owners = found["feature"].to_numpy(np.int64)
    return feature_links(study, owners, run=found["run"], spectrum=found["spectrum"], origin=STORED)


def _scans(entry: Entry, in_step: bool) -> Iterator[tuple[str, list[int]]]:
    if "source_scan_usi" in entry.fields:
        usis = re.findall(r'mzspec:[^"]+', entry.fields["source_scan_usi"])
        yield from filter(None, map(usi_scans, usis))
        return
    files, scans = _merged(entry)
    if len(set(files)) == 1:
        files = files[:1] * len(scans)
    elif not in_step:
        return
    for file, scan in zip(files, scans, strict=False):
        if re.fullmatch(r"[0-9]{1,9}", scan):  # -1 is a computed spectrum
            yield file, [int(scan)]


def _merged(entry: Entry) -> tuple[list[str], list[str]]:
    files, scans = entry.fields.get("filename", "").split(";"), entry.fields.get("merged_scans", "").split(",")
    return [each.strip() for each in files if each.strip()], [each.strip() for each in scans if each.strip()]


def _lists_are_in_step(entries: Sequence[Entry]) -> bool:
    """MZmine 2 names each file once, in an order of its own. The lists pair up only if a name repeats."""
    lists = [(files, scans) for files, scans in map(_merged, entries) if scans]
    repeats = any(len(set(files)) < len(files) for files, _ in lists)
    return repeats and all(len(files) == len(scans) for files, scans in lists)
