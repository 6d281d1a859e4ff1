"""Four ions in four runs, as tables of XCMS, Progenesis QI, Compound Discoverer, MetaboLights and MetaboScape."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Sequence

RUNS = ("control_1", "control_2", "treated_1", "treated_2")
_GROUPS = ("control", "control", "treated", "treated")
# Name, formula, neutral mass, adduct, m/z, seconds and each run's abundance.
_IONS = (
    ("Betaine", "C5H11NO2", 117.079, "[M+H]+", 118.0863, 48, (2748310.25, 1844902.5, 4443017.75, 9139554.5)),
    ("Tryptophan", "C11H12N2O2", 204.0899, "[M+Na]+", 227.0791, 339, (91244.5, 70412.5, 65830.125, 58211.75)),
    ("Caffeine", "C8H10N4O2", 194.0804, "[M+H]+", 195.0877, 462, (0, 310.5, 33120.875, 41007.5)),
    ("", "", 630.2162, "[M+2H]2+", 316.1154, 510, (950.25, 1020.5, 880.75, 1200.5)),
)

Row = Sequence[object]


def text(rows: Iterable[Row], separator: str = ",") -> str:
    out = io.StringIO()
    csv.writer(out, delimiter=separator, lineterminator="\n").writerows(rows)
    return out.getvalue()


def _xcms_core(mz: float, time: float) -> Row:
    return [
        mz,
        round(mz - 0.0002, 4),
        round(mz + 0.0002, 4),
        time,
        round(time * 0.99, 3),
        round(time * 1.01, 3),
        4,
        2,
        2,
    ]


def _xcms() -> dict[str, str]:
    core = ["mz", "mzmin", "mzmax", "rt", "rtmin", "rtmax", "npeaks", "control", "treated"]
    camera: list[Row] = [["", *core, *RUNS, "isotopes", "adduct", "pcgroup"]]
    variables: list[Row] = [["name", "namecustom", *core]]
    matrix: list[Row] = []
    for number, (_, _, mass, adduct, mz, seconds, values) in enumerate(_IONS, 1):
        name = f"M{mz:.0f}T{seconds}"
        isotope = "[1][M]+" if number == 1 else ""
        annotation = [isotope, f"{adduct} {mass:g}", number]
        camera.append([number, *_xcms_core(mz, seconds), *(each or "NA" for each in values), *annotation])
        variables.append([name, f"M{mz:.1f}T{seconds / 60:.1f}", *_xcms_core(mz, seconds / 60)])
        matrix.append([name, *values])
    camera.append([5, *_xcms_core(119.0897, 48), 150210.5, 99870.25, 240100.5, 493000.5, "[1][M+1]+", "", 1])
    return {
        "sources/xcms/camera.csv": text(camera),
        "xcms-pair/study.variableMetadata.tsv": text(variables, "\t"),
        "xcms-pair/study.dataMatrix.tsv": text([["name", *RUNS], *reversed(matrix)], "\t"),
    }


def _progenesis() -> str:
    before = ["Compound", "Neutral mass (Da)", "m/z", "Charge", "Retention time (min)", "Identifications"]
    after = ["Accepted Compound ID", "Accepted Description", "Adducts", "Formula", "Score", "Fragmentation Score"]
    after += ["Isotope Similarity", "Retention Time Error (mins)"]
    conditions = ["control", "", "treated", ""]
    rows: list[Row] = [
        [*[""] * 6, "Normalised abundance", "", "", "", "Raw abundance", *[""] * 12],
        [*[""] * 6, *conditions, *conditions, "Tags", *[""] * 8],
        [*before, *RUNS, *RUNS, "Reviewed", *after],
    ]
    lists = ("M+H", "M+H, M+Na", "M+H", "M+H, M+2H")
    accepted = (("HMDB0000043", 48.1, 61.5, 97.2, ""), ("CSID6066", 39.2, 0, 95.4, ""), ("C07481", 41, 0, 98, 0.02))
    for position, (name, formula, mass, _, mz, seconds, values) in enumerate(_IONS):
        has_mass, minutes = "," in lists[position], seconds / 60
        label = f"{minutes:.2f}_{mass:.4f}n" if has_mass else f"{minutes:.2f}_{mz:.4f}m/z"
        identifier, *scores = accepted[position] if name else [""] * 5
        start = [label, mass if has_mass else "", mz, 1 if name else 2, minutes, 3]
        end = ["x" if name else "", identifier, name, lists[position], formula, *scores]
        rows.append([*start, *(2 * value for value in values), *values, *end])
    return text(rows)


def _compound_discoverer() -> str:
    files = [f"{run}.raw (F{number})" for number, run in enumerate(RUNS, 1)]
    header = ["Tags", "Checked", "Name", "Formula", "Annot. Source: mzCloud Search", "Annot. Source: ChemSpider Search"]
    header += ["Calc. MW", "m/z", "RT [min]", "Area (Max.)", "mzCloud Best Match", "Reference Ion"]
    header += [f"{kind}: {file}" for kind in ("Area", "Norm. Area", "Peak Rating") for file in files]
    evidence = (
        ("Full match", "Full match", 96.4),
        ("Partial match", "Full match", 71.5),
        ("No results", "No match", ""),
    )
    rows: list[Row] = [header]
    for position, (name, formula, mass, adduct, mz, seconds, values) in enumerate(_IONS):
        cloud, spider, score = evidence[min(position, 2)]
        spaced = formula.replace("H", " H").replace("N", " N").replace("O", " O")
        ion = adduct.replace("]2+", "]+2") if not name else f"{adduct}1"
        start = ["", "False", name, spaced, cloud, spider, mass, mz, seconds / 60, max(values), score, ion]
        rows.append([*start, *(each or "" for each in values), *(2 * each or "" for each in values), 7.5, 8, 9.1, 6])
        if score:
            rows.append(["", "Tags", "Checked", "Name", "Formula", "Molecular Weight", "Match", "mzCloud ID", "Rank"])
            rows.append(["", "", "False", name, spaced, mass, score, 1000 + position, 1])
    return text([*row, *[""] * (len(header) - len(row))] for row in rows)


def _maf() -> str:
    header = "database_identifier chemical_formula smiles inchi metabolite_identification mass_to_charge fragmentation"
    header += " modifications charge retention_time taxid species database database_version reliability uri"
    header += " search_engine search_engine_score smallmolecule_abundance_sub smallmolecule_abundance_stdev_sub"
    names = [*header.split(), "smallmolecule_abundance_std_error_sub", "RI"]
    typed = (("CHEBI:17750", "MSI:1"), ("CHEBI:16828", "4:good reliability"), ("CHEBI:27732", "MSI:2"), ("unknown", ""))
    rows: list[Row] = [[*names, *RUNS]]
    for (name, formula, _, adduct, mz, seconds, values), (identifier, level) in zip(_IONS, typed, strict=True):
        cells: dict[str, object] = {"database_identifier": identifier, "metabolite_identification": name or "unknown"}
        cells |= {"chemical_formula": formula, "reliability": level, "species": "Mus musculus", "RI": 900 + seconds}
        if name != "Caffeine":
            cells |= {"mass_to_charge": mz, "modifications": adduct}
        cells["retention_time"] = seconds / 60
        rows.append([*(cells.get(column, "") for column in names), *(each or "NF" for each in values)])
    return text(rows, "\t")


def _metaboscape() -> dict[str, str]:
    named = ["SHARED_NAME", "FEATURE_ID", "RT", "PEPMASS", "NAME", "MOLECULAR_FORMULA", "ADDUCT", "KEGG", "CAS"]
    old: list[Row] = [[*named, *(f"{run}.d" for run in RUNS)]]
    named = ["FEATURE_ID", "RT", "PEPMASS", "CCS", "SIGMA_SCORE", "NAME_METABOSCAPE", "MOLECULAR_FORMULA", "ADDUCT"]
    new: list[Row] = [[*named, "KEGG", "CAS", "MaxIntensity", "diet_control_MeanIntensity", *RUNS]]
    buckets: list[Row] = [["Bucket label", "RT", "m/z", "Name", "Formula", *RUNS], ["diet", "", "", "", "", *_GROUPS]]
    named = ["RT [min]", "m/z meas.", "M meas.", "Ions", "Name", "Molecular Formula", "Annotations", "AQ"]
    table: list[Row] = [[*named, "Annotation Source", "MS/MS score", "mSigma", "Boxplot", "Include", *RUNS]]
    found = (
        ("Spectral Library - Plants", "20220", "Plants", 951.5, 4.2),
        ("Analyte List - Standards", "22100", "Standards", "", 21.5),
        ("SmartFormula", "20200", "", "", 8.8),
        ("", "", "", "", ""),
    )
    for position, (name, formula, mass, adduct, mz, seconds, values) in enumerate(_IONS):
        minutes, number, kegg = seconds / 60, 10 * position + 7, "C00719" if position == 0 else "0" if name else ""
        ion = adduct.replace("+2H", "+H+H")
        old.append([position + 1, number, minutes, mz, name, formula, f"ION={adduct}", kegg, "", *values])
        start = [number, seconds, mass, 120.5 + mass / 5, found[position][-1] or "NA", name, formula, f"ION={ion}"]
        new.append([*start, kegg, "", max(values), sum(values[:2]) / 2, *values])
        buckets.append([f"{mass:.5f} Da {seconds:.2f} s", minutes, mz, name, formula, *values])
        ions = "[M+H]+, [M+Na]+" if "Na" in adduct else ion
        table.append([minutes, mz, mass, ions, name, formula, *found[position], max(values), "true", *values])
    tables = {"gnps_old.csv": old, "gnps_new.csv": new, "buckets.csv": buckets, "features.csv": table}
    return {f"sources/metaboscape/{name}": text(rows) for name, rows in tables.items()}


def files() -> dict[str, str]:
    return {
        **_xcms(),
        "sources/progenesis/measurements.csv": _progenesis(),
        "sources/compound-discoverer/compounds.csv": _compound_discoverer(),
        "sources/maf/m_study_maf.tsv": _maf(),
        **_metaboscape(),
    }
