"""A hazard result as files for a GIS."""

import re
from pathlib import Path

from isoseist.core.intensity import ROMAN
from isoseist.core.measure import INTENSITY, Measure
from isoseist.core.polygons import split_at_180
from isoseist.files.output.writers import write_geojson, write_geotiff
from isoseist.hazard.run import Hazard, HazardResult
from isoseist.hazard.study import Study
from isoseist.render.degree_zones import degree_zones


def period_labels(study: Study) -> list[str]:
    """Write the return periods in years, with the fewest decimals that tell them apart."""
    for decimals in range(12):
        labels = [f"{years:.{decimals}f}" for years in study.return_periods_years]
        if len(set(labels)) == len(labels) and all(map(float, labels)):
            break
    return labels


def file_label(measure: Measure) -> str:
    return re.sub(r"[^\w.]", "", measure.name)


def map_stem(study: Study, measure: Measure, index: int, quantile: float | None) -> str:
    stem = f"{file_label(measure)}_{period_labels(study)[index]}yr"
    return stem if quantile is None else f"{stem}_q{quantile:g}"


def all_statistics(result: HazardResult) -> list[tuple[float | None, Hazard]]:
    """List the hazard at the sites for each measure: the mean, whose quantile is None, and then each quantile."""
    return [pair for mean in result.at_sites.values() for pair in ((None, mean), *mean.quantiles.items())]


def write_gis(result: HazardResult, folder: Path) -> None:
    """Write a GeoTIFF of each map, and the degree zones of each intensity map. Scattered sites get neither."""
    study, grid = result.study, result.study.sites.grid
    if grid is None:
        return
    for quantile, hazard in all_statistics(result):
        for index, poe in enumerate(study.poes):
            stem, raster = map_stem(study, hazard.measure, index, quantile), study.sites.raster(hazard.maps[:, index])
            attributes = {
                "statistic": "mean" if quantile is None else f"quantile {quantile:g}",
                "poe": poe,
                "time_span_years": study.calculation.time_span_years,
                "return_period_years": round(study.return_periods_years[index], 1),
                "remark": study.remark,
            }
            tags = {"measure": hazard.measure.name, "unit": hazard.measure.unit, **attributes}
            write_geotiff(folder / f"{stem}.tif", grid, raster, {key: str(value) for key, value in tags.items()})
            if hazard.measure == INTENSITY:
                zones = (
                    (split_at_180(zone), {"degree": degree, "label": ROMAN[degree], **attributes})
                    for degree, zone in degree_zones(grid, raster, study.rounding).items()
                )
                write_geojson(folder / f"{stem}.geojson", zones)
