"""The flags of a scenario, and the reading of the files that they name."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from isoseist.cli.options import (
    RouteName,
    pairs_of,
    remedies_as_flags,
)

if TYPE_CHECKING:
    from isoseist.files.tables.options import TableOptions
    from isoseist.scenario import Earthquake

# What a file says of a value no longer holds once a flag gives that value.
_NOTES_OF_VALUE = {
    "depth_km": ("depth_assumed", "event_depth_may_be_km"),
    "magnitude": ("type_as_mw", "magnitude_type_approximated", "event_magnitudes_spread"),
}
# The fields that an exposure has in common with the other tables. Any field of no other table is its own too.
_SHARED_EXPOSURE_FIELDS = ("lon", "lat", "name", "country", "class")


@dataclass
class Event:
    """The flags that describe the earthquake. They come before what a file says."""

    file: Annotated[Path | None, typer.Argument(metavar="[EVENT]", help="QuakeML, ShakeMap's event.xml, or ISF.")] = (
        None
    )
    event: Annotated[Path | None, typer.Option(metavar="FILE", help="The same as EVENT.")] = None
    event_id: Annotated[str | None, typer.Option(help="A part of its id, if the file has several.")] = None
    lon: Annotated[float | None, typer.Option(help="Of the epicentre, in degrees.")] = None
    lat: Annotated[float | None, typer.Option(help="Of the same.")] = None
    depth: Annotated[float | None, typer.Option(help="In km.")] = None
    ms: Annotated[float | None, typer.Option("--ms", help="Surface-wave magnitude; or give one of the next four.")] = (
        None
    )
    mw: Annotated[float | None, typer.Option("--mw", help="Moment magnitude.")] = None
    mb: Annotated[float | None, typer.Option("--mb", help="Body-wave magnitude.")] = None
    ml: Annotated[float | None, typer.Option("--ml", help="Local magnitude.")] = None
    k: Annotated[float | None, typer.Option("--k", "--K", help="The energy class.")] = None
    time: Annotated[str | None, typer.Option(help="2026-12-20T03:15+05:00, or now. UTC without an offset.")] = None
    name: Annotated[str | None, typer.Option(help="For the briefing's title.")] = None
    location_error: Annotated[float | None, typer.Option(help="Sigma of each coordinate in km; 10 by default.")] = None
    depth_error: Annotated[float | None, typer.Option(help="Sigma in km; 0.4 of the depth by default.")] = None
    magnitude_error: Annotated[float | None, typer.Option(help="Sigma; 0.2 for Ms and Mw by default.")] = None

    def read(self) -> "Earthquake":
        from dataclasses import replace

        from isoseist.core import InputError
        from isoseist.scenario import Earthquake, read_earthquake
        from isoseist.scenario.earthquake import parse_time

        magnitudes = {
            scale: value
            for scale in ("Ms", "Mw", "mb", "ML", "K")
            if (value := getattr(self, scale.lower())) is not None
        }
        if len(magnitudes) > 1 or (self.file and self.event):
            raise InputError("several magnitudes or files are given", "Give one.")
        given: dict[str, Any] = {"lon": self.lon, "lat": self.lat, "depth_km": self.depth, "name": self.name}
        given |= {"location_error_km": self.location_error, "depth_error_km": self.depth_error}
        given |= {"magnitude_error": self.magnitude_error}
        for scale, value in magnitudes.items():
            given |= {"scale": scale, "magnitude": value}
        given["time"], notes = (None, []) if self.time is None else parse_time(self.time)
        given = {key: value for key, value in given.items() if value is not None}
        if path := self.file or self.event:
            read = read_earthquake(path, self.event_id)
            outdated = [code for key in given for code in _NOTES_OF_VALUE.get(key, ())]
            return replace(read, **given, notes=(*(note for note in read.notes if note.code not in outdated), *notes))
        flags = {"lon": "--lon", "lat": "--lat", "depth_km": "--depth", "magnitude": "--ms (or --mw, --mb, --ml, --k)"}
        if missing := [flag for key, flag in flags.items() if key not in given]:
            raise InputError(
                f"the earthquake lacks {', '.join(missing)}", "Add that, or give a QuakeML file or event.xml."
            )
        return Earthquake(**given, notes=tuple(notes))


@dataclass
class Region:
    """The flags that hold for any earthquake of a region."""

    law: Annotated[
        str | None, typer.Option(metavar="NAME|FILE", help="By default the zone's, or the region's usual.")
    ] = None
    ellipse: Annotated[str | None, typer.Option(metavar="SHAPE", help="As in `attenuation isoseismals`.")] = None
    zones: Annotated[Path | None, typer.Option(metavar="FILE", help="Calibration zones.")] = None
    faults: Annotated[Path | None, typer.Option(metavar="FILE", help="Lines; the nearest gives the azimuth.")] = None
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
    sheet: Annotated[str | None, typer.Option(help="Of each workbook that has it; found by default.")] = None
    encoding: Annotated[str | None, typer.Option(help="Of all your text tables, such as cp1251; found by default.")] = (
        None
    )
    soil_crs: Annotated[str | None, typer.Option(help="In place of the soil file's own.")] = None
    exposure_crs: Annotated[str | None, typer.Option(help="In place of that of a raster of people.")] = None
    model: Annotated[Path | None, typer.Option(metavar="DIR", help="Your own tables of the loss model.")] = None
    casualties: Annotated[
        str | None, typer.Option(metavar="NAME|FILE", help="regional (the default), mmsk86, hazus or coburn-spence.")
    ] = None
    samples: Annotated[int, typer.Option(help="Random draws, for the ranges of the losses.")] = 1000
    seed: Annotated[int, typer.Option(help="Of the random draws.")] = 0
    route: RouteName = "ibragimov2024"

    def table_options(self, observations: Path | None) -> dict[str, "TableOptions"]:
        """What the flags say of the "exposure", the "observations" and the "model". The first given is the main one."""
        from isoseist.attenuation.observed.fields import EVENT_FIELDS, POINT_FIELDS
        from isoseist.files.gis.rasters import is_raster
        from isoseist.files.tables.headers import Field
        from isoseist.files.tables.options import TableOptions
        from isoseist.scenario.loss.model import model_tables

        stated = TableOptions(pairs_of(self.column, "--column", "people=Жителей"), self.sheet, self.encoding)
        options = dict.fromkeys(("exposure", "observations", "model"), TableOptions(encoding=self.encoding))
        exposure_fields = [Field(name, name) for name in _SHARED_EXPOSURE_FIELDS]
        tables = [("exposure", path, exposure_fields) for path in self.exposure or () if not is_raster(path)]
        if observations:
            tables.append(("observations", observations, [*POINT_FIELDS, *EVENT_FIELDS]))
        tables += [("model", path, fields) for path, fields in model_tables(self.model, self.casualties)]
        if tables:
            shared = stated.shared_among(*((path, fields) for _, path, fields in tables))
            for (kind, _, _), own in zip(tables, shared, strict=True):
                options[kind] = options[kind].completed_by(own)
        return options

    def read(self, strike_deg: float | None = None, observations: Path | None = None) -> dict[str, Any]:
        """The arguments of `run_scenario`. The file of `observations` is not read, but shares the flags of tables."""
        from isoseist import attenuation, scenario
        from isoseist.core import Route
        from isoseist.core.remedies import without_settings
        from isoseist.scenario.run import check_sampling

        check_sampling(self.samples, self.seed)  # a watch must not learn of it from its first earthquake
        options = self.table_options(observations)
        with remedies_as_flags():
            model = scenario.read_loss_model(self.model, casualties=self.casualties, **options["model"].keywords)
        with without_settings():
            shaping = scenario.Shaping(
                law=None if self.law is None else attenuation.find_law(self.law),
                ellipse=self.ellipse,
                strike_deg=strike_deg,
                zones=attenuation.read_calibration_zones(self.zones) if self.zones else None,
                faults=scenario.read_fault_traces(self.faults) if self.faults else None,
                route=Route(self.route),
            )
            attenuation.find_ellipse(self.ellipse or "circle")
        with remedies_as_flags():
            exposure = self.exposure and scenario.read_exposure(
                *self.exposure, model=model, crs=self.exposure_crs, **options["exposure"].keywords
            )
        with remedies_as_flags(crs="--soil-crs"), without_settings("layer"):
            soil = self.soil and scenario.read_soil(self.soil, crs=self.soil_crs)
        return {
            "shaping": shaping,
            "soil": soil,
            "exposure": exposure or None,
            "model": model,
            "samples": self.samples,
            "seed": self.seed,
        }
