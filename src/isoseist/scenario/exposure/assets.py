"""People and buildings at points, by class of vulnerability."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from isoseist.core.arrays import Floats, Ints, Mask, floats
from isoseist.core.geodesy import from_cartesian, to_cartesian_km
from isoseist.core.notes import Note
from isoseist.scenario.loss.model import PERIODS, LossModel


@dataclass(frozen=True, eq=False)
class Places:
    """The places by which results are listed.

    Attributes
    ----------
    names : sequence of str
        Their names; empty for a place without one.
    kinds : sequence of str
        Each is a "settlement", the "countryside" or the "area" around one, or a "site".
    countries : sequence of str
        Their two-letter country codes.
    local_names : mapping
        Their names in other languages, by the language's code.
    """

    names: Sequence[str]
    kinds: Sequence[str]
    countries: Sequence[str]
    local_names: Mapping[str, Sequence[str]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.names)

    def names_in(self, language: str) -> Sequence[str]:
        """The places' names in a language; empty where there is none."""
        return self.local_names.get(language) or [""] * len(self)

    @property
    def russian_names(self) -> Sequence[str]:
        """The places' Russian names; empty where there is none."""
        return self.names_in("ru")


@dataclass(frozen=True, eq=False, kw_only=True)
class Exposure:
    """People and buildings at points, which are called assets.

    Attributes
    ----------
    lon, lat : ndarray
        The position of each asset, in degrees.
    people, buildings : ndarray
        The residents and the buildings, as `[asset, class]`.
    occupants : ndarray or None
        The people indoors, as `[period, asset, class]`. If it is None, the loss model's shares of the residents are
        used.
    place : ndarray of int
        The index of each asset's place.
    places : Places
        The places by which results are listed.
    is_blank : ndarray of bool or bool
        Whether each asset is listed without a count, so that its losses are not estimated.
    is_built_in : bool
        Whether these are the packaged settlements.
    notes : tuple of Note
        The assumptions and warnings of its reader.
    inputs : mapping of Path to str
        The checksum of each file that was read.
    """

    lon: Floats
    lat: Floats
    people: Floats
    buildings: Floats
    occupants: Floats | None = None
    place: Ints
    places: Places
    is_blank: Mask | bool = False
    is_built_in: bool = False
    notes: tuple[Note, ...] = ()
    inputs: Mapping[Path, str] = field(default_factory=dict)

    def around(self, lon: float, lat: float, reach_km: float, year: float | None) -> "Exposure":
        """Give the whole table, which does not depend on the place or the year of the earthquake."""
        return self

    def occupants_in(self, period: str, model: LossModel) -> Floats:
        if self.occupants is None:
            return self.people * model.settings[f"indoors_{period}"]
        return floats(self.occupants[PERIODS.index(period)])

    def by_place(self, values: Floats) -> Floats:
        return floats(np.bincount(self.place, values, len(self.places)))

    def blank_places(self) -> Mask:
        return np.asarray(self.by_place(np.ones(len(self.lon)) - self.is_blank) == 0)

    def mean_by_place(self, values: Floats) -> Floats:
        """Weighted by people, or else by buildings."""
        weight = self.people.sum(axis=1) + 1e-6 * self.buildings.sum(axis=1) + 1e-12
        return self.by_place(weight * values) / self.by_place(weight)

    def centres(self) -> tuple[Floats, Floats]:
        return from_cartesian(
            np.column_stack([self.mean_by_place(axis) for axis in to_cartesian_km(self.lon, self.lat).T])
        )


class ExposureSource(Protocol):
    """Anything that can give the `Exposure` around an epicentre: a table, a raster or the built-in settlements."""

    def around(self, lon: float, lat: float, reach_km: float, year: float | None) -> Exposure:
        """Give at least the assets within reach of an epicentre, as of `year` if the source models growth."""


@dataclass(frozen=True, eq=False)
class Joined:
    """Several sources, added up. Places of one name, kind and position are one."""

    parts: Sequence[ExposureSource]
    model: LossModel

    def around(self, lon: float, lat: float, reach_km: float, year: float | None) -> Exposure:
        parts = [part.around(lon, lat, reach_km, year) for part in self.parts]
        languages = sorted({language for part in parts for language in part.places.local_names})
        numbers: dict[tuple[Any, ...], int] = {}
        place = []
        for part in parts:
            places, (lons, lats) = part.places, part.centres()
            if any(places.names):
                lons, lats = lons.round(1), lats.round(1)
            texts = [places.names, places.kinds, places.countries, *map(places.names_in, languages)]
            keys = zip(*texts, lons.tolist(), lats.tolist(), strict=True)
            place.append(np.array([numbers.setdefault(key, len(numbers)) for key in keys], dtype=np.int64)[part.place])
        names, kinds, countries, *local_names = ([str(key[n]) for key in numbers] for n in range(3 + len(languages)))
        occupants = None
        if any(part.occupants is not None for part in parts):
            occupants = floats(
                [np.concatenate([part.occupants_in(period, self.model) for part in parts]) for period in PERIODS]
            )
        return Exposure(
            **{
                name: np.concatenate([getattr(part, name) for part in parts])
                for name in ("lon", "lat", "people", "buildings")
            },
            is_blank=np.concatenate([np.broadcast_to(part.is_blank, len(part.lon)) for part in parts]),
            is_built_in=False,
            occupants=occupants,
            place=np.concatenate(place),
            places=Places(names, kinds, countries, dict(zip(languages, local_names, strict=True))),
            notes=tuple(note for part in parts for note in part.notes),
            inputs={path: digest for part in parts for path, digest in part.inputs.items()},
        )
