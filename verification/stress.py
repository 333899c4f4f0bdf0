"""Mechanisms against Global CMT, the plate against closed forms, and its fit on the World Stress Map."""

from dataclasses import replace

import numpy as np

from isoseist.core.axial import axial_difference_deg
from isoseist.stress import Mechanism, load_stress_study, read_mechanisms, regimes, run_stress
from isoseist.stress.edges import SIDES
from isoseist.stress.mechanism import COMPONENTS, Axis, normal_and_slip, regime_and_shmax

from verification import stress_forms as forms
from verification.tables import read_rows, table

REGION = [56, 76, 36, 46]
NULL_TRIALS = 40


def _apart_deg(one, other):
    return np.degrees(np.arccos(min(abs(one @ other), 1)))


def _line(axis):
    azimuth, plunge = np.radians(axis)
    return np.array([np.cos(plunge) * np.cos(azimuth), np.cos(plunge) * np.sin(azimuth), np.sin(plunge)])


def _planes_apart_deg(ours, theirs):
    """The larger of the angles between the normals and between the slips, which may only be reversed together."""
    (normal, slip), (their_normal, their_slip) = normal_and_slip(*ours), normal_and_slip(*theirs)
    cosines = np.sign(normal @ their_normal) * np.array([normal @ their_normal, slip @ their_slip])
    return np.degrees(np.arccos(min(cosines.min(), 1)))


def _against(ours, planes):
    """From the tensor to the listed planes, and from the first listed plane to the second."""
    from_tensor = max(min(_planes_apart_deg(own, plane) for own in ours.planes) for plane in planes)
    return from_tensor, _planes_apart_deg(Mechanism.from_plane(*planes[0]).planes[1], planes[1])


def ndk_differences(shared):
    """By event. The listed axes, moment and planes are parsed here, apart from the product's reader."""
    path = shared / "data" / "catalogs" / "gcmt_2005_2016.ndk"
    lines, rows = path.read_text(encoding="ascii").splitlines(), []
    for one, fourth, fifth in zip(read_mechanisms(path).earthquakes, lines[3::5], lines[4::5], strict=True):
        listed = np.array(fifth.split()[1:], float)
        axes, planes = listed[:9].reshape(3, 3), listed[10:].reshape(2, 3)
        lines_of_axes = [_line(axis[[2, 1]]) for axis in axes]
        alone = Mechanism.from_tensor([float(fourth[2 + 13 * n : 9 + 13 * n]) * 1e15 for n in range(6)])
        couple = np.outer(lines_of_axes[0], lines_of_axes[0]) - np.outer(lines_of_axes[2], lines_of_axes[2])
        rows.append(
            [
                *_against(one.mechanism, planes),
                max(map(_apart_deg, map(_line, one.mechanism.axes.values()), lines_of_axes)),
                100 * abs(alone.moment_n_m / 1e15 / listed[9] - 1),
                100 * abs(Mechanism.from_plane(*planes[0]).shape - couple).max(),
            ]
        )
    return np.array(rows)


def csv_differences(shared):
    rows = read_rows(shared / "data" / "catalogs" / "gcmt_1962_2025.csv")
    return np.array(
        [
            _against(
                Mechanism.from_tensor([float(row[key]) for key in COMPONENTS], np.nan),
                [[float(row[f"{key}{n}"]) for key in ("strike", "dip", "rake")] for n in (1, 2)],
            )
            for row in rows
        ]
    )


def wsm_path(shared):
    return shared / "data" / "geophysics" / "stress" / "wsm2016_central_asia.csv"


def regime_agreement(shared):
    """Of the map's single mechanisms of quality A to C: whether its regime follows from its axes, and SHmax's error."""
    found = []
    for row in read_rows(wsm_path(shared)):
        if row["type"] == "FMS" and row["quality"] in "ABC" and row["s2pl"]:
            regime, azimuth = regime_and_shmax(
                *(Axis(float(row[f"s{n}az"]), abs(float(row[f"s{n}pl"]))) for n in "123")
            )
            found.append((regime == row["regime"], abs(axial_difference_deg(azimuth, float(row["azi"])))))
    return np.array(found)


