"""`build_study`: the one call with which most sources make their study."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd

from tomztab.builder.evidence import build_evidence, cite_evidence
from tomztab.builder.features import build_features, settle_table_polarity
from tomztab.builder.injections import Injection, describe_injections
from tomztab.builder.molecules import best_candidates, build_molecules, molecule_of_each_feature
from tomztab.contract import Request
from tomztab.diagnostics import Place, TomztabError
from tomztab.model import terms
from tomztab.model.columns import INTEGER, TEXT, Floats
from tomztab.model.links import STORED
from tomztab.model.metadata import Database, Metadata, Software
from tomztab.model.param import Param
from tomztab.model.selection import summed_rows
from tomztab.model.study import Peaks, Study
from tomztab.options import Quantity

Columns = pd.DataFrame | Mapping[str, Any]
_QUANTITIES = {"area": terms.AREA, "height": terms.HEIGHT}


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
    `polarity`, `group` (equal for the ions of one molecule) and `opt_*` columns are optional.
    `abundances` is features x assays, with NaN for not measured.
    `quantity` is what the file says they are; if None, `--quantity` says, or it is declared unknown.

    `annotations` has a row per candidate. `feature` (a row position in `features`) is required; `name`, `formula`,
    `smiles`, `inchi`, `uri`, `identifier`, `database` (a name, or the prefix of one of `databases`), `adduct`,
    `theoretical_mz`, `neutral_mass`, `method` (a Param or a name), `ms_level` (default 1), `reliability` (0 to 4,
    default 4), `rank`, `run` (the assay whose spectrum was used) and `opt_*` columns are optional.
    `scores` has a value per annotation for each measure, the most important first. Unless `rank` is given, the
    candidates of one feature and method are ranked by them, highest first.

    `links` has a row per spectrum that the source names: `feature`, `run` (an assay's position), `spectrum` (a native
    id, or `scan=N` for a bare scan number) and, where it is behind one, `annotation` (a row position).
    """
    given = _frame(features)
    matrix = np.asarray(abundances, dtype=np.float64)
    _check_shape(request, len(given), len(assays), matrix)
    metadata = Metadata(software=_software(software), reliability_scale=terms.CONFIDENCE_LEVEL)
    metadata.molecule_unit = metadata.feature_unit = _unit(request, quantity)
    describe_injections(metadata, assays, request.notices)

    ions = build_features(given, request)
    candidates = _frame({"feature": []} if annotations is None else annotations)
    evidence = build_evidence(candidates, scores or {}, databases, ions, metadata, request.notices)
    cite_evidence(ions, evidence)
    settle_table_polarity(given, ions, evidence.table, evidence.features, metadata)

    owners = molecule_of_each_feature(given)
    molecules = build_molecules(ions, owners, evidence, best_candidates(evidence, owners), metadata)
    if len(molecules) < len(ions):
        message = "The abundance of a molecule with several ions is the sum of theirs."
        request.notices.assume("ions-summed", message, count=int((np.bincount(owners) > 1).sum()))
    return Study(
        metadata=metadata,
        molecules=molecules,
        features=ions,
        evidence=evidence.table,
        links=_links(None if links is None else _frame(links), candidates, ions, evidence.ids_as_given),
        molecule_abundances=matrix if len(molecules) == len(ions) else summed_rows(matrix, owners),
        feature_abundances=matrix,
        evidence_scores=evidence.scores,
        peaks=peaks or Peaks(),
    )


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
        raise ValueError(f"abundances must be {features} features x {assays} assays, and not {matrix.shape}")


def _software(software: Param | Software | Sequence[Software]) -> list[Software]:
    if isinstance(software, Param):
        return [Software(term=software)]
    return [software] if isinstance(software, Software) else list(software)


def _unit(request: Request, stated: Quantity | Param | None) -> Param:
    asked = request.options.quantity
    unit = _QUANTITIES[stated] if isinstance(stated, str) else stated
    if unit is not None and asked is not None and unit != _QUANTITIES[asked]:
        message = f"--quantity asks for {asked}, but the input holds '{unit.name}', and is declared so."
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
            behind = given["annotation"].notna().to_numpy()
            rows = given["annotation"][behind].to_numpy(np.int64)
            parts.append(stored[behind].assign(SME_ID=evidence_ids[rows]))
            linked[rows] = True
    if "run" in candidates:
        run_only = candidates["run"].notna().to_numpy() & ~linked
        parts.append(
            pd.DataFrame({"SME_ID": evidence_ids[run_only], "run": candidates["run"][run_only].astype(INTEGER)})
        )
    return pd.concat(parts, ignore_index=True).drop_duplicates() if parts else pd.DataFrame()
