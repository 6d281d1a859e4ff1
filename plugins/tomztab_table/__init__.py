"""Any feature table."""

from __future__ import annotations

from tomztab.plugin import Peek, Request, Source, Study, UsageError


class TableSource(Source):
    name = "table"
    title = "Any feature table"

    def detect(self, peek: Peek) -> float:
        return 0.0

    def read(self, request: Request) -> Study:
        raise UsageError("unsupported", "This source is not implemented.")
