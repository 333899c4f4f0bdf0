"""The settings of a geomagnetic analysis."""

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
from isoseist.core.setting_checks import checking_settings, range_warnings
from isoseist.monitoring.geomagnetic.ranges import DURATION_MAGNITUDES, RELATIONS, duration_days
from isoseist.monitoring.geomagnetic.records import ELEMENTS
from isoseist.monitoring.plausible import GEOMAGNETIC_SETTINGS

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
    """The settings of `analyse_geomagnetic`.

    The targets are the mainshocks of `target_magnitude` or more within `radius_km` of a station, or else within the
    range that `relation` gives.

    Parameters
    ----------
    reference : str or None
        The name of the reference station's record.
    element : str or None
        The element of the field to search; by default F, or the one that most records have.
    places : mapping of str to tuple[float, float]
        Longitude and latitude in degrees, by station. They override those of the records.
    storm_range_nt : float
        The range of hourly means in a day that counts as a storm, in nT.
    disturbed_dates : sequence of str
        More days to set aside, in ISO 8601.
    min_amplitude : float
        The smallest anomaly to list, in nT, or in minutes of arc for D and I.
    base_epoch : str or None
        The epoch of the surveys that changes count from; the first by default.
    survey_error_nt : float or None
        The error of one reading of the surveys, in nT; estimated by default.
    target_magnitude : float
        The minimum magnitude of a target, in `scale`.
    relation : str
        The relation of range to magnitude: "dobrovolsky", "abdullabekov", "sadovsky", "abdullabekov-tuichiev" or
        "yusupov".
    radius_km : float or None
        One range for all targets instead, in km.
    alarm_days : float or None
        The length of an alarm, in days; by default the published duration at `target_magnitude`.
    limits : Limits
        Which events of the catalogue to take.
    scale : str or None
        The magnitude scale to work in; by default the catalogue's own, or ML for energy classes.
    route : str
        The relations that convert between magnitude scales.
    declustering : str or None
        The declustering method, or "none"; Gardner and Knopoff's by default.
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
        """The disturbed dates, as days since 1970."""
        try:
            return np.array(self.disturbed_dates, "datetime64[D]").astype(np.int64)
        except ValueError as error:
            raise InputError.from_code("magnetic_disturbed_date_malformed") from error

    @property
    def alarm_length_days(self) -> float:
        """The length of an alarm, as stated or by default, in days."""
        return self.alarm_days or round(duration_days(float(np.clip(self.target_magnitude, *DURATION_MAGNITUDES))))
