"""`isoseist hazard`."""

from typing import TYPE_CHECKING, Annotated

import typer

from isoseist.cli.options import Lang, Language, Out, Overwrite, Quiet, Report, StudyPath, Threads
from isoseist.cli.progress import print_outcome, progress_display

if TYPE_CHECKING:
    from isoseist.core import Sites
    from isoseist.hazard import Study

app = typer.Typer(help="Probabilistic hazard: curves, zoning maps and disaggregation.", no_args_is_help=True)


@app.command(epilog="Example: isoseist hazard run my-study/study.toml --out results --lang ru")
def run(
    study: StudyPath,
    out: Out,
    with_parts: Annotated[
        bool, typer.Option("--disaggregate", help="Add the towns' disaggregation at the first probability.")
    ] = False,
    lang: Lang = Language.EN,
    report: Report = True,
    overwrite: Overwrite = False,
    threads: Threads = None,
    quiet: Quiet = False,
) -> None:
    """Compute hazard curves, zoning maps and spectra, and write them with a report."""
    from isoseist import hazard
    from isoseist.files.folder import check_destination
    from isoseist.report import write_hazard

    check_destination(out, overwrite)
    with progress_display(quiet) as progress:
        loaded = hazard.load_study(study, progress=progress)
        parts = hazard.disaggregate(loaded, threads=threads, progress=progress) if with_parts else None
        result = hazard.run_study(loaded, threads=threads, progress=progress)
        write_hazard(
            result,
            out,
            disaggregation=parts,
            language=lang.value,
            report=report,
            overwrite=overwrite,
            progress=progress,
        )
    print_outcome(f"Computed {len(loaded.sites)} sites.", result.notes, out, report, quiet)


@app.command(epilog="Example: isoseist hazard disaggregate my-study/study.toml --town Tashkent --poe 0.02 --out parts")
def disaggregate(
    study: StudyPath,
    out: Out,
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
    lang: Lang = Language.EN,
    report: Report = True,
    overwrite: Overwrite = False,
    threads: Threads = None,
    quiet: Quiet = False,
) -> None:
    """Part the hazard at some places (the towns by default) by magnitude, distance, epsilon and source."""
    from isoseist import hazard
    from isoseist.files.folder import check_destination
    from isoseist.report import write_disaggregation

    check_destination(out, overwrite)
    bins = hazard.Bins(magnitude_bin, distance_bin_km, tuple(epsilon_edge or hazard.Bins.epsilon_edges))
    with progress_display(quiet) as progress:
        loaded = hazard.load_study(study, progress=progress)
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
        write_disaggregation(result, out, language=lang.value, report=report, overwrite=overwrite, progress=progress)
    print_outcome(f"Disaggregated {len(result.items)} levels.", result.notes, out, report, quiet)


def _places(study: "Study", towns: list[str], sites: list[str]) -> "Sites | None":
    from isoseist.core import InputError, Sites
    from isoseist.core.arrays import floats
    from isoseist.core.errors import choose_from

    known = {
        name: (float(some.lon[index]), float(some.lat[index]), name)
        for some in (study.sites, study.towns or study.sites)
        for index, name in enumerate(some.names)
    }
    places = []
    for name in towns:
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
