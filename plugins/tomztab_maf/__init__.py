"""MetaboLights' metabolite assignment files (MAF). People fill them in by hand, so any cell may hold anything."""

from __future__ import annotations

import numpy as np

from tomztab.plugin import (
    Floats,
    Peek,
    Place,
    Request,
    Source,
    SourceOption,
    Study,
    Table,
    TomztabError,
    build_study,
    listed,
    may_be_sample,
    report_non_samples,
    sample_columns,
    terms,
)
from tomztab_maf.cells import MISSING, Cells, read_ions
from tomztab_maf.identities import read_candidates, read_reliabilities

__all__ = ["MafSource"]

_SUMMARY = "smallmolecule_abundance_sub"
_FIXED = {
    *("database_identifier", "identifier", "chemical_formula", "smiles", "inchi", "metabolite_identification"),
    *("description", "mass_to_charge", "fragmentation", "modifications", "charge", "retention_time", "taxid"),
    *("species", "database", "database_version", "reliability", "uri", "search_engine", "search_engine_score"),
    *(_SUMMARY, "smallmolecule_abundance_stdev_sub", "smallmolecule_abundance_std_error_sub"),
    *("chemical_shift", "multiplicity"),
}


class MafSource(Source):
    name = "maf"
    title = "MetaboLights metabolite assignment file (MAF)"
    looks_for = f"the columns '{_SUMMARY}' and 'chemical_formula'"
    options = (SourceOption("software", "The tool that found the features, with its version."),)

    def detect(self, peek: Peek) -> float:
        return 0.8 if _is_header(peek.header(_SUMMARY) or []) else 0.0

    def read(self, request: Request) -> Study:
        _refuse_other_tables(request.peek())
        table = request.open_table(_SUMMARY)
        added = [column for column, key in enumerate(table.keys) if key not in _FIXED]
        further = [column for column in added if column > table.keys.index(_SUMMARY)]
        further = added if table.keys[0] not in _FIXED and not further else further  # the columns were reordered
        table.expect_numbers(column for column in further if may_be_sample(table.names[column]))
        _refuse_nmr(table)
        table.skip_totals()  # a row without an m/z would become a molecule
        cells = Cells(table, request)
        features = read_ions(cells) | {"reliability": (levels := read_reliabilities(cells))}
        candidates = read_candidates(cells, levels)
        assays, abundances = _samples(table, further, request)
        study = build_study(
            request,
            software=terms.ANALYSIS_SOFTWARE.with_value(request.settings["software"] or terms.NOT_REPORTED.name),
            features=features | cells.unread | table.carry_rest(cells.unread),
            abundances=abundances,
            assays=assays,
            annotations=candidates,
        )
        study.metadata.quantification_method = terms.NOT_REPORTED  # LC, GC, imaging and infusion all look alike
        return study


def _is_header(keys: list[str]) -> bool:
    # mzTab's own header of molecules starts with its prefix.
    return "chemical_formula" in keys and keys[0] != "smh"


def _refuse_other_tables(peek: Peek) -> None:
    if not _is_header(peek.header(_SUMMARY) or []):
        message = f"This is not a metabolite assignment file: it lacks {MafSource.looks_for}."
        remedy = "Convert the study's m_*.tsv file, or leave --from out."
        raise TomztabError("no-header", message, remedy, Place(peek.name))


def _refuse_nmr(table: Table) -> None:
    """A file may have the columns of both techniques. Then the filled ones count."""
    shifts, masses = (table.text(table.find(name)).count() for name in ("chemical_shift", "mass_to_charge"))
    if (shifts and not masses) or ("chemical_shift" in table and "mass_to_charge" not in table):
        message = "This assignment file holds NMR data, which mzTab-M does not describe."
        remedy = "Convert the m_*.tsv file of a mass spectrometry assay."
        raise TomztabError("wrong-export", message, remedy, table.place())


def _samples(table: Table, further: list[int], request: Request) -> tuple[list[str], Floats]:
    """The columns after the fixed ones that hold only numbers and marks for missing values."""
    lettered = sample_columns(table, (column for column in further if len(table.names[column]) == 1))
    samples, doubtful = [], []
    for column in further:
        if column not in lettered and not may_be_sample(table.names[column]):
            continue
        if not len(words := _rows_with_words(table, column)):
            samples.append(column)
        elif table.is_numeric(column):
            doubtful.append((column, words[0]))
    report_non_samples(request, table, set(further) - {column for column, _ in doubtful}, samples)
    message = (
        f"The columns {listed(table.names[each] for each, _ in doubtful)} hold some text, so they are not samples."
    )
    remedy = "If they are samples, correct or empty those cells."
    places = (table.place(row, column) for column, row in doubtful)
    request.notices.warn("not-a-sample", message, remedy=remedy, count=len(doubtful), places=places)

    values = np.full((len(table), len(samples) or 1), np.nan, order="F")
    for number, column in enumerate(samples):
        values[:, number] = table.numbers(column, to=f"abundance_assay[{number + 1}]", lenient=True)
    if np.isnan(values).all():
        stand_in = "" if samples else " One empty assay is written, since mzTab-M needs one."
        message = f"The file holds no abundances.{stand_in}"
        request.notices.warn("no-abundances", message, remedy="Look for them among the study's derived files.")
    return [table.names[column] for column in samples] or [terms.NOT_REPORTED.name], values


def _rows_with_words(table: Table, column: int) -> np.ndarray:
    try:
        table.numbers(column)
    except TomztabError as error:
        if error.code != "not-a-number":
            raise
        is_filled = table.text(column, missing=MISSING).notna().to_numpy()
        return np.flatnonzero(is_filled & np.isnan(table.numbers(column, lenient=True)))
    return np.empty(0, dtype=np.int64)
