"""The operations that decluster a catalogue and give its statistics."""

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from isoseist.catalog.analysis import Analysis, analyse
from isoseist.catalog.completeness import BIN_WIDTH, NEVER, lower_edge
from isoseist.catalog.operations.common import CatalogFile, CatalogInput, Outcome
from isoseist.catalog.plausible import checking_settings, setting_warnings
from isoseist.catalog.preparation import Declustered, Preparation, decluster_bulletin
from isoseist.core.errors import InputError, located
from isoseist.core.magnitude import Route, Scale
from isoseist.core.messages import message
from isoseist.core.progress import Progress, no_progress
from isoseist.files.output.destination import Destination


@dataclass(frozen=True)
class DeclusterSettings:
    """A catalogue, and how to select, convert and decluster its events."""

    catalog: CatalogInput
    preparation: Preparation = field(default_factory=Preparation)


class StatedPeriod(NamedTuple):
    """A row of a completeness table. `size` is a magnitude, or an energy class if `is_class` is set."""

    start_year: float
    size: float
    is_class: bool = False


@dataclass(frozen=True)
class AnalysisSettings:
    """The mainshocks to analyse, and the arguments of `analyse`.

    `required` is the result whose lack is an error. With None, a report shows whatever the events allow.
    """

    mainshocks: DeclusterSettings
    required: Literal["completeness", "recurrence"] | None = None
    completeness: str | Sequence[StatedPeriod] = "auto"
    mmax: float | None = None
    mmax_margin: float = 0.5
    b: float | None = None
    bin_width: float = BIN_WIDTH
    area_km2: float | None = None


class AnalysisOutcome(Outcome[Analysis]):
    """An analysis, with the views of it that front ends show."""

    def summary(self) -> dict[str, object]:
        """Give the results as plain values, as in summary.json."""
        from isoseist.catalog.report.results import analysis_results

        return analysis_results(self.result)

    def completeness_rows(self) -> list[tuple[float, float, bool]]:
        """Give each period's first year and magnitude, and whether it has too few events to be counted."""
        assert self.result.completeness
        return [(year, magnitude, magnitude == NEVER) for year, magnitude in self.result.completeness.periods]


def decluster_catalog(
    settings: DeclusterSettings, destination: CatalogFile | Destination, progress: Progress = no_progress
) -> Outcome[Declustered]:
    """Label every event as a mainshock, a foreshock or an aftershock."""
    with destination.reserved():
        declustered = _read_and_decluster(settings, progress)
        progress(message("writing_results"), 0.7)
        if isinstance(destination, CatalogFile):
            return Outcome(declustered, [*declustered.notes, *destination.write(declustered.labelled())])
        from isoseist.catalog.report.declustered import write_declustered

        write_declustered(declustered, **destination.arguments)
        return Outcome(declustered, declustered.notes)


def _read_and_decluster(settings: DeclusterSettings, progress: Progress) -> Declustered:
    preparation = settings.preparation
    with checking_settings(vars(settings.catalog) | vars(preparation.limits) | vars(preparation)) as warnings:
        warnings += setting_warnings(vars(preparation.proximity), "proximity.")
        progress(message("catalog_stage_reading"), 0.0)
        bulletin = settings.catalog.read().noting(*warnings)
        progress(message("catalog_stage_declustering"), 0.5)
        with located(settings.catalog.path):
            return decluster_bulletin(bulletin, preparation)


def analyse_catalog(
    settings: AnalysisSettings, destination: Destination | None = None, progress: Progress = no_progress
) -> AnalysisOutcome:
    """Estimate completeness, recurrence and Mmax, and write the report if there is a destination."""
    reservation = destination.reserved() if destination else nullcontext()
    with reservation, checking_settings(vars(settings)) as warnings:
        declustered = _read_and_decluster(settings.mainshocks, progress)
        progress(message("catalog_stage_statistics"), 0.6)
        analysis = analyse(
            replace(declustered, notes=(*declustered.notes, *warnings)),
            _completeness_in_magnitudes(settings, declustered),
            mmax=settings.mmax,
            mmax_margin=settings.mmax_margin,
            b=settings.b,
            bin_width=settings.bin_width,
            area_km2=settings.area_km2,
            fit=settings.required != "completeness" or destination is not None,
        )
        lacks_completeness = settings.required == "completeness" and analysis.completeness is None
        if analysis.fault and (lacks_completeness or settings.required == "recurrence"):
            raise analysis.fault
        if destination:
            from isoseist.catalog.report.analysis import write_analysis

            progress(message("writing_results"), 0.7)
            write_analysis(analysis, **destination.arguments)
    return AnalysisOutcome(analysis, analysis.notes)


def _completeness_in_magnitudes(
    settings: AnalysisSettings, declustered: Declustered
) -> str | list[tuple[float, float]]:
    if isinstance(settings.completeness, str):
        return settings.completeness
    scale, route = Scale.named(declustered.scale), Route(declustered.preparation.route)
    periods = []
    for start_year, size, is_class in settings.completeness:
        if is_class:
            if scale is None:
                raise InputError.from_code("completeness_class_without_scale")
            # The table names the centre of the first bin.
            edge = route.convert(lower_edge(size, True), Scale.K, scale)
            size = round(float(edge) + settings.bin_width / 2, 3)
        periods.append((start_year, size))
    return periods
