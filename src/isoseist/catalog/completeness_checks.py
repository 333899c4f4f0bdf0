"""Checking a completeness table against the events."""

import math

import numpy as np

from isoseist.catalog.completeness import BIN_WIDTH, Completeness
from isoseist.catalog.events import Catalog
from isoseist.catalog.rate_steps import step_in_rate
from isoseist.core.errors import InputError
from isoseist.core.notes import Note, warning

# A period is suspect if it has less than this share of the expected events, and falls short by so many standard errors.
_MIN_SHARE, _STANDARD_ERRORS = 0.6, 3.5
# The smallest of unrounded magnitudes lies a little above the magnitude at which they were cut.
_EDGE_TOLERANCE = 0.01


def check_completeness(
    table: Completeness, mainshocks: Catalog, bin_width: float = BIN_WIDTH
) -> tuple[Completeness, list[Note]]:
    """Trim a table to what the catalogue covers, because years that were not observed would dilute every rate."""
    table, notes = _raise_to_smallest_magnitude(table, mainshocks, bin_width)
    first, last = float(mainshocks.years.min()), float(mainshocks.years.max())

    def expected_in(gap_years: float, edge: float) -> float:
        return float(mainshocks.share_above(edge).sum()) * gap_years / max(last - first, 1e-3)

    gaps = np.minimum(np.append(table.start_years[1:], table.end_year), first) - table.start_years
    expected_before_first = sum(map(expected_in, np.maximum(gaps, 0), table.edges(BIN_WIDTH)))
    if expected_before_first > 5 or first - table.start_years[0] > max(last - first, 10):
        notes.append(warning("completeness_before_catalogue", stated=table.periods[0][0], first=first))
        current = max(int(np.searchsorted(table.start_years, first, side="right")) - 1, 0)
        start = (math.floor(first * 100) / 100, table.periods[current][1])
        table = Completeness((start, *table.periods[current + 1 :]), table.end_year)
    if expected_in(table.end_year - last, table.edges(BIN_WIDTH).min()) > 10 and table.end_year - last > 1:
        raise InputError.from_code("catalog_ends_before_end_year", end_year=table.end_year, last=last)
    return table, notes + _rise_notes(table, mainshocks)


def _raise_to_smallest_magnitude(
    table: Completeness, mainshocks: Catalog, bin_width: float
) -> tuple[Completeness, list[Note]]:
    """Exclude the bins below the catalogue's cut-off, which would count as observed and lower b."""
    edge = float((mainshocks.magnitude - mainshocks.magnitude_step / 2).min())
    if bin_width:
        # The centre of the first bin that the catalogue fills.
        smallest = round(math.ceil(round((edge - _EDGE_TOLERANCE) / bin_width + 0.5, 6)) * bin_width, 6)
    else:
        smallest = math.floor(round(edge * 1000, 6)) / 1000
    # With b = 1, so many events would lie between the stated magnitude and the smallest.
    missing = table.counted(mainshocks, bin_width).sum() * (10 ** (edge - table.edges(bin_width).min()) - 1)
    if missing < 8 or smallest <= min(magnitude for _, magnitude in table.periods):
        return table, []
    note = warning("completeness_below_catalogue", least=float(mainshocks.magnitude.min()), smallest=smallest)
    return Completeness(tuple((year, max(stated, smallest)) for year, stated in table.periods), table.end_year), [note]


def gap_notes(table: Completeness, mainshocks: Catalog) -> list[Note]:
    """Warn of gaps that are too long to be chance, as from years missing in the file or a mistyped last date."""
    notes = []
    years = mainshocks.years[table.counted(mainshocks) >= 0.5]
    for start, end in zip(table.start_years, [*table.start_years[1:], table.end_year], strict=True):
        times = np.concatenate([[start], np.sort(years[(years >= start) & (years < end)]), [end]])
        longest = int(np.diff(times).argmax())
        gap = times[longest + 1] - times[longest]
        if gap > max(0.05 * (end - start), 1) and (len(times) - 2) * gap / (end - start) > math.log(len(times)) + 7:
            notes.append(warning("catalogue_gap", start=float(times[longest]), end=float(times[longest + 1])))
    return notes


def fall_notes(table: Completeness, mainshocks: Catalog) -> list[Note]:
    """Warn of a lasting fall in rate to half, as where a local bulletin ends before the one that it was merged with."""
    notes = []
    years = mainshocks.years[table.counted(mainshocks) >= 0.5]
    for (start, magnitude), end in zip(table.periods, [*table.start_years[1:], table.end_year], strict=True):
        # Backward in time, a fall is a rise.
        fall = step_in_rate(-years, -end, -start, min_ratio=2.0)
        if fall is not None:
            notes.append(warning("completeness_falls", magnitude=magnitude, fall=-fall))
    return notes


def _rise_notes(table: Completeness, mainshocks: Catalog) -> list[Note]:
    notes = []
    counted = table.counted(mainshocks) >= 0.5
    for (start_year, magnitude), end in zip(table.periods, [*table.start_years[1:], table.end_year], strict=True):
        if (rise := step_in_rate(mainshocks.years[counted], start_year, end)) is not None:
            notes.append(warning("completeness_doubtful", magnitude=magnitude, rise=math.floor(rise), start=start_year))
    return notes


def shortfall_notes(table: Completeness, mainshocks: Catalog) -> list[Note]:
    """Warn of periods with far fewer events than the rate of the equally or more complete periods predicts."""
    notes, edges, lengths = [], table.edges(BIN_WIDTH), np.diff(table.start_years, append=table.end_year)
    period = np.searchsorted(table.start_years, mainshocks.years, side="right") - 1
    for index, (start, magnitude) in enumerate(table.periods):
        is_reference = (edges <= edges[index]) & (np.arange(len(edges)) != index)
        counts = np.bincount(period + 1, mainshocks.share_above(edges[index]), len(edges) + 1)[1:]
        reference_count = counts[is_reference].sum()
        if not reference_count:
            continue
        observed, share = counts[index], lengths[index] / (lengths[index] + lengths[is_reference].sum())
        expected, total = reference_count * share / (1 - share), observed + reference_count
        is_significant = total * share - observed > _STANDARD_ERRORS * math.sqrt(total * share * (1 - share))
        if observed < _MIN_SHARE * expected and is_significant:
            values = {"start": start, "count": float(observed), "magnitude": magnitude, "expected": float(expected)}
            notes.append(warning("completeness_shortfall", **values))
    return notes
