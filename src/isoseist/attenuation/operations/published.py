"""Operations on published and fitted laws: the list of equations, curves, isoseismals and source sizes."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from pathlib import Path

import shapely

from isoseist.attenuation.calibration.zones import CalibrationZone, read_calibration_zones
from isoseist.attenuation.choosing import choose_law_and_depth, choose_zone, without_shallowness_note
from isoseist.attenuation.curves import Curves, attenuation_curves
from isoseist.attenuation.ellipses import FixedRatio
from isoseist.attenuation.field import IntensityField
from isoseist.attenuation.isoseismal_lines import Isoseismals, isoseismals
from isoseist.attenuation.law_file import find_ellipse, find_law
from isoseist.attenuation.linear import DEFAULT_SIGMA
from isoseist.attenuation.listing import Equation as Equation  # front ends name this type
from isoseist.attenuation.listing import list_equations
from isoseist.attenuation.plausible import ZONE_ATTRIBUTES, checking_settings, refuse_energy_class
from isoseist.attenuation.ranges import is_point_law
from isoseist.attenuation.registry import usable_plugins
from isoseist.attenuation.source_size import inclined_source, source_size
from isoseist.core.arrays import floats
from isoseist.core.errors import InputError, require_within
from isoseist.core.geodesy import check_places
from isoseist.core.magnitude import Route
from isoseist.core.messages import message, setting_name
from isoseist.core.notes import Note, warning
from isoseist.core.polygons import split_at_180
from isoseist.core.progress import Progress, no_progress
from isoseist.examples.simulated import simulation_notes
from isoseist.files.output.destination import Destination


@dataclass(frozen=True)
class EquationList:
    """`other_plugins` names the installed models that are not point-source intensity equations."""

    equations: list[Equation]
    other_plugins: list[str]
    default_sigma: float
    notes: list[Note]


def list_models() -> EquationList:
    """List the published equations and the plug-ins, with a warning for each plug-in that cannot be used."""
    plugins, notes = usable_plugins()
    other_plugins = [model.name for model in plugins if not is_point_law(model)]
    return EquationList(list_equations(), other_plugins, DEFAULT_SIGMA, notes)


@dataclass(frozen=True, kw_only=True)
class CurveSettings:
    """`laws` are names or files. The other settings are those of `attenuation_curves`."""

    laws: Sequence[str] = ()
    ms: Sequence[float] = (5.5, 6.5, 7.5)
    depths_km: Sequence[float] = (15.0,)
    max_distance_km: float = 300.0
    route: str = Route.IBRAGIMOV_2024


def plot_curves(settings: CurveSettings, destination: Destination, progress: Progress = no_progress) -> Curves:
    """Compute attenuation curves and write their folder."""
    from isoseist.attenuation.report.curves import write_curves

    with destination.reserved():
        progress(message("stage_computing_attenuation"), 0)
        laws = [find_law(name) for name in settings.laws]
        curves = attenuation_curves(
            laws,
            ms=settings.ms,
            depths_km=settings.depths_km,
            max_distance_km=settings.max_distance_km,
            route=settings.route,
        )
        progress(message("writing_results"), 0)
        write_curves(curves, **destination.arguments)
    return curves


@dataclass(frozen=True, kw_only=True)
class IsoseismalSettings:
    """None leaves a choice to the calibration zone or the default. The last four say how to read `zones`."""

    ms: float
    depth_km: float
    lon: float | None = None
    lat: float | None = None
    law: str | None = None
    ellipse: str | None = None
    azimuth_deg: float | None = None
    is_finite: bool = False
    lowest: int = 4
    route: str = Route.IBRAGIMOV_2024
    zones: Path | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    layer: str | None = None
    crs: str | None = None
    encoding: str | None = None


def compute_isoseismals(
    settings: IsoseismalSettings, destination: Destination | None = None, progress: Progress = no_progress
) -> Isoseismals:
    """Compute an earthquake's isoseismals, and write their folder if there is a destination."""
    with destination.reserved() if destination else nullcontext():
        progress(message("stage_computing_attenuation"), 0)
        intensity_field, notes = _choose_field(settings)
        result = isoseismals(intensity_field, lowest=settings.lowest)
        result = replace(result, notes=(*notes, *without_shallowness_note(result.notes)))
        if destination:
            from isoseist.attenuation.report.isoseismals import write_isoseismals

            progress(message("writing_results"), 0)
            write_isoseismals(result, **destination.arguments)
    return result


