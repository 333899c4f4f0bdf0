"""`isoseist scenario run`, `watch` and `model`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from isoseist.cli.grouped import grouped
from isoseist.cli.options import (
    Lang,
    Language,
    Overwrite,
    Quiet,
    Writing,
    pairs_of,
    remedies_as_flags,
)
from isoseist.cli.progress import print_outcome, progress_display
from isoseist.cli.scenario.flags import Event, Region

if TYPE_CHECKING:
    from isoseist.scenario import Earthquake, Scenario

app = typer.Typer()


@app.command(
    epilog="Example: isoseist scenario run --lon 69.3 --lat 41.3 --depth 10 --ms 6.5 --time now --out briefing"
)
@grouped
def run(
    event: Event,
    region: Region,
    writing: Writing,
    strike: Annotated[float | None, typer.Option(help="Of the source, in degrees clockwise from north.")] = None,
    observations: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Reported intensities: a table, or a ShakeMap station list.")
    ] = None,
    observed_column: Annotated[
        list[str] | None, typer.Option(metavar="FIELD=HEADER", help="As --column, for them.")
    ] = None,
    observed_event: Annotated[
        str | None, typer.Option(help="Its name there, if the file has several earthquakes.")
    ] = None,
    keep_outliers: Annotated[bool, typer.Option("--keep-outliers", help="List outliers, but use them.")] = False,
) -> None:
    """Estimate an earthquake's intensity, damage and casualties, and write a one-page briefing."""
    from isoseist.attenuation import read_observations
    from isoseist.core.remedies import without_settings
    from isoseist.files.tables.options import TableOptions
    from isoseist.report import write_scenario
    from isoseist.scenario import run_scenario

    writing.check()
    earthquake = event.read()
    with progress_display(writing.quiet) as progress, remedies_as_flags(crs="--exposure-crs"):
        progress("Reading the files", 0)
        reported = None
        if observations is not None:
            columns = pairs_of(observed_column, "--observed-column", "intensity=Балл")
            options = TableOptions(columns).completed_by(region.table_options(observations)["observations"])
            # If --sheet serves another workbook, it cannot name a sheet of this one too.
            taken = ["sheet"] if region.sheet and not options.sheet else []
            with remedies_as_flags("--observed-column"), without_settings(*taken, "layer", "crs", "magnitude_scale"):
                reported = read_observations(observations, **options.keywords)
        found = run_scenario(
            earthquake,
            observations=reported,
            observed_event=observed_event,
            keep_outliers=keep_outliers,
            progress=progress,
            **region.read(strike, observations),
        )
        progress("Writing the briefing", 0)
        write_scenario(found, **writing.options)
    print_outcome(_outcome(found), found.notes, writing.out, writing.report, writing.quiet)


def _outcome(found: "Scenario") -> str:
    said = f"Intensity up to {found.intensity.max():.1f}."
    if not (found.losses and found.pager):
        return f"{said} Losses are not estimated."
    own, pager = (f"{one.low:.0f} to {one.high:.0f}" for one in (found.losses.dead[found.period], found.pager))
    return f"{said} Alert: {found.alert}. Dead: {own}; by PAGER's formula, {pager}."


