"""Telling the files of OpenMS apart."""

from __future__ import annotations

from tomztab.plugin import Peek, Place, TomztabError

_ROOTS = ("featureMap", "consensusXML")


def is_openms(peek: Peek) -> bool:
    return peek.xml_root in _ROOTS or _is_oms(peek)


def root_of(peek: Peek) -> str:
    """The root element, which alone chooses the loader: pyOpenMS crashes on a file of the other kind."""
    if peek.xml_root in _ROOTS:
        return str(peek.xml_root)
    if _is_oms(peek):
        message = "This is an OpenMS database (.oms), which pyOpenMS cannot read."
        remedy = "Have the OpenMS tool write featureXML or consensusXML instead."
        raise TomztabError("unsupported", message, remedy, Place(peek.name))
    seen = f"its root element is <{peek.xml_root}>" if peek.xml_root else "it has no root element"
    message = f"This is no featureXML or consensusXML: {seen}."
    raise TomztabError("wrong-root", message, "Give the result of a feature finder or linker.", Place(peek.name))


def _is_oms(peek: Peek) -> bool:
    return peek.head.startswith(b"SQLite format 3\0") and peek.name.lower().endswith(".oms")
