"""The commands of `isoseist catalog` that make a catalogue."""

from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from isoseist.cli.catalog.flags import Cut, File, Format, OutFile, Output, Reading, check_catalog_file, tell_of_file
from isoseist.cli.catalog.plausible import flag_warnings, naming_mix_ups
from isoseist.cli.grouped import grouped
from isoseist.cli.options import AsJson, Overwrite, Quiet, RouteName, pairs_of, remedies_as_flags
from isoseist.cli.printing import print_json, print_notes, print_table
from isoseist.cli.progress import progress_display

if TYPE_CHECKING:
    from isoseist.catalog import Bulletin

app = typer.Typer()


@app.command(epilog="Example: isoseist catalog convert bulletin.xlsx --out catalog.csv")
@naming_mix_ups
@grouped
@remedies_as_flags()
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
    from isoseist.catalog import write_catalog
    from isoseist.catalog.overview import doubts

    check_catalog_file(out, format, overwrite)
    bulletin = cut.apply(reading.read(file))
    notes = [*bulletin.notes, *doubts(bulletin), *write_catalog(bulletin, out, format=format, overwrite=overwrite)]
    tell_of_file(f"{len(bulletin)} events ({bulletin.format}).", notes, out, quiet)


@app.command(epilog="Example: isoseist catalog summary bulletin.xlsx --json")
@naming_mix_ups
@grouped
@remedies_as_flags()
def summary(file: File, reading: Reading, cut: Cut, as_json: AsJson = False) -> None:
    """Tell a catalogue's format, counts, period, area and magnitudes."""
    from isoseist.catalog.overview import doubts, overview

    bulletin = cut.apply(reading.read(file))
    found: dict[str, Any] = overview(bulletin)
    notes = [*bulletin.notes, *doubts(bulletin)]
    if as_json:
        return print_json(found, notes)
    depth = found["depth_km"]
    print("{events} events ({format}) from {first} to {last}; {usable} can be used in statistics.".format(**found))
    print("Longitude {west:g} to {east:g}, latitude {south:g} to {north:g}.".format(**found))
    print(
        "Depth {min:g} to {max:g} km; unknown in {unknown}.".format(**depth)
        if depth["min"] is not None
        else "No depths."
    )
    print_table([{"magnitude": kind} | row for kind, row in found["magnitudes"].items()], {"min": ".1f", "max": ".1f"})
    return print_notes(notes, with_assumptions=True)


@app.command(
    epilog="Example: isoseist catalog fetch --service https://HOST --start 1990 --region 55,81,34,47 --out events.csv"
)
@naming_mix_ups
@grouped
def fetch(
    service: Annotated[str, typer.Option(metavar="URL", help="An FDSN event service: its host, or its whole address.")],
    out: OutFile,
    cut: Cut,
    parameter: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="Any other of the service's, such as includeallmagnitudes=true."),
    ] = None,
    piece_days: Annotated[float, typer.Option(help="The longest period of one request.")] = 366.0,
    retries: Annotated[int, typer.Option(help="Of a request that fails.")] = 5,
    wait: Annotated[float, typer.Option(help="Seconds before the first retry; each further wait is doubled.")] = 2.0,
    timeout: Annotated[float, typer.Option(help="Seconds of silence that count as a failure.")] = 120.0,
    format: Format = None,
    overwrite: Overwrite = False,
    quiet: Quiet = False,
) -> None:
    """Download a catalogue. After a stop, the same command goes on from where it was."""
    from isoseist.catalog import fetch_bulletin, write_catalog
    from isoseist.catalog.fetch import forget_replies

    check_catalog_file(out, format, overwrite)
    replies = out.with_name(f"{out.name}.parts")
    with progress_display(quiet) as progress:
        bulletin = fetch_bulletin(
            service,
            cut.limits,
            parameters=pairs_of(parameter, "--parameter", "catalog=ISC"),
            keep_in=replies,
            piece_days=piece_days,
            retries=retries,
            wait_s=wait,
            timeout_s=timeout,
            progress=progress,
        )
    flags = {"piece_days": piece_days, "retries": retries, "wait": wait, "timeout": timeout}
    bulletin = bulletin.noting(*flag_warnings(flags, vars(cut)))
    notes = [*bulletin.notes, *write_catalog(bulletin, out, format=format, overwrite=overwrite)]
    forget_replies(replies)
    tell_of_file(f"{len(bulletin)} events.", notes, out, quiet)


