"""The traps of pyOpenMS, damaged files, and the other ways in which a file is saved."""

import gzip
import random
import sys
import tempfile
from pathlib import Path

import pytest

from support import TESTDATA
from support.running import convert, refusal, run, run_process, save
from support.written import column
from synthetic.openms import consensus_map, element, feature, feature_map, handle, hit, identification, search_run
from tomztab.base import limits

NAME = "β-Alanine 2′ é 茶"
FOUND = identification(hit(["EX:1"], [NAME], "C3H7NO2"))
UNDAMAGED = feature_map([feature(1, FOUND, intensity=17.5, meta={"note": NAME}), feature(2)], search_run(), "é/肝.mzML")


def refused(text):
    return refusal(save("map.featureXML", text), "--from", "openms")


def stand_in_library(monkeypatch, code):
    """The loading process imports this in place of pyOpenMS."""
    monkeypatch.syspath_prepend(save("library/pyopenms.py", code).parent.absolute())


def test_the_root_element_chooses_the_loader_whatever_the_name():
    path = save("linked.featureXML", consensus_map({0: "a", 1: "b"}, [element(1, [handle(1, 5)])]))
    assert convert(path, "--polarity", "positive").features[0]["abundance_assay[2]"] == "5"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("<mzML></mzML>", "its root element is <mzML>"),
        ("", "no root element"),
        ("<x:featureMap xmlns:x='a'></x:featureMap>", "not one <featureMap>"),
        (UNDAMAGED.replace(">17.5<", ">abc<"), "line 14: <intensity> holds 'abc', which is not a number"),
        (UNDAMAGED.replace(">17.5<", ">17,5<"), "holds '17,5'"),
        (UNDAMAGED.replace(">17.5<", "><"), "holds ''"),
        (UNDAMAGED.replace(">17.5<", ">1e999<"), "<intensity> holds '1e999'"),
        (UNDAMAGED.replace(">120.5<", ">1e999<"), "<position> holds '1e999'"),
        (UNDAMAGED.replace(">120.5<", ">12 0<"), "<position> holds '12 0'"),
        (UNDAMAGED.replace("<charge>0<", "<charge>99999999999<"), "not a charge"),
        (UNDAMAGED.replace("<intensity>17.5</intensity>", ""), "line 11: A <feature> needs"),
        (UNDAMAGED.replace('<position dim="1"', '<position dim="7"'), "A <feature> needs"),
        (UNDAMAGED.replace("<charge>", "<intensity>3</intensity><charge>"), "repeated or misplaced"),
        (UNDAMAGED.replace('value="1.0"', 'value="one"'), "Could not convert"),
        (UNDAMAGED.replace("</charge>", "</charg>"), "line 18: The XML is damaged: mismatched tag"),
        (feature_map([feature(1)], search_run() * 2), "Two <IdentificationRun> elements have the same id"),
        (UNDAMAGED[:-400], "cut off"),
        (gzip.compress(UNDAMAGED.encode())[:-40], "cut off"),
        (feature_map([]), "no features"),
        (feature_map([feature(1), feature(2, mz=0)]), "'f_2' has no m/z"),
        (feature_map([feature(1, f"<subordinate>{feature(2)}</subordinate>", mz=0)]), "subordinate features"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 70 else "",
)
def test_a_refusal_names_its_cause(text, cause):
    assert cause in refused(text)


def test_a_database_is_refused_with_what_to_write_instead():
    assert "featureXML or consensusXML instead" in refusal(save("result.oms", b"SQLite format 3\0" + bytes(100)))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("before", ["", "<!-- a -->", "<?note <!-- ?>"])
def test_a_document_type_is_refused_before_it_is_parsed(monkeypatch, before, encoding):
    stand_in_library(monkeypatch, "raise SystemExit('the library was reached')")
    secret = save("secret.txt", "17").absolute().as_uri()
    declaration = f'{before}<!DOCTYPE featureMap [<!ENTITY e SYSTEM "{secret}">]>\n<featureMap'
    text = UNDAMAGED.replace("<featureMap", declaration).replace(">17.5<", ">&e;<")
    assert "line 2: The file has a document type declaration" in refused(text.encode(encoding))


def test_depth_is_limited():
    def nested(depth):  # below featureMap, featureList and feature
        return feature_map([feature(1, "<a>" * (depth - 3) + "</a>" * (depth - 3))])

    assert f"nested more than {limits.XML_DEPTH} deep" in refused(nested(limits.XML_DEPTH + 1))
    assert len(convert(save("deep.xml", nested(limits.XML_DEPTH)), "--polarity", "positive").features) == 1


def test_gzip_expansion_is_limited():
    blank_lines = gzip.compress((b" " * 1023 + b"\n") * 1024)
    assert "expands more than" in refused(gzip.compress(b"<featureMap>") + blank_lines * 2000)


