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
_OF_LETTER = {
    "Z": {AZIMUTH: 0.0, DIP: -90.0},
    "N": {AZIMUTH: 0.0, DIP: 0.0},
    "E": {AZIMUTH: 90.0, DIP: 0.0},
    **{letter: {DIP: 0.0} for letter in "12RT"},
}


def orientation_among(values: Mapping[str, float]) -> dict[str, float]:
    """The azimuth and the dip, as far as they are given and possible."""
    limits = {AZIMUTH: 360, DIP: 90}
    return {key: values[key] for key, limit in limits.items() if abs(values.get(key, math.nan)) <= limit}


def sac_orientation(path: Path) -> dict[str, float]:
    """SAC counts the inclination from the upward vertical."""
    import obspy

    header = obspy.read(io.BytesIO(read_bytes(path)), format="SAC", headonly=True)[0].stats.sac
    return orientation_among(
        {AZIMUTH: float(header.get("cmpaz", math.nan)), DIP: float(header.get("cmpinc", math.nan)) - 90}
    )


def orientation_of(
    code: str, stated: Mapping[str, float], codes: Collection[str]
) -> tuple[dict[str, float], list[Note]]:
    """What is stated, completed by the last letter of the code. `codes` are those of all channels."""
    usual = _OF_LETTER.get(code[-1], {})
    if code[-1] in "12" and f"{code[:-1]}3" in codes:
        usual = {}  # three numbered axes may lie in any way
    found = usual | orientation_among(stated)
    if abs(found.get(DIP, 0)) == 90:
        found.setdefault(AZIMUTH, 0.0)
    if AZIMUTH in found:
        found[AZIMUTH] %= 360
    notes = []
    if len(found) < 2:
        notes.append(assumption("sensor_orientation_unknown", seed=code))
    elif len(usual) == 2 and _cosine(usual, found) < math.cos(math.radians(_WITHIN_DEG + 1e-6)):
        notes.append(warning("sensor_orientation_differs", azimuth=found[AZIMUTH], dip=found[DIP], seed=code))
    return found, notes


def _cosine(first: Mapping[str, float], second: Mapping[str, float]) -> float:
    """Of the angle between two directions."""
    one, other, turn = map(math.radians, (first[DIP], second[DIP], first[AZIMUTH] - second[AZIMUTH]))
    return math.sin(one) * math.sin(other) + math.cos(one) * math.cos(other) * math.cos(turn)
