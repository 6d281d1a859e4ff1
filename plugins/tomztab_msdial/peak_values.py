"""A table with a row for each feature and file, as matrices of features x files."""

from __future__ import annotations

import numpy as np
import pandas as pd

from tomztab.plugin import Peaks, Request, Table, TomztabError, listed, opt_name, terms, whole_numbers
from tomztab_msdial.columns import Columns, Floats
from tomztab_msdial.quantity import Quantity

_QUANTITIES: tuple[Quantity, ...] = ("area", "height")
_PER_SAMPLE = "it is per sample; --per-sample-columns carries it"


class PeakValues:
    """`ids` and `files` are in the order of their first rows; `first_rows` are those of the files."""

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
        """Whether every feature lists the files in one order, which sorting by a value would upset."""
        return all((np.diff(rows[rows >= 0]) > 0).all() for rows in self._rows[:: len(self._rows) // 1000 + 1])

    def arrange(self, ids: pd.Series[str]) -> None:
        """From now on, give the rows of these features."""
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
            remedy = "Remove the row, or give files of one name different names."
            message = "An earlier row has the same ID and file."
            raise TomztabError("bad-long-table", message, remedy, self.table.place(repeated.argmax()))

    def _positive(self, *names: str) -> Floats | None:
        if not self.columns.has(*names):
            return None
        values = self.columns.numbers(*names)
        return self._matrix(np.where(values > 0, values, np.nan))

    def _matrix(self, values: Floats) -> Floats:
        return np.asarray(np.append(values, np.nan)[self._rows])
