"""The geomagnetic analysis of whichever records, surveys and catalogue are given."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from isoseist.catalog.bulletin import Bulletin
from isoseist.core.errors import InputError, abridge, choose_from
from isoseist.core.messages import message
from isoseist.core.notes import Note, assumption, distinct, warning
from isoseist.core.progress import Progress, no_progress
from isoseist.monitoring.geomagnetic import ranges
from isoseist.monitoring.geomagnetic.activity import Activity, activity_of
from isoseist.monitoring.geomagnetic.differences import subtract
from isoseist.monitoring.geomagnetic.read import key_of
from isoseist.monitoring.geomagnetic.records import DAY_S, ELEMENTS, YEAR_S, Magnetogram, with_step
from isoseist.monitoring.geomagnetic.settings import GeomagneticSettings
from isoseist.monitoring.geomagnetic.skill import Skill, assess_skill
from isoseist.monitoring.geomagnetic.spectra import MIN_YEARS, Spectrum, annual_means, spectrum
from isoseist.monitoring.geomagnetic.stations import Station, analyse_station, flag_shared_anomalies
from isoseist.monitoring.geomagnetic.survey_table import SurveyReadings
from isoseist.monitoring.geomagnetic.surveys import Route, analyse_surveys

_MAX_YEARS, _MAX_YEARS_OF_DAYS = 300, 120


@dataclass(frozen=True, eq=False, kw_only=True)
class GeomagneticMonitoring:
    """The result of a geomagnetic analysis.

    Attributes
    ----------
    element : str
        The element of the field that was searched.
    reference : str or None
        The reference station's name; None if there is none.
    stations : tuple of Station
        Each station's differences and anomalies.
    routes : tuple of Route
        The changes along each surveyed route.
    spectra : tuple of Spectrum
        The spectra of annual means.
    skill : Skill or None
        The test of the anomalies against earthquakes; None without a catalogue.
    reaches : tuple[ranges.Reach, ...]
        The published ranges of anomalies, which need no data.
    durations : tuple[ranges.Duration, ...]
        The published durations of anomalies, which need no data.
    settings : GeomagneticSettings
        The settings of the analysis.
    inputs : mapping of Path to str
        The SHA-256 of each file that was read.
    notes : tuple of Note
        The assumptions and warnings.
    """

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
    """Find anomalies in the magnetic field at stations and along routes, and test them against earthquakes.

    Records of monthly means or finer give differences from the reference and their anomalies. Records of 15 years or
    more give spectra too. Every input is optional. The result is evidence about the past, and predicts no earthquake.

    Parameters
    ----------
    records : sequence of Magnetogram
        The stations' records, the reference's included, from `read_magnetograms`.
    settings : GeomagneticSettings or None
        The reference, the element and the definition of a target earthquake. The defaults serve if it is None.
    surveys : SurveyReadings or None
        Repeated route surveys, from `read_route_surveys`.
    catalog : Bulletin or None
        The earthquakes to test the anomalies against.
    progress : callable or None
        Called with the stage and the fraction of it that is done.

    Returns
    -------
    GeomagneticMonitoring
        The anomalies, the changes along routes, the spectra and the skill of the alarms.

    References
    ----------
    Abdullabekov et al.; Maksudov; Muminov et al. (2021). Seismology Problems, 3(2), from pp. 17, 28 and 34.

    Examples
    --------
    >>> result = analyse_geomagnetic(settings=GeomagneticSettings(target_magnitude=5))
    >>> [round(row.range_km) for row in result.reaches if row.magnitude == 5]
    [148, 240, 62, 105, 46]
    """
    settings = settings or GeomagneticSettings()
    records, notes = _placed(records, settings.places)
    notes += settings.warnings
    for record in records:
        _check_span(record)
        notes += record.notes
    reference = _reference(records, settings.reference, surveys is not None)
    if reference is not None and settings.reference is None and not reference.is_reference:
        notes.append(assumption("magnetic_reference_taken", name=reference.name))
    if reference is not None and surveys is None and len(records) == 1:
        raise InputError.from_code("magnetic_only_reference", name=reference.name)
    element = settings.element or _common_element(records)
    activity = None
    if reference is not None and reference.step_s <= DAY_S:
        activity = activity_of(reference, settings.storm_range_nt, is_reference=True)
    stations, station_notes = _stations(records, reference, activity, element, settings, progress or no_progress)
    notes += station_notes
    routes: tuple[Route, ...] = ()
    if surveys is not None:
        disturbed = np.union1d(settings.disturbed_days, activity.days[activity.is_disturbed] if activity else [])
        routes, survey_notes = analyse_surveys(surveys, reference, disturbed.astype(np.int64), settings)
        notes += survey_notes
    if catalog is not None and not stations:
        raise InputError.from_code("magnetic_catalog_without_stations")
    skill = None if catalog is None else assess_skill(stations, catalog, settings)
    spectra, spectrum_notes = _spectra(records, reference, element)
    notes += spectrum_notes
    if skill:
        notes += skill.notes
    low, high = ranges.RANGE_MAGNITUDES
    if not low <= settings.target_magnitude <= high:
        notes.append(warning("magnetic_magnitude", magnitude=settings.target_magnitude))
    sources = [source for source in (*records, surveys, catalog) if source is not None]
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
        inputs={path: sha256 for source in sources for path, sha256 in source.inputs.items()},
        notes=distinct(notes),
    )


def _stations(
    records: Sequence[Magnetogram],
    reference: Magnetogram | None,
    activity: Activity | None,
    element: str,
    settings: GeomagneticSettings,
    progress: Progress,
) -> tuple[tuple[Station, ...], list[Note]]:
    """Analyse each station. One that fails is left out with a warning, unless all fail."""
    records = [record for record in records if record is not reference and record.step_s < YEAR_S]
    stations, failures = [], []
    for index, record in enumerate(records):
        progress(message("magnetic_stage_searching"), 0.2 + 0.5 * index / len(records))
        try:
            stations.append(analyse_station(record, reference, activity, element, settings))
        except InputError as error:
            failures.append((record.name, error))
    if failures and not stations:
        raise failures[0][1]
    notes = [warning("magnetic_left_out", cause=error.cause).about(name) for name, error in failures]
    return flag_shared_anomalies(stations), notes + [note for station in stations for note in station.notes]


def _check_span(record: Magnetogram) -> None:
    limit = _MAX_YEARS if record.step_s > DAY_S else _MAX_YEARS_OF_DAYS
    if record.time[-1] - record.time[0] > np.timedelta64(limit * YEAR_S, "s"):
        first, last = np.datetime_as_string(record.time[[0, -1]], "D")
        raise InputError.from_code("magnetic_record_too_long", name=record.name, first=first, last=last, limit=limit)


def _placed(
    records: Sequence[Magnetogram], places: Mapping[str, tuple[float, float]]
) -> tuple[list[Magnetogram], list[Note]]:
    """Give the records their stated places. Unused places get a warning if they may be misspelt."""
    by_key = {key_of(name): place for name, place in places.items()}
    keys = [key_of(record.name) for record in records]
    if len(set(keys)) < len(keys):
        raise InputError.from_code("magnetic_names_repeated")
    placed = [
        with_step(replace(record, place=by_key.get(key, record.place)), record.step_s)
        for key, record in zip(keys, records, strict=True)
    ]
    unknown = [name for name in places if key_of(name) not in keys]
    if unknown and (len(unknown) == len(places) or not all(record.place for record in placed)):
        return placed, [warning("magnetic_unknown_places", names=abridge(unknown))]
    return placed, []


def _reference(records: Sequence[Magnetogram], name: str | None, has_surveys: bool) -> Magnetogram | None:
    """Choose the reference: the named record, or else the marked one, or else the only possible one."""
    candidates = [record for record in records if not record.is_difference]
    if name is not None:
        for record in candidates:
            if key_of(record.name) == key_of(name):
                return record
        names = [record.name for record in candidates]
        remedy = choose_from(name, names) if names else message("magnetic_give_reference_file")
        raise InputError.from_code("magnetic_reference_unknown", remedy=remedy, name=name)
    marked = [record for record in candidates if record.is_reference]
    if len(marked) == 1:
        return marked[0]
    finer = [record for record in candidates if record.step_s < YEAR_S]
    if len(finer) > 1:
        names = [record.name for record in finer]
        raise InputError.from_code("magnetic_reference_not_named", names=abridge(names), first=names[0])
    # The only record of the field, given beside surveys or ready differences, is their reference.
    if finer and (has_surveys or len(candidates) < len(records)):
        return finer[0]
    return None


def _common_element(records: Sequence[Magnetogram]) -> str:
    counts = {name: sum(record.element(name) is not None for record in records) for name in ELEMENTS}
    return max(counts, key=counts.__getitem__)


def _spectra(
    records: Sequence[Magnetogram], reference: Magnetogram | None, element: str
) -> tuple[tuple[Spectrum, ...], list[Note]]:
    spectra, short = [], []
    for record in records:
        series = {record.name: annual_means(record, element)}
        years = series[record.name][0]
        if len(years) < MIN_YEARS:
            if record.step_s >= YEAR_S:
                short.append(record.name)
            continue
        if reference is not None and record is not reference and not record.is_difference:
            with suppress(InputError):
                series[f"{record.name} − {reference.name}"] = annual_means(subtract(record, reference), element)
        spectra += [spectrum(name, *means) for name, means in series.items() if len(means[0]) >= MIN_YEARS]
    if not short:
        return tuple(spectra), []
    return tuple(spectra), [warning("magnetic_few_years", least=MIN_YEARS, element=element, names=abridge(short))]
