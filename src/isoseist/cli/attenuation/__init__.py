"""`isoseist attenuation`."""

import typer

from isoseist.cli.attenuation import observed, published

app = typer.Typer(
    help="Intensity prediction equations (laws): isoseismals, fitting, ranking, locating and calibration.",
    no_args_is_help=True,
)
app.add_typer(published.app)
app.add_typer(observed.app)
