"""The readings of a resistivity line, checked."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from isoseist.core.arrays import Floats, Ints, Mask, floats
from isoseist.core.errors import InputError, abridge
from isoseist.core.notes import Note, assumption, warning
from isoseist.files.text import checksum
from isoseist.survey.line import LeftOut, Line, line_through, reading_notes, screen_rows
from isoseist.survey.resistivity.arrays import centres_m, geometric_factors_m, median_depths_m, separations_m
from isoseist.survey.topography import Topography

_MIN_READINGS, _RANGE_OHM_M = 6, (1e-3, 1e7)
# A factor this many times an array's size means that M and N lie on one equipotential.
_BLIND_FACTOR = 1e7
_HARMLESS_FRACTION, _MAX_REMOTE = 0.05, 4
# Topography alone changes the usual factor by less than this ratio.
_SAME_FACTOR = 1.25


@dataclass(frozen=True, eq=False)
class Polarization:
    """The apparent induced polarisation (IP) of each reading.

    Attributes
    ----------
    values : ndarray
        The apparent chargeabilities or phases; NaN where one is unknown.
    errors : ndarray
        Their errors in the same unit; NaN where the file states none.
    unit : str
        The unit, such as "mV/V".
    """

    values: Floats
    errors: Floats
    unit: str


@dataclass(frozen=True, eq=False, kw_only=True)
class RawReadings:
    """Readings as a file lists them. `x_m` and `z_m` are rows of A, B, M and N, with NaN for a remote electrode.

    `own_factors_m` are the geometric factors that the file states or implies.
    """

    rows: Ints
    x_m: Floats
    z_m: Floats
    is_along_ground: bool
    values: Floats
    is_resistance: bool
    relative_errors: Floats
    polarization: Polarization | None = None
    topography: Topography | None = None
    is_valid: Mask | bool = True
    own_factors_m: Floats | float = np.nan
    notes: list[Note] = field(default_factory=list)


@dataclass(frozen=True, eq=False, kw_only=True)
class Readings:
    """The checked readings of a resistivity line.

    Attributes
    ----------
    line : Line
        The positions of the electrodes.
    electrodes : ndarray of int
        For each reading, the indices in `line` of A, B, M and N; −1 is a remote electrode.
    apparent_ohm_m : ndarray
        The apparent resistivities in Ω·m, as instruments give them: for a flat half-space, with the distances along the
        ground.
    relative_errors : ndarray
        The file's errors as fractions; NaN where it states none.
    rows : ndarray of int
        Each reading's row in the file.
    polarization : Polarization or None
        The induced polarisation, if the file has it.
    left_out : tuple of LeftOut
        The rows that are not used.
    notes : tuple of Note
        The warnings and assumptions.
    inputs : mapping of Path to str
        The checksum of each file that was read.
    """

    line: Line
    electrodes: Ints
    apparent_ohm_m: Floats
    relative_errors: Floats
    rows: Ints
    polarization: Polarization | None = None
    left_out: tuple[LeftOut, ...] = ()
    notes: tuple[Note, ...] = ()
    inputs: Mapping[Path, str] = field(default_factory=dict)

    def places(self, by_station: Floats) -> Floats:
        """Pick a value of each station for each reading's A, B, M and N; NaN for a remote electrode."""
        return floats(np.append(by_station, np.nan)[self.electrodes])

    @cached_property
    def factors_m(self) -> Floats:
        """The geometric factors, in m."""
        return geometric_factors_m(self.places(self.line.along_ground_m))

    @cached_property
    def depths_m(self) -> Floats:
        """The median depths of investigation in m, at which a pseudo-section shows the readings."""
        return median_depths_m(self.places(self.line.along_ground_m))

    @cached_property
    def x_m(self) -> Floats:
        """The horizontal positions of the arrays' centres, in m."""
        return centres_m(self.places(self.line.x_m))


