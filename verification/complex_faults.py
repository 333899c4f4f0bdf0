"""Complex faults of nine shapes against OpenQuake's PGA in reference/faults.csv."""

import csv
import json
from pathlib import Path

import numpy as np

from isoseist.attenuation import get_model
from isoseist.core import PGA, Sites, Soil
from isoseist.hazard import LogicTree, ModelBranch, SourceBranch, Study, run_study
from isoseist.sources import FaultSource, Floating, IncrementalRates, Surface

_REFERENCE = Path(__file__).parent / "reference"
MODEL = json.loads((_REFERENCE / "faults.json").read_text("utf-8"))
SITES = Sites(*np.array(MODEL["sites"]).T, soil=Soil(800, 0, 30))
POES = (0.1, 0.02)
LEAST_LIMIT_PERCENT = 3


def fault(edges, cell_km=MODEL["mesh_km"], magnitudes=None):
    rates = (MODEL["magnitudes"], MODEL["rates"]) if magnitudes is None else (magnitudes, [0.01] * len(magnitudes))
    return FaultSource(
        name="fault",
        surface=Surface.from_edges(edges),
        rake_deg=MODEL["rake_deg"],
        distribution=IncrementalRates(*rates),
        floating=Floating(aspect_ratio=MODEL["aspect_ratio"], cell_km=cell_km),
    )


def pga_g(source, sites=SITES):
    """`[site, poe]` under CY14."""
    tree = LogicTree([SourceBranch("b", 1, [source])], {source.region: [ModelBranch(get_model("CY14"), 1)]})
    return run_study(Study(tree=tree, sites=sites, levels={PGA: [0.1]}, poes=POES)).at_sites["PGA"].maps


def differences_percent(name):
    """Our largest difference from the mean of OpenQuake's fault and its mirror image, and that between those two."""
    with (_REFERENCE / "faults.csv").open(encoding="utf-8") as stream:
        rows = [row[3:] for row in csv.reader(stream) if row[0] == name]
    given, mirrored = np.array(rows, dtype=float).reshape(2, len(POES), -1)
    ours, mean = pga_g(fault(MODEL["edges"][name])).T, (given + mirrored) / 2
    return 100 * np.abs(ours / mean - 1).max(), 100 * np.abs((given - mirrored) / mean).max()


def limit_percent(between_mirror_images):
    """Half of OpenQuake's own difference, which is that of either of its results from their mean; at least 3 %."""
    return max(between_mirror_images / 2, LEAST_LIMIT_PERCENT)
