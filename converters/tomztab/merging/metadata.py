"""The metadata of a merged file: each run, score, database and description of every input, once."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from typing import TypeVar

from tomztab.merging.inputs import Input
from tomztab.merging.samples import MatchedSample
from tomztab.model import terms
from tomztab.model.metadata import Assay, Database, Metadata, Run
from tomztab.model.names import numbered_names
from tomztab.model.selection import Renumbering, renumbered
from tomztab.model.vocabulary import Param
from tomztab.mztabm.prepare.complete import ASSUMPTION
from tomztab.mztabm.rules.forms import measure_key
from tomztab.mztabm.rules.metadata import is_no_database

_Item = TypeVar("_Item")
_LISTS = (
    *("sample_processing", "instruments", "software", "publications", "contacts", "uris", "external_study_uris"),
    *("protocols", "derivatization_agents"),
)
_ONLY_A_NAME = re.compile(r"file:/+[^/]*|null|urn:unknown")


def _distinct(items: Iterable[_Item]) -> list[_Item]:
    """Also for items that cannot be hashed."""
    return list({repr(item): item for item in items}.values())


def described_study(inputs: Sequence[Input]) -> Metadata:
    """The parts of the metadata that refer to no run, assay or row."""
    every = [each.study.metadata for each in inputs]
    merged = Metadata(
        version=every[0].version,
        id="+".join(_distinct(metadata.id for metadata in every)),
        title="; ".join(_distinct(metadata.title for metadata in every if metadata.title)),
        description=" ".join(_distinct(metadata.description for metadata in every if metadata.description)),
        vocabularies=list({each.label: each for metadata in every for each in metadata.vocabularies}.values()),
        comments=[f"{each.name}: {comment}" for each in inputs for comment in each.study.metadata.comments],
    )
    for name in _LISTS:
        setattr(merged, name, _distinct(item for metadata in every for item in getattr(metadata, name)))
    return merged


def custom_lines(inputs: Sequence[Input]) -> list[Param]:
    """An assumption that holds for only some of the inputs names its file."""
    shared = set.intersection(*(set(each.study.metadata.custom) for each in inputs))
    return _distinct(
        param.with_value(f"{each.name}: {param.value}") if param.name == ASSUMPTION and param not in shared else param
        for each in inputs
        for param in each.study.metadata.custom
    )


def add_runs(merged: Metadata, input: Input) -> Renumbering:
    """A run is shared only if it is certainly the same file. The runs of two modes often have equal names."""
    metadata, positions = input.study.metadata, {}
    known = {key: position for position, run in enumerate(merged.runs) if (key := _identity(run))}
    for old, run in enumerate(metadata.runs):
        if (position := known.pop(_identity(run), None)) is None:
            instrument = run.instrument
            if instrument is not None:
                instrument = merged.instruments.index(metadata.instruments[instrument])
            position = len(merged.runs)
            merged.runs.append(replace(run, instrument=instrument))
        else:
            shared = merged.runs[position]
            shared.scan_polarities = _distinct([*shared.scan_polarities, *run.scan_polarities])
            shared.fragmentation_methods = _distinct([*shared.fragmentation_methods, *run.fragmentation_methods])
            shared.parameters = _distinct([*shared.parameters, *run.parameters])
        positions[old] = position
    return positions


def _identity(run: Run) -> Hashable:
    if not run.hash and _ONLY_A_NAME.fullmatch(run.location):
        return None
    return run.location, run.hash.lower(), run.id_format


def add_assays(
    merged: Metadata, samples: Sequence[MatchedSample], runs: dict[Input, Renumbering]
) -> dict[Input, Renumbering]:
    """One assay holds the runs of all its members. It keeps their name if they agree, or else takes its sample's."""
    positions: dict[Input, dict[int, int]] = {each: {} for each in runs}
    order = {each: number for number, each in enumerate(runs)}
    assays = [(number, members) for number, sample in enumerate(samples) for members in sample.assays]
    for number, members in sorted(assays, key=lambda assay: (order[assay[1][0].input], assay[1][0].position)):
        names = _distinct(member.assay.name for member in members)
        new = Assay(name=names[0] if len(names) == 1 else samples[number].name, sample=number)
        for member in members:
            old, protocols = member.assay, member.input.study.metadata.protocols
            new.runs = _distinct([*new.runs, *renumbered(old.runs, runs[member.input])])
            new.protocols = _distinct([*new.protocols, *(merged.protocols.index(protocols[n]) for n in old.protocols)])
            new.custom = _distinct([*new.custom, *old.custom])
            new.parameters = _distinct([*new.parameters, *old.parameters])
            new.external_uri = new.external_uri or old.external_uri
            if old.external_uri not in ("", new.external_uri):
                merged.comments.append(f"{member.input.name}: the external URI of '{old.name}' is {old.external_uri}")
            positions[member.input][member.position] = len(merged.assays)
        merged.assays.append(new)
    for assay, name in zip(merged.assays, numbered_names(assay.name for assay in merged.assays), strict=True):
        assay.name = name
    return dict(positions)


def add_measures(merged: Metadata, input: Input) -> Renumbering:
    """A score of the same name gets the same column. The placeholder of a file without scores gets none."""
    positions: dict[int, int] = {}
    for old, measure in enumerate(input.study.metadata.confidence_measures):
        if measure == terms.NOT_REPORTED and not (input.study.evidence_scores[:, old] > -float("inf")).any():
            continue
        same = (
            position
            for position, known in enumerate(merged.confidence_measures)
            if (measure_key(known), known.value) == (measure_key(measure), measure.value)
        )
        positions[old] = next(
            (each for each in same if each not in positions.values()), len(merged.confidence_measures)
        )
        if positions[old] == len(merged.confidence_measures):
            merged.confidence_measures.append(measure)
    return positions


def add_databases(merged: Metadata, input: Input) -> dict[str, str]:
    """Returns the prefixes that had to change, because an earlier input uses them for another database or version."""
    changed: dict[str, str] = {}
    earlier, databases = list(merged.databases), input.study.metadata.databases
    for database in databases:
        namesakes = [known for known in earlier if known.prefix.lower() == database.prefix.lower()]
        if any(_is_same_database(known, database) for known in namesakes):
            continue
        if namesakes and not is_no_database(database) and database.prefix != "null":
            taken = {each.prefix.lower() for each in (*merged.databases, *databases)}
            candidates = (f"{database.prefix}_{number}" for number in range(2, len(taken) + 3))
            prefix = changed.setdefault(database.prefix, next(name for name in candidates if name.lower() not in taken))
            merged.databases.append(replace(database, prefix=prefix))
        else:
            merged.databases.append(database)
    return changed


def _is_same_database(one: Database, other: Database) -> bool:
    names = {measure_key(each.term) if each.term else "" for each in (one, other)}
    return len(names) == 1 and one.version.casefold() == other.version.casefold()
