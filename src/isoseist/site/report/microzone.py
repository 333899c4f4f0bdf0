"""The folder of `site microzone`."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import numpy as np
import shapely
from matplotlib.axes import Axes

from isoseist.core.arrays import Floats
from isoseist.core.geodesy import wrap_longitude
from isoseist.files.output.writers import write_columns, write_geojson, write_geotiff, write_rows
from isoseist.render.document import Content, Document, Listing, Section, number, span
from isoseist.render.language import Words
from isoseist.render.plots import label
from isoseist.site.inversion.ensemble import spread
from isoseist.site.inversion.priors import Priors
from isoseist.site.microzone.result import Microzonation, Site
from isoseist.site.microzone.sections import Section as Cut
from isoseist.site.microzone.sections import model_depths_m, sections_of
from isoseist.site.report.figures import draw_panels, plot_ensemble, plot_increments
from isoseist.site.report.hvsr import curves_section, stations_listing
from isoseist.site.report.hvsr_results import station_row, write_curves_of
from isoseist.site.report.inversion import ensemble_results, prior_values, priors_listing
from isoseist.site.report.microzone_figures import MAPS, draw_map, draw_sections

_NODES_IN_3D, _DEPTHS_IN_3D = 50, 41


def write_microzonation(
    found: Microzonation,
    folder: str | PathLike[str],
    *,
    language: str = "en",
    report: bool = True,
    overwrite: bool = False,
) -> None:
    """Write the folder of `site microzone`.

    Parameters
    ----------
    found : Microzonation
        The result of `run_survey`.
    folder : str or path-like
        The folder for the results.
    language : str
        The language of the report, such as "en" or "ru".
    report : bool
        Whether to write the report and its figures as well as the tables.
    overwrite : bool
        Whether to replace the files of an earlier run in the folder.
    """
    priors = {name: prior_values(prior) for name, prior in _named_priors(found).items()}
    cuts = sections_of(found)
    Content(
        kind="microzonation",
        notes=found.notes,
        tables=lambda scratch: _tables(found, cuts, scratch),
        document=lambda scratch, words: _document(found, cuts, scratch, words),
        settings={**found.survey.settings, "priors": priors, "increments": vars(found.survey.increments)},
        inputs=found.inputs,
    ).write(folder, language, report, overwrite)


def _named_priors(result: Microzonation) -> dict[str, Priors]:
    """Give the priors by their files' names, with the folders where two share a name."""
    files = {next(iter(prior.inputs)): prior for prior in result.survey.priors}
    names = [file.name for file in files]
    return {file.name if names.count(file.name) == 1 else file.as_posix(): prior for file, prior in files.items()}


def _row(site: Site) -> dict[str, object]:
    place = {"name": site.station.name, "lon": site.lon, "lat": site.lat, "delta_i": site.delta_i}
    terms = spread("by_acceleration", site.by_acceleration) | {
        "by_water": site.by_water,
        "by_impedance": site.by_impedance,
    }
    return (
        place
        | terms
        | {key: getattr(site.station, key) for key in ("f0_hz", "a0", "kg")}
        | ensemble_results(site.ensemble)
    )