def check_readings(raw: RawReadings, path: Path) -> Readings:
    is_near, notes = _is_on_line(raw.x_m), list(raw.notes)
    z = raw.z_m[is_near]
    if raw.topography and not np.ptp(np.nan_to_num(z)):
        z, topography_notes = raw.topography.at(raw.x_m[is_near], raw.is_along_ground)
        notes += topography_notes
    line, stations = line_through(raw.x_m[is_near], z, raw.is_along_ground)
    electrodes, along = np.full(is_near.shape, -1), raw.x_m.copy()
    electrodes[is_near], along[is_near] = stations, line.along_ground_m[stations]
    is_far = ~is_near & np.isfinite(raw.x_m)
    far, uses = np.unique(raw.x_m[is_far], return_counts=True)
    # Two remote electrodes at one place are an instrument's mark for infinity.
    along[is_far & ((raw.x_m[:, :, None] == raw.x_m[:, None]).sum(axis=2) > 1)] = np.nan
    apparent, defects = _apparent(raw, along, np.where(is_near, along, np.nan))
    # Nobody moves a remote electrode for one reading, so such a place is mistyped.
    defects["an electrode is far off the line"] = np.isin(raw.x_m, far[uses == 1]).sum(axis=1) > 0
    kept, left_out = screen_rows(raw.rows, defects, _MIN_READINGS)
    factors = geometric_factors_m(along[kept])
    if (uses > 1).any():
        notes += remote_notes(far[uses > 1], geometric_factors_m(np.where(is_near, along, np.nan)[kept]) / factors)
    notes += _factor_notes(np.broadcast_to(raw.own_factors_m, len(kept))[kept] / factors)
    if not line.is_flat and not raw.is_resistance:
        notes.append(assumption("survey_flat_factors"))
    stated, polarization = raw.polarization, None
    if stated and np.nan_to_num(stated.values[kept]).any():
        polarization = Polarization(stated.values[kept], stated.errors[kept], stated.unit)
    return Readings(
        line=line,
        electrodes=electrodes[kept],
        apparent_ohm_m=apparent[kept],
        relative_errors=raw.relative_errors[kept],
        rows=raw.rows[kept],
        polarization=polarization,
        left_out=left_out,
        notes=(*reading_notes(path, line, left_out), *notes),
        inputs={path: checksum(path)},
    )


def remote_notes(places_m: Floats, gains: Floats) -> list[Note]:
    """Note the remote electrodes. `gains` are half-space readings, over those with the electrodes at infinity."""
    share = float(np.abs(gains[np.isfinite(gains)] - 1).max(initial=0))
    kind = warning if share > _HARMLESS_FRACTION else assumption
    return [kind("survey_remote", places=abridge([f"{place:g}" for place in places_m]), share=share)]


def _factor_notes(ratios: Floats) -> list[Note]:
    """Warn if the file's own geometric factors show electrode numbers taken for metres, or a wrong unit."""
    known = np.abs(ratios[np.isfinite(ratios) & (ratios != 0)])
    if not len(known) or 1 / _SAME_FACTOR < np.median(known) < _SAME_FACTOR:
        return []
    return [warning("survey_other_factors", ratio=float(np.median(known)))]


def _is_on_line(x_m: Floats) -> Mask:
    """Mark the electrodes on the line. A remote one has no position, or lies twice the line's length from its ends."""
    places = np.unique(x_m[np.isfinite(x_m)])
    if not len(places):
        raise InputError.from_code("survey_electrodes_missing")
    gaps = [np.inf, *np.diff(places), np.inf]
    for count in range(min(_MAX_REMOTE, len(places) - 5), 0, -1):
        for first in range(count + 1):
            last = first + len(places) - count - 1
            if min(gaps[first], gaps[last + 1]) > 2 * (places[last] - places[first]):
                return np.asarray((x_m >= places[first]) & (x_m <= places[last]))
    return np.isfinite(x_m)


def _apparent(raw: RawReadings, along_m: Floats, modelled_m: Floats) -> tuple[Floats, dict[str, Mask]]:
    """Give the apparent resistivities, and the reasons to leave a reading out."""
    factors, nearest_m = geometric_factors_m(along_m), separations_m(modelled_m).min(axis=1)
    with np.errstate(invalid="ignore", over="ignore"):
        # Many instruments store resistances without their sign.
        is_unsigned = np.sign(np.nan_to_num(raw.values[factors < 0])).sum() > 0
        apparent = raw.values
        if raw.is_resistance:
            apparent = apparent * (np.abs(factors) if is_unsigned else factors)
        can_measure = (factors != 0) & (np.abs(geometric_factors_m(modelled_m)) < _BLIND_FACTOR * nearest_m)
    return apparent, {
        "marked as invalid": ~np.broadcast_to(raw.is_valid, len(apparent)),
        "no value": ~np.isfinite(raw.values),
        "the electrodes coincide or cannot measure": ~can_measure,
        "zero or negative resistivity": apparent <= 0,
        "impossible resistivity": (apparent < _RANGE_OHM_M[0]) | (apparent > _RANGE_OHM_M[1]),
    }
