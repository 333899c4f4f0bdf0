"""How maps of hazard differ, pair by pair, as in table 3 of Artikov et al. 2020."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from isoseist.attenuation.derived import pga_g_of
from isoseist.core.arrays import Floats, Ints, floats
from isoseist.core.errors import InputError, require_within
from isoseist.core.geodesy import wrap_longitude
from isoseist.core.grid import Grid
from isoseist.core.measure import GRAVITY_CM_S2, INTENSITY, Measure
from isoseist.core.messages import message, term
from isoseist.core.notes import Note, assumption, distinct, warning
from isoseist.core.progress import Progress, no_progress
from isoseist.core.sites import Sites
from isoseist.hazard.map_sets import MapSet, maps_of
from isoseist.hazard.run import HazardResult, run_study
from isoseist.hazard.study import Study

PGA_FROM_INTENSITY = "PGA from intensity"
_MOST_COMPARED = 12
_USUAL_PERIOD_YEARS = 2475.0
# 10 % in 50 years and "475 years" are the same map.
_SAME_PERIOD = 2e-3


@dataclass(frozen=True)
class Difference:
    """The first map less the second, where that is largest in size, and its mean. NaN if no site has both."""

    first: str
    second: str
    measure: str
    unit: str
    return_period_years: float
    largest: float
    lon: float
    lat: float
    mean: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Comparison:
    """`maps[name][measure][site, return period]` at what all have in common, in `units`; accelerations in cm/s²."""

    sites: Sites
    return_periods_years: tuple[float, ...]
    maps: Mapping[str, Mapping[str, Floats]]
    units: Mapping[str, str]
    differences: tuple[Difference, ...]
    first: MapSet
    notes: tuple[Note, ...]
    inputs: Mapping[Path, str]

    def period_near(self, years: float | None) -> float:
        """The return period that is about `years`; without them, the nearest to that of Artikov's table."""
        nearest = min(self.return_periods_years, key=lambda own: abs(math.log(own / (years or _USUAL_PERIOD_YEARS))))
        if years and not math.isclose(nearest, years, rel_tol=0.06):
            periods = ", ".join(f"{own:.0f}" for own in self.return_periods_years)
            raise InputError.from_code("comparison_period_unknown", years=years, choices=periods)
        return nearest


def compare_hazard(
    compared: Mapping[str, Study | HazardResult | MapSet],
    *,
    threads: int | None = None,
    progress: Progress = no_progress,
) -> Comparison:
    """Compare results, stored maps or studies, which are run. Each is known by its key."""
    require_within(message("comparison_count"), len(compared), 2, _MOST_COMPARED)
    sets = {}
    for number, (name, one) in enumerate(compared.items()):

        def report(stage: str, share: float, name: str = name, number: int = number) -> None:
            progress(message("comparison_computing", name=term(name)), (number + share) / len(compared))

        one = run_study(one, threads=threads, progress=report) if isinstance(one, Study) else one
        sets[name] = maps_of(one) if isinstance(one, HazardResult) else one
    first = next(iter(sets.values()))
    sites, site_of = _common_sites(list(sets.values()))
    periods, column_of = _common_periods(list(sets.values()))
    measures = [measure for measure in first.maps if all(measure in one.maps for one in sets.values())]
    if not measures:
        raise InputError.from_code("comparison_no_common_measure")
    maps = {
        name: _in_usual_units({measure: one.maps[measure][rows][:, columns] for measure in measures})
        for (name, one), rows, columns in zip(sets.items(), site_of, column_of, strict=True)
    }
    units = {measure.name: "cm/s²" if measure.unit == "g" else measure.unit for measure in measures}
    units = {name: units.get(name, "cm/s²") for name in next(iter(maps.values()))}
    differences = [
        _difference(one, other, measure, unit, years, maps[one][measure][:, n] - maps[other][measure][:, n], sites)
        for n, years in enumerate(periods)
        for one, other in itertools.combinations(maps, 2)
        for measure, unit in units.items()
    ]
    return Comparison(
        sites=sites,
        return_periods_years=tuple(periods),
        maps=maps,
        units=units,
        differences=tuple(differences),
        first=first,
        notes=distinct(_notes(sets, len(sites), len(periods), measures)),
        inputs={path: digest for one in sets.values() for path, digest in one.inputs.items()},
    )


