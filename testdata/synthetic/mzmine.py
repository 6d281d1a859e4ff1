"""Small modular tables of MZmine, made in the test that needs them."""

from __future__ import annotations

import csv
from collections.abc import Mapping
from pathlib import Path

CAFFEINE = {"compound_name": "Caffeine", "ion_adduct": "M+H", "mol_formula": "C8H10N4O2"}


def modular(*rows: Mapping[str, object]) -> Path:
    """Write a table of caffeine ions in runs a and b, with the given further cells, into the working directory."""
    common = {"mz": 195.0877, "rt": 4, "fragment_scans": 2, "datafile:a.mzML:area": 10, "datafile:b.mzML:area": ""}
    cells = [{"id": number, **common, **row} for number, row in enumerate(rows, 1)]
    path = Path("modular.csv")
    with path.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.DictWriter(stream, list(dict.fromkeys(name for row in cells for name in row)))
        writer.writeheader()
        writer.writerows(cells)
    return path


def block(name: str, **fields: object) -> dict[str, object]:
    return {f"{name}:{field}": value for field, value in fields.items()}
