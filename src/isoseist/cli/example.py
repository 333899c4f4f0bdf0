"""`isoseist example`."""

from pathlib import Path
from typing import Annotated

import typer

from isoseist.cli.options import Overwrite
from isoseist.cli.terminal import terminal
from isoseist.core.messages import message


def write(
    name: Annotated[
        str,
        typer.Argument(
            help="Hazard: uzbekistan, or ibragimov2024, which needs faults. Simulated: macroseismic, microzonation, "
            "flood, geophysics, reservoir, sensor, geomagnetic, stress."
        ),
    ],
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Folder to create.")],
    overwrite: Overwrite = False,
) -> None:
    """Write a ready study with its data."""
    from isoseist.examples import EXAMPLES, write_example

    write_example(name, folder, overwrite=overwrite)
    example = EXAMPLES[name]
    words = [example.main, *example.arguments.split(), "--out", "results"]
    if example.is_complete:
        terminal.say(message("example_written", folder=folder, readme=folder / "README.md"))
    else:
        terminal.say(message("example_written_incomplete", folder=folder, readme=folder / "README.md"))
    print(f"  isoseist {example.command}", *(word if word.startswith("--") else f'"{folder / word}"' for word in words))
