"""Make the simulated intensity points of the example `macroseismic`: python tools/simulate_intensities.py"""

from pathlib import Path

import numpy as np
import shapely

from isoseist.attenuation import FixedRatio, IntensityField, LinearEquation
from isoseist.core.intensity import ROMAN
from isoseist.files.output.writers import write_csv, write_geojson

FOLDER = Path(__file__).parents[1] / "src" / "isoseist" / "examples" / "macroseismic"
# Each area's box, its true ν and c, azimuth and axis ratio. The last two are alike, and the first zone holds two areas.
AREAS = (
    ("West", (62.5, 39.0, 65.3, 42.0), 3.0, 2.6, 125, 1.6),
    ("West", (65.3, 39.0, 68.0, 42.0), 3.7, 3.1, 115, 1.6),
    ("North-East", (68.0, 40.3, 73.0, 42.5), 3.6, 3.1, 60, 1.8),
    ("South-East", (68.0, 37.5, 73.0, 40.3), 3.6, 3.1, 65, 1.8),
)
EVENTS_IN_AREA, POINTS, SIGMA_BETWEEN, SIGMA_WITHIN, LOWEST_REPORTED = 7, 80, 0.15, 0.4, 4


def as_typed(intensity):
    halves = int(np.rint(2 * intensity))
    return ROMAN[halves // 2] + (f"-{ROMAN[halves // 2 + 1]}" if halves % 2 else "")


def main():
    rng, events, points = np.random.default_rng(4), [], []
    for _, (west, south, east, north), nu, c, azimuth, ratio in AREAS:
        for _ in range(EVENTS_IN_AREA):
            name = f"S{len(events) + 1:02}"
            lon, lat = rng.uniform((west + 0.3, south + 0.3), (east - 0.3, north - 0.3)).round(2)
            ms, depth_km = round(rng.uniform(5.2, 7.2), 1), round(rng.uniform(10, 28))
            law = LinearEquation(name="true", coefficients={"m": 1.5, "lg_r": -nu, "constant": c})
            source = {"magnitude": ms, "depth_km": depth_km, "lon": lon, "lat": lat}
            field = IntensityField(law=law, ellipse=FixedRatio(ratio), azimuth_deg=rng.normal(azimuth, 8), **source)
            angle, km = rng.uniform(0, 2 * np.pi, POINTS), rng.uniform(2, 10 ** (0.16 * ms + 0.2), POINTS) ** 2
            places = np.round(field.plane.unproject(km[:, None] * np.column_stack([np.sin(angle), np.cos(angle)])), 3)
            intensity = field.at(*places) + rng.normal(0, SIGMA_BETWEEN) + rng.normal(0, SIGMA_WITHIN, POINTS)
            events.append([name, lon, lat, depth_km, ms])
            reported = intensity >= LOWEST_REPORTED - 0.25
            points += [
                [name, x, y, as_typed(i)] for x, y, i in zip(*places[:, reported], intensity[reported], strict=True)
            ]
    write_csv(FOLDER / "events.csv", ["event_id", "lon", "lat", "depth_km", "Ms"], events)
    write_csv(FOLDER / "points.csv", ["event_id", "lon", "lat", "intensity"], points)
    names = dict.fromkeys(area[0] for area in AREAS)
    outlines = (shapely.union_all([shapely.box(*area[1]) for area in AREAS if area[0] == name]) for name in names)
    write_geojson(
        FOLDER / "areas.geojson", [(outline, {"name": name}) for name, outline in zip(names, outlines, strict=True)]
    )


if __name__ == "__main__":
    main()
