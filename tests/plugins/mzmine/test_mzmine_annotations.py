"""Which annotation names a molecule, and with what evidence, in each place where MZmine states one."""

import pytest

from support.running import convert, save
from support.written import column
from synthetic.mzmine import CAFFEINE, block, modular

POSITIVE = ("--polarity", "positive")
MS1_ONLY = "Warning, this annotation is based on MS1 mass accuracy only!"
LIBRARY, DATABASE, LIPIDS = "spectral_db_matches", "compound_db_identity", "lipid_annotations"


def preferred(name, method, **fields):
    return block("preferred_annotation", compound_name=name, annotation_method=method, **fields)


def stories(file):
    return [(row["chemical_name"], row["reliability"]) for row in file.molecules]


def levels(file):
    return [cell.rstrip("]")[-1] for cell in column(file.evidence, "ms_level")]


def legacy(*rows, columns="row identity (main ID),row identity (all IDs)"):
    lines = [f"{number},195.0877,1," + ",".join(f'"{cell}"' for cell in row) for number, row in enumerate(rows, 1)]
    return save("legacy.csv", "\n".join([f"row ID,row m/z,a.mzML Peak area,{columns}", *lines]))


def annotations(*lines, more=""):
    return save("a.csv", "\n".join([f"id,compound_name,adduct,score,precursor_mz,method{more}", *lines]))


def test_the_preferred_annotation_names_the_molecule_with_its_own_reliability():
    match = block(LIBRARY, **CAFFEINE, similarity_score=0.9)
    entry = block(DATABASE, compound_name="Enprofylline", adduct="[M+H]+", compound_annotation_score=0.7)
    file = convert(
        modular(
            match | entry | preferred("Enprofylline", "Compound DB", score=0.7),
            match | preferred("Isocaffeine", "Spectral match", score=0.8),
            match | preferred("Caffeine", "Spectral match", score=0.9, adduct="[M+H]+"),
            match | preferred("Caffeine", "Spectral match", score=0.75, database_name="other"),
        )
    )
    assert stories(file) == [("Enprofylline", "4"), ("Isocaffeine", "2"), ("Caffeine", "2"), ("Caffeine", "2")]
    assert [len(cell.split("|")) for cell in column(file.features, "SME_ID_REFS")] == [2, 2, 1, 2]
    assert column(file.molecules, "best_id_confidence_value") == ["0.7", "0.8", "0.9", "0.75"]
    assert column(file.molecules, "chemical_formula")[:3] == ["null", "null", "C8H10N4O2"]


def test_the_main_identity_of_a_legacy_table_is_the_preferred_one():
    file = convert(legacy(("Enprofylline", "Caffeine (0.942);Enprofylline")), *POSITIVE)
    assert stories(file) == [("Enprofylline", "4")]
    assert {row["chemical_name"]: row["rank"] for row in file.evidence} == {"Enprofylline": "1", "Caffeine": "2"}


def test_a_lipid_has_fragments_unless_something_says_otherwise():
    lipid = block(LIPIDS, lipid_annotations="PC 16:0_18:1", lipid_overall_quality_score=0.6)
    file = convert(
        modular(
            lipid | preferred("PC 16:0_18:1", "Lipid Annotation", score=0.6),
            lipid | block(LIPIDS, comment=MS1_ONLY),
            lipid | {"fragment_scans": 0},
            lipid | block(LIPIDS, explained_intensity_percent=0),
            preferred("PE 36:2", "Lipid Annotation", score=0.6),
            preferred("PE 36:2", "Lipid Annotation", score=0.6, comment=MS1_ONLY),
        ),
        *POSITIVE,
    )
    assert stories(file) == [("PC 16:0_18:1", "3"), *[("PC 34:1", "4")] * 3, ("PE 36:2", "3"), ("PE 36:2", "4")]
    assert levels(file) == ["2", "1", "1", "1", "2", "1"]
    assert file.evidence[1]["opt_global_library_name"] == "PC 16:0_18:1"


