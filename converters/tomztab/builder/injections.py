"""Runs, samples, assays and groups, as far as a source knows them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from tomztab.diagnostics import Notices, listed
from tomztab.model.locations import repaired_uri, uri_of_name
from tomztab.model.metadata import Assay, Metadata, Run, Sample, StudyVariable
from tomztab.model.param import Param

_NO_GROUP = "ungrouped"


@dataclass(frozen=True)
class Injection:
    """One column of abundances. `location` is the raw file's path or URI; `attributes` go to the sample."""

    name: str
    location: str = ""
    group: str = ""
    attributes: Sequence[Param] = ()


def describe_injections(metadata: Metadata, assays: Sequence[str | Injection], notices: Notices) -> None:
    """Give each injection a run, a sample and an assay of the same index, and each group a study variable."""
    injections = [Injection(each) if isinstance(each, str) else each for each in assays]
    names = _unique([each.name.strip() or f"assay {n}" for n, each in enumerate(injections, 1)], notices)
    groups: dict[str, list[int]] = {}
    for position, (name, injection) in enumerate(zip(names, injections, strict=True)):
        location = repaired_uri(injection.location) if injection.location else _location_of(injection.name or name)
        metadata.runs.append(Run(location=location))
        metadata.samples.append(Sample(name=name, custom=list(injection.attributes)))
        metadata.assays.append(Assay(name=name, sample=position, runs=[position]))
        groups.setdefault(injection.group.strip() or _NO_GROUP, []).append(position)
    if any(injection.group.strip() for injection in injections):
        metadata.study_variables = [StudyVariable(name=name, assays=members) for name, members in groups.items()]


def _location_of(name: str) -> str:
    is_absolute_path = name.startswith(("/", "\\\\", "file:")) or name[1:3] in (":\\", ":/")
    return repaired_uri(name) if is_absolute_path else uri_of_name(name.strip())


def _unique(names: list[str], notices: Notices) -> list[str]:
    repeated = [name for name, count in Counter(names).items() if count > 1]
    if not repeated:
        return names
    message = f"Several samples are named {listed(repeated)}; the later ones were numbered."
    notices.warn("sample-name-repeated", message, remedy="Check that no column was copied twice.", count=len(repeated))
    taken, seen, unique = set(names), set(), []
    for name in names:
        candidate, number = name, 1
        while candidate in seen or (number > 1 and candidate in taken):
            number += 1
            candidate = f"{name} ({number})"
        seen.add(candidate)
        unique.append(candidate)
    return unique
