"""The candidates of one kind of annotation file, added to a study once each and in the order of their tools."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tomztab.annotations.companions import gnps, mzmine
from tomztab.annotations.companions.rows import NAMED_BY, SHEET, STATED_LEVEL, TOOL, TOOLS, Kind
from tomztab.annotations.evidence import Evidence, add_evidence, with_formulas_of_inchis
from tomztab.annotations.given import Candidates, for_each_value, texts
from tomztab.annotations.molecules import name_molecules
from tomztab.annotations.reliability import is_msi_scale
from tomztab.base.diagnostics import Notices
from tomztab.chemistry.adducts import parse_adduct
from tomztab.chemistry.formulas import normalise_formula
from tomztab.model import terms
from tomztab.model.columns import TEXT, Mask
from tomztab.model.study import Study, has_method
from tomztab.model.vocabulary import Param

_SCORE = "score:"
_IN_EVIDENCE = {"name": "chemical_name", "formula": "chemical_formula", "adduct": "adduct_ion"}
# Writing mzTab-M replaces some of these, so they do not count when a hit is compared with one that was read back.
_REPLACED = "[\\x00-\\x20\\x7f-\\xa0|\u00a6\"'\u2028\u2029]"
_SCHYMANSKI_SCALE = "MS:1002955"


def add_candidates(study: Study, kind: Kind, parts: Sequence[pd.DataFrame], notices: Notices) -> list[int]:
    """Add evidence and name molecules. `parts` are the rows of each file; returns how many of each were new."""
    filled = [part.assign(file=number) for number, part in enumerate(parts) if len(part)]
    if not filled:
        return [0] * len(parts)
    given = pd.concat(filled, ignore_index=True)
    measures = [name for name in map(str, given) if name.startswith(_SCORE)]
    given = _without_copies(given, kind, measures)
    given = given[~_is_known(study, kind, given)].reset_index(drop=True)
    if len(given):
        scores = {Param.user(name.removeprefix(_SCORE)): given[name].to_numpy(np.float64) for name in measures}
        empty = [name for name in map(str, given) if name.startswith("opt_") and not given[name].count()]
        table = _with_defaults(given.drop(columns=[*measures, *empty, "file"]), kind)
        scale = study.metadata.reliability_scale
        accession = scale.accession if scale else None
        # These two scales have no level 0, and give 1 to 4 nearly the meaning that they have in MS:1002896.
        is_similar = is_msi_scale(scale) or accession == _SCHYMANSKI_SCALE
        if is_similar and "reliability" in table:
            table["reliability"] = table["reliability"].clip(lower=1)
        databases = [gnps.DATABASE] if kind.database == gnps.DATABASE.prefix else []
        evidence = add_evidence(study, Candidates(table, scores, databases), notices)
        if is_similar or accession == terms.CONFIDENCE_LEVEL.accession:
            _name_molecules(study, kind, evidence)
        else:
            message = "The input has a reliability scale of its own, so the new evidence does not name any molecule."
            notices.warn("annotations-other-scale", message, remedy="Convert the feature table with --annotations.")
    return list(map(int, np.bincount(given["file"], minlength=len(parts))))


def _hit_columns(kind: Kind) -> tuple[str, ...]:
    """The columns that are equal for two copies of one hit."""
    hit = ("name", "identifier", "formula", "smiles", "adduct")
    return (*hit, "inchi", terms.INCHIKEY, STATED_LEVEL) if kind.tool == SHEET else hit


def _without_copies(given: pd.DataFrame, kind: Kind, measures: list[str]) -> pd.DataFrame:
    """Of a hit that several rows repeat, the row with the best rank and score."""
    if given["feature"].is_unique:
        return given
    ranks = ["rank"] if "rank" in given else []
    best_first = given.sort_values([*ranks, *measures], ascending=[True] * len(ranks) + [False] * len(measures))
    columns = [name for name in ("feature", "method", *_hit_columns(kind)) if name in given]
    return best_first.drop_duplicates(columns).sort_index()


def _is_known(study: Study, kind: Kind, given: pd.DataFrame) -> Mask:
    """Which candidates the study has from an earlier conversion with the same file."""
    features, cited = study.feature_evidence()
    if kind is not mzmine.ANNOTATIONS:  # whose hits the table may have under another method
        same = has_method(study.evidence, kind.method)[cited]
        features, cited = features[same], cited[same]
    if not len(cited):
        return np.zeros(len(given), dtype=bool)
    known = study.evidence.iloc[cited].reset_index(drop=True)
    known = known.assign(
        feature=features,
        identifier=known["database_identifier"].str.replace(r"^[^:]*:(?:null$)?", "", regex=True),
        **{name: known[column] for name, column in _IN_EVIDENCE.items()},
    )
    formulas = for_each_value(texts(given, "formula"), normalise_formula, TEXT)
    given = given.assign(
        formula=with_formulas_of_inchis(formulas, texts(given, "inchi")),
        adduct=for_each_value(texts(given, "adduct"), lambda text: (ion := parse_adduct(text)) and str(ion), TEXT),
    )
    # A cluster summary knows only the name of a hit, and so does the simplest MZmine table.
    columns = ("name",) if kind in (mzmine.ANNOTATIONS, gnps.CLUSTER_SUMMARY) else _hit_columns(kind)
    return _keys(given, columns).isin(_keys(known, columns)).to_numpy(bool)


def _keys(hits: pd.DataFrame, columns: Sequence[str]) -> pd.Series[str]:
    keys = hits["feature"].astype(TEXT)
    for name in columns:
        keys = keys + "\t" + texts(hits, name).str.replace(_REPLACED, "", regex=True).fillna("")
    return keys


def _with_defaults(table: pd.DataFrame, kind: Kind) -> pd.DataFrame:
    table = table.assign(**{TOOL: pd.Series(kind.tool, table.index, TEXT)})
    if kind.method:
        table["method"] = pd.Series([kind.method]).repeat(len(table)).array
    if kind.database:
        table["database"] = texts(table, "database").fillna(kind.database)
    if "ms_level" not in table:
        table["ms_level"] = 2
    return table


def _name_molecules(study: Study, kind: Kind, evidence: Evidence) -> None:
    """At equal reliability a name goes to the tool that is earlier in `TOOLS`, even if it is joined later."""
    molecules = study.molecules
    named_by = texts(molecules, NAMED_BY)
    yielding = named_by.isin(TOOLS[TOOLS.index(kind.tool) + 1 :]).to_numpy(bool) | (kind.tool == SHEET)
    if kind is gnps.LIBRARY_HITS:  # a name without a score came from a cluster summary
        yielding |= ((named_by == kind.tool) & molecules["best_id_confidence_value"].isna()).to_numpy(bool)
    if (renamed := name_molecules(study, evidence, yielding=yielding, merge_structures=True)).any():
        molecules[NAMED_BY] = named_by.mask(renamed, kind.tool)
