"""`--exclude-samples`: leaving assays out before the spectra are linked, so that their files are not needed."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from itertools import compress

import numpy as np

from tomztab.base.diagnostics import ColumnFate, Notices, TomztabError, did_you_mean, listed
from tomztab.base.options import LinkSettings
from tomztab.design.plan import Design, DesignSettings, read_design
from tomztab.design.roles import KEY_ROLES, Role
from tomztab.design.variables import find_attribute
from tomztab.model.columns import Floats, Mask
from tomztab.model.conversion import Conversion
from tomztab.model.metadata import Metadata
from tomztab.model.names import file_name, loose_name, name_key, run_stem, whole_name
from tomztab.model.sample_types import sample_type
from tomztab.model.selection import Renumbering, kept_runs, select_assays

_UNUSED_ROWS = "sheet-row-unmatched"
_GROUP_COLUMNS = ("group", "class", "studyvariable")
_Texts = Sequence[set[str]]
"""The names of each assay, or its values in one column."""


def exclude_samples(
    conversion: Conversion, patterns: Sequence[str], settings: DesignSettings, spectra: LinkSettings, notices: Notices
) -> tuple[Design, LinkSettings]:
    """Replace the conversion's study by one without these assays. Returns the design and the spectra of the rest."""
    study, about_all = conversion.study, Notices()
    design = read_design(study, settings, about_all)
    names = _names(study.metadata, design)
    keep = ~np.any([_matching(pattern, names, study.metadata, design) for pattern in patterns], axis=0)
    if not keep.any():
        message = f"--exclude-samples {listed(patterns)} leaves no sample."
        raise TomztabError("no-samples-left", message, "Use a narrower pattern.")
    gone = [assay.name for assay, kept in zip(study.metadata.assays, keep, strict=True) if not kept]
    notices.assume("samples-left-out", f"These assays were left out, as asked: {listed(gone, len(gone))}.")
    conversion.study = select_assays(study, keep, notices)
    conversion.columns = _logged_columns(conversion.columns, keep)
    empty = _without_signal(conversion.study.feature_abundances) & ~_without_signal(study.feature_abundances)
    message = "Features that were measured only in the assays that were left out are kept."
    notices.info("features-without-signal", message, count=int(empty.sum()))

    # Read again, so that nothing is said about the missing rows or values of the assays that are gone.
    design = read_design(conversion.study, settings, notices)
    if all(notice.code != _UNUSED_ROWS for notice in about_all):
        notices.withdraw(_UNUSED_ROWS)
    return design, _remaining_spectra(spectra, names, keep, kept_runs(study.metadata, keep))


def _without_signal(abundances: Floats) -> Mask:
    return np.asarray(~(abundances > 0).any(axis=1))


def _names(metadata: Metadata, design: Design) -> _Texts:
    """Every name that the input or a sheet has for each assay, its sample and its runs."""
    names: list[set[str]] = [set() for _ in metadata.assays]
    of_sheets = [attribute.texts for attribute in design.table.attributes if attribute.role in KEY_ROLES]
    for row, injection in enumerate(design.injections):
        own = [injection.assay_name, injection.sample_name, file_name(injection.location)]
        own += [texts[row] for texts in of_sheets]
        names[injection.assay].update(form for name in own if name for form in (name, run_stem(name)))
    return names


def _matching(pattern: str, names: _Texts, metadata: Metadata, design: Design) -> Mask:
    if (found := _first_match(pattern, names)).any():
        return found
    column, equals, value = (part.strip() for part in pattern.partition("="))
    if not equals:
        known = [assay.name for assay in metadata.assays]
        remedy = f"{did_you_mean(run_stem(pattern), map(run_stem, known))}The assays are {listed(known, 12)}."
        raise _no_match(pattern, f"{remedy} A name must match whole; write * for any text.")
    values = _column(pattern, column, metadata, design)
    if (found := _first_match(value, values)).any():
        return found
    raise _no_match(pattern, f"The values of '{column}' are {listed(sorted(set().union(*values) - {''}), 12)}.")


def _first_match(pattern: str, texts: _Texts) -> Mask:
    """Exactly, else in any letter case, else as a glob. So a name with brackets or a star still finds itself."""
    folded = whole_name(pattern)
    tests: list[Callable[[str], bool]] = [
        pattern.__eq__,
        lambda text: whole_name(text) == folded,
        lambda text: bool(text) and fnmatchcase(whole_name(text), folded),
    ]
    matches = [np.array([any(map(test, own)) for own in texts], dtype=bool) for test in tests]
    return next((found for found in matches if found.any()), matches[-1])


def _column(pattern: str, column: str, metadata: Metadata, design: Design) -> _Texts:
    """Each assay's values in a column of the sheets, or else in a factor or the groups of the input."""
    values: list[set[str]] = [set() for _ in metadata.assays]
    if attribute := find_attribute(column, design.table.attributes):
        for injection, text in zip(design.injections, attribute.texts, strict=True):
            values[injection.assay] |= {text, sample_type(text)} if attribute.role is Role.SAMPLE_TYPE else {text}
        return values
    variables = metadata.study_variables
    levels = [(factor.name, factor.value, variable) for variable in variables for factor in variable.factors]
    for group in metadata.study_variable_groups:
        factor = group.factor.name if group.factor else ""
        levels += [(factor, variables[position].name, variables[position]) for position in group.study_variables]
    levels += [(name, variable.name, variable) for name in _GROUP_COLUMNS for variable in variables]
    for factor, level, variable in levels:
        for assay in variable.assays if name_key(factor) == name_key(column) else ():
            values[assay].add(level)
    if not any(values):
        known = [attribute.label for attribute in design.table.attributes]
        hint = (
            f"{did_you_mean(column, known)}There are {listed(known, 20)}." if known else "Give a sheet with --samples."
        )
        raise _no_match(pattern, f"No column '{column}' has a value for any assay. {hint}")
    return values


def _no_match(pattern: str, remedy: str) -> TomztabError:
    return TomztabError("no-sample-matched", f"--exclude-samples '{pattern}' matches no sample.", remedy)


def _logged_columns(columns: Iterable[ColumnFate], keep: Mask) -> list[ColumnFate]:
    """The column log names assays by their numbers, which have changed."""
    numbers, logged = np.cumsum(keep), []
    for entry in columns:
        cited = re.search(r"(?<=assay\[)\d+(?=\])", entry.detail)
        if cited is None or not 0 <= (position := int(cited[0]) - 1) < len(keep):
            logged.append(entry)
        elif keep[position]:
            logged.append(replace(entry, detail=entry.detail.replace(f"[{cited[0]}]", f"[{numbers[position]}]", 1)))
        else:
            logged.append(ColumnFate(entry.column, "left_out", "--exclude-samples names its sample"))
    return logged


def _remaining_spectra(spectra: LinkSettings, names: _Texts, keep: Mask, runs: Renumbering) -> LinkSettings:
    """A workflow passes the files of all runs, and those of the runs that are gone must not count as mistakes."""
    of_kept, of_others = (
        {loose_name(name) for own in compress(names, chosen) for name in own} for chosen in (keep, ~keep)
    )
    gone, paired = of_others - of_kept, {}
    for name, path in spectra.runs.items():
        if numbered := re.fullmatch(r"ms_run\[(\d{1,9})\]", name):
            if (position := runs.get(int(numbered[1]) - 1)) is not None:
                paired[f"ms_run[{position + 1}]"] = path
        elif loose_name(name) not in gone:
            paired[name] = path
    files = [path for path in spectra.spectra if path.is_dir() or loose_name(path.name) not in gone]
    return replace(spectra, spectra=files, runs=paired)
