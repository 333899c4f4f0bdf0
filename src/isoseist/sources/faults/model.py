"""A source model of faults: their ruptures and rates on each branch of rupture length."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
import shapely

from isoseist.core.errors import located
from isoseist.core.geodesy import KM_PER_DEGREE, unwrap_longitudes
from isoseist.core.messages import message
from isoseist.core.notes import Note, assumption, warning
from isoseist.sources.distributions import ContinuousDistribution, TruncatedGutenbergRichter
from isoseist.sources.faults.activity import (
    LENGTH_BRANCHES,
    Activity,
    Distribution,
    largest_magnitude,
    rupture_length_km,
)
from isoseist.sources.faults.mapped import Fault
from isoseist.sources.ruptures import Floating
from isoseist.sources.source import CRUST, FaultSource
from isoseist.sources.surface import Surface

# A mapped line's wiggles under this size are not those of the plane at depth, and each would cost time.
_SIMPLIFICATION_KM = 0.5


@dataclass(frozen=True, kw_only=True)
class FaultRules:
    """The defaults for what a fault's file does not give. `mmin` is in Mw."""

    activity: Activity
    floating: Floating
    mmin: float
    slip_rate_mm_yr: float | None
    rake_deg: float
    dip_deg: float
    upper_km: float
    lower_km: float
    unknown_dip: Literal["both", "right", "vertical"]

    def completed(self, fault: Fault) -> Fault:
        missing = {
            name: getattr(self, name)
            for name in ("slip_rate_mm_yr", "rake_deg", "dip_deg", "upper_km", "lower_km", "mmin")
            if getattr(fault, name) is None
        }
        # A known rake of strike slip goes with a vertical plane, not with the dip of the usual reverse fault.
        if "dip_deg" in missing and fault.rake_deg is not None and abs(abs(fault.rake_deg) - 90) > 45:
            missing["dip_deg"] = 90.0
        if fault.dips_right is None and self.unknown_dip == "right":
            missing["dips_right"] = True
        if fault.dips_right is None and self.unknown_dip == "vertical":
            missing["dip_deg"] = 90.0
        return replace(fault, **missing)


@dataclass(frozen=True, eq=False)
class FaultFit:
    """A fault with its defaults filled in, and its earthquakes.

    Attributes
    ----------
    fault : Fault
        The fault. Only its side of dip may still be unknown.
    rupture_length_km : float
        The length of its longest rupture, in km.
    distribution : ContinuousDistribution
        Its magnitude-frequency distribution, in Mw.
    slip_moment_rate_n_m : float or None
        The moment that its slip rate would release over its whole plane, in N m a year.
    sources : tuple of FaultSource
        One source, or two at half the rate if its side of dip is unknown.
    """

    fault: Fault
    rupture_length_km: float
    distribution: ContinuousDistribution
    slip_moment_rate_n_m: float | None
    sources: tuple[FaultSource, ...]

    @cached_property
    def moment_rate_n_m(self) -> float:
        """The moment that its earthquakes release, in N m a year."""
        return self.distribution.moment_rate_n_m()


@dataclass(frozen=True, eq=False)
class FaultBranch:
    """The faults of a model on one logic-tree branch of rupture length.

    Attributes
    ----------
    name : str
        The name of the branch; empty if it is the only one.
    weight : float
        Its weight.
    fits : tuple of FaultFit
        Its faults.
    """

    name: str
    weight: float
    fits: tuple[FaultFit, ...]


@dataclass(eq=False)
class FaultSourceBuilder:
    """Builds sources from faults. The same fault gives the same source again, so that models share the work."""

    _cache: dict[object, FaultFit | None] = field(default_factory=dict)

    def branches(self, faults: Sequence[Fault], rules: FaultRules, file: str) -> tuple[list[FaultBranch], list[Note]]:
        completed_faults = [rules.completed(fault) for fault in faults]
        rated = [fault for fault in completed_faults if fault.has_own_rate or fault.slip_rate_mm_yr is not None]
        weights: dict[tuple[FaultFit, ...], list[float]] = {}
        for weight, if_long, if_short in LENGTH_BRANCHES:
            fits = (self._fit(fault, rupture_length_km(fault.length_km, if_long, if_short), rules) for fault in rated)
            weights.setdefault(tuple(fit for fit in fits if fit), [0.0, if_long, if_short])[0] += weight
        branches = []
        for branch_fits, (weight, if_long, if_short) in weights.items():
            name = f"l/L = {if_long:g}"
            if if_short != if_long:
                name += f"–{if_short:g}"
            branches.append(FaultBranch(name if len(weights) > 1 else "", weight, branch_fits))
        return branches, _notes(faults, rated, branches[-1].fits, rules, file)

    def _fit(self, fault: Fault, rupture_km: float, rules: FaultRules) -> FaultFit | None:
        if fault.has_own_rate:
            rupture_km = fault.length_km
        rupture_km = fault.rupture_length_km or rupture_km
        attributes = [value for name, value in vars(fault).items() if name != "trace"]
        key = (fault.trace.tobytes(), *attributes, rupture_km, rules)
        if key not in self._cache:
            with located(where=message("faults_at_fault", name=fault.name)):
                self._cache[key] = _fitted(fault, rupture_km, rules)
        return self._cache[key]


