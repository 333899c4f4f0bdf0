"""The commands of `isoseist catalog` that produce a catalogue."""

from pathlib import Path
from typing import Annotated

import typer

from isoseist.cli.catalog.flags import (
    Cut,
    File,
    Format,
    OutFile,
    Output,
    Reading,
    print_file_outcome,
    with_catalog_flags,
)
from isoseist.cli.grouped import grouped
from isoseist.cli.options import AsJson, Overwrite, Quiet, RouteName, pairs_of
from isoseist.cli.printing import print_json, print_notes, print_table
from isoseist.cli.progress import progress_display
from isoseist.cli.terminal import terminal
from isoseist.core.messages import message

app = typer.Typer()


@app.command(epilog="Example: isoseist catalog convert bulletin.xlsx --out catalog.csv")
@grouped
@with_catalog_flags
def convert(
    file: File,
    out: OutFile,
    reading: Reading,
    cut: Cut,
    format: Format = None,
    overwrite: Overwrite = False,
    quiet: Quiet = False,
) -> None:
    """Write every event of a catalogue as CSV, hmtk's CSV, QuakeML or GeoJSON."""
    from isoseist.catalog.operations.bulletins import Selection, convert_catalog
    from isoseist.catalog.operations.common import CatalogFile

    outcome = convert_catalog(Selection(reading.input_of(file), cut.limits), CatalogFile(out, format, overwrite))
    done = message("catalog_events_in_format", count=len(outcome.result), format=outcome.result.format)
    print_file_outcome(done, outcome.notes, out, quiet)


@app.command(epilog="Example: isoseist catalog summary bulletin.xlsx --json")
@grouped
@with_catalog_flags
def summary(file: File, reading: Reading, cut: Cut, as_json: AsJson = False) -> None:
    """Show a catalogue's format, numbers of events, period, area and magnitudes."""
    from isoseist.catalog.operations.bulletins import Selection, summarize_catalog

    outcome = summarize_catalog(Selection(reading.input_of(file), cut.limits))
    overview = outcome.result
    if as_json:
        print_json(overview, outcome.notes)
        return
    terminal.say(message("catalog_summary", **overview))
    terminal.say(message("catalog_summary_area", **overview))
    if overview["depth_km"]["min"] is None:
        terminal.say(message("catalog_summary_no_depths"))
    else:
        terminal.say(message("catalog_summary_depths", **overview["depth_km"]))
    rows = [{"magnitude": kind} | row for kind, row in overview["magnitudes"].items()]
    print_table(rows, {"min": ".1f", "max": ".1f"})
    print_notes(outcome.notes, with_assumptions=True)


@app.command(
    epilog="Example: isoseist catalog fetch --service https://HOST --start 1990 --region 55,81,34,47 --out events.csv"
)
@grouped
@with_catalog_flags
def fetch(
    service: Annotated[str, typer.Option(metavar="URL", help="An FDSN event service: its host, or its whole address.")],
    out: OutFile,
    cut: Cut,
    parameter: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="Another parameter of the service, such as includeallmagnitudes=true."),
    ] = None,
    piece_days: Annotated[float, typer.Option(help="The longest period of one request, in days.")] = 366.0,
    retries: Annotated[int, typer.Option(help="How many times a failed request is repeated.")] = 5,
    wait: Annotated[float, typer.Option(help="Seconds before the first retry; each further wait is doubled.")] = 2.0,
    timeout: Annotated[float, typer.Option(help="Seconds of silence that count as a failure.")] = 120.0,
    format: Format = None,
    overwrite: Overwrite = False,
    quiet: Quiet = False,
) -> None:
    """Download a catalogue. After an interruption, the same command resumes the download."""
    from isoseist.catalog.operations.bulletins import FetchSettings, fetch_catalog
    from isoseist.catalog.operations.common import CatalogFile

    parameters = pairs_of(parameter, "--parameter", "catalog=ISC")
    settings = FetchSettings(service, cut.limits, parameters, piece_days, retries, wait_s=wait, timeout_s=timeout)
    with progress_display(quiet) as progress:
        outcome = fetch_catalog(settings, CatalogFile(out, format, overwrite), progress)
    print_file_outcome(message("catalog_events", count=len(outcome.result)), outcome.notes, out, quiet)


