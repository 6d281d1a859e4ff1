"""The abundance columns, and the assays and study variables that they imply."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tomztab.plugin import Floats, Request, listed, terms
from tomztab_mztab.legacy.document import INDEX, Keys
from tomztab_mztab.legacy.metadata import DeclaredDesign
from tomztab_mztab.legacy.producers import MASS_SEARCH, SPECTRAL_MATCHER, Producer
from tomztab_mztab.legacy.sheet import Sheet

_ABUNDANCE = r"(?:small_?molecule_)?(?:abundance_)?"
_ASSAY = rf"(?:small_?molecule_)?abundance_(?:assay|sub){INDEX}"
_AVERAGE = rf"(?:small_?molecule_)?abundance_study_variable{INDEX}"
_DEVIATION = rf"{_ABUNDANCE}std?dev_study_variable{INDEX}"
_ERROR = rf"{_ABUNDANCE}std_error_study_variable{INDEX}"
_COEFFICIENT = rf"{_ABUNDANCE}(?:coeffvar|variation)_study_variable{INDEX}"


@dataclass
class Quantities:
    """One row for each source row. If `averages` and `variations` are None, they are computed from the assays."""

    assays: Floats
    averages: Floats | None
    variations: Floats | None
    deviations: dict[int, str]  # the columns of standard deviations, by the study variable's position


def assay_columns(sheet: Sheet) -> dict[int, str]:
    return sheet.numbered(_ASSAY)


def read_quantities(
    sheet: Sheet, keys: Keys, design: DeclaredDesign, producer: Producer, request: Request
) -> Quantities:
    columns = [sheet.numbered(pattern) for pattern in (_ASSAY, _AVERAGE, _DEVIATION, _ERROR, _COEFFICIENT)]
    of_assays, averages, deviations, errors, coefficients = columns
    if producer.is_a(SPECTRAL_MATCHER):
        _drop_fillers(sheet, columns, "the program writes 0 in place of a quantity")
    design.add_declared_assays(keys.indices("assay") | set(of_assays))
    _warn_of_missing_columns(of_assays, design, request)
    assay_keys = [of_assays.get(n, "") for n in design.positions["assay"]]
    spreads = [deviations, errors, coefficients]
    if averages and not design.assays and _are_runs(sheet, averages, spreads, design, producer):
        _drop_fillers(sheet, spreads, "0 stands for no spread, as the study variable is one run")
        message = "Each study variable is one input file, so its values were also written as an assay."
        request.notices.assume("variables-are-runs", message)
        for position, n in enumerate(averages):
            design.add_variable(n, [design.add_assay(position if design.declared_runs == len(averages) else None)])
        assay_keys = list(averages.values())
    else:
        _add_variables(sheet, keys, design, [averages, *spreads], request)
    design.complete()
    for n in sorted(keys.indices("study_variable") - set(design.positions["study_variable"])):
        keys.keep_as_custom(f"study_variable[{n}]-description")

    def of_variables(given: dict[int, str]) -> list[str]:
        found = [given.get(n, "") for n in design.positions["study_variable"]]
        return found + [""] * (len(design.variables) - len(found))

    means = sheet.matrix(of_variables(averages), "abundance_study_variable[{}]")
    spread = errors or coefficients
    variations = sheet.matrix(of_variables(spread), "abundance_variation_study_variable[{}]")
    abundances = sheet.matrix(assay_keys + [""] * (len(design.assays) - len(assay_keys)), "abundance_assay[{}]")
    stated = _any_filled(sheet, [*of_variables(averages), *of_variables(spread)])
    for variable, key in zip(design.variables, of_variables(errors), strict=True):
        variable.variation_function = terms.STANDARD_ERROR if _any_filled(sheet, [key]) else None
    kept = {position: key for position, key in enumerate(of_variables(deviations)) if key}
    return Quantities(abundances, means if stated else None, variations if stated else None, kept)


def _any_filled(sheet: Sheet, keys: list[str]) -> bool:
    return any(sheet.text(key).notna().any() for key in keys if key)


def _is_filler(sheet: Sheet, key: str) -> bool:
    return not np.nan_to_num(sheet.numbers(key)).any() and key not in sheet.infinite


def _drop_fillers(sheet: Sheet, columns: list[dict[int, str]], reason: str) -> None:
    for numbered in columns:
        for n in [n for n, key in numbered.items() if _is_filler(sheet, key)]:
            sheet.leave_out(numbered.pop(n), reason)


def _are_runs(
    sheet: Sheet, averages: dict[int, str], spreads: list[dict[int, str]], design: DeclaredDesign, producer: Producer
) -> bool:
    if producer.is_a(MASS_SEARCH):
        return True
    no_spread = all(_is_filler(sheet, key) for numbered in spreads for key in numbered.values())
    return no_spread and design.declared_runs == len(averages)


def _add_variables(
    sheet: Sheet, keys: Keys, design: DeclaredDesign, columns: list[dict[int, str]], request: Request
) -> None:
    """A variable needs assays. If it has only averages, it gets an empty assay: a mean was not measured."""
    members = {n: design.members(n) for n in sorted(keys.indices("study_variable").union(*columns))}
    stand_ins, dropped = 0, 0
    for n, assays in members.items():
        if not assays and _any_filled(sheet, [numbered.get(n, "") for numbered in columns]):
            assays = [design.add_assay(name=f"stand-in for study variable {n}")]
            stand_ins += 1
        if assays:
            design.add_variable(n, assays)
        dropped += not assays
    message = "Study variables with averages but no assays each have a stand-in assay, whose abundances are null."
    request.notices.assume("stand-in-assays", message, count=stand_ins)
    message = "Study variables that have neither assays nor values are kept only as custom lines."
    remedy = "Restore the groups with --samples."
    request.notices.assume("groups-unknown", message, remedy=remedy, count=dropped, level="warning")


def _warn_of_missing_columns(of_assays: dict[int, str], design: DeclaredDesign, request: Request) -> None:
    missing = [f"assay[{n}]" for n in design.positions["assay"] if n not in of_assays] if of_assays else []
    message = f"The file declares assays that have no abundance column, so theirs are null: {listed(missing)}."
    request.notices.warn(
        "assay-without-column", message, remedy="Check that the export is complete.", count=len(missing)
    )
