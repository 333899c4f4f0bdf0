"""The folder of `scenario run`."""

from os import PathLike
from pathlib import Path

from isoseist.core.intensity import ROMAN, Rounding
from isoseist.core.polygons import split_at_180
from isoseist.files.output.writers import write_geojson, write_geotiff
from isoseist.render.degree_zones import degree_zones
from isoseist.render.language import Words
from isoseist.render.summary import result_folder, write_summary
from isoseist.scenario.report.briefing import write_briefing
from isoseist.scenario.report.grid_xml import write_grid_xml
from isoseist.scenario.report.tables import place_table, write_tables
from isoseist.scenario.run import Scenario

_LOWEST_ZONE = 5


def write_scenario(
    scenario: Scenario,
    folder: str | PathLike[str],
    *,
    language: str = "en",
    report: bool = True,
    overwrite: bool = False,
) -> None:
    """Write the folder of `scenario run`: the one-page briefing, the tables and the maps.

    Parameters
    ----------
    scenario : Scenario
        The result of `run_scenario`.
    folder : str or path-like
        The folder to write. It appears whole or not at all.
    language : str, optional
        The language of the briefing, such as "en" or "ru".
    report : bool, optional
        Whether to write the briefing and the maps. If not, the folder holds only the CSV files and summary.json.
    overwrite : bool, optional
        Whether to replace an earlier run's files in a folder that is not empty.
    """
    words, places = Words(language), place_table(scenario)
    with result_folder(Path(folder), overwrite, scenario.inputs) as scratch:
        results = write_tables(scenario, places, scratch)
        if report:
            grid, tags = scenario.grid, {"unit": "MSK-64", "law": scenario.shaking.field.law.name}
            write_geotiff(scratch / "intensity.tif", grid, scenario.intensity, tags | {"statistic": "mean"})
            write_geotiff(scratch / "sigma.tif", grid, scenario.sigma, tags | {"statistic": "standard deviation"})
            write_grid_xml(scenario, scratch / "grid.xml")
            # The grid ends at about IV, so it would cut the zones of lower degrees.
            zones = {
                d: zone
                for d, zone in degree_zones(grid, scenario.intensity, Rounding.NEAREST).items()
                if d >= _LOWEST_ZONE
            }
            features = (
                (
                    split_at_180(zone),
                    {"intensity": degree, "label": ROMAN[degree], "from": degree - 0.5, "to": degree + 0.5},
                )
                for degree, zone in zones.items()
            )
            write_geojson(scratch / "isoseismals.geojson", features)
            write_briefing(scenario, places, zones, scratch, words)
        write_summary(scratch, "scenario", results, scenario.notes, scenario.settings, scenario.inputs)
