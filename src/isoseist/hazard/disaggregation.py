"""Disaggregation of hazard by magnitude, distance, ε and source."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from isoseist.core.arrays import Floats, Ints, floats
from isoseist.core.errors import InputError, choose_from, require_within
from isoseist.core.magnitude import Scale
from isoseist.core.measure import PGV, Measure
from isoseist.core.messages import message, setting_name, term
from isoseist.core.notes import Note, assumption, distinct, warning
from isoseist.core.plausible import with_mix_up
from isoseist.core.progress import Progress, no_progress
from isoseist.core.sites import Sites
from isoseist.hazard.plausible import level_warnings, probability_warnings
from isoseist.hazard.run import run_study
from isoseist.hazard.study import Study

if TYPE_CHECKING:
    from isoseist.hazard.integral.engine import Integral

MAX_PLACES = 50
_MAGNITUDE_RANGE = (-3.0, 10.1)
_LOW_PGV_CM_S = (1.0, 10.0)
_MAX_BINS = 20_000_000


@dataclass(frozen=True)
class Bins:
    """The bins of a disaggregation.

    Parameters
    ----------
    magnitude : float
        The width of the bins of Mw.
    distance_km : float
        The width of the bins of rupture distance, in km.
    epsilon_edges : tuple of float
        The inner edges of the bins of ε, in increasing order. The first and the last bin are open.
    """

    magnitude: float = 0.5
    distance_km: float = 20.0
    epsilon_edges: tuple[float, ...] = (-1.0, 0.0, 1.0, 2.0)

    def __post_init__(self) -> None:
        require_within("magnitude", self.magnitude, 0.05, 5)
        require_within("distance_km", self.distance_km, 1, 1000)
        if not (np.diff([-np.inf, *self.epsilon_edges, np.inf]) > 0).all():
            raise InputError.from_code("disaggregation_edges_not_increasing")


@dataclass(frozen=True, eq=False)
class Disaggregation:
    """The contributions to the annual rate of exceeding one level at one place, averaged over the logic tree.

    A rupture's ε is the number of standard deviations by which the level lies above the rupture's median.

    Attributes
    ----------
    name : str
        The name of the place; empty if it has none.
    lon, lat : float
        Its coordinates, in degrees.
    measure : Measure
        The intensity measure.
    level : float
        The level that is exceeded, in the measure's unit.
    poe : float or None
        The probability of exceedance for which the level was found; None if the level was given.
    rate : float
        The annual rate of exceedance.
    magnitude_edges, distance_edges_km, epsilon_edges : ndarray
        The edges of the bins of Mw, of rupture distance in km, and of ε.
    shares : ndarray
        `shares[magnitude, distance, ε]` is each bin's fraction of the rate. They sum to 1.
    by_source : mapping of str to float
        Each source's fraction of the rate, largest first.
    mean_magnitude, mean_distance_km, mean_epsilon : float
        The means of Mw, rupture distance in km and ε, weighted by contribution.
    """

    name: str
    lon: float
    lat: float
    measure: Measure
    level: float
    poe: float | None
    rate: float
    magnitude_edges: Floats
    distance_edges_km: Floats
    epsilon_edges: Floats
    shares: Floats
    by_source: Mapping[str, float]
    mean_magnitude: float
    mean_distance_km: float
    mean_epsilon: float

    @property
    def mode(self) -> tuple[float, float]:
        """The centre of the magnitude-distance bin that contributes most, as Mw and km."""
        m, r = np.unravel_index(self.shares.sum(axis=2).argmax(), self.shares.shape[:2])
        return float(self.magnitude_edges[m : m + 2].mean()), float(self.distance_edges_km[r : r + 2].mean())


@dataclass(frozen=True, eq=False)
class DisaggregationResult:
    """The disaggregations for all places, measures and levels that were asked for.

    Attributes
    ----------
    study : Study
        The study, narrowed to those places, measures and probabilities.
    items : tuple of Disaggregation
        One for each measure, place and level that any earthquake contributes to.
    notes : tuple of Note
        The assumptions and warnings.
    """

    study: Study
    items: tuple[Disaggregation, ...]
    notes: tuple[Note, ...]

    @property
    def warnings(self) -> list[Note]:
        """The notes that are warnings."""
        return [note for note in self.notes if note.kind == "warning"]


def disaggregate(
    study: Study,
    places: Sites | None = None,
    *,
    measures: Sequence[str] = (),
    poes: Sequence[float] = (),
    levels: Sequence[float] = (),
    bins: Bins | None = None,
    threads: int | None = None,
    progress: Progress = no_progress,
) -> DisaggregationResult:
    """Disaggregate a study's hazard by magnitude, distance, ε and source.

    Parameters
    ----------
    study : Study
        The study.
    places : Sites, optional
        Up to 50 places; by default the study's towns, or its sites if it has no towns. A place without a soil takes
        that of the study's nearest site or town.
    measures : sequence of str, optional
        The names of some of the study's measures; all by default.
    poes : sequence of float, optional
        Probabilities of exceedance in the study's time span; by default the study's first.
    levels : sequence of float, optional
        Levels of a single measure, in its unit, instead of `poes`.
    bins : Bins, optional
        The bins; by default 0.5 in Mw by 20 km.
    threads : int, optional
        The number of threads; all cores by default.
    progress : callable, optional
        Called with the name of each stage and the share of it that is done.

    Returns
    -------
    DisaggregationResult
        A disaggregation for each place, measure and level.
    """
    from isoseist.hazard.integral.engine import Integral
    from isoseist.hazard.integral.task import SiteArrays

    places = _with_soil(places or study.towns or study.sites, study)
    if len(places) > MAX_PLACES:
        raise InputError.from_code("disaggregation_too_many_places", count=len(places), limit=MAX_PLACES)
    chosen = _select_measures(study, measures)
    if len(levels) and (len(poes) or len(chosen) > 1):
        raise InputError.from_code("disaggregation_level_ambiguous")
    implausible = _target_warnings(study, next(iter(chosen)), poes, levels)
    try:
        for level in levels:
            measure = next(iter(chosen))
            require_within(message("disaggregation_level", measure=term(measure.name)), level, 1e-9, measure.highest)
        narrowed = replace(study, sites=places, towns=None, levels=chosen, poes=poes or study.poes[:1], quantiles=())
    except InputError as error:
        error.remedy = with_mix_up(error.remedy, implausible)
        raise
    result = run_study(narrowed, threads=threads, progress=progress)
    integral = Integral(study.tree, study.calculation, SiteArrays.of(places), threads, by_name=True)
    items, notes = [], [*result.notes, *implausible, assumption("disaggregation")]
    for measure in chosen:
        targets = np.tile(floats(levels), (len(places), 1)) if len(levels) else result.at_sites[measure.name].maps
        report = partial(progress, message("disaggregation_computing", measure=term(measure.name)), 0)
        report()
        sums = _sum_rates(integral, narrowed, measure, targets, bins or Bins(), report)
        for site, target in np.ndindex(*targets.shape):
            poe = None if len(levels) else narrowed.poes[target]
            item = sums.item(places, site, target, poe)
            if item:
                items.append(item)
            else:
                lon, lat = float(places.lon[site]), float(places.lat[site])
                notes.append(warning("nothing_to_disaggregate", lon=lon, lat=lat, measure=measure.name))
    return DisaggregationResult(narrowed, tuple(items), distinct(notes))


def _target_warnings(study: Study, measure: Measure, poes: Sequence[float], levels: Sequence[float]) -> list[Note]:
    notes = probability_warnings(setting_name("poes"), poes, study.calculation.time_span_years)
    for level in levels:
        # A single level of PGV may well be low, unlike the highest level of a curve.
        if measure != PGV or not _LOW_PGV_CM_S[0] <= level <= _LOW_PGV_CM_S[1]:
            notes += level_warnings(setting_name("levels"), measure, [level])
    return notes


def _with_soil(places: Sites, study: Study) -> Sites:
    known = study.sites.joined(study.towns) if study.towns else study.sites
    if places.soil or not known.soil:
        return places
    return places.with_soil_of(known)


def _select_measures(study: Study, names: Sequence[str]) -> dict[Measure, Floats]:
    """Give the named measures, or all of the study's, with their levels."""
    computed = {measure.name: measure for measure in study.levels}
    selected = {}
    for typed in names or computed:
        name = typed if typed in computed else Measure.named(typed).name
        if name not in computed:
            raise InputError.from_code(
                "disaggregation_measure_unknown", remedy=choose_from(name, computed), measure=name
            )
        selected[computed[name]] = floats(study.levels[computed[name]])
    return selected


