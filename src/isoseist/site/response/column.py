"""A profile made ready for a calculation: in sublayers, each with its curves."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from isoseist.core.arrays import Floats, Ints, floats
from isoseist.core.errors import InputError, abridge, choose_from, require_within
from isoseist.core.messages import message
from isoseist.core.notes import Note, assumption, distinct, warning
from isoseist.site.motions import G_M_S2
from isoseist.site.profile import Profile
from isoseist.site.response.curves import Curves, constant, darendeli

METHODS, INPUTS = ("equivalent-linear", "linear"), ("outcrop", "within", "surface")
PLASTICITY_INDEX, HALF_SPACE_DAMPING_PCT = 15.0, 1.0
# An eighth of a wavelength at 20 Hz, so that strain is nearly even within a sublayer.
_SUBLAYER_S, _MOST_SUBLAYERS = 1 / 160, 200
_THICKEST_WITH_ONE_STRESS_M, _K0 = 10.0, 0.5
_ROCK_FROM_M_S = 800.0


@dataclass(frozen=True, kw_only=True)
class ResponseSettings:
    """`input_at` is an outcrop of the half-space, its top within the column, or the surface.

    `curves` are the user's own by name. Without `water_depth_m` the soil is dry.
    """

    method: str = "equivalent-linear"
    input_at: str = "outcrop"
    sublayers: bool = True
    strain_ratio: float = 0.65
    tolerance_pct: float = 0.05
    max_iterations: int = 150
    water_depth_m: float | None = None
    curves: Mapping[str, Curves] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for value, choices in ((self.method, METHODS), (self.input_at, INPUTS)):
            if value not in choices:
                raise InputError.from_code("response_choice_unknown", remedy=choose_from(value, choices), value=value)
        require_within("strain_ratio", self.strain_ratio, 0.2, 1)
        require_within("tolerance_pct", self.tolerance_pct, 1e-6, 10)
        require_within("max_iterations", self.max_iterations, 1, 2000)
        require_within("water_depth_m", self.water_depth_m or 0, 0, 5000)


@dataclass(frozen=True, eq=False)
class Column:
    """`layer` is each sublayer's row in the user's profile, from 0."""

    profile: Profile
    layer: Ints
    curves: list[Curves]
    notes: list[Note]

    def at(self, strains_pct: Floats) -> tuple[Floats, Floats]:
        """Vs and damping on the curves. The half-space has no strain, and keeps its own."""
        ratio, damping = floats([own.at(strain) for own, strain in zip(self.curves, [*strains_pct, 0], strict=True)]).T
        return self.profile.vs_m_s * np.sqrt(ratio), damping


def prepared(profile: Profile, settings: ResponseSettings) -> Column:
    pieces, layer = profile.divided(
        np.ceil(profile.thickness_m / _THICKEST_WITH_ONE_STRESS_M - 1e-9).astype(int) ** settings.sublayers
    )
    stress_kpa, curves, defaults = _mean_stress_kpa(pieces, settings.water_depth_m), [], set[int]()
    for number, name in enumerate(pieces.curves):
        damping, is_base = float(pieces.damping_pct[number]), number == len(stress_kpa)
        if name and name not in settings.curves and name.lower() not in ("darendeli", "linear"):
            raise InputError.from_code(
                "response_curves_unknown",
                choices=choose_from(name, ["darendeli", "linear", *settings.curves]),
                layer=layer[number] + 1,
                name=name,
            )
        is_linear = is_base or name.lower() == "linear" or (not name and pieces.vs_m_s[number] >= _ROCK_FROM_M_S)
        # A stated damping with no curves named is a layer that the user means to be linear.
        if np.isfinite(damping) and (is_linear or not name or settings.method == "linear"):
            curves.append(constant(damping))
        elif name in settings.curves and not is_base:
            curves.append(settings.curves[name])
        elif is_linear:
            curves.append(constant(HALF_SPACE_DAMPING_PCT))
        else:
            index, ocr = (
                np.nan_to_num(pieces.plasticity_index[number], nan=PLASTICITY_INDEX),
                np.nan_to_num(pieces.ocr[number], nan=1),
            )
            curves.append(darendeli(float(stress_kpa[number]), float(index), float(ocr)))
            defaults.add(int(layer[number]) + 1)
    parts = np.ceil(pieces.thickness_m / (pieces.vs_m_s[:-1] * _SUBLAYER_S) - 1e-9)
    parts = np.ceil(parts * min(1, _MOST_SUBLAYERS / max(parts.sum(), 1))).astype(int) ** settings.sublayers
    divided, piece = pieces.divided(parts)
    fixed = sorted({int(own) + 1 for own, one in zip(layer[:-1], curves, strict=False) if len(one.modulus_ratio) == 1})
    return Column(
        divided, layer[piece], [curves[own] for own in piece], _notes(profile, settings, sorted(defaults), fixed)
    )


def _mean_stress_kpa(profile: Profile, water_depth_m: float | None) -> Floats:
    """Effective, at the middle of each layer."""
    weight = profile.thickness_m * profile.density_g_cm3[:-1] * G_M_S2
    below_water = np.maximum(
        profile.tops_m[:-1] + profile.thickness_m / 2 - (np.inf if water_depth_m is None else water_depth_m), 0
    )
    return floats(np.maximum((np.cumsum(weight) - weight / 2 - G_M_S2 * below_water) * (1 + 2 * _K0) / 3, 5))


def _notes(profile: Profile, settings: ResponseSettings, defaults: list[int], fixed: list[int]) -> list[Note]:
    notes = list(distinct([note for own in settings.curves.values() for note in own.notes]))
    if settings.curves and defaults and not set(profile.curves) & settings.curves.keys():
        notes.append(warning("curves_unused", names=abridge(list(settings.curves))))
    if defaults:
        water = message("response_water_unknown")
        if settings.water_depth_m is not None:
            water = message("response_water_depth", depth=settings.water_depth_m)
        notes.append(assumption("curves_darendeli", layers=abridge(defaults, 20), index=PLASTICITY_INDEX, water=water))
    if fixed and settings.method != "linear":
        kind = warning if (profile.vs_m_s[np.array(fixed) - 1] < _ROCK_FROM_M_S).any() else assumption
        notes.append(kind("layers_linear", layers=abridge(fixed, 20)))
    if np.isnan(profile.damping_pct[-1]):
        notes.append(assumption("rock_damping", damping=HALF_SPACE_DAMPING_PCT))
    if not settings.sublayers and settings.method != "linear":
        notes.append(warning("no_sublayers"))
    return notes
