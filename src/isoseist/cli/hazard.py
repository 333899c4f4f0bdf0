"""`isoseist hazard`."""

from pathlib import Path
from typing import Annotated

import typer

from isoseist.cli.grouped import grouped
from isoseist.cli.options import Laws, StudyPath, Threads, Writing
from isoseist.cli.printing import print_table
from isoseist.cli.progress import print_outcome, progress_display
from isoseist.cli.table_flags import StudyTables
from isoseist.cli.terminal import terminal
from isoseist.core.errors import InputError
from isoseist.core.messages import message

app = typer.Typer(
    help="Probabilistic seismic hazard analysis (PSHA): curves, zoning maps, disaggregation and comparison.",
    no_args_is_help=True,
)


@app.command(epilog="Example: isoseist hazard run my-study/study.toml --out results --lang ru")
@grouped
def run(
    study: StudyPath,
    writing: Writing,
    tables: StudyTables,
    disaggregate: Annotated[
        bool, typer.Option("--disaggregate", help="Also disaggregate the towns' hazard at the first probability.")
    ] = False,
    threads: Threads = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Compute on this Dask cluster, such as tcp://host:8786.")
    ] = None,
    resume: Annotated[
        bool, typer.Option("--resume", help="Reuse the finished blocks of a stopped run that had the same --out.")
    ] = False,
) -> None:
    """Compute hazard curves, zoning maps and uniform hazard spectra, and write them with a report."""
    from isoseist.hazard import operations

    settings = operations.RunSettings(study, tables.options(), disaggregate, threads, scheduler, resume)
    try:
        with progress_display(writing.quiet) as progress:
            outcome = operations.run(settings, writing.destination, progress, None if writing.quiet else terminal.tell)
    except BaseException as error:
        for advice in getattr(error, "__notes__", ()):
            terminal.tell(advice)
        raise
    done = message("hazard_run_done", count=len(outcome.result.study.sites))
    print_outcome(done, outcome.notes, writing.out, writing.report, writing.quiet)


@app.command(epilog="Example: isoseist hazard disaggregate my-study/study.toml --town Tashkent --poe 0.02 --out parts")
@grouped
def disaggregate(
    study: StudyPath,
    writing: Writing,
    tables: StudyTables,
    towns: Annotated[
        list[str] | None, typer.Option("--town", metavar="NAME", help="One of the study's towns. May be repeated.")
    ] = None,
    sites: Annotated[
        list[str] | None, typer.Option("--site", metavar="LON,LAT", help="Any other place. May be repeated.")
    ] = None,
    measures: Annotated[
        list[str] | None, typer.Option("--measure", help="One of the study's measures; all by default.")
    ] = None,
    poes: Annotated[
        list[float] | None, typer.Option("--poe", help="A probability of exceedance; the study's first by default.")
    ] = None,
    levels: Annotated[
        list[float] | None, typer.Option("--level", help="A level of the measure, instead of a probability.")
    ] = None,
    magnitude_bin: Annotated[float, typer.Option(help="The width of the bins of Mw.")] = 0.5,
    distance_bin_km: Annotated[float, typer.Option(help="The width of the bins of rupture distance.")] = 20.0,
    epsilon_edges: Annotated[
        list[float] | None,
        typer.Option("--epsilon-edge", help="An edge of the bins of epsilon; -1, 0, 1 and 2 by default."),
    ] = None,
    threads: Threads = None,
) -> None:
    """Disaggregate the hazard at given sites (the towns by default) by magnitude, distance, epsilon and source."""
    from isoseist.hazard import operations

    settings = operations.DisaggregationSettings(
        study,
        tables.options(),
        towns=towns or (),
        sites=[_parse_site(text) for text in sites or ()],
        measures=measures or (),
        poes=poes or (),
        levels=levels or (),
        magnitude_bin=magnitude_bin,
        distance_bin_km=distance_bin_km,
        epsilon_edges=epsilon_edges or (),
        threads=threads,
    )
    with progress_display(writing.quiet) as progress:
        result = operations.disaggregate(settings, writing.destination, progress)
    done = message("disaggregation_done", count=len(result.items))
    print_outcome(done, result.notes, writing.out, writing.report, writing.quiet)


def _parse_site(text: str) -> tuple[float, float]:
    try:
        lon, lat = map(float, text.split(","))
    except ValueError:
        raise InputError.from_code("hazard_site_malformed", text=text) from None
    return lon, lat


@app.command(epilog="Example: isoseist hazard compare my-study/study.toml --vary law --out laws")
@grouped
def compare(
    paths: Annotated[
        list[Path],
        typer.Argument(metavar="STUDY_OR_DIR...", help="One study to vary, or several studies or result folders."),
    ],
    writing: Writing,
    tables: StudyTables,
    vary: Annotated[str | None, typer.Option(help="What to vary: law (the default), ellipses, depth, b, mmax.")] = None,
    laws: Laws = None,
    values: Annotated[
        list[float] | None,
        typer.Option("--value", help="A depth in km, or an amount to add to b or Mmax. May be repeated."),
    ] = None,
    return_period: Annotated[
        float | None, typer.Option(min=1e-3, help="The return period to map, in years; by default the nearest to 2475.")
    ] = None,
    threads: Threads = None,
) -> None:
    """Map the differences between laws, depths, b or Mmax, or between any results, and list the largest."""
    from isoseist.hazard import operations

    settings = operations.ComparisonSettings(
        paths, tables.options(), vary, laws or (), values or (), return_period, threads
    )
    with progress_display(writing.quiet) as progress:
        outcome = operations.compare(settings, writing.destination, progress)
    if not writing.quiet:
        keys = ("first", "second", "measure", "return_period_years", "largest", "unit")
        rows = [{key: getattr(difference, key) for key in keys} for difference in outcome.mapped_differences]
        print_table(rows, {"return_period_years": ".0f", "largest": "+.2f"})
    done = message("comparison_done", count=len(outcome.comparison.maps))
    print_outcome(done, outcome.notes, writing.out, writing.report, writing.quiet)
