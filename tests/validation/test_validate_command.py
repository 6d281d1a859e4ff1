import gzip
import json

import pytest

import tomztab
from support import EXAMPLE, ROOT
from support.running import convert, run, run_process, save
from synthetic.mztabm import sound_file
from tomztab.validation.codes_page import codes_page


def findings(*arguments):
    return {
        each["code"]: each for each in json.loads(run("validate", *arguments, "--json").out)["files"][0]["findings"]
    }


def test_only_strict_fails_on_a_warning(edited):
    path = edited("\t300\t", "\t3e2\t")
    assert run_process("validate", path).code == 0
    strict = run("validate", path, "--strict")
    assert strict.code == 1
    assert "in.mztab: fails --strict (1 warning, 1 note)" in strict.out
    assert "SMF abundance_assay[1]: '3e2'" in strict.out


def test_all_findings_come_in_one_run_grouped_by_code(edited):
    found = findings(
        edited(
            "\t300\t500",
            "\t3e2\t5e2",
            "\t810.25\t0\tnull\nSMF",
            "\t8.1e2\t0\tnull\nSMF",
            "11|12",
            "11|99",
            "MTD\ttitle",
            "#",
        )
    )
    line = (
        sound_file().split("\n").index(next(line for line in sound_file().split("\n") if line.startswith("SMF\t12")))
        + 1
    )
    assert list(found)[:3] == ["unknown-prefix", "dangling-reference", "exponent"]
    assert found["exponent"] | {"examples": []} == {
        "code": "exponent",
        "level": "warning",
        "message": "A number has an exponent, which the specification forbids.",
        "count": 3,
        "lines": [line, line + 1],
        "section": "6.4.11",
        "remedy": "Write plain decimals.",
        "examples": [],
    }
    assert found["vocabulary-unchecked"]["examples"] == ["NCBITAXON, OBI"]


def test_a_file_that_was_not_read_fails_and_the_others_go_on(edited):
    cut = save("cut.mztab.gz", gzip.compress(sound_file().encode())[:-30])
    result = run(
        "validate", "absent.mztab", save("empty.mztab", ""), cut, save("binary", bytes(range(256))), edited(), "--json"
    )
    files = json.loads(result.out)["files"]
    assert result.code == 1
    assert [file["valid"] for file in files] == [False, False, False, False, True]
    assert [file["findings"][0]["code"] for file in files[:4]] == [
        "unreadable",
        "not-mztab-m",
        "damaged-gzip",
        "not-mztab-m",
    ]


def test_the_result_gives_the_study_unless_it_is_unreadable(edited):
    assert tomztab.validate(edited()).study == tomztab.read(edited())
    damaged = tomztab.validate(edited("\t300\t500\tnull", "\t500"))
    assert damaged.study is None
    assert [finding.code for finding in damaged.findings if finding.level != "info"] == ["row-length"]


def test_a_missing_key_is_named_by_the_files_own_index():
    path = save("in.mztab", sound_file().replace("MTD\tassay[2]\tfasted 1\n", "").replace("assay[2]", "assay[9]"))
    assert findings(path)["missing-declaration"]["examples"] == ["assay[9]"]


def test_a_broken_link_is_an_error_on_its_line():
    spectra = ["--spectra", EXAMPLE / "mzml"]
    lines = convert(EXAMPLE / "features.csv", *spectra).text.split("\n")
    assert run("validate", "out.mztab", "--strict", *spectra).code == 0
    row = next(row for row, line in enumerate(lines) if line.startswith("SME") and "scan=" in line)
    lines[row] = lines[row].replace("scan=", "scan=999", 1)
    broken = findings(save("broken.mztab", "\n".join(lines)), *spectra)["link-missing"]
    assert (broken["level"], broken["lines"]) == ("error", [row + 1])


def test_for_says_whether_a_program_loads_the_file(edited):
    result = run("validate", edited(), "--for", "jmztab", "--for", "gnps")
    assert result.code == 1
    assert "jmztab will load it" in result.out
    assert "gnps will NOT load it" in result.out
    assert run("validate", edited(), "--for", "excel").code == 2


@pytest.mark.parametrize(
    "changes",
    [
        ("MS:1000073, electrospray ionization", "MS:1000389, electron ionization"),
        ("\tnull\t[M+Na]+\tnull", "\tnull\t[M]+\tnull"),
        ("\t[M+Na]+\tnull\t", "\t[M+Na]+\t[, , 13C, ]\t"),
    ],
    ids=["electron ionisation", "bare molecular ion", "isotopomer"],
)
def test_an_mz_that_need_not_be_the_formulas_is_no_mismatch(edited, changes):
    assert "mz-mismatch" in findings(edited("\t136.0482\t", "\t73.047\t"))
    assert "mz-mismatch" not in findings(edited("\t136.0482\t", "\t73.047\t", *changes))


def test_the_page_of_codes_is_current():
    assert (ROOT / "docs" / "validation-codes.md").read_text(encoding="utf-8") == codes_page()
