"""False alarms and power of `monitor reservoir` with the real Gotvand levels, for docs/reservoir-methods.md.

Every catalogue goes through the whole analysis with its default settings.
"""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from isoseist.catalog import read_bulletin
from isoseist.monitoring.reservoir.place import Reservoir
from isoseist.monitoring.reservoir.run import analyse_reservoir
from isoseist.monitoring.reservoir.water import daily, read_water

from verification.reservoir_events import DAM, NULLS, bulletin_of, planted, rising_with_the_filling, seasonal_lake
from verification.tables import table

NULL_TRIALS, REAL_TRIALS, PLANTED_TRIALS = 1000, 300, 60
# The file, the west, east, south and north of the dams, and the earliest and latest start of the levels.
REAL = {
    "USGS ComCat, 1975–2025": ("usgs_comcat_1902_2025.csv", (68, 78, 36, 42), ("1975", "2016")),
    "Uzbekistan, 2019–2023": ("uzbekistan_regional_2019_2023.csv", (66, 73, 38, 42), ("2014", "2018")),
}


class Response(NamedTuple):
    driver: str
    strength: float
    count: int
    case: str = ""


PLANTED = (
    Response("level", 1.0, 1000),
    Response("level", 1.0, 300),
    Response("level", 0.3, 1000),
    Response("level", 1.0, 1000, "aftershocks"),
    Response("level", 1.0, 1000, "monthly levels"),
    Response("level", 1.0, 1000, "spread lags"),
    Response("rate", 0.4, 1000),
    Response("rate", 0.4, 300),
    Response("rate", 0.2, 1000),
    Response("rate", 0.4, 1000, "aftershocks"),
    Response("rate", 0.4, 1000, "monthly levels"),
)


def gotvand(shared):
    return read_water(shared / "data" / "geophysics" / "reservoir" / "Gotvand_water_level.txt")


def monthly_means(series):
    months, which = np.unique(series.time.astype("datetime64[M]"), return_inverse=True)
    means = np.bincount(which, series.values) / np.bincount(which)
    return replace(series, time=months + np.timedelta64(14 * 24 + 12, "h"), values=means)


def analysed(events, series, settings=None):
    return analyse_reservoir(bulletin_of(events, daily(series)), series, Reservoir.at(*DAM), settings)


def alarms_in(results):
    """Of the results that were tested: their number, and the shares with a correlation and with a trend in any zone."""
    found = [
        (bool(result.evidence.lags), any(one.is_significant for one in result.rate_trends))
        for result in results
        if result.evidence.p is not None
    ]
    return len(found), *np.mean(found, axis=0)


def false_alarms(make, series_of, trials, seed=0):
    random = np.random.default_rng(seed)
    every = (series_of(random) for _ in range(trials))
    return alarms_in(analysed(make(random, daily(series)), series) for series in every)


def alarms_on_real_events(shared, name, trials, seed=0):
    """The Gotvand levels are moved to a random place and time, where they cannot have caused anything."""
    file, (west, east, south, north), starts = REAL[name]
    random, series, bulletin = (
        np.random.default_rng(seed),
        gotvand(shared),
        read_bulletin(shared / "data/catalogs" / file),
    )
    earliest, latest = (np.array(starts, "datetime64[D]") - series.time[0].astype("datetime64[D]")).astype(int)
    shifts = random.integers(earliest, latest, trials).astype("timedelta64[D]")
    places = random.uniform((west, south), (east, north), (trials, 2))
    return alarms_in(
        analyse_reservoir(bulletin, replace(series, time=series.time + shift), Reservoir.at(*place))
        for shift, place in zip(shifts, places, strict=True)
    )


def recovery(series, response, trials, seed=0):
    """With lags from 10 to 300 days: the share found with the right zone and driver; and of those, the median error,
    the intervals' median width, and the share of them that hold the lag."""
    random, water, found = np.random.default_rng(seed), daily(series), []
    driver, strength, count, case = response
    read = monthly_means(series) if case == "monthly levels" else series
    for lag_days in random.integers(10, 301, trials):
        events = planted(
            random, water, driver, lag_days, strength, count, case == "aftershocks", 0.5 * (case == "spread lags")
        )
        lags = analyse_reservoir(bulletin_of(events, water), read, Reservoir.at(*DAM)).evidence.lags
        if lags and (lags[0].zone, lags[0].driver) == ("0–100 km", driver):
            low, high = lags[0].low_days, lags[0].high_days
            found.append((abs(lags[0].days - lag_days), high - low, low <= lag_days <= high))
    errors, widths, held = np.transpose(found or [(np.nan,) * 3])
    return len(found) / trials, np.median(errors), np.median(widths), np.mean(held)


def reservoir_alarm_table(shared):
    real, rows = gotvand(shared), []
    cases = [(name, "Gotvand", lambda _: real) for name in NULLS]
    cases.append(("Aftershocks and seasonal detection", "A seasonal lake, 10 years", seasonal_lake))
    cases.append(("Aftershocks and seasonal detection", "A seasonal lake, 4 years", partial(seasonal_lake, years=4)))
    for seed, (name, water, series_of) in enumerate(cases):
        count, correlations, trends = false_alarms(NULLS[name], series_of, NULL_TRIALS, seed)
        trend = "is real" if NULLS[name] is rising_with_the_filling else f"{100 * trends:.1f}"
        rows.append((name, water, count, f"{100 * correlations:.1f}", trend))
    for name in REAL:
        count, correlations, _ = alarms_on_real_events(shared, name, REAL_TRIALS)
        rows.append((f"Real: {name}", "Gotvand, moved", count, f"{100 * correlations:.1f}", "may be real"))
    return table(("Unrelated events", "Water", "Trials", "Correlation, %", "Trend, %"), rows)


def reservoir_power_table(shared):
    series, rows = gotvand(shared), []
    for seed, response in enumerate(PLANTED):
        share, error, width, held = recovery(series, response, PLANTED_TRIALS, seed)
        rows.append((*response, *(f"{value:.0f}" for value in (100 * share, error, width, 100 * held))))
    header = ("Driver", "s", "Events", "With", "Found, %", "Error, days", "Interval, days", "Interval holds it, %")
    return table(header, rows)
