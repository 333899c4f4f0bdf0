"""Whether the records fix the regime of a plate's stress, and where its maps contradict them."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from isoseist.core.errors import abridge
from isoseist.core.geodesy import wrap_longitude
from isoseist.core.notes import Note, warning
from isoseist.stress.directions import Directions
from isoseist.stress.field import StressField
from isoseist.stress.ground import Ground
from isoseist.stress.regimes import is_opposite, is_stated, regimes_of
from isoseist.stress.tectonic import Comparison

_MIN_REGIMES = 5
# A part of the map is judged by this many records nearest to it, and is named if it covers this share of the plate.
_NEAREST, _NOTABLE_SHARE = 3, 0.02
# Between these shares of matched records, the plate must do as well as the commonest regime.
_POOR_SHARE, _GOOD_SHARE = 0.5, 0.85


def regime_notes(
    ground: Ground, field: StressField, records: Directions, comparison: Comparison, is_fitted: bool
) -> Iterator[Note]:
    """Warnings about the modelled regimes. `records` holds only the records that are used."""
    stated = is_stated(records.regime)
    if is_fitted and stated.sum() < _MIN_REGIMES:
        yield warning("stress_regime_unconstrained", count=int(stated.sum()), used=len(stated))
    if not stated.any():
        return
    opposite = is_opposite(comparison.plate_regimes, records.regime)
    if opposite.any():
        yield warning(
            "stress_regime_contradicted",
            count=int(opposite.sum()),
            stated=int(stated.sum()),
            thrusts=int((opposite & (comparison.plate_regimes == "NF")).sum()),
            normal=int((opposite & (comparison.plate_regimes == "TF")).sum()),
            names=abridge(records.names[opposite].tolist(), 5),
        )
    yield from _map_notes(ground, field, records.take(stated))
    score = comparison.left_out.regimes if comparison.left_out else comparison.regimes
    if score and score.plate_share < min(max(score.commonest_share, _POOR_SHARE), _GOOD_SHARE):
        yield warning("stress_regime_unmatched", plate=score.plate_share, commonest=score.commonest_share)


def _map_notes(ground: Ground, field: StressField, records: Directions) -> Iterator[Note]:
    """The map may turn to the opposite regime between the records, or beyond them."""
    xy = ground.spread_points()
    lon, lat = ground.degrees(xy)
    stress = field.at(lon, lat)
    mapped = regimes_of((stress.shmax_mpa + stress.shmin_mpa) / 2, (stress.shmax_mpa - stress.shmin_mpa) / 2)
    ranks = list(range(1, min(_NEAREST, len(records.lon)) + 1))
    _, nearest = KDTree(ground.plane.project(records.lon, records.lat)).query(xy, ranks)
    is_against = np.all([is_opposite(mapped, records.regime[indices]) for indices in nearest.T], axis=0)
    if is_against.any() and is_against.mean() > _NOTABLE_SHARE:
        worst = np.argmax(np.where(is_against, np.abs(stress.shmax_mpa + stress.shmin_mpa), -1))
        yield warning(
            "stress_regime_reversed",
            share=float(is_against.mean()),
            lon=float(wrap_longitude(lon[worst])),
            lat=float(lat[worst]),
        )
