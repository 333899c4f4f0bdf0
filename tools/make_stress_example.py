"""Remakes the simulated data of the stress example: python tools/make_stress_example.py"""

import tomllib
from pathlib import Path

import numpy as np
import shapely

from isoseist.files.output.writers import write_csv, write_geojson
from isoseist.stress import load_stress_study, run_stress
from isoseist.stress.directions import ERRORS_DEG

FOLDER = Path(__file__).parents[1] / "src" / "isoseist" / "examples" / "stress"
BLOCKS = {
    "Platform": ([(60, 45), (76, 45), (76, 43.5), (69, 42.5), (65, 39.5), (60, 39)], 90, 42),
    "Foreland": ([(60, 39), (65, 39.5), (68, 38), (68, 36), (60, 36)], 70, 38),
    "Ranges": ([(65, 39.5), (69, 42.5), (76, 43.5), (76, 36), (68, 36), (68, 38)], 55, 52),
    "Basin": ([(70.3, 40.2), (71.2, 41.1), (73, 40.9), (72.2, 40.2)], 100, 45),
}
FAULTS = {
    "Along the strike": ([(66.4, 41.5), (67.1, 41.15), (67.7, 40.85)], {"dip_deg": 85, "rake_deg": 180}),
    "Alongside": ([(68.2, 41.5), (68.9, 41.1), (69.5, 40.85)], {"sense": "right-lateral"}),
    "Across": ([(66.9, 39.3), (67.3, 39.8), (67.5, 40.2)], {"sense": "left-lateral"}),
    "Range front": ([(69.6, 39.4), (70.4, 39.6), (71.2, 39.65)], {"sense": "thrust"}),
    "Basin edge": ([(70.0, 40.5), (70.6, 41.1), (71.3, 41.3)], {"dip_deg": 50, "rake_deg": 70}),
}
FORCES = [
    {"line": [[60, 36], [68, 36]], "push_mpa": 20},
    {"line": [[68, 36], [76, 36]], "push_mpa": 50, "shear_mpa": 10},
    {"side": "east", "push_mpa": 15, "shear_mpa": 10},
]


def main():
    blocks = [
        (shapely.Polygon(corners), {"name": name, "young_gpa": young, "poisson": 0.25, "thickness_km": thickness})
        for name, (corners, young, thickness) in BLOCKS.items()
    ]
    write_geojson(FOLDER / "blocks.geojson", blocks)
    faults = [(shapely.LineString(line), {"name": name, **own}) for name, (line, own) in FAULTS.items()]
    write_geojson(FOLDER / "faults.geojson", faults)
    lon, lat = (axis.ravel() for axis in np.meshgrid(range(59, 78), range(35, 47)))
    heights = 200 + 3500 * np.exp(-(((lon - 73) / 4) ** 2) - ((lat - 38) / 2) ** 2)
    heights += 2200 * np.exp(-(((lon - 74) / 3) ** 2) - ((lat - 42) / 1.2) ** 2)
    write_csv(FOLDER / "relief.csv", ("lon", "lat", "elevation_m"), zip(lon, lat, heights.round(-1), strict=True))

    study = tomllib.loads((FOLDER / "stress.toml").read_text(encoding="utf-8"))
    files = {name: {"file": FOLDER / study[name]["file"]} for name in ("blocks", "relief")}
    truth = run_stress(load_stress_study({"plate": study["plate"], "edges": study["edges"][:2] + FORCES, **files}))
    random = np.random.default_rng(1)
    lon, lat = random.uniform(61, 75.5, 120).round(2), random.uniform(36.5, 44, 120).round(2)
    qualities = random.choice(list(ERRORS_DEG), len(lon), p=[0.1, 0.2, 0.6, 0.1])
    stress = truth.tectonic.field.at(lon, lat)
    azimuths = (stress.shmax_azimuth_deg + random.normal(0, [0.6 * ERRORS_DEG[one] for one in qualities])).round() % 180
    write_csv(
        FOLDER / "directions.csv", ("lon", "lat", "azi", "quality"), zip(lon, lat, azimuths, qualities, strict=True)
    )


if __name__ == "__main__":
    main()
