"""Controlled-vocabulary parameters."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

_FIELD = r'\s*("[^"]*"|[^,]*?)\s*'
# The value takes the rest, since real files leave its commas unquoted or nest a parameter there.
_PARAM = re.compile(rf"\s*\[{_FIELD},{_FIELD},{_FIELD},\s*(.*?)\s*\]\s*", re.DOTALL)


@dataclass(frozen=True, order=True)
class Param:
    """A term with an optional value. A user parameter has no label and no accession."""

    label: str
    accession: str
    name: str
    value: str = ""

    @classmethod
    def user(cls, name: str, value: object = "") -> Param:
        return cls("", "", name, str(value))

    @classmethod
    def term(cls, accession: str, name: str, value: object = "") -> Param:
        """A vocabulary's term; the label is the accession's prefix."""
        return cls(accession.partition(":")[0], accession, name, str(value))

    @classmethod
    def parse(cls, text: str) -> Param | None:
        """Read `[label, accession, name, value]`; None if the text is not of that form."""
        match = _PARAM.fullmatch(text)
        return cls(*map(_unquoted, match.groups())) if match else None

    def with_value(self, value: object) -> Param:
        return replace(self, value=str(value))

    def __str__(self) -> str:
        return "[" + ", ".join(map(_quoted, (self.label, self.accession, self.name, self.value))) + "]"


def _quoted(field: str) -> str:
    return f'"{field}"' if re.search(r"[,\[\]]", field) else field


def _unquoted(field: str) -> str:
    return field[1:-1].strip() if len(field) > 1 and field[0] == field[-1] == '"' else field
