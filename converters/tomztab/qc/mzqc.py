"""mzQC 1.0.0: a runQuality for each assay, and a setQuality for the study and each group large enough for a PCA.

Names, definitions, units and value types come from the installed PSI-MS vocabulary, so they cannot disagree with it.
"""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from tomztab._version import __version__
from tomztab.base.diagnostics import Place, TomztabError, UsageError
from tomztab.model import terms, vocabulary
from tomztab.model.columns import Integers
from tomztab.model.names import file_name, numbered_names, repaired_uri
from tomztab.qc.abundances import PCA_METHOD
from tomztab.qc.injections import NO_GROUP
from tomztab.qc.inputs import InputFile, QcInput, identified_spectra
from tomztab.qc.spectrum_metrics import of_fractions, run_metrics
from tomztab.qc.table_metrics import Metrics, assay_metrics, set_metrics

_OWN_TOOL = "MS:1000799"
_ID_BASED = "MS:4000008"
_DIGITS = 10  # hides the last bits of a sum, which differ between processors
# The first release of the schema requires a URI for each tool. A URN names tomztab without pointing to a website.
_TOOL_URI = "urn:tomztab"


def mzqc_content(qc_input: QcInput) -> dict[str, object]:
    labels, run_files = numbered_names(qc_input.injections.names), _run_files(qc_input)
    runs, of_runs = [], dict(_run_metrics(qc_input))
    for position, (label, assay) in enumerate(zip(labels, qc_input.study.metadata.assays, strict=True)):
        read = [run for run in dict.fromkeys(assay.runs) if run in qc_input.linking.indexes]
        metrics = assay_metrics(qc_input, position)
        if read and set(read) == set(assay.runs) <= set(of_runs):
            metrics |= of_runs[read[0]] if len(read) == 1 else of_fractions([of_runs[run] for run in read])
        runs.append(_quality(qc_input, label, [run_files[run] for run in read], metrics))
    sets = _sets(qc_input)
    set_labels = numbered_names([*labels, *(name for name, _ in sets)])[len(labels) :]
    qualities = {
        "runQualities": runs,
        "setQualities": [
            _quality(qc_input, label, [], set_metrics(qc_input, members, labels))
            for label, (_, members) in zip(set_labels, sets, strict=True)
        ],
    }
    qualities = {key: kept for key, each in qualities.items() if (kept := [q for q in each if q["qualityMetrics"]])}
    if not qualities:
        message = "No metric can be computed without abundances or spectra files, and mzQC cannot be empty."
        remedy = "Give --spectra, or ask only for the report."
        raise TomztabError("no-metrics", message, remedy, Place(qc_input.conversion.input_name))
    header = {"version": "1.0.0", "creationDate": _creation_date(), "description": _description(qc_input, qualities)}
    return {"mzQC": {**header, "controlledVocabularies": [_vocabulary()], **qualities}}


def _run_metrics(qc_input: QcInput) -> Iterator[tuple[int, Metrics]]:
    identified = identified_spectra(qc_input.study)
    for run, index in qc_input.linking.indexes.items():
        if index.facts.format != "MGF":  # an export of some spectra says nothing of the run
            yield run, run_metrics(index.spectra(), index.facts.chromatograms, identified[identified["run"] == run])


def _sets(qc_input: QcInput) -> list[tuple[str, Integers]]:
    everything = np.arange(len(qc_input.injections.names))
    groups = qc_input.injections.members().items()
    proper = [(name, members) for name, members in groups if name != NO_GROUP and len(members) < len(everything)]
    return [("all assays", everything), *proper]


def _quality(qc_input: QcInput, label: str, runs: list[InputFile], metrics: Mapping[str, object]) -> dict[str, object]:
    # Validators look for the identifications behind such a metric in an mzTab file.
    allowed = [key for key in metrics if qc_input.results or _ID_BASED not in _related(key, "has_metric_category")]
    inputs = {file.location: file for file in (*runs, *qc_input.tables)}
    tool = _term(_OWN_TOOL) | {"value": "tomztab", "version": __version__, "uri": _TOOL_URI}
    return {
        "metadata": {"label": label, "inputFiles": list(map(_input_file, inputs.values())), "analysisSoftware": [tool]},
        "qualityMetrics": [_metric(accession, metrics[accession]) for accession in allowed],
    }


def _metric(accession: str, value: object) -> dict[str, object]:
    metric = _term(accession) | {"value": _plain(value)}
    if isinstance(value, dict):
        return metric | {"unit": [_term(column) for column in value]}
    return metric | {"unit": _term(_related(accession, "has_units")[0])}


def _plain(value: object) -> object:
    if isinstance(value, dict):
        return {column: _plain(cells) for column, cells in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return list(map(_plain, value))
    if isinstance(value, float | np.floating):
        return float(f"{value:.{_DIGITS}g}")
    return value.item() if isinstance(value, np.generic) else value


def _term(accession: str) -> dict[str, object]:
    term = vocabulary.terms()[accession]
    described = {} if accession.startswith("UO:") else {"description": term.definition}
    return {"accession": accession, "name": term.name, **described}


def _related(accession: str, relation: str) -> list[str]:
    return vocabulary.terms()[accession].related(relation)


def _input_file(file: InputFile) -> dict[str, object]:
    described = {"name": file.name, "location": file.location, "fileFormat": _term(file.format)}
    digest = _term(terms.SHA_256.accession) | {"value": file.sha256}
    return described | ({"fileProperties": [digest]} if file.sha256 else {})


def _run_files(qc_input: QcInput) -> dict[int, InputFile]:
    """The file of each run. mzQC needs a unique name for each file."""
    known = {file.name: file for file in qc_input.tables}
    files = {}
    for run, index in qc_input.linking.indexes.items():
        facts, stated = index.facts, qc_input.study.metadata.runs[run].location
        file = InputFile.named(facts.file_name, facts.format_term.accession, facts.sha256)
        if file_name(stated) == file.name:
            file = replace(file, location=repaired_uri(stated))
        first = known.setdefault(file.name, file)
        files[run] = first if first.sha256 == file.sha256 else file.with_unique_name()
    return files


def _description(qc_input: QcInput, qualities: Mapping[str, object]) -> str:
    abundances = qc_input.abundances
    unit = abundances.unit.name if abundances.unit else terms.NOT_REPORTED.name
    text = (
        f"Quality metrics of {qc_input.study.metadata.id or qc_input.name}. A quantification data point is a "
        f"{abundances.noun} with an abundance above 0 (quantity: {unit}); gap-filled values count. It is identified "
        "if it has an annotation of any level."
    )
    return text + (f" Principal components: {PCA_METHOD}" if "setQualities" in qualities else "")


def _vocabulary() -> dict[str, str]:
    """PSI-MS alone: it holds the units too, which a second vocabulary would make ambiguous."""
    version = vocabulary.version("MS")
    return {
        "name": "Proteomics Standards Initiative Mass Spectrometry Ontology",
        "uri": f"https://github.com/HUPO-PSI/psi-ms-CV/releases/download/v{version}/psi-ms.obo",
        "version": version,
    }


def _creation_date() -> str:
    epoch = os.environ.get("SOURCE_DATE_EPOCH")
    try:
        moment = datetime.fromtimestamp(int(epoch), UTC) if epoch else datetime.now(UTC)
    except (ValueError, OverflowError, OSError):
        remedy = "Set it to whole seconds since 1970, or unset it."
        raise UsageError("bad-option", f"SOURCE_DATE_EPOCH cannot be '{epoch}'.", remedy) from None
    return moment.isoformat(timespec="seconds").replace("+00:00", "Z")
