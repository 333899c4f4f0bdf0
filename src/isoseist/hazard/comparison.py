"""Pairwise differences between hazard maps, as in table 3 of Artikov et al. 2020."""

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
_MAX_COMPARED = 12
_DEFAULT_PERIOD_YEARS = 2475.0
# 10 % in 50 years and "475 years" are the same map.
_PERIOD_TOLERANCE = 2e-3


@dataclass(frozen=True)
class Difference:
    """The difference between two hazard maps: the first minus the second. Its numbers are NaN if no site has both.

    Attributes
    ----------
    first, second : str
        The names of the two runs.
    measure : str
        The name of the intensity measure.
    unit : str
        The unit of `largest` and `mean`.
    return_period_years : float
        The return period of the two maps, in years.
    largest : float
        The difference that is largest in absolute value, with its sign.
    lon, lat : float
        The site at which it lies, in degrees.
    mean : float
        The mean difference over the sites.
    """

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
    """Several runs' mean hazard maps at the sites, return periods and measures that all of them have.

    Attributes
    ----------
    sites : Sites
        The common sites.
    return_periods_years : tuple of float
        The common return periods, in years.
    maps : mapping of str to mapping of str to ndarray
        `maps[run][measure][site, return period]`, in `units`.
    units : mapping of str to str
        The unit of each measure. Accelerations are in cm/s².
    differences : tuple of Difference
        One for each return period, pair of runs and measure.
    first : MapSet
        The first run, which gives the report its title and its towns.
    notes : tuple of Note
        The assumptions and warnings of the runs and of the comparison.
    inputs : mapping of Path to str
        The SHA-256 checksum of each input file.
    """

    sites: Sites
    return_periods_years: tuple[float, ...]
    maps: Mapping[str, Mapping[str, Floats]]
    units: Mapping[str, str]
    differences: tuple[Difference, ...]
    first: MapSet
    notes: tuple[Note, ...]
    inputs: Mapping[Path, str]

    def period_near(self, years: float | None) -> float:
        """Find the common return period that matches a rounded one.

        Parameters
        ----------
        years : float or None
            A return period in years, within 6 % of a common one. None chooses the nearest to 2475 years.

        Returns
        -------
        float
            One of `return_periods_years`.
        """
        target = years or _DEFAULT_PERIOD_YEARS
        nearest = min(self.return_periods_years, key=lambda period: abs(math.log(period / target)))
        if years and not math.isclose(nearest, years, rel_tol=0.06):
            periods = ", ".join(f"{period:.0f}" for period in self.return_periods_years)
            raise InputError.from_code("comparison_period_unknown", years=years, choices=periods)
        return nearest


def compare_hazard(
    compared: Mapping[str, Study | HazardResult | MapSet],
    *,
    threads: int | None = None,
    progress: Progress = no_progress,
) -> Comparison:
    """Compare the mean hazard maps of several runs, pair by pair.

    Intensity maps are also compared as PGA, converted by Aptikaev's relation.

    Parameters
    ----------
    compared : mapping of str to Study, HazardResult or MapSet
        From 2 to 12 runs by name. Studies are computed first; `read_maps` gives the maps of a stored run.
    threads : int, optional
        The number of threads for computing studies; all cores by default.
    progress : callable, optional
        Called with the name of each stage and the share of it that is done.

    Returns
    -------
    Comparison
        The maps that all runs have in common, and their differences.

    References
    ----------
    Artikov, Ibragimov, Ibragimova and Mirzaev (2020), Geodinamika i tektonofizika 11(3), 606–623, table 3.
    """
    require_within(message("comparison_count"), len(compared), 2, _MAX_COMPARED)
    runs = {}
    for number, (name, run) in enumerate(compared.items()):

        def report(stage: str, share: float, name: str = name, number: int = number) -> None:
            progress(message("comparison_computing", name=term(name)), (number + share) / len(compared))

        if isinstance(run, Study):
            run = run_study(run, threads=threads, progress=report)
        runs[name] = maps_of(run) if isinstance(run, HazardResult) else run
    first = next(iter(runs.values()))
    sites, site_indices = _common_sites(list(runs.values()))
    periods, period_indices = _common_periods(list(runs.values()))
    measures = [measure for measure in first.maps if all(measure in run.maps for run in runs.values())]
    if not measures:
        raise InputError.from_code("comparison_no_common_measure")
    maps = {
        name: _in_display_units({measure: run.maps[measure][rows][:, columns] for measure in measures})
        for (name, run), rows, columns in zip(runs.items(), site_indices, period_indices, strict=True)
    }
    other_units = {measure.name: measure.unit for measure in measures if measure.unit != "g"}
    units = {name: other_units.get(name, "cm/s²") for name in next(iter(maps.values()))}
    differences = [
        _difference(name, other, measure, unit, years, maps[name][measure][:, n] - maps[other][measure][:, n], sites)
        for n, years in enumerate(periods)
        for name, other in itertools.combinations(maps, 2)
        for measure, unit in units.items()
    ]
    return Comparison(
        sites=sites,
        return_periods_years=tuple(periods),
        maps=maps,
        units=units,
        differences=tuple(differences),
        first=first,
        notes=distinct(_notes(runs, len(sites), len(periods), measures)),
        inputs={path: digest for run in runs.values() for path, digest in run.inputs.items()},
    )


