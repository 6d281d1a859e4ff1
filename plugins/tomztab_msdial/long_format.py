"""The long format of version 5: PeakValues has a row for each feature and file, PeakMaster describes the features.

The console's `.qa.tsv` is laid out like PeakValues, and its `.mdalign` serves as the PeakMaster.
"""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd

from tomztab.plugin import (
    Floats,
    Injection,
    Peaks,
    Peek,
    Place,
    Request,
    Study,
    Table,
    TomztabError,
    build_study,
    listed,
    opt_name,
    terms,
    whole_numbers,
)
from tomztab_msdial.columns import ID, MZ, Columns, has_any, keys_of, report_unused, spellings
from tomztab_msdial.features import build, select_rows, software
from tomztab_msdial.quantity import Quantity, normalised
from tomztab_msdial.samples import LABELS, find_samples, injection, with_whole_numbers
from tomztab_msdial.wide_tables import ALIGNMENT_SIGNS

_MEASUREMENTS = ("Height", "Area", "Normalized height", "Normalized area", "RT", "MZ", "SN")
_MAX_MZ_DIFFERENCE = 0.5

_QUANTITIES: tuple[Quantity, ...] = ("area", "height")
_PER_SAMPLE = "it is per sample; --per-sample-columns carries it"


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
        options = ("standards", "group_adducts", "mobility_unit", "mobility_parents")
        report_unused(request, "it needs the PeakMaster file", *options)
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
    table = request.open_table(spellings(ALIGNMENT_SIGNS), path)
    wide = find_samples(table, request.notices)
    samples = [*wide.positions, *wide.statistics] if wide.has_sample_rows else []
    table.leave_out(samples, "the abundances are read from the long table")
    return Columns(table, request, samples)


def _join(values: PeakValues, master: Columns, request: Request) -> None:
    """Bring the values into the order of the master's rows."""
    table, remedy = master.table, "Use the files of the same export, with all their rows."
    listed_ids = whole_numbers(master.text(*ID)).dropna()
    if listed_ids.duplicated().any():
        row = listed_ids.index[listed_ids.duplicated()][0]
        message = f"The id {listed([listed_ids[row]])} occurs twice, so its values cannot be assigned to one feature."
        raise TomztabError("companion-mismatch", message, remedy, table.place(row))
    unmatched = values.ids[~values.ids.isin(listed_ids)]
    if len(unmatched) == len(values.ids):
        message = "None of its ids matches a row of the long table."
        raise TomztabError("companion-mismatch", message, remedy, table.place())
    message = f"The ids {listed(unmatched)} have values, but no row that describes them, and were skipped."
    request.notices.warn("row-skipped", message, remedy=remedy, count=len(unmatched), places=[table.place()])
    select_rows(master, request)
    ids = whole_numbers(master.text(*ID))
    empty = np.flatnonzero(~ids.isin(values.ids))
    message = "Features have no rows with values, so their abundances are null."
    request.notices.warn("feature-without-values", message, count=len(empty), places=map(table.place, empty))
    values.arrange(ids)


def _check_masses(peaks: Peaks, master: Columns) -> None:
    """Ids overlap between any two exports, so compare the m/z values to see if the files belong together."""
    if peaks.mz is not None:
        differences = np.abs(_row_means(peaks.mz) - master.numbers(*MZ))
        if (differences > _MAX_MZ_DIFFERENCE).sum() > (differences <= _MAX_MZ_DIFFERENCE).sum():
            message = "Most m/z values are far from those of the long table's rows with the same id."
            raise TomztabError("companion-mismatch", message, "Use the files of the same export.", master.table.place())


def _mean_features(values: PeakValues, peaks: Peaks, request: Request) -> dict[str, object]:
    remedy = "Put the PeakMaster file beside it, or name it with -O peak_master=FILE."
    if peaks.mz is None:
        message = "This long table of MS-DIAL has no m/z values, and its PeakMaster file was not found."
        raise TomztabError("companion-missing", message, remedy, Place(request.path.name))
    message = "Without a PeakMaster file there are no names; m/z and retention time are the means over the samples."
    request.notices.assume("features-averaged", message, remedy=remedy, level="warning")
    times = {} if peaks.rt is None else {"rt": _row_means(peaks.rt).round(3)}
    return {"id": values.ids, "mz": _row_means(peaks.mz).round(6), **times}


def _row_means(matrix: Floats) -> Floats:
    return pd.DataFrame(matrix).mean(axis=1).to_numpy(np.float64)


