"""The annotations CSV: the top matches of each row, and the scans that were matched."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tomztab.plugin import Place, Request, Table, TomztabError, listed, run_finder, usi_scans, whole_numbers
from tomztab_mzmine import candidates
from tomztab_mzmine.blocks import Fields
from tomztab_mzmine.candidates import SCORE

_QUERY = "opt_global_query_spectrum_usi"
_MAX_MZ_DIFFERENCE = 1.5  # libraries round their precursors, and some give the m/z of an isotope peak


def is_header(keys: list[str]) -> bool:
    return {"id", "compound_name", "score", "precursor_mz", "method"} <= {*keys}


def add_companion(
    of_table: pd.DataFrame, request: Request, ids: pd.Series[str], mz: np.ndarray, samples: Sequence[str]
) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """The table's candidates together with those of `-O annotations`, and the spectrum links from that file."""
    if request.settings["annotations"] is None:
        return of_table, None
    table = request.open_table(is_header, request.settings["annotations"])
    if not len(table):
        return of_table, None
    features = _features(table, ids, request)
    fields = Fields(table)
    columns = fields.compound("compound_name")
    methods = table.text(fields.take("method"), to="identification_method")
    scores = table.numbers(fields.take("score"), to="id_confidence_measure")
    frame = pd.DataFrame({"feature": features, **columns, **fields.rest()})
    frame = candidates.with_methods(frame, methods, scores).iloc[np.argsort(-scores, kind="stable")]
    _check_masses(frame, mz, table)
    repeated = frame.duplicated()
    request.notices.info("annotation-repeated", "Annotations that repeat another were skipped.", count=repeated.sum())
    merged = _merged(frame[~repeated].reset_index(drop=True), of_table)
    return merged, _links(merged, samples, request) if _QUERY in merged else None


def _features(table: Table, ids: pd.Series[str], request: Request) -> np.ndarray:
    """The row of the feature table that each line annotates. Lines of other rows are skipped."""
    rows = pd.Series(np.arange(len(ids)), index=ids)
    found = whole_numbers(table.text("id", to="SME_ID_REFS")).map(rows[~rows.index.duplicated() & rows.index.notna()])
    unmatched = np.flatnonzero(found.isna())
    if len(unmatched) == len(table):
        remedy = "Export both files from the same feature list, and include the row ids in the table."
        message = "None of its ids matches a row of the feature table."
        raise TomztabError("companion-mismatch", message, remedy, table.place())
    message = "Skipped annotations of rows that are not in the feature table."
    request.notices.warn("annotation-skipped", message, count=len(unmatched), places=map(table.place, unmatched))
    table.keep_rows(found.notna())
    return found.dropna().to_numpy(np.int64)


def _check_masses(frame: pd.DataFrame, mz: np.ndarray, table: Table) -> None:
    """Row ids overlap between any two feature lists, so compare m/z values to see if the files belong together."""
    differences = (frame["theoretical_mz"].where(lambda stated: stated > 0) - mz[frame["feature"]]).dropna().abs()
    if 2 * (differences > _MAX_MZ_DIFFERENCE).sum() > len(differences):
        message = "Most precursor m/z values are far from the m/z of the feature with the same id."
        remedy = "Export both files from the same feature list."
        raise TomztabError("companion-mismatch", message, remedy, table.place(column="precursor_mz"))


def _merged(of_companion: pd.DataFrame, of_table: pd.DataFrame) -> pd.DataFrame:
    """A match that is in both files becomes one candidate, with the values from both."""
    if not len(of_table):
        return of_companion
    both = candidates.joined([of_companion, of_table])
    key = both["feature"].astype(str) + both["method"].map(str) + both["name"].fillna("")
    first = pd.Series(both.index, index=key).groupby(level=0).transform("min").to_numpy()
    same = np.where((both.index >= len(of_companion)) & (first < len(of_companion)), first, both.index)
    merged = both.groupby(same).first().reset_index(drop=True)
    for name in ("ms_level", *candidates.EVIDENCE):
        merged[name] = both[name].astype(np.float64).groupby(same).max().to_numpy()
    # Without `rank`, the candidates are ranked by their scores.
    return (
        merged.drop(columns="rank", errors="ignore") if any(str(name).startswith(SCORE) for name in merged) else merged
    )


def _links(merged: pd.DataFrame, samples: Sequence[str], request: Request) -> pd.DataFrame:
    find_run = run_finder(samples)
    links, unknown = [], set()
    for annotation, text in merged[_QUERY].dropna().items():
        for run, scans in filter(None, map(usi_scans, text.split(";"))):
            if (position := find_run(run)) is None:
                unknown.add(run)
            else:
                links += [(annotation, position, f"scan={scan}") for scan in scans]
    request.notices.warn(
        "link-run-unknown",
        f"The runs {listed(sorted(unknown))} are not among the table's samples, so their scans are not linked.",
        count=len(unknown),
        places=[Place(request.settings["annotations"].name, column="query_spectrum_usi")],
    )
    frame = pd.DataFrame(links, columns=["annotation", "run", "spectrum"])
    return frame.assign(feature=merged["feature"].to_numpy()[frame["annotation"].to_numpy(np.int64)])
