"""Every row of a merged file says what it said in its own file."""

from pathlib import Path

import numpy as np
import pytest

import tomztab
from support import EXAMPLE
from support.running import convert, run, save
from support.written import Written, column
from synthetic.mztabm import sound_file


def part(name, areas, polarity, *options, sheet=None, measure="area", mz=100.5):
    """A file of one feature, with these abundances by run."""
    heads = ",".join(f"{run}.mzML Peak {measure}" for run in areas)
    table = save(
        f"{name}.csv", f"row ID,row m/z,row retention time,{heads}\n7,{mz},2,{','.join(map(str, areas.values()))}\n"
    )
    options += ("--samples", save(f"{name}_sheet.csv", sheet)) if sheet else ()
    return convert(table, "--polarity", polarity, *options, output=f"{name}.mztab").path


def merge(*arguments, output="both.mztab"):
    result = run("merge", *arguments, "-o", output)
    assert result.code == 0, result.err
    assert tomztab.validate(output).valid
    return Written(Path(output), result.err)


def refused(*arguments, code=1):
    result = run("merge", *arguments, "-o", "refused.mztab")
    assert (result.code, Path("refused.mztab").exists()) == (code, False)
    return result.err


def by_sample(file, row):
    assays = [key.removesuffix("-sample_ref") for key in file.metadata if key.endswith("-sample_ref")]
    return [(file.metadata[file.metadata[f"{assay}-sample_ref"]], row[f"abundance_{assay}"]) for assay in assays]


def test_samples_match_by_name_and_the_polarities_can_be_split_again(groups, custom):
    first = part("pos", {"r1": 1, "r2": 2}, "positive", sheet="file,sample,group,run order\nr1,A,wt,1\nr2,B,ko,2\n")
    second = part("neg", {"r1": 20, "r2": 10}, "negative", sheet="file,sample,group,run order\nr1,b,ko,1\nr2,A,wt,2\n")
    file = merge(first, second, "--strict")
    assert [by_sample(file, row) for row in file.features] == [[("A", "1"), ("B", "2")], [("A", "10"), ("B", "20")]]
    assert (groups(file), file.metadata["assay[1]-ms_run_ref"]) == ({"wt": [1], "ko": [2]}, "ms_run[1]|ms_run[4]")
    assert column(file.molecules, "abundance_study_variable[2]") == ["2", "20"]
    assert column(file.features, "opt_global_polarity") == ["positive", "negative"]
    assert column(file.features, "opt_global_input_file") == ["pos.mztab", "neg.mztab"]
    assert custom(file, 1) == {
        "group": "wt",
        **{f"injection sequence label ({n}.mztab)": v for n, v in (("pos", "1"), ("neg", "2"))},
    }
    assert run("convert", file.path, "--split-polarity", "-o", "again.mztab").code == 0
    assert by_sample(file, Written(Path("again_negative.mztab")).features[0]) == [("A", "10"), ("B", "20")]


@pytest.mark.parametrize(
    "sheets",
    [
        ["filename,sample,group\np1,A,wt\np2,B,ko\nn1,B,ko\nn2,A,wt\n"],
        ["filename,sample,group\np1,A,wt\np2,B,ko\n", "filename;sample\nn1.raw;B\nn2.raw;A\n"],
        ["sample,positive,negative,group\nA,p1,n2,wt\nB,p2.mzML,n1,ko\n"],
    ],
)
def test_runs_that_are_named_differently_need_a_sheet(sheets, groups):
    parts = part("pos", {"p1": 1, "p2": 2}, "positive"), part("neg", {"n1": 20, "n2": 10}, "negative")
    assert "None of its samples ('n1.mzML', 'n2.mzML') is in another file" in refused(*parts)
    file = merge(*parts, "--strict", *(f"--samples={save(f'{n}.csv', text)}" for n, text in enumerate(sheets)))
    assert by_sample(file, file.features[1]) == [("A", "10"), ("B", "20")]
    assert groups(file) == {"wt": [1], "ko": [2]}


