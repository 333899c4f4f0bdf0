"""A channel's azimuth and dip, in SEED's convention: clockwise from north, and down from the horizontal."""

import io
import math
from collections.abc import Collection, Mapping
from pathlib import Path

from isoseist.core.notes import Note, assumption, warning
from isoseist.files.text import read_bytes

AZIMUTH, DIP = "azimuth_deg", "dip_deg"
# SEED keeps the letters Z, N and E for sensors within this angle of those directions.
_WITHIN_DEG = 5.0
_NOMINAL_DIRECTIONS = {
    "Z": {AZIMUTH: 0.0, DIP: -90.0},
    "N": {AZIMUTH: 0.0, DIP: 0.0},
    "E": {AZIMUTH: 90.0, DIP: 0.0},
    **{letter: {DIP: 0.0} for letter in "12RT"},
}


def orientation_among(values: Mapping[str, float]) -> dict[str, float]:
    """Pick the azimuth and the dip out of some values, where they are given and possible."""
    limits = {AZIMUTH: 360, DIP: 90}
    return {key: values[key] for key, limit in limits.items() if abs(values.get(key, math.nan)) <= limit}


def sac_orientation(path: Path) -> dict[str, float]:
    """Read the direction from a SAC header, which counts the inclination from the upward vertical."""
    import obspy

    header = obspy.read(io.BytesIO(read_bytes(path)), format="SAC", headonly=True)[0].stats.sac
    azimuth, inclination = (float(header.get(key, math.nan)) for key in ("cmpaz", "cmpinc"))
    return orientation_among({AZIMUTH: azimuth, DIP: inclination - 90})


def orientation_of(
    code: str, stated: Mapping[str, float], codes: Collection[str]
) -> tuple[dict[str, float], list[Note]]:
    """Complete the stated direction from the last letter of the code. `codes` are those of all channels."""
    nominal = _NOMINAL_DIRECTIONS.get(code[-1], {})
    if code[-1] in "12" and f"{code[:-1]}3" in codes:
        nominal = {}  # three numbered axes may lie in any way
    angles = nominal | orientation_among(stated)
    if abs(angles.get(DIP, 0)) == 90:
        angles.setdefault(AZIMUTH, 0.0)
    if AZIMUTH in angles:
        angles[AZIMUTH] %= 360
    notes = []
    if len(angles) < 2:
        notes.append(assumption("sensor_orientation_unknown", seed=code))
    elif len(nominal) == 2 and _cosine(nominal, angles) < math.cos(math.radians(_WITHIN_DEG + 1e-6)):
        notes.append(warning("sensor_orientation_differs", azimuth=angles[AZIMUTH], dip=angles[DIP], seed=code))
    return angles, notes


def _cosine(first: Mapping[str, float], second: Mapping[str, float]) -> float:
    """Give the cosine of the angle between two directions."""
    dip, other_dip, azimuth = map(math.radians, (first[DIP], second[DIP], first[AZIMUTH] - second[AZIMUTH]))
    return math.sin(dip) * math.sin(other_dip) + math.cos(dip) * math.cos(other_dip) * math.cos(azimuth)
