"""The abundances: in the table itself, after the class counts, or in a second file."""

from __future__ import annotations

import re
from itertools import takewhile

import numpy as np
import pandas as pd

from tomztab.plugin import (
    Floats,
    Request,
    Table,
    TomztabError,
    UsageError,
    listed,
    may_be_sample,
    name_key,
    numeric_columns,
    report_non_samples,
    run_stem,
    sample_columns,
    whole_numbers,
)

_TO = "abundance_assay[{}]"
_USUAL_CLASSES = 12
_CAMERA = ("isotopes", "adduct", "adducts", "pcgroup", "peakgroup")
# As `name_key`s, which R's way of rewriting a header does not change.
_NOT_SAMPLES = re.compile(
    r"(?:mz|rt)(?:med|min|max)?|npeaks|name(?:custom)?|rownames|metlin(?:msms)?|peakidx|mslevel|featureidx|featuregroup"
    r"|fold|tstat|pvalue|anova|updown|maxint|usernotes"
    r"|rowid|annotationnetworknumber|bestion|identifiedbyn|partners|neutralmmass|correlationgroupid|automs2verify"
)
_ONLINE_STATISTIC = re.compile(r"(?:mean|sd)\d*|.+[._ ](?:mean|sd)")
_SUMMARY = re.compile(r"(?:.+_)?(?:count|perc|rsd)")  # featureSummary(), for all samples and for each class


def is_online(table: Table) -> bool:
    """Whether XCMS Online wrote the table."""
    return "featureidx" in table or "maxint" in table


def open_samples(table: Table, request: Request) -> OwnColumns | Matrix:
    """Decide where the abundances are, before any cell is read."""
    if (request.settings["classes"] or 0) < 0:
        raise UsageError("bad-option", "-O classes cannot be negative.", "Give the number of class count columns.")
    if path := request.second_input(request.settings["matrix"], "variableMetadata", "dataMatrix"):
        if request.settings["classes"] is not None:
            request.notices.info("option-unused", f"-O classes had no effect: the samples are those of {path.name}.")
        return Matrix(request.open_table(path=path), table, request)
    # Later steps of Workflow4Metabolomics add statistics under any name, which would pass for samples.
    is_w4m = "namecustom" in table or "variablemetadata" in (table.keys[0] + request.path.name).lower()
    if is_w4m and request.settings["classes"] is None:
        raise _no_matrix(table)
    return OwnColumns(table, request)


def _no_matrix(table: Table) -> TomztabError:
    message = "The table describes features, but their abundances are missing: XCMS keeps them in a data matrix."
    remedy = (
        "Give the dataMatrix or featureValues file with -O matrix=FILE. "
        "If this table does hold the samples, give the number of class count columns before them as -O classes=N."
    )
    return TomztabError("no-abundances", message, remedy, table.place())


