"""Finding the feature of each row of an annotation file, and checking that the file belongs to the table."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tomztab.annotations.companions.rows import Rows
from tomztab.base.diagnostics import Place, TomztabError, counted, listed
from tomztab.model import terms
from tomztab.model.columns import TEXT, Integers, Mask
from tomztab.model.study import Study, positions_of
from tomztab.tabular.numbers import whole_numbers

RT_TOLERANCE = 30  # seconds
_LEAST_AGREEMENT = 0.95
_OPENMS_ID = r"[ef]_[0-9]+"
_UNIQUE_ID = r"(?:[ef]_|id_)?[0-9]{12,20}"  # OpenMS draws them at random from 64 bits
_RUN_FEATURE_IDS = re.compile(r"opt_assay\[\d+\]_id")  # of a consensusXML, with --per-sample-columns


@dataclass(frozen=True)
class Match:
    """For each row of a file."""

    features: Integers  # the feature's row position, or -1 if the table lacks the id
    compared: Mask  # the row and its feature both have an m/z, or both have a time
    contradicted: Mask
    ambiguous: Mask  # several features have the row's id, and nothing decides between them

    @property
    def agreeing(self) -> int:
        return int((self.compared & ~self.contradicted).sum())

    @property
    def belongs(self) -> bool:
        return bool((self.features >= 0).any() and self.agreeing >= _LEAST_AGREEMENT * self.compared.sum())


def match_rows(study: Study, rows: Rows, file: Place) -> Match:
    """Join by the source's feature id. Raises if the file was made for another table."""
    own = study.features.get(terms.SOURCE_ID)
    if own is None or not own.count():
        message = f"The input has no feature ids from its source ({terms.SOURCE_ID}), so the file cannot be joined."
        remedy = "Convert the feature table from which the spectra were exported, with --annotations."
        raise TomztabError("annotations-need-ids", message, remedy, file)
    if len(rows.ids) and not rows.ids.count():
        remedy = "Run the tool on the MGF that was exported with the table, and keep its column of feature ids."
        raise TomztabError("annotations-without-ids", "No row of this file has a feature id.", remedy, file)
    ids = whole_numbers(rows.ids)
    first = best = _match(study, rows, ids, whole_numbers(own), np.arange(len(own)))
    if not len(ids) or first.belongs:
        return first
    for theirs, ours, features, needs_proof in _other_numberings(study, ids, own):
        found = _match(study, rows, theirs, ours, features)
        if found.belongs and (found.agreeing or not needs_proof):
            return found
        if found.compared.any() and not (best.features >= 0).any():
            best = found
    raise _refusal(best, ids, own, file)


def _other_numberings(
    study: Study, ids: pd.Series[str], own: pd.Series[str]
) -> Iterator[tuple[pd.Series[str], pd.Series[str], Integers, bool]]:
    """Other ways in which exports spell a feature: the file's ids, the table's, their features, and whether an m/z
    or a time must confirm the result."""
    every, is_openms = np.arange(len(own)), bool(own.str.fullmatch(_OPENMS_ID, na=False).all())
    # `FT0017` of XCMS and `e_17` of OpenMS both reach other tools as 17.
    numbers = _number(ids)
    yield numbers, _number(own), every, not is_openms
    if not is_openms:
        return
    # GNPSExport numbers the features of the consensusXML from 1, as SMF_ID does.
    yield ids, study.features["SMF_ID"].astype(TEXT), every, True
    # SiriusExport works on the featureXML files, so it names the features of single runs.
    if columns := [study.features[name] for name in study.features if _RUN_FEATURE_IDS.fullmatch(str(name))]:
        yield numbers, _number(pd.concat(columns, ignore_index=True)), np.tile(every, len(columns)), False


def _number(ids: pd.Series[str]) -> pd.Series[str]:
    return ids.str.replace(r"^[A-Za-z]*_?0*([0-9]+)$", r"\1", regex=True)


def _match(study: Study, rows: Rows, ids: pd.Series[str], own: pd.Series[str], features: Integers) -> Match:
    found = np.append(features, -1)[positions_of(ids, own)]
    mz, seconds = (
        np.append(study.features[name], np.nan) for name in ("exp_mass_to_charge", "retention_time_in_seconds")
    )
    ambiguous = np.zeros(len(ids), dtype=bool)
    if (repeated := (own.duplicated(keep=False) & own.notna()).to_numpy()).any():
        # Ids repeat in a table that was put together from two, such as both polarities. The m/z then decides.
        ambiguous = ids.isin(own[repeated]).to_numpy(bool, copy=True)
        theirs = pd.DataFrame({"id": ids, "row": np.arange(len(ids)), "mz": rows.mz})[ambiguous].dropna()
        ours = pd.DataFrame({"id": own, "feature": features, "mz": mz[features]})[repeated].dropna()
        pairs = pd.merge_asof(theirs.sort_values("mz"), ours.sort_values("mz"), on="mz", by="id", direction="nearest")
        pairs = pairs.dropna(subset="feature")
        found[pairs["row"]], ambiguous[pairs["row"]] = pairs["feature"], False
    mz_errors = np.abs(rows.mz - mz[found]).round(6)
    rt_errors = min(
        (np.abs(rows.times * unit - seconds[found]) for unit in rows.seconds_per_unit),
        key=lambda errors: int((errors > RT_TOLERANCE).sum()),
    )
    compared = ~(np.isnan(mz_errors) & np.isnan(rt_errors)) & ~ambiguous
    contradicted = ((mz_errors > rows.mz_tolerance) | (rt_errors > RT_TOLERANCE)) & compared
    return Match(found, compared, contradicted, ambiguous)


def _refusal(match: Match, ids: pd.Series[str], own: pd.Series[str], file: Place) -> TomztabError:
    in_table, compared = int((match.features >= 0).sum()), int(match.compared.sum())
    if in_table:
        counts = (
            f"{in_table:,} of its {counted(len(ids), 'row')} have an id of the table, and {match.agreeing:,} of "
            f"the {compared:,} that can be compared agree with that feature in m/z and retention time "
            f"({_LEAST_AGREEMENT:.0%} must)."
        )
    else:
        counts = (
            f"none of its {counted(len(ids), 'row')} has an id of the table. Its ids are "
            f"{listed(ids.dropna().unique(), 2)}, and the table's are {listed(own.dropna(), 2)}."
        )
    remedy = "Give the results for the spectra that were exported with this table, or leave the file out."
    has_unique_ids = ids.str.fullmatch(_UNIQUE_ID, na=False).any()
    if own.str.fullmatch(_OPENMS_ID, na=False).all():
        remedy = (
            "OpenMS's SiriusExport uses the ids of each run's featureXML: convert that featureXML, or convert the "
            "consensusXML made from it with --per-sample-columns."
            if has_unique_ids
            else "OpenMS's GNPSExport numbers the features of the consensusXML that it was given, so convert that very "
            "file, after any filtering. The m/z in the annotation file must confirm those numbers."
        )
    elif has_unique_ids:
        remedy = "These are ids of OpenMS, which its GNPS table lacks. Convert the consensusXML or featureXML instead."
    return TomztabError("annotations-mismatch", f"This file belongs to another table: {counts}", remedy, file)
