"""Part of the example study, as a tool that no source knows might save it."""

from __future__ import annotations

import csv
import io

from synthetic.example import RUNS, Feature, features

_ROWS = 24
_MATCH = "spectral_db_matches:"


def _row(number: int, feature: Feature) -> list[object]:
    identity = (feature.further.get(_MATCH + key, "") for key in ("compound_name", "mol_formula", "ion_adduct"))
    position = (f"{feature.mz:.5f}", f"{feature.seconds / 60:.3f}")
    remark = "has MS2" if feature.fragmented else ""
    return [f"F{number:03}", *position, *identity, remark, *(feature.areas.get(run, "") for run in RUNS)]


def files() -> dict[str, str]:
    header = ["Feature", "m/z", "RT [min]", "Compound", "Formula", "Ion", "Remark", *(f"Area: {run}" for run in RUNS)]
    rows = (_row(number, feature) for number, feature in enumerate(features()[:_ROWS], 1))
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *rows])
    return {"table/features.csv": text.getvalue()}
