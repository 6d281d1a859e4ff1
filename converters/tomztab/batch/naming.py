"""Giving each input an output name of its own, which does not depend on the order or the chunks of the work."""

from __future__ import annotations

import hashlib
import os
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path, PurePosixPath

from tomztab.batch.finding import Member, folded
from tomztab.provenance import input_stem

EXTENSION = ".mztab"


def output_stems(members: Sequence[Member], is_convertible: Callable[[Path], bool]) -> dict[Member, PurePosixPath]:
    """Each member's output without its extension. Those that would share one all move on to a longer name.

    Only files that can be converted compete, so `study.mgf` does not change the name that `study.csv` gets.
    """
    competes = cache(is_convertible)
    folders = {folded(parent) for member in members for parent in member.within.parents}
    attempts = dict.fromkeys(members, 0)
    while True:
        stems = {member: _stem(member.within, attempt) for member, attempt in attempts.items()}
        claims = defaultdict(list)
        for member, stem in stems.items():
            claims[folded(f"{stem}{EXTENSION}")].append(member)
        clashing = []
        for name, claimants in claims.items():
            if name in folders:
                clashing += claimants
            elif len(claimants) > 1 and len(rivals := [each for each in claimants if competes(each.path)]) > 1:
                clashing += rivals
        if not clashing:
            return stems
        for member in clashing:
            attempts[member] += 1


def _stem(within: PurePosixPath, attempt: int) -> PurePosixPath:
    """`a`, then `a.csv`, then `a.csv-1f0c9b3e`."""
    if attempt < 2:
        return within.parent / (within.name if attempt else input_stem(within.name))
    digest = hashlib.sha256(os.fsencode(within) * (attempt - 1)).hexdigest()
    return within.with_name(f"{within.name}-{digest[:8]}")
