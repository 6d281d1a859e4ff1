"""The spectra that IDMapper stored with the features."""

from __future__ import annotations

from typing import Any

from tomztab.plugin import Notices
from tomztab_openms.assays import Assays
from tomztab_openms.extraction import Content, Identification
from tomztab_openms.meta import text


def stored_links(content: Content, assays: Assays, notices: Notices) -> dict[str, list[Any]]:
    links: dict[str, list[Any]] = {"feature": [], "run": [], "spectrum": []}
    for found in content["identifications"]:
        spectrum, run = _spectrum(found), assay_of(found, assays)
        if spectrum and run is None:
            message = "Spectrum references that do not say which run they belong to were left out."
            notices.warn("link-without-run", message, remedy="Run IDMapper on each run's featureXML, before linking.")
        elif spectrum:
            links["feature"].append(found["feature"])
            links["run"].append(run)
            links["spectrum"].append(spectrum)
    return links


def assay_of(found: Identification, assays: Assays) -> int | None:
    if len(assays.injections) == 1:
        return None if assays.merged_runs else 0
    map_id = text(found["meta"], "map_index")
    return assays.positions.get(int(map_id)) if map_id.isdecimal() and len(map_id) < 10 else None


def _spectrum(found: Identification) -> str:
    reference, index = text(found["meta"], "spectrum_reference").strip(), text(found["meta"], "spectrum_index")
    if reference.isdecimal() and any("identifier" in hit for hit in found["hits"]):
        return ""  # AccurateMassSearch puts the feature's id there
    return reference or (f"index={index}" if index.isdecimal() else "")
