"""Mechanisms as beach balls: the lower hemisphere in equal area, dark where the first motion is a push."""

from collections.abc import Sequence
from typing import Any

import contourpy
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.path import Path
from matplotlib.transforms import IdentityTransform

from isoseist.core.arrays import Floats, floats
from isoseist.stress.mechanism import Mechanism

_AZIMUTHS, _RADII = np.meshgrid(np.linspace(0, 2 * np.pi, 73), np.linspace(0, 1, 21))
_FROM_DOWN = 2 * np.arcsin(_RADII / np.sqrt(2))
_RAYS = np.stack(
    [np.sin(_FROM_DOWN) * np.cos(_AZIMUTHS), np.sin(_FROM_DOWN) * np.sin(_AZIMUTHS), np.cos(_FROM_DOWN)], -1
)


def compressions(mechanism: Mechanism) -> Path:
    """The compressional quadrants within the unit circle, with north up."""
    motion = np.einsum("...i,ij,...j", _RAYS, mechanism.shape, _RAYS)
    x, y = _RADII * np.sin(_AZIMUTHS), _RADII * np.cos(_AZIMUTHS)
    filled: Any = contourpy.contour_generator(x, y, motion, fill_type="ChunkCombinedCode").filled(1e-9, np.inf)
    (points,), (codes,) = filled
    return Path(np.zeros((1, 2))) if points is None else Path(points, codes)


def draw_balls(
    axes: Axes, xy: Floats, mechanisms: Sequence[Mechanism], radii_pt: Floats, colours: Sequence[str]
) -> None:
    """Draw beach balls. Later ones lie on top."""
    disc = Path.unit_circle()
    balls = PathCollection(
        [path for mechanism in mechanisms for path in (disc, compressions(mechanism))],
        sizes=np.repeat(floats(radii_pt) ** 2, 2),
        offsets=np.repeat(xy, 2, axis=0),
        offset_transform=axes.transData,
        transform=IdentityTransform(),
        facecolors=[fill for colour in colours for fill in ("w", colour)],
        edgecolors=["k", "none"],
        linewidths=0.5,
        zorder=5.5,
    )
    axes.add_collection(balls, autolim=False)
