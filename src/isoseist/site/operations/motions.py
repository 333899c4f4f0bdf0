"""The operations on accelerograms: response spectra, site response and the synthesis of strong motion."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from isoseist.core.messages import joined, message, setting_name
from isoseist.core.notes import Note, warning
from isoseist.core.progress import Progress, no_progress
from isoseist.core.spelling import renamed_settings
from isoseist.files.output.destination import Destination
from isoseist.files.tables.headers import Field
from isoseist.files.tables.options import TableOptions
from isoseist.site.motion_files import MOTION_FIELDS, read_motion
from isoseist.site.motions import Motion
from isoseist.site.plausible import checking_settings
from isoseist.site.profile_files import PROFILE_FIELDS, read_profile
from isoseist.site.response.column import ResponseSettings
from isoseist.site.response.curves import CURVE_FIELDS, read_curves
from isoseist.site.response.run import Response, soil_response
from isoseist.site.response.spectrum import Spectra, response_spectra
from isoseist.site.synthesis.record_files import RECORD_FIELDS, read_weak_records
from isoseist.site.synthesis.run import Synthesis, synthesize
from isoseist.site.synthesis.scaling import Earthquake, WeakRecord, weak_record


@dataclass(frozen=True, kw_only=True)
class MotionRequest:
    """How accelerograms are read, as in `read_motion`, and the periods and dampings of their spectra."""

    units: str | None = None
    step_s: float | None = None
    component: str | None = None
    response: Path | None = None
    periods_s: Sequence[float] = ()
    dampings_pct: Sequence[float] = ()
    tables: TableOptions = field(default_factory=TableOptions)

    @property
    def reading(self) -> dict[str, Any]:
        return {"units": self.units, "step_s": self.step_s, "component": self.component, "response": self.response}

    @property
    def oscillators(self) -> dict[str, Any]:
        given = {"periods_s": self.periods_s, "dampings_pct": self.dampings_pct}
        return {name: values for name, values in given.items() if values}

    def read(self, file: Path, options: TableOptions) -> Motion:
        return read_motion(file, **self.reading, **options.keywords)


@dataclass(frozen=True, kw_only=True)
class SpectraRequest(MotionRequest):
    files: Sequence[Path]


@dataclass(frozen=True)
class SpectraResult:
    spectra: list[Spectra]
    notes: tuple[Note, ...]


def run_spectra(request: SpectraRequest, destination: Destination, progress: Progress = no_progress) -> SpectraResult:
    """Compute the response spectra and peak values of accelerograms."""
    from isoseist.site.report.spectra import write_spectra

    spectra: list[Spectra] = []
    with destination.reserved(), checking_settings(vars(request)) as warnings:
        file_options = request.tables.shared_among(*((file, MOTION_FIELDS) for file in request.files))
        for file, options in zip(request.files, file_options, strict=True):
            progress(message("spectrum_computing"), len(spectra) / len(request.files))
            motion = request.read(file, options)
            if not spectra:
                motion = replace(motion, notes=(*warnings, *motion.notes))
            spectra.append(response_spectra(motion, **request.oscillators))
        progress(message("writing_results"), 0)
        write_spectra(spectra, **destination.arguments)
    return SpectraResult(spectra, tuple(note for item in spectra for note in item.motion.notes))


@dataclass(frozen=True, kw_only=True)
class ColumnRequest(MotionRequest):
    """`curves` is a table of the user's own modulus reduction and damping curves."""

    soil: ResponseSettings = field(default_factory=ResponseSettings)
    curves: Path | None = None

    def table_options(self, *tables: tuple[Path, Sequence[Field]]) -> tuple[Iterator[TableOptions], ResponseSettings]:
        """Share the options among these tables, in order, and give the soil's settings with the user's curves."""
        if self.curves is None:
            return iter(self.tables.shared_among(*tables)), self.soil
        *options, curve_options = self.tables.shared_among(*tables, (self.curves, CURVE_FIELDS))
        return iter(options), replace(self.soil, curves=read_curves(self.curves, **curve_options.keywords))


