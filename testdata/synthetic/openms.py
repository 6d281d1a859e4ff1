"""featureXML and consensusXML in the layout of the OpenMS tools: the parts, three samples, and a file of any size."""

from __future__ import annotations

import random
from collections.abc import Iterable, Mapping, Sequence
from xml.sax.saxutils import escape

from synthetic.example import COMPOUNDS
from synthetic.mzml import native_id

Meta = Mapping[str, object]

_DECLARATION = '<?xml version="1.0" encoding="ISO-8859-1"?>\n'
_TYPES = {int: "int", float: "float", str: "string"}
_PROTON, _SODIUM, _ISOTOPE_STEP = 1.007276, 22.989221, 1.003355
_FINDER_SETTINGS = {"algorithm:mtd:mass_error_ppm": 10.0, "algorithm:mtd:quant_method": "area"}


def user_params(meta: Meta | None) -> str:
    return "".join(_user_param(name, value) for name, value in (meta or {}).items())


def _user_param(name: str, value: object) -> str:
    if isinstance(value, list):
        kind = _TYPES[type(value[0]) if value else float] + "List"
        items = (str(item).replace(",", r"\|") for item in value)
        value = "[" + ("," if kind == "stringList" else ", ").join(items) + "]"
    else:
        kind = _TYPES[type(value)]
    text = escape(str(value), {'"': "&quot;"})
    return f'\t\t\t<UserParam type="{kind}" name="{name}" value="{text}"/>\n'


def processing(tool: str, settings: Meta | None = None, version: str = "3.4.0") -> str:
    parameters = user_params({f"parameter: {name}": value for name, value in (settings or {}).items()})
    return (
        '\t<dataProcessing completion_time="2025-01-01T12:00:00">\n'
        f'\t\t<software name="{tool}" version="{version}" />\n\t\t<processingAction name="Quantitation" />\n'
        f"{parameters}\t</dataProcessing>\n"
    )


def search_run(engine: str = "AccurateMassSearch", database: str = "", database_version: str = "") -> str:
    """What a file needs before it may hold an `identification`."""
    return (
        f'\t<IdentificationRun id="PI_0" date="2025-01-01T12:00:00" search_engine="{engine}" '
        f'search_engine_version="">\n\t\t<SearchParameters db="{database}" db_version="{database_version}" '
        'taxonomy="" mass_type="monoisotopic" charges="" enzyme="unknown_enzyme" missed_cleavages="0" '
        'precursor_peak_tolerance="0" peak_mass_tolerance="0" >\n\t\t</SearchParameters>\n'
        '\t\t<ProteinIdentification score_type="" higher_score_better="true" significance_threshold="0">\n'
        "\t\t</ProteinIdentification>\n\t</IdentificationRun>\n"
    )


def hit(
    identifiers: Sequence[str], names: Sequence[str], formula: str, adduct: str = "M+H;1+", ppm: float = 1.0
) -> str:
    """One formula and adduct that AccurateMassSearch found, with the isomers of the formula."""
    meta = {
        "identifier": list(identifiers),
        "description": list(names),
        "modifications": adduct,
        "chemical_formula": formula,
        "mz_error_ppm": ppm,
    }
    return f'\t\t\t<PeptideHit score="0" sequence="" charge="1">\n{user_params(meta)}\t\t\t</PeptideHit>\n'


def identification(
    *hits: str, spectrum: str = "", score_type: str = "", meta: Meta | None = None, rt: float | None = None
) -> str:
    reference = (f' spectrum_reference="{spectrum}"' if spectrum else "") + ("" if rt is None else f' RT="{rt}"')
    return (
        f'\t\t\t<PeptideIdentification identification_run_ref="PI_0" score_type="{score_type}" '
        f'higher_score_better="true" significance_threshold="0"{reference} >\n'
        f"{''.join(hits)}{user_params(meta)}\t\t\t</PeptideIdentification>\n"
    )


