"""Write the measured tables and plots of the docs: of the pages named, or of all. It needs ../shared.

    python -m verification.page [PAGE.md ...]

Each table replaces what stands between its two marks in a page.
"""

import math
import re
import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from verification import (
    borehole,
    catalogs,
    closed_form,
    complex_faults,
    dikes,
    flood,
    flume,
    geomagnetic,
    intensity_sets,
    jobs,
    losses,
    models,
    peer,
    reservoir,
    sensor,
    site,
    stress,
    survey,
    tashkent,
)
from verification.tables import table

ROOT = Path(__file__).parents[1]


def verdict(passed):
    return "yes" if passed else "**NO**"


def plot_curves(file, panels, others):
    """Each panel is a title, levels, our curves, and theirs by marker."""
    rows = math.ceil(len(panels) / 5)
    figure = Figure(figsize=(13, 2.4 * rows + 0.5), layout="constrained")
    for number, (title, levels, ours, theirs) in enumerate(panels, start=1):
        axes = figure.add_subplot(rows, 5, number)
        every = slice(None, None, math.ceil(len(ours) / 8))
        for marker, (their_levels, curves) in theirs.items():
            axes.plot(their_levels, curves[every].T, marker, color="#c2410c", markersize=3.5, fillstyle="none", mew=0.6)
        axes.plot(levels, ours[every].T, color="#1259b3", linewidth=0.9)
        is_intensity = title.endswith("intensity")
        axes.set(xscale="linear" if is_intensity else "log", ylim=(ours.max() * 1e-5, ours.max() * 2))
        axes.set_yscale("log", nonpositive="mask")
        axes.set_title(title, fontsize=9)
        axes.set_xlabel("degree" if is_intensity else "PGA, g", fontsize=8)
        axes.tick_params(labelsize=7)
    figure.suptitle(f"Probability of exceedance at up to eight sites. Lines: isoseist. {others}", fontsize=11)
    figure.savefig(ROOT / "docs" / "images" / file, dpi=100)


def closed_form_table(_):
    rows = [(name, f"{difference:.3f} %") for name, difference in closed_form.differences_percent().items()]
    return table(("Truncation", "Largest difference in probability"), rows)


def model_table(shared):
    rows = []
    for name in models.TABLES:
        random, by_measure = models.largest_differences(shared, name), models.differences_by_measure(name)
        chosen = np.max(list(by_measure.values()), axis=0)
        passed = random.max() < models.LIMIT and chosen.max() < models.EVERY_PERIOD_LIMIT
        rows.append((name, *(f"{d:.4f}" for d in (*random, *chosen)), len(by_measure), verdict(passed)))
    return table(("Model", "Random: mean", "σ", "Every period: mean", "σ", "Measures", "Within limits"), rows)


def complex_fault_table(_):
    rows = []
    for name in complex_faults.MODEL["edges"]:
        ours, theirs = complex_faults.differences_percent(name)
        rows.append((name, f"{ours:.1f}", f"{theirs:.1f}", verdict(ours <= complex_faults.limit_percent(theirs))))
    return table(("Fault", "isoseist from the mean, %", "Between OpenQuake's two, %", "Within"), rows)


def peer_table(shared):
    rows, panels = [], []
    for case in peer.CASES:
        found = peer.compared(case)
        shares = {code: share for code, (*_, share) in found.items()}
        cells = (f"{shares[code]:.2f}" if code in shares else "" for code in ("usgs", "haz"))
        rows.append((case, *cells, verdict(max(shares.values()) <= 1)))
        theirs = {"o" if code == "usgs" else "x": (levels, curves) for code, (levels, _, curves, _) in found.items()}
        panels.append((case, *next(iter(found.values()))[:2], theirs))
    plot_curves("peer.png", panels, "Circles: USGS. Crosses: HAZ.")
    return table(("Case", "USGS", "HAZ", "Within tolerance"), rows)


def disaggregation_table(shared):
    limits = peer.DISAGGREGATION_LIMITS
    rows = [(name, f"{d:.4f}", limits[name]) for name, d in peer.disaggregation_differences().items()]
    return table(("Quantity", "Largest difference", "Limit"), rows)


