"""A study's floods, one for each failure."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from isoseist.core.arrays import Floats, Mask, floats
from isoseist.core.messages import message
from isoseist.core.notes import Note, distinct
from isoseist.core.progress import Progress, no_progress
from isoseist.flood.breach import Breach, Failure, breach_of, failure_keys
from isoseist.flood.dammed import DammedWater
from isoseist.flood.envelope import Envelope
from isoseist.flood.fill_loop import lower_to_spill
from isoseist.flood.outcome import Balance, Outcome
from isoseist.flood.places import reached_places
from isoseist.flood.reservoir import Reservoir
from isoseist.flood.routing import History, route
from isoseist.flood.run_notes import outcome_notes, study_notes
from isoseist.flood.sections import cross_section
from isoseist.flood.study import FloodStudy
from isoseist.flood.subgrid_notes import subgrid_notes
from isoseist.flood.terrain import Terrain
from isoseist.flood.tile_loops import G
from isoseist.flood.valley import SectionLine, section_lines, valley_floor

# The first wave crosses this many cells before the grid resolves it.
_STARTING_CELLS = 5


@dataclass(frozen=True, eq=False)
class Flood:
    """The results of a dam-break study, as `run_flood` gives them.

    Attributes
    ----------
    study : FloodStudy
        The study.
    outcomes : sequence of Outcome
        The flood of each failure, in the study's order.
    floor : ndarray
        The (column, row) of the valley's floor (the thalweg), from the dam downstream.
    is_water : ndarray of bool
        The cells that were under water before the failure.
    notes : tuple of Note
        The assumptions and warnings.
    """

    study: FloodStudy
    outcomes: Sequence[Outcome]
    floor: Floats
    is_water: Mask
    notes: tuple[Note, ...]


def run_flood(study: FloodStudy, *, threads: int | None = None, progress: Progress = no_progress) -> Flood:
    """Route the reservoir's water over the terrain, once for each failure of the study.

    The two-dimensional shallow-water equations are solved by finite volumes; see `ShallowWater`.

    Parameters
    ----------
    study : FloodStudy
        A study from `load_flood_study`.
    threads : int, optional
        The number of threads; all cores by default. It does not change the results.
    progress : callable, optional
        Called with the name of a stage and the share of it that is done.

    Returns
    -------
    Flood
        The maximum depths and speeds, arrival times, hydrographs and results at places, for each failure.

    Examples
    --------
    >>> from importlib.resources import files
    >>> from isoseist.flood import load_flood_study
    >>> changes = {"failures": [{"kind": "instant"}], "run": {"duration_min": 0.5}}
    >>> study = load_flood_study(files("isoseist.examples") / "flood" / "flood.toml", changes)
    >>> (outcome,) = run_flood(study).outcomes
    >>> outcome.area_km2 > 0, abs(outcome.balance.error) < 1e-9
    (True, True)
    """
    reservoir, bed_m = study.reservoir, study.terrain.bed_m
    depth_m = np.zeros(bed_m.shape) if study.sea_level_m is None else np.fmax(study.sea_level_m - bed_m, 0)
    depth_m[*reservoir.cells.T] = reservoir.depths_m
    is_water = depth_m > 0
    is_water[*reservoir.cells.T] = True
    floor = valley_floor(reservoir, is_water, study.open_edges)
    lines = section_lines(reservoir, floor, study.section_spacing_km)
    outcomes: list[Outcome] = []
    notes_by_outcome: list[list[Note]] = []
    notes, keys = [*study.notes, *study_notes(study, len(lines))], failure_keys(study.failures)
    for number, (failure, key) in enumerate(zip(study.failures, keys, strict=True)):
        breach, failure_notes = breach_of(failure, reservoir)
        stage = message("flood_stage_routing", number=number + 1, count=len(keys), name=failure.name or key)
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
        notes_by_outcome.append([*failure_notes, *outcome_notes(study, outcome), *subgrid_notes(study, outcome)])
    for outcome, failure_notes in zip(outcomes, notes_by_outcome, strict=True):
        notes += [note if _is_in_all(note, notes_by_outcome) else note.about(outcome.name) for note in failure_notes]
    return Flood(study, outcomes, floor, is_water, distinct(notes))


def _is_in_all(note: Note, notes_by_outcome: Sequence[Sequence[Note]]) -> bool:
    return all(str(note) in map(str, notes) for notes in notes_by_outcome)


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
    history = route(
        water,
        reservoir,
        [line.faces for line in lines],
        duration_s=study.duration_min and 60 * study.duration_min,
        growth_s=breach.growth_s if breach else 0.0,
        wet_depth_m=study.wet_depth_m,
        progress=progress,
    )
    dry = np.where(np.isfinite(terrain.bed_m), 0.0, np.nan)
    arrival_min = water.arrival_s / 60 + dry
    arrival_min[*reservoir.cells.T] = np.nan
    is_reached = np.isfinite(arrival_min)
    envelope = Envelope(
        depth_m=np.where(is_reached | is_water, water.greatest_depth_m, dry),
        speed_m_s=np.where(is_reached | is_water, water.greatest_speed_m_s, dry),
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
            cross_section(line, terrain, envelope, times_s, floats([passed[index] for passed in history.passed_m3]))
            for index, line in enumerate(lines)
        ],
        balance=Balance(
            initial_m3=reservoir.volume_m3,
            in_reservoir_m3=history.in_reservoir_m3[-1],
            below_dam_m3=float(depth_m.sum()) * cell_m2 - history.in_reservoir_m3[-1] - sea_m3,
            left_terrain_m3=water.outflow_m3,
            in_hollows_m3=_ponded_volume_m3(terrain, depth_m, envelope.is_flooded),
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
    """The outflow. It is capped at Ritter's at first, while the scheme passes up to 70 % more than the exact flow."""
    discharges_m3_s = floats(-np.diff(history.in_reservoir_m3) / np.diff(history.times_s))
    start_s = _STARTING_CELLS * reservoir.dam.terrain.cell_m / (G * reservoir.height_m) ** 0.5
    is_starting = is_instant & (floats(history.times_s[:-1]) < start_s)
    return np.where(is_starting, np.minimum(discharges_m3_s, reservoir.ritter_m3_s), discharges_m3_s)


def _ponded_volume_m3(terrain: Terrain, depth_m: Floats, is_land: Mask) -> float:
    """The volume that would stay in depressions if the water now on this land ran off."""
    draining = is_land & (depth_m > 0) & ~terrain.is_edge
    levels_m = terrain.bed_m + np.where(is_land & ~draining, 0, depth_m)
    lower_to_spill(levels_m, terrain.bed_m, np.argwhere(draining)[np.argsort(levels_m[draining])])
    return float((levels_m - terrain.bed_m)[draining].sum()) * terrain.cell_m**2
