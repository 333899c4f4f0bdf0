"""How often the 90 % ranges of locating hold the known source, and how wide they are.

As a script, it scores whichever version is installed, and the naive baseline.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from isoseist.attenuation import get_model, locate
from isoseist.attenuation.observed.data import Reason
from isoseist.core.geodesy import TangentPlane
from isoseist.core.magnitude import Scale

from verification.location_sets import FEWEST_POINTS, SETS, SHARED, known_earthquakes
from verification.tables import table

HEADER = (
    "Set",
    "Earthquakes",
    "Epicentre held",
    "error, km",
    "radius, km",
    "Magnitude held",
    "error",
    "width",
    "Interval score",
)


class Outcome(NamedTuple):
    error_km: float
    radius_km: float
    true_magnitude: float
    magnitude: float
    low: float
    high: float

    @property
    def holds_epicentre(self):
        return self.error_km <= self.radius_km

    @property
    def holds_magnitude(self):
        return self.low <= self.true_magnitude <= self.high

    @property
    def interval_score(self):
        """The magnitude's width plus 20 times any miss. Neither too wide nor too narrow a range lowers it."""
        return self.high - self.low + 20 * max(self.low - self.true_magnitude, self.true_magnitude - self.high, 0)


def outcome(earthquake, location):
    error_km, true = earthquake.error_km(location.lon, location.lat), earthquake.magnitude_as(location.field.scale)
    return Outcome(error_km, location.epicentre_error_km, true, *location.magnitude)


def naive_outcomes(earthquakes):
    """The strongest reports' centre, and a line of Ms on the highest intensity; with the other regions' errors."""
    errors_km = np.array([one.error_km(*one.strongest_centre) for one in earthquakes])
    highest = np.array([one.points.intensity[one.points.used].max() for one in earthquakes])
    ms, regions = np.array([one.magnitude_as(Scale.MS) for one in earthquakes]), [one.region for one in earthquakes]
    outcomes = {}
    for row, one in enumerate(earthquakes):
        others = np.array(regions) != one.region
        predicted = np.polyval(np.polyfit(highest[others], ms[others], 1), highest)
        ends = predicted[row] + np.quantile((ms - predicted)[others], [0.05, 0.95])
        outcomes[one] = Outcome(errors_km[row], np.quantile(errors_km[others], 0.9), ms[row], predicted[row], *ends)
    return outcomes


def as_if_offshore(earthquake):
    """With only the points beyond a straight coast, which cuts off the nearest quarter. None if too few are left."""
    points = earthquake.points
    places_km = TangentPlane(earthquake.lon, earthquake.lat).project(points.lon, points.lat)
    inland = np.median(places_km[points.used], axis=0)
    coast_km = np.quantile(np.hypot(*places_km[points.used].T), 0.25)
    points = points.without(places_km @ inland < coast_km * np.hypot(*inland), Reason.TOO_FAR)
    return replace(earthquake, points=points) if points.used.sum() >= FEWEST_POINTS else None


def score_row(name, outcomes):
    error_km, radius_km, true, magnitude, low, high = np.array(outcomes).T
    return (
        name,
        len(outcomes),
        f"{100 * np.mean([one.holds_epicentre for one in outcomes]):.0f} %",
        f"{np.median(error_km):.0f}",
        f"{np.median(radius_km):.0f}",
        f"{100 * np.mean([one.holds_magnitude for one in outcomes]):.0f} %",
        f"{np.median(np.abs(magnitude - true)):.2f}",
        f"{np.median(high - low):.1f}",
        f"{np.mean([one.interval_score for one in outcomes]):.1f}",
    )


def score_rows(outcomes):
    groups = {name: [one for one in outcomes if one.set_name == name] for name in SETS}
    groups["All"] = list(outcomes)
    groups["All but the atlas"] = [one for one in outcomes if one.set_name != "Australia, atlas"]
    return [score_row(name, [outcomes[one] for one in group]) for name, group in groups.items()]


def print_scores(earthquakes, method):
    """`method` locates an earthquake, under a law if it is given one."""
    rows = score_rows({one: outcome(one, method(one)) for one in earthquakes})
    offshore = filter(None, (as_if_offshore(one) for one in earthquakes if one.set_name.startswith("ShakeMap")))
    rows.append(score_row("ShakeMap, as if offshore", [outcome(one, method(one)) for one in offshore]))
    deep_law, deep = get_model("dowrick2005_deep"), [one for one in earthquakes if one.depth_km >= 70]
    rows.append(score_row("Deep, by `dowrick2005_deep`", [outcome(one, method(one, deep_law)) for one in deep]))
    print(table(HEADER, rows))


if __name__ == "__main__":
    known = known_earthquakes(SHARED)
    print_scores(known, lambda one, law=None: locate(one.points, law))
    print("\nThe naive baseline:", table(HEADER, score_rows(naive_outcomes(known))), sep="\n")
