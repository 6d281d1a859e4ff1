"""Making rows of `Study.links`, and finding the feature that each belongs to."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from tomztab.model.columns import LINK_COLUMNS, NUMBER, TEXT, Integers, conform
from tomztab.model.links import UNCHECKED, names_spectrum
from tomztab.model.study import Study, positions_of

KEY = ["SMF_ID", "SME_ID", "run", "spectrum"]
_COLUMNS = LINK_COLUMNS | {"status": TEXT, "precursor_error_ppm": NUMBER}


def joined_links(parts: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """One table with all of the columns, and no others."""
    tables = [conform(part, _COLUMNS)[list(_COLUMNS)] for part in parts if len(part)]
    return pd.concat(tables, ignore_index=True) if tables else conform(pd.DataFrame(), _COLUMNS)


def as_unchecked(links: pd.DataFrame) -> pd.DataFrame:
    status = pd.Series(UNCHECKED, links.index, TEXT).where(names_spectrum(links))
    return joined_links([links.assign(status=status, precursor_error_ppm=np.nan)])


def feature_links(study: Study, features: Integers, **columns: Any) -> pd.DataFrame:
    """Links of the features at these row positions."""
    return pd.DataFrame({"SMF_ID": study.features["SMF_ID"].array.take(features), **columns})


def feature_rows(study: Study, links: pd.DataFrame) -> Integers:
    """The row position of each link's feature, or of the first that cites its evidence; -1 if there is none."""
    citing = np.full(len(study.evidence) + 1, -1)
    features, evidence = study.feature_evidence()
    citing[evidence[::-1]] = features[::-1]
    own = positions_of(links["SMF_ID"], study.features["SMF_ID"])
    return np.where(own >= 0, own, citing[positions_of(links["SME_ID"], study.evidence["SME_ID"])])