def stress_mechanism_table(shared):
    ndk, listed = ndk_differences(shared), csv_differences(shared)
    names = ("Planes from the tensor, °", "Second plane from the first, °")
    more = ("T, B and P axes from the tensor, °", "Scalar moment from the tensor, %", "Tensor from a plane, % of M0")
    rows = [
        (file, name, len(column), f"{np.median(column):.2f}", f"{column.max():.2f}")
        for file, own, values in (("ndk", names + more, ndk), ("CSV", names, listed))
        for name, column in zip(own, values.T, strict=True)
    ]
    agrees, errors = regime_agreement(shared).T
    remark = (
        f"The regime follows the World Stress Map's in {agrees.sum():.0f} of its {len(agrees)} single mechanisms of "
        f"quality A to C, and SHmax is within 1° of its own in {(errors <= 1).sum()}."
    )
    return table(("File", "Difference from the listed", "Events", "Median", "Largest"), rows) + f"\n\n{remark}"


def stress_closed_form_table(_):
    rows = [
        (name, *(f"{100 * case(size):.0e}" for size in forms.SIZES_KM), "exact") for name, case in forms.EXACT.items()
    ]
    for name, case in forms.CONVERGING.items():
        errors = [case(size) for size in forms.SIZES_KM]
        rows.append((name, *(f"{100 * one:.2g}" for one in errors), f"{forms.order(errors):.1f}"))
    return table(("Case", *(f"{size} km" for size in forms.SIZES_KM), "Order"), rows)


def against_half_space(plane, distance_km, depth_km=12.0, friction=0.4):
    """Round a ring, on planes like the source's: the ratio of the rms Coulomb stresses, and the share of like signs."""
    tensor = forms.east_north_up(Mechanism.from_plane(*plane))
    normal, slip = (vector[[1, 0, 2]] * [1, 1, -1] for vector in normal_and_slip(*plane))
    angles = np.radians(np.arange(0.5, 360))
    ring = distance_km * np.column_stack([np.cos(angles), np.sin(angles)])
    in_plate = np.zeros((len(ring), 3, 3))
    in_plate[:, [0, 1, 0, 1], [0, 1, 1, 0]] = forms.couple_stress(ring, tensor, 10.0)[:, [0, 1, 2, 2]]
    below = forms.half_space_stress(np.column_stack([ring, np.full(len(ring), -depth_km)]), tensor, depth_km)
    ours, theirs = (stress @ normal @ (slip + friction * normal) for stress in (in_plate, below))
    return np.linalg.norm(ours) / np.linalg.norm(theirs), np.mean(ours * theirs > 0)


def stress_half_space_table(_):
    planes = {"Strike slip, dip 90°": (0, 90, 0), "Reverse, dip 45°": (0, 45, 90), "Thrust, dip 15°": (0, 15, 90)}
    distances_km = (20, 40, 80, 160, 320)
    rows = [
        (name, *("{:.1f}, {:.0%}".format(*against_half_space(plane, km)).replace("%", " %") for km in distances_km))
        for name, plane in planes.items()
    ]
    return table(("Source and faults", *(f"{km} km" for km in distances_km)), rows)


def wsm_study(shared, fixed=(), parts=3, mesh_km=None, **directions):
    edges = [
        {"side": side} | ({"kind": "fixed"} if side in fixed else {"kind": "fitted", "parts": parts}) for side in SIDES
    ]
    plate = {"region": REGION} | ({"mesh_km": mesh_km} if mesh_km else {})
    return load_stress_study({"plate": plate, "edges": edges, "directions": {"file": wsm_path(shared), **directions}})


