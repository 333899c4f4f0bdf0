"""The choice of an earthquake's law and depth, which isoseismals and scenarios share.

What the user states comes first, then the calibration zone of the epicentre, and then the default for the region.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from isoseist.attenuation.calibration.zones import CalibrationZone, CalibrationZones
from isoseist.attenuation.ellipses import ELLIPSES, Ellipse
from isoseist.attenuation.model import CRUSTAL_DEPTHS_KM, Model
from isoseist.attenuation.registry import DEEP_LAW, DEFAULT_LAW, get_model
from isoseist.attenuation.source_size import source_height_km
from isoseist.core.arrays import Floats, floats
from isoseist.core.bounds import Bounds
from isoseist.core.notes import Note, assumption, warning

_CENTRAL_ASIA = Bounds(52.0, 33.0, 88.0, 48.0)
# Agencies write these for a depth that they could not determine.
_UNDETERMINED_DEPTHS_KM = (33, 35)


@dataclass(frozen=True, eq=False)
class LawAndDepth:
    """The law and the source depth to compute with. `law_basis` is "given", "zone" or "default"."""

    law: Model
    law_basis: str
    depth_km: float
    notes: tuple[Note, ...]


def is_central_asian(lon: float, lat: float) -> bool:
    west, south, east, north = _CENTRAL_ASIA
    return west <= lon % 360 <= east and south <= lat <= north


def is_deep(depth_km: float) -> bool:
    return depth_km > CRUSTAL_DEPTHS_KM[1]


def min_centre_depth_km(ms: Floats) -> Floats:
    """The centre of a source lies at least half the source's height below the ground."""
    return floats(np.clip(source_height_km(ms) / 2, 1.0, 25.0))


def choose_zone(
    zones: CalibrationZones | None, lon: float, lat: float, depth_km: float
) -> tuple[CalibrationZone | None, list[Note]]:
    """Find the calibration zone of an epicentre. Zones do not apply to deep earthquakes."""
    if zones is None:
        return None, []
    if is_deep(depth_km):
        return None, [assumption("zones_not_for_deep")]
    zone, notes = zones.at(lon, lat)
    if zone is None:
        return None, [*zones.notes, *notes, warning("in_no_zone")]
    return zone, [*zones.notes, *notes, assumption("in_zone", name=zone.name)]


def choose_law_and_depth(
    *,
    ms: float,
    depth_km: float,
    epicentre: tuple[float, float] | None,
    law: Model | None,
    zone: CalibrationZone | None,
    ellipse: Ellipse | None,
) -> LawAndDepth:
    """Choose the law unless it is given, and lower a source that would reach above the ground.

    `epicentre` is (lon, lat). An earthquake without one is taken to be in Central Asia.
    """
    notes, basis = [], "default"
    if law:
        basis = "given"
    elif zone and zone.law:
        law, basis = zone.law, "zone"
    elif is_deep(depth_km):
        law = get_model(DEEP_LAW)
    elif ellipse is ELLIPSES["dzhanuzakov"]:  # his axes are departures from his own law
        law = get_model("dzhanuzakov")
    elif epicentre is None or is_central_asian(*epicentre):
        law = get_model(DEFAULT_LAW)
    else:
        law = get_model("shebalin1968")
        notes.append(assumption("world_law"))
    used_depth_km = max(depth_km, round(float(min_centre_depth_km(floats(ms))), 1))
    if used_depth_km > depth_km:
        notes.append(assumption("depth_lowered", given=depth_km, used=used_depth_km))
    if depth_km in _UNDETERMINED_DEPTHS_KM:
        notes.append(warning("depth_undetermined", km=depth_km))
    return LawAndDepth(law, basis, used_depth_km, tuple(notes))


def without_shallowness_note(notes: Iterable[Note]) -> list[Note]:
    """Drop a field's own caveat about a shallow source, because `choose_law_and_depth` has dealt with the depth."""
    return [note for note in notes if note.code != "above_least_depth"]
