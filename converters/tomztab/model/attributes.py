"""What is known of each assay, kept in the custom parameters of its sample.

`assay[n]-custom` would be the natural place, but it crashes jmzTab-m and MetaboLights. So where the assays of one
sample differ, as in their injection order, the sample's value lists theirs in the order of the assays.
"""

from __future__ import annotations

from collections.abc import Sequence

from tomztab.model.metadata import Metadata
from tomztab.model.param import Param

NOT_AVAILABLE = "not available"  # readers need a value on every sample
_SEPARATOR = "; "


def sample_value(of_assays: Sequence[str]) -> str:
    """The one value that stands for those of a sample's assays, in which "" is unknown."""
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
