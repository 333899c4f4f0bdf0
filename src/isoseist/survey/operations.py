"""What a front end can ask of `survey`. Each operation reads its files, computes, and writes a folder of results."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

from isoseist.core.messages import message
from isoseist.core.progress import Progress, no_progress
from isoseist.files.output.destination import Destination
from isoseist.files.tables.options import TableOptions
from isoseist.survey.kg import read_kg
from isoseist.survey.overlay import Overlay, OverlaySettings, overlay_kg
from isoseist.survey.plausible import checking_settings
from isoseist.survey.refraction.picks import read_picks
from isoseist.survey.refraction.run import Refraction, RefractionSettings, run_refraction
from isoseist.survey.resistivity.inversion import Resistivity, ResistivitySettings, run_resistivity
from isoseist.survey.resistivity.read import read_readings
from isoseist.survey.stored import read_ground

Settings = TypeVar("Settings")


def make_settings(kind: Callable[..., Settings], **values: Any) -> Settings:
    """Make settings of a user's values. The error for a refused value names the unit that would explain it."""
    with checking_settings(values):
        return kind(**values)


@dataclass(frozen=True, kw_only=True)
class ResistivityRequest:
    file: Path
    topography: Path | None = None
    settings: ResistivitySettings = field(default_factory=ResistivitySettings)
    tables: TableOptions = field(default_factory=TableOptions)
    threads: int | None = None


def process_resistivity(
    request: ResistivityRequest, destination: Destination, progress: Progress = no_progress
) -> Resistivity:
    """Invert a resistivity line for sections of resistivity and chargeability."""
    from isoseist.survey.report.resistivity import write_resistivity

    with destination.reserved(), checking_settings(vars(request.settings)) as warnings:
        progress(message("survey_reading"), 0.0)
        readings = read_readings(request.file, topography=request.topography, **request.tables.keywords)
        result = run_resistivity(readings, request.settings, threads=request.threads, progress=progress)
        result = replace(result, notes=(*warnings, *result.notes))
        progress(message("writing_results"), 0.0)
        write_resistivity(result, **destination.arguments)
    return result


@dataclass(frozen=True, kw_only=True)
class RefractionRequest:
    file: Path
    settings: RefractionSettings = field(default_factory=RefractionSettings)
    tables: TableOptions = field(default_factory=TableOptions)


def process_refraction(
    request: RefractionRequest, destination: Destination, progress: Progress = no_progress
) -> Refraction:
    """Invert first arrivals for a velocity section and a layered profile."""
    from isoseist.survey.report.refraction import write_refraction

    with destination.reserved(), checking_settings(vars(request.settings)) as warnings:
        progress(message("survey_reading"), 0.0)
        picks = read_picks(request.file, **request.tables.keywords)
        result = run_refraction(picks, request.settings, progress=progress)
        result = replace(result, notes=(*warnings, *result.notes))
        progress(message("writing_results"), 0.0)
        write_refraction(result, **destination.arguments)
    return result


@dataclass(frozen=True, kw_only=True)
class OverlayRequest:
    """`line` is the folder of a resistivity line. `kg`, `picket_m` and `tables` are the arguments of `read_kg`."""

    line: Path
    kg: Path
    picket_m: float | None = None
    settings: OverlaySettings = field(default_factory=OverlaySettings)
    tables: TableOptions = field(default_factory=TableOptions)


def find_weak_intervals(request: OverlayRequest, destination: Destination, progress: Progress = no_progress) -> Overlay:
    """Find the intervals of a dam where low resistivity coincides with high Kg."""
    from isoseist.survey.report.overlay import write_overlay

    with destination.reserved(), checking_settings(vars(request) | vars(request.settings)) as warnings:
        progress(message("survey_reading"), 0.0)
        ground = read_ground(request.line)
        points = read_kg(request.kg, picket_m=request.picket_m, **request.tables.keywords)
        result = overlay_kg(ground, points, request.settings)
        result = replace(result, notes=(*warnings, *result.notes))
        progress(message("writing_results"), 0.0)
        write_overlay(result, **destination.arguments)
    return result
