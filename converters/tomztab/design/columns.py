"""Keeping optional columns attached to the right assay or study variable when those are renumbered."""

from __future__ import annotations

import re
from collections.abc import Callable

from tomztab.model.study import Study


def rename_optional_columns(study: Study, element: str, renamed: Callable[[int, str, set[str]], str]) -> None:
    """Rename each `opt_ELEMENT[n]_REST` column to `renamed(n - 1, REST, the names that are taken)`."""
    metadata = study.metadata
    for table, units in (
        (study.molecules, metadata.molecule_column_units),
        (study.features, metadata.feature_column_units),
        (study.evidence, metadata.evidence_column_units),
    ):
        found = {name: re.fullmatch(rf"opt_{element}\[(\d+)\]_(.*)", name) for name in table.columns}
        taken, names = {name for name, parts in found.items() if not parts}, {}
        for name, parts in found.items():
            if parts:
                names[name] = renamed(int(parts[1]) - 1, parts[2], taken)
                taken.add(names[name])
        table.columns = [names.get(name, name) for name in found]
        moved = {names.get(name, name): unit for name, unit in units.items()}
        units.clear()
        units.update(moved)
