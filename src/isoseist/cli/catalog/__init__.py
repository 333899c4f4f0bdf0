"""`isoseist catalog`."""

import typer

from isoseist.cli.catalog import bulletins, statistics

app = typer.Typer(
    help="Earthquake catalogues: convert, fetch, merge, homogenize, decluster, and their statistics.",
    no_args_is_help=True,
)
app.add_typer(bulletins.app)
app.add_typer(statistics.app)
