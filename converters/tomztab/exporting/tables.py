"""A study as flat tables: samples head their columns, and each row carries the name of its molecule."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from tomztab.exporting.columns import Column, Matrix, Table, column_of, guessed_column, joined_by_row, text_of
from tomztab.model import terms
from tomztab.model.columns import TEXT, Floats, Integers, text_column
from tomztab.model.metadata import Metadata, Sample
from tomztab.model.names import file_name, numbered_names
from tomztab.model.sample_types import assay_groups, assay_values
from tomztab.model.study import Study, names_spectrum, positions_of
from tomztab.model.vocabulary import Param
from tomztab.mztabm.metadata_lines import metadata_lines

SPECTRA = "spectra"
_NAMING = ("chemical_name", "chemical_formula")
_ION = ("adduct_ion", "exp_mass_to_charge", "retention_time_in_seconds")
_BIOLOGY = {"species": "species", "tissue": "tissues", "cell type": "cell_types", "disease": "diseases"}
_SCOPED = re.compile(r"opt_(?:global|(assay|study_variable|ms_run)\[(\d+)\])_(?:cv_\w+:\w+?_)?(.+)")


def sample_heads(metadata: Metadata) -> list[str]:
    """A unique name for each assay's column: that of its sample, with the assay's own where samples repeat."""
    assays = [assay.name or f"assay {number}" for number, assay in enumerate(metadata.assays, 1)]
    samples = [_sample(metadata, position).name or name for position, name in enumerate(assays)]
    counts = Counter(samples)
    pairs = zip(samples, assays, strict=True)
    return numbered_names(
        sample if counts[sample] == 1 or sample == own else f"{sample} ({own})" for sample, own in pairs
    )


def molecule_table(study: Study) -> Table:
    """The m/z, time and adduct of a molecule are those of its most abundant feature."""
    molecules, metadata = study.molecules, study.metadata
    ions = study.features.reindex(_main_features(study)).reset_index(drop=True)
    leading = _columns(molecules, ["SML_ID", *_NAMING], metadata)
    if len(study.features):
        polarity = [terms.FEATURE_POLARITY] if terms.FEATURE_POLARITY not in molecules else []
        leading += _columns(ions, [*_ION, *(name for name in polarity if name in ions)], metadata)
    leading += _columns(molecules, ["reliability"], metadata)
    rest = [name for name in molecules.columns if name not in ("SML_ID", *_NAMING, "reliability")]
    abundances = Matrix(sample_heads(metadata), study.molecule_abundances, of_samples=True)
    return Table("molecules", [*leading, abundances, *_statistics(study), *_columns(molecules, rest, metadata)])


def feature_table(study: Study) -> Table:
    features, metadata = study.features, study.metadata
    owners, members = study.molecule_features()

    def of_molecules(name: str) -> pd.Series[str]:
        return joined_by_row(members, text_of(study.molecules[name]).iloc[owners], len(features))

    # Some programs write no molecules, and name their features through the evidence alone.
    has_molecule = np.bincount(members, minlength=len(features)) > 0
    best = study.evidence.reindex(_best_evidence(study)).reset_index(drop=True)
    parts: list[Column | Matrix] = [
        column_of("SMF_ID", features["SMF_ID"]),
        *(column_of(name, of_molecules(name).where(has_molecule, best[name])) for name in _NAMING),
        *_columns(features, _ION, metadata),
        guessed_column("reliability", of_molecules("reliability")),
        Matrix(sample_heads(metadata), study.feature_abundances, of_samples=True),
        guessed_column("SML_ID", of_molecules("SML_ID")),
        *_columns(features, [name for name in features.columns if name not in ("SMF_ID", *_ION)], metadata),
        _spectra(study, features["SMF_ID"], "SMF_ID"),
    ]
    return Table("features", parts)


def evidence_table(study: Study) -> Table:
    evidence, metadata = study.evidence, study.metadata
    owners, cited = study.feature_evidence()
    first = ["SME_ID", *_NAMING, "adduct_ion", "exp_mass_to_charge", "theoretical_mass_to_charge", "rank"]
    parts: list[Column | Matrix] = [
        *_columns(evidence, first, metadata),
        Matrix([measure.name for measure in metadata.confidence_measures], study.evidence_scores),
        guessed_column("SMF_ID", joined_by_row(cited, text_of(study.features["SMF_ID"]).iloc[owners], len(evidence))),
        *_columns(evidence, [name for name in evidence.columns if name not in first], metadata),
        _spectra(study, evidence["SME_ID"], "SME_ID"),
    ]
    return Table("evidence", parts)


def sample_table(study: Study) -> Table:
    """One row for each assay. `sample` is the head of its column in the other tables."""
    metadata = study.metadata
    samples = [_sample(metadata, position) for position in range(len(metadata.assays))]
    runs = [[metadata.runs[run] for run in assay.runs] for assay in metadata.assays]
    names = {
        "sample": sample_heads(metadata),
        "assay": [assay.name for assay in metadata.assays],
        "run": [_joined(file_name(run.location) for run in own) for own in runs],
        "study variable": group_names(metadata),
    }
    described = [
        *_factors(metadata),
        *((key.name, assay_values(metadata, key)) for key in _custom_keys(sample.custom for sample in samples)),
        *_assay_parameters(metadata),
        *(
            (head, [_joined(term.name for term in getattr(each, field)) for each in samples])
            for head, field in _BIOLOGY.items()
        ),
        ("description", [sample.description for sample in samples]),
        ("scan polarity", [_joined(term.name for run in own for term in run.scan_polarities) for own in runs]),
        ("location", [_joined(run.location for run in own) for own in runs]),
    ]
    # A factor is usually also a custom parameter of the samples.
    distinct = dict.fromkeys((head, tuple(texts)) for head, texts in described if any(texts))
    columns = [column_of(head, _series(texts)) for head, texts in names.items()]
    return Table("samples", [*columns, *(guessed_column(head, _series(texts)) for head, texts in distinct)])


def metadata_table(study: Study) -> Table:
    lines = [*metadata_lines(study.metadata), *(("comment", comment) for comment in study.metadata.comments)]
    keys, values = [key for key, _ in lines], [value for _, value in lines]
    return Table("metadata", [column_of("key", _series(keys)), column_of("value", _series(values))])


TABLES: dict[str, Callable[[Study], Table]] = {
    "molecules": molecule_table,
    "features": feature_table,
    "evidence": evidence_table,
    "samples": sample_table,
    "metadata": metadata_table,
}


def group_names(metadata: Metadata) -> list[str]:
    """The study variables of each assay."""
    return list(map(_joined, assay_groups(metadata)))


def _sample(metadata: Metadata, assay: int) -> Sample:
    position = metadata.assays[assay].sample
    return Sample() if position is None else metadata.samples[position]


def _joined(texts: Iterable[str]) -> str:
    return "|".join(dict.fromkeys(filter(None, texts)))


def _series(texts: Iterable[str]) -> pd.Series[str]:
    return text_column(pa.array([text or None for text in texts], pa.large_string()))


def _custom_keys(params: Iterable[list[Param]]) -> list[Param]:
    return list(dict.fromkeys(param.with_value("") for own in params for param in own))


def _assay_parameters(metadata: Metadata) -> Iterable[tuple[str, list[str]]]:
    params = [[*assay.custom, *assay.parameters] for assay in metadata.assays]
    for key in _custom_keys(params):
        yield key.name, [_joined(param.value for param in own if param.with_value("") == key) for own in params]


def _factors(metadata: Metadata) -> Iterable[tuple[str, list[str]]]:
    """Each assay's level of each factor, which 2.0 states on the study variables and 2.1 in their groups."""
    variables = metadata.study_variables
    stated = [(factor.name, factor.value, variable) for variable in variables for factor in variable.factors]
    for group in metadata.study_variable_groups:
        levels = [variables[position] for position in group.study_variables] if group.factor else []
        stated += [(group.factor.name, level.name, level) for level in levels if group.factor]
    factors: dict[str, list[list[str]]] = {name: [[] for _ in metadata.assays] for name, _, _ in stated}
    for name, value, variable in stated:
        for assay in variable.assays:
            factors[name][assay].append(value)
    return ((name, list(map(_joined, values))) for name, values in factors.items())


