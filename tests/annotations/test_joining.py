"""Joining the files of `--annotations`: ids, refusals, precedence, repeats and links."""

import hashlib
from pathlib import Path

import pyopenms as oms
import pytest

import tomztab
from support import EXAMPLE
from support.running import convert, refusal, save
from support.written import column

GNPS = "#Scan# ; SpecMZ ; MQScore ; Compound_Name"
SIRIUS = "CSI:FingerIDScore ; InChIkey2D ; name ; molecularFormula ; ionMass ; retentionTimeInSeconds ; featureId"
MS2QUERY = "ms2query_model_prediction ; precursor_mz_difference ; analog_compound_name ; id"
EXAMPLE_FILES = sorted((EXAMPLE / "annotations").iterdir())


def structures(numbers, mz=lambda number: 400 + number, seconds=lambda number: 60 * number):
    return [f"-5 ; AAAAAAAAAAAAAA ; s{each} ;  ; {mz(each)} ; {seconds(each)} ; {each}" for each in numbers]


def test_a_contradicted_row_is_left_out_and_more_than_one_in_twenty_refuse_the_file(table, given):
    rows = [*structures(range(10, 38)), *structures([38], seconds=lambda number: 60 * number + 31)]
    file = convert(*table, given("s.tsv", SIRIUS, *rows))
    assert len(file.evidence) == 28
    assert "s.tsv, line 30: Rows of s.tsv were left out" in file.messages
    message = refusal(*table, given("s.tsv", SIRIUS, *rows, *structures([39], mz=lambda number: 439.03)))
    assert "s.tsv: This file belongs to another table: 30 of its 30 rows have an id of the table, and 28" in message


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["id ; name", "700 ; a"], "none of its 1 row has an id of the table"),
        (["id ; name ; RT (min)", "1 ; a ; 60"], "belongs to another table"),
        (["name ; molecularFormula ; adduct ; most specific class", "0_x_1 ; C2H6O ; [M + H]+ ; Alcohols"], "another"),
        (["sample ; group", "a ; b"], "not a file of identifications"),
        ([], "not a file of identifications"),
        ([GNPS, "1 ; 195.088 ; 0.9 ; a", "2 ; 181"], "line 3"),
        ([GNPS, "1 ; heavy ; 0.9 ; a"], "column 'SpecMZ': 'heavy' is not a number"),
        ([GNPS, "1 ; 195.088 ; about 0.9 ; a"], "column 'MQScore': 'about 0.9' is not a number"),
        ([GNPS, " ; 195.088 ; 0.9 ; a"], "No row of this file has a feature id"),
        ([SIRIUS, "-5 ; A ; a ;  ; 195.088 ; 60 ; id_12345678901234567890"], "ids of OpenMS"),
    ],
)
def test_refusals_name_the_file_and_the_cause(table, given, lines, words):
    message = refusal(*table, given("other.tsv", *lines))
    assert "other.tsv" in message
    assert words in message


def test_a_header_alone_is_a_note_and_only_a_conversion_without_the_option_mentions_it(table, given):
    file = convert(*table, given("empty.tsv", SIRIUS), "--strict")
    assert "empty.tsv has a header and no rows" in file.messages
    assert "--annotations" not in file.messages
    assert convert(*table, "--strict").messages.count("--annotations") == 1


def test_the_order_of_the_files_changes_nothing_even_across_conversions(table, given):
    files = [
        given("q.csv", MS2QUERY, *(f"0.99 ; 0 ; MS2Query's ; {number}" for number in (1, 2, 3))),
        given(
            "s.tsv",
            SIRIUS,
            *(f"-5 ; A ; SIRIUS's ; {each}" for each in ("C8H10N4O2 ; 195.088 ; 60 ; 1", " ; 300.2 ; 240 ; 4")),
        ),
        given("g.tsv", GNPS, "1 ; 195.088 ; 0.7 ; GNPS's", "2 ; 181.072 ; 0.7 ; GNPS's"),
        given("m.csv", "id ; name ; level", "2 ; mine ; 2", "4 ; my guess ; 4"),
    ]
    forward, backward = convert(*table, *files), convert(*table, *files[::-1], files[0], output="back.mztab")
    assert forward.path.read_bytes() == backward.path.read_bytes()
    assert column(forward.molecules, "chemical_name")[:4] == ["GNPS's", "mine", "MS2Query's", "SIRIUS's"]
    assert forward.molecules[0]["chemical_formula"] == "null"  # SIRIUS's formula does not fill the gap

    later = convert(*table, output="0.mztab")
    for number, file in enumerate(files, 1):
        later = convert(later.path, file, output=f"{number}.mztab")
    for name in ("chemical_name", "chemical_formula", "reliability", "opt_global_named_by"):
        assert column(later.molecules, name) == column(forward.molecules, name)
    assert len(set(column(later.evidence, "evidence_input_id"))) == len(later.evidence) == 9


