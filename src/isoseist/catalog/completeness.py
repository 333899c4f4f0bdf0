"""From when, and above what magnitude, a catalogue misses nothing."""

import math
from dataclasses import dataclass

import numpy as np

from isoseist.catalog.events import EDGE_NOISE, Catalog
from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, require_within
from isoseist.core.notes import Note

BIN_WIDTH = 0.1
_FEWEST_TO_ESTIMATE = 50
_CLASS_WIDTH = 0.5
# A steady Poisson series gains this much log-likelihood from a step in its rate about once in a hundred.
_SIGNIFICANT_GAIN = 6.0
_MATERIAL_RISE = 1.5


@dataclass(frozen=True)
class Completeness:
    """Periods as (first year, magnitude), each lasting until the next and the last until `end_year`.

    A magnitude names a bin by its centre: with bins of 0.1, "4.8" counts events from 4.75. Years are instants:
    1973 is the start of that year.
    """

    periods: tuple[tuple[float, float], ...]
    end_year: float

    def __post_init__(self) -> None:
        periods = tuple(sorted((float(year), float(magnitude)) for year, magnitude in self.periods))
        object.__setattr__(self, "periods", periods)
        if not periods:
            raise InputError("the completeness table is empty", "Give at least one year and magnitude.")
        for year, magnitude in periods:
            require_within("a magnitude of completeness", magnitude, -3, 9.5)
            require_within("a year of completeness", year, -20_000, 3000)
        if len({year for year, _ in periods}) < len(periods):
            raise InputError("the completeness table gives a year twice", "Keep one magnitude for each year.")
        if not periods[-1][0] < self.end_year:
            raise InputError(
                f"a period starts in {periods[-1][0]:g}, and the catalogue ends in {self.end_year:.1f}",
                "Remove that period.",
            )

    @property
    def start_years(self) -> Floats:
        return floats([year for year, _ in self.periods])

    def edges(self, bin_width: float) -> Floats:
        """For each period, the lower edge of its first complete bin."""
        magnitudes = floats([magnitude for _, magnitude in self.periods])
        return (np.ceil(magnitudes / bin_width - EDGE_NOISE) - 0.5) * bin_width if bin_width else magnitudes

    def edge_at(self, years: Floats, bin_width: float) -> Floats:
        """The magnitude from which events of those years count; infinite outside all periods."""
        edges = np.concatenate([[np.inf], self.edges(bin_width)])
        period = np.searchsorted(self.start_years, years, side="right")
        return np.where(years <= self.end_year, edges[period], np.inf)

    def years_observed(self, magnitudes: Floats, bin_width: float) -> Floats:
        lengths = np.diff(self.start_years, append=self.end_year)
        return floats((magnitudes[:, None] + EDGE_NOISE >= self.edges(bin_width)) @ lengths)

    def counted(self, catalog: Catalog, bin_width: float = BIN_WIDTH) -> Floats:
        """How much of each event lies in the complete part: 0 or 1, or between for a coarsely rounded one."""
        return catalog.share_above(self.edge_at(catalog.years, bin_width))

    def __str__(self) -> str:
        return ", ".join(f"{year:.6g}: ≥ {magnitude:g}" for year, magnitude in self.periods)


def estimate_completeness(mainshocks: Catalog, end_year: float | None = None) -> Completeness:
    """A table for a declustered catalogue in one scale.

    The lowest magnitude is the larger of maximum curvature + 0.2 and the start of a stable b, in the later half of
    the events. Each half-unit class above it is complete since the last significant rise in its rate.
    """
    if len(mainshocks) < _FEWEST_TO_ESTIMATE:
        raise InputError(
            f"{len(mainshocks)} mainshocks are too few to estimate completeness from",
            "State the completeness table, or give a longer catalogue.",
        )
    years = mainshocks.years
    end = float(years.max()) if end_year is None else end_year
    magnitude = _lowest_complete(mainshocks.select(years >= np.median(years)))
    periods: list[tuple[float, float]] = []
    while (above := mainshocks.share_above(magnitude - BIN_WIDTH / 2) >= 0.5).sum() >= 8 or not periods:
        in_class = above & (mainshocks.share_above(magnitude - BIN_WIDTH / 2 + _CLASS_WIDTH) < 0.5)
        start = float(years.min())
        while (rise := _rise_in_rate(years[in_class if in_class.sum() >= 20 else above], start, end)) is not None:
            start = rise
        if not periods or start < periods[-1][0]:
            periods.append((math.floor(start * 100) / 100, magnitude))
        magnitude = round(magnitude + _CLASS_WIDTH, 1)
    return Completeness(tuple(periods), end)


