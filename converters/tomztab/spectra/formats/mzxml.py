"""mzXML, through pyteomics. A scan's id is `scan=` and its number."""

from __future__ import annotations

import io
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from pyteomics import mzxml

from tomztab.model.names import file_name
from tomztab.spectra.formats.xml_files import Element, front_matter
from tomztab.spectra.index import Header, Preamble, Precursor, as_number

_PARTS = {"model": "msModel", "source": "msIonisation", "analyzer": "msMassAnalyzer", "detector": "msDetector"}
_ACTIVATIONS = {"CID": "MS:1000133", "HCD": "MS:1000422", "ETD": "MS:1000598", "ECD": "MS:1000250"}


class _Reader(mzxml.MzXML):  # type: ignore[misc]
    def _decode_peaks(self, info: Element) -> None:
        """The peaks are not needed, and pyteomics fails on a scan that has none."""


def read_preamble(path: Path) -> Preamble:
    front = io.BytesIO(front_matter(path, ("scan",)))
    if not list(_elements(front, "msRun")):
        raise KeyError("msRun")
    return Preamble(
        source_files=[file_name(parent.get("fileName", "")) for parent in _elements(front, "parentFile")],
        instrument={
            part: [["", each["value"], ""] for each in _elements(front, name) if each.get("value")]
            for part, name in _PARTS.items()
        },
    )


def read_headers(stream: BinaryIO) -> Iterator[Header]:
    """Sorted by number, since a scan that encloses its MS2 scans is read after them."""
    return iter(sorted(map(_header, _elements(stream, "scan")), key=lambda header: int(header.id[len("scan=") :])))


def _elements(stream: BinaryIO, name: str) -> Iterator[Element]:
    stream.seek(0)
    # With the slashes, pyteomics does not sort the scans, which fails on a repeated number.
    yield from _Reader(stream, use_index=False, decode_binary=False, huge_tree=True).iterfind(f"//{name}")


def _header(scan: Element) -> Header:
    stated = scan.get("precursorMz", [{}])
    precursor, *others = (each if isinstance(each, dict) else {"precursorMz": each} for each in stated)
    time = scan.get("retentionTime")
    return Header(
        id=f"scan={scan['num']}",
        polarity={"+": 1, "-": -1}.get(scan.get("polarity", ""), 0),
        activation=_ACTIVATIONS.get(precursor.get("activationMethod", ""), ""),
        time=time,
        seconds_per_unit=60 if getattr(time, "unit_info", None) == "minute" else None,
        **_precursor(precursor)._asdict(),
        ms_level=scan.get("msLevel"),
        precursor_intensity=precursor.get("precursorIntensity"),
        peaks=scan.get("peaksCount"),
        centroided=scan.get("centroided"),
        total_ion_current=scan.get("totIonCurrent"),
        base_peak_mz=scan.get("basePeakMz"),
        base_peak_intensity=scan.get("basePeakIntensity"),
        other_precursors=list(map(_precursor, others)),
    )


def _precursor(element: Element) -> Precursor:
    half_width = as_number(element.get("windowWideness") or "") / 2
    return Precursor(element.get("precursorMz"), None, half_width, half_width, element.get("precursorCharge"))
