"""What each kind of file of `--annotations` gives."""

import gzip
import json
from pathlib import Path

import openpyxl
import pytest

from support import EXAMPLE
from support.running import convert, refusal, run, save
from support.written import column

GNPS = "#Scan# ; SpecMZ ; LibMZ ; MassDiff ; MQScore ; Compound_Name ; SpectrumID ; INCHI ; Adduct ; IonMode"
CAFFEINE = "1S/C8H10N4O2/c1-10-4-9-6-5(10)7(13)12(3)8(14)11(6)2/h4H,1-3H3"


def cells(row, *names):
    return [row.get(name, "null") for name in names]


def identity(row):
    return cells(row, "chemical_name", "chemical_formula", "reliability", "best_id_confidence_value")


def test_a_gnps_match_is_evidence_and_an_analog_or_a_hit_of_the_other_polarity_is_not(table, given):
    hits = given(
        "hits.tsv",
        GNPS,
        f'1.0 ; 195.088 ; 195.088 ; 0.0003 ; 0.93 ; Caffeine ; CCMSLIB1 ; """{CAFFEINE}""" ; M+H ; Positive',
        "2 ; 181.072 ; 195.088 ; 14.016 ; 0.8 ; Caffeine ; CCMSLIB1 ; N/A ; M+H ; Positive",
        "3 ; 205.097 ; 205.097 ; 0 ; 0.9 ; Anion ; CCMSLIB3 ; N/A ; ? ; Negative",
        "4 ; 300.2 ; 300.2 ; 299.2 ; 0.9 ; Doubly charged ; CCMSLIB4 ; N/A ; M+H ; Positive",
        "10 ; 410.0 ; 410.001 ; 0.001 ; 0.7 ; Bare ; CCMSLIB5 ; no InChI ; Cat ; ",
        "99 ; 500 ; 500 ; 0 ; 0.9 ; Stranger ; CCMSLIB6 ; N/A ; M+H ; Positive",
    )
    file = convert(*table, hits, "--summary", "out.json")
    assert identity(file.molecules[0]) == ["Caffeine", "C8H10N4O2", "2", "0.93"]
    wanted = ("database_identifier", "inchi", "adduct_ion", "theoretical_mass_to_charge")
    assert [cells(row, *wanted) for row in file.evidence] == [
        ["GNPS:CCMSLIB1", f"InChI={CAFFEINE}", "[M+H]+", "195.087652"],
        ["GNPS:CCMSLIB5", "null", "null", "410.001"],
    ]
    assert column(file.molecules, "chemical_name")[1:4] == ["null"] * 3
    analog = [f"opt_global_gnps_analog_{name}" for name in ("name", "score", "mass_difference")]
    assert cells(file.features[1], *analog) == ["Caffeine", "0.8", "14.016"]
    assert column(file.features, analog[0])[2:4] == ["Anion", "Doubly charged"]
    assert "annotation-other-polarity" in file.messages
    assert "hits.tsv (GNPS library hits): 2 joined, 3 analog, 0 contradicted, 1 not in the table." in file.messages
    (counts,) = json.loads(Path("out.json").read_text())["annotations"]
    assert cells(counts, "kind", "rows", "joined", "analog", "not_in_table") == ["gnps-library", 6, 2, 3, 1]


def test_quotes_around_a_whole_library_name_are_dropped_and_others_stay_as_apostrophes(table, given):
    hits = given(
        "hits.tsv",
        GNPS,
        '1 ; 195.088 ; 195.088 ; 0 ; 0.9 ; """1,3,7-trimethylxanthine""" ; L1 ; N/A ; M+H ; Positive',
        '2 ; 181.072 ; 195.088 ; 14.016 ; 0.8 ; """1,3,7-trimethylxanthine""" ; L1 ; N/A ; M+H ; Positive',
        '3 ; 205.097 ; 205.097 ; 0 ; 0.9 ; """Trp"" or ""W""" ; L2 ; N/A ; M+H ; Positive',
    )
    file = convert(*table, hits)
    assert column(file.molecules, "chemical_name")[:3] == ["1,3,7-trimethylxanthine", "null", "'Trp' or 'W'"]
    assert file.features[1]["opt_global_gnps_analog_name"] == "1,3,7-trimethylxanthine"


