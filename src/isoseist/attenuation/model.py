"""The interface of intensity prediction equations and ground-motion models."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from isoseist.core.magnitude import Scale
from isoseist.core.measure import Measure
from isoseist.core.notes import Note

Values = NDArray[np.floating[Any]]
"""The integral passes single precision, which is twice as fast; Python's own numbers in a formula keep it so."""

# The equations take the logarithm of depth, and 70 km is the conventional floor of shallow earthquakes.
CRUSTAL_DEPTHS_KM = (1.0, 70.0)


@dataclass(frozen=True)
class Validity:
    """The ranges in which a model holds.

    Parameters
    ----------
    magnitude : (float, float)
        The minimum and maximum magnitude, in the model's own scale.
    depth_km : (float, float)
        The minimum and maximum focal depth at which the model is used, in km.
    distance_km : float
        The maximum distance, in km.
    vs30_m_s : (float, float)
        The minimum and maximum Vs30, in m/s.
    observed_depth_km : (float, float) or None
        For a fitted law, the range of its data's depths, in km. The law is used in all of `depth_km`, but with a
        warning outside this range.
    """

    magnitude: tuple[float, float] = (-math.inf, math.inf)
    depth_km: tuple[float, float] = (0.0, math.inf)
    distance_km: float = math.inf
    vs30_m_s: tuple[float, float] = (0.0, math.inf)
    observed_depth_km: tuple[float, float] | None = None

    @property
    def supported_depth_km(self) -> tuple[float, float]:
        """The depths in km at which the model is not extrapolated."""
        return self.observed_depth_km or self.depth_km


def _unknown() -> Values:
    return np.full((), np.nan, dtype=np.float32)


@dataclass(frozen=True, eq=False, kw_only=True)
class Inputs:
    """Ruptures and sites, as arrays that broadcast together. An input that is not given is NaN.

    Parameters
    ----------
    magnitude : ndarray
        The magnitude, in the model's own scale.
    depth_km : ndarray
        The depth of the hypocentre, in km.
    epicentral_km : ndarray
        The distance to the epicentre, in km.
    rrup_km : ndarray
        The distance to the rupture, in km.
    rjb_km : ndarray
        The Joyner–Boore distance, to the surface projection of the rupture, in km.
    rx_km : ndarray
        The horizontal distance across the rupture's top edge, positive on the hanging wall, in km.
    ry0_km : ndarray
        The horizontal distance along strike beyond the rupture's end, in km.
    along_km : ndarray
        The component of the epicentral distance along the isoseismals' major axis, in km.
    major_over_minor : ndarray
        The source's own ratio of the isoseismals' major axis to their minor axis.
    ztor_km : ndarray
        The depth of the rupture's top edge, in km.
    width_km : ndarray
        The down-dip width of the rupture, in km.
    dip_deg, rake_deg : ndarray
        The dip and the rake of the rupture, in degrees.
    vs30_m_s : ndarray
        The mean shear-wave velocity of the top 30 m, in m/s.
    vs30_measured : ndarray
        1 where Vs30 is measured, and 0 where it is inferred.
    z1_m : ndarray
        The depth at which the shear-wave velocity reaches 1 km/s, in m.
    z2p5_km : ndarray
        The depth at which the shear-wave velocity reaches 2.5 km/s, in km.
    """

    magnitude: Values
    depth_km: Values = field(default_factory=_unknown)
    epicentral_km: Values = field(default_factory=_unknown)
    rrup_km: Values = field(default_factory=_unknown)
    rjb_km: Values = field(default_factory=_unknown)
    rx_km: Values = field(default_factory=_unknown)
    ry0_km: Values = field(default_factory=_unknown)
    along_km: Values = field(default_factory=_unknown)
    major_over_minor: Values = field(default_factory=_unknown)
    ztor_km: Values = field(default_factory=_unknown)
    width_km: Values = field(default_factory=_unknown)
    dip_deg: Values = field(default_factory=_unknown)
    rake_deg: Values = field(default_factory=_unknown)
    vs30_m_s: Values = field(default_factory=_unknown)
    vs30_measured: Values = field(default_factory=_unknown)
    z1_m: Values = field(default_factory=_unknown)
    z2p5_km: Values = field(default_factory=_unknown)

    @property
    def hypocentral_km(self) -> Values:
        """The distance to the hypocentre, in km."""
        return np.asarray(np.sqrt(self.epicentral_km**2 + self.depth_km**2))


ALL_INPUTS = frozenset(entry.name for entry in fields(Inputs))
POINT_INPUTS = frozenset({"magnitude", "depth_km", "epicentral_km"})
AXIS_INPUTS = frozenset({"along_km", "major_over_minor"})
SOIL_INPUTS = frozenset({"vs30_m_s", "vs30_measured", "z1_m", "z2p5_km"})


class Model(ABC):
    """The base class of intensity prediction equations and ground-motion models, which work on whole arrays.

    Attributes
    ----------
    name : str
        The name by which results refer to the model.
    reference : str
        Its publication.
    scale : Scale
        The scale of the magnitudes that it takes.
    validity : Validity
        The ranges in which it holds.
    needs : frozenset of str
        The fields of `Inputs` that it reads. It is given no others.
    elongation : float or None
        The maximum axis ratio of its isoseismals, if they are elliptical. Only then is it given the inputs `along_km`
        and `major_over_minor`.
    """

    name: str
    reference: str = ""
    scale: Scale = Scale.MW
    validity: Validity = Validity()
    needs: frozenset[str] = ALL_INPUTS
    elongation: float | None = None

    @abstractmethod
    def predicts(self, measure: Measure) -> bool:
        """Tell whether the model predicts an intensity measure.

        Parameters
        ----------
        measure : Measure
            Intensity, PGA, PGV or a spectral acceleration.

        Returns
        -------
        bool
            True if `predict` takes this measure.
        """

    @abstractmethod
    def predict(self, measure: Measure, inputs: Inputs) -> tuple[Values, Values]:
        """Predict the mean and the standard deviation of a measure. The ranges of validity are not checked.

        Parameters
        ----------
        measure : Measure
            A measure that the model predicts.
        inputs : Inputs
            The ruptures and sites.

        Returns
        -------
        mean, sigma : ndarray
            In degrees for intensity. For a log-normal measure they are those of its natural logarithm, with
            accelerations in g and PGV in cm/s.
        """

    def notes(self) -> list[Note]:
        """Give the assumptions and warnings that a result should state when it uses this model."""
        return []


def constant(value: float) -> Values:
    """Make a number an array that does not widen the precision of other arrays."""
    return np.asarray(value, dtype=np.float32)
