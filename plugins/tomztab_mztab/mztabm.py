"""mzTab-M itself, from any program: converting it repairs it, and can add spectra, a design or another version."""

from __future__ import annotations

import re

from tomztab.plugin import Peek, Request, Source, Study, is_mztabm, listed, read_mztabm, terms

# Saved as CSV by a spreadsheet: recognised, so that the error can name the cause.
_NOT_TAB_SEPARATED = re.compile(r'"?MTD"?[,;]"?mzTab-version"?[,;]"?2\.')
_TIMES = ("retention_time_in_seconds", "retention_time_in_seconds_start", "retention_time_in_seconds_end")


class MzTabMSource(Source):
    name = "mztabm"
    title = "mzTab-M 2.0, its release candidate and the 2.1 draft"
    looks_for = "a line 'MTD mzTab-version 2.x.x-M'"

    def detect(self, peek: Peek) -> float:
        # Lower than the confidence of `mztab1` for the 1.1 drafts, whose tables have the same headers.
        return 0.9 if is_mztabm(peek) or _NOT_TAB_SEPARATED.match(peek.text) else 0.0

    def read(self, request: Request) -> Study:
        study = read_mztabm(request.path, request.options, request.notices, request.columns)
        for name in _TIMES:
            study.features[name] = request.seconds(study.features[name], "seconds")
        if request.options.quantity:
            _set_quantity(study, request.options.quantity, request)
        return study


def _set_quantity(study: Study, quantity: str, request: Request) -> None:
    """The option overrides the file, since MS-DIAL 5 declares peak heights even when it exports areas."""
    metadata, unit = study.metadata, terms.AREA if quantity == "area" else terms.HEIGHT
    stated = dict.fromkeys(each.name for each in (metadata.molecule_unit, metadata.feature_unit) if each)
    metadata.molecule_unit = metadata.feature_unit = unit
    if replaced := [name for name in stated if name != unit.name]:
        message = f"As --quantity {quantity} asks, the unit is '{unit.name}'. The input declared {listed(replaced)}."
        request.notices.assume("quantity-replaced", message)
