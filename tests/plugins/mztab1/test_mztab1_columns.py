"""The hard cases of single columns."""

import pytest

from support.running import convert, save
from support.written import column
from synthetic.mztab1 import mztab

ION = {"exp_mass_to_charge": 195.0877, "retention_time": 300}
CAFFEINE = {"chemical_formula": "C8H10N4O2", "charge": 1}


def test_chemmod_is_an_adduct_only_where_the_mass_confirms_it(migrate):
    cases = [
        ("CHEMMOD:+Na-H", 217.0696, 1, "[M+Na]+"),
        ("CHEMMOD:+Na-H", 215.0550, 1, "[M+Na-2H]-"),
        ("CHEMMOD:+Na-H", 109.0384, 2, "[M+Na+H]2+"),
        ("CHEMMOD:+H4N1", 212.1142, 1, "[M+NH4]+"),
        ("CHEMMOD:+NH3", 212.1142, "null", "[M+NH4]+"),
        ("CHEMMOD:-H", 193.0731, -1, "[M-H]-"),
        ("CHEMMOD:+C1H1O2", 239.0786, 1, "[M+HCOO]-"),
        ("CHEMMOD:-H2O", 177.0771, 1, "[M+H-H2O]+"),
        ("CHEMMOD:+Na-H,CHEMMOD:-H2O", 199.0590, 1, "[M+Na-H2O]+"),
        ("CHEMMOD:2M+H,CHEMMOD:M-CH4", 389.1680, 1, "[2M+H]+"),
        ("CHEMMOD:2M+H,CHEMMOD:M-CH4", 195.0877, 1, "null"),
        ("CHEMMOD:+Na-H", 217.0796, 1, "null"),
        ("CHEMMOD:+Na-H", 217.0696, -1, "null"),
        ("CHEMMOD:+21.9819", 217.0696, 1, "null"),
        ("3-UNIMOD:30", 217.0696, 1, "null"),
    ]
    names = ("modifications", "exp_mass_to_charge", "charge")
    file = migrate([CAFFEINE | dict(zip(names, case[:3], strict=True)) for case in cases])
    assert column(file.features, "adduct_ion") == [case[3] for case in cases]
    assert column(file.molecules, "opt_global_modifications") == [case[0] for case in cases]


def test_a_negative_charge_gives_the_polarity_and_a_zero_is_kept():
    file = convert(save("old.mzTab", mztab([ION | {"charge": charge} for charge in (-2, "1-", 0)])))
    assert column(file.features, "charge") == ["2", "1", "1"]
    assert "negative scan" in file.metadata["ms_run[1]-scan_polarity[1]"]
    assert column(file.molecules, "opt_global_source_charge") == ["null", "null", "0"]


def test_identifiers(migrate):
    rows = [
        {"identifier": "HMDB:HMDB01847", "database": "HMDB", "database_version": "3.5"},
        {"identifier": "hmdb:HMDB00001", "database": "HMDB", "database_version": "4.0"},
        {"identifier": "CHEBI:27732", "database": "HMDB"},
        {"identifier": "007", "database": "In house"},
        {"identifier": "PC 34:1"},
        {"identifier": "17"},
    ]
    file = migrate([ION | row for row in rows])
    assert column(file.molecules, "database_identifier") == [
        *("HMDB:HMDB01847", "HMDB:HMDB00001", "CHEBI:27732", "In_house:007", "unknown:null", "null")
    ]
    assert column(file.molecules, "chemical_name")[3:] == ["null", "PC 34:1", "null"]
    assert column(file.molecules, "opt_global_source_identifier")[3:] == ["null", "PC 34:1", "17"]
    assert column(file.molecules, "opt_global_source_database_version")[:2] == ["3.5", "4.0"]
    assert [file.metadata[f"database[{n}]-prefix"] for n in (1, 2, 3)] == ["HMDB", "CHEBI", "In_house"]


def test_a_list_of_identifiers_is_a_list_of_candidates(migrate):
    row = {"identifier": "EX:1|EX:2", "description": "hexose", "smiles": "CO|CN", "inchi_key": "AAA|BBB|CCC"}
    file = migrate([ION | row | {"chemical_formula": "H12O6C6"}, ION | {"description": "PC 34:1|PC 16:0_18:1"}])
    first, second = file.molecules
    assert [first[name] for name in ("database_identifier", "chemical_name", "smiles", "chemical_formula")] == [
        *("EX:1|EX:2", "hexose|hexose", "CO|CN", "C6H12O6|C6H12O6")
    ]
    assert (first["inchi"], first["opt_global_inchi_key"]) == ("null", "AAA|BBB|CCC")
    assert (file.features[0]["SME_ID_REFS"], file.features[0]["SME_ID_REF_ambiguity_code"]) == ("1|2", "1")
    assert second["chemical_name"] == "PC 34:1\u00a6PC 16:0_18:1"
    assert second["opt_global_source_description"] == "PC 34:1|PC 16:0_18:1"


