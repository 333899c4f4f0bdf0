"""Thousands and millions as the unit of a count, in a header or in a sentence."""

import re

_MULTIPLES = {
    r"млн|миллион|million|\bmln\b|10(\^6|⁶)": 1e6,
    r"тыс|thousand|\b(ming|минг|мың|миң|ҳазор|ths|thous)\b|\bт\. ?чел|(?<!\d)1[ ,]?000\b|['’]000|\b000s|10(\^3|³)": 1e3,
}
# "Over 10 thousand" and "per 1000" name no unit.
_AN_AMOUNT = re.compile(
    r"(?:\b(?:более|больше|свыше|менее|меньше|от|до|на|over|above|under|than|per)\b|[<>≥≤])"
    r"(?: чем)? ?(?:\d[\d ,.–-]*|(?!тыс|млн)[^\W\d]+ (?=тыс|млн|thous|mill))(?:тыс|млн|thous|mill)?"
    r"|(?<![\d.,])(?!(?:19|20)\d\d)\d[\d.,]* ?(?:тыс|млн|thous|mill|ming|минг)"
)
_MULTIPLE = r"(?:тыс(?:яч|ячи|ячах)?|млн|миллион(?:ов|ах)?|thousands?|millions?|ming|минг|мың|mln|ths)\b\.?"
# Among other words, a multiple is that of the people if it names them, or stands by itself.
_IN_A_SENTENCE = re.compile(
    rf"\b{_MULTIPLE} ?(?:of )?(?:чел|жит|kishi|киши|nafar|нафар|адам|pe[or]|inhab|resid)"
    rf"|(?:[(,;*] ?|\b(?:в|in) ){_MULTIPLE}(?= ?(?:$|[),;]|на\b|по\b))"
)


def multiple_in_header(label: str) -> float | None:
    """What one unit of a count stands for. None if the header names neither a multiple nor single people.

    >>> [multiple_in_header(label) for label in ("Население, тыс. чел.", "Население, чел.", "Население")]
    [1000.0, 1.0, None]
    """
    label = _without_amounts(label)
    multiple = _multiple_named([label])
    if multiple > 1 or re.search(r"чел|kishi|киши", label):
        return multiple
    return None


def multiple_in_sentence(text: str) -> float | None:
    """The multiple of the people that a title or a footnote names, if any."""
    mentions = _IN_A_SENTENCE.findall(_without_amounts(text))
    return _multiple_named(mentions) if mentions else None


def multiple_in_title(text: str) -> float | None:
    """The same, but 1 for a title that names single people as its unit."""
    multiple = multiple_in_sentence(text)
    if multiple is None and re.search(r"[,(] ?(в )?чел(овек|\.|\b)", text.lower()):
        return 1.0
    return multiple


def _without_amounts(text: str) -> str:
    return _AN_AMOUNT.sub(" ", " ".join(text.lower().split()))


def _multiple_named(texts: list[str]) -> float:
    return next((value for text in texts for pattern, value in _MULTIPLES.items() if re.search(pattern, text)), 1.0)
