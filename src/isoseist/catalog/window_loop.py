"""The compiled loop of window declustering."""

import numpy as np

from isoseist.core.arrays import Floats, Ints
from isoseist.core.compiled import compiled


@compiled
def claim_windows(order: Ints, xyz_km: Floats, chord_km: Floats, first: Ints, stop: Ints) -> Ints:
    """The event that claims each one. Event i's window in time holds events `first[i]` to `stop[i] - 1`."""
    claimed_by = np.full(len(order), -1, dtype=np.int64)
    for main in order:
        if claimed_by[main] >= 0:
            continue
        x, y, z = xyz_km[main, 0], xyz_km[main, 1], xyz_km[main, 2]
        for other in range(first[main], stop[main]):
            if claimed_by[other] < 0:
                squared = (xyz_km[other, 0] - x) ** 2 + (xyz_km[other, 1] - y) ** 2 + (xyz_km[other, 2] - z) ** 2
                if squared <= chord_km[main] ** 2:
                    claimed_by[other] = main
    return claimed_by
