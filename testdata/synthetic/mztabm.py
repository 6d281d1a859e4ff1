"""mzTab-M as other programs write it: a valid file with every key of each version, and a careless export."""

from __future__ import annotations

from synthetic.example import RUNS, features

_POSITIVE = "[MS, MS:1000130, positive scan, ]"
_SCORE = "[MS, MS:1002890, fragmentation score, ]"
_UNIT = "[MS, MS:1000131, number of detector counts, ]"
_EVIDENCE = "[, , library search, ];[MS, MS:1000511, ms level, 2]"
_SML = (
    "SMH;SML_ID;SMF_ID_REFS;database_identifier;chemical_formula;smiles;inchi;chemical_name;uri;"
    "theoretical_neutral_mass;adduct_ions;reliability;best_id_confidence_measure;best_id_confidence_value"
)
_SMF = (
    "SFH;SMF_ID;SME_ID_REFS;SME_ID_REF_ambiguity_code;adduct_ion;isotopomer;exp_mass_to_charge;charge;"
    "retention_time_in_seconds;retention_time_in_seconds_start;retention_time_in_seconds_end"
)
_SME = (
    "SEH;SME_ID;evidence_input_id;database_identifier;chemical_formula;smiles;inchi;chemical_name;uri;derivatized_form;"
    "adduct_ion;exp_mass_to_charge;charge;theoretical_mass_to_charge;spectra_ref;identification_method;ms_level;"
    "id_confidence_measure[1];rank"
)

