"""mzTab-M."""

from __future__ import annotations

from tomztab.plugin import Peek, Request, Source, Study, UsageError


class MzTabMSource(Source):
    name = "mztabm"
    title = "mzTab-M"

    def detect(self, peek: Peek) -> float:
        return 0.0

    def read(self, request: Request) -> Study:
        raise UsageError("unsupported", "This source is not implemented.")
