"""Whether a feature's pieces of evidence name one compound or rivals."""

from __future__ import annotations

import numpy as np
import pandas as pd

from tomztab.model.columns import INTEGER, Integers, joined_cells, text_column, to_arrow


def compound_numbers(evidence: pd.DataFrame) -> Integers:
    """Rows name one compound if their names agree or, lacking names, their identifiers, formulas and structures."""
    names = evidence["chemical_name"].str.lower()
    if names.hasnans:
        parts = (evidence[name].fillna("") for name in ("database_identifier", "chemical_formula", "smiles"))
        names = names.fillna(text_column(joined_cells(*map(to_arrow, parts), between="\t")).set_axis(names.index))
    return np.asarray(pd.factorize(names)[0], dtype=np.int64)


def ambiguity_codes(owners: Integers, compounds: Integers, features: int) -> pd.Series[int]:
    """Each feature's `SME_ID_REF_ambiguity_code`, from the feature and the compound of each piece of evidence."""
    pieces = np.bincount(owners, minlength=features)
    repeated = pd.DataFrame({"owner": owners, "compound": compounds}).duplicated().to_numpy()
    rivals = np.bincount(owners[~repeated], minlength=features)
    return pd.Series(np.select([pieces < 2, rivals == pieces, rivals == 1], [np.nan, 1, 2], 3)).astype(INTEGER)
