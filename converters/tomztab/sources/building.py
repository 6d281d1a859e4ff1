"""`build_study`: the one call with which most sources make their study."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd

from tomztab.annotations.evidence import add_evidence
from tomztab.annotations.given import Candidates, flags
from tomztab.annotations.molecules import name_molecules
from tomztab.base.diagnostics import Notices, Place, TomztabError, listed
from tomztab.base.options import Quantity
from tomztab.model import terms
from tomztab.model.columns import INTEGER, LINK_COLUMNS, TEXT, Floats, conform
from tomztab.model.metadata import Assay, Database, Metadata, Run, Sample, Software, StudyVariable
from tomztab.model.names import numbered_names, repaired_uri, uri_of_name
from tomztab.model.selection import summed_rows
from tomztab.model.study import STORED, Peaks, Study
from tomztab.model.vocabulary import Param
from tomztab.sources.contract import Request
from tomztab.sources.features import (
    build_features,
    build_molecules,
    drop_features,
    molecule_of_each_feature,
    move_columns_to_molecules,
)
from tomztab.sources.polarity import set_table_polarity

Columns = pd.DataFrame | Mapping[str, Any]
_QUANTITIES = {"area": terms.AREA, "height": terms.HEIGHT}
_NO_GROUP = "ungrouped"


@dataclass(frozen=True)
class Injection:
    """One column of abundances. `location` is the raw file's path or URI; `attributes` go to the sample."""

    name: str
    location: str = ""
    group: str = ""
    attributes: Sequence[Param] = ()


def build_study(
    request: Request,
    *,
    software: Param | Software | Sequence[Software],
    features: Columns,
    abundances: npt.ArrayLike,
    assays: Sequence[str | Injection],
    quantity: Quantity | Param | None = None,
    annotations: Columns | None = None,
    scores: Mapping[Param, npt.ArrayLike] | None = None,
    databases: Sequence[Database] = (),
    links: Columns | None = None,
    peaks: Peaks | None = None,
) -> Study:
    """Make a study: group ions into molecules, rank evidence, declare databases, runs, samples and groups.

    `features` has a row per ion. `mz` is required; `id`, `rt`, `rt_start`, `rt_end` (seconds), `charge`, `adduct`,
    `isotopomer` (1 for the M+1 peak), `polarity`, `group` (equal for the ions of one molecule) and `opt_*` columns
    are optional. So are `molecule_only` (true for a row without an m/z, which gives a molecule that holds the row's
    id, time and `opt_*` cells), `reliability` (the level that the file states for a row without candidates) and
    `measured_mass` (the neutral mass that the tool derived from the ion, which shows a charge that is not stated).
    `abundances` is features x assays, with NaN for not measured.
    `quantity` is their unit, if the file states it. Otherwise `--quantity` gives it, or it is declared unknown.

    `annotations` has a row per candidate. `feature` (a row position in `features`) is required; `name`, `formula`,
    `smiles`, `inchi`, `uri`, `identifier`, `database` (a name, or the prefix of one of `databases`), `adduct`,
    `theoretical_mz`, `neutral_mass`, `method` (a Param or a name), `ms_level` (default 1; 0 if not known), `rank`,
    `run` (the assay whose spectrum was used) and `opt_*` columns are optional. The reliability follows from the
    true-or-false columns `matched_spectrum`, `in_silico`, `matched_mass`, `matched_rt`, `matched_ccs` and
    `class_only`, unless the column `reliability` holds a level (0 to 4) that the file or the user states.
    `scores` has a value per annotation for each measure, the most important first. Unless `rank` is given, the
    candidates of one feature and method are ranked by them, highest first.

    `links` has a row per spectrum that the source names: `feature`, `run` (an assay's position), `spectrum` (a native
    id, or `scan=N` for a bare scan number) and, if it supports a candidate, `annotation` (a row position).
    """
    given = _frame(features)
    matrix = np.asarray(abundances, dtype=np.float64)
    _check_shape(request, len(given), len(assays), matrix)
    metadata = Metadata(software=_software(software), reliability_scale=terms.CONFIDENCE_LEVEL)
    metadata.molecule_unit = metadata.feature_unit = _unit(request, quantity)
    _add_injections(metadata, assays, request.notices)

    ions = build_features(given, request)
    owners = molecule_of_each_feature(given)
    molecules = build_molecules(given, ions, owners)
    study = Study(
        metadata=metadata,
        molecules=molecules,
        features=ions,
        molecule_abundances=matrix if len(molecules) == len(ions) else summed_rows(matrix, owners),
        feature_abundances=matrix,
        peaks=peaks or Peaks(),
    )
    candidates = _frame({"feature": []} if annotations is None else annotations)
    molecule_only = flags(given, "molecule_only")
    evidence = add_evidence(study, Candidates(candidates, scores or {}, databases), request.notices)
    name_molecules(study, evidence, list_all=molecule_only)
    set_table_polarity(given, study, evidence, request.notices)
    if len(molecules) < len(ions):
        message = "The abundance of a molecule with several ions is the sum of theirs."
        request.notices.assume("ions-summed", message, count=int((np.bincount(owners) > 1).sum()))
    stored = _links(None if links is None else _frame(links), candidates, ions, evidence.ids_as_given)
    study.links = conform(stored, LINK_COLUMNS)
    if molecule_only.any():
        move_columns_to_molecules(study, given, owners)
        drop_features(study, molecule_only)
    return study


