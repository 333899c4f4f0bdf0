"""Observed directions of the greatest horizontal stress, as the World Stress Map lists them."""

import re
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from isoseist.core.arrays import Floats, Mask, Texts, floats, texts
from isoseist.core.errors import InputError, located
from isoseist.core.notes import Note, assumption, warning
from isoseist.files.gis.fault_notation import rake_and_dip
from isoseist.files.tables.cells import is_blank, tidy
from isoseist.files.tables.coordinates import read_coordinates
from isoseist.files.tables.headers import LAT, LON, Field
from isoseist.files.tables.origins import DEPTH, read_depths
from isoseist.files.tables.read import Table, read_table
from isoseist.stress.regimes import ANGLES_DEG
from isoseist.stress.units import parse_degrees

MAX_RECORDS = 150_000  # the World Stress Map of 2025 has 100,842
# The maximum error of each quality class of the World Stress Map. Its classes E and X cannot be used.
ERRORS_DEG = {"A": 15.0, "B": 20.0, "C": 25.0, "D": 40.0}
_UNUSABLE_QUALITIES, _DEFAULT_QUALITY = ("E", "X"), "C"
_REGIME_WORDS = {
    r"rf|compression(al)?|compressive|(горизонтальное )?сжатие": "TF",
    r"transpression(al)?|транспрессия": "TS",
    r"transtension(al)?|транстенсия": "NS",
    r"(ex)?tension(al)?|(горизонтальное )?растяжение": "NF",
    r"u|unknown|undefined|неизвест\w*|не ?определ\w*": "U",
}
FIELDS = (
    Field(
        "azimuth_deg",
        "shmax azimuth, shmax deg, azi, azimuth, shmax, sh max, az, азимут, азимут сжатия, азимут оси сжатия, azimut",
        unless=r"растяж|tension|sh ?min",
    ),
    Field("quality", "quality, qual, качество, класс качества, sifat"),
    Field("error_deg", "error deg, error, sd, погрешность"),
    Field(
        "regime",
        "regime, stress regime, tectonic regime, faulting regime, faulting type, faulting style, fault type, "
        "slip type, режим, режим напряжений, тип подвижки, тип механизма, кинематика, rejim",
    ),
    Field("name", "id, name, название, номер"),
    DEPTH,
    LON,
    LAT,
)


@dataclass(frozen=True, eq=False)
class Directions:
    """Observed directions of SHmax, with one element for each record.

    Attributes
    ----------
    names : ndarray of str
        The record's name, or the number of its row.
    lon, lat : ndarray
        Its position, in degrees.
    depth_km : ndarray
        Its depth in km; NaN if that is unknown.
    azimuth_deg : ndarray
        The azimuth of SHmax from true north, from 0 to 180°.
    quality : ndarray of str
        The World Stress Map's quality class, or empty.
    error_deg : ndarray
        The error of the azimuth, in degrees.
    regime : ndarray of str
        The faulting regime (TF, TS, SS, NS, NF or U), or empty.
    left_out : ndarray of str
        The reason why the record is not used; empty if it is used.
    """

    names: Texts
    lon: Floats
    lat: Floats
    depth_km: Floats
    azimuth_deg: Floats
    quality: Texts
    error_deg: Floats
    regime: Texts
    left_out: Texts

    @property
    def used(self) -> Mask:
        """Whether each record is used."""
        return np.asarray(self.left_out == "")

    @property
    def weights(self) -> Floats:
        """The inverse-variance weight of each record, which is 1 for quality C."""
        return floats((ERRORS_DEG[_DEFAULT_QUALITY] / self.error_deg) ** 2)

    def without(self, marked: Mask, reason: str) -> "Directions":
        """A copy in which the marked records that were still used are left out for a reason."""
        return replace(self, left_out=np.where(marked & self.used, reason, self.left_out))

    def take(self, marked: Mask) -> "Directions":
        """Select the marked records."""
        return Directions(*(getattr(self, column.name)[marked] for column in fields(self)))


