"""The operations that start from ambient noise: H/V, its inversion, microzonation and passports."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from isoseist.core.messages import message
from isoseist.core.notes import Note
from isoseist.core.progress import Progress, no_progress
from isoseist.core.spelling import renamed_settings
from isoseist.files.output.destination import Destination
from isoseist.files.tables.options import TableOptions
from isoseist.site.hvsr.curve import KG_ATTENTION, Hvsr
from isoseist.site.hvsr.curve_files import HVSR_FIELDS
from isoseist.site.hvsr.inputs import curve_or_batch
from isoseist.site.hvsr.settings import HvsrSettings
from isoseist.site.hvsr.stations import Batch, load_curve
from isoseist.site.inversion.ensemble import Ensemble, quantiles
from isoseist.site.inversion.invert import InversionSettings, invert_hvsr
from isoseist.site.inversion.prior_files import PRIOR_FIELDS, read_priors
from isoseist.site.microzone.result import Microzonation
from isoseist.site.microzone.run import run_survey
from isoseist.site.microzone.survey import load_survey
from isoseist.site.passport import Passport, make_passport
from isoseist.site.plausible import checking_settings


@dataclass(frozen=True, kw_only=True)
class HvsrRequest:
    """`files` are one station's record or curve, those of several stations, or a table of stations."""

    files: Sequence[Path]
    processing: HvsrSettings = field(default_factory=HvsrSettings)
    one_station: bool = False
    tables: TableOptions = field(default_factory=TableOptions)
    threads: int | None = None


def run_hvsr(request: HvsrRequest, destination: Destination, progress: Progress = no_progress) -> Hvsr | Batch:
    """Compute the H/V curve of one station, or those of a batch."""
    from isoseist.site.report.hvsr import write_hvsr, write_stations

    with destination.reserved(), checking_settings(vars(request.processing)) as warnings:
        progress(message("hvsr_computing"), 0.0)
        result = curve_or_batch(
            request.files, request.processing, request.one_station, request.tables, request.threads, progress
        )
        result = replace(result, notes=(*warnings, *result.notes))
        progress(message("writing_results"), 0)
        if isinstance(result, Batch):
            write_stations(result, **destination.arguments)
        else:
            write_hvsr(result, **destination.arguments)
    return result


@dataclass(frozen=True, kw_only=True)
class InversionRequest:
    """`files` are a curve, the folder of one, or a record, which is processed with the default settings."""

    files: Sequence[Path]
    priors: Path
    inversion: InversionSettings = field(default_factory=InversionSettings)
    tables: TableOptions = field(default_factory=TableOptions)
    threads: int | None = None


@dataclass(frozen=True)
class InversionResult:
    """`vs30_m_s` and `bedrock_m` are the 5th, 50th and 95th percentiles. `notes` include those of the curve."""

    ensemble: Ensemble
    vs30_m_s: list[float]
    bedrock_m: list[float]
    notes: tuple[Note, ...]


def run_inversion(
    request: InversionRequest, destination: Destination, progress: Progress = no_progress
) -> InversionResult:
    """Invert an H/V curve for an ensemble of Vs profiles."""
    from isoseist.site.report.inversion import write_inversion

    with destination.reserved(), checking_settings(vars(request.inversion)) as warnings:
        progress(message("hvsr_inverting"), 0.0)
        prior_options, curve_options = request.tables.shared_among(
            (request.priors, PRIOR_FIELDS), (request.files[0], HVSR_FIELDS)
        )
        priors = read_priors(request.priors, **prior_options.keywords)
        with renamed_settings(**dict.fromkeys(vars(HvsrSettings()))):
            curve = load_curve(request.files, HvsrSettings(), curve_options)
        ensemble = invert_hvsr(curve, priors, request.inversion, threads=request.threads, progress=progress)
        ensemble = replace(ensemble, notes=(*warnings, *ensemble.notes))
        progress(message("writing_results"), 0)
        write_inversion(ensemble, **destination.arguments)
    vs30_m_s, bedrock_m = quantiles(ensemble.vs30_m_s), quantiles(ensemble.bedrock_m)
    return InversionResult(ensemble, vs30_m_s.tolist(), bedrock_m.tolist(), (*curve.notes, *ensemble.notes))


def run_microzonation(
    path: Path, tables: TableOptions, threads: int | None, destination: Destination, progress: Progress = no_progress
) -> Microzonation:
    """Map f0, Vs30, Kg and the intensity increment of the survey that a survey.toml describes."""
    from isoseist.site.report.microzone import write_microzonation

    with destination.reserved():
        progress(message("hvsr_computing"), 0.0)
        survey = load_survey(path, **tables.keywords)
        result = run_survey(survey, threads=threads, progress=progress)
        progress(message("writing_results"), 0)
        write_microzonation(result, **destination.arguments)
    return result


@dataclass(frozen=True, kw_only=True)
class PassportRequest:
    """`points` is the table of the structure's points. The other fields are the arguments of `make_passport`."""

    points: Path
    processing: HvsrSettings = field(default_factory=HvsrSettings)
    against: Sequence[Path] = ()
    base: str | None = None
    water_level_m: float | None = None
    name: str = ""
    tables: TableOptions = field(default_factory=TableOptions)
    threads: int | None = None


@dataclass(frozen=True)
class PassportResult:
    """The numbers of points that were compared, that have changed, and whose Kg is above `kg_limit`."""

    passport: Passport
    compared: int
    changed: int
    high_kg: int
    kg_limit: float
    notes: tuple[Note, ...]


def run_passport(
    request: PassportRequest, destination: Destination, progress: Progress = no_progress
) -> PassportResult:
    """Measure a structure's points, and compare them with earlier campaigns."""
    from isoseist.site.report.passport import write_passport

    with destination.reserved(), checking_settings(vars(request) | vars(request.processing)) as warnings:
        progress(message("hvsr_computing"), 0.0)
        passport = make_passport(
            request.points,
            request.processing,
            against=request.against,
            base=request.base,
            water_level_m=request.water_level_m,
            name=request.name,
            threads=request.threads,
            progress=progress,
            **request.tables.keywords,
        )
        passport = replace(passport, notes=(*warnings, *passport.notes))
        progress(message("writing_results"), 0)
        write_passport(passport, **destination.arguments)
    return PassportResult(
        passport=passport,
        compared=len({change.point for change in passport.changes}),
        changed=len({change.point for change in passport.changes if change.is_flagged}),
        high_kg=sum(station.kg > KG_ATTENTION for station in passport.batch.stations),
        kg_limit=KG_ATTENTION,
        notes=passport.notes,
    )
