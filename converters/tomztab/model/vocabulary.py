"""Controlled-vocabulary parameters, and the terms of PSI-MS and the unit ontology.

The files are read directly: importing psims takes over a second, and its loaders try the network first.
"""

from __future__ import annotations

import gzip
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from importlib.util import find_spec
from pathlib import Path

from tomztab.base.diagnostics import did_you_mean

_FIELD = r'\s*("[^"]*"|[^,]*?)\s*'
# The value takes the rest, since real files leave its commas unquoted or nest a parameter there.
_PARAM = re.compile(rf"\s*\[{_FIELD},{_FIELD},{_FIELD},\s*(.*?)\s*\]\s*", re.DOTALL)
_FILES = {"MS": "psi-ms.obo.gz", "UO": "unit.obo.gz"}


@dataclass(frozen=True, order=True)
class Param:
    """A term with an optional value. A user parameter has no label and no accession."""

    label: str
    accession: str
    name: str
    value: str = ""

    @classmethod
    def user(cls, name: str, value: object = "") -> Param:
        return cls("", "", name, str(value))

    @classmethod
    def term(cls, accession: str, name: str, value: object = "") -> Param:
        """A vocabulary's term; the label is the accession's prefix."""
        return cls(accession.partition(":")[0], accession, name, str(value))

    @classmethod
    def parse(cls, text: str) -> Param | None:
        """Read `[label, accession, name, value]`; None if the text is not of that form."""
        match = _PARAM.fullmatch(text)
        return cls(*map(_unquoted, match.groups())) if match else None

    def with_value(self, value: object) -> Param:
        return replace(self, value=str(value))

    def __str__(self) -> str:
        return "[" + ", ".join(map(_quoted, (self.label, self.accession, self.name, self.value))) + "]"


def _quoted(field: str) -> str:
    return f'"{field}"' if re.search(r"[,\[\]]", field) else field


def _unquoted(field: str) -> str:
    return field[1:-1].strip() if len(field) > 1 and field[0] == field[-1] == '"' else field


@dataclass(frozen=True)
class Term:
    accession: str
    name: str
    stanza: str

    @property
    def param(self) -> Param:
        return Param.term(self.accession, self.name)

    @property
    def definition(self) -> str:
        found = re.search(r'^def: "((?:[^"\\]|\\.)*)"', self.stanza, re.MULTILINE)
        return _unescaped(found[1]) if found else ""

    @property
    def synonyms(self) -> list[str]:
        return [_unescaped(text) for text in re.findall(r'^synonym: "(.*?)" EXACT', self.stanza, re.MULTILINE)]

    @property
    def obsolete(self) -> bool:
        return "\nis_obsolete: true" in self.stanza

    @cached_property
    def parents(self) -> list[str]:
        """By `is_a` and `part_of`: ion sources and analysers reach their parents only by the second."""
        return re.findall(r"^(?:is_a:|relationship: part_of) (\S+)", self.stanza, re.MULTILINE)

    def related(self, relation: str) -> list[str]:
        """The targets of a relationship such as `has_units`."""
        return re.findall(rf"^relationship: {relation} (\S+)", self.stanza, re.MULTILINE)


@cache
def version(label: str) -> str:
    """The installed version of `MS` or `UO`."""
    with gzip.open(_path(label), "rt", encoding="utf-8") as stream:
        line = next(line for line in stream if line.startswith("data-version:"))
    return line.split()[-1].removeprefix("releases/")


@cache
def terms() -> dict[str, Term]:
    """Every term of both vocabularies, by accession."""
    found: dict[str, Term] = {}
    for label in _FILES:
        for stanza in gzip.decompress(_path(label).read_bytes()).decode().replace("\r", "").split("\n[Term]\n")[1:]:
            if head := re.match(r"id: (\S+)\nname: (.*)", stanza):
                found.setdefault(head[1], Term(head[1], _unescaped(head[2]).strip(), stanza.partition("\n\n")[0]))
    return found


@cache
def ancestors(accession: str) -> frozenset[str]:
    """All terms above this one; empty for an unknown accession."""
    parents = terms()[accession].parents if accession in terms() else []
    return frozenset(parents).union(*map(ancestors, parents))


def _path(label: str) -> Path:
    package = find_spec("psims")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("psims, which holds the PSI-MS vocabulary, is not installed")
    return Path(package.origin).parent / "controlled_vocabulary" / "vendor" / _FILES[label]


def _unescaped(text: str) -> str:
    return re.sub(r"\\(.)", lambda match: "\n" if match[1] == "n" else match[1], text) if "\\" in text else text


def find_term(name: str, parents: Sequence[str] = ()) -> Param | None:
    """The current term of this name, exact synonym or accession, under one of the parents if any are given."""
    spellings = _spellings(tuple(parents))
    tidy = " ".join(name.split())
    if tidy in spellings:
        return spellings[tidy]
    # Case may distinguish terms, as in mM and mm, so it is ignored only if one term then matches.
    alike = {term for spelling, term in spellings.items() if spelling.casefold() == tidy.casefold()}
    return alike.pop() if len(alike) == 1 else None


def nearest_term(name: str, parents: Sequence[str] = ()) -> str:
    """A sentence that suggests a term, or nothing."""
    spellings = _spellings(tuple(parents))
    containing = [each for each in spellings if name.casefold() in each.casefold()]
    return did_you_mean(name[:200], spellings) or (f"Did you mean '{min(containing, key=len)}'? " if containing else "")


def is_under(accession: str, parents: Sequence[str]) -> bool:
    return not parents or not {accession, *ancestors(accession)}.isdisjoint(parents)


@cache
def _spellings(parents: tuple[str, ...]) -> dict[str, Param]:
    current = [each for each in terms().values() if not each.obsolete and is_under(each.accession, parents)]
    synonyms = {synonym: each.param for each in reversed(current) for synonym in each.synonyms}
    return synonyms | {spelling: each.param for each in reversed(current) for spelling in (each.name, each.accession)}
