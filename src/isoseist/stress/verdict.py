"""The result of a plate's cross-validation, in words."""

from isoseist.core.messages import Message, joined, message
from isoseist.stress.tectonic import Comparison

# By the model with the smaller misfit, and by whether the difference is beyond chance.
_WINNER_CODES = {
    ("plate", True): "stress_wins_plate",
    ("plate", False): "stress_wins_plate_barely",
    ("uniform", True): "stress_wins_uniform",
    ("uniform", False): "stress_wins_uniform_barely",
}


def verdict(comparison: Comparison) -> Message:
    """Say how well the plate predicts the records' directions and, if they state any, their regimes."""
    return joined([_direction_verdict(comparison), _regime_verdict(comparison)], " ")


def _direction_verdict(comparison: Comparison) -> Message:
    if comparison.left_out is None:
        return message("stress_verdict_untested", plate=f"{comparison.plate_deg:.1f}")
    score = comparison.left_out.by_record
    misfits = message("stress_verdict", plate=f"{score.plate_deg:.1f}", uniform=f"{score.uniform_deg:.1f}")
    return joined([misfits, message(_WINNER_CODES[score.winner, score.is_clear])], " ")


def _regime_verdict(comparison: Comparison) -> Message | None:
    if comparison.left_out and comparison.left_out.regimes:
        code, score = "stress_regime_verdict", comparison.left_out.regimes
    elif comparison.regimes:
        code, score = "stress_regime_verdict_untested", comparison.regimes
    else:
        return None
    return message(code, plate=f"{100 * score.plate_share:.0f}", commonest=f"{100 * score.commonest_share:.0f}")
