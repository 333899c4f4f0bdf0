"""The whole geomagnetic analysis, of whichever records, surveys and catalogue there are."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from isoseist.catalog.bulletin import Bulletin
from isoseist.core.errors import InputError, abridge, choose_from
from isoseist.core.messages import message
from isoseist.core.notes import Note, assumption, distinct, warning
from isoseist.core.progress import Progress
from isoseist.monitoring.geomagnetic import ranges
from isoseist.monitoring.geomagnetic.differences import subtract
from isoseist.monitoring.geomagnetic.disturbed import activity_of
from isoseist.monitoring.geomagnetic.read import key_of
from isoseist.monitoring.geomagnetic.records import DAY_S, ELEMENTS, YEAR_S, Magnetogram, with_step
from isoseist.monitoring.geomagnetic.settings import GeomagneticSettings
from isoseist.monitoring.geomagnetic.skill import Skill, judge
from isoseist.monitoring.geomagnetic.spectra import FEWEST_YEARS, Spectrum, annual_means, spectrum
from isoseist.monitoring.geomagnetic.stations import Station, analyse_station, with_shared_marked
from isoseist.monitoring.geomagnetic.survey_table import SurveyReadings
from isoseist.monitoring.geomagnetic.surveys import Route, analyse_surveys

_MOST_YEARS, _MOST_YEARS_OF_DAYS = 300, 120


@dataclass(frozen=True, eq=False, kw_only=True)
class GeomagneticMonitoring:
    """`skill` is None without a catalogue. The relations of `reaches` and `durations` need no data."""

    element: str
    reference: str | None
    stations: tuple[Station, ...]
    routes: tuple[Route, ...]
    spectra: tuple[Spectrum, ...]
    skill: Skill | None
    reaches: tuple[ranges.Reach, ...]
    durations: tuple[ranges.Duration, ...]
    settings: GeomagneticSettings
    inputs: Mapping[Path, str]
    notes: tuple[Note, ...]


def analyse_geomagnetic(
    records: Sequence[Magnetogram] = (),
    settings: GeomagneticSettings | None = None,
    *,
    surveys: SurveyReadings | None = None,
    catalog: Bulletin | None = None,
    progress: Progress | None = None,
) -> GeomagneticMonitoring:
    """Annual means give spectra only. Finer records give differences and anomalies, and spectra if they are long."""
    settings = settings or GeomagneticSettings()
    records, notes = _placed(records, settings.places)
    notes += settings.warnings
    notes += [note for record in records for note in record.notes]
    for record in records:
        _check_span(record)
    reference = _reference(records, settings.reference, surveys is not None)
    if reference is not None and settings.reference is None and not reference.is_reference:
        notes.append(assumption("magnetic_reference_taken", name=reference.name))
    others = [one for one in records if one is not reference and one.step_s < YEAR_S]
    element = settings.element or _common_element(records)
    if reference is not None and not others and surveys is None and all(one is reference for one in records):
        raise InputError.from_code("magnetic_only_reference", name=reference.name)
    activity = None
    if reference is not None and reference.step_s <= DAY_S:
        activity = activity_of(reference, settings.storm_range_nt, is_reference=True)
    found, failures = [], []
    for number, record in enumerate(others):
        if progress:
            progress(message("magnetic_stage_searching"), 0.2 + 0.5 * number / len(others))
        try:
            found.append(analyse_station(record, reference, activity, element, settings))
        except InputError as error:
            failures.append((record.name, error))
    if failures and not found:
        raise failures[0][1]
    notes += [warning("magnetic_left_out", cause=error.cause).about(name) for name, error in failures]
    stations, routes = with_shared_marked(found), tuple[Route, ...]()
    notes += [note for station in stations for note in station.notes]
    if surveys is not None:
        disturbed = np.union1d(settings.disturbed_days, activity.days[activity.is_disturbed] if activity else [])
        routes, said = analyse_surveys(surveys, reference, disturbed.astype(np.int64), settings)
        notes += said
    if catalog is not None and not stations:
        raise InputError.from_code("magnetic_catalog_without_stations")
    skill = None if catalog is None else judge(stations, catalog, settings)
    spectra, said = _spectra(records, reference, element)
    inputs = {
        path: sha256 for one in (*records, surveys, catalog) if one is not None for path, sha256 in one.inputs.items()
    }
    return GeomagneticMonitoring(
        element=element,
        reference=reference.name if reference else None,
        stations=stations,
        routes=routes,
        spectra=spectra,
        skill=skill,
        reaches=ranges.reaches(settings.target_magnitude),
        durations=ranges.durations(settings.target_magnitude),
        settings=settings,
        inputs=inputs,
        notes=distinct([*notes, *said, *(skill.notes if skill else ()), *_validity(settings.target_magnitude)]),
    )


def _check_span(record: Magnetogram) -> None:
    most = _MOST_YEARS if record.step_s > DAY_S else _MOST_YEARS_OF_DAYS
    if record.time[-1] - record.time[0] > np.timedelta64(most * YEAR_S, "s"):
        first, last = np.datetime_as_string(record.time[[0, -1]], "D")
        raise InputError.from_code("magnetic_record_too_long", name=record.name, first=first, last=last, limit=most)


def _placed(
    records: Sequence[Magnetogram], places: Mapping[str, tuple[float, float]]
) -> tuple[list[Magnetogram], list[Note]]:
    by_key, keys = {key_of(name): place for name, place in places.items()}, [key_of(one.name) for one in records]
    if len(set(keys)) < len(keys):
        raise InputError.from_code("magnetic_names_repeated")
    placed = [with_step(replace(one, place=by_key.get(key_of(one.name), one.place)), one.step_s) for one in records]
    unknown = [name for name in places if key_of(name) not in keys]
    is_doubt = bool(unknown) and (len(unknown) == len(places) or not all(one.place for one in placed))
    return placed, [warning("magnetic_unknown_places", names=abridge(unknown))] * is_doubt


def _reference(records: Sequence[Magnetogram], name: str | None, has_surveys: bool) -> Magnetogram | None:
    fields = [one for one in records if not one.is_difference]
    if name is not None:
        if not (named := [one for one in fields if key_of(one.name) == key_of(name)]):
            remedy = (
                choose_from(name, [one.name for one in fields]) if fields else message("magnetic_give_reference_file")
            )
            raise InputError.from_code("magnetic_reference_unknown", remedy=remedy, name=name)
        return named[0]
    if len(marked := [one for one in fields if one.is_reference]) == 1:
        return marked[0]
    finer = [one for one in fields if one.step_s < YEAR_S]
    if len(finer) > 1:
        names = [one.name for one in finer]
        raise InputError.from_code("magnetic_reference_not_named", names=abridge(names), first=names[0])
    # The only record of the field, beside surveys or ready differences, is what those are held against.
    return finer[0] if finer and (has_surveys or len(fields) < len(records)) else None


def _common_element(records: Sequence[Magnetogram]) -> str:
    counts = {name: sum(one.element(name) is not None for one in records) for name in ELEMENTS}
    return max(counts, key=counts.__getitem__)


def _spectra(
    records: Sequence[Magnetogram], reference: Magnetogram | None, element: str
) -> tuple[tuple[Spectrum, ...], list[Note]]:
    spectra, short = [], []
    for record in records:
        series = {record.name: annual_means(record, element)}
        years = series[record.name][0]
        if len(years) < FEWEST_YEARS:
            short += [record.name] * (record.step_s >= YEAR_S)
            continue
        if reference is not None and record is not reference and not record.is_difference:
            with suppress(InputError):
                series[f"{record.name} − {reference.name}"] = annual_means(subtract(record, reference), element)
        spectra += [spectrum(name, *own) for name, own in series.items() if len(own[0]) >= FEWEST_YEARS]
    note = warning("magnetic_few_years", least=FEWEST_YEARS, element=element, names=abridge(short))
    return tuple(spectra), [note] * bool(short)


def _validity(magnitude: float) -> list[Note]:
    low, high = ranges.RANGE_MAGNITUDES
    return [] if low <= magnitude <= high else [warning("magnetic_magnitude", magnitude=magnitude)]
