"""Which tool identified what, and whether the tools agree. Works on any study, also one that was read from a file."""

from __future__ import annotations

from itertools import combinations

import numpy as np
import pandas as pd

from tomztab.annotations.companions.rows import CLASS_PREFIX, NAMED_BY, PLANAR_KEY, TOOL, TOOLS
from tomztab.annotations.given import texts
from tomztab.model.study import Study
from tomztab.qc.annotations import holds_value, named_molecules

TABLE = "feature table"  # the "tool" of the evidence that the input came with
ORDER = (TOOLS[0], TABLE, *TOOLS[1:])
AGREE, DISAGREE, UNCLEAR = "agree", "disagree", "unclear"

# Where a class is read, and what the report calls it. The first that a study has is shown.
_CLASSES = (
    ("features", CLASS_PREFIX + "classyfire_superclass", "ClassyFire superclass, predicted by CANOPUS"),
    ("features", CLASS_PREFIX + "npc_pathway", "NPClassifier pathway, predicted by CANOPUS"),
    ("features", CLASS_PREFIX + "classyfire_most_specific_class", "ClassyFire class, predicted by CANOPUS"),
    ("evidence", "opt_global_gnps_superclass", "ClassyFire superclass of the best GNPS match"),
    ("evidence", "opt_global_ms2query_cf_superclass", "ClassyFire superclass of the best MS2Query match"),
)


def named_by_tool(study: Study) -> pd.DataFrame:
    """The number of named molecules of each reliability (rows) and tool (columns)."""
    molecules = study.molecules[named_molecules(study)]
    counts = pd.crosstab(molecules["reliability"].fillna(""), texts(molecules, NAMED_BY).fillna(TABLE))
    return counts[_in_order(counts.columns)]


def _in_order(tools: pd.Index[str] | pd.Series[str]) -> list[str]:
    return sorted(set(tools), key=lambda tool: (ORDER.index(tool) if tool in ORDER else len(ORDER), tool))


def compare_tools(study: Study) -> pd.DataFrame:
    """A row for each feature and two tools that both propose a compound for it.

    The columns: `feature` (a row position), `tool_a`, `tool_b`, `label_a`, `label_b` and `outcome`.
    """
    if TOOL not in study.evidence:
        return pd.DataFrame()
    best = _best_compounds(study)
    parts = []
    for first, second in combinations(_in_order(best["tool"]), 2):
        pairs = best[best["tool"] == first].merge(best[best["tool"] == second], on="feature", suffixes=("_a", "_b"))
        pairs["outcome"] = _outcomes(pairs)
        # Of candidates that tie for the first rank, one that agrees is enough.
        by_outcome = np.argsort(pairs["outcome"].map({AGREE: 0, UNCLEAR: 1, DISAGREE: 2}).to_numpy(), kind="stable")
        parts.append(pairs.iloc[by_outcome].drop_duplicates("feature").sort_values("feature"))
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()


def _best_compounds(study: Study) -> pd.DataFrame:
    """Each tool's candidates of the best rank. A formula alone proposes no compound."""
    features, cited = study.feature_evidence()
    rows = study.evidence.iloc[cited].reset_index(drop=True)
    keys = texts(rows, PLANAR_KEY)
    for name in map(str, rows):
        if name.lower().replace("_", "").endswith(("inchikey", "inchikey2d")):
            cells = texts(rows, name)
            keys = keys.mask(cells.str.match("[A-Z]{14}", na=False), cells.str.slice(0, 14))
    names = rows["chemical_name"].where(holds_value(rows["chemical_name"]))
    table = pd.DataFrame(
        {
            "feature": features,
            "tool": texts(rows, TOOL).fillna(TABLE),
            "rank": rows["rank"].fillna(1).to_numpy(np.int64),
            "label": names.fillna(rows["smiles"]).fillna(keys).fillna(rows["inchi"]),
            "key": keys,
            # The formula and the connections: like the first block of the key, they ignore stereochemistry.
            "skeleton": rows["inchi"].str.replace(r"^[^/]*/([^/]*(?:/c[^/]*)?).*$", r"\1", regex=True),
            "smiles": rows["smiles"],
            "name": names.str.lower(),
            "formula": rows["chemical_formula"],
        }
    ).dropna(subset="label")
    table = table[table["rank"] == table.groupby(["feature", "tool"])["rank"].transform("min")]
    return table.groupby(["feature", "tool"]).head(10)  # so that a mass search with many ties cannot square the pairs


def _outcomes(pairs: pd.DataFrame) -> np.ndarray:
    """Keys and InChIs decide both ways. One compound has many SMILES and names, and one formula many compounds."""
    rules = []
    for column, if_equal, if_not in (
        ("key", AGREE, DISAGREE),
        ("skeleton", AGREE, DISAGREE),
        ("smiles", AGREE, None),
        ("name", AGREE, None),
        ("formula", None, DISAGREE),
    ):
        first, second = pairs[f"{column}_a"], pairs[f"{column}_b"]
        both, equal = (first.notna() & second.notna()).to_numpy(), (first == second).to_numpy(bool)
        rules += [(both & rows, outcome) for rows, outcome in ((equal, if_equal), (~equal, if_not)) if outcome]
    return np.select([rows for rows, _ in rules], [outcome for _, outcome in rules], UNCLEAR)


def feature_classes(study: Study) -> tuple[str, pd.Series[int]] | None:
    """What kind of class the study has, and the number of features in each class, the largest first."""
    for section, column, title in _CLASSES:
        classes = texts(getattr(study, section), column)
        if section == "evidence":
            features, cited = study.feature_evidence()
            best_first = np.argsort(study.evidence["rank"].fillna(1).to_numpy(np.int64)[cited], kind="stable")
            classes = classes.take(cited[best_first]).set_axis(features[best_first]).dropna()
            classes = classes[~classes.index.duplicated()]
        if classes.count():
            return title, classes.value_counts().sort_index().sort_values(ascending=False, kind="stable")
    return None
