"""The user's own relations between magnitudes: fitted by orthogonal regression, and kept in a file."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from isoseist.catalog.bulletin import Bulletin
from isoseist.catalog.solutions import Magnitudes, kind_of
from isoseist.core.arrays import Floats, Texts, floats
from isoseist.core.errors import InputError, abridge, at_key, located, require_within
from isoseist.core.magnitude import Scale, class_as_magnitude, is_energy_class, units_per_magnitude
from isoseist.core.notes import Note, warning
from isoseist.core.plausible import MixUp, PlausibleRange
from isoseist.core.spelling import settings_as_keys
from isoseist.files.formats.toml import read_toml, write_toml
from isoseist.files.tables.headers import Field
from isoseist.files.tables.origins import SCALE_FIELDS, checked_magnitudes
from isoseist.files.tables.read import read_table

FORMAT = 1
_MIN_PAIRS, _MIN_CORRELATION = 10, 0.5
# A relation that shifts a magnitude by more than this is probably mistyped.
_MAX_SHIFT = 1.5
_VARIANT = re.compile(r"(?i:ml[vcr])|MLh|Mw\(\w+\)")


def source_kind(label: str) -> str:
    """Give the magnitude type that a relation converts. A relation for a variant such as MLv applies to it alone."""
    return label if _VARIANT.fullmatch(label) else kind_of(label)


def kinds_for_relations(magnitudes: Magnitudes, sources: Sequence[str]) -> Texts:
    """Give the type of each magnitude, keeping apart the variants that have relations of their own."""
    variants = [source for source in sources if _VARIANT.fullmatch(source)]
    return np.where(np.isin(magnitudes.type, variants), magnitudes.type, magnitudes.kinds)


@dataclass(frozen=True, eq=False, kw_only=True)
class Regression:
    """A linear relation between two magnitudes: target = slope × source + intercept.

    Parameters
    ----------
    source : str
        The scale to convert from, or the label of any other magnitude type.
    target : Scale or str
        The scale to convert to.
    slope, intercept : float
        The coefficients of the line.
    scatter : float
        The standard deviation of the target about the line, in its own units.
    valid : (float, float)
        The minimum and maximum of the source for which the relation holds.
    slope_std, intercept_std : float
        The standard errors of the coefficients; NaN if unknown.
    pairs : array of float, shape (n, 2)
        The source and target magnitudes to which it was fitted; empty for a published relation.
    """

    source: str
    target: Scale
    slope: float
    intercept: float
    scatter: float
    valid: tuple[float, float]
    slope_std: float = math.nan
    intercept_std: float = math.nan
    pairs: Floats = field(default_factory=lambda: np.empty((0, 2)))

    def __post_init__(self) -> None:
        object.__setattr__(self, "source", source_kind(self.source))
        object.__setattr__(self, "target", Scale(self.target))
        require_within("slope", self.slope, 0.05, 10)
        require_within("scatter", self.scatter, 0, 3)
        if self.source == self.target:
            raise InputError.from_code("relation_to_itself", source=self.source)

    @property
    def formula(self) -> str:
        """The relation as text, such as "Mw = 0.85 mb + 1.03"."""
        sign = "−" if self.intercept < 0 else "+"
        return f"{self.target} = {self.slope:.4g} {self.source} {sign} {abs(self.intercept):.4g}"


def fit_regression(
    x: ArrayLike, y: ArrayLike, source: str, target: Scale | str, variance_ratio: float = 1.0
) -> Regression:
    """Fit a relation between two magnitudes by general orthogonal regression, with jackknife standard errors.

    It needs at least ten pairs and a correlation of at least 0.5. Pairs with a NaN are left out.

    Parameters
    ----------
    x, y : array of float
        The source and the target magnitude of each event.
    source : str
        The magnitude type of `x`.
    target : Scale or str
        The scale of `y`.
    variance_ratio : float
        The error variance of `y` divided by that of `x`. One energy class counts as 1/1.8 magnitude units.

    Returns
    -------
    Regression
        The relation, valid over the range of `x`.

    Examples
    --------
    >>> mb = np.linspace(4, 6, 11)
    >>> fit_regression(mb, 0.85 * mb + 1.03, "mb", "Mw").formula
    'Mw = 0.85 mb + 1.03'
    """
    require_within("variance_ratio", variance_ratio, 1e-4, 1e4)
    source, target, pairs = source_kind(source), Scale(target), np.column_stack([floats(x), floats(y)])
    pairs = pairs[np.isfinite(pairs).all(axis=1)]
    count = len(pairs)
    if count < _MIN_PAIRS:
        raise InputError.from_code(
            "regression_too_few_pairs", count=count, source=source, target=target, minimum=_MIN_PAIRS
        )
    correlation = float(np.corrcoef(pairs.T).min()) if np.ptp(pairs, axis=0).all() else 0.0
    if correlation < _MIN_CORRELATION:
        raise InputError.from_code(
            "regression_weak_correlation", source=source, target=target, count=count, correlation=correlation
        )
    ratio = variance_ratio * (units_per_magnitude(target) / units_per_magnitude(source)) ** 2
    means = pairs.mean(axis=0)
    # The first row is for all pairs, and each further one leaves a pair out.
    dx, dy = np.vstack([[0.0, 0.0], pairs - means]).T
    xx, yy, xy = ((u @ v - u * v * count / (count - 1)) for u, v in ((dx, dx), (dy, dy), (dx, dy)))
    slopes = np.sqrt(ratio) * np.tan(np.arctan2(2 * np.sqrt(ratio) * xy, ratio * xx - yy) / 2)
    intercepts = means[1] - dy / (count - 1) - slopes * (means[0] - dx / (count - 1))
    residuals = pairs[:, 1] - slopes[0] * pairs[:, 0] - intercepts[0]
    return Regression(
        source=source,
        target=target,
        slope=float(slopes[0]),
        intercept=float(intercepts[0]),
        scatter=math.sqrt(residuals @ residuals / (count - 2)),
        valid=(float(pairs[:, 0].min()), float(pairs[:, 0].max())),
        slope_std=float(slopes[1:].std() * math.sqrt(count - 1)),
        intercept_std=float(intercepts[1:].std() * math.sqrt(count - 1)),
        pairs=pairs,
    )


def paired_magnitudes(bulletin: Bulletin, source: str, target: Scale | str) -> tuple[Floats, Floats]:
    """Extract two types of measured magnitude from a bulletin, for `fit_regression`.

    Parameters
    ----------
    bulletin : Bulletin
        The events.
    source : str
        The magnitude type to convert from.
    target : Scale or str
        The scale to convert to.

    Returns
    -------
    x, y : array of float
        Each event's first measured magnitude of each type; NaN where it has none.
    """
    measured = bulletin.magnitudes.take(bulletin.magnitudes.conversion == "")
    kinds, pairs = kinds_for_relations(measured, [source]), np.full((2, len(bulletin)), np.nan)
    for values, kind in zip(pairs, (source_kind(source), Scale(target)), strict=True):
        of_kind = measured.take(kinds == kind)
        if not len(of_kind):
            raise InputError.from_code("regression_type_absent", kind=kind, kinds=abridge(sorted(set(kinds)), 20))
        values[of_kind.event[of_kind.is_preferred]] = of_kind.value[of_kind.is_preferred]
    return pairs[0], pairs[1]


def pair_fields(source: str, target: Scale | str) -> list[Field]:
    """The two columns of a table of pairs. They are named as in a catalogue, or by the label of another type."""
    known = {str(scale): field for scale, field in SCALE_FIELDS.items()}
    return [known.get(kind, Field(kind, kind)) for kind in (source_kind(source), str(Scale(target)))]


def read_pairs(
    path: str | PathLike[str],
    source: str,
    target: Scale | str,
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> tuple[Floats, Floats, tuple[Note, ...]]:
    """Two columns of a table, headed by their magnitudes' names, and the notes on reading it.

    Parameters
    ----------
    path
        The table.
    source, target
        The type of magnitude to convert, and the scale to convert it to.
    columns, sheet, encoding
        The headers by field, the sheet and the encoding, where they are not to be found.
    """
    fields = pair_fields(source, target)
    names = [field.name for field in fields]
    table = read_table(Path(path), fields, required=names, columns=columns, sheet=sheet, encoding=encoding)
    x, y = (checked_magnitudes(table, name, np.full(len(table), is_energy_class(name))) for name in names)
    return x, y, table.notes


def read_regressions(path: str | PathLike[str]) -> list[Regression]:
    """Read relations between magnitudes from a TOML file.

    Parameters
    ----------
    path : str or path-like
        A file such as the relations.toml that `write_homogenized` writes.

    Returns
    -------
    list of Regression
        One relation for each table [[relation]].
    """
    from isoseist.catalog.schema import RelationsFile
    from isoseist.files.formats.settings import validate_settings

    regressions = []
    with located(path), settings_as_keys():
        content = validate_settings(RelationsFile, read_toml(Path(path), FORMAT))
    for number, relation in enumerate(content.relation, start=1):
        values = relation.model_dump(exclude_none=True)
        values["valid"] = tuple(relation.valid)
        with located(path, at_key(f"relation[{number}]")), settings_as_keys():
            regressions.append(Regression(**values))
    return regressions


def write_regressions(path: Path, regressions: Sequence[Regression]) -> None:
    relations = [{key: value for key, value in vars(fit).items() if key != "pairs"} for fit in regressions]
    write_toml(path, {"format": FORMAT, "relation": relations}, "target = slope * source + intercept, within valid.")


def relation_ranges(relation: Regression) -> dict[str, PlausibleRange]:
    """The ranges by key. They depend on which of the relation's two sides are energy classes."""
    from_class, target_unit = is_energy_class(relation.source), units_per_magnitude(relation.target)
    slope_unit = target_unit / units_per_magnitude(relation.source)
    reverse = (MixUp("the slope of the reverse relation", 1 / relation.slope**2),)
    return {
        "slope": PlausibleRange(round(0.45 * slope_unit, 2), round(2.2 * slope_unit, 2), mix_ups=reverse),
        "intercept": PlausibleRange(-7 * target_unit, 7 * target_unit),
        "scatter": PlausibleRange(0, 0.8 * target_unit),
        "valid": PlausibleRange(0, 20) if from_class else PlausibleRange(-3, 10, "magnitude"),
        "slope_std": PlausibleRange(0, round(slope_unit, 2)),
        "intercept_std": PlausibleRange(0, 5 * target_unit),
    }


def relation_warnings(relation: Regression) -> list[Note]:
    """Warnings on a relation's implausible numbers, and on a result that is far from the magnitude it comes from."""
    notes = []
    for key, plausible in relation_ranges(relation).items():
        values = relation.valid if key == "valid" else (getattr(relation, key),)
        known = [value for value in values if not math.isnan(value)]
        notes += [note.about(f"{relation.source} → {relation.target}") for note in plausible.warnings(key, *known)]
    middle = sum(relation.valid) / 2
    result = relation.slope * middle + relation.intercept
    if abs(_as_magnitude(result, relation.target) - _as_magnitude(middle, relation.source)) > _MAX_SHIFT:
        names = {"formula": relation.formula, "source": relation.source, "target": relation.target}
        notes.append(warning("relation_implausible", value=middle, result=result, **names))
    return notes


def _as_magnitude(value: float, label: str) -> float:
    return class_as_magnitude(value) if is_energy_class(label) else value
