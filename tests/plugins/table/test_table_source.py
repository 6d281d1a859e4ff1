import json
from pathlib import Path

import pytest

from support import EXAMPLE, TESTDATA
from support.running import convert, refusal, run, save
from support.written import column

SAMPLE = TESTDATA / "table" / "features.csv"
SMALL = "key,mass,time,from,to,z,a,b,note\nx,100.5,2,1.5,2.5,2,10,,fine\ny,200.25,3,2.5,3.5,1,0,40,\n"


def options(**settings):
    return ["--from", "table", *(word for name, value in settings.items() for word in ("-O", f"{name}={value}"))]


ALL_NAMED = options(
    mz="m/z",
    rt="RT [min]",
    id="Feature",
    name="Compound",
    formula="Formula",
    adduct="Ion",
    samples="Area: (?P<name>.+)",
)


def small(*flags, text=SMALL, **settings):
    named = options(**{"mz": "mass", "samples": "a|b"} | settings)
    return [save("small.csv", text), *named, "--polarity", "positive", *flags]


def test_every_named_column_reaches_its_place():
    written = convert(SAMPLE, *ALL_NAMED, "--summary", "summary.json")
    betaine = written.features[6]
    assert (betaine["opt_global_source_id"], betaine["exp_mass_to_charge"]) == ("F007", "118.08611")
    assert (betaine["retention_time_in_seconds"], betaine["adduct_ion"]) == ("49.86", "[M+H]+")
    assert (betaine["abundance_assay[2]"], betaine["opt_global_Remark"]) == ("2748000", "has MS2")
    assert written.metadata["assay[2]"] == "control_1"
    assert "positive scan" in written.metadata["ms_run[1]-scan_polarity[1]"]
    assert column(written.evidence, "chemical_name") == ["Betaine", "Creatinine"]
    assert written.evidence[0]["chemical_formula"] == "C5H11NO2"
    assert float(written.evidence[0]["theoretical_mass_to_charge"]) == pytest.approx(118.08626, abs=1e-5)
    assert set(column(written.molecules, "reliability")) == {"4"}
    assert {each["fate"] for each in json.loads(Path("summary.json").read_text())["columns"]} == {"mapped", "carried"}


def test_its_samples_pair_with_runs_and_a_sheet():
    written = convert(SAMPLE, *ALL_NAMED, "--spectra", EXAMPLE / "mzml", "--samples", EXAMPLE / "samples.tsv")
    assert "scan=" in written.features[6]["opt_global_spectra_ref"]
    assert {written.metadata[f"study_variable[{n}]"] for n in (1, 2, 3)} == {"qc", "control", "treated"}


def test_bounds_charge_software_zero_and_missing():
    named = {"rt": "time", "rt_start": "from", "rt_end": "to", "charge": "z", "software": "Peaky 2.1"}
    written = convert(*small("--rt-unit", "minutes", **named))
    first, second = written.features
    assert [first[f"retention_time_in_seconds{end}"] for end in ("", "_start", "_end")] == ["120", "90", "150"]
    assert (first["charge"], first["abundance_assay[2]"], second["abundance_assay[1]"]) == ("2", "null", "0")
    assert "Peaky 2.1" in written.metadata["software[1]"]
    assert not written.evidence


@pytest.mark.parametrize(
    ("name", "seconds"), [("RT (min)", "120"), ("rt_minutes", "120"), ("RT [s]", "2"), ("rt.sec", "2")]
)
def test_the_columns_name_may_state_the_unit(name, seconds):
    written = convert(*small(text=SMALL.replace("time", name), rt=name))
    assert written.features[0]["retention_time_in_seconds"] == seconds


@pytest.mark.parametrize("name", ["time", "rt_min", "second column RT"])
def test_the_unit_is_never_guessed(name):
    assert "--rt-unit" in refusal(*small(text=SMALL.replace("time", name), rt=name))


