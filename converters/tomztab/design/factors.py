"""Choosing the experimental factors among the attributes."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from statistics import median

from tomztab.design.facts import Attribute, Facts
from tomztab.design.roles import Claim, Role, folded
from tomztab.diagnostics import TomztabError, did_you_mean, listed

_GROUP_NAMES = ("group", "samplegroup", "class", "sampleclass", "condition", "studyvariable")
_FACTOR_WORDS = re.compile(
    r"group|class|condition|treatment|genotype|phenotype|timepoint|^(?:time|day|week|hour)s?$|dose|diet|disease"
)
_BOOKKEEPING = re.compile(
    r"replicate|^rep$|subject|patient|donor|individual|sourcename|extractname|date|comment|note|^level$|mapnumber"
    r"|file|order|plate|well|vial|position|volume|operator|id$|asgiven"
)
_GROUPING_ROLES = (Role.OTHER, Role.SPECIES, Role.TISSUE, Role.CELL_TYPE, Role.DISEASE)
_SMALLEST_USEFUL_GROUP = 3


def find_attribute(name: str, attributes: Iterable[Attribute]) -> Attribute | None:
    """By its column's name, with or without the format's prefix, exactly or loosely."""
    spellings = {each: [*each.headers, each.label] for each in attributes}
    for simplified in (str, folded):
        for attribute, names in spellings.items():
            if simplified(name) in map(simplified, names):
                return attribute
    return None


def named_factors(names: Sequence[str], facts: Facts) -> list[Attribute]:
    """What `--group` names: one column each, or several with commas between them."""
    found: list[Attribute] = []
    for given in names:
        for name in [given] if find_attribute(given, facts.attributes) else given.split(","):
            if (attribute := find_attribute(name.strip(), facts.attributes)) is None:
                known = [each.label for each in facts.attributes]
                remedy = f"{did_you_mean(name, known)}There are {listed(known, 20)}."
                message = f"--group names '{name}', but no column of that name has a value for any assay."
                raise TomztabError("unknown-factor", message, remedy if known else "Give a sheet with --samples.")
            found.append(attribute)
    return list(dict.fromkeys(found))


def likely_factors(facts: Facts, *, source_has_groups: bool) -> list[Attribute]:
    """The factors that the sheets state or suggest. The source's groups yield to a statement, not to a guess."""
    stated = [each for each in facts.attributes if each.headers]
    if declared := [each for each in stated if each.claim is Claim.FACTOR]:
        return declared
    if named := [each for name in _GROUP_NAMES for each in stated if folded(each.label) == name]:
        return named[:1]
    usable = [each for each in stated if each.role in _GROUPING_ROLES and not each.is_key and _levels(each) > 1]
    marked = [each for each in usable if each.claim]
    plain = [each for each in usable if not _BOOKKEEPING.search(folded(each.label))]
    likely = [each for each in plain if _FACTOR_WORDS.search(folded(each.label))]
    chosen = _crossed([each for each in (*likely, *plain) if each.claim]) or _crossed(likely)
    if chosen or source_has_groups:
        return chosen
    guesses = [each for each in (*plain, *marked) if _replicates([each]) > 1]
    last = [each for each in stated if each.role in (Role.SAMPLE_TYPE, Role.SAMPLE) and _levels(each) > 1]
    last.sort(key=lambda each: each.role is Role.SAMPLE)
    return [*guesses, *marked, *(each for each in last if max(Counter(each.texts).values()) > 1)][:1]


def _crossed(candidates: Sequence[Attribute]) -> list[Attribute]:
    """The first that has replicates, and each further one that divides its groups without making them too small."""
    chosen: list[Attribute] = []
    for candidate in candidates:
        divides = len(_combinations([*chosen, candidate])) > len(_combinations(chosen))
        if divides and _replicates([*chosen, candidate]) >= (_SMALLEST_USEFUL_GROUP if chosen else 2):
            chosen.append(candidate)
    return chosen


def _levels(attribute: Attribute) -> int:
    return len(set(attribute.texts) - {""})


def _combinations(factors: Sequence[Attribute]) -> Counter[tuple[str, ...]]:
    return Counter(row for row in zip(*(each.texts for each in factors), strict=True) if all(row))


def _replicates(factors: Sequence[Attribute]) -> float:
    """The size of the typical assay's group."""
    return median([size for size in _combinations(factors).values() for _ in range(size)] or [0])
