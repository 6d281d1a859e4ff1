"""A pyOpenMS map as plain lists. The only module that calls pyOpenMS.

It also runs as a script, `extraction.py ROOT XML RESULT [--peak-lists] [--first-hulls]`, and so imports nothing
of tomztab.

The library's data frames are not used: they merge maps of one name, write 0 for a missing value and make up RT bounds.
"""

from __future__ import annotations

import gc
import os
import pickle
import re
import sys
from collections.abc import Collection
from math import nan
from pathlib import Path
from typing import Any, TypedDict

LIBRARY_MISSING, LOAD_FAILED = 3, 4  # the script's exit codes; the cause is then its result
MASK = "\x7f#"  # stands for the `&#` of a character reference, which pyOpenMS would decode by the locale
PEAK_LISTS = ("masstrace_intensity", "masstrace_centroid_mz", "masstrace_centroid_rt", "isotope_distances")

_MASKED = re.compile(MASK + "(?:x([0-9A-Fa-f]{1,6})|([0-9]{1,7}));")
_NUMERIC = (int, float)

Meta = dict[str, str | list[str]]


class Tool(TypedDict):
    name: str
    version: str
    meta: Meta


class Search(Tool):
    database: str
    database_version: str


class Identification(TypedDict):
    """An annotation if it has hits; otherwise it only names a spectrum."""

    feature: int
    search: int | None  # position in `searches`
    rt: float
    meta: Meta
    hits: list[Meta]
    peptides: int


class Handles(TypedDict):
    """The features of the single runs that were linked."""

    feature: list[int]
    map: list[int]
    id: list[int]
    mz: list[float]
    rt: list[float]


class Content(TypedDict):
    """Intensities and qualities are float32 values, widened."""

    experiment_type: str | None  # None for a feature map
    meta: Meta
    tools: list[Tool]
    searches: list[Search]
    maps: dict[int, tuple[str, str]]  # file name and label
    ids: list[str]
    mz: list[float]
    rt: list[float]
    charges: list[int]
    qualities: list[float]
    intensities: list[float]  # of the features of a feature map, or of the handles
    hull_ranges: list[tuple[float, float]]  # the times that all of a feature's mass traces span
    first_hull_ranges: list[tuple[float, float]]  # those of its monoisotopic trace, if they were asked for
    subordinates: int
    handles: Handles
    feature_meta: dict[str, list[str | None]]  # an empty list for what was not wanted
    identifications: list[Identification]
    unassigned: int


def extract(live: Any, peak_lists: bool, first_hulls: bool) -> Content:
    linked = hasattr(live, "getColumnHeaders")
    runs = live.getProteinIdentifications()
    headers = live.getColumnHeaders() if linked else {}
    content = Content(
        experiment_type=_text(live.getExperimentType()) if linked else None,
        meta=_meta(live),
        tools=[_tool(step) for step in live.getDataProcessing()],
        searches=[_search(run) for run in runs],
        maps={number: (_text(headers[number].filename), _text(headers[number].label)) for number in sorted(headers)},
        ids=[], mz=[], rt=[], charges=[], qualities=[], intensities=[], hull_ranges=[], first_hull_ranges=[],
        subordinates=0,
        handles=Handles(feature=[], map=[], id=[], mz=[], rt=[]),
        feature_meta={},
        identifications=[],
        unassigned=len(live.getUnassignedPeptideIdentifications()),
    )  # fmt: skip
    searches = {run.getIdentifier(): position for position, run in enumerate(runs)}
    columns = _MetaColumns(live.size(), () if peak_lists else PEAK_LISTS)
    add_own_parts, prefix = (_add_handles, "e_") if linked else (_add_peak, "f_")
    for row, feature in enumerate(live):
        number = feature.getUniqueId()
        content["ids"].append(f"{prefix}{number}" if number else "")
        content["mz"].append(feature.getMZ())
        content["rt"].append(feature.getRT())
        content["charges"].append(feature.getCharge())
        add_own_parts(content, row, feature)
        if first_hulls and not linked:
            content["first_hull_ranges"].append(next(map(_time_range, feature.getConvexHulls()), (nan, nan)))
        columns.add(row, feature)
        found = feature.getPeptideIdentifications()
        for position in range(len(found)):
            content["identifications"].append(_identification(row, found[position], searches))
    content["feature_meta"] = columns.by_name()
    return content


def _add_peak(content: Content, row: int, feature: Any) -> None:
    content["qualities"].append(feature.getOverallQuality())
    content["intensities"].append(feature.getIntensity())
    content["hull_ranges"].append(_time_range(feature.getConvexHull()))
    if not content["mz"][row]:
        content["subordinates"] += len(feature.getSubordinates())


