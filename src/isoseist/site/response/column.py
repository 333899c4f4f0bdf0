"""A profile prepared for a response analysis: divided into sublayers, each with its curves."""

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
_SUBLAYER_S, _MAX_SUBLAYERS = 1 / 160, 200
_THICKEST_WITH_ONE_STRESS_M, _K0 = 10.0, 0.5
_ROCK_FROM_M_S = 800.0


@dataclass(frozen=True, kw_only=True)
class ResponseSettings:
    """How the response of a soil column is computed.

    Parameters
    ----------
    method : {"equivalent-linear", "linear"}
        Whether modulus and damping are iterated to match the strain.
    input_at : {"outcrop", "within", "surface"}
        Where the input motion is: on an outcrop of the half-space, at its top within the column, or at the surface.
    sublayers : bool
        Whether to divide the layers into eighths of a wavelength at 20 Hz.
    strain_ratio : float
        The ratio of effective to peak strain.
    tolerance_pct : float
        The change of modulus and damping that ends the iteration, in %.
    max_iterations : int
        The maximum number of iterations.
    water_depth_m : float, optional
        The depth of the water table, in m; the soil is dry by default.
    curves : mapping of str to Curves
        The user's own modulus reduction and damping curves by name, from `read_curves`.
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
    """A profile in sublayers, each with its curves.

    Attributes
    ----------
    profile : Profile
        The sublayers and the half-space.
    layer : ndarray of int
        Each sublayer's row in the user's profile, from 0.
    curves : list of Curves
        Each sublayer's modulus reduction and damping curves.
    notes : list of Note
        The warnings and assumptions.
    """

    profile: Profile
    layer: Ints
    curves: list[Curves]
    notes: list[Note]

    def at(self, strains_pct: Floats) -> tuple[Floats, Floats]:
        """Give Vs in m/s and damping in % at the sublayers' strains in %. The half-space keeps its own."""
        ratio, damping = floats(
            [curves.at(strain) for curves, strain in zip(self.curves, [*strains_pct, 0], strict=True)]
        ).T
        return self.profile.vs_m_s * np.sqrt(ratio), damping


def prepare_column(profile: Profile, settings: ResponseSettings) -> Column:
    counts = np.ceil(profile.thickness_m / _THICKEST_WITH_ONE_STRESS_M - 1e-9).astype(int)
    pieces, layer = profile.divided(counts if settings.sublayers else np.ones_like(counts))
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
            plasticity = np.nan_to_num(pieces.plasticity_index[number], nan=PLASTICITY_INDEX)
            ocr = np.nan_to_num(pieces.ocr[number], nan=1)
            curves.append(darendeli(float(stress_kpa[number]), float(plasticity), float(ocr)))
            defaults.add(int(layer[number]) + 1)
    parts = np.ceil(pieces.thickness_m / (pieces.vs_m_s[:-1] * _SUBLAYER_S) - 1e-9)
    parts = np.ceil(parts * min(1, _MAX_SUBLAYERS / max(parts.sum(), 1))).astype(int)
    divided, piece = pieces.divided(parts if settings.sublayers else np.ones_like(parts))
    linear_layers = sorted(
        {int(row) + 1 for row, soil in zip(layer[:-1], curves, strict=False) if len(soil.modulus_ratio) == 1}
    )
    return Column(
        divided,
        layer[piece],
        [curves[index] for index in piece],
        _notes(profile, settings, sorted(defaults), linear_layers),
    )


def _mean_stress_kpa(profile: Profile, water_depth_m: float | None) -> Floats:
    """Compute the mean effective stress at the middle of each layer."""
    weight = profile.thickness_m * profile.density_g_cm3[:-1] * G_M_S2
    below_water = np.maximum(
        profile.tops_m[:-1] + profile.thickness_m / 2 - (np.inf if water_depth_m is None else water_depth_m), 0
    )
    return floats(np.maximum((np.cumsum(weight) - weight / 2 - G_M_S2 * below_water) * (1 + 2 * _K0) / 3, 5))


def _notes(profile: Profile, settings: ResponseSettings, defaults: list[int], linear_layers: list[int]) -> list[Note]:
    notes = list(distinct([note for curves in settings.curves.values() for note in curves.notes]))
    if settings.curves and defaults and not set(profile.curves) & settings.curves.keys():
        notes.append(warning("curves_unused", names=abridge(list(settings.curves))))
    if defaults:
        water = message("response_water_unknown")
        if settings.water_depth_m is not None:
            water = message("response_water_depth", depth=settings.water_depth_m)
        notes.append(assumption("curves_darendeli", layers=abridge(defaults, 20), index=PLASTICITY_INDEX, water=water))
    if linear_layers and settings.method != "linear":
        kind = warning if (profile.vs_m_s[np.array(linear_layers) - 1] < _ROCK_FROM_M_S).any() else assumption
        notes.append(kind("layers_linear", layers=abridge(linear_layers, 20)))
    if np.isnan(profile.damping_pct[-1]):
        notes.append(assumption("rock_damping", damping=HALF_SPACE_DAMPING_PCT))
    if not settings.sublayers and settings.method != "linear":
        notes.append(warning("no_sublayers"))
    return notes
