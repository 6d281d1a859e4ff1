"""Values of each assay, such as its sample type, batch and injection order.

`assay[n]-custom` would be the natural place, but it crashes jmzTab-m and MetaboLights. So where the assays of one
sample differ, as in their injection order, the sample's value lists theirs in the order of the assays.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

from tomztab.model import terms
from tomztab.model.metadata import Metadata
from tomztab.model.vocabulary import Param

NOT_AVAILABLE = "not available"  # readers need a value on every sample
_SEPARATOR = "; "
_SAMPLE_TYPES = {
    "blank": re.compile(r"blank|^(?:blk|bk)\d*$"),
    "qc": re.compile(r"(?<![a-z])[a-z]?qcs?(?![a-z])|quality.?control|^pool(?:ed)?(?:.?(?:qc|samples?))?$"),
    "sample": re.compile(r"^samples?$"),
}
CONTROL_TYPES = ("blank", "qc")
# Whole words, which may also be joined as in `PooledQC3`.
_WORDS = re.compile(r"[A-Z]+s?(?![a-z])|[A-Z]?[a-z]+")
_POOLED = {"qc", "qcs", "pool", "pooled", "qcpool", "poolqc", "pooledqc", "pqc", "quality"}
_BLANK = {"blank", "blanks", "blk"}
# Quality controls that are not replicates of the pool.
_OTHER_CONTROLS = {
    *("standard", "standards", "std", "mix", "reference", "ltr", "sst", "suitability"),
    *("conditioning", "equilibration"),
}
_DILUTION = re.compile(
    r"(?i:(?<!un)dilut|(?<![a-z])dil(?![a-z])|linearity|serial|^dqc)|Dil(?![a-z])|\d ?%"
    r"|(?<![\d.])(?:1 ?(?::|/|in) ?\d|(?!1 ?x)\d+(?:\.\d+)? ?x(?![a-z]))"
)
DILUTED_QC = "QC dilution"


def sample_value(of_assays: Sequence[str]) -> str:
    """Combine the values of a sample's assays into one. An unknown value is ""."""
    values = [value or NOT_AVAILABLE for value in of_assays] or [NOT_AVAILABLE]
    return values[0] if len(set(values)) == 1 else _SEPARATOR.join(value.replace(";", ",") for value in values)


def assay_values(metadata: Metadata, key: Param) -> list[str]:
    """Each assay's value of a custom parameter of the samples; "" where it has none."""
    values = [""] * len(metadata.assays)
    for sample, assays in assays_of_samples(metadata).items():
        stated = next((each.value for each in metadata.samples[sample].custom if _is(each, key)), "")
        parts = stated.split(_SEPARATOR)
        for assay, value in zip(assays, parts if len(parts) == len(assays) else [stated] * len(assays), strict=True):
            values[assay] = "" if value == NOT_AVAILABLE else value
    return values


def assays_of_samples(metadata: Metadata) -> dict[int, list[int]]:
    found: dict[int, list[int]] = {}
    for position, assay in enumerate(metadata.assays):
        if assay.sample is not None and assay.sample < len(metadata.samples):
            found.setdefault(assay.sample, []).append(position)
    return found


def _is(param: Param, key: Param) -> bool:
    return param.accession == key.accession if key.accession else param.name == key.name


def sample_type(text: str) -> str:
    """`blank`, `qc` or `sample` for their spellings; any other type, `QC dilution` too, as it is."""
    kind = next((name for name, spelling in _SAMPLE_TYPES.items() if spelling.search(text.casefold())), text)
    return text if kind == "qc" and _is_not_the_pool(text, _OTHER_CONTROLS - {"mix"}) else kind


def is_control(kind: str) -> bool:
    """Whether a result of `sample_type` is a blank or any kind of quality control."""
    is_other_qc = _SAMPLE_TYPES["qc"].search(kind.casefold()) or _words(kind) & (_POOLED | {"dilution"})
    return kind in CONTROL_TYPES or bool(is_other_qc and _is_not_the_pool(kind, _OTHER_CONTROLS))


def _is_not_the_pool(text: str, words: set[str]) -> bool:
    return bool(_words(text) & words) or names_a_dilution(text)


def names_a_dilution(text: str) -> bool:
    return bool(_DILUTION.search(text))


def _words(text: str) -> set[str]:
    return {word.lower() for word in _WORDS.findall(text)}


def assay_groups(metadata: Metadata) -> list[list[str]]:
    """The names of each assay's study variables."""
    names: list[list[str]] = [[] for _ in metadata.assays]
    for variable in metadata.study_variables:
        for position in dict.fromkeys(variable.assays):
            if variable.name not in ("", terms.UNDEFINED_GROUP) and 0 <= position < len(names):
                names[position].append(variable.name)
    return names


def control_roles(types: Sequence[str], groups: Sequence[str], names: Sequence[str]) -> tuple[list[str], bool]:
    """Each assay's `control_role`, and whether its group and name had to decide because no type is stated."""
    if {kind.lower() for kind in types} - {"", "sample"}:  # some tools give every injection the type "sample"
        return list(map(control_role, types)), False
    return [control_role(group) or control_role(name) for group, name in zip(groups, names, strict=True)], True


def control_role(text: str) -> str:
    """`blank` or `pooled` if a sample type or a name says so, else "".

    A `QC dilution` or a standard mix is not `pooled`, since it must not enter the pool's statistics.
    """
    words = _words(text)
    if words & _BLANK:
        return "blank"
    return "pooled" if words & _POOLED and not _is_not_the_pool(text, _OTHER_CONTROLS) else ""
