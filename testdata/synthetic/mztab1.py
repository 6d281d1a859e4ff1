"""mzTab 1.0 files in the layouts of several programs, and the means to make further ones."""

from __future__ import annotations

import statistics
from collections.abc import Mapping, Sequence

from synthetic.example import COMPOUNDS, features, spectra

Row = Mapping[str, object]

STANDARD_COLUMNS = (
    *("identifier", "chemical_formula", "smiles", "inchi_key", "description", "exp_mass_to_charge"),
    *("calc_mass_to_charge", "charge", "retention_time", "taxid", "species", "database", "database_version"),
    *("spectra_ref", "search_engine", "best_search_engine_score[1]", "modifications"),
)
PROTON = 1.007276
_RUNS = ("control_1", "control_2", "treated_1", "treated_2")
_SCORE = "smallmolecule_search_engine_score[1]"


def table(header: str, prefix: str, rows: Sequence[Row], first: Sequence[str] = ()) -> str:
    """The columns are `first` and all others that a row has; absent cells are null."""
    names = list(dict.fromkeys([*first, *(name for row in rows for name in row)]))
    lines = [[header, *names], *([prefix, *(str(row.get(name, "null")) for name in names)] for row in rows)]
    return "\n" + "".join("\t".join(line) + "\n" for line in lines)


def metadata_lines(metadata: Row) -> str:
    return "".join(f"MTD\t{key}\t{value}\n" for key, value in metadata.items())


def mztab(rows: Sequence[Row], metadata: Row | None = None) -> str:
    kind = "Quantification" if any("abundance" in name for row in rows for name in row) else "Identification"
    opening = {"mzTab-version": "1.0.0", "mzTab-mode": "Summary", "mzTab-type": kind}
    return metadata_lines({**opening, **(metadata or {})}) + table("SMH", "SML", rows, STANDARD_COLUMNS)


def mass_search() -> str:
    """OpenMS AccurateMassSearch: a row for each candidate, and a study variable for each input file."""
    metadata: dict[str, object] = {"description": "Synthetic mass search", _SCORE: "[, , MassErrorPPMScore, ]"}
    for n, run in enumerate(_RUNS[:2], 1):
        metadata[f"ms_run[{n}]-location"] = f"C:\\my data\\{run}.featureXML"
        metadata[f"study_variable[{n}]-description"] = "Input file"
    hits = [
        (1, 181.0719, 95.5, "db-1", "Glucose", "C6H12O6", "M+H;1+", 181.070665),
        (1, 181.0719, 95.5, "db-2", "Theobromine", "C7H8N4O2", "M+H;1+", 181.072002),
        (1, 181.0719, 95.5, "db-3", "Theophylline", "C7H8N4O2", "M+H;1+", 181.072002),
        (2, 217.0698, 310.25, "db-4", "Caffeine", "C8H10N4O2", "M+Na;1+", 217.069597),
        (3, 402.1234, 412.0, "null", "null", "null", "null", None),
    ]
    rows = []
    for group, mz, seconds, identifier, name, formula, adduct, calculated in hits:
        error = f"{(mz / calculated - 1) * 1e6:.4f}" if calculated else "nan"
        row: dict[str, object] = {"identifier": identifier, "chemical_formula": formula, "description": name}
        row |= {"exp_mass_to_charge": mz, "retention_time": seconds, "database": "Example", "database_version": "1.10"}
        row |= {"calc_mass_to_charge": calculated, "charge": 1} if calculated else {}
        row |= {"search_engine": "[, , AccurateMassSearch, ]", "best_search_engine_score[1]": error}
        for n in (1, 2):
            row[f"smallmolecule_abundance_study_variable[{n}]"] = f"{group}.{n}5e04"
            row |= {f"smallmolecule_abundance_{kind}_study_variable[{n}]": 0.0 for kind in ("stdev", "std_error")}
        rows.append(
            row | {"opt_global_mz_ppm_error": error, "opt_global_adduct_ion": adduct, "opt_global_id_group": group}
        )
    return mztab(rows, metadata)


def _runs_and_assays(location: str) -> dict[str, object]:
    lines: dict[str, object] = {f"ms_run[{n}]-location": location.format(run) for n, run in enumerate(_RUNS, 1)}
    return lines | {f"assay[{n}]-ms_run_ref": f"ms_run[{n}]" for n in range(1, len(_RUNS) + 1)}


