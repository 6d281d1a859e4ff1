"""What `tomztab inspect` says of a spectra file or an index."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from tomztab.model.polarity import NAMES
from tomztab.spectra.dia import is_window
from tomztab.spectra.instruments import instrument_of
from tomztab.spectra.kinds import kind_of
from tomztab.spectra.scanning import index_in_memory, scan


def describe_spectra(path: Path) -> dict[str, Any]:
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
