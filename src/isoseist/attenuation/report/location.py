"""The folder of `attenuation locate`."""

from os import PathLike
from pathlib import Path

import numpy as np
import shapely
from matplotlib.lines import Line2D

from isoseist.attenuation.isoseismal_lines import isoseismals
from isoseist.attenuation.location.locate import Location
from isoseist.attenuation.report.isoseismals import draw_field, write_outlines
from isoseist.attenuation.report.observed import observations_section
from isoseist.attenuation.report.observed_rows import write_observations
from isoseist.core.geodesy import distance_km
from isoseist.core.intensity import ROMAN, Rounding
from isoseist.core.sites import Sites
from isoseist.files.output.writers import write_geojson
from isoseist.render.basemap import Sheet, save_png, window_for
from isoseist.render.document import Content, Document, Listing, Section, number, span
from isoseist.render.language import Words
from isoseist.render.legend_classes import degree_colour
from isoseist.render.plots import BLUE, RED, label, logarithmic, panels

_STYLES = {"magnitude": ".1f", "depth_km": ".0f", "major_over_minor": ".1f", "azimuth_deg": ".0f"}


def write_location(
    location: Location,
    folder: str | PathLike[str],
    *,
    language: str = "en",
    report: bool = True,
    overwrite: bool = False,
) -> None:
    """Write the folder of `attenuation locate`.

    Parameters
    ----------
    location : Location
        The result of `locate`.
    folder : str or path-like
        The folder to write. It appears whole or not at all.
    language : str, optional
        The language of the report, such as "en" or "ru".
    report : bool, optional
        Whether to write report.html and its figures beside the tables and summary.json.
    overwrite : bool, optional
        Whether to replace an earlier run's files in a folder that is not empty.
    """
    Content(
        kind="location",
        notes=location.notes,
        tables=lambda scratch: _tables(location, scratch),
        document=lambda scratch, words: _document(location, scratch, words),
        settings=location.settings,
        inputs=location.observations.inputs,
    ).write(folder, language, report, overwrite)


def _tables(location: Location, folder: Path) -> dict[str, object]:
    results: dict[str, object] = {"event": location.event, "scale": location.field.scale}
    results |= {key: round(getattr(location, key), 4) for key in ("lon", "lat", "epicentre_error_km", "sigma_within")}
    for name in _STYLES:
        values = getattr(location, name) or (np.nan,) * 3
        results |= {name + end: round(value, 3) for end, value in zip(("", "_low", "_high"), values, strict=True)}
    write_geojson(folder / "epicentre.geojson", [(shapely.Point(location.lon, location.lat), results)])
    write_outlines(isoseismals(location.field, lowest=3), folder)
    observations, rows = location.observations, np.flatnonzero(location.observations.used)
    lon, lat = observations.lon[rows], observations.lat[rows]
    columns = {
        "located_km": distance_km(location.lon, location.lat, lon, lat),
        "predicted": location.field.at(lon, lat),
    }
    return results | {"observations": write_observations(observations, folder, rows, columns)}


def _document(location: Location, folder: Path, words: Words) -> Document:
    place = f"{number(location.lon)}°, {number(location.lat)}°"
    rows = [[words("epicentre_place"), place, f"± {location.epicentre_error_km:.0f} {words('km')}"]]
    names = (f"{words('magnitude')}, {location.field.scale}", *map(words, ("depth_axis", "axis_ratio", "azimuth")))
    for name, (key, style) in zip(names, _STYLES.items(), strict=True):
        value, low, high = getattr(location, key) or (np.nan,) * 3
        rows.append([name, number(value, style), span(low, high, style)])
    title = words("location_title")
    if location.event not in ("", "1"):
        title += f": {location.event}"
    _draw_map(location, title, folder / "location.png", words)
    _draw_profile(location, folder / "attenuation.png", words)
    sections = [
        Section(words("estimates"), [Listing(["", words("value"), words("interval_90")], rows)]),
        Section(words("field"), [folder / "location.png", folder / "attenuation.png"]),
        observations_section(location.observations, words),
    ]
    return Document(
        title, words("location_lead", points=location.observations.used.sum(), law=location.field.law.name), sections
    )


def _draw_map(location: Location, title: str, path: Path, words: Words) -> None:
    observations, used = location.observations, location.observations.used
    order = np.argsort(observations.intensity[used], kind="stable")
    lon, lat, intensity = (
        values[used][order] for values in (observations.lon, observations.lat, observations.intensity)
    )
    window = window_for(Sites(np.append(lon, location.lon), np.append(lat, location.lat)))
    sheet = Sheet(window, words, title, words("location_caption"), "")
    degrees = Rounding.DOWN.degree(intensity).astype(int).tolist()
    *_, star = draw_field(sheet, isoseismals(location.field, lowest=min(degrees)), words, alpha=0.45)
    samples = location.epicentres
    sheet.axes.plot(
        window.own_longitudes(samples[:, 0]), samples[:, 1], ".", color=BLUE, ms=2, alpha=0.6, mew=0, zorder=5.5
    )
    sheet.dots(lon, lat, [degree_colour(degree) for degree in degrees], largest=30)
    handles = [
        Line2D([], [], ls="", marker="o", mfc=degree_colour(degree), mec="0.25", mew=0.4, label=ROMAN[degree])
        for degree in sorted(set(degrees), reverse=True)
    ]
    possible = Line2D([], [], ls="", marker=".", color=BLUE, ms=3, label=words("possible_epicentres"))
    sheet.legend([*handles, star, possible], words("intensity_axis").replace(", ", ",\n"))
    sheet.finish(None, 10)
    save_png(sheet.figure, path)


def _draw_profile(location: Location, path: Path, words: Words) -> None:
    observations, used, field = location.observations, location.observations.used, location.field
    figure, (axes,) = panels(1, height=3.2)
    points_km = np.maximum(distance_km(location.lon, location.lat, observations.lon[used], observations.lat[used]), 1)
    axes.scatter(points_km, observations.intensity[used], 10, BLUE, alpha=0.5, linewidths=0, label=words("observed"))
    km = np.geomspace(1, 1.2 * points_km.max(), 100)
    axes.plot(km, field.at_km(km, 0 * km), color=RED, label=words("computed" if field.is_circular else "along_major"))
    if not field.is_circular:
        axes.plot(km, field.at_km(0 * km, km), "--", color=RED, label=words("across_major"))
    logarithmic(axes, axes.xaxis)
    label(axes, words("epicentral_axis"), words("intensity_axis"))
    axes.legend(frameon=False, fontsize=8)
    save_png(figure, path)
