"""The tectonic stress from edge forces, relief and basal drag, with the edge forces fitted where that is asked."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from isoseist.core.arrays import Floats, Ints, Texts, floats
from isoseist.core.errors import InputError
from isoseist.core.progress import Progress
from isoseist.stress.cross_validation import Squares, Trial, best_damping, cross_validate
from isoseist.stress.crust import Meshed
from isoseist.stress.directions import Directions
from isoseist.stress.edges import Edge
from isoseist.stress.field import StressField, azimuths_deg, deviators
from isoseist.stress.fitting import InverseProblem
from isoseist.stress.ground import Ground
from isoseist.stress.plate import Plate
from isoseist.stress.regimes import RegimeScore, commonest_regime, regime_score
from isoseist.stress.supports import outward_normals

# The mean horizontal stress over the deviator: ±1 separates thrust and normal faulting from strike-slip.
_MEAN_STRESS_BY_REGIME = {"TF": 2.0, "TS": 1.0, "SS": 0.0, "NS": -1.0, "NF": -2.0}
_NEGLIGIBLE_MPA = 1e-7


@dataclass(frozen=True, eq=False, kw_only=True)
class Observed:
    """The observed directions, and the settings of the fit to them.

    Attributes
    ----------
    records : Directions
        All records, including those that are left out.
    difference_mpa : float
        The assumed rms of SHmax − Shmin that the fitted forces give at the records, in MPa.
    mean_mpa : float or None
        The uniform pressure on the fitted edges that the fit starts from, in MPa. None takes it from the regimes.
    square_km : float or None
        The side of the cross-validation's squares, in km. None chooses it from the records.
    """

    records: Directions
    difference_mpa: float = 30.0
    mean_mpa: float | None = None
    square_km: float | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Comparison:
    """The plate and one uniform direction, compared with the records that are used.

    Attributes
    ----------
    plate_azimuth_deg : ndarray
        The plate's azimuth of SHmax at each record, in degrees.
    uniform_azimuth_deg : float
        The one azimuth that fits all records best, in degrees.
    plate_deg, uniform_deg : float
        The weighted mean misfits at the records that were fitted, in degrees.
    squares : Squares
        The spatial blocks of the cross-validation.
    left_out : Trial or None
        The result of the cross-validation; None if there are too few squares.
    damping : float
        The chosen strength of the regularisation.
    mean_mpa : float
        The uniform pressure that the fit started from, in MPa.
    rescaled_deg : tuple of float
        The plate's misfits with a third of the assumed stress and with three times it; empty if its size has no effect.
    plate_regimes : ndarray of str
        The plate's faulting regime at each record.
    commonest_regime : str
        The regime that agrees with the most records; empty if none states one.
    regimes : RegimeScore or None
        The score of the regimes at the records that were fitted; None if none states one.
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
    """The tectonic stress in a plate.

    Attributes
    ----------
    field : StressField
        The stress at any point.
    edges : sequence of Edge
        The boundary conditions, with the fitted forces filled in.
    balancing_drag_mpa : float
        The rms basal drag that balances the loads which no edge holds, in MPa.
    comparison : Comparison or None
        The comparison with the observed directions, if there are any.
    ranges_mpa : ndarray or None
        The range of the fitted forces over the folds in MPa: by fitted edge, push or shear, and minimum or maximum.
    """

    field: StressField
    edges: Sequence[Edge]
    balancing_drag_mpa: float
    comparison: Comparison | None = None
    ranges_mpa: Floats | None = None


def solve_tectonic(
    ground: Ground, mesh: Meshed, edges: Sequence[Edge], observed: Observed | None, progress: Progress
) -> Tectonic | None:
    """Solve for the tectonic stress; None if nothing loads the plate."""
    plate = mesh.plate

    def load(edge: Edge, facets: Ints) -> Floats:
        return plate.edge_load(facets, partial(edge.traction_mpa, ground))

    pairs = list(zip(edges, mesh.facets, strict=True))
    fitted = [(edge, facets) for edge, facets in pairs if edge.kind == "fitted"]
    given = plate.body_load() + sum(load(edge, facets) for edge, facets in pairs if edge.kind == "force")
    has_given = bool(np.abs(given).max() > _NEGLIGIBLE_MPA)
    if not fitted and not has_given:
        return None
    unit_loads = []
    for edge, facets in fitted:
        unit_loads += [load(replace(edge, push_mpa=1), facets), load(replace(edge, shear_mpa=1), facets)]
    solutions, drags = plate.solve(np.column_stack([given * has_given, *unit_loads]))
    forces, comparison, ranges = np.empty(0), None, None
    if observed is not None:
        uniform = _uniform_forces(plate, [facets for _, facets in fitted])
        forces, comparison = _compare(ground, plate, solutions, uniform, observed, progress)
        if fitted and comparison.left_out:
            folds = np.vstack([comparison.left_out.forces * observed.difference_mpa / 2, forces])
            ranges = np.stack([folds.min(axis=0), folds.max(axis=0)], axis=-1).reshape(-1, 2, 2)
    coefficients, remaining = np.append(1.0, forces), iter(forces.tolist())
    edges = [
        replace(edge, push_mpa=next(remaining), shear_mpa=next(remaining)) if edge.kind == "fitted" else edge
        for edge in edges
    ]
    field = StressField(ground, plate, solutions @ coefficients)
    return Tectonic(field, edges, float(np.linalg.norm(drags @ coefficients)), comparison, ranges)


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
    ground: Ground, plate: Plate, solutions: Floats, uniform: Floats, observed: Observed, progress: Progress
) -> tuple[Floats, Comparison]:
    records, unit_mpa = observed.records.take(observed.records.used), observed.difference_mpa / 2
    xy = ground.plane.project(records.lon, records.lat)
    probe, north_rad = plate.probe(xy), ground.north_rad(xy)
    tensors = [probe.stress_and_rise(solution)[0] for solution in solutions.T]
    stresses = np.column_stack([deviators(tensor, north_rad) for tensor in tensors])
    mean_stresses = np.column_stack([-tensor[:, :2].mean(axis=1) for tensor in tensors])
    if len(uniform) and np.abs(stresses[:, 1:]).max() < 1e-4:
        raise InputError.from_code("stress_edges_ineffective")
    means = floats([_MEAN_STRESS_BY_REGIME.get(regime, np.nan) for regime in records.regime])
    problem = InverseProblem(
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
    rescaled = [
        replace(problem, given=problem.given * factor, given_mean=problem.given_mean * factor) for factor in factors
    ]
    plate_regimes, commonest = problem.modelled_regimes(forces), commonest_regime(records.regime, records.weights)
    return forces * unit_mpa, Comparison(
        plate_azimuth_deg=azimuths_deg(problem.modelled(forces)),
        uniform_azimuth_deg=float(azimuths_deg(np.array(problem.mean_direction()))),
        plate_deg=mean_deg(problem.misfits_deg(problem.modelled(forces))),
        uniform_deg=mean_deg(problem.misfits_deg(problem.mean_direction())),
        squares=squares,
        left_out=cross_validate(problem, squares, progress),
        damping=damping,
        mean_mpa=round(problem.mean * unit_mpa, 9),
        rescaled_deg=tuple(mean_deg(scaled.misfits_deg(scaled.modelled(scaled.fit(damping)))) for scaled in rescaled),
        plate_regimes=plate_regimes,
        commonest_regime=commonest,
        regimes=regime_score(plate_regimes, np.full(len(xy), commonest), records.regime, records.weights),
    )
