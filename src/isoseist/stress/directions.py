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

MOST_RECORDS = 150_000  # the World Stress Map of 2025 has 100,842
# The World Stress Map's limit of each quality's error. Its E and X are of no use.
ERRORS_DEG = {"A": 15.0, "B": 20.0, "C": 25.0, "D": 40.0}
_USELESS, _UNSTATED = ("E", "X"), "C"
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
    """Axes from true north. `left_out` is the reason why a record is not used, and empty if it is."""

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
        return np.asarray(self.left_out == "")

    @property
    def weights(self) -> Floats:
        """1 for quality C."""
        return floats((ERRORS_DEG[_UNSTATED] / self.error_deg) ** 2)

    def without(self, marked: Mask, reason: str) -> "Directions":
        return replace(self, left_out=np.where(marked & self.used, reason, self.left_out))

    def take(self, marked: Mask) -> "Directions":
        return Directions(*(getattr(self, one.name)[marked] for one in fields(self)))


def read_directions(path: Path, qualities: str = "ABC", **options: Any) -> tuple[Directions, list[Note]]:
    """A record's error is that of its quality; without one, its own; without either, that of quality C."""
    table = read_table(path, FIELDS, required=("lon", "lat", "azimuth_deg"), **options)
    with located(path):
        if len(table) > MOST_RECORDS:
            raise InputError(f"it has {len(table)} rows", f"Give up to {MOST_RECORDS} records.")
        lon, lat, notes = read_coordinates(table)
    azimuths = table.numbers("azimuth_deg", parse_degrees)
    azimuths[np.isin(azimuths, (999, -999, 9999, -9999))] = np.nan
    table.refuse(np.abs(azimuths) > 360, "azimuth_deg", "is no azimuth", "Give degrees clockwise from north.")
    quality = _qualities(table)
    errors = floats([ERRORS_DEG.get(one, np.nan) for one in quality])
    own = table.numbers("error_deg", parse_degrees) if (quality == "").any() else errors
    # No direction is known better than quality A allows, and one such record must not outweigh all others.
    errors = np.where((quality == "") & (own > 0) & (own <= 90), np.maximum(own, ERRORS_DEG["A"]), errors)
    unstated = np.isnan(errors) & (quality == "")
    if unstated.any():
        notes.append(assumption("stress_quality_unstated", file=table.name, count=int(unstated.sum())))
    regimes = texts(_regime(cell) for cell in table.text("regime"))
    if (is_unknown := ~np.isin(regimes, ["", "U", *ANGLES_DEG])).any():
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
        np.where(unstated, ERRORS_DEG[_UNSTATED], errors),
        regimes,
        texts([""] * len(table)),
    )
    records = records.without(np.isnan(azimuths), "no_azimuth").without(np.isnan(lon + lat), "no_position")
    is_wanted = np.isin(np.where(unstated, _UNSTATED, quality), ["", *qualities])
    records = records.without(~is_wanted, "quality")
    first: dict[str, int] = {}
    # Records of two names may well agree: nearby wells, or the mechanisms of a swarm.
    rows = zip(table.text("name"), *(v.tolist() for v in (lon, lat, records.depth_km, azimuths, quality)), strict=True)
    is_repeat = records.used & np.array([first.setdefault(str(row), n) != n for n, row in enumerate(rows)], dtype=bool)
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
    if (code := text.translate(str.maketrans("Т", "T"))) in ANGLES_DEG:
        return code
    for pattern, code in _REGIME_WORDS.items():
        if re.fullmatch(pattern, text.lower()):
            return code
    # A lone S or D may be a sense of strike slip, or something else.
    rake, _ = rake_and_dip(text) if text not in ("S", "D", "E") else (None, None)
    if rake is None:
        return text
    return {90: "TF", 45: "TS", 135: "TS", -90: "NF", -45: "NS", -135: "NS"}.get(int(rake), "SS")


def _qualities(table: Table) -> Texts:
    """Cyrillic letters that look or sound alike are taken too. Release 2025 has Xmi, Xne and Xru."""
    letters = ("" if is_blank(cell) else tidy(cell).upper() for cell in table.text("quality"))
    latin = (one.translate(str.maketrans("АВСДЕХ", "ABCDEX")) for one in letters)
    quality = texts("X" if one.startswith("X") else one for one in latin)
    table.refuse(
        ~np.isin(quality, ["", *ERRORS_DEG, *_USELESS]),
        "quality",
        "is no quality",
        "Give A, B, C, D or E, or empty it.",
    )
    return quality
