"""YAML as a tree of text with line numbers.

The tree is built from the parser's events, so no object is ever constructed and nothing is retyped: `no`, `1.10`,
`012` and dates stay the text that was written.
"""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tomztab.base import limits
from tomztab.base.diagnostics import Notices, Place, TomztabError
from tomztab.tabular.lines import read_lines

MOST_BYTES = limits.MIB
DEEPEST = 32
MOST_VALUES = 100_000  # with aliases expanded
_MOST_CHARACTERS = 16 * limits.MIB  # likewise
_NULLS = ("", "~", "null", "Null", "NULL")
_PLAIN_TAGS = (None, "!", *(f"tag:yaml.org,2002:{kind}" for kind in ("str", "int", "float", "bool", "seq", "map")))
_SYNTAX_REMEDY = (
    "Indent with blanks, not tabs, and put text in single quotes if it holds ': ' or starts with one of [ { * & ! % @."
)


@dataclass
class Node:
    """The place of a mapping's value is that of its key."""

    value: str | list[Node] | dict[str, Node] | None
    place: Place
    values: int = 1
    characters: int = 0

    def error(self, message: str, remedy: str = "", code: str = "metadata-value") -> TomztabError:
        return TomztabError(code, message, remedy, self.place)


def load_nodes(path: Path, encoding: str | None, notices: Notices) -> Node:
    import yaml

    text = _text(path, encoding, notices)
    try:
        return _Composer(path.name, yaml.parse(text, yaml.SafeLoader)).document()
    except yaml.reader.ReaderError as error:
        place = Place(path.name, text.count("\n", 0, error.position) + 1)
        raise TomztabError("metadata-syntax", "The file holds a control character.", "Remove it.", place) from error
    except yaml.MarkedYAMLError as error:
        # An unclosed quote or bracket is noticed far below its cause.
        unclosed = error.context_mark and any(word in str(error.context) for word in ("quoted", "flow", "simple key"))
        mark = error.context_mark if unclosed else error.problem_mark
        place = Place(path.name, mark.line + 1 if mark else None)
        raise TomztabError("metadata-syntax", f"This is not YAML: {error.problem}.", _SYNTAX_REMEDY, place) from error
    except (ValueError, OverflowError) as error:  # an escape such as \UFFFFFFFF that is not a character
        raise TomztabError(
            "metadata-syntax", f"This is not YAML: {error}.", _SYNTAX_REMEDY, Place(path.name)
        ) from error


def _text(path: Path, encoding: str | None, notices: Notices) -> str:
    lines: list[bytes] = []
    for block in read_lines(path, encoding, notices):
        lines += block
        if sum(map(len, lines)) + len(lines) > MOST_BYTES:
            raise limits.exceeded("more than 1 MiB of YAML", Place(path.name))
    # Text pasted from a page brings no-break spaces, which YAML does not treat as spaces.
    return unicodedata.normalize("NFC", b"\n".join([*lines, b""]).decode().replace("\xa0", " "))


class _Composer:
    def __init__(self, file: str, events: Iterator[Any]) -> None:
        self._file, self._events = file, events
        self._anchors: dict[str, Node] = {}

    def document(self) -> Node:
        documents = [self._node(next(self._events), 0) for event in self._events if _kind(event) == "DocumentStart"]
        filled = [document for document in documents if document.value is not None]
        if len(filled) > 1:
            raise filled[1].error("A second document starts here.", "Remove the '---' line.", "metadata-syntax")
        return filled[0] if filled else Node(None, Place(self._file, 1))

    def _node(self, event: Any, depth: int) -> Node:
        node = Node(None, Place(self._file, event.start_mark.line + 1))
        if depth > DEEPEST:
            raise limits.exceeded(f"YAML nested more than {DEEPEST} levels deep", node.place)
        if _kind(event) == "Alias":
            if event.anchor not in self._anchors:
                raise node.error(f"No earlier value is marked &{event.anchor}.", _SYNTAX_REMEDY, "metadata-syntax")
            return self._anchors[event.anchor]
        if event.tag not in _PLAIN_TAGS:
            raise node.error(f"The tag '{event.tag}' is not allowed.", _SYNTAX_REMEDY, "metadata-syntax")
        if _kind(event) == "Scalar":
            text = event.value.encode("utf-16", "surrogatepass").decode("utf-16", "replace")  # JSON escapes in pairs
            node.value, node.characters = None if not event.style and text in _NULLS else text, len(text)
        else:
            children = list(self._children(node, depth))
            node.value = children if _kind(event) == "SequenceStart" else _mapping(children)
        if event.anchor:
            self._anchors[event.anchor] = node
        return node

    def _children(self, parent: Node, depth: int) -> Iterator[Node]:
        while not _kind(event := next(self._events)).endswith("End"):
            child = self._node(event, depth + 1)
            parent.values, parent.characters = parent.values + child.values, parent.characters + child.characters
            if parent.values > MOST_VALUES or parent.characters > _MOST_CHARACTERS:
                raise limits.exceeded(f"more than {MOST_VALUES:,} values or 16 MiB with its aliases", parent.place)
            yield child


def _kind(event: object) -> str:
    return type(event).__name__.removesuffix("Event")


def _mapping(keys_and_values: list[Node]) -> dict[str, Node]:
    entries: dict[str, Node] = {}
    for key, value in zip(keys_and_values[::2], keys_and_values[1::2], strict=True):
        if not isinstance(key.value, str):
            raise key.error("A key must be a word.", _SYNTAX_REMEDY, "metadata-syntax")
        if key.value in entries:
            message = f"The key '{key.value}' was given on line {entries[key.value].place.line} already."
            raise key.error(message, "Keep one; in a list, start each item with '- '.", "metadata-key")
        entries[key.value] = Node(value.value, key.place)
    merged = entries.pop("<<", None)
    if merged and not isinstance(merged.value, dict):
        raise merged.error("'<<' takes one mapping.", "Write it as '<<: *name'.", "metadata-syntax")
    return {**merged.value, **entries} if merged and isinstance(merged.value, dict) else entries