@dataclass(frozen=True, kw_only=True)
class ResponseRequest(ColumnRequest):
    """The motion is scaled to `pga_g`. Motions are also given at `depths_m`: within the column, or as `outcrop`."""

    profile: Path
    file: Path
    pga_g: float | None = None
    depths_m: Sequence[float] = ()
    outcrop: bool = False


def run_response(request: ResponseRequest, destination: Destination, progress: Progress = no_progress) -> Response:
    """Compute the one-dimensional response of a soil column to an accelerogram."""
    from isoseist.site.report.response import write_response

    with destination.reserved(), checking_settings(vars(request) | vars(request.soil)) as warnings:
        progress(message("response_computing"), 0.0)
        options, settings = request.table_options((request.profile, PROFILE_FIELDS), (request.file, MOTION_FIELDS))
        profile = read_profile(request.profile, **next(options).keywords)
        motion = request.read(request.file, next(options))
        if request.pga_g is not None:
            motion = motion.scaled_to(request.pga_g)
        result = soil_response(profile, motion, settings)
        result = replace(result, notes=(*warnings, *result.notes))
        progress(message("writing_results"), 0)
        write_response(
            result, depths_m=request.depths_m, outcrop=request.outcrop, **request.oscillators, **destination.arguments
        )
    return result


@dataclass(frozen=True, kw_only=True)
class SynthesisRequest(ColumnRequest):
    """`mw` and `distance_km` are those of the strong earthquake, and `stress_drop_mpa` is that of both earthquakes.

    The weak records are listed in the table `records`, or are the `files` of one earthquake, which `magnitude`,
    `magnitude_scale` and `record_distance_km` describe.
    """

    mw: float
    reference_profile: Path
    site_profile: Path
    distance_km: float | None = None
    stress_drop_mpa: float = 10.0
    records: Path | None = None
    files: Sequence[Path] = ()
    magnitude: float | None = None
    magnitude_scale: str | None = None
    record_distance_km: float | None = None
    seed: int = 0


def run_synthesis(request: SynthesisRequest, destination: Destination, progress: Progress = no_progress) -> Synthesis:
    """Rescale weak records to a strong earthquake, and compute its motion at the reference site and at another."""
    from isoseist.site.report.synthesis import write_synthesis

    tables: list[tuple[Path, Sequence[Field]]] = [
        (request.site_profile, PROFILE_FIELDS),
        (request.reference_profile, PROFILE_FIELDS),
        *((file, MOTION_FIELDS) for file in request.files),
    ]
    if request.records:
        tables.append((request.records, RECORD_FIELDS))
    with destination.reserved(), checking_settings(vars(request) | vars(request.soil)) as warnings:
        progress(message("synthesis_computing"), 0.0)
        options, settings = request.table_options(*tables)
        site = read_profile(request.site_profile, **next(options).keywords)
        reference = read_profile(request.reference_profile, **next(options).keywords)
        strong = Earthquake(mw=request.mw, distance_km=request.distance_km, stress_drop_mpa=request.stress_drop_mpa)
        records = [_weak_record(request, request.read(file, next(options))) for file in request.files]
        if request.records:
            records += read_weak_records(request.records, request.stress_drop_mpa, **next(options).keywords)
        result = synthesize(records, strong, reference, site, settings, seed=request.seed, progress=progress)
        result = replace(result, notes=(*_unused_settings(request), *warnings, *result.notes))
        progress(message("writing_results"), 0)
        write_synthesis(result, **request.oscillators, **destination.arguments)
    return result


def _weak_record(request: SynthesisRequest, motion: Motion) -> WeakRecord:
    with renamed_settings(mw="magnitude", distance_km="record_distance_km"):
        return weak_record(
            motion, request.magnitude, request.magnitude_scale, request.record_distance_km, request.stress_drop_mpa
        )


def _unused_settings(request: SynthesisRequest) -> list[Note]:
    """Warn of the settings that describe `files`, if there are no such files."""
    names = ("magnitude", "magnitude_scale", "record_distance_km", *request.reading)
    given = [setting_name(name) for name in names if getattr(request, name) is not None]
    if request.files or not given:
        return []
    return [warning("synthesis_unused_flags", flags=joined(given))]
