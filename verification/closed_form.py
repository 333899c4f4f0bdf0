"""A single earthquake, whose hazard curve is the tail of a normal distribution."""

import math

import numpy as np
from scipy import stats

from isoseist.attenuation import get_model
from isoseist.core import INTENSITY, Scale, Sites
from isoseist.hazard import Calculation, LogicTree, ModelBranch, SourceBranch, Study, run_study
from isoseist.sources import Depths, IncrementalRates, PointSource

LIMIT_PERCENT = 0.1


def differences_percent():
    """Ms 6.5 once in 100 years, 15 km deep, from 0 to 2° away; where the probability in 50 years is above 1e-3."""
    north_deg, levels = np.array([0, 0.1, 0.3, 1, 2]), np.arange(3, 11, 0.25)
    law = IncrementalRates((6.5,), (0.01,), Scale.MS)
    source = PointSource(name="point", lon=67, lat=40, distribution=law, depths=Depths((15,)))
    tree = LogicTree([SourceBranch("one", 1, [source])], {"crust": [ModelBranch(get_model("artikov2020_blake"), 1)]})
    mean = 1.32 * 6.5 - 3.01 * np.log10(np.hypot(np.radians(north_deg) * 6371, 15)) + 3.55
    found = {}
    for name, cut in (("3 σ", 3), ("none", math.inf)):
        study = Study(
            tree=tree,
            sites=Sites(np.full(5, 67.0), 40 + north_deg),
            levels={INTENSITY: levels},
            calculation=Calculation(truncation_sigma=cut),
        )
        exact = -np.expm1(-0.5 * stats.truncnorm.sf((levels - mean[:, None]) / 0.7, -cut, cut))
        ours, counted = run_study(study).at_sites["intensity"].curves, exact > 1e-3
        found[name] = float(100 * np.abs(ours[counted] / exact[counted] - 1).max())
    return found
