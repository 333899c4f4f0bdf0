"""Write faults.csv: OpenQuake's PGA in g under CY14, at 10 % and 2 % in 50 years, for the faults of faults.json.

Each fault is computed as given, and mirrored from north to south together with its sites.
Run this file with a Python that has openquake.engine 3.26.2. It does not import isoseist.
"""

import csv
import json
from pathlib import Path

import numpy as np
from openquake.hazardlib import contexts, geo, mfd, scalerel, site, source, tom, valid
from scipy.stats import truncnorm

HERE = Path(__file__).parent
LN_LEVELS = np.log(np.geomspace(0.002, 4, 80))
MIRROR_LAT = 40.5


def pga_g(model, edges, places):
    fault = source.ComplexFaultSource(
        "f",
        "f",
        "*",
        mfd.ArbitraryMFD(model["magnitudes"], model["rates"]),
        model["mesh_km"],
        scalerel.WC1994(),
        model["aspect_ratio"],
        tom.PoissonTOM(50),
        [geo.Line([geo.Point(*point) for point in edge]) for edge in edges],
        model["rake_deg"],
    )
    fault.id = 0
    sites = [site.Site(geo.Point(*place), vs30=800.0, z1pt0=30.0, vs30measured=False) for place in places]
    maker = contexts.simple_cmaker([valid.gsim("ChiouYoungs2014")], ["PGA"])
    context = maker.from_srcs([fault], site.SiteCollection(sites))
    mean, sigma = maker.get_mean_stds([context], split_by_mag=False)[:2, 0, 0]
    rates = truncnorm.sf((LN_LEVELS - mean[:, None]) / sigma[:, None], -3, 3) * context.occurrence_rate[:, None]
    curves = [-np.expm1(-50 * rates[context.sids == index].sum(axis=0)) for index in range(len(places))]
    for poe in (0.1, 0.02):
        yield poe, [np.exp(np.interp(-np.log(poe), -np.log(curve + 1e-300), LN_LEVELS)) for curve in curves]


def mirrored(points):
    return [[lon, 2 * MIRROR_LAT - lat, *depth] for lon, lat, *depth in points]


def main():
    model = json.loads((HERE / "faults.json").read_text("utf-8"))
    with (HERE / "faults.csv").open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow(["fault", "version", "poe", *(f"site_{n + 1}" for n in range(len(model["sites"])))])
        for name, edges in model["edges"].items():
            # The mirrored edges are reversed, because OpenQuake requires a fault to dip to their right.
            versions = {
                "given": (edges, model["sites"]),
                "mirrored": ([mirrored(edge)[::-1] for edge in edges], mirrored(model["sites"])),
            }
            for version, geometry in versions.items():
                for poe, values in pga_g(model, *geometry):
                    writer.writerow([name, version, poe, *(f"{value:.4g}" for value in values)])


if __name__ == "__main__":
    main()