def read_directions(path: Path, qualities: str = "ABC", **options: Any) -> tuple[Directions, list[Note]]:
    """Read records of SHmax. A record's error is that of its quality, or else its own, or else that of quality C."""
    table = read_table(path, FIELDS, required=("lon", "lat", "azimuth_deg"), **options)
    with located(path):
        if len(table) > MAX_RECORDS:
            raise InputError.from_code("stress_too_many_rows", count=len(table), limit=MAX_RECORDS)
        lon, lat, notes = read_coordinates(table)
    azimuths = table.numbers("azimuth_deg", parse_degrees)
    azimuths[np.isin(azimuths, (999, -999, 9999, -9999))] = np.nan
    table.refuse(np.abs(azimuths) > 360, "azimuth_deg", "stress_azimuth_invalid")
    quality = _qualities(table)
    errors = floats([ERRORS_DEG.get(letter, np.nan) for letter in quality])
    stated_errors = table.numbers("error_deg", parse_degrees) if (quality == "").any() else errors
    # No direction is known better than quality A allows, and one such record must not outweigh all others.
    errors = np.where(
        (quality == "") & (stated_errors > 0) & (stated_errors <= 90),
        np.maximum(stated_errors, ERRORS_DEG["A"]),
        errors,
    )
    unstated = np.isnan(errors) & (quality == "")
    if unstated.any():
        notes.append(assumption("stress_quality_unstated", file=table.name, count=int(unstated.sum())))
    regimes = texts(_regime(cell) for cell in table.text("regime"))
    is_unknown = ~np.isin(regimes, ["", "U", *ANGLES_DEG])
    if is_unknown.any():
        notes.append(
            warning("stress_regimes_unknown", example=str(regimes[is_unknown][0]), **table.listing(is_unknown))
        )
    records = Directions(
        texts(name or str(row) for name, row in zip(table.text("name"), table.rows, strict=True)),
        lon,
        lat,
        read_depths(table),
        azimuths % 180,
        quality,
        np.where(unstated, ERRORS_DEG[_DEFAULT_QUALITY], errors),
        regimes,
        texts([""] * len(table)),
    )
    records = records.without(np.isnan(azimuths), "no_azimuth").without(np.isnan(lon + lat), "no_position")
    is_wanted = np.isin(np.where(unstated, _DEFAULT_QUALITY, quality), ["", *qualities])
    records = records.without(~is_wanted, "quality")
    first_rows: dict[str, int] = {}
    # Records with different names may agree without being repeats, such as nearby wells, or the mechanisms of a swarm.
    rows = zip(
        table.text("name"),
        *(column.tolist() for column in (lon, lat, records.depth_km, azimuths, quality)),
        strict=True,
    )
    is_repeat = records.used & np.array(
        [first_rows.setdefault(str(row), n) != n for n, row in enumerate(rows)], dtype=bool
    )
    if is_repeat.any():
        notes.append(warning("stress_records_repeated", **table.listing(is_repeat)))
    return records.without(is_repeat, "repeat"), [*table.notes, *notes]


def _regime(cell: str) -> str:
    """The World Stress Map's code for a code or a sense of slip; what is not understood stays as it is written.

    >>> [_regime(cell) for cell in ("tf", "Reverse", "сбросо-сдвиг", "strike-slip", "сжатие", "unknown", "")]
    ['TF', 'TF', 'NS', 'SS', 'TF', 'U', '']
    """
    text = tidy(cell).upper()
    if is_blank(cell):
        return ""
    code = text.translate(str.maketrans("Т", "T"))
    if code in ANGLES_DEG:
        return code
    for pattern, code in _REGIME_WORDS.items():
        if re.fullmatch(pattern, text.lower()):
            return code
    # A lone S or D may be a sense of strike slip, or something else.
    if text in ("S", "D", "E"):
        return text
    rake, _ = rake_and_dip(text)
    if rake is None:
        return text
    return {90: "TF", 45: "TS", 135: "TS", -90: "NF", -45: "NS", -135: "NS"}.get(int(rake), "SS")


def _qualities(table: Table) -> Texts:
    """Read the quality classes. Similar Cyrillic letters are accepted, and so are Xmi, Xne and Xru of release 2025."""
    letters = ("" if is_blank(cell) else tidy(cell).upper() for cell in table.text("quality"))
    latin = (letter.translate(str.maketrans("АВСДЕХ", "ABCDEX")) for letter in letters)
    quality = texts("X" if letter.startswith("X") else letter for letter in latin)
    table.refuse(~np.isin(quality, ["", *ERRORS_DEG, *_UNUSABLE_QUALITIES]), "quality", "stress_quality_invalid")
    return quality
