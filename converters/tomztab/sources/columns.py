"""For tables whose sample columns have no mark of their own: which columns are samples, and the per-sample rest."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping

import numpy as np
import pandas as pd

from tomztab.base.diagnostics import TomztabError, listed
from tomztab.model.columns import opt_name
from tomztab.model.names import name_key
from tomztab.sources.contract import Request
from tomztab.tabular.derived import is_derived_column
from tomztab.tabular.table import Table

# Columns of numbers that describe a feature, as `name_key`s.
_OF_A_FEATURE = re.compile(
    r"ri|(?:kovats|retention)(?:index|time)\w*|kovats|rt(?:min|max|med|sec|s)?|mz(?:min|max|med)?|ccs|drifttime"
    r"|(?:feature|peak|row|compound|metabolite|alignment|pubchem|chemspider|comp|chem)?c?id|index|npeaks|score|charge"
    r"|(?:exact|neutral|monoisotopic|quant)?mass(?:da)?|mw|molecularweight|(?:mass)?(?:error)?ppm|masserror|msi(?:level)?"
    r"|unnamed\d+"
)


def may_be_sample(name: str) -> bool:
    """False for an empty name, a statistic, and a property of features such as `RI`, `mass` or `row ID`."""
    return bool(name) and not _OF_A_FEATURE.fullmatch(name_key(name)) and not is_derived_column(name)


def sample_columns(table: Table, columns: Iterable[int]) -> list[int]:
    """Those that can be a sample by their name and by their cells."""
    return numeric_columns(table, (column for column in columns if _has_sample_name(table, column)))


def _has_sample_name(table: Table, column: int) -> bool:
    if table.keys[column] in ("p", "q"):  # samples are also lettered, and no probability exceeds 1
        return bool((table.numbers(column, lenient=True) > 1).any())
    return may_be_sample(table.names[column])


def numeric_columns(table: Table, columns: Iterable[int]) -> list[int]:
    """Those that can hold a sample: not mostly text, and not both unnamed and empty.

    A column with a few words among its numbers is included, so that reading it reports their places.
    """
    return [column for column in columns if _holds_numbers(table, column)]


def _holds_numbers(table: Table, column: int) -> bool:
    try:
        values = table.numbers(column)
    except TomztabError as error:
        if error.code not in ("not-a-number", "ambiguous-number"):
            raise
        return error.code == "ambiguous-number" or table.is_numeric(column)
    return not (table.is_unnamed(column) and np.isnan(values).all())


def report_non_samples(request: Request, table: Table, columns: Iterable[int], samples: Collection[int]) -> None:
    """Name those of the columns that are not among `samples`. Numbers between two samples need a look, so they warn."""
    others = [column for column in sorted(set(columns) - set(samples)) if not table.is_unnamed(column)]
    among = range(min(samples, default=0), max(samples, default=0))
    is_doubtful = any(column in among and table.is_numeric(column) for column in others)
    names = listed((table.names[column] for column in others), 10)
    message = f"The columns {names} are not samples, judging by their names or their text."
    remedy = "If one is a sample, rename it or remove the text from it."
    report = request.notices.warn if is_doubtful else request.notices.info
    report("not-a-sample", message, remedy=remedy, count=len(others))


class PerSampleColumns:
    """Each sample's further columns, such as a peak rating. They are written only with `--per-sample-columns`.

    `columns` gives, by a column's position, its assay's position and what it holds. Make this before the first cell
    is read, so that unwanted columns are never loaded.
    """

    def __init__(self, request: Request, table: Table, columns: Mapping[int, tuple[int, str]]) -> None:
        self._table = table
        self._columns = columns if columns and request.options.per_sample_columns else {}
        if not self._columns:
            table.leave_out(columns, "it holds a further value for one sample; --per-sample-columns keeps it")

    def carry(self) -> dict[str, pd.Series[str]]:
        """The wanted columns as `opt_assay[n]_` columns, to add to the features."""
        carried: dict[str, pd.Series[str]] = {}
        for column, (assay, content) in self._columns.items():
            name = opt_name(content, carried, f"assay[{assay + 1}]")
            carried[name] = self._table.carry(column, name)
        return carried
