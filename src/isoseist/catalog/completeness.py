"""The completeness table: since when, and above which magnitude, a catalogue contains every earthquake."""

from dataclasses import dataclass

import numpy as np

from isoseist.catalog.events import EDGE_NOISE, Catalog
from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, require_within
from isoseist.core.messages import message

BIN_WIDTH = 0.1
# The magnitude of a period in which nothing is complete.
NEVER = 9.5


def lower_edge(size: float, is_class: bool) -> float:
    """Give the lowest value that rounds to a stated magnitude or energy class.

    >>> [round(lower_edge(*size), 2) for size in ((9.0, True), (8.6, True), (3.0, False))]
    [8.5, 8.55, 2.95]
    """
    return size - (0.5 if is_class and size.is_integer() else BIN_WIDTH / 2)


@dataclass(frozen=True)
class Completeness:
    """The magnitude of completeness, Mc, for each period of a catalogue.

    A magnitude names a bin by its centre: with bins of 0.1, 4.8 counts events from 4.75. Years are instants: 1973 is
    the start of that year.

    Parameters
    ----------
    periods : tuple of (float, float)
        The first year and Mc of each period. A period lasts until the next one starts.
    end_year : float
        The end of the last period, as a decimal year.

    Examples
    --------
    >>> print(Completeness(((1930, 5.5), (1973, 4.8)), end_year=2025))
    1930: ≥ 5.5, 1973: ≥ 4.8
    """

    periods: tuple[tuple[float, float], ...]
    end_year: float

    def __post_init__(self) -> None:
        periods = tuple(sorted((float(year), float(magnitude)) for year, magnitude in self.periods))
        object.__setattr__(self, "periods", periods)
        if not periods:
            raise InputError.from_code("completeness_table_empty")
        for year, magnitude in periods:
            require_within(message("completeness_magnitude_setting"), magnitude, -3, NEVER)
            require_within(message("completeness_year_setting"), year, -20_000, 3000)
        if len({year for year, _ in periods}) < len(periods):
            raise InputError.from_code("completeness_year_repeated")
        if not periods[-1][0] < self.end_year:
            raise InputError.from_code(
                "completeness_period_after_end", start_year=periods[-1][0], end_year=self.end_year
            )

    @property
    def start_years(self) -> Floats:
        """The first year of each period, in increasing order."""
        return floats([year for year, _ in self.periods])

    def edges(self, bin_width: float) -> Floats:
        """Give the lower edge of each period's first complete bin.

        Parameters
        ----------
        bin_width : float
            The width of a magnitude bin; 0 for exact magnitudes.
        """
        magnitudes = floats([magnitude for _, magnitude in self.periods])
        return (np.ceil(magnitudes / bin_width - EDGE_NOISE) - 0.5) * bin_width if bin_width else magnitudes

    def edge_at(self, years: Floats, bin_width: float) -> Floats:
        """Give the magnitude from which events count at given times. It is infinite outside all periods.

        Parameters
        ----------
        years : array of float
            Decimal years.
        bin_width : float
            The width of a magnitude bin; 0 for exact magnitudes.
        """
        edges = np.concatenate([[np.inf], self.edges(bin_width)])
        period = np.searchsorted(self.start_years, years, side="right")
        return np.where(years <= self.end_year, edges[period], np.inf)

    def years_observed(self, magnitudes: Floats, bin_width: float) -> Floats:
        """Give the number of years for which each magnitude is complete.

        Parameters
        ----------
        magnitudes : array of float
            The lower edges of magnitude bins.
        bin_width : float
            The width of a magnitude bin; 0 for exact magnitudes.
        """
        lengths = np.diff(self.start_years, append=self.end_year)
        return floats((magnitudes[:, None] + EDGE_NOISE >= self.edges(bin_width)) @ lengths)

    def counted(self, catalog: Catalog, bin_width: float = BIN_WIDTH) -> Floats:
        """Give each event's share in the complete part: 0 or 1, or in between for a coarsely rounded magnitude.

        Parameters
        ----------
        catalog : Catalog
            The events, in the scale of this table.
        bin_width : float
            The width of a magnitude bin; 0 for exact magnitudes.
        """
        return catalog.share_above(self.edge_at(catalog.years, bin_width))

    def __str__(self) -> str:
        return ", ".join(
            f"{round(year, 1):g}: " + ("—" if magnitude == NEVER else f"≥ {magnitude:g}")
            for year, magnitude in self.periods
        )