@app.command(epilog="Example: isoseist catalog merge iscgem.csv gcmt.ndk comcat.csv --out merged")
@grouped
@with_catalog_flags
def merge(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Catalogues, the most trusted first.")],
    output: Output,
    cut: Cut,
    prefer: Annotated[
        list[str] | None, typer.Option(metavar="AGENCY", help="Take this agency's solutions first. May be repeated.")
    ] = None,
    max_time: Annotated[float, typer.Option(help="The most seconds between two reports of one earthquake.")] = 60.0,
    max_distance: Annotated[float, typer.Option(help="The maximum distance between them, in km.")] = 150.0,
    max_magnitude_difference: Annotated[float, typer.Option(help="The maximum difference of their magnitudes.")] = 1.5,
    min_agencies: Annotated[int, typer.Option(help="Keep the events that at least this many agencies report.")] = 1,
    keep_clocks: Annotated[
        bool, typer.Option("--keep-clocks", help="Report clock offsets, but do not correct them.")
    ] = False,
    drop_blasts: Annotated[bool, typer.Option("--drop-blasts", help="Leave out likely quarry blasts.")] = False,
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="FIELD=HEADER", help="Name a column that is not recognised, in each table that has it."),
    ] = None,
    sheet: Annotated[str | None, typer.Option(help="The sheet to read, in each workbook that has it.")] = None,
    encoding: Annotated[
        str | None, typer.Option(help="The encoding of the text tables, such as cp1251. Detected by default.")
    ] = None,
) -> None:
    """Merge catalogues into one without duplicates. If a file needs its scale or clock stated, convert it first."""
    from isoseist.catalog import Tolerance
    from isoseist.catalog.operations.bulletins import MergeSettings, merge_catalogs

    settings = MergeSettings(
        files,
        table=Reading(column=column, sheet=sheet, encoding=encoding).table_options,
        limits=cut.limits,
        tolerance=Tolerance(max_time, max_distance, max_magnitude_difference),
        prefer=prefer or (),
        min_agencies=min_agencies,
        correct_clocks=not keep_clocks,
        drop_blasts=drop_blasts,
    )
    with progress_display(output.quiet) as progress:
        outcome = merge_catalogs(settings, output.destination, progress)
    if not output.quiet:
        rows = [contribution.numbers for contribution in outcome.result.contributions]
        print_table(rows, dict.fromkeys(("time_s", "distance_km", "magnitude"), ".2f"))
    output.print_outcome(message("catalog_events", count=len(outcome.result.bulletin)), outcome.notes)


@app.command(epilog="Example: isoseist catalog homogenize merged --to Mw --fit mb --out homogeneous")
@grouped
@with_catalog_flags
def homogenize(
    file: File,
    output: Output,
    reading: Reading,
    cut: Cut,
    to: Annotated[str, typer.Option(metavar="SCALE", help="The target scale: Mw, Ms, MLH, ML, mb or K.")] = "Mw",
    route: RouteName = "ibragimov2024",
    order: Annotated[
        str | None, typer.Option(metavar="KIND,...", help="The magnitude types to take first, such as Mw,K.")
    ] = None,
    fit: Annotated[
        list[str] | None,
        typer.Option(metavar="KIND[:SCALE]", help="Convert this magnitude by your own regression. May be repeated."),
    ] = None,
    pairs: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="A table of paired magnitudes for --fit; by default, the catalogue's own. --encoding applies to it "
            "too, and so do --sheet and --column if it has that sheet or header.",
        ),
    ] = None,
    variance_ratio: Annotated[
        float, typer.Option(help="For --fit: the error variance of the target divided by that of the source.")
    ] = 1.0,
    relations: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Your own relations, as --fit writes them.")
    ] = None,
) -> None:
    """Give every event a magnitude in one scale, with its uncertainty."""
    from isoseist.catalog.operations.bulletins import HomogenizeSettings, homogenize_catalog

    settings = HomogenizeSettings(
        reading.input_of(file),
        limits=cut.limits,
        scale=to,
        route=route,
        order=[kind.strip() for kind in order.split(",")] if order else (),
        fit=[(source, target or to) for source, _, target in (text.partition(":") for text in fit or ())],
        pairs=pairs,
        variance_ratio=variance_ratio,
        relations=relations,
    )
    with progress_display(output.quiet) as progress:
        outcome = homogenize_catalog(settings, output.destination, progress)
    result = outcome.result
    if not output.quiet:
        print_table(list(map(vars, result.conversions)), {"lowest": ".1f", "highest": ".1f", "median_error": ".2f"})
    converted = sum(conversion.events for conversion in result.conversions)
    done = message("catalog_homogenized", converted=converted, count=len(result.bulletin), scale=result.scale)
    output.print_outcome(done, outcome.notes)
