"""`isoseist hazard`."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from isoseist.cli.grouped import grouped
from isoseist.cli.options import Laws, StudyPath, StudyTables, Threads, Writing
from isoseist.cli.printing import print_table
from isoseist.cli.progress import print_outcome, progress_display

if TYPE_CHECKING:
    from isoseist.core import Sites
    from isoseist.hazard import Checkpoint, Study

app = typer.Typer(
    help="Probabilistic hazard: curves, zoning maps, disaggregation and comparison.", no_args_is_help=True
)


@app.command(epilog="Example: isoseist hazard run my-study/study.toml --out results --lang ru")
@grouped
def run(
    study: StudyPath,
    writing: Writing,
    tables: StudyTables,
    with_parts: Annotated[
        bool, typer.Option("--disaggregate", help="Add the towns' disaggregation at the first probability.")
    ] = False,
    threads: Threads = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Of a Dask cluster to compute on, such as tcp://host:8786.")
    ] = None,
    resume: Annotated[
        bool, typer.Option("--resume", help="Go on from the finished blocks of a stopped run with the same --out.")
    ] = False,
) -> None:
    """Compute hazard curves, zoning maps and spectra, and write them with a report."""
    from isoseist import hazard
    from isoseist.render.summary import holds_results_of
    from isoseist.report import write_hazard

    if not resume:
        writing.check()
    with progress_display(writing.quiet) as progress:
        loaded = hazard.load_study(study, progress=progress, **tables.options)
        # The stop may have come after the results were in place.
        writing.overwrite |= resume and holds_results_of(writing.out, "hazard", loaded.inputs)
        writing.check()
        with _checkpoint(loaded, writing, resume) as checkpoint:
            parts = hazard.disaggregate(loaded, threads=threads, progress=progress) if with_parts else None
            result = hazard.run_study(
                loaded, threads=threads, progress=progress, scheduler=scheduler, checkpoint=checkpoint
            )
            write_hazard(result, disaggregation=parts, progress=progress, **writing.options)
    print_outcome(f"Computed {len(loaded.sites)} sites.", result.notes, writing.out, writing.report, writing.quiet)


@contextmanager
def _checkpoint(study: "Study", writing: Writing, resume: bool) -> Iterator["Checkpoint"]:
    """Beside the results, whose own folder appears whole or not at all."""
    from isoseist.core import IsoseistError
    from isoseist.hazard import Checkpoint

    out = writing.out.resolve()
    checkpoint = Checkpoint(out.parent / f"{out.name}.unfinished", study, resume=resume)
    if (resume or checkpoint.block_count) and not writing.quiet:
        advice = "Resuming." if resume else "Starting anew; --resume would take them up."
        advice = advice if checkpoint.block_count else "Starting anew."
        print(f"Finished blocks of an earlier run: {checkpoint.block_count}. {advice}", file=sys.stderr)
    try:
        yield checkpoint
    except (IsoseistError, KeyboardInterrupt) as error:
        if checkpoint.block_count:
            print(f"Finished blocks are kept in {checkpoint.folder}: add --resume to go on.", file=sys.stderr)
        elif isinstance(error, IsoseistError):
            checkpoint.discard()
        raise
    checkpoint.discard()


@app.command(epilog="Example: isoseist hazard disaggregate my-study/study.toml --town Tashkent --poe 0.02 --out parts")
@grouped
def disaggregate(
    study: StudyPath,
    writing: Writing,
    tables: StudyTables,
    town: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="One of the study's towns. May be repeated.")
    ] = None,
    site: Annotated[list[str] | None, typer.Option(metavar="LON,LAT", help="Any place. May be repeated.")] = None,
    measure: Annotated[list[str] | None, typer.Option(help="One of the study's measures; all by default.")] = None,
    poe: Annotated[
        list[float] | None, typer.Option(help="Probability of exceedance; the study's first by default.")
    ] = None,
    level: Annotated[list[float] | None, typer.Option(help="A level of the measure, instead of a probability.")] = None,
    magnitude_bin: Annotated[float, typer.Option(help="Width of the bins of Mw.")] = 0.5,
    distance_bin_km: Annotated[float, typer.Option(help="Width of the bins of distance.")] = 20.0,
    epsilon_edge: Annotated[
        list[float] | None, typer.Option(help="An edge of the bins of epsilon; -1, 0, 1, 2 by default.")
    ] = None,
    threads: Threads = None,
) -> None:
    """Part the hazard at some places (the towns by default) by magnitude, distance, epsilon and source."""
    from isoseist import hazard
    from isoseist.report import write_disaggregation

    writing.check()
    bins = hazard.Bins(magnitude_bin, distance_bin_km, tuple(epsilon_edge or hazard.Bins.epsilon_edges))
    with progress_display(writing.quiet) as progress:
        loaded = hazard.load_study(study, progress=progress, **tables.options)
        result = hazard.disaggregate(
            loaded,
            _places(loaded, town or [], site or []),
            measures=measure or (),
            poes=poe or (),
            levels=level or (),
            bins=bins,
            threads=threads,
            progress=progress,
        )
        write_disaggregation(result, progress=progress, **writing.options)
    print_outcome(
        f"Disaggregated {len(result.items)} levels.", result.notes, writing.out, writing.report, writing.quiet
    )


@app.command(epilog="Example: isoseist hazard compare my-study/study.toml --vary law --out laws")
@grouped
def compare(
    paths: Annotated[
        list[Path],
        typer.Argument(metavar="STUDY_OR_DIR...", help="One study to vary; or several studies or result folders."),
    ],
    writing: Writing,
    tables: StudyTables,
    vary: Annotated[str | None, typer.Option(help="law (the default), ellipses, depth, b or mmax.")] = None,
    law: Laws = None,
    value: Annotated[
        list[float] | None, typer.Option(help="A depth in km, or an amount to add to b or Mmax. May be repeated.")
    ] = None,
    return_period: Annotated[
        float | None, typer.Option(min=1e-3, help="Of the difference maps, in years; by default the nearest to 2475.")
    ] = None,
    threads: Threads = None,
) -> None:
    """Map the differences between laws, depths, b or Mmax, or between any results, and list the largest."""
    from isoseist import hazard
    from isoseist.attenuation import find_law
    from isoseist.core import InputError
    from isoseist.report import write_comparison

    writing.check()
    if len(paths) > 1 and (vary or law or value):
        raise InputError("only a single study can be varied", "Give one study, or leave out --vary, --law and --value.")
    if len(paths) == 1 and paths[0].is_dir():
        raise InputError("a folder of results cannot be varied", "Give its study, or a second folder.", file=paths[0])
    laws = [find_law(name) for name in law or ()]
    with progress_display(writing.quiet) as progress:
        loaded = [
            hazard.read_maps(path) if path.is_dir() else hazard.load_study(path, progress=progress, **tables.options)
            for path in paths
        ]
        compared = dict(zip(_distinct_names(paths), loaded, strict=True))
        if len(paths) == 1:
            compared = dict(hazard.vary_study(loaded[0], vary or "law", laws=laws, values=value or ()))  # type: ignore[arg-type]
        found = hazard.compare_hazard(compared, threads=threads, progress=progress)
        progress("Writing the results", 0)
        years = found.period_near(return_period)
        write_comparison(found, return_period_years=years, **writing.options)
    if not writing.quiet:
        keys = ("first", "second", "measure", "return_period_years", "largest", "unit")
        rows = [{key: getattr(d, key) for key in keys} for d in found.differences if d.return_period_years == years]
        print_table(rows, {"return_period_years": ".0f", "largest": "+.2f"})
    print_outcome(f"Compared {len(compared)} runs.", found.notes, writing.out, writing.report, writing.quiet)


def _distinct_names(paths: list[Path]) -> list[str]:
    """The fewest last parts of the paths that tell them apart."""
    for parts in range(1, 5):
        names = ["/".join(path.resolve().parts[-parts:]) for path in paths]
        if len(set(names)) == len(names):
            return names
    return [f"{path.resolve().name} {number}" for number, path in enumerate(paths, start=1)]


def _places(study: "Study", towns: list[str], sites: list[str]) -> "Sites | None":
    from isoseist.core import InputError, Sites
    from isoseist.core.arrays import floats
    from isoseist.core.errors import choose_from
    from isoseist.geodata.atlas import town_names

    known = {
        name: (float(some.lon[index]), float(some.lat[index]), name)
        for some in (study.sites, study.towns or study.sites)
        for index, name in enumerate(some.names)
    }
    # As typed in any case, or as a report in another language names it.
    spellings = {
        spelling.casefold(): name
        for name in known
        for spelling in (name, *(own.get(name, name) for own in (town_names("ru"), *study.translations.values())))
    }
    places = []
    for typed in towns:
        name = typed if typed in known else spellings.get(typed.casefold(), typed)
        if name not in known:
            choices = list(known)[-50:] or ["--site LON,LAT"]
            raise InputError(f"the study has no town '{name}'", choose_from(name, choices))
        places.append(known[name])
    for text in sites:
        try:
            lon, lat = map(float, text.split(","))
        except ValueError:
            raise InputError(f"'{text}' is no place", "Write longitude and latitude as 69.28,41.31.") from None
        places.append((lon, lat, ""))
    if not places:
        return None
    lons, lats, names = zip(*places, strict=True)
    return Sites(floats(lons), floats(lats), names)
