"""A study's source models, and their branches by rupture length and by depth."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from isoseist.catalog.seismicity import Seismicity
from isoseist.core.errors import InputError, abridge, located
from isoseist.core.magnitude import Route, Scale
from isoseist.core.notes import Note
from isoseist.hazard.study import SourceModel
from isoseist.hazard.study_file.ellipses import StudyEllipses
from isoseist.hazard.study_file.layers import Mapped
from isoseist.hazard.study_file.schema import (
    FaultSources,
    FaultZoneSources,
    SmoothedSources,
    SourcesSection,
    ZoneSources,
)
from isoseist.hazard.tree import SourceBranch
from isoseist.sources.faults.activity import Activity
from isoseist.sources.faults.budget import moment_budget
from isoseist.sources.faults.buffers import buffer_zones
from isoseist.sources.faults.model import FaultBranch, FaultMaker, FaultRules
from isoseist.sources.fit_notes import misfit_notes
from isoseist.sources.models import BACKGROUND, SMOOTHED, Built, Setting, Smoothing, outside, smoothed_model, zone_model
from isoseist.sources.regions import Regions
from isoseist.sources.ruptures import Floating, Ruptures
from isoseist.sources.scaling import Scaling
from isoseist.sources.source import CRUST, DEEP, Depths, Source, SpreadSource
from isoseist.sources.zones import Zone

# The magnitude at which the paper sets a fault's activity.
_FAULT_MMIN_WITHOUT_BACKGROUND = 5.0


@dataclass(eq=False)
class SourceBuilder:
    """Builds source models from what they all share. Below `deepest_km` no model of shaking holds."""

    seismicity: Mapping[str, Seismicity]
    crust: Setting
    regions: Regions
    ellipses: StudyEllipses
    route: Route
    deep_km: float
    deepest_km: float
    notes: list[Note] = field(default_factory=list)
    _faults: FaultMaker = field(default_factory=FaultMaker)
    _smoothed: dict[tuple[str, str, Smoothing], Built] = field(default_factory=dict)

    def build(
        self, section: SourcesSection, mapped: Mapped, name: str, weight: float
    ) -> tuple[SourceModel, list[SourceBranch]]:
        faults: list[FaultBranch] = []
        if isinstance(section, SmoothedSources):
            if not self.seismicity:
                raise InputError(
                    "smoothed seismicity needs a catalogue", "Add a [catalog], or give zones with their parameters."
                )
            built = self._spread(SMOOTHED, Smoothing(section.bandwidth_km, section.mmax))
        elif isinstance(section, FaultSources):
            built = Built()
            if section.background:
                built = self._spread(
                    BACKGROUND, Smoothing(section.bandwidth_km, section.background_mmax, is_capped=True)
                )
            faults = self._fault_branches(section, mapped, has_background=bool(built.sources))
        else:
            built = self._zones(section, mapped)
        self.notes += [*mapped.notes, *built.notes, *misfit_notes(name, built.fits)]
        budget = moment_budget(faults, built.sources, self.seismicity.get(CRUST), self.route) if faults else None
        self.notes += budget.notes(name) if budget else []
        model = SourceModel(name=name, weight=weight, fits=built.fits, faults=faults, budget=budget)
        return model, self._branches(model, built.sources)

    def _setting(self, region: str) -> Setting:
        # Nothing is known of the planes of deep earthquakes.
        return (
            self.crust
            if region == CRUST
            else replace(self.crust, region=DEEP, seismicity=self.seismicity.get(DEEP), ruptures=Ruptures())
        )

    def _spread(self, name: str, smoothing: Smoothing) -> Built:
        """All the seismicity, smoothed. Models that ask for the same get the same sources."""
        built = Built()
        for region, seismicity in self.seismicity.items():
            key = (name, region, smoothing if region == CRUST else Smoothing(smoothing.bandwidth_km, None))
            if key not in self._smoothed:
                self._smoothed[key] = smoothed_model(name, outside([], seismicity), self._setting(region), key[2])
            built += self._smoothed[key]
        return built

    def _zones(self, section: ZoneSources | FaultZoneSources, mapped: Mapped) -> Built:
        zones = mapped.zones if isinstance(section, ZoneSources) else self._bands(section, mapped)
        built = Built()
        if too_deep := [zone for zone in zones if (zone.depth_km or 0) > self.deepest_km]:
            built.notes.append(
                Note.warning(
                    "deep_zones_left_out",
                    "{file}: these zones are deeper than {km:g} km and are left out, because no equation of the study "
                    "holds for them: {zones}. Their shaking is not in the results.",
                    file=mapped.path.name,
                    km=self.deepest_km,
                    zones=abridge([zone.name for zone in too_deep], 40),
                )
            )
        for region in (CRUST, DEEP):
            members = [z for z in zones if z not in too_deep and ((z.depth_km or 0) > self.deep_km) == (region == DEEP)]
            background = Smoothing(section.bandwidth_km, section.background_mmax if region == CRUST else None)
            if members or region in self.seismicity:
                built += zone_model(
                    members, mapped.path, self._setting(region), background if section.background else None
                )
        if not built.sources:
            with located(mapped.path):
                raise InputError("every zone is too deep for the equations", 'Add an equation with region = "deep".')
        return built

    def _bands(self, section: FaultZoneSources, mapped: Mapped) -> list[Zone]:
        long = [fault for fault in mapped.faults if fault.length_km >= section.min_length_km]
        if not long:
            raise InputError(f"no fault is {section.min_length_km:g} km long", "Lower min_length_km, or raise join_km.")
        zones = buffer_zones(long, section.half_width_km, self.crust.rules.scale, self.route)
        self.notes.append(
            Note.assumption(
                "zones_from_faults",
                "{file}: {count} zones are bands {km:g} km to each side of faults of {length:g} km or more. Where "
                "bands meet, the longer fault takes the ground.",
                file=mapped.path.name,
                count=len(zones),
                km=section.half_width_km,
                length=section.min_length_km,
            )
        )
        return zones

    def _fault_branches(self, section: FaultSources, mapped: Mapped, has_background: bool) -> list[FaultBranch]:
        # Faults begin where the background ends, so that no earthquake counts twice.
        cap = float(self.route.convert(section.background_mmax, self.crust.rules.scale, Scale.MW))
        keys = {"b", "balance", "distribution", "displacement_ratio", "rigidity_gpa", "max_width_km"}
        rules = FaultRules(
            activity=Activity(recurrences=tuple(section.recurrences), **section.model_dump(include=keys)),
            floating=Floating(scaling=Scaling(section.scaling), aspect_ratio=section.aspect_ratio),
            mmin=section.mmin or (cap if has_background else _FAULT_MMIN_WITHOUT_BACKGROUND),
            **section.model_dump(
                include={"slip_rate_mm_yr", "rake_deg", "dip_deg", "upper_km", "lower_km", "unknown_dip"}
            ),
        )
        with located(mapped.path):
            branches, notes = self._faults.branches(mapped.faults, rules, mapped.path.name)
            if not any(branch.fits for branch in branches):
                raise InputError(
                    f"no fault has both a slip rate and an Mmax above Mw {rules.mmin:g}",
                    'Lower mmin, set slip_rate_mm_yr, or name it: columns = { slip_rate_mm_yr = "its header" }.',
                )
        if not has_background:
            notes.append(
                Note.warning(
                    "faults_alone",
                    "{file}: this model has no background, so earthquakes off the mapped faults are not in it.",
                    file=mapped.path.name,
                )
            )
        self.notes += notes
        return branches

    def _pieces(self, sources: Sequence[Source]) -> list[Source]:
        return [piece for one in sources for part in self.regions.part(one) for piece in self.ellipses.turned(part)]

    def _branches(self, model: SourceModel, spread: Sequence[Source]) -> list[SourceBranch]:
        """One for each rupture length and each of the study's depths. A source with its own depth keeps it in all."""
        depths = self.crust.depths
        pieces = self._pieces(spread)
        at_depths = [("", 1.0, pieces)]
        if movable := {piece for piece in pieces if isinstance(piece, SpreadSource) and piece.depths is depths}:
            at_depths = [
                (f"{km:g} km", share, [replace(s, depths=Depths((km,))) if s in movable else s for s in pieces])
                for km, share in zip(depths.km, depths.weights, strict=True)
            ]
        return [
            SourceBranch(
                ", ".join(filter(None, (model.name, faults.name, label))),
                model.weight * faults.weight * share,
                [*sources, *self._pieces([source for fit in faults.fits for source in fit.sources])],
            )
            for faults in model.faults or [FaultBranch("", 1.0, ())]
            for label, share, sources in at_depths
        ]
