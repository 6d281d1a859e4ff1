"""MS-DIAL's tables, of versions 3 to 5: alignment results, wide and long, and peak lists."""

from __future__ import annotations

from pathlib import Path

from tomztab.plugin import Peek, Place, Request, Source, SourceOption, Study, TomztabError
from tomztab_msdial import alignment, long_format, other_files, peak_list
from tomztab_msdial.mobility import MOBILITY_COLUMNS

__all__ = ["MSDialSource"]


class MSDialSource(Source):
    name = "msdial"
    title = "MS-DIAL alignment result or peak list (LC, GC, ion mobility, direct infusion)"
    looks_for = "a column 'Alignment ID', or 'Model masses' beside 'Height' or 'Area', or 'ID', 'File' and 'Class'"
    options = (
        SourceOption("version", "MS-DIAL's version, which no table states."),
        SourceOption("standards", "The library holds standards measured with this method: level 1.", bool, False),
        SourceOption("group_adducts", "Make one molecule of the ions that are 'adduct linked'.", bool, False),
        SourceOption("mobility_unit", "The unit of the ion mobility.", choices=tuple(MOBILITY_COLUMNS)),
        SourceOption("mobility_parents", "What to do with rows that sum the mobility rows.", choices=("keep", "drop")),
        SourceOption("peak_master", "Long format: the PeakMaster file, if it is not found by its name.", Path),
        SourceOption("file_master", "Long format: the FileMaster file, if it is not found by its name.", Path),
    )

    def detect(self, peek: Peek) -> float:
        if other_files.is_project(peek) or alignment.is_export(peek) or peak_list.is_export(peek):
            return 0.9
        return 0.7 if long_format.is_export(peek) or other_files.refusal(peek) else 0.0

    def read(self, request: Request) -> Study:
        peek = request.peek()
        if refusal := other_files.refusal(peek):
            raise refusal
        if alignment.is_export(peek):
            return alignment.read(request)
        if peak_list.is_export(peek):
            return peak_list.read(request)
        if long_format.is_export(peek):
            return long_format.read(request)
        message = f"This is no MS-DIAL table, which has {self.looks_for}."
        remedy = "Export the alignment result or a peak list as text, or leave --from out."
        raise TomztabError("no-header", message, remedy, Place(peek.name))
