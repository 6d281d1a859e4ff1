"""Refusing what pyOpenMS would misread, and noting the ids and intensities as the file spells them.

An XML parser with Python callbacks takes longer than the load itself. Patterns can do the work because, once comments
are gone, `<` starts nothing but a tag. Well-formedness is left to pyOpenMS, and `refuse_malformed` explains a fault.
"""

from __future__ import annotations

import mmap
import re
from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

import numpy as np

from tomztab.plugin import Place, TomztabError, limits, listed
from tomztab_openms.extraction import unmasked

WRITE_AGAIN = "Copy the file again, or write it again with OpenMS."

_WINDOW = 4 * limits.MIB
# Bounded, because pyOpenMS reads a number that overflows as 0.
_NUMBER = rb"\s*+[+-]?+(?:\d{1,99}+(?:\.\d*+)?+|\.\d++)(?:[eE](?:-\d++|\+?+0?\d{1,2}+))?+\s*+"
_NUMBER_OR_NAN = rb"(?:%b|\s*+-?(?i:nan)\s*+)" % _NUMBER


def _attribute(name: bytes, value: bytes) -> bytes:
    """A pattern that looks ahead, from a tag's name, for one of its attributes."""
    return rb"""(?=[^<]*?\s%b\s*=\s*["']%b["'])""" % (name, value)


def _position(dimension: bytes) -> bytes:
    return rb"""\s*+<position\s++dim\s*=\s*["']%b["']\s*>[^<]++</position\s*>""" % dimension


# Blanked before loading: comments, the models of old files (pyOpenMS fails on them) and the encoding declaration.
_IGNORED = re.compile(rb"<(?:!--.*?(?:-->|\Z)|\?.*?(?:\?>|\Z)|model\s[^<]*+(?:<param\s[^<]*+)++</model>|!)", re.DOTALL)
_NO_NUMBER = re.compile(
    rb"<(?:(position|hposition)\b[^<>]*+>(?!%b<)|(intensity|overallquality)\s*+>(?!%b<)|(charge)\s*+>(?!\s*[+-]?\d{1,9}\s*<))"
    rb"([^<]{0,40})" % (_NUMBER, _NUMBER_OR_NAN)
)
_POSITIONS = b"(?:%b|%b)" % (_position(b"0") + _position(b"1"), _position(b"1") + _position(b"0"))
_FEATURE_PARTS = re.compile(
    rb"<(?:feature(?=[\s>/])(?:%b[^<]*+%b\s*+<intensity\s*>([^<]++))?|(subordinate)\s*>|/(subordinate)\s*>|position\b)"
    % (_attribute(b"id", rb"""([^<"']*+)"""), _POSITIONS)
)
_CONSENSUS_PARTS = re.compile(
    rb"<(?:consensusElement(?=[\s>/])(?:%b[^<]*+<centroid%b)?|element(?=[\s>/])(?:%b)?|map(?=[\s>/])(?:%b)?)"
    % (
        _attribute(b"id", rb"""(?P<id>[^<"']*+)"""),
        _attribute(b"rt", _NUMBER) + _attribute(b"mz", _NUMBER),
        _attribute(b"map", rb"\d{1,9}") + _attribute(b"it", b"(?P<intensity>%b)" % _NUMBER_OR_NAN),
        _attribute(b"id", rb"(?P<map>\d{1,9})"),
    )
)
_SEARCH_RUN = re.compile(rb"<IdentificationRun%b" % _attribute(b"id", rb"""([^<"']*+)"""))
_NEEDS = {
    b"<feature": "A <feature> needs an id, and must start with its two positions and its intensity.",
    b"<position": "A <position> is in the wrong place.",
    b"<consensusElement": "A <consensusElement> needs an id, and a <centroid> whose rt and mz are numbers.",
    b"<element": "An <element> needs a map and an intensity ('it') that are numbers.",
    b"<map": "A <map> needs a number of its own as its id.",
}


@dataclass
class Stated:
    """In the file's order: the ids of its rows, and the intensities of its features or handles."""

    ids: list[bytes] = field(default_factory=list)
    intensities: list[float] = field(default_factory=list)


def screen(copy: Path, root: str, name: str) -> Stated:
    """Check the staged copy of the file `name`, and blank in it what pyOpenMS is not to see."""
    with copy.open("r+b") as stream, mmap.mmap(stream.fileno(), 0) as text:
        document = _Document(text, name)
        document.blank_ignored()
        document.check_depth()
        try:
            document.check_root(root)
            document.check_search_runs()
            return document.features() if root == "featureMap" else document.elements()
        except TomztabError:
            text.flush()
            refuse_malformed(copy, name)  # the likelier cause
            raise


