"""From a map's content to a study."""

from __future__ import annotations

import numpy as np
import numpy.typing as npt
import pandas as pd

from tomztab.plugin import TEXT, Floats, Place, Request, Study, TomztabError, build_study, opt_name, terms
from tomztab_openms import tools
from tomztab_openms.annotations import Candidates, count_other_adducts, find_candidates
from tomztab_openms.assays import assign_runs, of_consensus_map, of_feature_map, rt_bounds, stored_links
from tomztab_openms.extraction import PEAK_LISTS, Content
from tomztab_openms.meta import FeatureMeta, count_contradictions, feature_adducts

_POLARITIES = {"positive": terms.POSITIVE, "negative": terms.NEGATIVE}
_QUALITY = opt_name("quality")


def to_study(request: Request, content: Content) -> Study:
    if not content["ids"]:
        remedy = "Check the settings of the tool that wrote it, such as its noise threshold."
        raise TomztabError("no-features", "The map holds no features.", remedy, Place(request.path.name))
    content["ids"] = [feature_id or str(row) for row, feature_id in enumerate(content["ids"], 1)]
    meta = FeatureMeta(content, request.columns)
    is_linked = content["experiment_type"] is not None
    assays = of_consensus_map(request, content, meta) if is_linked else of_feature_map(request, content, meta)
    _check_values(request, content, assays.abundances)
    candidates = find_candidates(request, content, meta, assays)
    features = _features(request, content, meta, candidates)
    if not is_linked:
        features["rt_start"], features["rt_end"] = rt_bounds(request, content, meta)
        request.columns.mapped("convexhull", "retention_time_in_seconds_start and _end")
    if request.options.peak_lists and not any(name.startswith(PEAK_LISTS) for name in content["feature_meta"]):
        message = "--peak-lists had no effect: the map lists no isotope peaks."
        request.notices.info("option-unused", message, remedy="Leave --peak-lists out.")
    message = "Spectra and targets that belong to no feature (UnassignedPeptideIdentification) were left out."
    request.notices.info("unassigned-left-out", message, count=content["unassigned"])
    study = build_study(
        request,
        software=tools.software(content),
        features=features | meta.carry_rest(features) | assays.columns,
        abundances=assays.abundances,
        assays=assays.injections,
        quantity=tools.quantity(content),
        annotations=candidates.annotations,
        scores=candidates.scores,
        databases=candidates.databases,
        links=stored_links(content, assays, request.notices),
        peaks=assays.peaks,
    )
    if len(_scanned_polarities(meta)) > 1:
        for run in study.metadata.runs:
            run.scan_polarities = list(_POLARITIES.values())
    assign_runs(study, content, assays)
    return study


def _check_values(request: Request, content: Content, abundances: Floats) -> None:
    place = Place(request.path.name)
    if content["subordinates"]:
        message = "The top-level features have no m/z or intensity: the values are in their subordinate features."
        remedy = "tomztab does not convert transition groups. Export them as a table, and use --from table."
        raise TomztabError("values-in-subordinates", message, remedy, place)
    faults = {
        "has no m/z": ~(np.array(content["mz"]) > 0),
        "has no retention time": ~np.isfinite(content["rt"]),
        "has an infinite intensity": np.isinf(abundances).any(axis=1),
    }
    for fault, rows in faults.items():
        if rows.any():
            message = f"Feature '{content['ids'][int(rows.argmax())]}' {fault}."
            raise TomztabError("bad-feature", message, "Correct or remove it, for example with FileFilter.", place)
    message, count = "Intensities that are 'nan' were written as null.", int(np.isnan(content["intensities"]).sum())
    request.notices.warn("intensity-not-a-number", message, remedy="Check the tool that computed them.", count=count)


def _features(
    request: Request, content: Content, meta: FeatureMeta, candidates: Candidates
) -> dict[str, npt.ArrayLike]:
    observed = feature_adducts(meta, content["charges"], request.notices)
    adducts = [candidates.adducts.get(row, adduct) for row, adduct in enumerate(observed)]
    request.notices.info(
        "adduct-contradicted",
        "The best hit has a different adduct than the decharger found. The feature and the hit each keep their own.",
        remedy="Run AccurateMassSearch with use_feature_adducts to search only for the decharger's adduct.",
        count=count_other_adducts(candidates, adducts),
    )
    polarities = _polarities(request, content, meta)
    request.notices.warn(
        "adduct-contradicts-polarity",
        "The adducts' charge signs contradict the polarity of the scans.",
        remedy=f"Run {tools.DECHARGER} again with the right negative_mode and potential_adducts.",
        count=count_contradictions(adducts, polarities),
    )
    for name, to in {"id": terms.SOURCE_ID, "m/z": "exp_mass_to_charge", "RT": "retention_time_in_seconds"}.items():
        request.columns.mapped(name, to)
    request.columns.mapped("charge", "charge")
    request.columns.carried("quality", _QUALITY)
    return {
        "id": content["ids"],
        "mz": content["mz"],
        "rt": request.seconds(content["rt"], "seconds"),
        "charge": content["charges"],
        "adduct": pd.Series(adducts, dtype=TEXT),
        "polarity": polarities,
        "group": meta.texts("Group", to="SMF_ID_REFS"),
        _QUALITY: content["qualities"],
    }


def _scanned_polarities(meta: FeatureMeta) -> set[str]:
    return {word for stated in meta.texts("scan_polarity").dropna().unique() for word in _words(stated)}


def _words(stated: str) -> set[str]:
    return _POLARITIES.keys() & stated.lower().replace(";", " ").split()


def _polarities(request: Request, content: Content, meta: FeatureMeta) -> pd.Series[str]:
    """FeatureFinderMetabo notes the polarities of the whole run on its first feature only."""
    stated, scanned = meta.texts("scan_polarity", to="scan_polarity").str.lower(), _scanned_polarities(meta)
    if len(scanned) > 1:
        own = stated.where(stated.isin(_POLARITIES))
        message = "The run has scans of both polarities, and features do not say which they come from."
        remedy = "Split the run by polarity with FileFilter before finding features."
        request.notices.warn("polarities-not-separated", message, remedy=remedy, count=int(own.isna().sum()))
        return own
    if tools.setting(content, (tools.DECHARGER,), "algorithm:MetaboliteFeatureDeconvolution:negative_mode") == "true":
        scanned = scanned or {"negative"}
    return pd.Series(next(iter(scanned), None), stated.index, dtype=TEXT)
