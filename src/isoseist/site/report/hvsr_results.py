"""Curves and stations as plain values and files."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from isoseist.files.output.writers import write_columns
from isoseist.site.hvsr.curve import Hvsr, kg_class
from isoseist.site.hvsr.curve_files import write_geopsy
from isoseist.site.hvsr.sesame import sesame_criteria, verdicts
from isoseist.site.hvsr.stations import Station


def file_names(names: Iterable[str]) -> list[str]:
    """Turn users' names into file names that Windows accepts and tells apart."""
    stems: dict[str, str] = {}
    for name in names:
        stem = re.sub(r"[^\w.-]+", "_", name).strip("._")[:60] or "_"
        if re.match(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\.|$)", stem):
            stem = f"_{stem}"
        while stem.casefold() in stems:
            stem += f"_{len(stems) + 1}"
        stems[stem.casefold()] = stem
    return list(stems.values())


def curve_results(curve: Hvsr) -> dict[str, object]:
    return station_row(Station(curve.name, curve, curve.f0_hz, curve.a0)) | {
        "peaks_hz": curve.peaks_hz,
        "window_f0_mean_hz": curve.window_f0_hz[0],
        "window_f0_std_hz": curve.window_f0_hz[1],
        "window_counts": curve.window_counts,
        "sesame": [vars(criterion) | {"passed": criterion.passed} for criterion in sesame_criteria(curve)],
    }


def station_row(station: Station) -> dict[str, object]:
    row: dict[str, object] = {
        "name": station.name,
        "f0_hz": station.f0_hz,
        "a0": station.a0,
        "kg": station.kg,
        "kg_class": kg_class(station.kg) if station.kg > 0 else None,
        **dict.fromkeys(("ln_f0_error", "ln_a0_error"), np.nan),
        **dict.fromkeys(("windows", "reliable", "clear_peak")),
        "failed_criteria": "",
        "fault": station.fault,
    }
    if curve := station.curve:
        failed = [criterion.name for criterion in sesame_criteria(curve) if criterion.passed is False]
        row["ln_f0_error"], row["ln_a0_error"] = curve.errors
        row.update(verdicts(curve), windows=curve.windows, failed_criteria="; ".join(failed))
    return row


def write_curve(curve: Hvsr, folder: Path) -> None:
    write_columns(
        folder / "curve.csv", {"frequency_hz": curve.frequencies_hz, "hv": curve.mean, "ln_std": curve.ln_std}
    )
    write_geopsy(curve, folder / "curve.hv")


def write_curves_of(stations: Sequence[Station], folder: Path) -> None:
    for station, name in zip(stations, file_names(station.name for station in stations), strict=True):
        if station.curve:
            write_geopsy(station.curve, folder / f"{name}.hv")
