"""The long format of version 5: PeakValues has a row for each feature and file, PeakMaster describes the features.

The console's `.qa.tsv` is laid out like PeakValues, and its `.mdalign` serves as the PeakMaster.
"""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd

from tomztab.plugin import Peaks, Peek, Place, Request, Study, TomztabError, build_study, listed, whole_numbers
from tomztab_msdial import alignment
from tomztab_msdial.columns import ID, MZ, Columns, Floats, has_any, keys_of, spellings
from tomztab_msdial.features import build, select_rows, software
from tomztab_msdial.file_master import describe_files
from tomztab_msdial.peak_values import PeakValues
from tomztab_msdial.quantity import normalised
from tomztab_msdial.sample_rows import find_samples

_MEASUREMENTS = ("Height", "Area", "Normalized height", "Normalized area", "RT", "MZ", "SN")
_MOST_MZ_DIFFERENCE = 0.5


def is_export(peek: Peek) -> bool:
    keys = keys_of(peek, ["Class"])
    # A sample sheet may have the three names too, but no measurements.
    return {"id", "file", "class"} <= {*keys} and has_any(keys, *_MEASUREMENTS)


def read(request: Request) -> Study:
    values = PeakValues(request.open_table("Class"), request)
    file_master = request.settings["file_master"] or _beside(request.path, "PeakValues", "FileMaster")
    samples = describe_files(values, file_master, request)
    master_path = (
        request.settings["peak_master"]
        or _beside(request.path, "PeakValues", "PeakMaster")
        or _beside(request.path, ".qa.tsv", ".mdalign")
    )
    if master_path is None:
        abundances, peaks = values.abundances(), values.peaks()
        return build_study(
            request,
            software=software(request),
            features=_mean_features(values, peaks, request) | values.further_columns(),
            abundances=abundances,
            assays=samples,
            quantity=normalised(values.quantity, values.columns) if values.is_normalised else values.quantity,
            peaks=peaks,
        )
    columns = _open_master(request, master_path)
    request.notices.assume("files-joined", f"The features of {master_path.name} were joined to {request.path.name}.")
    _join(values, columns, request)
    abundances, peaks = values.abundances(), values.peaks()
    _check_masses(peaks, columns)
    quantity = normalised(values.quantity, columns) if values.is_normalised else values.quantity
    return build(request, columns, abundances, samples, quantity, peaks, values.further_columns())


def _beside(path: Path, own: str, other: str) -> Path | None:
    """The file of the same export, whose name differs in one word."""
    found = path.with_name(path.name.replace(own, other, 1))
    return found if found != path and found.is_file() else None


def _open_master(request: Request, path: Path) -> Columns:
    table = request.open_table(spellings(alignment.SIGNS), path)
    wide = find_samples(table, request.notices)
    samples = [*wide.positions, *wide.statistics] if wide.vouched_for else []
    table.leave_out(samples, "the abundances are read from the long table")
    return Columns(table, request, samples)


def _join(values: PeakValues, master: Columns, request: Request) -> None:
    """Bring the values into the order of the master's rows."""
    table, remedy = master.table, "Use the files of one export, with all their rows."
    listed_ids = whole_numbers(master.text(*ID)).dropna()
    if listed_ids.duplicated().any():
        row = listed_ids.index[listed_ids.duplicated()][0]
        message = f"The id {listed([listed_ids[row]])} occurs twice, so its values cannot be told apart."
        raise TomztabError("companion-mismatch", message, remedy, table.place(row))
    strays = values.ids[~values.ids.isin(listed_ids)]
    if len(strays) == len(values.ids):
        raise TomztabError("companion-mismatch", "No id is that of a row with values.", remedy, table.place())
    message = f"The ids {listed(strays)} have values, but no row that describes them, and were skipped."
    request.notices.warn("row-skipped", message, remedy=remedy, count=len(strays), places=[table.place()])
    select_rows(master, request)
    ids = whole_numbers(master.text(*ID))
    empty = np.flatnonzero(~ids.isin(values.ids))
    message = "Features have no rows with values, so their abundances are null."
    request.notices.warn("feature-without-values", message, count=len(empty), places=map(table.place, empty))
    values.arrange(ids)


def _check_masses(peaks: Peaks, master: Columns) -> None:
    """Any two exports share their ids; the m/z values, if exported, tell whether the files belong together."""
    if peaks.mz is not None:
        differences = np.abs(_row_means(peaks.mz) - master.numbers(*MZ))
        if (differences > _MOST_MZ_DIFFERENCE).sum() > (differences <= _MOST_MZ_DIFFERENCE).sum():
            message = "Most m/z values are far from those of the long table's rows with the same id."
            raise TomztabError("companion-mismatch", message, "Use the files of one export.", master.table.place())


def _mean_features(values: PeakValues, peaks: Peaks, request: Request) -> dict[str, object]:
    remedy = "Put the PeakMaster file beside it, or name that with -O peak_master=FILE."
    if peaks.mz is None:
        message = "This long table of MS-DIAL has no m/z values, and its PeakMaster file was not found."
        raise TomztabError("companion-missing", message, remedy, Place(request.path.name))
    message = "Without a PeakMaster file there are no names; m/z and retention time are the means over the samples."
    request.notices.assume("features-averaged", message, remedy=remedy, level="warning")
    times = {} if peaks.rt is None else {"rt": _row_means(peaks.rt).round(3)}
    return {"id": values.ids, "mz": _row_means(peaks.mz).round(6), **times}


def _row_means(matrix: Floats) -> Floats:
    return pd.DataFrame(matrix).mean(axis=1).to_numpy(np.float64)
