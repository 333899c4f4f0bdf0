"""The weights of logic-tree branches and other alternatives."""

import math
from collections.abc import Sequence

from isoseist.core.errors import InputError, abridge
from isoseist.core.notes import Note, assumption

# Three weights of 0.33 are a rounding; anything further off is a mistake.
_ROUNDING = 0.01 + 1e-9


def normalised(names: Sequence[str], weights: Sequence[float]) -> tuple[list[float], list[Note]]:
    """Weights that sum to exactly 1, with a note if they were off by rounding."""
    total = math.fsum(weights)
    listing = [f"{name} = {weight:g}" for name, weight in zip(names, weights, strict=True)]
    if not all(weight >= 0 for weight in weights):
        raise InputError.from_code("weight_invalid", listing=abridge(listing, 30))
    if abs(total - 1) > _ROUNDING:
        raise InputError.from_code("weights_sum_wrong", total=total, listing=abridge(listing, 30))
    notes = []
    if abs(total - 1) > 1e-9:
        notes.append(assumption("weights_normalised", weights=abridge(listing), total=total))
    return [weight / total for weight in weights], notes
