"""One earthquake, from its parameters to its losses."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np

from isoseist.attenuation.choosing import without_shallowness_note
from isoseist.attenuation.observed.data import Observations
from isoseist.attenuation.observed.places import of_one_event
from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, require_within
from isoseist.core.grid import Grid
from isoseist.core.intensity import Rounding
from isoseist.core.messages import message
from isoseist.core.notes import Note, assumption, distinct, warning
from isoseist.core.progress import Progress, no_progress
from isoseist.core.sites import Sites
from isoseist.files.gis.increments import SoilIncrements
from isoseist.scenario.clock import local_time
from isoseist.scenario.coverage import DAMAGING_FROM, coverage
from isoseist.scenario.earthquake import Earthquake
from isoseist.scenario.exposure.assets import Exposure, ExposureSource
from isoseist.scenario.exposure.built_in import BuiltInExposure
from isoseist.scenario.loss.estimate import LOWEST_DEGREE, SAMPLED_FROM, Losses, estimate_losses
from isoseist.scenario.loss.model import LossModel, read_loss_model
from isoseist.scenario.loss.pager import ALERTS, PagerEstimate, pager_estimate
from isoseist.scenario.shaking import Shaking
from isoseist.scenario.shaping import Shaping, shaped_field
from isoseist.scenario.soil_notes import soil_notes

_MAPPED_FROM = 4.0
_MAX_SAMPLES = 20_000


@dataclass(frozen=True, eq=False, kw_only=True)
class Scenario:
    """The intensity, damage and casualties of one earthquake.

    Attributes
    ----------
    earthquake : Earthquake
        The earthquake.
    local_time : datetime or None
        Its local time; None if the time is unknown.
    period : str
        The period of the day: "day", "transit" or "night".
    shaking : Shaking
        The intensity field, which can be evaluated anywhere.
    bases : mapping of str to str
        Where the "law", the "ellipse" and the "azimuth" came from: "given", "zone", "fault", "default" or "none".
    grid : Grid
        The grid of the maps.
    intensity, sigma : ndarray
        The mean intensity and its standard deviation on the grid, in MSK-64 degrees, with rows from the south.
    exposure : Exposure
        The people and buildings within reach.
    at_assets : ndarray
        The mean intensity at each asset, in MSK-64 degrees.
    people : mapping of int to float
        The people at each degree of the mean field. The lowest degree, 4, includes all below it.
    losses : Losses or None
        The damage and the casualties; None if the exposure does not cover the shaken area.
    pager : PagerEstimate or None
        The deaths by PAGER's formula; None in the same case.
    settings : mapping of str to object
        The settings that were used, as summary.json records them.
    inputs : mapping of Path to str
        The checksum of each file that was read.
    notes : tuple of Note
        The assumptions and warnings of the result.
    alert : str or None
        "green", "yellow", "orange" or "red"; None if the losses are not estimated.
    warnings : list of Note
        Those of the notes that are warnings.
    """

    earthquake: Earthquake
    local_time: datetime | None
    period: str
    shaking: Shaking
    bases: Mapping[str, str]
    grid: Grid
    intensity: Floats
    sigma: Floats
    exposure: Exposure
    at_assets: Floats
    people: Mapping[int, float]
    losses: Losses | None
    pager: PagerEstimate | None
    settings: Mapping[str, object]
    inputs: Mapping[Path, str]
    notes: tuple[Note, ...]

    @property
    def alerting(self) -> Losses | PagerEstimate | None:
        """The estimate that sets the alert: the higher one, but never PAGER's for a deep earthquake."""
        if self.losses is None or self.pager is None:
            return None
        is_pager_higher = ALERTS.index(self.pager.alert) > ALERTS.index(self.losses.alert)
        return self.pager if is_pager_higher and not self.earthquake.is_deep else self.losses

    @property
    def alert(self) -> str | None:
        return self.alerting.alert if self.alerting else None

    @property
    def warnings(self) -> list[Note]:
        return [note for note in self.notes if note.kind == "warning"]


