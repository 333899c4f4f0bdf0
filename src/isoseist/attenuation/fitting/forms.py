"""The forms that can be fitted. All are linear in their coefficients."""

import numpy as np

from isoseist.attenuation.ellipses import RATIO_TERMS
from isoseist.attenuation.linear import TERMS, format_sum
from isoseist.core.arrays import Floats
from isoseist.core.choice import Choice


class Form(Choice, what="form"):
    """A functional form that can be fitted. docs/attenuation.md lists the terms of each.

    Attributes
    ----------
    terms : tuple of str
        The names of its terms.
    symbols : mapping of str to str
        The symbol of each term in a formula.
    """

    BLAKE_SHEBALIN = "blake-shebalin"
    KOVESLIGETHY = "kovesligethy"
    BINDI = "bindi"
    DEPTH = "depth"
    I0 = "i0"
    I0_DEPTH = "i0-depth"
    ELLIPSE = "ellipse"
    ELLIPSE_INTENSITY = "ellipse-intensity"

    @property
    def terms(self) -> tuple[str, ...]:
        return _TERMS_OF[self]

    @property
    def subject(self) -> str:
        """The quantity that it predicts: "I", "I0" or "minor/major"."""
        if self.startswith("i0"):
            return "I0"
        return "minor/major" if self.startswith("ellipse") else "I"

    @property
    def symbols(self) -> dict[str, str]:
        return RATIO_TERMS if self.subject == "minor/major" else {term: TERMS[term][0] for term in self.terms}

    def formula(self, coefficients: dict[str, float]) -> str:
        rounded = {term: float(f"{value:.4g}") for term, value in coefficients.items()}
        return f"{self.subject} = {format_sum(rounded, self.symbols)}"

    def design(self, intensity: Floats, magnitude: Floats, hypocentral_km: Floats, depth_km: Floats) -> Floats:
        """Build the design matrix, `[row, term]`."""
        columns = [
            intensity if term == "i" else TERMS[term][1](magnitude, hypocentral_km, depth_km) for term in self.terms
        ]
        return np.column_stack([np.broadcast_to(column, len(intensity)) for column in columns])


_TERMS_OF = {
    Form.BLAKE_SHEBALIN: ("m", "lg_r", "constant"),
    Form.KOVESLIGETHY: ("m", "lg_r", "r", "constant"),
    Form.BINDI: ("m", "constant", "lg_r_over_h", "r_minus_h"),
    Form.DEPTH: ("m", "lg_h", "constant", "m_lg_r_over_h", "lg_h_lg_r_over_h", "lg_r_over_h"),
    Form.I0: ("m", "constant"),
    Form.I0_DEPTH: ("m", "lg_h", "constant"),
    Form.ELLIPSE: ("i", "h", "m", "constant"),
    Form.ELLIPSE_INTENSITY: ("i", "constant"),
}