def hull(points: Iterable[tuple[float, float]], number: int = 0) -> str:
    outline = "".join(f'\t\t\t\t<pt x="{rt}" y="{mz}" />\n' for rt, mz in points)
    return f'\t\t\t<convexhull nr="{number}">\n{outline}\t\t\t</convexhull>\n'


def feature(
    number: int,
    *parts: str,
    mz: object = 195.0877,
    rt: object = 120.5,
    intensity: object = 1000.0,
    charge: object = 0,
    meta: Meta | None = None,
) -> str:
    return (
        f'\t\t<feature id="f_{number}">\n\t\t\t<position dim="0">{rt}</position>\n'
        f'\t\t\t<position dim="1">{mz}</position>\n\t\t\t<intensity>{intensity}</intensity>\n'
        '\t\t\t<quality dim="0">0.0</quality>\n\t\t\t<quality dim="1">0.0</quality>\n'
        f"\t\t\t<overallquality>1.054042e-04</overallquality>\n\t\t\t<charge>{charge}</charge>\n"
        f"{''.join(parts)}{user_params(meta)}\t\t</feature>\n"
    )


def feature_map(features: Sequence[str], head: str = "", run: str = "sample.mzML") -> str:
    return (
        f'{_DECLARATION}<featureMap version="1.9" id="fm_1">\n{user_params({"spectra_data": [run]} if run else {})}'
        f'{head}\t<featureList count="{len(features)}">\n{"".join(features)}\t</featureList>\n</featureMap>\n'
    )


def handle(map_id: int, intensity: object, mz: float = 195.0877, rt: float = 120.5, number: int = 1) -> str:
    return f'\t\t\t\t<element map="{map_id}" id="{number}" rt="{rt}" mz="{mz}" it="{intensity}"/>\n'


def element(
    number: int,
    handles: Iterable[str],
    *parts: str,
    mz: float = 195.0877,
    rt: float = 120.5,
    meta: Meta | None = None,
) -> str:
    return (
        f'\t\t<consensusElement id="e_{number}" quality="0.793003">\n\t\t\t<centroid rt="{rt}" mz="{mz}" it="1.0"/>\n'
        f"\t\t\t<groupedElementList>\n{''.join(handles)}\t\t\t</groupedElementList>\n"
        f"{''.join(parts)}{user_params(meta)}\t\t</consensusElement>\n"
    )


def consensus_map(
    maps: Mapping[int, str],
    elements: Iterable[str],
    head: str = "",
    labels: Sequence[str] = (),
    kind: str = "label-free",
) -> str:
    columns = "".join(
        f'\t\t<map id="{number}" name="{name}" label="{label}" size="0">\n\t\t</map>\n'
        for (number, name), label in zip(maps.items(), labels or [""] * len(maps), strict=True)
    )
    return (
        f'{_DECLARATION}<consensusXML version="1.7" id="cm_1" experiment_type="{kind}">\n{head}'
        f'\t<mapList count="{len(maps)}">\n{columns}\t</mapList>\n'
        f"\t<consensusElementList>\n{''.join(elements)}\t</consensusElementList>\n</consensusXML>\n"
    )


def feature_xml(count: int, hulls: bool = True) -> str:
    """FeatureFinderMetabo's result with `count` features of one to three mass traces each."""
    rng = random.Random(count)
    features = [_traced(number, rng.uniform(80, 1200), rng.uniform(30, 900), rng, hulls) for number in range(count)]
    return feature_map(features, processing("FeatureFinderMetabo", _FINDER_SETTINGS))


