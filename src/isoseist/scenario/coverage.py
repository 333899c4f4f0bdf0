"""Checking that an exposure covers the shaken area, so that a gap in it is not mistaken for an absence of losses."""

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
_TOWN_PEOPLE, _TOWN_INTENSITY, _TOWN_KM, _MAX_TOWNS = 10_000, 6.5, 8.0, 60


def coverage(
    earthquake: Earthquake, shaking: Shaking, assets: Exposure, at_assets: Floats, peak: float, reach_km: float
) -> tuple[bool, list[Note]]:
    """Whether losses can be estimated at all, and what they leave out."""
    max_at_assets = float(at_assets.max(initial=1.0))
    if assets.is_built_in:
        max_uncovered = float(shaking.mean(*uncovered_land(earthquake.lon, earthquake.lat, reach_km)).max(initial=1.0))
        if max_uncovered <= max_at_assets + 1 and (max_uncovered < DAMAGING_FROM or max_at_assets >= DAMAGING_FROM):
            if max_uncovered < DAMAGING_FROM:
                return True, []
            return True, [warning("partly_covered", intensity=max_uncovered)]
    elif max_at_assets >= SAMPLED_FROM or (len(at_assets) and peak < DAMAGING_FROM):
        notes = []
        if peak >= DAMAGING_FROM and max_at_assets < peak - 1.5:
            km = float(distance_km(assets.lon, assets.lat, earthquake.lon, earthquake.lat).min())
            notes.append(warning("exposure_off_centre", km=km))
        return True, notes + _missed_towns(earthquake, shaking, assets, reach_km)
    return False, [warning("not_estimated")]


def _missed_towns(earthquake: Earthquake, shaking: Shaking, assets: Exposure, reach_km: float) -> list[Note]:
    data = settlements()
    lon, lat, people = floats(data["lon"]), floats(data["lat"]), floats(data["people"])
    towns = np.flatnonzero(
        (people >= _TOWN_PEOPLE) & (distance_km(lon, lat, earthquake.lon, earthquake.lat) < reach_km)
    )
    towns = towns[shaking.mean(lon[towns], lat[towns]) >= _TOWN_INTENSITY]
    asset_people, missed = assets.people.sum(axis=1), []
    for town in towns[np.argsort(-people[towns])][:_MAX_TOWNS]:
        band = np.flatnonzero(np.abs(assets.lat - lat[town]) < _TOWN_KM / 100)
        is_near = distance_km(assets.lon[band], assets.lat[band], lon[town], lat[town]) < _TOWN_KM
        if asset_people[band[is_near]].sum() < people[town] / 10:
            missed.append(data["name"][town])
    return [warning("towns_missed", names=abridge(missed, 5))] if missed else []
