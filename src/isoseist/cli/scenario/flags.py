"""The flags of a scenario's earthquake and region."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from isoseist.cli.options import RouteName, pairs_of
from isoseist.core.errors import InputError

if TYPE_CHECKING:
    from isoseist.scenario.operations.inputs import EarthquakeSettings, RegionSettings


@dataclass
class Event:
    """The flags that describe the earthquake. They override the values in an event file."""

    file: Annotated[Path | None, typer.Argument(metavar="[EVENT]", help="QuakeML, ShakeMap's event.xml, or ISF.")] = (
        None
    )
    event: Annotated[Path | None, typer.Option(metavar="FILE", help="The same as EVENT.")] = None
    event_id: Annotated[str | None, typer.Option(help="A part of the earthquake's id, if the file has several.")] = None
    lon: Annotated[float | None, typer.Option(help="Longitude of the epicentre, in degrees.")] = None
    lat: Annotated[float | None, typer.Option(help="Latitude of the epicentre, in degrees.")] = None
    depth: Annotated[float | None, typer.Option(help="Focal depth in km.")] = None
    ms: Annotated[float | None, typer.Option("--ms", help="Surface-wave magnitude; or give one of the next four.")] = (
        None
    )
    mw: Annotated[float | None, typer.Option("--mw", help="Moment magnitude.")] = None
    mb: Annotated[float | None, typer.Option("--mb", help="Body-wave magnitude.")] = None
    ml: Annotated[float | None, typer.Option("--ml", help="Local magnitude.")] = None
    k: Annotated[float | None, typer.Option("--k", "--K", help="The energy class.")] = None
    time: Annotated[str | None, typer.Option(help="Origin time: 2026-12-20T03:15+05:00, or now. UTC by default.")] = (
        None
    )
    name: Annotated[str | None, typer.Option(help="A name for the briefing's title.")] = None
    location_error: Annotated[float | None, typer.Option(help="Sigma of each coordinate in km; 10 by default.")] = None
    depth_error: Annotated[float | None, typer.Option(help="Sigma of the depth in km; 40 % by default.")] = None
    magnitude_error: Annotated[
        float | None, typer.Option(help="Sigma of the magnitude; 0.2 for Ms and Mw by default.")
    ] = None

    def settings(self) -> "EarthquakeSettings":
        from isoseist.scenario.operations.inputs import EarthquakeSettings

        if self.file and self.event:
            raise InputError.from_code("scenario_several_event_files")
        same_names = ("event_id", "lon", "lat", "ms", "mw", "mb", "ml", "k", "time", "name", "magnitude_error")
        return EarthquakeSettings(
            file=self.file or self.event,
            depth_km=self.depth,
            location_error_km=self.location_error,
            depth_error_km=self.depth_error,
            **{name: getattr(self, name) for name in same_names},
        )


@dataclass
class Region:
    """The flags that hold for any earthquake of a region."""

    law: Annotated[
        str | None, typer.Option(metavar="NAME|FILE", help="The intensity law; by default the zone's or the region's.")
    ] = None
    ellipse: Annotated[str | None, typer.Option(metavar="SHAPE", help="As in `attenuation isoseismals`.")] = None
    zones: Annotated[Path | None, typer.Option(metavar="FILE", help="Calibration zones.")] = None
    faults: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Fault traces; the nearest gives the azimuth.")
    ] = None
    soil: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Increments of intensity or Vs30: a raster or polygons.")
    ] = None
    exposure: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE", help="Your settlements or buildings, a raster of people, or GEM's table. May be repeated."
        ),
    ] = None
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="FIELD=HEADER", help="Name a column that is not recognised, in each table that has it."),
    ] = None
    sheet: Annotated[str | None, typer.Option(help="Sheet to read in each workbook that has it.")] = None
    encoding: Annotated[str | None, typer.Option(help="Encoding of all text tables, such as cp1251.")] = None
    soil_crs: Annotated[str | None, typer.Option(help="Coordinate system of the soil file.")] = None
    exposure_crs: Annotated[str | None, typer.Option(help="Coordinate system of a raster of people.")] = None
    model: Annotated[Path | None, typer.Option(metavar="DIR", help="Your own tables of the loss model.")] = None
    casualties: Annotated[
        str | None, typer.Option(metavar="NAME|FILE", help="regional (the default), mmsk86, hazus or coburn-spence.")
    ] = None
    samples: Annotated[int, typer.Option(help="Monte Carlo samples for the ranges of the losses.")] = 1000
    seed: Annotated[int, typer.Option(help="Seed of the Monte Carlo samples.")] = 0
    route: RouteName = "ibragimov2024"

    def settings(self) -> "RegionSettings":
        from isoseist.files.tables.options import TableOptions
        from isoseist.scenario.operations.inputs import RegionSettings

        values = {name: value for name, value in vars(self).items() if name not in ("column", "sheet", "encoding")}
        values["exposure"] = self.exposure or ()
        columns = pairs_of(self.column, "--column", "people=Жителей")
        return RegionSettings(**values, tables=TableOptions(columns, self.sheet, self.encoding))
