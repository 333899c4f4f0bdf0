"""Time elliptical against circular hazard in one run: python benchmarks/compare_ellipses.py

Only the integral is timed, so that reading and importing do not flatter the ratio.
"""

import statistics
import time
from dataclasses import replace
from pathlib import Path

from isoseist.attenuation import Elliptical, find_ellipse, get_model
from isoseist.attenuation.registry import USUAL_LAWS
from isoseist.core import INTENSITY
from isoseist.hazard import ModelBranch, load_study, run_study
from isoseist.sources import AreaSource


def seconds(study, sources, shape):
    laws = [get_model(name) for name in USUAL_LAWS]
    models = [ModelBranch(Elliptical(law, find_ellipse(shape)) if shape else law, 1 / len(laws)) for law in laws]
    branch = replace(study.tree.branches[0], sources=sources)
    tree = replace(study.tree, branches=[branch], models=dict.fromkeys(study.tree.regions, models))
    study, times = replace(study, tree=tree, levels={INTENSITY: [7.0]}), []
    for _ in range(4):
        start = time.perf_counter()
        run_study(study)
        times.append(time.perf_counter() - start)
    return statistics.median(times[1:])


def main():
    study = load_study(Path(__file__).parent / "pga" / "job.ini")
    zones = [
        replace(s, azimuth_deg=37.0 * n % 180) for n, s in enumerate(study.tree.sources) if isinstance(s, AreaSource)
    ]
    faults = [source for source in study.tree.sources if not isinstance(source, AreaSource)]
    for name, sources in (("zones", zones), ("faults", faults)):
        circles = seconds(study, sources, None)
        ratios = (
            f"{shape} {seconds(study, sources, shape) / circles:.1f}" for shape in (1.5, "artikov2020", "dzhanuzakov")
        )
        print(f"{len(sources)} {name}: circles {circles:.2f} s; times as long: {', '.join(ratios)}", flush=True)


if __name__ == "__main__":
    main()
