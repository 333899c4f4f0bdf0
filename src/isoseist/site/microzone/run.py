"""Compute each site's profiles and intensity increment."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, choose_from
from isoseist.core.messages import message
from isoseist.core.notes import Note, distinct
from isoseist.core.progress import Progress, no_progress
from isoseist.core.soil import CATEGORY_VS30_M_S, mean_velocity
from isoseist.core.spelling import Spelling, settings_spelled
from isoseist.files.gis.increments import increment_of_vs30
from isoseist.site.hvsr.stations import Batch, run_stations
from isoseist.site.inversion.ensemble import Ensemble
from isoseist.site.inversion.invert import invert_hvsr
from isoseist.site.microzone.mesh import Mesh
from isoseist.site.microzone.regularise import regularise
from isoseist.site.microzone.result import Microzonation, Site, result_notes
from isoseist.site.microzone.survey import Increments, Survey
from isoseist.site.profile import Profile
from isoseist.site.response.column import ResponseSettings
from isoseist.site.synthesis.run import Shaking, increment, reference_shaking, worst_of_each_kind

# Water from 10 m down adds nothing, and must not lift firm ground to zero.
_MIN_BY_WATER = 0.02


@settings_spelled(Spelling("key", renamed={"curves": None}))
def run_survey(survey: Survey, *, threads: int | None = None, progress: Progress = no_progress) -> Microzonation:
    """Run a seismic microzonation.

    Each station's H/V curve is computed and inverted, the ensembles are regularised between neighbours, and the
    scenario's motions are propagated through the profiles to give intensity increments.

    Parameters
    ----------
    survey : Survey
        The survey, from `load_survey`.
    threads : int, optional
        The number of threads; all cores by default. It does not change the result.
    progress : callable, optional
        Called with the name of the stage and the fraction of it that is done.

    Returns
    -------
    Microzonation
        Each site's profiles and increments, and their maps.
    """
    batch = run_stations(
        survey.stations, survey.hvsr, threads=threads, progress=progress, **survey.station_options.keywords
    )
    names, notes = [station.name for station in batch.stations], [*survey.notes, *batch.notes]
    reference_row = None
    if isinstance(survey.reference, str):
        if survey.reference not in names:
            remedy = choose_from(survey.reference, names)
            raise InputError.from_code("microzone_reference_unknown", remedy=remedy, reference=survey.reference)
        reference_row = names.index(survey.reference)
    is_located = np.isfinite(survey.lon + survey.lat)
    # Errors in the map's geometry are raised before the long work.
    _ = Mesh(survey.lon[is_located], survey.lat[is_located], None, survey.map.step_m).grid

    batch, inverted = _invert_stations(survey, batch, notes, threads, progress)
    if not inverted or (reference_row is not None and reference_row not in inverted):
        needed = batch.stations[reference_row or 0]
        raise InputError.from_code("microzone_station_needed", name=needed.name, fault=needed.fault)
    rows = list(inverted)
    mesh = Mesh(survey.lon[rows], survey.lat[rows], survey.map.longest_edge_m, survey.map.step_m)
    ensembles = dict(zip(rows, regularise(list(inverted.values()), mesh, survey.map.roughness), strict=True))

    reference = _reference(survey, {names[row]: ensemble for row, ensemble in ensembles.items()})
    settings = ResponseSettings(method=survey.increments.method)
    shaking = reference_shaking(survey.records, survey.earthquake, reference, settings, progress=progress)
    reference_increment = _reference_increment(survey, reference)
    pga_increments, column_notes = {}, list[Note]()
    for number, (row, ensemble) in enumerate(ensembles.items()):
        progress(message("microzone_propagating"), number / len(rows))
        water_depth_m = float(survey.water_depth_m[row])
        pga_increments[row], site_notes = _by_acceleration(ensemble, shaking, survey.increments, water_depth_m)
        column_notes += [note.about(names[row]) if note.kind == "warning" else note for note in site_notes]
    # The reference's typical profile is only one of its many, and ground like it must come out at no increment.
    offset = 0.0 if reference_row is None else np.median(pga_increments[reference_row])

    sites = []
    for row, ensemble in ensembles.items():
        by_acceleration = pga_increments[row] - offset
        if row == reference_row:
            by_acceleration[:] = 0  # its other profiles are the same place
        decay = np.exp(-survey.increments.water_decay * survey.water_depth_m[row] ** 2).round(3)
        by_water = float(survey.water_factor[row] * decay)
        delta_i = float(np.median(by_acceleration) + reference_increment)
        if by_water >= _MIN_BY_WATER:
            delta_i = max(delta_i, by_water)
        sites.append(
            Site(
                station=batch.stations[row],
                lon=float(survey.lon[row]),
                lat=float(survey.lat[row]),
                ensemble=ensemble,
                by_acceleration=by_acceleration,
                by_impedance=_by_impedance(ensemble.profile(), reference, survey.increments),
                by_water=by_water,
                delta_i=delta_i,
            )
        )
    result = Microzonation(
        survey=survey,
        batch=batch,
        sites=sites,
        mesh=mesh,
        shaking=shaking,
        reference_increment=reference_increment,
        notes=(),
        inputs={**survey.inputs, **batch.inputs},
    )
    return replace(
        result, notes=distinct([*notes, *result_notes(result), *shaking.notes, *worst_of_each_kind(column_notes)])
    )


def _invert_stations(
    survey: Survey, batch: Batch, notes: list[Note], threads: int | None, progress: Progress
) -> tuple[Batch, dict[int, Ensemble]]:
    """Give the batch with its further failures marked, and the ensembles by row. Warnings are added to `notes`."""
    stations, ensembles = list(batch.stations), {}
    for row, station in enumerate(batch.stations):
        progress(message("hvsr_inverting"), row / len(stations))
        if station.fault:
            continue
        try:
            if not np.isfinite(survey.lon[row] + survey.lat[row]):
                raise InputError.from_code("station_without_coordinates")
            if station.curve is None:
                raise InputError.from_code("station_without_curve")
            ensemble = invert_hvsr(station.curve, survey.priors[row], survey.inversion, threads=threads)
            # The uncertainty of Vs30 is judged for all sites together, after regularisation.
            warnings = [note for note in ensemble.notes if note.kind == "warning" and note.code != "vs30_uncertain"]
            notes += [note.about(station.name) for note in warnings]
            if any(note.code == "inversion_misses_peak" for note in warnings):
                raise InputError.from_code("station_peak_not_fitted")
            ensembles[row] = ensemble
        except InputError as error:
            stations[row] = station.failed(error)
            notes.append(stations[row].fault_note)
    return replace(batch, stations=stations), ensembles


def _reference_increment(survey: Survey, reference: Profile) -> float:
    """Give the reference site's increment over average soil, which is category II."""
    if survey.reference_increment is not None:
        return survey.reference_increment
    if reference.category == "II":
        return 0.0
    return float(increment_of_vs30(floats(reference.vs30_m_s)))


