"""The depth, magnitude and event type columns of a table of earthquakes."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import NDArray

from isoseist.core.arrays import Floats, Mask, coded
from isoseist.core.errors import abridge
from isoseist.core.magnitude import Route, Scale, is_approximate, is_energy_class
from isoseist.core.notes import Note, assumption, warning
from isoseist.files.tables.cells import is_blank, parse_estimate
from isoseist.files.tables.headers import Field
from isoseist.files.tables.table import Table

# In order of preference, for an event that has several: those that saturate last come first.
SCALE_FIELDS = {
    Scale.MW: Field("mw", "mw, eq mag mw, магнитуда mw, magnitude mw, mag mw"),
    Scale.MS: Field("ms", "ms, eq mag ms, магнитуда ms, magnitude ms, mag ms"),
    Scale.MLH: Field("mlh", "mlh, магнитуда mlh, magnitude mlh"),
    Scale.K: Field(
        "k",
        "k, kr, kp, kэ, energetik sinf, класс, класс k, класс kp, энергетический класс, эн класс, энерг класс, "
        "energy class, k class, klass, sinf",
    ),
    Scale.ML: Field("ml", "ml, eq mag ml, магнитуда ml, magnitude ml, mag ml"),
    Scale.MB: Field("mb", "mb, eq mag mb, магнитуда mb, magnitude mb, mag mb"),
}
DEPTH = Field(
    "depth_km",
    "depth km, depth, глубина, глуб, chuqurlik, чуқурлик, тереңдігі, тереңдик, focal depth, глубина очага, dep, h, "
    "depth m",
)
MAGNITUDE_FIELDS = (
    Field("magnitude", "magnitude, mag, магнитуда, magnituda, m, eq mag unk"),
    Field("magnitude_type", "magnitude type, mag type, тип магнитуды, шкала, magnituda turi, scale"),
    *SCALE_FIELDS.values(),
)
_OTHER_SOURCE_WORDS = re.compile(
    r"explosion|blast|quarry|nuclear|collapse|rock ?burst|rock ?fall|slide|avalanche|sonic|crash|meteor|eruption"
    r"|detonation|взрыв|горный удар|горно тектонический удар|обвал|portla|портла"
)
# The rest of the vocabularies of QuakeML and SeisComP. Induced and volcano-tectonic earthquakes are earthquakes.
_OTHER_SOURCE_TYPES = re.compile(
    r"(anthropogenic|atmospheric|hydroacoustic) event|road cut|acoustic noise|thunder|(ice|frost) ?quake|calving"
    r"|rocket( impact)?|artillery strike|moving aircraft|lahar|pyroclastic flow|debris flow|tremor pulse"
    r"|volcanic (event|tremor|hybrid|(very )?long period)|оползень|лавина|ледотрясение"
)
# SeisComP exports the last three as "other event", since QuakeML has no word for them.
_WITHDRAWN_TYPES = re.compile(
    r".*not existing|rejected|deleted|ложное( событие)?|other event"
    r"|duplicate|not locatable|outside of network interest"
)
HIGHEST_MAGNITUDE = 9.6
_FEW_APPROXIMATE = 0.01
_METRES = re.compile(r"(?i)(?<![^\W_])([mм]|метр(ы|ах|ов)|met(er|re)s|metr)(?![^\W_])")
_FEET = re.compile(r"(?i)(?<![^\W_])(ft|feet|фут\w*)(?![^\W_])")
_LARGE, _MUCH_LARGER = 6.0, 0.5
_WIDEST_RANGES = {"depth_km": 100.0, "magnitude": 1.0} | {field.name: 1.0 for field in SCALE_FIELDS.values()}
_NO_VALUE = (-9999.0, -999.9, -999.0, -99.9, -99.0, 999.0, 999.9, 9999.0)
_NO_MAGNITUDE = (*_NO_VALUE, -9.99, -9.9, -9.0, 9.99, 99.0, 99.9)


def is_no_earthquake(event_type: str) -> bool:
    """Whether an event's type tells of another source than an earthquake, or of an event that is disowned.

    "other event" does. A bare "other" does not: old files of the ISC give it to ordinary earthquakes.

    >>> [is_no_earthquake(kind) for kind in ("quarry_blast", "ice quake", "other event", "other", "fluid injection")]
    [True, True, True, False, False]
    """
    words = _type_words(event_type)
    return bool(_OTHER_SOURCE_WORDS.search(words) or _OTHER_SOURCE_TYPES.fullmatch(words)) or is_disowned(event_type)


def is_disowned(event_type: str) -> bool:
    """Whether a type withdraws the report itself (not existing, rejected, a duplicate) rather than names a source."""
    return bool(_WITHDRAWN_TYPES.fullmatch(_type_words(event_type)))


def _type_words(event_type: str) -> str:
    return " ".join(re.split(r"[\s_-]+", event_type.lower())).strip()


def approximation_notes(labels: Iterable[str], total: int = 0) -> list[Note]:
    """A note for each scale that stands in for a type of magnitude without a relation of its own.

    It is a warning, unless these are only a few among many magnitudes.

    Parameters
    ----------
    labels
        The type of each magnitude that is used, as the file gives it.
    total
        The number of all magnitudes, if `labels` are only some of them.
    """
    counts = Counter(labels)
    by_scale: dict[str, list[str]] = {}
    for label in sorted(filter(is_approximate, counts)):
        by_scale.setdefault(str(Scale.named(label)), []).append(label)
    notes = []
    for scale, types in by_scale.items():
        count = sum(counts[label] for label in types)
        kind = warning if count > _FEW_APPROXIMATE * max(total, counts.total()) else assumption
        notes.append(kind("magnitude_type_approximated", count=count, types=abridge(types), scale=scale))
    return notes


def with_best_values(table: Table, widest: Mapping[str, float] = _WIDEST_RANGES) -> Table:
    """Replace values that come with an error, in brackets or as a range, as those of old earthquakes do."""
    for field in filter(table.__contains__, widest):
        if table.plain_numbers(field) is not None:
            continue
        cells = table.text(field)
        best = {cell: value for cell in set(cells) if (value := parse_estimate(cell, widest[field]))}
        if not best:
            continue
        marked = np.array([cell in best for cell in cells])
        note = assumption(
            "estimates_read",
            header=table.headers[field],
            cell=cells[marked.argmax()],
            value=best[cells[marked.argmax()]],
            **table.listing(marked),
        )
        plain = [f"{best[cell]:g}" if cell in best else cell for cell in cells]
        table = table.with_cells(field, plain).noting(note)
    return table


def read_depths(table: Table) -> Floats:
    """Focal depths in km, with NaN where none is given. The header may say that they are in metres or feet."""
    depth = table.numbers("depth_km")
    depth[np.isin(depth, _NO_VALUE)] = np.nan
    label = table.label("depth_km")
    # The unit may stand anywhere, as in "Depth in m below sea level". Thousands of metres are km.
    names_metres = _METRES.search(label) and not table.is_in_km("depth_km")
    if (table.is_in_metres("depth_km") or names_metres) and "тыс" not in label.lower():
        depth /= 1000
    elif _FEET.search(label):
        depth *= 0.0003048
    table.refuse((depth > 800) | (depth < -10), "depth_km", "depth_out_of_range")
    return depth


def read_magnitudes(
    table: Table,
    stated: Scale | None,
    only_named: bool,
    highest: float = HIGHEST_MAGNITUDE,
    *,
    keep_approximate: bool = False,
) -> tuple[Floats, NDArray[np.str_], list[Note]]:
    """Each event's magnitude and its type: the one that the file puts first, else the best scale that it has.

    The first counts if the file or `stated` tells its scale. One of an unknown type, or of one that is only close to
    a scale, such as MPV, gives way to a column of a known scale.

    Parameters
    ----------
    table
        With some of `MAGNITUDE_FIELDS`.
    stated
        The scale of the magnitudes whose type is not given or not known.
    only_named
        Read the column ``magnitude`` alone.
    highest
        A larger magnitude is an error.
    keep_approximate
        Leave a type such as MPV under its own label. Otherwise it is given as the nearest scale, with a warning.
    """
    in_header = re.findall(r"[^\W\d_]+", table.label("magnitude"))
    header_type = next(filter(Scale.named, in_header), "")
    cells, codes = coded(table.text("magnitude_type"))
    written = ["" if is_blank(label) else label for label in cells]
    # With the scales, so that the array is wide enough for each of them.
    names = np.array([*(kind_of_label(label or header_type)[:16] for label in written), *Scale])
    labels, unknown_scale = names[codes], ~np.isin(names, list(Scale))[codes]
    is_approximated = np.array(list(map(is_approximate, names.tolist())))[codes]
    is_class = np.array([is_energy_class(name or table.headers.get("magnitude", "")) for name in names.tolist()])
    is_written = (np.array(written) != "")[codes]
    # A stated scale does not turn a type of magnitude into a class, nor a class into a magnitude.
    is_typed = is_written & (labels != "M")
    takes_stated = unknown_scale & ~is_approximated & ~(is_typed & (is_class[codes] != (stated is Scale.K)))
    if stated is not None:
        labels[takes_stated] = stated
    magnitude = checked_magnitudes(table, "magnitude", (labels == Scale.K) | is_class[codes], highest)
    is_replaceable = unknown_scale & (is_written | is_approximated | (stated is None))
    first, is_magnitude = magnitude.copy(), ~is_class[codes]
    passed_over = np.zeros(len(table), dtype=bool)
    for scale, field in SCALE_FIELDS.items():
        if only_named or field.name not in table:
            continue
        values = checked_magnitudes(table, field.name, np.full(len(table), scale is Scale.K), highest)
        better = np.isfinite(values) & ((is_replaceable & unknown_scale) | np.isnan(magnitude))
        passed_over |= better & np.isfinite(magnitude)
        magnitude[better], labels[better], unknown_scale[better] = values[better], scale, False
    unknown_scale &= np.isfinite(magnitude)
    notes = []
    if passed_over.any():
        notes.append(
            assumption("magnitudes_passed_over", header=table.headers["magnitude"], **table.listing(passed_over))
        )
        notes += _larger_unused_notes(table, np.where(passed_over & is_magnitude, first, np.nan), magnitude, labels)
    is_approximated &= unknown_scale
    unknown_scale &= takes_stated
    if not keep_approximate:
        notes += approximation_notes(labels[is_approximated].tolist(), len(table))
        labels[is_approximated] = [str(Scale.named(label)) for label in labels[is_approximated].tolist()]
    if stated is not None and unknown_scale.any():
        notes.append(assumption("scale_stated", file=table.name, count=int(unknown_scale.sum()), scale=stated))
    return magnitude, labels, notes


def kind_of_label(label: str) -> str:
    """The name of the scale that a label stands for exactly, else the label itself."""
    return label if is_approximate(label) else str(Scale.named(label) or label)


def _larger_unused_notes(table: Table, passed: Floats, taken: Floats, labels: NDArray[np.str_]) -> list[Note]:
    """Warn of unused magnitudes far above those taken. K saturates: K 15 gives Mw 6.1, where the M may be 7.3."""
    mw = taken.copy()
    for scale in Scale:
        mw[labels == scale] = Route.IBRAGIMOV_2024.convert(taken[labels == scale], scale, Scale.MW)
    larger = (passed >= _LARGE) & (passed > mw + _MUCH_LARGER)
    if not larger.any():
        return []
    return [
        warning(
            "larger_magnitudes_passed_over",
            header=table.headers["magnitude"],
            largest=float(passed[larger].max()),
            **table.listing(larger),
        )
    ]


def checked_magnitudes(table: Table, field: str, is_class: Mask, highest: float = HIGHEST_MAGNITUDE) -> Floats:
    """A column of magnitudes or energy classes, with NaN for the usual placeholders of a missing value."""
    values = table.numbers(field)
    values[np.isin(values, _NO_MAGNITUDE) & ~(is_class & (values == 9.99))] = np.nan
    placeholders = np.isin(values, (0.0, -1.0))
    # 0 and -1 are magnitudes only among microearthquakes.
    if not (np.abs(values[~placeholders]) < 0.5).any():
        values[placeholders] = np.nan
    table.refuse((values > np.where(is_class, 20.0, highest)) | (values < -5), field, "magnitude_out_of_range")
    return values
