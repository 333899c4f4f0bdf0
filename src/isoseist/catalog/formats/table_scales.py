"""Columns of a scale under a header that says more than its name: "Mww", "MLHB", "Mw GCMT"."""

import re
from contextlib import suppress

import numpy as np

from isoseist.core.arrays import Floats
from isoseist.core.errors import InputError
from isoseist.core.magnitude import Scale, is_approximate
from isoseist.files.tables.origins import SCALE_FIELDS, checked_magnitudes, with_best_values
from isoseist.files.tables.read import Table

_CLASS_WORD = re.compile(r"(?i)кл|класс\w*|class|klass\w*|sinf\w*|синф\w*")
_MAGNITUDE_WORD = re.compile(r"(?i)mag|magnitud\w*|маг|магнитуд\w*")
_DESCRIPTIONS = {
    Scale.MW: re.compile(r"(?i)\b(moment|моментн)"),
    Scale.MS: re.compile(r"(?i)\b(surface|поверхностн)"),
    Scale.ML: re.compile(r"(?i)\b(local|локальн)"),
    Scale.MB: re.compile(r"(?i)\b(body|объ[её]мн)"),
}
_LOWEST_WHOLE_CLASS = 6
_ENERGY = re.compile(r"(?i)\b(эн\b|энерг|energ)")
# The classes of Kamchatka and Sakhalin are not Rautian's.
_OTHER_CLASS = re.compile(r"(?i)(?<![^\W_])((k|к|class|кл)[\W_]+[kк]?|[kк])[sсcfф](?![^\W\d_])|федотов|соловь")
_OTHER_TYPE = re.compile(r"(?i)m[cdjn]|mjma|mblg|mmacro|m\d|m|м|[kк][sсcfф]|lge")
_ERROR_OR_COUNT = re.compile(
    r"(?i)err|unc|sig|std|compl|nst|count|numb|qual|accur|soil|\b(n|res|site)\b"
    r"|погр|ошиб|представ|числ|\bкол|станций|точн|качеств|грунт|[σδ±]"
)
_LIMIT_OR_MEAN = re.compile(r"(?i)res|min|max|low|up|lim|mean|мин|макс|\bпред|\bср")


def with_named_scales(table: Table) -> Table:
    """Read such columns, or fill the gaps in their scale's column. Otherwise a great earthquake might get its mb."""
    for header in table.free_headers:
        scale = scale_of_header(header)
        values = _plausible_magnitudes(table, header, scale) if scale else None
        if scale is None or values is None:
            continue
        field = SCALE_FIELDS[scale].name
        if field in table:
            existing = _values(table, field, scale)
            if existing is None or not (gaps := np.isnan(existing) & np.isfinite(values)).any():
                continue
            cells = zip(table.cells[field], table.every_column[header], gaps, strict=True)
            table = table.with_cells(field, [other if is_gap else cell for cell, other, is_gap in cells])
        else:
            table = table.with_fields({field: header})
        table = table.noting(table.taken(header, field))
    return table


def scale_of_header(header: str) -> Scale | None:
    """The scale that a header names exactly, by its symbol or in words.

    >>> [str(scale_of_header(header)) for header in ("Ms_20", "Mw GCMT", "MLHB", "Mw unc", "K_s", "MPVA")]
    ['Ms', 'Mw', 'MLH', 'None', 'None', 'None']
    >>> [str(scale_of_header(header)) for header in ("Энергетический класс события", "Моментная магнитуда")]
    ['K', 'Mw']
    """
    words = _words(header)
    if not words or _OTHER_CLASS.search(header) or is_approximate(words[0]):
        return None
    if _ERROR_OR_COUNT.search(" ".join(words)) or _LIMIT_OR_MEAN.search(" ".join(words[1:])):
        return None
    if scale := Scale.named(words[0]):
        return scale
    if any(map(is_approximate, words)):
        return None
    if any(map(_CLASS_WORD.fullmatch, words)):
        return Scale.K if _CLASS_WORD.fullmatch(words[0]) or _ENERGY.search(header) else None
    if not any(map(_MAGNITUDE_WORD.fullmatch, words)):
        return None
    scales = {scale for word in words if (scale := Scale.named(word))}
    scales = scales or {scale for scale, pattern in _DESCRIPTIONS.items() if pattern.search(" ".join(words))}
    return scales.pop() if len(scales) == 1 else None


def may_name_a_magnitude(header: str) -> bool:
    """Whether a header speaks of a magnitude or a class of any kind, and not of its error or its stations."""
    words = _words(header)
    if not words or _ERROR_OR_COUNT.search(" ".join(words)):
        return False
    if _OTHER_TYPE.fullmatch(words[0]) or _OTHER_TYPE.fullmatch("".join(words)) or _OTHER_CLASS.search(header):
        return True
    return any(Scale.named(word) or _MAGNITUDE_WORD.fullmatch(word) or _CLASS_WORD.fullmatch(word) for word in words)


def _words(header: str) -> list[str]:
    return re.findall(r"[^\W_]+|±", header)


def _values(table: Table, field: str, scale: Scale) -> Floats | None:
    with suppress(InputError):
        return checked_magnitudes(with_best_values(table, {field: 1.0}), field, np.full(len(table), scale is Scale.K))
    return None


def _plausible_magnitudes(table: Table, header: str, scale: Scale) -> Floats | None:
    """Give a column's values, or None if they look like errors (small) or counts (whole, unless they are classes)."""
    values = _values(table.with_fields({"tried": header}), "tried", scale)
    if values is None or np.isnan(values).all():
        return None
    may_be_whole = scale is Scale.K and (_ENERGY.search(header) or np.nanmin(values) >= _LOWEST_WHOLE_CLASS)
    if not (values % 1 > 0).any() and not may_be_whole:
        return None
    min_median = 5 if scale is Scale.K else 1.5
    return values if np.nanmedian(values) >= min_median else None
