"""The flags that the commands of `isoseist catalog` share."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from isoseist.cli.catalog.plausible import flag_warnings
from isoseist.cli.options import (
    Column,
    Encoding,
    Lang,
    Language,
    Overwrite,
    Quiet,
    Report,
    RouteName,
    ScaleName,
    Sheet,
    Writing,
    bounds_of,
    pairs_of,
)
from isoseist.cli.printing import print_notes
from isoseist.cli.progress import print_outcome

if TYPE_CHECKING:
    from isoseist.catalog import Bulletin, Declustered, Limits
    from isoseist.core import Note
    from isoseist.core.progress import Progress
    from isoseist.files.tables.options import TableOptions

File = Annotated[
    Path, typer.Argument(metavar="FILE", help="A catalogue in any format, or the folder of an earlier step.")
]
OutFile = Annotated[Path, typer.Option("--out", metavar="FILE", help="A .csv, .xml (QuakeML) or .geojson file.")]
Format = Annotated[
    str | None, typer.Option("--format", help="csv, hmtk, quakeml or geojson; by the name's ending by default.")
]


_NO_FOLDERS = (".xlsx", ".xls", ".txt", ".tsv", ".shp", ".gpkg")


class DateOrder(StrEnum):
    DMY = "dmy"
    MDY = "mdy"


@dataclass
class Reading:
    scale: ScaleName = None
    date_order: Annotated[DateOrder | None, typer.Option(help="Of dates such as 01/02/2020.")] = None
    utc_offset: Annotated[float | None, typer.Option(help="Hours by which the file's clock is ahead of UTC.")] = None
    column: Column = None
    sheet: Sheet = None
    encoding: Encoding = None

    @property
    def table_options(self) -> "TableOptions":
        from isoseist.files.tables.options import TableOptions

        return TableOptions(pairs_of(self.column, "--column", "lat=Широта"), self.sheet, self.encoding)

    def read(self, file: Path, options: "TableOptions | None" = None) -> "Bulletin":
        """`options` are this file's share of the flags, where a command reads several tables."""
        from isoseist.catalog import read_bulletin

        return read_bulletin(
            file,
            magnitude_scale=self.scale,
            date_order=self.date_order and self.date_order.value,  # type: ignore[arg-type]
            utc_offset_h=self.utc_offset,
            **(options or self.table_options).keywords,
        )


@dataclass
class Cut:
    start: Annotated[str | None, typer.Option(metavar="YEAR|DATE", help="Take events from this instant.")] = None
    end: Annotated[str | None, typer.Option(metavar="YEAR|DATE", help="And before this one: 2025 stops with 2024.")] = (
        None
    )
    region: Annotated[str | None, typer.Option(metavar="W,E,S,N", help="In degrees.")] = None
    min_depth: Annotated[float | None, typer.Option(help="In km.")] = None
    max_depth: Annotated[float | None, typer.Option(help="In km. Events without a depth count as shallow.")] = None
    min_magnitude: Annotated[float | None, typer.Option(help="As the file writes it.")] = None

    @property
    def limits(self) -> "Limits":
        from isoseist.catalog import Limits

        return Limits(
            start_year=None if self.start is None else year_of(self.start, "--start"),
            end_year=None if self.end is None else year_of(self.end, "--end"),
            region=bounds_of(self.region) if self.region else None,
            min_depth_km=self.min_depth,
            max_depth_km=self.max_depth,
            min_magnitude=self.min_magnitude,
        )

    def apply(self, bulletin: "Bulletin") -> "Bulletin":
        return self.limits.apply(bulletin).noting(*flag_warnings(vars(self)))


def year_of(text: str, flag: str) -> float:
    from isoseist.core import InputError
    from isoseist.files.tables.dates import decimal_years, read_times, table_of_time

    if re.fullmatch(r"-?\d{1,4}|-?\d{4}\.\d+", text := text.strip()):
        return float(text)
    try:
        return float(decimal_years(read_times(table_of_time(text))[0])[0])
    except InputError as error:
        raise InputError(f"{flag} {text} is no year or date", "Write it as 1973 or 1973-01-31.") from error


