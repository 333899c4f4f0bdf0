"""Flags that mean the same in every command."""

import re
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from isoseist.core.errors import InputError
from isoseist.core.translations import languages

if TYPE_CHECKING:
    from isoseist.core.bounds import Bounds
    from isoseist.files.output.destination import Destination


if TYPE_CHECKING:

    class Language(StrEnum):
        EN = "en"

else:
    Language = StrEnum("Language", {code.upper(): code for code in languages()})


StudyPath = Annotated[Path, typer.Argument(metavar="STUDY", help="A study (.toml) or an OpenQuake job (.ini).")]
Out = Annotated[Path, typer.Option("--out", metavar="DIR", help="Folder for the results.")]
Overwrite = Annotated[
    bool, typer.Option("--overwrite", help="Write into a folder that is not empty, replacing an earlier run's files.")
]
Lang = Annotated[Language, typer.Option("--lang", help="Language of the report, and of the messages in the terminal.")]
Report = Annotated[
    bool,
    typer.Option("--report/--no-report", help="--no-report leaves out the report, its figures and the maps for a GIS."),
]
Threads = Annotated[
    int | None, typer.Option("--threads", min=1, max=1024, help="Threads to use; all cores by default.")
]
Quiet = Annotated[bool, typer.Option("--quiet", help="Print only warnings and errors.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
RouteName = Annotated[str, typer.Option("--route", help="Between magnitude scales: ibragimov2024 or artikov2020.")]
Laws = Annotated[
    list[str] | None,
    typer.Option("--law", metavar="NAME|FILE", help="A built-in law or a fitted one. May be repeated."),
]
ScaleName = Annotated[
    str | None, typer.Option("--scale", help="Of magnitudes whose own is not stated: Mw, Ms, MLH, ML, mb, K.")
]
Column = Annotated[
    list[str] | None, typer.Option("--column", metavar="FIELD=HEADER", help="Name a column that is not recognised.")
]
Sheet = Annotated[str | None, typer.Option("--sheet", help="Of a workbook; found by default.")]
Encoding = Annotated[str | None, typer.Option("--encoding", help="Such as cp1251; found by default.")]


@dataclass
class Writing:
    """The flags of a folder of results."""

    out: Out
    lang: Lang = Language.EN
    report: Report = True
    overwrite: Overwrite = False
    quiet: Quiet = False

    @property
    def destination(self) -> "Destination":
        from isoseist.files.output.destination import Destination

        return Destination(self.out, self.lang.value, self.report, self.overwrite)


def pairs_of(given: list[str] | None, flag: str, example: str) -> dict[str, str]:
    for text in given or ():
        if "=" not in text:
            raise InputError.from_code("flag_pair_malformed", flag=flag, text=text, example=example)
    return {key.strip(): value.strip() for key, _, value in (text.partition("=") for text in given or ())}


def bounds_of(text: str) -> "Bounds":
    from isoseist.core.bounds import Bounds

    try:
        west, east, south, north = map(float, re.split("[,/]", text))
    except ValueError:
        raise InputError.from_code("region_malformed", text=text) from None
    if north < south:
        # A GIS writes west, south, east, north, which a swap of these two would turn into another place.
        raise InputError.from_code("region_order", north=north, south=south)
    return Bounds(west, south, east, north)
