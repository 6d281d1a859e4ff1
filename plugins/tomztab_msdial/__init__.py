"""MS-DIAL's tables, of versions 3 to 5: alignment results, wide and long, and peak lists."""

from __future__ import annotations

import re
from pathlib import Path

from tomztab.plugin import Peek, Place, Request, Source, SourceOption, Study, TomztabError
from tomztab_msdial import long_format
from tomztab_msdial.columns import keys_of, report_unused
from tomztab_msdial.ions import MOBILITY_COLUMNS
from tomztab_msdial.wide_tables import is_alignment, is_peak_list, read_alignment, read_peak_list

__all__ = ["MSDialSource"]

_PROJECT_FILE = re.compile(r"\.(?:mdproject|mddata|mtd[23]?|arf2?|pai2?|dcl|aef)(?:\.gz)?$", re.IGNORECASE)
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19]")
_EXPORT = "In MS-DIAL choose Export > Alignment result, tick the height or area matrix, and convert that text file."


class MSDialSource(Source):
    name = "msdial"
    title = "MS-DIAL alignment result or peak list (LC, GC, ion mobility, direct infusion)"
    looks_for = "a column 'Alignment ID', or 'Model masses' beside 'Height' or 'Area', or 'ID', 'File' and 'Class'"
    options = (
        SourceOption("version", "MS-DIAL's version, which its tables do not state."),
        SourceOption("standards", "The library holds standards measured with this method: level 1.", bool, False),
        SourceOption("group_adducts", "Group 'adduct linked' ions into one molecule.", bool, False),
        SourceOption("mobility_unit", "The unit of the ion mobility.", choices=tuple(MOBILITY_COLUMNS)),
        SourceOption("mobility_parents", "What to do with rows that sum the mobility rows.", choices=("keep", "drop")),
        SourceOption("peak_master", "Long format: the PeakMaster file, if it is not found by its name.", Path),
        SourceOption("file_master", "Long format: the FileMaster file, if it is not found by its name.", Path),
    )

    def detect(self, peek: Peek) -> float:
        if _is_project(peek) or is_alignment(peek) or is_peak_list(peek):
            return 0.9
        return 0.7 if long_format.is_export(peek) or _refusal(peek) else 0.0

    def read(self, request: Request) -> Study:
        peek = request.peek()
        if refusal := _refusal(peek):
            raise refusal
        for is_dialect, read in ((is_alignment, read_alignment), (is_peak_list, read_peak_list)):
            if is_dialect(peek):
                report_unused(request, "the input is not in the long format", "peak_master", "file_master")
                return read(request)
        if long_format.is_export(peek):
            return long_format.read(request)
        message = f"This is not an MS-DIAL table. Expected {self.looks_for}."
        remedy = "Export the alignment result or a peak list as text, or leave --from out."
        raise TomztabError("no-header", message, remedy, Place(peek.name))


def _is_project(peek: Peek) -> bool:
    """These formats have no signature, so they are recognised by their name and binary content."""
    return bool(_PROJECT_FILE.search(peek.name) and _CONTROL_CHARACTER.search(peek.text))


def _refusal(peek: Peek) -> TomztabError | None:
    place = Place(peek.name)
    if _is_project(peek):
        return TomztabError("project-file", "This is a binary project file of MS-DIAL, not a table.", _EXPORT, place)
    if ".mdmsp" in peek.name.lower() and peek.text.lstrip().upper().startswith("NAME:"):
        message = "This MS-DIAL file holds spectra, not abundances."
        return TomztabError("companion-only", message, "Convert the .mdalign or .mdpeak file beside it.", place)
    if keys_of(peek, ["Batch ID"])[:4] == ["class", "filetype", "injectionorder", "batchid"]:
        message = "This is the FileMaster of MS-DIAL's long format, which only describes the samples."
        return TomztabError("companion-only", message, "Convert the PeakValues file beside it.", place)
    return None
