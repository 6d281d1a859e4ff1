"""Every value of the source is found again: a cell among the rows made from its row, a key's value in the metadata."""

import json
import re
from collections import Counter
from pathlib import Path
from urllib.parse import unquote

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support import ROOT
from support.running import convert, run, save
from synthetic import mztab1

CORPUS = ROOT.parent / "shared/corpus/mztab1"
HEADERS = {"SMH": "SML", "SFH": "SMF", "SEH": "SME"}


def parse(text):
    """Metadata values and comments, and each table's rows without their nulls."""
    values, headers, rows = [], {}, []
    for line in text.splitlines():
        prefix, *cells = (cell.strip().strip('"') for cell in line.split("\t"))
        if prefix in ("MTD", "COM"):
            values += [cell for cell in cells[prefix == "MTD" :] if cell not in ("", "null")]
        elif prefix in HEADERS:
            headers[HEADERS[prefix]] = cells
        elif prefix in headers:
            row = dict(zip(headers[prefix], cells, strict=False))
            rows.append((prefix, {name: cell for name, cell in row.items() if cell not in ("", "null")}))
    return values, rows


def plain(text):
    """Without what the rules change in spelling only."""
    text = re.sub(r"^\[MS, ?MS(?::\d+)?,(?= ?(?:ms level|Mascot MGF|multiple peak))", "[", text)  # accession filled in
    text = re.sub(r"^file:|NEWT|NCBITaxon", "", unquote(text).replace("\\", "/").replace("ms_file", "ms_run"))
    return re.sub(r"""[\s"',|:/]""", "", text).casefold()


def spellings(cell):
    """The forms under which a cell or an item of it counts as found."""
    forms = {plain(cell), plain(re.sub(r"\]1([+-])", r"]\1", cell))}
    if re.fullmatch(r"[+-]?[\d.]+(?:[eE][+-]?\d+)?", cell) and cell.count(".") < 2:
        forms.add(float(f"{float(cell):.13g}"))
    if re.fullmatch(r"(?:[A-Z][a-z]?\d*)+", cell):
        atoms = Counter()
        for atom, count in re.findall(r"([A-Z][a-z]?)(\d*)", cell):
            atoms[atom] += int(count or 1)
        forms.add(frozenset(atoms.items()))
    return forms


def descendants(file, prefix, number, row):
    """The output's rows that stem from one source row."""
    if f"{prefix}_ID" in row:
        made = {"SML": file.molecules, "SMF": file.features, "SME": file.evidence}[prefix]
        return [each for each in made if each[f"{prefix}_ID"] == row[f"{prefix}_ID"]]
    (molecule,) = (each for each in file.molecules if str(number) in each["opt_global_source_rows"].split("|"))
    features = [each for each in file.features if each["SMF_ID"] == molecule["SMF_ID_REFS"]]
    return [molecule, *features, *(each for each in file.evidence if each["opt_global_source_rows"] == str(number))]


def held_by(rows):
    cells = [cell for row in rows for name, cell in row.items() if name != "opt_global_source_rows"]
    items = [item for cell in cells for item in cell.split("|")]
    accessions = [item.partition(":")[2] for item in items]
    return set().union(*map(spellings, {*cells, *items, *accessions}))


def is_found(name, cell, held, declared, in_minutes):
    if name in ("database", "database_version") and plain(cell) in declared:
        return True
    if "score" in name and (scores := re.findall(r"\[[^,]*,[^,]*,([^,]+),\s*([\d.]+)\]", cell)):
        return all(plain(measure) in declared and spellings(value) & held for measure, value in scores)
    if name == "retention_time" and in_minutes and "|" not in cell:
        cell = str(float(cell) * 60)
    cell = cell.removeprefix("-") if name == "charge" else cell
    return bool(spellings(cell) & held) or all(spellings(item.strip()) & held for item in cell.split("|"))


def unpacked(row):
    packed = row.pop("opt_global_packed", "null")
    return row | (json.loads(packed) if packed != "null" else {})


