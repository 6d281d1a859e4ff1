"""Any tool's feature table: a row for each feature, a column for each sample, and options that name the columns."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from tomztab.plugin import (
    Peek,
    Request,
    Source,
    SourceOption,
    Study,
    Table,
    UsageError,
    build_study,
    read_identity,
    terms,
)
from tomztab_table.columns import Roles, find_roles, find_samples, open_table, refuse_long_table, time_unit

__all__ = ["TableSource"]

_COLUMN_OPTIONS = (
    SourceOption("mz", "The m/z column, by its name or as #N for the Nth column. Required."),
    SourceOption("rt", "The retention time column. Its name or --rt-unit must state the unit."),
    SourceOption("rt_start", "The column of the time at which a feature starts."),
    SourceOption("rt_end", "The column of the time at which a feature ends."),
    SourceOption("id", "The column of the features' ids. Without it, the rows are numbered."),
    SourceOption("name", "The column of compound names."),
    SourceOption("formula", "The column of sum formulas."),
    SourceOption("adduct", "The column of adducts, such as [M+H]+."),
    SourceOption("charge", "The column of charges."),
)
_SAMPLES = SourceOption(
    "samples",
    "A regular expression for the whole name of each sample column; a group (?P<name>...) is the sample. Required.",
)
_NOT_A_NAME = "opt_global_source_name"
_NO_FORMULA = r"(?:[-?.0]+|n\.? ?d\.?|unknown)"
_TIMES = {
    "rt": "retention_time_in_seconds",
    "rt_start": "retention_time_in_seconds_start",
    "rt_end": "retention_time_in_seconds_end",
}


class TableSource(Source):
    name = "table"
    title = "Any other feature table, with --from table"
    options = (*_COLUMN_OPTIONS, _SAMPLES, SourceOption("software", "The tool that made the table, with its version."))

    def detect(self, peek: Peek) -> float:
        return 0.0  # only the user can say which columns are samples

    def read(self, request: Request) -> Study:
        pattern = _sample_pattern(request)
        table = open_table(request)
        roles = find_roles(table, {option.name: request.settings[option.name] for option in _COLUMN_OPTIONS})
        samples = find_samples(table, pattern, roles, request)
        table.expect_numbers(samples)
        table.skip_rows_without(roles["mz"])
        refuse_long_table(table, roles)
        names, other_texts = _names(table, roles)
        adducts = table.text(roles.get("adduct"), to="adduct_ion")
        features: dict[str, object] = {
            "id": table.text(roles.get("id"), to=terms.SOURCE_ID),
            "mz": table.numbers(roles["mz"], to="exp_mass_to_charge"),
            "adduct": adducts,
            "charge": table.numbers(roles.get("charge"), to="charge"),
            **({_NOT_A_NAME: other_texts} if other_texts.count() else {}),
        }
        for role in filter(roles.__contains__, _TIMES):
            unit = time_unit(table, roles, role, request)
            features[role] = request.seconds(table.numbers(roles[role], to=_TIMES[role]), unit)
        annotations = _annotations(table, roles, names, adducts)
        abundances = table.matrix(list(samples), to="abundance_assay[{}]")
        return build_study(
            request,
            software=terms.ANALYSIS_SOFTWARE.with_value(request.settings["software"] or terms.NOT_REPORTED.name),
            features=features | table.carry_rest(features),
            abundances=abundances,
            assays=list(samples.values()),
            annotations=annotations,
        )


def _sample_pattern(request: Request) -> re.Pattern[str]:
    if lacking := [f"-O {name}" for name in ("mz", "samples") if not request.settings[name]]:
        remedy = "For example: -O mz=m/z -O 'samples=.+\\.mzML'. Without --from, tomztab suggests the options."
        raise UsageError("bad-option", f"The source 'table' needs {' and '.join(lacking)}.", remedy)
    try:
        return re.compile(request.settings["samples"], re.DOTALL | re.IGNORECASE)
    except re.error as error:
        message = f"-O samples is not a valid regular expression: {error}."
        raise UsageError("bad-option", message, "Write .* for any text, and \\ before a sign such as ( or +.") from None


def _names(table: Table, roles: Roles) -> tuple[pd.Series[str], pd.Series[str]]:
    """The names of compounds, and the column's other texts, such as `Unknown 12`, `-` or a bare formula."""
    texts = table.text(roles.get("name"), to="chemical_name")
    is_name = texts.isin([text for text in texts.dropna().unique() if read_identity(text)])
    return texts.where(is_name), texts.mask(is_name | (texts.str.lower() == "unknown"))


def _annotations(table: Table, roles: Roles, names: pd.Series[str], adducts: pd.Series[str]) -> pd.DataFrame:
    """One candidate for each row with a name or a formula. Its method is unknown, so it gets the lowest reliability."""
    formulas = table.text(roles.get("formula"), to="chemical_formula")
    formulas = formulas.mask(formulas.str.fullmatch(_NO_FORMULA, case=False, na=False))
    rows = pd.DataFrame({"feature": np.arange(len(table)), "name": names, "formula": formulas, "adduct": adducts})
    return rows[names.notna() | formulas.notna()]
