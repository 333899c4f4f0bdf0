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
from isoseist.core.magnitude import Scale, is_energy_class, units_per_magnitude
from isoseist.core.notes import Note
from isoseist.core.spelling import settings_as_keys
from isoseist.files.formats.toml import read_toml, write_toml
from isoseist.files.tables.headers import Field
from isoseist.files.tables.origins import SCALE_FIELDS, checked_magnitudes
from isoseist.files.tables.read import read_table

FORMAT = 1
_FEWEST_PAIRS, _LEAST_CORRELATION = 10, 0.5
_VARIANT = re.compile(r"(?i:ml[vcr])|MLh|Mw\(\w+\)")


def source_kind(label: str) -> str:
    """The kind of magnitude that a relation converts. That of a variant such as MLv serves the variant alone."""
    return label if _VARIANT.fullmatch(label) else kind_of(label)


def kinds_for_relations(magnitudes: Magnitudes, sources: Sequence[str]) -> Texts:
    """The kind of each magnitude, with the variants kept apart that have relations of their own."""
    variants = [source for source in sources if _VARIANT.fullmatch(source)]
    return np.where(np.isin(magnitudes.type, variants), magnitudes.type, magnitudes.kinds)


@dataclass(frozen=True, eq=False, kw_only=True)
class Regression:
    """`target` = `slope` × `source` + `intercept`, where `source` lies within `valid`. `scatter` is that of `target`.

    `source` is a scale, or any other label of a magnitude. The rest is known of a relation that was fitted here.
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
        sign = "−" if self.intercept < 0 else "+"
        return f"{self.target} = {self.slope:.4g} {self.source} {sign} {abs(self.intercept):.4g}"


def fit_regression(
    x: ArrayLike, y: ArrayLike, source: str, target: Scale | str, variance_ratio: float = 1.0
) -> Regression:
    """General orthogonal regression of `y` on `x`, with the jackknife's errors. Pairs with a NaN are left out.

    `variance_ratio` is the error variance of `y` over that of `x`, with an energy class counted as 1/1.8 magnitude.
    """
    require_within("variance_ratio", variance_ratio, 1e-4, 1e4)
    source, target, pairs = source_kind(source), Scale(target), np.column_stack([floats(x), floats(y)])
    pairs = pairs[np.isfinite(pairs).all(axis=1)]
    if (count := len(pairs)) < _FEWEST_PAIRS:
        raise InputError.from_code(
            "regression_too_few_pairs", count=count, source=source, target=target, minimum=_FEWEST_PAIRS
        )
    correlation = float(np.corrcoef(pairs.T).min()) if np.ptp(pairs, axis=0).all() else 0.0
    if correlation < _LEAST_CORRELATION:
        raise InputError.from_code(
            "regression_weak_correlation", source=source, target=target, count=count, correlation=correlation
        )
    ratio = variance_ratio * (units_per_magnitude(target) / units_per_magnitude(source)) ** 2
    means = pairs.mean(axis=0)
    # The first row is for all pairs, and each further one leaves a pair out.
    dx, dy = np.vstack([[0.0, 0.0], pairs - means]).T
    xx, yy, xy = ((one @ other - one * other * count / (count - 1)) for one, other in ((dx, dx), (dy, dy), (dx, dy)))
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
    """Each event's first measured magnitude of either kind, NaN where it has none."""
    measured = bulletin.magnitudes.take(bulletin.magnitudes.conversion == "")
    kinds, found = kinds_for_relations(measured, [source]), np.full((2, len(bulletin)), np.nan)
    for values, kind in zip(found, (source_kind(source), Scale(target)), strict=True):
        own = measured.take(kinds == kind)
        if not len(own):
            raise InputError.from_code("regression_type_absent", kind=kind, kinds=abridge(sorted(set(kinds)), 20))
        values[own.event[own.is_preferred]] = own.value[own.is_preferred]
    return found[0], found[1]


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
    from isoseist.catalog.schema import RelationsFile
    from isoseist.files.formats.settings import validate_settings

    regressions = []
    with located(path), settings_as_keys():
        content = validate_settings(RelationsFile, read_toml(Path(path), FORMAT).content)
    for number, relation in enumerate(content.relation, start=1):
        values = relation.model_dump(exclude_none=True)
        values["valid"] = tuple(relation.valid)
        with located(path, at_key(f"relation[{number}]")), settings_as_keys():
            regressions.append(Regression(**values))
    return regressions


def write_regressions(path: Path, regressions: Sequence[Regression]) -> None:
    relations = [{key: value for key, value in vars(one).items() if key != "pairs"} for one in regressions]
    write_toml(path, {"format": FORMAT, "relation": relations}, "target = slope * source + intercept, within valid.")
