"""What a flood assumes, and when it should not be trusted."""

import numpy as np
import shapely
from scipy import ndimage

from isoseist.core.errors import abridge
from isoseist.core.notes import Note, assumption, warning
from isoseist.flood.outcome import Outcome
from isoseist.flood.study import FloodStudy
from isoseist.flood.terrain import outside_of

_MIN_CELLS_ACROSS = 5
_LARGE_SHARE = 0.25
# An edge this many cells inside the terrain's convex hull is that of a gap in it.
_GAP_CELLS = 3


def study_notes(study: FloodStudy, sections: int) -> list[Note]:
    notes = [
        assumption("flood_model", cell_m=study.terrain.cell_m),
        assumption("flood_arrival", depth_m=study.wet_depth_m),
    ]
    if not study.open_edges:
        notes.append(assumption("flood_closed_edges"))
    if not sections:
        notes.append(warning("flood_no_sections"))
    return notes


def _is_held_back(study: FloodStudy, outcome: Outcome) -> bool:
    """Whether most of the water stays in the reservoir, although no high or narrow breach and no sea explains it."""
    balance, failure, discharges_m3_s = outcome.balance, outcome.failure, outcome.discharges_m3_s
    return bool(
        balance.in_reservoir_m3 > 2 * _LARGE_SHARE * balance.initial_m3
        and discharges_m3_s[-1] <= _LARGE_SHARE * discharges_m3_s.max()
        and (failure.bottom_m, failure.position_m) == (None, None)
        and (study.sea_level_m is None or study.sea_level_m <= study.reservoir.dam.foot_m)
    )


def _void_notes(study: FloodStudy, outcome: Outcome) -> list[Note]:
    """Warnings about the unfilled voids that the water has met."""
    terrain, notes = study.terrain, []
    is_ground, is_wet = np.isfinite(terrain.bed_m), outcome.envelope.depth_m > 0
    walls = ~is_ground & ~outside_of(is_ground)
    met = np.argwhere(walls & ndimage.binary_dilation(is_wet))
    if len(met):
        notes.append(warning("flood_meets_walls", place=terrain.describe(*met[len(met) // 2])))
    lost = np.argwhere(terrain.is_edge & outcome.envelope.is_flooded)
    if study.open_edges and len(lost):
        rim = shapely.boundary(shapely.convex_hull(shapely.multipoints(np.argwhere(terrain.is_edge))))
        distances = shapely.distance(rim, shapely.points(lost))
        if distances.max() > _GAP_CELLS:
            notes.append(warning("flood_falls_in_gap", place=terrain.describe(*lost[distances.argmax()])))
    return notes


def outcome_notes(study: FloodStudy, outcome: Outcome) -> list[Note]:
    balance, terrain, notes = outcome.balance, study.terrain, _void_notes(study, outcome)
    released_m3 = max(balance.initial_m3 - balance.in_reservoir_m3, 1e-9)
    if not outcome.is_settled:
        notes.append(warning("flood_still_spreading", minutes=float(outcome.times_s[-1] / 60)))
    elif _is_held_back(study, outcome):
        notes.append(warning("flood_not_emptied", share=balance.in_reservoir_m3 / balance.initial_m3))
    if balance.left_terrain_m3 > 1e-3 * released_m3:
        at_edge = np.where(terrain.is_edge & outcome.envelope.is_flooded, outcome.envelope.depth_m, 0)
        place = terrain.describe(*divmod(int(at_edge.argmax()), at_edge.shape[1]))
        notes.append(warning("flood_leaves_terrain", share=balance.left_terrain_m3 / released_m3, place=place))
    if balance.in_hollows_m3 > _LARGE_SHARE * released_m3:
        notes.append(warning("flood_ponds", share=balance.in_hollows_m3 / released_m3))
    if terrain.is_filled is not None:
        wet_voids = int((terrain.is_filled & (outcome.envelope.depth_m > 0)).sum())
        if wet_voids:
            notes.append(warning("flood_crosses_voids", count=wet_voids))
    outside = [result.place.name for result in outcome.places if result.status == "outside"]
    if outside:
        notes.append(warning("flood_places_outside", names=abridge(outside)))
    wet_sections = [section for section in outcome.sections if section.width_m > 0]
    widths = [section.width_m / terrain.cell_m for section in wet_sections]
    if widths and np.median(widths) < _MIN_CELLS_ACROSS:
        notes.append(warning("flood_coarse", cells=float(np.median(widths))))
    cut = [f"{wet.distance_km:g}" for wet in wet_sections if np.isnan(wet.left_bank_m + wet.right_bank_m)]
    if cut:
        notes.append(warning("flood_sections_cut", distances=abridge(cut)))
    return notes