def _fitted(fault: Fault, rupture_km: float, rules: FaultRules) -> FaultFit | None:
    known: dict[str, Any] = vars(fault)  # `completed` has left nothing of what is used here unknown
    default = rules.activity
    activity = replace(default, b=fault.b or default.b, distribution=fault.distribution or default.distribution)
    mmax = fault.mmax or round(largest_magnitude(rupture_km, activity.width_km(rupture_km)), 3)
    if mmax <= known["mmin"] or not (fault.has_own_rate or fault.slip_rate_mm_yr):
        return None
    distribution: ContinuousDistribution
    if fault.a is not None:
        distribution = TruncatedGutenbergRichter.from_a(fault.a, activity.b, known["mmin"], mmax)
    else:
        distribution = activity.law(known["mmin"], mmax, fault.slip_rate_mm_yr or 1, rupture_km, fault.length_km)
        if fault.events_a_year:
            distribution = distribution.scaled(fault.events_a_year / distribution.cumulative_rate)
    line = shapely.LineString(np.column_stack([unwrap_longitudes(fault.trace[:, 0]), fault.trace[:, 1]]))
    trace = shapely.get_coordinates(line.simplify(_SIMPLIFICATION_KM / KM_PER_DEGREE))
    if fault.dips_right or fault.dip_deg == 90:
        sides = [trace]
    elif fault.dips_right is False:
        sides = [trace[::-1]]
    else:
        sides = [trace, trace[::-1]]
    sources = tuple(
        FaultSource(
            name=fault.name,
            surface=Surface.from_trace(side, **{key: known[key] for key in ("dip_deg", "upper_km", "lower_km")}),
            rake_deg=known["rake_deg"],
            floating=rules.floating,
            distribution=distribution.scaled(1 / len(sides)),
            region=fault.region or CRUST,
        )
        for side in sides
    )
    slip = fault.slip_rate_mm_yr and activity.moment_rate_n_m(fault.slip_rate_mm_yr, sources[0].surface.area_km2)
    kind: Distribution = "gutenberg-richter" if fault.a is not None else activity.distribution
    return FaultFit(replace(fault, distribution=kind), rupture_km, distribution, slip, sources)


def _notes(
    faults: Sequence[Fault], rated: Sequence[Fault], fits: Sequence[FaultFit], rules: FaultRules, file: str
) -> list[Note]:
    activity = rules.activity
    too_wide = [
        fit
        for fit in fits
        if not fit.fault.has_own_rate
        and activity.width_km(fit.rupture_length_km) > 1.01 * fit.sources[0].surface.width_km
    ]
    counted = [
        warning("faults_without_rate", file=file, count=len(faults) - len(rated)),
        assumption("faults_too_small", file=file, count=len(rated) - len(fits), mmin=rules.mmin),
        assumption(
            "faults_sense_unknown",
            file=file,
            count=sum(fault.rake_deg is None for fault in faults),
            rake=rules.rake_deg,
            dip=rules.dip_deg,
        ),
        assumption("faults_two_sided", file=file, count=sum(len(fit.sources) == 2 for fit in fits)),
        assumption("faults_wider_than_crust", file=file, count=len(too_wide)),
        assumption(
            "faults_from_slip",
            file=file,
            count=sum(not fit.fault.has_own_rate for fit in fits),
            distribution=activity.distribution,
            b=activity.b,
            mmin=rules.mmin,
            balance=activity.balance,
            alpha=activity.displacement_ratio,
            mu=activity.rigidity_gpa,
        ),
    ]
    return [note for note in counted if note.values["count"]]
