"""The folder of `attenuation isoseismals`, and the map of a field that other reports share."""

from os import PathLike
from pathlib import Path

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from isoseist.attenuation.isoseismal_lines import Isoseismals
from isoseist.attenuation.report.isoseismal_rows import COLUMNS, isoseismal_rows
from isoseist.core.bounds import Bounds
from isoseist.core.intensity import ROMAN
from isoseist.core.polygons import moved_near, split_at_180
from isoseist.files.output.writers import write_csv, write_geojson
from isoseist.render.basemap import Sheet, save_png, widened
from isoseist.render.document import Content, Document, Listing, Marked, Section, number
from isoseist.render.language import Words
from isoseist.render.legend_classes import degree_colour
from isoseist.render.plots import label, legend_below, panels


def write_isoseismals(
    result: Isoseismals,
    folder: str | PathLike[str],
    *,
    language: str = "en",
    report: bool = True,
    overwrite: bool = False,
) -> None:
    """Write the folder of `attenuation isoseismals`.

    Parameters
    ----------
    result : Isoseismals
        The result of `isoseismals`.
    folder : str or path-like
        The folder to write. It appears whole or not at all.
    language : str, optional
        The language of the report, such as "en" or "ru".
    report : bool, optional
        Whether to write report.html and its figures beside the tables and summary.json.
    overwrite : bool, optional
        Whether to replace an earlier run's files in a folder that is not empty.
    """
    field = result.field
    settings = {key: getattr(field, key) for key in ("magnitude", "scale", "depth_km", "lon", "lat", "azimuth_deg")}
    Content(
        kind="isoseismals",
        notes=result.notes,
        tables=lambda scratch: _tables(result, scratch),
        document=lambda scratch, words: _document(result, scratch, words),
        settings=settings
        | {"law": field.law.name, "ellipse": field.ellipse and field.ellipse.name, "finite": field.is_finite},
    ).write(folder, language, report, overwrite)


def write_outlines(result: Isoseismals, folder: Path) -> None:
    """Write the outlines with the largest first, so that a GIS draws the smaller ones over it."""
    pairs = zip(result.lines[::-1], isoseismal_rows(result)[::-1], strict=True)
    write_geojson(
        folder / "isoseismals.geojson", ((split_at_180(line.outline), row) for line, row in pairs if line.outline)
    )


def _tables(result: Isoseismals, folder: Path) -> dict[str, object]:
    rows = isoseismal_rows(result)
    write_csv(folder / "isoseismals.csv", COLUMNS, (list(row.values()) for row in rows))
    if result.field.lon is not None:
        write_outlines(result, folder)
    return {"epicentral_intensity": result.epicentral_intensity, "isoseismals": rows}


def _document(result: Isoseismals, folder: Path, words: Words) -> Document:
    field, path = result.field, folder / "isoseismals.png"
    lead = words(
        "isoseismals_lead",
        magnitude=f"{field.scale} {field.magnitude:g}",
        depth=field.depth_km,
        law=field.law.name,
        peak=result.epicentral_intensity,
    )
    rows = [
        [
            ROMAN[line.intensity],
            *(number(km, ".1f") for km in (line.radius_km, line.semi_major_km, line.semi_minor_km)),
            number(line.area_km2, ".0f"),
            Marked(words("extrapolated")) if line.is_extrapolated else "",
        ]
        for line in result.lines
    ]
    header = [*map(words, ("degree", "radius", "semi_major", "semi_minor", "area")), ""]
    if result.lines and field.lon is None:
        _draw_plan(result, path, words)
    elif result.lines:
        lowest = result.lines[-1].outline
        assert lowest
        window = Bounds(*lowest.bounds)
        sheet = Sheet(
            widened(window, 0.08 * (window.north - window.south) + 0.05), words, words("isoseismals"), lead, ""
        )
        sheet.legend(draw_field(sheet, result, words), words("intensity_axis").replace(", ", ",\n"))
        sheet.finish(None)
        save_png(sheet.figure, path)
    figures = [path] if rows else []
    return Document(words("isoseismals"), lead, [Section(words("sizes"), [Listing(header, rows), *figures])])


def draw_field(sheet: Sheet, result: Isoseismals, words: Words, alpha: float = 1.0) -> list[Artist]:
    """Fill the isoseismals and mark the epicentre; gives the legend's entries."""
    handles: list[Artist] = []
    for line in result.lines[::-1]:
        assert line.outline
        ring = shapely.get_coordinates(moved_near(line.outline, (sheet.bounds.west + sheet.bounds.east) / 2))
        sheet.axes.fill(
            *ring.T, facecolor=degree_colour(line.intensity), edgecolor="0.3", lw=0.5, alpha=alpha, zorder=1
        )
        handles.insert(
            0, Patch(facecolor=degree_colour(line.intensity), edgecolor="0.3", lw=0.4, label=ROMAN[line.intensity])
        )
    assert result.field.lon is not None
    assert result.field.lat is not None
    return [*handles, sheet.star(result.field.lon, result.field.lat, words("epicentre"))]


def _draw_plan(result: Isoseismals, path: Path, words: Words) -> None:
    figure, (axes,) = panels(1, height=4.6)
    handles = []
    for line in result.lines[::-1]:
        handles += axes.fill(*line.plan_km.T, facecolor=degree_colour(line.intensity), edgecolor="0.3", lw=0.5)
    angle = np.linspace(0, 2 * np.pi, 181)
    for line in result.lines:
        axes.plot(line.radius_km * np.cos(angle), line.radius_km * np.sin(angle), "--", color="0.35", lw=0.5)
    axes.set_aspect("equal")
    label(axes, words("along_axis"), words("across_axis"))
    names = [*(ROMAN[line.intensity] for line in result.lines), words("circular_law")]
    legend_below(figure, [*handles[::-1], Line2D([], [], ls="--", color="0.35", lw=0.5)], names, len(names))
    save_png(figure, path)