def _time_range(hull: Any) -> tuple[float, float]:
    box = hull.getBoundingBox()
    start, end = float(box.minPosition()[0]), float(box.maxPosition()[0])
    return (start, end) if start <= end else (nan, nan)  # an empty box is inside out


def _add_handles(content: Content, row: int, feature: Any) -> None:
    content["qualities"].append(feature.getQuality())
    handles = content["handles"]
    for handle in feature.getFeatureList():
        content["intensities"].append(handle.getIntensity())
        handles["feature"].append(row)
        handles["map"].append(handle.getMapIndex())
        handles["id"].append(handle.getUniqueId())
        handles["mz"].append(handle.getMZ())
        handles["rt"].append(handle.getRT())


class _MetaColumns:
    """The features' meta values as text, a column for each name."""

    def __init__(self, rows: int, unwanted: Collection[str]) -> None:
        self._rows, self._unwanted = rows, tuple(unwanted)
        self._columns: dict[str | bytes, list[str | None]] = {}

    def add(self, row: int, feature: Any) -> None:
        for key in _keys(feature):
            column = self._columns.get(key)
            if column is None:
                column = self._columns[key] = [] if _text(key).startswith(self._unwanted) else [None] * self._rows
            if column:
                value = feature.getMetaValue(key)
                column[row] = ", ".join(map(_text, value)) if type(value) is list else _text(value)

    def by_name(self) -> dict[str, list[str | None]]:
        # The library's order depends on what else the process has loaded.
        return {_text(key): self._columns[key] for key in sorted(self._columns)}


def _identification(row: int, found: Any, searches: dict[Any, int]) -> Identification:
    hits = found.getHits()
    compounds = [_meta(hit) for hit in hits if not hit.getSequence().size()]
    search = searches.get(found.getIdentifier())
    peptides = len(hits) - len(compounds)
    return Identification(
        feature=row, search=search, rt=found.getRT(), meta=_meta(found), hits=compounds, peptides=peptides
    )


def _tool(step: Any) -> Tool:
    software = step.getSoftware()
    return Tool(name=_text(software.getName()), version=_text(software.getVersion()), meta=_meta(step))


def _search(run: Any) -> Search:
    parameters = run.getSearchParameters()
    return Search(
        name=_text(run.getSearchEngine()),
        version=_text(run.getSearchEngineVersion()),
        meta=_meta(run),
        database=_text(parameters.db),
        database_version=_text(parameters.db_version),
    )


def _keys(owner: Any) -> list[Any]:
    keys: list[Any] = []
    owner.getKeys(keys)
    return keys


def _meta(owner: Any) -> Meta:
    values = ((_text(key), owner.getMetaValue(key)) for key in sorted(_keys(owner)))
    return {name: list(map(_text, value)) if type(value) is list else _text(value) for name, value in values}


def _text(value: str | bytes | float | None) -> str:
    if isinstance(value, _NUMERIC):
        return repr(value)
    text = value.decode(errors="replace") if isinstance(value, bytes) else value or ""
    return text if text.isascii() and MASK not in text else _ungarbled(unmasked(text))


def unmasked(text: str) -> str:
    def character(found: re.Match[str]) -> str:
        code = int(found[1], 16) if found[1] else int(found[2])
        return chr(code) if 0 < code < 0xD800 or 0xE000 <= code <= sys.maxunicode else "\ufffd"

    return _MASKED.sub(character, text) if MASK in text else text


def _ungarbled(text: str) -> str:
    """OpenMS writes UTF-8 and reads it back as Latin-1, so each tool in a chain garbles text once more."""
    try:
        while not text.isascii():
            text = text.encode("latin-1").decode()
    except UnicodeError:
        pass  # no longer the Latin-1 reading of UTF-8, so it is the text itself
    return text


def _run(root: str, xml: str, flags: Collection[str]) -> tuple[int, Content | str]:
    try:
        import pyopenms
    except (ImportError, OSError) as error:
        return LIBRARY_MISSING, str(error)
    if root == "featureMap":
        file, loaded = pyopenms.FeatureXMLFile(), pyopenms.FeatureMap()
    else:
        file, loaded = pyopenms.ConsensusXMLFile(), pyopenms.ConsensusMap()
    try:
        file.load(xml, loaded)
    except Exception as error:  # the library maps C++ exceptions to several types
        return LOAD_FAILED, str(error)
    return 0, extract(loaded, "--peak-lists" in flags, "--first-hulls" in flags)


if __name__ == "__main__":
    gc.disable()
    exit_code, result = _run(sys.argv[1], sys.argv[2], sys.argv[4:])
    Path(sys.argv[3]).write_bytes(pickle.dumps(result))
    os._exit(exit_code)  # skips the library's slow clean-up
