"""The flags that the commands of `isoseist catalog` share."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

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
from isoseist.cli.terminal import terminal
from isoseist.core.messages import message
from isoseist.core.spelling import renamed_settings

if TYPE_CHECKING:
    from isoseist.catalog import Limits
    from isoseist.catalog.operations.common import CatalogFile, CatalogInput
    from isoseist.catalog.operations.statistics import DeclusterSettings
    from isoseist.core import Note
    from isoseist.files.output.destination import Destination
    from isoseist.files.tables.options import TableOptions

File = Annotated[
    Path, typer.Argument(metavar="FILE", help="A catalogue in any format, or the folder of an earlier step.")
]
OutFile = Annotated[Path, typer.Option("--out", metavar="FILE", help="A .csv, .xml (QuakeML) or .geojson file.")]
Format = Annotated[
    str | None, typer.Option("--format", help="csv, hmtk, quakeml or geojson. By default the file's name decides.")
]

# The library's settings whose flags have other names.
_PARAMETER_OF_SETTING = {
    "start_year": "start",
    "end_year": "end",
    "round_to": "round",
    "area_km2": "area",
    "proximity.b": "neighbour_b",
    "proximity.dimension": "dimension",
    "proximity.lg_threshold": "threshold",
    "tolerance.time_s": "max_time",
    "tolerance.distance_km": "max_distance",
    "tolerance.magnitude": "max_magnitude_difference",
}
with_catalog_flags = renamed_settings(**_PARAMETER_OF_SETTING)


class DateOrder(StrEnum):
    DMY = "dmy"
    MDY = "mdy"


@dataclass
class Reading:
    """What a catalogue's file does not state."""

    scale: ScaleName = None
    date_order: Annotated[
        DateOrder | None, typer.Option(help="The order of day and month in dates such as 01/02/2020.")
    ] = None
    utc_offset: Annotated[float | None, typer.Option(help="Hours by which the file's clock is ahead of UTC.")] = None
    column: Column = None
    sheet: Sheet = None
    encoding: Encoding = None

    @property
    def table_options(self) -> "TableOptions":
        from isoseist.files.tables.options import TableOptions

        return TableOptions(pairs_of(self.column, "--column", "lat=Широта"), self.sheet, self.encoding)

    def input_of(self, file: Path) -> "CatalogInput":
        from isoseist.catalog.operations.common import CatalogInput

        date_order = self.date_order and self.date_order.value
        return CatalogInput(file, self.scale, date_order, self.utc_offset, self.table_options)  # type: ignore[arg-type]


@dataclass
class Cut:
    """The limits within which events are taken."""

    start: Annotated[str | None, typer.Option(metavar="YEAR|DATE", help="Take events from this instant on.")] = None
    end: Annotated[
        str | None, typer.Option(metavar="YEAR|DATE", help="Take events before this instant: 2025 stops with 2024.")
    ] = None
    region: Annotated[str | None, typer.Option(metavar="W,E,S,N", help="The region's limits in degrees.")] = None
    min_depth: Annotated[float | None, typer.Option(help="The minimum depth in km.")] = None
    max_depth: Annotated[
        float | None, typer.Option(help="The maximum depth in km. Events without a depth count as shallow.")
    ] = None
    min_magnitude: Annotated[float | None, typer.Option(help="The minimum magnitude, as the file writes it.")] = None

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


def year_of(text: str, flag: str) -> float:
    from isoseist.catalog.operations.common import parse_year

    return parse_year(text, flag)


@dataclass
class Preparing:
    """How events are converted to one scale and declustered. The method is a flag of each command."""

    to: Annotated[
        str | None,
        typer.Option(
            metavar="SCALE", help="The scale to work in, or as-is. By default the file's own, or Mw if it mixes them."
        ),
    ] = None
    route: RouteName = "ibragimov2024"
    round: Annotated[float | None, typer.Option(metavar="STEP", help="Round magnitudes first, half up.")] = None
    foreshock_fraction: Annotated[
        float, typer.Option(help="The length of the foreshock window, as a fraction of the aftershock window.")
    ] = 1.0
    neighbour_b: Annotated[float, typer.Option(help="The b-value in the nearest-neighbour proximity.")] = 1.0
    dimension: Annotated[float, typer.Option(help="The fractal dimension in the nearest-neighbour proximity.")] = 1.6
    threshold: Annotated[
        float | None, typer.Option(help="lg of the proximity below which events are linked. Estimated by default.")
    ] = None

    def settings(self, file: Path, reading: Reading, cut: Cut, method: str | None) -> "DeclusterSettings":
        from isoseist.catalog import Preparation, Proximity
        from isoseist.catalog.operations.statistics import DeclusterSettings

        preparation = Preparation(
            limits=cut.limits,
            scale=self.to,
            route=self.route,
            round_to=self.round,
            declustering=method,
            foreshock_fraction=self.foreshock_fraction,
            proximity=Proximity(self.neighbour_b, self.dimension, self.threshold),
        )
        return DeclusterSettings(reading.input_of(file), preparation)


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
    def destination(self) -> "CatalogFile | Destination":
        from isoseist.catalog.operations.common import file_or_folder

        return file_or_folder(Writing(self.out, self.lang, self.report, self.overwrite).destination, self.format)

    def print_outcome(self, done: str, notes: Sequence["Note"]) -> None:
        from isoseist.catalog.operations.common import CatalogFile

        if isinstance(self.destination, CatalogFile):
            print_file_outcome(done, notes, self.out, self.quiet)
        else:
            print_outcome(done, notes, self.out, self.report, self.quiet)


def print_file_outcome(done: str, notes: Sequence["Note"], out: Path, quiet: bool) -> None:
    """A single file has no place for its assumptions, so they are printed too."""
    print_notes(notes, with_assumptions=not quiet)
    if not quiet:
        terminal.say(message("catalog_wrote", done=done, path=out))
