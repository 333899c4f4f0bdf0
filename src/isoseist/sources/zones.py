"""Source zones from a GIS file, with whatever parameters it gives them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from isoseist.attenuation.calibration.zones import AZIMUTH, RATIO
from isoseist.attenuation.ellipses import MAX_ELONGATION
from isoseist.catalog.plausible import B_VALUE
from isoseist.core.arrays import Floats
from isoseist.core.errors import located
from isoseist.core.magnitude import Scale
from isoseist.core.messages import message
from isoseist.core.notes import Note
from isoseist.core.plausible import PlausibleRange
from isoseist.core.polygons import Outline, checked_outline
from isoseist.files.gis.attributes import distinct_names, unused_attributes
from isoseist.files.gis.layers import read_layer
from isoseist.files.tables.headers import NAME, Field
from isoseist.files.tables.read import Table
from isoseist.sources import plausible
from isoseist.sources.attributes import (
    COMMON_HINTS,
    PLANE_FIELDS,
    RECURRENCE_FIELDS,
    REGION,
    attribute_warnings,
    check_scale,
    checked_attributes,
    likely_parameters,
)
from isoseist.sources.ruptures import Plane

_FIELDS = (
    NAME,
    *RECURRENCE_FIELDS,
    Field("rate", "rate, cumulative rate"),
    Field("mmax_tectonic", "mmax tectonic, mmax tect"),
    Field("depth_km", "depth km, depth, глубина, h"),
    *PLANE_FIELDS,
    AZIMUTH,
    RATIO,
    REGION,
)
_RANGES = {
    "a": (-15, 15),
    "rate": (0, 1e6),
    "b": (0.1, 3),
    "mmin": (1, 9.5),
    "mmax": (3, 9.7),
    "mmax_tectonic": (3, 9.7),
    "depth_km": (1, 800),
    "strike_deg": (0, 360),
    "dip_deg": (1, 90),
    "rake_deg": (-180, 360),
    "azimuth_deg": (-180, 360),
    "major_over_minor": (1, MAX_ELONGATION),
}
# The rate is judged against the zone's area, once it is a source.
PLAUSIBLE_ATTRIBUTES = {
    "a": PlausibleRange(-15, 10),
    "rate": PlausibleRange(0, 1e5, "events a year"),
    "b": B_VALUE,
    "mmin": plausible.MMIN,
    "mmax": plausible.MMAX,
    "mmax_tectonic": plausible.MMAX,
    "depth_km": PlausibleRange(2, 700, "km", (plausible.METRES_FOR_KM,)),
    "strike_deg": plausible.AZIMUTH_DEG,
    "dip_deg": plausible.DIP_DEG,
    "rake_deg": plausible.AZIMUTH_DEG,
    "azimuth_deg": plausible.AZIMUTH_DEG,
    "major_over_minor": plausible.AXIS_RATIO,
}
_HINTS = {
    **COMMON_HINTS,
    ("a", "rate"): r"^[aа]([\W\d_]|val|$)|[\W_]a$|activity|активн|rate|freq|частот|повторяем|lambda|λ|^n[\W_]?m?\d",
    ("b",): COMMON_HINTS["b",] + r"|^[aа]_?10|gamma|гамма|γ",
    ("mmax_tectonic",): r"[mм].*(tect|тект)",
    ("depth_km",): r"depth|глуб|^[hн][\W_]|^[hн](ср|min|max|km|км)|hypo",
    ("strike_deg", "azimuth_deg"): r"strike|простир|azim|азимут",
}


@dataclass(frozen=True, eq=False)
class Zone:
    """A source zone: its outline and the parameters that its file gives. Those that are None are fitted or defaulted.

    Attributes
    ----------
    name : str
        The name of the zone.
    outline : shapely.Polygon or shapely.MultiPolygon
        The outline, in decimal degrees.
    a : float or None
        lg of the annual rate from `reference_magnitude`, before truncation.
    cumulative_rate : float or None
        The annual rate from `reference_magnitude` to `mmax`.
    reference_magnitude : float
        The magnitude from which `a` and `cumulative_rate` count.
    b : float or None
        The b-value.
    mmin, mmax : float or None
        The minimum and the maximum magnitude, in the study's scale.
    mmax_tectonic : float or None
        A lower bound on the Mmax that is estimated from the catalogue.
    depth_km : float or None
        The depth of the hypocentres, in km.
    strike_deg, dip_deg, rake_deg : float or None
        The nodal plane of the ruptures, in degrees.
    region : str or None
        The tectonic region.
    azimuth_deg : float or None
        The azimuth of the major axis of the isoseismals, in degrees.
    major_over_minor : float or None
        The ratio of the axes of the isoseismals.
    """

    name: str
    outline: Outline
    a: float | None = None
    cumulative_rate: float | None = None
    reference_magnitude: float = 0.0
    b: float | None = None
    mmin: float | None = None
    mmax: float | None = None
    mmax_tectonic: float | None = None
    depth_km: float | None = None
    strike_deg: float | None = None
    dip_deg: float | None = None
    rake_deg: float | None = None
    region: str | None = None
    azimuth_deg: float | None = None
    major_over_minor: float | None = None

    def plane(self, usual: Plane) -> Plane:
        """Give the nodal plane of the zone's ruptures.

        Parameters
        ----------
        usual : Plane
            The plane that supplies the angles which the zone lacks.

        Returns
        -------
        Plane
            The zone's plane.
        """
        given = {name: getattr(self, name) for name in ("strike_deg", "dip_deg", "rake_deg")}
        return replace(usual, **{name: value for name, value in given.items() if value is not None})


def read_zones(
    path: Path,
    *,
    scale: Scale = Scale.MW,
    reference_magnitude: float | None = None,
    columns: Mapping[str, str] | None = None,
    layer: str | None = None,
    crs: str | None = None,
    encoding: str | None = None,
) -> tuple[list[Zone], list[Note]]:
    """Read the zones of a GIS file, with notes on its attributes."""
    features = read_layer(path, _FIELDS, columns=columns, layer=layer, crs=crs, encoding=encoding)
    table = features.attributes
    check_scale(table, scale, message("zones_set_scale"))
    values, regions = _parameters(table, reference_magnitude), table.text("region")
    zones = []
    for index, (name, geometry) in enumerate(zip(distinct_names(table), features.geometries, strict=True)):
        with located(path, message("zones_at_zone_feature", name=name, number=index + 1)):
            outline = checked_outline(geometry)
        given = {key: None if math.isnan(column[index]) else float(column[index]) for key, column in values.items()}
        given["cumulative_rate"] = given.pop("rate")
        zones.append(
            Zone(name, outline, reference_magnitude=reference_magnitude or 0, region=regions[index] or None, **given)
        )
    notes = [*table.notes, *unused_attributes(table), *likely_parameters(table, _HINTS)]
    return zones, notes + attribute_warnings(table, values, PLAUSIBLE_ATTRIBUTES)


def _parameters(table: Table, reference_magnitude: float | None) -> dict[str, Floats]:
    values = checked_attributes(table, _RANGES, PLAUSIBLE_ATTRIBUTES)
    has = {name: np.isfinite(column) for name, column in values.items()}
    table.refuse(has["a"] & has["rate"], "rate", "zones_rate_and_a")
    for name in ("a", "rate"):
        table.refuse(has[name] & ~has["b"], name, "zones_rate_without_b")
    if reference_magnitude is None:
        table.refuse(has["rate"], "rate", "zones_rate_without_magnitude")
    return values
