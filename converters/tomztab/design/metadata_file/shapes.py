"""The kinds of value in the metadata file. Each reads its YAML and states its JSON Schema, so the two agree."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

from tomztab.base.diagnostics import Place, did_you_mean, listed
from tomztab.design.metadata_file.nodes import Node
from tomztab.model import vocabulary
from tomztab.model.vocabulary import Param, find_term, is_under, nearest_term

Schema = dict[str, Any]
_NO_ACCESSION = "none"


class Shape(Protocol):
    def read(self, node: Node, key: str) -> Any:
        """The value of a node that is not empty; `key` names it in messages."""

    def schema(self, shared: Schema) -> Schema:
        """The JSON Schema. Parts used more than once are added to `shared` and referenced."""


@dataclass(frozen=True)
class Text:
    """`pattern` must match all of it, and `expected` says so in words."""

    pattern: str = ""
    expected: str = ""
    choices: Sequence[str] = ()

    def read(self, node: Node, key: str) -> str:
        if not isinstance(node.value, str):
            raise node.error(
                f"'{key}' takes a single text value.", "Put the text in quotes if it holds ': ' or brackets."
            )
        text = " ".join(node.value.split())
        if self.choices and text not in self.choices:
            remedy = f"{did_you_mean(text, self.choices)}Use one of {listed(self.choices)}."
            raise node.error(f"'{key}' cannot be {listed([text])}.", remedy)
        if self.pattern and not re.fullmatch(self.pattern, text):
            raise node.error(f"'{key}' cannot be {listed([text])}.", f"Give {self.expected}.")
        return text

    def schema(self, shared: Schema) -> Schema:
        if self.choices:
            return {"enum": list(self.choices)}
        text = _shared("text", {"type": ["string", "number", "boolean"]}, shared)  # editors parse `1.10` as a number
        return text | {"pattern": f"^(?:{self.pattern})$"} if self.pattern else text


def _shared(name: str, schema: Schema, shared: Schema) -> Schema:
    shared[name] = schema
    return {"$ref": f"#/$defs/{name}"}


@dataclass(frozen=True)
class Many:
    """A list. A single item is accepted in its place."""

    item: Shape

    def read(self, node: Node, key: str) -> list[Any]:
        items = node.value if isinstance(node.value, list) else [node]
        return [self.item.read(item, key) for item in items if not _is_empty(item)]

    def schema(self, shared: Schema) -> Schema:
        return {"anyOf": [{"type": "array", "items": self.item.schema(shared)}, self.item.schema(shared)]}


@dataclass(frozen=True)
class Field:
    name: str
    shape: Shape
    help: str
    required: bool = False
    example: str = ""  # what follows the colon in the template


class Entry(dict[str, Any]):
    """The fields of a record that are filled in, and the place of each."""

    places: dict[str, Place]


class Record:
    def __init__(self, name: str, *fields: Field) -> None:
        self.name, self.fields = name, {each.name: each for each in fields}

    def read(self, node: Node, key: str) -> Entry:
        keys = f"The keys of {key!r} are {listed(self.fields, 30)}."
        if not isinstance(node.value, dict):
            raise node.error(f"'{key}' takes lines of the form 'key: value'.", keys)
        for name, child in node.value.items():
            if name not in self.fields:
                remedy = did_you_mean(name[:80].lower(), self.fields) + keys
                raise child.error(f"There is no key {listed([name])} here.", remedy, "metadata-key")
        filled = {name: child for name, child in node.value.items() if not _is_empty(child)}
        for each in self.fields.values():
            if each.required and each.name not in filled:
                raise node.error(f"'{key}' lacks its '{each.name}'.", f"Add it: {each.help}", "metadata-key")
        entry = Entry({name: self.fields[name].shape.read(child, name) for name, child in filled.items()})
        entry.places = {name: child.place for name, child in filled.items()}
        return entry

    def schema(self, shared: Schema) -> Schema:
        properties = {
            name: {
                "description": each.help,
                "anyOf": [each.shape.schema(shared), *([] if each.required else [{"type": "null"}])],
            }
            for name, each in self.fields.items()
        }
        required = [name for name, each in self.fields.items() if each.required]
        record = {"type": "object", "properties": properties, "required": required, "additionalProperties": False}
        return _shared(self.name, record, shared)


def _is_empty(node: Node) -> bool:
    return not (node.value.strip() if isinstance(node.value, str) else node.value)


_ACCESSION = r"[A-Za-z][A-Za-z0-9_]*:[A-Za-z0-9_.-]+"
_TERM_IN_FULL = Record(
    "term_in_full",
    Field("name", Text(), "The term's name."),
    Field(
        "accession",
        Text(f"{_ACCESSION}|{_NO_ACCESSION}", "an accession such as NCBITaxon:9606, or 'none'"),
        "Such as NCBITaxon:9606; 'none' for a name that no vocabulary has.",
    ),
    Field("value", Text(), "The term's value."),
)


@dataclass(frozen=True)
class Term:
    """A name, or a record with an accession.

    With `parents`, a name alone must be a term of PSI-MS or the unit ontology under one of them; with `known`, one of
    those. Otherwise a name that PSI-MS lacks is a user parameter.
    """

    parents: Sequence[str] = ()
    known: Mapping[str, Param] = field(default_factory=dict)
    from_psi_ms: bool = True

    def read(self, node: Node, key: str) -> Param:
        given = {"name": Text().read(node, key)} if isinstance(node.value, str) else _TERM_IN_FULL.read(node, key)
        name, accession = given.get("name", ""), given.get("accession", "")
        if not accession and re.fullmatch(r"[A-Za-z]+:[A-Z]?\d+", name):
            name, accession = "", name
        if accession.upper().startswith(("MS:", "UO:")):
            term = self._by_accession(accession.upper(), name, node, key)
        elif not name:
            raise node.error(
                f"The term of '{key}' lacks its name.", "Write {accession: ..., name: ...}.", "metadata-term"
            )
        elif accession:
            term = Param.user(name) if accession == _NO_ACCESSION else Param.term(accession, name)
        else:
            term = self._by_name(name, node, key)
        return term.with_value(given.get("value", ""))

    def _by_name(self, name: str, node: Node, key: str) -> Param:
        if term := self.known.get(name.casefold()) or (self.parents and find_term(name, self.parents)):
            return term
        if not self.parents and not self.known:
            found = find_term(name) if self.from_psi_ms else None
            is_meant = found and found.label == "MS" and found.name.casefold() == name.casefold()
            return found if found and is_meant else Param.user(name)
        nearest = did_you_mean(name[:200], self.known) if self.known else nearest_term(name, self.parents)
        remedy = (
            f"{nearest}For another vocabulary's term write {{accession: ..., name: ...}}, with 'none' if it has none."
        )
        raise node.error(f"{listed([name])} is not a known term for '{key}'.", remedy, "metadata-term")

    def _by_accession(self, accession: str, name: str, node: Node, key: str) -> Param:
        term = vocabulary.terms().get(accession)
        if term is None and name and re.fullmatch(r"[A-Z]+:\d{7}", accession):
            if not (known := find_term(name, self.parents)):
                return Param.term(accession, name)  # newer than the installed copy; the final check warns of it
            fault = f"{listed([name])} is {known.accession}, not {accession}."
        elif term is None or term.obsolete:
            fault = f"{accession} is {'obsolete' if term else 'not a known accession'}."
        elif name and name.casefold() not in (each.casefold() for each in (term.name, *term.synonyms)):
            fault = f"{accession} is '{term.name}', not {listed([name])}."
        elif not is_under(accession, self.parents):
            fault = f"{accession} ('{term.name}') is not a term for '{key}'."
        else:
            return term.param
        nearest = nearest_term(name, self.parents) if name else ""
        remedy = (
            "The name alone is enough." if term or name else "If the term is new, give {accession: ..., name: ...}."
        )
        raise node.error(fault, nearest + remedy, "metadata-term")

    def schema(self, shared: Schema) -> Schema:
        return _shared("term", {"anyOf": [Text().schema(shared), _TERM_IN_FULL.schema(shared)]}, shared)
