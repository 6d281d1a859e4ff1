"""MZmine's tables: legacy and GNPS quant, modular, rewritten by GNPS, and the MetaboAnalyst export."""

from __future__ import annotations

from pathlib import Path

from tomztab.plugin import Param, Peek, Place, Request, Source, SourceOption, Study, TomztabError
from tomztab_mzmine import companion, feature_table, metaboanalyst

__all__ = ["MZmineSource"]


class MZmineSource(Source):
    name = "mzmine"
    title = "MZmine feature table (legacy, GNPS quant, modular, MetaboAnalyst)"
    looks_for = "a column 'row m/z', or 'mz' beside 'datafile:' columns, or labels like 12/301.1410mz/5.20min"
    options = (
        SourceOption("annotations", "The annotations CSV that MZmine exported with the table.", Path),
        SourceOption("version", "MZmine's version, which its tables do not state."),
    )

    def detect(self, peek: Peek) -> float:
        signs = (feature_table.is_header, companion.is_header)
        return 0.9 if any(peek.header(sign) for sign in signs) or metaboanalyst.is_export(peek) else 0.0

    def read(self, request: Request) -> Study:
        peek = request.peek()
        software = Param.term("MS:1002342", "mzmine", request.settings["version"] or "")
        if peek.header(feature_table.is_header):
            return feature_table.read(request, software)
        if metaboanalyst.is_export(peek):
            return metaboanalyst.read(request, software)
        place = Place(peek.name)
        if peek.header(companion.is_header):
            message = "This is MZmine's annotations CSV, which has no measured m/z and no abundances."
            remedy = "Convert the feature table, and name this file with -O annotations=FILE."
            raise TomztabError("companion-only", message, remedy, place)
        message = "This is not an MZmine feature table: it has no m/z column ('row m/z', or 'mz' beside 'datafile:')."
        raise TomztabError("no-header", message, "Export the feature list as CSV, or leave --from out.", place)
