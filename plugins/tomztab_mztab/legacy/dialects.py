"""Detects the dialect from the columns, since the version line is often wrong or missing."""

from __future__ import annotations

import re

from tomztab.plugin import Place, Request, Study, TomztabError, listed
from tomztab_mztab.legacy.document import Keys, LegacyFile, read_document
from tomztab_mztab.legacy.flat import FlatTable
from tomztab_mztab.legacy.metadata import add_custom_lines
from tomztab_mztab.legacy.sheet import Sheet
from tomztab_mztab.legacy.three_tables import read_three_tables

_SECTIONS = {"PRT": "protein", "PEP": "peptide", "PSM": "PSM"}
_COLUMNS_OF_1_0 = ("identifier", "exp_mass_to_charge", "mass_to_charge", "chemical_formula", "description")
_KEYS_BEFORE_1_0 = (
    (r"^ms_file\[", "ms_run["),
    (r"^sub(\[\d+\]-quantification_)", r"assay\1"),
    (r"^sub\[", "sample["),
)


def read_any_dialect(request: Request) -> Study:
    document, place = read_document(request), Place(request.path.name)
    keys, sheets = document.keys, {prefix: sheet for prefix, sheet in document.sheets.items() if len(sheet)}
    version = "".join(keys.values("mztab-version"))
    if version.startswith("2"):
        raise TomztabError("no-header", f"This is mzTab-M {version}, not mzTab 1.0.", "Run without --from.", place)
    if not sheets:
        raise _no_small_molecules(document, place)
    prefix, sheet = next(iter(sheets.items()))
    if "SML" in sheets and "sml_id" in sheets["SML"]:
        study = read_three_tables(document, request)
    elif len(sheets) > 1 or "sme_id" in sheet or "smf_id" in sheet or not sheet.find(*_COLUMNS_OF_1_0):
        message = f"This is an unknown draft of mzTab (version {version or 'not stated'}): its tables, "
        message += f"{listed(sheets)}, have the columns of neither mzTab 1.0 nor the 1.1 drafts."
        raise TomztabError("draft-unsupported", message, "Export it as mzTab 1.0 or mzTab-M.", sheet.place())
    else:
        if "unit_id" in sheet:
            _rename_keys_before_1_0(keys, sheet, place)
        is_released = prefix == "SML" and "unit_id" not in sheet and "mass_to_charge" not in sheet
        study = FlatTable(document, sheet, request, trusts_reliability=is_released).study()
    for empty in (each for each in document.sheets.values() if not len(each)):
        for key in empty.unused():
            empty.leave_out(key, "its table has no rows")
    message = f"Only the small molecules were converted; left out: {_proteomics_rows(document)}."
    request.notices.assume("proteomics-left-out", message, count=bool(document.proteomics_rows), level="warning")
    add_custom_lines(study.metadata, keys)
    _report_unused_options(request)
    return study


def _report_unused_options(request: Request) -> None:
    if request.options.worksheet:
        request.notices.info("option-unused", "--worksheet was not applied to the input: mzTab is a text file.")
    if request.options.peak_lists:
        request.notices.info("option-unused", "--peak-lists has no effect: mzTab 1.0 holds no peak lists.")


def _proteomics_rows(document: LegacyFile) -> str:
    counts = document.proteomics_rows.items()
    return ", ".join(f"{_SECTIONS[prefix]} rows ({count:,} {prefix})" for prefix, count in counts)


def _no_small_molecules(document: LegacyFile, place: Place) -> TomztabError:
    if not document.proteomics_rows:
        found = "its small molecule section has no rows" if document.sheets else "it has no small molecule section"
        remedy = "The program that wrote it found nothing, or the file is cut off: check that run."
        code = "no-small-molecules" if document.sheets or document.keys.values("mztab-version") else "no-header"
        return TomztabError(code, f"This mzTab 1.0 file holds only metadata: {found}.", remedy, place)
    message = f"This proteomics mzTab 1.0 file has no small molecule section, only {_proteomics_rows(document)}."
    remedy = "mzTab-M cannot hold proteins or peptides: keep the file as it is."
    if set(document.proteomics_rows) == {"PEP"}:
        remedy = "If OpenMS exported metabolites as peptides, convert the featureXML or consensusXML."
    return TomztabError("proteomics-only", message, remedy, place)


def _rename_keys_before_1_0(keys: Keys, sheet: Sheet, place: Place) -> None:
    """In that draft each key starts with the id of a unit (one experiment), and `sub[n]` is a sample and assay."""
    units = sheet.text("unit_id").dropna().unique()
    if len(units) > 1:
        message = f"This is a draft before mzTab 1.0 whose small molecules belong to several units: {listed(units)}."
        remedy = "Each unit has its own samples: save the SML rows of each in a file of their own."
        raise TomztabError("draft-unsupported", message, remedy, sheet.place(key="unit_id"))
    start = f"{units[0].casefold()}-" if len(units) else ""

    def renamed(key: str) -> str:
        if not key.startswith(start):
            return key if key.startswith(("mztab-", "colunit-")) else f"other unit:{key}"
        key = key.removeprefix(start)
        for pattern, replacement in _KEYS_BEFORE_1_0:
            key = re.sub(pattern, replacement, key)
        return key

    keys.rename(renamed)
    for n in sorted(keys.indices("sample")):
        keys.add(f"assay[{n}]-sample_ref", f"sample[{n}]", place)
