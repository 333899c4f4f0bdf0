"""The commands of `isoseist catalog` that decluster a catalogue and give its statistics."""

import re
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from isoseist.cli.catalog.flags import Cut, File, Independence, Output, Reading, year_of
from isoseist.cli.catalog.plausible import flag_warnings, naming_mix_ups
from isoseist.cli.grouped import grouped
from isoseist.cli.options import AsJson, Lang, Language, Overwrite, Writing, remedies_as_flags
from isoseist.cli.printing import print_json, print_notes, print_table
from isoseist.cli.progress import print_outcome, progress_display

if TYPE_CHECKING:
    from isoseist.catalog import Analysis, Declustered

app = typer.Typer()

_METHODS = "gardner-knopoff, gruenthal, uhrhammer or nearest-neighbour"
_ESTIMATORS = "auto, stepp, max-curvature or b-stability"
Decluster = Annotated[
    str | None,
    typer.Option("--decluster", help=f"{_METHODS}, or none. By default the file's own labels, or the first."),
]


@dataclass
class Fitting:
    completeness: Annotated[
        str,
        typer.Option(
            metavar="METHOD|TABLE", help=f"{_ESTIMATORS}; or first years and magnitudes: 1930=5.5,1973=4.8,1990=K9."
        ),
    ] = "auto"
    decluster: Decluster = None
    mmax: Annotated[
        float | None, typer.Option(help="The law's upper limit; the largest event plus the margin by default.")
    ] = None
    mmax_margin: Annotated[float, typer.Option(help="That margin.")] = 0.5
    b: Annotated[float | None, typer.Option("--b", help="Hold b, and fit the rate alone.")] = None
    bin_width: Annotated[float, typer.Option(help="Of magnitudes; 0 takes them as exact.")] = 0.1
    area: Annotated[float | None, typer.Option(help="For A10, in km²; that of --region by default.")] = None

    def analyse(self, declustered: "Declustered") -> "Analysis":
        from isoseist.catalog import analyse

        is_table = any(map(str.isdigit, self.completeness))
        periods = (
            [_period(text, declustered, self.bin_width) for text in re.split("[,;]", self.completeness)]
            if is_table
            else self.completeness
        )
        return analyse(
            replace(declustered, notes=(*declustered.notes, *flag_warnings(vars(self)))),
            periods,
            mmax=self.mmax,
            mmax_margin=self.mmax_margin,
            b=self.b,
            bin_width=self.bin_width,
            area_km2=self.area,
        )


def _period(text: str, declustered: "Declustered", bin_width: float) -> tuple[float, float]:
    from isoseist.catalog.completeness import lower_edge
    from isoseist.core import InputError, Route, Scale

    if not (found := re.fullmatch(r"(.+)[=:] *([KkКк]?) *(-?\d+(?:\.\d+)?)", text.strip())):
        raise InputError(
            f"'{text}' is no year and magnitude", "Write --completeness 1930=5.5,1973=4.8, with decimal points."
        )
    year, value = year_of(found[1], "--completeness"), float(found[3])
    if found[2]:
        if Scale.named(declustered.scale) is None:
            raise InputError(
                "a class cannot be held against magnitudes of no known scale", "State theirs with --scale."
            )
        # The table names the centre of the first bin.
        edge = Route(declustered.preparation.route).convert(lower_edge(value, True), Scale.K, Scale(declustered.scale))
        value = round(float(edge) + bin_width / 2, 3)
    return year, value


@dataclass
class Showing:
    """Results on the console, and in a folder if one is named."""

    as_json: AsJson = False
    out: Annotated[Path | None, typer.Option("--out", metavar="DIR", help="Write the report too.")] = None
    lang: Lang = Language.EN
    overwrite: Overwrite = False

    def check(self) -> None:
        if self.out:
            Writing(self.out, overwrite=self.overwrite).check()

    def progress(self) -> AbstractContextManager[Callable[[str, float], None]]:
        """On a terminal only, where it vanishes: these commands have no --quiet."""
        return progress_display(quiet=not sys.stderr.isatty())

    def show(self, analysis: "Analysis", print_lines: Callable[["Analysis"], None]) -> None:
        from isoseist import report
        from isoseist.catalog.report.results import analysis_results

        if self.out:
            report.write_analysis(analysis, self.out, language=self.lang.value, overwrite=self.overwrite)
        if self.as_json:
            print_json(analysis_results(analysis), analysis.notes)
        else:
            print_lines(analysis)
            print_notes(analysis.notes, with_assumptions=True)