def _columns(frame: pd.DataFrame, names: Sequence[str], metadata: Metadata) -> list[Column]:
    """Optional columns lose their prefix, and name their assay, run or study variable in place of its number."""
    columns, elements = [], _element_names(metadata)
    units = metadata.evidence_column_units | metadata.molecule_column_units | metadata.feature_column_units
    for name in names:
        head = name
        if scoped := _SCOPED.fullmatch(name):
            element, number, head = scoped.groups()
            head += f" ({elements.get((element, int(number)), f'{element} {number}')})" if element else ""
        if name in units and units[name].name not in name:
            head += f" [{units[name].name}]"
        is_free_text = (scoped and frame[name].dtype == TEXT) or name in ("reliability", "ms_level")
        columns.append((guessed_column if is_free_text else column_of)(head, frame[name]))
    return columns


def _element_names(metadata: Metadata) -> dict[tuple[str, int], str]:
    names = {
        "assay": sample_heads(metadata),
        "study_variable": [variable.name for variable in metadata.study_variables],
        "ms_run": _run_names(metadata),
    }
    return {(element, number): name for element, own in names.items() for number, name in enumerate(own, 1)}


def _run_names(metadata: Metadata) -> list[str]:
    names = [file_name(run.location) for run in metadata.runs]
    counts = Counter(names)
    return [
        name if counts[name] == 1 and name not in ("", "null") else f"ms_run[{number}]"
        for number, name in enumerate(names, 1)
    ]


