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
MOST_G, _MOST_SAMPLES = 5.0, 1_000_000


@dataclass(frozen=True, eq=False, kw_only=True)
class Motion:
    """One component of acceleration. `magnitude` is what its file tells of the earthquake, in no stated scale."""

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
        require_within(message("motion_sample_count"), len(values), 16, _MOST_SAMPLES)
        if not np.isfinite(values).all() or not np.ptp(values):
            raise InputError.from_code("motion_invalid")

    @property
    def pga_g(self) -> float:
        return float(np.abs(self.acceleration_g).max())

    def scaled_to(self, pga_g: float) -> "Motion":
        require_within("pga_g", pga_g, 1e-9, MOST_G)
        note = assumption("motion_scaled", file=self.name, factor=pga_g / self.pga_g, pga=pga_g)
        return replace(self, acceleration_g=self.acceleration_g * pga_g / self.pga_g, notes=(*self.notes, note))
