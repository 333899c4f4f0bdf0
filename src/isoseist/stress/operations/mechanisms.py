"""Converting focal mechanisms between tensors, axes and nodal planes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from isoseist.core.errors import InputError, require_within
from isoseist.core.magnitude import seismic_moment_n_m
from isoseist.core.messages import message, setting_name
from isoseist.core.notes import assumption, warning
from isoseist.core.progress import Progress, no_progress
from isoseist.files.output.destination import Destination
from isoseist.files.tables.options import TableOptions
from isoseist.stress.mechanism import CONVENTION, Mechanism
from isoseist.stress.mechanism_file import Earthquake, Mechanisms, non_double_couple_notes, read_mechanisms
from isoseist.stress.moments import MIN_UNCHECKED_MOMENT_N_M
from isoseist.stress.plausible import MOMENT, RANGES


@dataclass(frozen=True, kw_only=True)
class MechanismSettings:
    """Either a `file`, or one mechanism: a nodal plane, a `tensor` or `axes`, perhaps with its size.

    `tensor` is Mrr, Mtt, Mpp, Mrt, Mrp and Mtp. `axes` are the azimuth and plunge of T and then of P, in degrees.
    """

    file: Path | None = None
    strike_deg: float | None = None
    dip_deg: float | None = None
    rake_deg: float | None = None
    tensor: Sequence[float] | None = None
    axes: Sequence[float] | None = None
    mw: float | None = None
    moment_n_m: float | None = None
    table_options: TableOptions = field(default_factory=TableOptions)

    @property
    def angles_deg(self) -> list[float]:
        """Those of the strike, dip and rake that are given."""
        return [angle for angle in (self.strike_deg, self.dip_deg, self.rake_deg) if angle is not None]


def convert_mechanisms(
    settings: MechanismSettings, destination: Destination | None = None, progress: Progress = no_progress
) -> Mechanisms:
    """Read or build the mechanisms, and write them if there is a destination."""
    progress(message("stress_stage_reading"), 0)
    if destination is None:
        return _mechanisms(settings)
    from isoseist.stress.report.mechanisms import write_mechanisms

    with destination.reserved():
        mechanisms = _mechanisms(settings)
        progress(message("writing_results"), 0)
        write_mechanisms(mechanisms, **destination.arguments)
    return mechanisms


def _mechanisms(settings: MechanismSettings) -> Mechanisms:
    if settings.file is not None:
        others = (settings.tensor, settings.axes, settings.mw, settings.moment_n_m)
        if settings.angles_deg or any(value is not None for value in others):
            raise InputError.from_code("stress_mechanism_given_twice")
        return read_mechanisms(settings.file, **settings.table_options.keywords)
    mechanism = _single_mechanism(settings)
    earthquakes = [Earthquake("1", mechanism, mw=mechanism.mw)]
    notes = [
        CONVENTION,
        *RANGES["earthquakes.dip_deg"].warnings(setting_name("dip_deg"), settings.dip_deg or None),
        *RANGES["earthquakes.mw"].warnings(setting_name("mw"), settings.mw),
        *MOMENT.warnings(setting_name("moment_n_m"), settings.moment_n_m),
    ]
    if math.isnan(mechanism.moment_n_m):
        notes.append(assumption("mechanism_unit"))
    if settings.mw is None and mechanism.mw > 8.5:
        notes.append(warning("mechanism_huge", mw=mechanism.mw))
    return Mechanisms(earthquakes, (*notes, *non_double_couple_notes(earthquakes)), {})


def _single_mechanism(settings: MechanismSettings) -> Mechanism:
    angles_deg = settings.angles_deg
    forms = [form for form in (angles_deg or None, settings.tensor, settings.axes) if form is not None]
    if len(angles_deg) not in (0, 3) or len(forms) != 1:
        raise InputError.from_code("stress_one_mechanism_needed")
    moment_n_m = _moment_n_m(settings)
    if settings.tensor is not None:
        if math.isnan(moment_n_m) and max(map(abs, settings.tensor)) >= MIN_UNCHECKED_MOMENT_N_M:
            return Mechanism.from_tensor(settings.tensor)
        return Mechanism.from_tensor(settings.tensor, moment_n_m)
    if settings.axes is not None:
        return Mechanism.from_axes(settings.axes[:2], settings.axes[2:], moment_n_m)
    strike_deg, dip_deg, rake_deg = angles_deg
    return Mechanism.from_plane(strike_deg, dip_deg, rake_deg, moment_n_m)


def _moment_n_m(settings: MechanismSettings) -> float:
    """NaN if no size is given."""
    if settings.mw is None:
        return math.nan if settings.moment_n_m is None else settings.moment_n_m
    if settings.moment_n_m is not None:
        raise InputError.from_code("stress_size_given_twice")
    require_within("mw", settings.mw, -4, 9.6)
    return float(seismic_moment_n_m(settings.mw))
