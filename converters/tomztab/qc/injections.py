"""What the metadata says of each assay: its group, whether it is a pooled QC or a blank, and when it was injected."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tomztab.model import terms
from tomztab.model.columns import Floats, Integers, Mask
from tomztab.model.metadata import Metadata
from tomztab.model.sample_types import assay_groups, assay_values, control_roles

NO_GROUP = "no group"


@dataclass(frozen=True)
class Injections:
    """One item for each assay, in the order of the metadata."""

    names: list[str]
    groups: list[str]
    types: list[str]
    batches: list[str]
    orders: Floats  # as stated; NaN where not
    pooled: Mask
    blank: Mask
    guessed_from_names: bool  # no sample type is stated, so QCs and blanks are detected from group and assay names
    sequence: Integers  # the assays' positions, first injected first
    sequence_basis: str  # "stated", "acquired", or "" if the order is not known

    def members(self) -> dict[str, Integers]:
        """The assays of each group."""
        found: dict[str, list[int]] = {}
        for position, group in enumerate(self.groups):
            found.setdefault(group, []).append(position)
        return {group: np.array(positions) for group, positions in found.items()}


def describe_assays(metadata: Metadata, start_times: Sequence[str]) -> Injections:
    """`start_times` says when each assay's run began, or "" where that is not known."""
    names = [assay.name or f"assay {number}" for number, assay in enumerate(metadata.assays, 1)]
    types, batches, stated_orders = (
        assay_values(metadata, key) for key in (terms.SAMPLE_TYPE, terms.BATCH, terms.INJECTION_ORDER)
    )
    # An assay in several study variables, as with the factors of 2.1, is in the group of their combination.
    groups = [" / ".join(each) or NO_GROUP for each in assay_groups(metadata)]
    roles, guessed_from_names = control_roles(types, groups, names)
    orders = pd.to_numeric(pd.Series(stated_orders, dtype=object), errors="coerce").to_numpy(np.float64)
    sequence, basis = _sequence(orders, batches, start_times)
    pooled, blank = (np.array(roles, dtype=str) == role for role in ("pooled", "blank"))
    return Injections(names, groups, types, batches, orders, pooled, blank, guessed_from_names, sequence, basis)


def _sequence(orders: Floats, batches: list[str], start_times: Sequence[str]) -> tuple[Integers, str]:
    if len(orders) and np.isfinite(orders).all():
        if len(set(orders)) == len(orders):
            return np.argsort(orders), "stated"
        if len(set(zip(batches, orders, strict=True))) == len(orders) > len(set(batches)):  # restarts in each batch
            keys = [(re.sub(r"\d+", lambda run: run[0].zfill(12), b), o) for b, o in zip(batches, orders, strict=True)]
            return np.array(sorted(range(len(keys)), key=keys.__getitem__)), "stated"
    times = pd.to_datetime(pd.Series(start_times, dtype=object), errors="coerce", utc=True, format="ISO8601")
    if len(times) > 1 and times.notna().all() and times.is_unique:
        return np.asarray(times.argsort(), dtype=np.int64), "acquired"
    return np.arange(len(orders)), ""
