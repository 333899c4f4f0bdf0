"""The stress that edges, relief and the mantle keep in a plate, with its edge forces fitted where that is asked."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from isoseist.core.arrays import Floats, Ints, Texts, floats
from isoseist.core.errors import InputError
from isoseist.stress.crust import Meshed
from isoseist.stress.directions import Directions
from isoseist.stress.edges import Edge
from isoseist.stress.field import StressField, azimuths_deg, deviators
from isoseist.stress.fitting import Problem
from isoseist.stress.ground import Ground
from isoseist.stress.left_out import Squares, Trial, best_damping, leave_out
from isoseist.stress.plate import Plate
from isoseist.stress.regimes import RegimeScore, commonest_regime, regime_score
from isoseist.stress.supports import outward_normals

# The mean horizontal stress over the deviator: ±1 parts thrust and normal faulting from strike-slip.
_MEAN_OF_REGIME = {"TF": 2.0, "TS": 1.0, "SS": 0.0, "NS": -1.0, "NF": -2.0}
_NOTHING_MPA = 1e-7


@dataclass(frozen=True, eq=False, kw_only=True)
class Observed:
    """`difference_mpa` is the rms of SHmax − Shmin that the fitted forces are assumed to give at the records.

    `mean_mpa` is the even push on all fitted edges that the fit starts from.
    """

    records: Directions
    difference_mpa: float = 30.0
    mean_mpa: float | None = None
    square_km: float | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Comparison:
    """With the records that are used. `plate_deg` and `uniform_deg` are misfits at the very records fitted.

    `rescaled_deg` is the plate's with a third and with three times the assumed size, where that size matters.
    `regimes` scores the regimes at the records fitted, and is None if none states one.
    """

    plate_azimuth_deg: Floats
    uniform_azimuth_deg: float
    plate_deg: float
    uniform_deg: float
    squares: Squares
    left_out: Trial | None
    damping: float
    mean_mpa: float
    rescaled_deg: tuple[float, ...]
    plate_regimes: Texts
    commonest_regime: str
    regimes: RegimeScore | None


@dataclass(frozen=True, eq=False)
class Tectonic:
    """`edges` hold the fitted forces too. `ranges_mpa` are by fitted edge, push or shear, and least or greatest."""

    field: StressField
    edges: Sequence[Edge]
    balancing_drag_mpa: float
    comparison: Comparison | None = None
    ranges_mpa: Floats | None = None


def solve_tectonic(ground: Ground, mesh: Meshed, edges: Sequence[Edge], observed: Observed | None) -> Tectonic | None:
    """None if nothing loads the plate."""
    plate = mesh.plate

    def load(edge: Edge, facets: Ints) -> Floats:
        return plate.edge_load(facets, partial(edge.traction_mpa, ground))

    pairs = list(zip(edges, mesh.facets, strict=True))
    fitted = [(edge, facets) for edge, facets in pairs if edge.kind == "fitted"]
    given = plate.body_load() + sum(load(edge, facets) for edge, facets in pairs if edge.kind == "force")
    has_given = bool(np.abs(given).max() > _NOTHING_MPA)
    if not fitted and not has_given:
        return None
    units = [load(replace(edge, **unit), own) for edge, own in fitted for unit in ({"push_mpa": 1}, {"shear_mpa": 1})]  # type: ignore[arg-type]
    solutions, drags = plate.solve(np.column_stack([given * has_given, *units]))
    forces, comparison, ranges = np.empty(0), None, None
    if observed is not None:
        uniform = _uniform_forces(plate, [facets for _, facets in fitted])
        forces, comparison = _compare(ground, plate, solutions, uniform, observed)
        if fitted and comparison.left_out:
            folds = np.vstack([comparison.left_out.forces * observed.difference_mpa / 2, forces])
            ranges = np.stack([folds.min(axis=0), folds.max(axis=0)], axis=-1).reshape(-1, 2, 2)
    mix, found = np.append(1.0, forces), iter(forces.tolist())
    edges = [
        replace(one, push_mpa=next(found), shear_mpa=next(found)) if one.kind == "fitted" else one for one in edges
    ]
    field = StressField(ground, plate, solutions @ mix)
    return Tectonic(field, edges, float(np.linalg.norm(drags @ mix)), comparison, ranges)


def _uniform_forces(plate: Plate, parts: Sequence[Ints]) -> Floats:
    """The mean push and shear on each part, under each of the two uniform deviators."""
    rows = []
    for facets in parts:
        east, north = outward_normals(plate.mesh, facets).T
        lengths = np.linalg.norm(np.subtract(*plate.mesh.p.T[plate.mesh.facets[:, facets]]), axis=1)
        twice = np.average((north + 1j * east) ** 2, weights=lengths)
        rows += [[twice.real, twice.imag], [twice.imag, -twice.real]]
    return floats(rows).reshape(-1, 2)


def _compare(
    ground: Ground, plate: Plate, solutions: Floats, uniform: Floats, observed: Observed
) -> tuple[Floats, Comparison]:
    records, unit_mpa = observed.records.take(observed.records.used), observed.difference_mpa / 2
    xy = ground.plane.project(records.lon, records.lat)
    probe, north_rad = plate.probe(xy), ground.north_rad(xy)
    tensors = [probe.stress_and_rise(one)[0] for one in solutions.T]
    stresses = np.column_stack([deviators(one, north_rad) for one in tensors])
    mean_stresses = np.column_stack([-one[:, :2].mean(axis=1) for one in tensors])
    if len(uniform) and np.abs(stresses[:, 1:]).max() < 1e-4:
        raise InputError("the fitted edges hardly stress the plate at the records", "Lower stiffness_mpa_m.")
    means = floats([_MEAN_OF_REGIME.get(regime, np.nan) for regime in records.regime])
    problem = Problem(
        responses=stresses[:, 1:],
        given=stresses[:, 0] / unit_mpa,
        mean_responses=mean_stresses[:, 1:],
        given_mean=mean_stresses[:, 0] / unit_mpa,
        regimes=records.regime,
        observed=np.exp(2j * np.radians(records.azimuth_deg)),
        weights=records.weights,
        means=means if observed.mean_mpa is None else np.full(len(means), observed.mean_mpa / unit_mpa),
        uniform=uniform,
    )
    squares = Squares.of(xy, observed.square_km)
    damping = best_damping(problem, squares)
    forces = problem.fit(damping)

    def mean_deg(misfits_deg: Floats) -> float:
        return float(np.average(misfits_deg, weights=problem.weights))

    factors = (3, 1 / 3) if len(forces) and problem.given.any() else ()
    rescaled = [replace(problem, given=problem.given * k, given_mean=problem.given_mean * k) for k in factors]
    plate_regimes, commonest = problem.modelled_regimes(forces), commonest_regime(records.regime, records.weights)
    return forces * unit_mpa, Comparison(
        plate_azimuth_deg=azimuths_deg(problem.modelled(forces)),
        uniform_azimuth_deg=float(azimuths_deg(np.array(problem.mean_direction()))),
        plate_deg=mean_deg(problem.misfits_deg(problem.modelled(forces))),
        uniform_deg=mean_deg(problem.misfits_deg(problem.mean_direction())),
        squares=squares,
        left_out=leave_out(problem, squares),
        damping=damping,
        mean_mpa=round(problem.mean * unit_mpa, 9),
        rescaled_deg=tuple(mean_deg(one.misfits_deg(one.modelled(one.fit(damping)))) for one in rescaled),
        plate_regimes=plate_regimes,
        commonest_regime=commonest,
        regimes=regime_score(plate_regimes, np.full(len(xy), commonest), records.regime, records.weights),
    )