class _RateSums:
    """Sums rates of exceedance for each site and target level: by bin, by source, and weighted for the means."""

    def __init__(self, measure: Measure, targets: Floats, bins: Bins, reach_km: float) -> None:
        self.measure, self.targets, self.bins = measure, targets, bins
        self.first_magnitude = math.floor(_MAGNITUDE_RANGE[0] / bins.magnitude)
        magnitudes = math.ceil(_MAGNITUDE_RANGE[1] / bins.magnitude) - self.first_magnitude
        shape = (*targets.shape, magnitudes, int(reach_km / bins.distance_km) + 1, len(bins.epsilon_edges) + 1)
        if math.prod(shape) > _MAX_BINS:
            raise InputError.from_code("disaggregation_too_many_bins")
        self.by_bin, self.moments = np.zeros(shape), np.zeros((*targets.shape, 3))
        self.by_source: dict[str, Floats] = defaultdict(lambda: np.zeros(targets.shape))

    def add(
        self, source: str, target: int, site: Ints, rate: Floats, mw: Floats, rrup: Floats, epsilon: Floats
    ) -> None:
        keep = rate > 0
        site, rate, mw, rrup, epsilon = site[keep], rate[keep], mw[keep], rrup[keep], epsilon[keep]
        magnitude_bin = np.floor(mw / self.bins.magnitude + 1e-4).astype(int) - self.first_magnitude
        distance_bin = np.minimum(rrup / self.bins.distance_km, self.by_bin.shape[3] - 1).astype(int)
        epsilon_bin = np.searchsorted(self.bins.epsilon_edges, epsilon, side="right")
        np.add.at(self.by_bin[:, target], (site, magnitude_bin, distance_bin, epsilon_bin), rate)
        sites = len(self.targets)
        self.by_source[source][:, target] += np.bincount(site, rate, sites)
        for index, values in enumerate((mw, rrup, epsilon)):
            self.moments[:, target, index] += np.bincount(site, rate * values, sites)

    def item(self, places: Sites, site: int, target: int, poe: float | None) -> Disaggregation | None:
        rates = self.by_bin[site, target]
        rate = float(rates.sum())
        if not rate:
            return None
        magnitudes, distances = np.flatnonzero(rates.any(axis=(1, 2))), np.flatnonzero(rates.any(axis=(0, 2)))
        shares = {
            name: float(values[site, target] / rate) for name, values in self.by_source.items() if values[site, target]
        }
        mean_magnitude, mean_distance_km, mean_epsilon = (self.moments[site, target] / rate).tolist()
        return Disaggregation(
            name=places.names[site] if places.names else "",
            lon=float(places.lon[site]),
            lat=float(places.lat[site]),
            measure=self.measure,
            level=float(self.targets[site, target]),
            poe=poe,
            rate=rate,
            magnitude_edges=floats(
                (np.arange(magnitudes[0], magnitudes[-1] + 2) + self.first_magnitude) * self.bins.magnitude
            ).round(9),
            distance_edges_km=floats(np.arange(distances[-1] + 2) * self.bins.distance_km),
            epsilon_edges=floats([-np.inf, *self.bins.epsilon_edges, np.inf]),
            shares=rates[magnitudes[0] : magnitudes[-1] + 1, : distances[-1] + 1] / rate,
            by_source=dict(sorted(shares.items(), key=lambda pair: -pair[1])),
            mean_magnitude=mean_magnitude,
            mean_distance_km=mean_distance_km,
            mean_epsilon=mean_epsilon,
        )


def _sum_rates(
    integral: "Integral", study: Study, measure: Measure, targets: Floats, bins: Bins, report: Callable[[], None]
) -> _RateSums:
    tree, calculation = study.tree.for_measure(measure), study.calculation
    sums = _RateSums(measure, targets, bins, max(map(calculation.reach_km, tree.regions)))
    normal_levels = (
        measure.scatter.to_normal(targets) - np.nan_to_num(study.increments_at(study.sites, measure))[:, None]
    )
    with integral.task(measure, floats([measure.lowest])) as task:
        for models, weight, batch in integral.ruptures(measure):
            report()
            mw = floats(batch.magnitudes.in_scale(Scale.MW))
            for branch in models:
                mean, sigma = task.predict(branch.model, batch.magnitudes, batch.inputs)
                for target, level in enumerate(normal_levels.T):
                    epsilon = np.clip((level[batch.site] - mean) / np.maximum(sigma, 1e-9), -99, 99)
                    rate = weight * branch.weight * batch.rate * np.nan_to_num(task.thresholds.tail.chance_at(epsilon))
                    sums.add(batch.source, target, batch.site, rate, mw, floats(batch.inputs["rrup_km"]), epsilon)
    return sums
