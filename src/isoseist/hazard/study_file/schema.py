"""The keys of a study file, with their types, ranges and defaults."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

FORMAT = 1

Magnitude = Annotated[float, Field(ge=1, le=9.7)]
ScaleName = Literal["Mw", "Ms", "MLH", "ML", "mb", "K"]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, allow_inf_nan=False, defer_build=True)


class Window(Section):
    west: float
    east: float
    south: float
    north: float


class GridSection(Window):
    step_deg: float


class TableFile(Section):
    file: str
    sheet: str | None = None
    encoding: str | None = None
    columns: dict[str, str] = {}


class Town(Section):
    name: str
    lon: float
    lat: float


class Period(Section):
    from_year: float
    magnitude: float


class CatalogSection(TableFile):
    magnitude_scale: ScaleName | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    bounds: Window | None = None
    deep_km: float = Field(default=50.0, ge=5, le=800)
    decluster: Literal["gardner-knopoff", "none"] = "gardner-knopoff"
    foreshock_fraction: float = Field(default=1.0, ge=0, le=1)
    completeness: list[Period] | Literal["auto"] = "auto"
    end_year: float | None = None


class Magnitudes(Section):
    scale: Literal["Mw", "Ms", "MLH"] = "Mw"
    route: Literal["ibragimov2024", "artikov2020"] = "ibragimov2024"
    mmin: Magnitude = 4.5
    mmax_margin: float = Field(default=0.5, ge=0, le=2)
    mmax_floor: Magnitude = 5.5
    regional_b: float | None = Field(default=None, ge=0.3, le=2.5)
    fewest_events: int = Field(default=30, ge=2)


class Smoothed(Section):
    bandwidth_km: float = Field(default=35.0, ge=1, le=500)


class SmoothedSources(Smoothed):
    kind: Literal["smoothed"]
    name: str = "Smoothed seismicity"
    weight: float = 1.0
    mmax: Magnitude | None = None


class LayerFile(Section):
    file: str
    layer: str | None = None
    crs: str | None = None
    encoding: str | None = None
    columns: dict[str, str] = {}


class ZoneSources(LayerFile, Smoothed):
    kind: Literal["zones"]
    name: str = "Zones"
    weight: float = 1.0
    reference_magnitude: float | None = Field(default=None, ge=0, le=9)
    background: bool = True
    background_mmax: Magnitude | None = None


SourcesSection = SmoothedSources | ZoneSources


class DepthsSection(Section):
    km: list[Annotated[float, Field(ge=1, le=800)]] = Field(min_length=1)
    weights: list[float] = [1.0]


class Equation(Section):
    name: str
    weight: float = 1.0
    region: Literal["crust", "deep"] = "crust"
    sigma: float | None = None
    coefficients: dict[str, float] | None = None
    scale: ScaleName | None = None
    max_depth_km: float | None = Field(default=None, gt=0, le=800)


class HazardSection(Section):
    time_span_years: float = 50.0
    poes: list[float] | None = Field(default=None, min_length=1)
    return_periods_years: list[Annotated[float, Field(ge=1)]] | None = Field(default=None, min_length=1)
    truncation_sigma: float = 3.0
    max_distance_km: float = 300.0
    deep_max_distance_km: float = 600.0
    levels: dict[str, list[float]] = {}
    rounding: Literal["nearest", "down", "up"] = "nearest"
    magnitude_bin: float = 0.1
    cell_km: float | None = None


class StudyFile(Section):
    format: int = FORMAT
    title: str = ""
    remark: str = ""
    grid: GridSection | None = None
    sites: TableFile | None = None
    towns: list[Town] | None = None
    catalog: CatalogSection | None = None
    magnitudes: Magnitudes = Magnitudes()
    sources: list[Annotated[SourcesSection, Field(discriminator="kind")]] = Field(
        default=[SmoothedSources(kind="smoothed")], min_length=1
    )
    depths: DepthsSection = DepthsSection(km=[10.0, 15.0, 20.0], weights=[0.2, 0.6, 0.2])
    equations: list[Equation] = []
    hazard: HazardSection = HazardSection()
    translations: dict[Literal["en", "ru"], dict[str, str]] = {}
