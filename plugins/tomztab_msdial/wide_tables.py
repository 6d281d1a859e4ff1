"""Tables with one row per feature: the alignment result, the GNPS table, and the peak list of one sample."""

from __future__ import annotations

import re
from itertools import compress

from tomztab.plugin import Injection, Peek, Request, Study, Table, TomztabError, listed
from tomztab_msdial.columns import ADDUCT, ID, MZ, NAME, RT, Columns, has_any, keys_of, spellings
from tomztab_msdial.features import build, select_rows
from tomztab_msdial.quantity import Quantity, refuse_by_content, refuse_by_name, refuse_truth_values, stated_quantity
from tomztab_msdial.samples import SampleColumns, find_samples, warn_of_added

ALIGNMENT_SIGNS = ["Alignment ID"]

_PEAK_LIST_SIGNS = ["Model masses", "Model ion mz", "PeakID", "Peak ID"]
_MEASURES: dict[Quantity, tuple[str, ...]] = {
    "area": ("Area", "Model ion area"),
    "height": ("Height", "Model ion height"),
}
_TABLE_EXTENSION = re.compile(r"(?:\.(?:txt|tsv|csv|xlsx?|ods|msdial|mdpeak|mdscan|gz))+$", re.IGNORECASE)


def is_alignment(peek: Peek) -> bool:
    return has_any(keys_of(peek, ALIGNMENT_SIGNS), *MZ, *RT, *NAME)


def read_alignment(request: Request) -> Study:
    table = request.open_table(spellings(ALIGNMENT_SIGNS))
    samples = find_samples(table, request.notices)
    if not samples.positions:
        raise _no_samples(table, request)
    refuse_by_name(request)
    table.leave_out(samples.statistics, "it is a class's Average or Stdev, which are recomputed")
    table.expect_numbers(samples.positions[1:] if samples.has_sample_rows else [])  # the first is looked at as text
    columns = Columns(table, request, [*samples.positions, *samples.statistics])
    select_rows(columns, request)
    refuse_truth_values(table, samples.positions[0])
    if not samples.has_sample_rows:
        _keep_numeric(table, samples, request)
    abundances = table.matrix(samples.positions, to="abundance_assay[{}]")
    quantity = stated_quantity(request, columns, samples.injections)
    refuse_by_content(columns, abundances, is_declared=bool(quantity or request.options.quantity))
    return build(request, columns, abundances, samples.injections, quantity)


def _keep_numeric(table: Table, samples: SampleColumns, request: Request) -> None:
    """Users add remarks to the right of the samples."""
    numeric = [table.is_numeric(place) or not table.text(place).count() for place in samples.positions]
    remarks = [place for place, is_sample in zip(samples.positions, numeric, strict=True) if not is_sample]
    warn_of_added(table, remarks, "hold text", request.notices)
    samples.positions = list(compress(samples.positions, numeric))
    samples.injections = list(compress(samples.injections, numeric))
    if not samples.positions:
        raise _no_samples(table, request)
    first, last = (listed([samples.injections[end].name]) for end in (0, -1))
    message = f"The table has no sample rows, so the columns of numbers from {first} to {last} were taken as samples."
    request.notices.assume("samples-guessed", message, remedy="Check that all of them are samples.")


def _no_samples(table: Table, request: Request) -> TomztabError:
    if "PeakMaster" in request.path.name:
        message = "This is the PeakMaster of MS-DIAL's long format, which has no sample columns."
        remedy = f"Convert {request.path.name.replace('PeakMaster', 'PeakValues', 1)}, which is read together with it."
        return TomztabError("companion-only", message, remedy, table.place())
    message = "The table has no sample columns, so it holds no abundances."
    remedy = "Export the height or area matrix; of the long format, convert the PeakValues file."
    return TomztabError("no-abundances", message, remedy, table.place())


def is_peak_list(peek: Peek) -> bool:
    keys = keys_of(peek, _PEAK_LIST_SIGNS)
    # Other tools number their peaks too, so `Peak ID` counts only together with other MS-DIAL columns.
    has_own_columns = all(has_any(keys, *names) for names in (ID, NAME, ADDUCT, ("Precursor m/z", "m/z left", "Scans")))
    return has_any(keys, *MZ) and (has_own_columns or has_any(keys, "Model masses", "Model ion mz"))


def read_peak_list(request: Request) -> Study:
    columns = Columns(request.open_table(spellings(_PEAK_LIST_SIGNS)), request)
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
