"""Taking a study from one version of mzTab-M to the other.

The study variable groups of 2.1 correspond to the factors of 2.0. What the target version cannot express is kept in
comments. Converting back restores it, provided that the elements it refers to are unchanged.
"""

from __future__ import annotations

import hashlib
import re
from dataclasses import replace

from tomztab.base.diagnostics import Notices, listed
from tomztab.model import terms
from tomztab.model.metadata import PROTOCOL_TYPES, VERSION_2_0, VERSION_2_1, Metadata, Protocol, StudyVariableGroup
from tomztab.model.study import Study
from tomztab.model.vocabulary import Param
from tomztab.mztabm.findings import Findings
from tomztab.mztabm.metadata_lines import is_absent, metadata_lines
from tomztab.mztabm.reader.keys import KeyLine, MetadataReader
from tomztab.mztabm.schema import METADATA, Element, key_shape, short_version

_FULL = {"2.0": VERSION_2_0, "2.1": VERSION_2_1}
_UNNAMED_FACTOR = "group"
# The elements that both versions have and whose keys differ, each with a key that declares one.
_SHARED = {
    "contacts": "contact[{}]-name",
    "runs": "ms_run[{}]-location",
    "assays": "assay[{}]",
    "study_variables": "study_variable[{}]",
}


def to_version(study: Study, version: str | None, notices: Notices) -> None:
    """Make the study one of `2.0` or `2.1`; with None it keeps its own."""
    metadata = study.metadata
    own = short_version(metadata)
    target = version or own
    if version is None and metadata.version != _FULL[target]:
        notices.info("version", f"The version '{metadata.version}' is written as {_FULL[target]}.")
    metadata.version = _FULL[target]
    _restore(metadata, target)
    _set_group_types(metadata, notices if target == "2.1" else Notices())
    variables = metadata.study_variables
    if target == "2.1":
        metadata.study_variable_groups = metadata.study_variable_groups or _groups_from_factors(metadata)
        for variable, factors in zip(variables, _factors_from_groups(metadata), strict=True):
            variable.factors = [] if variable.factors == factors else variable.factors
        if own == "2.0":
            add_protocols_from_steps(metadata, notices)
    else:
        for variable, factors in zip(variables, _factors_from_groups(metadata), strict=True):
            variable.factors = variable.factors or factors
        if metadata.study_variable_groups == _groups_from_factors(metadata):
            metadata.study_variable_groups = []
        _drop_protocols_from_steps(metadata)
    other = "2.0" if target == "2.1" else "2.1"
    if kept := _keep_as_comments(metadata, other):
        message = f"mzTab-M {target} has no {listed(dict.fromkeys(map(key_shape, kept)), 20)}."
        notices.info("kept-as-comments", message + f" Comments hold them, and --mztab-version {other} restores them.")
    if target == "2.0":
        _join_factors(metadata, notices)


def _set_group_types(metadata: Metadata, notices: Notices) -> None:
    """The type is optional, but MetaboLights crashes on a group without one."""
    for group in (group for group in metadata.study_variable_groups if group.type is None):
        group.type = terms.CATEGORICAL
        notices.info("group-type", f"Study variable groups without a type were declared '{group.type.name}'.")


def add_protocols_from_steps(metadata: Metadata, notices: Notices) -> None:
    """2.0 has no protocols, so it holds them as `sample_processing` steps. The steps stay, for the way back."""
    stated = {protocol.type.accession for protocol in metadata.protocols if protocol.type}
    added = [each for each in _protocols_from_steps(metadata) if each.type and each.type.accession not in stated]
    for assay in metadata.assays:
        assay.protocols += range(len(metadata.protocols), len(metadata.protocols) + len(added))
    metadata.protocols += added
    message = "Steps of sample_processing that are protocols are now also declared as protocols."
    notices.info("protocols-from-steps", message, count=len(added))


def _protocols_from_steps(metadata: Metadata) -> list[Protocol]:
    kinds = {term.accession for term in PROTOCOL_TYPES.values()}
    return [
        Protocol(
            name=kind.name.removesuffix(" protocol"), type=kind.with_value(""), description=kind.value, parameters=rest
        )
        for kind, *rest in filter(None, metadata.sample_processing)
        if kind.accession in kinds
    ]


def _drop_protocols_from_steps(metadata: Metadata) -> None:
    """Protocols that only repeat the steps need no comments in 2.0."""
    everyone = list(range(len(metadata.protocols)))
    if metadata.protocols == _protocols_from_steps(metadata) and all(a.protocols == everyone for a in metadata.assays):
        metadata.protocols = []
        for assay in metadata.assays:
            assay.protocols = []


