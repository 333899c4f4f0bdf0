"""The PEER verification cases, built with the public API. Their expected results are in reference/peer."""

import csv
import math
from pathlib import Path

import numpy as np
import shapely

from isoseist.attenuation import FixedSigma, get_model
from isoseist.core import PGA, Sites, Soil
from isoseist.core.geodesy import KM_PER_DEGREE, TangentPlane
from isoseist.hazard import Bins, Calculation, LogicTree, ModelBranch, SourceBranch, Study, disaggregate, run_study
from isoseist.sources import (
    AreaSource,
    Characteristic,
    Depths,
    FaultSource,
    Floating,
    IncrementalRates,
    Surface,
    TruncatedGutenbergRichter,
    YoungsCoppersmith,
)

REFERENCE = Path(__file__).parent / "reference" / "peer"
RIGIDITY_PA = 3e10
FAULT_1 = [(-122.0, 38.2248), (-122.0, 38.0)]
LONG, SHORT = [(-65.0, 0.38221), (-65.0, -0.38221)], [(-65.0, 0.1124), (-65.0, -0.1124)]


def fault(trace, law, *, name="fault", dip=90, rake=0, top=0, bottom=12, slip_mm_yr=2, **floating):
    """The law is scaled to release the fault's moment."""
    surface = Surface.from_trace(trace, dip_deg=dip, upper_km=top, lower_km=bottom, trace_depth_km=top)
    moment_rate = RIGIDITY_PA * surface.area_km2 * 1e6 * slip_mm_yr * 1e-3
    law = (
        law.scaled(moment_rate / law.moment_rate_n_m())
        if isinstance(law, IncrementalRates)
        else law.balanced(moment_rate)
    )
    floating = Floating(scaling="PEER", aspect_ratio=2, **floating)
    return FaultSource(name=name, surface=surface, rake_deg=rake, distribution=law, floating=floating)


def only(magnitude):
    return IncrementalRates((magnitude,), (1.0,))


def area(centre, depths, radius_km=100):
    turn = np.linspace(0, 2 * np.pi, 180, endpoint=False)
    corners = np.column_stack(
        TangentPlane(*centre).unproject(radius_km * np.column_stack([np.cos(turn), np.sin(turn)]))
    )
    law = TruncatedGutenbergRichter(0.0395, 0.9, 5.0, 6.5)
    return AreaSource(
        name="area",
        outline=shapely.Polygon(corners),
        distribution=law,
        depths=Depths(depths, (1 / len(depths),) * len(depths)),
    )


def several():
    return [
        area((-65, 0), (5, 6, 7, 8, 9, 10)),
        fault([(-65.38222, 0.44966), (-64.61778, 0.44966)], YoungsCoppersmith(1, 0.9, 5.0, 7.0), name="fault_b"),
        fault(
            [(-65.22484, -0.22483), (-64.77516, -0.22483)],
            YoungsCoppersmith(1, 0.9, 5.0, 6.75),
            name="fault_c",
            slip_mm_yr=1,
        ),
    ]


def hanging_wall():
    return [fault(LONG, only(7.0), dip=45, rake=90, top=1)]


def long_fault():
    return [fault(LONG, TruncatedGutenbergRichter(1, 0.9, 5.0, 7.0))]


# Sources, model and truncation.
CASES = {
    "Set1-Case1": (lambda: [fault(FAULT_1, only(6.5))], "Sadigh1997", 0),
    "Set1-Case2": (lambda: [fault(FAULT_1, only(6.0))], "Sadigh1997", 0),
    "Set1-Case3": (lambda: [fault(FAULT_1, only(6.0), lg_area_sigma=0.25)], "Sadigh1997", 0),
    "Set1-Case6": (lambda: [fault(FAULT_1, Characteristic(1, 6.2, 0.25, 5.0, 6.5))], "Sadigh1997", 0),
    "Set1-Case7": (lambda: [fault(FAULT_1, YoungsCoppersmith(1, 0.9, 5.0, 6.45))], "Sadigh1997", 0),
    "Set1-Case8a": (lambda: [fault(FAULT_1, only(6.0))], "Sadigh1997", math.inf),
    "Set1-Case8b": (lambda: [fault(FAULT_1, only(6.0))], "Sadigh1997", 2),
    # The case's polygon passes through its third site, 0.901° from the centre: a little over 100 km.
    "Set1-Case10": (lambda: [area((-122, 38), (5,), 0.901 * KM_PER_DEGREE)], "Sadigh1997", math.inf),
    "Set2-Case1": (several, "Sadigh1997", math.inf),
    "Set2-Case2a": (long_fault, "ASK14", math.inf),
    "Set2-Case2c": (long_fault, "CB14", math.inf),
    "Set2-Case3a": (hanging_wall, "ASK14", 0),
    "Set2-Case3b": (hanging_wall, "BSSA14", 0),
    "Set2-Case3d": (hanging_wall, "CY14", 0),
    "Set2-Case4b": (lambda: [fault(SHORT, only(6.0), bottom=30, depth_density=((0, 0), (10, 1), (30, 0)))], "CY14", 0),
    "Set2-Case5a": (lambda: [fault(SHORT, only(6.0))], "CY14", math.inf),
    "Set2-Case5b": (lambda: [fault(SHORT, only(6.0))], "CY14", math.inf),
}


