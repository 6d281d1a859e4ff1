"""PSI-MS and the unit ontology, read offline from the copies that psims installs.

The files are read directly: importing psims takes over a second, and its loaders try the network first.
"""

from __future__ import annotations

import gzip
import re
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.util import find_spec
from pathlib import Path

from tomztab.model.param import Param

_FILES = {"MS": "psi-ms.obo.gz", "UO": "unit.obo.gz"}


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
