"""Progenesis QI: two blocks of the same samples, conditions, adducts and accepted identifications."""

import pandas as pd
import pytest

from support import TESTDATA
from support.running import convert, refusal, run, save
from support.written import column

SAMPLE = TESTDATA / "sources" / "progenesis" / "measurements.csv"
START, POSITIVE = "Compound,m/z,Retention time (min)", ("--polarity", "positive")


def values(file, row=0):
    return [cell for name, cell in file.features[row].items() if name.startswith("abundance_assay")]


def test_the_normalised_block_is_the_default(groups):
    file = convert(SAMPLE)
    assert values(file, 2) == ["0", "621", "66241.75", "82015"]
    assert "MS:1002887" in file.metadata["small_molecule_feature-quantification_unit"]
    assert groups(file) == {"control": [1, 2], "treated": [3, 4]}
    assert column(file.features, "retention_time_in_seconds") == ["48", "339", "462", "510"]
    assert column(file.features, "opt_global_Reviewed") == ["x", "x", "x", "null"]


def test_the_raw_block_and_the_other_on_request():
    file = convert(SAMPLE, "-O", "abundance=raw", "--per-sample-columns")
    assert values(file, 2) == ["0", "310.5", "33120.875", "41007.5"]
    assert "raw abundance" in file.metadata["small_molecule_feature-quantification_unit"]
    assert file.features[2]["opt_assay[4]_normalised_abundance"] == "82015.0"


def test_the_adduct_is_the_one_that_fits_and_reliability_follows_the_scores():
    file = convert(SAMPLE)
    assert column(file.features, "adduct_ion") == ["[M+H]+", "[M+Na]+", "[M+H]+", "[M+2H]2+"]
    assert column(file.molecules, "reliability") == ["3", "4", "3", "4"]
    assert column(file.evidence, "database_identifier") == ["HMDB:HMDB0000043", "ChemSpider:CSID6066", "KEGG:C07481"]
    assert float(file.evidence[1]["theoretical_mass_to_charge"]) == pytest.approx(227.0791, abs=1e-4)
    assert column(file.evidence, "id_confidence_measure[1]") == ["48.1", "39.2", "41"]


def test_the_id_gives_the_neutral_mass_and_the_adducts_the_polarity():
    table = f',,,Raw abundance,\n,,,1,\n{START},a,Adducts\n5.00_180.0634n,225.0616,5,70,"M-H, M+FA-H"\n'
    file = convert(save("t.csv", table))
    assert "FA" in file.features[0]["adduct_ion"] or "O2" in file.features[0]["adduct_ion"]
    assert "negative" in file.metadata["ms_run[1]-scan_polarity[1]"]
    assert "only 'raw'" in refusal("t.csv", "-O", "abundance=normalised")


@pytest.mark.parametrize("header", [0, None, [0, 1, 2]], ids=["titles", "none", "three-rows"])
def test_a_table_saved_again_by_pandas(header, groups):
    frame = pd.read_csv(SAMPLE, header=header, dtype=object)
    frame.to_csv("t.csv", index=False, header=header is not None, na_rep="NA")
    file = convert("t.csv")
    assert values(file, 2) == ["0", "621", "66241.75", "82015"]
    assert groups(file) == {"control": [1, 2], "treated": [3, 4]}


def test_two_blocks_without_titles_are_never_both_taken():
    pd.read_csv(SAMPLE, header=2, dtype=object).to_csv("t.csv", index=False)
    file = convert("t.csv", "-O", "abundance=raw")
    assert (values(file, 2), file.metadata["assay[1]"]) == (["0", "310.5", "33120.875", "41007.5"], "control_1")
    assert "blocks-untitled" in file.messages


def test_without_titles_counts_and_tags_are_not_samples():
    table = f"{START},Identifications,Maximum Abundance,a,b,Good,Unused\n1,100.5,5,3,80,70,80,x,\n"
    assert values(convert(save("t.csv", table), *POSITIVE)) == ["70", "80"]


def test_a_word_in_a_sample_is_an_error():
    assert "'oops' is not a number" in refusal(save("t.csv", SAMPLE.read_text().replace("621.0", "oops")))


def test_other_exports_are_not_converted():
    identifications = f"{START},Compound ID,Accepted?,Score\n1,100.5,5,HMDB0000043,x,40\n"
    assert "compound measurements" in " ".join(refusal(save("t.csv", identifications)).split())
    peptides = save("p.csv", f"{START},Sequence,a\n1,500.5,5,PEPTIDE,70\n")
    assert "unrecognised" in run("convert", peptides, "-o", "o.mztab").err


def test_a_note_between_the_header_rows_is_not_a_condition(groups):
    table = save("t.csv", SAMPLE.read_text().replace("\nCompound,", "\nReviewed in May" + "," * 22 + "\nCompound,"))
    assert groups(convert(table)) == {"control": [1, 2], "treated": [3, 4]}


def blocks(titles, names, cells):
    return save("t.csv", f",,,{titles}\n{START},{names}\n1,100.5,5,{cells}\n")


def test_a_name_in_both_blocks_is_a_sample():
    table = blocks("Normalised abundance,,,Raw abundance,,", "Total,high ratio,a,Total,high ratio,a", "1,2,3,4,5,6")
    assert values(convert(table, *POSITIVE)) == ["1", "2", "3"]


def test_the_raw_block_is_found_after_its_title_was_deleted():
    table = blocks("Normalised abundance,,,,", "a,b,c,b,c", "1,2,3,5,6")
    assert values(convert(table, *POSITIVE)) == ["1", "2", "3"]
    assert values(convert(table, *POSITIVE, "-O", "abundance=raw")) == ["5", "6"]


@pytest.mark.parametrize("titles", [",,Normalised abundance,,Raw abundance", "Normalised abundance,,Raw abundance,,"])
def test_titles_beside_their_blocks_are_refused(titles):
    assert "shifted-titles" in refusal(blocks(titles, "Charge,a,b,a,b", "1,2,3,5,6"), *POSITIVE)


def test_the_id_shows_the_charge_where_its_column_is_missing():
    table = save("t.csv", f",,,Raw abundance\n{START},a\n5.00_1000.5000n,501.2573,5,70\n")
    assert convert(table, *POSITIVE).features[0]["charge"] == "2"