def refuse_malformed(copy: Path, name: str) -> None:
    """Raise if a copy that was screened, and so has no document type, is not well-formed."""
    parser = expat.ParserCreate()
    try:
        with copy.open("rb") as stream:
            while block := stream.read(_WINDOW):
                parser.Parse(block)
    except expat.ExpatError as error:
        message = f"The XML is damaged: {expat.ErrorString(error.code)}."
        raise TomztabError("bad-xml", message, WRITE_AGAIN, Place(name, error.lineno)) from None
    try:
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        raise TomztabError("bad-xml", "The file is cut off.", WRITE_AGAIN, Place(name, error.lineno)) from None


@dataclass
class _Document:
    text: mmap.mmap
    name: str

    def blank_ignored(self) -> None:
        for start, end in [found.span() for found in _IGNORED.finditer(self.text)]:
            if self.text[start:end] == b"<!":
                what = "a CDATA section" if self.text[end : end + 1] == b"[" else "a document type declaration"
                message = f"The file has {what}, which OpenMS never writes and tomztab does not parse."
                raise TomztabError("xml-declaration", message, "Remove it. " + WRITE_AGAIN, self._place(start))
            self.text[start:end] = (b"\n" * self.text[start:end].count(b"\n")).ljust(end - start)

    def check_depth(self) -> None:
        depth = 0
        for start in range(0, len(self.text), _WINDOW):
            window = np.frombuffer(self.text[start : start + _WINDOW + 1], np.uint8)
            marks = np.flatnonzero((window[:-1] == ord("<")) | (window[:-1] == ord("/")))
            mark, following = window[marks], window[marks + 1]
            opens = (mark == ord("<")) & (following != ord("/"))
            closes = np.where(mark == ord("<"), following == ord("/"), following == ord(">"))
            depths = depth + np.cumsum(opens.astype(np.int64) - closes)
            if (too_deep := depths > limits.XML_DEPTH).any():
                place = self._place(start + int(marks[too_deep.argmax()]))
                raise limits.exceeded(f"XML nested more than {limits.XML_DEPTH} deep", place)
            depth = int(depths[-1]) if len(depths) else depth

    def check_root(self, root: str) -> None:
        whole = re.match(rb"\s*<%b[\s>/]" % root.encode(), self.text) and self.text.rfind(b"</%b" % root.encode()) > 0
        if not whole:
            message = f"The file is not one <{root}> element with content."
            raise TomztabError("bad-xml", message, WRITE_AGAIN, Place(self.name))

    def check_search_runs(self) -> None:
        """pyOpenMS hangs on a file in which two search runs have the same id."""
        seen = set()
        for found in _SEARCH_RUN.finditer(self.text):
            if found[1] in seen:
                message = "Two <IdentificationRun> elements have the same id."
                raise TomztabError("bad-xml", message, WRITE_AGAIN, self._place(found.start()))
            seen.add(found[1])

    def features(self) -> Stated:
        if bad := _NO_NUMBER.search(self.text):
            tag, value = (bad[1] or bad[2] or bad[3]).decode(), unmasked(bad[4].decode()).strip()
            message = f"<{tag}> holds {listed([value])}, which is not a {'charge' if tag == 'charge' else 'number'}."
            raise TomztabError("bad-number", message, "Correct it. " + WRITE_AGAIN, self._place(bad.start()))
        stated, level = Stated(), 0
        for found in _FEATURE_PARTS.finditer(self.text):
            feature_id, intensity, entering, leaving = found.groups()
            if entering or leaving:
                level += 1 if entering else -1
            elif intensity is None:
                raise self._incomplete(found)
            elif not level:
                stated.ids.append(feature_id)
                stated.intensities.append(float(intensity))
        return stated

    def elements(self) -> Stated:
        stated, maps = Stated(), set()
        for found in _CONSENSUS_PARTS.finditer(self.text):
            if found.lastgroup == "intensity":
                stated.intensities.append(float(found["intensity"]))
            elif found.lastgroup == "id":
                stated.ids.append(found["id"])
            elif found.lastgroup == "map" and int(found["map"]) not in maps:
                maps.add(int(found["map"]))
            else:
                raise self._incomplete(found)
        return stated

    def _incomplete(self, found: re.Match[bytes]) -> TomztabError:
        return TomztabError("bad-xml", _NEEDS[found[0]], WRITE_AGAIN, self._place(found.start()))

    def _place(self, offset: int) -> Place:
        windows = (self.text[start : min(start + _WINDOW, offset)] for start in range(0, offset, _WINDOW))
        return Place(self.name, 1 + sum(window.count(b"\n") for window in windows))
