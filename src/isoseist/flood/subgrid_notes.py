"""The barriers that a resampled terrain keeps, and the places whose status its cells are too coarse to decide."""

import numpy as np
from scipy import ndimage

from isoseist.core.arrays import Floats, Mask
from isoseist.core.errors import abridge
from isoseist.core.notes import Note, assumption, warning
from isoseist.flood.fill_loop import filled
from isoseist.flood.outcome import Outcome
from isoseist.flood.places import cells_of_place
from isoseist.flood.study import FloodStudy
from isoseist.flood.subgrid import NOTABLE_CREST_M, Subgrid, cells_beside, higher_side
from isoseist.flood.subgrid_loops import spread_levels
from isoseist.flood.terrain import Terrain

# The level at a barrier is taken as uncertain by this share of the depth: coarse cells smooth the wave's run-up.
_UNCERTAIN_SHARE = 0.25
# Less water than this behind a barrier may be due to the cells, which widen its gaps and lengthen its crest.
_SHALLOW_M = 0.5
_MAX_NAMED = 30


def doubtful_places(study: FloodStudy, outcome: Outcome) -> tuple[list[str], list[str]]:
    """The names of the dry places that smaller cells may flood, and of the reached ones that they may leave dry."""
    terrain, envelope = study.terrain, outcome.envelope
    if terrain.subgrid is None or not study.places:
        return [], []
    levels_m = np.where(envelope.depth_m > 0, terrain.bed_m + envelope.depth_m, -np.inf)
    may_be_wet = _may_be_wet(study, terrain.subgrid, envelope.depth_m, levels_m)
    may_be_dry = _may_be_dry(study, terrain.subgrid, envelope.depth_m, levels_m)
    dry, reached = [], []
    for result in outcome.places:
        cells = tuple(cells_of_place(result.place, terrain).T[::-1])
        is_flooded = envelope.is_flooded[cells]
        if result.status == "dry" and may_be_wet[cells].any():
            dry.append(result.place.name)
        elif result.status == "reached" and is_flooded.any() and may_be_dry[cells][is_flooded].all():
            reached.append(result.place.name)
    return dry, reached


def subgrid_notes(study: FloodStudy, outcome: Outcome) -> list[Note]:
    """The notes on barriers and doubtful places. A terrain that was not resampled has none."""
    terrain = study.terrain
    if terrain.subgrid is None:
        return []
    notes = _barrier_notes(terrain, terrain.subgrid, outcome.envelope.is_flooded)
    dry, reached = doubtful_places(study, outcome)
    if dry:
        notes.append(warning("flood_may_be_reached", cell_m=terrain.cell_m, names=abridge(dry, _MAX_NAMED)))
    if reached:
        notes.append(warning("flood_may_be_dry", cell_m=terrain.cell_m, names=abridge(reached, _MAX_NAMED)))
    return notes


def _barrier_notes(terrain: Terrain, subgrid: Subgrid, is_flooded: Mask) -> list[Note]:
    heights_m = subgrid.crests_m - higher_side(terrain.bed_m)
    is_met = (heights_m > NOTABLE_CREST_M) & (higher_side(is_flooded.astype(float)) > 0)
    if not is_met.any():
        return []
    _, row, column = np.argwhere(is_met)[heights_m[is_met].argmax()]
    note = assumption("flood_crests_kept", place=terrain.describe(row, column))
    return [note]


def _may_be_wet(study: FloodStudy, subgrid: Subgrid, depth_m: Floats, levels_m: Floats) -> Mask:
    """Dry cells with ground that the flood's level would reach on the source's pixels."""
    is_wet = np.isfinite(levels_m)
    is_at_barrier = _is_at_barrier(study, subgrid)
    reach_m = levels_m - study.wet_depth_m
    # Beside the flood its own level holds, or a level from upstream would run down along the banks.
    beside_m = ndimage.maximum_filter(reach_m, size=3)
    raised_m = reach_m + np.where(is_wet & is_at_barrier, _UNCERTAIN_SHARE * depth_m, 0)
    ceilings_m = np.where(np.isfinite(beside_m), beside_m, np.inf)
    ceilings_m[is_at_barrier] = np.maximum(ceilings_m, ndimage.maximum_filter(raised_m, size=3))[is_at_barrier]
    ceilings_m[is_wet | np.isnan(study.terrain.bed_m)] = -np.inf
    # Water that stands above an open face, and has not crossed it, was held by time or friction, not by the grid.
    spills_m = subgrid.spills_m.astype(float)
    is_open = np.maximum(higher_side(study.terrain.bed_m), subgrid.crests_m) < higher_side(levels_m)
    spills_m[is_open] = np.inf
    raised_m[*study.reservoir.cells.T] = -np.inf
    shore = np.argwhere(np.isfinite(raised_m) & ndimage.binary_dilation(~is_wet))
    if len(shore):
        spread_levels(raised_m, ceilings_m, spills_m, shore)
    is_at_edge = (subgrid.lowest_m < beside_m) & (subgrid.highest_m > beside_m) & ~_is_by_reservoir(study)
    return np.asarray(~is_wet & ((raised_m > subgrid.lowest_m) | is_at_edge))


def _is_by_reservoir(study: FloodStudy) -> Mask:
    is_reservoir = np.zeros(study.terrain.bed_m.shape, dtype=bool)
    is_reservoir[*study.reservoir.cells.T] = True
    return np.asarray(ndimage.binary_dilation(is_reservoir, np.ones((3, 3))))


def _may_be_dry(study: FloodStudy, subgrid: Subgrid, depth_m: Floats, levels_m: Floats) -> Mask:
    """Wet cells that hold ground above the water, or whose water has only just got past a barrier."""
    is_wet, all_faces = np.isfinite(levels_m), np.ones(subgrid.crests_m.shape, dtype=bool)
    is_well_covered = subgrid.crests_m <= higher_side(levels_m - _UNCERTAIN_SHARE * np.nan_to_num(depth_m))
    is_over_crest = ~_joined_to_reservoir(study, is_wet, is_well_covered)
    is_behind_barrier = ~_joined_to_reservoir(study, is_wet & ~_is_at_barrier(study, subgrid), all_faces)
    is_doubtful = is_over_crest | (is_behind_barrier & (depth_m < _SHALLOW_M))
    return np.asarray((is_doubtful & _joined_to_reservoir(study, is_wet, all_faces)) | (subgrid.highest_m > levels_m))


def _joined_to_reservoir(study: FloodStudy, cells: Mask, faces: Mask) -> Mask:
    """The cells that are connected to the reservoir through the marked cells and faces."""
    row, column = study.reservoir.cells[0].tolist()
    is_joined = np.zeros(cells.shape, dtype=bool)
    is_joined[*filled(np.where(cells, 0.0, 1.0), faces, row, column, 0.0)[:, :2].T] = True
    return is_joined


def _is_at_barrier(study: FloodStudy, subgrid: Subgrid) -> Mask:
    """The cells beside a notable crest, and their neighbours, which take in the gaps between crests."""
    is_notable = subgrid.crests_m > higher_side(study.terrain.bed_m) + NOTABLE_CREST_M
    return np.asarray(ndimage.binary_dilation(cells_beside(is_notable)))
