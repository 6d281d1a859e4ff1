"""One conversion, step by step: detect, read, link spectra, add the design, prepare, write."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from tomztab.base.diagnostics import Notices, TomztabError, refuse_warnings
from tomztab.base.options import LinkSettings, Options, Reader, link_settings, table_settings
from tomztab.consumers import finish_for, tailor_for, version_for
from tomztab.design.plan import Design, DesignSettings, read_design
from tomztab.model.columns import INTEGER
from tomztab.model.conversion import Conversion
from tomztab.model.selection import with_evidence_only
from tomztab.mztabm.prepare import prepare
from tomztab.pipeline.delivery import check_outputs, deliver, notice_table_name
from tomztab.pipeline.exclusion import exclude_samples
from tomztab.pipeline.optional_steps import add_annotations, link, read_annotations
from tomztab.pipeline.polarities import require_polarity, set_stated_polarities, split_by_polarity
from tomztab.pipeline.provenance import apply_base_uri, record_provenance
from tomztab.sources import read_input
from tomztab.sources.polarity import SuspendedPolarity
from tomztab.sources.unrecognised import keep_given_options
from tomztab.spectra.links import Linking


def convert(input: object, output: str | os.PathLike[str] | None = None, **options: Any) -> Conversion:
    """Convert a file, or a live object such as a pyOpenMS map, and write it to `output` if one is named.

    The options are those of the command, as the fields of `Options`. Raises `TomztabError` if the data cannot be
    converted; nothing is written then.
    """
    given = Path(input) if isinstance(input, str | os.PathLike) else input
    return run_conversion(given, None if output is None else Path(output), Options(**options))


def run_conversion(input: object, output: Path | None, options: Options) -> Conversion:
    notices = Notices()
    try:
        return _steps(input, output, options, notices)
    except TomztabError as error:
        error.notices = list(notices)
        keep_given_options(error, options, output)
        raise


def _steps(input: object, output: Path | None, options: Options, notices: Notices) -> Conversion:
    options = _with_version_for_reader(options)
    check_outputs(input, output, options)
    conversion = read_input(input, options, notices)
    # The design is read before the spectra, because a sheet can pair runs with files. It is applied after them,
    # because its values override theirs.
    design, spectra = _select_samples(conversion, options, notices)
    study = conversion.study
    annotations = read_annotations(study, options.annotations, table_settings(options), notices)
    stated = set_stated_polarities(study, design, options, notices)
    of_matches = SuspendedPolarity(study, stated, notices)  # a library match's polarity counts after the spectra's
    linking = link(study, spectra, notices, design.run_files, of_matches.restore_if_needed)
    require_polarity(study, options, notices, conversion.input_name)
    add_annotations(conversion, annotations, spectra, notices)  # needs the polarity, which the spectra may give
    design.apply(study, notices)
    if options.only_with_evidence:
        conversion.study = with_evidence_only(study, notices)
    record_provenance(conversion, options)
    apply_base_uri(conversion.study.metadata, options.base_uri)
    if options.for_reader:
        linking = _tailor(conversion, linking, options.for_reader, notices)
    study = conversion.study
    prepare(study, options.mztab_version, notices)
    parts = split_by_polarity(study, conversion.input_name) if options.split_polarity else {"": study}
    if options.for_reader:
        finish_for(options.for_reader, parts.values(), notices)
    notice_table_name(output, notices)
    conversion.notices, conversion.links = list(notices), dict(linking.counts(study))
    if options.strict:
        refuse_warnings(notices)
    deliver(conversion, parts, linking, output, options)
    return conversion


def _with_version_for_reader(options: Options) -> Options:
    if options.for_reader is None:
        return options
    return replace(options, mztab_version=version_for(options.for_reader, options.mztab_version, pack=options.pack))


def _select_samples(conversion: Conversion, options: Options, notices: Notices) -> tuple[Design, LinkSettings]:
    """Apply `--exclude-samples`. Returns the design and the spectra files of the samples that remain."""
    settings, spectra = _design_settings(options), link_settings(options)
    if options.exclude_samples:
        return exclude_samples(conversion, options.exclude_samples, settings, spectra, notices)
    return read_design(conversion.study, settings, notices), spectra


def _tailor(conversion: Conversion, linking: Linking, reader: Reader, notices: Notices) -> Linking:
    """Tailor the conversion's study. Returns the linking without the runs that this left out, in their new order."""
    tailored = tailor_for(reader, conversion.study, notices)
    conversion.study, runs, dropped = tailored.study, tailored.runs, linking.dropped
    if len(dropped):
        dropped = dropped[dropped["run"].isin(list(runs))]
        dropped = dropped.assign(run=dropped["run"].map(runs).astype(INTEGER))
    indexes = {runs[old]: index for old, index in linking.indexes.items() if old in runs}
    return replace(linking, indexes=indexes, dropped=dropped)


def _design_settings(options: Options) -> DesignSettings:
    return DesignSettings(
        sheets=options.samples,
        metadata_file=options.metadata,
        tables=table_settings(options),
        group=options.group,
        average=options.average,
        mztab_version=options.mztab_version,
        keep_unit=options.quantity is not None,
        keep_polarity=options.polarity is not None,
    )