@app.command(epilog="Example: isoseist scenario watch --service https://HOST --region 55,81,34,47 --out briefings")
@grouped
def watch(
    settings: Region,
    service: Annotated[str, typer.Option("--service", "--url", metavar="URL", help="An FDSN event service.")],
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Gets a folder for each earthquake, and one in it for each revision.")
    ],
    region: Annotated[str, typer.Option(metavar="W,E,S,N", help="In degrees.")] = "55,81,34,47",
    min_magnitude: Annotated[float, typer.Option(help="As the service writes it.")] = 5.0,
    days: Annotated[float, typer.Option(help="How far back to look for earthquakes and revisions.")] = 3.0,
    interval: Annotated[float, typer.Option(min=0.1, max=86400, help="Seconds between polls.")] = 60.0,
    timeout: Annotated[float, typer.Option(min=0.1, max=3600, help="Seconds to wait for the service.")] = 30.0,
    once: Annotated[bool, typer.Option("--once", help="Poll once and stop, as for a scheduled task.")] = False,
    lang: Lang = Language.EN,
    quiet: Quiet = False,
) -> None:
    """Poll an FDSN event service, and write a briefing for each new or revised earthquake in a region."""
    import sys
    import time

    from isoseist.cli.options import bounds_of
    from isoseist.core import IsoseistError
    from isoseist.files.folder import check_destination
    from isoseist.files.formats.fdsn import LONGEST_WAIT_S, EventService, PassingError
    from isoseist.report import write_scenario
    from isoseist.scenario import run_scenario
    from isoseist.scenario.plausible import WATCH_RANGES
    from isoseist.scenario.readiness import check_inputs
    from isoseist.scenario.watch import Watch

    def say(text: str, is_warning: bool = False) -> None:
        if is_warning or not quiet:
            print(
                f"{time.strftime('%Y-%m-%d %H:%M:%S')} {text}",
                file=sys.stderr if is_warning else sys.stdout,
                flush=True,
            )

    @remedies_as_flags(crs="--exposure-crs")
    def brief(earthquake: "Earthquake", folder: Path) -> None:
        write_scenario(found := run_scenario(earthquake, **arguments), folder, language=lang.value)
        title = f"{earthquake.scale} {earthquake.magnitude:g} {earthquake.name}".strip()
        say(f"{title}. {_outcome(found)} Open {folder / 'report.html'}")
        for note in earthquake.notes:
            if note.kind == "warning":
                say(f"Warning: {title}: {note}", True)

    check_destination(out, overwrite=True)
    watcher = Watch(
        service=EventService(service, timeout),
        region=bounds_of(region),
        folder=out,
        brief=brief,
        min_magnitude=min_magnitude,
        days=days,
    )
    arguments, known_faults, known_remarks = settings.read(), list[str](), list[str]()
    given = {"min_magnitude": min_magnitude, "days": days, "interval": None if once else interval, "timeout": timeout}
    notes = [note for name, value in given.items() for note in WATCH_RANGES[name].warnings(_flag(name), value)]
    notes += [note for note in arguments["model"].notes() if note.kind == "warning"]
    with remedies_as_flags(crs="--exposure-crs"):
        notes += check_inputs(watcher.region, arguments["shaping"], arguments["soil"], arguments["exposure"])
    for note in notes:
        say(f"Warning: {note}", True)
    say(f"Watching {watcher.service.url}" + ("." if once else "; Ctrl-C stops it."))
    while True:
        wait_s = interval
        try:
            outcome = watcher.poll()
            faults = outcome.faults
            for folder, reason in outcome.reasons.items():
                say(f"Warning: the briefing {folder} is withdrawn. {reason}", True)
            for remark in (remark for remark in outcome.remarks if remark not in known_remarks):
                say(remark)
            known_remarks = outcome.remarks
        except IsoseistError as error:
            if once:
                raise
            faults = [error.cause]
            if isinstance(error, PassingError):
                wait_s = max(interval, min(error.wait_s, LONGEST_WAIT_S))
        # A lasting fault is told once, and so is its end.
        for fault in (fault for fault in faults if fault not in known_faults):
            say(f"Warning: {fault.rstrip('.')}. It will be tried again.", True)
        if known_faults and not faults:
            say("All is in order again.")
        if once:
            raise typer.Exit(2 if faults else 0)
        known_faults = faults
        time.sleep(wait_s)


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


@app.command(epilog="Example: isoseist scenario model my-model")
def model(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Folder to create.")], overwrite: Overwrite = False
) -> None:
    """Write the tables of the loss model, to edit and give back with --model."""
    from isoseist.scenario import write_loss_model

    write_loss_model(folder, overwrite=overwrite)
    print(f'Wrote the tables. Edit them, delete those that you leave as they are, and add: --model "{folder}"')
