"""H/V curves in Geopsy's .hv files and in tables."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

from isoseist.core.errors import InputError, located
from isoseist.core.messages import message
from isoseist.core.notes import warning
from isoseist.files.formats.waveforms import format_of
from isoseist.files.tables.confusable_columns import Confusable, read_with_confusables
from isoseist.files.tables.headers import Field
from isoseist.files.tables.options import TableOptions
from isoseist.files.tables.read import read_table
from isoseist.files.tables.sample_series import series_in
from isoseist.files.text import checksum, read_text
from isoseist.site.hvsr.curve import Hvsr
from isoseist.site.hvsr.sesame import peak_notes
from isoseist.site.hvsr.settings import HvsrSettings

GEOPSY = "Geopsy H/V"
_NEAR_NAMED = 1.1
SAYS_PERIOD = r"period|период|^[tт]0?(?![^\W_])"
HVSR_FIELDS = (
    Field("frequency_hz", "frequency hz, frequency, freq, f, частота, частота гц, f hz"),
    Field("hv", "hv, hv mean, hvsr, ellipticity, average, ratio"),
    Field("ln_std", "ln std, hv ln std"),
)


def read_hvsr(
    path: str | PathLike[str],
    settings: HvsrSettings | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Hvsr:
    """Read an H/V curve. The sign of an ellipticity is dropped.

    Parameters
    ----------
    path : str or path-like
        Geopsy's .hv file, or a table of `frequency_hz`, `hv` and optionally `ln_std`.
    settings : HvsrSettings, optional
        Only the band in which the peak is sought is used. Without a band, the peak that the file names is kept.
    columns : mapping of str to str, optional
        The header of each field that is not recognised, by the name of the field.
    sheet : str, optional
        The sheet of a workbook; found by default.
    encoding : str, optional
        The encoding of a text file; found by default.

    Returns
    -------
    Hvsr
        The curve, named after its file.
    """
    settings = settings or HvsrSettings()
    path = Path(path)
    with located(path):
        if path.suffix.lower() == ".spec":  # laid out as a ratio is
            raise InputError.from_code("hvsr_file_is_spectrum")
        if format_of(path) == GEOPSY:
            curve = _geopsy(read_text(path), settings)
        else:
            curve = _table(path, settings, TableOptions(columns or {}, sheet, encoding))
    return replace(curve, name=path.stem, inputs={path: checksum(path)}, notes=(*curve.notes, *peak_notes(curve)))


def is_curve_table(path: Path, options: TableOptions) -> bool:
    """Tell a curve from a table of stations, which may have the same headers but also names files."""
    fields = (*HVSR_FIELDS, Field("file", "file, файл"))
    with suppress(InputError):
        table = read_table(path, fields, required=("frequency_hz", "hv"), **options.keywords)
        return "file" not in table
    return False


def _band(low_hz: float, high_hz: float) -> HvsrSettings:
    return HvsrSettings(peak_from_hz=low_hz, peak_to_hz=high_hz, max_frequency_hz=max(low_hz, 20))


def _at_named_peak(curve: Hvsr, named_hz: float) -> Hvsr:
    if curve.settings != HvsrSettings() or not 0 < named_hz < 1000 or abs(math.log(curve.f0_hz / named_hz)) < 0.05:
        return curve
    note = warning("peak_as_named", named=named_hz, highest=curve.f0_hz)
    named = replace(curve, settings=_band(named_hz / _NEAR_NAMED, named_hz * _NEAR_NAMED), notes=(note,))
    return curve if named.peak is None else named


def _table(path: Path, settings: HvsrSettings, options: TableOptions) -> Hvsr:
    frequency = Confusable(("frequency_hz",), message("hvsr_frequency_column"), SAYS_PERIOD)
    table = read_with_confusables(path, HVSR_FIELDS, ("frequency_hz", "hv"), options, [frequency])
    frequencies, mean, ln_std = (table.numbers(field.name) for field in HVSR_FIELDS)
    is_incomplete = (np.isnan(frequencies) != np.isnan(mean)) & (frequencies != 0)
    if is_incomplete.any():
        table = table.noting(warning("curve_rows_blank", **table.listing(is_incomplete)))
    rows = np.flatnonzero(np.isfinite(frequencies + mean) & (frequencies != 0))
    rows = rows[np.argsort(frequencies[rows])]
    return Hvsr(
        frequencies_hz=frequencies[rows],
        mean=np.abs(mean[rows]),
        ln_std=ln_std[rows],
        settings=_band(settings.peak_from_hz, settings.peak_to_hz),
        notes=table.notes,
    )


def _geopsy(text: str, settings: HvsrSettings) -> Hvsr:
    def stated(key: str, count: int) -> list[float]:
        line = re.search(rf"(?m)^# ?{key}[ \t=]+([-\d.e \t]+)$", text)
        numbers = re.findall(r"\d+(?:\.\d*)?(?:e-?\d+)?", line[1]) if line else []
        return [*map(float, numbers), *[math.nan] * count][:count]

    # Geopsy writes nan for the bounds of a single window.
    lines = re.sub(r"(?i)-?\b(nan|inf)\b", "0", text).split("\n")
    values, count = series_in(lines, 0), sum(line.strip()[:1] not in ("", "#") for line in lines)
    if len(values) != 4 * count:
        raise InputError.from_code("hvsr_geopsy_malformed")
    rows = values.reshape(-1, 4)
    frequencies, mean, low, high = rows[(rows[:, :2] > 0).all(axis=1)].T
    has_bounds = (low > 0) & (high > low)
    ln_std = np.where(has_bounds, np.diff(np.log(np.where(has_bounds, [low, high], 1)), axis=0)[0] / 2, np.nan)
    (windows,), (f0, f0_low, f0_high) = stated("Number of windows", 1), stated("f0 from windows", 3)
    curve = Hvsr(
        frequencies_hz=frequencies,
        mean=mean,
        ln_std=ln_std,
        windows=int(windows) if windows < 1e9 else 0,
        window_f0_hz=(f0, (f0_high - f0_low) / 2),
        settings=_band(settings.peak_from_hz, settings.peak_to_hz),
    )
    curve = _at_named_peak(curve, *stated("f0 from average", 1))
    if curve.peak is None or curve.windows < 2:
        return curve
    return replace(
        curve,
        errors=(
            curve.window_f0_hz[1] / curve.f0_hz / math.sqrt(windows),
            float(ln_std[curve.peak]) / math.sqrt(windows),
        ),
    )


def write_geopsy(curve: Hvsr, path: Path) -> None:
    factor, (f0, spread) = np.exp(np.nan_to_num(curve.ln_std)), np.nan_to_num(curve.window_f0_hz)
    header = [
        "GEOPSY output version 1.1",
        f"Number of windows = {curve.windows}",
        f"f0 from average\t{np.nan_to_num(curve.f0_hz):.6g}",
        f"Number of windows for f0 = {curve.windows}",
        f"f0 from windows\t{f0:.6g}\t{max(f0 - spread, 0):.6g}\t{max(f0 - spread, 0) + 2 * spread:.6g}",
        f"Peak amplitude\t{np.nan_to_num(curve.a0):.6g}",
        "Position\t0 0 0",
        "Category\tDefault",
        "Frequency\tAverage\tMin\tMax",
    ]
    rows = np.column_stack([curve.frequencies_hz, curve.mean, curve.mean / factor, curve.mean * factor])
    body = "%.6g\t%.6g\t%.6g\t%.6g\n" * len(rows) % tuple(rows.ravel().tolist())
    path.write_text("".join(f"# {line}\n" for line in header) + body, encoding="ascii")
