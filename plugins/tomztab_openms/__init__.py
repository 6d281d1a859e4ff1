"""OpenMS featureXML and consensusXML."""

from __future__ import annotations

from tomztab.plugin import Peek, Request, Source, Study, UsageError


class OpenMSSource(Source):
    name = "openms"
    title = "OpenMS featureXML and consensusXML"

    def detect(self, peek: Peek) -> float:
        return 0.0

    def read(self, request: Request) -> Study:
        raise UsageError("unsupported", "This source is not implemented.")