@app.command(epilog="Example: isoseist catalog decluster homogeneous --method gruenthal --out declustered")
@naming_mix_ups
@grouped
@remedies_as_flags()
def decluster(
    file: File,
    output: Output,
    independence: Independence,
    reading: Reading,
    cut: Cut,
    method: Annotated[str, typer.Option(help=f"{_METHODS}.")] = "gardner-knopoff",
) -> None:
    """Label every event as a mainshock, a foreshock or an aftershock."""
    from isoseist import report

    output.check()
    with progress_display(output.quiet) as progress:
        done = independence.declustered(file, reading, cut, method, progress)
        progress("Writing", 0.7)
        notes = output.write(report.write_declustered, done, done.labelled)
    counts = ", ".join(f"{count} {role}" for role, count in done.counts.items() if count)
    output.tell(f"{len(done.bulletin)} events: {counts}.", [*done.notes, *notes])


@app.command(epilog="Example: isoseist catalog completeness homogeneous --max-depth 50 --method stepp")
@naming_mix_ups
@grouped
@remedies_as_flags()
def completeness(
    file: File,
    showing: Showing,
    independence: Independence,
    reading: Reading,
    cut: Cut,
    method: Annotated[str, typer.Option(help=f"{_ESTIMATORS}.")] = "auto",
    decluster: Decluster = None,
) -> None:
    """Estimate from when each magnitude is complete."""
    from isoseist.catalog import analyse

    showing.check()
    with showing.progress() as progress:
        declustered = independence.declustered(file, reading, cut, decluster, progress)
        analysis = analyse(declustered, method, fit=bool(showing.out))
    if analysis.fault and analysis.completeness is None:
        raise analysis.fault
    showing.show(analysis, _print_completeness)


def _print_completeness(analysis: "Analysis") -> None:
    from isoseist.catalog.completeness import NEVER

    assert analysis.completeness
    print_table(
        [{"method": str(key), "first year and magnitude": str(own)} for key, own in analysis.estimates.items()], {}
    )
    print(f"\nBy {analysis.settings['completeness']}, for a study in {analysis.declustered.scale}:\ncompleteness = [")
    for year, magnitude in analysis.completeness.periods:
        print(
            f"    {{ from_year = {year:g}, magnitude = {magnitude:g} }}," + "  # too few events" * (magnitude == NEVER)
        )
    print("]")


@app.command(epilog="Example: isoseist catalog recurrence homogeneous --max-depth 50 --completeness 1930=5.8,1973=5.3")
@naming_mix_ups
@grouped
@remedies_as_flags()
def recurrence(
    file: File, fitting: Fitting, showing: Showing, independence: Independence, reading: Reading, cut: Cut
) -> None:
    """Fit a and b, A10 and γ, and Mmax."""
    showing.check()
    with showing.progress() as progress:
        analysis = fitting.analyse(independence.declustered(file, reading, cut, fitting.decluster, progress))
    if analysis.fault:
        raise analysis.fault
    showing.show(analysis, _print_recurrence)


def _print_recurrence(analysis: "Analysis") -> None:
    keys = ("events", "mmin", "cumulative_rate", "cumulative_rate_std", "a", "b", "b_std")
    fits = {"Weichert": analysis.weichert, "Aki-Utsu": analysis.aki_utsu}
    rows = [{"method": name} | {key: getattr(fit, key) for key in keys} for name, fit in fits.items() if fit]
    print_table(rows, dict(zip(keys, (".0f", ".2f", ".4g", ".2g", ".3f", ".3f", ".3f"), strict=True)))
    if activity := analysis.activity:
        print("\nA10 = {a10:.3g} +- {a10_std:.2g}, gamma = {gamma:.3f} +- {gamma_std:.3f}".format(**vars(activity)))
    print()
    rows = [
        vars(one) | {"failure": f"does not converge: {one.failure}" if one.failure else ""} for one in analysis.maxima
    ]
    print_table(rows, {"mmax": ".2f", "std": ".2f"})


@app.command(epilog="Example: isoseist catalog report homogeneous --max-depth 50 --out report --lang ru")
@naming_mix_ups
@grouped
@remedies_as_flags()
def report(
    file: File, writing: Writing, fitting: Fitting, independence: Independence, reading: Reading, cut: Cut
) -> None:
    """Write a page with the map, the depths, the completeness and the recurrence."""
    from isoseist.report import write_analysis

    writing.check()
    with progress_display(writing.quiet) as progress:
        analysis = fitting.analyse(independence.declustered(file, reading, cut, fitting.decluster, progress))
        progress("Writing", 0.7)
        write_analysis(analysis, **writing.options)
    done = f"{len(analysis.declustered.events)} events, {len(analysis.declustered.mainshocks)} mainshocks."
    print_outcome(done, analysis.notes, writing.out, writing.report, writing.quiet)
