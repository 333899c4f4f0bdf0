"""Real earthquakes with intensity points and a source known by other means, on which locating is checked."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from isoseist.attenuation import Observations, read_observations
from isoseist.attenuation.observed.data import Reason
from isoseist.attenuation.observed.places import strongest_place
from isoseist.core.geodesy import distance_km
from isoseist.core.magnitude import Route, Scale

SHARED = Path(__file__).parents[2] / "shared"
# For each file: its set, its table of earthquakes, and the scale taken for magnitudes that state none.
FILES = {
    "france/Obs_FRextended.txt": ("France", "france/FRinstru01.txt", "Ms"),
    "shakemap_asia/points.csv": ("ShakeMap, Asia", "shakemap_asia/events.csv", None),
    "shakemap_asia/wenchuan_2008_stationlist.xml": ("ShakeMap, Asia", "shakemap_asia/wenchuan_2008_event.xml", None),
    "shakemap_other/points.csv": ("ShakeMap, elsewhere", "shakemap_other/events.csv", None),
    "australia/atlas_points_mw.csv": ("Australia, Mw", None, None),
    "australia/atlas_points.csv": ("Australia, atlas", None, None),
    "chile/chile_msk64.csv": ("Chile", None, "Mw"),
    "felt_caucasus/emsc_felt_cells.csv": ("Caucasus", None, "Mw"),
    "felt_central_asia/felt_reports.csv": ("Central Asia", None, None),
    "deep_intensity/vrancea_historical_points.csv": ("Vrancea", None, "Mw"),
    "deep_intensity/vrancea_emsc_points.csv": ("Vrancea", None, "Mw"),
    "deep_intensity/vrancea_1990_points.csv": ("Vrancea", None, "Mw"),
}
SETS = tuple(dict.fromkeys(name for name, _, _ in FILES.values()))
# From vrancea_1990_event.csv, which is no table of earthquakes.
VRANCEA_1990 = {"lon": 26.668, "lat": 45.841, "depth_km": 89.3, "magnitude": 7.0, "scale": Scale.MW}
FEWEST_POINTS = 3


@dataclass(frozen=True, eq=False)
class KnownEarthquake:
    set_name: str
    name: str
    points: Observations
    lon: float
    lat: float
    depth_km: float
    magnitude: float
    scale: Scale

    @property
    def region(self):
        """The two Australian sets share their surveys, so they are left out of a fit together."""
        return "Australia" if self.set_name.startswith("Australia") else self.set_name

    @property
    def strongest_centre(self):
        points = self.points
        return strongest_place(points.lon[points.used], points.lat[points.used], points.intensity[points.used])

    def magnitude_as(self, scale):
        return float(Route.IBRAGIMOV_2024.convert(self.magnitude, self.scale, scale))

    def error_km(self, lon, lat):
        return float(distance_km(lon, lat, self.lon, self.lat))


@cache
def known_earthquakes(shared):
    """Every earthquake of the sets that has three points, an epicentre and a magnitude."""
    folder = shared / "data" / "intensity"
    found = []
    for file, (set_name, events_file, scale) in FILES.items():
        points = read_observations(folder / file, events=events_file and folder / events_file, magnitude_scale=scale)
        if "vrancea_1990" in file:
            found.append(KnownEarthquake(set_name, "1990-05-30", points, **VRANCEA_1990))
        elif set_name == "Australia, atlas":
            found += [one for one in _earthquakes(set_name, points) if _is_instrumental_and_new(one, found)]
        else:
            found += _earthquakes(set_name, points)
    return found


def _earthquakes(set_name, points):
    events, found = points.events, []
    points = points.without(np.isnan(points.lon), Reason.NO_POSITION)
    for number, name in enumerate(events.ids):
        own = points.only(points.event == number)
        lon, lat, magnitude = events.lon[number], events.lat[number], events.magnitude[number]
        if own.used.sum() < FEWEST_POINTS or np.isnan([lon, magnitude]).any() or events.scales[number] is None:
            continue
        if "AlHoceima" in name:
            lon = -lon  # the set's README names this slip of its source
        found.append(
            KnownEarthquake(set_name, name, own, lon, lat, events.depth_km[number], magnitude, events.scales[number])
        )
    return found


def _is_instrumental_and_new(earthquake, others):
    """Before 1960 the atlas's sources come from the intensities themselves. The search begins at Mw 3.2."""
    day = next((word for word in earthquake.name.split() if word[:4].isdigit() and "-" in word), "")
    is_repeated = any(other.name.startswith(day.replace("-", "")) for other in others)
    return day >= "1960" and not is_repeated and earthquake.magnitude_as(Scale.MW) >= 3.5
