"""Checks of a law of intensity: its kind, its fall with distance, and its range of validity."""

import numpy as np
from numpy.typing import ArrayLike

from isoseist.attenuation.model import POINT_INPUTS, Inputs, Model
from isoseist.core.arrays import Floats, Mask, floats
from isoseist.core.errors import InputError
from isoseist.core.measure import INTENSITY
from isoseist.core.notes import Note, warning


def is_point_law(model: Model) -> bool:
    """Whether it gives intensity from magnitude, depth and epicentral distance alone."""
    return model.predicts(INTENSITY) and model.needs <= POINT_INPUTS


def require_point_law(model: Model) -> None:
    if not is_point_law(model):
        raise InputError.from_code("law_not_point_source", name=model.name)


def circular_intensity(law: Model, magnitude: ArrayLike, depth_km: ArrayLike, distance_km: ArrayLike) -> Floats:
    """The mean intensity at epicentral distances. The magnitude is in the law's scale; the arguments broadcast."""
    inputs = Inputs(magnitude=floats(magnitude), depth_km=floats(depth_km), epicentral_km=floats(distance_km))
    return floats(law.predict(INTENSITY, inputs)[0])


def falls_to_km(law: Model, magnitude: float, depth_km: float, reach_km: float) -> float:
    """The distance, up to `reach_km`, out to which the intensity keeps falling."""
    distance = np.append(0, np.geomspace(min(1, reach_km), reach_km, 300))
    rises = np.flatnonzero(np.diff(circular_intensity(law, magnitude, depth_km, distance)) > 1e-9)
    return float(distance[rises[0]]) if len(rises) else reach_km


def require_falling(law: Model, magnitude: float, depth_km: float, reach_km: float) -> float:
    """Give `falls_to_km`, but refuse a law that stops falling within 10 km."""
    km = falls_to_km(law, magnitude, depth_km, reach_km)
    if km < 10:
        raise InputError.from_code(
            "law_not_falling", name=law.name, scale=law.scale, magnitude=magnitude, depth_km=depth_km
        )
    return km


def outside_range(law: Model, magnitude: ArrayLike, depth_km: ArrayLike, distance_km: ArrayLike) -> dict[str, Mask]:
    """For magnitude, depth and distance, which values lie outside the law's range."""
    validity = law.validity

    def outside(values: ArrayLike, low: float, high: float) -> Mask:
        return np.asarray((floats(values) < low - 1e-6) | (floats(values) > high + 1e-6))

    return {
        "magnitude": outside(magnitude, *validity.magnitude),
        "depth": outside(depth_km, *validity.supported_depth_km),
        "distance": outside(distance_km, 0, validity.distance_km),
    }


def extrapolation_notes(law: Model, magnitude: ArrayLike, depth_km: ArrayLike, distance_km: ArrayLike) -> list[Note]:
    validity = law.validity
    used = {
        "magnitude": (magnitude, law.scale, validity.magnitude),
        "depth": (depth_km, "H", validity.supported_depth_km),
        "distance": (distance_km, "Δ", (0, validity.distance_km)),
    }
    notes = []
    for name, marked in outside_range(law, magnitude, depth_km, distance_km).items():
        if marked.any():
            values, symbol, (low, high) = used[name]
            beyond = floats(values)[marked]
            notes.append(
                warning(
                    "law_extrapolated",
                    law=law.name,
                    symbol=symbol,
                    unit="" if name == "magnitude" else " km",
                    low=low,
                    high=high,
                    used=float(beyond[np.maximum(low - beyond, beyond - high).argmax()]),
                )
            )
    return notes
