"""Each surveyed earthquake's own parameters: fitted, given, or kept from an earlier calibration."""

import math
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from isoseist.attenuation.fitting.one_event import own_law
from isoseist.attenuation.observed.data import Events
from isoseist.attenuation.observed.sample import Sample
from isoseist.core.errors import InputError
from isoseist.core.magnitude import Route, Scale


@dataclass(frozen=True, kw_only=True)
class EventParameters:
    """I = b M − ν lg R + c for one earthquake, with M as Ms; NaN is unknown.

    The last three sum up its points, so that a later update can still find a zone's σ.
    """

    event: str
    zone: str = ""
    lon: float
    lat: float
    ms: float
    depth_km: float
    points: int = 0
    b: float
    nu: float
    nu_error: float = math.nan
    c: float
    azimuth_deg: float
    major_over_minor: float
    sigma_within: float = math.nan
    mean_lg_r: float = math.nan
    std_lg_r: float = math.nan

    def under(self, b: float) -> Self:
        """The same line with another b."""
        if b == self.b or math.isnan(self.c):
            return replace(self, b=b)
        if math.isnan(self.ms):
            raise InputError(
                f"'{self.event}' has b = {self.b:g} and no magnitude, and its zone has b = {b:g}",
                f"Give its magnitude, or --b {self.b:g}.",
            )
        return replace(self, b=b, c=self.c + (self.b - b) * self.ms)

    def squared_error(self, nu: float, c: float) -> float:
        """The mean over its points, under a zone's line."""
        offset = self.c - c - (self.nu - nu) * self.mean_lg_r
        return self.sigma_within**2 + offset**2 + ((self.nu - nu) * self.std_lg_r) ** 2


def event_parameters(events: Events, sample: Sample | None, b: float, route: Route) -> list[EventParameters]:
    """What the file gives comes before what the points give. Earthquakes with neither have NaN throughout."""
    found = []
    for number, name in enumerate(events.ids):
        given: dict[str, Any] = {
            key: float(getattr(events, key)[number])
            for key in ("lon", "lat", "depth_km", "b", "nu", "c", "azimuth_deg", "major_over_minor")
        }
        ms = float(route.convert(events.magnitude[number], events.scales[number] or Scale.MS, Scale.MS))
        given["b"] = b if math.isnan(given["b"]) else given["b"]
        if math.isnan(given["nu"] + given["c"]):
            given["nu"] = given["c"] = math.nan
        if sample and (own := sample.event == number).any():
            given["points"] = int(own.sum())
            if law := own_law(sample, own):
                lg_r = np.log10(sample.hypocentral_km[own])
                if math.isnan(given["nu"]) and law.nu > 0:
                    given |= {"nu": law.nu, "nu_error": law.nu_error, "c": law.level - given["b"] * ms}
                    given |= {"sigma_within": law.sigma, "mean_lg_r": float(lg_r.mean()), "std_lg_r": float(lg_r.std())}
                for key in ("azimuth_deg", "major_over_minor"):
                    given[key] = getattr(law, key) if math.isnan(given[key]) else given[key]
        found.append(EventParameters(event=name, ms=ms, **given))
    return found