@pytest.mark.parametrize(("more", "last"), [("", "3"), (",isomeric_smiles", "4")])
def test_a_lipids_score_in_the_annotations_file_shows_fragments_only_before_version_4_10(more, last):
    lipid = block(LIPIDS, lipid_annotations="PE 36:2")
    table = modular(lipid, lipid | block(LIPIDS, comment=MS1_ONLY), {"fragment_scans": 0}, {})
    lines = (f"{row},PE 36:2,[M+H]+,0.6,195.088,matchedlipid{',' * bool(more)}" for row in (1, 2, 3, 4))
    file = convert(table, "--annotations", annotations(*lines, more=more))
    assert (column(file.molecules, "reliability"), len(file.evidence)) == (["3", "4", "4", last], 4)


def test_a_structure_from_sirius_is_in_silico_wherever_it_is_listed():
    comment = "Imported from Sirius. CSI score: -21.5"
    entry = block(DATABASE, compound_name="Caffeine", adduct="[M+H]+", comment=comment)
    table = modular(entry, preferred("Caffeine", "Compound DB", comment=comment))
    file = convert(
        table, "-O", f"annotations={annotations('1,Caffeine,[M+H]+,,195.088,simple_compound_db_annotation')}"
    )
    assert (stories(file), levels(file)) == ([("Caffeine", "3")] * 2, ["2", "2"])
    assert column(file.molecules, "best_id_confidence_value") == ["-21.5"] * 2


def test_only_a_small_error_shows_that_a_time_or_ccs_matched():
    errors = [{"rt_absolute_error": -0.1}, {"rt_absolute_error": 3.2}, {"ccs_percent_error": 0.01}]
    rows = [block(DATABASE, compound_name="Caffeine", **each) for each in [*errors, {"ccs_percent_error": 1}]]
    assert column(convert(modular(*rows), *POSITIVE).molecules, "reliability") == ["3", "4", "3", "4"]


def test_an_analog_never_names_a_molecule_and_is_kept():
    table = modular(
        preferred("Theobromine", "Spectral match", preferred_annotation="ANALOG: Theobromine (0.800)"),
        preferred("Theobromine", "Spectral match", precursor_mz=181.072)
        | block("analog_spectral_db_matches", compound_name="Theobromine"),
        {},
    )
    lines = (
        f"3,{name},[M+H]+,{rest},spectral_library_annotation,"
        for name, rest in [("Theobromine", "0.9,181.072"), ("Caffeine", "0.8,195.088")]
    )
    file = convert(table, "-O", f"annotations={annotations(*lines, more=',isomeric_smiles')}")
    assert stories(file) == [("null", "4"), ("null", "4"), ("Caffeine", "2")]
    assert column(file.evidence, "chemical_name") == ["Caffeine"]
    assert all("Theobromine" in cell for cell in column(file.features, "opt_global_analog_matches"))


def test_two_entries_of_one_compound_are_not_mixed():
    table = modular(block(DATABASE, compound_name="Caffeine", adduct="[M+H]+", compound_annotation_score=0.7))
    lines = ("1,Caffeine,[M+NH4-NH3]+,0.9,195.09", "1,Caffeine,[M+H]+,0.7,195.088")
    file = convert(
        table, "-O", f"annotations={annotations(*(f'{line},simple_compound_db_annotation' for line in lines))}"
    )
    assert column(file.evidence, "theoretical_mass_to_charge") == ["195.09", "195.088"]
    assert column(file.evidence, "id_confidence_measure[1]") == ["0.9", "0.7"]


def test_names_in_blocks_lose_scores_remarks_and_placeholders():
    file = convert(
        modular(
            block(LIBRARY, spectral_db_matches="Caffeine (0.942)"),
            block(LIBRARY, compound_name="Caffeine (Chimeric precursor selection)", similarity_score=0.8),
            block("gnps_library_matches", compound_name="NONAME", mol_formula="C8H10N4O2"),
            block("manual_annotation", identity="Pseudo-spectrum #012"),
            block("manual_annotation", identity="Precursor? Caffeine as [M+H]+ (195.088) C8H10N4O2"),
        ),
        *POSITIVE,
    )
    assert stories(file) == [("Caffeine", "2"), ("Caffeine", "2"), ("null", "4"), ("null", "4"), ("Caffeine", "4")]
    assert file.molecules[0]["best_id_confidence_value"] == "0.942"
    assert file.evidence[1]["opt_global_name_remark"] == "Chimeric precursor selection"
    assert "C8H10N4O2" in file.features[2]["opt_global_unnamed_match"]
    assert file.features[3]["opt_global_manual_annotation_identity"] == "Pseudo-spectrum #012"


