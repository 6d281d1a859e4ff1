"""What mzML and mzXML share: reading the file's header safely, and turning parser errors into messages."""

from __future__ import annotations

import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from lxml import etree
from pyteomics.auxiliary import PyteomicsError, cvstr

from tomztab.base import limits
from tomztab.base.diagnostics import Place, TomztabError
from tomztab.base.inputs import open_input
from tomztab.spectra.formats import damaged, doctype_refusal

# pyteomics raises the built-in errors where an element lacks something that the schema requires.
PARSE_ERRORS = (etree.XMLSyntaxError, PyteomicsError, LookupError, TypeError, ValueError, AttributeError)
_MOST_ELEMENTS_IN_FRONT = 1_000_000

Element = dict[cvstr, Any]
"""An XML element as pyteomics returns it: attributes, parameters and children by name."""


@contextmanager
def parsing(path: Path, kind: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # pyteomics warns of the binary arrays, which are not read
            yield
    except RecursionError as error:
        raise _too_deep(path) from error
    except etree.XMLSyntaxError as error:
        if "depth" in str(error):
            raise _too_deep(path) from error
        raise damaged(path, kind, error.msg, error.lineno or None) from error
    except PARSE_ERRORS as error:
        raise damaged(path, kind, f"an element or attribute is missing or unusable: {error}") from error


def front_matter(path: Path, first_records: Collection[str]) -> bytes:
    """The file up to the first element of one of these names, as a small document of its own.

    It must be read first: it refuses a DTD, whose entities pyteomics would expand.
    """
    with open_input(path) as stream:
        events = etree.iterparse(
            stream, ("start", "end"), resolve_entities=False, no_network=True, remove_comments=True, huge_tree=True
        )
        root, depth = next(events)[1], 1
        if root.getroottree().docinfo.doctype:  # in an encoding that hid it from `kind_of`
            raise doctype_refusal(path)
        for seen, (event, element) in enumerate(events):
            depth += 1 if event == "start" else -1
            if depth > limits.XML_DEPTH:
                raise _too_deep(path)
            if seen > 2 * _MOST_ELEMENTS_IN_FRONT:
                raise limits.exceeded(f"over {_MOST_ELEMENTS_IN_FRONT:,} elements before a spectrum", Place(path.name))
            if element.tag.rpartition("}")[2] in first_records:
                _cut_from(element)
                break
        return etree.tostring(root)


def _cut_from(element: etree._Element) -> None:
    """The parser works ahead of its events, so more than `element` may be there already."""
    for holder in (element, *element.iterancestors()):
        for later in list(holder.itersiblings()):
            if (parent := later.getparent()) is not None:
                parent.remove(later)
    if (parent := element.getparent()) is not None:
        parent.remove(element)


def _too_deep(path: Path) -> TomztabError:
    return limits.exceeded(f"XML nested more than {limits.XML_DEPTH} deep", Place(path.name))