def job_table(shared):
    rows, panels = [], []
    for folder in jobs.SPREAD:
        for kind in jobs.KINDS:
            curves, limits = jobs.job_curves(shared, folder, kind), jobs.limits(folder, kind)
            found = jobs.differences_percent(curves)
            cells = (f"{value:.2f} ({limit:g})" for value, limit in zip(found, limits, strict=True))
            rows.append((folder, kind, *cells, verdict(np.less_equal(found, limits).all())))
            _, levels, ours, theirs = curves[0]
            panels.append((f"{folder}, {kind}", levels, ours, {"o": (levels, theirs)}))
    plot_curves("openquake.png", panels, "Circles: OpenQuake.")
    return table(("Folder", "Job", "Median, %", "Largest, %", "Within"), rows)


def check_table(_):
    degrees, logarithms = (jobs.check_differences(ROOT / "benchmarks" / name) for name in ("intensity", "pga"))
    rows = [
        ("intensity", *(f"{d:.3f} degree" for d in degrees), "0.02 degree"),
        ("pga", *(f"{100 * math.expm1(d):.2f} %" for d in logarithms), "2 %"),
    ]
    return table(("Model", "10 % in 50 years", "2 % in 50 years", "Limit"), rows)


def tashkent_table(shared):
    by_soil, by_model = tashkent.computed(shared)
    rows = [
        (years, *(f"{by_soil[soil][index]:.0f} ({tashkent.PUBLISHED_CM_S2[soil][index]})" for soil in by_soil))
        for index, years in enumerate((475, 975, 2475, 4975))
    ]
    alone = [(name, f"{values[0]:.0f}", f"{values[-1]:.0f}") for name, values in by_model.items()]
    return "\n\n".join(
        [
            table(("Return period, years", *(f"Soil {soil}" for soil in by_soil)), rows),
            table(("Source model alone, soil II", "475 years", "4975 years"), alone),
        ]
    )


PAGES = {
    "verification.md": (
        closed_form_table,
        model_table,
        peer_table,
        disaggregation_table,
        job_table,
        complex_fault_table,
        check_table,
    ),
    "catalog-methods.md": (catalogs.mmax_table,),
    "site-methods.md": (
        site.polarization_table,
        site.inversion_table,
        site.calibration_table,
        site.response_table,
        borehole.borehole_table,
        borehole.borehole_peak_table,
    ),
    "flood-methods.md": (
        flume.flume_table,
        dikes.dike_table,
        flood.flood_closed_form_table,
        flood.breach_table,
        flood.malpasset_table,
    ),
    "survey-methods.md": (survey.survey_reference_table, survey.survey_closed_form_table),
    "reservoir-methods.md": (reservoir.reservoir_alarm_table, reservoir.reservoir_power_table),
    "geomagnetic-methods.md": (
        geomagnetic.geomagnetic_boulder_table,
        geomagnetic.geomagnetic_storm_table,
        geomagnetic.geomagnetic_planted_table,
        geomagnetic.geomagnetic_noise_table,
        geomagnetic.geomagnetic_skill_table,
        geomagnetic.geomagnetic_spectrum_table,
    ),
    "sensors-methods.md": (sensor.sensor_table,),
    "stress-methods.md": (
        stress.stress_regime_table,
        stress.stress_half_space_table,
        stress.stress_mechanism_table,
        stress.stress_closed_form_table,
        stress.stress_wsm_table,
        stress.stress_null_table,
    ),
    "tree-2024.md": (tashkent_table,),
    "attenuation-checks.md": (
        intensity_sets.reference_table,
        intensity_sets.reading_table,
        intensity_sets.coverage_table,
        intensity_sets.left_out_table,
        intensity_sets.other_forms_table,
        intensity_sets.location_table,
    ),
    "scenario-checks.md": (
        losses.hindcast_table,
        losses.misses_table,
        losses.neighbours_table,
        losses.conditioning_table,
    ),
}


def main():
    shared = ROOT.parent / "shared"
    for name in sys.argv[1:] or PAGES:
        page = ROOT / "docs" / name
        text = page.read_text(encoding="utf-8")
        for make in PAGES[name]:
            before, _, after = re.split(f"<!-- {make.__name__} -->", text)
            mark = f"<!-- {make.__name__} -->"
            text = f"{before}{mark}\n\n{make(shared)}\n\n{mark}{after}"
        page.write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