@app.command(epilog="Example: isoseist catalog merge iscgem.csv gcmt.ndk comcat.csv --out merged")
@naming_mix_ups
@grouped
def merge(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Catalogues, the most trusted first.")],
    output: Output,
    cut: Cut,
    prefer: Annotated[
        list[str] | None, typer.Option(metavar="AGENCY", help="Take this agency's solutions first. May be repeated.")
    ] = None,
    max_time: Annotated[float, typer.Option(help="Seconds between two reports of one earthquake.")] = 60.0,
    max_distance: Annotated[float, typer.Option(help="The same in km.")] = 150.0,
    max_magnitude_difference: Annotated[float, typer.Option(help="The same in magnitude.")] = 1.5,
    min_agencies: Annotated[int, typer.Option(help="Keep the events that so many agencies confirm.")] = 1,
    keep_clocks: Annotated[
        bool, typer.Option("--keep-clocks", help="Report offsets of clocks, but do not correct them.")
    ] = False,
    drop_blasts: Annotated[bool, typer.Option("--drop-blasts", help="Leave out likely quarry blasts.")] = False,
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="FIELD=HEADER", help="Name a column that is not recognised, in each table that has it."),
    ] = None,
    sheet: Annotated[str | None, typer.Option(help="Of each workbook that has it; found by default.")] = None,
    encoding: Annotated[str | None, typer.Option(help="Of each text table, such as cp1251; found by default.")] = None,
) -> None:
    """Join catalogues into one without duplicates. Convert first a file that needs its own scale or clock stated."""
    from isoseist import report
    from isoseist.catalog import Tolerance, merge_bulletins

    output.check()
    tolerance, limits = Tolerance(max_time, max_distance, max_magnitude_difference), cut.limits
    flags = {"max_time": max_time, "max_distance": max_distance, "max_magnitude_difference": max_magnitude_difference}
    doubts = flag_warnings(flags, {"min_agencies": min_agencies}, vars(cut))
    with progress_display(output.quiet) as progress:
        progress("Reading", 0.0)
        merged = merge_bulletins(
            _read_each(_named(files), Reading(column=column, sheet=sheet, encoding=encoding)),
            tolerance=tolerance,
            prefer=prefer or (),
            min_agencies=min_agencies,
            correct_clocks=not keep_clocks,
            drop_blasts=drop_blasts,
            progress=progress,
        )
        merged = replace(merged, bulletin=limits.apply(merged.bulletin).noting(*doubts))
        progress("Writing", 0.9)
        notes = output.write(report.write_merged, merged, lambda: merged.bulletin)
    if not output.quiet:
        print_table(
            [one.numbers for one in merged.contributions], dict.fromkeys(("time_s", "distance_km", "magnitude"), ".2f")
        )
    output.tell(f"{len(merged.bulletin)} events.", [*merged.bulletin.notes, *notes])


def _named(files: list[Path]) -> dict[str, Path]:
    from isoseist.core import InputError

    if len({file.resolve() for file in files}) < len(files):
        raise InputError("a file is given twice", "Name each once.")
    uses = Counter(file.resolve().stem for file in files)
    return {file.resolve().stem if uses[file.resolve().stem] == 1 else str(file): file for file in files}


