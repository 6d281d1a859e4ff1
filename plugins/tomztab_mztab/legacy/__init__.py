"""The small molecules of mzTab 1.0, of the draft before it, and of the 1.1 drafts that led to mzTab-M."""

from __future__ import annotations

import re

from tomztab.plugin import Peek, Request, Source, Study

__all__ = ["MzTab1Source"]

_BREAK = r'"?[\t,; ]+"?'
_OPENING = re.compile(rf'\s*(?:.*\n){{0,5}}? *"?(?:MTD|COM|SMH){_BREAK}')
_VERSION = re.compile(rf'^ *"?MTD{_BREAK}mzTab-version{_BREAK}(\d+)', re.MULTILINE | re.IGNORECASE)
_OLD_HEADER = re.compile(rf'^ *"?(?:PRH|PEH|PSH){_BREAK}|^ *"?SMH\b.*\bidentifier\b', re.MULTILINE)


class MzTab1Source(Source):
    name = "mztab1"
    title = "mzTab 1.0 small molecules, and the drafts before and after it"
    looks_for = "a line 'MTD mzTab-version' of 1.x, or an SMH line with the column 'identifier'"

    def detect(self, peek: Peek) -> float:
        if not _OPENING.match(peek.text):
            return 0.0
        version = _VERSION.search(peek.text)
        is_old = int(version[1][:3]) < 2 if version else _OLD_HEADER.search(peek.text)
        return 0.95 if is_old else 0.0

    def read(self, request: Request) -> Study:
        from tomztab_mztab.legacy.dialects import read_any_dialect

        return read_any_dialect(request)