def _traced(
    number: int,
    mz: float,
    rt: float,
    rng: random.Random,
    hulls: bool = True,
    *,
    annotation: str = "",
    further: Meta | None = None,
) -> str:
    mz, rt, area, width = round(mz, 9), round(rt, 6), round(10 ** rng.uniform(3, 8), 4), round(rng.uniform(3, 9), 6)
    masses = [round(mz + _ISOTOPE_STEP * trace, 9) for trace in range(rng.choice((1, 2, 2, 3)))]
    meta = {
        "label": "_".join(f"T{3 * number + trace}" for trace in range(len(masses))),
        "FWHM": width,
        "max_height": round(area / width, 4),
        "num_of_masstraces": len(masses),
        "masstrace_intensity": [round(area / 8**trace, 4) for trace in range(len(masses))],
        "masstrace_centroid_rt": [rt] * len(masses),
        "masstrace_centroid_mz": masses,
        "isotope_distances": [_ISOTOPE_STEP] * (len(masses) - 1),
        "legal_isotope_pattern": -1,
        **({} if number else {"scan_polarity": "positive"}),
        **(further or {}),
    }
    outlines = (hull(_outline(mass, rt, width, 12 // (n + 1)), n) for n, mass in enumerate(masses if hulls else ()))
    charge = int(len(masses) > 1 or "adducts" in meta)
    parts = (*outlines, annotation)
    return feature(rng.getrandbits(64), *parts, mz=mz, rt=rt, intensity=f"{area:.6e}", charge=charge, meta=meta)


def _outline(mz: float, rt: float, width: float, scans: int) -> list[tuple[float, float]]:
    times = [round(rt + width * (2 * scan / (scans - 1) - 1), 6) for scan in range(scans)]
    low, high = round(mz - 0.0002, 9), round(mz + 0.0002, 9)
    return [*((time, low) for time in times), *((time, high) for time in reversed(times))]


def _searched_run(run: str, seed: int) -> str:
    """One run after FeatureFinderMetabo, MetaboliteAdductDecharger and AccurateMassSearch."""
    rng = random.Random(seed)
    features: list[str] = []
    for number, (name, formula, mass, _) in enumerate(COMPOUNDS[:4]):
        for ion, shift in [("H", _PROTON), ("Na", _SODIUM)][: 1 + number % 2]:
            ppm = round(rng.uniform(-3, 3), 3)
            found = identification(hit([f"EX:{number + 1}"], [name], formula, f"M+{ion};1+", ppm))
            paired = {"dc_charge_adducts": f"{ion}1", "adducts": [f"[M+{ion}]+"]}
            group = {"Group": str(7000 + number)} | (paired if number % 2 else {"is_ungrouped_monoisotopic": 1})
            mz = (mass + shift) * (1 + ppm * 1e-6)
            features.append(_traced(len(features), mz, 50 + 40 * number, rng, annotation=found, further=group))
    features.append(_traced(len(features), 301.141, 312.0, rng))
    tools = processing("FeatureFinderMetabo", _FINDER_SETTINGS) + processing("MetaboliteAdductDecharger")
    return feature_map(features, tools + search_run(database="Example compounds", database_version="1"), run)


def _linked_runs() -> str:
    """Three runs after IDMapper and FeatureLinkerUnlabeledKD."""
    rng = random.Random(3)
    elements = []
    for number, (_, _, mass, _) in enumerate(COMPOUNDS[:6]):
        mz, rt = round(mass + _PROTON, 6), 50.0 + 40 * number
        seen_in = [run for run in range(3) if (number, run) != (2, 1)]
        handles = [handle(run, f"{rng.uniform(1e4, 1e6):.6e}", mz, rt + run / 2, number + 1) for run in seen_in]
        spectrum = identification(spectrum=native_id(10 * number + 2), meta={"map_index": seen_in[number % 2]})
        elements.append(element(rng.getrandbits(64), handles, spectrum, mz=mz, rt=rt, meta={"best ion": "[M+H]+"}))
    head = processing("FeatureLinkerUnlabeledKD", {"algorithm:link:rt_tol": 30.0}) + search_run(engine="")
    return consensus_map({run: f"run_{run + 1}.mzML" for run in range(3)}, elements, head)


def files() -> dict[str, str]:
    return {
        "sources/openms/run_1.featureXML": _searched_run("run_1.mzML", 1),
        "sources/openms/run_2.featureXML": _searched_run("run_2.mzML", 2),
        "sources/openms/linked.consensusXML": _linked_runs(),
    }
