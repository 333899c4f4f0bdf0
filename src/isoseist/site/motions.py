"""An accelerogram."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from isoseist.core.arrays import Floats, freeze
from isoseist.core.errors import InputError, require_within
from isoseist.core.messages import message
from isoseist.core.notes import Note, assumption

G_M_S2 = 9.80665
MAX_G, _MAX_SAMPLES = 5.0, 1_000_000


@dataclass(frozen=True, eq=False, kw_only=True)
class Motion:
    """One component of an accelerogram.

    Parameters
    ----------
    acceleration_g : ndarray
        From 16 to a million samples of acceleration, in g.
    step_s : float
        The time step, in s.
    name : str
        A name for reports and messages.
    is_vertical : bool
        Whether it is a vertical component.
    magnitude : float, optional
        The earthquake's magnitude as the file gives it, on no stated scale.
    notes : tuple of Note
        The warnings and assumptions.
    inputs : mapping of Path to str
        The checksum of each file that was read.
    """

    acceleration_g: Floats
    step_s: float
    name: str = "motion"
    is_vertical: bool = False
    magnitude: float | None = None
    notes: tuple[Note, ...] = ()
    inputs: Mapping[Path, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        values = freeze(self, "acceleration_g")
        require_within(message("motion_time_step"), self.step_s, 1e-5, 0.5)
        require_within(message("motion_sample_count"), len(values), 16, _MAX_SAMPLES)
        if not np.isfinite(values).all() or not np.ptp(values):
            raise InputError.from_code("motion_invalid")

    @property
    def pga_g(self) -> float:
        """The peak absolute acceleration, in g."""
        return float(np.abs(self.acceleration_g).max())

    def scaled_to(self, pga_g: float) -> "Motion":
        """Scale the motion linearly.

        Parameters
        ----------
        pga_g : float
            The peak acceleration that is wanted, in g.

        Returns
        -------
        Motion
            The scaled motion, with a note of the factor.
        """
        require_within("pga_g", pga_g, 1e-9, MAX_G)
        note = assumption("motion_scaled", file=self.name, factor=pga_g / self.pga_g, pga=pga_g)
        return replace(self, acceleration_g=self.acceleration_g * pga_g / self.pga_g, notes=(*self.notes, note))
