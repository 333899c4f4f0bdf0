"""Operations on observed intensities: fitting and ranking laws, locating an earthquake, and calibrating zones."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from isoseist.attenuation.calibration.calibrate import Calibration, calibrate
from isoseist.attenuation.calibration.stored import read_calibration_with_notes
from isoseist.attenuation.calibration.zones import read_calibration_zones
from isoseist.attenuation.fitting.fit import Fit, Method, fit_law
from isoseist.attenuation.law_file import find_law
from isoseist.attenuation.location.locate import Location, locate
from isoseist.attenuation.observed.data import Observations
from isoseist.attenuation.observed.read import read_observations
from isoseist.attenuation.observed.sample import Selection
from isoseist.attenuation.ranking import Ranking, rank_laws
from isoseist.attenuation.registry import DEFAULT_LAW
from isoseist.core.errors import InputError
from isoseist.core.magnitude import Route
from isoseist.core.messages import message
from isoseist.core.progress import Progress, no_progress
from isoseist.core.spelling import renamed_settings
from isoseist.files.output.destination import Destination
from isoseist.files.tables.cells import parse_number


@dataclass(frozen=True)
class ObservationFiles:
    """The arguments of `read_observations`."""

    path: Path
    columns: Mapping[str, str] | None = None
    sheet: str | None = None
    encoding: str | None = None
    events: Path | None = None
    event_columns: Mapping[str, str] | None = None
    events_sheet: str | None = None
    magnitude_scale: str | None = None
    default_depth_km: float | None = None

    def read(self, progress: Progress) -> Observations:
        progress(message("stage_reading_intensities"), 0)
        return read_observations(**vars(self))


@dataclass(frozen=True, kw_only=True)
class _SampleSettings:
    observations: ObservationFiles
    selection: Selection = field(default_factory=Selection)
    route: str = Route.IBRAGIMOV_2024


@dataclass(frozen=True, kw_only=True)
class FitSettings(_SampleSettings):
    """The arguments of `fit_law`. A value in `fixed` may be the text that the user typed."""

    form: str = "blake-shebalin"
    method: Method = "least-squares"
    fixed: Mapping[str, float | str] = field(default_factory=dict)
    truncated: bool = False
    scale: str | None = None
    name: str = "fitted"


def run_fit(settings: FitSettings, destination: Destination, progress: Progress = no_progress) -> Fit:
    """Fit a law to observations and write its folder."""
    from isoseist.attenuation.report.fit import write_fit

    with destination.reserved():
        fixed = {term: _fixed_value(term, value) for term, value in settings.fixed.items()}
        fit = fit_law(
            settings.observations.read(progress),
            settings.form,
            method=settings.method,
            fixed=fixed,
            truncated=settings.truncated,
            selection=settings.selection,
            scale=settings.scale,
            route=settings.route,
            name=settings.name,
            progress=progress,
        )
        progress(message("writing_results"), 0)
        write_fit(fit, **destination.arguments)
    return fit


def _fixed_value(term: str, value: float | str) -> float:
    try:
        return parse_number(str(value))
    except ValueError as error:
        raise InputError.from_code("fit_fixed_unreadable", term=term, text=value) from error


@dataclass(frozen=True, kw_only=True)
class RankingSettings(_SampleSettings):
    """`laws` are names or files. If there are none, the default laws of `rank_laws` are ranked."""

    laws: Sequence[str] = ()


def run_ranking(settings: RankingSettings, destination: Destination, progress: Progress = no_progress) -> Ranking:
    """Rank laws on observations and write the folder with their weights."""
    from isoseist.attenuation.report.ranking import write_ranking

    with destination.reserved():
        laws = [find_law(name) for name in settings.laws]
        observations = settings.observations.read(progress)
        progress(message("stage_ranking_laws"), 0)
        ranking = rank_laws(observations, laws, selection=settings.selection, route=settings.route)
        progress(message("writing_results"), 0)
        write_ranking(ranking, **destination.arguments)
    return ranking


@dataclass(frozen=True, kw_only=True)
class LocationSettings:
    """The arguments of `locate`, with the law as a name or a file."""

    observations: ObservationFiles
    law: str = DEFAULT_LAW
    event: str | None = None
    depth_km: float | None = None
    elliptical: bool = True
    min_intensity: float | None = None
    max_distance_km: float = 1000.0


def run_location(settings: LocationSettings, destination: Destination, progress: Progress = no_progress) -> Location:
    """Locate an earthquake from its intensity points and write the folder."""
    from isoseist.attenuation.report.location import write_location

    with destination.reserved():
        location = locate(
            settings.observations.read(progress),
            find_law(settings.law),
            event=settings.event,
            depth_km=settings.depth_km,
            elliptical=settings.elliptical,
            min_intensity=settings.min_intensity,
            max_distance_km=settings.max_distance_km,
            progress=progress,
        )
        progress(message("writing_results"), 0)
        write_location(location, **destination.arguments)
    return location


@dataclass(frozen=True, kw_only=True)
class CalibrationSettings(_SampleSettings):
    """`update` is the folder of an earlier calibration. `layer`, `crs` and the points' encoding apply to `zones`."""

    zones: Path | None = None
    layer: str | None = None
    crs: str | None = None
    update: Path | None = None
    b: float | None = None
    check_only: bool = False
    damaging: float = 6.0


def run_calibration(
    settings: CalibrationSettings, destination: Destination, progress: Progress = no_progress
) -> Calibration:
    """Calibrate zones, or update an earlier calibration, and write the folder."""
    from isoseist.attenuation.report.calibration import write_calibration

    with destination.reserved():
        earlier, zones, stored_notes = (
            read_calibration_with_notes(settings.update) if settings.update else ([], None, [])
        )
        if settings.zones:
            with renamed_settings(columns=None):
                zones = read_calibration_zones(
                    settings.zones, layer=settings.layer, crs=settings.crs, encoding=settings.observations.encoding
                )
        observations = settings.observations.read(progress).noting(*stored_notes)
        calibration = calibrate(
            observations,
            zones,
            earlier=earlier,
            b=settings.b,
            check_only=settings.check_only,
            damaging=settings.damaging,
            selection=settings.selection,
            route=settings.route,
            progress=progress,
        )
        progress(message("writing_results"), 0)
        write_calibration(calibration, **destination.arguments)
    return calibration
