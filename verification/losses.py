"""The scenario against reported deaths, observed intensities and GEM's provinces, all from ../shared/data."""

import math
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cache
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from isoseist.attenuation import read_observations
from isoseist.attenuation.observed.data import Reason
from isoseist.geodata.atlas import settlements
from isoseist.scenario import Earthquake, read_loss_model, run_scenario
from isoseist.scenario.loss.estimate import QUANTILES, estimate_losses
from isoseist.scenario.shaking import Shaking
from isoseist.scenario.shaping import Shaping, shaped_field

from verification.tables import read_rows, table

PAGER_PUBLISHED = {
    "197605170258": 2.31,
    "198510131559": 19.78,
    "199208190204": 48.45,
    "198812070741": 93.02,
    "200312260156": 208.48,
}
# The catalogues mix types and name none: mostly Ms before this year, and Mw from it.
MW_FROM_YEAR = 1990
NEIGHBOURS = ("IR", "TR", "PK")
CASUALTY_TABLES = ("regional", "mmsk86", "hazus", "coburn-spence")
OTHER_FALLS = ((8.5, 15), (9, 8), (10, 6))
_FEWEST_POINTS, _FOLDS = 10, 5


def pager_values(shared):
    """Our formula's deaths on EXPO-CAT's own exposure."""
    parameters, found = read_loss_model().pager, {}
    for row in read_rows(shared / "data/loss/pager/expocat.csv"):
        if row["EventID"] in PAGER_PUBLISHED:
            people = {degree: float(row[f"MMI{degree}" + "+" * (degree == 9)]) for degree in range(1, 10)}
            found[row["EventID"]] = parameters[row["CountryCode"]].deaths(people)
    return found


@dataclass(frozen=True)
class Past:
    earthquake: Earthquake
    deaths: int


def _past(name, time, lon, lat, depth, magnitude, deaths):
    moment = datetime.fromisoformat(time)
    scale = "Mw" if moment.year >= MW_FROM_YEAR else "Ms"
    place = {"lon": float(lon), "lat": float(lat), "depth_km": float(depth or 15)}
    return Past(
        Earthquake(**place, magnitude=float(magnitude), scale=scale, time=moment, name=name), int(float(deaths))
    )


def scored_events(shared):
    """All of the hindcast's table that have deaths, a time and a magnitude."""
    return [
        _past(*(row[key] for key in ("location", "time_utc", "lon", "lat", "depth_km", "magnitude", "deaths")))
        for row in read_rows(shared / "data/loss/hindcast/central_asia_caucasus_1960_2025.csv")
        if row["deaths"] and row["magnitude"] and "T" in row["time_utc"]
    ]


def neighbours_events(shared):
    """EXPO-CAT's in Iran, Turkey and Pakistan, but for any of a day that the hindcast's table holds."""
    days = {
        row["time_utc"][:10] for row in read_rows(shared / "data/loss/hindcast/central_asia_caucasus_1960_2025.csv")
    }
    return [
        _past(row["Name"], row["Time"] + "Z", *(row[k] for k in ("Lon", "Lat", "Depth", "Magnitude", "ShakingDeaths")))
        for row in read_rows(shared / "data/loss/pager/expocat.csv")
        if row["CountryCode"] in NEIGHBOURS and row["ShakingDeaths"] and row["Time"][:10] not in days
    ]


def estimates(events):
    """`[event, (reported, low, median, high)]` of our own method and of PAGER's formula; NaN is not estimated."""
    own, pager = np.full((2, len(events), 4), np.nan)
    for number, past in enumerate(events):
        found = run_scenario(
            past.earthquake,
        )
        if found.losses:
            own[number] = past.deaths, *found.losses.dead[found.period][:3]
            pager[number] = past.deaths, found.pager.low, found.pager.median, found.pager.high
    return own, pager


def ratios(found):
    """The median over the reported deaths, with half a death for none."""
    return np.maximum(found[:, 2], 0.5) / np.maximum(found[:, 0], 0.5)


