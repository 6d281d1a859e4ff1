"""MS-DIAL tables."""

from __future__ import annotations

from tomztab.plugin import Peek, Request, Source, Study, UsageError


class MSDialSource(Source):
    name = "msdial"
    title = "MS-DIAL tables"

    def detect(self, peek: Peek) -> float:
        return 0.0

    def read(self, request: Request) -> Study:
        raise UsageError("unsupported", "This source is not implemented.")
