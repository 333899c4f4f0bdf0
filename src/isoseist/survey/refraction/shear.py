"""The layers' Vs: measured, or from Vp by a stated ratio, and never by a guess."""

from collections.abc import Sequence

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, abridge
from isoseist.core.messages import setting_name
from isoseist.core.notes import Note, assumption, warning

# Water alone gives soil a Vp in this range, in m/s, and soft soil then has a ratio above this one.
_SATURATED_M_S, _SATURATED_RATIO = (1300.0, 2200.0), 4.0


def by_layer(values: Sequence[float], count: int, name: str) -> Floats:
    """Give a value for each layer, from one for all or one for each; NaN if none is given."""
    if len(values) not in (0, 1, count):
        raise InputError.from_code("survey_values_per_layer", count=len(values), name=setting_name(name), layers=count)
    return floats(np.broadcast_to(values or np.nan, count))


def shear_velocities(
    velocities_m_s: Floats, wave: str | None, vp_vs: Sequence[float]
) -> tuple[Floats | None, list[Note]]:
    if wave == "s":
        return velocities_m_s, [assumption("survey_s_waves")]
    if not vp_vs:
        return None, [warning("survey_no_vs")]
    ratios = by_layer(vp_vs, len(velocities_m_s), "vp_vs")
    notes = [warning("survey_vs_from_vp", ratios=", ".join(f"{ratio:g}" for ratio in vp_vs))]
    may_be_wet = (velocities_m_s > _SATURATED_M_S[0]) & (velocities_m_s < _SATURATED_M_S[1])
    may_be_wet &= ratios < _SATURATED_RATIO
    if may_be_wet.any():
        notes.append(warning("survey_saturated", layers=abridge((np.flatnonzero(may_be_wet) + 1).tolist())))
    return velocities_m_s / ratios, notes
