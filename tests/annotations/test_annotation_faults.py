"""An annotation file that is cut off, or read under another locale, never gives a wrong identification."""

from pathlib import Path

import pytest

from support import EXAMPLE
from support.running import OTHER_LOCALE, convert, run, run_process, save
from support.written import Written

TABLE = EXAMPLE / "features.csv"
FILES = sorted((EXAMPLE / "annotations").iterdir())


def identifications(file):
    return {(row["evidence_input_id"].split(";")[0], row["chemical_name"], row["smiles"]) for row in file.evidence}


@pytest.mark.parametrize("name", ["gnps_library_hits.tsv", "structure_identifications.tsv"])
def test_a_file_that_is_cut_off_gives_no_identification_that_the_whole_file_lacks(name):
    content = (EXAMPLE / "annotations" / name).read_bytes()
    whole = identifications(convert(TABLE, "--annotations", save(name, content)))
    last_row, refused = content.rstrip().rindex(b"\n"), 0
    for end in [*range(last_row + 2, len(content), 40), *range(len(content) - 4, len(content))]:
        result = run("convert", TABLE, "--annotations", save(name, content[:end]), "-o", f"{end}.mztab")
        if result.code:
            refused += 1
            assert "cut off" in result.err or "annotations-mismatch" in result.err  # the last cell is the id
            assert not Path(f"{end}.mztab").exists()
        else:
            assert identifications(Written(Path(f"{end}.mztab"))) <= whole
    assert refused


def test_locale_time_zone_and_hash_seed_change_nothing():
    sheet = save("sheet.csv", "id,name,level\n16,\u0130sopropyl-\u03b2-alanine,1\n")
    arguments = [TABLE, *(f"--annotations={path}" for path in (*FILES, sheet))]
    here = convert(*arguments, output="here.mztab")
    assert "\u0130sopropyl-\u03b2-alanine" in {row["chemical_name"] for row in here.evidence}
    assert run_process("convert", *arguments, "-o", "there.mztab", env=OTHER_LOCALE).code == 0
    assert Path("here.mztab").read_bytes() == Path("there.mztab").read_bytes()
