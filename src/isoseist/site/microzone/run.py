"""From a survey to each site's profile and increment of intensity."""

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
from isoseist.core.spelling import renamed_settings, settings_as_keys
from isoseist.files.gis.increments import increment_of_vs30
from isoseist.site.hvsr.stations import run_stations
from isoseist.site.inversion.ensemble import Ensemble
from isoseist.site.inversion.invert import invert_hvsr
from isoseist.site.microzone.mesh import Mesh
from isoseist.site.microzone.regularise import regularised
from isoseist.site.microzone.result import Microzonation, Site, result_notes
from isoseist.site.microzone.survey import Increments, Survey
from isoseist.site.profile import Profile
from isoseist.site.response.column import ResponseSettings
from isoseist.site.synthesis.run import Shaking, increment, one_of_each, shaking_of

# Water from 10 m down adds nothing, and must not lift firm ground to zero.
_LEAST_BY_WATER = 0.02


@settings_as_keys()
@renamed_settings(curves=None)
def run_survey(survey: Survey, *, threads: int | None = None, progress: Progress = no_progress) -> Microzonation:
    """From each station's H/V to its profile and its increment of intensity, and their maps."""
    batch = run_stations(
        survey.stations, survey.hvsr, threads=threads, progress=progress, **survey.station_options.keywords
    )
    names, notes = [station.name for station in batch.stations], [*survey.notes, *batch.notes]
    if isinstance(survey.reference, str) and survey.reference not in names:
        raise InputError.from_code(
            "microzone_reference_unknown", remedy=choose_from(survey.reference, names), reference=survey.reference
        )
    is_placed = np.isfinite(survey.lon + survey.lat)
    # The map's faults are told before the long work.
    _ = Mesh(survey.lon[is_placed], survey.lat[is_placed], None, survey.map.step_m).grid
    inverted: dict[int, Ensemble] = {}
    for row, station in enumerate(batch.stations):
        progress(message("hvsr_inverting"), row / len(names))
        try:
            if not is_placed[row] and not station.fault:
                raise InputError.from_code("station_without_coordinates")
            if station.curve:
                inverted[row] = invert_hvsr(station.curve, survey.priors[row], survey.inversion, threads=threads)
                warnings = (note for note in inverted[row].notes if note.kind == "warning")
                # Vs30 is judged once for all, after the neighbours have had their say.
                notes += [note.about(station.name) for note in warnings if note.code != "vs30_uncertain"]
                if any(note.code == "inversion_misses_peak" for note in inverted[row].notes):
                    del inverted[row]
                    raise InputError.from_code("station_peak_not_fitted")
            elif not station.fault:
                raise InputError.from_code("station_without_curve")
        except InputError as error:
            failed = station.failed(error)
            batch = replace(batch, stations=[failed if one is station else one for one in batch.stations])
            notes.append(failed.fault_note)
    if not inverted or (isinstance(survey.reference, str) and names.index(survey.reference) not in inverted):
        first = batch.stations[names.index(survey.reference) if isinstance(survey.reference, str) else 0]
        raise InputError.from_code("microzone_station_needed", name=first.name, fault=first.fault)
    rows = list(inverted)
    mesh = Mesh(survey.lon[rows], survey.lat[rows], survey.map.longest_edge_m, survey.map.step_m)
    ensembles = dict(zip(rows, regularised(list(inverted.values()), mesh, survey.map.roughness), strict=True))
    reference = _reference(survey, {names[row]: own for row, own in ensembles.items()})
    shaking = shaking_of(
        survey.records,
        survey.earthquake,
        reference,
        ResponseSettings(method=survey.increments.method),
        progress=progress,
    )
    is_average = reference.category == "II"
    own_increment = 0.0 if is_average else float(increment_of_vs30(floats(reference.vs30_m_s)))
    own_increment = own_increment if survey.reference_increment is None else survey.reference_increment
    sites, on_columns, carried = [], list[Note](), {}
    for number, (row, ensemble) in enumerate(ensembles.items()):
        progress(message("microzone_propagating"), number / len(rows))
        carried[row] = _by_acceleration(ensemble, shaking, survey.increments, float(survey.water_depth_m[row]))
    # The reference's typical profile is but one of its many: ground like it must come out at no increment.
    offset = np.median(carried[names.index(survey.reference)][0]) if isinstance(survey.reference, str) else 0.0
    for row, ensemble in ensembles.items():
        by_acceleration, own = carried[row][0] - offset, carried[row][1]
        if names[row] == survey.reference:
            by_acceleration[:] = 0  # its other profiles are no other place
        depth_m, over_average = survey.water_depth_m[row], np.median(by_acceleration) + own_increment
        by_water = float(survey.water_factor[row] * np.exp(-survey.increments.water_decay * depth_m**2).round(3))
        on_columns += [note.about(names[row]) if note.kind == "warning" else note for note in own]
        sites.append(
            Site(
                station=batch.stations[row],
                lon=float(survey.lon[row]),
                lat=float(survey.lat[row]),
                ensemble=ensemble,
                by_acceleration=by_acceleration,
                by_impedance=_by_impedance(ensemble.profile(), reference, survey.increments),
                by_water=by_water,
                delta_i=float(max(over_average, by_water) if by_water >= _LEAST_BY_WATER else over_average),
            )
        )
    found = Microzonation(
        survey=survey,
        batch=batch,
        sites=sites,
        mesh=mesh,
        shaking=shaking,
        reference_increment=own_increment,
        notes=(),
        inputs={**survey.inputs, **batch.inputs},
    )
    return replace(found, notes=distinct([*notes, *result_notes(found), *shaking.notes, *one_of_each(on_columns)]))