def test_a_charged_structure_gets_the_adduct_that_gives_the_library_s_precursor(given):
    table = save("t.csv", "row ID,row m/z,row retention time,a Peak area\n1,184.0733,1,5\n2,104.107,1,5\n")
    phosphocholine = "InChI=1S/C5H14NO4P/c1-6(2,3)4-5-10-11(7,8)9/h4-5H2,1-3H3,(H-,7,8,9)/p+1"
    choline = "InChI=1S/C5H14NO/c1-6(2,3)4-5-7/h7H,4-5H2,1-3H3/q+1"
    hits = given(
        "hits.tsv",
        GNPS,
        f"1 ; 184.073 ; 184.073 ; 0 ; 0.9 ; Phosphocholine ; L1 ; {phosphocholine} ; M+ ; Positive",
        f"1 ; 184.073 ; 184.073 ; 0 ; 0.8 ; Phosphocholine ; L2 ; {phosphocholine} ; M+H ; Positive",
        f"2 ; 104.107 ; 104.107 ; 0 ; 0.9 ; Choline ; L3 ; {choline} ; M+H ; Positive",
        f"2 ; 104.107 ; 104.107 ; 0 ; 0.8 ; Choline ; L4 ; {choline} ; M+ ; Positive",
    )
    file = convert(table, "--polarity", "positive", hits, "--strict")
    assert column(file.evidence, "adduct_ion") == ["[M+H]+", "[M+H]+", "[M]+", "[M]+"]
    masses = [round(float(each), 3) for each in column(file.evidence, "theoretical_mass_to_charge")]
    assert masses == [184.073, 184.073, 104.107, 104.107]


def test_a_molecule_lists_one_structure_once_when_two_of_its_names_tie(table, given):
    hits = (
        f"1 ; 195.088 ; 195.088 ; 0 ; 0.9 ; {name} ; L{number} ; {inchi} ; M+H ; Positive"
        for number, (name, inchi) in enumerate([("Caffeine", CAFFEINE), ("Guaranine", CAFFEINE), ("Other", "N/A")])
    )
    file = convert(*table, given("hits.tsv", GNPS, *hits))
    assert (file.molecules[0]["chemical_name"], len(file.evidence)) == ("Caffeine|Other", 3)


@pytest.mark.parametrize("times", [("1.0", "2.0"), ("60", "120")])
def test_a_cluster_summary_names_features_unless_the_library_file_is_given(table, given, times):
    summary = given(
        "clusters.tsv",
        "cluster index ; parent mass ; precursor mass ; RTMean ; componentindex ; LibraryID",
        f"1 ; 389.168 ; 195.0877 ; {times[0]} ; 7 ; Caffeine",
        f"2 ; 181.072 ; 181.072 ; {times[1]} ; -1 ; N/A",
    )
    file = convert(*table, summary)
    assert identity(file.molecules[0]) == ["Caffeine", "null", "2", "null"]
    assert column(file.features, "opt_global_gnps_molecular_family")[:2] == ["7", "null"]
    assert "may be analogs" in file.messages
    hits = given("hits.tsv", GNPS, "1 ; 195.088 ; 196 ; 0.9 ; 0.9 ; Caffeine ; CCMSLIB1 ; N/A ; M+H ; Positive")
    assert convert(*table, summary, hits).evidence == []


@pytest.mark.parametrize(
    ("id_columns", "ids"),
    [("id", "17_study_2"), ("id ; featureId", "17_study_9 ; 2"), ("alignedFeatureId ; mappingFeatureId", "1 ; 2")],
)
def test_sirius_structures_are_ranked_by_their_score_and_not_by_the_file_s_rank(table, given, id_columns, ids):
    structures = given(
        "structures.tsv",
        "rank ; ConfidenceScore ; CSI:FingerIDScore ; molecularFormula ; adduct ; InChIkey2D ; name ; smiles ; "
        + id_columns,
        f"1 ; 0.9 ; -40.5 ; C7H8N4O2 ; [M + H]+ ; AAAAAAAAAAAAAA ; Second ; CN ; {ids}",
        f"2 ; -Infinity ; -12.5 ; C7H8N4O2 ; [M + H]+ ; BBBBBBBBBBBBBB ; null ; CO ; {ids}",
    )
    file = convert(*table, structures)
    assert [*identity(file.molecules[1]), file.molecules[1]["smiles"]] == ["null", "C7H8N4O2", "3", "-12.5", "CO"]
    assert [cells(row, "chemical_name", "rank") for row in file.evidence] == [["null", "1"], ["Second", "2"]]


