"""The one-page briefing. What does not fit on the printed page follows it on the screen."""

import math
from collections.abc import Mapping, Sequence
from datetime import UTC
from pathlib import Path

import numpy as np
import shapely

from isoseist.core.intensity import ROMAN
from isoseist.core.notes import Note
from isoseist.render.language import Words
from isoseist.render.legend_classes import degree_colour
from isoseist.render.page import render
from isoseist.scenario.loss.estimate import Range
from isoseist.scenario.loss.model import PERIODS
from isoseist.scenario.report.briefing_map import briefing_map
from isoseist.scenario.report.tables import PlaceTable
from isoseist.scenario.run import Scenario

_WORST_SHOWN, _COUNTRYSIDES_SHOWN, _DEGREES_SHOWN = 8, 3, 6
# The page has room for this many lines of notes, of about so many letters.
_NOTE_LINES, _CHARACTERS_PER_LINE = 19, 150
_FIRST_ASSUMPTIONS = (
    "conditioned",
    "circles",
    "axis_",
    "in_zone",
    "equation",
    "own_exposure",
    "built_in_exposure",
    "building_mix",
    "loss_model",
    "sampled",
)


def rounded(count: float) -> str:
    """Round a count to two significant figures, which is already more than is known."""
    whole = round(count, 1 - math.floor(math.log10(count))) if count >= 10 else round(count)
    return f"{whole:,.0f}".replace(",", "\u202f")


def span_of(loss: Range | None, words: Words) -> str:
    if loss is None or math.isnan(loss.high):
        return words("not_estimated")
    low, high = rounded(loss.low), rounded(loss.high)
    return low if low == high else f"{low} – {high}"


def write_briefing(
    scenario: Scenario, places: PlaceTable, zones: Mapping[int, shapely.MultiPolygon], folder: Path, words: Words
) -> None:
    earthquake, losses, pager, period = scenario.earthquake, scenario.losses, scenario.pager, scenario.period
    totals: dict[str, Range | None] = dict.fromkeys(("dead", "dead_by_pager", "injured", "homeless", "destroyed"))
    if losses:
        totals |= {"dead": losses.dead[period], "homeless": losses.homeless, "destroyed": losses.destroyed}
        totals["injured"] = (losses.injured or {}).get(period)
    if pager:
        totals["dead_by_pager"] = Range(pager.low, pager.median, pager.high, math.nan)
    worst, lon, lat = _worst(scenario, places), places.columns["lon"], places.columns["lat"]
    labels = [(_name(scenario, place, words), float(lon[place]), float(lat[place])) for place in worst]
    by_degree = losses.people if losses else {}
    top = max(
        (degree for degree, people in by_degree.items() if max(people.high, scenario.people[degree]) >= 1), default=0
    )
    printed, omitted = _printed(scenario.notes, words)
    render(
        "briefing.html",
        folder,
        words,
        scenario.notes,
        scenario.inputs,
        None,
        package=__package__,
        title=_title(scenario, places, words),
        remark="",
        when=_when(scenario, words),
        where=words(
            "hypocentre",
            lat=earthquake.lat,
            lon=earthquake.lon,
            depth=earthquake.depth_km,
            peak=scenario.intensity.max(),
        ),
        alert=scenario.alert,
        chances=scenario.alerting.alert_probabilities if scenario.alerting else {},
        chances_label=words("alert_chances_by_pager" if scenario.alerting is pager else "alert_chances"),
        totals=[
            (words(key), span_of(loss, words), rounded(loss.median) if loss else "") for key, loss in totals.items()
        ],
        degrees=[
            (
                ROMAN[degree],
                degree_colour(degree),
                rounded(scenario.people[degree]),
                span_of(losses.people[degree], words),
            )
            for degree in range(top, max(top - _DEGREES_SHOWN, 4), -1)
            if losses
        ],
        grades=[
            (words(f"grade_{grade}"), span_of(losses.buildings[grade], words)) for grade in range(5, 0, -1) if losses
        ],
        periods=[
            (
                words(name),
                name == period,
                span_of(losses.dead[name], words),
                span_of((losses.injured or {}).get(name), words),
            )
            for name in PERIODS
            if losses
        ],
        worst=[_place_row(scenario, places, place, words) for place in worst],
        printed=printed,
        left_over=omitted,
        map=briefing_map(scenario, zones, labels, words),
    )


