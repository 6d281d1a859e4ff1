"""The one-page HTML report. Importing it loads the template engine and the plotting library."""

from __future__ import annotations

import base64
import hashlib
from importlib.resources import files

import jinja2

from tomztab._version import __version__
from tomztab.qc.inputs import QcInput, feature_links, linked_features
from tomztab.qc.report import annotation_panels, assay_panels, link_panels, text
from tomztab.qc.report.identifications import describe_identifications
from tomztab.qc.report.molecules import list_molecules
from tomztab.qc.report.text import printable
from tomztab.qc.report.verdict import reach_verdict

_PACKAGE = "tomztab.qc.report"
_BUDGET = 4_200_000  # bytes for the plots and the molecules, which leaves room for the other tables within 5 MB


def render_report(qc_input: QcInput) -> bytes:
    study, abundances, assays = qc_input.study, qc_input.abundances, qc_input.injections
    links, runs = feature_links(study, qc_input.linking), _runs_in_order(qc_input)
    panels = [
        annotation_panels.feature_map(study),
        assay_panels.detected(abundances, assays),
        assay_panels.total(abundances, assays),
        assay_panels.missing_values(abundances, assays),
        assay_panels.pooled_variation(abundances, assays),
        assay_panels.principal_components(abundances, assays),
        annotation_panels.mass_error(study),
        link_panels.coverage(study, links, runs),
        link_panels.precursor_error(study, links, runs),
    ]
    concerns = list(filter(None, [*(each.concern for each in panels), assay_panels.strong_blanks(abundances, assays)]))
    # The page's security policy lets no script run but this one.
    script = (files(_PACKAGE) / "templates" / "search.js").read_text("utf-8")
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(_PACKAGE),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    page = environment.get_template("report.html").render(
        title=study.metadata.title or qc_input.name,
        verdict=reach_verdict(qc_input, concerns, linked_features(links)),
        panels=panels,
        identifications=describe_identifications(qc_input.conversion),
        molecules=list_molecules(study, max(_BUDGET - sum(len(panel.image) for panel in panels), _BUDGET // 4)),
        variables=text.variable_table(study.metadata),
        assays=text.assay_table(qc_input),
        column_groups=text.column_groups(qc_input.conversion.columns),
        notices=text.notice_rows(qc_input.conversion.notices),
        findings=text.notice_rows(qc_input.findings),
        validated=bool(qc_input.results),
        files=[file for file in qc_input.tables if file.sha256],
        version=__version__,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    return printable(page).encode()


def _runs_in_order(qc_input: QcInput) -> list[int]:
    """As their assays were injected; then the runs of no assay, such as an MGF."""
    metadata = qc_input.study.metadata
    injected = (run for position in qc_input.injections.sequence for run in metadata.assays[position].runs)
    return [run for run in dict.fromkeys([*injected, *range(len(metadata.runs))]) if 0 <= run < len(metadata.runs)]
