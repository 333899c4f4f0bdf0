"""The compiled loop of window declustering."""

import numpy as np

from isoseist.core.arrays import Floats, Ints, Mask
from isoseist.core.compiled import compiled

# Space is divided into cubes, so that only the events near a window are examined.
_CUBE_KM, _CUBES = 128.0, 128


def assign_mainshocks(order: Ints, xyz_km: Floats, chord_km: Floats, first: Ints, stop: Ints) -> Ints:
    """Give each event's mainshock. The time window of event i contains the events `first[i]` to `stop[i] - 1`."""
    count = len(order)
    keys = np.zeros(count, dtype=np.int64)
    for km in xyz_km.T:
        keys = keys * _CUBES + (km / _CUBE_KM + _CUBES // 2).astype(np.int64)
    keys = np.sort(keys * count + np.arange(count))
    events, mainshock_of = keys % count, np.full(count, -1, dtype=np.int64)
    _assign(
        order, xyz_km, chord_km, first, stop, (keys, events, xyz_km[events], np.ones(count, dtype=bool)), mainshock_of
    )
    return mainshock_of


@compiled
def _cube(km: float) -> int:
    return min(max(int(km / _CUBE_KM + _CUBES // 2), 0), _CUBES - 1)


@compiled
def _assign(
    order: Ints,
    xyz_km: Floats,
    chord_km: Floats,
    first: Ints,
    stop: Ints,
    by_cube: tuple[Ints, Ints, Floats, Mask],
    mainshock_of: Ints,
) -> None:
    keys, events, points, is_unassigned = by_cube
    count = len(order)
    for main in order:
        if mainshock_of[main] >= 0:
            continue
        x, y, z, reach = xyz_km[main, 0], xyz_km[main, 1], xyz_km[main, 2], chord_km[main]
        for i in range(_cube(x - reach), _cube(x + reach) + 1):
            for j in range(_cube(y - reach), _cube(y + reach) + 1):
                for k in range(_cube(z - reach), _cube(z + reach) + 1):
                    base = ((i * _CUBES + j) * _CUBES + k) * count
                    slot = np.searchsorted(keys, base + first[main])
                    while slot < count and keys[slot] < base + stop[main]:
                        squared = (points[slot, 0] - x) ** 2 + (points[slot, 1] - y) ** 2 + (points[slot, 2] - z) ** 2
                        if is_unassigned[slot] and squared <= reach**2:
                            mainshock_of[events[slot]], is_unassigned[slot] = main, False
                        slot += 1
