"""A study's catalogue: read, converted, and split into crustal and deep seismicity."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from isoseist.catalog.bulletin import Bulletin
from isoseist.catalog.completeness import BIN_WIDTH
from isoseist.catalog.completeness_estimates import Estimator
from isoseist.catalog.convert import convert_magnitudes
from isoseist.catalog.declustering import ROLE, Declustering
from isoseist.catalog.events import Catalog
from isoseist.catalog.preparation import ROLES
from isoseist.catalog.read import read_bulletin
from isoseist.catalog.seismicity import Seismicity, prepare_seismicity
from isoseist.core.arrays import Mask
from isoseist.core.bounds import Bounds
from isoseist.core.errors import InputError, located
from isoseist.core.geodesy import to_cartesian_km, unwrap_longitudes, wrap_longitude
from isoseist.core.messages import message, term
from isoseist.core.notes import Note, assumption, warning
from isoseist.core.sites import Sites
from isoseist.hazard.study_file.depth_limits import DepthLimit
from isoseist.hazard.study_file.parse import StudyContext
from isoseist.hazard.study_file.schema import CatalogSection, Magnitudes

_SHORT_RECORD_YEARS = 30.0
_MAX_UNCERTAINTY_FACTOR = 1.5


@dataclass(frozen=True, eq=False)
class Populations:
    """The crustal seismicity, and the deep seismicity down to each limit. Either is absent if it has no events."""

    crust: Seismicity | None = None
    deep: Mapping[DepthLimit, Seismicity] = field(default_factory=dict)
    notes: Sequence[Note] = ()


def read_populations(
    section: CatalogSection,
    path: Path,
    magnitudes: Magnitudes,
    context: StudyContext,
    *,
    limits: Sequence[DepthLimit],
    sites: Sites,
    reach_km: float,
) -> Populations:
    """Read and decluster the catalogue.

    Events below a depth limit are left out for its measures. `sites` are used only for checks, and affect no fit.
    """
    with located(path):
        bulletin = read_bulletin(
            path,
            magnitude_scale=section.magnitude_scale,
            columns=section.columns,
            date_order=section.date_order,
            sheet=section.sheet,
            encoding=section.encoding,
        )
        all_events = bulletin.to_catalog()
    with context.at("catalog"):
        selected = _selected(all_events, section)
    with located(path):
        events = convert_magnitudes(selected, magnitudes.scale, magnitudes.route)
    end_year = float(events.years.max()) if section.end_year is None else section.end_year
    notes = [_read_note(path, all_events, events), *events.notes]
    if section.decluster == "none":
        notes += _role_notes(path, bulletin)
    notes += _unknown_depth_notes(events)

    def prepare(is_selected: Mask) -> tuple[Seismicity, list[Note]]:
        seismicity = _seismicity(events.select(is_selected), section, magnitudes, end_year)
        return seismicity, [*seismicity.notes, *_extrapolation_notes(seismicity, magnitudes.mmin)]

    is_deep = events.depth_km > section.deep_km
    for limit in limits:
        notes += limit.marked(_depth_notes(events, section.deep_km, limit, sites))
    crust, deep = None, {}
    if not is_deep.all():
        with context.at("catalog"):
            crust, fit_notes = prepare(~is_deep)
        notes += fit_notes
    for limit in limits:
        is_selected = is_deep & (events.depth_km <= limit.km)
        if is_selected.any():
            with located(context.path, message("study_at_deep_events")):
                deep[limit], fit_notes = prepare(is_selected)
            notes += limit.marked(note.about("Deep events") for note in fit_notes)
        elif crust is None:
            raise InputError.from_code("study_all_events_too_deep", file=path, km=limit.km, measures=term(limit.label))
    with located(path):
        notes += _coverage_notes(events, sites, reach_km)
    return Populations(crust, deep, notes)


def _selected(events: Catalog, section: CatalogSection) -> Catalog:
    keep = events.years <= (np.inf if section.end_year is None else section.end_year)
    if section.bounds is not None:
        keep &= Bounds(**section.bounds.model_dump()).holds(events.lon, events.lat)
    if not keep.any():
        raise InputError.from_code("study_no_event_selected")
    return events.select(keep)


def _seismicity(events: Catalog, section: CatalogSection, magnitudes: Magnitudes, end_year: float) -> Seismicity:
    periods: Estimator | tuple[tuple[float, float], ...]
    if isinstance(section.completeness, str):
        periods = Estimator(section.completeness)
    else:
        periods = tuple((period.from_year, period.magnitude) for period in section.completeness)
    return prepare_seismicity(
        events,
        periods=periods,
        end_year=end_year,
        declustering=None if section.decluster == "none" else Declustering(section.decluster),
        foreshock_fraction=section.foreshock_fraction,
        regional_b=magnitudes.regional_b,
        mmax_margin=magnitudes.mmax_margin,
    )


def _read_note(path: Path, all_events: Catalog, events: Catalog) -> Note:
    first, last = float(np.floor(events.years.min())), float(np.floor(events.years.max()))
    return assumption("catalogue_read", file=path.name, read=len(all_events), used=len(events), first=first, last=last)


def _role_notes(path: Path, bulletin: Bulletin) -> list[Note]:
    """Warn of dependent events in a declustered file, which labels them but still holds them."""
    count = sum(map(bulletin.text(ROLE).count, ROLES[1:]))
    if not count:
        return []
    return [warning("aftershocks_counted", file=path.name, count=count)]


def _extrapolation_notes(seismicity: Seismicity, mmin: float) -> list[Note]:
    """Warn if the rate of moderate earthquakes, which make much of the hazard, is extrapolated from large ones."""
    regional = seismicity.regional
    factor = 10 ** (regional.b_std * (regional.mmin - mmin))
    if factor > _MAX_UNCERTAINTY_FACTOR:
        return [warning("small_events_extrapolated", complete=regional.mmin + BIN_WIDTH / 2, mmin=mmin, factor=factor)]
    return []


def _unknown_depth_notes(events: Catalog) -> list[Note]:
    unknown = int(np.isnan(events.depth_km).sum())
    if not unknown:
        return []
    kind = warning if unknown > len(events) / 2 else assumption
    return [kind("depth_unknown", count=unknown)]


def _depth_notes(events: Catalog, deep_km: float, limit: DepthLimit, sites: Sites) -> list[Note]:
    notes = []
    left_out = events.select(events.depth_km > limit.km)
    if len(left_out):
        largest = left_out.select(np.array([left_out.magnitude.argmax()]))
        notes.append(
            warning(
                "deep_left_out",
                count=len(left_out),
                km=limit.km,
                scale=str(events.magnitude_type[0]),
                largest=float(largest.magnitude[0]),
                year=float(np.floor(largest.years[0])),
                distance=sites.nearest_km(float(largest.lon[0]), float(largest.lat[0])),
            )
        )
        notes += limit.shared_limit_notes()
    deep = int(((events.depth_km > deep_km) & (events.depth_km <= limit.km)).sum())
    if deep:
        notes.append(assumption("deep_included", count=deep, km=deep_km))
    return notes


def _coverage_notes(events: Catalog, sites: Sites, reach_km: float) -> list[Note]:
    notes = []
    lon = unwrap_longitudes(events.lon)
    site_lon = wrap_longitude(sites.lon, (lon.min() + lon.max()) / 2)
    edge_lon = np.clip(site_lon, lon.min(), lon.max())
    edge_lat = np.clip(sites.lat, events.lat.min(), events.lat.max())
    outside_km = np.linalg.norm(to_cartesian_km(site_lon, sites.lat) - to_cartesian_km(edge_lon, edge_lat), axis=1)
    extent = message("study_extent", west=lon.min(), east=lon.max(), south=events.lat.min(), north=events.lat.max())
    if outside_km.min() > reach_km:
        raise InputError.from_code("study_events_out_of_reach", extent=extent, km=reach_km)
    outside, span_years = int((outside_km > 1).sum()), float(np.ptp(events.years))
    if outside:
        notes.append(warning("sites_beyond_catalogue", count=outside, extent=extent))
    if span_years < _SHORT_RECORD_YEARS:
        notes.append(warning("short_catalogue", years=span_years))
    return notes
