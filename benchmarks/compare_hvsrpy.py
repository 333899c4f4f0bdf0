"""Time H/V against hvsrpy on 50 records in one run, each as a whole process; then one inversion. It needs ../shared.

python benchmarks/compare_hvsrpy.py --python /path/to/python/with/hvsrpy
"""

import argparse
import csv
import json
import shutil
import tempfile
from pathlib import Path

from compare_openquake import isoseist, measure

SITE = Path(__file__).parents[2] / "shared" / "data" / "site"
PEER = """
import glob, json, numpy, hvsrpy
first = hvsrpy.HvsrPreProcessingSettings(window_length_in_seconds=30, detrend="linear")
smoothing = dict(operator="konno_and_ohmachi", bandwidth=40, center_frequencies_in_hz=numpy.geomspace(0.3, 20, 2000))
then = hvsrpy.HvsrTraditionalProcessingSettings(
    window_type_and_width=("tukey", 0.1), smoothing=smoothing, method_to_combine_horizontals="squared_average"
)
records = (hvsrpy.read([[file]]) for file in sorted(glob.glob("*.mseed")))
curves = (hvsrpy.process(hvsrpy.preprocess(record, first), then) for record in records)
json.dump([curve.mean_curve_peak()[0] for curve in curves], open("peer.json", "w"))
"""


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--python", required=True)
    peer = [parser.parse_args().python, "-c", PEER]
    with tempfile.TemporaryDirectory() as name:
        folder, records = Path(name), sorted(SITE.glob("noise/*C50.miniseed"))
        ours = isoseist("site", "hvsr", "*.mseed", "--keep-all-windows", "--out", "out", "--overwrite")
        for number in range(50):
            shutil.copy(records[number % 2], folder / f"{number:02}.mseed")
            for command in (peer, ours) if number == 1 else ():
                measure(command, folder)  # both compile and cache what they need
        theirs, megabytes = measure(peer, folder)
        print(f"hvsrpy: {theirs:.1f} s, {megabytes:.0f} MB")
        for flags in (["--no-report"], ["--no-report", "--threads", "1"], []):
            seconds, megabytes = measure([*ours, *flags], folder)
            print(
                f"isoseist {' '.join(flags)}: {seconds:.1f} s, {megabytes:.0f} MB; {theirs / seconds:.1f} times faster"
            )
        with (folder / "out" / "stations.csv").open(encoding="utf-8-sig") as file:
            pairs = zip(csv.DictReader(file), json.loads((folder / "peer.json").read_text()), strict=True)
            print(f"f0 differs by at most {max(abs(float(row['f0_hz']) / f0 - 1) for row, f0 in pairs):.2%}")
        priors = "thickness_min,thickness_max,vs_min,vs_max\n2,20,150,350\n5,100,250,500\n20,200,300,700\n,,1200,3000"
        (folder / "priors.csv").write_text(priors)
        record = SITE / "brussels" / "170626_0933.201"
        seconds, _ = measure(isoseist("site", "invert", record, "--priors", "priors.csv", "--out", "profile"), folder)
        print(f"from the Brussels record to its profiles and report: {seconds:.0f} s")


if __name__ == "__main__":
    main()