# A line that starts with a version belongs to that version alone.
_METADATA = f"""\
mzTab-ID;synthetic-1
title;Two extracts
description;Made-up signals of real compounds
sample_processing[1];[OBI, OBI:0302884, extraction, ]|[, , filtration, "0.2 µm, cold"]
instrument[1]-name;[MS, MS:1001911, Q Exactive, ]
instrument[1]-source;[MS, MS:1000073, electrospray ionization, ]
instrument[1]-analyzer[1];[MS, MS:1000484, orbitrap, ]
instrument[1]-detector;[MS, MS:1000624, inductive detector, ]
software[1];[MS, MS:1001582, XCMS, 4.0]
software[1]-setting[1];ppm = 5
publication[1];pubmed:1|doi:10.0000/example
contact[1]-name;Your Name
contact[1]-affiliation;Your Institute
contact[1]-email;you@example.org
2.1 contact[1]-orcid;0000-0000-0000-0000
uri[1];https://example.org/study
external_study_uri[1];https://example.org/design
quantification_method;[MS, MS:1001834, LC-MS label-free quantitation analysis, ]
sample[1];fed mouse
sample[1]-species[1];[NCBITaxon, NCBITaxon:10090, Mus musculus, ]
sample[1]-tissue[1];[, , liver, ]
sample[1]-cell_type[1];[, , hepatocyte, ]
sample[1]-disease[1];[, , none, ]
sample[1]-description;Fed until sampling
sample[1]-custom[1];[, , weight, 24]
sample[2];fasted mouse
ms_run[1]-location;file:///data/fed.mzML
ms_run[1]-instrument_ref;instrument[1]
ms_run[1]-format;[MS, MS:1000584, mzML format, ]
ms_run[1]-id_format;[MS, MS:1000776, scan number only nativeID format, ]
ms_run[1]-fragmentation_method[1];[MS, MS:1000133, collision-induced dissociation, ]
ms_run[1]-scan_polarity[1];{_POSITIVE}
ms_run[1]-hash;0123456789abcdef0123456789abcdef
ms_run[1]-hash_method;[MS, MS:1000568, MD5, ]
2.1 ms_run[1]-parameters;[, , injection volume, 2]
ms_run[2]-location;file:///data/fasted.mzML
ms_run[2]-scan_polarity[1];{_POSITIVE}
assay[1];fed 1
assay[1]-external_uri;https://example.org/assay/1
assay[1]-sample_ref;sample[1]
assay[1]-ms_run_ref;ms_run[1]
2.1 assay[1]-protocol_refs;protocol[1]
2.1 assay[1]-parameters;[, , plate, A]|[, , well, 1]
assay[2];fasted 1
assay[2]-sample_ref;sample[2]
assay[2]-ms_run_ref;ms_run[2]
study_variable[1];fed
study_variable[1]-assay_refs;assay[1]
2.1 study_variable[1]-ms_run_refs;ms_run[1]
2.1 study_variable[1]-description;Fed mice
study_variable[1]-average_function;[MS, MS:1002883, median, ]
study_variable[1]-variation_function;[MS, MS:1002885, standard error, ]
2.1 study_variable[1]-group_refs;study_variable_group[1]
2.0 study_variable[1]-description;Fed mice
2.0 study_variable[1]-factors;[, , fasting, 0]
study_variable[2];fasted
study_variable[2]-assay_refs;assay[2]
study_variable[2]-description;Fasted mice
2.1 study_variable[2]-group_refs;study_variable_group[1]
2.0 study_variable[2]-factors;[, , fasting, 12]
2.1 study_variable_group[1];[, , fasting, ]
2.1 study_variable_group[1]-description;Time without food
2.1 study_variable_group[1]-type;[STATO, STATO:0000252, categorical variable, ]
2.1 study_variable_group[1]-datatype;xsd:string
2.1 study_variable_group[1]-unit;[UO, UO:0000032, hour, ]
2.1 study_variable_group[1]-study_variable_refs;study_variable[1]|study_variable[2]
2.1 protocol[1]-name;Extraction
2.1 protocol[1]-type;[OBI, OBI:0302884, extraction, ]
2.1 protocol[1]-description;Cold methanol, twice
2.1 protocol[1]-parameters;[, , solvent, "methanol, 80%"]
custom[1];[, , season, winter]
{{vocabularies}}
database[1];[, , example library, ]
database[1]-prefix;lib
database[1]-version;3
database[1]-uri;https://example.org/library
small_molecule-quantification_unit;{_UNIT}
small_molecule_feature-quantification_unit;{_UNIT}
small_molecule-identification_reliability;[MS, MS:1002896, compound identification confidence level, ]
id_confidence_measure[1];{_SCORE}
colunit-small_molecule;theoretical_neutral_mass=[UO, UO:0000221, dalton, ]
colunit-small_molecule_feature;opt_assay[2]_width=[UO, UO:0000010, second, ]
colunit-small_molecule_evidence;opt_global_error=[UO, UO:0000169, parts per million, ]"""

_TABLES = f"""
{_SML};abundance_assay[1];abundance_assay[2];abundance_study_variable[1];abundance_study_variable[2];\
abundance_variation_study_variable[1];abundance_variation_study_variable[2]
SML;1;11|12;lib:7;C4H7N3O;CN1CC(=O)N=C1N;null;Creatinine;https://example.org/7;113.058912;[M+H]+|[M+Na]+;2;{_SCORE};\
0.91;1500.5;2600;1500.5;2600;null;null
SML;2;13;lib:8|lib:9;C5H11NO2|C5H11NO2;null;null;Betaine|Valine;null;117.078979|117.078979;[M+H]+;3;{_SCORE};0.62;\
810.25;0;810.25;0;null;null
SML;3;14;null;null;null;null;null;null;null;null;4;null;null;null;NaN;null;NaN;null;null

{_SMF};abundance_assay[1];abundance_assay[2];opt_assay[2]_width
SMF;11;21;null;[M+H]+;null;114.0663;1;61.5;58;66;1200.5;2100;3.5
SMF;12;null;null;[M+Na]+;null;136.0482;1;61.7;58;66;300;500;null
SMF;13;22|23;1;[M+H]+;null;118.0862;1;48.25;45;52;810.25;0;null
SMF;14;null;null;null;[MS, MS:1002957, isotopomer MS peak, 13C];412.2051;2;305;null;null;null;NaN;null

{_SME};opt_global_error
SME;21;a;lib:7;C4H7N3O;CN1CC(=O)N=C1N;null;Creatinine;https://example.org/7;null;[M+H]+;114.0663;1;114.066188;\
ms_run[1]:scan=31|ms_run[2]:scan=33;{_EVIDENCE};0.91;1;0.98
SME;22;b;lib:8;C5H11NO2;null;null;Betaine;null;null;[M+H]+;118.0862;1;118.086255;ms_run[1]:scan=20;{_EVIDENCE};0.62;1;-0.47
SME;23;b;lib:9;C5H11NO2;null;null;Valine;null;null;[M+H]+;118.0862;1;118.086255;ms_run[1]:scan=20;{_EVIDENCE};0.6;2;-0.47
"""


