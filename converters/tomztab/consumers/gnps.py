"""The mzTab-M formatter of GNPS feature-based networking."""

from __future__ import annotations

from collections import Counter

from tomztab.consumers.examination import REPAIR, Examination
from tomztab.consumers.tailoring import Tailoring
from tomztab.model import terms
from tomztab.model.columns import TEXT
from tomztab.mztabm.schema import EVIDENCE, FEATURES

VERSIONS = ("2.0", "2.1")


def tailor(file: Tailoring) -> None:
    file.keep_features_with_evidence("GNPS")


def check(file: Examination) -> None:
    has_tables = file.has_table(FEATURES) and file.has_table(EVIDENCE)
    remedy = "Convert a table with annotations, or add them with --annotations."
    file.report("error", "no-data", not has_tables, "GNPS crashes without features and evidence.", remedy)
    message = "GNPS crashes on features without evidence."
    remedy = "If some have evidence, --for gnps or --only-with-evidence leaves the others out."
    file.report("error", "no-evidence", file.features_without_evidence(), message, remedy)
    hazards = file.hazards
    message = "GNPS crashes on an unclosed quote, and on a row that is longer than its header."
    file.report("error", "syntax", sorted([*hazards.unclosed_quotes, *hazards.long_rows]), message, REPAIR)
    _check_runs(file)
    _check_spectra(file)


def _check_runs(file: Examination) -> None:
    metadata = file.metadata
    fractionated = file.keys("assay[{}]-ms_run_ref", (len(assay.runs) > 1 for assay in metadata.assays))
    remedy = "Convert without the sample sheet's fraction column."
    file.report("error", "runs", fractionated, "GNPS crashes on an assay of several runs.", remedy)
    nowhere = file.keys("ms_run[{}]-location", (run.location in ("", "null") for run in metadata.runs))
    file.report("error", "runs", nowhere, "GNPS crashes on a run without a location.", REPAIR)
    titles = [metadata.runs[each.runs[0]].location.rpartition("/")[2] if each.runs else "" for each in metadata.assays]
    counts = Counter(titles)
    shared = file.keys("assay[{}]-ms_run_ref", (title not in ("", "null") and counts[title] > 1 for title in titles))
    message = "GNPS merges assays whose runs have the same file name into one column."
    file.report("error", "same-file-name", shared, message, "Give each raw file a different name.")
    message = "GNPS does not decode file names, so a space shows as %20."
    remedy = "Use the encoded names in the metadata table that you give to GNPS."
    file.report("warning", "encoded-name", file.keys("assay[{}]", ("%" in title for title in titles)), message, remedy)


def _check_spectra(file: Examination) -> None:
    features, links = file.study.features, file.study.links
    unlinked = sorted([*file.rows(EVIDENCE, ~file.evidence_with_link()), *file.evidence_with_bare_run()])
    file.report("error", "spectra-ref", unlinked, "GNPS crashes on a spectra_ref that is null or only a run.", REPAIR)
    first = links.dropna(subset=["SME_ID"]).drop_duplicates("SME_ID")
    without_scan = first["SME_ID"][~first["spectrum"].str.contains(r"scan=\d+$", na=False)]
    lines = file.rows(EVIDENCE, file.study.evidence["SME_ID"].isin(without_scan).to_numpy(bool))
    message = "GNPS1 takes spectra from the mzML files, and finds only ids that end in scan=N."
    file.report("info", "no-scan", lines, message, "Convert with --spectra, or use GNPS2 with the exported MGF.")
    if terms.SOURCE_ID in features:
        source_ids = features[terms.SOURCE_ID]
        renumbered = source_ids.str.fullmatch(r"\d+", na=False) & (source_ids != features["SMF_ID"].astype(TEXT))
        message = "GNPS2 finds a feature's spectrum by SMF_ID, which differs from the id in the source's MGF."
        remedy = f"Set each spectrum's SCANS to the SMF_ID of the row with its {terms.SOURCE_ID}."
        file.report("warning", "renumbered", file.rows(FEATURES, renumbered), message, remedy)