class OwnColumns:
    """The columns after the m/z, times and `npeaks`: a count for each sample class, then the samples."""

    def __init__(self, table: Table, request: Request) -> None:
        self._table, self._request = table, request
        first = 1 + max(table.find(name) or 0 for name in ("mzmax", "rtmax", "npeaks"))
        before_camera = takewhile(lambda column: table.keys[column] not in _CAMERA, range(first, len(table.keys)))
        self._columns = [column for column in before_camera if not self._has_known_name(column)]
        # The counts and statistics are also needed as text, which would cost a second pass over the file.
        table.expect_numbers(each for each in self._columns[_USUAL_CLASSES:] if may_be_sample(table.names[each]))

    def _has_known_name(self, column: int) -> bool:
        key = self._table.keys[column]
        is_statistic = is_online(self._table) and _ONLINE_STATISTIC.fullmatch(key)
        is_summary = "multi_perc" in self._table and _SUMMARY.fullmatch(key)
        return bool(is_statistic or is_summary or _NOT_SAMPLES.fullmatch(name_key(key)))

    def read(self, ids: pd.Series[str]) -> tuple[list[str], Floats]:
        """The samples' names, and features x samples."""
        table, request, classes = self._table, self._request, self._request.settings["classes"]
        rest = self._columns[self._count_classes() if classes is None else classes :]
        samples = sample_columns(table, rest)
        # R's merge() may put the samples first. There, only a raw file's name shows that a column is one.
        samples = samples or numeric_columns(table, (n for n, name in enumerate(table.names) if run_stem(name) != name))
        if not samples:
            raise _no_matrix(table)
        if classes is None:
            self._report_classes([each for each in self._columns if each not in rest], samples[0])
        report_non_samples(request, table, rest, samples)
        return [table.names[column] for column in samples], table.matrix(samples, to=_TO)

    def _report_classes(self, counts: list[int], first_sample: int) -> None:
        table, remedy = self._table, "If that is wrong, give -O classes=N."
        names = listed((table.names[each] for each in counts), 10)
        found = f"The columns {names} were taken as" if counts else "No column was taken for"
        message = f"{found} counts of sample classes. The first sample is {listed([table.names[first_sample]])}."
        self._request.notices.assume("classes-guessed", message, remedy=remedy)
        if counts and not (table.numbers(counts[-1], lenient=True) > 0).any():
            message = (
                f"The column {listed([table.names[counts[-1]]])} holds only 0. It was taken as the count of a class "
                "without peaks, but may be an empty sample."
            )
            remedy = f"Give -O classes={len(counts) - 1} if it is a sample, or -O classes={len(counts)} if it is not."
            self._request.notices.warn(
                "class-or-sample", message, remedy=remedy, places=[table.place(None, counts[-1])]
            )

    def _count_classes(self) -> int:
        """No name marks the counts. They are whole numbers, never missing, and together at most `npeaks`."""
        table = self._table
        # Where npeaks was cut away, a count is still at most the number of samples.
        left = table.numbers("npeaks") if "npeaks" in table else np.full(len(table), float(len(self._columns)))
        is_counted = ~np.isnan(left)  # a feature that was added by hand has neither npeaks nor counts
        for number, column in enumerate(self._columns):
            counts, name = table.numbers(column, lenient=True), table.names[column]
            left = left - counts
            fits = (counts % 1 == 0) & (counts >= 0) & ~(left < 0)
            is_count = fits.any() and np.all(fits | (np.isnan(counts) & ~is_counted))
            if not is_count or run_stem(name) != name or not ("npeaks" in table or counts.any()):
                return number
        return len(self._columns)


class Matrix:
    """A second file: the features' ids, then a column for each sample."""

    def __init__(self, matrix: Table, table: Table, request: Request) -> None:
        self._matrix, self._table, self._request = matrix, table, request
        self._columns = list(range(1, len(matrix.names)))
        if "mzmin" in matrix:
            message = "This file describes features; it is not their data matrix."
            raise TomztabError("matrix-mismatch", message, "Give the dataMatrix or featureValues file.", matrix.place())
        matrix.expect_numbers(self._columns)

    def read(self, ids: pd.Series[str]) -> tuple[list[str], Floats]:
        """The samples' names, and their values in the order of `ids`."""
        matrix = self._matrix
        theirs = whole_numbers(matrix.text(0, to="the feature that a row belongs to"))
        for table, own, others in ((self._table, ids, theirs), (matrix, theirs, ids)):
            _refuse(table, own, own.isna(), "A row has no feature id")
            _refuse(table, own, own.duplicated(), "Feature ids occur twice")
            _refuse(table, own, ~own.isin(others), "Features are in only one of the two files")
        samples = sample_columns(matrix, self._columns)
        report_non_samples(self._request, matrix, self._columns, samples)
        matrix.leave_out(sorted(set(self._columns) - set(samples)), "it is not a sample")
        values, rows = matrix.matrix(samples, to=_TO), pd.Index(theirs).get_indexer(pd.Index(ids))
        in_order = np.array_equal(rows, np.arange(len(rows)))
        return [matrix.names[column] for column in samples], values if in_order else values[rows]


def _refuse(table: Table, ids: pd.Series[str], faulty: pd.Series[bool], fault: str) -> None:
    if faulty.any():
        examples = listed(ids[faulty].dropna())
        message = f"{fault}{': ' if examples else ''}{examples}."
        remedy = "Export both files from one result, each with the feature ids (R's row names) in its first column."
        raise TomztabError("matrix-mismatch", message, remedy, table.place(faulty.to_numpy().argmax()))
