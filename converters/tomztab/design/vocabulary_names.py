"""Finding a term of PSI-MS or the unit ontology by its name."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

from tomztab.diagnostics import did_you_mean
from tomztab.model import vocabulary
from tomztab.model.param import Param


def find_term(name: str, parents: Sequence[str] = ()) -> Param | None:
    """The current term of this name, exact synonym or accession, under one of the parents if any are given."""
    spellings = _spellings(tuple(parents))
    tidy = " ".join(name.split())
    if tidy in spellings:
        return spellings[tidy]
    # Case may tell terms apart, as in mM and mm, so it is ignored only where that leaves one.
    alike = {term for spelling, term in spellings.items() if spelling.casefold() == tidy.casefold()}
    return alike.pop() if len(alike) == 1 else None


def nearest_term(name: str, parents: Sequence[str] = ()) -> str:
    """A sentence that suggests a term, or nothing."""
    spellings = _spellings(tuple(parents))
    containing = [each for each in spellings if name.casefold() in each.casefold()]
    return did_you_mean(name[:200], spellings) or (f"Did you mean '{min(containing, key=len)}'? " if containing else "")


def is_under(accession: str, parents: Sequence[str]) -> bool:
    return not parents or not {accession, *vocabulary.ancestors(accession)}.isdisjoint(parents)


@cache
def _spellings(parents: tuple[str, ...]) -> dict[str, Param]:
    terms = [each for each in vocabulary.terms().values() if not each.obsolete and is_under(each.accession, parents)]
    synonyms = {synonym: each.param for each in reversed(terms) for synonym in each.synonyms}
    return synonyms | {spelling: each.param for each in reversed(terms) for spelling in (each.name, each.accession)}
