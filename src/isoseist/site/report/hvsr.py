"""The folders of `site hvsr`: of one station, and of many."""

import math
from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from isoseist.files.output.writers import write_rows
from isoseist.render.document import Content, Document, Listing, Marked, Section, number
from isoseist.render.language import Words
from isoseist.site.hvsr.curve import KG_ATTENTION, Hvsr, kg_class, kg_note
from isoseist.site.hvsr.sesame import sesame_criteria, verdicts
from isoseist.site.hvsr.stations import Batch, Station
from isoseist.site.report.hvsr_results import curve_results, station_row, write_curve, write_curves_of


def write_hvsr(
    curve: Hvsr, folder: str | PathLike[str], *, language: str = "en", report: bool = True, overwrite: bool = False
) -> None:
    """Write the folder of `site hvsr` for one station.

    Parameters
    ----------
    curve : Hvsr
        The station's curve.
    folder : str or path-like
        The folder for the results.
    language : str
        The language of the report, such as "en" or "ru".
    report : bool
        Whether to write the report and its figures as well as the tables.
    overwrite : bool
        Whether to replace the files of an earlier run in the folder.
    """

    def tables(scratch: Path) -> dict[str, object]:
        write_curve(curve, scratch)
        return curve_results(curve)

    Content(
        kind="hvsr",
        notes=(*curve.notes, kg_note()),
        tables=tables,
        document=lambda scratch, words: _station_document(curve, scratch, words),
        settings=vars(curve.settings),
        inputs=curve.inputs,
        headline=("f0_hz", "a0", "kg"),
    ).write(folder, language, report, overwrite)


def write_stations(
    batch: Batch, folder: str | PathLike[str], *, language: str = "en", report: bool = True, overwrite: bool = False
) -> None:
    """Write the folder of `site hvsr` for a batch of stations.

    Parameters
    ----------
    batch : Batch
        The result of `run_stations`.
    folder : str or path-like
        The folder for the results.
    language : str
        The language of the report, such as "en" or "ru".
    report : bool
        Whether to write the report and its figures as well as the tables.
    overwrite : bool
        Whether to replace the files of an earlier run in the folder.
    """

    def tables(scratch: Path) -> dict[str, object]:
        rows = list(map(station_row, batch.stations))
        write_rows(scratch / "stations.csv", rows)
        write_curves_of(batch.stations, scratch)
        return {"stations": rows, "failed": sum(bool(station.fault) for station in batch.stations)}

    def document(scratch: Path, words: Words) -> Document:
        lead = words(
            "stations_lead", count=len(batch.stations), failed=sum(bool(station.fault) for station in batch.stations)
        )
        return Document(
            "H/V",
            lead,
            [
                Section(words("stations"), [stations_listing(batch.stations, words), words("kg_meaning")]),
                *curves_section(batch, scratch, words),
            ],
        )

    Content(
        kind="stations",
        notes=(*batch.notes, kg_note()),
        tables=tables,
        document=document,
        settings=vars(batch.settings),
        inputs=batch.inputs,
    ).write(folder, language, report, overwrite)


def answer(value: bool | None, words: Words) -> str:
    if value is None:
        return "—"
    return words("yes") if value else Marked(words("no"))


def peak_cells(station: Station, words: Words) -> list[str]:
    """f0, A0, Kg and its class."""
    level = words.name(kg_class(station.kg)) if math.isfinite(station.kg) else ""
    if station.fault:
        level = Marked(words("left_out"))
    elif station.kg > KG_ATTENTION:
        level = Marked(level)
    return [number(station.f0_hz, ".3g"), number(station.a0), number(station.kg, ".1f"), level]


def stations_listing(stations: Sequence[Station], words: Words) -> Listing:
    rows = []
    for station in stations:
        quality = ["—"] * 3
        if station.curve:
            quality = [
                str(station.curve.windows or "—"),
                *(answer(verdict, words) for verdict in verdicts(station.curve).values()),
            ]
        rows.append([station.name, *peak_cells(station, words), *quality])
    return Listing(
        [words("station"), words("f0"), "A0", "Kg", *map(words, ("kg_level", "windows", "reliable", "clear_peak"))],
        rows,
        "stations.csv",
    )


def curves_section(batch: Batch, folder: Path, words: Words) -> list[Section]:
    from isoseist.site.report.figures import draw_curves

    curves = [station.curve for station in batch.stations if station.curve]
    return [Section(words("curves"), draw_curves(curves, folder, words))] if curves else []


def _station_document(curve: Hvsr, folder: Path, words: Words) -> Document:
    from isoseist.site.report.figures import draw_curve

    listing = stations_listing([Station(curve.name, curve, curve.f0_hz, curve.a0)], words)
    sections = [
        Section(words("hv_curve"), [draw_curve(curve, folder / "curve.png", words), listing, words("kg_meaning")])
    ]
    rows = [
        [
            words(criterion.group),
            words.name(criterion.name),
            number(criterion.value, ".0f" if criterion.value >= 100 else ".3g"),
            f"{criterion.relation} {number(criterion.limit, '.3g')}",
            answer(criterion.passed, words),
        ]
        for criterion in sesame_criteria(curve)
    ]
    if rows:
        sections.append(
            Section(
                words("sesame"),
                [Listing(["", *map(words, ("criterion", "value", "limit", "met"))], rows), words("sesame_hint")],
            )
        )
    if counts := [[words.name(step), str(count)] for step, count in curve.window_counts.items()]:
        sections.append(Section(words("windows"), [Listing(["", words("windows_left")], counts)]))
    lead = words("peak_caption", f0=curve.f0_hz, a0=curve.a0) if curve.peak is not None else words("no_peak")
    return Document(f"H/V: {curve.name}", f"{lead}.", sections)