@dataclass
class Independence:
    """How events are brought to one scale and declustered. The method is a flag of each command."""

    to: Annotated[
        str | None,
        typer.Option(
            metavar="SCALE", help="The scale to work in, or as-is. By default the file's own, or Mw if it mixes them."
        ),
    ] = None
    route: RouteName = "ibragimov2024"
    round: Annotated[float | None, typer.Option(metavar="STEP", help="Round magnitudes first, half up.")] = None
    foreshock_fraction: Annotated[
        float, typer.Option(help="A window's length before its mainshock, as a share of that after.")
    ] = 1.0
    neighbour_b: Annotated[float, typer.Option(help="The b in the nearest neighbours' proximity.")] = 1.0
    dimension: Annotated[float, typer.Option(help="The fractal dimension in it.")] = 1.6
    threshold: Annotated[
        float | None, typer.Option(help="lg of the proximity that links events; found by default.")
    ] = None

    def declustered(
        self, file: Path, reading: Reading, cut: Cut, method: str | None, progress: "Progress"
    ) -> "Declustered":
        from isoseist.catalog import Preparation, Proximity, decluster_bulletin
        from isoseist.core.errors import located

        preparation = Preparation(
            limits=cut.limits,
            scale=self.to,
            route=self.route,
            round_to=self.round,
            declustering=method,
            foreshock_fraction=self.foreshock_fraction,
            proximity=Proximity(self.neighbour_b, self.dimension, self.threshold),
        )
        progress("Reading", 0.0)
        bulletin = reading.read(file).noting(*flag_warnings(vars(cut), vars(self)))
        progress("Declustering", 0.5)
        with located(file):
            return decluster_bulletin(bulletin, preparation)


@dataclass
class Output:
    """A folder with a report, or the catalogue alone."""

    out: Annotated[
        Path,
        typer.Option(
            "--out",
            metavar="DIR|FILE",
            help="A folder for all results, or a .csv, .xml or .geojson file for the catalogue alone.",
        ),
    ]
    format: Format = None
    lang: Lang = Language.EN
    report: Report = True
    overwrite: Overwrite = False
    quiet: Quiet = False

    @property
    def is_file(self) -> bool:
        from isoseist.catalog.formats.write import names_a_catalog

        return self.format is not None or names_a_catalog(self.out) or self.out.suffix.lower() in _NO_FOLDERS

    @property
    def _writing(self) -> Writing:
        return Writing(self.out, self.lang, self.report, self.overwrite, self.quiet)

    def check(self) -> None:
        if self.is_file:
            check_catalog_file(self.out, self.format, self.overwrite)
        else:
            self._writing.check()

    def write(self, write_folder: Callable[..., None], result: Any, bulletin: Callable[[], "Bulletin"]) -> list["Note"]:
        """Gives the notes on what a single file cannot hold."""
        from isoseist.catalog import write_catalog

        if self.is_file:
            return write_catalog(bulletin(), self.out, format=self.format, overwrite=self.overwrite)
        write_folder(result, **self._writing.options)
        return []

    def tell(self, done: str, notes: Sequence["Note"]) -> None:
        if self.is_file:
            tell_of_file(done, notes, self.out, self.quiet)
        else:
            print_outcome(done, notes, self.out, self.report, self.quiet)


def check_catalog_file(out: Path, format: str | None, overwrite: bool) -> None:
    from isoseist.catalog.formats.write import output_format
    from isoseist.files.folder import check_file

    output_format(out, format)
    check_file(out, overwrite)


def tell_of_file(done: str, notes: Sequence["Note"], out: Path, quiet: bool) -> None:
    """A single file has no place for its assumptions, so they are printed too."""
    print_notes(notes, with_assumptions=not quiet)
    if not quiet:
        print(f"{done} Wrote {out}")
