"""Write models.csv: other programs' means and sigmas for the rows of scenarios.csv, at every tabulated period.

Run this file with a Python that has openquake.engine 3.26.2 and pygmm 0.8.0. It does not import isoseist.
The means of Abrahamson et al. (2014) are pygmm's, which has the authors' coefficients where OpenQuake has rounded ones.
"""

import csv
from pathlib import Path

import numpy as np
import pygmm
from openquake.hazardlib import contexts, valid

HERE = Path(__file__).parent
# Each model's table of coefficients in OpenQuake, and periods between its rows.
SPECTRAL = {
    "BooreEtAl2014": ("COEFFS", [0.27]),
    "CampbellBozorgnia2014": ("COEFFS", [0.06, 0.22, 0.27]),
    "ChiouYoungs2014": ("COEFFS", [0.06, 0.27, 0.35]),
    "AtkinsonBoore2006": ("COEFFS_BC", [0.3]),
    "AtkinsonBoore2006Modified2011": ("COEFFS_BC", [0.3]),
    "SadighEtAl1997": ("COEFFS_SOIL", [0.25]),
}
INTENSITY = (
    "AllenEtAl2012",
    "AllenEtAl2012Rhypo",
    "BindiEtAl2011Repi",
    "BindiEtAl2011RepiFixedH",
    "BindiEtAl2011Rhypo",
)


def from_openquake(name, measure, scenarios):
    maker = contexts.simple_cmaker([valid.gsim(name)], [measure])
    context = maker.new_ctx(len(scenarios))
    for column in set(scenarios.dtype.names) & set(context.dtype.names):
        context[column] = scenarios[column]
    return maker.get_mean_stds([context], split_by_mag=False)[:2, 0, 0]


def ask14_from_pygmm(scenarios):
    models = []
    for row in scenarios:
        mechanism = "SS"
        if 30 < abs(row["rake"]) < 150:
            mechanism = "RS" if row["rake"] > 0 else "NS"
        basin = {"depth_1_0": row["z1pt0"] / 1000} if row["z1pt0"] >= 0 else {}
        scenario = pygmm.Scenario(
            mag=row["mag"],
            mechanism=mechanism,
            dip=row["dip"],
            depth_tor=row["ztor"],
            width=row["width"],
            dist_rup=row["rrup"],
            dist_jb=row["rjb"],
            dist_x=row["rx"],
            dist_y0=row["ry0"],
            on_hanging_wall=bool(row["rx"] > 0),
            v_s30=row["vs30"],
            vs_source="measured" if row["vs30measured"] else "inferred",
            **basin,
        )
        models.append(pygmm.AbrahamsonSilvaKamai2014(scenario))
    yield "PGA", np.log([model.pga for model in models])
    yield "PGV", np.log([model.pgv for model in models])
    for index, period in enumerate(models[0].periods):
        yield f"SA({period})", np.log([model.spec_accels[index] for model in models])


def predictions(scenarios):
    for measure, means in ask14_from_pygmm(scenarios):
        yield "AbrahamsonEtAl2014", measure, (means, from_openquake("AbrahamsonEtAl2014", measure, scenarios)[1])
    # OpenQuake adds interpolated periods to its tables, so the tabulated ones are listed first.
    periods = {
        name: sorted([measure.period for measure in getattr(valid.gsim(name), table).sa_coeffs] + between)
        for name, (table, between) in SPECTRAL.items()
    }
    for name in SPECTRAL:
        peaks = ["PGA"] if name == "SadighEtAl1997" else ["PGA", "PGV"]
        for measure in peaks + [f"SA({period})" for period in periods[name]]:
            yield name, measure, from_openquake(name, measure, scenarios)
    for name in INTENSITY:
        yield name, "intensity", from_openquake(name, "MMI", scenarios)


def main():
    scenarios = np.genfromtxt(HERE / "scenarios.csv", delimiter=",", names=True)
    numbers = range(1, len(scenarios) + 1)
    with (HERE / "models.csv").open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow(["model", "measure", *(f"{kind}_{number}" for kind in ("mean", "sigma") for number in numbers)])
        for name, measure, values in predictions(scenarios):
            writer.writerow([name, measure, *(f"{value:.4f}" for value in np.ravel(values))])


if __name__ == "__main__":
    main()
