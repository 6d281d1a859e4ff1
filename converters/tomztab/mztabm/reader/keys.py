"""The metadata section, from its lines."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from tomztab.model.metadata import VERSION_2_0, Metadata
from tomztab.model.vocabulary import Param
from tomztab.mztabm.cells import NULL
from tomztab.mztabm.findings import Findings, quoted
from tomztab.mztabm.reader.values import parse_param
from tomztab.mztabm.schema import GROUP_REFS, METADATA, Element, Key, Kind, key_clause, short_version

_LABEL = re.compile(r"([\w-]+?)(?:\[([0-9]{1,9})\](?:-(\w+)(?:\[([0-9]{1,9})\])?)?)?")
_ENTRIES = {entry.name.lower(): entry for entry in METADATA}
_RANKS = {entry.name: rank for rank, entry in enumerate(METADATA)}
_RANKS["study_variable_group"] = _RANKS["study_variable"]  # the draft's text and its example disagree
_PROFILE = "mzTab-profile"
# jmzTab-m rejects a second line of these keys, and a reference to these elements above their first line.
_STATED_ONCE = {entry.name for entry in METADATA if isinstance(entry, Key) and not entry.indexed}
_DECLARED_FIRST = ("instrument", "sample", "ms_run", "assay")


@dataclass(frozen=True)
class KeyLine:
    number: int
    label: str
    value: str


@dataclass(frozen=True)
class _Known:
    """A line with a known key. In `sample[2]-species[1]`, `index` is 2 and `item` is 1."""

    line: KeyLine
    element: Element | None
    index: int
    key: Key
    item: int | None


class MetadataReader:
    """`used` are indices that the tables' columns name: their elements exist even if no line declares them."""

    def __init__(self, lines: Iterable[KeyLine], findings: Findings, used: Mapping[str, Iterable[int]]) -> None:
        self.metadata = Metadata(version="")
        self.key_lines: dict[str, int] = {}
        self.profile = ""
        self._findings = findings
        self._extra_params: list[Param] = []
        lines = list(lines)
        self._version = short_version(Metadata(version=_stated_version(lines)))
        known = [each for line in lines if (each := self._recognised(line))]
        self._check_order(known)
        self.declared: dict[str, set[int]] = defaultdict(set)
        self._first_lines: dict[tuple[str, int], int] = {}
        for each in known:
            if each.element:
                self._first_lines.setdefault((each.element.name, each.index), each.line.number)
            if each.element or each.key.indexed:
                name, index = (each.element.name, each.index) if each.element else (each.key.name, each.item)
                self.declared[name].add(1 if index is None else index)
        self.indices = {name: sorted({*self.declared[name], *used.get(name, ())}) for name in [*self.declared, *used]}
        self._positions = {name: {index: at for at, index in enumerate(each)} for name, each in self.indices.items()}
        self._create_elements()
        for each in sorted(known, key=lambda each: each.item or 0):
            if each.key is not GROUP_REFS:
                self._store(each)
        self._store_group_refs([each for each in known if each.key is GROUP_REFS])
        self._keep_measures_in_place(known)
        self.metadata.custom += self._extra_params

    def _flag(self, code: str, line: KeyLine, example: str = "") -> None:
        example = example or f"{line.label[:100]} is {quoted(line.value)}"
        self._findings.add(code, example, line.number, key_clause(line.label))

    def _keep_as_custom(self, code: str, line: KeyLine) -> None:
        self._flag(code, line)
        self._extra_params.append(Param.user(re.sub(r"\[(\d+)\]", r" \1", line.label) or "no key", line.value))

    def _recognised(self, line: KeyLine) -> _Known | None:
        if line.label == _PROFILE and self._version == "2.1":
            self.profile = line.value
            self.key_lines[_PROFILE] = line.number
            return None
        parts = _LABEL.fullmatch(line.label)
        entry = _ENTRIES.get(parts[1].lower()) if parts else None
        known = None
        if parts and isinstance(entry, Element) and parts[2]:
            key = self._sub_key(entry, (parts[3] or "").lower(), line)
            known = _Known(line, entry, int(parts[2]), key, _integer(parts[4])) if key else None
        elif parts and isinstance(entry, Key) and not parts[3]:
            known = _Known(line, None, 0, entry, _integer(parts[2]))
        if not parts or not entry or not known:
            self._keep_as_custom("unknown-key", line)
            return None
        if parts[1] != entry.name or (parts[3] or "") != (parts[3] or "").lower():
            self._flag("letter-case", line)
        if {entry.only_in, known.key.only_in} - {"", self._version}:
            self._flag("key-of-other-version", line)
        if 0 in (known.item, known.index if known.element else None):
            self._flag("index-zero", line)
        elif (known.item is None) == known.key.indexed and known.key.name not in ("setting", "parameters"):
            self._flag("key-index", line)
        return known

    def _sub_key(self, element: Element, name: str, line: KeyLine) -> Key | None:
        if name == "url" and element.name in ("cv", "database"):
            self._flag("release-candidate", line)
            name = "uri"
        if element.name == "protocol":  # an example in the draft's schema puts the name on the element's own line
            name = name or "name"
        keys = (*element.keys, GROUP_REFS) if element.name == "study_variable" else element.keys
        # The draft's examples spell its plural keys in the singular.
        fitting = [key for key in keys if key.name == name or (key.only_in == "2.1" and key.name == name + "s")]
        return min(fitting, key=lambda key: key.only_in not in ("", self._version), default=None)

    def _check_order(self, known: list[_Known]) -> None:
        for previous, each in pairwise(known):
            if each.element and each.element is previous.element and each.index == previous.index:
                keys = each.element.keys
                late = each.key in keys and previous.key in keys and keys.index(each.key) < keys.index(previous.key)
            else:
                late = _RANKS[(each.element or each.key).name] < _RANKS[(previous.element or previous.key).name]
            if late and each.line.number:
                self._findings.add("key-order", f"{each.line.label} follows {previous.line.label}", each.line.number)

    def _create_elements(self) -> None:
        for element in (entry for entry in METADATA if isinstance(entry, Element)):
            indices = self.indices.get(element.name, [])
            setattr(self.metadata, element.attribute, [element.factory() for _ in indices])
            if indices and indices[-1] > len(indices):
                self._findings.add("index-gap", f"{len(indices)} of {element.name}[n], up to {indices[-1]}")

    def _store(self, known: _Known) -> None:
        key, holder, label = known.key, self.metadata, known.key.name
        if known.element:
            position = self._positions[known.element.name][known.index]
            holder = getattr(self.metadata, known.element.attribute)[position]
            label = f"{known.element.name}[{position + 1}]-{key.name}".rstrip("-")
        value = self._value(key, known.line)
        held = getattr(holder, key.attribute)
        if key.indexed:
            if value:
                held.append(value)
                self.key_lines[f"{label}[{len(held)}]"] = known.line.number
        elif key.kind is Kind.REFERENCES:
            if key.target == "assay" and len(set(value)) < len(value):
                self._flag("reference-repeat", known.line)
            held[:] = dict.fromkeys([*held, *value])
        elif isinstance(held, list):
            held += value
        elif isinstance(held, dict) and held.keys().isdisjoint(value):
            held |= value
            self.key_lines |= {f"{label} {column}": known.line.number for column in value}
        elif label in self.key_lines:
            self._keep_as_custom("repeated-key", known.line)
            if label in _STATED_ONCE and not isinstance(held, dict):
                self._flag("reference-repeat", known.line)
        else:
            setattr(holder, key.attribute, value)
        self.key_lines.setdefault(label, known.line.number)

    def _store_group_refs(self, known: list[_Known]) -> None:
        """The withdrawn key counts only for a study variable that no group lists."""
        groups = self.metadata.study_variable_groups
        listed = [set(group.study_variables) for group in groups]
        in_a_group = set().union(*listed)
        for each in known:
            position = self._positions["study_variable"][each.index]
            named = self._value(GROUP_REFS, each.line)
            if position not in in_a_group:
                for group in (groups[at] for at in named):
                    group.study_variables = list(dict.fromkeys([*group.study_variables, position]))
            elif not all(position in listed[at] for at in named):
                self._flag("stale-group-refs", each.line)

    def _keep_measures_in_place(self, known: list[_Known]) -> None:
        """Score columns are matched by index, so each index has exactly one measure."""
        name = "id_confidence_measure"
        stated: dict[int, Param] = {}
        given = (each for each in known if each.key.name == name and each.line.value != NULL)
        for each, measure in zip(
            sorted(given, key=lambda k: k.item or 0), self.metadata.confidence_measures, strict=True
        ):
            if stated.setdefault(1 if each.item is None else each.item, measure) is not measure:
                self._keep_as_custom("repeated-key", each.line)
        indices = self.indices.get(name, [])
        self.metadata.confidence_measures = [stated.get(index, Param.user(f"score {index}")) for index in indices]

    def _value(self, key: Key, line: KeyLine) -> Any:
        text = line.value
        if key.kind in (Kind.TEXT, Kind.URI):
            return text
        if key.kind is Kind.PARAM:
            return None if text == NULL else self._param(text, line)
        if key.kind is Kind.COLUMN_UNITS:
            column, equals, unit = map(str.strip, text.partition("="))
            if not (column and equals and unit):
                self._keep_as_custom("bad-column-unit", line)
                return {}
            return {column: self._param(unit, line)}
        bars = r"(?<=\])\s*\|\s*(?=\[|$)" if key.kind is Kind.PARAMS else r"\|"
        items = [item.strip() for item in re.split(bars, text)] if text != NULL else []
        if "" in items:
            self._flag("empty-item", line)
        items = list(filter(None, items))
        if key.kind is Kind.PARAMS:
            return [self._param(item, line) for item in items]
        return items if key.kind is Kind.TEXTS else self._references(key, items, line)

    def _param(self, text: str, line: KeyLine) -> Param:
        param, fault = parse_param(text)
        if fault:
            self._flag(fault, line)
        return param

    def _references(self, key: Key, items: list[str], line: KeyLine) -> list[int] | int | None:
        if any("," in item for item in items):
            self._flag("comma-list", line)
            items = [part.strip() for item in items for part in item.split(",") if part.strip()]
        found = (re.fullmatch(rf"{key.target}\[([0-9]{{1,9}})\]", item, re.IGNORECASE) for item in items)
        indices = [int(each[1]) for each in found if each and int(each[1]) in self.declared[key.target]]
        if len(indices) < len(items) or (key.kind is Kind.REFERENCE and len(items) > 1):
            self._keep_as_custom("undeclared-element", line)
        if key.target in _DECLARED_FIRST and any(self._first_lines[key.target, n] > line.number > 0 for n in indices):
            self._flag("reference-order", line)
        positions = [self._positions[key.target][index] for index in indices]
        return positions if key.kind is Kind.REFERENCES else next(iter(positions), None)


def _stated_version(lines: list[KeyLine]) -> str:
    return next((line.value for line in lines if line.label.lower() == "mztab-version"), VERSION_2_0)


def _integer(digits: str | None) -> int | None:
    return None if digits is None else int(digits)
