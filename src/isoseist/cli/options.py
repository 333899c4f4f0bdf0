"""Flags that mean the same in every command."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer


class Language(StrEnum):
    EN = "en"
    RU = "ru"


StudyPath = Annotated[Path, typer.Argument(metavar="STUDY", help="A study (.toml) or an OpenQuake job (.ini).")]
Out = Annotated[Path, typer.Option("--out", metavar="DIR", help="Folder for the results.")]
Overwrite = Annotated[
    bool,
    typer.Option("--overwrite", help="Write into a folder that is not empty, replacing an earlier run's files."),
]
Lang = Annotated[Language, typer.Option("--lang", help="Language of the report and its figures.")]
Report = Annotated[
    bool,
    typer.Option("--report/--no-report", help="--no-report leaves out the report, its figures and the maps for a GIS."),
]
Threads = Annotated[
    int | None, typer.Option("--threads", min=1, max=1024, help="Threads to use; all cores by default.")
]
Quiet = Annotated[bool, typer.Option("--quiet", help="Print only warnings and errors.")]
