"""Who is flooded on a coarsened terrain with thin dikes, against the same run on the terrain's own pixels."""

import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

from isoseist.files.output.writers import write_pixels
from isoseist.flood import load_flood_study, run_flood
from isoseist.flood.subgrid_notes import doubtful_places

from verification.tables import table

TRIALS, CELLS_M = 30, (20, 40, 70)
# The warnings were designed on the valleys of lower seeds.
FIRST_SEED = 100


def _write_valley(folder, random):
    """A plain of 10 m pixels with three ring dikes 1 to 6 m high, some with a gap. Gives each ring a place, and adds
    five anywhere.
    """
    y, x = 10 * (np.mgrid[:80, :180] + 0.5)
    bed_m = 600 - 0.004 * x + 0.2 * np.maximum(np.abs(y - 400) - 300, 0)
    places = list(random.uniform((600, 60), (1700, 740), (5, 2)))
    for east_m in (800, 1180, 1560):
        middle, angle = random.uniform((east_m - 20, 280), (east_m + 20, 520)), random.uniform(0, 2 * np.pi)
        along = (x - middle[0]) * np.cos(angle) + (y - middle[1]) * np.sin(angle)
        across = (y - middle[1]) * np.cos(angle) - (x - middle[0]) * np.sin(angle)
        is_dike = np.abs(np.maximum(np.abs(along), np.abs(across)) - 110) <= random.uniform(5, 12)
        if random.random() < 0.3:
            is_dike &= ~((along > 0) & (np.abs(across) < 10))
        bed_m += random.uniform(1, 6) * is_dike
        places.append(middle + random.uniform(-60, 60, 2))
    write_pixels(folder / "valley.tif", bed_m, "EPSG:32642", (10, 0, 500_000, 0, -10, 4_500_000), {})
    rows = [f"P{number},{500_000 + east},{4_500_000 - south},0" for number, (east, south) in enumerate(places)]
    (folder / "places.csv").write_text("\n".join(["name,x,y,radius_m", *rows]), encoding="utf-8")


def _statuses(folder, cell_m):
    """Each place's status, and the names of those that a warning doubts."""
    tables = {
        "terrain": {"cell_m": cell_m},
        "dam": {"line": [[500_450, 4_500_000], [500_450, 4_499_200]]},
        "reservoir": {"level_m": 605, "point": [500_300, 4_499_600]},
        "failures": [{"kind": "instant"}],
        "places": {"file": "places.csv"},
        "run": {"duration_min": 15},
    }
    study = load_flood_study(folder / "valley.tif", tables)
    (outcome,) = run_flood(study, threads=1).outcomes
    dry, reached = doubtful_places(study, outcome)
    return {one.place.name: one.status for one in outcome.places}, {*dry, *reached}


def dike_table(_):
    counts = {cell_m: Counter() for cell_m in CELLS_M}
    for seed in range(FIRST_SEED, FIRST_SEED + TRIALS):
        with tempfile.TemporaryDirectory() as name:
            _write_valley(Path(name), np.random.default_rng(seed))
            right, _ = _statuses(Path(name), 10)
            for cell_m, own in counts.items():
                found, doubted = _statuses(Path(name), cell_m)
                own.update((found[place] == right[place], place in doubted) for place in right)
    kinds = ((True, False), (True, True), (False, True), (False, False))
    rows = [(cell_m, *(own[kind] for kind in kinds)) for cell_m, own in counts.items()]
    return table(
        ("Cell, m", "The same", "The same, with a warning", "Changed, with a warning", "Changed silently"), rows
    )