def test_formulas_de_novo_structures_and_classes_claim_no_more_than_level_4(table, given):
    formulas = given(
        "formulas.tsv",
        "formulaRank ; molecularFormula ; adduct ; SiriusScore ; ionMass ; featureId",
        "1 ; C8H10N4O2 ; [M + H]+ ; 20.5 ; 195.088 ; 1",
    )
    de_novo = given(
        "novo.tsv",
        "CSI:FingerIDScore ; ModelScore ; molecularFormula ; adduct ; InChIkey2D ; smiles ; mappingFeatureId",
        "-9 ; -2 ; C7H8N4O2 ; [M + H]+ ; AAAAAAAAAAAAAA ; CN ; 2",
    )
    classes = given(
        "classes.tsv",
        "name ; molecularFormula ; adduct ; most specific class",
        "0_study_3 ; C11H12N2O2 ; [M + H]+ ; Indoles",
        "1_study_4 ; C12H25BN4O4 ; [M + H]+ ; Boronic acids",
    )
    file = convert(*table, formulas, de_novo, classes)
    assert [identity(row)[:3] for row in file.molecules[:3]] == [
        *(["null", "C8H10N4O2", "4"], ["null", "C7H8N4O2", "4"], ["null", "null", "4"])
    ]
    assert column(file.features, "opt_global_canopus_classyfire_most_specific_class")[2:4] == [
        "Indoles",
        "Boronic acids",
    ]


def test_sirius_library_hits_follow_the_rules_for_analogs(table, given):
    hits = given(
        "matches.tsv",
        "spectralMatchRank ; similarity ; referenceName ; referencePrecursorMz ; analogHit ; ionMass ; featureId",
        "1 ; 0.91 ; Caffeine ; 195.088 ; false ; 195.088 ; 1",
        "1 ; 0.8 ; Isomer ; 181.072 ; true ; 181.072 ; 2",
        "1 ; 0.7 ; Far ; 219.113 ; false ; 205.097 ; 3",
    )
    file = convert(*table, hits)
    assert [identity(row)[::2] for row in file.molecules[:3]] == [["Caffeine", "2"], ["null", "4"], ["null", "4"]]
    assert column(file.features, "opt_global_sirius_analog_name")[:3] == ["null", "Isomer", "Far"]


def test_ms2query_matches_need_the_mass_and_a_good_score_and_the_file_needs_ids(table, given):
    header = "query_spectrum_nr ; ms2query_model_prediction ; precursor_mz_difference ; precursor_mz_query_spectrum"
    header += " ; analog_compound_name ; feature_id"
    rows = (
        "3 ; 0.7 ; 0.001 ; 195.088 ; Good ; 1",
        "2 ; 0.69 ; 0 ; 181.072 ; Poor ; 2",
        "1 ; 0.9 ; 14 ; 205.097 ; Far ; 3",
    )
    file = convert(*table, given("results.csv", header, *rows))
    assert column(file.evidence, "chemical_name") == ["Good"]
    assert column(file.features, "opt_global_ms2query_analog_name")[:3] == ["null", "Poor", "Far"]
    assert "--additional_metadata" in refusal(*table, given("results.csv", header, *(row[:-1] for row in rows)))


def test_mzmine_s_annotations_can_be_added_to_an_mztab_file(table, given):
    matches = given(
        "matches.csv",
        "id ; compound_name ; adduct ; score ; precursor_mz ; method",
        "1 ; Caffeine ; [M+H]+ ; 0.9 ; 195.1 ; spectral_library_annotation",
        "2 ; Theobromine ; [M+H]+ ; 0.99 ; 181.072 ; simple_compound_db_annotation",
        "3 ; Similar ; [M+H]+ ; 0.8 ; 219.113 ; analog_spectral_library_annotation",
    )
    file = convert(convert(*table, output="plain.mztab").path, matches)
    assert [identity(row)[::2] for row in file.molecules[:3]] == [
        ["Caffeine", "2"],
        ["Theobromine", "4"],
        ["null", "4"],
    ]
    assert len(convert(file.path, matches, output="again.mztab").evidence) == 2


