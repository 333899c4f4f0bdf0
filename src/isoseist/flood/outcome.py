"""The flood of one failure."""

from collections.abc import Sequence
from dataclasses import dataclass

from isoseist.core.arrays import Floats, floats
from isoseist.flood.breach import Breach, Failure
from isoseist.flood.envelope import Envelope
from isoseist.flood.places import Reached
from isoseist.flood.routing import Frame
from isoseist.flood.sections import CrossSection


@dataclass(frozen=True, kw_only=True)
class Balance:
    """The water balance at the end of a run. Each part is measured independently.

    Attributes
    ----------
    initial_m3 : float
        The reservoir's volume at the start, in m³.
    in_reservoir_m3, below_dam_m3, left_terrain_m3 : float
        The volumes that are still in the reservoir, are below the dam, and have left the terrain, in m³.
    in_hollows_m3 : float
        The part of the water below the dam that is trapped in depressions, in m³.
    """

    initial_m3: float
    in_reservoir_m3: float
    below_dam_m3: float
    left_terrain_m3: float
    in_hollows_m3: float

    @property
    def error(self) -> float:
        """The error of the balance, as a share of the initial volume."""
        return (self.in_reservoir_m3 + self.below_dam_m3 + self.left_terrain_m3) / self.initial_m3 - 1


@dataclass(frozen=True, eq=False, kw_only=True)
class Outcome:
    """The flood of one failure scenario.

    Attributes
    ----------
    key : str
        The prefix of its output files: the failure's kind, numbered if that kind repeats.
    failure : Failure
        The scenario as it was given.
    breach : Breach or None
        The breach that was used; None for an instant failure.
    envelope : Envelope
        The rasters of maximum depth, maximum speed and arrival time.
    area_km2 : float
        The flooded area in km².
    places : sequence of Reached
        The result at each place: the reached ones by arrival time, and then the dry ones by distance from the flood.
    sections : sequence of CrossSection
        The cross-sections, from the dam downstream.
    balance : Balance
        The water balance at the end.
    times_s : ndarray
        The times of the readings, in s.
    in_reservoir_m3, left_terrain_m3 : ndarray
        The volume in the reservoir, and the volume that has left the terrain, at each of those times, in m³.
    discharges_m3_s : ndarray
        The mean outflow from the reservoir between consecutive times, in m³/s.
    frames : sequence of Frame
        Snapshots of the depth at even intervals.
    is_settled : bool
        Whether the flood had stopped spreading when the run ended.
    steps : int
        The number of time steps.
    """

    key: str
    failure: Failure
    breach: Breach | None
    envelope: Envelope
    area_km2: float
    places: Sequence[Reached]
    sections: Sequence[CrossSection]
    balance: Balance
    times_s: Floats
    in_reservoir_m3: Floats
    left_terrain_m3: Floats
    discharges_m3_s: Floats
    frames: Sequence[Frame]
    is_settled: bool
    steps: int

    @property
    def name(self) -> str:
        """The failure's name, or its key if it has none."""
        return self.failure.name or self.key

    @property
    def middles_min(self) -> Floats:
        """The midpoints of `times_s` in minutes, to which the discharges belong."""
        return floats((self.times_s[1:] + self.times_s[:-1]) / 120)
