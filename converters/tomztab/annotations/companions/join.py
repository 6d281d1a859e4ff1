"""Adding checked annotation files to a study: evidence, names, analogs, classes and provenance."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby

import numpy as np
import pandas as pd

from tomztab.annotations.companions import AnnotationFile, gnps, mzmine
from tomztab.annotations.companions.candidates import add_candidates
from tomztab.annotations.companions.matching import RT_TOLERANCE
from tomztab.annotations.companions.rows import SHEET, STATED_LEVEL, Kind, as_text
from tomztab.annotations.given import for_each_value
from tomztab.base.diagnostics import Notices, Place, TomztabError
from tomztab.chemistry.adducts import parse_adduct
from tomztab.model import terms
from tomztab.model.columns import TEXT, Mask
from tomztab.model.conversion import AnnotationCounts, Conversion
from tomztab.model.metadata import Metadata, Software
from tomztab.model.polarity import feature_signs
from tomztab.model.study import Study
from tomztab.model.vocabulary import Param


def join_annotations(conversion: Conversion, files: Sequence[AnnotationFile], notices: Notices) -> None:
    """Add the files' identifications to the study, whose polarity must be known by now, and their counts."""
    study = conversion.study
    logged = {column.column for column in conversion.columns}
    if conversion.source == "mztabm" and not any(terms.SOURCE_ID in name for name in logged):
        _check_stand_in_ids(files, notices)
    has_library = any(file.kind is gnps.LIBRARY_HITS and len(file.lines) for file in files)
    for kind, group in groupby(files, key=lambda file: file.kind):
        alike = [_SortedRows(file, study) for file in group]
        new = alike
        if kind is mzmine.ANNOTATIONS:  # MZmine's source reads such a file itself, and has already added its rows
            new = [each for each in alike if logged.isdisjoint(column.column for column in each.file.columns)]
        _set_feature_columns(study, [each.feature_columns() for each in new])
        added = [0] * len(new)
        if kind is gnps.CLUSTER_SUMMARY and has_library:
            message = "The hits of the GNPS cluster summary were not used, because the library file has them in full."
            notices.info("cluster-hits-unused", message, count=len(new))
        elif new:
            _set_analog_columns(study, kind, [each.analog_columns() for each in new], notices)
            added = add_candidates(study, kind, [each.candidates() for each in new], notices)
            _warn_of_hidden_analogs(new, added, notices)
        evidence = dict(zip(new, added, strict=True))
        conversion.annotations += [each.counts(evidence.get(each, 0)) for each in alike]
        conversion.columns += [column for each in new for column in each.file.columns]
        for each in new:
            each.report(notices)
    _record_provenance(study.metadata, files)


def _check_stand_in_ids(files: Sequence[AnnotationFile], notices: Notices) -> None:
    """An mzTab-M file without source ids gets its SMF_IDs as such. They may only count its rows."""
    for file in (file for file in files if len(file.lines)):
        if not file.match.agreeing:
            message = (
                f"The input has no feature ids from its source ({terms.SOURCE_ID}), and this file has no m/z to "
                "confirm that its ids are the SMF_IDs."
            )
            remedy = "Convert the feature table itself with --annotations, or add a column 'mz' to this file."
            raise TomztabError("annotations-need-ids", message, remedy, Place(file.name))
        message = "The input has no source ids, so annotations were joined by SMF_ID. Their m/z or times confirm it."
        notices.assume("annotations-by-smf-id", message)


