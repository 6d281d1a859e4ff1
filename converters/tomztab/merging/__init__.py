"""Merging mzTab-M files of the same samples. Every row of every input stays as it is, and nothing is summed."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path

from tomztab._version import __version__
from tomztab.base.diagnostics import Notices, TomztabError, UsageError, refuse_warnings
from tomztab.base.options import Progress, as_paths, check_choice, no_progress
from tomztab.base.outputs import Outputs, check_destinations
from tomztab.merging import groups, metadata, rows
from tomztab.merging.inputs import Input, read_inputs
from tomztab.merging.samples import combined_samples, match_samples
from tomztab.model import terms
from tomztab.model.conversion import Conversion
from tomztab.model.metadata import Software
from tomztab.model.selection import renumber_optional_columns, renumber_runs
from tomztab.model.study import Study
from tomztab.model.vocabulary import Param
from tomztab.mztabm.prepare import prepare
from tomztab.mztabm.writer import write_study


def merge(
    inputs: Sequence[str | os.PathLike[str]],
    output: str | os.PathLike[str] | None = None,
    *,
    samples: str | os.PathLike[str] | Sequence[str | os.PathLike[str]] = (),
    group: str | Sequence[str] = (),
    mztab_version: str | None = None,
    pack: bool = True,
    strict: bool = False,
    progress: Progress = no_progress,
) -> Conversion:
    """Merge mzTab-M files of the same samples, and write the result to `output` if one is named.

    The options are those of the command. Raises `TomztabError` if the files cannot be merged; nothing is written then.
    """
    paths, sheets, notices = as_paths(inputs), as_paths(samples), Notices()
    factors, written = [group] if isinstance(group, str) else list(group), [] if output is None else [Path(output)]
    check_choice("mztab_version", mztab_version)
    if len(paths) < 2:
        remedy = "For example: tomztab merge positive.mztab negative.mztab -o both.mztab"
        raise UsageError("bad-option", "merge needs at least two files.", remedy)
    check_destinations(written, [*paths, *sheets])
    try:
        progress("Reading", 0, 1)
        settings = [f"samples = {path.name}" for path in sheets] + [f"group = {factor}" for factor in factors]
        study = _merged(read_inputs(paths, sheets, factors, notices), settings, notices)
        progress("Reading", 1, 1)
        _prepare(study, mztab_version, notices)
        if strict:
            refuse_warnings(notices)
    except TomztabError as error:
        error.notices = list(notices)
        raise
    with Outputs() as outputs:
        for path in written:
            with outputs.open(path) as stream:
                write_study(study, stream, pack=pack, progress=progress)
    name = ", ".join(path.name for path in paths)
    return Conversion(study=study, source="mztabm", input_name=name, notices=list(notices), outputs=written)


def _merged(inputs: Sequence[Input], settings: list[str], notices: Notices) -> Study:
    """This changes the inputs' studies, whose tables become parts of the result."""
    samples = match_samples(inputs, notices)
    merged = metadata.described_study(inputs)
    merged.samples = combined_samples(samples, inputs, notices)
    runs = {each: metadata.add_runs(merged, each) for each in inputs}
    assays = metadata.add_assays(merged, samples, runs)
    variables = groups.add_study_variables(merged, assays, runs)
    measures = {each: metadata.add_measures(merged, each) for each in inputs}

    rows.mark_polarities(inputs)
    rows.renumber_rows(inputs)
    for each in inputs:
        renumber_runs(each.study, runs[each])
        renumber_optional_columns(each.study, "assay", assays[each])
        groups.renumber_columns(each.study, variables[each])
        prefixes = metadata.add_databases(merged, each)
        rows.change_prefixes(each.study, prefixes)
        for old, new in prefixes.items():
            message = f"'{old}' stands for another database or version in {each.name}, so it became '{new}' there."
            notices.assume("prefix-changed", message)
    rows.declare_units(merged, inputs, notices)
    study = rows.stacked_study(merged, assays, measures)
    groups.set_statistics(study, assays, variables, notices)

    tomztab = terms.ANALYSIS_SOFTWARE.with_value(f"tomztab {__version__}")
    merged.software.append(Software(term=tomztab, settings=["command = merge", *settings]))
    merged.custom = metadata.custom_lines(inputs)
    for each in inputs:
        merged.custom += [
            Param.user("tomztab merge input", each.name),
            Param.user("tomztab merge input SHA-256", each.sha256),
        ]
    return study


def _prepare(study: Study, version: str | None, notices: Notices) -> None:
    """What preparing has said about an input is not said again about the whole."""
    known, new = {notice.code for notice in notices if notice.places}, Notices()
    for notice in (notice for notice in notices if notice.assumption):
        new.add(notice)
    given = list(new)
    prepare(study, version, new)
    for notice in new:
        if notice not in given and notice.code not in known:
            notices.add(notice)
