"""El-MAVEN's group report: a row for each peak group, with its compound, and then a column for each sample."""

from __future__ import annotations

import numpy as np

from tomztab.plugin import Injection, Param, Peek, Request, Source, SourceOption, Study, Table, build_study, terms

UNTARGETED = r"[\d.]+@[\d.]+"  # m/z@time stands in for the compound of a group that has none


class ElMavenSource(Source):
    name = "elmaven"
    title = "El-MAVEN group report"
    looks_for = "the columns 'metaGroupId', 'medMz', 'medRt' and 'parent'"
    options = (SourceOption("keep_bad", "Keep the groups that were marked as bad. Default: true.", bool, True),)

    def detect(self, peek: Peek) -> float:
        return 0.9 if {"medmz", "medrt", "parent"} <= set(peek.header("metaGroupId") or ()) else 0.0

    def read(self, request: Request) -> Study:
        table = request.open_table("parent")
        # A report of MS2 compounds has ten more columns before the samples.
        samples = range(table.keys.index("ms2purity" if "ms2Purity" in table else "parent") + 1, len(table.keys))
        cohorts = take_cohorts(table, samples)
        table.skip_rows_without("medMz")
        if not request.settings["keep_bad"]:
            is_bad = (table.text("label") == "b").to_numpy()
            request.notices.info("bad-groups", "Groups that were marked as bad were left out.", count=is_bad.sum())
            table.keep_rows(~is_bad)
        labels = table.text(table.find("isotopeLabel", "note"))
        features = {
            "id": table.text("groupId", to=terms.SOURCE_ID),
            "mz": table.numbers("medMz", to="exp_mass_to_charge"),
            "rt": request.seconds(table.numbers("medRt", to="retention_time_in_seconds"), "minutes"),
            "adduct": table.text(table.find("adductName"), to="adduct_ion"),
            "isotopomer": labels.str.extract(r"^C13-label-(\d+)$")[0].astype(float),
        }
        names = table.text("compound", to="chemical_name")
        is_labelled = labels.str.contains("-label-", na=False)
        named = np.flatnonzero(names.notna() & ~names.str.fullmatch(UNTARGETED, na=False) & ~is_labelled)
        annotations = {
            "feature": named,
            "name": names.iloc[named],
            "formula": table.text(table.find("formula"), to="chemical_formula").iloc[named],
            "adduct_of_feature": True,
            "method": "El-MAVEN compound database search",
            "matched_mass": True,
        }
        abundances = table.matrix(samples, to="abundance_assay[{}]")
        return build_study(
            request,
            software=Param.user("El-MAVEN"),
            features=features | table.carry_rest(),  # last, so that it takes only what is left
            abundances=abundances,
            assays=[Injection(table.names[column], group=cohorts.get(column, "")) for column in samples],
            annotations=annotations,
        )


def take_cohorts(table: Table, samples: range) -> dict[int, str]:
    """An optional first row holds nothing but each sample's cohort. The table then skips it."""
    if not len(table) or table.text("groupId").notna().iloc[0]:
        return {}
    cohorts = {column: table.text(column).fillna("").iloc[0] for column in samples}
    table.keep_rows(np.arange(len(table)) > 0)
    return cohorts
