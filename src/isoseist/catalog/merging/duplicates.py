"""Large events that merging left apart, although they may be one earthquake."""

import numpy as np

from isoseist.catalog.merging.pairs import DAY_S, Pairs, Reports, Tolerance, candidates
from isoseist.core.arrays import Ints, Mask

_LARGE_MW, _MODERATE_MW, _SMALL_MW = 5.5, 5.0, 4.0
_CLOSE_S, _FAR_KM = 180.0, 2000.0
# For dates without a time, and for two rows of one file, where unrelated events meet more often.
_NEARER_KM, _ALIKE_MW = 500.0, 0.5
_HOUR_S, _LARGEST_OFFSET_S = 3600.0, 14 * 3600.0


def possible_duplicates(events: Reports, is_in_file: Mask, tolerance: Tolerance) -> Ints:
    """Find pairs of merged events that may be one large earthquake.

    Parameters
    ----------
    events
        The merged events.
    is_in_file
        For each event (rows) and bulletin (columns), whether the bulletin reports it.
    tolerance
        That of the merging.

    Returns
    -------
    The indices of the two events, a row for each pair.
    """
    is_compared = (events.span_s <= DAY_S) & ~events.is_withdrawn
    large = np.flatnonzero((events.size >= _LARGE_MW) & is_compared)
    partners = np.flatnonzero(~(events.size < _SMALL_MW) & is_compared)
    reach = Tolerance(distance_km=_FAR_KM, magnitude=10)
    near = candidates(events.take(large), events.take(partners), reach, _LARGEST_OFFSET_S + tolerance.time_s)
    pairs = Pairs.between(events, events, large[near.first], partners[near.second])
    pairs = pairs.take(pairs.first != pairs.second)

    span_s = np.maximum(events.span_s[pairs.first], events.span_s[pairs.second])
    is_timed, apart_s = span_s < DAY_S, np.abs(pairs.time_s)
    is_simultaneous = is_timed & (apart_s <= tolerance.time_s + span_s)
    is_same_place = pairs.distance_km <= tolerance.distance_km
    is_alike = np.abs(pairs.magnitude) <= _ALIKE_MW
    both_large = (events.size[pairs.second] >= _MODERATE_MW) & (np.abs(pairs.magnitude) <= tolerance.magnitude)
    both_large |= events.size[pairs.second] >= _LARGE_MW
    starts, ends = events.interval()
    is_same_day = ~is_timed & (starts[pairs.first] <= ends[pairs.second]) & (starts[pairs.second] <= ends[pairs.first])
    off_whole_hours_s = np.abs(apart_s - _HOUR_S * np.rint(apart_s / _HOUR_S))

    is_suspect = both_large & is_timed & (apart_s <= max(_CLOSE_S, tolerance.time_s) + span_s)
    is_suspect |= both_large & is_same_day & (pairs.distance_km <= _NEARER_KM)
    is_suspect |= both_large & is_timed & is_same_place & (off_whole_hours_s <= tolerance.time_s)
    is_suspect |= is_simultaneous & is_same_place
    is_suspect |= is_simultaneous & np.isnan(pairs.magnitude) & (pairs.distance_km <= _NEARER_KM)
    # A file that lists both takes them for two. That is doubted only if they are too far apart to be a doublet.
    is_listed_as_two = (is_in_file[pairs.first] & is_in_file[pairs.second]).any(axis=1)
    is_twin = is_simultaneous & both_large & is_alike & ~is_same_place & (pairs.distance_km <= _NEARER_KM)
    duplicates = pairs.take(np.where(is_listed_as_two, is_twin, is_suspect))
    return np.column_stack([duplicates.first, duplicates.second])
