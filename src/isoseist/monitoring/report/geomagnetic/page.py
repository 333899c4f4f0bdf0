"""The report of `monitor geomagnetic`."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict
from os import PathLike
from pathlib import Path

from isoseist.core.messages import Message, joined, message
from isoseist.monitoring.geomagnetic.differences import DISTURBED, INCOMPLETE, QUIET, SPIKE
from isoseist.monitoring.geomagnetic.ranges import RELATIONS
from isoseist.monitoring.geomagnetic.run import GeomagneticMonitoring
from isoseist.monitoring.geomagnetic.scoring import Score
from isoseist.monitoring.geomagnetic.shapes import BAY, STEP, TREND
from isoseist.monitoring.geomagnetic.skill import BETTER, FALSE_ALARM, LEVEL, MIN_TARGETS, UNTESTED, Skill
from isoseist.monitoring.geomagnetic.stations import Station
from isoseist.monitoring.report.geomagnetic import figures
from isoseist.monitoring.report.geomagnetic.maps import draw_sensitivity
from isoseist.monitoring.report.geomagnetic.tables import skill_of, unit_of, write_tables
from isoseist.monitoring.series import date_of
from isoseist.render.document import Block, Content, Document, Listing, Marked, Section, number
from isoseist.render.language import Words

_MAX_FIGURES, _SPECTRA_IN_A_FIGURE = 30, 4


def write_geomagnetic(
    result: GeomagneticMonitoring,
    folder: str | PathLike[str],
    *,
    language: str = "en",
    report: bool = True,
    overwrite: bool = False,
) -> None:
    """Write the results of a geomagnetic analysis: its tables, summary.json and its report.

    Parameters
    ----------
    result : GeomagneticMonitoring
        The result of `isoseist.monitoring.analyse_geomagnetic`.
    folder : str or path-like
        The folder for the results. It is written whole or not at all.
    language : str
        The report's language, such as "en" or "ru".
    report : bool
        Whether to write the report, its figures and the sensitivity maps, besides the tables and summary.json.
    overwrite : bool
        Whether to replace an earlier run's files in a folder that is not empty.
    """
    Content(
        kind="geomagnetic",
        notes=result.notes,
        tables=lambda scratch: write_tables(result, scratch),
        document=lambda scratch, words: _document(result, scratch, words),
        settings=asdict(result.settings),
        inputs=result.inputs,
        headline=("verdict", "p"),
    ).write(folder, language, report, overwrite)


def finding(result: GeomagneticMonitoring) -> Message:
    """State the result in a few sentences."""
    sentences: list[Message] = []
    if result.stations:
        sentences += _station_findings(result.stations)
    if result.skill:
        sentences += _skill_findings(result.skill)
    if result.routes:
        count = sum(len(route.stretches) for route in result.routes)
        sentences.append(message("magnetic_found_stretches", count=count))
    if result.spectra:
        count = sum(peak.p <= LEVEL for spectrum in result.spectra for peak in spectrum.peaks)
        sentences.append(message("magnetic_found_peaks", spectra=len(result.spectra), count=count))
    if sentences:
        return joined(sentences, " ")
    magnitude = result.settings.target_magnitude
    km = [reach.range_km for reach in result.reaches if reach.magnitude == magnitude]
    return message("magnetic_found_ranges", magnitude=f"{magnitude:g}", low=f"{min(km):.0f}", high=f"{max(km):.0f}")


def _station_findings(stations: Sequence[Station]) -> Iterator[Message]:
    disturbed = {day for station in stations for day in station.means.days[station.means.status == DISTURBED].tolist()}
    yield message("magnetic_found_stations", count=len(stations), aside=len(disturbed))
    searched = [station for station in stations if station.search]
    if searched:
        count = sum(len(station.anomalies) for station in searched)
        yield message("magnetic_found_anomalies", count=count, searched=len(searched))
    else:
        yield message("magnetic_unsought")


def _skill_findings(skill: Skill) -> Iterator[Message]:
    score = skill.network
    if score is None or skill.verdict == UNTESTED:
        yield message("magnetic_untested", count=score.targets if score else 0, least=MIN_TARGETS)
        return
    counts = {"hits": score.hits, "targets": score.targets, "false": skill.count(FALSE_ALARM)}
    yield message("magnetic_found_hits", **counts, expected=number(score.expected_hits, ".1f"))
    code = "magnetic_better_than_chance" if skill.verdict == BETTER else "magnetic_no_skill"
    yield message(code, p=number(score.p, ".2g"))


def _document(result: GeomagneticMonitoring, folder: Path, words: Words) -> Document:
    parts = {
        "anomalies": _anomalies(result, folder, words),
        "skill": _skill(result, result.skill, folder, words) if result.skill else [],
        "differences": _differences(result, words),
        "surveys": _surveys(result, folder, words),
        "spectra": _spectra(result, folder, words),
        "ranges": _ranges(result, words),
    }
    sections = [Section(words(f"magnetic_section_{key}"), blocks) for key, blocks in parts.items() if blocks]
    return Document(words("magnetic_title"), f"{words.name(finding(result))} {words('magnetic_caution')}", sections)


def _listing(
    words: Words, keys: str, rows: Iterable[Sequence[str]], file: str = "summary.json", unit: str = ""
) -> Listing:
    return Listing([words(f"magnetic_{key}", unit=unit) for key in keys.split()], list(rows), file)


def _p_text(p: float) -> str:
    return Marked(number(p, ".2g")) if p <= LEVEL else number(p, ".2f")


def _anomalies(result: GeomagneticMonitoring, folder: Path, words: Words) -> list[Block]:
    unit = words(f"magnetic_{unit_of(result.element)}")
    rows, limits = [], []
    for station in result.stations:
        skill = skill_of(result, station)
        for i, anomaly in enumerate(station.anomalies):
            dates = date_of(anomaly.first_day), "—" if anomaly.last_day is None else date_of(anomaly.last_day)
            size = f"{number(anomaly.amplitude, '+.1f')} ± {number(anomaly.error, '.1f')}"
            doubts = Marked("; ".join(words(f"magnetic_{doubt}") for doubt in anomaly.doubts)) or ""
            row = [station.name, words(f"magnetic_{anomaly.kind}"), *dates, size, number(anomaly.score, ".1f"), doubts]
            if result.skill:
                row.append(words(f"magnetic_{skill.outcomes[i]}") if skill else "—")
            rows.append(row)
        if station.search:
            detectable = (number(station.search.limits.get(kind), ".1f") for kind in (BAY, STEP, TREND))
            limits.append([station.name, number(station.search.noise), *detectable])
    blocks: list[Block] = []
    keys = "station kind start end size score doubts"
    if rows:
        blocks.append(_listing(words, f"{keys} outcome" if result.skill else keys, rows, "anomalies.csv", unit))
    if limits:
        blocks.append(words("magnetic_anomalies_hint"))
        blocks.append(_listing(words, "station noise least_bay least_step least_trend", limits, unit=unit))
    for n, station in enumerate(result.stations[:_MAX_FIGURES], start=1):
        blocks.append(figures.draw_station(result, station, folder / f"station_{n}.png", words))
    return blocks


def _differences(result: GeomagneticMonitoring, words: Words) -> list[Block]:
    if not result.stations:
        return []
    days, samples = [], []
    for station in result.stations:
        period = map(date_of, station.means.days[[0, -1]])
        counts = (str((station.means.status == status).sum()) for status in (QUIET, DISTURBED, INCOMPLETE, SPIKE))
        days.append([station.name, *period, number(station.distance_km, ".0f"), *counts])
        for scatter in station.scatter:
            statistics = str(scatter.count), number(scatter.mean), number(scatter.deviation, ".3f")
            samples.append([station.name, figures.quantity(scatter.element, words, station.is_difference), *statistics])
    return [
        _listing(words, "station start end distance quiet disturbed incomplete spike", days),
        words("magnetic_differences_hint"),
        _listing(words, "station element samples mean deviation", samples),
    ]


def _skill(result: GeomagneticMonitoring, skill: Skill, folder: Path, words: Words) -> list[Block]:
    def row(name: str, score: Score | None, false_alarms: int) -> list[str]:
        if score is None:
            return [name, "0", "0", "0", str(false_alarms), "—", "—", "—"]
        counts = map(str, (score.targets, score.hits, score.targets - score.hits, false_alarms))
        p = _p_text(score.p) if score.targets >= MIN_TARGETS else "—"
        return [name, *counts, number(score.alarm_share), number(score.expected_hits, ".1f"), p]

    if skill.events is None:
        return []
    settings = result.settings
    rows = [row(test.station.name, test.score, test.outcomes.count(FALSE_ALARM)) for test in skill.stations]
    if len(skill.stations) > 1:
        rows.insert(0, row(words("magnetic_network"), skill.network, skill.count(FALSE_ALARM)))
    reach = f"{settings.radius_km:g} {words('km')}" if settings.radius_km else words(_relation_key(settings.relation))
    threshold, days = f"{skill.scale} ≥ {settings.target_magnitude:g}", f"{settings.alarm_length_days:g}"
    blocks: list[Block] = [
        words("magnetic_skill_hint", least=threshold, reach=reach, days=days),
        _listing(words, "station targets hits misses false_alarms alarm_share expected p", rows),
    ]
    if skill.network:
        blocks += [figures.draw_molchan(skill, folder / "molchan.png", words), words("magnetic_molchan_hint")]
    maps = [
        draw_sensitivity(skill, test, skill.events, settings, folder / f"sensitivity_{n}.png", words)
        for n, station in enumerate(result.stations[:_MAX_FIGURES], start=1)
        if (test := skill_of(result, station)) and test.on_map.any()
    ]
    return [*blocks, maps, words("magnetic_map_hint")] if maps else blocks


def _surveys(result: GeomagneticMonitoring, folder: Path, words: Words) -> list[Block]:
    blocks: list[Block] = []
    for n, route in enumerate(result.routes[:_MAX_FIGURES], start=1):
        sizes = {"error": number(route.error_nt, ".1f"), "limit": number(route.limit_nt, ".1f")}
        blocks.append(figures.draw_route(route, folder / f"route_{n}.png", words))
        blocks.append(words("magnetic_route_hint", base=route.base, **sizes))
        rows = []
        for stretch in route.stretches:
            size = str(stretch.points), number(stretch.length_km, ".0f"), number(stretch.amplitude_nt, "+.1f")
            rows.append([stretch.epoch, stretch.first_point, stretch.last_point, *size])
        if rows:
            blocks.append(_listing(words, "epoch first_point last_point points length greatest", rows))
    return blocks


def _spectra(result: GeomagneticMonitoring, folder: Path, words: Words) -> list[Block]:
    rows = [
        [spectrum.name, *(number(x, ".1f") for x in (peak.period_years, peak.amplitude, peak.cycles)), _p_text(peak.p)]
        for spectrum in result.spectra
        for peak in spectrum.peaks
    ]
    drawn = []
    for n, first in enumerate(range(0, len(result.spectra[:_MAX_FIGURES]), _SPECTRA_IN_A_FIGURE), start=1):
        group = result.spectra[first : first + _SPECTRA_IN_A_FIGURE]
        drawn.append(figures.draw_spectra(result, group, folder / f"spectra_{n}.png", words))
    table = _listing(words, "station period size cycles p", rows, unit=words(f"magnetic_{unit_of(result.element)}"))
    return [*drawn, words("magnetic_spectra_hint"), table] if rows else []


def _relation_key(relation: str) -> str:
    return f"magnetic_{relation.replace('-', '_')}"


def _ranges(result: GeomagneticMonitoring, words: Words) -> list[Block]:
    def cell(value: float, is_valid: bool) -> str:
        return number(value, ".0f") if is_valid else Marked(f"{value:.0f} *")

    magnitude, rows = result.settings.target_magnitude, []
    for name in RELATIONS:
        reaches = [row for row in result.reaches if row.relation == name]
        chosen = next(row for row in reaches if row.magnitude == magnitude)
        spacings = (cell(km, chosen.is_valid) for km in (chosen.spacing_one_km, chosen.spacing_three_km))
        rows.append([words(_relation_key(name)), *(cell(row.range_km, row.is_valid) for row in reaches), *spacings])
    header = [words("magnetic_relation"), *(f"M\u00a0{row.magnitude:g}" for row in reaches)]
    header += [words(f"magnetic_spacing_{key}", magnitude=f"{magnitude:g}") for key in ("one", "three")]
    times = [
        [f"{row.magnitude:.1f}", cell(row.days, row.is_valid), cell(row.survey_interval_days, row.is_valid)]
        for row in result.durations
    ]
    return [
        words("magnetic_ranges_hint"),
        Listing(header, rows),
        words("magnetic_durations_hint"),
        _listing(words, "magnitude duration interval", times),
    ]