def lost_values(text, file, summary):
    values, rows = parse(text)
    for made in (file.molecules, file.features, file.evidence):
        made[:] = map(unpacked, made)
    lines = [line for line in file.text.splitlines() if line.startswith(("MTD", "COM"))]
    metadata = "\n".join(plain(line.split("\t")[-1]) for line in lines)
    renamed = " ".join(notice["message"] for notice in summary["notices"] if notice["code"] == "term-name")
    lost = [
        item
        for value in values
        for item in re.split(r"(?<=\])\|", value)
        if plain(item).removesuffix("]") not in metadata and not any(a in renamed for a in re.findall(r"MS:\d+", item))
    ]
    left_out = {each["column"] for each in summary["columns"] if each["fate"] == "left_out"}
    declared = "\n".join(plain(line) for line in lines if re.search(r"\t(database|id_confidence_measure)\[", line))
    for number, (prefix, row) in enumerate(rows, 1):
        held = held_by(descendants(file, prefix, number, row))
        for name, cell in row.items():
            if name in left_out:
                assert float(cell) == 0, f"{name} holds more than fillers"
            elif not is_found(name, cell, held, declared, "MZmine" in text or "UO:0000031" in text):
                lost.append((number, name, cell))
    return lost


def check(text):
    file = convert(save("old.mzTab", text), "--polarity", "positive", "--summary", "summary.json")
    summary = json.loads(Path("summary.json").read_bytes())
    assert lost_values(text, file, summary) == []
    assert all(each["detail"] != "the source does not read it" for each in summary["columns"])
    verdict = run("validate", file.path)
    assert verdict.code == 0, verdict.out
    return file, summary


MAKERS = ("identifications", "lipids", "mass_search", "mzmine2", "before_1_0", "draft_1_1")


@pytest.mark.parametrize("maker", MAKERS)
def test_nothing_is_lost(maker):
    check(getattr(mztab1, maker)())


def test_the_search_notices_a_lost_value():
    text = mztab1.identifications()
    file, summary = check(text)
    changed = text.replace("\t0.92\t", "\t0.93\t").replace("Your Name", "Another")
    assert lost_values(changed, file, summary) == ["Another", (2, "best_search_engine_score[1]", "0.93")]


def public_files():
    listed = json.loads((CORPUS / "manifest.json").read_bytes()) if CORPUS.is_dir() else []
    return [entry["file"] for entry in listed if "refuse" not in entry]


@pytest.mark.parametrize("name", public_files())
def test_nothing_is_lost_from_public_files(name):
    check((CORPUS / name).read_text("utf-8"))


CELLS = {
    "identifier": ["EX:a1", "EX:a2|ex:a3|b4", "TG48:0", "4711", "https://example.org/c"],
    "chemical_formula": ["C8H10N4O2", "C5H12NO2+", "C6H6|CH4O"],
    "smiles": ["CCO", "CN|null|CCN"],
    "inchi_key": ["InChI=1S/CH4/h1H4", "ABCDEFGHIJKLMN", "InChI=1S/H2O/h1H2|OPQRSTUVWXYZAB|null"],
    "description": ["sugar", "fat|oil", "x|y|z"],
    "exp_mass_to_charge": ["217.0696", "217.0696", "NaN"],
    "calc_mass_to_charge": ["217.0695", "0", "INF"],
    "charge": ["1", "3", "0"],
    "retention_time": ["71.5", "72.5|null|74.5"],
    "database": ["Alpha", "[, , Beta, ]"],
    "database_version": ["v8", "v9"],
    "uri": ["https://example.org/a b", "see/elsewhere"],
    "spectra_ref": ["ms_run[1]:scan=5|ms_run[1]:scan=6", "somewhere"],
    "search_engine": ["[, , first, ]", "[, , first, ]|[, , second, ]"],
    "best_search_engine_score[1]": ["0.25", "-INF"],
    "best_search_engine_score[2]": ["0.75"],
    "reliability": ["2", "3", "9"],
    "modifications": ["CHEMMOD:+Na-H"],
    "smallmolecule_abundance_assay[1]": ["1500", "INF"],
    "opt_assay[1]_height": ["88", "89"],
    "opt_global_id_group": ["61", "62"],
    "opt_global_adduct_ion": ["M+2H;2+", "odd"],
}
ROWS = st.fixed_dictionaries({name: st.sampled_from([*cells, "null"]) for name, cells in CELLS.items()})


@settings(max_examples=10)
@given(st.lists(ROWS, min_size=1, max_size=6), st.booleans())
def test_nothing_is_lost_from_any_mix_of_cells(rows, same_ion):
    ion = ("exp_mass_to_charge", "retention_time", "smallmolecule_abundance_assay[1]")
    check(mztab1.mztab([row | {name: rows[0][name] for name in ion if same_ion} for row in rows]))
