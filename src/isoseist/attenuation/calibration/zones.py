"""Calibration zones: ground on which earthquakes share a law, an axis ratio and an azimuth (Frolova et al. 2019)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path

import numpy as np
import shapely

from isoseist.attenuation.ellipses import MAX_ELONGATION
from isoseist.attenuation.linear import LinearEquation
from isoseist.attenuation.model import CRUSTAL_DEPTHS_KM, Validity
from isoseist.attenuation.plausible import ZONE_ATTRIBUTES
from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, abridge, located
from isoseist.core.geodesy import TangentPlane
from isoseist.core.magnitude import Scale
from isoseist.core.messages import message
from isoseist.core.notes import Note, assumption, warning
from isoseist.core.polygons import Outline, area_km2, checked_outline, contains
from isoseist.files.gis.attributes import checked_numbers, distinct_names, unused_attributes
from isoseist.files.gis.layers import checksums_of, read_layer
from isoseist.files.tables.headers import NAME, Field
from isoseist.files.tables.read import Table

AZIMUTH = Field("azimuth_deg", "azimuth deg, azimuth, azimuth de, az, азимут")
RATIO = Field("major_over_minor", "major over minor, major over, axis ratio, коэффициент сжатия")
NU, C = Field("nu", "nu, ν, v, ню"), Field("c", "c")
RANGES = {
    "b": (0.3, 3),
    "nu": (0.1, 12),
    "c": (-15, 25),
    "sigma": (0.01, 3),
    "azimuth_deg": (-180, 360),
    "major_over_minor": (1 / MAX_ELONGATION, MAX_ELONGATION),
}
# An epicentre that is given within minutes may be this far off.
NEAR_BOUNDARY_KM = 15.0

_FIELDS = (
    NAME,
    Field("b", "b"),
    NU,
    C,
    Field("sigma", "sigma, σ, сигма"),
    Field("scale", "scale, шкала"),
    AZIMUTH,
    Field(RATIO.name, f"{RATIO.headers}, k, k1, k3"),
    Field("events", "events"),
)
_VALIDITY = Validity((3.7, 8.4), CRUSTAL_DEPTHS_KM, 600.0)


@dataclass(frozen=True, eq=False, kw_only=True)
class CalibrationZone:
    """An area whose earthquakes share an attenuation law and an ellipse. A parameter that is unknown is None.

    Parameters
    ----------
    name : str
        The zone's name.
    outline : Outline
        Its polygon, in longitude and latitude.
    b, nu, c : float or None
        The coefficients of I = b M − ν lg R + c, where R is the hypocentral distance in km.
    sigma : float or None
        The law's standard deviation, in degrees of intensity.
    scale : Scale
        The scale of M.
    azimuth_deg : float or None
        The azimuth of the isoseismals' major axis, in degrees clockwise from north.
    major_over_minor : float or None
        The ratio of their major axis to their minor axis.

    References
    ----------
    Frolova et al. (2019).
    """

    name: str
    outline: Outline
    b: float | None = None
    nu: float | None = None
    c: float | None = None
    sigma: float | None = None
    scale: Scale = Scale.MS
    azimuth_deg: float | None = None
    major_over_minor: float | None = None

    @property
    def law(self) -> LinearEquation | None:
        """The zone's intensity prediction equation; None unless b, ν and c are all known."""
        if self.b is None or self.nu is None or self.c is None:
            return None
        coefficients = {"m": self.b, "lg_r": -self.nu, "constant": self.c}
        return LinearEquation(
            name=self.name, coefficients=coefficients, sigma=self.sigma, scale=self.scale, validity=_VALIDITY
        )


@dataclass(frozen=True, eq=False)
class CalibrationZones:
    """A set of calibration zones. Where zones overlap, the smallest applies.

    Parameters
    ----------
    zones : sequence of CalibrationZone
        The zones.
    notes : sequence of Note
        The assumptions and warnings of their reader.
    inputs : mapping of Path to str
        The checksum of each file that was read.
    """

    zones: Sequence[CalibrationZone]
    notes: Sequence[Note] = ()
    inputs: Mapping[Path, str] = field(default_factory=dict)

    @property
    def smallest_first(self) -> list[CalibrationZone]:
        """The zones in order of increasing area."""
        return sorted(self.zones, key=lambda zone: area_km2(zone.outline))

    def at(self, lon: float, lat: float) -> tuple[CalibrationZone | None, list[Note]]:
        """Find the zone of an epicentre.

        Parameters
        ----------
        lon, lat : float
            The epicentre, in degrees.

        Returns
        -------
        (CalibrationZone or None, list of Note)
            The zone, and notes that include a warning if a boundary is within 15 km.
        """
        ordered = self.smallest_first
        containing = [zone for zone in ordered if contains(zone.outline, floats([lon]), floats([lat]))[0]]
        # The edges of a larger zone that a smaller one covers here change nothing.
        candidates = [zone for zone in ordered if zone not in containing[1:]]
        distances_km = {zone.name: boundary_km(zone.outline, lon, lat) for zone in candidates}
        notes = []
        near = {name: km for name, km in distances_km.items() if km < NEAR_BOUNDARY_KM}
        if near:
            notes.append(warning("near_zone_boundary", km=min(near.values()), zones=abridge(list(near))))
        if len(containing) > 1:
            notes.append(assumption("zones_nested", zones=abridge([zone.name for zone in containing])))
        return next(iter(containing), None), notes


