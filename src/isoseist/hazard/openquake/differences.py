"""Notes on where OpenQuake gives another result for the same job."""

from collections.abc import Iterable, Mapping, Sequence

import shapely

from isoseist.core.errors import abridge
from isoseist.core.notes import Note, assumption, warning
from isoseist.sources.distributions import ContinuousDistribution
from isoseist.sources.source import AreaSource, FaultSource, Source, SpreadSource

# Nearer than this, averaging a source's depths and planes changes the ground motion itself.
_MIN_COLLAPSE_KM = 20.0


def source_notes(sources: Sequence[Source], bin_width: float) -> list[Note]:
    """Notes on the sources that OpenQuake reads differently."""
    notes = []
    if off_edge := _names(source for source in sources if _has_limit_off_edge(source, bin_width)):
        notes.append(assumption("job_limits_kept", sources=off_edge))
    if with_holes := _names(filter(_has_hole, sources)):
        notes.append(warning("job_holes_kept", sources=with_holes))
    if uneven := _names(s for s in sources if isinstance(s, FaultSource) and not s.surface.is_even):
        notes.append(warning("job_faults_uneven", sources=uneven))
    return notes


def minimum_magnitude_notes(sources: Sequence[Source], minimum: Mapping[str, float], bin_width: float) -> list[Note]:
    """OpenQuake finds its bins by repeated addition, so rounding decides the fate of a bin that lies at the minimum."""
    at_minimum = _names(
        source
        for source in sources
        if any(abs(m - minimum[source.region]) < 1e-9 for m in source.distribution.binned(bin_width).magnitudes[1:])
    )
    if not at_minimum:
        return []
    return [warning("job_minimum_on_bin", sources=at_minimum)]


def collapse_notes(sources: Sequence[Source], distances_km: Sequence[float]) -> list[Note]:
    """Warn of a pointsource_distance so short that it is a part of the model rather than an approximation."""
    if not distances_km or min(distances_km) >= _MIN_COLLAPSE_KM:
        return []
    if not any(isinstance(s, SpreadSource) and len(s.depths.km) * len(s.ruptures.planes) > 1 for s in sources):
        return []
    return [warning("job_ruptures_not_collapsed", km=min(distances_km))]


def _names(sources: Iterable[Source]) -> str:
    names = list(dict.fromkeys(f"'{source.name}'" for source in sources))
    return abridge(names)


def _has_limit_off_edge(source: Source, width: float) -> bool:
    distribution = source.distribution
    if not isinstance(distribution, ContinuousDistribution):
        return False
    return any(abs(limit / width - round(limit / width)) > 1e-6 for limit in (distribution.mmin, distribution.mmax))


def _has_hole(source: Source) -> bool:
    return isinstance(source, AreaSource) and any(part.interiors for part in shapely.get_parts(source.outline))
