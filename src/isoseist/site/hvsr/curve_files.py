"""Curves in Geopsy's .hv files, or in a table."""

import math
import re
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

from isoseist.core.errors import InputError, located
from isoseist.files.headers import Field
from isoseist.files.number_lines import series_in
from isoseist.files.tables import read_table
from isoseist.files.text import checksum, read_text
from isoseist.files.waveforms import format_of
from isoseist.site.hvsr.curve import Hvsr
from isoseist.site.hvsr.sesame import peak_notes
from isoseist.site.hvsr.settings import HvsrSettings

GEOPSY = "Geopsy H/V"
_FIELDS = (
    Field("frequency_hz", "frequency hz, frequency, freq, f, частота, частота гц, f hz"),
    Field("hv", "hv, hv mean, hvsr, ellipticity, average, ratio"),
    Field("ln_std", "ln std, hv ln std"),
)


def read_hvsr(path: str | PathLike[str], settings: HvsrSettings | None = None) -> Hvsr:
    """Of `settings`, only the band of the search for the peak counts. An ellipticity's sign is dropped."""
    settings = settings or HvsrSettings()
    own = HvsrSettings(
        peak_from_hz=settings.peak_from_hz, peak_to_hz=settings.peak_to_hz, max_frequency_hz=settings.max_frequency_hz
    )
    with located(path := Path(path)):
        curve = _geopsy(read_text(path)) if format_of(path) == GEOPSY else _table(path)
    curve = replace(curve, name=path.stem, settings=own, inputs={path: checksum(path)})
    return replace(curve, notes=tuple(peak_notes(curve)))


def _table(path: Path) -> Hvsr:
    table = read_table(path, _FIELDS, required=("frequency_hz", "hv"))
    frequencies, mean, ln_std = (table.numbers(field.name) for field in _FIELDS)
    rows = np.flatnonzero(np.isfinite(frequencies + mean) & (frequencies != 0))
    rows = rows[np.argsort(frequencies[rows])]
    return Hvsr(frequencies_hz=frequencies[rows], mean=np.abs(mean[rows]), ln_std=ln_std[rows])


def _geopsy(text: str) -> Hvsr:
    def stated(key: str, count: int) -> list[float]:
        line = re.search(rf"(?m)^# ?{key}[ \t=]+([-\d.e \t]+)$", text)
        return [*map(float, re.findall(r"\d[\d.]*(?:e-?\d+)?", line[1]) if line else ()), *[math.nan] * count][:count]

    # Geopsy writes nan for the bounds of a single window.
    values = series_in(re.sub(r"(?i)-?\b(nan|inf)\b", "0", text).split("\n"), 0)
    if len(values) % 4:
        raise InputError("its lines are not of frequency, average, min and max", "Save the curve from Geopsy again.")
    rows = values.reshape(-1, 4)
    frequencies, mean, low, high = rows[(rows[:, :2] > 0).all(axis=1)].T
    has_bounds = (low > 0) & (high > low)
    ln_std = np.where(has_bounds, np.log(np.where(has_bounds, high, 1) / np.where(has_bounds, low, 1)) / 2, np.nan)
    (windows,), (f0, f0_low, f0_high) = stated("Number of windows", 1), stated("f0 from windows", 3)
    curve = Hvsr(
        frequencies_hz=frequencies,
        mean=mean,
        ln_std=ln_std,
        windows=int(np.nan_to_num(windows)),
        window_f0_hz=(f0, (f0_high - f0_low) / 2),
    )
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