def mzmine2() -> str:
    """Minutes that are not declared, further columns for each assay, and no groups."""
    metadata = {
        "software[1]": "[MS, MS:1002342, MZmine, 2.53]",
        "small_molecule-quantification_unit": "[PRIDE, PRIDE:0000330, Arbitrary quantification unit, ]",
        **_runs_and_assays("file:/{}.mzML"),
    }
    rows = []
    for feature in features()[:10]:
        row: dict[str, object] = {"exp_mass_to_charge": f"{feature.mz:.5f}", "charge": 1}
        row["retention_time"] = f"{feature.seconds / 60:.3f}"
        if name := feature.further.get("spectral_db_matches:compound_name"):
            row |= {"description": name, "chemical_formula": feature.further["spectral_db_matches:mol_formula"]}
            row["database"] = "Custom database search"
        for n, run in enumerate(_RUNS, 1):
            row[f"smallmolecule_abundance_assay[{n}]"] = feature.areas.get(run, "null")
            row[f"opt_assay[{n}]_peak_rt"] = f"{feature.apexes[run][1] / 60:.3f}" if run in feature.areas else "null"
        rows.append(row)
    return mztab(rows, metadata)


def lipids() -> str:
    """Lipid Data Analyzer: groups with their statistics, lists of minutes, and adducts as CHEMMOD."""
    metadata = {
        "mzTab-mode": "Complete",
        "software[1]": "[, , LipidDataAnalyzer, 1.6.2]",
        "small_molecule-quantification_unit": "[, , area, ]",
        **_runs_and_assays("file://D:/lipid study/{}.chrom"),
        "study_variable[1]-description": "control",
        "study_variable[1]-assay_refs": "assay[1], assay[2]",
        "study_variable[2]-description": "treated",
        "study_variable[2]-assay_refs": "assay[3], assay[4]",
        "colunit-small_molecule": "retention_time=[UO, UO:0000031, minute, ]",
    }
    rows = []
    for step, (name, formula, mz) in enumerate([("TG48:0", "C51H98O6", 824.7702), ("TG50:1", "C53H100O6", 850.7858)]):
        areas = [1000 * (step + 1) + 200 * n for n in range(4)]
        row: dict[str, object] = {"identifier": name, "chemical_formula": formula, "modifications": "CHEMMOD:+H4N1"}
        row |= {"exp_mass_to_charge": f"{mz + 0.0011:.4f}", "calc_mass_to_charge": mz, "charge": 1, "taxid": 10090}
        row |= {"retention_time": "|".join(f"{20 + step}.{n}" for n in (1, 2, 3, 7)), "species": "Mus musculus"}
        row |= {f"smallmolecule_abundance_assay[{n}]": area for n, area in enumerate(areas, 1)}
        for n, group in enumerate([areas[:2], areas[2:]], 1):
            row[f"smallmolecule_abundance_study_variable[{n}]"] = statistics.mean(group)
            row[f"smallmolecule_abundance_stdev_study_variable[{n}]"] = f"{statistics.stdev(group):.2f}"
            row[f"smallmolecule_abundance_std_error_study_variable[{n}]"] = f"{statistics.stdev(group) / 2**0.5:.2f}"
        rows.append(row)
    return mztab(rows, metadata)


def identifications() -> str:
    """An Identification file with full metadata, whose spectra_ref values name scans of the example study."""
    metadata = {
        "mzTab-ID": "standards-1",
        "title": "Reference standards",
        "instrument[1]-name": "[MS, MS:1001911, Q Exactive, ]",
        "instrument[1]-source": "[MS, MS:1000073, electrospray ionization, ]",
        "software[1]": "[, , Example Search, 3.10]",
        "software[1]-setting[1]": "tolerance = 5 ppm",
        _SCORE: "[, , cosine, ]",
        "publication[1]": "doi:10.0000/example",
        "contact[1]-name": "Your Name",
        "contact[1]-email": "your.name@example.org",
        "uri[1]": "https://example.org/studies/1",
        "fixed_mod[1]": "[MS, MS:1002453, No fixed modifications searched, ]",
        "ms_run[1]-location": "file:///data/qc_2.mzML",
        "ms_run[1]-format": "[MS, MS:1000584, mzML format, ]",
        "ms_run[1]-id_format": "[MS, MS:1000768, Thermo nativeID format, ]",
        "sample[1]-description": "Pooled plasma",
        "sample[1]-species[1]": "[NEWT, 9606, Homo sapiens, ]",
    }
    scans = {spectrum.precursor: n for n, spectrum in enumerate(spectra("qc_2"), 1)}
    by_name = {feature.further.get("spectral_db_matches:compound_name"): feature for feature in features()}
    rows = []
    for number, (name, formula, mass, smiles) in enumerate(COMPOUNDS[:4], 1):
        feature = by_name[name]
        scan = scans[feature.apexes["qc_2"][0]]
        row: dict[str, object] = {"identifier": f"EX:00{number}", "chemical_formula": formula, "smiles": smiles}
        row |= {"description": name, "exp_mass_to_charge": f"{feature.mz:.5f}", "charge": 1, "database": "Example"}
        row |= {"calc_mass_to_charge": f"{mass + PROTON:.5f}", "retention_time": f"{feature.seconds:.1f}"}
        row["spectra_ref"] = f"ms_run[1]:controllerType=0 controllerNumber=1 scan={scan}"
        row["search_engine"] = "[MS, MS:1001031, spectral library search, ]"
        rows.append(row | {"best_search_engine_score[1]": f"0.9{number}", "reliability": 1 + number % 2})
    return "COM\tSynthetic data: nothing here was measured.\n" + mztab(rows, metadata)