def scores(found):
    found = found[np.isfinite(found[:, 0])]
    reported, low, _, high = found.T
    shares = (np.abs(np.log10(ratios(found))) <= 1, (low <= reported) & (reported <= high), reported > high)
    cells = (f"{mask.sum()} ({100 * mask.mean():.0f} %)" for mask in shares)
    return len(found), *cells, f"{np.median(ratios(found)):.2f}"


SCORE_HEADERS = (
    "Events",
    "Within a factor of 10",
    "In the 90 % range",
    "Above the range",
    "Median of estimate / reported",
)


def neighbours_table(shared):
    models = {f"`{name}`": read_loss_model(casualties=name) for name in CASUALTY_TABLES}
    usual = models["`regional`"]
    for full_from, fall in OTHER_FALLS:
        changes = {"full_from": full_from, "fall_per_degree": fall}
        models[f"the same, from {full_from} by {fall}"] = replace(
            usual, **{name: np.full_like(usual.full_from, value) for name, value in changes.items()}
        )
    order = sorted(models, key=lambda name: not name.startswith(("`regional", "the same")))
    found = {name: [] for name in (*order, "PAGER's formula")}
    for past in neighbours_events(shared):
        if (run := run_scenario(past.earthquake, samples=100)).losses:
            found["PAGER's formula"].append([past.deaths, run.pager.low, run.pager.median, run.pager.high])
            for name, model in models.items():
                own = estimate_losses(run.shaking, run.exposure, run.at_assets, model, run.period, 200, 0)
                found[name].append([past.deaths, *own.dead[run.period][:3]])
    rows = []
    for name, values in zip(found, map(np.array, found.values()), strict=True):
        errors = np.log1p(values[:, :1]) - np.log1p(values[:, 1:])
        loss = np.maximum(errors * QUANTILES, errors * (np.array(QUANTILES) - 1)).sum(axis=1).mean()
        large = scores(values[values[:, 0] >= 100])
        rows.append((name, f"{loss:.2f}", *scores(values)[1:3], large[1], large[4]))
    headers = (f"Of {large[0]} with 100 dead or more, within a factor of 10", "Their median of estimate / reported")
    return table(("Casualties by", f"Loss over {len(values)} earthquakes", *SCORE_HEADERS[1:3], *headers), rows)


@cache
def hindcast(shared):
    return (events := scored_events(shared)), *estimates(events)


def hindcast_table(shared):
    events, own, pager = hindcast(shared)
    is_deep = np.array([past.earthquake.depth_km > 70 for past in events])
    groups = {
        "all": is_deep | ~is_deep,
        "to 70 km deep": ~is_deep,
        "deeper": is_deep,
        "100 dead or more": own[:, 0] >= 100,
    }
    _plot(events, own, pager, is_deep)
    rows = [
        (method, name, *scores(found[mask]))
        for method, found in (("Own", own), ("PAGER's formula", pager))
        for name, mask in groups.items()
    ]
    return table(("Method", "Earthquakes", *SCORE_HEADERS), rows)


def misses_table(shared):
    events, own, pager = hindcast(shared)
    rows = [
        (
            f"{past.earthquake.time:%Y-%m-%d} {past.earthquake.name.title()[:45]}",
            f"{past.earthquake.magnitude:g}",
            f"{past.earthquake.depth_km:g}",
            past.deaths,
            "not estimated" if math.isnan(ours[0]) else "{1:.0f} ({0:.0f}–{2:.0f})".format(*ours[1:]),
            "" if math.isnan(ours[0]) else f"{theirs[2]:.0f}",
        )
        for past, ours, theirs in zip(events, own, pager, strict=True)
        if not ours[1] <= past.deaths <= ours[3]
    ]
    return table(("Earthquake", "M", "Depth, km", "Reported", "Own median (range)", "PAGER's formula"), rows)


