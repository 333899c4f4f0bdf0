"""Detecting the code page of a text that is not Unicode, from as little as one unit in a header.

Each code page is scored by the log-likelihood of the words that it gives, plus a prior.
"""

import math
import re
from itertools import islice

# How much rarer than cp1251 each is among users' files, as a natural logarithm.
_PRIORS = {"cp1251": 0.0, "cp1252": -2.0, "cp866": -3.0, "koi8-r": -4.5}
# Rough shares of the letters in Russian text, in per cent.
_LETTER_SHARES = {"о": 10, "еаи": 8, "нт": 6.5, "срвл": 4.7, "кмдпу": 3, "яыьгзбч": 1.7, "йхжшюц": 0.8, "щэфё": 0.3}
_LOG_SHARES = {letter: math.log(share / 100) for letters, share in _LETTER_SHARES.items() for letter in letters}
_SIGNS = "\xa0°№–—«»±²³·µ’‘“”…×º"
_UNITS = re.compile(r"км|м|см|мм|с|сек|мс|гц|кг|г|т|ом|нтл|мв|ма|кпа|мпа|чел|тыс|шт|мин|ч|кр|к|н|пк")
_UNPRONOUNCEABLE = re.compile(
    r"^[ьъый]|[аеиоуыэюяьъй][ьъы]|[^аеиоуыэюяьъ]й|[^аеиоуыэюяьъ]{4}|[аеиоуыэюя]{3}|[жшчщ][ыя]"
)
_ACCENTED = re.compile("[à-öø-ÿßšžœ]")
_RARE_LETTER, _SIGN, _ODD, _IMPOSSIBLE = -7.0, -4.0, -4.0, -12.0
_MAX_RUNS, _SAMPLE_BYTES = 2000, 1_000_000


def code_page_of(data: bytes) -> str:
    """The code page in which the non-ASCII bytes make the most likely words and signs."""
    start = re.search(rb"[\x80-\xff]", data)
    sample = data[max(start.start() - 50, 0) :][:_SAMPLE_BYTES] if start else b""
    # Each distinct run counts once, so that a column of one value does not outvote the header.
    runs = dict.fromkeys(re.findall(rb"[A-Za-z0-9\x80-\xff]+", re.sub(rb"\d+", b"0", sample)))
    non_ascii_runs = list(islice((run for run in runs if not run.isascii()), _MAX_RUNS))

    def score(page: str) -> float:
        return _PRIORS[page] + sum(_log_likelihood(run.decode(page, errors="replace")) for run in non_ascii_runs)

    page = max(_PRIORS, key=score)
    if page == "cp1252" and re.search(rb"[\x81\x8d\x8f\x90\x9d]", data):
        return "latin-1"  # cp1252 has no characters for these bytes
    return page


def _log_likelihood(run: str) -> float:
    total = 0.0
    for part in re.findall(r"[^\W\d_²³µº]+|.", run):
        if part in _SIGNS:
            total += _SIGN
        elif not part.isascii():
            total += _word_log_likelihood(part) if part.isalpha() else _IMPOSSIBLE
    # A byte between digits, as in 52 607, is more likely a space than a letter.
    return total + _ODD * len(re.findall(r"0[^\W\dчмсхx](?=0)", run))


def _word_log_likelihood(word: str) -> float:
    lower = word.lower()
    non_ascii = [letter for letter in lower if not letter.isascii()]
    has_latin = len(non_ascii) < len(lower)
    total = 0.0
    if word.isupper():
        total -= 1.5
    elif not (word.islower() or word.istitle() or _UNITS.fullmatch(lower)):
        total += _ODD * (1 + len(re.findall("[а-я][А-Я]", word)))
    if not re.search("[\u0400-\u04ff]", word):
        # Accented letters stand among Latin ones, and seldom side by side.
        total += sum(_SIGN if _ACCENTED.match(letter) else _IMPOSSIBLE for letter in non_ascii)
        return total + _ODD * (len(re.findall(r"[^a-z](?=[^a-z])", lower)) + (not has_latin))
    if _UNITS.fullmatch(lower):
        return total - 2.0
    total += sum(_LOG_SHARES.get(letter, _RARE_LETTER) for letter in non_ascii)
    if has_latin:
        # Letters that look alike are mixed up in short symbols, such as Kр, and seldom inside a Latin word.
        return total + _ODD * (0.5 if len(word) <= 3 else 1.5)
    return total + _ODD * len(_UNPRONOUNCEABLE.findall(lower))
