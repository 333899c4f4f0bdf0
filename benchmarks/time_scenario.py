"""Time whole runs of a scenario, with their memory: python benchmarks/time_scenario.py

No other program does this job here. The yardstick is Python starting and importing the libraries that a run needs.
"""

import statistics
import sys
import tempfile
from pathlib import Path

import numpy as np
from compare_openquake import measure

RUN = ["-m", "isoseist", "scenario", "run", "--lon", "69.3", "--lat", "41.3", "--depth", "10", "--time", "now"]


def write_assets(path, count):
    """Single buildings, each at a position of its own within 150 km or so."""
    rng = np.random.default_rng(0)
    columns = (
        rng.normal(69.3, 0.7, count),
        rng.normal(41.3, 0.5, count),
        rng.choice(list("ABCD"), count),
        rng.integers(1, 30, count),
    )
    with path.open("w", encoding="utf-8") as stream:
        stream.write("name,lon,lat,class,people\n")
        for number, row in enumerate(zip(*columns, strict=True)):
            stream.write("house {},{:.5f},{:.5f},{},{}\n".format(number, *row))


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_assets(folder / "assets.csv", 1_000_000)
        run = [*RUN, "--out", str(folder / "out"), "--overwrite", "--quiet"]
        cases = {
            "imports alone": (["-c", "import numpy, shapely, rasterio, jinja2, typer"], 5),
            "Ms 6.5": ([*run, "--ms", "6.5"], 5),
            "Ms 7.8 with a strike": ([*run, "--ms", "7.8", "--strike", "60"], 5),
            "a million assets": ([*run, "--ms", "6.5", "--exposure", str(folder / "assets.csv")], 1),
        }
        times = {}
        for case, (arguments, repeats) in cases.items():
            seconds, megabytes = zip(
                *(measure([sys.executable, *arguments], folder) for _ in range(repeats)), strict=True
            )
            times[case] = statistics.median(seconds)
            print(
                f"{case}: {times[case]:.1f} s, {times[case] / times['imports alone']:.0f}×, {max(megabytes):.0f} MB",
                flush=True,
            )


if __name__ == "__main__":
    main()
