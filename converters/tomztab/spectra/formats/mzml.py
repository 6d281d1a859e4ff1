"""mzML as pyteomics reads it. Only this module knows which vocabulary term holds which value."""

from __future__ import annotations

import io
from collections.abc import Iterator, Mapping
from pathlib import Path
from types import SimpleNamespace
from typing import Any, BinaryIO, ClassVar

from pyteomics import mzml, xml
from pyteomics.auxiliary import cvstr, unitstr

from tomztab.model import terms
from tomztab.spectra.formats.xml_files import Element, front_matter
from tomztab.spectra.index import Header, Preamble, Precursor, Stated

_SECONDS_PER_UNIT = {
    **dict.fromkeys(("UO:0000010", "MS:1000039", "second"), 1.0),
    **dict.fromkeys(("UO:0000031", "MS:1000038", "minute"), 60.0),
    **dict.fromkeys(("UO:0000028", "millisecond"), 0.001),
    **dict.fromkeys(("UO:0000032", "hour"), 3600.0),
}

# pyteomics demands psims, which `tomztab index` does not load. `_NoVocabulary` takes its place.
xml._has_psims = True


class _NoVocabulary:
    """Without a vocabulary pyteomics downloads one, and with a real one it fails on terms that are newer."""

    def __getitem__(self, accession: str) -> SimpleNamespace:
        return SimpleNamespace(relationship=(), name=None)


class _Reader(mzml.MzML):  # type: ignore[misc]
    # Values stay text. The cache of their types would otherwise be shared with the caller's own readers.
    _default_param_type = unitstr
    _cv_type_cache: ClassVar[dict[str, type]] = {}

    def _param_name(self, attribs: Mapping[str, str]) -> cvstr:
        """pyteomics forgets a unit that is given by its accession alone."""
        accession = attribs.get("accession")
        return cvstr(attribs.get("name") or accession or "", accession, attribs.get("unitAccession"))


def read_preamble(path: Path) -> Preamble:
    front = io.BytesIO(front_matter(path, ("spectrumList", "chromatogramList")))
    runs = list(_elements(front, "run"))
    if not runs:
        raise KeyError("run")
    parts: dict[str, list[list[str]]] = {"model": [], "source": [], "analyzer": [], "detector": []}
    for configuration in _elements(front, "instrumentConfiguration"):
        parts["model"] += _parameters(configuration)
    for name in list(parts)[1:]:
        parts[name] = [each for component in _elements(front, name) for each in _parameters(component)]
    return Preamble(
        run_id=runs[0].get("id", ""),
        started=runs[0].get("startTimeStamp", ""),
        source_files=[each.get("name", "") for each in _elements(front, "sourceFile") if isinstance(each, dict)],
        instrument=parts,
    )


def read_headers(stream: BinaryIO) -> Iterator[Header]:
    """The spectra, then the chromatograms."""
    yield from read_spectra(stream)
    for chromatogram in _elements(stream, "chromatogram"):
        yield Header(chromatogram["id"], is_chromatogram=True, polarity=_polarity(_terms(chromatogram)))


def read_spectra(stream: BinaryIO) -> Iterator[Header]:
    return map(_header, _elements(stream, "spectrum"))


def _elements(stream: BinaryIO, name: str) -> Iterator[Element]:
    # Never the indexed readers: from lxml 6.2 on, they silently lose spectra.
    stream.seek(0)
    reader = _Reader(stream, cv=_NoVocabulary(), use_index=False, decode_binary=False, huge_tree=True)
    yield from reader.iterfind(name)


def _header(spectrum: Element) -> Header:
    scan_element, precursor = _child(spectrum, "scanList", "scan"), _child(spectrum, "precursorList", "precursor")
    own, scan = _terms(spectrum), _terms(scan_element)
    first, *others = [*_precursors(spectrum)] or [Precursor()]
    ion = _terms(_child(precursor, "selectedIonList", "selectedIon"))
    return Header(
        id=_first(spectrum["id"]),
        polarity=_polarity(own) or _polarity(scan),
        activation=" ".join(_terms(_child(precursor, "activation"))),
        time=scan.get("MS:1000016"),
        seconds_per_unit=_time_unit(scan_element),
        **first._asdict(),
        ms_level=own.get("MS:1000511", 1 if "MS:1000579" in own else None),
        precursor_intensity=ion.get("MS:1000042"),
        peaks=spectrum.get("defaultArrayLength"),
        centroided=1 if "MS:1000127" in own else 0 if "MS:1000128" in own else None,
        total_ion_current=own.get("MS:1000285"),
        base_peak_mz=own.get("MS:1000504"),
        base_peak_intensity=own.get("MS:1000505"),
        injection_ms=scan.get("MS:1000927"),
        inverse_mobility=scan.get("MS:1002815", ion.get("MS:1002815")),
        drift_ms=scan.get("MS:1002476", ion.get("MS:1002476")),
        other_precursors=others,
    )


def _precursors(spectrum: Element) -> Iterator[Precursor]:
    """A multiplexed spectrum has several windows, and a window may hold several selected ions."""
    for precursor in _children(_child(spectrum, "precursorList"), "precursor"):
        window = _terms(_child(precursor, "isolationWindow"))
        for ion in map(_terms, _children(_child(precursor, "selectedIonList"), "selectedIon") or [{}]):
            yield Precursor(
                selected_mz=ion.get("MS:1000744", ion.get("MS:1000040")),
                isolation_target=window.get("MS:1000827"),
                isolation_below=window.get("MS:1000828"),
                isolation_above=window.get("MS:1000829"),
                precursor_charge=ion.get("MS:1000041"),
            )


def _children(element: Element, name: str) -> list[Element]:
    found = element.get(name, [])
    return [each if isinstance(each, dict) else {} for each in (found if isinstance(found, list) else [found])]


def _child(element: Element | None, *names: str) -> Element:
    """The first element down this path; empty if there is none."""
    for name in names:
        element = _first(element.get(name)) if isinstance(element, dict) else None
    return element if isinstance(element, dict) else {}


def _first(value: Any) -> Any:
    return value[0] if isinstance(value, list) else value


def _terms(element: Element) -> dict[str, Stated]:
    """Values by accession, since names change between versions of the vocabulary."""
    return {key.accession: _first(value) for key, value in element.items() if getattr(key, "accession", None)}


def _polarity(stated: Mapping[str, Stated]) -> int:
    return (terms.POSITIVE.accession in stated) - (terms.NEGATIVE.accession in stated)


def _time_unit(scan: Element) -> float | None:
    for key, value in scan.items():
        if getattr(key, "accession", None) == "MS:1000016":
            return _SECONDS_PER_UNIT.get(key.unit_accession or _first(value).unit_info)
    return None


def _parameters(element: Element) -> list[list[str]]:
    named = [(key, _first(value)) for key, value in element.items() if isinstance(key, cvstr)]
    return [[key.accession or "", str(key), str(value)] for key, value in named]
