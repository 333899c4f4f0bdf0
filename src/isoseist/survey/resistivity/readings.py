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
from isoseist.survey.line import LeftOut, Line, line_through, reading_notes, screened
from isoseist.survey.resistivity.arrays import centres_m, geometric_factors_m, median_depths_m, separations_m
from isoseist.survey.topography import Topography

_FEWEST_READINGS, _RANGE_OHM_M = 6, (1e-3, 1e7)
# A factor this many times an array's size means that M and N lie on one equipotential.
_BLIND_FACTOR = 1e7
_HARMLESS_SHARE, _MOST_REMOTE = 0.05, 4
# Topography alone changes the usual factor by less than this ratio.
_SAME_FACTOR = 1.25


@dataclass(frozen=True, eq=False)
class Polarization:
    """Apparent values by reading; NaN is unknown."""

    values: Floats
    errors: Floats
    unit: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Listed:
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
    """`electrodes` are rows of the line's stations for A, B, M and N; −1 is remote. `rows` are the file's.

    Apparent resistivity is that of a flat half-space with the distances along the ground, as instruments give it.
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
        return floats(np.append(by_station, np.nan)[self.electrodes])

    @cached_property
    def factors_m(self) -> Floats:
        return geometric_factors_m(self.places(self.line.along_ground_m))

    @cached_property
    def depths_m(self) -> Floats:
        """Where a pseudo-section shows each reading."""
        return median_depths_m(self.places(self.line.along_ground_m))

    @cached_property
    def x_m(self) -> Floats:
        return centres_m(self.places(self.line.x_m))


def checked(listed: Listed, path: Path) -> Readings:
    is_near, notes = _near(listed.x_m), list(listed.notes)
    z = listed.z_m[is_near]
    if listed.topography and not np.ptp(np.nan_to_num(z)):
        z, more = listed.topography.at(listed.x_m[is_near], listed.is_along_ground)
        notes += more
    line, stations = line_through(listed.x_m[is_near], z, listed.is_along_ground)
    electrodes, along = np.full(is_near.shape, -1), listed.x_m.copy()
    electrodes[is_near], along[is_near] = stations, line.along_ground_m[stations]
    is_far = ~is_near & np.isfinite(listed.x_m)
    far, uses = np.unique(listed.x_m[is_far], return_counts=True)
    # Two remote electrodes at one place are an instrument's mark for infinity.
    along[is_far & ((listed.x_m[:, :, None] == listed.x_m[:, None]).sum(axis=2) > 1)] = np.nan
    apparent, faults = _apparent(listed, along, np.where(is_near, along, np.nan))
    # Nobody moves a remote electrode for one reading, so such a place is mistyped.
    faults["an electrode is far off the line"] = np.isin(listed.x_m, far[uses == 1]).sum(axis=1) > 0
    kept, left_out = screened(listed.rows, faults, _FEWEST_READINGS)
    factors = geometric_factors_m(along[kept])
    if (uses > 1).any():
        notes += remote_notes(far[uses > 1], geometric_factors_m(np.where(is_near, along, np.nan)[kept]) / factors)
    notes += _other_factors(np.broadcast_to(listed.own_factors_m, len(kept))[kept] / factors)
    if not line.is_flat and not listed.is_resistance:
        notes.append(assumption("survey_flat_factors"))
    own = listed.polarization
    return Readings(
        line=line,
        electrodes=electrodes[kept],
        apparent_ohm_m=apparent[kept],
        relative_errors=listed.relative_errors[kept],
        rows=listed.rows[kept],
        polarization=Polarization(own.values[kept], own.errors[kept], own.unit)
        if own and np.nan_to_num(own.values[kept]).any()
        else None,
        left_out=left_out,
        notes=(*reading_notes(path, line, left_out), *notes),
        inputs={path: checksum(path)},
    )


def remote_notes(places_m: Floats, gains: Floats) -> list[Note]:
    """`gains` are the readings over a half-space, against those with the electrodes infinitely far."""
    share = float(np.abs(gains[np.isfinite(gains)] - 1).max(initial=0))
    kind = warning if share > _HARMLESS_SHARE else assumption
    note = kind("survey_remote", places=abridge([f"{one:g}" for one in places_m]), share=share)
    return [note]


def _other_factors(ratios: Floats) -> list[Note]:
    """Numbers of electrodes that pass for metres, or a wrong unit, show in the file's own factors."""
    known = np.abs(ratios[np.isfinite(ratios) & (ratios != 0)])
    if not len(known) or 1 / _SAME_FACTOR < np.median(known) < _SAME_FACTOR:
        return []
    note = warning("survey_other_factors", ratio=float(np.median(known)))
    return [note]


def _near(x_m: Floats) -> Mask:
    """Not the remote electrodes: those without a place, and those twice the line's length from its ends."""
    places = np.unique(x_m[np.isfinite(x_m)])
    if not len(places):
        raise InputError.from_code("survey_electrodes_missing")
    gaps = [np.inf, *np.diff(places), np.inf]
    for count in range(min(_MOST_REMOTE, len(places) - 5), 0, -1):
        for first in range(count + 1):
            last = first + len(places) - count - 1
            if min(gaps[first], gaps[last + 1]) > 2 * (places[last] - places[first]):
                return np.asarray((x_m >= places[first]) & (x_m <= places[last]))
    return np.isfinite(x_m)


def _apparent(listed: Listed, along_m: Floats, modelled_m: Floats) -> tuple[Floats, dict[str, Mask]]:
    """And the reasons to leave a reading out."""
    factors, nearest_m = geometric_factors_m(along_m), separations_m(modelled_m).min(axis=1)
    with np.errstate(invalid="ignore", over="ignore"):
        # Many instruments store resistances without their sign.
        is_unsigned = np.sign(np.nan_to_num(listed.values[factors < 0])).sum() > 0
        apparent = listed.values * ((np.abs(factors) if is_unsigned else factors) if listed.is_resistance else 1)
        can_measure = (factors != 0) & (np.abs(geometric_factors_m(modelled_m)) < _BLIND_FACTOR * nearest_m)
    return apparent, {
        "marked as invalid": ~np.broadcast_to(listed.is_valid, len(apparent)),
        "no value": ~np.isfinite(listed.values),
        "the electrodes coincide or cannot measure": ~can_measure,
        "zero or negative resistivity": apparent <= 0,
        "impossible resistivity": (apparent < _RANGE_OHM_M[0]) | (apparent > _RANGE_OHM_M[1]),
    }
