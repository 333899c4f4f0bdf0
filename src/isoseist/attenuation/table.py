"""A user's model as a table over magnitude and distance."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Literal

import numpy as np

from isoseist.attenuation.model import POINT_INPUTS, Inputs, Model, Validity, Values
from isoseist.core.arrays import Floats, Ints, Mask, floats
from isoseist.core.errors import InputError, at_row, choose_from, located
from isoseist.core.magnitude import Scale
from isoseist.core.measure import GRAVITY_CM_S2, Measure
from isoseist.core.messages import term
from isoseist.core.notes import Note, assumption
from isoseist.core.plausible import MixUp, PlausibleRange
from isoseist.files.tables.headers import Field
from isoseist.files.tables.read import Table, read_table

Distance = Literal["epicentral", "hypocentral", "rrup", "rjb"]

PLAUSIBLE_LN_SIGMA = PlausibleRange(0.37, 1.3, "natural logarithm", (MixUp("decimal logarithm", math.log(10)),))
PLAUSIBLE_INTENSITY_SIGMA = PlausibleRange(0.25, 1.5, "degrees of intensity")
_PLAUSIBLE_MAGNITUDE = PlausibleRange(1, 10, "magnitude")
_PLAUSIBLE_MAX_DISTANCE_KM = PlausibleRange(20, 3000, "km", (MixUp("m", 1e-3), MixUp("degrees", 111.2)))
_REFERENCE_MAGNITUDE, _REFERENCE_KM = 6.0, 30.0
_NEEDS = {"epicentral": POINT_INPUTS, "hypocentral": POINT_INPUTS, "rrup": {"rrup_km"}, "rjb": {"rjb_km"}}
_FIELDS = (
    Field("measure", "measure, imt, мера, величина"),
    Field("magnitude", "magnitude, mag, m, mw, ms, магнитуда"),
    Field("distance_km", "distance km, distance, r, расстояние"),
    Field("median", "median, медиана"),
    Field("sigma", "sigma, σ, сигма"),
)


@dataclass(frozen=True, eq=False)
class _Surface:
    """The mean (of the logarithm, for a log-normal measure) and sigma, as `[magnitude, distance]`."""

    magnitudes: Floats
    distances_km: Floats
    mean: Floats
    sigma: Floats


class TableModel(Model):
    """A model that is interpolated linearly in magnitude and in ln(1 + distance).

    Nearer than the first distance, the first values are used. Elsewhere outside the table, the median is extrapolated
    linearly and sigma is held constant.
    """

    def __init__(
        self,
        name: str,
        surfaces: Mapping[Measure, _Surface],
        distance: Distance,
        scale: Scale,
        max_depth_km: float,
        remarks: Sequence[Note] = (),
    ) -> None:
        if distance not in _NEEDS:
            raise InputError.from_code(
                "model_table_distance_unknown", remedy=choose_from(distance, _NEEDS), distance=distance
            )
        self.name, self.scale, self._surfaces, self._distance = name, scale, surfaces, distance
        self._remarks = tuple(remarks)
        self.needs = frozenset({"magnitude", *_NEEDS[distance]})
        self.validity = Validity(
            magnitude=(
                max(s.magnitudes[0] for s in surfaces.values()),
                min(s.magnitudes[-1] for s in surfaces.values()),
            ),
            depth_km=(0.0, max_depth_km),
            distance_km=min(surface.distances_km[-1] for surface in surfaces.values()),
        )

    def validity_for(self, measure: Measure) -> Validity:
        """The range of one measure's rows, where `validity` is the range that all the measures have in common."""
        surface = self._surfaces[measure]
        return replace(
            self.validity,
            magnitude=(surface.magnitudes[0], surface.magnitudes[-1]),
            distance_km=surface.distances_km[-1],
        )

    def predicts(self, measure: Measure) -> bool:
        return measure in self._surfaces

    def predict(self, measure: Measure, inputs: Inputs) -> tuple[Values, Values]:
        surface = self._surfaces[measure]
        distance = np.maximum(getattr(inputs, f"{self._distance}_km"), surface.distances_km[0])
        row, row_fraction = _bracket(inputs.magnitude, surface.magnitudes)
        column, column_fraction = _bracket(np.log1p(distance), np.log1p(surface.distances_km))

        def interpolate(values: Floats, row_fraction: Values, column_fraction: Values) -> Values:
            low, high = (
                values[i, column] * (1 - column_fraction) + values[i, column + 1] * column_fraction
                for i in (row, row + 1)
            )
            return np.asarray(low * (1 - row_fraction) + high * row_fraction)

        return interpolate(surface.mean, row_fraction, column_fraction), interpolate(
            surface.sigma, np.clip(row_fraction, 0, 1), np.clip(column_fraction, 0, 1)
        )

    def notes(self) -> list[Note]:
        return [*self._remarks, assumption("table_model", name=self.name, scale=self.scale, distance=self._distance)]


def _bracket(values: Values, nodes: Floats) -> tuple[Ints, Values]:
    """The index of the interval of `nodes` for each value, and the value's fractional position in it."""
    index = np.clip(np.searchsorted(nodes, values) - 1, 0, len(nodes) - 2)
    return index, (values - nodes[index]) / (nodes[index + 1] - nodes[index])


