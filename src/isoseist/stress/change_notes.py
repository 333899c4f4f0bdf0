"""The assumptions and warnings of a stress change by earthquakes."""

import math
import re
from collections.abc import Iterator, Sequence

import numpy as np
import shapely
from scipy.spatial import KDTree

from isoseist.core.errors import abridge
from isoseist.core.notes import Note, assumption, warning
from isoseist.stress.faults import FaultPieces
from isoseist.stress.mechanism import NodalPlane
from isoseist.stress.run_notes import with_names
from isoseist.stress.sources import SAME_MECHANISM_DEG, Sources
from isoseist.stress.study import StressStudy

_SAME_EVENT_KM, _SAME_EVENT_S = 100.0, 60.0


def change_notes(
    study: StressStudy, sources: Sources, receiver: NodalPlane, faults: FaultPieces | None
) -> Iterator[Note]:
    used = sources.used
    radii_km = [source.radius_km for source in used]
    yield assumption("stress_plate_source", least=min(radii_km), most=max(radii_km))
    yield assumption("stress_coulomb", friction=study.friction, **receiver._asdict())
    unused = [source.earthquake.name for source in study.sources if source.left_out not in ("", "small", "repeat")]
    if unused:
        yield warning("stress_sources_left_out", count=len(unused), names=abridge(unused, 5))
    to_edge = np.asarray(shapely.distance(sources.ground.flat.exterior, shapely.points(sources.xy)))
    yield assumption("stress_edge_shapes", km=float(to_edge.min()))
    shapes = [source.earthquake.mechanism.shape for source in used]

    def names(marks: Sequence[bool]) -> str:
        return abridge([source.earthquake.name for source, marked in zip(used, marks, strict=True) if marked], 5)

    is_at_edge = [km < 4 * source.near_km for source, km in zip(used, to_edge, strict=True)]
    repeated = [source.earthquake.name for source in study.sources if source.left_out == "repeat"]
    yield from with_names(
        warning("stress_dip_slip", names=names([np.abs(shape[2]).max() > 0.35 for shape in shapes])),
        warning("stress_sources_unfelt", names=names([source.acting_share < 0.5 for source in used])),
        warning("stress_sources_at_edge", names=names(is_at_edge)),
        warning("stress_sources_twice", names=names(_possible_duplicates(sources))),
        warning("stress_sources_repeated", names=abridge(repeated, 5)),
    )
    dips = study.faults.dip_deg[faults.fault] if study.faults and faults else np.empty(0)
    if receiver.dip_deg < 75 or abs(math.sin(math.radians(receiver.rake_deg))) > 0.35 or (dips < 75).any():
        yield warning("stress_dipping_faults")
    if faults is not None and not len(faults.fault):
        yield warning("stress_faults_outside")


def _possible_duplicates(sources: Sources) -> list[bool]:
    is_duplicate, tree = [False] * len(sources.used), KDTree(sources.xy)
    for first, second in tree.query_pairs(2):
        earlier, later = (sources.used[index].earthquake.mechanism for index in (first, second))
        is_duplicate[second] |= abs(earlier.mw - later.mw) < 0.05 and earlier.angle_to_deg(later) < SAME_MECHANISM_DEG
    # Two agencies' solutions of one earthquake may differ in everything but time.
    days, seconds = zip(*(_day_and_second(source.earthquake.time) for source in sources.used), strict=True)
    for first, second in tree.query_pairs(_SAME_EVENT_KM):
        is_duplicate[second] |= days[first] == days[second] and abs(seconds[first] - seconds[second]) <= _SAME_EVENT_S
    return is_duplicate


def _day_and_second(time: str) -> tuple[str, float]:
    """The date, and the second of that day. It is NaN without both a date and a clock time, for either may coincide."""
    parts = re.match(r"(.*\d{4}.*?)[ T]+(\d\d?):(\d\d)(?::(\d\d))?", time)
    if not parts:
        return "", math.nan
    return parts[1], 3600 * int(parts[2]) + 60 * int(parts[3]) + int(parts[4] or 0)