def flattened(outline: shapely.Geometry, plane: TangentPlane) -> shapely.Geometry:
    """Project a geometry to km east and north on a tangent plane."""
    return shapely.transform(shapely.segmentize(outline, 0.1), lambda xy: plane.project(xy[:, 0], xy[:, 1]))


def boundary_km(outline: Outline, lon: float, lat: float) -> float:
    return float(shapely.distance(flattened(outline.boundary, TangentPlane(lon, lat)), shapely.Point(0, 0)))


def read_calibration_zones(
    path: str | PathLike[str],
    *,
    columns: Mapping[str, str] | None = None,
    layer: str | None = None,
    crs: str | None = None,
    encoding: str | None = None,
) -> CalibrationZones:
    """Read calibration zones from the polygons of a GIS file.

    The attributes may be any of `name`, `b`, `nu`, `c`, `sigma`, `scale`, `azimuth` and `major_over_minor`.

    Parameters
    ----------
    path : str or path-like
        A GIS file, or the folder of a calibration.
    columns : mapping of str to str, optional
        Attribute names by field, for those that are not recognised.
    layer : str, optional
        The layer, if the file has several.
    crs : str, optional
        The coordinate system, in place of the file's own.
    encoding : str, optional
        The encoding of the attributes. It is detected by default.

    Returns
    -------
    CalibrationZones
        The zones, with the reader's notes.
    """
    path = Path(path)
    if path.is_dir() and (path / "zones.geojson").is_file():  # the folder of a calibration
        path /= "zones.geojson"
    features = read_layer(path, _FIELDS, columns=columns, layer=layer, crs=crs, encoding=encoding)
    table = _without_lone_b(features.attributes)
    values = checked_numbers(table, RANGES, zero_if_not={"c": "nu", "azimuth_deg": "major_over_minor"})
    known = {name: np.isfinite(column) for name, column in values.items()}
    for name in ("nu", "c"):
        is_alone = known[name] & ~(known["b"] & known["nu"] & known["c"])
        table.refuse(is_alone, name, "calibration_zone_law_incomplete")
    values["major_over_minor"], notes = as_major_over_minor(table, values["major_over_minor"])
    for name, column in values.items():
        notes += [note.about(path.name) for note in ZONE_ATTRIBUTES[name].warnings(name, *column[known[name]].tolist())]
    zones = []
    for index, (name, geometry) in enumerate(zip(distinct_names(table), features.geometries, strict=True)):
        given = {key: None if math.isnan(column[index]) else float(column[index]) for key, column in values.items()}
        with located(path, message("at_calibration_zone", name=name, number=index + 1)):
            scale = Scale(table.text("scale")[index] or Scale.MS)
            zones.append(CalibrationZone(name=name, outline=checked_outline(geometry), scale=scale, **given))
    inputs = checksums_of(path)
    return CalibrationZones(tuple(zones), (*table.notes, *notes, *unused_attributes(table)), inputs)


def _without_lone_b(table: Table) -> Table:
    """Ignore a b that comes without ν and c, because it may be a source zone's Gutenberg–Richter b-value."""
    # A Shapefile has 0 where a number was left empty.
    b, nu, c = (np.nan_to_num(table.numbers(name)) for name in ("b", "nu", "c"))
    is_alone = (b > 0) & (nu <= 0) & (c == 0)
    if not is_alone.any():
        return table
    note = warning("lone_b_ignored", **table.listing(is_alone))
    return replace(table, cells={**table.cells, "b": np.where(is_alone, "", table.cells["b"]).tolist()}).noting(note)


def as_major_over_minor(table: Table, ratios: Floats) -> tuple[Floats, list[Note]]:
    """The papers' two conventions do not overlap, so a column of ratios under 1 can only be minor over major."""
    if not (ratios < 1).any():
        return ratios, []
    if (ratios > 1).any():
        first = int(np.argmax(ratios < 1))
        raise InputError.from_code(
            "axis_ratios_mixed", file=table.path, where=table.at(first), header=table.headers[RATIO.name]
        )
    return 1 / ratios, [assumption("ratios_inverted", file=table.path.name)]
