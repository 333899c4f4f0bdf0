"""The size of a rupture from its moment magnitude."""

from isoseist.core.choice import Choice


class Scaling(Choice, what="supported scaling relation"):
    """Magnitude-area scaling relations, of the form lg A = intercept + slope Mw, with A in km².

    `WC1994` depends on the style of faulting. `LEONARD_2014` is for plate boundaries, and `LEONARD_2014_STABLE` for
    stable continental crust. `PEER` is lg A = Mw − 4, as in the PEER verification cases. `POINT` gives ruptures no
    size.

    References
    ----------
    Wells and Coppersmith (1994), Bull. Seism. Soc. Am. 84(4), 974–1002.

    Leonard (2014), Bull. Seism. Soc. Am. 104(6), 2953–2965.
    """

    WC1994 = "WC1994"  # Wells & Coppersmith 1994, by style of faulting
    LEONARD_2014 = "Leonard2014"  # between plates
    LEONARD_2014_STABLE = "Leonard2014_stable"
    PEER = "PEER"  # of the PEER verification cases
    POINT = "point"

    def area_km2(self, mw: float, rake_deg: float) -> float:
        """Compute the median area of a rupture.

        Parameters
        ----------
        mw : float
            The moment magnitude.
        rake_deg : float
            The rake in degrees, from −180 to 180, which gives the style of faulting.

        Returns
        -------
        float
            The area in km².

        Examples
        --------
        >>> round(Scaling.WC1994.area_km2(7.0, rake_deg=90))
        741
        """
        if self is Scaling.POINT:
            return 0.0
        strike_slip, reverse, normal = _BY_STYLE[self]
        intercept, slope = strike_slip
        if 45 < rake_deg < 135:
            intercept, slope = reverse
        elif -135 < rake_deg < -45:
            intercept, slope = normal
        return float(10 ** (intercept + slope * mw))


# Strike-slip, reverse, normal.
_BY_STYLE = {
    Scaling.WC1994: ((-3.42, 0.90), (-3.99, 0.98), (-2.87, 0.82)),
    Scaling.LEONARD_2014: ((-3.99, 1.0), (-4.00, 1.0), (-4.00, 1.0)),
    Scaling.LEONARD_2014_STABLE: ((-4.18, 1.0), (-4.19, 1.0), (-4.19, 1.0)),
    Scaling.PEER: ((-4.0, 1.0),) * 3,
}
