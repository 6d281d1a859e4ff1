"""The peak list of one sample, which has both heights and areas."""

from __future__ import annotations

import re

from tomztab.plugin import Injection, Peek, Request, Study, TomztabError
from tomztab_msdial.columns import ADDUCT, ID, MZ, NAME, Columns, has_any, keys_of, spellings
from tomztab_msdial.features import build, select_rows
from tomztab_msdial.quantity import Quantity

_SIGNS = ["Model masses", "Model ion mz", "PeakID", "Peak ID"]
_MEASURES: dict[Quantity, tuple[str, ...]] = {
    "area": ("Area", "Model ion area"),
    "height": ("Height", "Model ion height"),
}
_TABLE_EXTENSION = re.compile(r"(?:\.(?:txt|tsv|csv|xlsx?|ods|msdial|mdpeak|mdscan|gz))+$", re.IGNORECASE)


def is_export(peek: Peek) -> bool:
    keys = keys_of(peek, _SIGNS)
    # Other tools number their peaks too, so `Peak ID` needs company.
    by_company = all(has_any(keys, *names) for names in (ID, NAME, ADDUCT, ("Precursor m/z", "m/z left", "Scans")))
    return has_any(keys, *MZ) and (by_company or has_any(keys, "Model masses", "Model ion mz"))


def read(request: Request) -> Study:
    columns = Columns(request.open_table(spellings(_SIGNS)), request)
    offered = [quantity for quantity, names in _MEASURES.items() if columns.has(*names)]
    if not offered:
        message = "The peak list has neither 'Height' nor 'Area', so it holds no abundances."
        raise TomztabError("no-abundances", message, "Export it from MS-DIAL again.", columns.table.place())
    asked = request.options.quantity
    quantity = asked if asked is not None and asked in offered else offered[0]
    select_rows(columns, request)
    abundances = columns.table.matrix([columns.find(*_MEASURES[quantity])], to="abundance_assay[{}]")
    sample = Injection(_TABLE_EXTENSION.sub("", request.path.name) or request.path.name)
    return build(request, columns, abundances, [sample], quantity)
