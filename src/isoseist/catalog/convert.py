"""Converting a catalogue to one magnitude scale."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from isoseist.catalog.events import Catalog
from isoseist.core.arrays import Floats, Mask
from isoseist.core.errors import InputError, abridge
from isoseist.core.magnitude import Route, Scale, is_energy_class
from isoseist.core.notes import Note, assumption, warning


def convert_magnitudes(catalog: Catalog, scale: Scale | str, route: Route | str = Route.IBRAGIMOV_2024) -> Catalog:
    """Convert every magnitude of a catalogue to one scale.

    A few magnitudes of unknown type are taken unchanged, with a warning. If most are of unknown type, that is an
    error.

    Parameters
    ----------
    catalog : Catalog
        The events.
    scale : Scale or str
        The target scale: Mw, Ms, MLH, ML, mb or K.
    route : Route or str
        The set of relations between scales: "ibragimov2024" or "artikov2020".

    Returns
    -------
    Catalog
        The converted events, with a note for each relation that was used and for each that was extrapolated.
    """
    scale, route = Scale(scale), Route(route)
    magnitude, step = catalog.magnitude.copy(), catalog.magnitude_step.copy()
    labels = catalog.magnitude_type
    notes = unknown_type_notes(labels, catalog.magnitude, ~np.isin(labels, list(Scale)), scale)
    for source in Scale:
        is_source = catalog.magnitude_type == source
        if source is scale or not is_source.any():
            continue
        values, half_step = catalog.magnitude[is_source], catalog.magnitude_step[is_source] / 2
        magnitude[is_source] = route.convert(values, source, scale)
        step[is_source] = route.convert(values + half_step, source, scale) - route.convert(
            values - half_step, source, scale
        )
        notes += conversion_notes(values, source, scale, route)
    converted = replace(catalog, magnitude=magnitude, magnitude_step=step, magnitude_type=np.array([scale]))
    return replace(converted, notes=(*catalog.notes, *notes))


def conversion_notes(values: Floats, source: Scale, scale: Scale, route: Route) -> list[Note]:
    formulas = route.describe(source, scale)
    notes = [assumption("magnitudes_converted", count=len(values), source=source, target=scale, formulas=formulas)]
    outside = values[route.extrapolates(values, source, scale)]
    if len(outside):
        span = {"low": float(outside.min()), "high": float(outside.max())}
        notes.append(warning("conversion_extrapolated", count=len(outside), source=source, target=scale, **span))
    return notes


def unknown_type_notes(types: NDArray[Any], values: Floats, unknown: Mask, scale: Scale) -> list[Note]:
    if not unknown.any():
        return []
    labels = abridge([f"'{label}'" for label in np.unique(types[unknown])])
    if classes := [label for label in np.unique(types[unknown]) if is_energy_class(label)]:
        raise InputError.from_code("catalog_foreign_energy_class", classes=abridge(classes))
    if unknown.mean() > 0.5:
        # No scale is given as an example, since a wrong one would silently shift every magnitude.
        details: dict[str, Any] = {"unknown": int(unknown.sum()), "count": len(values), "types": labels}
        if set(types[unknown].tolist()) <= {"", "M"}:
            raise InputError.from_code("catalog_scale_not_stated", scales=", ".join(Scale), **details)
        raise InputError.from_code("catalog_scale_unsupported", scales=", ".join(Scale), **details)
    largest = float(values[unknown].max())
    return [warning("scale_unknown", count=int(unknown.sum()), largest=largest, types=labels, scale=scale)]
