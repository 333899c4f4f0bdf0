"""Time Gardner–Knopoff against SeismoStats in one run, then a million events as a whole process (Linux and macOS).

    python benchmarks/compare_seismostats.py --python /path/to/python/with/seismostats

Without --python, only isoseist is timed.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from compare_openquake import isoseist, measure

from isoseist.catalog import decluster, read_catalog
from isoseist.files.output.writers import write_columns

PEER = """
import json, sys, time, pandas
from seismostats.analysis.declustering import GardnerKnopoffType1, GardnerKnopoffWindow
frame = pandas.read_csv(sys.argv[1], parse_dates=["time"]).rename(columns={"mag": "magnitude"})
start = time.perf_counter()
flags = GardnerKnopoffType1(GardnerKnopoffWindow(), fs_time_prop=1.0)(frame)
print(json.dumps([time.perf_counter() - start, int(flags.sum())]))
"""


def write_events(path, count):
    """In ComCat's own 22 columns, newest first: 25 years of Central Asia from magnitude 2, half of them aftershocks."""
    rng = np.random.default_rng(0)
    magnitude = np.minimum(np.round(1.95 - np.log10(rng.random(count)), 1), 8)
    days, lon, lat = rng.uniform(0, 9131, count), rng.uniform(55, 81, count), rng.uniform(34, 47, count)
    half = count // 2
    weights = 10 ** (0.8 * magnitude[:half])
    parent = rng.choice(half, half, p=weights / weights.sum())
    days[half:] = (days[parent] + 10 ** rng.uniform(-3, 2.5, half)) % 9131
    lon[half:], lat[half:] = (axis[parent] + rng.normal(0, 0.08, half) for axis in (lon, lat))
    order = np.argsort(-days)
    times = (np.datetime64("2000") + (days[order] * 86400).astype("timedelta64[s]")).astype("datetime64[ms]")
    columns = {
        "time": np.datetime_as_string(times, timezone="UTC").tolist(),
        "latitude": lat[order].round(4),
        "longitude": lon[order].round(4),
        "depth": rng.uniform(1, 40, count).round(2),
        "mag": magnitude[order],
        "magType": rng.choice(["mw", "mww"], count).tolist(),
        **{name: rng.uniform(0, 99, count).round(2) for name in ("nst", "gap", "dmin", "rms")},
        "net": ["us"] * count,
        "id": [f"us{number:08x}" for number in range(count)],
        "updated": np.datetime_as_string(times + np.timedelta64(9, "D"), timezone="UTC").tolist(),
        "place": [f"{number % 97} km SSW of Ashkāsham {number % 1009}, Afghanistan" for number in range(count)],
        "type": ["earthquake"] * count,
        **{name: rng.uniform(0, 1, count).round(3) for name in ("horizontalError", "depthError", "magError", "magNst")},
        **{
            name: [text] * count
            for name, text in (("status", "reviewed"), ("locationSource", "us"), ("magSource", "us"))
        },
    }
    write_columns(path, columns, mark=False)


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--python")
    parser.add_argument("--write", nargs=2, help=argparse.SUPPRESS)
    given = parser.parse_args()
    if given.write:
        return write_events(Path(given.write[0]), int(given.write[1]))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # In a process of its own, since a child's peak memory starts from its parent's.
        for file, count in (("some.csv", 100_000), ("many.csv", 1_000_000)):
            subprocess.run([sys.executable, __file__, "--write", folder / file, str(count)], check=True)
        for case, out in (("one labelled file", "labelled.csv"), ("a folder with the report", "out")):
            seconds, megabytes = measure(isoseist("catalog", "decluster", "many.csv", "--out", out), folder)
            size = (folder / "many.csv").stat().st_size / 1e6
            print(f"a million events ({size:.0f} MB) to {case}: {seconds:.0f} s, {megabytes:.0f} MB", flush=True)
        events = read_catalog(folder / "some.csv")
        times = []
        for _ in range(2):
            start = time.perf_counter()
            mainshocks = decluster(events).is_mainshock.sum()
            times.append(time.perf_counter() - start)
        print(
            f"isoseist: {times[1]:.3f} s, or {times[0]:.2f} s with loading its loop; {mainshocks} mainshocks",
            flush=True,
        )
        if given.python:
            done = subprocess.run([given.python, "-c", PEER, folder / "some.csv"], capture_output=True, check=True)
            seconds, mainshocks = json.loads(done.stdout)
            print(
                f"SeismoStats: {seconds:.1f} s, {seconds / times[1]:.0f}× or {seconds / times[0]:.0f}×; {mainshocks} "
                f"mainshocks"
            )
    return None


if __name__ == "__main__":
    main()
