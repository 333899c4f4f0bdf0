"""Whether an exposure covers the shaken area: a gap in it must not pass for no losses."""

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import abridge
from isoseist.core.geodesy import distance_km
from isoseist.core.notes import Note, warning
from isoseist.geodata.atlas import settlements
from isoseist.scenario.earthquake import Earthquake
from isoseist.scenario.exposure.assets import Exposure
from isoseist.scenario.exposure.built_in import uncovered_land
from isoseist.scenario.loss.estimate import SAMPLED_FROM
from isoseist.scenario.shaking import Shaking

DAMAGING_FROM = 5.5
# A town this large and this shaken is missed, if the exposure has under a tenth of its people within reach of it.
_TOWN_PEOPLE, _TOWN_INTENSITY, _TOWN_KM, _MOST_TOWNS = 10_000, 6.5, 8.0, 60


def coverage(
    earthquake: Earthquake, shaking: Shaking, assets: Exposure, at_assets: Floats, peak: float, reach_km: float
) -> tuple[bool, list[Note]]:
    """Whether losses can be estimated at all, and what they leave out."""
    at_most = float(at_assets.max(initial=1.0))
    if assets.is_built_in:
        elsewhere = float(shaking.mean(*uncovered_land(earthquake.lon, earthquake.lat, reach_km)).max(initial=1.0))
        if elsewhere <= at_most + 1 and (elsewhere < DAMAGING_FROM or at_most >= DAMAGING_FROM):
            note = warning("partly_covered", intensity=elsewhere)
            return True, [note] * (elsewhere >= DAMAGING_FROM)
    elif at_most >= SAMPLED_FROM or (len(at_assets) and peak < DAMAGING_FROM):
        note = warning(
            "exposure_off_centre", km=float(distance_km(assets.lon, assets.lat, earthquake.lon, earthquake.lat).min())
        )
        is_off_centre = peak >= DAMAGING_FROM and at_most < peak - 1.5
        return True, [note] * is_off_centre + _missed_towns(earthquake, shaking, assets, reach_km)
    return False, [warning("not_estimated")]


def _missed_towns(earthquake: Earthquake, shaking: Shaking, assets: Exposure, reach_km: float) -> list[Note]:
    data = settlements()
    lon, lat, people = floats(data["lon"]), floats(data["lat"]), floats(data["people"])
    towns = np.flatnonzero(
        (people >= _TOWN_PEOPLE) & (distance_km(lon, lat, earthquake.lon, earthquake.lat) < reach_km)
    )
    towns = towns[shaking.mean(lon[towns], lat[towns]) >= _TOWN_INTENSITY]
    held, missed = assets.people.sum(axis=1), []
    for town in towns[np.argsort(-people[towns])][:_MOST_TOWNS]:
        band = np.flatnonzero(np.abs(assets.lat - lat[town]) < _TOWN_KM / 100)
        is_near = distance_km(assets.lon[band], assets.lat[band], lon[town], lat[town]) < _TOWN_KM
        if held[band[is_near]].sum() < people[town] / 10:
            missed.append(data["name"][town])
    note = warning("towns_missed", names=abridge(missed, 5))
    return [note] * bool(missed)