def test_beside_an_mzmine_table_both_options_read_its_annotations_alike(table):
    text = (
        "id,compound_name,adduct,score,precursor_mz,method\n1,Caffeine,[M+H]+,0.9,195.1,spectral_library_annotation\n"
    )
    file = convert(*table, "--annotations", save("matches.csv", text))
    assert file.evidence == convert(*table, "-O", "annotations=matches.csv", output="other.mztab").evidence
    assert "matches.csv (MZmine annotations): 1 joined" in file.messages


def test_the_levels_of_a_sheet(table, given):
    levels = {"0": 0, "Level 1": 1, "MSI 1": 1, "2b": 2, "2.0": 2, "2-3": 3, "5": 4, "": 4, "0.95": 4, "MS2 match": 4}
    rows = (f"{number} ; x{number} ; {level}" for number, level in enumerate(levels, 10))
    file = convert(*table, given("mine.tsv", "Feature_ID ; Compound name ; MSI level", *rows))
    assert column(file.molecules, "reliability")[4:14] == list(map(str, levels.values()))
    assert "mine.tsv, line 10; mine.tsv, line 11: Levels in mine.tsv could not be read" in file.messages
    assert column(file.evidence, "opt_global_stated_level")[3] == "2b"
    assert "joined by its ids alone" in file.messages


def test_a_sheet_keeps_its_other_columns_and_its_text_stays_text(table, given):
    sheet = given(
        "mine.tsv",
        "id ; name ; InChIKey ; SMILES ; Note",
        "1 ; =SUM(A1)|<b> ;  ; see notebook ; ask again",
        "2 ;  ; YAPQBXQYLJRXSA-UHFFFAOYSA-N",
        "3 ; unknown",
    )
    file = convert(*table, sheet)
    assert cells(file.evidence[0], "chemical_name", "smiles", "opt_global_source_smiles", "opt_global_Note") == [
        *("'=SUM(A1)¦<b>", "null", "see notebook", "ask again")
    ]
    assert column(file.evidence, "database_identifier")[1:] == ["InChIKey:YAPQBXQYLJRXSA-UHFFFAOYSA-N"]
    assert convert(file.path, sheet, output="again.mztab").evidence == file.evidence


def test_rows_of_a_sheet_that_differ_only_in_their_structure_are_all_kept(table, given):
    keys = ["WQZGKKKJIJFFOK-GASJEMHNSA-N", "WQZGKKKJIJFFOK-SVZMEOIVSA-N"]
    rows = [f"2 ; Hexose ; {key}" for key in keys] + [f"1 ;  ;  ; {CAFFEINE}", "1 ;  ;  ; 1S/C8H10N4O2/c1-2"]
    sheet = given("mine.tsv", "id ; name ; InChIKey ; InChI", *rows)
    file = convert(*table, sheet)
    assert column(file.evidence, "opt_global_cv_MS:1002894_InChIKey") == ["null", "null", *keys]
    assert convert(file.path, sheet, output="again.mztab").evidence == file.evidence


def test_a_file_gives_the_same_however_it_was_saved():
    text = (EXAMPLE / "annotations" / "structure_identifications.tsv").read_text()
    rows = [line.split("\t") for line in text.splitlines()]
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append([float(cell) if cell.lstrip("-")[:1].isdigit() else cell for cell in row])
    book.save("book.xlsx")
    save("german.csv", text.replace("\t", ";").replace(".", ",").replace("\n", "\r\n").encode("utf-16"))
    save("packed.gz", gzip.compress(text.encode()))
    results = [
        convert(EXAMPLE / "features.csv", "--annotations", name) for name in ("packed.gz", "book.xlsx", "german.csv")
    ]
    assert len(results[0].evidence) == 18
    assert results[0].evidence == results[1].evidence == results[2].evidence


@pytest.mark.parametrize(
    ("name", "kind"), [("gnps_library_hits.tsv", "gnps-library"), ("my_identifications.csv", "sheet")]
)
def test_inspect_and_convert_say_how_to_use_such_a_file(name, kind):
    facts = json.loads(run("inspect", EXAMPLE / "annotations" / name, "--json").out)
    assert (facts["kind"], facts["format"]) == ("annotations", kind)
    assert "--annotations" in facts["use"]
    assert "Give it with --annotations" in refusal(EXAMPLE / "annotations" / name)
