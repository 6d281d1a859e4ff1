"""Which columns of the Compounds table are samples, and which of its rows are compounds."""

from __future__ import annotations

import re
from collections import Counter

from tomztab.plugin import Injection, Param, PerSampleColumns, Request, Table, TomztabError, listed, terms

_FILE = r"(?P<file>.+?)(?P<number> \(F\d+\))?"
AREA = re.compile(rf"(?P<kind>(?:norm\. )?area): {_FILE}", re.IGNORECASE)
_OF_A_FILE = re.compile(rf"(?P<kind>[^:]+): {_FILE}", re.IGNORECASE)
_KINDS = {"raw": "area", "normalised": "norm. area"}
_UNITS = {"raw": terms.AREA, "normalised": Param.user("Compound Discoverer normalised area")}
_HEADER_WORDS = ("tags", "checked", "structure", "ion", "name", "formula")  # with which a sub-table starts
# As spreadsheets write true and false in several languages.
_TRUTH = r"(?:true|false|wahr|falsch|vrai|faux|verdadero|verdadeiro|vero|falso|waar|onwaar|[01])"


class Samples:
    """The chosen area columns, and each file's other columns. Making this reads no cell."""

    def __init__(self, table: Table, request: Request) -> None:
        parts = {column: found for column, name in enumerate(table.names) if (found := _parts(name))}
        kind = _chosen_kind({found["kind"].lower() for found in parts.values()}, table, request)
        areas = {column: found for column, found in parts.items() if found["kind"].lower() == _KINDS[kind]}
        self.columns, self.unit = list(areas), _UNITS[kind]
        # The file number is part of a name only where it keeps two files of one name apart.
        repeats = Counter(found["file"] for found in areas.values())
        self.injections = [
            Injection(_label(found) if repeats[found["file"]] > 1 else found["file"], location=found["file"])
            for found in areas.values()
        ]
        assays = {_label(found): assay for assay, found in enumerate(areas.values())}
        others = {
            column: (assays[_label(found)], found["kind"])
            for column, found in parts.items()
            if column not in areas and _label(found) in assays
        }
        self.further = PerSampleColumns(request, table, others)
        table.expect_numbers(self.columns)


def _parts(name: str) -> re.Match[str] | None:
    return _OF_A_FILE.fullmatch(" ".join(name.split()))


def _label(found: re.Match[str]) -> str:
    return found["file"] + (found["number"] or "")


def _chosen_kind(present: set[str], table: Table, request: Request) -> str:
    available = [kind for kind, word in _KINDS.items() if word in present]
    asked: str | None = request.settings["abundance"]
    if asked and asked not in available:
        message = f"-O abundance={asked} was given, but the table has only {listed(available)} areas."
        remedy = "Export the table with those columns shown, or leave the option out."
        raise TomztabError("no-abundances", message, remedy, table.place())
    if not asked and len(available) > 1:
        message = "The 'Area' columns were read, and not the 'Norm. Area' columns."
        request.notices.info("abundance-chosen", message, remedy="For those, give -O abundance=normalised.")
    return asked or available[0]


def keep_compound_rows(table: Table, request: Request) -> None:
    """Skip the related tables under each compound. They are moved to the right, and each has a header of its own."""
    checked = table.find("Checked")
    near_the_start = [column for column in table.unsettled() if column <= (checked or 0) + 3]
    headers = {column: table.text(column).str.lower().isin(_HEADER_WORDS) for column in near_the_start}
    shifted = [column for column, found in headers.items() if found.any()]
    if not shifted:
        return
    if checked is None or (table.text(checked).str.lower() == "checked").any():
        message = "The table has sub-tables, but no 'Checked' column that tells their rows from the compounds."
        remedy = "Export the Compounds table without related tables, or with the columns 'Tags' and 'Checked' shown."
        raise TomztabError("wrong-export", message, remedy, table.place(headers[shifted[0]].to_numpy().argmax()))
    is_compound = table.text(checked).str.fullmatch(_TRUTH, case=False, na=False).to_numpy(bool)
    message = "Rows of the sub-tables under the compounds were left out; only the Compounds table itself was read."
    request.notices.info("sub-tables-skipped", message, count=(~is_compound).sum())
    table.keep_rows(is_compound)
