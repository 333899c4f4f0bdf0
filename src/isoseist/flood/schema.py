"""The keys of a flood study, with their limits."""

from typing import Annotated, Any

from pydantic import Field

from isoseist.files.formats.settings import Section
from isoseist.files.formats.studies import Line, Position, one_of, within
from isoseist.flood.breach import KINDS, LIMITS

FORMAT = 1
MAX_FAILURES = 12
MANNING_LIMITS = (0.0, 0.5)


class TerrainSection(Section):
    file: str
    crs: str | None = None
    cell_m: Annotated[float, within(0.001, 2000)] | None = None
    manning: Annotated[float, within(*MANNING_LIMITS)] | str | None = None
    edges: Annotated[str, one_of("open", "closed")] = "open"
    voids: Annotated[str, one_of("fill", "wall")] = "fill"
    sea_level_m: float | None = None  # Its upper limit is the reservoir's level.


class FeatureFile(Section):
    """The keys that name a GIS layer or a table of positions."""

    file: str | None = None
    crs: str | None = None
    layer: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    columns: dict[str, str] = {}


class DamSection(FeatureFile):
    line: Line | None = None
    thickness_m: Annotated[float, within(0, 10_000)] = 0.0


class ReservoirSection(Section):
    level_m: Annotated[float, within(-900, 9000)] | None = None
    volume_million_m3: Annotated[float, within(1e-9, 1e6)] | None = None
    point: Position | None = None


class FailureSection(Section):
    kind: str
    name: str = ""
    width_m: Annotated[float, within(*LIMITS["width_m"])] | None = None
    bottom_m: Annotated[float, within(*LIMITS["bottom_m"])] | None = None
    side_slope: Annotated[float, within(*LIMITS["side_slope"])] | None = None
    growth_min: Annotated[float, within(*LIMITS["growth_min"])] | None = None
    position_m: Annotated[float, within(*LIMITS["position_m"])] | None = None
    weir_coefficient: Annotated[float, within(*LIMITS["weir_coefficient"])] | None = None


class PlacesSection(FeatureFile):
    radius_m: Annotated[float, within(0, 50_000)] | None = None


class RunSection(Section):
    duration_min: Annotated[float, within(0.001, 14_400)] | None = None
    wet_depth_m: Annotated[float, within(0.0001, 2)] = 0.1
    section_spacing_km: Annotated[float, within(0.001, 1000)] | None = None


class FloodFile(Section):
    format: Any = FORMAT  # The reader of TOML has checked it.
    title: str = ""
    remark: str = ""
    terrain: TerrainSection
    dam: DamSection = DamSection()
    reservoir: ReservoirSection = ReservoirSection()
    failures: list[FailureSection] = Field(
        [FailureSection(kind=kind) for kind in KINDS], min_length=1, max_length=MAX_FAILURES
    )
    places: PlacesSection = PlacesSection()
    run: RunSection = RunSection()
