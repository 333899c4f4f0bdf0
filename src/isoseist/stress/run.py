"""Solving a stress study."""

from dataclasses import dataclass

import numpy as np

from isoseist.core.errors import InputError
from isoseist.core.messages import message
from isoseist.core.notes import Note
from isoseist.core.progress import Progress, no_progress
from isoseist.stress import run_notes
from isoseist.stress.change_notes import change_notes
from isoseist.stress.crust import Meshed, meshed
from isoseist.stress.faults import FaultPieces, resolve_on_faults
from isoseist.stress.field import StressField
from isoseist.stress.mechanism import NodalPlane
from isoseist.stress.sources import Sources
from isoseist.stress.study import StressStudy
from isoseist.stress.tectonic import Tectonic, solve_tectonic


@dataclass(frozen=True, eq=False)
class Change:
    """The stress change that the earthquakes cause together.

    Attributes
    ----------
    field : StressField
        The change at any point.
    sources : Sources
        The earthquakes that are used.
    receiver : NodalPlane
        The receiver plane of the Coulomb stress map.
    faults : FaultPieces or None
        The change resolved on the study's faults, if it has any.
    """

    field: StressField
    sources: Sources
    receiver: NodalPlane
    faults: FaultPieces | None


@dataclass(frozen=True, eq=False)
class CrustalStress:
    """The results of a stress study, as `run_stress` gives them.

    Attributes
    ----------
    study : StressStudy
        The study.
    mesh : Meshed
        The finite-element model.
    tectonic : Tectonic or None
        The tectonic stress; None if no edge force, relief or basal drag loads the plate.
    change : Change or None
        The stress change by earthquakes; None if there are none.
    notes : tuple of Note
        The assumptions and warnings.
    """

    study: StressStudy
    mesh: Meshed
    tectonic: Tectonic | None
    change: Change | None
    notes: tuple[Note, ...]


def run_stress(study: StressStudy, *, progress: Progress = no_progress) -> CrustalStress:
    """Solve a plate of elastic blocks for the tectonic stress, and for its change by earthquakes.

    The plate is averaged over its thickness, and is solved by quadratic finite elements. Fitted edge forces are
    inverted from the observed directions and regimes, and are cross-validated. This needs scikit-fem.

    Parameters
    ----------
    study : StressStudy
        A study from `load_stress_study`.
    progress : callable, optional
        Called with the name of a stage and the share of it that is done.

    Returns
    -------
    CrustalStress
        The stress fields in MPa, with compression positive.

    References
    ----------
    Atabekov (2021), Seismology Problems. The equations are derived anew here.

    Examples
    --------
    >>> from isoseist.stress import load_stress_study
    >>> edges = [{"side": "north", "kind": "sliding"}, {"side": "south", "push_mpa": 30}]
    >>> study = load_stress_study({"plate": {"region": [0, 2, -1, 1], "mesh_km": 50}, "edges": edges})
    >>> run_stress(study).tectonic.field.at(1, 0).shmax_mpa.round().tolist()
    [30.0]
    """
    ground = study.crust.ground
    sources = Sources(ground, [source for source in study.sources if not source.left_out])
    progress(message("stress_stage_meshing"), 0)
    mesh = meshed(study.crust, study.edges, study.mesh_km, sources.triangle_km if sources.used else None)
    progress(message("stress_stage_solving"), 0)
    tectonic = solve_tectonic(ground, mesh, study.edges, study.observed, progress)
    if tectonic is None and (study.observed or not sources.used):
        raise InputError.from_code("stress_no_loads")
    notes = [run_notes.CONVENTION, *study.notes, *run_notes.plate_notes(study, mesh)]
    if tectonic:
        notes += run_notes.tectonic_notes(study, tectonic)
    change = None
    if sources.used:
        progress(message("stress_stage_solving"), 0.5)
        change = _change(study, mesh, sources)
        notes += change_notes(study, sources, change.receiver, change.faults)
    return CrustalStress(study, mesh, tectonic, change, tuple(notes))


def _change(study: StressStudy, mesh: Meshed, sources: Sources) -> Change:
    solutions, _ = mesh.plate.solve(mesh.plate.moment_load(sources.density)[:, np.newaxis])
    field = StressField(sources.ground, mesh.plate, solutions[:, 0], sources.density)
    mechanisms = [source.earthquake.mechanism for source in sources.used]
    largest = max(mechanisms, key=lambda mechanism: mechanism.moment_n_m)
    faults = None
    if study.faults:
        faults = resolve_on_faults(study.faults, sources, field, study.friction, study.fault_step_km)
    return Change(field, sources, study.receiver or largest.planes[0], faults)
