"""Whole source models: zones with the background between them, and smoothed seismicity."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from isoseist.catalog.events import Catalog
from isoseist.catalog.seismicity import Seismicity
from isoseist.core.arrays import Floats, Mask, floats
from isoseist.core.errors import located
from isoseist.core.messages import message
from isoseist.core.notes import Note, assumption, warning
from isoseist.core.polygons import Outline, area_km2, contains
from isoseist.sources.fit_notes import zone_notes
from isoseist.sources.fitting import FitRules, Sample, SourceFit, fit_smoothed, fit_zone
from isoseist.sources.ruptures import Ruptures
from isoseist.sources.smoothing import smooth
from isoseist.sources.source import DEEP, AreaSource, Depths, GriddedSource, Source
from isoseist.sources.zones import Zone

SMOOTHED = "Smoothed seismicity"
BACKGROUND = "Background"
_DEEP_NAMES = {SMOOTHED: "Deep smoothed seismicity", BACKGROUND: "Deep background"}
_SLAB_KM = 50.0


@dataclass(frozen=True)
class SourceContext:
    """What the sources of one region are built from. `depths` is for those that have no depth of their own."""

    region: str
    seismicity: Seismicity | None
    rules: FitRules
    depths: Depths
    ruptures: Ruptures
    cell_km: float


@dataclass(frozen=True)
class Smoothing:
    """With `is_capped`, larger earthquakes than `mmax` are left to other sources."""

    bandwidth_km: float
    mmax: float | None
    is_capped: bool = False


@dataclass(eq=False)
class BuiltSources:
    """Sources, with the fits behind them and their notes."""

    sources: list[Source] = field(default_factory=list)
    fits: list[SourceFit] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)

    def __add__(self, other: "BuiltSources") -> "BuiltSources":
        return BuiltSources(self.sources + other.sources, self.fits + other.fits, self.notes + other.notes)


def zone_model(zones: Sequence[Zone], path: Path, setting: SourceContext, background: Smoothing | None) -> BuiltSources:
    """A source for each zone. An event in several zones is shared equally; those in none make the background."""
    samples = _samples(zones, setting.seismicity) if setting.seismicity else [None] * len(zones)
    density = sum(sample.events for sample in samples if sample) / (sum(area_km2(z.outline) for z in zones) or 1)
    built = BuiltSources()
    for zone, sample in zip(zones, samples, strict=True):
        with located(path, message("zones_at_zone", name=zone.name)):
            fit = fit_zone(zone, sample, setting.rules, density)
        depths = setting.depths if zone.depth_km is None else Depths((zone.depth_km,))
        built.fits.append(fit)
        built.sources.append(
            AreaSource(
                name=zone.name,
                outline=zone.outline,
                distribution=fit.distribution,
                depths=depths,
                ruptures=replace(setting.ruptures, planes=(zone.plane(setting.ruptures.planes[0]),)).holding(depths.km),
                region=DEEP if setting.region == DEEP else zone.region or setting.region,
                azimuth_deg=zone.strike_deg if zone.azimuth_deg is None else zone.azimuth_deg,
                major_over_minor=zone.major_over_minor,
            )
        )
    built.notes += zone_notes(zones, built.fits, path.name, setting.rules, setting.seismicity)
    if setting.seismicity is None:
        return built
    outlines = [zone.outline for zone in zones]
    remainder = outside(outlines, setting.seismicity)
    if remainder.events == 0:
        return built
    if background is None:
        built.notes.append(warning("events_outside_zones", file=path.name, count=remainder.events))
        return built
    built.notes.append(assumption("background", file=path.name, count=remainder.events))
    return built + smoothed_model(BACKGROUND, remainder, setting, background, avoid=outlines)


def outside(outlines: Sequence[Outline], seismicity: Seismicity) -> Sample:
    """The seismicity that lies in none of the outlines."""
    shares, contains_event = (
        ~_inside(outlines, events).any(axis=0) for events in (seismicity.mainshocks, seismicity.events)
    )
    return Sample(seismicity, floats(shares), np.asarray(contains_event))


def smoothed_model(
    name: str, sample: Sample, setting: SourceContext, smoothing: Smoothing, avoid: Sequence[Outline] = ()
) -> BuiltSources:
    mainshocks = sample.seismicity.mainshocks
    weights = sample.seismicity.completeness.counted(mainshocks) * sample.shares
    if setting.region == DEEP:
        name = _DEEP_NAMES[name]
    fit = fit_smoothed(name, sample, smoothing.mmax, setting.rules)
    if smoothing.is_capped:
        fit = replace(fit, mmax_basis="cap")
    sources: list[Source] = []
    for in_layer, depths in _layers(mainshocks, weights, setting):
        lon, lat = mainshocks.lon[in_layer], mainshocks.lat[in_layer]
        cells = smooth(lon, lat, weights[in_layer], smoothing.bandwidth_km, setting.cell_km, avoid)
        distribution = fit.distribution.scaled(float(weights[in_layer].sum() / weights.sum()))
        common: dict[str, Any] = {"depths": depths, "ruptures": setting.ruptures, "region": setting.region}
        sources.append(GriddedSource(name=name, cells=cells, distribution=distribution, **common))
    note = assumption("smoothed", name=name, sigma=smoothing.bandwidth_km, mmax=fit.distribution.mmax)
    return BuiltSources(sources, [fit], [note])


def _layers(mainshocks: Catalog, weights: Floats, setting: SourceContext) -> list[tuple[Mask, Depths]]:
    """Crustal events are one layer. Deep ones keep their depth, which changes from place to place, in slabs."""
    if setting.region != DEEP:
        return [(weights > 0, setting.depths)]
    slab = mainshocks.depth_km // _SLAB_KM
    members = [(slab == number) & (weights > 0) for number in np.unique(slab[weights > 0])]
    return [(in_layer, Depths((float(mainshocks.depth_km[in_layer].mean()),))) for in_layer in members]


def _inside(outlines: Sequence[Outline], events: Catalog) -> Mask:
    shapely.prepare(list(outlines))
    rows = [contains(outline, events.lon, events.lat) for outline in outlines]
    return np.array(rows, dtype=bool).reshape(len(outlines), len(events))


def _samples(zones: Sequence[Zone], seismicity: Seismicity) -> Sequence[Sample | None]:
    outlines = [zone.outline for zone in zones]
    mainshocks, events = _inside(outlines, seismicity.mainshocks), _inside(outlines, seismicity.events)
    zone_count = np.maximum(mainshocks.sum(axis=0), 1)
    return [
        Sample(seismicity, inside / zone_count, contains_event)
        for inside, contains_event in zip(mainshocks, events, strict=True)
    ]
