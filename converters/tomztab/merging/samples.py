"""Matching the assays of several files by their samples, and combining what the files say of those samples."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from tomztab.base.diagnostics import Notices, Place, TomztabError, listed
from tomztab.design.samples import BIOLOGY
from tomztab.merging.inputs import Input
from tomztab.model.metadata import Assay, Sample
from tomztab.model.names import loose_name, owners_by_name, whole_name
from tomztab.model.sample_types import assay_values, sample_value
from tomztab.model.vocabulary import Param

_SHEET = "give --samples a sheet with the columns 'filename' and 'sample' and a row for each run of each file."
# Properties of a measurement, not of its sample. They are expected to differ between the files.
_OF_A_MEASUREMENT = re.compile(
    r"inject|order|sequence|batch|date|acqui|file|path|position|vial|well|plate|mode|method|polarity|volume|column",
    re.I,
)


class Member(NamedTuple):
    """One assay of one input."""

    input: Input
    position: int

    @property
    def assay(self) -> Assay:
        return self.input.study.metadata.assays[self.position]

    @property
    def sample(self) -> Sample:
        position = self.assay.sample
        return Sample() if position is None else self.input.study.metadata.samples[position]


@dataclass(eq=False)
class MatchedSample:
    """A sample has one assay for each technical replicate, and each of these has at most one member in each input."""

    name: str
    assays: list[list[Member]] = field(default_factory=list)

    @property
    def members(self) -> list[Member]:
        return [member for assay in self.assays for member in assay]


def match_samples(inputs: Sequence[Input], notices: Notices) -> list[MatchedSample]:
    samples: list[MatchedSample] = []
    for each in inputs:
        own: dict[str, list[Member]] = defaultdict(list)
        for member in (Member(each, position) for position in range(len(each.study.metadata.assays))):
            own[member.sample.name or member.assay.name].append(member)
        known = _known_samples(own, samples)
        for name, members in own.items():
            if name not in known:
                samples.append(MatchedSample(name))
            elif _is_named_after_a_run(known[name].name, known[name].members) and not _is_named_after_a_run(
                name, members
            ):
                known[name].name = name
            _add_replicates(known.get(name, samples[-1]), members, notices)
    _check_overlap(inputs, samples, notices)
    return samples


def _known_samples(own: dict[str, list[Member]], samples: Sequence[MatchedSample]) -> dict[str, MatchedSample]:
    """By the sample's name: exactly, then without regard to case and to a run's extension. Never from several."""
    found: dict[str, MatchedSample] = {}
    for form, by_run in ((str, False), (whole_name, False), (_without_extension, False), (loose_name, True)):
        taken = set(found.values())
        ours = {name: _names(name, members, by_run) for name, members in own.items() if name not in found}
        theirs = owners_by_name({s: _names(s.name, s.members, by_run) for s in samples if s not in taken}, form)
        for key, (name, *namesakes) in owners_by_name(ours, form).items():
            fitting = theirs.get(key, [])
            if len(fitting) != 1 or namesakes or name in found or (sample := fitting[0]) in taken:
                continue
            # Runs are often numbered alike in both modes, so their names count only where a sample has no other.
            if (
                not by_run
                or _is_named_after_a_run(name, own[name])
                or _is_named_after_a_run(sample.name, sample.members)
            ):
                found[name] = sample
                taken.add(sample)
    return found


def _without_extension(name: str) -> str:
    """The slash in `liver/1` is part of a sample's name, and does not end a folder."""
    return loose_name(re.sub(r"[/\\]", " ", name))


def _names(name: str, members: Sequence[Member], by_run: bool) -> list[str]:
    return [member.assay.name for member in members] if by_run else [name]


def _is_named_after_a_run(name: str, members: Iterable[Member]) -> bool:
    return all(loose_name(name) == loose_name(member.assay.name) for member in members)


def _add_replicates(sample: MatchedSample, members: list[Member], notices: Notices) -> None:
    """Technical replicates pair up by their assays' names, and the rest in their order."""
    by_name = {loose_name(assay[0].assay.name): assay for assay in sample.assays}
    waiting = []
    for member in members:
        if (namesake := by_name.pop(loose_name(member.assay.name), None)) is None:
            waiting.append(member)
        else:
            namesake.append(member)
    free = [assay for assay in sample.assays if assay[-1].input is not members[0].input]
    if free and waiting and len(free) + len(waiting) > 2:
        message = (
            "The technical replicates of a sample were paired across the files in the order in which they are listed."
        )
        notices.assume("replicates-paired", message)
    for assay, member in zip(free, waiting, strict=False):
        assay.append(member)
    sample.assays += [[member] for member in waiting[len(free) :]]


