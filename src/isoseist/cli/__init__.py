"""The `isoseist` command. Commands import the library when they run, so that `--help` is quick."""

import atexit
import gc
from typing import Annotated

import typer

from isoseist import __version__
from isoseist.cli import (
    attenuation,
    catalog,
    checking,
    ending,
    example,
    flood,
    hazard,
    monitor,
    scenario,
    site,
    sources,
    stress,
    survey,
)

__all__ = ["main"]

app = typer.Typer(
    help="Probabilistic seismic hazard analysis (PSHA) in macroseismic intensity (MSK-64) and ground motion.",
    epilog="To begin: isoseist example uzbekistan my-study",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.add_typer(hazard.app, name="hazard")
app.add_typer(catalog.app, name="catalog")
app.add_typer(sources.app, name="sources")
app.add_typer(attenuation.app, name="attenuation")
app.add_typer(scenario.app, name="scenario")
app.add_typer(site.app, name="site")
app.add_typer(flood.app, name="flood")
app.add_typer(survey.app, name="survey")
app.add_typer(monitor.app, name="monitor")
app.add_typer(stress.app, name="stress")
app.command("example", epilog="Example: isoseist example uzbekistan my-study")(example.write)
checking.check_words_of(app)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"isoseist {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    """Run the command line. An error that the user can correct is printed without a traceback, with exit code 2."""
    # Numba and Matplotlib create many lasting objects; sweeping them again and again costs a fifth of a short run.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    ending.run(lambda: app(prog_name="isoseist"))
