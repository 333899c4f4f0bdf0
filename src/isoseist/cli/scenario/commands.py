"""`isoseist scenario run`, `watch` and `model`."""

import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from isoseist.cli.grouped import grouped
from isoseist.cli.options import Lang, Language, Overwrite, Quiet, Writing, bounds_of, pairs_of
from isoseist.cli.progress import print_outcome, progress_display
from isoseist.cli.scenario.flags import Event, Region
from isoseist.cli.terminal import terminal
from isoseist.core.messages import joined, message
from isoseist.core.spelling import renamed_settings

if TYPE_CHECKING:
    from isoseist.scenario.operations.watch import WatchEvent

app = typer.Typer()


@app.command(
    epilog="Example: isoseist scenario run --lon 69.3 --lat 41.3 --depth 10 --ms 6.5 --time now --out briefing"
)
@grouped
def run(
    event: Event,
    region: Region,
    writing: Writing,
    strike: Annotated[float | None, typer.Option(help="Strike of the source, in degrees clockwise from north.")] = None,
    observations: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Reported intensities: a table, or a ShakeMap station list.")
    ] = None,
    observed_column: Annotated[
        list[str] | None, typer.Option(metavar="FIELD=HEADER", help="As --column, for the observations.")
    ] = None,
    observed_event: Annotated[
        str | None, typer.Option(help="The earthquake's name in the observations, if they hold several.")
    ] = None,
    keep_outliers: Annotated[bool, typer.Option("--keep-outliers", help="List outliers, but use them.")] = False,
) -> None:
    """Estimate an earthquake's intensity, damage and casualties, and write a one-page briefing."""
    from isoseist.scenario.operations.run import ScenarioSettings, brief_earthquake, summarise

    settings = ScenarioSettings(
        earthquake=event.settings(),
        region=region.settings(),
        strike_deg=strike,
        observations=observations,
        observed_columns=pairs_of(observed_column, "--observed-column", "intensity=Балл"),
        observed_event=observed_event,
        keep_outliers=keep_outliers,
    )
    with progress_display(writing.quiet) as progress, renamed_settings(observed_columns="observed_column"):
        scenario = brief_earthquake(settings, writing.destination, progress)
    print_outcome(summarise(scenario), scenario.notes, writing.out, writing.report, writing.quiet)


@app.command(epilog="Example: isoseist scenario watch --service https://HOST --region 55,81,34,47 --out briefings")
@grouped
def watch(
    inputs: Region,
    service: Annotated[str, typer.Option("--service", "--url", metavar="URL", help="An FDSN event service.")],
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Gets a folder for each earthquake, and one in it for each revision.")
    ],
    region: Annotated[str, typer.Option(metavar="W,E,S,N", help="The watched region, in degrees.")] = "55,81,34,47",
    min_magnitude: Annotated[float, typer.Option(help="Minimum magnitude, in the service's own scale.")] = 5.0,
    days: Annotated[float, typer.Option(help="How far back to look for earthquakes and revisions.")] = 3.0,
    interval: Annotated[float, typer.Option(min=0.1, max=86400, help="Seconds between polls.")] = 60.0,
    timeout: Annotated[float, typer.Option(min=0.1, max=3600, help="Seconds to wait for the service.")] = 30.0,
    once: Annotated[bool, typer.Option("--once", help="Poll once and stop, as for a scheduled task.")] = False,
    lang: Lang = Language.EN,
    quiet: Quiet = False,
) -> None:
    """Poll an FDSN event service, and write a briefing for each new or revised earthquake in a region."""
    from isoseist.scenario.operations.watch import WatchSettings, watch_service

    def show(event: "WatchEvent") -> None:
        line = [time.strftime("%Y-%m-%d %H:%M:%S"), event.text]
        if event.kind == "started" and not once:
            line.append(message("watch_stop_hint"))
        if event.is_warning:
            terminal.tell(joined([line[0], message("warning_line", text=event.text)], " "))
        elif not quiet:
            terminal.say(joined(line, " "))

    settings = WatchSettings(
        service=service,
        region=bounds_of(region),
        inputs=inputs.settings(),
        min_magnitude=min_magnitude,
        days=days,
        interval_s=interval,
        timeout_s=timeout,
        once=once,
    )
    poll = watch_service(settings, Writing(out, lang).destination, show)
    raise typer.Exit(2 if poll.failures else 0)


@app.command(epilog="Example: isoseist scenario model my-model")
def model(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Folder to create.")], overwrite: Overwrite = False
) -> None:
    """Write the tables of the loss model, to edit and give back with --model."""
    from isoseist.scenario import write_loss_model

    write_loss_model(folder, overwrite=overwrite)
    terminal.say(message("loss_tables_written", folder=folder))