def _check_overlap(inputs: Sequence[Input], samples: Sequence[MatchedSample], notices: Notices) -> None:
    holders = {sample: {member.input for member in sample.members} for sample in samples}
    for each in reversed(inputs):
        if all(len(holders[sample]) == 1 for sample in samples if each in holders[sample]):
            own, other = ([s.name for s in samples if (each in holders[s]) is held] for held in (True, False))
            message = f"None of its samples ({listed(own, 3)}) is in another file, which has {listed(other, 3)}."
            remedy = f"merge combines files of the same samples. If only their names differ, {_SHEET}"
            raise TomztabError("no-shared-samples", message, remedy, Place(each.name))
    for each in inputs:
        if lacking := [sample.name for sample in samples if each not in holders[sample]]:
            message = f"{each.name} lacks {listed(lacking, 20)}, so its rows have null there."
            notices.assume("samples-unmatched", message, remedy=f"If only the names differ, {_SHEET}", level="warning")


def combined_samples(samples: Sequence[MatchedSample], inputs: Sequence[Input], notices: Notices) -> list[Sample]:
    combined = [Sample(name=sample.name) for sample in samples]
    for new, sample in zip(combined, samples, strict=True):
        new.description = "; ".join(dict.fromkeys(filter(None, (each.sample.description for each in sample.members))))
    for role, attribute in BIOLOGY.items():
        differing = []
        for new, sample in zip(combined, samples, strict=True):
            stated: list[list[Param]] = [getattr(member.sample, attribute) for member in sample.members]
            terms = {term.name.casefold(): term for own in stated for term in own}
            setattr(new, attribute, list(terms.values()))
            differing += [sample.name] if any(0 < len(own) < len(terms) for own in stated) else []
        _warn_of_difference(role.value, differing, "The merged file lists all values.", notices)
    params = (param for each in inputs for sample in each.study.metadata.samples for param in sample.custom)
    for key in dict.fromkeys(param.with_value("") for param in params if param.value):
        for label, values in _custom_values(key, samples, inputs, notices).items():
            for new, of_assays in zip(combined, values, strict=True):
                new.custom.append(label.with_value(sample_value(of_assays)))
    for new, sample in zip(combined, samples, strict=True):
        new.custom += dict.fromkeys(param for member in sample.members for param in _further_params(member.sample))
    return combined


def _further_params(sample: Sample) -> list[Param]:
    """The parameters that `assay_values` does not give: those without a value, and repeats of a key."""
    keys = [param.with_value("") for param in sample.custom]
    return [param for number, param in enumerate(sample.custom) if not param.value or keys[number] in keys[:number]]


def _custom_values(
    key: Param, samples: Sequence[MatchedSample], inputs: Sequence[Input], notices: Notices
) -> dict[Param, list[list[str]]]:
    """The value of each assay of each sample. If the files disagree, each file gets a key of its own."""
    values = {each: assay_values(each.study.metadata, key) for each in inputs}
    stated = [
        [{each: text for each, position in assay if (text := values[each][position])} for assay in sample.assays]
        for sample in samples
    ]
    pairs = zip(samples, stated, strict=True)
    differing = [sample.name for sample, assays in pairs if any(len(set(own.values())) > 1 for own in assays)]
    if not differing:
        return {key: [[next(iter(own.values()), "") for own in assays] for assays in stated]}
    if not _OF_A_MEASUREMENT.search(key.name):
        _warn_of_difference(key.name, differing, "The merged file keeps the value of each file.", notices)
    return {
        Param.user(f"{key.name} ({each.name})"): [[own.get(each, "") for own in assays] for assays in stated]
        for each in inputs
        if any(values[each])
    }


def _warn_of_difference(what: str, samples: Sequence[str], outcome: str, notices: Notices) -> None:
    message = f"The files disagree on '{what}' for {listed(samples, 20)}. {outcome}"
    notices.warn("samples-differ", message, remedy="Check that these are the same samples.", count=bool(samples))
