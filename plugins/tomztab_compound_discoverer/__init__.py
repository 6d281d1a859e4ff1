"""Thermo Compound Discoverer's Compounds table, as a workbook or CSV, with or without its sub-tables."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from tomztab.plugin import (
    Floats,
    Mask,
    Param,
    Peek,
    Place,
    Request,
    Source,
    SourceOption,
    Study,
    Table,
    TomztabError,
    build_study,
    ion_mz,
    terms,
)
from tomztab_compound_discoverer.layout import AREA, Samples, keep_compound_rows

__all__ = ["CompoundDiscovererSource"]

_TIME = "RT [min]"
_MASSES = ("calc. mw", "molecular weight")
_OWN_COLUMN = re.compile(r"calc\. mw|molecular weight|reference ion|area \(max\.\)|annot(?:\.|ation) source: .+")
_LIBRARIES = ("mzCloud", "mzVault")
_FULL_MATCH = "full match"
# The other sources of an annotation, from the most telling. All compare only the mass or the formula.
_SEARCHES = ("MassList", "Metabolika", "ChemSpider")
_EXPORT = "In Compound Discoverer, export the Compounds table with its 'Area' columns shown."


class CompoundDiscovererSource(Source):
    name = "compound-discoverer"
    title = "Compound Discoverer's Compounds table"
    looks_for = f"a column '{_TIME}' beside columns like 'Area: QC_01.raw (F12)'"
    options = (
        SourceOption("abundance", "'Area' (raw, the default) or 'Norm. Area' columns.", choices=("raw", "normalised")),
        SourceOption("version", "Compound Discoverer's version, which no table states."),
    )

    def detect(self, peek: Peek) -> float:
        keys = peek.header(_TIME) or []
        areas = [found for key in keys if (found := AREA.fullmatch(key))]
        own = sum(bool(_OWN_COLUMN.fullmatch(key)) for key in keys) + ("checked" in keys) + ("study file id" in keys)
        # Other tools write `Area: x` too, but not the file numbers or these columns.
        return 0.8 if any(area["number"] for area in areas) or own >= (1 if areas else 2) else 0.0

    def read(self, request: Request) -> Study:
        request.prefer_worksheet("Compounds")
        _refuse_other_tables(request.peek())
        table = request.open_table(_TIME)
        samples = Samples(table, request)
        keep_compound_rows(table, request)
        table.skip_rows_without(_TIME)
        adducts = table.text(table.find("Reference Ion"))
        masses = table.numbers(table.find(*_MASSES))
        mz = _mz(table, masses, adducts, request)
        features = {
            "mz": mz,
            "measured_mass": masses,
            "molecule_only": np.isnan(mz),
            "rt": request.seconds(table.numbers(_TIME, to="retention_time_in_seconds"), "minutes"),
            "adduct": table.text(table.find("Reference Ion"), to="" if np.isnan(mz).any() else "adduct_ion"),
        }
        annotations, scores = _annotations(table)
        return build_study(
            request,
            software=Param.term("MS:1002880", "Compound Discoverer", request.settings["version"] or ""),
            abundances=table.matrix(samples.columns, to="abundance_assay[{}]"),
            features=features | samples.further.carry() | table.carry_rest(),
            assays=samples.injections,
            quantity=samples.unit,
            annotations=annotations,
            scores=scores,
        )


def _refuse_other_tables(peek: Peek) -> None:
    keys, place = peek.header(_TIME), Place(peek.name)
    if keys is None:
        message = f"This is not Compound Discoverer's Compounds table: it has no column '{_TIME}'."
        raise TomztabError("no-header", message, _EXPORT, place)
    if any(map(AREA.fullmatch, keys)):
        return
    if "study file id" in keys:
        message = "This table has a row for each file's own ions or compounds, which are not aligned across the files."
        raise TomztabError("wrong-export", message, _EXPORT, place)
    message = "The table has no columns 'Area: ...' or 'Norm. Area: ...', so it holds no abundances of samples."
    raise TomztabError("no-abundances", message, _EXPORT, place)


def _mz(table: Table, masses: Floats, adducts: pd.Series[str], request: Request) -> Floats:
    """The stated m/z, else that of the reference ion. The mass column is neutral, and no ion is ever assumed."""
    stated = table.numbers(table.find("m/z"), to="exp_mass_to_charge")
    mz = np.where(np.isnan(stated), ion_mz(masses, adducts), stated)
    message = "The m/z was computed from the neutral mass and the reference ion."
    request.notices.assume("mz-computed", message, count=(np.isnan(stated) & ~np.isnan(mz)).sum())
    message = "Compounds without an m/z or a reference ion are written as molecules, without features or evidence."
    remedy = "Export the table with the columns 'm/z' and 'Reference Ion' shown."
    request.notices.info("molecules-only", message, remedy=remedy, count=np.isnan(mz).sum())
    return mz


def _annotations(table: Table) -> tuple[pd.DataFrame, dict[Param, Floats]]:
    """One candidate for each row with a name or a formula."""
    names = table.text(table.find("Name"))
    is_similar = names.str.contains(r"^\[?Similar to", case=False, na=False)  # names another compound
    if not is_similar.any():
        table.text(table.find("Name"), to="chemical_name")
    names, formulas = names.mask(is_similar), table.text(table.find("Formula"), to="chemical_formula")
    is_named = names.notna().to_numpy()
    matches = {source: _is_full_match(table, source) & is_named for source in (*_LIBRARIES, *_SEARCHES)}
    has_spectrum = np.any([matches[library] for library in _LIBRARIES], axis=0)
    is_predicted = _is_full_match(table, "Predicted Compositions")
    methods = [terms.LIBRARY_SEARCH] * len(_LIBRARIES) + [Param.user(f"{source} search") for source in _SEARCHES]
    methods += [Param.user("predicted composition"), terms.NOT_REPORTED]
    best = np.argmax([*matches.values(), is_predicted & ~is_named, np.ones(len(table), bool)], axis=0)
    candidates = pd.DataFrame(
        {
            "feature": np.arange(len(table)),
            "name": names,
            "formula": formulas,
            "adduct_of_feature": True,
            "database": np.array([*matches, None, None], object)[best],
            "method": np.array(methods, object)[best],
            "ms_level": np.where(has_spectrum, 2, 1),
            "matched_spectrum": has_spectrum,
        }
    )
    rows = is_named | formulas.notna().to_numpy()
    # Without a full match, the best score belongs to another compound. So the columns are also carried.
    scores = {
        Param.user(f"{library} best match"): np.where(
            matches[library], table.numbers(table.find(f"{library} Best Match"), lenient=True), np.nan
        )[rows]
        for library in _LIBRARIES
    }
    return candidates[rows], scores


def _is_full_match(table: Table, source: str) -> Mask:
    names = (
        f"{start} Source: {source}{end}" for start in ("Annot.", "Annotation") for end in (" Search", " Match", "")
    )
    return (table.text(table.find(*names)).str.lower() == _FULL_MATCH).to_numpy(bool, na_value=False)
