"""mzTab 1.0."""

from __future__ import annotations

from tomztab.plugin import Peek, Request, Source, Study, UsageError


class MzTab1Source(Source):
    name = "mztab1"
    title = "mzTab 1.0"

    def detect(self, peek: Peek) -> float:
        return 0.0

    def read(self, request: Request) -> Study:
        raise UsageError("unsupported", "This source is not implemented.")
