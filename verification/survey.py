"""Resistivity and refraction against pyGIMLi's own inversions and closed forms, for docs/survey-methods.md."""

import time

import numpy as np

from isoseist.survey import (
    RefractionSettings,
    ResistivitySettings,
    read_picks,
    read_readings,
    run_refraction,
    run_resistivity,
)
from isoseist.survey.line import Line
from isoseist.survey.refraction.picks import Picks
from isoseist.survey.resistivity.readings import Polarization, Readings

from verification.tables import table

# By file: the error in % or ms, and the χ² of pyGIMLi 1.6.1, from the README of the reference data.
REFERENCES = {
    "ert/res2dinv-ga.dat": (3, 2.13),
    "ert/slagdump.ohm": (3, 1.55),
    "ert/bedrock.dat": (3, 0.43),
    "refraction/koenigsee.sgt": (0.5, 1.24),
    "refraction/field_example_02.sgt": (1, 1.00),
}
CHI2_LIMIT = 1.2
# A wet zone that cuts a dam: its edges in m, and the resistivity and chargeability outside and inside.
ZONE_M, ZONE_OHM_M, ZONE_MV_V = (62.5, 82.5), (120.0, 25.0), (8.0, 40.0)
THICKNESS_M, VS_M_S = [5.0, 12.0], [160.0, 320.0, 650.0]


def inverted(shared, name):
    path, error = shared / "data" / "geophysics" / name, REFERENCES.get(name, (3,))[0]
    if name.startswith("ert"):
        return run_resistivity(read_readings(path), ResistivitySettings(error_pct=error), threads=1)
    return run_refraction(read_picks(path), RefractionSettings(error_ms=error))


def likeness(shared, name, section):
    """The correlation of logarithms with the reference's nearest cells, and the median ratio, where ours is covered."""
    from scipy.spatial import KDTree

    path = shared / "data" / "geophysics" / name
    x, z, _, values, _ = np.loadtxt(path.parent / "reference" / f"{path.stem}_model.csv", delimiter=",", skiprows=1).T
    theirs = values[KDTree(np.c_[x, z]).query(section.mesh.centres_m[section.is_covered])[1]]
    ours = section.values[section.is_covered]
    return np.corrcoef(np.log(ours), np.log(theirs))[0, 1], np.median(ours / theirs)


def wenner_schlumberger(count, factors):
    return np.array([(x, x + 2 * n + 1, x + n, x + n + 1) for n in factors for x in range(count - 2 * n - 1)])


def apparent(potential, places_m):
    """From the potential of a source at one place, seen at another, in units of I / 2π."""
    return np.array(
        [
            (potential(a, m) - potential(a, n) - potential(b, m) + potential(b, n))
            / (1 / abs(a - m) - 1 / abs(a - n) - 1 / abs(b - m) + 1 / abs(b - n))
            for a, b, m, n in places_m
        ]
    )


def two_layers(places_m, top_ohm_m, below_ohm_m, depth_m):
    """By the series of images."""
    k, images = (below_ohm_m - top_ohm_m) / (below_ohm_m + top_ohm_m), np.arange(1, 400)

    def potential(source, place):
        return top_ohm_m * (
            1 / abs(place - source) + 2 * (k**images / np.hypot(place - source, 2 * images * depth_m)).sum()
        )

    return apparent(potential, places_m)


def dike(places_m, outside_ohm_m, inside_ohm_m):
    """An upright slab at ZONE_M, by images: each path of reflections adds its strength over its length."""
    ohm_m, walls = (outside_ohm_m, inside_ohm_m, outside_ohm_m), (-np.inf, *ZONE_M, np.inf)

    def potential(source, place):
        part, total = np.searchsorted(ZONE_M, source), 0.0
        paths = [(part, source, way, 0.0, ohm_m[part]) for way in (-1, 1)]
        while paths:
            part, start, way, length, strength = paths.pop()
            wall = walls[part + (way > 0)]
            if min(start, wall) < place < max(start, wall):
                total += strength / (length + abs(place - start))
            if np.isfinite(wall) and abs(strength) > 1e-7:
                k = (ohm_m[part + way] - ohm_m[part]) / (ohm_m[part + way] + ohm_m[part])
                length += abs(wall - start)
                paths += [(part, wall, -way, length, k * strength), (part + way, wall, way, length, (1 + k) * strength)]
        return total

    return apparent(potential, places_m)


def wet_zone(places_m):
    """Apparent resistivity, and chargeability by Seigel's definition: a charged ground has ρ / (1 − m)."""
    plain, charged = (dike(places_m, *np.divide(ZONE_OHM_M, 1 - on * np.array(ZONE_MV_V) / 1000)) for on in (0, 1))
    return plain, 1000 * (1 - plain / charged)


def head_waves_s(offsets_m, thickness_m, velocities):
    """The textbook's form, by critical angles."""
    times = []
    for layer, below in enumerate(velocities):
        delay = sum(
            2 * h * np.cos(np.arcsin(v / below)) / v for h, v in zip(thickness_m[:layer], velocities, strict=False)
        )
        times.append(offsets_m / below + delay)
    return np.min(times, axis=0)


def flat_line(count, spacing_m):
    x = spacing_m * np.arange(float(count))
    return Line(x, x, 0 * x)


