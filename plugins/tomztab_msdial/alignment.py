"""The wide alignment result: a row for each feature and a column for each sample. The GNPS table is one too."""

from __future__ import annotations

from itertools import compress

from tomztab.plugin import Peek, Request, Study, Table, TomztabError, listed
from tomztab_msdial import matrices
from tomztab_msdial.columns import MZ, NAME, RT, Columns, has_any, keys_of, spellings
from tomztab_msdial.features import build, select_rows
from tomztab_msdial.quantity import stated_quantity
from tomztab_msdial.sample_rows import SampleColumns, find_samples, warn_of_added

SIGNS = ["Alignment ID"]


def is_export(peek: Peek) -> bool:
    return has_any(keys_of(peek, SIGNS), *MZ, *RT, *NAME)


def read(request: Request) -> Study:
    table = request.open_table(spellings(SIGNS))
    samples = find_samples(table, request.notices)
    if not samples.positions:
        raise _no_samples(table, request)
    matrices.refuse_by_name(request)
    table.leave_out(samples.statistics, "it is a class's Average or Stdev, which are computed afresh")
    table.expect_numbers(samples.positions[1:] if samples.vouched_for else [])  # the first is looked at as text
    columns = Columns(table, request, [*samples.positions, *samples.statistics])
    select_rows(columns, request)
    matrices.refuse_truth_values(table, samples.positions[0])
    if not samples.vouched_for:
        _keep_numeric(table, samples, request)
    abundances = table.matrix(samples.positions, to="abundance_assay[{}]")
    quantity = stated_quantity(request, columns, samples.injections)
    matrices.refuse_by_content(columns, abundances, is_declared=bool(quantity or request.options.quantity))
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
