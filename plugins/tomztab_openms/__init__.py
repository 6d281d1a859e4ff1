"""OpenMS featureXML and consensusXML, and live pyOpenMS maps.

A file is copied as plain ASCII (`staging`), checked for what pyOpenMS would misread (`screening`) and loaded in a
separate process (`loading`). Loaded or live, a map becomes plain lists (`extraction`) and then a study (`mapping`).
"""

from __future__ import annotations

import sys

from tomztab.plugin import Peek, Place, Request, Source, Study, TomztabError

__all__ = ["OpenMSSource"]

_ROOTS = ("featureMap", "consensusXML")


class OpenMSSource(Source):
    name = "openms"
    title = "OpenMS featureXML and consensusXML"
    looks_for = "XML with the root element <featureMap> or <consensusXML>"

    def detect(self, peek: Peek) -> float:
        return 1.0 if is_openms(peek) else 0.0

    def accepts(self, live: object) -> bool:
        pyopenms = sys.modules.get("pyopenms")  # whoever has a map has imported it
        return pyopenms is not None and isinstance(live, (pyopenms.FeatureMap, pyopenms.ConsensusMap))

    def read(self, request: Request) -> Study:
        from tomztab_openms.loading import load_file, load_live
        from tomztab_openms.mapping import to_study

        return to_study(request, load_file(request) if request.live is None else load_live(request))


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
    message = f"This file is not featureXML or consensusXML: {seen}."
    raise TomztabError("wrong-root", message, "Give the result of a feature finder or linker.", Place(peek.name))


def _is_oms(peek: Peek) -> bool:
    return peek.head.startswith(b"SQLite format 3\0") and peek.name.lower().endswith(".oms")