def read_model_table(
    path: str | PathLike[str],
    *,
    distance: Distance,
    name: str | None = None,
    scale: Scale | str = Scale.MW,
    max_depth_km: float = 70.0,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Model:
    """Read a model that is tabulated over magnitude and distance.

    The columns are measure, magnitude, distance_km, median (in g, cm/s or degrees) and sigma (of the natural logarithm,
    or in degrees).

    Parameters
    ----------
    path : str or path-like
        A text table or a workbook.
    distance : {"epicentral", "hypocentral", "rrup", "rjb"}
        The distance metric of the table.
    name : str, optional
        The model's name; by default that of the file.
    scale : Scale or str, optional
        The scale of the table's magnitudes.
    max_depth_km : float, optional
        The depth down to which the model holds, in km.
    columns : mapping of str to str, optional
        Headers by field, for columns that are not recognised.
    sheet, encoding : str, optional
        The sheet and the encoding. They are detected by default.

    Returns
    -------
    Model
        A model that interpolates the table. Its `notes()` warn of values that seem to be in another unit.
    """
    required = [field.name for field in _FIELDS]
    table = read_table(Path(path), _FIELDS, required=required, columns=columns, sheet=sheet, encoding=encoding)
    values = {field: table.numbers(field) for field in required[1:]}
    for field, column in values.items():
        table.refuse(~(column >= 0), field, "model_table_value_missing")
    if table.is_in_metres("distance_km"):
        values["distance_km"] /= 1000
    table.refuse(values["sigma"] > 3, "sigma", "model_table_sigma_too_large")
    measures = []
    for label, row in zip(table.text("measure"), table.rows, strict=True):
        with located(table.path, at_row(row)):
            measures.append(Measure.named(label))
    surfaces = {
        measure: _surface(table, measure, np.array([other == measure for other in measures]), values)
        for measure in dict.fromkeys(measures)
    }
    remarks = [*table.notes]
    for measure, surface in surfaces.items():
        remarks += [note.about(f"{table.name}, {measure.name}") for note in _unit_warnings(measure, surface)]
    return TableModel(name or table.path.stem, surfaces, distance, Scale(scale), max_depth_km, remarks)


def _unit_warnings(measure: Measure, surface: _Surface) -> list[Note]:
    plausible_sigma = PLAUSIBLE_LN_SIGMA if measure.is_lognormal else PLAUSIBLE_INTENSITY_SIGMA
    notes = [
        *_PLAUSIBLE_MAGNITUDE.warnings("magnitude", float(surface.magnitudes[0]), float(surface.magnitudes[-1])),
        *_PLAUSIBLE_MAX_DISTANCE_KM.warnings("the largest distance", float(surface.distances_km[-1])),
        # Check the maximum σ, because that of strong shaking on soft soil may be small. 0 means no scatter.
        *plausible_sigma.warnings("sigma", float(surface.sigma.max()) or None),
    ]
    if notes:
        return notes
    # The largest median depends on the table's extent, so the unit is judged at one earthquake and distance.
    row, row_fraction = _bracket(floats(_REFERENCE_MAGNITUDE), surface.magnitudes)
    profile = surface.mean[row] * (1 - row_fraction) + surface.mean[row + 1] * row_fraction
    column, column_fraction = _bracket(np.log1p(floats(_REFERENCE_KM)), np.log1p(surface.distances_km))
    if abs(row_fraction - 0.5) > 1.5 or column_fraction < -0.5:
        return []
    median = measure.scatter.from_normal(
        floats(profile[column] * (1 - column_fraction) + profile[column + 1] * column_fraction)
    )
    return _plausible_median(measure).warnings("the median at M 6 and 30 km", float(f"{median:.3g}"))


def _plausible_median(measure: Measure) -> PlausibleRange:
    """At M 6 and 30 km, where the built-in models give a PGA of about 0.07 g and a PGV of about 4 cm/s."""
    if not measure.is_lognormal:
        return PlausibleRange(3, 9, "degrees of intensity")
    if measure.period_s is None:
        return PlausibleRange(0.5, 30, "cm/s", (MixUp("m/s", 100), MixUp("mm/s", 0.1)))
    # The spectrum peaks at about 2.5 times the PGA, and falls at long periods.
    high = 0.4 if measure.period_s == 0 else 0.9 / max(2 * measure.period_s, 1)
    low = 0.004 / max(measure.period_s, 1) ** 3
    return PlausibleRange(low, high, "g", (MixUp("m/s²", 100 / GRAVITY_CM_S2), MixUp("cm/s²", 1 / GRAVITY_CM_S2)))


def _surface(table: Table, measure: Measure, rows: Mask, values: Mapping[str, Floats]) -> _Surface:
    wrong = (values["median"] > measure.highest) | ((values["median"] == 0) & measure.is_lognormal)
    table.refuse(rows & wrong, "median", "model_table_median_impossible", name=measure.name, unit=term(measure.unit))
    (magnitudes, row), (distances, column) = (
        np.unique(values[field][rows], return_inverse=True) for field in ("magnitude", "distance_km")
    )
    counts = np.zeros((len(magnitudes), len(distances)))
    np.add.at(counts, (row, column), 1)
    if min(counts.shape) < 2:
        raise InputError.from_code("model_table_too_small", file=table.path, name=measure.name)
    if (counts != 1).any():
        i, j = np.argwhere(counts != 1)[0]
        raise InputError.from_code(
            "model_table_node_count",
            file=table.path,
            name=measure.name,
            count=int(counts[i, j]),
            magnitude=magnitudes[i],
            km=distances[j],
        )
    mean, sigma = np.empty(counts.shape), np.empty(counts.shape)
    mean[row, column], sigma[row, column] = measure.scatter.to_normal(values["median"][rows]), values["sigma"][rows]
    return _Surface(magnitudes, distances, mean, sigma)
