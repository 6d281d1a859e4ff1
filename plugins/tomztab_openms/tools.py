"""The tools that made a map, and what their settings state about it."""

from __future__ import annotations

from tomztab.plugin import Param, Software, terms
from tomztab_openms.extraction import Content, Tool
from tomztab_openms.meta import text

DECHARGER = "MetaboliteAdductDecharger"

_OPENMS = Param.term("MS:1003430", "OpenMS")
_ACCESSIONS = {
    "ConsensusMapNormalizer": "MS:1002172",
    "FeatureFinderCentroided": "MS:1002166",
    "FeatureFinderMetabo": "MS:1002169",
    "FeatureLinkerLabeled": "MS:1002175",
    "FeatureLinkerUnlabeled": "MS:1002176",
    "FeatureLinkerUnlabeledQT": "MS:1002177",
    "HighResPrecursorMassCorrector": "MS:1002161",
    "IDConflictResolver": "MS:1002189",
    "IDFilter": "MS:1002190",
    "IDMapper": "MS:1002191",
    "MapAlignerIdentification": "MS:1002148",
    "MapAlignerPoseClustering": "MS:1002149",
    "MapRTTransformer": "MS:1002173",
    "MassTraceExtractor": "MS:1002159",
}
_SETTING = "parameter: "
_HOUSEKEEPING = ("debug", "force", "log", "no_progress", "test", "threads")
_TEST_RUN_VERSION = "version_string"
_FINDERS = ("FeatureFinderMetabo", "FeatureFinderMetaboIdent", "MassTraceExtractor")
_QUANTITIES = {"area": terms.AREA, "max_height": terms.HEIGHT, "median": Param.user("median intensity of a mass trace")}


def software(content: Content) -> list[Software]:
    """The tools in their order of use. AccurateMassSearch shows only as a search engine, and pyOpenMS not at all."""
    steps = [Software(term=_term(tool), settings=_settings(tool)) for tool in content["tools"] if tool["name"]]
    recorded = {tool["name"] for tool in content["tools"]}
    engines = dict.fromkeys(_term(run) for run in content["searches"] if run["name"] and run["name"] not in recorded)
    return [*(steps or [Software(term=_OPENMS)]), *(Software(term=term) for term in engines)]


def setting(content: Content, tools: tuple[str, ...], name: str) -> str | None:
    """The setting of the first of these tools that ran: "" if it is not recorded, and None if none of them ran."""
    for tool in content["tools"]:
        if tool["name"] in tools:
            return text(tool["meta"], _SETTING + name)
    return None


def quantity(content: Content) -> Param | None:
    method = setting(content, _FINDERS, "algorithm:mtd:quant_method")
    return None if method is None else _QUANTITIES.get(method or "area")


def finder_input(content: Content) -> str:
    return setting(content, _FINDERS, "in") or ""


def _term(tool: Tool) -> Param:
    name, version = tool["name"], tool["version"].replace(_TEST_RUN_VERSION, "")
    if name in _ACCESSIONS:
        return Param.term(_ACCESSIONS[name], f"TOPP {name}", version)
    return terms.ANALYSIS_SOFTWARE.with_value(f"{name} {version}".strip())


def _settings(tool: Tool) -> list[str]:
    values = {name.removeprefix(_SETTING): text(tool["meta"], name) for name in tool["meta"]}
    return [f"{name} = {value}" for name, value in values.items() if value and name not in _HOUSEKEEPING]