def test_headers_that_r_has_rewritten_are_read(table, given):
    hits = given("g.tsv", GNPS.replace("#Scan#", "X.Scan."), "2 ; 181.072 ; 0.7 ; x")
    predicted = given("s.tsv", SIRIUS.replace(":", "."), *structures([10]))
    assert column(convert(*table, hits, predicted).evidence, "id_confidence_measure[2]") == ["null", "-5"]


def test_one_hit_in_two_files_is_one_row_with_the_better_score(table, given):
    files = (
        given("a.tsv", GNPS, "1 ; 195.088 ; 0.7 ; x"),
        given("b.tsv", GNPS, "1 ; 195.088 ; 0.8 ; x", "1 ; 195.088 ; 0.6 ; y"),
    )
    evidence = convert(*table, *files).evidence
    assert [(row["chemical_name"], row["id_confidence_measure[1]"], row["rank"]) for row in evidence] == [
        *(("x", "0.8", "1"), ("y", "0.6", "2"))
    ]


def test_the_same_files_again_add_nothing_and_each_is_recorded_once():
    first = tomztab.convert(EXAMPLE / "features.csv", "first.mztab", annotations=EXAMPLE_FILES)
    again = tomztab.convert("first.mztab", "again.mztab", annotations=EXAMPLE_FILES)
    assert [each["evidence"] for each in first.annotations] == [2, 5, 6, 0]
    assert [each["evidence"] for each in again.annotations] == [0, 0, 0, 0]
    before, after = tomztab.read("first.mztab"), tomztab.read("again.mztab")
    assert after.features.equals(before.features)
    assert after.molecules.equals(before.molecules)
    for path in EXAMPLE_FILES:
        assert Path("again.mztab").read_text("utf-8").count(hashlib.sha256(path.read_bytes()).hexdigest()) == 1
    assert [each.term.name for each in after.metadata.software].count("SIRIUS") == 1
    assert tomztab.validate("again.mztab").valid


def test_new_evidence_gets_the_checked_links_of_its_feature():
    spectra = ("--mgf", EXAMPLE / "features.mgf", "--spectra", EXAMPLE / "mzml")
    file = convert(
        EXAMPLE / "features.csv", *spectra, "--annotations", EXAMPLE / "annotations" / "gnps_library_hits.tsv"
    )
    (row,) = (row for row in file.evidence if row["chemical_name"] == "Methaphenilene")
    links = dict(zip(row["spectra_ref"].split("|"), row["opt_global_spectra_ref_origin"].split("|"), strict=True))
    assert set(links) == set(file.features[15]["opt_global_spectra_ref"].split("|"))
    assert links.pop("ms_run[10]:index=2") == "stored"
    assert set(links.values()) == {"inferred"}


def test_the_links_of_a_sheet_s_rows_are_all_inferred(given):
    file = convert(EXAMPLE / "features.csv", "--mgf", EXAMPLE / "features.mgf", given("m.tsv", "id ; name", "16 ; x"))
    (row,) = (row for row in file.evidence if row["chemical_name"] == "x")
    assert (row["spectra_ref"], row["opt_global_spectra_ref_origin"]) == ("ms_run[10]:index=2", "inferred")


def test_a_hit_does_not_decide_the_polarity(table, given):
    assert "--polarity" in refusal(table[0], given("m.csv", "id ; name ; adduct", "1 ; a ; [M+H]+"))


def test_repeated_ids_are_decided_by_the_mz_or_left_out(given):
    table = save("t.csv", "id,mz,a\n1,100.0,5\n1,200.0,5\n2,300.0,5\n")
    options = (table, "--from", "table", "-O", "id=id", "-O", "mz=mz", "-O", "samples=a", "--polarity", "positive")
    file = convert(
        *options, given("g.tsv", GNPS, "1 ; 200.0 ; 0.9 ; second"), given("m.csv", "id ; name", "1 ; x", "2 ; y")
    )
    assert column(file.molecules, "chemical_name") == ["null", "second", "y"]
    assert "several features have their id" in file.messages


