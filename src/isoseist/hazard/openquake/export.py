"""A study's logic tree as NRML 0.5, with a job for the measures whose models OpenQuake has."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TypeGuard
from xml.etree import ElementTree as xml

import numpy as np
import shapely

from isoseist.attenuation.registry import get_model
from isoseist.core.arrays import Floats, floats
from isoseist.core.geodesy import KM_PER_DEGREE, wrap_longitude
from isoseist.core.magnitude import Scale
from isoseist.core.measure import INTENSITY, Measure
from isoseist.core.messages import joined, message, term
from isoseist.core.notes import Note, assumption
from isoseist.core.polygons import area_km2, without_holes
from isoseist.hazard.openquake.nrml import SCALING_NAMES
from isoseist.hazard.openquake.trees import MODEL_NAMES
from isoseist.hazard.study import Study
from isoseist.sources.cells import cells_of, coarsened
from isoseist.sources.distributions import MagnitudeDistribution, TruncatedGutenbergRichter
from isoseist.sources.ruptures import Floating, Ruptures
from isoseist.sources.source import CRUST, DEEP, STABLE, AreaSource, FaultSource, GriddedSource, Source, SpreadSource

_REGION_NAMES = {CRUST: "Active Shallow Crust", STABLE: "Stable Shallow Crust", DEEP: "Deep Seismicity"}
_SOIL_COLUMNS = {"vs30": "vs30_m_s", "vs30measured": "vs30_measured", "z1pt0": "z1_m", "z2pt5": "z2p5_km"}
_ANY_STRIKES = (0.0, 72.0, 144.0, 216.0, 288.0)
_CELLS_TO_A_POINT = 2
# OpenQuake refuses a zone that its mesh misses.
_MESH_KM = 5.0


def write_nrml(study: Study, folder: Path) -> list[Note]:
    """Write the study to a folder. Sources that belong to the same branches share a file."""
    groups: dict[tuple[int, ...], list[Source]] = defaultdict(list)
    for source, branches in study.tree.branches_by_source().items():
        groups[tuple(branches)].append(source)
    files = {branches: f"source_model_{number}.xml" for number, branches in enumerate(groups, start=1)}
    for number, (key, sources) in enumerate(groups.items(), start=1):
        _write(folder / files[key], _source_model(f"m{number}", sources, study))
    branch_list = [
        (" ".join(name for branches, name in files.items() if index in branches), branch.weight)
        for index, branch in enumerate(study.tree.branches)
    ]
    _write(
        folder / "source_tree.xml",
        _node("logicTree", _branch_set("s", "sourceModel", branch_list), logicTreeID="sources"),
    )
    measures = [measure for measure in study.levels if all(_named_models(study, measure).values())]
    # One job has one tree of models.
    measures = [measure for measure in measures if measure != INTENSITY] or measures
    if measures:
        _write_job(study, measures, folder)
    names = joined(term(measure.name) for measure in measures)
    return [assumption("nrml_export", measures=names or message("nrml_no_measures"))]


def _node(tag: str, *content: xml.Element | str, **attributes: object) -> xml.Element:
    node = xml.Element(
        tag, {name: f"{value:.10g}" if isinstance(value, float) else str(value) for name, value in attributes.items()}
    )
    node.text = "".join(part for part in content if isinstance(part, str)) or None
    node.extend(part for part in content if not isinstance(part, str))
    return node


def _numbers(tag: str, values: Floats | Sequence[float] | float) -> xml.Element:
    return _node(tag, " ".join(f"{value:.8g}" for value in np.ravel(values).tolist()))


def _positions(lon_lat: Floats) -> xml.Element:
    return _numbers("gml:posList", np.column_stack([wrap_longitude(lon_lat[:, 0]), lon_lat[:, 1]]).round(5))


def _write(path: Path, content: xml.Element) -> None:
    root = _node(
        "nrml", content, **{"xmlns": "http://openquake.org/xmlns/nrml/0.5", "xmlns:gml": "http://www.opengis.net/gml"}
    )
    xml.indent(root, " ")
    xml.ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)


def _branch_set(key: str, kind: str, branch_list: Sequence[tuple[str, float]], **attributes: str) -> xml.Element:
    branches = (
        _node(
            "logicTreeBranch",
            _node("uncertaintyModel", content),
            _node("uncertaintyWeight", repr(weight)),
            branchID=f"{key}b{n}",
        )
        for n, (content, weight) in enumerate(branch_list, start=1)
    )
    return _node("logicTreeBranchSet", *branches, uncertaintyType=kind, branchSetID=key, **attributes)


def _source_model(key: str, sources: Sequence[Source], study: Study) -> xml.Element:
    groups: dict[str, xml.Element] = {}
    for number, source in enumerate(sources, start=1):
        region = _REGION_NAMES.get(source.region, source.region)
        for piece, (tag, content) in enumerate(_pieces(source, study), start=1):
            element = _node(tag, *content, id=f"{key}s{number}p{piece}", name=" ".join(source.name.split()))
            groups.setdefault(region, _node("sourceGroup", tectonicRegion=region)).append(element)
    return _node("sourceModel", *groups.values(), name=key)


def _pieces(source: Source, study: Study) -> Iterator[tuple[str, list[xml.Element]]]:
    if isinstance(source, FaultSource):
        surface = source.surface
        (upper, lower), (top, bottom) = surface.depths_km, surface.corners_km
        trace = np.column_stack(surface.plane.unproject((top - (bottom - top) * upper / (lower - upper))[:, :2]))
        geometry = [
            _node("gml:LineString", _positions(trace)),
            _numbers("dip", _nominal_dip(top, bottom)),
            *_layer(upper, lower),
        ]
        content = [*_size(source.floating), _mfd(source.distribution, study), _numbers("rake", source.rake_deg)]
        yield "simpleFaultSource", [_node("simpleFaultGeometry", *geometry), *content]
    elif isinstance(source, AreaSource):
        for polygon in without_holes(source.outline):
            distribution = _mfd(source.distribution.scaled(area_km2(polygon) / area_km2(source.outline)), study)
            layer = _layer(source.ruptures.upper_km, source.ruptures.lower_km)
            if polygon.buffer(-_MESH_KM / KM_PER_DEGREE).is_empty:
                yield _narrow_area(source, polygon, study)
                continue
            ring = _node("gml:LinearRing", _positions(shapely.get_coordinates(polygon.exterior.segmentize(0.5))[:-1]))
            geometry = [_node("gml:Polygon", _node("gml:exterior", ring)), *layer]
            yield (
                "areaSource",
                [_node("areaGeometry", *geometry), *_size(source.ruptures), distribution, *_planes_and_depths(source)],
            )
    else:
        assert isinstance(source, GriddedSource)
        cells = coarsened(source.cells, _CELLS_TO_A_POINT)
        yield _points(source, np.column_stack([cells.lon, cells.lat]), cells.weight, study)


def _narrow_area(source: AreaSource, polygon: shapely.Polygon, study: Study) -> tuple[str, list[xml.Element]]:
    cells = cells_of(polygon, _MESH_KM)
    share = area_km2(polygon) / area_km2(source.outline)
    return _points(source, np.column_stack([cells.lon, cells.lat]), cells.weight * share, study)


def _points(source: SpreadSource, lon_lat: Floats, shares: Floats, study: Study) -> tuple[str, list[xml.Element]]:
    distribution = source.distribution
    values: dict[str, Floats | float]
    if _is_plain_gutenberg_richter(distribution, study):
        values = {
            "a_val": distribution.a + np.log10(shares),
            "b_val": distribution.b,
            "bin_width": study.calculation.magnitude_bin,
        }
        values |= {"max_mag": distribution.mmax, "min_mag": distribution.mmin}
        kind = "truncGutenbergRichterMFD"
    else:
        magnitudes, rates = _bins(distribution, study)
        values = {"magnitudes": np.tile(magnitudes, len(shares)), "occurRates": np.outer(shares, rates)}
        values["lengths"] = np.full(len(shares), len(rates))
        kind = "arbitraryMFD"
    distributions = _node(
        "multiMFD", *(_numbers(tag, numbers) for tag, numbers in values.items()), kind=kind, size=len(shares)
    )
    geometry = _node(
        "multiPointGeometry", _positions(lon_lat), *_layer(source.ruptures.upper_km, source.ruptures.lower_km)
    )
    return "multiPointSource", [geometry, *_size(source.ruptures), distributions, *_planes_and_depths(source)]


def _nominal_dip(top: Floats, bottom: Floats) -> float:
    down = bottom[0] - top[0]
    return round(float(np.degrees(np.arctan2(down[2], np.hypot(down[0], down[1])))), 6)


def _layer(upper_km: float, lower_km: float) -> list[xml.Element]:
    return [_numbers("upperSeismoDepth", upper_km), _numbers("lowerSeismoDepth", lower_km)]


def _size(ruptures: Ruptures | Floating) -> list[xml.Element]:
    name = next(name for name, scaling in SCALING_NAMES.items() if scaling is ruptures.scaling)
    return [_node("magScaleRel", name), _numbers("ruptAspectRatio", ruptures.aspect_ratio)]


def _planes_and_depths(source: SpreadSource) -> list[xml.Element]:
    planes = []
    for plane in source.ruptures.planes:
        strikes = _ANY_STRIKES if plane.strike_deg is None else (plane.strike_deg,)
        rake = 180.0 if plane.rake_deg == -180 else plane.rake_deg
        weight = plane.weight / len(strikes)
        for strike in strikes:
            planes.append(_node("nodalPlane", probability=weight, strike=strike % 360, dip=plane.dip_deg, rake=rake))
    depths = (
        _node("hypoDepth", probability=w, depth=km)
        for km, w in zip(source.depths.km, source.depths.weights, strict=True)
    )
    return [_node("nodalPlaneDist", *planes), _node("hypoDepthDist", *depths)]


def _is_plain_gutenberg_richter(
    distribution: MagnitudeDistribution, study: Study
) -> TypeGuard[TruncatedGutenbergRichter]:
    """Whether a and b can stand for it. OpenQuake would round limits that are not on its bins' edges."""
    if (
        not isinstance(distribution, TruncatedGutenbergRichter)
        or distribution.scale != Scale.MW
        or not distribution.cumulative_rate
    ):
        return False
    limits = floats([distribution.mmin, distribution.mmax]) / study.calculation.magnitude_bin
    return bool(np.allclose(limits, limits.round()))


