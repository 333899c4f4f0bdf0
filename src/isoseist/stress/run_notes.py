"""The assumptions and warnings of a solved plate."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from isoseist.core.errors import abridge
from isoseist.core.geodesy import EARTH_RADIUS_KM
from isoseist.core.notes import Note, assumption, warning
from isoseist.stress.cross_validation import BUFFER_SHARE, MIN_SQUARES, Squares
from isoseist.stress.crust import Meshed
from isoseist.stress.ground import Ground
from isoseist.stress.regime_notes import regime_notes
from isoseist.stress.study import StressStudy
from isoseist.stress.tectonic import Comparison, Observed, Tectonic

CONVENTION = assumption("stress_convention")
# The basal drag on the Earth's plates is a few MPa at most.
_MAX_DRAG_MPA = 5.0
_MIN_SPAN_IN_THICKNESSES = 4


def with_names(*notes: Note) -> Iterator[Note]:
    """Those notes that have something to name."""
    return (note for note in notes if note.values["names"])


def plate_notes(study: StressStudy, mesh: Meshed) -> Iterator[Note]:
    crust, ground = study.crust, study.crust.ground
    areas = np.array([shape.area for shape in crust.shapes])
    share = areas[-1] / ground.flat.area
    if share > 0.001:
        is_gap = bool(crust.blocks) and "region" not in study.settings.get("plate", {})  # type: ignore[operator]
        kind = warning if is_gap else assumption
        yield kind(
            "stress_usual_rock",
            share=float(share),
            young=crust.rock.young_gpa,
            poisson=crust.rock.poisson,
            thickness=crust.rock.thickness_km,
        )
    names, effective_km2 = np.array([block.name for block in crust.blocks]), areas[:-1]
    drawn_km2 = np.array([ground.flattened(block.outline.intersection(ground.outline)).area for block in crust.blocks])
    is_absent = effective_km2 < 1e-6 * ground.flat.area
    is_overlapped = ~is_absent & (effective_km2 < 0.99 * drawn_km2)
    is_narrow = ~is_absent & (np.abs(mesh.areas_km2[:-1] - effective_km2) > 0.1 * effective_km2)
    yield from with_names(
        warning("stress_blocks_absent", names=abridge(names[is_absent].tolist())),
        assumption("stress_blocks_overlap", names=abridge(names[is_overlapped].tolist())),
        warning("stress_blocks_narrow", names=abridge(names[is_narrow].tolist())),
    )
    thickness_km = areas @ [rock.thickness_km for rock in crust.rocks] / areas.sum()
    if ground.span_km < _MIN_SPAN_IN_THICKNESSES * thickness_km:
        yield warning("stress_not_thin", span=ground.span_km, thickness=float(thickness_km))
    angle = ground.reach_km / EARTH_RADIUS_KM
    stretch = angle / math.sin(angle) - 1
    kind = warning if stretch > 0.015 else assumption
    yield kind("stress_flat", stretch=stretch)
    free_share = 1 - sum(edge.length_km for edge in study.edges) / ground.flat.length
    if free_share > 0.005:
        yield assumption("stress_edges_free", share=free_share)


def tectonic_notes(study: StressStudy, tectonic: Tectonic) -> Iterator[Note]:
    crust = study.crust
    if crust.relief or len({rock.elevation_m for rock in crust.rocks}) > 1:
        yield assumption("stress_isostasy", **vars(crust.isostasy))
    else:
        yield assumption("stress_no_relief")
    is_fitted = any(edge.kind == "fitted" for edge in study.edges)
    drag = tectonic.balancing_drag_mpa
    if drag > 0.005:
        kind = assumption if is_fitted and drag < _MAX_DRAG_MPA else warning
        yield kind("stress_unbalanced", drag=drag)
    yield assumption("stress_corners")
    if study.observed and tectonic.comparison:
        yield from _record_notes(study.observed, tectonic.comparison)
        used = study.observed.records.take(study.observed.records.used)
        yield from regime_notes(crust.ground, tectonic.field, used, tectonic.comparison, is_fitted)
        if is_fitted:
            yield from _scale_notes(study.observed, tectonic.comparison)
            yield from _extrapolation_notes(crust.ground, tectonic.comparison.squares)


def _extrapolation_notes(ground: Ground, squares: Squares) -> Iterator[Note]:
    gaps_km, _ = KDTree(squares.xy).query(ground.spread_points())
    share = np.count_nonzero(gaps_km > squares.size_km) / max(len(gaps_km), 1)
    if share > 0.1:
        yield warning("stress_extrapolated", share=share, km=squares.size_km)


def _scale_notes(observed: Observed, comparison: Comparison) -> Iterator[Note]:
    yield warning("stress_size_assumed", difference=observed.difference_mpa, mean=comparison.mean_mpa)
    if comparison.rescaled_deg:
        less, more = comparison.rescaled_deg
        yield assumption("stress_size_matters", own=comparison.plate_deg, less=less, more=more)


def _record_notes(observed: Observed, comparison: Comparison) -> Iterator[Note]:
    records, squares = observed.records, comparison.squares
    reasons = Counter(records.left_out.tolist())
    yield assumption(
        "stress_records_used",
        used=int(records.used.sum()),
        count=len(records.used),
        lacking=reasons["no_azimuth"] + reasons["no_position"],
        poor=reasons["quality"],
        outside=reasons["outside"],
        below=reasons["below"],
    )
    if comparison.left_out is None:
        yield warning("stress_untested", least=MIN_SQUARES, km=squares.size_km)
        return
    yield assumption("stress_squares", count=squares.count, km=squares.size_km, buffer=BUFFER_SHARE * squares.size_km)
    score = comparison.left_out.by_record
    values = {"plate": score.plate_deg, "uniform": score.uniform_deg}
    if score.winner == "uniform":
        yield warning("stress_uniform_wins", **values)
    elif not score.is_clear:
        yield warning("stress_gain_unclear", **values)