def _frame(columns: Columns) -> pd.DataFrame:
    if isinstance(columns, pd.DataFrame):
        return columns.reset_index(drop=True)
    # Rows are matched by position, whatever index a Series brings.
    return pd.DataFrame(
        {name: cells.array if isinstance(cells, pd.Series) else cells for name, cells in columns.items()}
    )


def _check_shape(request: Request, features: int, assays: int, matrix: Floats) -> None:
    place = Place(request.path.name)
    if not features:
        raise TomztabError("no-features", "The file holds no features.", "Export a result that is not empty.", place)
    if not assays:
        remedy = "Export the table again with each sample's area or height."
        raise TomztabError("no-abundances", "The file holds no abundances.", remedy, place)
    if matrix.shape != (features, assays):
        raise ValueError(f"abundances must be {features} features x {assays} assays, not {matrix.shape}")


def _software(software: Param | Software | Sequence[Software]) -> list[Software]:
    if isinstance(software, Param):
        return [Software(term=software)]
    return [software] if isinstance(software, Software) else list(software)


def _unit(request: Request, stated: Quantity | Param | None) -> Param:
    asked = request.options.quantity
    unit = _QUANTITIES[stated] if isinstance(stated, str) else stated
    if unit is not None and asked is not None and unit != _QUANTITIES[asked]:
        message = f"--quantity asks for {asked}, but the input holds '{unit.name}'. The output declares the latter."
        request.notices.warn("quantity-contradicted", message, remedy=f"Export {asked}s, or leave the option out.")
    if unit is None and asked is None:
        message = "The input does not say whether its abundances are areas or heights, so the unit is declared unknown."
        request.notices.assume("quantity-unknown", message, remedy="Give --quantity area or --quantity height.")
    return unit or (_QUANTITIES[asked] if asked else terms.NOT_REPORTED)


def _links(
    given: pd.DataFrame | None, candidates: pd.DataFrame, ions: pd.DataFrame, evidence_ids: npt.NDArray[np.int64]
) -> pd.DataFrame:
    parts = []
    linked = np.zeros(len(candidates), dtype=bool)
    if given is not None and len(given):
        stored = pd.DataFrame({"run": given["run"], "spectrum": given["spectrum"].astype(TEXT), "origin": STORED})
        parts.append(stored.assign(SMF_ID=ions["SMF_ID"].array.take(given["feature"].to_numpy(np.int64))))
        if "annotation" in given:
            supporting = given["annotation"].notna().to_numpy()
            rows = given["annotation"][supporting].to_numpy(np.int64)
            parts.append(stored[supporting].assign(SME_ID=evidence_ids[rows]))
            linked[rows] = True
    if "run" in candidates:
        run_only = candidates["run"].notna().to_numpy() & ~linked
        parts.append(
            pd.DataFrame({"SME_ID": evidence_ids[run_only], "run": candidates["run"][run_only].astype(INTEGER)})
        )
    return pd.concat(parts, ignore_index=True).drop_duplicates() if parts else pd.DataFrame()


def _add_injections(metadata: Metadata, assays: Sequence[str | Injection], notices: Notices) -> None:
    """Give each injection a run, a sample and an assay of the same index, and each group a study variable."""
    injections = [Injection(each) if isinstance(each, str) else each for each in assays]
    names = _unique([each.name.strip() or f"assay {n}" for n, each in enumerate(injections, 1)], notices)
    groups: dict[str, list[int]] = {}
    for position, (name, injection) in enumerate(zip(names, injections, strict=True)):
        location = repaired_uri(injection.location) if injection.location else _location_of(injection.name or name)
        metadata.runs.append(Run(location=location))
        metadata.samples.append(Sample(name=name, custom=list(injection.attributes)))
        metadata.assays.append(Assay(name=name, sample=position, runs=[position]))
        groups.setdefault(injection.group.strip() or _NO_GROUP, []).append(position)
    if any(injection.group.strip() for injection in injections):
        metadata.study_variables = [StudyVariable(name=name, assays=members) for name, members in groups.items()]


def _location_of(name: str) -> str:
    is_absolute_path = name.startswith(("/", "\\\\", "file:")) or name[1:3] in (":\\", ":/")
    return repaired_uri(name) if is_absolute_path else uri_of_name(name.strip())


def _unique(names: list[str], notices: Notices) -> list[str]:
    repeated = [name for name, count in Counter(names).items() if count > 1]
    if not repeated:
        return names
    message = f"Several samples are named {listed(repeated)}; the later ones were numbered."
    notices.warn("sample-name-repeated", message, remedy="Check that no column was copied twice.", count=len(repeated))
    return numbered_names(names)
