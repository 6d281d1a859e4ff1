"""The annotations CSV: the top matches of each row, and the scans that were matched."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd

from tomztab.plugin import (
    Floats,
    Integers,
    Mask,
    Peek,
    Place,
    Request,
    Table,
    TomztabError,
    listed,
    run_finder,
    usi_scans,
    whole_numbers,
)
from tomztab_mzmine.candidates import (
    ANALOG,
    LIBRARY,
    LIPID,
    LIPID_BY_MASS,
    LIPID_FRAGMENTS,
    LIPID_QUALITY,
    SCORE,
    joined,
    numbers,
    score_columns,
    texts,
)
from tomztab_mzmine.fields import Fields

MAX_MZ_DIFFERENCE = 1.5  # libraries round their precursors, and some give the m/z of an isotope peak
_QUERY = "opt_global_query_spectrum_usi"


def is_header(keys: list[str]) -> bool:
    return {"id", "compound_name", "score", "precursor_mz", "method"} <= {*keys}


def find_file(request: Request) -> Path | None:
    """The file of `-O annotations`, or else the first of `--annotations` that MZmine wrote."""
    if request.settings["annotations"] is not None:
        return Path(request.settings["annotations"])
    for path in filter(Path.is_file, request.options.annotations):
        with suppress(TomztabError):  # it is reported when the other annotation files are read
            if Peek(path, encoding=request.options.encoding).header(is_header):
                return path
    return None


def read_candidates(path: Path, request: Request, ids: pd.Series[str], mz: Floats, no_ms2: Mask) -> pd.DataFrame:
    """The file's matches, the best score first. `ids`, `mz` and `no_ms2` describe the rows of the feature table."""
    table = request.open_table(is_header, path)
    if not len(table):
        return joined([])
    features = _features(table, ids, request)
    # Version 4.10 added this column. It also added analog matches, and gives lipids a score that needs no fragment.
    is_recent = "isomeric_smiles" in table
    fields = Fields(table)
    frame = fields.matches(fields.with_methods("method", SCORE + (LIPID_QUALITY if is_recent else LIPID_FRAGMENTS)))
    frame["feature"] = features
    precursors = numbers(frame, "theoretical_mz")
    differences = np.abs(np.where(precursors > 0, precursors, np.nan) - mz[features])
    differences[frame["kind"] == ANALOG] = np.nan
    _check_masses(features, differences, 0.1 if is_recent else 0.5, table)
    by_mass = (frame["kind"] == LIPID) & (no_ms2[features] | ~(numbers(frame, SCORE + LIPID_FRAGMENTS) > 0))
    analog = (frame["kind"] == LIBRARY) & (differences > MAX_MZ_DIFFERENCE) & is_recent
    frame["kind"] = frame["kind"].mask(by_mass, LIPID_BY_MASS).mask(analog, ANALOG)
    repeated = frame.duplicated()
    request.notices.info("annotation-repeated", "Annotations that repeat another were skipped.", count=repeated.sum())
    frame = frame[~repeated]
    return frame.iloc[np.argsort(-frame[score_columns(frame)].max(axis=1).to_numpy(np.float64), kind="stable")]


def _features(table: Table, ids: pd.Series[str], request: Request) -> Integers:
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


def _check_masses(features: Integers, differences: Floats, least_share: float, table: Table) -> None:
    """Row ids overlap between any two feature lists, so compare m/z values to see if the files belong together."""
    nearest = pd.Series(differences).groupby(features).min().dropna()
    if (nearest <= MAX_MZ_DIFFERENCE).sum() < least_share * len(nearest):
        message = "Most precursor m/z values are far from the m/z of the feature with the same id."
        remedy = "Export both files from the same feature list."
        raise TomztabError("companion-mismatch", message, remedy, table.place(column="precursor_mz"))


def stored_links(candidates: pd.DataFrame, runs: Sequence[str], path: Path, request: Request) -> pd.DataFrame | None:
    """The scans that the file names for its matches, as the `links` of `build_study`."""
    queries = texts(candidates, _QUERY).dropna()
    if not len(queries):
        return None
    find_run = run_finder(runs)
    links, unknown = [], set()
    for annotation, text in queries.items():
        for run, scans in filter(None, map(usi_scans, text.split(";"))):
            if (position := find_run(run)) is None:
                unknown.add(run)
            else:
                links += [(annotation, position, f"scan={scan}") for scan in scans]
    request.notices.warn(
        "link-run-unknown",
        f"The runs {listed(sorted(unknown))} are not among the table's samples, so their scans are not linked.",
        count=len(unknown),
        places=[Place(path.name, column="query_spectrum_usi")],
    )
    frame = pd.DataFrame(links, columns=["annotation", "run", "spectrum"])
    return frame.assign(feature=candidates["feature"].to_numpy()[frame["annotation"].to_numpy(np.int64)])
