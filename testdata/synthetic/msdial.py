"""One small study, as each of MS-DIAL's exports would hold it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from statistics import mean, stdev

Row = Mapping[str, str]
Grid = list[list[str]]

# Name, class, file type, injection order and batch.
SAMPLES = (
    ("blank_1", "blank", "Blank", "1", "1"),
    ("wt_1", "WT", "Sample", "3", "1"),
    ("wt_2", "WT", "Sample", "4", "2"),
    ("pool_1", "pool", "QC", "2", "1"),
)
LABELS = ("Class", "File type", "Injection order", "Batch ID")
HEIGHTS = ((12, 90310, 84120.5, 87002), (0, 5120, 4980, 5066.25), (310, 220450, 198020, 207311), (0, 0, 1843, 911))


def _layout(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def _changed(layout: list[str], changes: Mapping[str, str]) -> list[str]:
    """A layout in which some columns are replaced by none, or by several."""
    return [new for name in layout for new in _layout(changes.get(name, name)) if new]


_START = "Alignment ID, Average Rt(min), Average Mz, Metabolite name"
_IDENTITY = "Formula, Ontology, INCHIKEY, SMILES"
_TRACKING = "Isotope tracking parent ID, Isotope tracking weight number"
_MODIFIED = "Manually modified for quantification, Manually modified for annotation"
_DOTS_4 = "Dot product, Reverse dot product, Fragment presence %"
_DOTS_5 = "Simple dot product, Weighted dot product, Reverse dot product, Matched peaks count, Matched peaks percentage"
_MATCHED = "Annotation tag (VS1.0), RT matched, m/z matched, MS/MS matched"
_END = "S/N average, Spectrum reference file name, MS1 isotopic spectrum, MS/MS spectrum"
_MIDDLE = f"Adduct type, Post curation result, Fill %, MS/MS assigned, Reference RT, Reference m/z, {_IDENTITY}"
_LC_3 = _layout(
    f"{_START}, Adduct ion name, Post curation result, Fill %, MS/MS included, {_IDENTITY}, Comment, {_TRACKING},"
    f"{_DOTS_4}, {_END}"
)
_LC_4 = _layout(
    f"{_START}, {_MIDDLE}, {_MATCHED}, Comment, {_MODIFIED}, {_TRACKING}, Total score, RT similarity, {_DOTS_4}, {_END}"
)
_LC_5 = _layout(
    f"{_START}, {_MIDDLE}, {_MATCHED}, Comment, {_MODIFIED}, {_TRACKING}, RT similarity, m/z similarity, {_DOTS_5},"
    f"Total score, {_END}"
)
_EVIDENCE_5_5 = _layout(
    "Measured terms, Evidence source, Candidates found, Candidates above threshold, Candidates reference matched"
)
_GC_4 = _layout(
    "Alignment ID, Average Rt(min), Average RI, Quant mass, Metabolite name, Fill %, Reference RT, Reference RI,"
    f"{_IDENTITY}, Annotation tag (VS1.0), RT/RI matched, EI-MS matched, Comment, {_MODIFIED}, Total score,"
    f"RT similarity, RI similarity, Total spectrum similarity, {_DOTS_4}, S/N average, Spectrum reference file name,"
    "EI spectrum"
)
_WITH_CCS = {name: f"{name}, {name.replace('RT', 'CCS')}" for name in ("Reference RT", "RT matched", "RT similarity")}
_WITH_MOBILITY = _WITH_CCS | {"Average Mz": "Average Mz, Average mobility, Average CCS"}
_WITHOUT_RT = dict.fromkeys(("Average Rt(min)", "Reference RT", "RT matched", "RT similarity"), "")
ALIGNMENTS = {
    "lc-old": _layout(
        f"{_START}, Adduct ion name, Fill %, MS/MS included, INCHIKEY, SMILES, LINK, {_DOTS_4},"
        "Spectrum reference file name"
    ),
    "lc-3": _LC_3,
    "lc-3.9": _layout(
        f"{_START}, {_MIDDLE}, MSI level, Comment, Mannually modified, {_TRACKING}, Total score, RT similarity,"
        f"{_DOTS_4}, {_END}"
    ),
    "lc-early-4": _changed(_LC_4, dict(zip(_layout(_MODIFIED), ("Manually modified", ""), strict=True))),
    "lc-4": _LC_4,
    "lc-5": _LC_5,
    "lc-5.5": [*_LC_5, *_EVIDENCE_5_5],
    "gc-4": _GC_4,
    "gc-5": _changed(
        _GC_4, {"RT/RI matched": "RT matched, RI matched", "Dot product": "Simple dot product, Weighted dot product"}
    ),
    "lc-mobility-4": _changed(_LC_4, _WITH_MOBILITY),
    "lc-mobility-5": _changed(_LC_5, _WITH_MOBILITY),
    "mobility-5": _changed(_changed(_LC_5, _WITH_MOBILITY), _WITHOUT_RT),
    "infusion-5": _changed(_LC_5, _WITHOUT_RT),
    "gnps-mobility-4": _changed(_LC_3, {"Average Mz": "Average Mz, Average drift time, Average CCS"}),
    "gnps-5": _layout(
        f"{_START}, Adduct type, Post curation result, Fill %, MS/MS assigned, {_IDENTITY}, Comment, {_TRACKING},"
        f"Weighted dot product, Reverse dot product, Matched peaks percentage, {_END}"
    ),
}
_WITH_THREE_ROWS = ("lc-old", "lc-3", "gnps-mobility-4", "gnps-5")

_PEAK = "RT left(min), RT (min), RT right (min), Precursor m/z, Height, Area, Model masses, Adduct, Isotope, Comment"
_PEAK_MATCH = f"Reference RT, Reference m/z, Formula, Ontology, InChIKey, SMILES, {_MATCHED}, RT similarity"
_PEAKS_4 = _layout(f"PeakID, Title, Scans, {_PEAK}, {_PEAK_MATCH}, {_DOTS_4}, Total score, S/N, MS1 isotopes")
_PEAKS_5 = _layout(f"Peak ID, Name, Scan, {_PEAK}, {_PEAK_MATCH}, m/z similarity, {_DOTS_5}, Total score, S/N")
_GC_PEAKS = _layout(
    "Name, Scan, RT(min), Retention index, Model Masses, Model ion mz, Model ion height, Model ion area,"
    f"Integrated height, Integrated area, SMILES, InChIKey, {_DOTS_4}, Total score, Spectrum"
)
_SHAPE = "Area, Estimated noise, S/N, Sharpness, Gaussian similarity, Ideal slope, Symmetry"
_MOBILITY_PEAK = {"Precursor m/z": "Mobility left, Mobility, Mobility right, CCS, Precursor m/z"}
_INFUSION_PEAK = {"RT left(min)": "m/z left", "RT (min)": "m/z", "RT right (min)": "m/z right", "Precursor m/z": ""}
PEAK_LISTS = {
    "lc-4": [*_PEAKS_4, "MSMS spectrum"],
    "lc-mobility-4": [*_changed(_PEAKS_4, _WITH_CCS | _MOBILITY_PEAK), "MSMS spectrum"],
    "lc-5": [*_PEAKS_5, "MS1 isotopes", "MSMS spectrum"],
    "lc-5.5": [*_PEAKS_5, "MS1 isotopes", "MSMS spectrum", *_EVIDENCE_5_5],
    "lc-5-desktop": [*_changed(_PEAKS_5, {"Area": _SHAPE}), "MS1 isotopes", "MSMS spectrum"],
    "infusion-5": [*_changed(_PEAKS_5, _INFUSION_PEAK | _WITHOUT_RT), "MS1 isotopes", "MSMS spectrum"],
    "gc-4": _GC_PEAKS,
    "gc-5": _changed(_GC_PEAKS, {"RT(min)": "RT (min)", "Dot product": "Simple dot product, Weighted dot product"}),
}


def _cells(*pairs: tuple[str, object]) -> dict[str, str]:
    """Each value under all the names that its column has."""
    return {name: str(value) for names, value in pairs for name in _layout(names)}


def feature(number: int, mz: float, minutes: float, name: str = "Unknown", adduct: str = "[M+H]+") -> dict[str, str]:
    return _cells(
        ("Alignment ID, PeakID, Peak ID", number),
        ("Average Mz, Quant mass, Precursor m/z, m/z, Model ion mz", f"{mz:.5f}"),
        ("Average Rt(min), RT (min), RT(min)", f"{minutes:.3f}"),
        ("RT left(min)", f"{minutes - 0.1:.3f}"),
        ("RT right (min)", f"{minutes + 0.15:.3f}"),
        ("Average RI, Retention index", f"{900 + 100 * minutes:.1f}"),
        ("Average mobility, Average drift time, Mobility", f"{0.5 + mz / 1000:.4f}"),
        ("Average CCS, CCS", f"{100 + mz / 5:.2f}"),
        ("Metabolite name, Title, Name", name),
        ("Adduct type, Adduct ion name, Adduct", adduct),
        ("Scans, Scan", round(minutes * 200)),
        ("Annotation tag (VS1.0)", 999),
        ("MSI level", 4),
        ("RT matched, RI matched, RT/RI matched, CCS matched, m/z matched, MS/MS matched, EI-MS matched", False),
        (f"{_MODIFIED}, Manually modified, Mannually modified", False),
        ("MS/MS assigned, MS/MS included", True),
        ("Fill %", 0.75),
        ("S/N average, S/N", 41.7),
        ("Isotope", "M + 0"),
        ("Comment, Post curation result", ""),
        ("Spectrum reference file name", "wt_2"),
        ("MS1 isotopic spectrum, MS1 isotopes", f"{mz:.5f}:900 {mz + 1.00335:.5f}:80"),
        ("MS/MS spectrum, MSMS spectrum, EI spectrum, Spectrum", f"{mz / 3:.5f}:40 {mz / 2:.5f}:310"),
    )


def _match(formula: str, mz: float, tag: int, *more: tuple[str, object]) -> dict[str, str]:
    by_spectrum = tag < 500
    return _cells(
        ("Formula", formula),
        ("Reference m/z", f"{mz:.5f}"),
        ("Annotation tag (VS1.0)", tag),
        ("MSI level", 2),
        ("m/z matched", True),
        ("Candidates found, Candidates above threshold, Candidates reference matched", 1),
        ("MS/MS matched, EI-MS matched", by_spectrum),
        ("Total score", 1.85 if by_spectrum else 0.71),
        ("Dot product, Simple dot product, Weighted dot product", 0.92 if by_spectrum else -1),
        ("Reverse dot product", 0.97 if by_spectrum else -1),
        ("Reference RT", "-1.000"),
        *more,
    )


CAFFEINE = feature(0, 195.08771, 3.25, "Caffeine") | _match(
    "C8H10N4O2",
    195.08765,
    430,
    ("SMILES", "Cn1cnc2c1c(=O)n(C)c(=O)n2C"),
    ("INCHIKEY, InChIKey", "RYYVLZVUVIJVGH-UHFFFAOYSA-N"),
    ("Ontology", "Xanthines"),
)
SUGGESTION = feature(1, 136.06189, 1.5, "w/o MS2:Adenine") | _match("C5H5N5", 136.06177, 530)
LIPID = feature(2, 760.58532, 9.875, "PC 34:1|PC 16:0_18:1") | _match("C42H82NO8P", 760.58508, 410, ("Ontology", "PC"))
SODIATED = feature(5, 217.06962, 3.254, adduct="[M+Na]+") | {"Post curation result": "adduct linked to 0_[M+H]+"}
FEATURES = (CAFFEINE, SUGGESTION, LIPID, SODIATED)


def heights(row: int, sample: int) -> object:
    return HEIGHTS[row % len(HEIGHTS)][sample]


def alignment(
    dialect: str = "lc-5", features: Sequence[Row] = FEATURES, cell: Callable[[int, int], object] = heights
) -> Grid:
    layout, labels = ALIGNMENTS[dialect], LABELS[: 3 if dialect in _WITH_THREE_ROWS else 4]
    classes = list(dict.fromkeys(sample[1] for sample in SAMPLES)) if len(labels) == 4 else []
    grid = []
    for number, label in enumerate(labels, 1):
        marks = [mark if number == 4 else "NA" for mark in ("Average", "Stdev") for _ in classes]
        label = "Type" if (dialect, number) == ("lc-old", 2) else label
        grid.append([*[""] * (len(layout) - 1), label, *(sample[number] for sample in SAMPLES), *marks])
    grid.append([*layout, *(sample[0] for sample in SAMPLES), *classes, *classes])
    nothing = "No record" if dialect == "lc-old" else "null"
    for row, cells in enumerate(features):
        groups = [[HEIGHTS[row % len(HEIGHTS)][n] for n, s in enumerate(SAMPLES) if s[1] == name] for name in classes]
        statistics = [*map(mean, groups), *(stdev(group) if len(group) > 1 else 0 for group in groups)]
        values = [*(str(cell(row, sample)) for sample in range(len(SAMPLES))), *(f"{s:.2f}" for s in statistics)]
        grid.append([*(cells.get(name, nothing) for name in layout), *values])
    return grid


def peak_list(dialect: str = "lc-5", features: Sequence[Row] = FEATURES) -> Grid:
    grid = [PEAK_LISTS[dialect]]
    for row, cells in enumerate(features):
        height = HEIGHTS[row % len(HEIGHTS)][2]
        measured = _cells(("Height, Model ion height", height), ("Area, Model ion area", 6 * height))
        measured |= _cells(("Integrated height", 9 * height), ("Integrated area", 54 * height))
        grid.append([{**cells, **measured}.get(name, "null") for name in PEAK_LISTS[dialect]])
    return grid


def long_format() -> dict[str, Grid]:
    """By the first word of each file's name."""
    values = [["ID", "File", "Class", "Height", "Area", "RT", "MZ"]]
    for row, cells in enumerate(FEATURES):
        for number, (name, group, *_) in enumerate(SAMPLES):
            height, minutes = HEIGHTS[row][number], float(cells["Average Rt(min)"]) + (number - 1.5) / 100
            measured = [str(height), str(6 * height), f"{minutes:.3f}", cells["Average Mz"]]
            values.append([cells["Alignment ID"], name, group, *measured])
    return {
        "PeakMaster": [row[: len(_LC_5)] for row in alignment()[len(LABELS) :]],
        "FileMaster": [list(LABELS), *(list(sample[1:]) for sample in SAMPLES)],
        "PeakValues": values,
    }


def text(grid: Grid) -> str:
    return "".join("\t".join(row) + "\n" for row in grid)


def files() -> dict[str, str]:
    stored = {
        "Height_0_lc.txt": alignment("lc-5"),
        "Area_0_mobility.txt": alignment("lc-mobility-4"),
        "Height_0_gc.txt": alignment("gc-4", [CAFFEINE | {"Annotation tag (VS1.0)": "440"}, feature(1, 73.0468, 7.5)]),
        "wt_2.mdpeak": peak_list("lc-5"),
    }
    # PeakMaster and FileMaster do not convert alone, so the long format has a folder of its own.
    return {f"sources/msdial/{name}": text(grid) for name, grid in stored.items()} | {
        f"long-format/{name}_0.txt": text(grid) for name, grid in long_format().items()
    }