def run_scenario(
    earthquake: Earthquake,
    shaping: Shaping | None = None,
    *,
    soil: SoilIncrements | None = None,
    observations: Observations | None = None,
    observed_event: str | None = None,
    keep_outliers: bool = False,
    exposure: ExposureSource | None = None,
    model: LossModel | None = None,
    samples: int = 1000,
    seed: int = 0,
    progress: Progress = no_progress,
) -> Scenario:
    """Estimate an earthquake's intensity field, damage and casualties, with their ranges by Monte Carlo sampling.

    Parameters
    ----------
    earthquake : Earthquake
        The earthquake.
    shaping : Shaping, optional
        The law, the ellipse and the azimuth, or the zones and faults that give them.
    soil : SoilIncrements, optional
        Increments of intensity, from `read_soil`. By default the soil is average.
    observations : Observations, optional
        Reported intensities on which to condition the field, from `isoseist.attenuation.read_observations`.
    observed_event : str, optional
        The earthquake's name in `observations`, if they hold several.
    keep_outliers : bool, optional
        Whether outlying observations are used, rather than left out.
    exposure : ExposureSource, optional
        The people and buildings, from `read_exposure`; by default the built-in settlements.
    model : LossModel, optional
        The loss model, from `read_loss_model`; by default the built-in one.
    samples : int, optional
        The number of Monte Carlo samples, from 100 to 20,000.
    seed : int, optional
        The seed of the samples.
    progress : callable, optional
        Called with the name of the stage and the share of it that is done.

    Returns
    -------
    Scenario
        The field and the losses.

    References
    ----------
    Frolova et al. (2019) for the chain of steps, and Worden et al. (2018) for the conditioning.

    Examples
    --------
    >>> run_scenario(Earthquake(lon=69.3, lat=41.3, depth_km=10, magnitude=6.5), samples=100).alert
    'red'
    """
    check_sampling(samples, seed)
    shaping, model = shaping or Shaping(), model or read_loss_model()
    progress(message("stage_scenario_field"), 0)
    shaped = shaped_field(earthquake, shaping)
    shaking = Shaking(shaped.field, earthquake.errors, soil)
    if observations is not None:
        shaking = shaking.given(of_one_event(observations, observed_event, "observed_event")[0], keep_outliers)
    grid = shaking.grid(_MAPPED_FROM)
    nodes = Sites.on_grid(grid)
    intensity, sigma = (values(nodes.lon, nodes.lat).reshape(grid.rows, -1) for values in (shaking.mean, shaking.sigma))
    progress(message("stage_scenario_losses"), 0)
    local, period, notes = local_time(earthquake)
    year = None if local is None else local.year + (local.month - 0.5) / 12
    reach_km = shaking.reach_km(SAMPLED_FROM - 0.5 if soil else SAMPLED_FROM)
    assets = (exposure or BuiltInExposure(model)).around(earthquake.lon, earthquake.lat, reach_km, year)
    if assets.people.shape[1] != len(model.classes):
        raise InputError.from_code("exposure_of_other_model")
    at_assets = shaking.mean(assets.lon, assets.lat)
    is_estimated, coverage_notes = coverage(earthquake, shaking, assets, at_assets, float(intensity.max()), reach_km)
    by_country = _people_by_degree(assets, at_assets)
    losses, pager = None, None
    if is_estimated:
        losses = estimate_losses(shaking, assets, at_assets, model, period, samples, seed, progress)
        pager = pager_estimate(by_country, model.pager)
    notes += [*earthquake.notes, *coverage_notes, *shaped.notes, *shaped.field.notes(_damaging_km(shaking))]
    if shaking.reports:
        notes += shaking.reports.notes
    notes += soil_notes(soil, assets.lon[at_assets >= SAMPLED_FROM], assets.lat[at_assets >= SAMPLED_FROM])
    if losses and pager:
        km, depth_km, magnitude = shaking.errors
        notes += [*assets.notes, *model.notes()]
        notes.append(assumption("sampled", samples=samples, km=km, depth=depth_km, magnitude=magnitude))
        notes += _pager_notes(by_country, model, losses.dead[period].median, pager.median, earthquake.is_deep)
    sources = (earthquake, shaping.zones, shaping.faults, soil, observations, assets, model)
    return Scenario(
        earthquake=earthquake,
        local_time=local,
        period=period,
        shaking=shaking,
        bases=shaped.bases,
        grid=grid,
        intensity=intensity,
        sigma=sigma,
        exposure=assets,
        at_assets=at_assets,
        people={
            degree: sum(by_degree[degree] for by_degree in by_country.values()) for degree in range(LOWEST_DEGREE, 13)
        },
        losses=losses,
        pager=pager,
        settings={"samples": samples, "seed": seed, "route": shaped.field.route, "keep_outliers": keep_outliers}
        | {"casualties": model.files["casualties"].name, **model.settings},
        inputs={path: digest for source in sources if source is not None for path, digest in source.inputs.items()},
        notes=distinct(without_shallowness_note(notes)),
    )


def check_sampling(samples: int, seed: int) -> None:
    require_within("samples", samples, 100, _MAX_SAMPLES)
    require_within("seed", seed, 0, 2**32)


def _damaging_km(shaking: Shaking) -> float:
    """A law's range of distance matters only as far as there is damage."""
    return float(np.round(shaking.reach_km(DAMAGING_FROM), -1))


def _people_by_degree(assets: Exposure, intensity: Floats) -> dict[str, dict[int, float]]:
    countries, country_index = np.unique(np.array(assets.places.countries, dtype=str), return_inverse=True)
    degree = np.maximum(Rounding.NEAREST.degree(intensity), LOWEST_DEGREE).astype(np.int64)
    people = np.bincount(
        country_index[assets.place] * 13 + degree, assets.people.sum(axis=1), 13 * len(countries)
    ).reshape(-1, 13)
    return {
        str(code): dict(list(enumerate(floats(row).tolist()))[LOWEST_DEGREE:])
        for code, row in zip(countries, people, strict=True)
    }


def _pager_notes(
    people: Mapping[str, Mapping[int, float]], model: LossModel, deaths: float, pager_deaths: float, is_deep: bool
) -> list[Note]:
    notes = [assumption("pager")]
    unlisted = [by_degree for country, by_degree in people.items() if country not in model.pager]
    if any(sum(by_degree.values()) > by_degree[LOWEST_DEGREE] for by_degree in unlisted):
        notes.append(warning("pager_unlisted"))
    if is_deep:
        notes.append(warning("pager_too_high"))
    elif max(deaths, pager_deaths) > 10 * max(min(deaths, pager_deaths), 10):
        notes.append(warning("estimates_differ"))
    return notes
