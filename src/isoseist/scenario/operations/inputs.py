"""The settings of a scenario, and the reading of the files that they name."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from isoseist.attenuation.calibration.zones import read_calibration_zones
from isoseist.attenuation.law_file import CIRCLE, find_ellipse, find_law
from isoseist.attenuation.observed.fields import EVENT_FIELDS, POINT_FIELDS
from isoseist.core.errors import InputError
from isoseist.core.magnitude import Route
from isoseist.core.messages import joined, message, setting_name
from isoseist.core.notes import Note
from isoseist.core.spelling import renamed_settings
from isoseist.files.gis.increments import read_soil
from isoseist.files.gis.rasters import is_raster
from isoseist.files.tables.headers import Field
from isoseist.files.tables.options import TableOptions
from isoseist.scenario.earthquake import Earthquake, parse_time
from isoseist.scenario.event_file import read_earthquake
from isoseist.scenario.exposure.read import read_exposure
from isoseist.scenario.faults import read_fault_traces
from isoseist.scenario.loss.model import model_tables, read_loss_model
from isoseist.scenario.run import check_sampling
from isoseist.scenario.shaping import Shaping

_SCALES = ("Ms", "Mw", "mb", "ML", "K")
_PARAMETERS = ("lon", "lat", "depth_km", "name", "location_error_km", "depth_error_km", "magnitude_error")
# A file's notes on a value no longer hold once a setting gives that value.
_NOTES_OF_VALUE = {
    "depth_km": ("depth_assumed", "event_depth_may_be_km"),
    "magnitude": ("type_as_mw", "magnitude_type_approximated", "event_magnitudes_spread"),
}
# The fields that an exposure has in common with the other tables. A field that no other table has is its own too.
_SHARED_EXPOSURE_FIELDS = ("lon", "lat", "name", "country", "class")


@dataclass(frozen=True, kw_only=True)
class EarthquakeSettings:
    """An event file, or the parameters of an `Earthquake` with one magnitude. A parameter overrides the file's."""

    file: Path | None = None
    event_id: str | None = None
    lon: float | None = None
    lat: float | None = None
    depth_km: float | None = None
    ms: float | None = None
    mw: float | None = None
    mb: float | None = None
    ml: float | None = None
    k: float | None = None
    time: str | None = None
    name: str | None = None
    location_error_km: float | None = None
    depth_error_km: float | None = None
    magnitude_error: float | None = None

    def read(self) -> Earthquake:
        scales = [scale for scale in _SCALES if getattr(self, scale.lower()) is not None]
        if len(scales) > 1:
            raise InputError.from_code("scenario_several_magnitudes")
        given = {name: getattr(self, name) for name in _PARAMETERS if getattr(self, name) is not None}
        if scales:
            given |= {"scale": scales[0], "magnitude": getattr(self, scales[0].lower())}
        notes: list[Note] = []
        if self.time is not None:
            given["time"], notes = parse_time(self.time)
        if self.file:
            with renamed_settings(event="event_id"):
                earthquake = read_earthquake(self.file, self.event_id)
            outdated = [code for name in given for code in _NOTES_OF_VALUE.get(name, ())]
            file_notes = [note for note in earthquake.notes if note.code not in outdated]
            return replace(earthquake, **given, notes=(*file_notes, *notes))
        missing = [setting_name(name) for name in ("lon", "lat", "depth_km") if name not in given]
        if not scales:
            missing.append(message("scenario_any_magnitude"))
        if missing:
            raise InputError.from_code("scenario_earthquake_incomplete", missing=joined(missing))
        return Earthquake(**given, notes=tuple(notes))


@dataclass(frozen=True, kw_only=True)
class RegionSettings:
    """The settings that hold for any earthquake of a region. `tables` applies to every table that it fits."""

    law: str | None = None
    ellipse: str | None = None
    zones: Path | None = None
    faults: Path | None = None
    soil: Path | None = None
    soil_crs: str | None = None
    exposure: Sequence[Path] = ()
    exposure_crs: str | None = None
    model: Path | None = None
    casualties: str | None = None
    tables: TableOptions = field(default_factory=TableOptions)
    samples: int = 1000
    seed: int = 0
    route: str = Route.IBRAGIMOV_2024

    def table_options(self, observations: Path | None) -> dict[str, TableOptions]:
        """Share `tables` among the "exposure", the "observations" and the "model". The first given is the main one."""
        options = dict.fromkeys(("exposure", "observations", "model"), TableOptions(encoding=self.tables.encoding))
        exposure_fields = [Field(name, name) for name in _SHARED_EXPOSURE_FIELDS]
        tables = [("exposure", path, exposure_fields) for path in self.exposure if not is_raster(path)]
        if observations:
            tables.append(("observations", observations, [*POINT_FIELDS, *EVENT_FIELDS]))
        tables += [("model", path, fields) for path, fields in model_tables(self.model, self.casualties)]
        if tables:
            shares = self.tables.shared_among(*((path, fields) for _, path, fields in tables))
            for (kind, _, _), share in zip(tables, shares, strict=True):
                options[kind] = options[kind].completed_by(share)
        return options

    def read(self, strike_deg: float | None = None, observations: Path | None = None) -> dict[str, Any]:
        """Read the arguments of `run_scenario`. The file of `observations` is not read, but it shares `tables`."""
        check_sampling(self.samples, self.seed)  # a watch must not fail only at its first earthquake
        options = self.table_options(observations)
        model = read_loss_model(self.model, casualties=self.casualties, **options["model"].keywords)
        with renamed_settings(columns=None, sheet=None, layer=None, crs=None):
            shaping = Shaping(
                law=None if self.law is None else find_law(self.law),
                ellipse=self.ellipse,
                strike_deg=strike_deg,
                zones=read_calibration_zones(self.zones) if self.zones else None,
                faults=read_fault_traces(self.faults) if self.faults else None,
                route=Route(self.route),
            )
            find_ellipse(self.ellipse or CIRCLE)
        exposure = None
        if self.exposure:
            exposure = read_exposure(*self.exposure, model=model, crs=self.exposure_crs, **options["exposure"].keywords)
        with renamed_settings(crs="soil_crs", layer=None):
            soil = read_soil(self.soil, crs=self.soil_crs) if self.soil else None
        return {
            "shaping": shaping,
            "soil": soil,
            "exposure": exposure,
            "model": model,
            "samples": self.samples,
            "seed": self.seed,
        }
