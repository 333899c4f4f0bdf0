"""`isoseist example`."""

from pathlib import Path
from typing import Annotated

import typer

from isoseist.cli.options import Overwrite


def write(
    name: Annotated[str, typer.Argument(help="The example: uzbekistan.")],
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Folder to create.")],
    overwrite: Overwrite = False,
) -> None:
    """Write a ready study with its data."""
    from isoseist.examples import write_example

    study = write_example(name, folder, overwrite=overwrite)
    print(f"Wrote {study} and its data. It is an illustration, not an official map. To run it:")
    print(f'  isoseist hazard run "{study}" --out "{folder / "results"}"')