def _plot(events, own, pager, is_deep):
    figure, ends = Figure(figsize=(11, 5.6), layout="constrained"), np.array([0.3, 3e5])
    for axes, title, found in zip(figure.subplots(1, 2), ("Own method", "PAGER's formula"), (own, pager), strict=True):
        reported, low, median, high = np.maximum(found, 0.5).T
        is_held = (found[:, 1] <= found[:, 0]) & (found[:, 0] <= found[:, 3])
        axes.fill_between(ends, ends / 10, ends * 10, color="#e8edf3", label="within a factor of 10")
        axes.plot(ends, ends, color="#555", linewidth=0.8)
        for mask, colour, label in ((is_held, "#1259b3", "the range holds it"), (~is_held, "#c2410c", "a miss")):
            axes.vlines(reported[mask], low[mask], high[mask], color=colour, linewidth=0.6, alpha=0.6)
            axes.plot(reported[mask & ~is_deep], median[mask & ~is_deep], "o", color=colour, markersize=4, label=label)
            axes.plot(reported[mask & is_deep], median[mask & is_deep], "v", color=colour, markersize=5, mfc="white")
        for number in np.flatnonzero(~is_held & (reported >= 250)):
            place = (reported[number], median[number])
            axes.annotate(events[number].earthquake.time.year, place, (4, 2), textcoords="offset points", fontsize=7)
        axes.set(xscale="log", yscale="log", xlim=ends, ylim=ends, title=title, xlabel="Reported deaths")
        axes.set_ylabel("Estimated deaths: median and 90 % range (none is drawn at 0.5)")
        axes.legend(loc="upper left", fontsize=8, title="Triangles: deeper than 70 km", title_fontsize=8)
    figure.savefig(Path(__file__).parents[1] / "docs" / "images" / "hindcast.png", dpi=100)


def left_out_errors(shared):
    """By earthquake, observed less predicted at points left out: before conditioning, and after."""
    folder, found = shared / "data/intensity/shakemap_asia", {}
    observations = read_observations(folder / "points.csv", events=folder / "events.csv")
    events, rng = observations.events, np.random.default_rng(0)
    for number, name in enumerate(events.ids):
        place = {key: float(getattr(events, key)[number]) for key in ("lon", "lat", "depth_km", "magnitude")}
        rows = np.flatnonzero(observations.used & (observations.event == number))
        if len(rows) < _FEWEST_POINTS:
            continue
        earthquake = Earthquake(**place, scale="Mw")
        shaking = Shaking(shaped_field(earthquake, Shaping()).field, earthquake.errors)
        lon, lat, observed = (values[rows] for values in (observations.lon, observations.lat, observations.intensity))
        fold, after = rng.permutation(len(rows)) % _FOLDS, np.empty(len(rows))
        for is_left in (fold == one for one in range(_FOLDS)):
            is_given = np.isin(np.arange(len(observations)), rows[~is_left])
            given = shaking.given(observations.without(~is_given, Reason.TOO_FAR))
            after[is_left] = observed[is_left] - given.mean(lon[is_left], lat[is_left])
        found[name] = observed - shaking.mean(lon, lat), after
    return found


def conditioning_table(shared):
    found = left_out_errors(shared)
    pooled = [np.concatenate(errors) for errors in zip(*found.values(), strict=True)]
    by_event = np.array([[np.sqrt(np.mean(errors**2)) for errors in pair] for pair in found.values()])
    rows = {
        f"All {len(pooled[0])} points": [np.sqrt(np.mean(errors**2)) for errors in pooled],
        f"Mean of the {len(found)} earthquakes": by_event.mean(axis=0),
        "The earthquake that gains least": by_event[np.argmax(by_event[:, 1] / by_event[:, 0])],
    }
    cells = [(name, f"{a:.2f}", f"{b:.2f}", f"{100 * (b / a - 1):+.0f} %") for name, (a, b) in rows.items()]
    return table(("Root mean square error, degrees", "Before", "After", "Change"), cells)


def province_ratios(shared):
    """By country, each province's share of the built-in people over its share of GEM's residents."""
    data, found = settlements(), {}
    for path in sorted((shared / "data/loss/exposure_gem").glob("*/Exposure_Res_*_Adm1.csv")):
        residents = {}
        for row in read_rows(path):
            code = "".join(row["ID_1"].split())
            residents[code] = residents.get(code, 0) + float(row["OCCUPANTS_PER_ASSET"])
        ours = np.array([(data["people"] + data["countryside"])[data["province"] == code].sum() for code in residents])
        theirs = np.array(list(residents.values()))
        found[path.parent.name] = (ours / ours.sum()) / (theirs / theirs.sum())
    return found
