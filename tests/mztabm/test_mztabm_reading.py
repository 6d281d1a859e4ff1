import gzip
import shutil
from pathlib import Path

import numpy as np
import pytest

import tomztab
from support.running import save
from synthetic.mztabm import sound_file
from tomztab.model.columns import is_not_calculable
from tomztab.model.vocabulary import Param
from tomztab.mztabm.metadata_lines import is_absent, keyed_holders
from tomztab.mztabm.schema import key_shape

RELEASED = Path(__file__).parent / "released"


def test_tables_and_matrices_hold_the_files_values(edited):
    study = tomztab.read(edited())
    assert study.molecules["chemical_name"].tolist() == [["Creatinine"], ["Betaine", "Valine"], []]
    assert study.molecules["SMF_ID_REFS"].tolist() == [[11, 12], [13], [14]]
    assert study.features["charge"].tolist() == [1, 1, 1, 2]
    assert study.features["isotopomer"][3] == Param.term("MS:1002957", "isotopomer MS peak", "13C")
    assert study.features["opt_assay[2]_width"].fillna("").tolist() == ["3.5", "", "", ""]
    assert study.feature_abundances[:3].tolist() == [[1200.5, 2100], [300, 500], [810.25, 0]]
    assert np.isnan(study.feature_abundances[3]).all()
    assert is_not_calculable(study.feature_abundances[3]).tolist() == [False, True]
    assert study.evidence_scores.tolist() == [[0.91], [0.62], [0.6]]
    assert study.links[["SME_ID", "run", "spectrum"]].to_numpy().tolist()[:2] == [
        [21, 0, "scan=31"],
        [21, 1, "scan=33"],
    ]


@pytest.mark.parametrize("version", ["2.0", "2.1"])
def test_every_key_is_read_and_written_as_it_was(edited, version):
    path = edited(
        "MTD\tsmall_molecule-q", "MTD\tderivatization_agent[1]\t[, , MSTFA, ]\nMTD\tsmall_molecule-q", version=version
    )
    study = tomztab.read(path)
    keys = [(key_shape(label), getattr(holder, key.attribute)) for label, key, holder in keyed_holders(study.metadata)]
    assert {shape for shape, _ in keys} - {shape for shape, value in keys if not is_absent(value)} == {"assay-custom"}
    assert tomztab.write(study, "out.mztab") == []
    assert Path("out.mztab").read_bytes() == path.read_bytes()


def _quoted(text):
    cells = [line.split("\t") for line in text.split("\n")]
    return "\n".join("\t".join('"' + cell.replace('"', '""') + '"' for cell in line) for line in cells)


SAVED = {
    "gzip": lambda text: gzip.compress(text.encode()),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "BOM": lambda text: "\ufeff" + text,
    "UTF-16": lambda text: text.encode("utf-16"),
    "padded": lambda text: "\n".join(line + "\t" * (30 - line.count("\t")) for line in text.split("\n")),
    "quoted": _quoted,
    "blanks": lambda text: text.replace("|", " | ").replace("\t", " \t "),
    "release candidate": lambda text: text.replace("]-uri", "]-url").replace("SEH", "SHE"),
    "exponents": lambda text: text.replace("\t2100", "\t2.1E+03").replace("\t61.5", "\t+615e-1"),
    "decimal commas": lambda text: text.replace("1200.5", "1200,5").replace("114.0663", "114,0663"),
    "lower-case nan": lambda text: text.replace("NaN", "nan"),
    "null lists": lambda text: text.replace("NO2\tnull\tnull\tBetaine|", "NO2\tnull|null\tnull|null\tBetaine|"),
    "gaps in the indices": lambda text: text.replace("assay[2]", "assay[7]").replace("ms_run[1]", "ms_run[0]"),
    "no last line end": lambda text: text.rstrip(),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_saved_form_reads_as_the_clean_file(edited, form):
    assert tomztab.read(save("other.mztab", SAVED[form](sound_file()))) == tomztab.read(edited())


def test_numbered_columns_are_matched_by_index_not_position(edited):
    study = tomztab.read(
        edited("_end\tabundance_assay[1]\tabundance_assay[2]", "_end\tabundance_assay[2]\tabundance_assay[1]")
    )
    assert study.feature_abundances[0].tolist() == [2100, 1200.5]


def test_older_drafts_link_groups_the_other_way_and_spell_keys_in_the_singular(edited):
    older = edited(
        *("MTD\tstudy_variable_group[1]-study_variable_refs\tstudy_variable[1]|study_variable[2]\n", ""),
        *("-parameters\t[, , plate, A]|", "-parameter[1]\t[, , plate, A]\nMTD\tassay[1]-parameter[2]\t"),
        *("-protocol_refs", "-protocol_ref"),
        version="2.1",
        name="older.mztab",
    )
    assert tomztab.read(older) == tomztab.read(edited(version="2.1"))


def test_ids_that_are_no_small_integers_keep_their_references(edited):
    study = tomztab.read(
        edited("11|12", "f_1|18446744073709551615", "SMF\t11", "SMF\tf_1", "SMF\t12", "SMF\t18446744073709551615")
    )
    assert study.features["opt_global_source_id"].tolist() == ["f_1", "18446744073709551615", "13", "14"]
    assert [rows.tolist() for rows in study.molecule_features()] == [[0, 0, 1, 2], [0, 1, 2, 3]]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "it is empty"),
        ("id,mz\n1,100\n", "no line 'MTD<tab>mzTab-version'"),
        ("MTD\tmzTab-version\t1.0.0\n", "its version is '1.0.0'"),
        (sound_file().replace("\t", ";"), "not separated by tabs"),
        (sound_file()[:-40], r"line \d+: A row has more or fewer cells"),
    ],
    ids=["empty", "table", "mzTab 1.0", "semicolons", "cut off"],
)
def test_what_cannot_be_read_is_refused_with_its_cause(content, words):
    with pytest.raises(tomztab.TomztabError, match=words):
        tomztab.read(save("in.mztab", content))


@pytest.mark.parametrize("name", sorted(path.name for path in RELEASED.glob("*.mztab")))
def test_files_that_a_release_wrote_still_open_whole(name):
    """Never regenerate these files: they represent those that users have stored."""
    path = shutil.copy(RELEASED / name, name)
    result = tomztab.validate(path, strict=True)
    assert result.valid
    assert result.study.features["opt_global_source_id"].tolist() == ["11", "12", "13", "14"]
    assert set(result.study.links["origin"]) == {"stored"}
    tomztab.write(result.study, "again.mztab")
    assert Path("again.mztab").read_bytes() == Path(path).read_bytes()


def test_what_a_release_kept_in_comments_is_still_restored():
    study = tomztab.convert(RELEASED / "0.1.0-2.0-from-2.1.mztab", mztab_version="2.1").study
    assert study.metadata.protocols[0].description == "Cold methanol, twice"
    wide = tomztab.read(RELEASED / "0.1.0-2.0-packed.mztab")
    assert wide.features["opt_global_c89"].tolist() == ["89"] * 4
    assert wide.metadata.feature_column_units["opt_assay[2]_width"].name == "second"
