"""What a file is and holds, and which options converting it will need."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import Path

from tomztab.base.diagnostics import Notices, Place, TomztabError, UsageError
from tomztab.base.options import Options, table_settings
from tomztab.base.outputs import Outputs, check_destinations
from tomztab.inspection import templates
from tomztab.inspection.descriptions import describe_annotations, describe_sheet, describe_spectra
from tomztab.model.conversion import Conversion
from tomztab.model.polarity import NAMES, feature_signs, run_signs
from tomztab.model.study import names_spectrum
from tomztab.sources import read_input
from tomztab.spectra.formats import is_spectra_file
from tomztab.spectra.links import Linking
from tomztab.tabular.peek import Peek

# The option that resolves each notice, by code.
_OPTION_OF_NOTICE = {
    "quantity-unknown": "--quantity",
    "rt-implausible": "--rt-unit",
    "rt-unit-assumed": "--rt-unit",
    "rt-unit-unknown": "--rt-unit",
    "encoding-guessed": "--encoding",
    "several-worksheets": "--worksheet",
}


def inspect_file(path: Path, options: Options, samples: Path | None, metadata: Path | None) -> dict[str, object]:
    """The file's facts. For a result, `samples` and `metadata` name templates to write."""
    targets = {templates.sample_sheet: samples, templates.metadata_file: metadata}
    wanted = {make: target for make, target in targets.items() if target is not None}
    _check_new(list(wanted.values()))
    found = _read_or_describe(path, options)
    if not isinstance(found, Conversion):
        if wanted:
            message = "Templates are made from a result, such as a feature table."
            raise UsageError("bad-option", message, "Inspect the file that you will convert.", Place(path.name))
        return found
    with Outputs() as outputs:
        for make, target in wanted.items():
            outputs.write(target, make(found.study).encode())
    return _of_result(found)


def _check_new(targets: list[Path]) -> None:
    check_destinations(targets)
    for target in filter(Path.is_file, targets):
        message = "The file exists, and may hold what you filled in."
        raise TomztabError("output-exists", message, "Choose another name, or delete it.", Place(str(target)))


def _read_or_describe(path: Path, options: Options) -> Conversion | dict[str, object]:
    if options.source is None and (path.is_dir() or is_spectra_file(Peek(path))):
        return {"kind": "spectra", "name": path.name, **describe_spectra(path)}
    notices = Notices()
    try:
        conversion = read_input(path, options, notices)
    except TomztabError as error:
        if error.code == "rt-unit-unknown" and options.rt_unit is None:
            return _read_without_rt_unit(path, options, error)
        if options.source is None and (companion := _describe_companion(path, options, error)):
            return companion
        error.notices = list(notices)
        raise
    conversion.notices = list(notices)
    return conversion


def _read_without_rt_unit(path: Path, options: Options, error: TomztabError) -> Conversion:
    """No retention time is shown, so any unit will do. The option is then listed as needed."""
    notices = Notices()
    conversion = read_input(path, replace(options, rt_unit="seconds"), notices)
    notices.withdraw("rt-implausible")
    conversion.notices = [replace(error.as_notice(), level="info"), *notices]
    return conversion


def _describe_companion(path: Path, options: Options, error: TomztabError) -> dict[str, object] | None:
    settings, unrecognised = table_settings(options), error.code == "unrecognised"
    # An unknown feature table has ids and names too. The error says which of the two this is.
    is_table = unrecognised and "Give it with --annotations" not in error.remedy
    if not is_table and (annotations := describe_annotations(path, settings, or_sheet=unrecognised)):
        return {"kind": "annotations", "name": path.name, **annotations}
    sheet = describe_sheet(path, settings) if unrecognised else None
    return sheet and {"kind": "sample sheet", "name": path.name, **sheet}


def _of_result(conversion: Conversion) -> dict[str, object]:
    study = conversion.study
    metadata, links = study.metadata, Linking().counts(study)
    signs = sorted({sign for run in metadata.runs for sign in run_signs(run)}, reverse=True)
    return {
        "kind": "result",
        "name": conversion.input_name,
        "source": conversion.source,
        **({"mztab_version": metadata.version, "id": metadata.id} if conversion.source == "mztabm" else {}),
        "software": [f"{each.term.name} {each.term.value}".strip() for each in metadata.software if each.term],
        "counts": conversion.counts() | {"links": links["stored"] + links["inferred"]},
        "polarity": "mixed" if len(signs) > 1 else NAMES[signs[0]] if signs else "unknown",
        "quantity": unit.name if (unit := metadata.feature_unit or metadata.molecule_unit) else None,
        "assays": [assay.name for assay in metadata.assays],
        "study_variables": [variable.name for variable in metadata.study_variables],
        "options": [dict(zip(("option", "needed", "reason"), each, strict=True)) for each in _options(conversion)],
        "columns": [asdict(column) for column in conversion.columns],
        "notices": [notice.as_dict() for notice in conversion.notices],
    }


def _options(conversion: Conversion) -> Iterator[tuple[str, bool, str]]:
    study = conversion.study
    if not any(run.scan_polarities for run in study.metadata.runs):
        yield "--polarity", True, "The input does not state the polarity. It can also be read from --spectra or --mgf."
    if {1, -1} <= set(feature_signs(study).tolist()):
        yield "--split-polarity", False, "The features are of both polarities."
    for notice in conversion.notices:
        if notice.code in _OPTION_OF_NOTICE:
            yield _OPTION_OF_NOTICE[notice.code], notice.code == "rt-unit-unknown", notice.message
    if len(study.metadata.study_variables) < 2:
        yield "--samples", False, "The file names no groups. --write-samples FILE starts a sheet to fill in."
    if len(study.features) and not len(study.evidence):
        yield "--annotations", False, "The file has no identifications. Add those of GNPS, SIRIUS or your own sheet."
    if names_spectrum(study.links).any():
        yield "--spectra", False, "The file names spectra, which can be checked against the runs."
    else:
        yield "--spectra", False, "The file names no spectra; they can be found in the runs."