class PeakValues:
    """The long table. `ids` and `files` are in order of appearance; `first_rows` has each file's first row."""

    def __init__(self, table: Table, request: Request) -> None:
        self.table, self.columns, self._request = table, Columns(table, request), request
        self._measure, self.quantity, self.is_normalised = self._choose_measure()
        for name in ("ID", "File"):
            table.skip_rows_without(name)
        if not len(table):
            raise TomztabError("no-features", "The file holds no features.", "Export it again.", table.place())
        features, ids = pd.factorize(whole_numbers(table.text("ID", to=terms.SOURCE_ID)))
        files, names = pd.factorize(table.text("File", to="assay"))
        self.ids, self.files = pd.Series(ids), list(names)
        self.first_rows = np.unique(files, return_index=True)[1]
        self._refuse_repeats(features * len(names) + files)
        if len(ids) * len(names) > max(10**6, 100 * len(table)):
            message = f"{len(ids):,} ids and {len(names):,} files share only {len(table):,} rows."
            raise TomztabError("bad-long-table", message, "Check the columns 'ID' and 'File'.", table.place())
        # The table's row for each feature and file; -1 where there is none.
        self._rows = np.full((len(ids), len(names)), -1)
        self._rows[features, files] = np.arange(len(table))

    @property
    def keeps_file_order(self) -> bool:
        """Whether every feature lists the files in the same order. If not, the rows were sorted."""
        return all((np.diff(rows[rows >= 0]) > 0).all() for rows in self._rows[:: len(self._rows) // 1000 + 1])

    def arrange(self, ids: pd.Series[str]) -> None:
        """Make all later results have one row for each of these features, in this order."""
        positions = pd.Index(self.ids).get_indexer(pd.Index(ids))
        self._rows, self.ids = np.where(positions[:, np.newaxis] >= 0, self._rows[positions], -1), ids

    def abundances(self) -> Floats:
        return self._matrix(self.table.numbers(self._measure, to="abundance_assay"))

    def peaks(self) -> Peaks:
        mz, rt = (self._positive(*names) for names in (("MZ",), ("RT", "RT (min)")))
        return Peaks(mz=mz, rt=None if rt is None else self._request.seconds(rt, "minutes"))

    def further_columns(self) -> dict[str, pd.Series[str]]:
        """The columns not read so far, if they were asked for, as one optional column for each file."""
        further: dict[str, pd.Series[str]] = {}
        if not self._request.options.per_sample_columns:
            self.table.leave_out(self.table.unsettled(), _PER_SAMPLE)
        for position in self.table.unsettled():
            cells = self.table.carry(position, opt_name(self.table.names[position], scope="assay[n]"))
            for number, rows in enumerate(self._rows.T, 1):
                name = opt_name(self.table.names[position], further, f"assay[{number}]")
                further[name] = pd.Series(cells.array.take(rows, allow_fill=True))
        return further

    def _choose_measure(self) -> tuple[int, Quantity, bool]:
        asked = self._request.options.quantity
        for quantity in sorted(_QUANTITIES, key=lambda quantity: quantity != asked):
            if (position := self.columns.find(quantity)) is not None:
                return position, quantity, False
        for quantity in sorted(_QUANTITIES, key=lambda quantity: quantity != asked):
            if (position := self.columns.find(f"Normalized {quantity}")) is not None:
                return position, quantity, True
        message = f"The table has {listed(self.table.names, 8)}, and neither 'Height' nor 'Area': no abundances."
        raise TomztabError("no-abundances", message, "Export it again with one of them.", self.table.place())

    def _refuse_repeats(self, pairs: np.ndarray) -> None:
        repeated = pd.Index(pairs).duplicated()
        if repeated.any():
            remedy = "Remove the row, or rename files that have the same name."
            message = "An earlier row has the same ID and file."
            raise TomztabError("bad-long-table", message, remedy, self.table.place(repeated.argmax()))

    def _positive(self, *names: str) -> Floats | None:
        if not self.columns.has(*names):
            return None
        values = self.columns.numbers(*names)
        return self._matrix(np.where(values > 0, values, np.nan))

    def _matrix(self, values: Floats) -> Floats:
        return np.asarray(np.append(values, np.nan)[self._rows])


def describe_files(values: PeakValues, file_master: Path | None, request: Request) -> list[Injection]:
    inline = {label: values.columns.find(label) for label in LABELS if values.columns.has(label)}
    properties = {
        label: _cells(values.table, place).iloc[values.first_rows].tolist() for label, place in inline.items()
    }
    if file_master is None:
        if len(properties) == 1:
            message = "No FileMaster file was found, so the samples have no file type, injection order or batch."
            request.notices.info("file-master-missing", message, remedy="Name it with -O file_master=FILE.")
    elif values.keeps_file_order:
        properties = _of_master(request.open_table("Class", file_master), properties["Class"]) | properties
        message = f"The rows of {file_master.name}, which names no file, were matched to the files by their order."
        request.notices.assume("files-by-order", message)
    else:
        message = f"The table was re-sorted, so the rows of {file_master.name} cannot be matched to the files."
        request.notices.warn("file-master-unused", message, remedy="Convert the file as MS-DIAL wrote it.")
    properties = with_whole_numbers(properties)
    return [
        injection(name, {label: cells[number] for label, cells in properties.items()})
        for number, name in enumerate(values.files)
    ]


def _of_master(table: Table, classes: list[str]) -> dict[str, list[str]]:
    named = [place for place in range(len(table.names)) if not table.is_unnamed(place)]
    if _cells(table, table.find("Class")).tolist() != classes:
        message = f"Its {len(table)} rows do not have the classes of the long table's {len(classes)} files, in order."
        remedy = "Use the files of the same export, as MS-DIAL wrote them."
        raise TomztabError("companion-mismatch", message, remedy, table.place(column="Class"))
    return {table.names[place]: _cells(table, place).tolist() for place in named}


def _cells(table: Table, position: int | None) -> pd.Series[str]:
    return table.text(position, to="sample-custom", missing=[""]).fillna("")