def _tables(result: Microzonation, cuts: Sequence[Cut], folder: Path) -> dict[str, object]:
    rows, grid = list(map(_row, result.sites)), result.mesh.grid
    write_rows(folder / "sites.csv", rows)
    write_rows(folder / "stations.csv", list(map(station_row, result.batch.stations)))
    write_curves_of(result.batch.stations, folder)
    write_geojson(
        folder / "sites.geojson",
        [
            (shapely.Point(float(wrap_longitude(site.lon)), site.lat), row)
            for site, row in zip(result.sites, rows, strict=True)
        ],
    )
    for name, raster in result.maps.items():
        write_geotiff(folder / f"{name}.tif", grid, raster, {"content": name})
    write_rows(
        folder / "increments.csv",
        [
            {"name": site.station.name, "by_acceleration": increment}
            for site in result.sites
            for increment in site.by_acceleration.tolist()
        ],
    )
    layers = []
    for site in result.sites:
        profile = site.ensemble.profile()
        columns_of_layers = zip(
            np.append(profile.thickness_m, np.nan).tolist(),
            profile.vs_m_s.tolist(),
            profile.density_g_cm3.tolist(),
            strict=True,
        )
        layers += [
            {"name": site.station.name, "thickness_m": h, "vs_m_s": vs, "density_g_cm3": density}
            for h, vs, density in columns_of_layers
        ]
    write_rows(folder / "profiles.csv", layers)
    stride = max(max(grid.rows, grid.columns) // _NODES_IN_3D, 1)
    lon, lat = (axis.ravel() for axis in np.meshgrid(grid.lons[::stride], grid.lats[::stride]))
    depths_m = model_depths_m(result, _DEPTHS_IN_3D)
    vs_m_s = result.vs_at(lon, lat, depths_m)
    place, depth = np.nonzero(np.isfinite(vs_m_s))
    write_columns(
        folder / "vs_3d.csv",
        {"lon": lon[place], "lat": lat[place], "depth_m": depths_m[depth], "vs_m_s": vs_m_s[place, depth].round(1)},
    )
    for count, cut in enumerate(cuts, start=1):
        place, depth = np.nonzero(np.isfinite(cut.vs_m_s))
        columns = {name: getattr(cut, name)[place].round(6) for name in ("along_m", "lon", "lat")}
        write_columns(
            folder / f"section_{count}.csv",
            columns | {"depth_m": cut.depths_m[depth], "vs_m_s": cut.vs_m_s[place, depth].round(1)},
        )
    reference = {
        "reference_vs30_m_s": result.shaking.reference.vs30_m_s,
        "reference_increment": result.reference_increment,
    }
    return {"sites": rows, "failed": [station.name for station in result.batch.stations if station.fault], **reference}


def _document(result: Microzonation, cuts: Sequence[Cut], folder: Path, words: Words) -> Document:
    maps = [
        draw_map(result, name, folder / f"{name}.png", words) for name in MAPS if np.isfinite(result.values[name]).any()
    ]
    all_increments = np.concatenate([site.by_acceleration for site in result.sites])

    def histogram(axes: Axes, site: Site) -> None:
        plot_increments(axes, site.by_acceleration, all_increments)
        label(axes, title=site.station.name[:22])

    def profile(axes: Axes, site: Site) -> None:
        plot_ensemble(axes, site.ensemble)
        label(axes, title=site.station.name[:22])

    profiles = draw_panels(result.sites, profile, words("vs_axis"), words("depth_m_axis"), folder / "profiles", 1.9)
    if covered := [section for section in cuts if np.isfinite(section.vs_m_s).any()]:
        profiles.insert(0, draw_sections(covered, folder / "sections.png", words))
    priors = [block for name, prior in _named_priors(result).items() for block in (name, priors_listing(prior, words))]
    sections = [
        Section(
            words("increments"),
            [
                maps[0],
                _listing(result, words),
                words("increments_hint"),
                *draw_panels(
                    result.sites, histogram, words("by_acceleration"), words("motions"), folder / "increments"
                ),
            ],
        ),
        Section(words("maps"), [maps[1:]]),
        Section(words("profiles"), [*profiles, words("profiles_hint")]),
        Section(words("priors"), priors),
        Section(words("stations"), [stations_listing(result.batch.stations, words)]),
        *curves_section(result.batch, folder, words),
    ]
    delta_i = result.values["delta_i"]
    lead = words("microzonation_lead", count=len(result.sites), low=delta_i.min(), high=delta_i.max())
    return Document(result.survey.title or words("microzonation_title"), lead, sections)


def _listing(result: Microzonation, words: Words) -> Listing:
    def with_range(values: Floats, style: str) -> str:
        median, low, high = spread("", values).values()
        return f"{number(median, style)} ({span(low, high, style)})"

    rows = [
        [
            site.station.name,
            number(site.delta_i),
            with_range(site.by_acceleration, ".2f"),
            number(site.by_water),
            number(site.by_impedance),
            with_range(site.ensemble.vs30_m_s, ".0f"),
            with_range(site.ensemble.bedrock_m, ".0f"),
        ]
        for site in result.sites
    ]
    return Listing(
        [
            words("station"),
            "ΔI",
            *map(words, ("by_acceleration", "by_water", "by_impedance", "vs30_axis", "bedrock_axis")),
        ],
        rows,
        "sites.csv",
    )
