"""The choices of a geomagnetic analysis."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from isoseist.attenuation.plausible import naming_mix_ups, range_warnings, refuse_energy_class
from isoseist.catalog.limits import Limits
from isoseist.core.arrays import Ints, floats
from isoseist.core.errors import InputError, choose_from, require_within
from isoseist.core.geodesy import check_places
from isoseist.core.notes import Note
from isoseist.monitoring.geomagnetic.ranges import DURATION_MAGNITUDES, RELATIONS, duration_days
from isoseist.monitoring.geomagnetic.records import ELEMENTS
from isoseist.monitoring.plausible import GEOMAGNETIC_FLAGS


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
            raise InputError(f"there is no element '{self.element}'", choose_from(self.element, ELEMENTS))
        if self.relation not in RELATIONS:
            raise InputError(f"there is no relation '{self.relation}'", choose_from(self.relation, RELATIONS))
        refuse_energy_class("the magnitude", self.target_magnitude)
        for name, value, low, high in (
            ("the range of a storm", self.storm_range_nt, 10, 100_000),
            ("the least amplitude", self.min_amplitude, 0, 10_000),
            ("the surveys' error", self.survey_error_nt, 0.01, 100),
            ("the magnitude", self.target_magnitude, 1, 9),
            ("the radius", self.radius_km, 1, 2000),
            ("the alarm's length", self.alarm_days, 1, 2000),
        ):
            with naming_mix_ups(self.warnings):
                require_within(name, low if value is None else value, low, high)
        for lon, lat in self.places.values():
            check_places(floats([lon]), floats([lat]))

    @property
    def warnings(self) -> list[Note]:
        """Of values that are possible but implausible."""
        flags = {
            "--storm-range": self.storm_range_nt,
            "--min-amplitude": self.min_amplitude,
            "--survey-error": self.survey_error_nt,
            "--target-magnitude": self.target_magnitude,
            "--radius": self.radius_km,
            "--alarm-days": self.alarm_days,
        }
        return range_warnings(GEOMAGNETIC_FLAGS, flags)

    @property
    def disturbed_days(self) -> Ints:
        try:
            return np.array(self.disturbed_dates, "datetime64[D]").astype(np.int64)
        except ValueError as error:
            raise InputError("a disturbed day is no date", "Write it as 2003-10-29.") from error

    @property
    def alarm_length_days(self) -> float:
        return self.alarm_days or round(duration_days(float(np.clip(self.target_magnitude, *DURATION_MAGNITUDES))))