def _common_sites(runs: Sequence[MapSet]) -> tuple[Sites, list[Ints]]:
    def keys(sites: Sites) -> Ints:
        lon, lat = (np.rint(degrees * 1e5).astype(np.int64) for degrees in (wrap_longitude(sites.lon), sites.lat))
        return (lat + 10**7) * 10**8 + lon % (360 * 10**5)

    site_keys = [keys(run.sites) for run in runs]
    common = np.flatnonzero(np.all([np.isin(site_keys[0], other) for other in site_keys], axis=0))
    if not len(common):
        raise InputError.from_code("comparison_no_common_site")
    orders = [np.argsort(other, kind="stable") for other in site_keys]
    rows = [
        order[np.searchsorted(other[order], site_keys[0][common])]
        for other, order in zip(site_keys, orders, strict=True)
    ]
    if len(common) == len(site_keys[0]):
        return runs[0].sites, rows
    sites = runs[0].sites.take(common)
    return replace(sites, grid=Grid.through(sites.lon, sites.lat)), rows


def _common_periods(runs: Sequence[MapSet]) -> tuple[list[float], list[list[int]]]:
    periods, columns = [], []
    for years in runs[0].return_periods_years:
        gaps = [np.abs(np.log(floats(run.return_periods_years) / years)) for run in runs]
        if all(gap.min() < _PERIOD_TOLERANCE for gap in gaps):
            periods.append(years)
            columns.append([int(gap.argmin()) for gap in gaps])
    if not periods:
        raise InputError.from_code("comparison_no_common_period")
    return periods, np.transpose(columns).tolist()


def _in_display_units(maps: Mapping[Measure, Floats]) -> dict[str, Floats]:
    converted = {}
    for measure, values in maps.items():
        converted[measure.name] = values * GRAVITY_CM_S2 if measure.unit == "g" else values
        if measure == INTENSITY:
            converted[PGA_FROM_INTENSITY] = floats(pga_g_of(values) * GRAVITY_CM_S2)
    return converted


def _difference(
    first: str, second: str, measure: str, unit: str, years: float, values: Floats, sites: Sites
) -> Difference:
    if np.isnan(values).all():
        return Difference(first, second, measure, unit, years, *[math.nan] * 4)
    site = np.nanargmax(np.abs(values))
    numbers = map(float, (values[site], sites.lon[site], sites.lat[site], np.nanmean(values)))
    return Difference(first, second, measure, unit, years, *numbers)


def _notes(runs: Mapping[str, MapSet], sites: int, periods: int, measures: Sequence[Measure]) -> list[Note]:
    """Collect the runs' notes. One that only some of the runs have is marked with the name of its run."""
    shared = set.intersection(*({str(note) for note in run.notes} for run in runs.values()))
    notes = []
    for name, run in runs.items():
        for note in run.notes:
            if str(note) in shared or name in str(note):
                notes.append(note)
            else:
                notes.append(note.about(", ".join(filter(None, (name, note.subject)))))
    for name, run in runs.items():
        totals = {
            "all_sites": len(run.sites),
            "all_periods": len(run.return_periods_years),
            "all_measures": len(run.maps),
        }
        if tuple(totals.values()) != (sites, periods, len(measures)):
            note = warning("partly_compared", sites=sites, periods=periods, measures=len(measures), **totals)
            notes.append(note.about(name))
    if any(np.isnan(run.maps[measure]).any() for run in runs.values() for measure in measures):
        notes.append(warning("empty_not_compared"))
    if INTENSITY in measures:
        notes.append(assumption("compared_pga"))
    return notes
