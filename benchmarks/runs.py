"""Synthetic mzML runs whose spectra have as many terms as a Thermo file converted by msconvert."""

from __future__ import annotations

import base64
from pathlib import Path

import numpy as np

from benchmarks.tables import features, run_names
from synthetic.mzml import mzml_text, native_id, term

_MZ, _COUNTS = ("MS:1000040", "m/z"), ("MS:1000131", "number of detector counts")


def one_run(path: Path, spectra: int, peaks: int) -> None:
    """Every tenth spectrum is a survey scan; the others fragment the benchmark's features."""
    head, end_of_list, tail = mzml_text(path.stem, []).partition("</spectrumList>")
    arrays = _arrays(peaks)
    with path.open("w", newline="") as file:
        file.write(head.replace('<spectrumList count="0"', f'<spectrumList count="{spectra}"'))
        for index, feature in enumerate(sorted(features(spectra), key=lambda feature: feature.minutes)):
            precursor = feature.mz if index % 10 else None
            file.write(f'<spectrum index="{index}" id="{native_id(index + 1)}" defaultArrayLength="{peaks}">\n')
            file.write(f"{_header(index, feature.minutes, precursor)}\n{arrays}\n</spectrum>\n")
        file.write(end_of_list + tail)


def many_runs(folder: Path, count: int, spectra: int) -> None:
    folder.mkdir()
    first, *others = run_names(count)
    one_run(folder / f"{first}.mzML", spectra, peaks=10)
    text = (folder / f"{first}.mzML").read_bytes()
    for name in others:
        (folder / f"{name}.mzML").write_bytes(text.replace(first.encode(), name.encode()))


def _header(index: int, minutes: float, precursor: float | None) -> str:
    lines = [
        term("MS:1000580", "MSn spectrum") if precursor else term("MS:1000579", "MS1 spectrum"),
        term("MS:1000511", "ms level", 2 if precursor else 1),
        term("MS:1000130", "positive scan"),
        term("MS:1000127", "centroid spectrum"),
        term("MS:1000504", "base peak m/z", 120.0807, _MZ),
        term("MS:1000505", "base peak intensity", 80000 + index, _COUNTS),
        term("MS:1000285", "total ion current", 400000 + index),
        term("MS:1000528", "lowest observed m/z", 50.0153, _MZ),
        term("MS:1000527", "highest observed m/z", 988.1021, _MZ),
        f'<scanList count="1">{term("MS:1000795", "no combination")}<scan>',
        term("MS:1000016", "scan start time", f"{minutes:.6f}", ("UO:0000031", "minute")),
        term("MS:1000800", "mass resolving power", 17500),
        term("MS:1000512", "filter string", "FTMS + p ESI Full ms [50.0000-1000.0000]"),
        term("MS:1000616", "preset scan configuration", 2 if precursor else 1),
        term("MS:1000927", "ion injection time", 50.0, ("UO:0000028", "millisecond")),
        '<scanWindowList count="1"><scanWindow>',
        term("MS:1000501", "scan window lower limit", 50, _MZ),
        term("MS:1000500", "scan window upper limit", 1000, _MZ),
        "</scanWindow></scanWindowList></scan></scanList>",
    ]
    return "\n".join([*lines, *(_precursor(precursor) if precursor else [])])


def _precursor(mz: float) -> list[str]:
    return [
        '<precursorList count="1"><precursor><isolationWindow>',
        term("MS:1000827", "isolation window target m/z", f"{mz:.4f}", _MZ),
        term("MS:1000828", "isolation window lower offset", 0.5, _MZ),
        term("MS:1000829", "isolation window upper offset", 0.5, _MZ),
        '</isolationWindow><selectedIonList count="1"><selectedIon>',
        term("MS:1000744", "selected ion m/z", f"{mz:.6f}", _MZ),
        term("MS:1000041", "charge state", 1),
        term("MS:1000042", "peak intensity", 250000.5, _COUNTS),
        "</selectedIon></selectedIonList><activation>",
        term("MS:1000422", "beam-type collision-induced dissociation"),
        term("MS:1000045", "collision energy", 30, ("UO:0000266", "electronvolt")),
        "</activation></precursor></precursorList>",
    ]


def _arrays(peaks: int) -> str:
    encoded = base64.b64encode(np.sort(np.random.default_rng(3).uniform(50, 1000, peaks)).astype("<f8").tobytes())
    arrays = (
        f'<binaryDataArray encodedLength="{len(encoded)}">{term("MS:1000523", "64-bit float")}'
        f"{term('MS:1000576', 'no compression')}{kind}<binary>{encoded.decode()}</binary></binaryDataArray>"
        for kind in (term("MS:1000514", "m/z array", unit=_MZ), term("MS:1000515", "intensity array", unit=_COUNTS))
    )
    return f'<binaryDataArrayList count="2">{"".join(arrays)}</binaryDataArrayList>'
