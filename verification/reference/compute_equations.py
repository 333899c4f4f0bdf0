"""Write equations.csv and ellipses.csv: values of the intensity prediction equations and of their ellipses.

The formulas are written out from the publications a second time. This script does not import isoseist.
"""

import csv
from functools import partial
from math import hypot, log10, sqrt
from pathlib import Path

HERE = Path(__file__).parent
# Magnitude, epicentral distance in km and depth in km.
SCENARIOS = [(4.5, 0, 5), (5.5, 25, 10), (6.5, 80, 20), (7.5, 300, 40), (8.0, 10, 30), (7.0, 150, 200)]
# The σ that isoseist documents for an equation that has none of its own.
DEFAULT_SIGMA = 0.7

# b, ν and c of I = b M − ν lg R + c.
SHEBALIN_FORM = {
    "shebalin1968": (1.5, 3.5, 3.0),
    # Dzhanuzakov, equations 10 to 12.
    "dzhanuzakov_along": (1.5, 3.6, 3.4),
    "dzhanuzakov_across": (1.5, 4.0, 3.6),
    "dzhanuzakov": (1.5, 3.8, 3.4),
    # Frolova et al. 2019, table 1.
    "shebalin1977_carpathians": (1.5, 3.5, 3.0),
    "shebalin1977_crimea": (1.5, 3.5, 3.0),
    "shebalin1977_north_caucasus": (1.6, 3.1, 2.2),
    "shebalin1977_dagestan": (1.5, 3.6, 3.1),
    "shebalin1977_transcaucasia": (1.4, 3.5, 4.2),
    "shebalin1977_azerbaijan": (1.4, 3.5, 3.5),
    "shebalin1977_turkmenistan": (1.5, 3.8, 3.5),
    "shebalin1977_central_asia": (1.5, 3.5, 3.0),
    "shebalin1977_altai": (1.5, 3.5, 3.0),
    "shebalin1977_baikal": (1.5, 4.0, 4.0),
    "shebalin1977_yakutia": (1.5, 3.5, 3.0),
    "shebalin1977_primorye": (1.5, 3.5, 3.0),
    "shebalin1977_sakhalin": (1.6, 4.3, 3.3),
    "shebalin1977_kurils": (1.5, 4.5, 4.5),
    "shebalin1977_chukotka": (1.5, 3.5, 3.0),
    "shebalin1977_baltic": (1.5, 3.5, 3.0),
    "shebalin1977_platform": (1.5, 3.5, 3.0),
    # Frolova et al. 2019, table 3.
    "shebalin1977_kamchatka_blake": (1.5, 4.6, 5.3),
    "frolova2019_baikal": (1.5, 3.44, 3.13),
    "frolova2019_altai": (1.5, 3.73, 3.69),
    "frolova2019_turkmenistan": (1.5, 3.72, 2.87),
    "frolova2019_central_asia": (1.5, 3.6, 2.84),
    "frolova2019_kamchatka": (1.5, 4.42, 4.26),
    "frolova2019_sakhalin": (1.6, 4.43, 2.90),
    "frolova2019_crimea": (1.5, 3.29, 2.94),
    "frolova2019_north_caucasus": (1.5, 3.1, 2.23),
    "frolova2019_transcaucasia": (1.4, 3.4, 3.91),
    "frolova2019_dagestan": (1.5, 3.62, 3.16),
    # Frolova et al. 2019, the control earthquakes.
    "bystritskaya1978_dagestan": (1.52, 3.6, 1.6),
    "dzhanuzakov1997_across": (1.5, 4.5, 4.4),
    "southeast_europe": (1.5, 4.0, 3.8),
}


def shebalin(b, nu, c, m, r, h):
    return b * m - nu * log10(r) + c


def artikov_depth(m, r, h):
    return 1.475 * m - 2.646 * log10(h) + 1.905 - (0.498 * m - 1.159 * log10(h) + 1.401) * log10(r / h)


# The mean as a function of magnitude, hypocentral distance and depth; σ; and the magnitude scale.
EQUATIONS = {name: (partial(shebalin, *terms), DEFAULT_SIGMA, "Ms") for name, terms in SHEBALIN_FORM.items()} | {
    "shebalin1977_kamchatka": (lambda m, r, h: 1.5 * m - 2.63 * log10(r) - 0.0087 * r + 2.5, DEFAULT_SIGMA, "Ms"),
    "artikov2020_blake": (partial(shebalin, 1.32, 3.01, 3.55), 0.70, "Ms"),
    "artikov2020_kovesligethy": (lambda m, r, h: 1.33 * m - 2.37 * log10(r) - 0.00205 * r + 2.24, 0.73, "Ms"),
    "artikov2020_depth": (artikov_depth, 0.565, "Ms"),
    "dowrick2005_deep": (lambda m, r, h: 3.76 + 1.48 * m - 3.50 * log10(r) + 0.0031 * h, DEFAULT_SIGMA, "Mw"),
}
# Minor over major axis, by intensity, magnitude and depth. The last two are those of Artikov et al. 2020.
AXIS_RATIOS = {
    "1.5": lambda i, m, h: 1 / 1.5,
    "artikov2020": lambda i, m, h: -0.05 * i + 0.002 * h + 0.04 * m + 0.73,
    "artikov2020_intensity": lambda i, m, h: -0.0376 * i + 0.871,
}
# Magnitude, depth in km and the intensity of an isoseismal.
ISOSEISMALS = [(5.0, 5, 6), (6.0, 10, 5), (6.0, 10, 7), (7.0, 20, 6), (7.5, 15, 9)]


def radius_km(name, m, h, intensity):
    """The epicentral distance at which an equation of Shebalin's form gives an intensity."""
    b, nu, c = SHEBALIN_FORM[name]
    return sqrt(10 ** (2 * (b * m + c - intensity) / nu) - h**2)


def equation_rows():
    yield "model", "scale", "magnitude", "epicentral_km", "depth_km", "mean", "sigma"
    for name, (mean, sigma, scale) in EQUATIONS.items():
        for m, distance, h in SCENARIOS:
            yield name, scale, m, distance, h, f"{mean(m, hypot(distance, h), h):.5f}", sigma


def ellipse_rows():
    yield "ellipse", "model", "magnitude", "depth_km", "intensity", "semi_major_km", "semi_minor_km"
    for name, ratio in AXIS_RATIOS.items():
        for m, h, intensity in ISOSEISMALS:
            # As in Artikov's table 2, the circular equation gives the radius of the ellipse at 45° to its axes.
            k = ratio(intensity, m, h)
            minor = radius_km("shebalin1968", m, h, intensity) * sqrt((1 + k**2) / 2)
            yield name, "shebalin1968", m, h, intensity, f"{minor / k:.4f}", f"{minor:.4f}"
    for m, h, intensity in ISOSEISMALS:
        axes = [f"{radius_km(name, m, h, intensity):.4f}" for name in ("dzhanuzakov_along", "dzhanuzakov_across")]
        yield "dzhanuzakov", "dzhanuzakov", m, h, intensity, *axes


if __name__ == "__main__":
    for file, rows in (("equations.csv", equation_rows()), ("ellipses.csv", ellipse_rows())):
        with (HERE / file).open("w", encoding="utf-8", newline="") as stream:
            csv.writer(stream, lineterminator="\n").writerows(rows)