def test_ids_that_lost_their_prefix_are_joined_only_if_the_mz_confirms_them(given):
    table = save("t.csv", "id,mz,a\nFT001,100.0,5\nFT002,200.0,5\n")
    options = (table, "--from", "table", "-O", "id=id", "-O", "mz=mz", "-O", "samples=a", "--polarity", "positive")
    assert column(convert(*options, given("g.tsv", GNPS, "2 ; 200.0 ; 0.9 ; x")).molecules, "chemical_name") == [
        "null",
        "x",
    ]
    assert "the table's are 'FT001'" in refusal(*options, given("m.csv", "id ; name", "2 ; x"))


def test_an_mztab_file_without_source_ids_needs_the_mz_to_confirm_the_join(table, given):
    study = tomztab.convert(table[0], polarity="positive").study
    del study.features["opt_global_source_id"]
    tomztab.write(study, "foreign.mztab")
    assert "no feature ids from its source" in refusal("foreign.mztab", given("m.csv", "id ; name", "1 ; a"))
    file = convert("foreign.mztab", given("m.csv", "id ; name ; m/z", "1 ; a ; 195.088"))
    assert file.molecules[0]["chemical_name"] == "a"
    assert "joined by SMF_ID" in file.messages


def test_a_date_in_sirius_s_name_of_a_compound_is_not_its_id(table, given):
    rows = given("s.tsv", SIRIUS.replace("featureId", "id"), "-5 ; A ; x ;  ; 181.072 ; 120 ; 7_run_2024-03-04-pos_2")
    assert column(convert(*table, rows).molecules, "chemical_name")[:2] == ["null", "x"]


def test_files_of_one_name_are_told_apart_by_their_folders(table, given):
    files = [given(f"{run}/sirius/s.tsv", SIRIUS, *structures([number])) for run, number in (("a", 10), ("b", 11))]
    file = convert(*table, *files)
    assert column(file.evidence, "chemical_name") == ["s10", "s11"]
    assert "Read a/sirius/s.tsv" in file.messages


def test_a_sheet_with_the_name_of_mzmine_s_own_file_is_joined_too(table, given):
    own = save("a/ids.csv", "id,compound_name,score,precursor_mz,method\n1,Theirs,0.9,195.1,spectral_library\n")
    file = convert(*table, "-O", f"annotations={own}", given("b/ids.csv", "id ; name", "2 ; Mine"))
    assert column(file.molecules, "chemical_name")[:2] == ["Theirs", "Mine"]


@pytest.fixture
def consensus():
    """Two features, e_…001 and e_…002, of one run in which they are f_…001 and f_…002."""
    features, header = oms.ConsensusMap(), oms.ColumnHeader()
    header.filename, header.size = "a.mzML", 2
    features.setColumnHeaders({0: header})
    for number in (1, 2):
        of_run = oms.BaseFeature()
        of_run.setMZ(100.0 * number), of_run.setRT(60.0), of_run.setIntensity(5.0)
        of_run.setUniqueId(7 * 10**18 + number)
        feature = oms.ConsensusFeature()
        feature.insert(0, of_run)
        feature.computeConsensus()
        feature.setUniqueId(9 * 10**18 + number)
        features.push_back(feature)
    oms.ConsensusXMLFile().store("study.consensusXML", features)
    return "study.consensusXML", "--polarity", "positive"


def test_openms_numbers_its_gnps_export_and_gives_sirius_the_unique_ids(consensus, given):
    def names(*arguments):
        return column(convert(*consensus, *arguments).molecules, "chemical_name")

    assert names(given("g.tsv", GNPS, "2 ; 200.0 ; 0.9 ; x")) == ["null", "x"]
    assert "GNPSExport numbers the features" in refusal(*consensus, given("g.tsv", GNPS, "1 ; 200.0 ; 0.9 ; x"))
    assert names(given("s.tsv", SIRIUS, "-5 ; A ; x ;  ; 200.0 ; 60 ; e_9000000000000000002")) == ["null", "x"]
    by_name = SIRIUS.replace("featureId", "id")
    of_run = given("s.tsv", by_name, "-5 ; A ; x ;  ; 200.0 ; 60 ; 4_run_0_7000000000000000002-31--30--UNKNOWN")
    assert "--per-sample-columns" in refusal(*consensus, of_run)
    assert names(of_run, "--per-sample-columns") == ["null", "x"]
    without_scan = given("n.tsv", by_name, "-5 ; A ; x ;  ; 100.0 ; 60 ; 0_7000000000000000001--1--30--Vitamin_B1")
    assert names(without_scan, "--per-sample-columns") == ["x", "null"]
