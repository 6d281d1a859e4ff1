"""OpenMS featureXML and consensusXML, and live pyOpenMS maps.

A file is copied as plain ASCII (`staging`), checked for what pyOpenMS would misread (`screening`) and loaded in a
process of its own (`loading`). Loaded or live, a map becomes plain lists (`extraction`) and then a study (`mapping`).
"""

from __future__ import annotations

import sys

from tomztab.plugin import Peek, Request, Source, Study
from tomztab_openms.kinds import is_openms

__all__ = ["OpenMSSource"]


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
