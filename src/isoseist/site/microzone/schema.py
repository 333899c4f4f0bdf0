"""The keys of a microzonation's survey.toml. A key that is left out takes the default of the settings that it fills."""

from typing import Annotated, Any

from pydantic import AfterValidator

from isoseist.files.formats.settings import Section
from isoseist.files.tables.options import TableOptions

# Older versions of Pydantic would pass a second argument to `round` itself.
Count = Annotated[float, AfterValidator(lambda value: round(value))]
"""A whole number, which may be written with a decimal point."""


class TableKeys(Section):
    """The keys that say how the table named in a section is read."""

    columns: dict[str, str] = {}
    sheet: str = ""
    encoding: str = ""

    @property
    def options(self) -> TableOptions:
        return TableOptions(self.columns, self.sheet or None, self.encoding or None)


class StationsKeys(TableKeys):
    file: str


class HvsrKeys(Section):
    method: str | None = None
    window_s: float | None = None
    min_frequency_hz: float | None = None
    max_frequency_hz: float | None = None
    frequencies: Count | None = None
    smoothing: float | None = None
    taper: float | None = None
    padding: bool | None = None
    keep_all_windows: bool | None = None
    peak_from_hz: float | None = None
    peak_to_hz: float | None = None
    filter_sharpness: float | None = None
    vertical: str | None = None


class InversionKeys(TableKeys):
    priors: str | None = None
    models: Count | None = None
    from_hz: float | None = None
    to_hz: float | None = None
    halve: bool | None = None
    seed: Count | None = None


class ReferenceKeys(TableKeys):
    station: str | None = None
    profile: str | None = None
    increment: float | None = None


class ScenarioKeys(TableKeys):
    mw: float
    distance_km: float | None = None
    stress_drop_mpa: float | None = None
    records: str | None = None


class IncrementsKeys(Section):
    method: str | None = None
    damping_pct: float | None = None
    motions: Count | None = None
    per_lg_pga: float | None = None
    per_lg_impedance: float | None = None
    impedance_depth_m: float | None = None
    water_factor: float | None = None
    water_decay: float | None = None


class MapKeys(Section):
    step_m: float | None = None
    longest_edge_m: float | None = None
    roughness: float | None = None


class SectionKeys(Section):
    name: str | None = None
    lon: list[float]
    lat: list[float]


class SurveyFile(Section):
    format: Any = None  # `read_toml` has checked it
    title: str = ""
    stations: StationsKeys
    hvsr: HvsrKeys = HvsrKeys()
    inversion: InversionKeys = InversionKeys()
    reference: ReferenceKeys = ReferenceKeys()
    scenario: ScenarioKeys
    increments: IncrementsKeys = IncrementsKeys()
    map: MapKeys = MapKeys()
    sections: list[SectionKeys] = []
