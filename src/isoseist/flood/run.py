"""A study's floods, one for each failure."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from isoseist.core.arrays import Floats, Mask, floats
from isoseist.core.notes import Note, distinct
from isoseist.core.progress import Progress, no_progress
from isoseist.flood.breach import Breach, Failure, breach_of, failure_keys
from isoseist.flood.dammed import DammedWater
from isoseist.flood.envelope import Envelope
from isoseist.flood.fill_loop import lower_to_spill
from isoseist.flood.outcome import Balance, Outcome
from isoseist.flood.places import reached_places
from isoseist.flood.reservoir import Reservoir
from isoseist.flood.routing import History, follow
from isoseist.flood.run_notes import outcome_notes, study_notes
from isoseist.flood.sections import cross_section
from isoseist.flood.study import FloodStudy
from isoseist.flood.subgrid_notes import subgrid_notes
from isoseist.flood.terrain import Terrain
from isoseist.flood.tile_loops import G
from isoseist.flood.valley import SectionLine, section_lines, valley_floor

# The cells that the first wave crosses before the grid resolves it.
_STARTING_CELLS = 5


@dataclass(frozen=True, eq=False)
class Flood:
    """`floor` is the valley's, in cells. `is_water` marks what was water before the failure."""

    study: FloodStudy
    outcomes: Sequence[Outcome]
    floor: Floats
    is_water: Mask
    notes: tuple[Note, ...]


def run_flood(study: FloodStudy, *, threads: int | None = None, progress: Progress = no_progress) -> Flood:
    """Route the reservoir's water over the terrain, once for each failure of the study."""
    reservoir, bed_m = study.reservoir, study.terrain.bed_m
    depth_m = np.zeros(bed_m.shape) if study.sea_level_m is None else np.fmax(study.sea_level_m - bed_m, 0)
    depth_m[*reservoir.cells.T] = reservoir.depths_m
    is_water = depth_m > 0
    is_water[*reservoir.cells.T] = True
    floor = valley_floor(reservoir, is_water, study.open_edges)
    lines = section_lines(reservoir, floor, study.section_spacing_km)
    outcomes: list[Outcome] = []
    remarks: list[list[Note]] = []
    notes, keys = [*study.notes, *study_notes(study, len(lines))], failure_keys(study.failures)
    for number, (failure, key) in enumerate(zip(study.failures, keys, strict=True)):
        breach, own_notes = breach_of(failure, reservoir)
        stage = f"Flood {number + 1} of {len(keys)}: {failure.name or key}"
        progress(stage, 0)
        water = DammedWater(
            bed_m,
            depth_m,
            study.terrain.cell_m,
            manning=study.manning,
            open_edges=study.open_edges,
            wet_depth_m=study.wet_depth_m,
            threads=threads,
            crests_m=study.terrain.crests_m,
        )
        outcome = _outcome(water, study, lines, is_water, key, failure, breach, partial(progress, stage))
        outcomes.append(outcome)
        remarks.append([*own_notes, *outcome_notes(study, outcome), *subgrid_notes(study, outcome)])
    for outcome, own_notes in zip(outcomes, remarks, strict=True):
        notes += [note if _is_in_all(note, remarks) else note.about(outcome.name) for note in own_notes]
    return Flood(study, outcomes, floor, is_water, distinct(notes))


def _is_in_all(note: Note, remarks: Sequence[Sequence[Note]]) -> bool:
    return all(str(note) in map(str, own) for own in remarks)


def _outcome(
    water: DammedWater,
    study: FloodStudy,
    lines: Sequence[SectionLine],
    is_water: Mask,
    key: str,
    failure: Failure,
    breach: Breach | None,
    progress: Callable[[float], None],
) -> Outcome:
    reservoir, terrain, cell_m2 = study.reservoir, study.terrain, study.terrain.cell_m**2
    if breach:
        water.build(reservoir, breach)
    sea_m3 = float(water.depth_m.sum()) * cell_m2 - water.volume_in_m3(reservoir.cells)
    history = follow(
        water,
        reservoir,
        [line.faces for line in lines],
        duration_s=study.duration_min and 60 * study.duration_min,
        growth_s=breach.growth_s if breach else 0.0,
        wet_depth_m=study.wet_depth_m,
        progress=progress,
    )
    nothing = np.where(np.isfinite(terrain.bed_m), 0.0, np.nan)
    arrival_min = water.arrival_s / 60 + nothing
    arrival_min[*reservoir.cells.T] = np.nan
    is_reached = np.isfinite(arrival_min)
    envelope = Envelope(
        depth_m=np.where(is_reached | is_water, water.greatest_depth_m, nothing),
        speed_m_s=np.where(is_reached | is_water, water.greatest_speed_m_s, nothing),
        arrival_min=arrival_min,
        is_flooded=is_reached & ~is_water,
    )
    times_s, depth_m = floats(history.times_s), water.depth_m
    return Outcome(
        key=key,
        failure=failure,
        breach=breach,
        envelope=envelope,
        area_km2=float(envelope.is_flooded.sum()) * cell_m2 / 1e6,
        places=reached_places(study.places, terrain, envelope),
        sections=[
            cross_section(line, terrain, envelope, times_s, floats([passed[n] for passed in history.passed_m3]))
            for n, line in enumerate(lines)
        ],
        balance=Balance(
            initial_m3=reservoir.volume_m3,
            in_reservoir_m3=history.in_reservoir_m3[-1],
            below_dam_m3=float(depth_m.sum()) * cell_m2 - history.in_reservoir_m3[-1] - sea_m3,
            left_terrain_m3=water.outflow_m3,
            in_hollows_m3=_in_hollows_m3(terrain, depth_m, envelope.is_flooded),
        ),
        times_s=times_s,
        in_reservoir_m3=floats(history.in_reservoir_m3),
        left_terrain_m3=floats(history.outflow_m3),
        discharges_m3_s=_discharges_m3_s(history, reservoir, is_instant=breach is None),
        frames=history.frames,
        is_settled=history.is_settled,
        steps=water.steps,
    )


def _discharges_m3_s(history: History, reservoir: Reservoir, is_instant: bool) -> Floats:
    """While a wall of water is still sharper than the grid, the scheme passes up to 70 % more than the exact flow."""
    discharges_m3_s = floats(-np.diff(history.in_reservoir_m3) / np.diff(history.times_s))
    start_s = _STARTING_CELLS * reservoir.dam.terrain.cell_m / (G * reservoir.height_m) ** 0.5
    is_starting = is_instant & (floats(history.times_s[:-1]) < start_s)
    return np.where(is_starting, np.minimum(discharges_m3_s, reservoir.ritter_m3_s), discharges_m3_s)


def _in_hollows_m3(terrain: Terrain, depth_m: Floats, is_land: Mask) -> float:
    """What would stay on this land if the water now on it ran off."""
    draining = is_land & (depth_m > 0) & ~terrain.is_edge
    levels_m = terrain.bed_m + np.where(is_land & ~draining, 0, depth_m)
    lower_to_spill(levels_m, terrain.bed_m, np.argwhere(draining)[np.argsort(levels_m[draining])])
    return float((levels_m - terrain.bed_m)[draining].sum()) * terrain.cell_m**2
