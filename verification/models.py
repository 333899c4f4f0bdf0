"""The models against other programs: 300 random scenarios at a few periods, and 12 chosen ones at every period."""

import csv
from pathlib import Path

import numpy as np

from isoseist.attenuation import Inputs, get_model
from isoseist.core import INTENSITY, Measure
from isoseist.hazard.openquake.trees import MODEL_NAMES

TABLES = list(MODEL_NAMES)
LIMIT = 0.005
# From 3 s on, pygmm's ASK14 caps Vs30 at 801 m/s where the paper has 800, which makes a difference of 0.0015.
EVERY_PERIOD_LIMIT = 0.002
_REFERENCE = Path(__file__).parent / "reference"
_COLUMNS = {
    "mag": "magnitude",
    "hypo_depth": "depth_km",
    "repi": "epicentral_km",
    "rrup": "rrup_km",
    "rjb": "rjb_km",
    "rx": "rx_km",
    "ry0": "ry0_km",
    "ztor": "ztor_km",
    "width": "width_km",
    "dip": "dip_deg",
    "rake": "rake_deg",
    "vs30": "vs30_m_s",
    "vs30measured": "vs30_measured",
    "z1pt0": "z1_m",
    "z2pt5": "z2p5_km",
}


def _columns(path):
    with path.open(encoding="utf-8") as stream:
        header, *rows = csv.reader(stream)
    return dict(zip(header, np.array(rows, dtype=np.float32).T, strict=True))


def _inputs(model, columns):
    """In the single precision that the integral uses. OpenQuake's -999 is an unknown depth of the basin."""
    given = {
        ours: np.where(columns[theirs] == -999, np.nan, columns[theirs])
        for theirs, ours in _COLUMNS.items()
        if theirs in columns
    }
    if "rhypo" in columns and "repi" not in columns:
        given |= {"epicentral_km": columns["rhypo"], "depth_km": np.float32(0)}
    return Inputs(**{name: values for name, values in given.items() if name in model.needs})


def largest_differences(shared, table):
    """In mean and in sigma, over all random scenarios and measures."""
    columns, model = _columns(shared / "data" / "gmm" / f"{table}.csv"), get_model(MODEL_NAMES[table])
    inputs = _inputs(model, columns)
    differences = []
    for name in (column.removeprefix("mean_") for column in columns if column.startswith("mean_")):
        mean, sigma = model.predict(INTENSITY if name == "I" else Measure.named(name), inputs)
        differences.append(
            [np.abs(mean - columns[f"mean_{name}"]).max(), np.abs(sigma - columns[f"sigma_{name}"]).max()]
        )
    return np.max(differences, axis=0)


def differences_by_measure(table):
    """For each measure of reference/models.csv, the largest difference in mean and in sigma."""
    model = get_model(MODEL_NAMES[table])
    inputs = _inputs(model, _columns(_REFERENCE / "scenarios.csv"))
    with (_REFERENCE / "models.csv").open(encoding="utf-8") as stream:
        rows = [row[1:] for row in csv.reader(stream) if row[0] == table]
    differences = {}
    for name, *values in rows:
        measure, expected = Measure.named(name), np.array(values, dtype=float).reshape(2, -1)
        found = np.broadcast_arrays(*model.predict(measure, inputs))
        differences[measure] = np.abs(found - expected).max(axis=1)
    return differences
