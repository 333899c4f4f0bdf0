"""Weights of alternatives."""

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
        raise InputError(f"a weight is negative or no number: {abridge(listing, 30)}", "Give weights from 0 to 1.")
    if abs(total - 1) > _ROUNDING:
        raise InputError(
            f"the weights sum to {total:g}, not 1: {abridge(listing, 30)}",
            "Change them so that they sum to 1.",
        )
    notes = []
    if abs(total - 1) > 1e-9:
        notes.append(assumption("weights_normalised", weights=abridge(listing), total=total))
    return [weight / total for weight in weights], notes