def _worst(scenario: Scenario, places: PlaceTable) -> list[int]:
    """Rescuers are sent to settlements, so the countryside gets only a few rows."""
    if not scenario.losses:
        return []
    worst, kinds = places.order[:200].tolist(), scenario.exposure.places.kinds
    surplus = [place for place in worst if kinds[place] == "countryside"][_COUNTRYSIDES_SHOWN:]
    return [place for place in worst if place not in surplus][:_WORST_SHOWN]


def _name(scenario: Scenario, place: int, words: Words) -> str:
    places = scenario.exposure.places
    return places.names_in(words.language)[place] or places.names[place]


def _place_row(scenario: Scenario, places: PlaceTable, place: int, words: Words) -> dict[str, object]:
    value = {name: float(column[place]) for name, column in places.columns.items()}
    kind, name = scenario.exposure.places.kinds[place], _name(scenario, place, words)
    degree = min(math.floor(value["intensity"] + 0.5), 12)
    ranges = (
        Range(*(value[f"{outcome}_{part}"] for part in Range._fields)) for outcome in ("dead", "injured", "homeless")
    )
    return {
        "name": words(f"place_{kind}", name=name[:40] or f"{value['lat']:.3f}°, {value['lon']:.3f}°"),
        "degree": ROMAN[degree],
        "colour": degree_colour(degree),
        "is_dark": degree >= 9,
        "cells": [
            f"{value['distance_km']:.0f}",
            "" if math.isnan(value["people"]) else rounded(value["people"]),
            *(span_of(loss, words) for loss in ranges),
        ],
    }


def _title(scenario: Scenario, places: PlaceTable, words: Words) -> str:
    earthquake, kinds = scenario.earthquake, scenario.exposure.places.kinds
    where = earthquake.name[:70]
    towns = [
        place for place in np.argsort(places.columns["distance_km"])[:200].tolist() if kinds[place] == "settlement"
    ]
    if towns and not where:
        # The largest of those that are about as near as the nearest.
        km, people = places.columns["distance_km"], np.nan_to_num(places.columns["people"])
        town = max((town for town in towns if km[town] < km[towns[0]] + 15), key=people.__getitem__)
        where = words("near_place", km=km[town], name=_name(scenario, town, words)[:40])
    title = words("briefing_title", magnitude=f"{earthquake.scale} {earthquake.magnitude:g}")
    return f"{title}: {where}" if where else title


def _when(scenario: Scenario, words: Words) -> str:
    local = scenario.local_time
    if local is None:
        return words("time_not_given")
    offset = local.isoformat(timespec="minutes")[16:22]
    return words(
        "briefing_time", local=f"{local:%Y-%m-%d %H:%M}", offset=offset, utc=f"{local.astimezone(UTC):%Y-%m-%d %H:%M}"
    )


def _printed(notes: Sequence[Note], words: Words) -> tuple[list[tuple[str, str]], int]:
    """Choose the warnings and then the chief assumptions that fit on the page, and count the notes left out."""

    def rank(note: Note) -> tuple[bool, int]:
        positions = (n for n, code in enumerate(_FIRST_ASSUMPTIONS) if note.code.startswith(code))
        return note.kind != "warning", next(positions, len(_FIRST_ASSUMPTIONS))

    printed, lines = [], 0
    for note in sorted(notes, key=rank):
        text = words.note(note)
        lines += math.ceil(len(text) / _CHARACTERS_PER_LINE)
        if lines > _NOTE_LINES:
            break
        printed.append((str(note.kind), text))
    return printed, len(notes) - len(printed)
