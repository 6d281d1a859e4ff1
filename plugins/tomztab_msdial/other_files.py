"""Files of MS-DIAL that hold no feature table, and what to convert in their place."""

from __future__ import annotations

import re

from tomztab.plugin import Peek, Place, TomztabError
from tomztab_msdial.columns import keys_of

_PROJECT_FILE = re.compile(r"\.(?:mdproject|mddata|mtd[23]?|arf2?|pai2?|dcl|aef)(?:\.gz)?$", re.IGNORECASE)
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19]")
_EXPORT = "In MS-DIAL choose Export > Alignment result, tick the height or area matrix, and convert that text file."


def is_project(peek: Peek) -> bool:
    """These formats have no signature, so the name counts once the content is seen to be binary."""
    return bool(_PROJECT_FILE.search(peek.name) and _CONTROL_CHARACTER.search(peek.text))


def refusal(peek: Peek) -> TomztabError | None:
    place = Place(peek.name)
    if is_project(peek):
        return TomztabError("project-file", "This is a binary project file of MS-DIAL, not a table.", _EXPORT, place)
    if ".mdmsp" in peek.name.lower() and peek.text.lstrip().upper().startswith("NAME:"):
        message = "This file of MS-DIAL holds spectra, and no abundances."
        return TomztabError("companion-only", message, "Convert the .mdalign or .mdpeak file beside it.", place)
    if keys_of(peek, ["Batch ID"])[:4] == ["class", "filetype", "injectionorder", "batchid"]:
        message = "This is the FileMaster of MS-DIAL's long format, which only describes the samples."
        return TomztabError("companion-only", message, "Convert the PeakValues file beside it.", place)
    return None
