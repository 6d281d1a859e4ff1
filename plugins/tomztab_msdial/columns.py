"""The descriptive columns of MS-DIAL's tables: their names in every version, and how their cells are read."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable

import numpy as np
import pandas as pd

from tomztab.plugin import Floats, Peek, Request, Table, listed, name_key

# Each tuple holds the names of one column; the first that a table has is read.
ID = ("Alignment ID", "Peak ID")
MZ = ("Average Mz", "Quant mass", "Precursor m/z", "Model ion mz", "m/z")
RT = ("Average Rt(min)", "RT (min)", "Average Rt")
RETENTION_INDEX = ("Average RI", "Retention index")
MOBILITY = ("Average mobility", "Average drift time", "Mobility", "Drift time")
CCS = ("Average CCS", "CCS")
NAME = ("Metabolite name", "Title", "Name")
ADDUCT = ("Adduct type", "Adduct ion name", "Adduct ion", "Adduct")
ISOTOPE = ("Isotope", "Isotope tracking weight number")
TAG = "Annotation tag (VS1.0)"
REFERENCE_RUN = "Spectrum reference file name"
CURATION = "Post curation result"
EVIDENCE_SOURCE = "Evidence source"

SPECTRA = (
    *("MS1 isotopic spectrum", "MS1 isotopes", "MS1 spectrum"),
    *("MS/MS spectrum", "EI spectrum", "Spectrum"),
)
SPECTRUM_SCORES = (
    *("Total spectrum similarity", "Weighted dot product", "Dot product", "Simple dot product"),
    "Reverse dot product",  # the only one that version 4's GNPS table for ion mobility fills
)
SCORES = (
    *("Total score", *SPECTRUM_SCORES, "Fragment presence %", "Matched peaks percentage"),
    *("Matched peaks count", "m/z similarity", "RT similarity", "RI similarity", "CCS similarity"),
)
LIBRARY_VALUES = ("Reference RT", "Reference RI", "Reference CCS")
MATCH_FLAGS = (
    *("RT matched", "RI matched", "RT/RI matched", "CCS matched", "m/z matched"),
    *("MS/MS matched", "EI-MS matched"),
)
FEATURE_FLAGS = (
    *("MS/MS assigned", "MS/MS included", "Manually modified", "Mannually modified"),
    *("Manually modified for quantification", "Manually modified for annotation"),
)
DESCRIPTIVE = (
    *(*ID, *MZ, *RT, *RETENTION_INDEX, *MOBILITY, *CCS, *NAME, *ADDUCT, *ISOTOPE, TAG, REFERENCE_RUN, CURATION),
    *(*SPECTRA, *SCORES, *LIBRARY_VALUES, *MATCH_FLAGS, *FEATURE_FLAGS),
    *("Fill %", "Reference m/z", "Formula", "Ontology", "INCHIKEY", "SMILES", "LINK", "MSI level", "Comment"),
    *("Isotope tracking parent ID", "S/N average", "Ion mode", "Measured terms", EVIDENCE_SOURCE),
    *("Candidates found", "Candidates above threshold", "Candidates reference matched"),
)

# Spreadsheets write truth values in their own language.
TRUTH = {
    **dict.fromkeys(("true", "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar"), "true"),
    **dict.fromkeys(("false", "falsch", "faux", "falso", "onwaar"), "false"),
}
_FLAGS = TRUTH | {"1": "true", "0": "false"}
_NO_RECORD = "No record"
_NO_TEXT = ("", "null", "NULL", "NA", "N/A", "#N/A", "NaN", "nan", _NO_RECORD)
_NONE = -1  # in scores, library values, retention indices and mobilities


def spellings(names: Iterable[str]) -> list[str]:
    """These column names as MS-DIAL writes them, and as R or a script rewrites them."""
    return [spelt for name in names for spelt in (name, re.sub(r"\W", ".", name), name.replace(" ", "_"))]


def keys_of(peek: Peek, signs: Iterable[str]) -> list[str]:
    """The keys of the header that holds one of `signs`; none if there is no such header."""
    return [name_key(name) for name in peek.header(spellings(signs)) or ()]


def has_any(keys: Collection[str], *names: str) -> bool:
    return any(name_key(name) in keys for name in names)


class Columns:
    """A table's columns by name, without the samples, whose names may be anything."""

    def __init__(self, table: Table, request: Request, samples: Collection[int] = ()) -> None:
        self.table, self._notices = table, request.notices
        self._positions: dict[str, int] = {}
        self._texts: dict[tuple[int | None, int], pd.Series[str]] = {}
        for position in sorted(set(range(len(table.names))) - set(samples)):
            self._positions.setdefault(name_key(table.names[position]), position)
        spectra = [self._positions[name_key(name)] for name in SPECTRA if self.has(name)]
        if spectra and not request.options.peak_lists:  # before any cell is read: spectra are most of the file
            table.leave_out(spectra, "it is a peak list; --peak-lists carries it")

    def find(self, *names: str) -> int | None:
        return next((self._positions[each] for each in map(name_key, names) if each in self._positions), None)

    def has(self, *names: str) -> bool:
        return self.find(*names) is not None

    @property
    def is_gc(self) -> bool:
        return self.has("Quant mass", "Model ion mz", "EI spectrum")

    def text(self, *names: str, to: str = "") -> pd.Series[str]:
        position = self.find(*names)
        read = (position, len(self.table))  # rows may have been dropped since
        if read not in self._texts or (to and position is not None):
            self._texts[read] = self.table.text(position, to=to, missing=_NO_TEXT)
        return self._texts[read]

    def numbers(self, *names: str, to: str = "") -> Floats:
        """An optional column of numbers. Text in it, as in edited tables, gives a warning and not an error."""
        position = self.find(*names)
        values = self.table.numbers(position, to=to, lenient=True)
        if to and position is not None:
            cells = self.text(*names)
            words = np.flatnonzero(np.isnan(values) & cells.notna().to_numpy())
            self._notices.warn(
                "text-for-number",
                f"Text such as {listed(cells.iloc[words[:1]])} in a column of numbers was written as null.",
                remedy="Check that the header lines up with the rows.",
                count=len(words),
                places=(self.table.place(row, position) for row in words),
            )
        return np.where(values == _NONE, np.nan, values)

    def flag(self, *names: str) -> pd.Series[str]:
        """`true` or `false`, however it was saved; other text stays as it is."""
        return by_value(self.text(*names), lambda cell: _FLAGS.get(cell.lower(), cell))

    def comment_field(self, label: str) -> pd.Series[str]:
        """From version 5's comments, such as `Normalized unit: Intensity; Annotation method: MassBank`."""
        return by_value(self.text("Comment"), lambda cell: cell.partition(label)[2].split(";")[0].strip(": ") or None)

    def carry(self, name: str, *names: str) -> dict[str, pd.Series[str]]:
        """A column as the optional column `name`, unless it holds nothing."""
        if (position := self.find(*names)) is None:
            return {}
        cells = self.table.carry(position, name)
        return self._filled(position, name, cells.mask(cells == _NO_RECORD))

    def carry_number(self, name: str, *names: str) -> dict[str, pd.Series[str]]:
        if (position := self.find(*names)) is None:
            return {}
        known = self.table.numbers(position, lenient=True) != _NONE
        return self._filled(position, name, self.table.carry(position, name).where(known))

    def carry_flag(self, name: str, *names: str) -> dict[str, pd.Series[str]]:
        return {name: self.flag(*names)} if self.carry(name, *names) else {}

    def _filled(self, position: int, name: str, cells: pd.Series[str]) -> dict[str, pd.Series[str]]:
        if cells.count():
            return {name: cells}
        self.table.leave_out([position], "it is empty")
        return {}


def report_unused(request: Request, why: str, *options: str) -> None:
    """Say that these `-O` options had no effect, if they were given."""
    for name in filter(request.settings.get, options):
        request.notices.info("option-unused", f"-O {name} had no effect: {why}.", remedy="Leave the option out.")


def by_value(cells: pd.Series[str], change: Callable[[str], str | None]) -> pd.Series[str]:
    """For columns that repeat a few texts: `change` is called once for each."""
    codes, distinct = pd.factorize(cells)
    changed: pd.Series[str] = pd.Series([*map(change, distinct), None], dtype=cells.dtype)
    return changed.take(codes).set_axis(cells.index)