def sound_file(version: str = "2.0") -> str:
    """Valid, and spelled as tomztab spells it. It lacks only the two keys that would change how it is treated:
    `assay[n]-custom[n]` and `derivatization_agent[n]`."""
    vocabularies = "\n".join(
        f"cv[{n}]-label;{label}\ncv[{n}]-full_name;{label} ontology\ncv[{n}]-version;1\ncv[{n}]-uri;https://example.org/{n}"
        for n, label in enumerate(["MS", "UO", "OBI", "NCBITaxon", "STATO"], 1)
    )
    lines = [f"mzTab-version;{version}.0-M", *_METADATA.format(vocabularies=vocabularies).split("\n")]
    own = [line.removeprefix(f"{version} ") for line in lines]
    keyed = "".join(f"MTD;{line}\n" for line in own if not line.startswith("2."))
    return f"{keyed}COM;A remark\n{_TABLES}".replace(";", "\t")


def careless_export() -> str:
    """The example study's identified ions in three runs, with the faults of real exports: ids from 0, no SML table,
    exponents, a charge of 0, Windows paths, and references that are no spectrum ids."""
    runs = RUNS[:3]
    ions = [ion for ion in features() if ion.fragmented and all(run in ion.areas for run in runs)][:6]
    lines = ["MTD;mzTab-version;2.0.0-M", "MTD;mzTab-ID;export", "MTD;software[1];[,, Example exporter, ]"]
    for number, run in enumerate(runs, 1):
        lines += [
            f"MTD;ms_run[{number}]-location;C:\\raw data\\{run}.abf",
            f"MTD;ms_run[{number}]-id_format;[,, data point number, ]",
            f"MTD;ms_run[{number}]-scan_polarity[1];[MS, MS: 1000130, positive scan, ]",
            f"MTD;assay[{number}]-ms_run_ref;ms_run[{number}]",
        ]
    lines += ["MTD;quantification_method;null", f"MTD;id_confidence_measure[1];{_SCORE}", ""]
    lines.append(_SMF + "".join(f";abundance_assay[{number}]" for number in (1, 2, 3)))
    for number, ion in enumerate(ions):
        areas = ";".join(f"{ion.areas[run]:.8E}" for run in runs)
        times = ";".join(f"{ion.seconds + shift:.1f}" for shift in (0, -6, 6))
        lines.append(f"SMF;{number};{number};null;[M + H]+;null;{ion.mz:.5f};0;{times};{areas}")
    lines += ["", _SME]
    for number, ion in enumerate(ions):
        reference = f"ms_run[1]:ms1scanID={900 + number} ms2scanID={950 + number}"
        lines.append(
            f"SME;{number};{number};{number + 100};null;null;null;Candidate {number};null;null;[M + H]+;{ion.mz:.5f};0;"
            f"null;{reference};null;[MS, MS:1000511, ms level, 2];nan;1"
        )
    return "\n".join([*lines, ""]).replace(";", "\t")


def files() -> dict[str, str]:
    return {
        "sources/mztabm/sound.mztab": sound_file(),
        "sources/mztabm/draft.mztab": sound_file("2.1"),
        "sources/mztabm/careless.mztab": careless_export(),
    }