def _common_sites(sets: Sequence[MapSet]) -> tuple[Sites, list[Ints]]:
    def keys(sites: Sites) -> Ints:
        lon, lat = (np.rint(degrees * 1e5).astype(np.int64) for degrees in (wrap_longitude(sites.lon), sites.lat))
        return (lat + 10**7) * 10**8 + lon % (360 * 10**5)

    each = [keys(one.sites) for one in sets]
    kept = np.flatnonzero(np.all([np.isin(each[0], other) for other in each], axis=0))
    if not len(kept):
        raise InputError.from_code("comparison_no_common_site")
    orders = [np.argsort(other, kind="stable") for other in each]
    rows = [order[np.searchsorted(other[order], each[0][kept])] for other, order in zip(each, orders, strict=True)]
    if len(kept) == len(each[0]):
        return sets[0].sites, rows
    sites = sets[0].sites.take(kept)
    return replace(sites, grid=Grid.through(sites.lon, sites.lat)), rows


def _common_periods(sets: Sequence[MapSet]) -> tuple[list[float], list[list[int]]]:
    periods, columns = [], []
    for years in sets[0].return_periods_years:
        gaps = [np.abs(np.log(floats(one.return_periods_years) / years)) for one in sets]
        if all(gap.min() < _SAME_PERIOD for gap in gaps):
            periods.append(years)
            columns.append([int(gap.argmin()) for gap in gaps])
    if not periods:
        raise InputError.from_code("comparison_no_common_period")
    return periods, np.transpose(columns).tolist()


def _in_usual_units(maps: Mapping[Measure, Floats]) -> dict[str, Floats]:
    found = {}
    for measure, values in maps.items():
        found[measure.name] = values * GRAVITY_CM_S2 if measure.unit == "g" else values
        if measure == INTENSITY:
            found[PGA_FROM_INTENSITY] = floats(pga_g_of(values) * GRAVITY_CM_S2)
    return found


def _difference(
    first: str, second: str, measure: str, unit: str, years: float, values: Floats, sites: Sites
) -> Difference:
    if np.isnan(values).all():
        return Difference(first, second, measure, unit, years, *[math.nan] * 4)
    site = np.nanargmax(np.abs(values))
    found = map(float, (values[site], sites.lon[site], sites.lat[site], np.nanmean(values)))
    return Difference(first, second, measure, unit, years, *found)


def _of_run(note: Note, name: str) -> Note:
    """A note that is about one measure or source stays so."""
    return note.about(f"{name}, {note.subject}" if note.subject else name)


def _notes(sets: Mapping[str, MapSet], sites: int, periods: int, measures: Sequence[Measure]) -> list[Note]:
    """What only some of the runs say is marked with their names."""
    said = [{str(note) for note in one.notes} for one in sets.values()]
    notes = [
        note if all(str(note) in texts for texts in said) or name in str(note) else _of_run(note, name)
        for name, one in sets.items()
        for note in one.notes
    ]
    for name, one in sets.items():
        if (len(one.sites), len(one.return_periods_years), len(one.maps)) != (sites, periods, len(measures)):
            note = warning(
                "partly_compared",
                sites=sites,
                all_sites=len(one.sites),
                periods=periods,
                all_periods=len(one.return_periods_years),
                measures=len(measures),
                all_measures=len(one.maps),
            )
            notes.append(note.about(name))
    if any(np.isnan(one.maps[measure]).any() for one in sets.values() for measure in measures):
        notes.append(warning("empty_not_compared"))
    if INTENSITY in measures:
        notes.append(assumption("compared_pga"))
    return notes
