"""The commands of `isoseist catalog` that decluster a catalogue and give its statistics."""

import re
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from isoseist.cli.catalog.flags import Cut, File, Output, Preparing, Reading, with_catalog_flags, year_of
from isoseist.cli.grouped import grouped
from isoseist.cli.options import AsJson, Lang, Language, Overwrite, Writing
from isoseist.cli.printing import print_json, print_notes, print_table
from isoseist.cli.progress import print_outcome, progress_display
from isoseist.cli.terminal import terminal
from isoseist.core.errors import InputError
from isoseist.core.messages import joined, message, term

if TYPE_CHECKING:
    from isoseist.catalog.operations.statistics import (
        AnalysisOutcome,
        AnalysisSettings,
        DeclusterSettings,
        StatedPeriod,
    )

app = typer.Typer()

_METHODS = "gardner-knopoff, gruenthal, uhrhammer or nearest-neighbour"
_ESTIMATORS = "auto, stepp, max-curvature or b-stability"
Decluster = Annotated[
    str | None,
    typer.Option(
        "--decluster", help=f"{_METHODS}, or none. By default the file's own labels, or else the first method."
    ),
]


@dataclass
class Fitting:
    """How the Gutenberg–Richter law is fitted."""

    completeness: Annotated[
        str,
        typer.Option(
            metavar="METHOD|TABLE", help=f"{_ESTIMATORS}; or first years and magnitudes: 1930=5.5,1973=4.8,1990=K9."
        ),
    ] = "auto"
    decluster: Decluster = None
    mmax: Annotated[
        float | None, typer.Option(help="The law's upper limit. By default the largest magnitude plus the margin.")
    ] = None
    mmax_margin: Annotated[float, typer.Option(help="The margin that is added to the largest magnitude.")] = 0.5
    b: Annotated[float | None, typer.Option("--b", help="Fix the b-value, and fit only the rate.")] = None
    bin_width: Annotated[float, typer.Option(help="The width of a magnitude bin; 0 treats magnitudes as exact.")] = 0.1
    area: Annotated[float | None, typer.Option(help="The area for A10, in km². By default that of --region.")] = None

    def settings(self, mainshocks: "DeclusterSettings") -> "AnalysisSettings":
        from isoseist.catalog.operations.statistics import AnalysisSettings

        completeness: str | list[StatedPeriod] = self.completeness
        if any(map(str.isdigit, self.completeness)):
            completeness = [_parse_period(text) for text in re.split("[,;]", self.completeness)]
        return AnalysisSettings(
            mainshocks,
            completeness=completeness,
            mmax=self.mmax,
            mmax_margin=self.mmax_margin,
            b=self.b,
            bin_width=self.bin_width,
            area_km2=self.area,
        )


def _parse_period(text: str) -> "StatedPeriod":
    from isoseist.catalog.operations.statistics import StatedPeriod

    match = re.fullmatch(r"(.+)[=:] *([KkКк]?) *(-?\d+(?:\.\d+)?)", text.strip())
    if not match:
        raise InputError.from_code("completeness_period_malformed", text=text)
    return StatedPeriod(year_of(match[1], "--completeness"), float(match[3]), is_class=bool(match[2]))


@dataclass
class Showing:
    """Results on the console, and in a folder if one is named."""

    as_json: AsJson = False
    out: Annotated[Path | None, typer.Option("--out", metavar="DIR", help="Write the report too.")] = None
    lang: Lang = Language.EN
    overwrite: Overwrite = False

    def run(self, settings: "AnalysisSettings", print_results: Callable[["AnalysisOutcome"], None]) -> None:
        from isoseist.catalog.operations.statistics import analyse_catalog

        destination = Writing(self.out, self.lang, overwrite=self.overwrite).destination if self.out else None
        # These commands have no --quiet, so progress is shown only on a terminal, where it vanishes afterwards.
        with progress_display(quiet=not sys.stderr.isatty()) as progress:
            outcome = analyse_catalog(settings, destination, progress)
        if self.as_json:
            print_json(outcome.summary(), outcome.notes)
        else:
            print_results(outcome)
            print_notes(outcome.notes, with_assumptions=True)


