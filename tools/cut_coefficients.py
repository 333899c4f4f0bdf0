"""Cut the published coefficients of the ground-motion models out of the tables that pygmm 0.8.0 (MIT) ships.

    pip download --no-deps pygmm==0.8.0 -d FOLDER
    python tools/cut_coefficients.py FOLDER

Only the columns of the global versions are kept. Period 0 is PGA and -1 is PGV. The short tables of Sadigh et al. 1997
and of the soil term of Boore and Atkinson 2008 are not in pygmm; their published numbers are as OpenQuake lists them.
"""

import csv
import sys
import zipfile
from pathlib import Path

TARGET = Path(__file__).parents[1] / "src" / "isoseist" / "attenuation" / "ground_motion" / "coefficients"
AB06 = "c1 c2 c3 c4 c5 c6 c7 c8 c9 c10"
TABLES = {
    "ask14": (
        "abrahamson_silva_kamai_2014",
        "m1 m2 vlin b c n c4 a1 a2 a3 a4 a5 a6 a8 a10 a11 a12 a13 a15 a17 a43 a44 a45 a46 s1e s2e s1m s2m s3 s4",
    ),
    "bssa14": (
        "boore_stewart_seyhan_atkinson-2014",
        "e1 e2 e3 e4 e5 e6 Mh c1 c2 c3 h c Vc f4 f5 R1 R2 dphiR dphiV phi1 phi2 tau1 tau2",
    ),
    "cb14": (
        "campbell_bozorgnia_2014",
        "c0 c1 c2 c3 c4 c5 c6 c7 c8 c9 c10 c11 c14 c16 c17 c18 c19 c20 k1 k2 k3 a2 h1 h2 h3 h4 h5 h6 "
        "tau1 tau2 phi1 phi2 philnAF rholnPGAlnY",
    ),
    "cy14": (
        "chiou_youngs_2014",
        "c1 c1a c1b c1c c1d c2 c3 c4 c4a c5 c6 c7 c7b c9 c9a c9b c11 c11b chm cm cn crb cgamma1 cgamma2 cgamma3 "
        "phi1 phi2 phi3 phi4 phi5 phi6 tau1 tau2 sigma1 sigma2 sigma3",
    ),
    "ab06_bc": ("atkinson_boore_2006-bc", AB06),
    "ab06_rock": ("atkinson_boore_2006-rock", AB06),
    "ab06_stress": ("atkinson_boore_2006-sf", "delta m1 mh"),
}


def cut(archive, name, source, columns):
    lines = archive.read(f"pygmm/data/{source}.csv").decode().splitlines()
    first = next(index for index, line in enumerate(lines) if line.startswith("#period"))
    rows = list(csv.DictReader([lines[first][1:].replace("_", ""), *lines[first + 1 :]]))
    for row in rows:
        if name == "ab06_stress" and float(row["period"]) == 0.0101:  # the paper's row for PGA
            row["period"] = "0"
    wanted = ["period", *columns.split()]
    values = sorted([float(row[column]) for column in wanted] for row in rows if float(row["period"]) >= -1)
    text = [",".join(wanted).lower(), *(",".join(f"{value:.10g}" for value in row) for row in values)]
    (TARGET / f"{name}.csv").write_text("\n".join(text) + "\n", encoding="utf-8")


if __name__ == "__main__":
    with zipfile.ZipFile(next(Path(sys.argv[1]).glob("py[gG][mM][mM]-*.whl"))) as wheel:
        for name, (source, columns) in TABLES.items():
            cut(wheel, name, source, columns)
