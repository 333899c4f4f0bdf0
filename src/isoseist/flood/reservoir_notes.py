"""What was assumed of a reservoir, and when its terrain should not be trusted."""

import numpy as np

from isoseist.core.notes import Note, assumption, warning
from isoseist.flood.reservoir import Reservoir

_FLAT_SHARE, _DEEP_SHARE = 0.4, 0.1


def reservoir_notes(reservoir: Reservoir, has_level_and_volume: bool, is_side_sure: bool) -> list[Note]:
    dam, terrain, depths_m, notes = reservoir.dam, reservoir.dam.terrain, reservoir.depths_m, []
    if dam.extension:
        notes.append(assumption("flood_dam_extended", length_m=dam.extension * terrain.cell_m))
    if dam.is_ring and not is_side_sure:
        notes.append(warning("flood_ring"))
    elif not is_side_sure:
        notes.append(
            assumption("flood_side_guessed", place=terrain.describe(*reservoir.cells[len(reservoir.cells) // 2]))
        )
    is_reservoir = np.zeros(terrain.bed_m.shape, dtype=bool)
    is_reservoir[*reservoir.cells.T] = True
    unconnected_m = (reservoir.level_m - dam.sills_m) * ~is_reservoir[*dam.faces.left.T]
    if unconnected_m.max() > _DEEP_SHARE * reservoir.height_m:
        place = terrain.describe(*dam.faces.left[unconnected_m.argmax()])
        notes.append(warning("flood_second_arm", depth_m=float(unconnected_m.max()), place=place))
    at_edge_m = depths_m * terrain.is_edge[*reservoir.cells.T]
    if at_edge_m.max() > _DEEP_SHARE * depths_m.max() and not has_level_and_volume:
        place = terrain.describe(*reservoir.cells[at_edge_m.argmax()])
        notes.append(warning("flood_reservoir_cut", depth_m=float(at_edge_m.max()), place=place))
    flat_m, counts = np.unique((reservoir.level_m - depths_m).round(2), return_counts=True)
    if counts.max() > max(_FLAT_SHARE * len(depths_m), 20) and not has_level_and_volume:
        notes.append(
            warning("flood_flat_bed", share=float(counts.max() / len(depths_m)), level_m=float(flat_m[counts.argmax()]))
        )
    return notes
