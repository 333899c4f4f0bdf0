"""The size of each earthquake in a table of mechanisms, from its moment, its tensor or its magnitude."""

import numpy as np

from isoseist.core.arrays import Floats, Mask, floats
from isoseist.core.magnitude import Route, Scale, seismic_moment_n_m
from isoseist.core.notes import Note, assumption, warning
from isoseist.files.tables.headers import Field
from isoseist.files.tables.origins import HIGHEST_MAGNITUDE, read_magnitudes
from isoseist.files.tables.read import Table
from isoseist.stress.mechanism import MOMENT_RANGE_N_M
from isoseist.stress.units import IN_NEWTON_METRES, stated_power, stated_unit

_MOMENT = "scalar moment, moment, m0, mo, seismic moment, момент, сейсмический момент".split(", ")  # noqa: SIM905
SIZE_FIELDS = (
    Field(
        "moment",
        ", ".join(f"{w} {unit}" for w in _MOMENT for unit in ("n m", "", "н м", "dyne cm", "dyn cm", "дин см")),
    ),
    Field("exponent", "exponent, iexp, exp"),
)
_N_M_IN_DYNE_CM = 1e-7
# Another scale's magnitude may be this far from Mw; a mistaken unit moves it by 4.7.
_MAX_MW_DIFFERENCE = 1.5
# Without a magnitude, a smaller number is more likely one that lacks its power of ten.
MIN_UNCHECKED_MOMENT_N_M = 1e7
# With a greater exponent, a moment is far more often in dyne cm, as in GMT, than that of an Mw 8 in N m.
_USUAL_EXPONENT_N_M = 20


def read_sizes(table: Table, tensor_sizes: Floats) -> tuple[Floats, Floats, list[Note]]:
    """Moments in N m and Mw, NaN where a row has neither. `tensor_sizes` are in the unit of the tensor's columns."""
    mw, is_converted, is_unnamed = _magnitudes(table)
    stated, exponents = table.numbers("moment"), table.numbers("exponent")
    table.refuse(np.abs(exponents) > 40, "exponent", "stress_exponent_invalid")
    stated[np.isin(stated, (0, -1, -999, -9999))] = np.nan
    table.refuse(stated < 0, "moment", "stress_moment_negative")
    moments, has_unit = _in_stated_units(table, "moment", stated, exponents)
    of_tensors, tensor_has_unit = _in_stated_units(table, "mrr" if "mrr" in table else "mzz", tensor_sizes, exponents)
    moments = np.where(np.isnan(stated), of_tensors, moments)
    in_dyne_cm = np.abs(_mw(moments * _N_M_IN_DYNE_CM) - mw) < _MAX_MW_DIFFERENCE
    is_unchecked = (
        np.isnan(mw) & (moments >= MIN_UNCHECKED_MOMENT_N_M) & ~np.where(np.isnan(stated), tensor_has_unit, has_unit)
    )
    # Those without a magnitude follow the rest of their column.
    checked = np.isfinite(moments + mw).sum()
    if checked:
        is_mostly_dyne_cm = 2 * in_dyne_cm.sum() > checked
    else:
        is_mostly_dyne_cm = (exponents[is_unchecked] > _USUAL_EXPONENT_N_M).any()
    if is_mostly_dyne_cm or (_mw(moments[is_unchecked]) > HIGHEST_MAGNITUDE).any():
        in_dyne_cm |= is_unchecked
    moments[in_dyne_cm] *= _N_M_IN_DYNE_CM
    is_consistent = np.where(
        np.isnan(mw), moments >= MIN_UNCHECKED_MOMENT_N_M, np.abs(_mw(moments) - mw) < _MAX_MW_DIFFERENCE
    )
    is_consistent &= (moments >= MOMENT_RANGE_N_M[0]) & (moments <= MOMENT_RANGE_N_M[1])
    by_magnitude = ~is_consistent & (seismic_moment_n_m(mw) >= MOMENT_RANGE_N_M[0])
    notes = [
        warning("moments_in_dyne_cm", **table.listing(in_dyne_cm & np.isnan(exponents))),
        warning("moments_unsound", **table.listing(np.isfinite(stated) & ~is_consistent)),
        warning("moments_unchecked", **table.listing(is_consistent & is_unchecked & ~in_dyne_cm)),
        assumption("moments_converted", **table.listing(by_magnitude & is_converted)),
        warning("moments_from_unnamed", **table.listing(by_magnitude & is_unnamed)),
    ]
    moments = np.where(is_consistent, moments, np.where(by_magnitude, seismic_moment_n_m(mw), np.nan))
    is_published = np.isfinite(mw) & ~is_converted & ~is_unnamed
    return moments, np.where(is_published, mw, _mw(moments)), [note for note in notes if note.values["count"]]


def _in_stated_units(table: Table, field: str, values: Floats, exponents: Floats) -> tuple[Floats, bool]:
    """Apply the power of ten, and convert to N m if the column names a unit. Also says whether it names one."""
    unit = stated_unit(table, field, IN_NEWTON_METRES)
    powers = np.where(np.isfinite(exponents) & (values < 1e4), 10**exponents, stated_power(table, field))
    return values * powers * (unit or 1), unit is not None


def _mw(moments_n_m: Floats) -> Floats:
    return floats(np.log10(moments_n_m / seismic_moment_n_m(0)) / 1.5)


def _magnitudes(table: Table) -> tuple[Floats, Mask, Mask]:
    """The magnitudes as Mw, which of them were converted to Mw, and which were only assumed to be Mw."""
    values, labels, _ = read_magnitudes(table, None, only_named=False)
    for scale in set(Scale) - {Scale.MW}:
        in_scale = labels == scale
        if in_scale.any():
            values[in_scale] = Route("ibragimov2024").convert(values[in_scale], scale, Scale.MW)
    is_named = np.isin(labels, list(Scale))
    table.refuse(~is_named & (values > 10), "magnitude", "stress_magnitude_not_mw")
    return values, is_named & (labels != Scale.MW), ~is_named
