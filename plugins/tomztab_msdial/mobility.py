"""Ion mobility. A parent row without a mobility sums the signal of the mobility rows that follow it."""

from __future__ import annotations

import numpy as np
import pandas as pd

from tomztab.plugin import Request, opt_name, terms
from tomztab_msdial.columns import CCS, MOBILITY, Columns, Mask

MOBILITY_COLUMNS = {"ms": terms.DRIFT_TIME, "1/K0": terms.INVERSE_MOBILITY}
_WITHOUT_UNIT = "opt_global_ion_mobility"
_PARENT = "opt_global_mobility_parent"


def settle_parents(columns: Columns, request: Request) -> None:
    parents = _parents(columns)
    if request.settings["mobility_parents"] == "drop":
        message = "Parent rows, which have no ion mobility, were left out."
        request.notices.info("mobility-parents-dropped", message, count=parents.sum())
        columns.table.keep_rows(~parents)
    elif request.settings["mobility_parents"] is None:
        request.notices.warn(
            "mobility-parents",
            f"Parent rows repeat the signal of their mobility rows, so a sum counts it twice. {_PARENT} marks them.",
            remedy="Choose with -O mobility_parents=keep or -O mobility_parents=drop.",
            count=parents.sum(),
            places=(columns.table.place(row) for row in np.flatnonzero(parents)),
        )


def mobility_columns(columns: Columns, request: Request) -> dict[str, pd.Series[str]]:
    carried = columns.carry_number(MOBILITY_COLUMNS.get(request.settings["mobility_unit"], _WITHOUT_UNIT), *MOBILITY)
    for bound in ("Mobility left", "Mobility right"):
        carried |= columns.carry_number(opt_name(bound), bound)
    carried |= columns.carry_number(terms.CCS, *CCS)
    if (parents := _parents(columns)).any():
        carried[_PARENT] = pd.Series(parents).map({True: "true", False: "false"})
    return carried


def _parents(columns: Columns) -> Mask:
    resolved = columns.numbers(*MOBILITY) > 0
    return ~resolved & resolved.any()
