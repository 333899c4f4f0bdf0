"""The folder and the page of a file of mechanisms."""

import math
from collections import Counter
from collections.abc import Sequence
from functools import partial
from os import PathLike
from pathlib import Path

import numpy as np

from isoseist.core.arrays import floats
from isoseist.core.sites import Sites
from isoseist.render.document import Block, Content, Document, Listing, Section, number
from isoseist.render.language import Words
from isoseist.stress.mechanism import NodalPlane
from isoseist.stress.mechanism_file import Earthquake, Mechanisms
from isoseist.stress.report.points import write_points

_COLOURS = {"TF": "#1558b0", "TS": "#0e9aa7", "SS": "#1a7f37", "NS": "#e0a100", "NF": "#c2410c", "U": "0.35"}
_MAX_BALLS = 1000


def write_mechanisms(
    found: Mechanisms,
    folder: str | PathLike[str],
    *,
    language: str = "en",
    report: bool = True,
    overwrite: bool = False,
) -> None:
    """Write focal mechanisms as mechanisms.csv, a GIS layer, summary.json and a report with a map of beach balls.

    Parameters
    ----------
    found : Mechanisms
        The result of `read_mechanisms`.
    folder : str or path-like
        The folder for the results.
    language : str
        The code of the report's language, such as "ru".
    report : bool
        Whether to write the report and its map.
    overwrite : bool
        Whether to replace the files of an earlier run in that folder.
    """
    rows = [event.described() for event in found.earthquakes]

    def tables(scratch: Path) -> dict[str, object]:
        write_points(scratch / "mechanisms", rows)
        return {"count": len(rows), "regimes": dict(Counter(row["regime"] for row in rows).most_common())}

    document = partial(_document, found.earthquakes, [str(row["regime"]) for row in rows])
    content = Content(kind="mechanisms", notes=found.notes, tables=tables, document=document, inputs=found.inputs)
    content.write(folder, language, report, overwrite)


def header(words: Words, keys: str) -> list[str]:
    return [words(f"stress_{key}") for key in keys.split()]


def plane_cell(angles: NodalPlane | Sequence[float]) -> str:
    return "/".join(number(round(angle), ".0f") for angle in angles)


def _document(earthquakes: Sequence[Earthquake], regimes: Sequence[str], folder: Path, words: Words) -> Document:
    rows = [
        [
            event.name,
            *map(number, (event.lon, event.lat, event.depth_km, event.mw), (".2f", ".2f", ".0f", ".1f")),
            *map(plane_cell, (*event.mechanism.planes, *event.mechanism.axes.values())),
            f"{100 * event.mechanism.double_couple_share:.0f}",
            regime,
        ]
        for event, regime in zip(earthquakes, regimes, strict=True)
    ]
    columns = header(words, "earthquake lon lat depth mw plane1 plane2 t_axis b_axis p_axis couple regime")
    blocks: list[Block] = [words("stress_mechanisms_hint"), Listing(columns, rows, "mechanisms.csv")]
    placed = [pair for pair in zip(earthquakes, regimes, strict=True) if math.isfinite(pair[0].lon + pair[0].lat)]
    if placed:
        blocks.insert(0, _draw(placed, folder / "mechanisms.png", words))
    lead = words("stress_mechanisms_lead", count=len(rows))
    return Document(words("stress_mechanisms"), lead, [Section(words("stress_planes_and_axes"), blocks)])


def _draw(placed: Sequence[tuple[Earthquake, str]], path: Path, words: Words) -> Path:
    from matplotlib.patches import Patch

    from isoseist.render.basemap import Sheet, save_png, window_for
    from isoseist.stress.report.balls import draw_balls

    sizes = np.nan_to_num(floats([event.mw for event, _ in placed]), nan=5)
    order = np.argsort(-sizes, kind="stable")[:_MAX_BALLS]
    shown, regimes = zip(*(placed[index] for index in order), strict=True)
    lon, lat = floats([[event.lon, event.lat] for event in shown]).T
    subtitle = words("stress_sub_balls", shown=len(shown), count=len(placed))
    sheet = Sheet(window_for(Sites(lon, lat)), words, words("stress_mechanisms"), subtitle, "")
    radii = np.clip(sizes[order] - 2.5, 1.5, 6) * np.clip(12 / math.sqrt(len(shown)), 1, 3)
    xy = np.column_stack([sheet.bounds.own_longitudes(lon), lat])
    draw_balls(sheet.axes, xy, [event.mechanism for event in shown], radii, [_COLOURS[regime] for regime in regimes])
    names = {key: f"{key}: {words(f'stress_regime_{key.lower()}')}" for key in _COLOURS if key in regimes}
    sheet.legend([Patch(fc=_COLOURS[key], label=name) for key, name in names.items()], words("stress_regime"))
    sheet.finish(None, 8)
    save_png(sheet.figure, path)
    return path
