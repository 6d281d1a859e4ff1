"""A plain mzML file with Thermo's native ids."""

from __future__ import annotations

import base64
import struct
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Spectrum:
    seconds: float
    peaks: Sequence[tuple[float, float]] = ((100.0, 10.0),)
    precursor: float | None = None  # None for MS1
    positive: bool | None = True  # None leaves the polarity out
    id: str | None = None  # in place of Thermo's
    level: int | None = None  # in place of 1 or 2
    half_window: float = 0.5
    target: float | None = None  # of the isolation window, if it is not the precursor
    multiplexed: Sequence[float] = ()  # further precursors
    inverse_mobility: float | None = None
    drift_ms: float | None = None


def native_id(scan: int) -> str:
    return f"controllerType=0 controllerNumber=1 scan={scan}"


def term(accession: str, name: str, value: object = "", unit: tuple[str, str] | None = None) -> str:
    units = f' unitCvRef="{unit[0][:2]}" unitAccession="{unit[0]}" unitName="{unit[1]}"' if unit else ""
    return f'<cvParam cvRef="MS" accession="{accession}" name="{name}" value="{value}"{units}/>'


def mzml_text(run: str, spectra: Sequence[Spectrum]) -> str:
    """Scans are numbered from 1 in the given order."""
    body = "".join(_spectrum(index, spectrum) for index, spectrum in enumerate(spectra))
    return f"""<?xml version="1.0" encoding="utf-8"?>
<mzML xmlns="http://psi.hupo.org/ms/mzml" version="1.1.0" id="{run}">
<cvList count="2">
<cv id="MS" fullName="PSI-MS" URI="http://purl.obolibrary.org/obo/ms.obo"/>
<cv id="UO" fullName="Unit Ontology" URI="http://purl.obolibrary.org/obo/uo.obo"/>
</cvList>
<fileDescription>
<fileContent>{term("MS:1000579", "MS1 spectrum")}{term("MS:1000580", "MSn spectrum")}</fileContent>
<sourceFileList count="1"><sourceFile id="raw" name="{run}.raw" location="file:///synthetic">
{term("MS:1000768", "Thermo nativeID format")}{term("MS:1000563", "Thermo RAW format")}
</sourceFile></sourceFileList>
</fileDescription>
<softwareList count="1"><software id="maker" version="1">
{term("MS:1000799", "custom unreleased software tool", "synthetic data")}
</software></softwareList>
<instrumentConfigurationList count="1"><instrumentConfiguration id="ms">
{term("MS:1001911", "Q Exactive")}
<componentList count="3">
<source order="1">{term("MS:1000073", "electrospray ionization")}</source>
<analyzer order="2">{term("MS:1000484", "orbitrap")}</analyzer>
<detector order="3">{term("MS:1000624", "inductive detector")}</detector>
</componentList>
</instrumentConfiguration></instrumentConfigurationList>
<dataProcessingList count="1"><dataProcessing id="made"><processingMethod order="0" softwareRef="maker">
{term("MS:1000544", "Conversion to mzML")}
</processingMethod></dataProcessing></dataProcessingList>
<run id="{run}" defaultInstrumentConfigurationRef="ms" defaultSourceFileRef="raw">
<spectrumList count="{len(spectra)}" defaultDataProcessingRef="made">
{body}</spectrumList>
</run>
</mzML>
"""


def _spectrum(index: int, spectrum: Spectrum) -> str:
    masses, intensities = zip(*spectrum.peaks, strict=True)
    polarity = term("MS:1000130", "positive scan") if spectrum.positive else term("MS:1000129", "negative scan")
    time = term("MS:1000016", "scan start time", f"{spectrum.seconds / 60:.6f}", ("UO:0000031", "minute"))
    level = spectrum.level or (1 if spectrum.precursor is None else 2)
    if spectrum.inverse_mobility is not None:
        time += term("MS:1002815", "inverse reduced ion mobility", spectrum.inverse_mobility)
    if spectrum.drift_ms is not None:
        time += term("MS:1002476", "ion mobility drift time", spectrum.drift_ms, ("UO:0000028", "millisecond"))
    precursor = ""
    if spectrum.precursor is not None:
        ions = [(spectrum.precursor, spectrum.target or spectrum.precursor), *((mz, mz) for mz in spectrum.multiplexed)]
        listed = "".join(_precursor(mz, target, spectrum.half_window) for mz, target in ions)
        precursor = f'<precursorList count="{len(ions)}">{listed}</precursorList>\n'
    return f"""<spectrum index="{index}" id="{spectrum.id or native_id(index + 1)}" defaultArrayLength="{len(masses)}">
{term("MS:1000511", "ms level", level)}{"" if spectrum.positive is None else polarity}
{term("MS:1000127", "centroid spectrum")}{term("MS:1000285", "total ion current", f"{sum(intensities):.0f}")}
<scanList count="1"><scan>{time}</scan></scanList>
{precursor}<binaryDataArrayList count="2">
{_array(term("MS:1000514", "m/z array"), masses)}
{_array(term("MS:1000515", "intensity array"), intensities)}
</binaryDataArrayList>
</spectrum>
"""


def _precursor(mz: float, target: float, half_window: float) -> str:
    unit = ("MS:1000040", "m/z")
    window = (
        term("MS:1000827", "isolation window target m/z", f"{target:.5f}", unit)
        + term("MS:1000828", "isolation window lower offset", half_window, unit)
        + term("MS:1000829", "isolation window upper offset", half_window, unit)
    )
    ion = term("MS:1000744", "selected ion m/z", f"{mz:.5f}", unit)
    return f"""<precursor><isolationWindow>{window}</isolationWindow>
<selectedIonList count="1"><selectedIon>{ion}</selectedIon></selectedIonList>
<activation>{term("MS:1000422", "beam-type collision-induced dissociation")}</activation></precursor>"""


def _array(kind: str, values: Sequence[float]) -> str:
    encoded = base64.b64encode(struct.pack(f"<{len(values)}f", *values)).decode()
    terms = term("MS:1000521", "32-bit float") + term("MS:1000576", "no compression") + kind
    return f'<binaryDataArray encodedLength="{len(encoded)}">{terms}<binary>{encoded}</binary></binaryDataArray>'
