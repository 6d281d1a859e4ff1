"""The summary as MultiQC custom content: one row of a table that MultiQC joins across files."""

from __future__ import annotations

from tomztab.qc.inputs import QcInput

_COLUMNS = {
    "source": ("Source", "The kind of input"),
    "features": ("Features", "Rows of the feature table"),
    "annotated_features": ("Annotated", "Features with evidence"),
    "molecules": ("Molecules", "Rows of the molecule table"),
    "assays": ("Assays", "Columns of abundances"),
    "study_variables": ("Groups", "Study variables"),
    "links_stored": ("Stored links", "Spectrum links that the source gave"),
    "links_inferred": ("Inferred links", "Spectrum links found by precursor and retention time"),
    "links_checked": ("Checked links", "Spectrum links that match their spectra"),
    "links_unchecked": ("Unchecked links", "Spectrum links into runs that were not read"),
    "links_broken": ("Broken links", "Spectrum links that do not match their spectra"),
    "columns_left_out": ("Columns left out", "Input columns that the output does not hold"),
    "assumptions": ("Assumptions", "What the input did not state, and was assumed"),
    "warnings": ("Warnings", "Notices that need a look"),
}
_BEST_AT_ZERO = ("links_broken", "warnings")


def multiqc_content(qc_input: QcInput) -> dict[str, object]:
    conversion = qc_input.conversion
    figures = {
        "source": conversion.source,
        **conversion.counts(),
        **{key: conversion.links.get(key.removeprefix("links_"), 0) for key in _COLUMNS if key.startswith("links_")},
        "columns_left_out": sum(column.fate == "left_out" for column in conversion.columns),
        "assumptions": len(qc_input.assumptions),
        "warnings": sum(notice.level == "warning" for notice in conversion.notices),
    }
    return {
        "id": "tomztab",
        "section_name": "tomztab",
        "description": "Conversions of metabolomics results to mzTab-M.",
        "plot_type": "table",
        "pconfig": {"id": "tomztab_table", "title": "tomztab: conversions", "col1_header": "Study"},
        "headers": {key: _header(key) for key in _COLUMNS},
        # By the output's name, which differs between the conversions of one folder where mzTab-IDs may not.
        "data": {qc_input.name: {key: figures[key] for key in _COLUMNS}},
    }


def _header(key: str) -> dict[str, object]:
    title, description = _COLUMNS[key]
    numeric = {"format": "{:,.0f}", "min": 0, "scale": "Oranges" if key in _BEST_AT_ZERO else "Blues"}
    return {"title": title, "description": description} | (numeric if key != "source" else {"scale": False})