def before_1_0() -> str:
    """The draft whose keys start with a unit's id."""
    metadata = {
        "U_1-title": "Liver",
        "U_1-species[1]": "[NEWT,10090,Mus musculus,]",
        "U_1-ms_file[1]-location": "/data/mix.mzML",
        "U_1-sub[1]-description": "fed",
        "U_1-sub[2]-description": "fasted",
        "U_1-sub[2]-quantification_reagent": "[,,heavy,]",
        "U_2-title": "Another experiment",
    }
    row: dict[str, object] = {"identifier": "EX:1", "unit_id": "U_1", "mass_to_charge": 195.0877, "reliability": 1}
    row |= {"spectra_ref": "ms_file[1]:index=4", "search_engine_score": "[,,cosine,0.9]", "retention_time": 300}
    row |= {f"smallmolecule_abundance_{name}": n for name, n in (("sub[1]", 10), ("sub[2]", 20), ("stdev_sub[2]", 2.5))}
    return metadata_lines(metadata) + table("SMH", "SML", [row])


def draft_1_1() -> str:
    """Three tables. No molecule cites the last feature, which itself cites evidence that is not there."""
    metadata = {
        "mzTab-version": "1.1.0",
        "ms_run[1]-location": "C:\\data\\a.raw",
        "assay[1]": "first",
        "assay[1]-ms_run_ref": "ms_run[1]",
        "study_variable[1]": "all",
        "study_variable[1]-assay_refs": "assay[1]",
        "database[1]": "[,,Example,]",
        "database[1]-prefix": "ex",
        "database[1]-url": "https://example.org/db",
        "id_confidence_measure[1]": "[,,score,]",
    }
    identity = {"database_identifier": "ex:1", "chemical_formula": "C8H10N4O2", "chemical_name": "Caffeine"}
    molecule = {"SML_ID": 5, "SMF_ID_REFS": "11 | 12", **identity, "exp_mass_to_charge": 194.0805, "reliability": 2}
    molecule |= {"abundance_assay[1]": 30, "abundance_study_variable[1]": 30, "coeffvar_study_variable[1]": 12.5}
    ions = [(11, 1, "[M+H]+", 195.0877, 20), (12, "null", "[M+Na]+", 217.0696, 10), (13, 8, "null", 301.5, 7)]
    names = ("SMF_ID", "SME_ID_REFS", "adduct_ion", "exp_mass_to_charge", "abundance_assay[1]")
    times = {"charge": 1, "retention_time": 300, "retention_time_start": 295, "retention_time_end": 306}
    evidence = {"SME_ID": 1, "evidence_grouping_ID": 55, **identity, "exp_mass_to_charge": 195.0877, "charge": 1}
    evidence |= {"spectra_ref": "ms_run[1]:index=3", "identification_method": "[,,search,]", "rank": 1}
    evidence |= {"ms_level": "[MS,MS:1000511,ms level,2]", "id_confidence_measure[1]": 35.2}
    return (
        metadata_lines(metadata)
        + table("SMH", "SML", [molecule])
        + table("SFH", "SMF", [dict(zip(names, ion, strict=True)) | times for ion in ions])
        + table("SEH", "SME", [evidence])
    )


def files() -> dict[str, str]:
    makers = (identifications, lipids, mass_search, mzmine2)
    return {f"sources/mztab1/{maker.__name__}.mzTab": maker() for maker in makers}