def references(case):
    """By code: sites, levels and annual probabilities. USGS leaves out the taper that Set2-Case3a needs."""
    found = {}
    for code in ("usgs", "haz"):
        if (path := REFERENCE / case / f"expected_{code}.csv").exists():
            header, *rows = csv.reader(path.read_text("utf-8").splitlines())
            values = np.array([row[1:] for row in rows], dtype=float)
            found[code] = values[:, :2], np.array(header[3:], dtype=float), values[:, 2:]
    return found


def study_of(case, places, levels):
    sources, name, truncation = CASES[case]
    model = FixedSigma(get_model(name), 0.65) if "Case5" in case else get_model(name)
    return Study(
        tree=LogicTree([SourceBranch(case, 1, sources())], {"crust": [ModelBranch(model, 1)]}),
        sites=Sites(*places.T, soil=Soil(760, vs30_measured=1, z1_m=48, z2p5_km=0.607)),
        levels={PGA: levels},
        calculation=Calculation(
            time_span_years=1,
            truncation_sigma=truncation,
            magnitude_bin=0.01,
            sigma_mixture=((0.5, 1.2), (0.5, 0.8)) if case == "Set2-Case5b" else ((1, 1),),
        ),
    )


def allowance(case, code, expected):
    """The difference allowed in each probability. The tolerances are drawn from the spread between the codes."""
    if CASES[case][2] == 0:
        return 0.05 * expected + 0.02 * expected.max()
    share = np.full(expected.shape, 0.05)
    if (case.startswith("Set2-Case2"), code) == (True, "usgs"):
        share[5] = 0.1
    if (case, code) == ("Set1-Case8b", "haz"):
        share[4] = 0.1
    return np.where(expected > 1e-6, share * expected, np.inf)


def compared(case):
    """By code: levels, our curves, theirs, and the largest difference as a share of what is allowed."""
    found, computed = {}, {}
    for code, (places, levels, expected) in references(case).items():
        if (key := (places.tobytes(), levels.tobytes())) not in computed:
            computed[key] = run_study(study_of(case, places, levels)).at_sites["PGA"].curves
        ours = computed[key]
        found[code] = levels, ours, expected, float((np.abs(ours - expected) / allowance(case, code, expected)).max())
    return found


# The cases set no limits for these; they are ours.
DISAGGREGATION_LIMITS = {
    "share of a source": 0.02,
    "mean magnitude": 0.03,
    "mean distance, relative": 0.03,
    "mean ε": 0.03,
    "share of a bin": 0.01,
}
EDGE_SHIFT = 0.02


def disaggregation_differences():
    """Set2-Case1 against HAZ: the largest difference of each kind, over all levels."""
    folder, (places, _, _) = REFERENCE / "Set2-Case1", references("Set2-Case1")["haz"]
    means, bins = (
        np.genfromtxt(folder / f"expected_haz_{name}.csv", delimiter=",", names=True)
        for name in ("by_source", "disagg")
    )
    levels, study = np.union1d(means["pga"], bins["pga"]), study_of("Set2-Case1", places, means["pga"])

    def parts(shift):
        chosen = Bins(0.1, 20, tuple(edge + shift for edge in (-1, 0, 1, 2)))
        return dict(zip(levels, disaggregate(study, levels=levels, bins=chosen).items, strict=True))

    items = parts(0)
    found = {name: [] for name in DISAGGREGATION_LIMITS}
    for row in means:
        item = items[row["pga"]]
        found["share of a source"] += [
            item.by_source[name] - row[f"rate_{name}"] / row["rate_total"] for name in item.by_source
        ]
        found["mean magnitude"].append(item.mean_magnitude - row["mean_mag"])
        found["mean distance, relative"].append(item.mean_distance_km / row["mean_rrup"] - 1)
        found["mean ε"].append(item.mean_epsilon - row["mean_eps"])
    # Fault C is so uniform that whole tenths of magnitude lie within 0.01 of an edge of ε, and fall to either side.
    shifted = [parts(shift) for shift in (-EDGE_SHIFT, EDGE_SHIFT)]
    for row in bins:
        shares = [_share(some[row["pga"]], row) for some in (items, *shifted)]
        found["share of a bin"].append(np.clip(row["fraction"], min(shares), max(shares)) - row["fraction"])
    return {name: float(np.abs(values).max()) for name, values in found.items()}


def _share(item, row):
    axes = item.magnitude_edges, item.distance_edges_km, item.epsilon_edges.clip(-9, 9)
    middles = dict(zip(("mag", "rrup", "eps"), ((edges[:-1] + edges[1:]) / 2 for edges in axes), strict=True))
    inside = [(middle > row[f"{name}_lo"]) & (middle < row[f"{name}_hi"]) for name, middle in middles.items()]
    return item.shares[np.ix_(*inside)].sum()
