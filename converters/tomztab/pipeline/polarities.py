"""Deciding a study's polarity, and splitting a study that has both."""

from __future__ import annotations

import numpy as np

from tomztab.base.diagnostics import Notices, Place, TomztabError, listed
from tomztab.base.options import Options
from tomztab.design.plan import Design
from tomztab.design.runs import set_polarities
from tomztab.model import terms
from tomztab.model.names import file_name
from tomztab.model.polarity import NAMES, SIGNS, feature_signs, polarity_terms, run_signs
from tomztab.model.selection import rows_without_features, select_features
from tomztab.model.study import Study
from tomztab.mztabm.prepare import prepare


def set_stated_polarities(study: Study, design: Design, options: Options, notices: Notices) -> set[int]:
    """The sheets and the metadata file override the input, and `--polarity` overrides them all.

    Returns the positions of the runs that were set.
    """
    set_polarities(study.metadata, design.polarities, notices)
    if options.polarity is None:
        return set(design.polarities)
    sign = SIGNS[options.polarity]
    if any(-sign in run_signs(run) for run in study.metadata.runs):
        message = f"--polarity {options.polarity} was used, although the input shows {NAMES[-sign]} ions."
        notices.assume(
            "polarity-contradicted", message, remedy="Leave the option out to follow the input.", level="warning"
        )
    for run in study.metadata.runs:
        run.scan_polarities = polarity_terms([sign])
    return set(range(len(study.metadata.runs)))


def require_polarity(study: Study, options: Options, notices: Notices, input_name: str) -> None:
    """mzTab-M has no term for an unknown polarity. Runs without one get that of the others, if those agree."""
    runs = study.metadata.runs
    known = {sign for run in runs for sign in run_signs(run)}
    unknown = [run for run in runs if not run.scan_polarities]
    if unknown and len(known) != 1:
        which = f" of {listed(file_name(run.location) for run in unknown)}" if known else ""
        remedy = "Give --polarity positive or --polarity negative, or the runs with --spectra."
        raise TomztabError(
            "polarity-unknown", f"The input does not state the polarity{which}.", remedy, Place(input_name)
        )
    for run in unknown:
        run.scan_polarities = polarity_terms(known)
    message = "Runs whose polarity is not stated were given that of the other runs."
    notices.assume("polarity-assumed", message, count=len(unknown))
    if not options.split_polarity and {1, -1} <= set(np.unique(feature_signs(study))):
        message = "The features are of both polarities, but mzTab-M expects one file for each."
        notices.warn("mixed-polarity", message, remedy="Give --split-polarity for two files.")


def split_by_polarity(study: Study, input_name: str) -> dict[str, Study]:
    """A study for each polarity that has features, by the polarity's name."""
    signs = feature_signs(study)
    if not len(signs) or not signs.all():
        ids = study.features.get(terms.SOURCE_ID, study.features["SMF_ID"])[signs == 0]
        message = f"The polarity of features {listed(ids)} is not known." if len(signs) else "There are no features."
        raise TomztabError("polarity-unknown", message, "Convert without --split-polarity.", Place(input_name))
    if loose := rows_without_features(study):
        message = f"{loose} molecules or evidence rows belong to no feature, so their polarity is not known."
        raise TomztabError("polarity-unknown", message, "Convert without --split-polarity.", Place(input_name))
    parts = {name: select_features(study, signs == sign) for name, sign in SIGNS.items() if (signs == sign).any()}
    for name, part in parts.items():
        part.metadata.id += f"_{name}"
        for run in part.metadata.runs:
            if SIGNS[name] in run_signs(run):
                run.scan_polarities = polarity_terms([SIGNS[name]])
        prepare(part, None, Notices())  # the whole study has given its notices already
    return parts