def test_runs_that_are_numbered_alike_follow_the_column_of_their_file():
    parts = part("hilic", {"r1": 1, "r2": 2}, "positive"), part("c18", {"r1": 20, "r2": 10}, "positive")
    assert "fit several" in refused(*parts, "--samples", save("s.csv", "sample,one,two\nA,r1,r2\nB,r2,r1\n"))
    file = merge(*parts, "--samples", save("s.csv", "sample,hilic,c18\nA,r1,r2\nB,r2,r1\n"))
    assert by_sample(file, file.features[1]) == [("A", "10"), ("B", "20")]


def test_a_sample_that_one_file_lacks_is_null_there():
    parts = part("pos", {"a": 1, "b": 0}, "positive"), part("neg", {"c": 30, "a": 10}, "negative")
    file = merge(*parts)
    assert [[cell for _, cell in by_sample(file, row)] for row in file.features] == [
        ["1", "0", "null"],
        ["10", "null", "30"],
    ]
    assert column(file.molecules, "abundance_study_variable[1]") == ["0.5", "20"]
    assert "neg.mztab lacks 'b.mzML'" in file.messages
    assert "samples-unmatched" in refused(*parts, "--strict")


def test_technical_replicates_stay_apart():
    first = part("pos", {"p1": 1, "p2": 2}, "positive", sheet="file,sample\np1,A\np2,A\n")
    file = merge(
        first, part("neg", {"n1": 10, "n2": 20, "n3": 30}, "negative", sheet="file,sample\nn1,A\nn2,A\nn3,A\n")
    )
    assert [[cell for _, cell in by_sample(file, row)] for row in file.features] == [
        ["1", "2", "null"],
        ["10", "20", "30"],
    ]
    assert "replicates-paired" in file.messages


def test_groups_that_disagree_are_refused_until_a_sheet_decides(groups):
    first = part("pos", {"a": 1, "b": 2}, "positive", sheet="file,group\na,wt\nb,ko\n")
    second = part("neg", {"a": 10, "b": 20}, "negative", sheet="file,group\na,wt\nb,wt\n")
    assert "'b.mzML' is in 'ko' in pos.mztab and 'wt' in neg.mztab" in refused(first, second)
    file = merge(first, second, "--samples", "pos_sheet.csv")
    assert (groups(file), file.molecules[1]["abundance_study_variable[1]"]) == ({"wt": [1], "ko": [2]}, "10")


@pytest.mark.parametrize("version", ["2.0", "2.1"])
def test_a_file_without_a_design_follows_the_other(version, groups):
    first = part("pos", {"a": 1, "b": 2, "c": 3}, "positive")
    second = part(
        "neg", {"a": 10, "b": 20}, "negative", "--mztab-version", version, sheet="file,sample,group\na,M1,wt\nb,M2,ko\n"
    )
    file = merge(first, second)
    assert groups(file) == {"wt": [1], "ko": [2], "ungrouped": [3]}
    assert [file.molecules[0][f"abundance_study_variable[{n}]"] for n in (1, 2, 3)] == ["1", "2", "3"]
    assert (file.metadata["sample[1]"], file.metadata["mzTab-version"]) == ("M1", f"{version}.0-M")


def test_units_and_attributes_that_differ_are_kept_for_each_file(custom):
    first = part("pos", {"a": 1}, "positive", sheet="file,sex\na,f\n")
    file = merge(first, part("neg", {"a": 10}, "negative", measure="height", sheet="file,sex\na,m\n"))
    assert column(file.features, "opt_global_quantification_unit") == [
        "MS1 feature area",
        "MS1 feature maximum intensity",
    ]
    assert custom(file, 1) == {"sex (pos.mztab)": "f", "sex (neg.mztab)": "m"}
    assert all(f"warning [{code}]" in file.messages for code in ("declarations-differ", "samples-differ"))


