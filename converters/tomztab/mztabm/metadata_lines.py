"""The metadata section as keys and values."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby

from tomztab.model.metadata import Metadata
from tomztab.model.vocabulary import Param
from tomztab.mztabm.schema import GROUP_REFS, METADATA, Element, Key, short_version


def keyed_values(metadata: Metadata) -> Iterator[tuple[str, Key, object]]:
    """The label, such as `ms_run[1]-location`, and the value of each key of the study's version, absent ones too."""
    for label, key, holder in keyed_holders(metadata):
        value = getattr(holder, key.attribute)
        if key.indexed:
            yield from ((f"{label}[{index}]", key, item) for index, item in enumerate(value, 1))
        else:
            yield label, key, value


def keyed_holders(metadata: Metadata, *, any_version: bool = False) -> Iterator[tuple[str, Key, object]]:
    """Each key of the study's version, or of any, in order, with its label and the object that has its attribute."""
    versions = ("", "2.0", "2.1") if any_version else ("", short_version(metadata))
    for entry in (entry for entry in METADATA if entry.only_in in versions):
        if not isinstance(entry, Element):
            yield entry.name, entry, metadata
            continue
        keys = [(f"-{key.name}".rstrip("-"), key) for key in entry.keys if key.only_in in versions]
        for index, holder in enumerate(getattr(metadata, entry.attribute), 1):
            element = f"{entry.name}[{index}]"
            for ending, key in keys:
                yield element + ending, key, holder


def rewrite_values(metadata: Metadata, rewrite: Callable[[str | Param, Key], str | Param]) -> None:
    """Replace each text and parameter of the keys of either version."""

    def throughout(value: object, key: Key) -> object:
        if isinstance(value, list):
            return [throughout(item, key) for item in value]
        if isinstance(value, dict):
            return {name: throughout(item, key) for name, item in value.items()}
        return rewrite(value, key) if isinstance(value, str | Param) else value

    for _, key, holder in keyed_holders(metadata, any_version=True):
        if value := getattr(holder, key.attribute):
            setattr(holder, key.attribute, throughout(value, key))


def is_absent(value: object) -> bool:
    return value is None or (isinstance(value, str | list | dict) and not value)


def params_in(value: object) -> list[Param]:
    """The parameters in the value of a key."""
    items = list(value.values()) if isinstance(value, dict) else value if isinstance(value, list) else [value]
    return [item for item in items if isinstance(item, Param)]


def metadata_lines(metadata: Metadata) -> Iterator[tuple[str, str]]:
    for label, key, value in keyed_values(metadata):
        if is_absent(value):
            continue
        if isinstance(value, dict):
            yield from ((label, f"{column}={unit}") for column, unit in value.items())
        else:
            items = value if isinstance(value, list) else [value]
            yield label, "|".join(f"{key.target}[{item + 1}]" if isinstance(item, int) else str(item) for item in items)


def with_group_refs(lines: Iterable[tuple[str, str]], metadata: Metadata) -> Iterator[tuple[str, str]]:
    """The lines, and after those of each study variable its groups, as earlier drafts of 2.1 state them."""
    groups_of: dict[str, list[str]] = defaultdict(list)
    for number, group in enumerate(metadata.study_variable_groups, 1):
        for level in group.study_variables:
            groups_of[f"study_variable[{level + 1}]"].append(f"{GROUP_REFS.target}[{number}]")
    for element, own in groupby(lines, key=lambda line: line[0].partition("-")[0]):
        yield from own
        if element in groups_of:
            yield f"{element}-{GROUP_REFS.name}", "|".join(groups_of[element])
