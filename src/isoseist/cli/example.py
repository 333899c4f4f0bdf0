"""`isoseist example`."""

from pathlib import Path
from typing import Annotated

import typer

from isoseist.cli.options import Overwrite


def write(
    name: Annotated[
        str,
        typer.Argument(
            help="uzbekistan; macroseismic or microzonation, both simulated; or ibragimov2024, which needs faults."
        ),
    ],
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Folder to create.")],
    overwrite: Overwrite = False,
) -> None:
    """Write a ready study with its data."""
    from isoseist.examples import write_example

    study = write_example(name, folder, overwrite=overwrite)
    print(
        f"Wrote {study}: an illustration, not an official map. {study.with_name('README.md')} tells of its data. To "
        f"run it:"
    )
    command = "site microzone" if study.stem == "survey" else "hazard run"
    print(f'  isoseist {command} "{study}" --out "{folder / "results"}"')
