"""OpenQuake's outlines, whose edges are great circles."""

import numpy as np
from shapely import Polygon

from isoseist.core.arrays import Floats
from isoseist.core.errors import InputError
from isoseist.core.geodesy import check_places, follow_great_circles
from isoseist.core.polygons import Outline, checked_outline

_LONGEST_EDGE_KM = 25.0


def great_circle_outline(shell: Floats, *holes: Floats) -> Outline:
    """A checked outline from rings of (lon, lat) rows, closed or not."""
    rings = []
    for ring in (shell, *holes):
        check_places(ring[:, 0], ring[:, 1])
        if len(np.unique(ring, axis=0)) < 3:
            raise InputError.from_code("nrml_outline_too_few_corners")
        rings.append(follow_great_circles(np.vstack([ring, ring[:1]]), _LONGEST_EDGE_KM))
    return checked_outline(Polygon(rings[0], rings[1:]))