@app.command(epilog="Example: isoseist catalog decluster homogeneous --method gruenthal --out declustered")
@grouped
@with_catalog_flags
def decluster(
    file: File,
    output: Output,
    preparing: Preparing,
    reading: Reading,
    cut: Cut,
    method: Annotated[str, typer.Option(help=f"{_METHODS}.")] = "gardner-knopoff",
) -> None:
    """Label every event as a mainshock, a foreshock or an aftershock."""
    from isoseist.catalog.operations.statistics import decluster_catalog

    with progress_display(output.quiet) as progress:
        outcome = decluster_catalog(preparing.settings(file, reading, cut, method), output.destination, progress)
    counts = outcome.result.counts
    roles = joined(
        message("catalog_role_count", count=count, role=term(role)) for role, count in counts.items() if count
    )
    output.print_outcome(message("catalog_declustered", count=len(outcome.result.bulletin), roles=roles), outcome.notes)


@app.command(epilog="Example: isoseist catalog completeness homogeneous --max-depth 50 --method stepp")
@grouped
@with_catalog_flags
def completeness(
    file: File,
    showing: Showing,
    preparing: Preparing,
    reading: Reading,
    cut: Cut,
    method: Annotated[str, typer.Option(help=f"{_ESTIMATORS}.")] = "auto",
    decluster: Decluster = None,
) -> None:
    """Estimate the magnitude of completeness for each period."""
    from isoseist.catalog.operations.statistics import AnalysisSettings

    mainshocks = preparing.settings(file, reading, cut, decluster)
    showing.run(AnalysisSettings(mainshocks, required="completeness", completeness=method), _print_completeness)


def _print_completeness(outcome: "AnalysisOutcome") -> None:
    analysis = outcome.result
    estimates = analysis.estimates.items()
    print_table([{"method": str(method), "first year and magnitude": str(table)} for method, table in estimates], {})
    print()
    method, scale = analysis.settings["completeness"], analysis.declustered.scale
    terminal.say(message("catalog_completeness_for_study", method=method, scale=scale))
    print("completeness = [")
    for year, magnitude, has_too_few in outcome.completeness_rows():
        row = f"    {{ from_year = {year:g}, magnitude = {magnitude:g} }},"
        terminal.say(joined([row, message("catalog_too_few_events")], "  # ") if has_too_few else row)
    print("]")


@app.command(epilog="Example: isoseist catalog recurrence homogeneous --max-depth 50 --completeness 1930=5.8,1973=5.3")
@grouped
@with_catalog_flags
def recurrence(
    file: File, fitting: Fitting, showing: Showing, preparing: Preparing, reading: Reading, cut: Cut
) -> None:
    """Fit the Gutenberg–Richter a and b, the activity A10 and slope γ, and Mmax."""
    settings = fitting.settings(preparing.settings(file, reading, cut, fitting.decluster))
    showing.run(replace(settings, required="recurrence"), _print_recurrence)


def _print_recurrence(outcome: "AnalysisOutcome") -> None:
    analysis = outcome.result
    keys = ("events", "mmin", "cumulative_rate", "cumulative_rate_std", "a", "b", "b_std")
    fits = {"Weichert": analysis.weichert, "Aki-Utsu": analysis.aki_utsu}
    rows = [{"method": name} | {key: getattr(fit, key) for key in keys} for name, fit in fits.items() if fit]
    print_table(rows, dict(zip(keys, (".0f", ".2f", ".4g", ".2g", ".3f", ".3f", ".3f"), strict=True)))
    if activity := analysis.activity:
        print("\nA10 = {a10:.3g} +- {a10_std:.2g}, gamma = {gamma:.3f} +- {gamma_std:.3f}".format(**vars(activity)))
    print()
    rows = []
    for estimate in analysis.maxima:
        failure = message("catalog_mmax_not_converged", reason=term(estimate.failure)) if estimate.failure else ""
        rows.append(vars(estimate) | {"failure": terminal.text_of(failure)})
    print_table(rows, {"mmax": ".2f", "std": ".2f"})


@app.command(epilog="Example: isoseist catalog report homogeneous --max-depth 50 --out report --lang ru")
@grouped
@with_catalog_flags
def report(file: File, writing: Writing, fitting: Fitting, preparing: Preparing, reading: Reading, cut: Cut) -> None:
    """Write a report with the map, the depths, the completeness and the recurrence."""
    from isoseist.catalog.operations.statistics import analyse_catalog

    settings = fitting.settings(preparing.settings(file, reading, cut, fitting.decluster))
    with progress_display(writing.quiet) as progress:
        outcome = analyse_catalog(settings, writing.destination, progress)
    declustered = outcome.result.declustered
    done = message("catalog_analysed", count=len(declustered.events), mainshocks=len(declustered.mainshocks))
    print_outcome(done, outcome.notes, writing.out, writing.report, writing.quiet)
