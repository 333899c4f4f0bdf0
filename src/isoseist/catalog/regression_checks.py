"""The plausible range of every numeric key of a file of relations between magnitudes."""

import math

from isoseist.catalog.regression import Regression
from isoseist.core.magnitude import class_as_magnitude, is_energy_class, units_per_magnitude
from isoseist.core.notes import Note, warning
from isoseist.core.plausible import MixUp, PlausibleRange

_MAX_SHIFT = 1.5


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
