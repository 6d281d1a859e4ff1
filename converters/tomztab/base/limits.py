"""Bounds on what an input may hold, far above real data, so that a damaged file is refused quickly."""

from __future__ import annotations

from tomztab.base.diagnostics import Place, TomztabError

MIB = 2**20
LINE_BYTES = 64 * MIB
CELL_CHARACTERS = 16 * MIB
COLUMNS = 250_000
CELLS = 2_000_000_000
WORKSHEET_CELLS = 50_000_000  # up to the last filled row and column; each takes memory, filled or not
XML_DEPTH = 256
# For a library that may hang on a damaged file: about a hundred times what an undamaged one takes.
LOAD_SECONDS = 120
LOAD_SECONDS_PER_MIB = 5
# A compressed file may always expand to the allowance; beyond it, to this multiple of the bytes read.
EXPANSION_ALLOWANCE = 64 * MIB
EXPANSION_RATIO = 200


def exceeded(what: str, place: Place) -> TomztabError:
    """The error for a file past a limit; `what` completes "The file has ..."."""
    remedy = "Check that this is the file you meant, and export it again if it is damaged (see docs/limits.md)."
    return TomztabError("limit-exceeded", f"The file has {what}, which is past tomztab's limit.", remedy, place)