def _damped(profile: Profile, increments: Increments) -> Profile:
    """Inverted layers have no damping of their own."""
    damping = [increments.damping_pct if increments.method == "linear" else np.nan] * len(profile.thickness_m)
    return replace(
        profile, damping_pct=np.where(np.isnan(profile.damping_pct), [*damping, np.nan], profile.damping_pct)
    )


def _reference(survey: Survey, ensembles: Mapping[str, Ensemble]) -> Profile:
    if survey.reference is None:
        return Profile(thickness_m=np.empty(0), vs_m_s=floats([CATEGORY_VS30_M_S["II"]]))
    own = ensembles[survey.reference].profile() if isinstance(survey.reference, str) else survey.reference
    return _damped(own, survey.increments)


def _by_acceleration(
    ensemble: Ensemble, shaking: Shaking, increments: Increments, water_depth_m: float
) -> tuple[Floats, list[Note]]:
    """Each motion in turn, each time through another of the site's profiles."""
    count = math.ceil(increments.motions / len(shaking.at_base)) * len(shaking.at_base)
    settings = replace(
        shaking.settings, water_depth_m=None if math.isnan(water_depth_m) else water_depth_m, tolerance_pct=1.0
    )
    settings, found, notes = replace(settings, sublayers=increments.method != "linear"), [], list[Note]()
    # Profiles at even steps from the softest to the stiffest leave less to chance than random ones.
    models = np.argsort(ensemble.vs30_m_s)[((np.arange(count) + 0.5) * len(ensemble) / count).astype(int)]
    for number, model in enumerate(models):
        which = number % len(shaking.at_base)
        motion, own = shaking.at(_damped(ensemble.profile(model), increments), which, settings)
        found.append(increment(motion, shaking.at_reference[which], increments.per_lg_pga))
        notes += own
    return floats(found), notes


def _by_impedance(site: Profile, reference: Profile, increments: Increments) -> float:
    """Medvedev's, from the means of velocity and density over the top metres."""

    def impedance(profile: Profile) -> float:
        velocity, lightness = (
            mean_velocity(profile.thickness_m, own, increments.impedance_depth_m)
            for own in (profile.vs_m_s, 1 / profile.density_g_cm3)
        )
        return float(velocity / lightness)

    return increments.per_lg_impedance * math.log10(impedance(reference) / impedance(site))
