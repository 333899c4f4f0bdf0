"""Districts that a gazetteer lists beside their city, whose people it then counts twice."""

import numpy as np
from numpy.typing import ArrayLike

from isoseist.core.arrays import Floats, Ints, floats
from isoseist.core.geodesy import to_cartesian_km

_CITY_FROM_PEOPLE = 100_000
# A city's limits, as a circle at this many people a square km: 14 km for two million.
_PEOPLE_PER_KM2 = 3000.0


def city_of(lon: Floats, lat: Floats, people: Floats, province: ArrayLike) -> Ints:
    """For each place, the city that it is a district of, or −1.

    A district lies within a city's limits and in its province, has under half its people, and with the city's nearer
    districts has no more than all of them.
    """
    xyz_km, province, city = to_cartesian_km(lon, lat), np.asarray(province), np.full(len(lon), -1)
    for number in np.argsort(-people, kind="stable")[: int((people >= _CITY_FROM_PEOPLE).sum())]:
        if city[number] < 0:
            separation_km = floats(np.linalg.norm(xyz_km - xyz_km[number], axis=1))
            is_inside = separation_km < np.sqrt(people[number] / (np.pi * _PEOPLE_PER_KM2))
            districts = np.flatnonzero(
                is_inside & (province == province[number]) & (people < people[number] / 2) & (city < 0)
            )
            districts = districts[np.argsort(separation_km[districts], kind="stable")]
            city[districts[np.cumsum(people[districts]) <= 1.2 * people[number]]] = number
    return city
