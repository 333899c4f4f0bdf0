"""The report of `monitor geomagnetic`."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict
from os import PathLike
from pathlib import Path

from isoseist.core.messages import Message, joined, message
from isoseist.monitoring.geomagnetic.chance import Score
from isoseist.monitoring.geomagnetic.differences import DISTURBED, INCOMPLETE, QUIET, SPIKE
from isoseist.monitoring.geomagnetic.ranges import RELATIONS
from isoseist.monitoring.geomagnetic.run import GeomagneticMonitoring
from isoseist.monitoring.geomagnetic.shapes import BAY, STEP, TREND
from isoseist.monitoring.geomagnetic.skill import BETTER, FALSE_ALARM, FEWEST_TARGETS, LEVEL, UNTESTED, Skill
from isoseist.monitoring.geomagnetic.stations import Station
from isoseist.monitoring.report.geomagnetic import figures
from isoseist.monitoring.report.geomagnetic.maps import draw_sensitivity
from isoseist.monitoring.report.geomagnetic.tables import skill_of, unit_of, write_tables
from isoseist.monitoring.series import date_of
from isoseist.render.document import Block, Content, Document, Listing, Marked, Section, number
from isoseist.render.language import Words

_MOST_FIGURES, _SPECTRA_IN_A_FIGURE = 30, 4


def write_geomagnetic(
    result: GeomagneticMonitoring,
    folder: str | PathLike[str],
    *,
    language: str = "en",
    report: bool = True,
    overwrite: bool = False,
) -> None:
    """Write the folder of `monitor geomagnetic`."""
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
        yield message("magnetic_untested", count=score.targets if score else 0, least=FEWEST_TARGETS)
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


def _chance(p: float) -> str:
    return Marked(number(p, ".2g")) if p <= LEVEL else number(p, ".2f")


def _anomalies(result: GeomagneticMonitoring, folder: Path, words: Words) -> list[Block]:
    unit, rows = words(f"magnetic_{unit_of(result.element)}"), []
    for station in result.stations:
        skill = skill_of(result, station)
        for at, one in enumerate(station.anomalies):
            dates = date_of(one.first_day), "—" if one.last_day is None else date_of(one.last_day)
            size = f"{number(one.amplitude, '+.1f')} ± {number(one.error, '.1f')}"
            doubts = Marked("; ".join(words(f"magnetic_{doubt}") for doubt in one.doubts)) or ""
            outcome = [words(f"magnetic_{skill.outcomes[at]}") if skill else "—"] * bool(result.skill)
            rows.append(
                [station.name, words(f"magnetic_{one.kind}"), *dates, size, number(one.score, ".1f"), doubts, *outcome]
            )
    keys = "station kind start end size score doubts" + " outcome" * bool(result.skill)
    blocks: list[Block] = [_listing(words, keys, rows, "anomalies.csv", unit)] * bool(rows)
    limits = [
        [
            own.name,
            number(own.search.noise),
            *(number(own.search.limits.get(kind), ".1f") for kind in (BAY, STEP, TREND)),
        ]
        for own in result.stations
        if own.search
    ]
    if limits:
        blocks += [
            words("magnetic_anomalies_hint"),
            _listing(words, "station noise least_bay least_step least_trend", limits, unit=unit),
        ]
    drawn = enumerate(result.stations[:_MOST_FIGURES], start=1)
    return [*blocks, *(figures.draw_station(result, own, folder / f"station_{n}.png", words) for n, own in drawn)]


def _differences(result: GeomagneticMonitoring, words: Words) -> list[Block]:
    days = [
        [own.name, *(date_of(day) for day in own.means.days[[0, -1]]), number(own.distance_km, ".0f")]
        + [str((own.means.status == status).sum()) for status in (QUIET, DISTURBED, INCOMPLETE, SPIKE)]
        for own in result.stations
    ]
    samples = [
        [
            own.name,
            f"{'Δ' * own.is_difference}{one.element}, {words(f'magnetic_{unit_of(one.element)}')}",
            str(one.count),
            number(one.mean),
            number(one.deviation, ".3f"),
        ]
        for own in result.stations
        for one in own.scatter
    ]
    blocks: list[Block] = [
        _listing(words, "station start end distance quiet disturbed incomplete spike", days),
        words("magnetic_differences_hint"),
        _listing(words, "station element samples mean deviation", samples),
    ]
    return blocks if days else []


def _skill(result: GeomagneticMonitoring, skill: Skill, folder: Path, words: Words) -> list[Block]:
    def row(name: str, score: Score | None, false_alarms: int) -> list[str]:
        if score is None:
            return [name, "0", "0", "0", str(false_alarms), "—", "—", "—"]
        counts = map(str, (score.targets, score.hits, score.targets - score.hits, false_alarms))
        p = _chance(score.p) if score.targets >= FEWEST_TARGETS else "—"
        return [name, *counts, number(score.alarm_share), number(score.expected_hits, ".1f"), p]

    if skill.events is None:
        return []
    settings = result.settings
    rows = [row(words("magnetic_network"), skill.network, skill.count(FALSE_ALARM))] * (len(skill.stations) > 1)
    rows += [row(own.station.name, own.score, own.outcomes.count(FALSE_ALARM)) for own in skill.stations]
    reach = f"{settings.radius_km:g} {words('km')}" if settings.radius_km else words(_relation_key(settings.relation))
    least, days = f"{skill.scale} ≥ {settings.target_magnitude:g}", f"{settings.alarm_length_days:g}"
    blocks: list[Block] = [
        words("magnetic_skill_hint", least=least, reach=reach, days=days),
        _listing(words, "station targets hits misses false_alarms alarm_share expected p", rows),
    ]
    if skill.network:
        blocks += [figures.draw_molchan(skill, folder / "molchan.png", words), words("magnetic_molchan_hint")]
    maps = [
        draw_sensitivity(skill, own, skill.events, settings, folder / f"sensitivity_{n}.png", words)
        for n, station in enumerate(result.stations[:_MOST_FIGURES], start=1)
        if (own := skill_of(result, station)) and own.on_map.any()
    ]
    return [*blocks, maps, words("magnetic_map_hint")] if maps else blocks


def _surveys(result: GeomagneticMonitoring, folder: Path, words: Words) -> list[Block]:
    blocks: list[Block] = []
    for n, route in enumerate(result.routes[:_MOST_FIGURES], start=1):
        sizes = {"error": number(route.error_nt, ".1f"), "limit": number(route.limit_nt, ".1f")}
        blocks += [
            figures.draw_route(route, folder / f"route_{n}.png", words),
            words("magnetic_route_hint", base=route.base, **sizes),
        ]
        rows = [
            [
                one.epoch,
                one.first_point,
                one.last_point,
                str(one.points),
                number(one.length_km, ".0f"),
                number(one.amplitude_nt, "+.1f"),
            ]
            for one in route.stretches
        ]
        blocks += [_listing(words, "epoch first_point last_point points length greatest", rows)] * bool(rows)
    return blocks


def _spectra(result: GeomagneticMonitoring, folder: Path, words: Words) -> list[Block]:
    rows = [
        [one.name, *(number(own, ".1f") for own in (peak.period_years, peak.amplitude, peak.cycles)), _chance(peak.p)]
        for one in result.spectra
        for peak in one.peaks
    ]
    groups = [
        result.spectra[at : at + _SPECTRA_IN_A_FIGURE]
        for at in range(0, len(result.spectra[:_MOST_FIGURES]), _SPECTRA_IN_A_FIGURE)
    ]
    drawn = [
        figures.draw_spectra(result, own, folder / f"spectra_{n}.png", words) for n, own in enumerate(groups, start=1)
    ]
    table = _listing(words, "station period size cycles p", rows, unit=words(f"magnetic_{unit_of(result.element)}"))
    return [*drawn, words("magnetic_spectra_hint"), table] if rows else []


def _relation_key(relation: str) -> str:
    return f"magnetic_{relation.replace('-', '_')}"


def _ranges(result: GeomagneticMonitoring, words: Words) -> list[Block]:
    def cell(value: float, is_valid: bool) -> str:
        return number(value, ".0f") if is_valid else Marked(f"{value:.0f} *")

    magnitude, rows = result.settings.target_magnitude, []
    for name in RELATIONS:
        own = [one for one in result.reaches if one.relation == name]
        chosen = next(one for one in own if one.magnitude == magnitude)
        spacings = (cell(km, chosen.is_valid) for km in (chosen.spacing_one_km, chosen.spacing_three_km))
        rows.append([words(_relation_key(name)), *(cell(one.range_km, one.is_valid) for one in own), *spacings])
    header = [words("magnetic_relation"), *(f"M\u00a0{one.magnitude:g}" for one in own)]
    header += [words(f"magnetic_spacing_{key}", magnitude=f"{magnitude:g}") for key in ("one", "three")]
    times = [
        [f"{one.magnitude:.1f}", cell(one.days, one.is_valid), cell(one.survey_interval_days, one.is_valid)]
        for one in result.durations
    ]
    return [
        words("magnetic_ranges_hint"),
        Listing(header, rows),
        words("magnetic_durations_hint"),
        _listing(words, "magnitude duration interval", times),
    ]