def _bins(distribution: MagnitudeDistribution, study: Study) -> tuple[Floats, Floats]:
    binned = distribution.binned(study.calculation.magnitude_bin)
    return study.calculation.converted(binned.magnitudes, distribution.scale, Scale.MW), floats(binned.bin_rates)


def _mfd(distribution: MagnitudeDistribution, study: Study) -> xml.Element:
    if _is_plain_gutenberg_richter(distribution, study):
        return _node(
            "truncGutenbergRichterMFD",
            aValue=distribution.a,
            bValue=distribution.b,
            minMag=distribution.mmin,
            maxMag=distribution.mmax,
        )
    magnitudes, rates = _bins(distribution, study)
    return _node("arbitraryMFD", _numbers("occurRates", rates), _numbers("magnitudes", magnitudes))


def _named_models(study: Study, measure: Measure) -> dict[str, list[tuple[str, float]]]:
    """OpenQuake's model names and their weights by region; empty where it lacks a model or takes another magnitude."""
    names = {
        get_model(name_here): openquake_name
        for openquake_name, name_here in MODEL_NAMES.items()
        if get_model(name_here).scale == Scale.MW
    }
    by_region: dict[str, list[tuple[str, float]]] = {}
    for region in study.tree.regions:
        branches = study.tree.models_for(region, measure)
        by_region[region] = []
        if all(branch.model in names for branch in branches):
            by_region[region] = [(names[branch.model], branch.weight) for branch in branches]
    return by_region


