"""A study's source models, and their branches by rupture length and by depth."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from isoseist.catalog.seismicity import Seismicity
from isoseist.core.errors import InputError, abridge, located
from isoseist.core.magnitude import Route, Scale
from isoseist.core.messages import term
from isoseist.core.notes import Note, assumption, warning
from isoseist.hazard.study import SourceModel
from isoseist.hazard.study_file.catalog import Populations
from isoseist.hazard.study_file.depth_limits import DepthLimit
from isoseist.hazard.study_file.ellipses import StudyEllipses
from isoseist.hazard.study_file.layers import SourceFeatures
from isoseist.hazard.study_file.schema import FaultSources, FaultZoneSources, SmoothedSources, SourcesSection
from isoseist.hazard.tree import SourceBranch
from isoseist.sources.faults.activity import Activity
from isoseist.sources.faults.budget import moment_budget
from isoseist.sources.faults.buffers import buffer_zones
from isoseist.sources.faults.model import FaultBranch, FaultRules, FaultSourceBuilder
from isoseist.sources.fit_notes import misfit_notes
from isoseist.sources.models import (
    BACKGROUND,
    SMOOTHED,
    BuiltSources,
    Smoothing,
    SourceContext,
    outside,
    smoothed_model,
    zone_model,
)
from isoseist.sources.regions import Regions
from isoseist.sources.ruptures import Floating, Ruptures
from isoseist.sources.scaling import Scaling
from isoseist.sources.source import CRUST, DEEP, Depths, Source, SpreadSource
from isoseist.sources.zones import Zone

# The magnitude at which Ibragimov et al. 2024 set a fault's activity.
_FAULT_MMIN_WITHOUT_BACKGROUND = 5.0


@dataclass(eq=False)
class SourceBuilder:
    """Builds a study's source models from their shared inputs. Each depth limit gets its own deep sources."""

    populations: Populations
    crust: SourceContext
    regions: Regions
    ellipses: StudyEllipses
    route: Route
    deep_km: float
    limits: Sequence[DepthLimit]
    notes: list[Note] = field(default_factory=list)
    _faults: FaultSourceBuilder = field(default_factory=FaultSourceBuilder)
    _smoothed: dict[tuple[str, Seismicity, Smoothing], BuiltSources] = field(default_factory=dict)

    def build(
        self, section: SourcesSection, features: SourceFeatures, name: str, weight: float
    ) -> tuple[SourceModel, dict[DepthLimit, list[SourceBranch]]]:
        zones = self._buffer_zones(section, features) if isinstance(section, FaultZoneSources) else features.zones
        crustal_zones = [zone for zone in zones if (zone.depth_km or 0) <= self.deep_km]
        crust = self._distributed(section, crustal_zones, features, self.crust)
        deep = {limit: self._deep(section, zones, features, limit) for limit in self.limits}
        faults: list[FaultBranch] = []
        if isinstance(section, FaultSources):
            faults = self._fault_branches(section, features, has_background=bool(crust.sources))
        elif not crust.sources:
            _require_sources(section, features, deep)
        self.notes += [*features.notes, *crust.notes, *misfit_notes(name, crust.fits)]
        for limit, built in deep.items():
            self.notes += limit.marked([*built.notes, *misfit_notes(name, built.fits)])
        budget = None
        if faults:
            # The catalogue's side of the budget is crustal, so the model's is too.
            budget = moment_budget(faults, crust.sources, self.populations.crust, self.route)
        if budget:
            self.notes += budget.notes(name)
        deepest, *others = self.limits
        fits = [*crust.fits, *deep[deepest].fits]
        for limit in others:
            # Without their outlines, so that no zone is drawn or exported twice.
            fits += [replace(fit, name=f"{fit.name}, {limit.label}", zone=None) for fit in deep[limit].fits]
        model = SourceModel(name=name, weight=weight, fits=fits, faults=faults, budget=budget)
        return model, {limit: self._branches(model, crust.sources + built.sources) for limit, built in deep.items()}

    def _deep(
        self, section: SourcesSection, zones: Sequence[Zone], features: SourceFeatures, limit: DepthLimit
    ) -> BuiltSources:
        # Nothing is known of the planes of deep earthquakes.
        setting = replace(self.crust, region=DEEP, seismicity=self.populations.deep.get(limit), ruptures=Ruptures())
        members = [zone for zone in zones if self.deep_km < (zone.depth_km or 0) <= limit.km]
        built = self._distributed(section, members, features, setting)
        too_deep = [zone.name for zone in zones if (zone.depth_km or 0) > limit.km]
        if not too_deep:
            return built
        note = warning("deep_zones_left_out", file=features.path.name, km=limit.km, zones=abridge(too_deep, 40))
        return BuiltSources(notes=[note, *limit.shared_limit_notes()]) + built

    def _distributed(
        self, section: SourcesSection, zones: Sequence[Zone], features: SourceFeatures, setting: SourceContext
    ) -> BuiltSources:
        """Build the distributed seismicity, as zones and smoothed sources, of the crust or of the depths below it."""
        given_mmax = section.mmax if isinstance(section, SmoothedSources) else section.background_mmax
        smoothing = Smoothing(section.bandwidth_km, None)
        if setting.region == CRUST:
            smoothing = Smoothing(section.bandwidth_km, given_mmax, is_capped=isinstance(section, FaultSources))
        if isinstance(section, SmoothedSources):
            return self._all_smoothed(SMOOTHED, setting, smoothing)
        if isinstance(section, FaultSources):
            return self._all_smoothed(BACKGROUND, setting, smoothing) if section.background else BuiltSources()
        if not zones and setting.seismicity is None:
            return BuiltSources()
        return zone_model(zones, features.path, setting, smoothing if section.background else None)

    def _all_smoothed(self, name: str, setting: SourceContext, smoothing: Smoothing) -> BuiltSources:
        """Smooth the whole catalogue. Models with the same settings share the resulting sources."""
        if setting.seismicity is None:
            return BuiltSources()
        key = (name, setting.seismicity, smoothing)
        if key not in self._smoothed:
            self._smoothed[key] = smoothed_model(name, outside([], setting.seismicity), setting, smoothing)
        return self._smoothed[key]

    def _buffer_zones(self, section: FaultZoneSources, features: SourceFeatures) -> list[Zone]:
        long = [fault for fault in features.faults if fault.length_km >= section.min_length_km]
        if not long:
            raise InputError.from_code("study_faults_too_short", km=section.min_length_km)
        zones = buffer_zones(long, section.half_width_km, self.crust.rules.scale, self.route)
        sizes = {"km": section.half_width_km, "length": section.min_length_km}
        self.notes.append(assumption("zones_from_faults", file=features.path.name, count=len(zones), **sizes))
        return zones

    def _fault_branches(
        self, section: FaultSources, features: SourceFeatures, has_background: bool
    ) -> list[FaultBranch]:
        # The faults' Mmin is the background's Mmax, so that no earthquake counts twice.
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
        with located(features.path):
            branches, notes = self._faults.branches(features.faults, rules, features.path.name)
            if not any(branch.fits for branch in branches):
                raise InputError.from_code("study_no_active_fault", mmin=rules.mmin)
        if not has_background:
            notes.append(warning("faults_alone", file=features.path.name))
        self.notes += notes
        return branches

    def _pieces(self, sources: Sequence[Source]) -> list[Source]:
        return [
            piece for source in sources for part in self.regions.part(source) for piece in self.ellipses.oriented(part)
        ]

    def _branches(self, model: SourceModel, distributed: Sequence[Source]) -> list[SourceBranch]:
        """Make a branch for each rupture length and each depth. A source with its own depth keeps it on all."""
        depths = self.crust.depths
        pieces = self._pieces(distributed)
        at_depths = [("", 1.0, pieces)]
        movable = {piece for piece in pieces if isinstance(piece, SpreadSource) and piece.depths is depths}
        if movable:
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


def _require_sources(
    section: SourcesSection, features: SourceFeatures, deep: Mapping[DepthLimit, BuiltSources]
) -> None:
    """Refuse a model without crustal sources if it has no deep ones for some measure either."""
    for limit, built in deep.items():
        if built.sources:
            continue
        if isinstance(section, SmoothedSources):
            raise InputError.from_code("study_smoothing_without_catalog")
        raise InputError.from_code("study_all_zones_too_deep", file=features.path, measures=term(limit.label))