def _damped(profile: Profile, increments: Increments) -> Profile:
    """Fill in the damping of a profile's layers, since inverted layers have none of their own."""
    damping = [increments.damping_pct if increments.method == "linear" else np.nan] * len(profile.thickness_m)
    return replace(
        profile, damping_pct=np.where(np.isnan(profile.damping_pct), [*damping, np.nan], profile.damping_pct)
    )


def _reference(survey: Survey, ensembles: Mapping[str, Ensemble]) -> Profile:
    if survey.reference is None:
        return Profile(thickness_m=np.empty(0), vs_m_s=floats([CATEGORY_VS30_M_S["II"]]))
    if isinstance(survey.reference, str):
        return _damped(ensembles[survey.reference].profile(), survey.increments)
    return _damped(survey.reference, survey.increments)


def _by_acceleration(
    ensemble: Ensemble, shaking: Shaking, increments: Increments, water_depth_m: float
) -> tuple[Floats, list[Note]]:
    """Compute increments from PGA: each motion in turn, each time through another of the site's profiles."""
    count = math.ceil(increments.motions / len(shaking.at_base)) * len(shaking.at_base)
    settings = replace(
        shaking.settings,
        water_depth_m=None if math.isnan(water_depth_m) else water_depth_m,
        tolerance_pct=1.0,
        sublayers=increments.method != "linear",
    )
    values, notes = [], list[Note]()
    # Profiles at even steps from the softest to the stiffest leave less to chance than random ones.
    models = np.argsort(ensemble.vs30_m_s)[((np.arange(count) + 0.5) * len(ensemble) / count).astype(int)]
    for number, model in enumerate(models):
        motion_index = number % len(shaking.at_base)
        motion, motion_notes = shaking.at(_damped(ensemble.profile(model), increments), motion_index, settings)
        values.append(increment(motion, shaking.at_reference[motion_index], increments.per_lg_pga))
        notes += motion_notes
    return floats(values), notes


def _by_impedance(site: Profile, reference: Profile, increments: Increments) -> float:
    """Compute Medvedev's increment from the mean velocity and density of the top metres."""

    def impedance(profile: Profile) -> float:
        velocity, specific_volume = (
            mean_velocity(profile.thickness_m, values, increments.impedance_depth_m)
            for values in (profile.vs_m_s, 1 / profile.density_g_cm3)
        )
        return float(velocity / specific_volume)

    return increments.per_lg_impedance * math.log10(impedance(reference) / impedance(site))
