"""Progenesis QI's compound measurements: three header rows, and a row for each compound with all its adducts."""

from __future__ import annotations

import numpy as np
import pandas as pd

from tomztab.plugin import (
    Floats,
    Param,
    Peek,
    Place,
    Request,
    Source,
    SourceOption,
    Study,
    Table,
    TomztabError,
    accession_databases,
    build_study,
    fitting_adducts,
    formula_mass,
    normalise_formula,
    terms,
    whole_numbers,
)
from tomztab_progenesis.blocks import Samples

__all__ = ["ProgenesisSource"]

_TIME = "Retention time (min)"
_SCORES = {
    "Score": Param.term("MS:1002889", "Progenesis MetaScope score"),
    "Fragmentation Score": Param.term("MS:1002890", "fragmentation score"),
    "Isotope Similarity": Param.term("MS:1002891", "isotopic fit score"),
}
_METHOD = Param.user("Progenesis QI identification")


class ProgenesisSource(Source):
    name = "progenesis"
    title = "Progenesis QI compound measurements"
    looks_for = f"the columns 'Compound', 'm/z' and '{_TIME}'"
    options = (
        SourceOption("abundance", "Which block to read. Default: normalised.", choices=("normalised", "raw")),
        SourceOption("version", "Progenesis QI's version, which no table states."),
    )

    def detect(self, peek: Peek) -> float:
        keys = peek.header(_TIME) or []
        return 0.8 if _is_measurements(keys) or _is_identifications(peek) else 0.0

    def read(self, request: Request) -> Study:
        _refuse_other_tables(request.peek())
        table = request.open_table(_TIME)
        samples = Samples(table, request)
        table.skip_rows_without("m/z")
        ids = whole_numbers(table.text("Compound", to=terms.SOURCE_ID))
        mz = table.numbers("m/z", to="exp_mass_to_charge")
        masses = _neutral_masses(table, ids)
        features = {
            "id": ids,
            "mz": mz,
            "rt": request.seconds(table.numbers(_TIME, to="retention_time_in_seconds"), "minutes"),
            "charge": table.numbers(table.find("Charge"), to="charge"),
            "measured_mass": masses,
            "adduct": fitting_adducts(table.text(table.find("Adducts")), masses, mz),
        }
        if (ccs := table.find("CCS (angstrom^2)")) is not None:
            features[terms.CCS] = table.carry(ccs, terms.CCS)
        annotations, scores = _accepted_identifications(table)
        assays, abundances = samples.read()
        return build_study(
            request,
            software=Param.term("MS:1002879", "Progenesis QI", request.settings["version"] or ""),
            features=features | samples.further.carry() | table.carry_rest(features),
            abundances=abundances,
            assays=assays,
            quantity=samples.unit,
            annotations=annotations,
            scores=scores,
        )


def _is_measurements(keys: list[str]) -> bool:
    is_proteomics = "sequence" in keys or "accession" in keys
    return "compound" in keys and "m/z" in keys and not is_proteomics


def _is_identifications(peek: Peek) -> bool:
    return {"compound", "score"} <= set(peek.header("Accepted?") or ())


def _refuse_other_tables(peek: Peek) -> None:
    remedy = "In Progenesis QI, choose File > Export compound measurements, and convert that file."
    if _is_identifications(peek):
        message = "This is Progenesis QI's export of identifications, which has no abundances."
        raise TomztabError("companion-only", message, remedy, Place(peek.name))
    if not _is_measurements(peek.header(_TIME) or []):
        message = f"This is not a Progenesis QI table of compounds: it lacks {ProgenesisSource.looks_for}."
        raise TomztabError("no-header", message, remedy, Place(peek.name))


def _neutral_masses(table: Table, ids: pd.Series[str]) -> Floats:
    """From the column, else from an id such as `3.61_830.4933n`. Only compounds with several adducts have one.

    Where both were edited away, the accepted formula can still choose among several adducts.
    """
    masses = table.numbers(table.find("Neutral mass (Da)"), lenient=True)
    named = ids[np.isnan(masses) & ids.str.endswith("n", na=False).to_numpy(bool, na_value=False)]
    in_ids = named.str.extract(r"_(\d+[.,]\d+)n$")[0].dropna()
    masses[in_ids.index] = [float(text.replace(",", ".")) for text in in_ids]
    has_list = table.text(table.find("Adducts")).str.contains(",", na=False).to_numpy(bool)
    formulas = table.text(table.find("Formula"))[np.isnan(masses) & has_list].dropna()
    masses[formulas.index] = [formula_mass(normalise_formula(text) or "") for text in formulas]
    return masses


def _accepted_identifications(table: Table) -> tuple[pd.DataFrame, dict[Param, Floats]]:
    """One candidate for each row that has one. A count in `Identifications` alone is not a candidate."""

    def text(name: str, to: str) -> pd.Series[str]:
        return table.text(table.find(name), to=to)

    def is_given(name: str) -> np.ndarray:
        return np.asarray(~np.isnan(table.numbers(table.find(name), lenient=True)))

    identifiers, names = (
        text("Accepted Compound ID", "database_identifier"),
        text("Accepted Description", "chemical_name"),
    )
    formulas = text("Formula", "chemical_formula")
    scores = {
        term: table.numbers(table.find(name), to="id_confidence_measure", lenient=True)
        for name, term in _SCORES.items()
    }
    has_fragments = scores[_SCORES["Fragmentation Score"]] > 0
    candidates = pd.DataFrame(
        {
            "feature": np.arange(len(table)),
            "identifier": identifiers,
            "database": accession_databases(identifiers),
            "name": names,
            "formula": formulas,
            "uri": text("Compound Link", "uri"),
            "adduct_of_feature": True,
            "method": _METHOD,
            "ms_level": np.where(has_fragments, 2, 1),
            # The file does not say whether the fragments came from a library, so they count as predicted.
            "in_silico": has_fragments,
            "matched_mass": True,
            "matched_rt": is_given("Retention Time Error (mins)"),
            "matched_ccs": is_given("dCCS (angstrom^2)"),
        }
    )
    accepted = (identifiers.notna() | names.notna() | formulas.notna()).to_numpy()
    return candidates[accepted], {term: values[accepted] for term, values in scores.items()}
