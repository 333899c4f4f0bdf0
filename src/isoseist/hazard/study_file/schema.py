"""The keys of a study file, with their types, ranges and defaults."""

from typing import Annotated, Literal

from pydantic import Field

from isoseist.files.formats.settings import Section, TableFile
from isoseist.sources.faults.activity import RECURRENCES, STEEPEST_B, Distribution, Recurrence

FORMAT = 1

Magnitude = Annotated[float, Field(ge=1, le=9.7)]
SlipRate = Annotated[float, Field(ge=0, le=200)]
ScaleName = Literal["Mw", "Ms", "MLH", "ML", "mb", "K"]


class BoundsSection(Section):
    west: float
    east: float
    south: float
    north: float


class GridSection(BoundsSection):
    step_deg: float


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
    bounds: BoundsSection | None = None
    deep_km: float = Field(default=50.0, ge=5, le=800)
    decluster: Literal["gardner-knopoff", "gruenthal", "uhrhammer", "nearest-neighbour", "none"] = "gardner-knopoff"
    foreshock_fraction: float = Field(default=1.0, ge=0, le=1)
    completeness: list[Period] | Literal["auto", "stepp", "max-curvature", "b-stability"] = "auto"
    end_year: float | None = None


class Magnitudes(Section):
    scale: Literal["Mw", "Ms", "MLH"] = "Mw"
    route: Literal["ibragimov2024", "artikov2020"] = "ibragimov2024"
    mmin: Magnitude = 4.5
    mmax_method: Literal["margin", "pisarenko", "kijko-sellevoll", "gumbel"] = "margin"
    mmax_margin: float = Field(default=0.5, ge=0, le=2)
    mmax_floor: Magnitude = 5.5
    regional_b: float | None = Field(default=None, ge=0.3, le=2.5)
    fewest_events: int = Field(default=30, ge=2)


class SmoothingKeys(Section):
    bandwidth_km: float = Field(default=35.0, ge=1, le=500)


class SmoothedSources(SmoothingKeys):
    kind: Literal["smoothed"]
    name: str = "Smoothed seismicity"
    weight: float = 1.0
    mmax: Magnitude | None = None


class LayerKeys(Section):
    layer: str | None = None
    crs: str | None = None
    encoding: str | None = None
    columns: dict[str, str] = {}


class BackgroundKeys(SmoothingKeys):
    weight: float = 1.0
    background: bool = True
    background_mmax: Magnitude | None = None


class ZoneSources(LayerKeys, BackgroundKeys):
    kind: Literal["zones"]
    name: str = "Zones"
    file: str
    reference_magnitude: float | None = Field(default=None, ge=0, le=9)


class FaultFiles(LayerKeys):
    file: str | Annotated[list[str], Field(min_length=1)]
    confidence: str | None = Field(default=None, pattern="^[A-D]+$")
    join_km: float | None = Field(default=None, ge=0, le=30)
    rank_slip_rates_mm_yr: list[SlipRate] = Field(default=[7.0, 2.2, 0.3], min_length=3, max_length=3)


class FaultZoneSources(FaultFiles, BackgroundKeys):
    kind: Literal["fault_zones"]
    name: str = "Seismogenic zones"
    half_width_km: float = Field(default=10.0, ge=1, le=100)
    min_length_km: float = Field(default=50.0, ge=0)


class FaultSources(FaultFiles, SmoothingKeys):
    kind: Literal["faults"]
    name: str = "Faults"
    weight: float = 1.0
    background: bool = True
    background_mmax: Magnitude = 5.5
    mmin: Magnitude | None = None
    b: float = Field(default=1.0, ge=0.1, le=STEEPEST_B)
    balance: Literal["rupture", "fault"] = "rupture"
    recurrences: list[Recurrence] = Field(default=list(RECURRENCES), min_length=1)
    distribution: Distribution = "gutenberg-richter"
    displacement_ratio: float = Field(default=1.25e-5, ge=1e-7, le=1e-3)
    rigidity_gpa: float = Field(default=30.0, ge=1, le=200)
    max_width_km: float | None = Field(default=None, ge=1)
    slip_rate_mm_yr: SlipRate | None = None
    rake_deg: float = Field(default=90.0, ge=-180, le=180)
    dip_deg: float = Field(default=60.0, ge=1, le=90)
    unknown_dip: Literal["both", "right", "vertical"] = "both"
    upper_km: float = Field(default=0.0, ge=0, le=70)
    lower_km: float = Field(default=20.0, ge=1, le=70)
    scaling: str = "WC1994"
    aspect_ratio: float = 2.0


SourcesSection = SmoothedSources | ZoneSources | FaultZoneSources | FaultSources


class RupturesSection(Section):
    scaling: str = "WC1994"
    aspect_ratio: float = 2.0
    strike_deg: float | None = None
    dip_deg: float = 50.0
    rake_deg: float = 90.0
    upper_km: float = 0.0
    lower_km: float = 30.0


class Region(Section):
    name: str
    file: str | None = None
    layer: str | None = None
    crs: str | None = None
    outline: list[Annotated[list[float], Field(min_length=2, max_length=2)]] | None = Field(default=None, min_length=3)


class SoilSection(Section):
    vs30_m_s: float | None = None
    category: Literal["I", "II", "III"] | None = None
    file: str | None = None
    crs: str | None = None
    increments: str | None = None
    missing_vs30_m_s: float | None = None
    measured: bool | None = None
    z1_m: float | None = None
    z2p5_km: float | None = None


class DepthsSection(Section):
    km: list[Annotated[float, Field(ge=1, le=800)]] = Field(min_length=1)
    weights: list[float] = [1.0]


class EllipsesSection(LayerKeys):
    shape: str | float = "artikov2020"
    azimuth_deg: float | None = Field(default=None, ge=-180, le=360)
    file: str | None = None


class ModelEntry(Section):
    name: str = ""
    weight: float = 1.0
    region: str = "crust"
    sigma: float | None = None
    coefficients: dict[str, float] | None = None
    file: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    columns: dict[str, str] | None = None
    distance: Literal["epicentral", "hypocentral", "rrup", "rjb"] | None = None
    scale: ScaleName | None = None
    max_depth_km: float | None = Field(default=None, gt=0, le=800)


class HazardSection(Section):
    measures: list[str] = Field(default=["intensity"], min_length=1)
    quantiles: list[float] = []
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
    rupture_step_km: float | None = None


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
    ruptures: RupturesSection = RupturesSection()
    regions: list[Region] = []
    equations: list[ModelEntry] = []
    ellipses: EllipsesSection | None = None
    ground_motion: list[ModelEntry] = []
    soil: SoilSection = SoilSection()
    hazard: HazardSection = HazardSection()
    translations: dict[str, dict[str, str]] = {}