def _lowest_complete(recent: Catalog) -> float:
    centres = np.round(np.arange(round(recent.magnitude.min(), 1), recent.magnitude.max() + 0.15, BIN_WIDTH), 1)
    above = floats([recent.share_above(centre - BIN_WIDTH / 2).sum() for centre in centres])
    first = min(int(np.argmax(-np.diff(above, append=0))) + 2, len(centres) - 1)
    # The binned likelihood estimate of b from each magnitude up; the sums are the events' excess in bins.
    excess = np.cumsum(above[::-1])[::-1] - above
    usable = int((np.minimum(above, excess) >= _FEWEST_TO_ESTIMATE).sum())
    b = np.log10(1 + above[:usable] / excess[:usable]) / BIN_WIDTH
    stable = (i for i in range(first, usable - 4) if abs(b[i : i + 5].mean() - b[i]) <= b[i] / math.sqrt(above[i]))
    return float(centres[next(stable, max(first, usable - 5))])


def _rise_in_rate(years: Floats, start: float, end: float) -> float | None:
    """The likeliest time of a step up in the rate of events between `start` and `end`, if there is a clear one."""
    times = np.sort(years[(years >= start) & (years <= end)])
    before = np.arange(len(times), dtype=np.float64)
    after = len(times) - before
    inside = (times > start) & (times < end) & (after >= 5)
    if not inside.any():
        return None
    times, before, after, total = times[inside], before[inside], after[inside], len(times)
    early, late = before / (times - start), after / (end - times)
    gain = before * np.log(np.maximum(early, 1e-300)) + after * np.log(late) - total * math.log(total / (end - start))
    gain[late < _MATERIAL_RISE * early] = 0
    return float(times[gain.argmax()]) if gain.max() > _SIGNIFICANT_GAIN else None


def check_completeness(table: Completeness, mainshocks: Catalog) -> tuple[Completeness, list[Note]]:
    """Hold a stated table against the events: years that were not observed would dilute every rate."""
    notes = []
    first, last = float(mainshocks.years.min()), float(mainshocks.years.max())
    lowest = int(np.argmin(table.edges(BIN_WIDTH)))

    def expected_in(gap_years: float, edge: float) -> float:
        return float(mainshocks.share_above(edge).sum()) * gap_years / max(last - first, 1e-3)

    gaps = np.minimum(np.append(table.start_years[1:], table.end_year), first) - table.start_years
    if sum(map(expected_in, np.maximum(gaps, 0), table.edges(BIN_WIDTH))) > 5 or (first - table.start_years[0]) > max(
        last - first, 10
    ):
        notes.append(
            Note.warning(
                "completeness_before_catalogue",
                "The completeness table starts in {stated:g}, but the catalogue only in {first:.1f}; "
                "the years before that were not counted as observed.",
                stated=table.periods[0][0],
                first=first,
            )
        )
        current = max(int(np.searchsorted(table.start_years, first, side="right")) - 1, 0)
        start = (math.floor(first * 100) / 100, table.periods[current][1])
        table = Completeness((start, *table.periods[current + 1 :]), table.end_year)
        lowest = int(np.argmin(table.edges(BIN_WIDTH)))
    if expected_in(table.end_year - last, table.edges(BIN_WIDTH)[lowest]) > 10 and table.end_year - last > 1:
        raise InputError(
            f"end_year is {table.end_year:g}, but the last event is of {last:.1f}",
            "Years without a record would lower every rate. Correct end_year, or leave it out.",
        )
    return table, notes + _doubts(table, mainshocks)


def gap_notes(table: Completeness, mainshocks: Catalog) -> list[Note]:
    """Silences too long to be chance: years missing from the file, or a mistyped last date."""
    notes = []
    years = mainshocks.years[table.counted(mainshocks) >= 0.5]
    for start, end in zip(table.start_years, [*table.start_years[1:], table.end_year], strict=True):
        times = np.concatenate([[start], np.sort(years[(years >= start) & (years < end)]), [end]])
        longest = int(np.diff(times).argmax())
        gap = times[longest + 1] - times[longest]
        if gap > max(0.05 * (end - start), 1) and (len(times) - 2) * gap / (end - start) > math.log(len(times)) + 7:
            notes.append(
                Note.warning(
                    "catalogue_gap",
                    "There is no complete event from {start:.1f} to {end:.1f}, too long to be chance. If records are "
                    "missing there, the hazard is too low: give those years a higher magnitude of completeness.",
                    start=float(times[longest]),
                    end=float(times[longest + 1]),
                )
            )
    return notes


def _doubts(table: Completeness, mainshocks: Catalog) -> list[Note]:
    notes = []
    counted = table.counted(mainshocks) >= 0.5
    for (start_year, magnitude), end in zip(table.periods, [*table.start_years[1:], table.end_year], strict=True):
        if (rise := _rise_in_rate(mainshocks.years[counted], start_year, end)) is not None:
            notes.append(
                Note.warning(
                    "completeness_doubtful",
                    "The rate of magnitudes from {magnitude:g} rises markedly in {rise:.0f}, although they are stated "
                    "to be complete since {start:g}. If they are not, the hazard is too low.",
                    magnitude=magnitude,
                    rise=math.floor(rise),
                    start=start_year,
                )
            )
    return notes