def _statistics(study: Study) -> list[Matrix]:
    variables, matrices = study.metadata.study_variables, []
    names = ["all" if variable.name == terms.UNDEFINED_GROUP else variable.name for variable in variables]
    for values, functions, default in (
        (study.variable_averages, [variable.average_function for variable in variables], "average"),
        (study.variable_variations, [variable.variation_function for variable in variables], "variation"),
    ):
        if values is not None:
            heads = [f"{term.name if term else default}: {name}" for term, name in zip(functions, names, strict=True)]
            matrices.append(Matrix(heads, values))
    return matrices


def _spectra(study: Study, ids: pd.Series[int], id_column: str) -> Column:
    links = study.links[study.links[id_column].notna() & names_spectrum(study.links)]
    runs = _series(_run_names(study.metadata)).iloc[links["run"].to_numpy(np.int64)].set_axis(links.index)
    rows = positions_of(links[id_column], ids)
    return column_of(SPECTRA, joined_by_row(rows[rows >= 0], (runs + ":" + links["spectrum"])[rows >= 0], len(ids)))


def _main_features(study: Study) -> Integers:
    owners, members = study.molecule_features()
    totals = np.fmax.reduce(study.feature_abundances, axis=1, initial=-np.inf)
    return _first_by(owners, members, -totals[members], len(study.molecules))


def _best_evidence(study: Study) -> Integers:
    owners, cited = study.feature_evidence()
    ranks = study.evidence["rank"].to_numpy(np.float64, na_value=np.inf)
    return _first_by(owners, cited, ranks[cited], len(study.features))


def _first_by(owners: Integers, members: Integers, keys: Floats, length: int) -> Integers:
    """For each owner, its member with the lowest key; -1 if it has none."""
    order = np.lexsort((keys, owners))
    present, first = np.unique(owners[order], return_index=True)
    chosen = np.full(length, -1, dtype=np.int64)
    chosen[present] = members[order][first]
    return chosen
