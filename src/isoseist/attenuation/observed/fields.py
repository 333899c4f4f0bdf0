"""The columns of tables of intensities and of their earthquakes."""

from isoseist.attenuation.calibration.zones import AZIMUTH, NU, RATIO, C
from isoseist.core.intensity import ROMAN
from isoseist.files.tables.dates import TIME_FIELDS
from isoseist.files.tables.headers import LAT, LON, Field
from isoseist.files.tables.origins import DEPTH, MAGNITUDE_FIELDS
from isoseist.files.tables.read import Table


def _coordinate_field(name: str, axis: Field, before: str, after: str, extra_headers: str) -> Field:
    """An axis under headers that say whose coordinate it is, such as "site lon" or "долгота пункта"."""
    words = [word.strip() for word in axis.headers.split(",") if " " not in word.strip() and word.strip() != "x"]
    owners = [owner.strip() for owner in f"{before}, {after}".split(",")]
    return Field(
        name, ", ".join([extra_headers, *(f"{owner} {word}, {word} {owner}" for owner in owners for word in words)])
    )


def _length_field(name: str, headers: str) -> Field:
    """A field of lengths. Its headers are listed with "m" too, because only "km" is dropped from any header."""
    return Field(name, ", ".join(header + unit for unit in ("", " m") for header in headers.split(", ")))


def has_intensities(table: Table) -> bool:
    return "intensity" in table or "intensity_number" in table


_EVENT = "event, eq, ev, epi, epicentre, epicenter, hypocentre, hypocenter, hypo, source", "эпицентра, эпицентр, очага"
_SITE = "site, ip, obs, station, sta, point", "пункта, пункт, нп"

IDENTITY = (
    Field(
        "event_id",
        "event id, evid, eq id, earthquake id, id event, event no, event number, yyyymmddhh, код землетрясения, "
        "номер землетрясения, no землетрясения, id землетрясения, код события, номер события, no события",
    ),
    Field("event", "event, event name, eq name, earthquake, землетрясение, название землетрясения, событие, zilzila"),
    *(Field(time.name, f"{time.headers}, eq {time.name}") for time in TIME_FIELDS[:2]),
    *(Field(part.name, f"{part.headers}, mm" if part.name == "month" else part.headers) for part in TIME_FIELDS[2:5]),
)
EVENT_FIELDS = (
    *IDENTITY,
    _coordinate_field("event_lon", LON, *_EVENT, "evlo, lon0, λ0"),
    _coordinate_field("event_lat", LAT, *_EVENT, "evla, lat0, φ0"),
    LON,
    LAT,
    Field(DEPTH.name, f"{DEPTH.headers}, hypocenter depth, hypocentre depth, event depth, eq depth, evdp"),
    *MAGNITUDE_FIELDS,
    Field("magnitudes", "magnitudes, магнитуды"),
    Field("epicentral_intensity", "epicentral intensity, i0, io, интенсивность в эпицентре, балл в эпицентре"),
    Field("complete_intensity", "complete intensity, ic"),
    Field("complete_km", "complete km, dc"),
    Field("b", "b"),
    NU,
    C,
    AZIMUTH,
    RATIO,
)
POINT_FIELDS = (
    Field(
        "intensity",
        "intensity, интенсивность, балл, баллы, балльность, бальность, ball, intensivlik, iobs, i obs, msk, msk 64, "
        "intensity msk, intensity msk 64, i msk, i msk 64, интенсивность баллы, интенсивность msk 64, i баллы, i балл, "
        "mmi, ip mmi, ems, ems 98, ems main, cdi, int, i",
        unless=r"jma|shindo|rossi|япон",  # scales of seven and of ten degrees
    ),
    Field("intensity_number", "intensity number, interp mmi"),
    Field("sigma", "intensity sigma, intensity stddev, sigma, σ"),
    Field("flag", "intensity flag"),
    _coordinate_field("site_lon", LON, *_SITE, "oblo, stlo"),
    _coordinate_field("site_lat", LAT, *_SITE, "obla, stla"),
    Field(
        "name",
        "пункт, населенный пункт, place, locality, location, settlement, town, city, site, name, название, город, nomi",
    ),
    _length_field(
        "distance_km",
        "epicentral, epicentral distance, repi, эпицентральное расстояние, δ, delta, radius, mean radius, радиус, "
        "средний радиус, δc, distance, dist, расстояние, masofa, расстояние эпицентральное, "
        "расстояние до эпицентра, расстояние от эпицентра",
    ),
    _length_field(
        "hypocentral_km",
        "hypocentral, hypocentral distance, rhyp, rhypo, гипоцентральное расстояние, расстояние гипоцентральное",
    ),
    _length_field("semi_major_km", "semi major, semi major axis, большая полуось, δa"),
    _length_field("semi_minor_km", "semi minor, semi minor axis, малая полуось, δb"),
)
RADIUS_FIELDS = {
    degree: _length_field(
        f"radius_{degree}",
        ", ".join(f"{word} {n}" for word in ("r", "δ", "radius", "радиус") for n in (degree, ROMAN[degree])),
    )
    for degree in range(12, 1, -1)
}
SOURCE_FIELDS = (*(field.name for field in MAGNITUDE_FIELDS), "magnitudes", "nu")
