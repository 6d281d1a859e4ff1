"""Retention times that are not in seconds, although their columns are named so."""

from __future__ import annotations

import copy

from tomztab.base.diagnostics import Notices, listed
from tomztab.base.options import TimeUnit
from tomztab.model import terms
from tomztab.model.columns import without_float_noise
from tomztab.model.study import Study
from tomztab.mztabm.document import Document
from tomztab.mztabm.repair.log import Repairs
from tomztab.mztabm.rules.cells import holds_msdial_minutes
from tomztab.mztabm.schema import TIMES

_SECONDS_IN = {terms.MINUTE.accession: 60, "UO:0000032": 3600, "UO:0000028": 0.001}


def with_times_in_seconds(study: Study, notices: Notices) -> Study:
    """The one repair that is needed even to show a file's values. The given study stays as it is."""
    repaired = copy.copy(study)
    repaired.features, repaired.metadata = study.features.copy(), copy.deepcopy(study.metadata)
    repairs = Repairs(Document(study=repaired), notices)
    convert_msdial_minutes(repairs)
    repair_times(repairs)
    return repaired


def convert_msdial_minutes(repairs: Repairs) -> None:
    study = repairs.study
    if not holds_msdial_minutes(study):
        return
    for name in TIMES:
        study.features[name] = without_float_noise(study.features[name].to_numpy() * 60)
    _declare_seconds(study)
    message = (
        "MS-DIAL 5 before release 5.5.260319 exports minutes as seconds, so retention times were multiplied by 60."
    )
    remedy = "If they were seconds already, convert the file with --rt-unit seconds."
    repairs.notices.assume("msdial-minutes", message, remedy=remedy)


def override_time_unit(repairs: Repairs, unit: TimeUnit) -> None:
    declared, asked = repairs.study.metadata.feature_column_units, terms.SECOND if unit == "seconds" else terms.MINUTE
    others = {declared[name].name for name in TIMES if name in declared and declared[name].accession != asked.accession}
    message = (
        f"Retention times were read as {unit}, as --rt-unit asks, although the file declares {listed(sorted(others))}."
    )
    remedy = "Leave the option out to follow the file."
    repairs.notices.assume("rt-unit-contradicted", message, remedy=remedy, count=bool(others), level="warning")
    _declare_seconds(repairs.study)


def _declare_seconds(study: Study) -> None:
    """State the unit wherever a later repair would otherwise convert the times again."""
    units = study.metadata.feature_column_units
    in_doubt = holds_msdial_minutes(study)
    units |= {name: terms.SECOND for name in TIMES if in_doubt or name in units}


def repair_times(repairs: Repairs) -> None:
    features, units = repairs.study.features, repairs.study.metadata.feature_column_units
    for name, unit in list(units.items()):
        if name in TIMES and unit.accession in _SECONDS_IN:
            features[name] = without_float_noise(features[name].to_numpy() * _SECONDS_IN[unit.accession])
            units[name] = terms.SECOND
            message = f"{name} was declared to be in the unit '{unit.name}', and is now in seconds."
            repairs.of_key("rt-converted", message, f"colunit-small_molecule_feature {name}", assumed=True)
