"""Write the simulated catalogue, levels and outline of the example `reservoir`.

python -m tools.make_reservoir_example
"""

from pathlib import Path

import numpy as np
import shapely

from isoseist.core.geodesy import TangentPlane
from isoseist.files.output.writers import write_geojson
from isoseist.monitoring.reservoir.water import daily
from isoseist.monitoring.series import Series

from verification import reservoir_events as simulate

FOLDER = Path(__file__).parents[1] / "src" / "isoseist" / "examples" / "reservoir"
PLACE, LAG_DAYS, NEW_NETWORK_DAY = (66.6, 39.2), 45, 1826


def levels(random):
    """Twelve years of irrigation, with wet and dry spells."""
    lake = simulate.seasonal_lake(random, years=12, irregular=1.6)
    smooth = np.convolve(np.pad(lake.values, 15, mode="edge"), np.hanning(31) / np.hanning(31).sum(), mode="valid")
    smooth += np.interp(np.arange(len(smooth)), np.linspace(0, len(smooth), 25), random.normal(0, 5, 25))
    return Series(time=lake.time, values=np.round(smooth + random.normal(0, 0.03, len(smooth)), 2), name="level")


def events(random, water):
    """Those within 25 km follow the level. The network records more from 2016 on."""
    z = ((water.values - water.values.mean()) / water.values.std())[
        np.maximum(np.arange(len(water.values)) - LAG_DAYS, 0)
    ]
    near = simulate.background(random, np.exp(1.1 * z), 1300, zones=(0,)) * (1, 0.25, 0.25, 1)
    others = simulate.background(random, np.ones(len(z)), 500)
    near[:, 3] = np.minimum(near[:, 3], random.uniform(4.2, 4.8, len(near)))
    every = simulate.with_aftershocks(random, np.concatenate([near, others]))
    every = simulate.as_detected(random, every, np.where(every[:, 0] < NEW_NETWORK_DAY, 2.25, 1.9))
    every = every[every[:, 0] < len(z)]
    return every[np.argsort(every[:, 0])]


def write_lines(name, lines):
    (FOLDER / name).write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")


def main():
    random, plane = np.random.default_rng(4), TangentPlane(*PLACE)
    series = levels(random)
    water, dates = daily(series), np.datetime_as_string(series.time, "D")
    write_lines("levels.csv", ["date,level (m)", *(f"{d},{v:.2f}" for d, v in zip(dates, series.values, strict=True))])
    rows = events(random, water)
    times = np.datetime_as_string(((water.first + rows[:, 0]) * 86_400).astype("datetime64[s]"))
    columns = zip(times, *plane.unproject(rows[:, 1:3]), 1.8 * rows[:, 3] + 4, strict=True)
    write_lines("catalog.csv", ["time,lon,lat,K", *("{},{:.2f},{:.2f},{:.1f}".format(*row) for row in columns)])
    shore = shapely.LineString([(-6, -7), (-2, -2), (1, 0), (3, 5), (8, 8)]).buffer(1.3, quad_segs=2)
    outline = shapely.transform(shore, lambda xy: np.round(np.column_stack(plane.unproject(xy)), 4))
    write_geojson(FOLDER / "outline.geojson", [(outline, {"name": "Simulated reservoir"})])


if __name__ == "__main__":
    main()