def test_legacy_identities_of_each_version():
    precursor = "Precursor? Caffeine as [M+H]+ (195.088) C8H10N4O2"
    file = convert(
        legacy(
            ("Caffeine as [M+H]+ (195.088) C8H10N4O2 cos=0.875", ""),
            ("", f"Name: {precursor};Identification method: Precursor search in local spectral DB"),
            ("", "Identification method: my spectral library.csv;Name: Caffeine; CE: 20"),
            ("", "Caffeine: [M+H]+"),
            ("ANALOG: Theobromine (0.800)", ""),
            ("C8H10N4O2", ""),
            columns="row identity (main ID),row identity (main ID + details)",
        ),
        *POSITIVE,
    )
    assert column(file.molecules, "chemical_name") == [
        "Caffeine",
        "Caffeine",
        "Caffeine; CE: 20",
        "Caffeine",
        *["null"] * 2,
    ]
    assert (column(file.molecules, "reliability"), levels(file)) == (["2", *"44444"], ["2", "1", "1", "1"])
    assert column(file.evidence, "adduct_ion") == ["[M+H]+", "[M+H]+", "null", "[M+H]+"]
    assert (file.evidence[0]["chemical_formula"], file.evidence[0]["id_confidence_measure[1]"]) == (
        "C8H10N4O2",
        "0.875",
    )
    assert "ANALOG: Theobromine (0.800)" in file.features[4].values()


@pytest.mark.parametrize(
    ("listed", "names"),
    [
        ("A (0.900);B; LC-ESI; MS2 (0.800)", ["A", "B; LC-ESI; MS2"]),
        ("A (0.900);B;MS2 (0.800);O-Acetylserine (0.700)", ["A", "B;MS2", "O-Acetylserine"]),
        ("A (0.900);ST 27:1;O;S;Cer 18:1;O2/16:0;B: [M+H]+: 0.500", ["A", "B", "Cer 18:1;O2/16:0", "ST 27:1;O;S"]),
        ("A (0.900);Pseudo-spectrum #001;ANALOG: B (0.700);C;D", ["A", "C", "D"]),
    ],
)
def test_all_identities_are_split_only_between_names(listed, names):
    assert sorted(column(convert(legacy(("A (0.900)", listed)), *POSITIVE).evidence, "chemical_name")) == names


def test_the_best_score_of_any_ion_is_the_molecules():
    ions = [{"ion_identities:iin_id": 0} | block(LIBRARY, **CAFFEINE, similarity_score=score) for score in (0.7, 0.95)]
    assert column(convert(modular(*ions)).molecules, "best_id_confidence_value") == ["0.95"]


def test_fa_alone_is_formate():
    sucrose = {"mz": 387.1144} | block("manual_annotation", compound_name="Sucrose", mol_formula="C12H22O11")
    file = convert(modular(sucrose | block("manual_annotation", ion_adduct="[M+FA]-")))
    assert float(file.evidence[0]["theoretical_mass_to_charge"]) == pytest.approx(387.1144, abs=1e-4)


@pytest.mark.parametrize(("adduct", "level"), [("[M]+", "1"), ("[M+H]+", "2")])
def test_only_a_molecular_ion_without_a_precursor_is_taken_for_electron_ionisation(adduct, level):
    table = f"mz,datafile:a.mzML:area,{LIBRARY}:compound_name,{LIBRARY}:ion_adduct\n194.08,1,Caffeine,{adduct}\n"
    assert levels(convert(save("t.csv", table))) == [level]


def test_a_match_without_a_formula_takes_that_of_its_inchi():
    inchi = "InChI=1S/C8H10N4O2/c1-10-4-9-6-5(10)7(13)12(3)8(14)11(6)2/h4H,1-3H3"
    matches = (block(LIBRARY, compound_name="X", ion_adduct="[M+H]+", inchi=each) for each in (inchi, f"{inchi}/i1D3"))
    file = convert(modular(*matches), *POSITIVE)
    assert column(file.molecules, "chemical_formula") == ["C8H10N4O2", "null"]
    assert column(file.evidence, "theoretical_mass_to_charge") == ["195.087652", "NaN"]