def _read_each(files: dict[str, Path], reading: Reading) -> dict[str, "Bulletin"]:
    from isoseist.catalog import read_bulletin
    from isoseist.catalog.read import options_for_each
    from isoseist.core import InputError

    bulletins = {}
    for (name, file), options in zip(
        files.items(), options_for_each(list(files.values()), reading.table_options), strict=True
    ):
        try:
            with remedies_as_flags():
                bulletins[name] = read_bulletin(file, **options.keywords)
        except InputError as error:
            if "--scale" in error.remedy or "--date-order" in error.remedy:
                error.remedy += " That is a flag of isoseist catalog convert: merge what it writes."
            raise
    return bulletins


@app.command(epilog="Example: isoseist catalog homogenize merged --to Mw --fit mb --out homogeneous")
@naming_mix_ups
@grouped
@remedies_as_flags()
def homogenize(
    file: File,
    output: Output,
    reading: Reading,
    cut: Cut,
    to: Annotated[str, typer.Option(metavar="SCALE", help="Mw, Ms, MLH, ML, mb or K.")] = "Mw",
    route: RouteName = "ibragimov2024",
    order: Annotated[
        str | None, typer.Option(metavar="KIND,...", help="The magnitudes to take first, such as Mw,K.")
    ] = None,
    fit: Annotated[
        list[str] | None,
        typer.Option(metavar="KIND[:SCALE]", help="Convert this magnitude by your own regression. May be repeated."),
    ] = None,
    pairs: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="A table of pairs for --fit; by default, FILE's own. --encoding serves it too, and so do --sheet and "
            "--column if it has that sheet or header.",
        ),
    ] = None,
    variance_ratio: Annotated[
        float, typer.Option(help="For --fit: the target's error variance over the source's.")
    ] = 1.0,
    relations: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Your own relations, as --fit writes them.")
    ] = None,
) -> None:
    """Give every event a magnitude in one scale, with its uncertainty."""
    from isoseist import catalog, report
    from isoseist.catalog.read import catalog_fields
    from isoseist.catalog.regression import pair_fields, read_pairs
    from isoseist.core import InputError
    from isoseist.core.errors import located
    from isoseist.files.text import checksum

    output.check()
    if pairs and not fit:
        raise InputError("--pairs is given without --fit", "Name the magnitude to convert, such as --fit mb.")
    with progress_display(output.quiet) as progress:
        progress("Reading", 0.0)
        fits = [(source, target or to) for source, _, target in (text.partition(":") for text in fit or ())]
        options = for_pairs = reading.table_options
        if pairs:
            fields = [field for one in fits for field in pair_fields(*one)]
            options, for_pairs = options.shared_among((file, catalog_fields()), (pairs, fields))
        bulletin = cut.apply(reading.read(file, options)).noting(*flag_warnings({"variance_ratio": variance_ratio}))
        progress("Converting", 0.4)
        own = catalog.read_regressions(relations) if relations else []
        for source, target in fits:
            with located(pairs or file):
                if pairs:
                    names = [field.name for field in pair_fields(source, target)]
                    columns = {name: header for name, header in for_pairs.columns.items() if name in names}
                    x, y, table_notes = read_pairs(
                        pairs, source, target, **replace(for_pairs, columns=columns).keywords
                    )
                    bulletin = bulletin.noting(*(note for note in table_notes if note not in bulletin.notes))
                else:
                    x, y = catalog.paired_magnitudes(bulletin, source, target)
                own.append(catalog.fit_regression(x, y, source, target, variance_ratio))
        bulletin = replace(
            bulletin, inputs={**bulletin.inputs, **{path: checksum(path) for path in (pairs, relations) if path}}
        )
        with located(file):
            kinds = [kind.strip() for kind in order.split(",")] if order else ()
            done = catalog.homogenize(bulletin, to, route, regressions=own, order=kinds)
        progress("Writing", 0.7)
        notes = output.write(report.write_homogenized, done, lambda: done.bulletin)
    if not output.quiet:
        print_table([vars(one) for one in done.conversions], {"lowest": ".1f", "highest": ".1f", "median_error": ".2f"})
    output.tell(
        f"{sum(one.events for one in done.conversions)} of {len(bulletin)} events have {done.scale}.",
        [*done.bulletin.notes, *notes],
    )