def _choose_field(settings: IsoseismalSettings) -> tuple[IntensityField, list[Note]]:
    refuse_energy_class(setting_name("ms"), settings.ms)
    require_within("ms", settings.ms, 1, 9.7)
    with checking_settings(ms=settings.ms, depth_km=settings.depth_km) as notes:
        require_within("depth_km", settings.depth_km, 0, 800)
    ellipse, azimuth_deg = find_ellipse(settings.ellipse or "artikov2020"), settings.azimuth_deg
    if isinstance(ellipse, FixedRatio):
        notes += ZONE_ATTRIBUTES["major_over_minor"].warnings(setting_name("ellipse"), ellipse.major_over_minor)
    epicentre = None
    if settings.lon is not None and settings.lat is not None:
        check_places(floats([settings.lon]), floats([settings.lat]))
        epicentre = (settings.lon, settings.lat)
    zone, zone_notes = _read_zone(settings, epicentre)
    notes += zone_notes
    if zone and zone.major_over_minor and settings.ellipse is None:
        ellipse = FixedRatio(zone.major_over_minor)
    if zone and azimuth_deg is None:
        azimuth_deg = zone.azimuth_deg
    if epicentre and azimuth_deg is None and settings.ellipse is None and not settings.is_finite:
        ellipse = None
        notes.append(warning("no_azimuth"))
    law = None if settings.law is None else find_law(settings.law)
    choice = choose_law_and_depth(
        ms=settings.ms, depth_km=settings.depth_km, epicentre=epicentre, law=law, zone=zone, ellipse=ellipse
    )
    intensity_field = IntensityField(
        law=choice.law,
        magnitude=settings.ms,
        depth_km=choice.depth_km,
        ellipse=ellipse,
        is_finite=settings.is_finite,
        lon=settings.lon,
        lat=settings.lat,
        azimuth_deg=azimuth_deg,
        route=Route(settings.route),
    )
    return intensity_field, [*notes, *choice.notes]


def _read_zone(
    settings: IsoseismalSettings, epicentre: tuple[float, float] | None
) -> tuple[CalibrationZone | None, list[Note]]:
    if settings.zones is None:
        return None, []
    zones = read_calibration_zones(
        settings.zones, columns=settings.columns, layer=settings.layer, crs=settings.crs, encoding=settings.encoding
    )
    if epicentre is None:
        raise InputError.from_code("calibration_zone_needs_epicentre")
    zone, notes = choose_zone(zones, *epicentre, settings.depth_km)
    return zone, [*simulation_notes(zones.inputs), *notes]


def tabulate_isoseismals(result: Isoseismals, with_geometry: bool = False) -> list[dict[str, object]]:
    """Give the rows of isoseismals.csv, and on request the GeoJSON geometry of each outline."""
    from isoseist.attenuation.report.isoseismal_rows import isoseismal_rows

    rows = isoseismal_rows(result)
    for row, line in zip(rows, result.lines, strict=True):
        if with_geometry and line.outline:
            row["geometry"] = shapely.orient_polygons(split_at_180(line.outline)).__geo_interface__
    return rows


@dataclass(frozen=True, kw_only=True)
class SourceSettings:
    """The arguments of `source_size`, and those of `inclined_source` if that is wanted too."""

    ms: float
    depth_km: float | None = None
    normal_intensity: float | None = None
    local_radius_km: float | None = None
    local_drop: float = 1.0
    offset_km: float | None = None


@dataclass(frozen=True)
class SourceDescription:
    """`values` are numbers or ranges, with the unit in their names."""

    values: dict[str, float | tuple[float, float]]
    notes: list[Note]


def describe_source(settings: SourceSettings) -> SourceDescription:
    """Compute Dzhanuzakov's source sizes and shaken areas, and his inclined source if its settings are given."""
    size = source_size(settings.ms, settings.depth_km)
    values = {name: value for name, value in vars(size).items() if name != "notes"}
    for degree in range(int(min(size.largest_epicentral_intensity, 12)), 4, -1):
        values[f"shaken_area_km2_from_{degree}"] = size.shaken_area_km2(degree)
    intensity, radius_km, offset_km = settings.normal_intensity, settings.local_radius_km, settings.offset_km
    if (intensity, radius_km, offset_km) == (None, None, None):
        return SourceDescription(values, list(size.notes))
    if intensity is None or radius_km is None or offset_km is None:
        raise InputError.from_code("inclined_source_incomplete")
    inclined = inclined_source(
        settings.ms,
        normal_intensity=intensity,
        local_drop=settings.local_drop,
        local_radius_km=radius_km,
        offset_km=offset_km,
    )
    values |= {f"inclined_{name}": value for name, value in vars(inclined).items() if name != "notes"}
    return SourceDescription(values, [*size.notes, *inclined.notes])
