"""Simulated catalogues."""

import numpy as np

from isoseist.catalog import Catalog


def times_of(years):
    return np.datetime64("1970", "us") + ((np.asarray(years) - 1970) * 365.2425 * 86400e6).astype("timedelta64[us]")


def simulated_catalog(
    rng, rate=20.0, b=1.0, mmin=3.95, mmax=7.55, start=1900, end=2020, step=0.1, box=(65, 38, 69, 41)
):
    """A Poisson, Gutenberg–Richter catalogue in Mw; `rate` is a year's events from `mmin`."""
    count = rng.poisson(rate * (end - start))
    magnitude = mmin - np.log10(1 - rng.random(count) * (1 - 10 ** (-b * (mmax - mmin)))) / b
    return Catalog(
        time=times_of(np.sort(rng.uniform(start, end, count))),
        lon=rng.uniform(box[0], box[2], count),
        lat=rng.uniform(box[1], box[3], count),
        depth_km=15.0,
        magnitude=np.round(magnitude / step) * step if step else magnitude,
        magnitude_type="Mw",
        magnitude_step=step,
    )


def with_aftershocks(rng, background, productivity=0.12):
    """With generations of aftershocks by Omori's and Utsu's laws; and which events are of the background."""
    low, end = background.magnitude.min(), background.years.max()
    generation = np.column_stack([background.years, background.lon, background.lat, background.magnitude])
    found = [generation]
    while len(generation):
        parents = np.repeat(generation, rng.poisson(productivity * 10 ** (0.9 * (generation[:, 3] - low))), axis=0)
        count = len(parents)
        delay_years = 1e-5 * (rng.random(count) ** -3 - 1)
        spread_deg = 10 ** (0.5 * parents[:, 3:] - 2) / 111 * rng.normal(size=(count, 2))
        magnitude = np.minimum(np.round(low - 0.05 - np.log10(rng.random(count)), 1), 7.5)
        generation = np.column_stack([parents[:, 0] + delay_years, parents[:, 1:3] + spread_deg, magnitude])
        found.append(generation := generation[generation[:, 0] < end])
    order = np.argsort((every := np.concatenate(found))[:, 0])
    years, lon, lat, magnitude = every[order].T
    events = Catalog(
        time=times_of(years), lon=lon, lat=lat, magnitude=magnitude, magnitude_type="Mw", magnitude_step=0.1
    )
    return events, order < len(background)
