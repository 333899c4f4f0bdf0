"""What the change of stress by earthquakes says about itself."""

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


def of_change(study: StressStudy, sources: Sources, receiver: NodalPlane, faults: FaultPieces | None) -> Iterator[Note]:
    used = sources.used
    yield assumption(
        "stress_plate_source", least=min(one.radius_km for one in used), most=max(one.radius_km for one in used)
    )
    yield assumption("stress_coulomb", friction=study.friction, **receiver._asdict())
    if unused := [one.earthquake.name for one in study.sources if one.left_out not in ("", "small", "repeat")]:
        yield warning("stress_sources_left_out", count=len(unused), names=abridge(unused, 5))
    to_edge = np.asarray(shapely.distance(sources.ground.flat.exterior, shapely.points(sources.xy)))
    yield assumption("stress_edge_shapes", km=float(to_edge.min()))
    shapes = [one.earthquake.mechanism.shape for one in used]

    def names(marks: Sequence[bool]) -> str:
        return abridge([one.earthquake.name for one, marked in zip(used, marks, strict=True) if marked], 5)

    yield from with_names(
        warning("stress_dip_slip", names=names([np.abs(shape[2]).max() > 0.35 for shape in shapes])),
        warning("stress_sources_unfelt", names=names([one.acting_share < 0.5 for one in used])),
        warning(
            "stress_sources_at_edge", names=names([km < 4 * one.near_km for one, km in zip(used, to_edge, strict=True)])
        ),
        warning("stress_sources_twice", names=names(_lookalikes(sources))),
        warning(
            "stress_sources_repeated",
            names=abridge([one.earthquake.name for one in study.sources if one.left_out == "repeat"], 5),
        ),
    )
    dips = study.faults.dip_deg[faults.fault] if study.faults and faults else np.empty(0)
    if receiver.dip_deg < 75 or abs(math.sin(math.radians(receiver.rake_deg))) > 0.35 or (dips < 75).any():
        yield warning("stress_dipping_faults")
    if faults is not None and not len(faults.fault):
        yield warning("stress_faults_outside")


def _lookalikes(sources: Sources) -> list[bool]:
    marks, places = [False] * len(sources.used), KDTree(sources.xy)
    for first, second in places.query_pairs(2):
        one, other = (sources.used[index].earthquake.mechanism for index in (first, second))
        marks[second] |= abs(one.mw - other.mw) < 0.05 and one.angle_to_deg(other) < SAME_MECHANISM_DEG
    # Two agencies' solutions of one earthquake.
    days, seconds = zip(*(_day_and_second(one.earthquake.time) for one in sources.used), strict=True)
    for first, second in places.query_pairs(_SAME_EVENT_KM):
        marks[second] |= days[first] == days[second] and abs(seconds[first] - seconds[second]) <= _SAME_EVENT_S
    return marks


def _day_and_second(time: str) -> tuple[str, float]:
    """NaN for a date alone or a clock alone, which are shared by chance."""
    if not (parts := re.match(r"(.*\d{4}.*?)[ T]+(\d\d?):(\d\d)(?::(\d\d))?", time)):
        return "", math.nan
    return parts[1], 3600 * int(parts[2]) + 60 * int(parts[3]) + int(parts[4] or 0)