def _groups_from_factors(metadata: Metadata) -> list[StudyVariableGroup]:
    """One group for each factor. Study variables that share an assay cannot be levels of one."""
    groups: dict[tuple[Param, int], tuple[list[int], set[int]]] = {}
    for position, variable in enumerate(metadata.study_variables):
        factor = _joined(variable.factors).with_value("") if variable.factors else Param.user(_UNNAMED_FACTOR)
        number = 1
        while not groups.setdefault((factor, number), ([], set()))[1].isdisjoint(variable.assays):
            number += 1
        levels, assays = groups[factor, number]
        levels.append(position)
        assays.update(variable.assays)
    return [
        StudyVariableGroup(
            factor=factor if number == 1 else Param.user(f"{factor.name} {number}"),
            type=terms.CATEGORICAL,
            study_variables=levels,
        )
        for (factor, number), (levels, _) in groups.items()
    ]


def _factors_from_groups(metadata: Metadata) -> list[list[Param]]:
    factors: list[list[Param]] = [[] for _ in metadata.study_variables]
    for group in metadata.study_variable_groups:
        if group.factor and not re.fullmatch(rf"{_UNNAMED_FACTOR}( \d+)?", group.factor.name):
            for level in group.study_variables:
                name = metadata.study_variables[level].name
                factors[level].append(group.factor.with_value(getattr(Param.parse(name), "name", name)))
    return factors


def _joined(factors: list[Param]) -> Param:
    if len(factors) == 1:
        return factors[0]
    return Param.user(" / ".join(each.name for each in factors), " / ".join(each.value for each in factors))


def _join_factors(metadata: Metadata, notices: Notices) -> None:
    for number, variable in enumerate(metadata.study_variables, 1):
        if len(variable.factors) > 1:
            metadata.comments.append(f"Factors of study variable {number}: " + " ".join(map(str, variable.factors)))
            variable.factors = [_joined(variable.factors)]
            message = "A study variable's factors were joined, since jmzTab-m reads only one. A comment lists them."
            notices.info("reference-metadata", message)


def _comment_start(metadata: Metadata, version: str) -> str:
    """Names the version, and by a checksum the elements that the kept lines refer to by number."""
    elements = (
        [contact.name for contact in metadata.contacts],
        [(assay.name, assay.runs) for assay in metadata.assays],
        [(variable.name, variable.assays) for variable in metadata.study_variables],
    )
    return f"Kept from mzTab-M {version} (design {hashlib.sha256(ascii(elements).encode()).hexdigest()[:8]}): "


def _own_attributes(metadata: Metadata, version: str) -> list[tuple[object, str]]:
    """Each holder and attribute that only this version writes."""
    found: list[tuple[object, str]] = []
    for element in (entry for entry in METADATA if isinstance(entry, Element)):
        if element.only_in == version:
            found.append((metadata, element.attribute))
            continue
        shared = {key.attribute for key in element.keys if key.only_in != version}
        own = [key.attribute for key in element.keys if key.attribute not in shared]
        found += [(holder, name) for holder in getattr(metadata, element.attribute) for name in own]
    return found


def _keep_as_comments(metadata: Metadata, version: str) -> list[str]:
    own = _own_attributes(metadata, version)
    if all(is_absent(getattr(holder, name)) for holder, name in own):
        return []
    written = {label for label, _ in metadata_lines(metadata)}
    kept = [line for line in metadata_lines(replace(metadata, version=_FULL[version])) if line[0] not in written]
    start = _comment_start(metadata, version)
    metadata.comments += [f"{start}{label} = {value}" for label, value in kept]
    for holder, name in own:
        setattr(holder, name, type(getattr(holder, name))())
    return [label for label, _ in kept]


def _restore(metadata: Metadata, version: str) -> None:
    start = _comment_start(metadata, version)
    lines = [each.removeprefix(start).partition(" = ")[::2] for each in metadata.comments if each.startswith(start)]
    if not lines:
        return
    lines += [("mzTab-version", _FULL[version])]
    for attribute, label in _SHARED.items():
        lines += [(label.format(number + 1), "-") for number in range(len(getattr(metadata, attribute)))]
    kept = MetadataReader((KeyLine(0, label, value) for label, value in lines), Findings(), {}).metadata
    pairs = _own_attributes(metadata, version), _own_attributes(kept, version)
    if len(pairs[0]) != len(pairs[1]):
        return
    restorable = [(holder, name, getattr(old, name)) for (holder, name), (old, _) in zip(*pairs, strict=True)]
    # Values that the user has stated since then override the comments.
    if all(is_absent(getattr(holder, name)) or is_absent(value) for holder, name, value in restorable):
        for holder, name, value in restorable:
            setattr(holder, name, value or getattr(holder, name))
        metadata.comments = [each for each in metadata.comments if not each.startswith(start)]
