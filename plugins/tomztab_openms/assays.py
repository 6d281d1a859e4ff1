"""The runs of a map, each feature's values in them, and the spectra that IDMapper stored."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import numpy.typing as npt
import pandas as pd

from tomztab.plugin import (
    Floats,
    Injection,
    Notices,
    Param,
    Peaks,
    Place,
    Request,
    Run,
    Study,
    TomztabError,
    opt_name,
    repaired_uri,
    run_stem,
)
from tomztab_openms import tools
from tomztab_openms.extraction import Content, Identification
from tomztab_openms.meta import FeatureMeta, items, number, text

_LABELLING = {
    "labeled_MS1": Param.term("MS:1002018", "MS1 label-based analysis"),
    "labeled_MS2": Param.term("MS:1002023", "MS2 tag-based analysis"),
    "itraq": Param.term("MS:1001837", "iTRAQ quantitation analysis"),
}


@dataclass(kw_only=True)
class Assays:
    injections: list[Injection]
    abundances: Floats
    peaks: Peaks | None
    positions: dict[int, int] = field(default_factory=dict)  # of each map id among the assays
    merged_runs: list[str] = field(default_factory=list)  # the further runs of a merged feature map
    columns: dict[str, npt.ArrayLike] = field(default_factory=dict)  # for --per-sample-columns


def of_feature_map(request: Request, content: Content, meta: FeatureMeta) -> Assays:
    stated = (
        items(owner, "spectra_data") for owner in (content["meta"], *(run["meta"] for run in content["searches"]))
    )
    found = ([*filter(None, map(_location, paths))] for paths in (*stated, [tools.finder_input(content)]))
    first, *further = dict.fromkeys(next(filter(None, found), [""]))
    if not first:
        message = "The map does not name its run, which was therefore named after the input."
        request.notices.assume("run-unnamed", message, remedy="Give --run NAME=PATH to pair it with its spectra.")
    request.columns.mapped("intensity", "abundance_assay[1]")
    return Assays(
        injections=[Injection(run_stem(first or request.path.name), first)],
        abundances=np.array(content["intensities"])[:, None],
        peaks=_own_peaks(request, content, meta) if request.wants_peaks else None,
        merged_runs=further,
    )


def rt_bounds(request: Request, content: Content, meta: FeatureMeta) -> tuple[Floats, Floats]:
    """The range of all hulls; without one, the peak borders of a targeted tool."""
    return _bounds(request, np.array(content["hull_ranges"]), meta)


def _bounds(request: Request, hulls: Floats, meta: FeatureMeta) -> tuple[Floats, Floats]:
    start, end = hulls.T
    start = np.where(np.isnan(start), meta.numbers("leftWidth"), start)
    end = np.where(np.isnan(end), meta.numbers("rightWidth"), end)
    return request.seconds(start, "seconds"), request.seconds(end, "seconds")


def _own_peaks(request: Request, content: Content, meta: FeatureMeta) -> Peaks:
    """Spectra are sought at the measured times, along the monoisotopic trace."""
    rt, shift = request.seconds(content["rt"], "seconds"), _shifts(request, content, meta, {}, 1)[:, 0]
    hulls = np.array(content["first_hull_ranges"])  # an isotope's trace can run on under another feature
    start, end = _bounds(request, hulls, meta)
    shift_of_bounds = np.where(np.isnan(hulls[:, 0]), 0, shift)  # only hulls are aligned
    widths = request.seconds(meta.numbers("FWHM"), "seconds")
    return Peaks(
        mz=np.array(content["mz"])[:, None],
        rt=(rt + shift)[:, None],
        rt_start=(start + shift_of_bounds)[:, None],
        rt_end=(end + shift_of_bounds)[:, None],
        fwhm=np.where(widths > 0, widths, np.nan)[:, None],
    )


def _shifts(request: Request, content: Content, meta: FeatureMeta, positions: dict[int, int], runs: int) -> Floats:
    """Measured minus aligned time, features x runs. Aligners keep the measured one in `original_RT`.

    Linking drops the `original_RT` of each run's features, but that of their spectrum references stays.
    """
    shifts = np.repeat((meta.numbers("original_RT") - content["rt"])[:, None], runs, axis=1)
    for found in content["identifications"]:
        shift = number(text(found["meta"], "original_RT")) - found["rt"]
        run = positions.get(_map_id(found)) if runs > 1 else 0
        if run is not None and np.isfinite(shift):
            shifts[found["feature"], run] = shift
    return request.seconds(np.nan_to_num(shifts), "seconds")


def of_consensus_map(request: Request, content: Content, meta: FeatureMeta) -> Assays:
    """An assay for each map id. Names cannot serve as keys, since they may repeat or be missing."""
    handles = content["handles"]
    # A map that was made in Python may lack its column headers.
    maps = content["maps"] or dict.fromkeys(sorted(set(handles["map"])), ("", ""))
    rows, columns = np.array(handles["feature"], np.int64), pd.Index(list(maps)).get_indexer(pd.Index(handles["map"]))
    _check_handles(request, content, rows, columns)

    def matrix(values: npt.ArrayLike, dtype: type = np.float64) -> Floats:
        filled: Floats = np.full((len(content["ids"]), len(maps)), None, dtype)
        filled[rows, columns] = values
        return filled

    assays = Assays(
        injections=_injections(request, maps),
        abundances=matrix(content["intensities"]),
        peaks=None,
        positions={map_id: position for position, map_id in enumerate(maps)},
    )
    request.columns.mapped("element@it", "abundance_assay[n]")
    request.columns.left_out("centroid@it", "it summarises all maps and is not an assay")
    times = request.seconds(handles["rt"], "seconds")
    if request.wants_peaks and content["experiment_type"] not in _LABELLING:
        shifts = _shifts(request, content, meta, assays.positions, len(maps))
        assays.peaks = Peaks(mz=matrix(handles["mz"]), rt=matrix(times) + shifts)
    for name, values in {"id": map("f_{}".format, handles["id"]), "mz": handles["mz"], "rt": times}.items():
        if request.options.per_sample_columns:
            cells = matrix([*map(str, values)], object).T
            assays.columns |= {opt_name(name, scope=f"assay[{n}]"): column for n, column in enumerate(cells, 1)}
            request.columns.carried(f"element@{name}", f"opt_assay[n]_{name}")
        else:
            request.columns.left_out(f"element@{name}", "it is per sample; --per-sample-columns carries it")
    return assays


def _check_handles(
    request: Request, content: Content, rows: npt.NDArray[np.int64], columns: npt.NDArray[np.intp]
) -> None:
    place = Place(request.path.name)
    last_tool = content["tools"][-1]["name"] if content["tools"] else ""
    if last_tool == tools.DECHARGER or any(label == "decharged features" for _, label in content["maps"].values()):
        message = "This is the decharger's consensusXML. It groups the ions of one run, and its masses are neutral."
        raise TomztabError("adduct-groups", message, "Convert the featureXML that it writes with -out_fm.", place)
    if (columns < 0).any():
        at = int(columns.argmin())
        message = (
            f"Feature '{content['ids'][rows[at]]}' cites map {content['handles']['map'][at]}, which is not listed."
        )
        raise TomztabError("unknown-map", message, "Link the feature maps again.", place)
    if (repeated := pd.Index(rows * (columns.max(initial=0) + 1) + columns).duplicated()).any():
        at = int(repeated.argmax())
        message = (
            f"Feature '{content['ids'][rows[at]]}' has several intensities in map {content['handles']['map'][at]}."
        )
        remedy = f"Convert a linker's consensusXML, or the featureXML of {tools.DECHARGER} (-out_fm)."
        raise TomztabError("adduct-groups", message, remedy, place)


def _injections(request: Request, maps: dict[int, tuple[str, str]]) -> list[Injection]:
    locations = [_location(name) for name, _ in maps.values()]
    message = "Maps without a file name were named by their ids, as in 'map_0'."
    remedy = "Give --run map_0=PATH to pair one with its spectra."
    request.notices.assume("run-unnamed", message, remedy=remedy, count=locations.count(""))
    uses = Counter(locations)
    injections = []
    for (map_id, (_, label)), location in zip(maps.items(), locations, strict=True):
        name = run_stem(location) if location else f"map_{map_id}"
        name += f" {label}" if label and location and uses[location] > 1 else ""
        injections.append(Injection(name, location, attributes=[Param.user("label", label)] if label else []))
    return injections


def _location(stated: str) -> str:
    """OpenMS puts `file://` before any path, which makes a relative path look like a host name."""
    return "" if stated.strip() in ("", "UNKNOWN") else re.sub(r"^file://(?=[^/\\])", "", stated.strip())


def assign_runs(study: Study, content: Content, assays: Assays) -> None:
    """The builder gives each assay one run; labelled channels share one, and a merged map has several."""
    metadata = study.metadata
    metadata.quantification_method = _LABELLING.get(content["experiment_type"] or "")
    for location in assays.merged_runs:
        metadata.assays[0].runs.append(len(metadata.runs))
        metadata.runs.append(Run(location=repaired_uri(location), scan_polarities=[*metadata.runs[0].scan_polarities]))
    labels = [label for _, label in content["maps"].values()]
    if metadata.quantification_method or len(set(labels)) > 1:
        kept, locations = pd.factorize(pd.Series([each.location or each.name for each in assays.injections]))
        metadata.runs = [metadata.runs[int((kept == run).argmax())] for run in range(len(locations))]
        for assay, run in zip(metadata.assays, kept.tolist(), strict=True):
            assay.runs = [run]
        study.links["run"] = pd.array(kept[study.links["run"].to_numpy(np.int64)], dtype="Int64")
        study.links = study.links.drop_duplicates(ignore_index=True)


def stored_links(content: Content, assays: Assays, notices: Notices) -> dict[str, list[int | str | None]]:
    links: dict[str, list[int | str | None]] = {"feature": [], "run": [], "spectrum": []}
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
    return assays.positions.get(_map_id(found))


def _map_id(found: Identification) -> int:
    stated = text(found["meta"], "map_index")
    return int(stated) if stated.isdecimal() and len(stated) < 10 else -1


def _spectrum(found: Identification) -> str:
    reference, index = text(found["meta"], "spectrum_reference").strip(), text(found["meta"], "spectrum_index")
    if reference.isdecimal() and any("identifier" in hit for hit in found["hits"]):
        return ""  # AccurateMassSearch puts the feature's id there
    return reference or (f"index={index}" if index.isdecimal() else "")
