"""The built-in models at every period. Expected values are OpenQuake's and pygmm's, in verification/reference."""

from importlib import resources

import numpy as np
import pytest

from isoseist.attenuation import Inputs, get_model
from isoseist.core import PGA, Measure
from isoseist.hazard.openquake.trees import MODEL_NAMES

from verification import models


@pytest.mark.parametrize("table", models.TABLES)
def test_every_measure_against_the_reference_table(table):
    differences = models.differences_by_measure(table)
    assert differences
    assert [measure.name for measure, pair in differences.items() if not pair.max() < models.EVERY_PERIOD_LIMIT] == []


@pytest.mark.parametrize("table", [name for name in models.TABLES if get_model(MODEL_NAMES[name]).predicts(PGA)])
def test_the_reference_table_has_every_tabulated_period(table):
    model = get_model(MODEL_NAMES[table])
    file = resources.files("isoseist.attenuation.ground_motion") / "coefficients" / f"{model.tables[0]}.csv"
    periods = [float(line.split(",")[0]) for line in file.read_text("utf-8").split()[1:]]
    tabulated = {Measure.named(f"SA({period})") for period in periods if period > 0}
    assert set(filter(model.predicts, tabulated)) <= set(models.differences_by_measure(table))


@pytest.mark.parametrize(("name", "last_floored_s", "first_free_s"), [("CY14", 0.3, 0.31), ("CB14", 0.24, 0.25)])
def test_short_periods_never_fall_below_pga(name, last_floored_s, first_free_s):
    """The rule of each model's paper. It binds for small magnitudes and at long distances."""
    rng, model = np.random.default_rng(0), get_model(name)
    distance = 10 ** rng.uniform(0.7, 2.5, 500)
    given = {
        "magnitude": rng.uniform(3.3, 8.5, 500),
        "vs30_m_s": rng.uniform(180, 1500, 500),
        "rake_deg": rng.uniform(-180, 180, 500),
        "rrup_km": np.hypot(distance, 3),
        "rjb_km": distance,
        "rx_km": -distance,
    }
    given |= {"ztor_km": 3, "depth_km": 8, "width_km": 10, "dip_deg": 60, "vs30_measured": 0}
    given |= {"z1_m": np.nan, "z2p5_km": np.nan}
    inputs = Inputs(**{key: np.asarray(value, float) for key, value in given.items()})

    def above_pga(period_s):
        return model.predict(Measure.named(f"SA({period_s:.3f})"), inputs)[0] - model.predict(PGA, inputs)[0]

    for period_s in np.geomspace(0.01, last_floored_s, 25):
        assert above_pga(period_s).min() >= 0
    assert above_pga(first_free_s).min() < 0