WSM_CASES = {
    "Defaults: four sides in 3 parts, squares of 200 km": {},
    "North fixed, as in the paper": {"fixed": ["north"]},
    "1 part a side": {"parts": 1},
    "6 parts a side": {"parts": 6},
    "Squares of 100 km": {"square_km": 100},
    "Squares of 400 km": {"square_km": 400},
    "Triangles of 100 km, not 34": {"mesh_km": 100},
    "Qualities A to D": {"qualities": "ABCD"},
}


def stress_wsm_table(shared):
    rows = []
    for name, changes in WSM_CASES.items():
        found = run_stress(wsm_study(shared, **changes)).tectonic.comparison
        score = found.left_out.by_record
        misfits = (f"{value:.1f}" for value in (found.plate_deg, score.plate_deg, score.uniform_deg))
        winner = score.winner + ("" if score.is_clear else ", within chance")
        rows.append((name, *misfits, "{:.1f} to {:.1f}".format(*score.gain_deg).replace("-", "−"), winner))
    return table(("Plate", "Fitted, °", "Left out, °", "One direction, left out, °", "Gain, 95 %", "Better"), rows)


REGIME_CASES = {
    "Defaults": {},
    "North fixed": {"fixed": ["north"]},
    "South fixed": {"fixed": ["south"]},
    "West fixed, 1 part a side": {"fixed": ["west"], "parts": 1},
    "6 parts a side": {"parts": 6},
}


def without_regimes(study):
    """The same records by their directions alone. The even push still comes from their regimes."""
    records = study.observed.records
    mean_mpa = run_stress(study).tectonic.comparison.mean_mpa
    observed = replace(
        study.observed, records=replace(records, regime=np.full(len(records.lon), "")), mean_mpa=mean_mpa
    )
    return replace(study, observed=observed)


def stress_regime_table(shared):
    rows = []
    for name, changes in REGIME_CASES.items():
        study = wsm_study(shared, mesh_km=100, **changes)
        records = study.observed.records.take(study.observed.records.used)
        stated = regimes.is_stated(records.regime)
        both = [run_stress(one).tectonic.comparison for one in (without_regimes(study), study)]
        in_tension = [
            (regimes.is_opposite(one.plate_regimes, records.regime) & (one.plate_regimes == "NF")) for one in both
        ]
        matches = [regimes.agrees(one.left_out.plate_regimes, records.regime)[stated] for one in both]
        rows.append(
            (
                name,
                " / ".join(str(one.sum()) for one in in_tension),
                " / ".join(f"{100 * np.average(one, weights=records.weights[stated]):.0f}" for one in matches),
                f"{100 * both[1].left_out.regimes.commonest_share:.0f}",
                " / ".join(f"{one.left_out.by_record.plate_deg:.1f}" for one in both),
            )
        )
    header = ("Plate", "Thrusts in tension", "Regime right, %", "Commonest regime right, %", "SHmax misfit, °")
    return table(header, rows)


def null_study(study, seed):
    """One true direction at the real places, with an error of 20° shared in each half degree, and 20° of each's own."""
    records, random = study.observed.records, np.random.default_rng(seed)
    _, cell = np.unique(np.floor(2 * np.column_stack([records.lon, records.lat])), axis=0, return_inverse=True)
    azimuths = 160 + random.normal(0, 20, len(cell))[cell] + random.normal(0, 20, len(cell))
    return replace(study, observed=replace(study.observed, records=replace(records, azimuth_deg=azimuths % 180)))


def stress_null_table(shared):
    study = wsm_study(shared, mesh_km=120)
    scores = [run_stress(null_study(study, n)).tectonic.comparison.left_out.by_record for n in range(NULL_TRIALS)]
    verdicts = [(score.winner, score.is_clear) for score in scores]
    counts = [verdicts.count(one) for one in (("plate", True), ("plate", False), ("uniform", False), ("uniform", True))]
    header = ("Trials", "Plate, clearly", "Plate, within chance", "Uniform, within chance", "Uniform, clearly")
    return table(header, [(NULL_TRIALS, *counts)])
