"""Bruker MetaboScape's tables: both GNPS exports, the bucket table and the feature table."""

from __future__ import annotations

from tomztab.plugin import Param, Peek, Place, Request, Source, SourceOption, Study, TomztabError, build_study
from tomztab_metaboscape import exports, feature_table

__all__ = ["MetaboScapeSource"]

# Each dialect's test of a file, and its reader.
_DIALECTS = (
    (exports.is_gnps, exports.read_gnps),
    (exports.is_bucket_table, exports.read_bucket_table),
    (feature_table.is_feature_table, feature_table.read),
)


class MetaboScapeSource(Source):
    name = "metaboscape"
    title = "MetaboScape tables (GNPS exports, bucket table, feature table)"
    looks_for = "the columns 'FEATURE_ID', 'RT' and 'PEPMASS', or 'Bucket label', or 'm/z meas.'"
    options = (
        SourceOption(
            "export",
            "Which GNPS export an edited table is: old (m/z and minutes) or new (neutral mass and seconds).",
            choices=("old", "new"),
        ),
        SourceOption("version", "MetaboScape's version, which no table states."),
    )

    def detect(self, peek: Peek) -> float:
        return 0.8 if any(is_dialect(peek) for is_dialect, _ in _DIALECTS) else 0.0

    def read(self, request: Request) -> Study:
        peek = request.peek()
        read = next((read for is_dialect, read in _DIALECTS if is_dialect(peek)), None)
        if read is None:
            message = f"This is not a MetaboScape table: it lacks {self.looks_for}."
            remedy = "In MetaboScape, export the feature table for GNPS or as CSV; or leave --from out."
            raise TomztabError("no-header", message, remedy, Place(peek.name))
        if request.settings["export"] and read is not exports.read_gnps:
            request.notices.info("option-unused", "-O export had no effect: this table is not a GNPS export.")
        parts = read(request)
        return build_study(
            request,
            software=Param.term("MS:1003608", "MetaboScape", request.settings["version"] or ""),
            abundances=parts.table.matrix(parts.samples, to="abundance_assay[{}]"),
            features={**parts.features, **parts.table.carry_rest(parts.features)},
            assays=parts.assays or [parts.table.names[column] for column in parts.samples],
            annotations=parts.candidates[parts.is_annotated],
            scores=parts.scores_of_candidates(),
        )
