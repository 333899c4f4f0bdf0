"""What a solved plate says about itself."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from isoseist.core.errors import abridge
from isoseist.core.geodesy import EARTH_RADIUS_KM
from isoseist.core.notes import Note, assumption, warning
from isoseist.stress.crust import Meshed
from isoseist.stress.ground import Ground
from isoseist.stress.left_out import BUFFER_SHARE, FEWEST_SQUARES, Squares
from isoseist.stress.regime_notes import of_regimes
from isoseist.stress.study import StressStudy
from isoseist.stress.tectonic import Comparison, Observed, Tectonic

CONVENTION = assumption("stress_convention")
# Plates of the Earth feel a drag of a few MPa at most.
_MOST_DRAG_MPA = 5.0
_LEAST_THICKNESSES = 4


def with_names(*notes: Note) -> Iterator[Note]:
    return (note for note in notes if note.values["names"])


def of_plate(study: StressStudy, mesh: Meshed) -> Iterator[Note]:
    crust, ground = study.crust, study.crust.ground
    areas = np.array([shape.area for shape in crust.shapes])
    if (share := areas[-1] / ground.flat.area) > 0.001:
        is_gap = bool(crust.blocks) and "region" not in study.settings.get("plate", {})  # type: ignore[operator]
        kind = warning if is_gap else assumption
        yield kind(
            "stress_usual_rock",
            share=float(share),
            young=crust.rock.young_gpa,
            poisson=crust.rock.poisson,
            thickness=crust.rock.thickness_km,
        )
    names, whole = np.array([block.name for block in crust.blocks]), areas[:-1]
    own = np.array([ground.flattened(b.outline.intersection(ground.outline)).area for b in crust.blocks])
    is_absent = whole < 1e-6 * ground.flat.area
    yield from with_names(
        warning("stress_blocks_absent", names=abridge(names[is_absent].tolist())),
        assumption("stress_blocks_overlap", names=abridge(names[~is_absent & (whole < 0.99 * own)].tolist())),
        warning(
            "stress_blocks_narrow",
            names=abridge(names[~is_absent & (np.abs(mesh.areas_km2[:-1] - whole) > 0.1 * whole)].tolist()),
        ),
    )
    if ground.span_km < _LEAST_THICKNESSES * (
        thickness_km := areas @ [r.thickness_km for r in crust.rocks] / areas.sum()
    ):
        yield warning("stress_not_thin", span=ground.span_km, thickness=float(thickness_km))
    angle = ground.reach_km / EARTH_RADIUS_KM
    stretch = angle / math.sin(angle) - 1
    kind = warning if stretch > 0.015 else assumption
    yield kind("stress_flat", stretch=stretch)
    if (free := 1 - sum(edge.length_km for edge in study.edges) / ground.flat.length) > 0.005:
        yield assumption("stress_edges_free", share=free)


def of_tectonic(study: StressStudy, tectonic: Tectonic) -> Iterator[Note]:
    crust = study.crust
    if crust.relief or len({rock.elevation_m for rock in crust.rocks}) > 1:
        yield assumption("stress_isostasy", **vars(crust.isostasy))
    else:
        yield assumption("stress_no_relief")
    is_fitted = any(edge.kind == "fitted" for edge in study.edges)
    if (drag := tectonic.balancing_drag_mpa) > 0.005:
        kind = assumption if is_fitted and drag < _MOST_DRAG_MPA else warning
        yield kind("stress_unbalanced", drag=drag)
    yield assumption("stress_corners")
    if study.observed and tectonic.comparison:
        yield from _of_records(study.observed, tectonic.comparison)
        used = study.observed.records.take(study.observed.records.used)
        yield from of_regimes(crust.ground, tectonic.field, used, tectonic.comparison, is_fitted)
        if is_fitted:
            yield from _of_size(study.observed, tectonic.comparison)
            yield from _of_reach(crust.ground, tectonic.comparison.squares)


def _of_reach(ground: Ground, squares: Squares) -> Iterator[Note]:
    gaps_km, _ = KDTree(squares.xy).query(ground.spread_points())
    if len(gaps_km) and (share := float(np.mean(gaps_km > squares.size_km))) > 0.1:
        yield warning("stress_extrapolated", share=share, km=squares.size_km)


def _of_size(observed: Observed, comparison: Comparison) -> Iterator[Note]:
    yield warning("stress_size_assumed", difference=observed.difference_mpa, mean=comparison.mean_mpa)
    if comparison.rescaled_deg:
        yield assumption(
            "stress_size_matters",
            own=comparison.plate_deg,
            less=comparison.rescaled_deg[0],
            more=comparison.rescaled_deg[1],
        )


def _of_records(observed: Observed, comparison: Comparison) -> Iterator[Note]:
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
        yield warning("stress_untested", least=FEWEST_SQUARES, km=squares.size_km)
        return
    yield assumption("stress_squares", count=squares.count, km=squares.size_km, buffer=BUFFER_SHARE * squares.size_km)
    score = comparison.left_out.by_record
    values = {"plate": score.plate_deg, "uniform": score.uniform_deg}
    if score.winner == "uniform":
        yield warning("stress_uniform_wins", **values)
    elif not score.is_clear:
        yield warning("stress_gain_unclear", **values)