def simulated_readings(values, count=24, factors=(1, 2, 3, 5, 7), noise=0.0):
    """`values` gives the apparent resistivities of places, or those and the chargeabilities."""
    line, electrodes = flat_line(count, 5), wenner_schlumberger(count, factors)
    exact = np.atleast_2d(values(line.x_m[electrodes]))
    ohm_m, *charge = exact * (1 + noise * np.random.default_rng(1).standard_normal(exact.shape))
    unknown = np.full(len(ohm_m), np.nan)
    return Readings(
        line=line,
        electrodes=electrodes,
        apparent_ohm_m=ohm_m,
        relative_errors=unknown,
        rows=np.arange(len(ohm_m)),
        polarization=Polarization(charge[0], unknown, "mV/V") if charge else None,
    )


def simulated_picks(thickness_m, velocities, noise_s=0.0, count=25, spacing_m=4, seed=1):
    line = flat_line(count, spacing_m)
    stations = np.array([(shot, one) for shot in range(0, count, 6) for one in range(count) if one != shot])
    times = head_waves_s(np.ptp(line.x_m[stations], axis=1), thickness_m, velocities)
    times += np.random.default_rng(seed).normal(0, noise_s, len(times))
    return Picks(line=line, stations=stations, times_s=times, errors_s=times * np.nan, rows=np.arange(len(times)))


def typical(section, x_m, depths_m):
    """The geometric mean, by area, of a flat section's covered cells in a box."""
    x, z = section.mesh.centres_m.T
    inside = (x > x_m[0]) & (x < x_m[1]) & (-z > depths_m[0]) & (-z < depths_m[1])
    weights = section.mesh.areas_m2 * inside * section.is_covered
    return float(np.exp(np.average(np.log(section.values), weights=weights)))


def blurred(one, other):
    """A smooth section may miss a body by a tenth of its contrast, in logarithms."""
    return max(one / other, other / one) ** 0.1 - 1


def half_space_checks():
    """Each is a name, the true value, ours, and the share by which they may differ."""
    readings = simulated_readings(lambda places: np.full(len(places), 100.0), 12, (1, 2, 3), noise=0.02)
    return [("Half-space, Ω·m", 100, typical(run_resistivity(readings, threads=1).section, (0, 55), (0, 10)), 0.02)]


def two_layer_checks():
    readings = simulated_readings(lambda places: two_layers(places, 100, 20, 6), 20, (1, 2, 3, 5, 7))
    section = run_resistivity(readings, ResistivitySettings(error_pct=1), threads=1).section
    limit = blurred(100, 20)
    return [
        ("Two layers: above the boundary at 6 m, Ω·m", 100, typical(section, (25, 70), (0, 6)), limit),
        ("Two layers: below it, Ω·m", 20, typical(section, (25, 70), (6, np.inf)), limit),
    ]


def zone_checks(found):
    """Down to one spacing of the electrodes. Deeper the zone fades."""
    boxes = {"Beside": (0, ZONE_M[0]), "Inside": ZONE_M}
    return [
        (f"{place} a wet zone 20 m wide, to 5 m down, {unit}", true, typical(section, box, (0, 5)), blurred(*values))
        for unit, section, values in (("Ω·m", found.section, ZONE_OHM_M), ("mV/V", found.chargeability, ZONE_MV_V))
        for (place, box), true in zip(boxes.items(), values, strict=True)
    ]


def layer_checks():
    found = run_refraction(simulated_picks(THICKNESS_M, VS_M_S, noise_s=0.001))
    thickness, speeds = found.layers.thickness_m, found.layers.velocities_m_s
    return [
        *((f"Layer {n + 1} of three: velocity, m/s", VS_M_S[n], speeds[n], 0.05) for n in range(3)),
        *((f"Layer {n + 1} of three: thickness, m", THICKNESS_M[n], thickness[n], 0.1) for n in range(2)),
        (
            "Their section in the upper half of layer 1, m/s",
            VS_M_S[0],
            typical(found.section, (20, 76), (0, 2.5)),
            0.05,
        ),
    ]


def survey_reference_table(shared):
    rows = []
    for name in (*REFERENCES, "ert/res2dinv-dd.dat"):
        started = time.process_time()
        section, seconds = inverted(shared, name).section, time.process_time() - started
        error = f"{REFERENCES.get(name, (3,))[0]:g} {'%' if name.startswith('ert') else 'ms'}"
        theirs = ("cannot read it", "", "")
        if name in REFERENCES:
            theirs = tuple(f"{one:.2f}" for one in (REFERENCES[name][1], *likeness(shared, name, section)))
        rows.append((f"`{name.partition('/')[2]}`", error, f"{section.chi2:.2f}", *theirs, f"{seconds:.0f}"))
    return table(("Line", "Error", "χ²", "pyGIMLi's χ²", "Correlation", "Median ratio", "CPU, s"), rows)


def survey_closed_form_table(_):
    zone = run_resistivity(simulated_readings(wet_zone, noise=0.02), threads=1)
    checks = [*half_space_checks(), *two_layer_checks(), *zone_checks(zone), *layer_checks()]
    rows = [(name, f"{true:g}", f"{ours:.4g}", f"{100 * limit:.0f} %") for name, true, ours, limit in checks]
    for name, depths in (("5 to 10 m down", (5, 10)), ("deeper", (10, np.inf))):
        ours = typical(zone.section, ZONE_M, depths)
        rows.append((f"Inside the wet zone, {name}, Ω·m", f"{ZONE_OHM_M[1]:g}", f"{ours:.4g}", "none"))
    return table(("Ground", "True", "Found", "Limit"), rows)
