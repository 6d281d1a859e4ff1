"""The groups that MetaboAnalyst compares: two or more, of three or more assays, with no assay in two."""

from __future__ import annotations

from collections import Counter

import numpy as np

from tomztab.base.diagnostics import TomztabError, listed
from tomztab.consumers.examination import Examination
from tomztab.consumers.tailoring import Tailoring
from tomztab.design.variables import UNGROUPED, detach_columns
from tomztab.model.metadata import Metadata, StudyVariable
from tomztab.model.names import numbered_names
from tomztab.model.sample_types import control_role
from tomztab.model.statistics import discard_statistics

_SMALLEST_GROUP = 3
_MOST_NAMED = 20
_REGROUP = "Convert with --samples SHEET --group COLUMN"


def _is_blank(variable: StudyVariable) -> bool:
    return "blank" in variable.name.casefold()


def _is_small(variable: StudyVariable) -> bool:
    return len(variable.assays) < _SMALLEST_GROUP and not _is_blank(variable)


def _memberships(metadata: Metadata) -> list[tuple[int, ...]]:
    """The study variables of each assay."""
    found: list[list[int]] = [[] for _ in metadata.assays]
    for position, variable in enumerate(metadata.study_variables):
        for assay in variable.assays:
            found[assay].append(position)
    return list(map(tuple, found))


def check_groups(file: Examination) -> None:
    variables, memberships = file.metadata.study_variables, _memberships(file.metadata)
    shared = file.keys("assay[{}]", (len(each) > 1 for each in memberships))
    message = "MetaboAnalyst crashes on an assay that is in two study variables."
    file.report("error", "groups", shared, message, "Convert with --for metaboanalyst; --group chooses the factor.")
    counts = Counter(_as_read(variable.name) for variable in variables if not _is_blank(variable))
    pooled = file.keys("study_variable[{}]", (counts[_as_read(variable.name)] > 1 for variable in variables))
    message = "MetaboAnalyst pools study variables whose names are the same, or the same up to a '#'."
    file.report("error", "groups", pooled, message, "Convert with --for metaboanalyst.")
    alone = file.keys("assay[{}]", (not each for each in memberships))
    message = "MetaboAnalyst drops assays that are in no study variable."
    file.report("warning", "dropped", alone, message, f"{_REGROUP}.")

    blanks = list(map(_is_blank, variables))
    message, remedy = "MetaboAnalyst drops a group with 'blank' in its name.", "Rename it if it is to be compared."
    file.report("info", "blanks", file.keys("study_variable[{}]", blanks), message, remedy)
    message = f"MetaboAnalyst needs two groups besides blanks, and the file has {blanks.count(False)}."
    file.report("error", "few-groups", blanks.count(False) < 2, message, f"{_REGROUP}.")
    names = listed((each.name for each in variables if _is_small(each)), _MOST_NAMED)
    message = f"MetaboAnalyst refuses groups of fewer than {_SMALLEST_GROUP} assays: {names}."
    remedy = f"{_REGROUP} for larger groups. If two are large enough, --for metaboanalyst leaves the others out."
    file.report("error", "small-group", file.keys("study_variable[{}]", map(_is_small, variables)), message, remedy)


def _as_read(name: str) -> str:
    return " ".join(name.partition("#")[0].split())


def tailor_groups(file: Tailoring) -> None:
    if any(len(each) > 1 for each in _memberships(file.study.metadata)):
        _cross_groups(file)
    metadata = file.study.metadata
    usable = [each for each in metadata.study_variables if not _is_small(each) and each.name != UNGROUPED]
    if sum(not _is_blank(each) for each in usable) < 2:
        _refuse_ungrouped(metadata)
        return  # the check names what is missing
    keep = np.zeros(len(metadata.assays), dtype=bool)
    keep[[assay for variable in usable for assay in variable.assays]] = True
    in_small_group = np.zeros_like(keep)
    for variable in (each for each in metadata.study_variables if _is_small(each) and each.name != UNGROUPED):
        in_small_group[variable.assays] = True
        message = (
            f"The group '{variable.name}' was left out, since MetaboAnalyst needs {_SMALLEST_GROUP} assays in each: "
            f"{listed(metadata.assays[assay].name for assay in variable.assays)}."
        )
        if control_role(variable.name):
            file.say("left-out", message)
        else:
            file.say("left-out", message, remedy="Choose larger groups with --group to keep it.", level="warning")
    unknown = [metadata.assays[assay].name for assay in np.flatnonzero(~keep & ~in_small_group)]
    message = f"Assays whose group is not known were left out: {listed(unknown, len(unknown))}."
    file.say("left-out", message, len(unknown), "Give them a group in the sample sheet to keep them.", "warning")
    if not keep.all():
        file.keep_assays(keep)


def _refuse_ungrouped(metadata: Metadata) -> None:
    """Assays of unknown group are not a second group, although the check would count them as one."""
    known = [each for each in metadata.study_variables if each.name != UNGROUPED and not _is_blank(each)]
    if len(known) == 1 and any(each.name == UNGROUPED for each in metadata.study_variables):
        message = f"MetaboAnalyst needs two groups besides blanks, but only '{known[0].name}' is known."
        raise TomztabError("cannot-tailor", message, "Give the other assays a group in the sample sheet.")


def _cross_groups(file: Tailoring) -> None:
    """Each combination of study variables that occurs becomes one. This splits groups and never pools them."""
    metadata = file.study.metadata
    old, crossed = metadata.study_variables, dict[tuple[int, ...], StudyVariable]()
    for assay, positions in enumerate(_memberships(metadata)):
        if positions and positions not in crossed:
            parts = [old[position] for position in positions]
            crossed[positions] = StudyVariable(
                name="_".join(dict.fromkeys(part.name for part in parts)),
                description="; ".join(part.description or part.name for part in parts),
                average_function=parts[0].average_function,
            )
        if positions:
            crossed[positions].assays.append(assay)
    detach_columns(file.study)
    discard_statistics(file.study, file.notices)
    metadata.study_variables, metadata.study_variable_groups = list(crossed.values()), []
    message = (
        "MetaboAnalyst allows one group for each assay, so the study variables were replaced by their combinations: "
        f"{listed((each.name for each in crossed.values()), _MOST_NAMED)}."
    )
    file.say("combined", message, remedy="To compare by one factor, name it with --group.")


def number_equal_groups(file: Tailoring) -> None:
    variables = file.study.metadata.study_variables
    as_read = [_as_read(variable.name) for variable in variables]
    for variable, old, new in zip(variables, as_read, numbered_names(as_read), strict=True):
        if new != old:
            file.say("renamed", f"A second group named '{old}' is now '{new}', so that MetaboAnalyst keeps them apart.")
            variable.name = new
