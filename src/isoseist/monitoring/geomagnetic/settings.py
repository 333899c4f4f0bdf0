"""The choices of a geomagnetic analysis."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from isoseist.attenuation.plausible import refuse_energy_class
from isoseist.catalog.limits import Limits
from isoseist.core.arrays import Ints, floats
from isoseist.core.errors import InputError, choose_from, require_within
from isoseist.core.geodesy import check_places
from isoseist.core.messages import setting_name
from isoseist.core.notes import Note
from isoseist.monitoring.geomagnetic.ranges import DURATION_MAGNITUDES, RELATIONS, duration_days
from isoseist.monitoring.geomagnetic.records import ELEMENTS
from isoseist.monitoring.plausible import GEOMAGNETIC_SETTINGS, checking_settings, range_warnings

_HARD_LIMITS = {
    "storm_range_nt": (10, 100_000),
    "min_amplitude": (0, 10_000),
    "survey_error_nt": (0.01, 100),
    "target_magnitude": (1, 9),
    "radius_km": (1, 2000),
    "alarm_days": (1, 2000),
}


@dataclass(frozen=True, kw_only=True)
class GeomagneticSettings:
    """`reference` names a record. `element` is by default F. `places` are longitudes and latitudes by station.

    Targets are the mainshocks of `target_magnitude` or more within `radius_km`, or else within the range of `relation`.
    """

    reference: str | None = None
    element: str | None = None
    places: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    storm_range_nt: float = 200.0
    disturbed_dates: Sequence[str] = ()
    min_amplitude: float = 1.0
    base_epoch: str | None = None
    survey_error_nt: float | None = None
    target_magnitude: float = 4.5
    relation: str = "dobrovolsky"
    radius_km: float | None = None
    alarm_days: float | None = None
    limits: Limits = Limits()  # noqa: RUF009
    scale: str | None = None
    route: str = "ibragimov2024"
    declustering: str | None = None

    def __post_init__(self) -> None:
        if self.element is not None and self.element not in tuple(ELEMENTS):
            remedy = choose_from(self.element, ELEMENTS)
            raise InputError.from_code("magnetic_element_unknown", remedy=remedy, element=self.element)
        if self.relation not in RELATIONS:
            remedy = choose_from(self.relation, RELATIONS)
            raise InputError.from_code("magnetic_relation_unknown", remedy=remedy, relation=self.relation)
        refuse_energy_class(setting_name("target_magnitude"), self.target_magnitude)
        with checking_settings(GEOMAGNETIC_SETTINGS, vars(self)):
            for name, (low, high) in _HARD_LIMITS.items():
                if getattr(self, name) is not None:
                    require_within(name, getattr(self, name), low, high)
        for lon, lat in self.places.values():
            check_places(floats([lon]), floats([lat]))

    @property
    def warnings(self) -> list[Note]:
        """The warnings about values that are possible but implausible."""
        return range_warnings(GEOMAGNETIC_SETTINGS, vars(self))

    @property
    def disturbed_days(self) -> Ints:
        try:
            return np.array(self.disturbed_dates, "datetime64[D]").astype(np.int64)
        except ValueError as error:
            raise InputError.from_code("magnetic_disturbed_date_malformed") from error

    @property
    def alarm_length_days(self) -> float:
        return self.alarm_days or round(duration_days(float(np.clip(self.target_magnitude, *DURATION_MAGNITUDES))))
