"""The keys of a stress study, with their limits."""

from typing import Annotated, Any

from pydantic import Field, field_validator

from isoseist.core.errors import InputError
from isoseist.files.formats.settings import Section
from isoseist.files.formats.studies import Coordinate, Line, one_of, within
from isoseist.stress.blocks import LIMITS
from isoseist.stress.directions import ERRORS_DEG
from isoseist.stress.edges import KINDS, MAX_FITTED_PARTS

FORMAT = 1
MAX_EDGES = 200

Angle = Annotated[float, within(-360, 360)]
Dip = Annotated[float, within(0, 90)]
Traction = Annotated[float, within(-2000, 2000)]


class FileSection(Section):
    file: str | None = None
    columns: dict[str, str] = {}
    encoding: str | None = None

    @property
    def reading_options(self) -> dict[str, Any]:
        """The keyword arguments of the file's reader."""
        return self.model_dump(include={"columns", "encoding", "sheet", "layer", "crs"}, exclude_none=True)


class TableSection(FileSection):
    sheet: str | None = None


class LayerSection(FileSection):
    layer: str | None = None
    crs: str | None = None


class PlateSection(Section):
    region: list[Coordinate] | None = None
    mesh_km: Annotated[float, within(0.01, 1000)] | None = None
    young_gpa: Annotated[float, within(*LIMITS["young_gpa"])] | None = None
    shear_gpa: Annotated[float, within(*LIMITS["shear_gpa"])] | None = None
    poisson: Annotated[float, within(*LIMITS["poisson"])] | None = None
    thickness_km: Annotated[float, within(*LIMITS["thickness_km"])] | None = None
    elevation_m: Annotated[float, within(*LIMITS["elevation_m"])] | None = None
    drag_mpa: Annotated[float, within(*LIMITS["drag_mpa"])] | None = None
    friction: Annotated[float, within(*LIMITS["friction"])] | None = None
    drag_azimuth_deg: Angle | None = None
    stiffness_mpa_m: Annotated[float, within(*LIMITS["stiffness_mpa_m"])] | None = None


class ReliefSection(TableSection):
    crs: str | None = None
    smoothing_km: Annotated[float, within(0, 500)] = 25.0
    crust_km: Annotated[float, within(5, 80)] | None = None
    crust_kg_m3: Annotated[float, within(2000, 3050)] | None = None
    mantle_kg_m3: Annotated[float, within(3100, 3600)] | None = None


class EdgeSection(Section):
    name: str | None = None
    kind: Annotated[str, one_of(*KINDS)] | None = None
    side: str | None = None
    line: Line | None = None
    parts: Annotated[float, within(1, MAX_FITTED_PARTS)] | None = None
    push_mpa: Traction | None = None
    shear_mpa: Traction | None = None
    azimuth_deg: Angle | None = None

    @field_validator("parts")
    @classmethod
    def _is_whole(cls, parts: float | None) -> float | None:
        if parts and parts % 1:
            raise InputError.from_code("stress_parts_not_whole", value=parts)
        return parts


class DirectionsSection(TableSection):
    qualities: str = "ABC"
    difference_mpa: Annotated[float, within(0.01, 1000)] | None = None
    mean_mpa: Annotated[float, within(-1000, 1000)] | None = None
    square_km: Annotated[float, within(1, 2000)] | None = None

    @field_validator("qualities")
    @classmethod
    def _letters(cls, text: str) -> str:
        letters = "".join(filter(str.isalnum, text.upper()))
        # "A-C" would silently leave out B.
        if not letters or set(letters) - ERRORS_DEG.keys() or "-" in text:
            raise InputError.from_code("stress_qualities_invalid", value=text)
        return letters


class EarthquakesSection(TableSection):
    lon: Angle | None = None
    lat: Annotated[float, within(-90, 90)] | None = None
    depth_km: Annotated[float, within(-10, 800)] | None = None
    mw: Annotated[float, within(0, 9.6)] | None = None
    strike_deg: Angle | None = None
    dip_deg: Dip | None = None
    rake_deg: Angle | None = None
    radius_km: Annotated[float, within(0.1, 500)] | None = None
    min_mw: Annotated[float, within(-5, 9.6)] = float("-inf")


class FaultsSection(LayerSection):
    dip_deg: Dip | None = None
    rake_deg: Angle | None = None
    step_km: Annotated[float, within(0.1, 100)] = 5.0


class CoulombSection(Section):
    strike_deg: Angle | None = None
    dip_deg: Dip | None = None
    rake_deg: Angle | None = None
    friction: Annotated[float, within(0, 1)] = 0.4


class MapsSection(Section):
    step_deg: Annotated[float, within(0.0001, 5)] | None = None


class StressFile(Section):
    format: Any = FORMAT  # The reader of TOML has checked it.
    title: str = ""
    remark: str = ""
    plate: PlateSection = PlateSection()
    blocks: LayerSection = LayerSection()
    relief: ReliefSection = ReliefSection()
    edges: list[EdgeSection] = Field([], min_length=1, max_length=MAX_EDGES)
    directions: DirectionsSection = DirectionsSection()
    earthquakes: EarthquakesSection = EarthquakesSection()
    faults: FaultsSection = FaultsSection()
    coulomb: CoulombSection = CoulombSection()
    maps: MapsSection = MapsSection()


def stated_values(section: Section, *keys: str) -> dict[str, float]:
    """The values of those `keys` that the study gives."""
    return {key: getattr(section, key) for key in keys if getattr(section, key) is not None}
