"""`isoseist site`."""

import typer

from isoseist.cli.site import motions, noise

app = typer.Typer(
    help="Sites and structures: H/V, profiles, soil response, microzonation and passports.", no_args_is_help=True
)
app.add_typer(noise.app)
app.add_typer(motions.app)
