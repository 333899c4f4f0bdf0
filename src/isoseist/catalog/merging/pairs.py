"""Finding the pairs of reports that may be of the same earthquake."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from isoseist.catalog.bulletin import Bulletin
from isoseist.catalog.plausible import checking_settings
from isoseist.catalog.solutions import Origins
from isoseist.core.arrays import Floats, Ints, Mask, coded, floats, ragged_range
from isoseist.core.errors import require_within
from isoseist.core.geodesy import chord_to_arc_km, to_cartesian_km
from isoseist.core.magnitude import Route, Scale
from isoseist.files.tables.origins import is_disowned

DAY_S = 86_400.0
# From here mb, ML and K may stay two units below Mw.
_SATURATION_FROM_MW = 5.7
_PAIRS_AT_ONCE = 2_000_000
# How long after its written time an event may have been. A date alone may be local, hence the half days.
_SPANS_S = {"second": 0.0, "minute": 60.0, "hour": 3600.0, "day": DAY_S, "month": 31 * DAY_S, "year": 366 * DAY_S}
_LOCAL_DATE_S = DAY_S / 2


@dataclass(frozen=True)
class Tolerance:
    """How far two reports of one earthquake may differ.

    Parameters
    ----------
    time_s : float
        The maximum difference of origin times, in seconds.
    distance_km : float
        The maximum distance between epicentres, in km.
    magnitude : float
        The maximum difference of magnitudes. They are compared as Mw where their scale is known.
    """

    time_s: float = 60.0
    distance_km: float = 150.0
    magnitude: float = 1.5

    def __post_init__(self) -> None:
        with checking_settings(vars(self), "tolerance."):
            require_within("tolerance.time_s", self.time_s, 0.001, 3600)
            require_within("tolerance.distance_km", self.distance_km, 0.001, 2000)
            require_within("tolerance.magnitude", self.magnitude, 0.001, 10)


@dataclass(frozen=True, eq=False)
class Reports:
    """Preferred origins, each with a comparable magnitude in `size` (NaN if it has none).

    `is_withdrawn` marks the reports that their own agency has withdrawn, as duplicates or as false.
    """

    origins: Origins
    size: Floats
    is_withdrawn: Mask

    @classmethod
    def of(cls, bulletin: Bulletin) -> "Reports":
        return cls(bulletin.origin, as_mw(bulletin), withdrawn_events(bulletin))

    def take(self, which: Mask | Ints) -> "Reports":
        return Reports(self.origins.take(which), self.size[which], self.is_withdrawn[which])

    @cached_property
    def xyz_km(self) -> Floats:
        return to_cartesian_km(self.origins.lon, self.origins.lat)

    @cached_property
    def seconds(self) -> Floats:
        return floats((self.origins.time - np.datetime64("2000")) / np.timedelta64(1, "s"))

    @cached_property
    def span_s(self) -> Floats:
        """The uncertainty of each time that follows from its precision. Exact midnight stands for an unknown time of
        day.
        """
        spans = floats(list(map(_SPANS_S.__getitem__, self.origins.time_precision)))
        return np.where((self.seconds % DAY_S == 0) & (spans < DAY_S), DAY_S, spans)

    def interval(self) -> tuple[Floats, Floats]:
        slack = _LOCAL_DATE_S * (self.span_s == DAY_S)
        return self.seconds - slack, self.seconds + self.span_s + slack


@dataclass(frozen=True, eq=False)
class Pairs:
    """Pairs of reports from two lists.

    Attributes
    ----------
    first, second : array of int
        The indices of each pair's reports in the two lists.
    time_s : array of float
        The second origin time minus the first, in seconds.
    distance_km : array of float
        The distance between the epicentres, in km.
    magnitude : array of float
        The second magnitude minus the first, as Mw; NaN if either is unknown.
    """

    first: Ints
    second: Ints
    time_s: Floats
    distance_km: Floats
    magnitude: Floats

    @classmethod
    def between(cls, first: Reports, second: Reports, first_rows: Ints, second_rows: Ints) -> "Pairs":
        km = chord_to_arc_km(np.linalg.norm(first.xyz_km[first_rows] - second.xyz_km[second_rows], axis=1))
        time_s = second.seconds[second_rows] - first.seconds[first_rows]
        return cls(first_rows, second_rows, time_s, km, second.size[second_rows] - first.size[first_rows])

    @classmethod
    def joined(cls, parts: Sequence["Pairs"]) -> "Pairs":
        none = [np.empty(0, dtype=np.int64)] * 2 + [np.empty(0)] * 3
        return cls(*map(np.concatenate, zip(none, *(vars(part).values() for part in parts), strict=True)))

    def __len__(self) -> int:
        return len(self.first)

    def take(self, which: Mask | Ints) -> "Pairs":
        return replace(self, **{name: values[which] for name, values in vars(self).items()})


def as_mw(bulletin: Bulletin) -> Floats:
    size, kinds = bulletin.magnitude.value.copy(), bulletin.magnitude.kinds
    for scale in Scale:
        size[kinds == scale] = Route.IBRAGIMOV_2024.convert(size[kinds == scale], scale, Scale.MW)
    return size


def withdrawn_events(bulletin: Bulletin) -> Mask:
    kinds, which = coded(bulletin.text("event_type"))
    return np.array([is_disowned(kind) for kind in kinds], dtype=bool)[which]


def candidates(first: Reports, second: Reports, tolerance: Tolerance, time_s: float | None = None) -> Pairs:
    """Find every pair within the tolerance. `time_s`, if given, replaces the tolerance in time."""
    blocks = []
    for first_rows, second_rows in _near_in_time(first, second, time_s or tolerance.time_s):
        pairs = Pairs.between(first, second, first_rows, second_rows)
        may_saturate = np.minimum(first.size[first_rows], second.size[second_rows]) >= _SATURATION_FROM_MW
        is_alike = ~(np.abs(pairs.magnitude) > tolerance.magnitude + 1e-9) | may_saturate
        blocks.append(pairs.take((pairs.distance_km <= tolerance.distance_km) & is_alike))
    return Pairs.joined(blocks)


def _near_in_time(first: Reports, second: Reports, time_s: float) -> Iterator[tuple[Ints, Ints]]:
    (starts, ends), (other_starts, other_ends) = first.interval(), second.interval()
    for span in np.unique(second.span_s):
        same_span = np.flatnonzero(second.span_s == span)
        same_span = same_span[np.argsort(other_starts[same_span], kind="stable")]
        low = np.searchsorted(other_ends[same_span], starts - time_s, side="left")
        counts = np.maximum(np.searchsorted(other_starts[same_span], ends + time_s, side="right") - low, 0)
        cuts = np.flatnonzero(np.diff(np.cumsum(counts) // _PAIRS_AT_ONCE)) + 1
        for block in np.split(np.arange(len(counts)), cuts):
            group, offset = ragged_range(counts[block])
            yield block[group], same_span[low[block][group] + offset]


def best_pairs(first: Reports, second: Reports, tolerance: Tolerance, by_id: Pairs, near: Pairs) -> tuple[Pairs, Mask]:
    """At most one partner for each event on either side, and which pairs are in doubt.

    The pairs `by_id` come first, then the closest of those `near`.
    """
    pairs = Pairs.joined([by_id, near])
    has_id = np.arange(len(pairs)) < len(by_id)
    uncertainty_s = first.span_s[pairs.first] + second.span_s[pairs.second]
    # Times agree far better than places and sizes do, so they weigh most. Exact ones come before vague ones.
    misfit = np.where(uncertainty_s > 0, 0.1 * np.log1p(uncertainty_s), 0) + 3 * np.abs(pairs.time_s) / (
        tolerance.time_s + uncertainty_s
    )
    misfit += pairs.distance_km / tolerance.distance_km
    misfit += np.nan_to_num(np.abs(pairs.magnitude) / tolerance.magnitude, nan=0.3)
    # A withdrawn duplicate must not take the partner of the valid report, which would then count twice.
    has_withdrawn = first.is_withdrawn[pairs.first] | second.is_withdrawn[pairs.second]
    order = np.lexsort((misfit, has_withdrawn, ~has_id))
    first_events, second_events = first.origins.event[pairs.first].tolist(), second.origins.event[pairs.second].tolist()
    of_first, of_second, doubtful = dict[int, int](), dict[int, int](), set[int]()
    for pair in order.tolist():
        rivals = {of_first.get(first_events[pair]), of_second.get(second_events[pair])}
        if rivals == {None}:
            of_first[first_events[pair]] = of_second[second_events[pair]] = pair
        elif len(rivals) > 1:
            doubtful.update(rival for rival in rivals if rival is not None and misfit[pair] < misfit[rival] + 0.15)
    chosen = np.array(list(of_first.values()), dtype=np.int64)
    is_doubtful = np.isin(chosen, list(doubtful)) | (uncertainty_s[chosen] >= DAY_S)
    return pairs.take(chosen), is_doubtful & ~has_id[chosen]
