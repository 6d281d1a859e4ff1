"""What `tomztab inspect` says of the files that go with a result: sample sheets, annotations and spectra."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from tomztab.annotations.companions import detect_kind, read_rows
from tomztab.annotations.companions.rows import SHEET
from tomztab.base.diagnostics import ColumnLedger, Notices
from tomztab.base.options import TableSettings
from tomztab.design.joining import AssayRun, Joined
from tomztab.design.roles import KEY_ROLES
from tomztab.design.sample_table import sample_table
from tomztab.design.sheet import has_key_column, is_metadata_file, read_sheet
from tomztab.design.variables import likely_factors
from tomztab.model.metadata import Metadata
from tomztab.model.polarity import NAMES
from tomztab.spectra.formats import kind_of
from tomztab.spectra.precursors import is_window
from tomztab.spectra.run_metadata import instrument_of
from tomztab.spectra.scanning import index_in_memory, scan
from tomztab.tabular.peek import Peek


def describe_sheet(path: Path, settings: TableSettings) -> dict[str, object] | None:
    """None if the file has no column of file or sample names. Try the sources first: long tables have one too."""
    if is_metadata_file(path) or not Peek(path, encoding=settings.encoding).header(has_key_column):
        return None
    sheet = read_sheet(path, settings, Notices())
    key = next((column for role in KEY_ROLES for column in sheet.with_role(role)), None)
    if key is None:
        return None
    injections = [AssayRun(row, row, name, name, name) for row, name in enumerate(key.cells)]
    table = sample_table([Joined(sheet, key, {row: row for row in range(len(injections))})], injections, Metadata())
    return {
        "format": sheet.kind,
        "rows": table.rows,
        "key": key.header,
        "factors": [each.headers[0] for each in likely_factors(table, source_has_groups=False)],
        "columns": [
            {"column": each.headers[0], "role": each.role.value, "levels": len(set(each.texts) - {""})}
            for each in table.attributes
        ],
    }


def describe_annotations(path: Path, settings: TableSettings, *, or_sheet: bool) -> dict[str, object] | None:
    """None if the file is not a tool's file of identifications or, with `or_sheet`, a user's."""
    kind = detect_kind(Peek(path, encoding=settings.encoding, worksheet=settings.worksheet))
    if kind is None or (kind.tool == SHEET and not or_sheet):
        return None
    kind, rows, _ = read_rows(path, settings, Notices(), ColumnLedger())
    hits = rows.hits()
    checks = {"m/z": rows.mz, "retention time": rows.times}
    return {
        "format": kind.name,
        "content": kind.title,
        "rows": len(rows.ids),
        "features": rows.ids.nunique(),
        "candidates": int(hits.sum() if rows.analog is None else (hits & ~rows.analog).sum()),
        "analogs": 0 if rows.analog is None else int((hits & rows.analog).sum()),
        "checked_by": [name for name, values in checks.items() if np.isfinite(values).any()],
        "use": "Give it with --annotations when you convert the feature table from which it was made.",
    }


def describe_spectra(path: Path) -> dict[str, object]:
    index = index_in_memory(scan(path), path)
    facts, spectra = index.facts, index.spectra()
    ids, times, instrument = spectra["id"], spectra["seconds"].dropna(), instrument_of(facts)
    return {
        "format": facts.format,
        "index_of": facts.file_name if kind_of(path) == "index" else None,
        "spectra": facts.spectra,
        "ms1": int((spectra["ms_level"] == 1).sum()),
        "ms2": facts.ms2,
        "msn": int((spectra["ms_level"] > 2).sum()),
        "dia_windows": int(is_window(spectra).sum()),
        "chromatograms": facts.chromatograms,
        "id_format": facts.id_format,
        "first_id": ids.iloc[0] if len(ids) else None,
        "last_id": ids.iloc[-1] if len(ids) else None,
        "polarity": "mixed" if len(facts.polarities) > 1 else NAMES.get(sum(facts.polarities), "unknown"),
        "rt_seconds": [float(times.min()), float(times.max())] if len(times) else None,
        "instrument": instrument.name.name if instrument and instrument.name else None,
        "run_id": facts.run_id or None,
        "source_files": facts.source_files,
        "started": facts.started or None,
        "sha256": facts.sha256,
    }