def test_scores_databases_links_and_columns_of_other_programs():
    first = tomztab.convert(save("one.mztab", sound_file())).study
    second = tomztab.convert("one.mztab").study
    second.metadata.confidence_measures[0] = second.metadata.confidence_measures[0].user("another score")
    second.molecules["best_id_confidence_measure"] = None
    for database in second.metadata.databases:
        database.version = "99"
    for each in second.metadata.runs:
        each.location = each.location.replace(".mzML", "_again.mzML")
    second.features["opt_ms_run[1]_height"] = "5"
    tomztab.write(second, "two.mztab")
    merge("one.mztab", "two.mztab")
    both, rows, runs = tomztab.read("both.mztab"), len(first.evidence), len(first.metadata.runs)

    assert np.array_equal(both.evidence_scores[:rows, 0], both.evidence_scores[rows:, -1], equal_nan=True)
    assert np.isnan(both.evidence_scores[rows:, 0]).all()
    versions = {database.prefix: database.version for database in both.metadata.databases}
    prefixes = both.evidence["database_identifier"].str.partition(":")[0].dropna()
    assert [versions[prefix] == "99" for prefix in prefixes] == [False] * rows + [True] * rows
    later = both.links[(both.links["SME_ID"] > rows).fillna(False)]
    assert (later["run"] - runs).tolist() == first.links["run"][first.links["SME_ID"].notna()].tolist()
    assert both.features[f"opt_ms_run[{runs + 1}]_height"].notna().tolist() == [False] * len(first.features) + [
        True
    ] * len(first.features)
    assert both.evidence["evidence_input_id"].nunique() == 2 * first.evidence["evidence_input_id"].nunique()
    assert np.array_equal(both.variable_averages, np.vstack([first.variable_averages] * 2), equal_nan=True)


def test_runs_with_one_hash_are_shared_and_their_links_resolve():
    spectra = ("--spectra", EXAMPLE / "mzml")
    first = convert(EXAMPLE / "features.csv", *spectra, output="a.mztab")
    convert(EXAMPLE / "features.csv", *spectra, "--only-with-evidence", output="b.mztab")
    file = merge("a.mztab", "b.mztab")
    assert (file.metadata["assay[9]-ms_run_ref"], "ms_run[10]-location" in file.metadata) == ("ms_run[9]", False)
    assert column(file.evidence, "spectra_ref") == column(first.evidence, "spectra_ref") * 2
    assert run("validate", file.path, *spectra).code == 0


def test_a_merged_file_can_be_merged_again_and_the_library_agrees():
    parts = [part(name, {"a": area}, sign) for name, area, sign in (("x", 1, "pos"), ("y", 2, "neg"), ("z", 3, "pos"))]
    file = merge(merge(*parts[:2], output="xy.mztab").path, parts[2])
    assert column(file.features, "opt_global_input_file") == ["x.mztab", "y.mztab", "z.mztab"]
    assert column(file.features, "opt_global_polarity") == ["positive", "negative", "positive"]
    assert tomztab.merge(["xy.mztab", "z.mztab"], "library.mztab").counts()["features"] == 3
    assert Path("library.mztab").read_text("utf-8") == file.text


def test_mistakes():
    first, second = part("pos", {"a": 1}, "positive"), part("neg", {"a": 2}, "negative")
    assert "at least two" in refused(first, code=2)
    assert "same content" in refused(first, save("copy.mztab", first.read_bytes()), code=2)
    assert "pos.csv: This is not mzTab-M" in refused(first, "pos.csv")
    assert "No row of the sheet" in refused(first, second, "--samples", save("s.csv", "file,sample\nx,M1\n"))
    assert "tomztab export" in run("merge", first, second, "-o", "both.xlsx").err
    assert "also an input" in run("merge", first, second, "-o", second).err
