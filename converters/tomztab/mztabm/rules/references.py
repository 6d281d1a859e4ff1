"""Rules of what rows say of each other and of the runs."""

from __future__ import annotations

import numpy as np
import pandas as pd

from tomztab.model.columns import TEXT, flatten_lists, list_lengths
from tomztab.mztabm.document import Document
from tomztab.mztabm.schema import (
    CITATIONS,
    EVIDENCE,
    MOLECULES,
    NATIVE_ID_PATTERNS,
    OTHER_NATIVE_ID_PATTERNS,
    SECTIONS,
    SPECTRA_REF,
)


def check_references(document: Document) -> None:
    study = document.study
    if not len(study.molecules) and (not document.profile or "S" in document.profile):
        placed = document.tables.get(MOLECULES.prefix)
        document.findings.add("no-molecules", line=placed.header if placed else 0)
    if len(study.evidence) and not len(study.features):
        document.findings.add("evidence-without-features")
    if len(study.features):
        alone = list_lengths(study.molecules["SMF_ID_REFS"]) == 0
        document.flag_rows("molecule-without-features", MOLECULES, "SMF_ID_REFS", alone)
    check_ids(document)
    _check_links(document)


def check_ids(document: Document) -> None:
    for section in SECTIONS:
        ids = document.table(section)[section.id_column]
        document.flag_rows("duplicate-id", section, section.id_column, ids.duplicated() & ids.notna())
    for section, column, cited in CITATIONS:
        rows, items = flatten_lists(document.table(section)[column])
        ids = document.table(cited)[cited.id_column]
        dangling = ~items.isin(ids.dropna()).to_numpy()
        code = "dangling-reference" if len(ids) else "reference-to-absent-table"
        document.flag_rows(code, section, column, rows[dangling], items[dangling])
        if len(document.table(section)):
            document.flag_rows("uncited-row", cited, cited.id_column, ~ids.isin(items).to_numpy(bool))


def _check_links(document: Document) -> None:
    links, rows = document.study.links, document.rows_of_links()
    of_evidence = links["SME_ID"].notna().to_numpy() & (rows >= 0)
    links, rows = links[of_evidence], rows[of_evidence]
    runs, spectra = links["run"].to_numpy(np.int64), links["spectrum"].astype(TEXT)
    bare = spectra.isna().to_numpy()
    document.flag_rows("reference-cell", EVIDENCE, SPECTRA_REF, rows[bare], ["a run alone"] * int(bare.sum()))
    formats = pd.Series([run.id_format.accession if run.id_format else "" for run in document.study.metadata.runs])
    misfit = np.zeros(len(links), dtype=bool)
    for accession, pattern in (NATIVE_ID_PATTERNS | OTHER_NATIVE_ID_PATTERNS).items():
        chosen = (formats == accession).to_numpy()[runs] & ~bare
        if chosen.any():
            misfit[chosen] = ~spectra[chosen].str.contains(pattern).to_numpy(bool)
    document.flag_rows("id-format", EVIDENCE, SPECTRA_REF, rows[misfit], spectra[misfit])
