"""Laws side by side, as curves of intensity with distance."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from isoseist.attenuation.field import IntensityField
from isoseist.attenuation.linear import MIN_DEPTH_KM
from isoseist.attenuation.model import Model
from isoseist.attenuation.plausible import checking_settings, refuse_energy_class
from isoseist.attenuation.ranges import outside_range
from isoseist.attenuation.registry import USUAL_LAWS, get_model
from isoseist.core.arrays import Floats, Mask
from isoseist.core.errors import require_within
from isoseist.core.magnitude import Route
from isoseist.core.messages import message, setting_name
from isoseist.core.notes import Note, distinct
from isoseist.core.spelling import renamed_settings

_MAX_PANELS = 12


@dataclass(frozen=True, eq=False)
class Curve:
    """The attenuation curve of one law, for one magnitude and depth.

    Attributes
    ----------
    field : IntensityField
        The law, the magnitude and the depth.
    intensity, sigma : ndarray
        The mean and the standard deviation at each distance, in MSK-64 degrees.
    is_extrapolated : ndarray of bool
        Whether each value is outside the law's range.
    """

    field: IntensityField
    intensity: Floats
    sigma: Floats
    is_extrapolated: Mask


@dataclass(frozen=True, eq=False)
class Curves:
    """Attenuation curves at common distances.

    Attributes
    ----------
    epicentral_km : ndarray
        The epicentral distances, in km.
    curves : tuple of Curve
        A curve for each depth, each magnitude and each law, nested in that order.
    notes : tuple of Note
        The assumptions and warnings of the result.
    """

    epicentral_km: Floats
    curves: tuple[Curve, ...]
    notes: tuple[Note, ...]


def attenuation_curves(
    laws: Sequence[Model] = (),
    *,
    ms: Sequence[float] = (5.5, 6.5, 7.5),
    depths_km: Sequence[float] = (15.0,),
    max_distance_km: float = 300.0,
    route: Route | str = Route.IBRAGIMOV_2024,
) -> Curves:
    """Compute intensity against distance for several laws, magnitudes and depths.

    Parameters
    ----------
    laws : sequence of Model, optional
        The laws; by default the five of Ibragimov et al. (2024).
    ms : sequence of float, optional
        The surface-wave magnitudes.
    depths_km : sequence of float, optional
        The focal depths, in km. There may be at most 12 pairs of a magnitude and a depth.
    max_distance_km : float, optional
        The maximum epicentral distance, from 10 to 3000 km.
    route : Route or str, optional
        The set of formulas that converts magnitudes between scales.

    Returns
    -------
    Curves
        The curves, each at 100 distances from 1 km.

    Examples
    --------
    >>> len(attenuation_curves(ms=[6, 7]).curves)
    10
    """
    require_within(message("the_number_of_curve_panels"), len(ms) * len(depths_km), 1, _MAX_PANELS)
    refuse_energy_class(setting_name("ms"), *ms)
    with (
        renamed_settings(depth_km="depths_km"),
        checking_settings(ms=list(ms), depth_km=list(depths_km), max_distance_km=max_distance_km) as notes,
    ):
        require_within("max_distance_km", max_distance_km, 10, 3000)
        for depth_km in depths_km:
            require_within("depth_km", depth_km, 0, 800)
    distance_km = np.geomspace(1, max_distance_km, 100)
    curves = []
    for depth_km in dict.fromkeys(depths_km):
        for magnitude in dict.fromkeys(ms):
            for law in laws or map(get_model, USUAL_LAWS):
                field = IntensityField(law=law, magnitude=magnitude, depth_km=depth_km, route=Route(route))
                outside = outside_range(law, field.magnitude_as(law.scale), max(depth_km, MIN_DEPTH_KM), distance_km)
                is_extrapolated = outside["magnitude"] | outside["depth"] | outside["distance"]
                curves.append(Curve(field, field.circular(distance_km), field.sigma(distance_km), is_extrapolated))
                notes += field.notes(max_distance_km)
    return Curves(distance_km, tuple(curves), distinct(notes))
