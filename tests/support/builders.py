"""Small studies, catalogues and files for tests."""

import csv
import json
import os
import subprocess
import sys

import numpy as np
import shapely

from isoseist.attenuation import get_model
from isoseist.catalog import Catalog
from isoseist.core import INTENSITY, Sites
from isoseist.hazard import Calculation, LogicTree, ModelBranch, SourceBranch, Study, run_study
from isoseist.sources import AreaSource, Depths, FaultSource, Surface, TruncatedGutenbergRichter

LEVELS = np.arange(3, 11.1, 0.25)
PGA_LEVELS = np.geomspace(0.01, 1.5, 16)
LAW = TruncatedGutenbergRichter.from_a(4.0, 1.0, 4.5, 7.2)
SQUARE = shapely.box(66, 39, 67.5, 40)
SITES = Sites([66.7, 66.0, 67.9, 69.0], [39.5, 39.0, 39.6, 41.0])


def area(outline=SQUARE, distribution=LAW, depth_km=15.0, name="zone", **more):
    return AreaSource(name=name, outline=outline, distribution=distribution, depths=Depths((depth_km,)), **more)


def fault(trace=((66.3, 39.3), (67.1, 39.6)), distribution=None, dip_deg=45, name="fault", **more):
    surface = Surface.from_trace(trace, dip_deg=dip_deg, upper_km=1, lower_km=18)
    law = distribution or TruncatedGutenbergRichter.from_a(3.6, 1.0, 5.5, 7.3)
    return FaultSource(name=name, surface=surface, rake_deg=90, distribution=law, **more)


def tree_of(*sources, model="artikov2020_blake"):
    model = get_model(model) if isinstance(model, str) else model
    return LogicTree([SourceBranch("only", 1, sources)], {"crust": [ModelBranch(model, 1)]})


def hazard_of(tree, sites=SITES, levels=LEVELS, poes=(0.1, 0.02), measure=INTENSITY, threads=None, **settings):
    study = Study(tree=tree, sites=sites, levels={measure: levels}, poes=poes, calculation=Calculation(**settings))
    return run_study(study, threads=threads).at_sites[measure.name]


def codes(notes):
    return {note.code for note in notes}


def note_called(code, notes):
    return next(note for note in notes if note.code == code)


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


def write_catalog(path, *catalogs):
    with path.open("w", newline="", encoding="utf-8") as stream:
        writer = csv.writer(stream)
        writer.writerow(["time", "lon", "lat", "depth", "Mw"])
        for events in catalogs:
            writer.writerows(
                zip(
                    events.time,
                    events.lon,
                    events.lat,
                    events.depth_km,
                    events.magnitude.round(3),
                    strict=True,
                )
            )
    return path


def write_features(path, *features):
    """Each feature is a geometry, or a geometry with its attributes."""
    pairs = [feature if isinstance(feature, tuple) else (feature, {}) for feature in features]
    listed = [
        {"type": "Feature", "properties": attributes, "geometry": json.loads(shapely.to_geojson(geometry))}
        for geometry, attributes in pairs
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": listed}), encoding="utf-8")
    return path


def write(path, text):
    path.write_text(text, encoding="utf-8")
    return path


def isoseist(*arguments, cwd=None, **environment):
    return subprocess.run(
        [sys.executable, "-m", "isoseist", *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        cwd=cwd,
        env=os.environ | {"PYTHONIOENCODING": "utf-8"} | environment,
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
