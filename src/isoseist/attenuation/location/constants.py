"""The constants of locating that are fitted to earthquakes with known sources."""

from dataclasses import dataclass

from isoseist.attenuation.location.error_model import ErrorModel
from isoseist.attenuation.location.offsets import OffsetModel


@dataclass(frozen=True)
class Constants:
    """`asymmetry` is the standard deviation of a shift of the whole field from its rupture, in widths of the rupture.

    Directivity, a dipping fault and basins cause such a shift, and no number of reports reveals it.
    """

    errors: ErrorModel
    offsets: OffsetModel
    asymmetry: float


# From `python -m verification.location_fit`. docs/attenuation-checks.md scores them on regions left out of the fit.
FITTED = Constants(
    ErrorModel(level=0.33, decay=0.54, near_field=0.76, regional=0.73, regional_range_km=1364, local=0.42, point=0.51),
    OffsetModel(coefficients=(-0.3, 0.62, 0.36, 1.55, -0.19), degrees_of_freedom=1.6),
    asymmetry=0.9,
)
