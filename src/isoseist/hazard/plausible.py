"""Plausible ranges of the settings that study files and OpenQuake jobs share.

Each check takes the name under which the user gave the value. Those of sources are in `isoseist.sources.plausible`.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from isoseist.core.geodesy import KM_PER_DEGREE
from isoseist.core.measure import GRAVITY_CM_S2, PGV, Measure
from isoseist.core.notes import Note, warning
from isoseist.core.plausible import MixUp, PlausibleRange
from isoseist.core.poisson import return_period_years
from isoseist.sources.plausible import DEGREES_FOR_KM, METRES_FOR_KM

_PERCENT = MixUp("percent", 0.01)

FRACTION = PlausibleRange(0, 1, "a fraction", (_PERCENT,))
POE = PlausibleRange(1e-7, 0.7, "a fraction", (_PERCENT,))
# A longer time span is more likely a return period given by mistake.
TIME_SPAN_YEARS = PlausibleRange(0.5, 250, "years")
RETURN_PERIOD_YEARS = PlausibleRange(20, 1e7, "years")
# 99 is the customary way to ask for no truncation. 0, for no scatter, is not checked.
TRUNCATION_SIGMA = PlausibleRange(1, 100, "standard deviations")
MAX_DISTANCE_KM = PlausibleRange(50, 1500, "km", (METRES_FOR_KM, DEGREES_FOR_KM))
MAGNITUDE_BIN = PlausibleRange(0.005, 0.5, "magnitude")
GRID_STEP_DEG = PlausibleRange(1e-4, 1, "degrees", (MixUp("km", 1 / KM_PER_DEGREE), MixUp("m", 1e-3 / KM_PER_DEGREE)))
GRID_STEP_KM = PlausibleRange(0.3, 120, "km", (DEGREES_FOR_KM, METRES_FOR_KM))
CELL_KM = PlausibleRange(0.1, 20, "km", (METRES_FOR_KM, DEGREES_FOR_KM))
RUPTURE_STEP_KM = PlausibleRange(0.05, 20, "km", (METRES_FOR_KM,))

_GAL = MixUp("cm/s²", 1 / GRAVITY_CM_S2)
_MIN_TOP_LEVEL_GAL = 50.0


def level_warnings(setting: str, measure: Measure, levels: ArrayLike) -> list[Note]:
    """Warn of levels that seem to be in another unit than the measure's.

    Parameters
    ----------
    setting
        The name under which the user gave the levels.
    measure
        The measure that they are levels of.
    levels
        One or more levels.
    """
    lowest, highest = float(np.min(levels)), float(np.max(levels))
    if not measure.is_lognormal:
        scale = PlausibleRange(measure.lowest, measure.highest, "degrees of intensity")
        return scale.warnings(setting, lowest, highest)
    if measure == PGV:
        # Curves may start as low as the user likes, so only the highest level shows the unit.
        return PlausibleRange(5, 1000, "cm/s", (MixUp("m/s", 100), MixUp("mm/s", 0.1))).warnings(setting, highest)
    mix_up = _GAL if highest >= _MIN_TOP_LEVEL_GAL else MixUp("m/s²", 100 / GRAVITY_CM_S2)
    top_g = 20 if measure.period_s else 10
    notes = PlausibleRange(0, top_g, "g", (mix_up,)).warnings(setting, highest)
    if not notes and np.size(levels) > 1 and lowest >= 1:
        notes.append(warning("levels_start_high", setting=setting, value=lowest))
    return notes


def probability_warnings(setting: str, poes: Sequence[float], time_span_years: float) -> list[Note]:
    """Warn of a probability of exceedance that is implausible, by itself or in its time span.

    Parameters
    ----------
    setting
        The name under which the user gave the probabilities.
    poes
        Probabilities of exceedance, between 0 and 1.
    time_span_years
        The time span that they refer to.
    """
    if not len(poes):
        return []
    if POE.high < max(poes) < 1:
        return [warning("poe_like_non_exceedance", setting=setting, poe=max(poes), converted=round(1 - max(poes), 9))]
    notes = POE.warnings(setting, *poes)
    if notes:
        return notes
    years = return_period_years(max(poes), time_span_years)
    if years < RETURN_PERIOD_YEARS.low:
        notes.append(warning("return_period_short", setting=setting, poe=max(poes), span=time_span_years, years=years))
    return notes