def test_the_theoretical_mz_is_never_the_measured_one_nor_the_neutral_mass(migrate):
    file = migrate([ION | CAFFEINE, ION | {"description": "x", "calc_mass_to_charge": 195.0876}])
    assert column(file.evidence, "theoretical_mass_to_charge") == ["NaN", "195.0876"]
    assert column(file.molecules, "theoretical_neutral_mass") == ["194.080376", "null"]
    assert file.evidence[0]["ms_level"] == "[MS, MS:1000511, ms level, ]"


def test_a_files_own_reliability_and_scale_are_kept(migrate):
    file = migrate([ION | CAFFEINE | {"reliability": value} for value in (1, 3, "null", "high")])
    assert column(file.molecules, "reliability") == ["1", "3", "4", "4"]
    assert file.molecules[3]["opt_global_source_reliability"] == "high"
    assert "four-level" in file.metadata["small_molecule-identification_reliability"]


def test_numbers(migrate):
    cells = ["1.37E+07", "0", "null", "", "nan", "INF", "1e-7"]
    file = migrate([ION | {"smallmolecule_abundance_assay[1]": cell} for cell in cells])
    assert column(file.features, "abundance_assay[1]") == ["13700000", "0", "null", "null", "NaN", "NaN", "0.0000001"]
    assert column(file.molecules, "opt_global_source_smallmolecule_abundance_assay_1")[4:6] == ["null", "INF"]
    assert "warning [infinite-value]" in file.messages


@pytest.mark.parametrize(
    ("unit", "options", "seconds", "warns"),
    [
        ("null", [], "2.5", True),
        ("null", ["--rt-unit", "minutes"], "150", False),
        ("retention_time=[UO, UO:0000031, minute, ]", [], "150", False),
        ("retention_time=[UO, UO:0000031, minute, ]", ["--rt-unit", "seconds"], "2.5", False),
        ("retention_time=[UO, UO:0000010, second, ]", [], "2.5", False),
    ],
)
def test_small_times_are_never_rescaled_by_guess(migrate, unit, options, seconds, warns):
    file = migrate([ION | {"retention_time": 2.5}], {"colunit-small_molecule": unit}, *options)
    assert (file.features[0]["retention_time_in_seconds"], "rt-implausible" in file.messages) == (seconds, warns)


def test_further_columns_get_legal_names_and_their_units(migrate):
    row = {"opt_global_007": "007", "my rank": 2, "opt_gobal_x": "y", "opt_assay[9]_z": 1, "opt_global_polarity": "pos"}
    row |= {"description": "a", "search_engine_score[1]_ms_run[1]": "0.50", "opt_global_drift": 3.1}
    file = migrate(
        [ION | row], {"ms_run[1]-location": "/a.mzML", "colunit-small_molecule": "opt_global_drift=[, , ms, ]"}
    )
    carried = {name.removeprefix("opt_global_"): cell for name, cell in file.molecules[0].items() if "opt_" in name}
    assert carried == {
        "source_rows": "1",
        "007": "007",
        "my_rank": "2",
        "x": "y",
        "assay_9_z": "1",
        "polarity_2": "pos",
        "drift": "3.1",
    }
    assert file.evidence[0]["opt_ms_run[1]_search_engine_score_1"] == "0.50"
    assert file.metadata["colunit-small_molecule"] == "opt_global_drift=[, , ms, ]"


def test_links_follow_renumbered_runs_and_odd_ones_stay_text(migrate):
    references = ["ms_run[5]:scan=1 | ms_run[0]:scan=2", "ms_run[5]", "scan 7"]
    rows = [ION | CAFFEINE | {"spectra_ref": text} for text in references] + [ION | {"spectra_ref": "ms_run[0]:scan=3"}]
    file = migrate(rows, {"ms_run[0]-location": "/a.mzML", "ms_run[5]-location": "/b.mzML"})
    assert column(file.evidence, "spectra_ref")[:2] == [
        "ms_run[2]:scan=1|ms_run[1]:scan=2",
        "ms_run[2]:mz=195.0877;rt=300",
    ]
    assert file.molecules[2]["opt_global_source_spectra_ref"] == "scan 7"
    assert file.features[3]["opt_global_spectra_ref"] == "ms_run[1]:scan=3"
    assert "ms_run[5] is ms_run[2]" in file.messages


def test_a_no_break_space_in_a_native_id_is_a_blank(migrate):
    file = migrate([ION | CAFFEINE | {"spectra_ref": "ms_run[1]:function=2\u00a0process=0 scan=7"}])
    assert file.evidence[0]["spectra_ref"] == "ms_run[1]:function=2 process=0 scan=7"


def test_a_row_without_an_mz_keeps_its_abundance_in_the_molecule(migrate):
    rows = [ION | {"smallmolecule_abundance_assay[1]": 1}, CAFFEINE | {"smallmolecule_abundance_assay[1]": 2}]
    file = migrate(rows)
    assert [(row["SMF_ID_REFS"], row["abundance_assay[1]"]) for row in file.molecules] == [("1", "1"), ("null", "2")]
    assert (len(file.features), file.molecules[1]["chemical_formula"]) == (1, "C8H10N4O2")
