"""The study variables of a merged file, and their statistics."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from tomztab.base.diagnostics import Notices, TomztabError, listed
from tomztab.design.variables import UNGROUPED
from tomztab.merging.inputs import Input
from tomztab.model import terms
from tomztab.model.columns import Floats, missing, opt_name
from tomztab.model.metadata import Metadata, StudyVariable, StudyVariableGroup
from tomztab.model.selection import Renumbering, rename_optional_columns, renumbered
from tomztab.model.statistics import discard_statistics
from tomztab.model.study import Study

_Key = tuple[str, str]
"""A study variable's factor and name. In 2.0, where an assay has one study variable, the factor is ""."""
_NO_GROUP = (terms.UNDEFINED_GROUP, UNGROUPED)


def add_study_variables(
    merged: Metadata, assays: Mapping[Input, Renumbering], runs: Mapping[Input, Renumbering]
) -> dict[Input, Renumbering]:
    """Study variables match by name. A file that puts a sample in no group follows the files that do."""
    _refuse_disagreement(merged, assays)
    variables: dict[_Key, StudyVariable] = {}
    groups: dict[str, StudyVariableGroup] = {}
    for each, own in assays.items():
        metadata = each.study.metadata
        for key, variable in zip(_keys(metadata), metadata.study_variables, strict=True):
            new = variables.setdefault(key, replace(variable, assays=[], runs=[]))
            new.assays = sorted({*new.assays, *renumbered(variable.assays, own)})
            new.runs = sorted({*new.runs, *renumbered(variable.runs, runs[each])})
        for group in metadata.study_variable_groups:
            groups.setdefault(_factor(group), replace(group, study_variables=[]))
    variables = _without_needless(variables)
    positions = {key: position for position, key in enumerate(variables)}
    for (factor, _), position in positions.items():
        if factor in groups:
            groups[factor].study_variables.append(position)
    merged.study_variables = list(variables.values())
    merged.study_variable_groups = [group for group in groups.values() if group.study_variables]
    return {
        each: {old: positions[key] for old, key in enumerate(_keys(each.study.metadata)) if key in positions}
        for each in assays
    }


def _factor(group: StudyVariableGroup) -> str:
    return group.factor.name if group.factor else ""


def _keys(metadata: Metadata) -> list[_Key]:
    factors = {level: _factor(group) for group in metadata.study_variable_groups for level in group.study_variables}
    keys: list[_Key] = []
    for position, variable in enumerate(metadata.study_variables):
        key = (factors.get(position, ""), variable.name)
        keys.append((key[0], f"{variable.name} ({position + 1})") if key in keys else key)
    return keys


def _without_needless(variables: dict[_Key, StudyVariable]) -> dict[_Key, StudyVariable]:
    """`undefined` and `ungrouped` keep only the assays that no file puts in a group."""
    grouped: dict[str, set[int]] = defaultdict(set)
    for (factor, name), variable in variables.items():
        grouped[factor].update(() if name in _NO_GROUP else variable.assays)
    in_any = set().union(*grouped.values())
    kept = {}
    for (factor, name), variable in sorted(variables.items(), key=lambda item: item[0][1] in _NO_GROUP):
        if name in _NO_GROUP:
            placed = grouped[factor] | (in_any if name == terms.UNDEFINED_GROUP else set())
            variable.assays = [assay for assay in variable.assays if assay not in placed]
            grouped[factor].update(variable.assays)
            if in_any and name == terms.UNDEFINED_GROUP:
                variable.name, variable.description = UNGROUPED, "Assays whose group is not known"
        if variable.assays or name not in _NO_GROUP:
            kept[factor, name] = variable
    return kept


def _refuse_disagreement(merged: Metadata, assays: Mapping[Input, Renumbering]) -> None:
    levels: dict[tuple[int, str], dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    for each, own in assays.items():
        metadata = each.study.metadata
        for (factor, name), variable in zip(_keys(metadata), metadata.study_variables, strict=True):
            for assay in renumbered(variable.assays, own) if name not in _NO_GROUP else ():
                levels[assay, factor][each.name].add(name)
    differing = {
        assay: stated for (assay, _), stated in levels.items() if len(set(map(frozenset, stated.values()))) > 1
    }
    if differing:
        names = [merged.samples[merged.assays[assay].sample or 0].name for assay in differing]
        first = " and ".join(f"{listed(sorted(own))} in {file}" for file, own in next(iter(differing.values())).items())
        message = f"The files put {listed(names, 20)} in different groups: '{names[0]}' is in {first}."
        raise TomztabError("groups-differ", message, "Give one sheet with the right groups to --samples.")


def set_statistics(
    merged: Study, assays: Mapping[Input, Renumbering], variables: Mapping[Input, Renumbering], notices: Notices
) -> None:
    """Keep each file's own statistics if they describe the same assays by the same functions, or else recompute."""
    width = len(merged.metadata.study_variables)
    merged.variable_averages = np.vstack([_placed(i.study.variable_averages, variables[i], i, width) for i in assays])
    merged.variable_variations = np.vstack(
        [_placed(i.study.variable_variations, variables[i], i, width) for i in assays]
    )
    if not all(_has_same_groups(each, merged.metadata, assays[each], variables[each]) for each in assays):
        for each in assays:
            discard_statistics(each.study, notices)  # refuses a file that has nothing but statistics
        merged.variable_averages = merged.variable_variations = None


def _placed(matrix: Floats | None, columns: Renumbering, input: Input, width: int) -> Floats:
    placed = missing(len(input.study.molecules), width)
    if matrix is not None:
        placed[:, list(columns.values())] = matrix[:, list(columns)]
    return placed


def _has_same_groups(input: Input, merged: Metadata, assays: Renumbering, variables: Renumbering) -> bool:
    present, own = (
        set(assays.values()),
        {new: input.study.metadata.study_variables[old] for old, new in variables.items()},
    )
    for position, variable in enumerate(merged.study_variables):
        old = own.get(position, replace(variable, assays=[]))
        if set(renumbered(old.assays, assays)) != present.intersection(variable.assays):
            return False
        if (old.average_function, old.variation_function) != (variable.average_function, variable.variation_function):
            return False
    return True


def renumber_columns(study: Study, variables: Renumbering) -> None:
    """An optional column of a study variable that is gone, such as `undefined`, takes that variable's name."""

    def renamed(position: int, rest: str, taken: set[str]) -> str:
        if position in variables:
            return f"opt_study_variable[{variables[position] + 1}]_{rest}"
        return opt_name(f"{study.metadata.study_variables[position].name} {rest}", taken)

    rename_optional_columns(study, "study_variable", renamed)