def test_a_crash_of_the_library_is_a_clean_error(monkeypatch):
    stand_in_library(monkeypatch, "import os, signal; os.kill(os.getpid(), signal.SIGTERM)")
    assert "pyOpenMS cannot load the file: it ended with code" in refused(UNDAMAGED)


def test_a_library_that_hangs_is_stopped(monkeypatch):
    stand_in_library(monkeypatch, "import threading; threading.Event().wait()")
    monkeypatch.setattr(limits, "LOAD_SECONDS", 0.2)
    assert "pyOpenMS has not loaded the file" in refused(UNDAMAGED)


def test_a_library_that_is_missing_or_does_not_load_is_named(monkeypatch):
    stand_in_library(monkeypatch, "raise ImportError('no libOpenMS')")
    assert "needs pyOpenMS, and it does not load (no libOpenMS)" in refused(UNDAMAGED)
    monkeypatch.setitem(sys.modules, "pyopenms", None)
    assert "it is not installed. Run `pip install pyopenms`" in refused(UNDAMAGED)


def test_other_sources_do_not_import_the_library():
    table = TESTDATA / "example" / "features.csv"
    done = run_process("convert", table, "--polarity", "positive", "-o", "-", env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert done.code == 0
    assert "tomztab.plugin" in done.err
    assert "pyopenms" not in done.err


def test_the_library_prints_nothing(capfd):
    unknown_version = UNDAMAGED.replace('version="1.9"', 'version="9.9"').replace('ref="PI_0"', 'ref="PI_9"')
    convert(save("map.featureXML", unknown_version))
    refused(UNDAMAGED.replace("</charge>", "</charg>"))
    assert capfd.readouterr() == ("", "")


def test_the_temporary_copy_is_removed_and_its_folder_may_have_any_name(monkeypatch):
    folder = Path("tëmp 茶").absolute()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    assert "TMPDIR" in refused(UNDAMAGED)
    folder.mkdir()
    assert len(convert(save("données/试样.featureXML", UNDAMAGED)).features) == 2
    refused(UNDAMAGED[:-400])
    assert not list(folder.iterdir())


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows has a code page and 8.3 names")
def test_a_temporary_folder_that_has_no_plain_name(monkeypatch):
    folder = Path("茶 чай شاي").absolute()
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.setattr("ctypes.windll.kernel32.GetShortPathNameW", lambda *_: 0)
    assert "Name a folder with plain letters in the variable TMPDIR" in refused(UNDAMAGED)


def test_nan_is_not_an_abundance():
    file = convert(save("map.featureXML", UNDAMAGED.replace(">17.5<", ">nan<")))
    assert column(file.features, "abundance_assay[1]") == ["null", "1000"]
    assert "intensity-not-a-number" in file.messages


FORMS = {
    "as OpenMS writes it": UNDAMAGED.encode(),
    "rewritten by a second tool": UNDAMAGED.encode().decode("latin-1").encode(),
    "gzip": gzip.compress(UNDAMAGED.encode()),
    "UTF-16 and CRLF": UNDAMAGED.replace("ISO-8859-1", "UTF-16").replace("\n", "\r\n").encode("utf-16"),
    "declared code page": UNDAMAGED.replace("ISO-8859-1", "GBK").encode("gbk"),
    "references, one line": UNDAMAGED.replace("\n", "")
    .replace('"', "'")
    .encode("latin-1", "xmlcharrefreplace")
    .replace(b"\xe9", b"&#xE9;"),
    "comments and an old model": UNDAMAGED.replace(
        "</charge>", f'</charge><!-- {feature(9)} --><model name="a"><param name="MZ" value="b"/></model>'
    ).encode("utf-8-sig"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_text_under_any_locale(form, monkeypatch):
    monkeypatch.setenv("LC_ALL", "C")
    file = convert(save("map.featureXML", FORMS[form]))
    assert column(file.evidence, "chemical_name") == [NAME]
    assert column(file.features, "opt_global_note") == [NAME, "null"]
    assert column(file.features, "abundance_assay[1]") == ["17.5", "1000"]
    assert file.metadata["assay[1]"] == "肝"


@pytest.mark.parametrize("sample", ["run_1.featureXML", "linked.consensusXML"])
def test_mutants_give_a_file_or_a_clean_error(sample):
    rng, lines = random.Random(sample), (TESTDATA / "sources" / "openms" / sample).read_text().splitlines()
    for _ in range(5):
        mutant = lines.copy()
        mutant.insert(rng.randrange(2, len(lines)), mutant.pop(rng.randrange(2, len(lines))))
        result = run("convert", save(sample, "\n".join(mutant)), "--polarity", "positive", "-o", "out.mztab")
        assert result.code == 0 or "[bad-" in result.err or "[adduct-groups]" in result.err, result.err