def test_a_unit_against_the_columns_name_warns():
    written = convert(*small("--rt-unit", "seconds", text=SMALL.replace("time", "t (min)"), rt="t (min)"))
    assert "rt-unit-contradicted" in written.messages
    assert written.features[0]["retention_time_in_seconds"] == "2"


def test_a_pattern_for_everything_spares_the_named_columns_and_row_names():
    written = convert(*small(text=",mass,a,b\n7,100.5,1,2\n", samples=".*"))
    assert [value for key, value in written.metadata.items() if key in ("assay[1]", "assay[2]", "assay[3]")] == [
        "a",
        "b",
    ]


def test_a_column_by_its_number():
    text = ",mass,mass,a\nrow,100.5,99.5,1\n"
    assert "-O mz=#2 or -O mz=#3" in refusal(*small(text=text))
    feature = convert(*small(text=text, mz="#3", id="#1")).features[0]
    assert (feature["opt_global_source_id"], feature["exp_mass_to_charge"]) == ("row", "99.5")


def test_unknown_is_not_a_name_and_a_formula_alone_is_a_candidate():
    text = "mass,what,sum,a\n100.5,Unknown,,1\n181.07,,C6H12O6,2\n"
    written = convert(*small(text=text, name="what", formula="sum"))
    assert [(row["chemical_name"], row["chemical_formula"]) for row in written.evidence] == [("null", "C6H12O6")]


def test_a_spreadsheets_form_gives_the_same_result():
    resaved = "\ufeffMy results;;\r\n" + SMALL.replace(",", ";").replace(".", ",").replace("\n", "\r\n").replace(
        "mass", "MASS"
    )
    assert convert(*small(text=resaved)).results() == convert(*small()).results()


@pytest.mark.parametrize(
    ("settings", "code", "words"),
    [
        ({"mz": ""}, 2, "needs -O mz"),
        ({"samples": "*.mzML"}, 2, "Write .* for any text"),
        ({"samples": "c.*"}, 1, "matches none of the columns 'key'"),
        ({"mz": "mas"}, 1, "Did you mean 'mass'?"),
        ({"id": "#10"}, 1, "no column '#10', which -O id names"),
        ({"samples": "a|note"}, 1, "line 2, column 'note': 'fine' is not a number"),
    ],
)
def test_a_mistake_is_named(settings, code, words):
    assert words in refusal(*small(**settings), code=code)


def test_its_options_are_listed():
    assert "-O samples=" in run("sources", "table").out


def test_text_that_names_no_compound_is_kept_but_is_no_name():
    texts = ["Betaine", "Unknown 12", "-", "C5H11NO2", "M118T72", "n.d."]
    table = save("t.csv", "mz,name,formula,a\n" + "".join(f"118.0863,{text},-,1\n" for text in texts))
    file = convert(table, *options(mz="mz", name="name", formula="formula", samples="a"), "--polarity", "positive")
    assert column(file.evidence, "chemical_name") == ["Betaine"]
    assert column(file.features, "opt_global_source_name") == ["null", *texts[1:]]


@pytest.mark.parametrize(("pattern", "expected"), [(".+", ["a", "b"]), ("a|b|max", ["a", "b", "max"])])
def test_statistics_are_samples_only_if_spelt_out(pattern, expected):
    table = save("t.csv", "mz,a,b,pvalue,log2FC,npeaks,max\n100.5,5,6,0.1,1,2,6\n")
    file = convert(table, *options(mz="mz", samples=pattern), "--polarity", "positive")
    assert [value for key, value in file.metadata.items() if key.startswith("assay") and key[-1] == "]"] == expected
    assert file.features[0]["opt_global_pvalue"] == "0.1"


def test_a_long_table_is_refused():
    table = save("t.csv", "mz,sample,area\n100.5,a,5\n100.5,b,6\n200.5,a,7\n200.5,b,8\n")
    assert "long-table" in refusal(table, *options(mz="mz", samples="area"), "--polarity", "positive")