class _SortedRows:
    """The rows of one file, sorted into those that are joined, analogs, contradicted or not in the table."""

    def __init__(self, file: AnnotationFile, study: Study) -> None:
        self.file, rows, match = file, file.rows, file.match
        scores = {f"score:{name}": values for name, values in rows.scores.items()}
        self._table = pd.DataFrame({"feature": match.features, **rows.candidates, **scores})
        self._is_hit = rows.hits()
        fitting = (match.features >= 0) & ~match.contradicted & ~match.ambiguous
        self._opposed = fitting & self._has_other_sign(study)
        if rows.analog is None:
            self._analog = np.zeros(len(fitting), dtype=bool)
            self._kept = fitting & ~self._opposed
        else:  # libraries of both polarities are searched, so the row itself is right
            self._analog = fitting & self._is_hit & (rows.analog | self._opposed)
            self._kept = fitting

    def _has_other_sign(self, study: Study) -> Mask:
        own = np.append(feature_signs(study), 0)[self.file.match.features]
        signs = [] if self.file.rows.signs is None else [self.file.rows.signs]
        if "adduct" in self._table:
            charges = for_each_value(
                self._table["adduct"], lambda text: getattr(parse_adduct(text), "charge", 0), float
            )
            signs.append(charges.to_numpy())
        return np.asarray(np.any([np.zeros(len(own), dtype=bool), *(own * each < 0 for each in signs)], axis=0))

    def candidates(self) -> pd.DataFrame:
        return self._table[self._kept & self._is_hit & ~self._analog]

    def feature_columns(self) -> pd.DataFrame:
        """Indexed by the feature's row position."""
        columns = pd.DataFrame(self.file.rows.of_features, index=self._table.index)
        return columns.set_axis(self.file.match.features)[self._kept]

    def analog_columns(self) -> pd.DataFrame:
        """Indexed by the feature's row position."""
        if not self._analog.any():
            return pd.DataFrame()
        rows = self.file.rows
        scores = pd.DataFrame(rows.scores).bfill(axis=1).iloc[:, 0]
        columns = {"name": self._table["name"], "score": scores, "smiles": self._table["smiles"], **rows.of_analogs}
        return pd.DataFrame(columns).set_axis(self.file.match.features)[self._analog]

    def counts(self, evidence: int) -> AnnotationCounts:
        file, in_table = self.file, self.file.match.features >= 0
        return AnnotationCounts(
            name=file.name,
            sha256=file.sha256,
            kind=file.kind.name,
            title=file.kind.title,
            rows=len(in_table),
            joined=int((self._kept & ~self._analog).sum()),
            analog=int(self._analog.sum()),
            contradicted=int((in_table & ~self._kept).sum()),
            not_in_table=int((~in_table).sum()),
            evidence=evidence,
        )

    def report(self, notices: Notices) -> None:
        file, match = self.file, self.file.match

        def warn(code: str, chosen: Mask, message: str, remedy: str) -> None:
            notices.warn(code, message, remedy=remedy, count=int(chosen.sum()), places=file.places(chosen))

        if not len(file.lines):
            notices.info("annotations-empty", f"{file.name} has a header and no rows.", places=[Place(file.name)])
        elif not match.compared.any():
            notices.info(
                "annotations-unchecked",
                f"{file.name} was joined by its ids alone: it has no m/z or retention time to compare with the table.",
                remedy="Add a column 'mz' to have the ids checked." if file.kind.tool == SHEET else "",
            )
        warn(
            "annotation-contradicted",
            match.contradicted,
            f"Rows of {file.name} were left out: they are more than {file.rows.mz_tolerance} m/z or {RT_TOLERANCE} s "
            "from the feature with their id.",
            "Check that the table was not changed after its spectra were exported.",
        )
        warn(
            "annotation-ambiguous",
            match.ambiguous,
            f"Rows of {file.name} were left out: several features have their id, and they have no m/z to decide.",
            "Give each feature its own id, or add a column 'mz' to the file.",
        )
        if STATED_LEVEL in self._table:
            warn(
                "annotation-level-unread",
                self._kept & (self._table[STATED_LEVEL].notna() & self._table["reliability"].isna()).to_numpy(),
                f"Levels in {file.name} could not be read, so those rows have reliability 4.",
                "Write a level from 0 to 5, such as 1, 'Level 2' or '2b'.",
            )
        warn(
            "annotation-other-polarity",
            self._opposed,
            f"Rows of {file.name} are of the other polarity than their feature, and were "
            + ("left out." if file.rows.analog is None else "kept only as analogs."),
            "If there are many, check the polarity of the table.",
        )


def _warn_of_hidden_analogs(files: Sequence[_SortedRows], added: Sequence[int], notices: Notices) -> None:
    for each, count in zip(files, added, strict=True):
        if count and each.file.kind is gnps.CLUSTER_SUMMARY and "mass_difference" not in each.file.rows.of_analogs:
            notices.warn(
                "cluster-hits-unchecked",
                f"{each.file.name} gives no mass differences, so some of its hits may be analogs. All were taken as "
                "library matches.",
                remedy="Give the file of library hits as well, or instead.",
                count=count,
            )


def _set_analog_columns(study: Study, kind: Kind, parts: Sequence[pd.DataFrame], notices: Notices) -> None:
    """Each feature gets the analog with the best score."""
    if not any(map(len, parts)):
        return
    analogs = pd.concat([part for part in parts if len(part)])
    analogs = analogs.sort_values(["score", "name"], ascending=[False, True], kind="stable")
    distinct = analogs[~analogs[["name"]].assign(feature=analogs.index).duplicated().to_numpy()]
    message = f"Where {kind.tool} found several analogs for a feature, only the one with the best score was kept."
    notices.info("analogs-left-out", message, count=int(distinct.index.duplicated().sum()))
    best = distinct[~distinct.index.duplicated()]
    best = best.assign(score=as_text(best["score"].to_numpy()).array)
    _set_feature_columns(study, [best.add_prefix(f"opt_global_{kind.tool.lower()}_analog_")])


def _set_feature_columns(study: Study, parts: Sequence[pd.DataFrame]) -> None:
    """A feature takes all its values from its first row, so that they belong together."""
    parts = [part for part in parts if not part.empty]
    if not parts:
        return
    given = pd.concat(parts)
    given = given[~given.index.duplicated()]
    has_row = study.features.index.isin(given.index)
    given = given.reindex(study.features.index)
    for name in given:
        if name in study.features:
            study.features[name] = given[name].astype(TEXT).where(has_row, study.features[name])
        elif given[name].count():
            study.features[name] = given[name].astype(TEXT)


def _record_provenance(metadata: Metadata, files: Sequence[AnnotationFile]) -> None:
    """No file states the version of its tool."""
    for file in files:
        known = [f"{each.term.name} {each.term.value}".casefold() for each in metadata.software if each.term]
        if file.kind.tool != SHEET and not any(file.kind.tool.casefold() in name for name in known):
            metadata.software.append(Software(term=Param.user(file.kind.tool)))
        if (digest := Param.user("tomztab annotations SHA-256", file.sha256)) not in metadata.custom:
            metadata.custom += [Param.user("tomztab annotations", file.name), digest]
