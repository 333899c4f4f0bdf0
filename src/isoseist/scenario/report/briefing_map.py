"""The briefing's map as shapes for an SVG template. It prints sharply, and needs no slow Matplotlib."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from isoseist.core.arrays import Floats, floats
from isoseist.core.bounds import Bounds
from isoseist.core.geodesy import KM_PER_DEGREE, wrap_longitude
from isoseist.core.intensity import ROMAN, Rounding
from isoseist.geodata.atlas import border_lines, towns_within
from isoseist.render.language import Words
from isoseist.render.legend_classes import degree_colour
from isoseist.scenario.run import Scenario

SIZE = 400
_MIN_HALF_WIDTH_KM, _MAX_LABELS = 40.0, 16
_LETTER_WIDTH, _LINE_HEIGHT = 6.2, 12.0


@dataclass(frozen=True)
class _Frame:
    """A square about the epicentre, true to scale there."""

    lon: float
    lat: float
    half_km: float

    @property
    def bounds(self) -> Bounds:
        up = self.half_km / KM_PER_DEGREE
        across = up / max(math.cos(math.radians(self.lat)), 0.05)
        return Bounds(self.lon - across, self.lat - up, self.lon + across, self.lat + up)

    def xy(self, lon: Floats, lat: Floats) -> Floats:
        west, south, east, north = self.bounds
        return (
            np.column_stack([(wrap_longitude(lon, self.lon) - west) / (east - west), (north - lat) / (north - south)])
            * SIZE
        )

    def path(self, lines: Sequence[Floats]) -> str:
        return "".join(
            "M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in self.xy(*line.T).tolist()) for line in lines if len(line)
        )


def briefing_map(
    scenario: Scenario,
    zones: Mapping[int, shapely.MultiPolygon],
    named: Sequence[tuple[str, float, float]],
    words: Words,
) -> dict[str, object]:
    """`named` are the places to label first."""
    earthquake, frame = scenario.earthquake, _frame(scenario, zones)
    borders, coasts = (
        [
            shapely.get_coordinates(part)
            for line in lines
            for part in shapely.get_parts(shapely.clip_by_rect(shapely.LineString(line), *frame.bounds))
        ]
        for lines in border_lines(frame.bounds)
    )
    towns = towns_within(frame.bounds, _MAX_LABELS)
    others = [(words.town(name), lon, lat) for name, lon, lat in zip(towns.names, towns.lon, towns.lat, strict=True)]
    tolerance = (frame.bounds.north - frame.bounds.south) / SIZE / 4
    shapes = {degree: shapely.get_rings(shapely.get_parts(zone.simplify(tolerance))) for degree, zone in zones.items()}
    decade = 10 ** math.floor(math.log10(frame.half_km / 2))
    scale_km = decade * max(step for step in (1, 2, 5) if step * decade <= frame.half_km / 2)
    return {
        "size": SIZE,
        "zones": [
            (ROMAN[degree], degree_colour(degree), frame.path([shapely.get_coordinates(ring) for ring in rings]))
            for degree, rings in shapes.items()
        ],
        "borders": frame.path(borders),
        "coasts": frame.path(coasts),
        "labels": _labels(frame, [*others[:2], *named, *others[2:]]),
        "reports": _reports(scenario, frame),
        "epicentre": frame.xy(floats([earthquake.lon]), floats([earthquake.lat]))[0].tolist(),
        "scale": (scale_km, scale_km / frame.half_km * SIZE / 2),
        "ticks": _ticks(frame),
    }


def _frame(scenario: Scenario, zones: Mapping[int, shapely.MultiPolygon]) -> _Frame:
    """Frame the zones of damaging intensity, if there are any."""
    grid, lat = scenario.grid, scenario.earthquake.lat
    whole_km = grid.step_lat * (grid.columns // 2) * KM_PER_DEGREE
    shown = [zone for degree, zone in zones.items() if degree >= min(6, max(zones))]
    half_km = 0.0
    if shown:
        west, south, east, north = shapely.total_bounds(shown)
        width = (east - west) * math.cos(math.radians(lat))
        half_km = 1.1 * KM_PER_DEGREE * max(north - lat, lat - south, width / 2)
    return _Frame(
        float(wrap_longitude(scenario.earthquake.lon)),
        lat,
        float(np.clip(half_km, min(_MIN_HALF_WIDTH_KM, whole_km), whole_km)),
    )


def _labels(frame: _Frame, places: Sequence[tuple[str, float, float]]) -> list[dict[str, object]]:
    """Place each label on the first free side of its dot, clear of the epicentre's star and the scale bar."""
    taken = [shapely.box(SIZE / 2 - 5, SIZE / 2 - 5, SIZE / 2 + 5, SIZE / 2 + 5), shapely.box(0, SIZE - 40, 130, SIZE)]
    sheet, labels = shapely.box(16, 2, SIZE - 2, SIZE - 14), dict[str, dict[str, object]]()
    for name, lon, lat in places:
        (x, y), text = frame.xy(floats([lon]), floats([lat]))[0].tolist(), name[:22]
        width = _LETTER_WIDTH * len(text)
        for left, top in (
            (x + 3, y - _LINE_HEIGHT),
            (x - 3 - width, y - _LINE_HEIGHT),
            (x + 3, y + 1),
            (x - 3 - width, y + 1),
        ):
            box = shapely.box(left, top, left + width, top + _LINE_HEIGHT)
            if (
                text
                and text not in labels
                and len(labels) < _MAX_LABELS
                and sheet.contains(box)
                and not any(map(box.intersects, taken))
            ):
                anchor = {"anchor": "start", "left": x + 3} if left > x else {"anchor": "end", "left": x - 3}
                labels[text] = {"text": text, "x": x, "y": y, "base": top + _LINE_HEIGHT - 3} | anchor
                taken += [box, shapely.box(x - 2, y - 0.5, x + 2, y + 0.5)]
    return list(labels.values())


def _reports(scenario: Scenario, frame: _Frame) -> list[tuple[float, float, str, bool]]:
    """Each observation's place and colour, and whether it is used."""
    reports = scenario.shaking.reports
    if not reports:
        return []
    observations = reports.observations
    rows = reports.rows[np.argsort(observations.intensity[reports.rows], kind="stable")]
    degrees = Rounding.NEAREST.degree(observations.intensity[rows]).astype(int).tolist()
    markers = zip(
        frame.xy(observations.lon[rows], observations.lat[rows]).tolist(),
        degrees,
        observations.used[rows].tolist(),
        strict=True,
    )
    return [
        (x, y, degree_colour(degree), is_used) for (x, y), degree, is_used in markers if 0 < x < SIZE and 0 < y < SIZE
    ]


def _ticks(frame: _Frame) -> dict[str, list[tuple[float, str]]]:
    west, south, east, north = frame.bounds

    def round_values(low: float, high: float) -> Floats:
        step = next((step for step in (0.2, 0.5, 1, 2, 5, 10) if (high - low) / step <= 5), 30)
        return floats(
            np.arange(math.ceil((low + 0.08 * (high - low)) / step), (high - 0.06 * (high - low)) / step) * step
        )

    lons, lats = round_values(west, east), round_values(south, north)
    return {
        "lon": [
            (x, f"{lon:.4g}°") for x, lon in zip(frame.xy(lons, 0 * lons)[:, 0], wrap_longitude(lons), strict=True)
        ],
        "lat": [(y, f"{lat:.4g}°") for y, lat in zip(frame.xy(0 * lats, lats)[:, 1], lats, strict=True)],
    }
