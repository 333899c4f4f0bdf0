"""A study's source models, and their branches by depth."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from isoseist.catalog.seismicity import Seismicity
from isoseist.core.errors import InputError, abridge, located
from isoseist.core.notes import Note
from isoseist.hazard.study_file.schema import SmoothedSources, SourcesSection, ZoneSources
from isoseist.hazard.tree import SourceBranch
from isoseist.sources.fit_notes import misfit_notes
from isoseist.sources.fitting import FitRules
from isoseist.sources.models import SMOOTHED, Built, Setting, Smoothing, outside, smoothed_model, zone_model
from isoseist.sources.source import CRUST, DEEP, Depths, SpreadSource
from isoseist.sources.zones import Zone, read_zones


@dataclass(frozen=True, eq=False)
class SourceInputs:
    """What every source model of a study is built from. Below `deepest_km` no equation holds."""

    seismicity: Mapping[str, Seismicity]
    rules: FitRules
    depths: Depths
    deep_km: float
    deepest_km: float
    cell_km: float

    def setting(self, region: str) -> Setting:
        return Setting(region, self.seismicity.get(region), self.rules, self.depths, self.cell_km)


def read_source_zones(section: ZoneSources, path: Path) -> tuple[list[Zone], list[Note]]:
    return read_zones(
        path,
        reference_magnitude=section.reference_magnitude,
        columns=section.columns,
        layer=section.layer,
        crs=section.crs,
        encoding=section.encoding,
    )


def build_model(section: SourcesSection, zones: Sequence[Zone], path: Path | None, inputs: SourceInputs) -> Built:
    if isinstance(section, SmoothedSources):
        built = _smoothed(section, inputs)
    else:
        assert path is not None
        built = _zones(section, zones, path, inputs)
    built.notes += misfit_notes(section.name, built.fits)
    return built


def _smoothed(section: SmoothedSources, inputs: SourceInputs) -> Built:
    if not inputs.seismicity:
        raise InputError(
            "smoothed seismicity needs a catalogue", "Add a [catalog], or give zones with their parameters."
        )
    built = Built()
    for region, seismicity in inputs.seismicity.items():
        smoothing = Smoothing(section.bandwidth_km, section.mmax if region == CRUST else None)
        built += smoothed_model(SMOOTHED, outside([], seismicity), inputs.setting(region), smoothing)
    return built


def _zones(section: ZoneSources, zones: Sequence[Zone], path: Path, inputs: SourceInputs) -> Built:
    built = Built()
    too_deep = [zone for zone in zones if (zone.depth_km or 0) > inputs.deepest_km]
    if too_deep:
        built.notes.append(
            Note.warning(
                "deep_zones_left_out",
                "{file}: these zones are deeper than {km:g} km and are left out, because no equation of the study "
                "holds for them: {zones}. Their shaking is not in the results.",
                file=path.name,
                km=inputs.deepest_km,
                zones=abridge([zone.name for zone in too_deep], 40),
            )
        )
    for region in (CRUST, DEEP):
        members = [z for z in zones if z not in too_deep and ((z.depth_km or 0) > inputs.deep_km) == (region == DEEP)]
        background = Smoothing(section.bandwidth_km, section.background_mmax if region == CRUST else None)
        if members or region in inputs.seismicity:
            built += zone_model(members, path, inputs.setting(region), background if section.background else None)
    if not built.sources:
        with located(path):
            raise InputError("every zone is too deep for the equations", 'Add an equation with region = "deep".')
    return built


def depth_branches(name: str, weight: float, built: Built, depths: Depths) -> list[SourceBranch]:
    """One branch for each of the study's depths. Sources with a depth of their own keep it in all."""
    return [
        SourceBranch(
            f"{name}, {depth:g} km",
            weight * share,
            [
                replace(source, depths=Depths((depth,)))
                if isinstance(source, SpreadSource) and source.depths is depths
                else source
                for source in built.sources
            ],
        )
        for depth, share in zip(depths.km, depths.weights, strict=True)
    ]