def _write_job(study: Study, measures: Iterable[Measure], folder: Path) -> None:
    levels = {"MMI" if m == INTENSITY else m.name: floats(study.levels[m]).tolist() for m in measures}
    sets = (
        _branch_set(f"g{n}", "gmpeModel", branch_list, applyToTectonicRegionType=_REGION_NAMES.get(region, region))
        for n, (region, branch_list) in enumerate(_named_models(study, next(iter(measures))).items(), start=1)
    )
    _write(folder / "model_tree.xml", _node("logicTree", *sets, logicTreeID="models"))
    sites, calculation = study.sites, study.calculation
    soil = sites.soil.for_count(len(sites)) if sites.soil else {}
    # OpenQuake reads −999 as the model's usual depth.
    columns = {"lon": wrap_longitude(sites.lon), "lat": sites.lat}
    columns |= {
        openquake_name: np.nan_to_num(soil[name_here], nan=-999)
        for openquake_name, name_here in _SOIL_COLUMNS.items()
        if soil
    }
    rows = (",".join(f"{value:.8g}" for value in row) for row in zip(*columns.values(), strict=True))
    (folder / "sites.csv").write_text("\n".join([",".join(columns), *rows]) + "\n", encoding="utf-8")
    parameters = {
        "description": " ".join(study.title.replace("#", "").split()) or "isoseist",
        "calculation_mode": "classical",
        "site_model_file" if soil else "sites_csv": "sites.csv",
        "source_model_logic_tree_file": "source_tree.xml",
        "gsim_logic_tree_file": "model_tree.xml",
        "area_source_discretization": _MESH_KM,
        "rupture_mesh_spacing": 2,
        "width_of_mfd_bin": calculation.magnitude_bin,
        "investigation_time": calculation.time_span_years,
        "intensity_measure_types_and_levels": levels,
        "truncation_level": min(calculation.truncation_sigma, 99),
        "maximum_distance": {_REGION_NAMES.get(r, r): calculation.reach_km(r) for r in study.tree.regions},
        "poes": " ".join(f"{poe:.10g}" for poe in study.poes),
    }
    (folder / "job.ini").write_text(
        "[general]\n" + "".join(f"{k} = {v}\n" for k, v in parameters.items()), encoding="utf-8"
    )
