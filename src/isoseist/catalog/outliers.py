"""Finding the outliers among the magnitudes of each event of a bulletin."""

import numpy as np

from isoseist.catalog.solutions import Magnitudes
from isoseist.core.arrays import Mask, coded
from isoseist.core.magnitude import Scale, class_as_magnitude
from isoseist.files.formats.preference import CONTRADICTED_BY, FEWEST_FOR_OUTLIERS, STRONG_MAGNITUDE, find_outliers

# Events whose magnitudes span less are not examined, which keeps a long catalogue fast.
_MIN_SPAN = 1.0


def outlying_magnitudes(magnitudes: Magnitudes) -> Mask:
    """Which Mw, Ms and MLH are outliers by the rule of `isoseist.files.formats.preference`.

    Other scales are not marked, since they fall behind by saturation.
    """
    marked = np.zeros(len(magnitudes), dtype=bool)
    starts = np.flatnonzero(magnitudes.is_preferred)
    ends = np.append(starts[1:], len(magnitudes))
    if not len(starts) or (ends - starts).max() < 2:
        return marked
    is_class = magnitudes.kinds == Scale.K
    sizes = np.where(is_class, class_as_magnitude(magnitudes.value), magnitudes.value)
    largest = np.maximum.reduceat(sizes, starts)
    spans = largest - np.minimum.reduceat(sizes, starts)
    is_wide = (ends - starts >= FEWEST_FOR_OUTLIERS) & (spans > _MIN_SPAN)
    may_be_contradicted = (largest >= STRONG_MAGNITUDE) & (spans > CONTRADICTED_BY)
    for event in np.flatnonzero(is_wide | may_be_contradicted):
        rows = slice(starts[event], ends[event])
        labels, values, agencies = magnitudes.type[rows], magnitudes.value[rows], magnitudes.agency[rows]
        for index in find_outliers(labels.tolist(), values.tolist(), agencies.tolist()):
            marked[starts[event] + index] = True
    kinds, which = coded(magnitudes.kinds)
    return np.asarray(marked & np.isin(kinds, [Scale.MW, Scale.MS, Scale.MLH])[which])
